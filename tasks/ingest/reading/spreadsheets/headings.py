"""What a sheet's headings say of the cells below them, before its tables have been found."""

from bisect import bisect_left
from typing import get_args

from schemas.data import Key, Source
from tasks.ingest.reading import headers
from tasks.ingest.reading.dates import is_when
from tasks.ingest.reading.numbers import is_amount, is_blank
from tasks.ingest.reading.spreadsheets.sheet import SourceSheet

DATE_KEYS = ("origin", "development", "period", "valuation", "event")
LABEL_KEYS = {*DATE_KEYS, *get_args(Key), "age", "line", "group", "filter"} - {"amount"}


def is_words(text: str) -> bool:
    return not (is_amount(text) or is_when(text) or is_blank(text))


class Headings:
    def __init__(self, sheet: SourceSheet, source: Source) -> None:
        self._rows = sheet.rows
        self._named = {headers.words(name): "filter" for name in (*source.keep, *source.omit)}
        self._named |= {headers.words(name): role for role, names in source.columns.items() for name in names}
        self._worded: dict[int, list[int]] = {}

    def is_named(self, text: str) -> bool:
        """Whether a setting names this heading."""
        return headers.words(text) in self._named

    def role_of(self, text: str) -> str | None:
        return self._named.get(headers.words(text)) or headers.key_of(text) or headers.measure_of(text)

    def above(self, row: int, column: int) -> str:
        """The nearest words higher in the column. Words alone in their row are a title, and no heading."""
        if column not in self._worded:
            held = {number: cells[column] for number, cells in self._rows.items() if column in cells and len(cells) > 1}
            words = set(filter(is_words, set(held.values())))
            self._worded[column] = sorted(number for number, text in held.items() if text in words)
        place = bisect_left(self._worded[column], row)
        return self._rows.get(self._worded[column][place - 1], {}).get(column, "") if place else ""

    def opens_row(self, row: int, column: int) -> bool:
        """Whether only words stand to the left, as they do of a triangle's origins."""
        return all(is_words(text) for place, text in self._rows[row].items() if place < column)
