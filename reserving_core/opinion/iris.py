"""The NAIC's IRIS ratios 11 to 13, and the five-year test of one-year development. Arrays are oldest first."""

from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array, divide


@dataclass(frozen=True)
class IrisRatio:
    """An amount over surplus. `value` is NaN if a figure is missing, or if the ratio is not `meaningful`."""

    amount: float
    surplus: float
    meaningful: bool

    @property
    def value(self) -> float:
        return self.amount / self.surplus if self.meaningful else np.nan

    def reaches(self, limit: float) -> bool:
        return round(self.value, 12) >= limit


def held_ratios(reserves: Array, premium: Array, one_year: float, two_year: float) -> Array:
    """The two earlier year-ends' reserves, as they have developed, over their years' premium."""
    return divide(reserves[:2] + np.array([two_year, one_year]), np.where(premium[:2] > 0, premium[:2], np.nan))


def iris_ratios(
    surplus: Array, reserves: Array, premium: Array, one_year: float, two_year: float
) -> dict[int, IrisRatio]:
    """From the last three years. Ratio 13's amount is the deficiency, at the mean of `held_ratios`."""
    deficiency = float(premium[2] * held_ratios(reserves, premium, one_year, two_year).mean() - reserves[2])
    no_surplus = surplus <= 0
    return {
        11: IrisRatio(one_year, float(surplus[1]), not no_surplus[1]),
        12: IrisRatio(two_year, float(surplus[0]), not no_surplus[0]),
        13: IrisRatio(deficiency, float(surplus[2]), not (no_surplus[2] or (premium <= 0).any())),
    }


def development_shares(one_year: Array, opening_surplus: Array) -> Array:
    """NaN where either is missing, or the surplus is not above zero."""
    return divide(one_year, np.where(opening_surplus > 0, opening_surplus, np.nan))


def exceeding(one_year: Array, opening_surplus: Array, limit: float) -> Array:
    """By year: 1 if adverse development was over `limit` of the opening surplus, 0 if not, and NaN if unknown."""
    over = (opening_surplus <= 0) | (development_shares(one_year, opening_surplus).round(12) > limit)
    return np.where(one_year <= 0, 0.0, np.where(np.isnan(one_year + opening_surplus), np.nan, over))


def often_adverse(exceeded: Array, years: int) -> bool | None:
    """Whether at least `years` of them exceeded. None unless the known years settle it.

    >>> [often_adverse(np.array([1, 1, np.nan, last, 0]), 3) for last in (1, 0)]
    [True, None]
    """
    known, missing = np.nansum(exceeded), np.isnan(exceeded).sum()
    return None if known < years <= known + missing else bool(known >= years)
