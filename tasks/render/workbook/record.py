"""A hidden sheet that remembers the workbook as it was written, so that an edit can be seen and read back."""

import base64
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from pydantic import BaseModel
from xlsxwriter.utility import xl_range

from tasks.render.workbook.cells import Cells, shown
from tasks.render.workbook.layout import PlacedTable
from tasks.render.workbook.page import EDITED

RECORD = "Record"
_PART = 30_000
"""Characters. A cell holds up to 32,767."""


class WrittenCell(BaseModel):
    """A cell, by its row and column in the exhibit. An input has a `setting` and `data`."""

    row: int
    column: int
    value: float | str | None = None
    formula: str = ""
    setting: tuple[str, ...] = ()
    data: str = ""


class WrittenTable(BaseModel):
    """`first` is the sheet's row for the first of `labels`, and `starts` its column for each of `heads`."""

    sheet: str
    scope: str
    name: str
    heading: str
    row_title: str
    first: int
    starts: list[int]
    labels: list[str]
    heads: list[str]
    keys: list[str]
    cells: list[WrittenCell]


class WorkbookRecord(BaseModel):
    """`texts` has the `text_mark` of every title, label and note."""

    tables: list[WrittenTable]
    texts: list[int]


def text_mark(text: str) -> int:
    return zlib.crc32("".join(text.split()).encode())


def _written(table: PlacedTable, cells: Cells) -> WrittenTable:
    kept = [
        WrittenCell(row=row, column=column, value=shown(cell.value), formula=cell.formula)
        for row, column, cell in cells.of(table)
        if cell.input or cell.formula or shown(cell.value) is not None
    ]
    for each in kept:
        if found := cells.at[table, each.row, each.column].input:
            each.setting, each.data = found.setting, found.data
    return WrittenTable(
        sheet=table.sheet, scope=table.scope, name=table.exhibit.name, heading=table.heading,
        row_title=table.exhibit.row_title, first=table.first, starts=table.starts[:-1], labels=table.labels,
        heads=table.heads, keys=list(table.places), cells=kept,
    )  # fmt: skip


def write_record(book: Any, tables: Sequence[PlacedTable], cells: Cells, texts: Iterable[str]) -> None:
    """Column A has the record, packed. Column B is 1 for each exhibit whose figures no longer add as they did."""
    sheet = book.add_worksheet(RECORD)
    sheet.hide()
    marks = sorted(set(map(text_mark, texts)))
    record = WorkbookRecord(tables=[_written(table, cells) for table in tables], texts=marks)
    packed = base64.b32encode(zlib.compress(record.model_dump_json(exclude_defaults=True).encode())).decode()
    for row, start in enumerate(range(0, len(packed), _PART)):
        sheet.write_string(row, 0, "#" + packed[start : start + _PART])
    figures = [table for table in tables if np.isfinite(table.numbers).any()]
    for row, table in enumerate(figures):
        area = xl_range(table.first, 1, table.after - 1, table.starts[-1] - 1)
        total, slack = np.nansum(table.numbers), 1e-10 * (np.nansum(np.abs(table.numbers)) + 1)
        moved = f"=IFERROR(IF(ABS(SUM('{table.sheet}'!{area})-({total:.15G}))>{slack:.3G},1,0),1)"
        sheet.write_formula(row, 1, moved, None, 0)
    sheet.write_formula(0, 2, f"=SUM(B1:B{len(figures) or 1})", None, 0)
    book.define_name(EDITED, f"={RECORD}!$C$1")


def unpack(parts: Iterable[object]) -> WorkbookRecord:
    """From the sheet's column A. Raises `ValueError` or `zlib.error` if that has been damaged."""
    packed = "".join(str(part)[1:] for part in parts if part)
    return WorkbookRecord.model_validate_json(zlib.decompress(base64.b32decode(packed)))
