"""Merged cells. A label applies to each cell that it covers, and an amount only to the first."""

from bisect import bisect_left
from collections.abc import Sequence

from schemas.data import Source
from tasks.ingest.reading import headers
from tasks.ingest.reading.axes import parse_age
from tasks.ingest.reading.dates import is_when
from tasks.ingest.reading.numbers import is_amount, is_blank, is_dash
from tasks.ingest.reading.spreadsheets.headings import DATE_KEYS, LABEL_KEYS, Headings, is_words
from tasks.ingest.reading.spreadsheets.sheet import Area, Cell, SourceSheet

_AXES = (*DATE_KEYS, "age")


def unmerge(sheet: SourceSheet, source: Source) -> list[Cell]:
    """Spread the sheet's labels, and return the cells whose amount was merged over other records or columns."""
    areas = [area for area in sheet.merges if area.columns.start in sheet.rows.get(area.rows.start, ())]
    headings, filled = Headings(sheet, source), sorted(sheet.rows)
    edges = {(area.rows.start, area.columns.start, "top") for area in areas}
    edges |= {(area.rows.stop, area.columns.start, "bottom") for area in areas}
    labels: dict[Cell, str] = {}
    amounts: list[Cell] = []
    groups: list[Area] = []
    for area in areas:
        top, left = area.rows.start, area.columns.start
        # Rows with nothing else in them stay empty, however far the merge runs.
        rows = filled[bisect_left(filled, top) : bisect_left(filled, area.rows.stop)]
        if (text := sheet.rows[top].get(left)) is None:
            continue
        _clear_covered(sheet, area, rows)
        stacked = (top, left, "bottom") in edges or (area.rows.stop, left, "top") in edges
        if _is_label(text, (top, left), headings, stacked=stacked):
            in_data = len(area.columns) > 1 and not all(map(is_words, sheet.rows[top].values()))
            keys = [c for c in area.columns[1:20] if in_data and headings.role_of(headings.above(top, c)) in LABEL_KEYS]
            labels |= {(row, column): text for row in rows for column in (left, *keys) if sheet.rows[row]}
        if is_words(text):
            groups += [area] if len(area.columns) > 1 else []
        elif (top, left) not in labels and _is_among_amounts(sheet, area, rows):
            amounts.append((top, left))
    for (row, column), text in labels.items():
        sheet.put(row, column, text)
    _spread_headings(sheet, groups, headings)
    return sorted(amounts)


def _clear_covered(sheet: SourceSheet, area: Area, rows: Sequence[int]) -> None:
    """Some programs keep what a merge covers, such as copies of the amount. Nobody who looks at the sheet sees it."""
    for row in rows:
        for column in [column for column in sheet.rows[row] if column in area.columns]:
            if (row, column) != (area.rows.start, area.columns.start):
                del sheet.rows[row][column]


def _is_label(text: str, cell: Cell, headings: Headings, *, stacked: bool) -> bool:
    heading = headings.above(*cell)
    if not is_amount(text):
        # "Accident year", turned on its side beside the years, names an axis and no segment.
        names_axis = is_words(text) and headers.key_of(text) in _AXES
        return not names_axis and (bool(heading) or stacked or is_when(text))
    role = headings.role_of(heading)
    return role in LABEL_KEYS or (role is None and is_when(text) and headings.opens_row(*cell))


def _is_among_amounts(sheet: SourceSheet, area: Area, rows: Sequence[int]) -> bool:
    """Whether a merged amount covers another record, or a column that the row above uses. Else it is only wide."""
    top, left = area.rows.start, area.columns.start
    text, above = sheet.rows[top][left], sheet.rows.get(top - 1, {})
    if not is_amount(text) or is_dash(text) or len(sheet.rows[top]) < 2:
        return False
    return any(sheet.rows[row] for row in rows[1:]) or any(place in area.columns[1:] for place in above)


def _spread_headings(sheet: SourceSheet, groups: Sequence[Area], headings: Headings) -> None:
    """A measure that heads several columns is the heading of each: Paid over Loss and ALAE is two paid columns."""
    lowered: set[int] = set()
    for area in groups:
        top, columns = area.rows.start, area.columns
        cells, below = sheet.rows[top], sheet.rows.get(area.rows.stop, {})
        text, under = cells.get(columns.start, ""), {place: below[place] for place in below if place in columns}
        if len(cells) < 2 or len(under) < 2 or not headers.measure_of(text):
            continue
        if any(map(headings.is_named, [text, *under.values()])):
            continue
        if all(is_words(each) and not parse_age(each) and not headers.measure_of(each) for each in under.values()):
            below |= {place: f"{text} {each}" for place, each in under.items()}
            lowered |= {top} if len(area.rows) == 1 else set()
        elif _is_long_record(cells, below, headings) and not any(map(is_blank, under.values())):
            cells |= dict.fromkeys(under, text)
    for top in lowered:
        sheet.rows[top + 1] = sheet.rows.pop(top) | sheet.rows[top + 1]


def _is_long_record(header: dict[int, str], below: dict[int, str], headings: Headings) -> bool:
    return any(headings.role_of(text) in DATE_KEYS and is_when(below.get(place, "")) for place, text in header.items())
