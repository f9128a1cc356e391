"""What each cell holds. A formula is written only if, on the product's own figures, it gives the product's figure."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, product
from typing import Literal

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from reserving_core.messages import Message
from tasks.document.formulas import GIVEN, Call, Formula, Input, Ref, Source, Term, call, here, on_row, references
from tasks.document.model import Value
from tasks.render.codes import RenderCode
from tasks.render.workbook.calculation import CellError, Result, calculate, formula_text
from tasks.render.workbook.layout import PlacedTable

Role = Literal["input", "formula", "data", "value"]
"""A value is a result of the run that does not follow an edit, or a formula that rests on one."""
Place = tuple[PlacedTable, int, int]
"""A table, and a row and column of it."""
LONGEST_FORMULA, MOST_TERMS = 8192, 255
TOLERANCE = 1e-9


@dataclass(slots=True)
class SheetCell:
    value: Value
    role: Role
    formula: str = ""
    input: Input | None = None


def shown(value: Value) -> float | str | None:
    """As the sheet holds it."""
    if isinstance(value, str) or math.isfinite(value):
        return value
    return None if math.isnan(value) else "n/a"


def _too_many(term: Term) -> bool:
    return isinstance(term, Call) and (len(term.terms) > MOST_TERMS or any(map(_too_many, term.terms)))


def _sum(rows: Sequence[int], key: str) -> Formula:
    runs = ([row for _, row in run] for _, run in groupby(enumerate(rows), lambda each: each[1] - each[0]))
    return call("SUM", *(here(run[0], key).to(run[-1]) for run in runs))


class Cells:
    """Every cell of `tables`. `faults` has those whose formula failed its check, and which hold a value instead."""

    def __init__(self, tables: Sequence[PlacedTable]) -> None:
        self.named: dict[str, PlacedTable] = {}
        for table in (each for each in tables if each.exhibit.name):
            self.named.setdefault(_full_name(table), table)
        self.faults: dict[Place, Message] = {}
        self._readers: dict[tuple[PlacedTable, range, range], list[Place]] = defaultdict(list)
        self.at = {place: self._cell(place) for table in tables for place in _places(table)}
        self._spread_values()

    def text(self, table: PlacedTable, formula: Term) -> str:
        return "=" + formula_text(formula, partial(self._address, table))

    def result(self, table: PlacedTable, formula: Term) -> Result:
        return calculate(formula, partial(self._read, table))

    def _find(self, table: PlacedTable, ref: Ref) -> tuple[PlacedTable, range, range]:
        """Raises `LookupError` for a cell that the workbook lacks."""
        if ref.exhibit:
            table = self.named.get(f"{table.scope}:{ref.exhibit}") or self.named[ref.exhibit]
        row, column = ref.end or (ref.row, ref.column)
        rows = range(table.line(ref.row), table.line(row) + 1)
        return table, rows, range(table.places[ref.column], table.places[column] + 1)

    def _address(self, table: PlacedTable, ref: Ref) -> str:
        other, rows, columns = self._find(table, ref)
        ends = (xl_rowcol_to_cell(other.first + rows[end], other.starts[columns[end]]) for end in (0, -1))
        return ("" if other.sheet == table.sheet else f"'{other.sheet}'!") + ":".join(dict.fromkeys(ends))

    def _read(self, table: PlacedTable, ref: Ref) -> Result:
        other, rows, columns = self._find(table, ref)
        if len(rows) * len(columns) > 1:
            return other.numbers[rows.start : rows.stop, columns.start : columns.stop]
        return shown(other.values[columns[0]][rows[0]])

    def _source(self, place: Place) -> Source | None:
        table, row, column = place
        exhibit, own = table.exhibit, table.exhibit.columns[column]
        total = row == len(exhibit.rows)
        if (source := exhibit.cells.get((-1 if total else row, own.key))) is not None:
            repeated = isinstance(source, Input) and exhibit.name and self.named[_full_name(table)] is not table
            return Ref(exhibit.name, row, own.key) if repeated else source
        if shown(table.values[column][row]) in (None, "", "n/a"):
            return GIVEN
        if (total and own.total is None) or (row in exhibit.subtotals and own.adds):
            return _sum(exhibit.added_in(row), own.key) if row else GIVEN
        if own.formula:
            formula = on_row(own.formula, row)
            needed = [table.places.get(each.column) for each in references(formula)]
            # A total such as a standard error has a rule of its own, and the parts of its column's formula have none.
            if all(each is not None and not (total and np.isnan(table.numbers[row, each])) for each in needed):
                return formula
        return GIVEN if exhibit.given else None

    def _cell(self, place: Place) -> SheetCell:
        table, row, column = place
        value, source = table.values[column][row], self._source(place)
        if isinstance(source, Input):
            text = "" if source.default is None else self._checked(place, source.default)
            return SheetCell(value, "input", text, source)
        if not isinstance(source, Formula):
            return SheetCell(value, "value" if source is None else "data")
        if text := self._checked(place, source):
            for ref in references(source, disclosed=False):
                self._readers[self._find(table, ref)].append(place)
        return SheetCell(value, "value" if place in self.faults else "formula", text)

    def _checked(self, place: Place, formula: Formula) -> str:
        """The formula's text, or nothing if the cell is to hold its value."""
        table, row, column = place
        wanted = shown(table.values[column][row])
        if unknown := wanted in (None, "n/a"):
            formula = call("IFERROR", formula, wanted or "")
        try:
            text, found = self.text(table, formula), self.result(table, formula)
        except LookupError:
            return "" if unknown else self._fault(place, RenderCode.FORMULA_LACKS_CELL())
        except CellError:
            return self._fault(place, RenderCode.FORMULA_GIVES_ERROR())
        if unknown:  # A spreadsheet takes an empty cell for 0, so what the data leave unknown may stay empty.
            return text if found == (wanted or "") else ""
        if len(text) > LONGEST_FORMULA or _too_many(formula):
            return self._fault(place, RenderCode.FORMULA_TOO_LONG())
        agrees = self._agrees(place, formula, found)
        return text if agrees else self._fault(place, RenderCode.FORMULA_DISAGREES(result=str(found)))

    def _agrees(self, place: Place, formula: Formula, found: Result) -> bool:
        table, row, column = place
        wanted = table.values[column][row]
        if isinstance(wanted, str) or isinstance(found, str | np.ndarray):
            return isinstance(found, str) and found == wanted
        gap = abs((found or 0.0) - wanted)
        if gap <= TOLERANCE * max(abs(wanted), 1e-3):
            return True
        # A difference of large amounts carries their rounding.
        sizes = (self.result(table, call("SUMSQ", each)) for each in references(formula))
        largest = math.sqrt(max((size for size in sizes if isinstance(size, float)), default=0.0))
        return table.exhibit.columns[column].kind in ("amount", "number") and gap <= 1e-12 * largest

    def _fault(self, place: Place, cause: Message) -> str:
        table, row, column = place
        where = {"exhibit": table.heading, "row": table.labels[row], "column": table.exhibit.columns[column].title}
        self.faults[place] = RenderCode.FORMULA_FAULT(**where, cause=cause)
        return ""

    def _spread_values(self) -> None:
        """A formula that reads a fixed value is itself out of date after an edit."""
        ranges: dict[tuple[PlacedTable, int], list[tuple[range, list[Place]]]] = defaultdict(list)
        for (table, rows, columns), readers in self._readers.items():
            for column in columns:
                ranges[table, column].append((rows, readers))
        waiting = [place for place, cell in self.at.items() if cell.role == "value"]
        while waiting:
            table, row, column = waiting.pop()
            for reader in (each for rows, readers in ranges[table, column] if row in rows for each in readers):
                if self.at[reader].role == "formula":
                    self.at[reader].role = "value"
                    waiting.append(reader)

    def of(self, table: PlacedTable) -> Iterator[tuple[int, int, SheetCell]]:
        return ((row, column, self.at[table, row, column]) for _, row, column in _places(table))

    def fault_lines(self) -> list[Message]:
        return list(self.faults.values())


def _full_name(table: PlacedTable) -> str:
    return f"{table.scope}:{table.exhibit.name}" if table.scope else table.exhibit.name


def _places(table: PlacedTable) -> Iterator[Place]:
    return product([table], range(len(table.labels)), range(len(table.exhibit.columns)))
