"""Workbooks (xlsx, xls and ods), as grids of text, with a finding for whatever a grid cannot show."""

import re
import struct
import zipfile
import zlib
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from xml.parsers.expat import ExpatError

from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.grids import TextGrid
from tasks.ingest.reading.numbers import UNCALCULATED
from tasks.ingest.reading.spreadsheets.binary import open_xls, open_xlsb
from tasks.ingest.reading.spreadsheets.headings import DATE_KEYS, Headings
from tasks.ingest.reading.spreadsheets.layout import remove_strays, sheet_grid
from tasks.ingest.reading.spreadsheets.merges import unmerge
from tasks.ingest.reading.spreadsheets.ods import open_ods
from tasks.ingest.reading.spreadsheets.sheet import (
    Cell,
    SheetTooLargeError,
    SourceSheet,
    Workbook,
    cell_name,
    column_name,
    day_text,
)
from tasks.ingest.reading.spreadsheets.xlsx import open_xlsx

LARGEST_WORKBOOK = 500 * 2**20
"""Bytes, unpacked."""
_MOST_NAMED = 5
_SERIAL = re.compile(r"[2-5]\d{4}")
"""The whole numbers that the reader of dates takes for days."""


def workbook_grids(path: Path, context: TableContext) -> list[TextGrid]:
    """The sheets that were named, or else every visible one."""
    with ExitStack() as stack, _refusing(context):
        book = _open(path, stack, context)
        sheets = []
        for name in _sheet_names(book, context):
            with _refusing(_on_sheet(name, context)):
                sheets.append(book.read(name))
    calculated = any(sheet.calculated for sheet in sheets)
    return [_grid(sheet, book, _on_sheet(sheet.name, context), calculated=calculated) for sheet in sheets]


def _on_sheet(name: str, context: TableContext) -> TableContext:
    return replace(context, place=f"{context.place}, sheet {name}")


@contextmanager
def _refusing(context: TableContext) -> Iterator[None]:
    """A damaged file fails wherever its parser happens to meet the damage, so the kinds of error are many."""
    from python_calamine import CalamineError
    from xlrd import XLRDError
    from xlrd.compdoc import CompDocError

    containers = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, CompDocError)
    contents = (CalamineError, XLRDError, ExpatError, struct.error, LookupError, ValueError, AssertionError)
    try:
        yield
    except SheetTooLargeError as error:
        raise context.bad_input(error.message) from None
    except (*containers, *contents) as error:
        raise context.bad_input(FileCode.DAMAGED_WORKBOOK(cause=str(error) or type(error).__name__)) from None


def _open(path: Path, stack: ExitStack, context: TableContext) -> Workbook:
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return open_xls(path)
    archive = stack.enter_context(zipfile.ZipFile(path))
    if (size := sum(member.file_size for member in archive.infolist())) > LARGEST_WORKBOOK:
        raise context.bad_input(FileCode.WORKBOOK_TOO_LARGE(megabytes=size >> 20, limit=LARGEST_WORKBOOK >> 20))
    if "xl/workbook.bin" in archive.namelist():
        context.warn(FileCode.XLSB_PARTLY_READ())
        return open_xlsb(path, archive)
    return open_ods(archive) if "content.xml" in archive.namelist() else open_xlsx(archive)


def _sheet_names(book: Workbook, context: TableContext) -> Iterable[str]:
    if unknown := [name for name in context.source.sheet if name not in book.visible]:
        raise context.bad_input(FileCode.UNKNOWN_SHEET(sheet=unknown[0], sheets=list(book.visible)))
    hidden = [name for name, visible in book.visible.items() if not visible]
    if hidden and not context.source.sheet:
        context.note(FileCode.HIDDEN_SHEETS(sheets=hidden))
    return context.source.sheet or [name for name in book.visible if name not in hidden]


def _grid(sheet: SourceSheet, book: Workbook, context: TableContext, *, calculated: bool) -> TextGrid:
    _check_formulas(sheet, context, stale=book.stale, calculated=calculated)
    if sheet.errors:
        context.warn(FileCode.ERROR_CELLS(**_listed(sheet.errors)))
    if amounts := unmerge(sheet, context.source):
        context.warn(FileCode.MERGED_AMOUNTS(**_listed(amounts)))
    if strays := remove_strays(sheet):
        context.warn(FileCode.STRAY_CELLS(**_listed(strays)))
    _note_hidden(sheet, context)
    if book.counts_from_1904:
        _date_serials(sheet, context)
    with _refusing(context):
        return sheet_grid(sheet)


def _listed(cells: Sequence[Cell]) -> dict[str, object]:
    return _some([cell_name(cell) for cell in cells[:_MOST_NAMED]], len(cells))


def _some(places: Sequence[object], count: int) -> dict[str, object]:
    """The figures of a message that names the first few of `count` places."""
    more = FileCode.FURTHER_PLACES(count=count - _MOST_NAMED) if count > _MOST_NAMED else None
    return {"count": count, "places": list(places[:_MOST_NAMED]), "more": more}


def _check_formulas(sheet: SourceSheet, context: TableContext, *, stale: bool, calculated: bool) -> None:
    """A library that cannot calculate saves 0 for every formula, and asks the spreadsheet to do it on opening.

    One of those two signs alone leaves a doubt: the library may have been given the values, or all may truly be 0.
    """
    missing = sheet.uncalculated
    if stale and not calculated:
        missing = sorted([*missing, *sheet.zeros])
    elif sheet.zeros and (stale or not calculated):
        say = context.warn if calculated else context.alert
        say(FileCode.FORMULA_ZEROS_DOUBTED(**_listed(sheet.zeros), remedy=FileCode.RECALCULATE()))
    for cell in missing:
        sheet.put(*cell, UNCALCULATED)
    if missing:
        context.alert(FileCode.FORMULAS_NOT_CALCULATED(**_listed(missing), remedy=FileCode.RECALCULATE()))


def _within(spans: Iterable[range], places: Iterable[int]) -> list[int]:
    ordered = sorted(places)
    held = (ordered[bisect_left(ordered, span.start) : bisect_left(ordered, span.stop)] for span in spans)
    return sorted({place for each in held for place in each})


def _note_hidden(sheet: SourceSheet, context: TableContext) -> None:
    """They are read, as a spreadsheet's own sums read them."""
    if rows := _within(sheet.hidden_rows, (row for row, cells in sheet.rows.items() if cells)):
        context.warn(FileCode.HIDDEN_ROWS(**_some([row + 1 for row in rows], len(rows))))
    if columns := _within(sheet.hidden_columns, {column for cells in sheet.rows.values() for column in cells}):
        context.note(FileCode.HIDDEN_COLUMNS(**_some(list(map(column_name, columns)), len(columns))))


def _date_serials(sheet: SourceSheet, context: TableContext) -> None:
    """Dates that lost their format would later be counted from 1900, and so be four years early."""
    headings, roles, serials = Headings(sheet, context.source), dict[str, str | None](), list[Cell]()
    for row, cells in sheet.rows.items():
        for column in (column for column, text in cells.items() if _SERIAL.fullmatch(text)):
            if (heading := headings.above(row, column)) not in roles:
                roles[heading] = headings.role_of(heading)
            if roles[heading] in DATE_KEYS or (roles[heading] is None and headings.opens_row(row, column)):
                serials.append((row, column))
    for row, column in serials:
        sheet.rows[row][column] = day_text(float(sheet.rows[row][column]), counts_from_1904=True)
    if serials:
        context.note(FileCode.SERIALS_FROM_1904(**_listed(serials)))
