"""A hidden sheet that remembers the workbook as it was written, so that an edit can be seen and read back."""

import base64
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel
from pydantic_core import to_json

from tasks.render.workbook.cells import Cells
from tasks.render.workbook.layout import PlacedTable
from tasks.render.workbook.page import DrawnSheet
from tasks.render.workbook.sheet_xml import SheetXml, area_name
from tasks.render.workbook.styles import Styles

RECORD = "Record"
_STARTS, _CONTINUES = "%", "#"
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


def _written(table: PlacedTable, cells: Cells) -> dict[str, Any]:
    """A `WrittenTable`, as plain values, since making a model of every cell is slow."""
    kept: list[dict[str, Any]] = []
    for row, column, cell in cells.of(table):
        value = cell.value
        each: dict[str, Any] = {"row": row, "column": column, "value": value, "formula": cell.formula}
        if cell.input:
            kept.append(each | {"setting": cell.input.setting, "data": cell.input.data})
        elif cell.formula or value is not None:
            kept.append(each)
    return {
        "sheet": table.sheet, "scope": table.scope, "name": table.exhibit.name, "heading": table.heading,
        "row_title": table.exhibit.row_title, "first": table.first, "starts": table.starts[:-1],
        "labels": table.labels, "heads": table.heads, "keys": list(table.places), "cells": kept,
    }  # fmt: skip


@dataclass(frozen=True)
class SheetRecord:
    """One sheet's `WorkbookRecord`, packed. Each of `checks` gives 1 if an exhibit no longer adds as it did."""

    packed: str
    checks: list[str]


def sheet_record(tables: Sequence[PlacedTable], cells: Cells, texts: Iterable[str]) -> SheetRecord:
    record = {"tables": [_written(table, cells) for table in tables], "texts": sorted(set(map(text_mark, texts)))}
    checks = []
    for table in (each for each in tables if np.isfinite(each.numbers).any()):
        area = area_name((table.first, 1, table.after - 1, table.starts[-1] - 1))
        total, slack = np.nansum(table.numbers), 1e-10 * (np.nansum(np.abs(table.numbers)) + 1)
        checks.append(f"=IFERROR(IF(ABS(SUM('{table.sheet}'!{area})-({total:.15G}))>{slack:.3G},1,0),1)")
    return SheetRecord(base64.b64encode(zlib.compress(to_json(record), 3)).decode(), checks)


def record_sheet(records: Sequence[SheetRecord]) -> DrawnSheet:
    """Column A has the records, column B the checks, and C1 the number of checks that fail."""
    sheet, styles = SheetXml(), Styles(0)
    parts = [
        (_CONTINUES if start else _STARTS) + each.packed[start : start + _PART]
        for each in records
        for start in range(0, len(each.packed), _PART)
    ]
    for row, part in enumerate(parts):
        sheet.text(row, 0, part, styles())
    checks = [check for each in records for check in each.checks]
    for row, check in enumerate(checks):
        sheet.formula(row, 1, check, styles(), 0)
    sheet.formula(0, 2, f"=SUM(B1:B{len(checks) or 1})", styles(), 0)
    return DrawnSheet(RECORD, sheet.xml(), styles)


def unpack(parts: Iterable[object]) -> WorkbookRecord:
    """From the sheet's column A. Raises `ValueError` or `zlib.error` if that has been damaged."""
    whole, *sheets = "".join(str(part) for part in parts if part).replace(_CONTINUES, "").split(_STARTS)
    # The first release wrote one record for the whole workbook, in base 32.
    packed = [base64.b32decode(whole)] if whole or not sheets else []
    packed += [base64.b64decode(each, validate=True) for each in sheets]
    records = [WorkbookRecord.model_validate_json(zlib.decompress(each)) for each in packed]
    return WorkbookRecord(
        tables=[table for each in records for table in each.tables],
        texts=[mark for each in records for mark in each.texts],
    )
