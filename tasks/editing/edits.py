"""What differs between a workbook and its own record of how it was written."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import product
from typing import Any

from xlsxwriter.utility import xl_cell_to_rowcol

from reserving_core.messages import Message
from schemas.findings import FindingLog
from tasks.editing.codes import EditCode
from tasks.editing.sheets import Address, LocatedTable, SavedWorkbook, TypedFormula, address_text, find_tables, one_line
from tasks.render.workbook.record import WrittenCell, text_mark
from tasks.reports.cell_formulas.study import LIMITS

MOST_NAMED = 10
_TOKEN = re.compile(
    r"""(?P<text>"(?:[^"]|"")*")|(?:(?P<sheet>'(?:[^']|'')+'|\w+)!)?\$?(?P<first>[A-Z]{1,3}\$?\d+)"""
    r"(?::\$?(?P<last>[A-Z]{1,3}\$?\d+))?|(?P<number>\d+\.?\d*(?:E[+-]?\d+)?)|\S"
)


@dataclass(frozen=True)
class WorkbookInput:
    """An input. `typed` is its new number, and None if it has not been edited or holds no usable number."""

    written: WrittenCell
    scope: str
    where: str
    typed: float | None = None
    problem: Message | None = None

    @property
    def edited(self) -> bool:
        return self.typed is not None or bool(self.problem)


def _tokens(formula: str, sheet: str, moved: Mapping[Address, Address]) -> Iterator[object]:
    """A formula without what a spreadsheet may change in saving it, and with its references `moved`."""
    for token in _TOKEN.finditer(formula):
        if token["first"]:
            name = (token["sheet"] or sheet).strip("'").replace("''", "'")
            for end in (token["first"], token["last"] or token["first"]):
                row, column = xl_cell_to_rowcol(end)
                yield moved.get((name, row, column), (name, row, column))
        else:
            yield f"{float(token['number']):.12g}" if token["number"] else token[0]


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


@dataclass(frozen=True, eq=False)
class WorkbookEdits:
    saved: SavedWorkbook

    @cached_property
    def tables(self) -> list[LocatedTable]:
        return find_tables(self.saved)

    @cached_property
    def _cells(self) -> list[tuple[LocatedTable, WrittenCell, Address]]:
        """Every cell of every exhibit that is still there, empty ones too."""
        cells = []
        for found in self.tables:
            written = {(each.row, each.column): each for each in found.table.cells}
            for row, column in product(range(len(found.rows)), range(len(found.columns))):
                if address := found.address(row, column):
                    cells.append((found, written.get((row, column)) or WrittenCell(row=row, column=column), address))
        return cells

    @cached_property
    def _moved(self) -> dict[Address, Address]:
        return {
            (found.table.sheet, found.table.first + cell.row, found.table.starts[cell.column]): address
            for found, cell, address in self._cells
        }

    def _changed(self, found: LocatedTable, cell: WrittenCell, address: Address) -> bool:
        now = self.saved.content(address)
        if not cell.formula:
            if is_number(now) and isinstance(cell.value, float):
                return not math.isclose(now, cell.value, rel_tol=1e-13, abs_tol=1e-300)
            return one_line("" if now is None else now) != one_line("" if cell.value is None else cell.value)
        if not isinstance(now, TypedFormula):
            return True
        then = _tokens(cell.formula, found.table.sheet, self._moved)
        return now.text != cell.formula and list(_tokens(now.text, found.sheet, {})) != list(then)

    def _entry(self, found: LocatedTable, cell: WrittenCell, address: Address) -> WorkbookInput:
        where = _cell_name(found, cell, address)
        if not self._changed(found, cell, address):
            return WorkbookInput(cell, found.table.scope, where)
        value, content = self.saved.result(address), self.saved.content(address)
        value = 0 if content is None and cell.setting[0] == "weight" else value
        problem = _problem(value, content, cell.setting[0])
        return WorkbookInput(cell, found.table.scope, where, None if problem else float(f"{value:.15g}"), problem)

    @cached_property
    def inputs(self) -> list[WorkbookInput]:
        return [self._entry(found, cell, address) for found, cell, address in self._cells if cell.setting]

    @property
    def valuation(self) -> date:
        return date.fromisoformat(self.inputs[0].written.data.partition("/")[0])

    @property
    def is_of_close(self) -> bool:
        return self.inputs[0].written.setting[0] == "expected"

    def total(self, scope: str, name: str, key: str) -> tuple[Any, Any]:
        """A column's total as it was written, and as the workbook last worked it out. Either may be no number."""
        for found, cell, address in self._cells:
            table = found.table
            if (table.scope, table.name, table.keys[cell.column], cell.row) == (scope, name, key, len(found.rows) - 1):
                return cell.value, self.saved.result(address)
        return None, None

    def _unreadable(self) -> Iterator[tuple[str, Message]]:
        for found, cell, address in self._cells:
            if not cell.setting and self._changed(found, cell, address):
                yield _cell_name(found, cell, address), EditCode.EDIT_NOT_AN_INPUT()
        inside, known = {address for _, _, address in self._cells}, set(self.saved.record.texts)
        broken = {found.sheet for found in self.tables if not found.is_whole}
        for sheet, grid in self.saved.contents.items():
            for (row, column), content in grid.items() if sheet not in broken else ():
                own = not column if isinstance(content, TypedFormula) else text_mark(str(content)) in known
                if (sheet, row, column) not in inside and not own:
                    yield address_text((sheet, row, column)), EditCode.EDIT_OUTSIDE_EXHIBITS()

    def report_unreadable(self, log: FindingLog) -> None:
        for found in (each for each in self.tables if not each.is_whole):
            log.warn(EditCode.EXHIBIT_DELETED_OR_RENAMED(), one_line(found.table.heading))
        cells = list(self._unreadable())
        for where, message in cells[:MOST_NAMED]:
            log.warn(message, where)
        if more := cells[MOST_NAMED:]:
            log.warn(EditCode.MORE_EDITS_NOT_READ(count=len(more), last=more[-1][0]))


def _cell_name(found: LocatedTable, cell: WrittenCell, address: Address) -> str:
    table = found.table
    name = one_line(f"{table.heading}, {table.labels[cell.row]}, {table.heads[cell.column].splitlines()[0]}")
    return f"{address_text(address)}, {name}"


def _problem(value: Any, content: Any, kind: str) -> Message | None:
    if value is None:
        return EditCode.INPUT_NOT_CALCULATED() if isinstance(content, TypedFormula) else EditCode.INPUT_EMPTY()
    if not is_number(value):
        return EditCode.INPUT_NOT_A_NUMBER(value=str(value))
    low, high = LIMITS.get(kind, (-math.inf, math.inf))
    return None if low <= value <= high else EditCode.INPUT_OUT_OF_RANGE(value=value, low=low, high=high)
