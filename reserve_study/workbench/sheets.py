"""Tables whose cells can be typed in or clicked. Each starts as an exhibit, or is built from the same formats."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from tasks.document.formats import figure
from tasks.document.model import Column, Exhibit, Kind, Value
from tasks.render.tables import formatted_lines

Entry = dict[str, Any]
"""The fields of a `CellEntry`."""


def as_json(value: Entry | Sequence[Entry]) -> str:
    return json.dumps(value, separators=(",", ":"))


_FORMULA_GAP = "\N{EM SPACE}" * 2
"""A dot between two formulas would read as a product."""


@dataclass(slots=True)
class ShownCell:
    """`value` is the unrounded figure, for the clipboard and for editing.

    Text that is typed in it completes its `entry`. With `entries`, it is a button that sends them. `data` has further
    attributes for the scripts.
    """

    text: str = ""
    style: str = ""
    value: str = ""
    entry: Entry | None = None
    entries: Sequence[Entry] = ()
    label: str = ""
    pressed: bool | None = None
    hint: str = ""
    href: str = ""
    data: dict[str, str] = field(default_factory=dict)

    def styled(self, style: str) -> "ShownCell":
        self.style = f"{self.style} {style}".strip()
        return self


@dataclass(slots=True)
class SheetRow:
    head: ShownCell
    cells: list[ShownCell]
    style: str = ""


@dataclass
class InputSheet:
    """The `foot` stays in view while the rows scroll. `spans` are headings over several columns, with their widths."""

    title: str
    row_title: str
    heads: list[ShownCell]
    rows: list[SheetRow]
    subtitle: str = ""
    foot: list[SheetRow] = field(default_factory=list)
    notes: Sequence[str] = ()
    spans: Sequence[tuple[str, int]] = ()
    name: str = ""
    style: str = ""


def unrounded(value: Value, kind: Kind) -> str:
    if isinstance(value, str) or not math.isfinite(value):
        return ""
    return f"{value * 100:.12g}%" if kind == "percent" else f"{value:.15g}"


def number_cell(value: Value, kind: Kind = "amount", decimals: int = 0, style: str = "") -> ShownCell:
    return ShownCell(figure(value, kind, decimals), style, unrounded(value, kind))


def text_cell(text: str, style: str = "") -> ShownCell:
    return ShownCell(text, f"text {style}".strip())


def signed(value: float, decimals: int) -> str:
    """
    >>> signed(1200, 0), signed(-3, 1), signed(0.2, 0)
    ('+1,200', '-3.0', '0')
    """
    text = figure(value, decimals=decimals)
    return f"+{text}" if value > 0 and text != figure(0, decimals=decimals) else text


def _head_style(column: Column) -> str:
    """A span of ages, such as 12-15, must not break at its hyphen."""
    if column.kind == "text":
        return "text"
    return "" if " " in column.title else "name"


def exhibit_sheet(exhibit: Exhibit, decimals: int) -> InputSheet:
    """With the report's own text in every cell."""
    rows, size = [], len(exhibit.rows)
    for row, line in enumerate(formatted_lines(exhibit, decimals)):
        values = [each.values[row] if row < size else exhibit.total_of(each) for each in exhibit.columns]
        kinds = [exhibit.row_kinds.get(row, each.kind) for each in exhibit.columns]
        cells = [ShownCell(c.text, c.style, unrounded(v, k)) for c, v, k in zip(line.cells, values, kinds, strict=True)]
        rows.append(SheetRow(ShownCell(line.label, f"indent{min(line.indent, 3)}"), cells, line.style))
    formulas = exhibit.formula_notes()
    heads = [
        ShownCell(each.title, _head_style(each), data={"number": f"({place})"} if formulas else {})
        for place, each in enumerate(exhibit.columns, 1)
    ]
    notes = [*([_FORMULA_GAP.join(formulas)] if formulas else []), *exhibit.notes]
    return InputSheet(exhibit.title, exhibit.row_title, heads, rows[:size], exhibit.subtitle, rows[size:], notes)
