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
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.reading import axes, dates, headers
from tasks.ingest.reading.blocks import Block, development_columns
from tasks.ingest.reading.columns import Roles, find_header
from tasks.ingest.reading.context import UNNAMED, TableContext, as_cells, measure_name
from tasks.ingest.reading.filtering import row_filter
from tasks.ingest.reading.grids import Row
from tasks.ingest.reading.naming import Naming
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


@dataclass(frozen=True)
class _Columns:
    """Places in the header. `beside` maps a place to the measure, such as premium, that it gives by origin."""

    origin: int
    development: list[int]
    segments: list[int]
    measure: int | None
    beside: dict[int, str]


def read_wide(block: Block, naming: Naming, context: TableContext) -> pd.DataFrame:
    block = _with_origins_down(block, context)
    header, columns = block.header, _find_columns(block, context)
    rows = _data_rows(block, columns, context)
    if headers.unit_in(header[columns.origin]) == 3:
        quarters = dates.as_quarters(cells[columns.origin] for _, cells in rows)
        for _, cells in rows:
            cells[columns.origin] = quarters[cells[columns.origin]]
    labels = {cells[columns.origin] for _, cells in rows}
    heads = [header[place] for place in columns.development]
    order = context.source.date_order or dates.date_order([*labels, *heads], context.place)
    titled = next(filter(None, map(headers.origin_basis_in, naming.titles)), None)
    origin_basis = context.origin_basis(headers.origin_basis_of(header[columns.origin]) or titled)
    origins = axes.origin_axis(dates.parse_column(labels, order), origin_basis, context)
    texts = (cells[place] for _, cells in rows for place in (*columns.development, *columns.beside))
    decimal = context.source.decimal or decimal_mark(texts, block.default_decimal, context.place)
    for number, cells in rows:
        if cells[columns.origin] not in origins.starts:
            context.error(dates.not_a_date(cells[columns.origin], "origin"), number, header[columns.origin])
    rows = [(number, cells) for number, cells in rows if cells[columns.origin] in origins.starts]
    frame = _melt(replace(block, rows=rows), columns, naming, decimal, context)
    if frame.empty:
        raise context.bad_input(PeriodCode.WIDE_TABLE_EMPTY())
    frame["origin"] = frame["origin"].map(origins.starts)
    valued = _valuations(frame, heads, origins, order, context)
    _check_title_date(naming, valued[frame["amount"] != 0].max(), context)
    declared = naming.incremental if context.source.incremental is None else context.source.incremental
    increments = bool(declared) & ~frame["measure"].isin(ORIGIN_MEASURES)
    context.settle(layout="wide", decimal=decimal, date_order=order, incremental=declared)
    read = [
        DataCode.ROLE_READ_FROM(role=role, columns=[Quoted(header[place])]) for place, role in columns.beside.items()
    ]
    held, names = (frame.loc[frame["in_triangle"], key].unique().tolist() for key in ("measure", "segment"))
    measures = ["amounts" if each == UNNAMED else measure_name(each) for each in held]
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


def _with_origins_down(block: Block, context: TableContext) -> Block:
    """Turn a triangle that has its origins across the top."""
    columns = development_columns(block.header)
    labelled = [(n, cells) for n, cells in block.rows if 0 < columns[0] <= len(cells) and cells[columns[0] - 1].strip()]
    ages = [cells[columns[0] - 1] for _, cells in labelled]
    if not dates.is_when(block.header[columns[0]]) or sum(bool(axes.parse_age(age)) for age in ages) * 2 <= len(ages):
        return block
    context.note(PeriodCode.WIDE_TABLE_TRANSPOSED())
    rows = [
        (place + 1, [block.header[place], *(cells[place] if place < len(cells) else "" for _, cells in labelled)])
        for place in columns
    ]
    return replace(block, header=["origin", *map(tidy, ages)], rows=rows)


