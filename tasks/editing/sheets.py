"""A workbook as it is now, with each exhibit found again by its heading and labels, wherever rows have moved."""

import warnings
import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import openpyxl
from openpyxl.utils import get_column_letter
from openpyxl.utils.exceptions import InvalidFileException

from schemas.codes import SettingCode
from schemas.findings import bad_input
from tasks.editing.codes import EditCode
from tasks.render.workbook.record import RECORD, WorkbookRecord, WrittenTable, unpack

Grid = Mapping[tuple[int, int], Any]
"""A sheet's cells that hold anything, by row and column from 0."""
Address = tuple[str, int, int]


def address_text(address: Address) -> str:
    return f"'{address[0]}'!{get_column_letter(address[2] + 1)}{address[1] + 1}"


@dataclass(frozen=True)
class SavedWorkbook:
    """`contents` has formulas as they were typed, and `results` has them as they were last worked out."""

    name: str
    record: WorkbookRecord
    contents: Mapping[str, Grid]
    results: Mapping[str, Grid]

    def content(self, address: Address) -> Any:
        return self.contents[address[0]].get(address[1:])

    def result(self, address: Address) -> Any:
        return self.results[address[0]].get(address[1:])


@dataclass(frozen=True)
class TypedFormula:
    """A formula, as against text that starts with `=`."""

    text: str


def _content(cell: Any) -> Any:
    return TypedFormula(str(getattr(cell.value, "text", cell.value))) if cell.data_type == "f" else cell.value


def _grids(path: Path, *, results: bool) -> dict[str, Grid]:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # Of formatting that openpyxl would not save. Nothing is saved.
        book = openpyxl.load_workbook(file, read_only=True, data_only=results)
        for sheet in book.worksheets:
            sheet.reset_dimensions()
        return {
            sheet.title: {
                (cell.row - 1, cell.column - 1): _content(cell)
                for row in sheet.iter_rows()
                for cell in row
                if cell.value not in (None, "")
            }
            for sheet in book.worksheets
        }


def open_workbook(path: Path) -> SavedWorkbook:
    try:
        contents, results = _grids(path, results=False), _grids(path, results=True)
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError) as error:
        message = SettingCode.CANNOT_OPEN_FILE(cause=error.strerror, remedy=EditCode.NAME_A_WORKBOOK())
        raise bad_input(message, str(path)) from None
    except PermissionError:
        raise
    except (BadZipFile, InvalidFileException, KeyError, ValueError, OSError, SyntaxError, zlib.error):
        raise bad_input(EditCode.EDITED_FILE_NOT_EXCEL(), path.name) from None
    try:
        record = unpack(value for (_, column), value in sorted(contents.pop(RECORD).items()) if not column)
    except (KeyError, ValueError, zlib.error):
        raise bad_input(EditCode.WORKBOOK_RECORD_DAMAGED(sheet=RECORD), path.name) from None
    return SavedWorkbook(path.name, record, contents, results)


@dataclass(frozen=True)
class LocatedTable:
    """The sheet's row for each of the table's, and its column. None is one that has been deleted or renamed."""

    table: WrittenTable
    sheet: str
    rows: Sequence[int | None]
    columns: Sequence[int | None]

    def address(self, row: int, column: int) -> Address | None:
        down, across = self.rows[row], self.columns[column]
        return None if down is None or across is None else (self.sheet, down, across)

    @property
    def is_whole(self) -> bool:
        return None not in (*self.rows, *self.columns)


def one_line(text: object) -> str:
    return " ".join(str(text).split())


def _places(wanted: Iterable[str], present: Iterable[tuple[int, Any]]) -> list[int | None]:
    """The second of two equal labels is the second such on the sheet."""
    places = defaultdict[str, list[int]](list)
    for place, text in present:
        places[one_line(text)].append(place)
    return [places[label].pop(0) if places[label] else None for label in map(one_line, wanted)]


def _find(table: WrittenTable, sheet: str, grid: Grid, cells: Sequence[tuple[int, int]]) -> LocatedTable:
    """`cells` are those from the table's heading to the next, in order."""
    heads, left = set(map(one_line, table.heads)), cells[0][1]
    head = next((row for row, column in cells if column > left and one_line(grid[row, column]) in heads), None)
    labels = [(row, grid[row, left]) for row, column in cells if head is not None and row > head and column == left]
    across = [(column, grid[row, column]) for row, column in cells if row == head and column > left]
    return LocatedTable(table, sheet, _places(table.labels, labels), _places(table.heads, across))


def find_tables(saved: SavedWorkbook) -> list[LocatedTable]:
    """An exhibit is looked for on its own sheet, and on the others only if it is not there."""
    tables, found = {one_line(table.heading): table for table in saved.record.tables}, dict[str, LocatedTable]()
    for sheet, grid in saved.contents.items():
        cells = sorted(grid)
        starts = [n for n, at in enumerate(cells) if isinstance(grid[at], str) and one_line(grid[at]) in tables]
        for start, end in zip(starts, [*starts[1:], len(cells)], strict=False):
            table = tables[one_line(grid[cells[start]])]
            if table.heading not in found or found[table.heading].sheet != table.sheet == sheet:
                found[table.heading] = _find(table, sheet, grid, cells[start:end])
    return [
        found.get(table.heading)
        or LocatedTable(table, table.sheet, [None] * len(table.labels), [None] * len(table.heads))
        for table in saved.record.tables
    ]
