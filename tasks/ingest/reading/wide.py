"""Wide triangles: a row for each origin, and a column for each age, lag or valuation."""

import re
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd

from reserving_core.calendar import month_end
from reserving_core.experience import ORIGIN_MEASURES
from schemas.data import DateOrder
from schemas.findings import DEFAULT_SEGMENT, at
from tasks.ingest.codes import DataCode, Quoted, suggest
from tasks.ingest.period_codes import MeasureName, PeriodCode, capped
from tasks.ingest.reading import axes, dates, headers
from tasks.ingest.reading.blocks import Block, development_columns, with_origins_down
from tasks.ingest.reading.both_axes import AxisLabels, read_axes
from tasks.ingest.reading.columns import Roles, find_header
from tasks.ingest.reading.context import UNNAMED, TableContext, as_cells, measure_name
from tasks.ingest.reading.dimensions import cell_labels, dimension_places, without_subtotals
from tasks.ingest.reading.filtering import row_filter
from tasks.ingest.reading.grids import Row
from tasks.ingest.reading.naming import Naming
from tasks.ingest.reading.numbered import origin_numbers
from tasks.ingest.reading.numbers import (
    DecimalMark,
    decimal_mark,
    is_amount,
    is_blank,
    is_dash,
    not_an_amount,
    parse_amount,
    tidy,
)
from tasks.ingest.reading.period_labels import JOIN, period_months


@dataclass(frozen=True)
class _Columns:
    """Places in the header. `beside` maps a place to the measure, such as premium, that it gives by origin."""

    origin: list[int]
    development: list[int]
    segments: list[int]
    dimensions: list[int]
    measure: int | None
    beside: dict[int, str]

    def label(self, cells: list[str]) -> str:
        """A row's origin."""
        return JOIN.join(cells[place] for place in self.origin)


def read_wide(block: Block, naming: Naming, context: TableContext) -> pd.DataFrame:
    if (turned := with_origins_down(block)) is not block:
        context.note(PeriodCode.WIDE_TABLE_TRANSPOSED())
    block = turned
    header, columns = block.header, _find_columns(block, context)
    rows = _data_rows(block, columns, context)
    heads, origin_header = [header[place] for place in columns.development], [header[p] for p in columns.origin]
    if twice := [head for head in heads if heads.count(head) > 1]:
        raise context.bad_input(PeriodCode.REPEATED_AGE_HEADER(column=twice[0]))
    texts = (cells[place] for _, cells in rows for place in (*columns.development, *columns.beside))
    decimal = context.source.decimal or decimal_mark(texts, block.default_decimal, context.place)
    frame = _melt(replace(block, rows=rows), columns, naming, decimal, context)
    if frame.empty:
        raise context.bad_input(PeriodCode.WIDE_TABLE_EMPTY())
    named = [*map(headers.origin_basis_of, origin_header), *map(headers.origin_basis_in, naming.titles)]
    pairs = list(zip(frame["origin"], frame["column"], frame["amount"] != 0, strict=True))
    labels = AxisLabels({columns.label(cells) for _, cells in rows}, heads, origin_header, [], lambda: pairs)
    table = read_axes(labels, context.origin_basis(next(filter(None, named), None)), context)
    origins = table.origins
    for number, cells in rows:
        if (label := columns.label(cells)) not in origins.starts:
            context.error(dates.not_a_date(label.replace(JOIN, " "), "origin"), number, origin_header[-1])
    if unread := [head for head in heads if head not in table.development]:
        raise context.bad_input(dates.not_a_date(unread[0], "valuation"))
    frame = frame.assign(origin=frame["origin"].map(origins.starts)).dropna(subset="origin")
    valued = frame["column"].where(frame["in_triangle"]).map(table.development)
    if table.by_age:
        valued += frame["origin"] - 1
    if not context.numbered:
        _check_title_date(naming, valued[frame["amount"] != 0].max(), context)
    declared = naming.incremental if context.source.incremental is None else context.source.incremental
    increments = bool(declared) & ~frame["measure"].isin(ORIGIN_MEASURES)
    context.settle(layout="wide", decimal=decimal)
    if naming.incremental is not None:
        context.stated_flows = dict.fromkeys(frame.loc[frame["in_triangle"], "measure"], naming.incremental)
    read = [
        DataCode.ROLE_READ_FROM(role=role, columns=[Quoted(header[place])]) for place, role in columns.beside.items()
    ]
    held, names = (frame.loc[frame["in_triangle"], key].unique().tolist() for key in ("measure", "segment"))
    measures = ["amounts" if each == UNNAMED else MeasureName(measure_name(each)) for each in held]
    segments = None if names == [DEFAULT_SEGMENT] else PeriodCode.WIDE_TABLE_SEGMENTS(segments=names)
    beside = PeriodCode.WIDE_TABLE_BESIDE(roles=read) if read else None
    context.note(
        PeriodCode.WIDE_TABLE_READ(measures=measures, segments=segments, first=heads[0], last=heads[-1], beside=beside)
    )
    kinds = np.where(increments, "incremental", "cumulative")
    return as_cells(frame, valued=valued, kind=kinds, origin_months=origins.months, place=context.place)


