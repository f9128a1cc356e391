"""How an origin's losses occur over time, and the curve of emergence that this gives with a Weibull delay."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from math import exp, gamma, log

import numpy as np
from numpy.typing import ArrayLike

from reserving_core.arrays import Array
from reserving_core.calendar import Calendar
from reserving_core.refusal import check_settings

POLICY_MONTHS = 12
SHAPES = (0.3, 3.0)
"""The bounds of a delay's shape."""
SHORTEST_SCALE = 1e-3
LEAST_SHARE = 1e-5
"""A smaller share of what has occurred is fitted as this, so that every shape has a scale that meets it."""


@dataclass(frozen=True)
class Earning:
    """Losses occur evenly over `origin_months`, or on policies of `policy_months` that are written evenly over them.

    >>> Earning().share([3, 12]).tolist(), Earning(12, 12).share([6, 12, 18]).tolist()
    ([0.25, 1.0], [0.125, 0.5, 0.875])
    """

    origin_months: int = 12
    policy_months: int = 0

    def __post_init__(self) -> None:
        check_settings((self.origin_months > 0 and self.policy_months >= 0, "an origin lasts at least a month"))

    @classmethod
    def of(cls, calendar: Calendar) -> "Earning":
        """Policy periods are taken to hold annual policies."""
        return cls(calendar.origin_months, POLICY_MONTHS if calendar.by_policy else 0)

    @property
    def end(self) -> int:
        """The age by which every loss has occurred."""
        return self.origin_months + self.policy_months

    def share(self, ages: ArrayLike) -> Array:
        """The share of the full period's losses that has occurred."""
        times = self._times(ages)
        return self._averaged(times**2 / 2 if self.policy_months else times)

    def emerged(self, ages: ArrayLike, scale: float, shape: float) -> Array:
        """The share that has emerged, if each loss does so after a Weibull delay."""
        from scipy.special import gammainc

        times = self._times(ages)
        power = (times / scale) ** shape
        # The delay's survival function, integrated once, and for policies twice.
        waiting = scale * gamma(1 + 1 / shape) * gammainc(1 / shape, power)
        if self.policy_months:
            waiting = times * waiting - scale**2 * gamma(1 + 2 / shape) / 2 * gammainc(2 / shape, power)
        return np.asarray(self.share(ages) - self._averaged(np.asarray(waiting, dtype=np.float64)))

    def delay_through(self, ages: Array, shares: Array) -> tuple[float, float]:
        """The scale and shape that meet the first share and, as nearly as they can, the second if there is one."""
        return _fitted_delay(self, tuple(ages.tolist()), tuple(shares.tolist()))

    def _times(self, ages: ArrayLike) -> Array:
        """Months since each corner of the exposure, along a new last axis."""
        corners = [0, self.origin_months, self.policy_months, self.end][: 4 if self.policy_months else 2]
        return np.maximum(np.asarray(ages, dtype=np.float64)[..., None] - corners, 0.0)

    def _averaged(self, integrals: Array) -> Array:
        """A function's average over the dates of loss, from its integrals up to `_times`."""
        signs = np.array([1.0, -1.0, -1.0, 1.0][: integrals.shape[-1]])
        return np.asarray(integrals @ signs / (self.origin_months * (self.policy_months or 1)))


@lru_cache(maxsize=256)  # A close reads each pattern at several dates.
def _fitted_delay(earning: Earning, ages: tuple[float, ...], shares: tuple[float, ...]) -> tuple[float, float]:
    first = max(shares[0], LEAST_SHARE * float(earning.share(ages[0])))

    def scale(shape: float) -> float:
        longest = log(ages[0]) - log(LEAST_SHARE) / shape
        return exp(
            _root(lambda x: first - float(earning.emerged(ages[0], exp(x), shape)), log(SHORTEST_SCALE), longest)
        )

    shape = 1.0
    if len(ages) > 1:
        shape = _root(lambda x: float(earning.emerged(ages[1], scale(x), x)) - shares[1], *SHAPES)
    return scale(shape), shape


def _root(rising: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising function is zero, or the nearer bound."""
    from scipy.optimize import brentq

    if rising(low) >= 0:
        return low
    return high if rising(high) <= 0 else float(brentq(rising, low, high, xtol=1e-9))
