"""A line's pattern, stretched to fit one book, and the credibility of the book's own factors against it."""

from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array, Mask, append, divide, masked_sum
from reserving_core.calendar import Calendar
from reserving_core.experience import Experience
from reserving_core.learned.history import (
    USUAL_NOISE,
    OpenShares,
    Scatter,
    accident_year_ages,
    measures_of,
    open_shares,
    repeats_paid,
    scatter_of,
)
from reserving_core.triangle import Triangle

AGES = np.arange(12.0, 121.0, 12.0)
"""Those of the CAS database."""
LATE_DECAY = 0.8
"""After 120 months, the share of what has still to emerge that is left a year later."""
WINDOW = 36
"""The months before an age over which a book is compared with its line."""
MOST_STRETCH, MOST_FALL = 20.0, 3.0
BEYOND_THE_REST, LEAST_BOUND = 4.0, 0.25
"""A stretch is at most so many times what the rest of the evidence gives, and this much more."""
HALF_CREDIBLE = 0.1
"""The years' worth of losses at which an age's own case reserves count for half."""
LARGEST_FACTOR = 50.0
LEAST_GROWTH = 0.01


@dataclass(frozen=True, eq=False)
class MeasureHistory:
    """All that is read from the data for one measure. `open` has `open_shares`, for the members that `have_case`.

    `growth` is the logarithm of the triangle's own development from its first age to each age.
    """

    calendar: Calendar
    is_paid: Mask
    scatter: Scatter
    growth: Array
    open: tuple[OpenShares, OpenShares] | None
    have_case: Mask

    @classmethod
    def of(cls, experience: Experience, measure: str) -> "MeasureHistory":
        triangle, no_case = experience.triangle(measure), repeats_paid(experience)[..., None]
        growth, both = _growth(triangle), len(measures_of(experience)) == 2
        shares = open_shares(experience) if both else None
        is_paid = no_case | (measure == "paid")
        return cls(triangle.calendar, is_paid, scatter_of(triangle), growth, shares, both & ~no_case)

    @property
    def ages(self) -> Array:
        return accident_year_ages(self.calendar, np.array(self.calendar.ages, dtype=np.float64))


def _growth(triangle: Triangle) -> Array:
    opening, closing = triangle.values[..., :-1], triangle.values[..., 1:]
    seen = ~np.isnan(opening + closing)
    factors = divide(masked_sum(closing, seen, -2), masked_sum(opening, seen, -2))
    steps = np.log(np.where(factors > 0, factors, 1.0))
    return np.cumsum(np.concatenate([np.zeros((*steps.shape[:-1], 1)), steps], axis=-1), axis=-1)


def shares_at(shares: Array, ages: Array) -> Array:
    """A line's shares of its ultimate at any ages, from those at `AGES`. Under 12 months, it is that at 12."""
    weights = np.maximum(1 - np.abs(np.clip(ages, AGES[0], AGES[-1]) - AGES[:, None]) / 12, 0)
    return np.asarray(1 - (1 - shares @ weights) * LATE_DECAY ** (np.maximum(ages - AGES[-1], 0) / 12))


def _window(ages: Array, months: int) -> Array:
    """For each age, in a column: the ages from so many `months` before it. Those under 12 count only for each other."""
    near = (ages[:, None] <= ages) & (ages[:, None] >= ages - months) & ((ages[:, None] >= 12) | (ages < 12))
    return near.astype(np.float64)


def _by_case(history: MeasureHistory, every: OpenShares, rest: OpenShares, line: Array) -> Array:
    """The book's case reserves against the `line`'s share. One origin's, which may be one claim, count only so far."""

    def ratio(own: Array) -> Array:
        return np.minimum(own / line * np.where(history.is_paid, (1 - line) / (1 - own), 1.0), MOST_STRETCH)

    near, trust, own = _window(history.ages, WINDOW), every.years / (every.years + HALF_CREDIBLE), ratio(every.shares)
    overall = divide((own * every.years).sum(axis=-1), every.years.sum(axis=-1), 1.0)
    stretch = (trust * own + (1 - trust) * overall[..., None]) @ (near / near.sum(axis=0))
    others = divide((ratio(rest.shares) * rest.years) @ near, rest.years @ near, np.inf)
    return np.asarray(np.minimum(stretch, BEYOND_THE_REST * others + LEAST_BOUND))


def _by_growth(history: MeasureHistory, line: Array) -> Array:
    """The book's development just before each age against the `line`'s. It is little if the last year's was little."""

    def ratio(months: int) -> Array:
        first = _window(history.ages, months).argmax(axis=0)
        own, usual = (each - each[..., first] for each in (history.growth, np.log(line)))
        return np.where(first < np.arange(len(first)), np.maximum(own, 0) / np.maximum(usual, LEAST_GROWTH), 1.0)

    return np.minimum(np.minimum(ratio(WINDOW), BEYOND_THE_REST * ratio(12) + LEAST_BOUND), MOST_STRETCH)


def _stretch(history: MeasureHistory, paid: Array, reported: Array) -> Array:
    """By age: how many times the line's development the book has still to make."""
    by_case = _by_case(history, *history.open, 1 - paid / reported) if history.open else np.ones_like(history.growth)
    if history.have_case.all():
        return by_case
    return np.where(history.have_case, by_case, _by_growth(history, np.where(history.is_paid, paid, reported)))


def line_factors(history: MeasureHistory, paid_shares: Array, reported_shares: Array) -> Array:
    """The benchmark's factors, shape (..., ages), with the tail last. NaN for a step from under 12 months."""
    paid, reported = (shares_at(each, history.ages) for each in (paid_shares, reported_shares))
    shares = np.where(history.is_paid, paid, reported)
    usual = append(shares[..., 1:], 1.0) / shares
    factors = np.maximum(1 + (usual - 1) * _stretch(history, paid, reported), np.minimum(usual, 1) ** MOST_FALL)
    return np.where(append(history.ages[:-1] >= 12, True), np.minimum(factors, LARGEST_FACTOR), np.nan)


def own_credibility(history: MeasureHistory, doubt: float, doubt_by_age: float) -> Array:
    """By step. The line's weight against the book's is as the variance of the book's average, and rises with age.

    The database ends at 120 months, so later steps count as its last.
    """
    ages, scatter = np.minimum(history.ages[:-1], AGES[-2]), history.scatter
    variance = (scatter.noise[..., None] / USUAL_NOISE) ** 2 * 5 / np.maximum(scatter.years, 1e-3)
    odds = doubt * doubt_by_age ** ((ages - 60) / 12) * variance
    return np.asarray(1 / (1 + odds))
