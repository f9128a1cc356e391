"""What `reserve init` and `reserve check` show of the triangles, so that a misreading can be seen."""

import numpy as np

from reserving_core.triangle import COUNT_MEASURES, Triangle, in_words
from tasks.document.formats import decimals_for, figure
from tasks.document.model import Column, Exhibit, Kind
from tasks.ingest.book import Book

CORNER = 4
MOST_CORNERS = 24
"""Beyond this many triangles, the rest are shown by their totals alone."""


def _kind(measure: str) -> Kind:
    return "count" if measure in COUNT_MEASURES else "amount"


def _corner(name: str, triangle: Triangle) -> tuple[Exhibit, int]:
    """The newest origins at the youngest ages, where the staircase shows, and each origin's latest amount."""
    calendar, kind, total = triangle.calendar, _kind(triangle.measure), float(triangle.diagonal.sum())
    # An age column can be finer than the origins, so the ages step as the origins do.
    stride = max(calendar.origin_months // calendar.development_months, 1)
    first = int(calendar.latest_index[-1]) % stride
    ages = range(first, min(first + CORNER * stride, len(calendar.ages)), stride)
    columns = [Column(str(at), f"{calendar.ages[at]} months", triangle.values[-CORNER:, at], kind) for at in ages]
    columns.append(Column("latest", "Latest", triangle.diagonal[-CORNER:], kind))
    decimals = decimals_for(np.nan_to_num(total))
    subtitle = f"latest total {figure(total, kind, decimals) or 'not known'}, over all {calendar.origin_count} origins"
    title = f"{name}: cumulative {in_words(triangle.measure)}"
    return Exhibit(title, calendar.origin_title, calendar.origins[-CORNER:], columns, subtitle), decimals


def preview(book: Book) -> list[tuple[Exhibit, int]]:
    """Each exhibit with its decimal places."""
    triangles = [(name, triangle) for name, each in book.segments.items() for triangle in each.triangles.values()]
    totals = {key: [float(each.balance(key).sum()) for each in book.segments.values()] for key in book.measures}
    columns = [Column(key, in_words(key).capitalize(), values, _kind(key)) for key, values in totals.items()]
    subtitle = f"as at {book.calendar.valuation}"
    if len(triangles) > MOST_CORNERS:
        subtitle += f"; the extracts above show the first {MOST_CORNERS} of {len(triangles):,} triangles"
    table = Exhibit("Latest totals", "Segment", list(book.segments), columns, subtitle)
    largest = np.nan_to_num(np.abs(list(totals.values()))).max()
    return [*(_corner(*each) for each in triangles[:MOST_CORNERS]), (table, decimals_for(largest))]
