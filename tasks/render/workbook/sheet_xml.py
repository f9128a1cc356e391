"""A worksheet as the XML of an .xlsx file.

XlsxWriter makes the rest of the file, but can write a sheet only inside the one workbook in one process. A sheet that
is made here stands alone, so it can be made on another core and kept between drafts. The XML follows XlsxWriter's.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache

Area = tuple[int, int, int, int]
"""The first row and column, and the last, counted from 0."""
STYLE = "\0"
"""Stands on each side of a style's key, until the workbook has numbered its styles. No XML can hold it."""
_START = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
)
_UNFIT = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


@cache
def column_name(column: int) -> str:
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def cell_name(row: int, column: int) -> str:
    """
    >>> cell_name(0, 27)
    'AB1'
    """
    return f"{column_name(column)}{row + 1}"


def area_name(area: Area) -> str:
    return ":".join(dict.fromkeys((cell_name(*area[:2]), cell_name(*area[2:]))))


def _escaped(text: str) -> str:
    if "_x" in text or not text.isprintable():
        text = _UNFIT.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _quoted(text: str) -> str:
    return '"' + _escaped(text).replace('"', "&quot;").replace("\n", "&#xA;") + '"'


def _listed(tag: str, items: Sequence[str], counts: Sequence[str] = ("count",)) -> str:
    counted = "".join(f' {each}="{len(items)}"' for each in counts)
    return f"<{tag}{counted}>{''.join(items)}</{tag}>" if items else ""


class SheetXml:
    """A `style` is a key that `Styles` gave. Text is always written as text, and never as a formula."""

    def __init__(self) -> None:
        self.heights: dict[int, float] = {}
        self._cells: dict[int, dict[int, str]] = defaultdict(dict)
        self._merged, self._rules, self._limits, self._links = list[str](), list[str](), list[str](), list[str]()
        self._view, self._widths, self._printing = '<sheetView workbookViewId="0"/>', "", ""

    def _put(self, row: int, column: int, style: str, rest: str) -> None:
        self._cells[row][column] = f'<c r="{column_name(column)}{row + 1}" s="\0{style}\0"{rest}'

    def text(self, row: int, column: int, text: str, style: str) -> None:
        space = ' xml:space="preserve"' if text != text.strip() else ""
        self._put(row, column, style, f' t="inlineStr"><is><t{space}>{_escaped(text)}</t></is></c>' if text else "/>")

    def number(self, row: int, column: int, number: float, style: str) -> None:
        self._put(row, column, style, f"><v>{number:.16G}</v></c>")

    def formula(self, row: int, column: int, text: str, style: str, result: float | str) -> None:
        """`text` starts with =. The `result` is what a reader that does not calculate will show."""
        kind, value = (' t="str"', _escaped(result)) if isinstance(result, str) else ("", repr(result))
        self._put(row, column, style, f"{kind}><f>{_escaped(text[1:])}</f><v>{value}</v></c>")

    def merge(self, row: int, first: int, last: int, style: str) -> None:
        for column in range(first, last + 1):
            self._put(row, column, style, "/>")
        self._merged.append(f'<mergeCell ref="{area_name((row, first, row, last))}"/>')

    def highlight(self, area: Area, condition: str, style: str) -> None:
        rule = f'<cfRule type="expression" dxfId="\0{style}\0" priority="{len(self._rules) + 1}">'
        self._rules.append(
            f'<conditionalFormatting sqref="{area_name(area)}">{rule}'
            f"<formula>{_escaped(condition[1:])}</formula></cfRule></conditionalFormatting>"
        )

    def limit(self, row: int, column: int, low: float, high: float, message: str) -> None:
        self._limits.append(
            '<dataValidation type="decimal" allowBlank="1" showInputMessage="1" showErrorMessage="1" '
            f'error={_quoted(message)} sqref="{cell_name(row, column)}">'
            f"<formula1>{low}</formula1><formula2>{high}</formula2></dataValidation>"
        )

    def link(self, row: int, column: int, place: str, text: str, style: str) -> None:
        self.text(row, column, text, style)
        self._links.append(f'<hyperlink ref="{cell_name(row, column)}" location={_quoted(place)}/>')

    def set_view(self, frozen_rows: int, label_width: int, width: int) -> None:
        """With no gridlines, and the first column and the top rows frozen. Widths are in characters."""
        self._view = (
            f'<sheetView showGridLines="0" workbookViewId="0"><pane xSplit="1" ySplit="{frozen_rows}" '
            f'topLeftCell="B{frozen_rows + 1}" activePane="bottomRight" state="frozen"/>'
            '<selection pane="topRight" activeCell="B1" sqref="B1"/>'
            f'<selection pane="bottomLeft" activeCell="A{frozen_rows + 1}" sqref="A{frozen_rows + 1}"/>'
            '<selection pane="bottomRight"/></sheetView>'
        )
        self._widths = (
            f'<cols><col min="1" max="1" width="{label_width}.7109375" customWidth="1"/>'
            f'<col min="2" max="701" width="{width}.7109375" customWidth="1"/></cols>'
        )

    def set_printing(self, percent: int, breaks: Sequence[int]) -> None:
        """In landscape, with the sheet's name and the page at the foot."""
        marks = [f'<brk id="{row}" max="16383" man="1"/>' for row in breaks[:1023]]  # Excel takes no more.
        self._printing = (
            '<pageMargins left="0.4" right="0.4" top="0.45" bottom="0.65" header="0.3" footer="0.3"/>'
            f'<pageSetup scale="{percent}" orientation="landscape"/>'
            "<headerFooter><oddFooter>&amp;L&amp;A&amp;RPage &amp;P of &amp;N</oddFooter></headerFooter>"
            + _listed("rowBreaks", marks, ("count", "manualBreakCount"))
        )

    def xml(self) -> str:
        rows, right = [], max((max(each) for each in self._cells.values()), default=0)
        for row in sorted(self._cells.keys() | self.heights.keys()):
            height = f' ht="{self.heights[row]:g}" customHeight="1"' if row in self.heights else ""
            cells = self._cells.get(row, {})
            rows.append(f'<row r="{row + 1}"{height}>{"".join([cells[each] for each in sorted(cells)])}</row>')
        return "".join(
            (
                f'{_START}<dimension ref="{area_name((0, 0, max(self._cells, default=0), right))}"/>',
                f'<sheetViews>{self._view}</sheetViews><sheetFormatPr defaultRowHeight="15"/>{self._widths}',
                f"<sheetData>{''.join(rows)}</sheetData>",
                _listed("mergeCells", self._merged),
                *self._rules,
                _listed("dataValidations", self._limits),
                _listed("hyperlinks", self._links, ()),
                f"{self._printing}</worksheet>",
            )
        )
