"""One label for each period, where a table gives it in two columns or numbers it within its year."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from reserving_core.calendar import month_start
from tasks.ingest.reading import dates, headers
from tasks.ingest.reading.numbers import tidy

JOIN = "\x1f"
"""Stands between the cells of a key that is in several columns."""
_LETTERS = {1: "M", 3: "Q", 6: "H"}
_YEAR_AND_NUMBER = re.compile(r"((?:19|20)\d\d)[-/. ]?(\d\d?)")


def period_months(header: Sequence[str]) -> int | None:
    """The length of the periods in a key's columns, where a header says that it is under a year."""
    if any(headers.meaning(cell).has("half") for cell in header):
        return 6
    return min((months for months in map(headers.unit_in, header) if months and months < 12), default=None)


def cells_of(texts: Collection[str]) -> list[str]:
    return [cell for text in texts for cell in text.split(JOIN)]


def period_labels(texts: Collection[str], header: Sequence[str], *, by_end: bool = False) -> dict[str, str]:
    """The label to parse for each text. A start and an end are known by the start, or with `by_end` by the end.

    >>> period_labels([f"2023{JOIN}4", f"2024{JOIN}1"], ["Year", "Quarter"]).values()
    dict_values(['2023Q4', '2024Q1'])
    """
    labels = {text: _joined(text, by_end=by_end) if JOIN in text else text for text in texts}
    numbered = {text: found for text, label in labels.items() if (found := _YEAR_AND_NUMBER.fullmatch(tidy(label)))}
    parts = {(int(found[1]), int(found[2])) for found in numbered.values()}
    if months := _part_months(parts, period_months(header), apart=len(header) > 1):
        labels |= {text: f"{found[1]}{_LETTERS[months]}{int(found[2])}" for text, found in numbered.items()}
    return labels


def _joined(text: str, *, by_end: bool) -> str:
    cells = [tidy(cell).removesuffix(".0") for cell in text.split(JOIN)][-2:]
    known = {cell: when for cell in cells if (when := dates.parse_either_order(cell))}
    years = [cell for cell, when in known.items() if isinstance(when, dates.Period) and when.year]
    finer = [cell for cell in known if cell not in years]
    if len(years) == 1 and not finer and cells[0] != cells[1]:
        part = cells[1 - cells.index(years[0])]
        year = dates.first_month(known[years[0]]) // 12
        return f"{year}-{part}" if part.isdigit() or not part else f"{part} {year}"
    if not all(cell in known for cell in cells):
        return " ".join(cells)
    ordered = sorted(finer or years, key=lambda cell: dates.first_month(known[cell]))
    start = known[ordered[0]]
    if not by_end and len(finer) == 2 and isinstance(start, dates.Period):
        return str(month_start(start.start))
    return ordered[-1 if by_end else 0]


def _part_months(parts: Collection[tuple[int, int]], said: int | None, *, apart: bool) -> int | None:
    """Whether the number after each year counts quarters, halves or months. None leaves the labels as they are."""
    numbers, years = {number for _, number in parts}, {year for year, _ in parts}
    for months in (6, 3):
        each_year = 12 // months
        if not numbers or not numbers <= set(range(1, each_year + 1)):
            continue
        places = sorted(year * each_year + number for year, number in parts)
        unbroken = all(later - earlier == 1 for earlier, later in pairwise(places))
        first_months = numbers == {1, 4} and not unbroken and not apart
        if said == months and not first_months:
            return months
        # Months would leave most of each year empty.
        if said is None and unbroken and len(years) > 1 and (apart or len(places) > 3):
            return months
    if apart and said is None and max(numbers, default=0) <= 4:
        return 3
    return 1 if apart else None
