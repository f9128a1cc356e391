"""The exhibit model. Every figure is worked out before it gets here, and renderers only format."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Literal

import numpy as np

from reserving_core.arrays import Array
from tasks.document.formulas import Formula, Source

Kind = Literal["amount", "factor", "percent", "number", "count", "text"]
"""An amount adds up in a total. A number is written like one, but does not add."""
Mark = Literal["excluded", "older", "picked"]
Value = float | str
Style = Literal["line", "points", "hollow", "bars", "histogram", "ranges", "whiskers", "reference", "steps"]
Sources = Mapping[str, Source | Callable[[int], Source | None]]
"""By column key: one source for every row, or a function from the row to its source."""


@dataclass(frozen=True, eq=False)
class Column:
    """`formula` is arithmetic on other columns, such as `{paid} + {case}`. A NaN shows as an empty cell.

    Amounts and counts are summed in the total row. Any other column shows `total`.
    """

    key: str
    title: str
    values: Sequence[Value] | Array
    kind: Kind = "amount"
    formula: str = ""
    note: str = ""
    total: Value | None = None

    @property
    def adds(self) -> bool:
        return self.kind in ("amount", "count")

    @property
    def listed(self) -> Sequence[Value]:
        """The values as Python's own, which are quicker to take one at a time than an array's."""
        return self.values.tolist() if isinstance(self.values, np.ndarray) else self.values

    @property
    def is_empty(self) -> bool:
        return all(value == "" or value != value for value in self.values)


@dataclass(frozen=True, eq=False)
class Exhibit:
    """A table. `marks` and `shades` (0 to 1) are keyed by row and column; `row_kinds` overrides the columns' kind.

    Rows in `ruled` have a line above them, and rows in `strong` are bold. `total` labels a row of totals.
    `subtotals` gives, for each row that is one, the rows that it adds; the total leaves it out. `indents` is by row.

    The fields from `name` on are for the workbook alone. Other exhibits refer to this one by its `name`. `cells` says,
    by row and column key, where a figure comes from; one with no source is a fixed value, or with `given` is data.
    `notices` are formulas that give a warning or no text. `in_workbook` are drawn in this exhibit's place.
    """

    title: str
    row_title: str
    rows: Sequence[str]
    columns: Sequence[Column]
    subtitle: str = ""
    total: str = ""
    notes: Sequence[str] = ()
    numbered: bool = True
    marks: Mapping[tuple[int, int], Mark] = field(default_factory=dict)
    shades: Mapping[tuple[int, int], float] = field(default_factory=dict)
    row_kinds: Mapping[int, Kind] = field(default_factory=dict)
    ruled: Sequence[int] = ()
    strong: Sequence[int] = ()
    subtotals: Mapping[int, Sequence[int]] = field(default_factory=dict)
    indents: Mapping[int, int] = field(default_factory=dict)
    number: str = ""
    name: str = ""
    cells: Mapping[tuple[int, str], Source] = field(default_factory=dict)
    given: bool = False
    notices: Sequence[Formula | str] = ()
    in_workbook: Sequence["Exhibit"] = ()

    def linked(self, name: str, sources: Sources) -> "Exhibit":
        """Named, and with a source for each row of some columns. A key that is no column is passed over."""
        cells = dict(self.cells)
        for key in (column.key for column in self.columns if column.key in sources):
            each = sources[key]
            for row in range(len(self.rows)):
                if (source := each(row) if callable(each) else each) is not None:
                    cells[row, key] = source
        return replace(self, name=name, cells=cells)

    @property
    def workbook_tables(self) -> Sequence["Exhibit"]:
        return self.in_workbook or [self]

    def with_workings(self, *workings: "Exhibit") -> "Exhibit":
        """Followed, in the workbook, by further exhibits that its formulas need."""
        return replace(self, in_workbook=[*self.workbook_tables, *workings]) if workings else self

    def known(self) -> "Exhibit":
        """Without the columns that the data leave wholly empty."""
        return self.without(*(column.key for column in self.columns if column.is_empty))

    def without(self, *keys: str) -> "Exhibit":
        kept = [place for place, column in enumerate(self.columns) if column.key not in keys]
        marks = {(row, kept.index(place)): mark for (row, place), mark in self.marks.items() if place in kept}
        return replace(self, columns=[self.columns[place] for place in kept], marks=marks)

    def total_of(self, column: Column) -> Value:
        if column.total is not None:
            return column.total
        if not column.adds:
            return np.nan
        return float(np.delete(np.asarray(column.values, dtype=float), list(self.subtotals)).sum())

    def added_in(self, row: int) -> Sequence[int]:
        """The rows that a subtotal adds, or, for the row after the last, those that the total does."""
        return self.subtotals.get(row) or [each for each in range(row) if each not in self.subtotals]

    def formula_notes(self) -> list[str]:
        """Such as `(5) = (3) x (4)`. A formula that needs a column which is not shown is left out."""
        numbers = {column.key: f"({place})" for place, column in enumerate(self.columns, 1)}

        def numbered(text: str) -> str:
            return re.sub(r"\{([^}]+)\}", lambda found: numbers.get(found[1], found[0]), text)

        formulas = [(column, numbered(column.formula).replace("*", "x")) for column in self.columns]
        notes = [f"{numbers[column.key]} = {text}" for column, text in formulas if text and "{" not in text]
        return notes + [f"{numbers[column.key]} {numbered(column.note)}" for column in self.columns if column.note]


@dataclass(frozen=True, eq=False)
class Series:
    """With the style `ranges`, each value has a `low` and a `high`. With `histogram`, `x` has the bins' edges.

    With `steps`, which is drawn sideways, each value is a bar that starts at its `low` and has one of `labels`.
    """

    label: str
    x: Sequence[float] | Array
    y: Sequence[float] | Array
    style: Style = "line"
    low: Sequence[float] | Array = ()
    high: Sequence[float] | Array = ()
    strong: bool = False
    labels: Sequence[str] = ()


@dataclass(frozen=True)
class Rule:
    """A labelled line across a chart, at a place on x. A `minor` one gives way to the others' labels."""

    label: str
    at: float
    style: Literal["plain", "minor", "highlighted"] = "plain"


