"""An exhibit as formatted cells, in parts that each fit the width of a page."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from markupsafe import Markup, escape

from tasks.document.formats import figure
from tasks.document.model import Column, Exhibit

PAGE_WIDTH = 112
"""The page, in widths of a digit at the tables' type size, in the widest of the usual fonts."""
_CHARACTER_WIDTHS = dict.fromkeys(",.-il ", 0.55) | {"%": 1.5}
_MARKUP, _BLANKS = re.compile("[<>&'\"]"), re.compile("(?:<td></td>){2,}")
PADDING = 1.4
INDENT = 2
NARROWEST = 55
"""A percentage of the page."""
SMALLEST = 0.86
"""A table shrinks to this share of its type size before it is split."""


@dataclass(slots=True)
class FormattedCell:
    text: str
    style: str = ""


@dataclass(slots=True)
class FormattedRow:
    label: str
    cells: Sequence[FormattedCell]
    style: str = ""
    indent: int = 0


@dataclass(frozen=True)
class TablePart:
    """On a page: `widths` are percentages of the table, label first; `span` of the page; `scale` of the type size."""

    heads: Sequence[FormattedCell]
    numbers: Sequence[str]
    lines: Sequence[FormattedRow]
    widths: Sequence[float] = ()
    span: float = 100
    scale: float = 100


def shade_step(shade: float) -> int:
    """A shade from 0 to 1, as one of five steps."""
    return min(int(shade * 5), 4)


def _formatted(exhibit: Exhibit, place: int, decimals: int) -> list[FormattedCell]:
    column, kinds = exhibit.columns[place], exhibit.row_kinds
    values = column.listed
    style = "text" if column.kind == "text" else ""
    cells = [FormattedCell(figure(v, kinds.get(row, column.kind), decimals), style) for row, v in enumerate(values)]
    if not style and (exhibit.marks or exhibit.shades):
        for row, cell in enumerate(cells):
            shade = exhibit.shades.get((row, place))
            cell.style = exhibit.marks.get((row, place), "") if shade is None else f"shade{shade_step(shade)}"
    return cells


def formatted_lines(exhibit: Exhibit, decimals: int) -> list[FormattedRow]:
    lines, columns = [], [_formatted(exhibit, place, decimals) for place in range(len(exhibit.columns))]
    for row, label in enumerate(exhibit.rows):
        styles = [name for name, rows in (("ruled", exhibit.ruled), ("strong", exhibit.strong)) if row in rows]
        cells = [column[row] for column in columns]
        lines.append(FormattedRow(label, cells, " ".join(styles), exhibit.indents.get(row, 0)))
    if exhibit.total:
        totals = [
            FormattedCell(figure(exhibit.total_of(c), c.kind, decimals), "text" if c.kind == "text" else "")
            for c in exhibit.columns
        ]
        lines.append(FormattedRow(exhibit.total, totals, "ruled strong"))
    return lines


def row_html(line: FormattedRow, *, paged: bool = False) -> Markup:
    """A row's cells, after its label. On a page a run of empty ones is one cell, since each takes time to lay out."""
    texts = [each.text for each in line.cells]
    if _MARKUP.search("".join(texts)):
        texts = list(map(escape, texts))
    html = "".join(
        [
            f'<td class="{cell.style}">{text}</td>' if cell.style else f"<td>{text}</td>"
            for cell, text in zip(line.cells, texts, strict=True)
        ]
    )
    return Markup(_BLANKS.sub(lambda run: f'<td colspan="{run[0].count("/")}"></td>', html) if paged else html)


def _width(text: str) -> float:
    return len(text) + sum([_CHARACTER_WIDTHS[each] - 1 for each in text if each in _CHARACTER_WIDTHS])


def _longest_word(title: str) -> float:
    """A head wraps at spaces and, if it is words, at hyphens."""
    pieces = title.split() if title[:1].isdigit() else title.replace("-", "- ").split()
    return max(map(_width, pieces), default=0) * 1.05


