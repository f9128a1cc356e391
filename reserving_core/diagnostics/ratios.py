"""Patterns in the data that an actuary looks at before selecting."""

import numpy as np

from reserving_core.arrays import Array, Mask, divide
from reserving_core.experience import Experience
from reserving_core.triangle import Triangle

OUTLIER_SCORE = 5.0
OUTLIER_GAP = 0.05


def _column_medians(values: Array) -> Array:
    ordered, count = np.sort(values, axis=-2), np.isfinite(values).sum(axis=-2, keepdims=True)
    lower, upper = (np.take_along_axis(ordered, np.maximum(place, 0), -2) for place in ((count - 1) // 2, count // 2))
    return np.asarray((lower + upper) / 2)


def outlying_ratios(triangle: Triangle) -> Mask:
    """Link ratios over 5 robust standard deviations, and 5%, from the median of a column of at least five.

    The robust deviation is 1.4826 times the median absolute deviation. Shape (..., origins, steps).
    """
    ratios = triangle.link_ratios
    median = _column_medians(ratios)
    gap = np.abs(ratios - median)
    enough = np.isfinite(ratios).sum(axis=-2, keepdims=True) >= 5
    return np.asarray(
        enough & (gap > OUTLIER_SCORE * 1.4826 * _column_medians(gap)) & (gap > OUTLIER_GAP * np.abs(median))
    )


def ratio_ranks(triangle: Triangle) -> Array:
    """Each link ratio's rank in its column, from -1 (lowest) to 1 (highest). Ties share a rank."""
    ratios = triangle.link_ratios
    own, others = ratios[..., :, None, :], ratios[..., None, :, :]
    balance = (own > others).sum(axis=-2) - (own < others).sum(axis=-2)
    ranks = divide(balance, np.isfinite(ratios).sum(axis=-2, keepdims=True) - 1, 0.0)
    return np.where(np.isfinite(ratios), ranks, np.nan)


def movement(experience: Experience, measure: str) -> float:
    """One segment's change in a measure over the last year, in the origins that were there a year ago.

    It is NaN where the data do not show it.
    """
    calendar = experience.calendar
    lag = 12 // calendar.development_months
    rows = np.flatnonzero((calendar.latest_index >= lag) & calendar.is_current)
    if measure not in experience.triangles or not len(rows):
        return np.nan
    values, columns = experience.triangles[measure].values, calendar.latest_index[rows]
    return float((values[rows, columns] - values[rows, columns - lag]).sum())