def _check_title_date(naming: Naming, latest: float, context: TableContext) -> None:
    """Ages of 12, 24, ... under a title dated mid-year often hide a latest diagonal that is short of them."""
    for found in filter(None, map(dates.VALUED.search, naming.titles)):
        days = filter(None, (dates.parse_when(found[1], order) for order in get_args(DateOrder)))
        months = set(map(dates.first_month, days))
        if months and pd.notna(latest) and latest not in months:
            context.alert(PeriodCode.TITLE_DATE_DIFFERS(title=found[0], valuation=month_end(int(latest))))


def _find_columns(block: Block, context: TableContext) -> _Columns:
    header, given = block.header, context.source.columns
    development = development_columns(header)
    others = [place for place in range(len(header)) if place not in development]
    named: Roles = {role: [find_header(name, header, context) for name in names] for role, names in given.items()}
    left = [place for place in others if place < development[0]]
    if not left:
        raise context.bad_input(PeriodCode.WIDE_TABLE_WITHOUT_ORIGINS())
    origin = named.get("origin") or _origin_columns(block, left)
    # With numbers on both axes, the staircase is the same either way round.
    corner = header[origin[0]]
    if "origin" not in named and headers.key_of(corner) == "age" and origin_numbers(block.column(origin[0])):
        remedy = suggest("columns.origin", Quoted(corner))
        raise context.bad_input(PeriodCode.NUMBERED_ROWS_HEADED_AS_AGES(column=corner, remedy=remedy))
    keys = {place: headers.key_of(header[place]) for place in others if place not in origin}
    dimensions = dimension_places(header, context)
    types = [
        find_header(name, header, context)
        for each in context.source.amounts
        for name in each.keep
        if context.source.keep
    ]
    keys = {place: key for place, key in keys.items() if key == "measure" or place not in (*dimensions, *types)}
    segments = named.get("segment", [place for place, key in keys.items() if key in ("line", "group")])
    measure = next(iter(named.get("measure", [place for place, key in keys.items() if key == "measure"])), None)
    beside: dict[int, str] = {}
    for name in ORIGIN_MEASURES:
        places = named.get(name, [place for place in keys if headers.measure_of(header[place]) == name])
        if len(places) > 1:
            choices = [Quoted(header[place]) for place in places]
            raise context.bad_input(
                PeriodCode.WIDE_COLUMNS_AMBIGUOUS(columns=choices, role=name, key=f"columns.{name}")
            )
        beside |= dict.fromkeys(places, name)
    spare = [place for place in keys if place not in (*segments, measure, *beside)]
    unread = [place for place in spare if header[place]]
    for place in unread:
        if development[0] < place and re.search(r"\d", header[place]) and place <= development[-1] + 1:
            raise context.bad_input(PeriodCode.UNREADABLE_AGE_HEADER(column=header[place]), block.header_row)
        if axes.parse_age(header[place]) or dates.is_when(header[place]):
            raise context.bad_input(PeriodCode.AGE_COLUMNS_INTERRUPTED(column=header[place]), block.header_row)
    if (before := development[0] - 1) in spare and _is_first_age(block, before, min(*origin, before), development):
        raise context.bad_input(PeriodCode.UNREADABLE_FIRST_AGE(column=header[before]), block.header_row)
    if unread:
        context.note(DataCode.UNREAD_COLUMNS(columns=[header[place] for place in unread]))
    if "segment" not in named:
        segments += [place for place in left if place in keys and not header[place] and _holds_names(block, place)]
    return _Columns(origin, development, segments, dimensions, measure, beside)


