"""A long table's columns: what each header says, and what a bounded sample of its values shows."""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from tasks.ingest.reading import axes, dates, headers
from tasks.ingest.reading.columns import Roles
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.numbers import DecimalMark, decimal_mark, is_amount, is_blank, parse_amount
from tasks.ingest.reading.tables import SourceTable
from tasks.ingest.reading.vocabulary import languages_of

SAMPLE_ROWS = 5000


class Profile:
    """Columns are known by their places. Nothing is fetched or parsed until a test asks for it."""

    def __init__(self, table: SourceTable, context: TableContext) -> None:
        self.table, self.header, self._context = table, table.header, context
        languages = languages_of(table.header)
        self.meanings = [headers.meaning(name, languages) for name in table.header]
        self._amounts: dict[int, pd.Series[float]] = {}

    @cached_property
    def _rows(self) -> list[tuple[str, ...]]:
        columns = ", ".join(map(self.table.text, range(len(self.header))))
        return self.table.connection.execute(f"SELECT {columns} FROM {self.table.rows} LIMIT {SAMPLE_ROWS}").fetchall()

    @cached_property
    def texts(self) -> pd.DataFrame:
        """The first rows, less any that are empty."""
        return pd.DataFrame([row for row in self._rows if any(row)], columns=range(len(self.header)), dtype=object)

    @property
    def is_whole(self) -> bool:
        """Whether the sample is the whole table."""
        return len(self._rows) < SAMPLE_ROWS

    def names(self, places: Sequence[int]) -> list[str]:
        return [self.header[place] for place in places]

    def labels(self, place: int, most: int = 200) -> list[str]:
        """Some of a column's distinct texts, none of them blank."""
        return [text for text in self.texts[place].unique()[:most] if not is_blank(text)]

    def holds_numbers(self, place: int) -> bool:
        labels = self.labels(place)
        return sum(map(is_amount, labels)) * 2 > len(labels)

    def holds_dates(self, place: int) -> bool:
        """Dates, or periods such as 2023Q1."""
        labels = self.labels(place)
        return sum(map(dates.is_when, labels)) * 2 > len(labels)

    def holds_words(self, place: int) -> bool:
        labels = self.labels(place)
        return bool(labels) and not any(is_amount(text) or any(map(str.isdigit, text)) for text in labels)

    def holds_scattered_days(self, place: int) -> bool:
        """Dates of events, which fall on any day of the month."""
        found = dates.parse_column(self.labels(place, 500)).values()
        return len({day for when in found if (day := getattr(when, "day", 28)) < 28}) > 1

    def numbers_rows(self, place: int) -> bool:
        steps = self.amounts(place).diff().dropna()
        return len(steps) > 1 and bool((steps == 1).all())

    def distinct(self, places: Sequence[int]) -> int:
        """How many different rows these columns have."""
        return len(self.texts[list(dict.fromkeys(places))].drop_duplicates()) if places else 1

    def amounts(self, place: int) -> "pd.Series[float]":
        """NaN where a cell is no amount. The reader refuses such a cell later, with its row."""
        if place not in self._amounts:
            labels = self.texts[place].unique()
            mark: DecimalMark = "point"
            if place not in self.table.numeric:
                # Amounts that read both ways are refused later. Until then, 1.234 is taken for a whole number.
                grouped: DecimalMark = "comma" if any("." in text for text in labels) else "point"
                default = self.table.default_decimal or grouped
                mark = self._context.source.decimal or decimal_mark(labels, default, self._context.place)
            parsed = {text: parse_amount(text, mark) for text in labels}
            self._amounts[place] = self.texts[place].map(parsed).astype(float)
        return self._amounts[place]

    def total(self, places: Sequence[int]) -> "pd.Series[float]":
        return pd.concat(map(self.amounts, places), axis=1).sum(axis=1, min_count=1)

    def timeline(self, roles: Roles) -> pd.DataFrame:
        """The rows in order of development, each with its `unit` (an origin or a claim) and its `month` or age."""
        when = self.texts[roles.get("development", [])]
        if when.empty:
            return pd.DataFrame({"unit": [], "month": []})
        ranks = pd.DataFrame({place: self._ranks(place) for place in when.columns})
        named = [
            place for role in ("origin", "segment", "dimension", "claim", "measure") for place in roles.get(role, [])
        ]
        # Where cells repeat, a column of names may yet prove to be a segment.
        if "claim" not in roles and self.distinct([*named, *when.columns]) < 0.8 * len(when):
            named += [place for place in range(len(self.header)) if self.holds_words(place) and place not in when]
        unit = self.texts.groupby(list(dict.fromkeys(named))).ngroup() if named else 0
        order = ranks.dropna().sort_values(list(ranks.columns), kind="stable").index
        return pd.DataFrame({"unit": unit, "month": ranks.iloc[:, 0]}).loc[order]

    def _ranks(self, place: Hashable) -> "pd.Series[float]":
        labels = self.texts[place].unique()
        order = self._context.source.date_order or dates.date_order(labels, "", years_suffice=True)
        found = dates.parse_column(labels, order)
        ranks = {text: dates.first_month(when) + getattr(when, "day", 0) / 32 for text, when in found.items()}
        ages = {text: age.number for text in labels if text not in ranks and (age := axes.parse_age(text))}
        return self.texts[place].map(ranks if len(ranks) >= len(ages) else ages).astype(np.float64)
