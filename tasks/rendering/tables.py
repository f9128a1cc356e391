"""An exhibit as formatted cells, in parts that each fit the width of a page."""

from collections.abc import Sequence
from dataclasses import dataclass

from tasks.exhibits.formats import figure
from tasks.exhibits.model import Exhibit

PAGE_WIDTH = 112
"""The page, in widths of a digit at the tables' type size, in the widest of the usual fonts."""
PADDING = 1.4


@dataclass(frozen=True)
class Cell:
    text: str
    style: str = ""


@dataclass(frozen=True)
class Line:
    label: str
    cells: Sequence[Cell]
    style: str = ""


@dataclass(frozen=True)
class Part:
    heads: Sequence[Cell]
    numbers: Sequence[str]
    lines: Sequence[Line]


def shade_step(shade: float) -> int:
    """A shade from 0 to 1, as one of five steps."""
    return min(int(shade * 5), 4)


def formatted_lines(exhibit: Exhibit, decimals: int) -> list[Line]:
    lines = []
    for row, label in enumerate(exhibit.rows):
        cells = []
        for place, column in enumerate(exhibit.columns):
            shade = exhibit.shades.get((row, place))
            style = (
                "text"
                if column.kind == "text"
                else exhibit.marks.get((row, place), "")
                if shade is None
                else f"shade{shade_step(shade)}"
            )
            cells.append(Cell(figure(column.values[row], exhibit.row_kinds.get(row, column.kind), decimals), style))
        styles = [name for name, rows in (("ruled", exhibit.ruled), ("strong", exhibit.strong)) if row in rows]
        lines.append(Line(label, cells, " ".join(styles)))
    if exhibit.total:
        totals = [Cell(figure(exhibit.total_of(column), column.kind, decimals)) for column in exhibit.columns]
        lines.append(Line(exhibit.total, totals, "ruled strong"))
    return lines


def _width(text: str) -> float:
    return sum(0.55 if each in ",.-il " else 1.5 if each == "%" else 1.0 for each in text)


def _head_width(title: str) -> float:
    """A head wraps at spaces and, if it is words, at hyphens."""
    pieces = title.split() if title[:1].isdigit() else title.replace("-", "- ").split()
    return max(map(_width, pieces), default=0) * 1.05


def _groups(exhibit: Exhibit, lines: Sequence[Line]) -> list[range]:
    """The fewest runs of columns, about equal, that each fit beside the row labels. Text wraps, so it is not split."""
    count = len(exhibit.columns)
    widths = [
        PADDING
        + max(
            _head_width(column.title),
            12 if column.kind == "text" else 1.06 * max((_width(line.cells[place].text) for line in lines), default=0),
        )
        for place, column in enumerate(exhibit.columns)
    ]
    room = PAGE_WIDTH - PADDING - min(max((_width(line.label) for line in lines), default=0), 13)
    for parts in range(1, count + 1):
        size = -(-count // parts)
        groups = [range(start, min(start + size, count)) for start in range(0, count, size)]
        if all(sum(widths[place] for place in group) <= room for group in groups):
            return groups
    return [range(place, place + 1) for place in range(count)]


def table_parts(exhibit: Exhibit, decimals: int, *, paged: bool) -> list[Part]:
    """On a screen a table scrolls and stays whole. On a page, the later parts of a triangle drop their empty rows."""
    lines = formatted_lines(exhibit, decimals)
    parts = []
    for group in _groups(exhibit, lines) if paged else [range(len(exhibit.columns))]:
        kept = [Line(line.label, [line.cells[place] for place in group], line.style) for line in lines]
        columns = [exhibit.columns[place] for place in group]
        parts.append(
            Part(
                [
                    Cell(c.title, "text" if c.kind == "text" else "age" if c.title[:1].isdigit() else "")
                    for c in columns
                ],
                [f"({place + 1})" for place in group] if exhibit.numbered else [],
                [line for line in kept if not group.start or any(cell.text for cell in line.cells)],
            )
        )
    return parts