def _origin_columns(block: Block, left: list[int]) -> list[int]:
    """The column of origins, with its neighbour if that gives its end, or the part of its year."""
    header = block.header
    dated = {place: sum(map(dates.is_when, block.column(place))) for place in left}
    numbered = {place: bool(origin_numbers(block.column(place))) for place in left}
    years = [
        place for place in left if any(getattr(dates.parse_when(t), "year", 0) is True for t in block.column(place))
    ]
    parts = [place for place in left if place not in years and _holds_parts(header[place], block.column(place))]
    if len(years) == len(parts) == 1:
        return years + parts
    spans = [place for place in left if dated[place] and headers.key_of(header[place]) != "valuation"]
    if len(spans) == 2 and not years and dated[spans[0]] == dated[spans[1]]:
        return spans
    return [max(left, key=lambda place: (headers.key_of(header[place]) == "origin", dated[place], numbered[place]))]


def _holds_parts(header: str, texts: list[str]) -> bool:
    filled = [tidy(text) for text in texts if text.strip()]
    named = [t for t in filled if not t.isdigit() and getattr(dates.parse_when(f"{t} 2000"), "months", 12) < 12]
    numbers = [text for text in filled if text.isdigit() or dates.is_when(text)] if period_months([header]) else []
    return len(named + numbers) * 2 > len(filled)


def _is_first_age(block: Block, place: int, origin: int, development: list[int]) -> bool:
    """Whether a column that is not read has amounts under a spoilt header, or the only amount of some origin."""
    filled = [cells for _, cells in block.rows if place < len(cells) and is_amount(cells[place])]
    numbered = origin_numbers(block.column(origin))
    rows = [cells for cells in filled if any(map(dates.is_when, cells[:place])) or cells[origin] in numbered]
    spoilt = is_blank(block.header[place]) or bool(re.search(r"\d|^#", block.header[place]))
    return bool(rows) and (spoilt or any(all(map(is_blank, cells[development[0] :])) for cells in rows))


def _holds_names(block: Block, place: int) -> bool:
    texts = [text for text in block.column(place) if not is_blank(text)]
    return len(texts) * 2 > len(block.rows) and not any(map(is_amount, texts)) and len(set(texts)) < len(texts)


