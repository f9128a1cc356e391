"""Several files or sheets of one form, such as a loss run at each year end, as one table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import get_args

import duckdb

from reserving_core.calendar import month_end
from schemas.data import DateOrder
from schemas.findings import bad_input
from tasks.ingest.file_codes import FileCode
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.reading import dates, headers
from tasks.ingest.reading.blocks import Block
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.tables import ADDED_DATE, FILE_ROWS, SourceTable


def has_dates(header: Sequence[str]) -> bool:
    return any(headers.key_of(name) in ("valuation", "event", "age") for name in header)


def stack_files(tables: Sequence[SourceTable], paths: Sequence[Path], context: TableContext) -> SourceTable:
    dated = has_dates(tables[0].header) or "development" in context.source.columns
    days = [] if dated else [_date_in_name(path) for path in paths]
    if days:
        context.note(FileCode.FILES_DATED_BY_NAME())
    return stack(tables, [path.name for path in paths], days)


def sheet_dates(blocks: Sequence[Block]) -> list[str]:
    """Each table's valuation, from its titles or else its sheet's name. Empty, unless all have one of their own."""
    for texts in ([_title_date(block) for block in blocks], [block.sheet for block in blocks]):
        labels = [_date_label(text) for text in texts]
        if all(labels) and len(set(labels)) == len(labels):
            return labels
    return []


def _title_date(block: Block) -> str:
    found = dates.VALUED.search("\n".join(block.titles))
    return found[1] if found else ""


def check_sheet_date(block: Block, context: TableContext, used: str | None = None) -> None:
    """Warn where a sheet's name and its title give different dates. `used` is the date that it is read at."""
    title = _title_date(block)
    titled, named = _readings(title), _readings(_label_in(block.sheet))
    # A year alone, on a sheet that it does not date, may be an origin.
    if not titled or not named or (not used and all(len(months) == 12 for months in named)):
        return
    if any(months[-1] in span for months in titled for span in named):
        return
    read = PeriodCode.SHEET_DATE_USED(date=used) if used else None
    problem = PeriodCode.SHEET_AND_TITLE_DATES_DIFFER(sheet=block.sheet, title=title, used=read)
    context.log.alert(problem, block.place(context.place))


def _readings(label: str) -> list[range]:
    """The months that a label covers, with the day first and with the month first."""
    found = filter(None, (dates.parse_when(label, order) for order in get_args(DateOrder)))
    return [range(dates.first_month(when), dates.first_month(when) + getattr(when, "months", 1)) for when in found]


def _label_in(text: str) -> str:
    """The longest part of a text that is a date or a period."""
    words = text.replace("_", " ").split()
    phrases = [" ".join(words[at : at + size]) for size in (3, 2, 1) for at in range(len(words) - size + 1)]
    labels = (text, *phrases, *re.findall(r"\d[\d.\-/Qq]*\d", text))
    return next(filter(dates.parse_either_order, labels), "")


def _date_label(text: str) -> str:
    """A full date is left as it is written, for the reader to settle the order of day and month."""
    when = dates.parse_either_order(label := _label_in(text))
    return str(month_end(when.start + when.months - 1)) if isinstance(when, dates.Period) else label


def stack(tables: Sequence[SourceTable], places: Sequence[str], days: Sequence[str]) -> SourceTable:
    """`days` has each table's valuation date, if the tables have no column for it."""
    first, parts = tables[0], []
    for number, (table, place) in enumerate(zip(tables, places, strict=True), 1):
        if sorted(table.header) != sorted(first.header):
            raise bad_input(FileCode.SERIES_COLUMNS_DIFFER(first=places[0]), place)
        columns = [f"c{table.header.index(name)} AS c{place}" for place, name in enumerate(first.header)]
        columns += [f"{duckdb.ConstantExpression(days[number - 1])} AS c{len(columns)}"] if days else []
        parts.append(f"SELECT {', '.join(columns)}, line + {number * FILE_ROWS} AS line FROM {table.numbered}")
    view = f"{first.rows}_series"
    first.connection.execute(f"CREATE VIEW {view} AS {' UNION ALL '.join(parts)}")
    numeric = frozenset.intersection(*(table.numeric for table in tables))
    header = (*first.header, ADDED_DATE) if days else first.header
    return replace(first, rows=view, numbered=view, header=header, numeric=numeric, files=tuple(places))


def _date_in_name(path: Path) -> str:
    for label in re.findall(r"(?<!\d)\d{4}(?:[-_]?\d\d){0,2}(?:[-_]?[qQ]\d)?(?!\d)", path.stem):
        if when := dates.parse_when(label.replace("_", "-")):
            return str(month_end(when.start + when.months - 1) if isinstance(when, dates.Period) else when)
    raise bad_input(FileCode.FILE_UNDATED(), path.name)