def _least_widths(exhibit: Exhibit, lines: Sequence[FormattedRow]) -> list[float]:
    """The label's, and then each column's. Text can wrap, and figures cannot."""
    longest = max((_width(line.label) + INDENT * line.indent for line in lines), default=0)
    widths = [max(min(_width(exhibit.row_title), 12), _longest_word(exhibit.row_title), min(longest, 14))]
    for place, column in enumerate(exhibit.columns):
        figures = 1.06 * max((_width(line.cells[place].text) for line in lines), default=0)
        widths.append(max(_longest_word(column.title), 13 if column.kind == "text" else figures))
    return [PADDING + width for width in widths]


def _groups(least: Sequence[float]) -> list[range]:
    """The fewest runs of columns, about equal, that each fit beside the row labels."""
    count = len(least) - 1
    for parts in range(1, count):
        size = -(-count // parts)
        groups = [range(start, min(start + size, count)) for start in range(0, count, size)]
        room = PAGE_WIDTH / (SMALLEST if parts == 1 else 1) - least[0]
        if all(sum(least[place + 1] for place in group) <= room for group in groups):
            return groups
    return [range(place, place + 1) for place in range(count)]


def _laid_out(part: TablePart, least: Sequence[float]) -> TablePart:
    """Spare room goes to labels and text, so that they wrap less, and then evens out the columns of figures."""
    texts = [["0" * INDENT * line.indent + line.label for line in part.lines]]
    texts += [[line.cells[place].text for line in part.lines] for place in range(len(part.heads))]
    prose = [True, *(head.style == "text" for head in part.heads)]
    caps = [32 if any(line.indent for line in part.lines) else 26, *(90 if wraps else 0 for wraps in prose[1:])]
    wanted = [
        max(low, PADDING + min(max(map(_width, cells), default=0), cap))
        for low, cells, cap in zip(least, texts, caps, strict=True)
    ]
    spare, asked = max(PAGE_WIDTH - sum(least), 0), sum(wanted) - sum(least)
    widths = [low + (high - low) * min(1, spare / (asked or 1)) for low, high in zip(least, wanted, strict=True)]
    figures = prose.count(False)
    each = min(max(PAGE_WIDTH - sum(widths), 0) / (figures or 1), 6)
    widths = [width + (0 if wraps else each) for width, wraps in zip(widths, prose, strict=True)]
    total = sum(widths)
    span = 100 if any(prose[1:]) or total > 0.85 * PAGE_WIDTH else max(100 * total / PAGE_WIDTH, NARROWEST)
    shares = [100 * width / total for width in widths]
    return replace(part, widths=shares, span=span, scale=100 * min(1, PAGE_WIDTH / total))


def _head(column: Column) -> FormattedCell:
    if column.kind == "text":
        return FormattedCell(column.title, "text")
    return FormattedCell(column.title, "age" if column.title[:1].isdigit() and " " not in column.title else "")


def _part(exhibit: Exhibit, lines: Sequence[FormattedRow], group: range) -> TablePart:
    kept = [FormattedRow(each.label, each.cells[group.start : group.stop], each.style, each.indent) for each in lines]
    return TablePart(
        [_head(exhibit.columns[place]) for place in group],
        [f"({place + 1})" for place in group] if exhibit.numbered else [],
        [line for line in kept if not group.start or any(cell.text for cell in line.cells)],
    )


def table_parts(exhibit: Exhibit, decimals: int, *, paged: bool) -> list[TablePart]:
    """On a screen a table scrolls and stays whole. On a page, the later parts of a triangle drop their empty rows."""
    lines = formatted_lines(exhibit, decimals)
    if not paged:
        return [_part(exhibit, lines, range(len(exhibit.columns)))]
    least = _least_widths(exhibit, lines)
    return [
        _laid_out(_part(exhibit, lines, group), [least[0], *(least[place + 1] for place in group)])
        for group in _groups(least)
    ]