def _data_rows(block: Block, columns: _Columns, context: TableContext) -> list[Row]:
    """The rows that hold data. Every other row that holds anything is reported."""
    width, keeps = len(block.header), row_filter(block.header, context)
    rows: list[Row] = []
    skipped: dict[PeriodCode, list[int]] = {}
    for number, raw in block.rows:
        cells = [tidy(cell) for cell in raw] + [""] * (width - len(raw))
        year, part = columns.origin[0], columns.origin[-1]
        if rows and cells[part] and not cells[year] and not headers.is_summary(cells[part]):
            cells[year] = rows[-1][1][year]  # A year may be written once, beside its first quarter.
        label = columns.label(cells).replace(JOIN, " ").strip() or " ".join(cells[: columns.development[0]]).strip()
        amounts = [cells[place] for place in (*columns.development, *columns.beside) if is_amount(cells[place])]
        stray = [c for p, c in enumerate(cells) if p > columns.development[0] and not any(block.header[p : p + 1])]
        if not any(cells):
            continue
        if headers.is_prior(label) and amounts:
            context.log.alert(
                PeriodCode.PRIOR_ROW_NOT_RESERVED(label=label, cell=amounts[-1]), at(context.place, number)
            )
        elif not dates.is_when(label) and (
            headers.is_summary(label) or not amounts or _are_factors(label, amounts, rows, columns)
        ):
            skipped.setdefault(PeriodCode.WORKINGS_LEFT_OUT, []).append(number)
        elif not keeps(cells):
            skipped.setdefault(PeriodCode.WIDE_ROWS_FILTERED, []).append(number)
        elif any(map(is_amount, stray)):
            context.error(PeriodCode.AMOUNT_UNDER_NO_AGE(cell=next(filter(is_amount, stray))), number)
        else:
            rows.append((number, cells))
    for code, numbers in skipped.items():
        context.note(capped(code(count=len(numbers), rows=numbers), "rows"))
    return rows


def _are_factors(label: str, amounts: list[str], rows: list[Row], columns: _Columns) -> bool:
    """Whether a row that names no origin has small fractions, under a triangle of far larger amounts."""
    if not rows or re.search(r"\d\d|\d$", label):
        return False
    above = [cells[place] for _, cells in (rows[0], rows[-1]) for place in columns.development]
    sizes = [
        [abs(parse_amount(t, "point") or parse_amount(t, "comma") or 0) for t in texts] for texts in (amounts, above)
    ]
    return any(size % 1 for size in sizes[0]) and max(sizes[0]) < min(20, max(sizes[1]) / 100)


def _starts_with_dashes(block: Block, cells: list[str], columns: _Columns) -> bool:
    """Whether a row has leading dashes and then an amount, in a table by age."""
    texts = [cells[place] for place in columns.development]
    by_age = not dates.is_when(block.header[columns.development[0]])
    return by_age and is_dash(texts[0]) and any(is_amount(text) and not is_dash(text) for text in texts)


def _melt(block: Block, columns: _Columns, naming: Naming, decimal: DecimalMark, context: TableContext) -> pd.DataFrame:
    """A row for each amount, with its origin's label."""
    records, names = [], dict.fromkeys([*columns.segments, *columns.dimensions, columns.measure], "")
    for number, cells in block.rows:
        # A merged cell gives its text to the first of its rows only.
        names |= {place: cells[place] for place in names if place is not None and cells[place]}
        segment = " / ".join(names[place] for place in columns.segments) or naming.segment
        keys = segment, JOIN.join(names[place] for place in columns.dimensions)
        measure = naming.measure if columns.measure is None else headers.measure_in(names[columns.measure])
        if measure is None:
            column = block.header[columns.measure or 0]
            context.error(PeriodCode.WIDE_MEASURE_UNKNOWN(label=names[columns.measure]), number, column)
            continue
        if not (context.source.incremental or context.source.dash) and _starts_with_dashes(block, cells, columns):
            raise context.bad_input(PeriodCode.AMBIGUOUS_DASHES(remedy=suggest("dash", "missing", "zero")), number)
        for place in (*columns.development, *columns.beside):
            if is_blank(text := cells[place]) or (context.source.dash == "missing" and is_dash(text)):
                continue
            if (amount := parse_amount(text, decimal)) is None:
                context.error(not_an_amount(text, decimal), number, block.header[place])
                continue
            name, in_triangle = columns.beside.get(place, measure), place not in columns.beside
            records.append((*keys, name, columns.label(cells), amount, number, block.header[place], in_triangle))
    titles = ["segment", "cell", "measure", "origin", "amount", "row", "column", "in_triangle"]
    frame = pd.DataFrame(records, columns=titles)
    return without_subtotals(frame.assign(cell=cell_labels(frame["cell"], context)), context)
