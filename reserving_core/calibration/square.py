"""Paid, reported and premium in the shape that was trained on: up to ten whole years, by ten yearly ages."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from reserving_core.arrays import Array, Indices, Mask, append, divide, product_to_end
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.experience import Experience
from reserving_core.refusal import NotApplicable, refuse_where

YEARS, FEWEST_YEARS = 10, 5
ROWS = np.arange(YEARS)
LATEST = YEARS - 1 - ROWS
"""Each row's latest column. The newest year is the last row."""
YEARS_BACK = YEARS - 2 - np.add.outer(ROWS, ROWS[:-1])
"""By row and step: the years since the step was made. It is negative for one still to come."""
MADE = YEARS_BACK >= 0
_USUAL_GROWTH = 0.15


@dataclass(frozen=True, eq=False)
class Square:
    """Amounts have shape (segments, 10, 10), and premium (segments, 10). Absent years and future cells hold 0."""

    paid: Array
    reported: Array
    premium: Array

    @classmethod
    def join(cls, squares: Sequence["Square"]) -> "Square":
        return cls(*(np.concatenate([getattr(each, part.name) for each in squares]) for part in fields(cls)))

    def take(self, members: Indices | Mask) -> "Square":
        return Square(self.paid[members], self.reported[members], self.premium[members])

    @cached_property
    def present(self) -> Mask:
        return self.premium > 0

    @cached_property
    def linked(self) -> Mask:
        """The steps that have been made, shape (segments, years, steps)."""
        return self.present[..., None] & MADE

    @cached_property
    def case(self) -> Array:
        return self.reported - self.paid

    @cached_property
    def to_date(self) -> dict[str, Array]:
        return {key: np.ascontiguousarray(getattr(self, key)[:, ROWS, LATEST]) for key in ("paid", "reported", "case")}

    @cached_property
    def size(self) -> Array:
        """An average year's reported losses."""
        return np.asarray(self.to_date["reported"].sum(axis=-1) / self.present.sum(axis=-1))

    def _chain_ladder(self, amounts: Array) -> tuple[Array, Array, Array]:
        """The all-year factors, the sums under them, and each step's departure from them."""
        opening, closing = amounts[..., :-1] * self.linked, amounts[..., 1:] * self.linked
        volume = opening.sum(axis=1)
        factors = np.where(volume > 0, divide(closing.sum(axis=1), volume), 1.0)
        return factors, volume, closing - factors[:, None] * opening

    @cached_property
    def noise(self) -> Array:
        """All departures from the paid and the reported chain ladder, over reported to date. It has no units."""
        departures = sum(np.abs(self._chain_ladder(each)[2]) for each in (self.paid, self.reported))
        return np.asarray(np.sum(departures, axis=(1, 2)) / self.to_date["reported"].sum(axis=-1) + 0.01)

    @cached_property
    def mack_error(self) -> Array:
        """Mack's error of the total on reported, made safe for thin data: no variance is extrapolated."""
        factors, volume, departures = self._chain_ladder(self.reported)
        floor = 0.05 * self.size[:, None]
        spread = (departures**2 / np.maximum(self.reported[..., :-1], floor[..., None])).sum(axis=1)
        variances = spread / np.maximum(self.linked.sum(axis=1) - 1, 1)
        ahead = to_last_age(np.maximum(factors, 0.1))
        ultimates = np.maximum(self.to_date["reported"], 0) * ahead[:, LATEST]
        exposed = (ultimates[..., None] * ~MADE).sum(axis=1) / ahead[:, :-1]
        terms = variances * ahead[:, 1:] ** 2 * (exposed + exposed**2 / np.maximum(volume, floor))
        return np.asarray(np.sqrt(terms.sum(axis=-1)))

    @cached_property
    def growth(self) -> Array:
        """How far premium's log growth over three years is from the usual, either way. It levels off at 0.7."""
        change = np.log(self.premium[:, -2:].sum(axis=-1) / self.premium[:, -5:-3].sum(axis=-1))
        return np.asarray(0.7 * np.tanh(np.abs(change - _USUAL_GROWTH) / 0.7))


def to_last_age(factors: Array) -> Array:
    """Cumulative factors by age, from those by step."""
    return append(product_to_end(factors), 1.0)


def rows_of(calendar: Calendar) -> Indices:
    """The row of the square that each origin joins. It is negative for the older origins that are left out."""
    if calendar.basis != "accident":
        raise NotApplicable(MethodCode.CALIBRATED_NEEDS_ACCIDENT_YEARS(periods=calendar.basis))
    ages, months = calendar.ages_at_valuation, calendar.origin_months
    if ages[-1] != months or not calendar.is_current[-1]:
        raise NotApplicable(MethodCode.CALIBRATED_NEEDS_WHOLE_YEARS())
    if calendar.development_months > months:
        raise NotApplicable(MethodCode.AGES_COARSER_THAN_ORIGINS())
    years = min(int(calendar.is_current.sum()) * months // 12, YEARS)
    if years < FEWEST_YEARS:
        raise NotApplicable(MethodCode.CALIBRATED_TOO_FEW_YEARS(fewest=FEWEST_YEARS))
    back = (ages - 1) // 12
    return np.where(back < years, YEARS - 1 - back, -1)


def by_year(values: Array, rows: Indices) -> Array:
    """Amounts by origin, shape (segments, origins), summed into the rows of the square."""
    return np.stack([np.ascontiguousarray(values[:, rows == row]).sum(axis=-1) for row in ROWS], axis=-1)


def square_of(experience: Experience) -> Square:
    """Finer origins are summed into years that end at the valuation, and read at its anniversaries."""
    calendar, rows = experience.calendar, rows_of(experience.calendar)
    inside, count = rows >= 0, calendar.origin_count
    premium = experience.diagonal("premium").reshape(-1, count)
    if "premium" not in experience.by_origin:
        raise NotApplicable(MethodCode.NO_VOLUME(measure="premium"))
    refuse_where(inside & ~(premium > 0), MethodCode.CALIBRATED_NEEDS_PREMIUM, calendar.origins)
    square = Square(_cells(experience, "paid", rows), _cells(experience, "reported", rows), by_year(premium, rows))
    refuse_where(square.size <= 0, MethodCode.NO_REPORTED_LOSSES)
    return square


def _cells(experience: Experience, measure: str, rows: Indices) -> Array:
    calendar = experience.calendar
    values = experience.triangle(measure).values.reshape(-1, *calendar.known.shape)
    columns = calendar.latest_index[:, None] - ROWS * (12 // calendar.development_months)
    needed = (rows >= 0)[:, None] & (columns >= 0)
    earlier = np.where(needed, values[:, np.arange(len(rows))[:, None], np.maximum(columns, 0)], 0.0)
    refuse_where(np.isnan(earlier).any(axis=-1), MethodCode.YEAR_END_MISSING, calendar.origins, measure=measure)
    cells = np.zeros((len(values), YEARS, YEARS))
    for back in ROWS:
        cells[:, ROWS[: YEARS - back], LATEST[back:]] = by_year(earlier[..., back], rows)[:, : YEARS - back]
    return cells
