"""Where each exhibit stands in the workbook. Rows and columns count from 0."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import accumulate
from math import isfinite, isnan

import numpy as np

from reserving_core.arrays import Array
from tasks.document.formulas import TOTAL, Row
from tasks.document.model import Exhibit, Report, Section, Text, Value
from tasks.render.workbook.long_text import cut_to, fitted_exhibit, fitted_text
from tasks.render.workbook.sheet_xml import column_name

FIRST_ROW = 3
"""Above it are the sheet's title, its byline and the line that tells of an edit."""
TEXT_SPAN = 4
"""Columns that a cell of prose spans."""


@dataclass(eq=False)
class TableFigures:
    """All that a formula needs of a table: where it stands, and what it holds.

    `first` is the sheet's row for the first of `labels`. `starts` has the sheet's column for each of the exhibit's, and
    last the one after them. `values` are by column and then row. `fixed` has the rows and columns that no edit moves.
    """

    name: str
    sheet: str
    volume: int
    first: int
    starts: list[int]
    labels: list[str]
    has_total: bool
    places: dict[str, int]
    values: list[list[Value]]
    fixed: set[tuple[int, int]] = field(default_factory=set)

    @cached_property
    def held(self) -> list[list[float | str | None]]:
        """The `values` as the sheet holds them. None is an empty cell."""
        return [
            [each if isinstance(each, str) or isfinite(each) else None if isnan(each) else "n/a" for each in column]
            for column in self.values
        ]

    @cached_property
    def numbers(self) -> Array:
        """Shape (rows, columns), and NaN where the sheet has no number."""
        grid = np.array([[np.nan if isinstance(each, str) else each for each in column] for column in self.values])
        return np.where(np.isfinite(grid), grid, np.nan).reshape(len(self.values), len(self.labels)).T

    def line(self, row: Row) -> int:
        """Raises `LookupError` for a row that the exhibit lacks."""
        if isinstance(row, str):
            if row in self.labels:
                return self.labels.index(row)
        elif 0 <= row < len(self.labels):
            return row
        elif row == TOTAL and self.has_total:
            return len(self.labels) - 1
        raise LookupError(row)

    def figures(self) -> "TableFigures":
        """Without the exhibit and its formulas, for a table that another process reads."""
        return TableFigures(**{each.name: getattr(self, each.name) for each in fields(TableFigures)})


class PlacedTable(TableFigures):
    """An exhibit on a sheet, with its heading in the row `top`."""

    def __init__(self, exhibit: Exhibit, sheet: str, scope: str, top: int, volume: int = 0) -> None:
        self.exhibit, self.scope, self.top = exhibit, scope, top
        columns = [[*each.listed, *([exhibit.total_of(each)] if exhibit.total else [])] for each in exhibit.columns]
        super().__init__(
            name=f"{scope}:{exhibit.name}" if scope and exhibit.name else exhibit.name,
            sheet=sheet,
            volume=volume,
            first=top + 3,
            starts=list(accumulate((TEXT_SPAN if each.kind == "text" else 1 for each in exhibit.columns), initial=1)),
            labels=[*exhibit.rows, *filter(None, [exhibit.total])],
            has_total=bool(exhibit.total),
            places={column.key: place for place, column in enumerate(exhibit.columns)},
            values=[[value if isinstance(value, str) else float(value) for value in column] for column in columns],
        )

    @property
    def title(self) -> str:
        return f"{self.exhibit.number}  {self.exhibit.title}"

    @property
    def heading(self) -> str:
        return f"Exhibit {self.title}"

    @cached_property
    def heads(self) -> list[str]:
        numbered, columns = self.exhibit.numbered, self.exhibit.columns
        return [f"{each.title}\n({place})" if numbered else each.title for place, each in enumerate(columns, 1)]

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
    section: int
    volume: int = 0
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
                letter = column_name(place - 1).lower() if place else ""
                yield replace(fitted_exhibit(each), number=block.number + letter), scope
    for child in (each for each in section.children if not each.sheet):
        yield from _drawn(child, scope)


def _with_sheets(section: Section) -> Iterator[Section]:
    yield section
    for child in (each for each in section.children if each.sheet):
        yield replace(child, scope=child.scope or section.scope, volume=section.volume)


def lay_out(report: Report) -> list[Sheet]:
    sheets = []
    for whole, section in ((one, each) for one in report.sections for each in _with_sheets(one)):
        sheets.append(sheet := Sheet(sheet_name(section), section.title, int(whole.number), section.volume))
        for block, scope in _drawn(section):
            top = sheet.next_row
            if isinstance(block, Text):
                sheet.items.append(Prose(block, top))
            else:
                sheet.items.append(PlacedTable(block, sheet.name, scope, top, sheet.volume))
    return sheets
