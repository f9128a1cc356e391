"""Where each exhibit stands in the workbook. Rows and columns count from 0."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from reserving_core.arrays import Array
from tasks.document.formulas import TOTAL, Row
from tasks.document.model import Exhibit, Report, Section, Text, Value
from tasks.render.workbook.long_text import cut_to, fitted_exhibit, fitted_text

FIRST_ROW = 3
"""Above it are the sheet's title, its byline and the line that tells of an edit."""
TEXT_SPAN = 4
"""Columns that a cell of prose spans."""


@dataclass(eq=False)
class PlacedTable:
    """An exhibit on a sheet, with its heading in the row `top`."""

    exhibit: Exhibit
    sheet: str
    scope: str
    top: int

    @property
    def title(self) -> str:
        return f"{self.exhibit.number}  {self.exhibit.title}"

    @property
    def heading(self) -> str:
        return f"Exhibit {self.title}"

    @property
    def first(self) -> int:
        """The first row of figures."""
        return self.top + 3

    @cached_property
    def labels(self) -> list[str]:
        return [*self.exhibit.rows, *filter(None, [self.exhibit.total])]

    @cached_property
    def heads(self) -> list[str]:
        numbered, columns = self.exhibit.numbered, self.exhibit.columns
        return [f"{each.title}\n({place})" if numbered else each.title for place, each in enumerate(columns, 1)]

    @cached_property
    def starts(self) -> list[int]:
        """The sheet's column for each of the exhibit's, and last the one after them."""
        return list(accumulate((TEXT_SPAN if each.kind == "text" else 1 for each in self.exhibit.columns), initial=1))

    @cached_property
    def places(self) -> dict[str, int]:
        return {column.key: place for place, column in enumerate(self.exhibit.columns)}

    @cached_property
    def values(self) -> list[list[Value]]:
        """By column and then row, with the total last."""
        exhibit = self.exhibit
        columns = [[*each.values, *([exhibit.total_of(each)] if exhibit.total else [])] for each in exhibit.columns]
        return [[value if isinstance(value, str) else float(value) for value in column] for column in columns]

    @cached_property
    def numbers(self) -> Array:
        """Shape (rows, columns), and NaN where the sheet has no number."""
        grid = np.array([[np.nan if isinstance(each, str) else each for each in column] for column in self.values])
        return np.where(np.isfinite(grid), grid, np.nan).reshape(len(self.values), len(self.labels)).T

    @cached_property
    def notes(self) -> list[str]:
        return [*filter(None, ["    ".join(self.exhibit.formula_notes())]), *self.exhibit.notes]

    @property
    def after(self) -> int:
        """The row below the figures, where the notices start."""
        return self.first + len(self.labels)

    @property
    def end(self) -> int:
        """Past the notices, the notes, and a spare row for the note on fixed values."""
        return self.after + len(self.exhibit.notices) + len(self.notes) + 1

    def line(self, row: Row) -> int:
        """Raises `LookupError` for a row that the exhibit lacks."""
        if row == TOTAL and self.exhibit.total:
            return len(self.exhibit.rows)
        if isinstance(row, str) and row in self.labels:
            return self.labels.index(row)
        if not isinstance(row, str) and 0 <= row < len(self.labels):
            return row
        raise LookupError(row)


@dataclass(frozen=True)
class Prose:
    text: Text
    top: int

    @property
    def end(self) -> int:
        return self.top + bool(self.text.title) + len(self.text.lines)


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    items: list[PlacedTable | Prose] = field(default_factory=list)

    @property
    def tables(self) -> list[PlacedTable]:
        return [item for item in self.items if isinstance(item, PlacedTable)]

    @property
    def next_row(self) -> int:
        return self.items[-1].end + 1 if self.items else FIRST_ROW


def sheet_name(section: Section) -> str:
    """Within Excel's rules. The section's number makes it unique."""
    return cut_to(
        re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", f"{section.number} {section.sheet or section.title}"), 31
    ).strip()


def _drawn(section: Section, scope: str = "") -> Iterator[tuple[Exhibit | Text, str]]:
    scope = section.scope or scope
    for block in section.blocks:
        if isinstance(block, Text):
            yield fitted_text(block), scope
        elif isinstance(block, Exhibit):
            for place, each in enumerate(block.workbook_tables):
                letter = xl_col_to_name(place - 1).lower() if place else ""
                yield replace(fitted_exhibit(each), number=block.number + letter), scope
    for child in (each for each in section.children if not each.sheet):
        yield from _drawn(child, scope)


def _with_sheets(section: Section) -> Iterator[Section]:
    yield section
    yield from (replace(child, scope=child.scope or section.scope) for child in section.children if child.sheet)


def lay_out(report: Report) -> list[Sheet]:
    sheets = []
    for section in (each for top in report.sections for each in _with_sheets(top)):
        sheets.append(sheet := Sheet(sheet_name(section), section.title))
        for block, scope in _drawn(section):
            top = sheet.next_row
            item = Prose(block, top) if isinstance(block, Text) else PlacedTable(block, sheet.name, scope, top)
            sheet.items.append(item)
    return sheets
