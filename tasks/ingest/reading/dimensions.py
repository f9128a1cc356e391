"""The columns of a table that give its dimensions, and the label of each row's cell.

A cell's label joins a label for each of the book's dimensions, and then any finer ones that are only summed over.
"""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from schemas.cells import ABSENT, NOT_GIVEN
from tasks.ingest.reading import headers
from tasks.ingest.reading.columns import find_header
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.numbers import tidy
from tasks.ingest.reading.period_labels import JOIN
from tasks.ingest.structure_codes import StructureCode

_WHOLES = frozenset({"all", "all states", "all entities", "all companies", "countrywide", "combined", "consolidated"})


def dimension_places(header: Sequence[str], context: TableContext) -> list[int]:
    """Those that the table has. The study's main source must have all, unless it holds several tables."""
    book, own = context.data.dimensions or {}, context.source.dimensions
    if unknown := [name for name in own or () if name not in book]:
        raise context.bad_input(StructureCode.DIMENSION_NOT_DECLARED(dimension=unknown[0]))
    present, places = set(map(headers.words, header)), {}
    for name, column in (book if own is None else {name: own[name] for name in book if name in own}).items():
        spelt = next((each for each in (column, name) if headers.words(each) in present), None)
        if spelt or (own is not None and headers.words(column) not in context.file_headers):
            places[name] = find_header(spelt or column, header, context)
    context.dimensions = tuple(places)
    return list(places.values())


def cell_labels(raw: "pd.Series[Any]", context: TableContext) -> "pd.Series[str]":
    """`raw` joins the texts of the table's dimensions, and then those of any finer columns."""
    found = context.dimensions
    # A source that lists its own dimensions says that it lacks the others.
    lacking = NOT_GIVEN if context.source.dimensions is not None and context.number else ABSENT
    labels, blank = {}, set[str]()
    for text in raw.unique():
        parts = [tidy(each).removesuffix(".0") for each in text.split(JOIN)] if text or found else []
        own = dict(zip(found, parts, strict=False))
        blank |= {name for name, label in own.items() if not label}
        named = [own.get(name, lacking) or NOT_GIVEN for name in context.data.dimensions or ()]
        labels[text] = JOIN.join([*named, *parts[len(found) :]])
    if blank:
        context.warn(StructureCode.DIMENSION_BLANK(dimensions=sorted(blank), label=NOT_GIVEN))
    return raw.map(labels)


def without_subtotals(cells: pd.DataFrame, context: TableContext) -> pd.DataFrame:
    """Rows such as All states would count everything twice, unless a segment has no others."""
    if not cells["cell"].any():
        return cells
    labels = cells["cell"].str.split(JOIN, expand=True).fillna("")
    left_out = pd.Series(False, cells.index)
    for _, column in labels.items():
        totals = [each for each in column.unique() if headers.is_total(each) or headers.words(each) in _WHOLES]
        is_total = column.isin(totals)
        if (twice := is_total & ~is_total.groupby([cells["segment"], cells["measure"]]).transform("all")).any():
            context.warn(StructureCode.SUBTOTALS_LEFT_OUT(labels=column[twice].unique().tolist()))
            left_out |= twice
    return cells[~left_out]
