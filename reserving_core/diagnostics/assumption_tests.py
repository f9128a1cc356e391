"""Mack's tests of the chain ladder's assumptions, on one segment (Mack, 1994)."""

from dataclasses import dataclass
from math import comb, erfc, sqrt

import numpy as np

from reserving_core.arrays import Array, divide, masked_sum
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import develop
from reserving_core.refusal import NotApplicable
from reserving_core.triangle import Triangle


@dataclass(frozen=True)
class Statistic:
    """A statistic, with its mean and variance if the assumption holds."""

    value: float
    mean: float
    variance: float

    @property
    def score(self) -> float:
        return (self.value - self.mean) / sqrt(self.variance)

    @property
    def chance(self) -> float:
        """The two-sided p-value, by the normal approximation."""
        return erfc(abs(self.score) / sqrt(2))


@dataclass(frozen=True)
class DiagonalCounts:
    """The numbers of link ratios below and above their column's median, among those that end in one `month`."""

    month: int
    low: int
    high: int

    @property
    def statistic(self) -> Statistic:
        n = self.low + self.high
        central = comb(n - 1, (n - 1) // 2) / 2**n
        mean = n / 2 - central * n
        return Statistic(min(self.low, self.high), mean, n * (n - 1) * (0.25 - central) + mean - mean**2)


def _ratios(triangle: Triangle) -> Array:
    """Rounded, so that ratios which differ only in their last bits are tied."""
    return triangle.link_ratios.round(10)


def _ranks(values: Array) -> Array:
    """Ranks about their mean. Ties share one."""
    return np.asarray(np.sign(values[:, None] - values).sum(axis=-1))


def factor_correlation(triangle: Triangle) -> Statistic:
    """Spearman's correlation of neighbouring columns of link ratios, averaged with weights of pairs less one."""
    ratios, found = _ratios(triangle), []
    for earlier, later in zip(ratios.T[:-1], ratios.T[1:], strict=True):
        both = np.isfinite(earlier) & np.isfinite(later)
        x, y = _ranks(earlier[both]), _ranks(later[both])
        if x.any() and y.any():
            found.append((x @ y / sqrt((x @ x) * (y @ y)), len(x) - 1))
    if (weight := sum(pairs for _, pairs in found)) < 3:
        raise NotApplicable(MethodCode.TOO_FEW_RATIO_PAIRS())
    return Statistic(float(sum(each * pairs for each, pairs in found) / weight), 0.0, 1 / weight)


def diagonals(triangle: Triangle) -> list[DiagonalCounts]:
    """Those with at least two ratios off their medians."""
    ratios, months = _ratios(triangle), triangle.calendar.valued[:, 1:]
    sides = np.zeros_like(ratios)
    for step, column in enumerate(ratios.T):
        if (present := np.isfinite(column)).any():
            sides[present, step] = np.sign(column[present] - np.median(column[present]))
    counted = [
        DiagonalCounts(month, int((sides[months == month] < 0).sum()), int((sides[months == month] > 0).sum()))
        for month in np.unique(months).tolist()
    ]
    return [each for each in counted if each.low + each.high > 1]


def calendar_effect(triangle: Triangle) -> Statistic:
    """The sum over diagonals of the lesser of the two counts. It is low where diagonals are high or low as a whole."""
    parts = [each.statistic for each in diagonals(triangle)]
    if len(parts) < 3:
        raise NotApplicable(MethodCode.TOO_FEW_DIAGONALS())
    return Statistic(sum(p.value for p in parts), sum(p.mean for p in parts), sum(p.variance for p in parts))


def mack_residuals(triangle: Triangle) -> Array:
    """(ratio - volume-weighted factor) x sqrt(opening amount) / sigma, in the closing cell. Shape (origins, ages)."""
    opening = triangle.values[:, :-1]
    gaps = (triangle.link_ratios - develop(triangle).factors) * np.sqrt(np.where(opening > 0, opening, np.nan))
    present = np.isfinite(gaps)
    freedom = np.maximum(present.sum(axis=0) - 1, 0)
    sigma = np.sqrt(divide(masked_sum(gaps**2, present, -2), freedom))
    scores = divide(np.where(present, gaps, np.nan), np.where(sigma > 1e-9, sigma, np.nan))
    return np.hstack([np.full((len(scores), 1), np.nan), scores])