@dataclass(frozen=True, eq=False)
class Chart:
    """`categories` label the places 0, 1, ... of x. `sideways` puts x downward."""

    title: str
    series: Sequence[Series]
    x_title: str = ""
    y_title: str = ""
    categories: Sequence[str] = ()
    x_kind: Kind = "amount"
    y_kind: Kind = "amount"
    rules: Sequence[Rule] = ()
    sideways: bool = False
    log: Literal["", "y", "xy"] = ""
    half: bool = False
    note: str = ""
    subtitle: str = ""


@dataclass(frozen=True)
class Text:
    """Paragraphs, or with `style` set to `list`, a list. `open` marks what a report still lacks.

    The style `html` is the renderer's own, for blocks that it has already drawn.
    """

    lines: Sequence[str]
    title: str = ""
    style: Literal["lead", "plain", "list", "small", "open", "markdown", "html"] = "plain"


Block = Exhibit | Chart | Text


@dataclass(frozen=True, eq=False)
class Section:
    """In a report of two studies, a section's `scope` keeps the names of one apart, as in `gross:summary`.

    One that is `of_outcomes` is about their distribution, and not about the estimate. A child with a `sheet`
    is a chapter, and in the workbook has a sheet of that name. The `role` says whom it is for: a `summary` also stands
    alone, `workings` follow the report, and an `appendix` follows those. One with a `volume` is in files of its own.

    A section with a `builder` has no contents until it is `built`, so that another process can do that work. Its
    formulas may read, besides its own exhibits, only those whose names start with one of `reads`. Those must be in a
    section that `lends`.
    """

    title: str
    blocks: Sequence[Block] = ()
    children: Sequence["Section"] = ()
    number: str = ""
    scope: str = ""
    of_outcomes: bool = False
    sheet: str = ""
    role: Literal["summary", "report", "workings", "appendix"] = "report"
    volume: int = 0
    builder: Callable[[], "Section"] | None = None
    reads: tuple[str, ...] = ()
    lends: bool = False

    def built(self) -> "Section":
        if self.builder is None:
            return self
        made = self.builder()
        return _numbered(replace(self, blocks=made.blocks, children=made.children, builder=None), self.number)

    def without_workings(self) -> "Section":
        return replace(self, children=[each.without_workings() for each in self.children if each.role != "workings"])

    def workings(self) -> "Section":
        """What `without_workings` leaves out, under the same headings."""
        children = [each if each.role == "workings" else each.workings() for each in self.children]
        kept = [each for each in children if any(each.walk())]
        return replace(self, blocks=(), children=kept, number=f"W{self.number}", role="workings")

    def walk(self) -> Iterator[Block]:
        yield from self.blocks
        for child in self.children:
            yield from child.walk()

    def folded(self) -> Exhibit:
        """Its first exhibit. The workbook alone shows the others."""
        first, *others = (each for b in self.walk() if isinstance(b, Exhibit) for each in b.workbook_tables)
        return first.with_workings(*others)


@dataclass(frozen=True, eq=False)
class Report:
    """The first section is page one. Amounts show `decimals` places. `stamp` marks a report that is not final."""

    title: str
    byline: str
    sections: Sequence[Section]
    decimals: int = 0
    stamp: str = ""

    def built(self) -> "Report":
        return replace(self, sections=[each.built() for each in self.sections])

    def exhibits(self) -> list[Exhibit]:
        return [block for section in self.sections for block in section.walk() if isinstance(block, Exhibit)]

    def charts(self) -> list[Chart]:
        return list(dict.fromkeys(b for section in self.sections for b in section.walk() if isinstance(b, Chart)))


def _numbered(top: Section, label: str) -> Section:
    own, workings = (map(f"{start}{label}.{{}}".format, count(1)) for start in ("", "W"))

    def number(section: Section, label: str, counter: Iterator[str]) -> Section:
        counter = workings if section.role == "workings" else counter
        blocks = [replace(b, number=next(counter)) if isinstance(b, Exhibit) else b for b in section.blocks]
        filled = [child for child in section.children if any(child.walk())]
        children = [number(child, f"{label}-{n}", counter) for n, child in enumerate(filled, 1)]
        return replace(section, blocks=blocks, children=children, number=label)

    return number(top, label, own)


def numbered_sections(sections: Sequence[Section]) -> list[Section]:
    """Number the sections 1, 2, ..., the exhibits of each 1.1, 1.2, ..., and its workings W1.1, .... Empty ones go."""
    kept = [section for section in sections if section.builder or any(section.walk())]
    return [_numbered(each, str(n)) for n, each in enumerate(kept, 1)]


def listing(
    title: str, headers: Sequence[str], rows: Sequence[Sequence[str]], notes: Sequence[str] = (), *, given: bool = False
) -> Exhibit:
    """A table of text. One that is `given` stays true whatever is edited in the workbook."""
    columns = [Column(name, name, [row[place] for row in rows], "text") for place, name in enumerate(headers) if place]
    return Exhibit(
        title, headers[0], [row[0] for row in rows], columns, notes=notes, numbered=False, given=given
    ).known()
