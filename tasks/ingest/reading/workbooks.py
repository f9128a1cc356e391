"""Workbooks (xlsx, xls and ods), as grids of text."""

import html
import re
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from schemas.findings import bad_input
from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.grids import TextGrid, cell_text

LARGEST_WORKBOOK = 500 * 2**20
"""Bytes, unpacked."""
MOST_SHEET_CELLS = 30_000_000
_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>/]*)>(<f[^>]*(?:/>|>[^<]*</f>))?(?:<v>([^<]*))?')
Faults = dict[tuple[int, int], str]
"""By row and column from 0: the text of cells that hold an error, or a formula that was never calculated."""


def workbook_grids(path: Path, context: TableContext) -> list[TextGrid]:
    """The sheets that were named, or else every visible one."""
    try:
        faults = dict(_inspect(path, context.place))
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        return [_grid(book, name, faults.get(name, {})) for name in _sheet_names(book, context)]
    except (CalamineError, zipfile.BadZipFile) as error:
        raise context.bad_input(FileCode.DAMAGED_WORKBOOK(cause=str(error))) from None


def _grid(book: CalamineWorkbook, name: str, faults: Faults) -> TextGrid:
    rows = [list(map(cell_text, row)) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)]
    # calamine gives these as empty cells, which would pass for missing amounts.
    for (row, column), text in faults.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    return TextGrid(list(enumerate(rows, 1)), name)


def _sheet_names(book: CalamineWorkbook, context: TableContext) -> Iterable[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if unknown := [name for name in context.source.sheet if name not in names]:
        raise context.bad_input(FileCode.UNKNOWN_SHEET(sheet=unknown[0], sheets=names))
    hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
    if hidden and not context.source.sheet:
        context.note(FileCode.HIDDEN_SHEETS(sheets=hidden))
    return context.source.sheet or [name for name in names if name not in hidden]


def _inspect(path: Path, place: str) -> Iterator[tuple[str, Faults]]:
    """Hold a zipped workbook to the limits before it is opened, and find each xlsx sheet's faults."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > LARGEST_WORKBOOK:
            raise bad_input(FileCode.WORKBOOK_TOO_LARGE(megabytes=size >> 20, limit=LARGEST_WORKBOOK >> 20), place)
        names = _names_by_part(archive)
        for part in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part):
                yield names.get(part.rpartition("/")[2], part), _scan(archive.read(part), place)


def _names_by_part(archive: zipfile.ZipFile) -> dict[str, str]:
    def tags(part: str, tag: str) -> list[dict[str, str]]:
        text = archive.read(part).decode("utf-8", "replace") if part in archive.namelist() else ""
        return [dict(re.findall(r'(\w+)="([^"]*)"', each)) for each in re.findall(rf"<{tag} [^>]*>", text)]

    parts = {each.get("Id"): each.get("Target", "") for each in tags("xl/_rels/workbook.xml.rels", "Relationship")}
    sheets = tags("xl/workbook.xml", "sheet")
    return {parts.get(each.get("id"), "").rpartition("/")[2]: html.unescape(each.get("name", "")) for each in sheets}


def _scan(sheet: bytes, place: str) -> Faults:
    """One stray cell can stretch a sheet to billions."""
    width, height, faults = 0, 0, Faults()
    for letters, row, attributes, formula, value in (found.groups() for found in _CELL.finditer(sheet)):
        column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
        width, height = max(width, column), max(height, int(row))
        if width * height > MOST_SHEET_CELLS:
            raise bad_input(FileCode.SHEET_TOO_LARGE(cell=(letters + row).decode(), limit=MOST_SHEET_CELLS), place)
        if b't="e"' in attributes:
            faults[int(row) - 1, column - 1] = (value or b"#ERROR").decode("utf-8", "replace")
        elif formula and not value and b't="str"' not in attributes:
            faults[int(row) - 1, column - 1] = "=(a formula with no saved value)"
    return faults
