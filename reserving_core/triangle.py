"""The one triangle type."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from reserving_core.arrays import Array, divide, frozen
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.refusal import check_settings, refuse_where
from reserving_core.tabular import Tabular, by_origin_index

if TYPE_CHECKING:
    import pandas as pd

LOSS_MEASURES = ("paid", "reported", "incurred")
COUNT_MEASURES = ("reported_count", "closed_count", "open_count")


def in_words(measure: str) -> str:
    return measure.replace("_", " ")


@dataclass(frozen=True, eq=False, repr=False)
class Triangle(Tabular):
    """Cumulative amounts, shape (..., origins, ages). An unobserved cell is NaN, and a zero is a zero.

    >>> triangle = Triangle.from_rows([[100, 150, 165], [110, 176], [120]], first_year=2022)
    >>> triangle.latest.tolist(), triangle.link_ratios[:2, 0].tolist()
    ([165.0, 176.0, 120.0], [1.5, 1.6])
    """

    values: Array
    calendar: Calendar
    measure: str = "paid"

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", frozen(self.values))
        known = self.calendar.known
        check_settings((self.values.shape[-2:] == known.shape, f"the calendar needs values of shape {known.shape}"))
        check_settings(
            (not np.isinf(self.values).any(), "a triangle cannot hold an infinite amount"),
            (bool(np.isnan(self.values[..., ~known]).all()), "cells after the valuation must be NaN"),
        )

    @classmethod
    def from_rows(
        cls, rows: Sequence[Sequence[float]], first_year: int, measure: str = "paid", *, incremental: bool = False
    ) -> "Triangle":
        """An annual triangle from ragged rows, oldest first."""
        values = np.full((len(rows), len(rows[0])), np.nan)
        for origin, row in enumerate(rows):
            values[origin, : len(row)] = np.cumsum(row) if incremental else row
        last_year = first_year + max(origin + len(row) for origin, row in enumerate(rows)) - 1
        ages = tuple(range(12, 12 * len(rows[0]) + 1, 12))
        return cls(values, Calendar(date(first_year, 1, 1), len(rows), ages, date(last_year, 12, 31)), measure)

    @property
    def batch_shape(self) -> tuple[int, ...]:
        return self.values.shape[:-2]

    @property
    def diagonal(self) -> Array:
        """The latest cell of each origin, NaN where it is missing. Shape (..., origins)."""
        cells = self.values[..., np.arange(self.calendar.origin_count), self.calendar.latest_index]
        # Sums must round alike in a batch and alone, which takes one memory layout.
        return np.ascontiguousarray(cells)

    @property
    def latest(self) -> Array:
        """The latest diagonal, for a method to build on. A gap in it is refused."""
        cells = self.diagonal
        refuse_where(np.isnan(cells), MethodCode.LATEST_MISSING, self.calendar.origins, measure=self.measure)
        return cells

    @property
    def increments(self) -> Array:
        """The change in each cell. Both sides of a hole are NaN: no increment is invented."""
        return np.diff(self.values, axis=-1, prepend=0.0)

    @property
    def link_ratios(self) -> Array:
        """Each cell over the one before, shape (..., origins, ages - 1). NaN where the earlier one is zero."""
        return divide(self.values[..., 1:], self.values[..., :-1])

    def as_of(self, valuation: date) -> "Triangle":
        """What was known at an earlier valuation."""
        calendar = self.calendar.as_of(valuation)
        values = self.values[..., : calendar.origin_count, : len(calendar.ages)]
        return Triangle(np.where(calendar.known, values, np.nan), calendar, self.measure)

    def table(self) -> "pd.DataFrame":
        """Origins down, and ages in months across. A batch has each member's origins in turn."""
        import pandas as pd

        index = by_origin_index(self.calendar, self.batch_shape)
        return pd.DataFrame(self.values.reshape(len(index), -1), index, pd.Index(self.calendar.ages, name=self.measure))

    _shown = table
