"""The share of the ultimate that has emerged, at any age."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from reserving_core.arrays import Array, divide

Interpolation = Literal["linear", "monotone"]
TAIL_YEARS = 20
SLOWEST_DECAY = 0.85


@dataclass(frozen=True, eq=False)
class Emergence:
    """One segment's `shares` at `ages` in months, from nothing at age 0 to everything at the last."""

    ages: Array
    shares: Array

    @classmethod
    def of(cls, ages: ArrayLike, to_ultimate: ArrayLike) -> "Emergence":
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
            return cls(knots, shares)
        decay = min(left / (left + pace), SLOWEST_DECAY) if left * pace > 0 else SLOWEST_DECAY
        years = np.arange(1, TAIL_YEARS + 1)
        return cls(
            np.append(knots, knots[-1] + 12 * years), np.append(shares, 1 - left * decay**years * (years < TAIL_YEARS))
        )

    def at(self, ages: ArrayLike, how: Interpolation = "linear") -> Array:
        """Exact at the knots. `monotone` is a cubic that never overshoots them. Both are linear below the first age."""
        wanted = np.asarray(ages, dtype=np.float64)
        linear = np.asarray(np.interp(wanted, self.ages, self.shares))
        if how == "linear" or len(self.ages) < 3:
            return linear
        from scipy.interpolate import PchipInterpolator

        between = (wanted > self.ages[1]) & (wanted < self.ages[-1]) & ~np.isin(wanted, self.ages)
        return np.where(between, PchipInterpolator(self.ages, self.shares)(wanted), linear)

    def rising(self) -> "Emergence":
        """Never falling, and never above 1, as a pattern for paying out a reserve must be."""
        return Emergence(self.ages, np.maximum.accumulate(np.clip(self.shares, 0, 1)))
