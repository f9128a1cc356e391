"""Excel's binary workbooks: xls through xlrd, and xlsb through calamine."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZipFile

from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading.grids import cell_text
from tasks.ingest.reading.spreadsheets.sheet import (
    Area,
    Cell,
    SheetTooLargeError,
    SourceSheet,
    Workbook,
    cell_name,
    day_text,
)

MOST_XLSB_CELLS = 10_000_000
"""calamine lays out every cell of a sheet's range, and ends the process if memory runs out."""
_XLSB_RANGE = b"\x94\x01\x10"
_FORMULA, _BEGIN, _END = 0x0006, 0x0809, 0x000A
"""Kinds of record in an xls file."""


def open_xls(path: Path) -> Workbook:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=path.read_bytes(), formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    counts_from_1904 = book.datemode == 1
    formulas = dict(enumerate(_formula_cells(book.mem[book.base : book.base + book.stream_len])))

    def read(name: str) -> SourceSheet:
        stored, sheet = book.sheet_by_name(name), SourceSheet(name)
        for row in range(stored.nrows):
            for column, (kind, value) in enumerate(zip(stored.row_types(row), stored.row_values(row), strict=True)):
                if kind == xlrd.XL_CELL_ERROR:
                    sheet.put_error(row, column, xlrd.error_text_from_code.get(value, "#ERROR"))
                elif kind == xlrd.XL_CELL_DATE:
                    sheet.put(row, column, day_text(value, counts_from_1904))
                elif value != "":
                    sheet.put(row, column, cell_text(bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value))
        saved = {cell: sheet.rows.get(cell[0], {}).get(cell[1]) for cell in formulas.get(stored.number, [])}
        # A library that cannot calculate saves each formula's value as empty text, as Excel does for ="".
        empty = "" if any(saved.values()) else None
        for cell, text in saved.items():
            sheet.record_formula(*cell, text or empty)
        sheet.merges = [Area(range(*each[:2]), range(*each[2:])) for each in stored.merged_cells]
        sheet.hidden_rows = [range(row, row + 1) for row, each in stored.rowinfo_map.items() if each.hidden]
        sheet.hidden_columns = [range(place, place + 1) for place, each in stored.colinfo_map.items() if each.hidden]
        return sheet

    visible = {each.name: not each.visibility for each in map(book.sheet_by_index, range(book.nsheets))}
    return Workbook(visible, read, counts_from_1904)


def _formula_cells(stream: bytes) -> Iterator[list[Cell]]:
    """Those of each worksheet in turn. xlrd gives a formula's value as if it had been typed."""
    place, depth, worksheet, cells = 0, 0, False, list[Cell]()
    while place + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, place)
        if kind == _FORMULA:
            cells.append(struct.unpack_from("<HH", stream, place + 4))
        elif kind == _BEGIN:
            depth += 1
            if depth == 1:
                worksheet, cells = stream[place + 6 : place + 8] == b"\x10\x00", []
        elif kind == _END:
            depth -= 1
            if worksheet and not depth:
                yield cells
        place += 4 + length


def open_xlsb(path: Path, archive: ZipFile) -> Workbook:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    for part in archive.namelist():
        if part.startswith("xl/worksheets/sheet"):
            with archive.open(part) as file:
                extent = file.read(1024).partition(_XLSB_RANGE)[2][:16]
            top, bottom, left, right = struct.unpack("<4I", extent.ljust(16, b"\0"))
            if (bottom - top + 1) * (right - left + 1) > MOST_XLSB_CELLS:
                raise SheetTooLargeError(
                    FileCode.SHEET_TOO_LARGE(cell=cell_name((bottom, right)), limit=MOST_XLSB_CELLS)
                )
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)

    def read(name: str) -> SourceSheet:
        stored, sheet = book.get_sheet_by_name(name), SourceSheet(name)
        top, left = stored.start or (0, 0)
        for row, values in enumerate(stored.to_python(), top):
            for column, value in enumerate(values, left):
                sheet.put(row, column, cell_text(value))
        return sheet

    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    return Workbook({each.name: each.visible == SheetVisibleEnum.Visible for each in sheets}, read)
