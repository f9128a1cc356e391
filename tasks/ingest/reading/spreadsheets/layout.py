"""A sheet's scattered cells as a grid, which is no larger for the empty space between them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading.grids import Row, TextGrid
from tasks.ingest.reading.spreadsheets.sheet import Cell, SheetTooLargeError, SourceSheet, cell_name

MOST_SHEET_CELLS = 30_000_000
MOST_SPARSE_CELLS = 3_000_000
"""The limit for a sheet in which fewer than one cell in `_SPARSE` holds anything."""
_SPARSE = 50
_FAR_ROWS, _FAR_COLUMNS = 1000, 50
"""Empty rows, and columns, that set cells apart from the rest."""
_MOST_STRAYS = 3
"""Cells that are too few to be a table."""


def _clusters(places: Iterable[int], gap: int) -> Iterator[list[int]]:
    cluster: list[int] = []
    for place in sorted(places):
        if cluster and place - cluster[-1] > gap:
            yield cluster
            cluster = []
        cluster.append(place)
    if cluster:
        yield cluster


def remove_strays(sheet: SourceSheet) -> list[Cell]:
    """Take out the few cells that lie far beyond the rest. A row of two cells may be a record, and stays."""
    used = Counter(column for cells in sheet.rows.values() for column in cells)
    beside = list(_clusters(used, _FAR_COLUMNS))[1:]
    columns = {column for each in beside if sum(map(used.__getitem__, each)) <= _MOST_STRAYS for column in each}
    strays = {(row, column) for row, cells in sheet.rows.items() for column in columns.intersection(cells)}
    for rows in list(_clusters((row for row, cells in sheet.rows.items() if cells), _FAR_ROWS))[1:]:
        if len(rows) <= _MOST_STRAYS and all(len(sheet.rows[row].keys() - columns) <= 1 for row in rows):
            strays |= {(row, column) for row in rows for column in sheet.rows[row]}
    for row, column in strays:
        del sheet.rows[row][column]
    return sorted(strays)


def _closed_up(columns: Sequence[int]) -> dict[int, int]:
    """Each column's place, when a wide run of empty ones is narrowed to one."""
    places, previous, place = {}, -1, -1
    for column in columns:
        place += column - previous if column - previous <= _FAR_COLUMNS else 2
        places[column], previous = place, column
    return places


def sheet_grid(sheet: SourceSheet) -> TextGrid:
    """Rows keep their numbers. Of a run of empty rows, only the first and the last are given."""
    filled = sorted(row for row, cells in sheet.rows.items() if cells)
    places = _closed_up(sorted({column for cells in sheet.rows.values() for column in cells}))
    width = max(places.values(), default=-1) + 1
    sparse = len(filled) * width > _SPARSE * sum(map(len, sheet.rows.values()))
    if len(filled) * width > (limit := MOST_SPARSE_CELLS if sparse else MOST_SHEET_CELLS):
        raise SheetTooLargeError(FileCode.SHEET_TOO_LARGE(cell=cell_name((filled[-1], max(places))), limit=limit))
    rows: list[Row] = []
    previous = -1
    for row in filled:
        if row > previous + 1:
            rows += [(empty + 1, [""] * width) for empty in sorted({previous + 1, row - 1})]
        cells, previous = [""] * width, row
        for column, text in sheet.rows[row].items():
            cells[places[column]] = text
        rows.append((row + 1, cells))
    return TextGrid(rows, sheet.name)
