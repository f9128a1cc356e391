"""What each cell holds. A formula is written only if, on the product's own figures, it gives the product's figure."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import groupby, product
from typing import Literal

import numpy as np

from reserving_core.messages import Message
from tasks.document.formulas import GIVEN, Call, Formula, Input, Ref, Source, Term, call, here, on_row, references
from tasks.render.codes import RenderCode
from tasks.render.workbook.calculation import CellError, Result, calculate, formula_text
from tasks.render.workbook.layout import PlacedTable, TableFigures
from tasks.render.workbook.sheet_xml import cell_name

Role = Literal["input", "formula", "data", "value"]
"""A value is a result of the run that does not follow an edit, or a formula that rests on one."""
Place = tuple[PlacedTable, int, int]
"""A table, and a row and column of it."""
LONGEST_FORMULA, MOST_TERMS = 8192, 255
TOLERANCE = 1e-9


@dataclass(slots=True)
class SheetCell:
    value: float | str | None
    role: Role
    formula: str = ""
    input: Input | None = None


def _too_many(term: Term) -> bool:
    return isinstance(term, Call) and (len(term.terms) > MOST_TERMS or any(map(_too_many, term.terms)))


def _sum(rows: Sequence[int], key: str) -> Formula:
    runs = ([row for _, row in run] for _, run in groupby(enumerate(rows), lambda each: each[1] - each[0]))
    return call("SUM", *(here(run[0], key).to(run[-1]) for run in runs))


@dataclass(slots=True)
class _Target:
    """What a reference stands for. `readers` are the formulas that read it."""

    table: TableFigures
    rows: range
    columns: range
    address: str
    result: Result
    readers: list[Place]


class _Viewpoint:
    """References as the formulas of one table see them. Raises `LookupError` for a cell that the workbook lacks."""

    def __init__(self, table: PlacedTable, named: Mapping[str, TableFigures]) -> None:
        self.table, self.named = table, named
        self.targets: dict[tuple[object, ...], _Target] = {}
        self.last_read: list[_Target] = []
        self._found: dict[Ref, _Target] = {}

    def find(self, ref: Ref) -> _Target:
        key = (ref.exhibit, ref.row, ref.column, ref.end)
        target = self._found[ref] = self.targets.get(key) or self.targets.setdefault(key, self._resolved(ref))
        return target

    def _resolved(self, ref: Ref) -> _Target:
        other: TableFigures = self.table
        if ref.exhibit:
            scope = self.table.scope
            other = (scope and self.named.get(f"{scope}:{ref.exhibit}")) or self.named[ref.exhibit]
        top, left = other.line(ref.row), other.places[ref.column]
        bottom, right = (other.line(ref.end[0]), other.places[ref.end[1]]) if ref.end else (top, left)
        address = cell_name(other.first + top, other.starts[left])
        result: Result
        if (bottom, right) == (top, left):
            result = other.held[left][top]
        elif bottom < top or right < left:
            raise LookupError(ref.end)
        else:
            address += f":{cell_name(other.first + bottom, other.starts[right])}"
            result = other.numbers[top : bottom + 1, left : right + 1]
        if other.sheet != self.table.sheet:
            address = f"'{other.sheet}'!{address}"
        return _Target(other, range(top, bottom + 1), range(left, right + 1), address, result, [])

    def _address(self, ref: Ref) -> str:
        self.last_read.append(target := self.find(ref))
        return target.address

    def read(self, ref: Ref) -> Result:
        return (self._found.get(ref) or self.find(ref)).result

    def text(self, formula: Term) -> str:
        """Empty for a formula that reads another volume, since a link between files is easily broken."""
        self.last_read = []
        text, volume = "=" + formula_text(formula, self._address), self.table.volume
        for each in self.last_read:
            if each.table.volume != volume:
                return ""
        return text


class Cells:
    """Every cell of `tables`, whose formulas may also read the tables that are `outside`.

    `faults` has the cells whose formula failed its check, and which hold a value instead.
    """

    def __init__(self, tables: Sequence[PlacedTable], outside: Iterable[TableFigures] = ()) -> None:
        self.named: dict[str, TableFigures] = {}
        for table in (each for each in (*tables, *outside) if each.name):
            self.named.setdefault(table.name, table)
        self.faults: dict[Place, Message] = {}
        self._views = {table: _Viewpoint(table, self.named) for table in tables}
        self._own = {table: [(place[1], place[2], self._cell(place)) for place in _places(table)] for table in tables}
        self._spread_values()

    @cached_property
    def at(self) -> dict[Place, SheetCell]:
        return {(table, row, column): cell for table, own in self._own.items() for row, column, cell in own}

    def text(self, table: PlacedTable, formula: Term) -> str:
        return self._views[table].text(formula)

    def result(self, table: PlacedTable, formula: Term) -> Result:
        return calculate(formula, self._views[table].read)

    def _source(self, place: Place) -> Source | None:
        table, row, column = place
        exhibit, own = table.exhibit, table.exhibit.columns[column]
        total = row == len(exhibit.rows)
        if (source := exhibit.cells.get((-1 if total else row, own.key))) is not None:
            repeated = isinstance(source, Input) and table.name and self.named[table.name] is not table
            return Ref(exhibit.name, row, own.key) if repeated else source
        if table.held[column][row] in (None, "", "n/a"):
            return GIVEN
        if (total and own.total is None) or (row in exhibit.subtotals and own.adds):
            return _sum(exhibit.added_in(row), own.key) if row else GIVEN
        if own.formula:
            formula = on_row(own.formula, row)
            needed = [table.places.get(key) for key in _keys(own.formula)]
            # A total such as a standard error has a rule of its own, and the parts of its column's formula have none.
            if all(each is not None and not (total and np.isnan(table.numbers[row, each])) for each in needed):
                return formula
        return GIVEN if exhibit.given else None

    def _cell(self, place: Place) -> SheetCell:
        table, row, column = place
        value, source = table.held[column][row], self._source(place)
        if isinstance(source, Input):
            text = "" if source.default is None else self._checked(place, source.default)
            return SheetCell(value, "input", text, source)
        if not isinstance(source, Formula):
            return SheetCell(value, "value" if source is None else "data")
        text, view = self._checked(place, source), self._views[table]
        if text:
            for target in view.last_read:
                target.readers.append(place)
        is_fixed = not text and (place in self.faults or any(t.table.volume != table.volume for t in view.last_read))
        return SheetCell(value, "value" if is_fixed else "formula", text)

    def _checked(self, place: Place, formula: Formula) -> str:
        """The formula's text, or nothing if the cell is to hold its value."""
        table, row, column = place
        wanted = table.held[column][row]
        if unknown := wanted in (None, "n/a"):
            formula = call("IFERROR", formula, wanted or "")
        try:
            view = self._views[table]
            text, found = view.text(formula), calculate(formula, view.read)
        except LookupError:
            return "" if unknown else self._fault(place, RenderCode.FORMULA_LACKS_CELL())
        except CellError:
            return self._fault(place, RenderCode.FORMULA_GIVES_ERROR())
        if unknown:  # A spreadsheet takes an empty cell for 0, so what the data leave unknown may stay empty.
            return text if found == (wanted or "") else ""
        if len(text) > LONGEST_FORMULA or (len(text) > 2 * MOST_TERMS and _too_many(formula)):
            return self._fault(place, RenderCode.FORMULA_TOO_LONG())
        agrees = (isinstance(found, float) and found == wanted) or self._agrees(place, formula, found)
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
        """A formula that reads a fixed value is itself out of date after an edit, unless it discloses that."""
        targets: dict[tuple[TableFigures, int], list[_Target]] = defaultdict(list)
        for target in (each for view in self._views.values() for each in view.targets.values() if each.readers):
            for column in target.columns:
                targets[target.table, column].append(target)
        for table, own in self._own.items():
            table.fixed = {(row, column) for row, column, cell in own if cell.role == "value"}
        waiting = [(table, *each) for table in {table for table, _ in targets} for each in table.fixed]
        while waiting:
            read, row, column = waiting.pop()
            for target in (each for each in targets.get((read, column), ()) if row in each.rows):
                for reader in target.readers:
                    if self.at[reader].role == "formula" and self._rests_on(reader, target):
                        self.at[reader].role = "value"
                        reader[0].fixed.add(reader[1:])
                        waiting.append(reader)

    def _rests_on(self, place: Place, target: _Target) -> bool:
        source, view = self._source(place), self._views[place[0]]
        return isinstance(source, Formula) and any(view.find(r) is target for r in references(source, disclosed=False))

    def of(self, table: PlacedTable) -> list[tuple[int, int, SheetCell]]:
        return self._own[table]

    def fault_lines(self) -> list[Message]:
        return list(self.faults.values())


@cache
def _keys(formula: str) -> list[str]:
    return [each.column for each in references(on_row(formula, 0))]


def _places(table: PlacedTable) -> Iterator[Place]:
    return product([table], range(len(table.labels)), range(len(table.exhibit.columns)))
