"""A report as an Excel workbook: a sheet for each section. Text is always written as text, never as a formula."""

import math
import re
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from tasks.exhibits.formats import places
from tasks.exhibits.model import Exhibit, Kind, Report, Section, Text, Value
from tasks.rendering.tables import shade_step

_INK = "#173A5E"
_SHADES = ("#FFFFFF", "#E8EFF6", "#CDDDEC", "#ABC6DF", "#86ACD0")
_MARKS: dict[str, dict[str, Any]] = {
    "excluded": {"font_strikeout": True, "font_color": "#A4400A"},
    "older": {"italic": True, "font_color": "#6B7580"},
    "picked": {"border": 1, "bold": True},
}
_TEXT_SPAN = 4
"""Columns that a cell of prose spans."""
_WIDTH, _LABEL_WIDTH = 13, 28


@dataclass
class _Writer:
    book: Any
    decimals: int
    formats: dict[object, Any] = field(default_factory=dict)

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self.formats:
            self.formats[key] = self.book.add_format({"valign": "top"} | properties)
        return self.formats[key]

    def number_format(self, kind: Kind) -> str:
        digits = "." + "0" * places(kind, self.decimals) if places(kind, self.decimals) else ""
        return f"0{digits}%" if kind == "percent" else f"#,##0{digits}"

    def cell(self, sheet: Any, row: int, column: int, value: Value, kind: Kind, **look: Any) -> None:
        if isinstance(value, str):
            sheet.write_string(row, column, value, self.style(**look))
        elif math.isfinite(value):
            sheet.write_number(row, column, value, self.style(num_format=self.number_format(kind), **look))
        elif math.isinf(value):
            sheet.write_string(row, column, "n/a", self.style(align="right", **look))
        elif look:
            sheet.write_blank(row, column, None, self.style(**look))

    def prose(self, sheet: Any, row: int, column: int, text: str, span: int, **look: Any) -> int:
        """Wrapped text across several columns. Returns its number of lines, which Excel does not work out."""
        style = self.style(text_wrap=True, **look)
        sheet.merge_range(row, column, row, column + span - 1, "", style)
        sheet.write_string(row, column, text, style)
        return math.ceil(len(text) / (span * _WIDTH + (0 if column else _LABEL_WIDTH - _WIDTH)) * 1.05) or 1

    def paragraphs(self, sheet: Any, row: int, lines: list[str], **look: Any) -> int:
        for offset, line in enumerate(lines):
            sheet.set_row(row + offset, 15 * self.prose(sheet, row + offset, 0, line, 9, **look))
        return row + len(lines)

    def exhibit(self, sheet: Any, row: int, exhibit: Exhibit) -> int:
        sheet.write_string(row, 0, f"Exhibit {exhibit.number}  {exhibit.title}", self.style(bold=True, font_color=_INK))
        sheet.write_string(row + 1, 0, exhibit.subtitle, self.style(font_color="#5B6672"))
        spans = [_TEXT_SPAN if column.kind == "text" else 1 for column in exhibit.columns]
        starts = [1 + sum(spans[:place]) for place in range(len(spans))]
        head = {"bold": True, "text_wrap": True, "valign": "bottom", "bg_color": _INK, "font_color": "#FFFFFF"}
        sheet.write_string(row + 2, 0, exhibit.row_title, self.style(**head))
        for place, (column, start) in enumerate(zip(exhibit.columns, starts, strict=True), 1):
            title = f"{column.title}\n({place})" if exhibit.numbered else column.title
            for offset in range(spans[place - 1]):
                align = "left" if column.kind == "text" else "right"
                sheet.write_string(row + 2, start + offset, "" if offset else title, self.style(align=align, **head))
        longest = max((len(column.title) for column in exhibit.columns), default=0)
        sheet.set_row(row + 2, 15 * (math.ceil(longest / (_WIDTH - 2)) + exhibit.numbered or 1))
        row += 3
        for line in range(len(exhibit.rows)):
            self._line(sheet, row + line, line, exhibit, starts)
        row += len(exhibit.rows)
        if exhibit.total:
            self.cell(sheet, row, 0, exhibit.total, "text", bold=True, top=1)
            for column, start in zip(exhibit.columns, starts, strict=True):
                self.cell(sheet, row, start, exhibit.total_of(column), column.kind, bold=True, top=1)
            row += 1
        return self.paragraphs(
            sheet, row, [*exhibit.formula_notes(), *exhibit.notes], font_color="#5B6672", font_size=9
        )

    def _line(self, sheet: Any, row: int, line: int, exhibit: Exhibit, starts: list[int]) -> None:
        base = ({"top": 1} if line in exhibit.ruled else {}) | ({"bold": True} if line in exhibit.strong else {})
        self.cell(sheet, row, 0, exhibit.rows[line], "text", text_wrap=True, **base)
        height = math.ceil(len(exhibit.rows[line]) / _LABEL_WIDTH)
        for place, (column, start) in enumerate(zip(exhibit.columns, starts, strict=True)):
            look = base | _MARKS.get(exhibit.marks.get((line, place), ""), {})
            if (shade := exhibit.shades.get((line, place))) is not None:
                look["bg_color"] = _SHADES[shade_step(shade)]
            if column.kind == "text":
                height = max(height, self.prose(sheet, row, start, str(column.values[line]), _TEXT_SPAN, **look))
            else:
                self.cell(sheet, row, start, column.values[line], exhibit.row_kinds.get(line, column.kind), **look)
        if height > 1:
            sheet.set_row(row, 15 * height)


def _sheet(writer: _Writer, name: str, heading: str, report: Report) -> Any:
    sheet = writer.book.add_worksheet(name)
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, _LABEL_WIDTH)
    sheet.set_column(1, 700, _WIDTH)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&L&A&RPage &P of &N")
    sheet.freeze_panes(2, 1)
    sheet.write_string(0, 0, heading, writer.style(bold=True, font_size=14, font_color=_INK))
    sheet.write_string(
        1,
        0,
        " · ".join(filter(None, (report.stamp.upper(), report.title, report.byline))),
        writer.style(font_color="#5B6672"),
    )
    return sheet


def sheet_name(section: Section) -> str:
    """Within Excel's rules. The section's number makes it unique."""
    return re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", f"{section.number} {section.title}")[:31].strip()


def write_workbook(report: Report, path: Path) -> None:
    packed = BytesIO()
    with Workbook(packed, {"in_memory": True}) as book:
        writer, index = _Writer(book, report.decimals), []
        for section in report.sections:
            sheet, row = _sheet(writer, sheet_name(section), section.title, report), 3
            for block in section.walk():
                if isinstance(block, Exhibit):
                    index.append((section, block, row))
                    row = writer.exhibit(sheet, row, block) + 1
                elif isinstance(block, Text):
                    row = writer.paragraphs(sheet, row, [block.title], bold=True) if block.title else row
                    row = writer.paragraphs(sheet, row, list(block.lines)) + 1
        contents = _sheet(writer, "Contents", "Contents", report)
        for line, (section, exhibit, row) in enumerate(index, 3):
            contents.write_string(line, 0, section.title)
            contents.write_url(
                line, 1, f"internal:'{sheet_name(section)}'!A{row + 1}", string=f"{exhibit.number}  {exhibit.title}"
            )
    path.write_bytes(packed.getvalue())