def _find_columns(block: Block, context: TableContext) -> _Columns:
    header, given = block.header, context.source.columns
    development = development_columns(header)
    others = [place for place in range(len(header)) if place not in development]
    named: Roles = {role: [find_header(name, header, context) for name in names] for role, names in given.items()}
    left = [place for place in others if place < development[0]]
    if not left:
        raise context.bad_input(PeriodCode.WIDE_TABLE_WITHOUT_ORIGINS())
    dated = {place: sum(map(dates.is_when, block.column(place))) for place in left}
    origin = max(left, key=lambda place: (headers.key_of(header[place]) == "origin", dated[place]))
    origin = named.get("origin", [origin])[0]
    keys = {place: headers.key_of(header[place]) for place in others if place != origin}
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
    if (before := development[0] - 1) in spare and _is_first_age(block, before, development):
        raise context.bad_input(PeriodCode.UNREADABLE_FIRST_AGE(column=header[before]), block.header_row)
    if unread:
        context.note(DataCode.UNREAD_COLUMNS(columns=[header[place] for place in unread]))
    if "segment" not in named:
        segments += [place for place in left if place in keys and not header[place] and _holds_names(block, place)]
    return _Columns(origin, development, segments, measure, beside)


def _is_first_age(block: Block, place: int, development: list[int]) -> bool:
    """Whether a column that is not read has amounts under a spoilt header, or the only amount of some origin."""
    filled = [cells for _, cells in block.rows if place < len(cells) and is_amount(cells[place])]
    rows = [cells for cells in filled if any(map(dates.is_when, cells[:place]))]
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
        label = cells[columns.origin] or " ".join(cells[: columns.development[0]]).strip()
        amounts = [cells[place] for place in (*columns.development, *columns.beside) if is_amount(cells[place])]
        stray = [c for p, c in enumerate(cells) if p > columns.development[0] and not any(block.header[p : p + 1])]
        if not any(cells):
            continue
        if headers.is_prior(label) and amounts:
            context.log.alert(
                PeriodCode.PRIOR_ROW_NOT_RESERVED(label=label, cell=amounts[-1]), at(context.place, number)
            )
        elif not dates.is_when(label) and (headers.is_summary(label) or not amounts):
            skipped.setdefault(PeriodCode.WORKINGS_LEFT_OUT, []).append(number)
        elif not keeps(cells):
            skipped.setdefault(PeriodCode.WIDE_ROWS_FILTERED, []).append(number)
        elif any(map(is_amount, stray)):
            context.error(PeriodCode.AMOUNT_UNDER_NO_AGE(cell=next(filter(is_amount, stray))), number)
        else:
            rows.append((number, cells))
    for code, numbers in skipped.items():
        context.note(code(count=len(numbers), rows=numbers))
    return rows


def _starts_with_dashes(block: Block, cells: list[str], columns: _Columns) -> bool:
    """Whether a row has leading dashes and then an amount, in a table by age."""
    texts = [cells[place] for place in columns.development]
    by_age = not dates.is_when(block.header[columns.development[0]])
    return by_age and is_dash(texts[0]) and any(is_amount(text) and not is_dash(text) for text in texts)


def _melt(block: Block, columns: _Columns, naming: Naming, decimal: DecimalMark, context: TableContext) -> pd.DataFrame:
    """A row for each amount, with its origin's label."""
    records, names = [], dict.fromkeys([*columns.segments, columns.measure], "")
    for number, cells in block.rows:
        # A merged cell gives its text to the first of its rows only.
        names |= {place: cells[place] for place in names if place is not None and cells[place]}
        segment = " / ".join(names[place] for place in columns.segments) or naming.segment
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
            records.append((segment, name, cells[columns.origin], amount, number, block.header[place], in_triangle))
    return pd.DataFrame(records, columns=["segment", "measure", "origin", "amount", "row", "column", "in_triangle"])


def _valuations(
    frame: pd.DataFrame, heads: list[str], origins: axes.OriginAxis, order: DateOrder | None, context: TableContext
) -> "pd.Series[float]":
    """The month in which each cell is valued."""
    if len(set(heads)) < len(heads):
        twice = next(head for head in heads if heads.count(head) > 1)
        raise context.bad_input(PeriodCode.REPEATED_AGE_HEADER(column=twice))
    heading = frame["column"].where(frame["in_triangle"])
    if when := dates.parse_column(heads, order):
        if unread := [head for head in heads if head not in when]:
            raise context.bad_input(dates.not_a_date(unread[0], "valuation"))
        return heading.map(axes.valuation_axis(when, origins, context))
    ages = {head: age for head in heads if (age := axes.parse_age(head))}
    numbers = heading.map({head: age.number for head, age in ages.items()})[frame["amount"] != 0].dropna()
    last = numbers.groupby(frame["origin"]).max().to_dict()
    months = axes.age_axis(ages, last, origins, context)  # type: ignore[arg-type]
    return frame["origin"] + heading.map(months) - 1
