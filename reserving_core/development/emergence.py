"""The share of the ultimate that has emerged, at any age."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from reserving_core.arrays import Array, divide
from reserving_core.development.earning import Earning

Interpolation = Literal["linear", "monotone", "exposure"]
TAIL_YEARS = 20
SLOWEST_DECAY = 0.85
FLAT = 1e-11
"""A fitted curve that rises by less than this over a step gives it no shape, and the step is a straight line."""


@dataclass(frozen=True, eq=False)
class Emergence:
    """One segment's `shares` at `ages` in months, from nothing at age 0 to everything at the last.

    A share is of the ultimate of the full origin period, also at an age when that period has not ended. The ages
    past `last_known` are the tail's.
    """

    ages: Array
    shares: Array
    earning: Earning = Earning()
    last_known: float = np.inf

    @classmethod
    def of(cls, ages: ArrayLike, to_ultimate: ArrayLike, earning: Earning = Earning()) -> "Emergence":
        """From factors to ultimate. An age with no factor is passed over.

        The tail's share decays by a constant ratio a year, at the pace of the last year observed, for `TAIL_YEARS`.

        >>> Emergence.of([12, 24], [2.0, 1.25]).at([6, 12, 18, 36]).round(2).tolist()
        [0.25, 0.5, 0.65, 0.92]
        """
        shares = divide(1.0, to_ultimate)
        known = np.isfinite(shares)
        knots, shares = np.append(0.0, np.asarray(ages)[known]), np.append(0.0, shares[known])
        left, pace = 1 - shares[-1], shares[-1] - np.interp(knots[-1] - 12, knots, shares)
        if not left:
            return cls(knots, shares, earning, knots[-1])
        decay = min(left / (left + pace), SLOWEST_DECAY) if left * pace > 0 else SLOWEST_DECAY
        years = np.arange(1, TAIL_YEARS + 1)
        tail = 1 - left * decay**years * (years < TAIL_YEARS)
        return cls(np.append(knots, knots[-1] + 12 * years), np.append(shares, tail), earning, knots[-1])

    def at(self, ages: ArrayLike, how: Interpolation = "linear") -> Array:
        """The share at any age. Every rule is exact at the knots, and stays between the two on either side.

        `linear` and `monotone`, a cubic, are straight lines below the first age. `exposure` allows for the losses that
        have yet to occur, and is the one to use unless a study file says otherwise.
        """
        wanted = np.asarray(ages, dtype=np.float64)
        if how == "exposure":
            return self._on_exposure(wanted)
        linear = np.asarray(np.interp(wanted, self.ages, self.shares))
        if how == "linear" or len(self.ages) < 3:
            return linear
        between = (wanted > self.ages[1]) & (wanted < self.ages[-1]) & ~np.isin(wanted, self.ages)
        return np.where(between, _cubic(self.ages, self.shares, wanted), linear)

    def to_ultimate(self, ages: ArrayLike) -> Array:
        """Factors to the full period's ultimate at any ages, by the `exposure` rule. NaN where nothing has emerged.

        >>> Emergence.of([12, 24, 36], [2.5, 1.25, 1.05]).to_ultimate([6, 12, 18, 42]).round(2).tolist()
        [8.42, 2.5, 1.53, 1.02]
        """
        return divide(1.0, self.at(ages, "exposure"))

    def rising(self) -> "Emergence":
        """Never falling, and never above 1, as a pattern for paying out a reserve must be."""
        return replace(self, shares=np.maximum.accumulate(np.clip(self.shares, 0, 1)))

    def _on_exposure(self, wanted: Array) -> Array:
        pattern = self
        if self.last_known <= self.earning.end and np.interp(self.last_known, self.ages, self.shares) < 1:
            # The pace of a year in which losses were still occurring says little of the next, so the tail is one step.
            kept = (self.ages <= self.last_known) | (self.ages == self.ages[-1])
            pattern = replace(self, ages=self.ages[kept], shares=self.shares[kept])
        shares = np.array(np.interp(wanted, pattern.ages, pattern.shares))
        between = (wanted > 0) & (wanted < pattern.ages[-1]) & ~np.isin(wanted, pattern.ages)
        steps = np.where(between, np.searchsorted(pattern.ages, wanted) - 1, -1)
        for step in np.unique(steps[between]).tolist():
            shares[steps == step] = pattern._within(step, wanted[steps == step])
        return shares

    def _within(self, step: int, wanted: Array) -> Array:
        """Until just after the origin has ended, the step is spread as a delay through its two ends would spread it.

        From then on the pattern has no corner, and a cubic serves. Within the tail, what is left decays steadily.
        """
        ages, shares, end = self.ages[step : step + 2], self.shares[step : step + 2], self.earning.end
        rises, left = shares[1] > shares[0], 1 - shares
        if ages[0] >= self.last_known and left[0] * left[1] > 0:
            return np.asarray(1 - left[0] * (left[1] / left[0]) ** ((wanted - ages[0]) / (ages[1] - ages[0])))
        if ages[0] > end or (ages[0] == end and not rises):
            return _cubic(self.ages[self.ages >= end], self.shares[self.ages >= end], wanted)
        known = np.flatnonzero(self.ages[1:] <= self.last_known) + 1
        pair = known[known <= max(step + 1, 2)][-2:]
        peak = self.shares.max()
        if rises and len(pair) and peak > 0:
            # A pattern that overshoots 1 is taken to rise to its peak, and to fall from there.
            delay = self.earning.delay_through(self.ages[pair], self.shares[pair] / peak)
            clock = self.earning.emerged(np.append(ages, wanted), *delay)
            if clock[1] - clock[0] > FLAT:
                return np.asarray(np.interp(clock[2:], clock[:2], shares))
        return np.asarray(np.interp(wanted, ages, shares))


def _cubic(ages: Array, shares: Array, wanted: Array) -> Array:
    from scipy.interpolate import PchipInterpolator

    return np.asarray(PchipInterpolator(ages, shares)(wanted))
