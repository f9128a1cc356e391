"""One worksheet: its text, its row heights and its printing. Text is always written as text, never as a formula."""

import math
from collections.abc import Sequence
from typing import Any

from tasks.render.workbook.layout import FIRST_ROW
from tasks.render.workbook.styles import GREY, INK, NOTICE, STALE, Styles

WIDTH, LABEL_WIDTH = 13, 28
PROSE_SPAN = 9
LINE = 13.5
EDITED = "Edited"
"""The workbook's name for the number of exhibits that differ from the run."""
_BANNER = "EDITED since the run. What is struck out has not followed. To keep the edit, run reserve picks, and rerun."
_PAPER = (680, 505)
"""In points: what Letter and A4 both leave inside the margins, less room for a font that runs wide."""
_SMALLEST_PRINT = 0.45
_MOST_LINES = 30
"""A row is at most 409 points high."""


class Page:
    def __init__(self, styles: Styles, name: str, heading: str, byline: str, *, live: bool) -> None:
        self.styles, self.live, self.sheet = styles, live, styles.book.add_worksheet(name)
        self.lines: dict[int, int] = {}
        self.texts: set[str] = set()
        self.sheet.hide_gridlines(2)
        self.sheet.set_column(0, 0, LABEL_WIDTH)
        self.sheet.set_column(1, 700, WIDTH)
        self.sheet.freeze_panes(FIRST_ROW, 1)
        self.text(0, 0, heading, styles(bold=True, font_size=14, font_color=INK))
        self.text(1, 0, byline, styles(font_color=GREY))
        if live:
            self.formula(2, 0, f'=IF({EDITED}>0,"{_BANNER}","")', styles(**NOTICE), "")

    def text(self, row: int, column: int, text: str, style: Any = None) -> None:
        self.texts.add(text)
        self.sheet.write_string(row, column, text, style)

    def formula(self, row: int, column: int, text: str, style: Any, result: float | str) -> None:
        self.sheet.write_formula(row, column, text, style, result)

    def grow(self, row: int, lines: int) -> None:
        self.lines[row] = min(max(lines, self.lines.get(row, 1)), _MOST_LINES)

    def prose(
        self, row: int, text: str, column: int = 0, span: int = PROSE_SPAN, formula: str = "", **look: Any
    ) -> None:
        """Wrapped text across several columns. Excel does not work out the height of that."""
        style = self.styles(text_wrap=True, **look)
        self.sheet.merge_range(row, column, row, column + span - 1, "", style)
        if formula:
            self.formula(row, column, formula, style, text)
        else:
            self.text(row, column, text, style)
        self.make_room(row, text, column, span)

    def make_room(self, row: int, text: str, column: int = 0, span: int = PROSE_SPAN) -> None:
        self.grow(row, math.ceil(len(text) / (span * WIDTH + (0 if column else LABEL_WIDTH - WIDTH)) * 1.05))

    def highlight(self, area: tuple[int, int, int, int], condition: str, look: dict[str, Any]) -> None:
        rule = {"type": "formula", "criteria": condition, "format": self.styles(**look)}
        self.sheet.conditional_format(*area, rule)

    def strike_when_edited(self, area: tuple[int, int, int, int]) -> None:
        if self.live:
            self.highlight(area, '=$A$3<>""', STALE)

    def finish(self, blocks: Sequence[tuple[int, int]], columns: int) -> None:
        """Set the heights, and print so that none of `blocks`, a first row and an end, is split if it fits a page."""
        columns, end = max(columns, PROSE_SPAN), blocks[-1][1] if blocks else FIRST_ROW
        self.sheet.set_row(0, LINE + 6)
        for row in range(1, end):
            self.sheet.set_row(row, LINE * self.lines.get(row, 1))
        # A set scale, since Excel drops page breaks from a sheet that it is asked to fit.
        width = 0.75 * (7 * LABEL_WIDTH + 5 + (columns - 1) * (7 * WIDTH + 5))
        scale = max(min(math.floor(100 * _PAPER[0] / width) / 100, 1.0), _SMALLEST_PRINT)
        self.sheet.set_landscape()
        self.sheet.set_margins(0.4, 0.4, 0.45, 0.65)
        self.sheet.set_print_scale(round(100 * scale))
        self.sheet.set_footer("&L&A&RPage &P of &N")
        self.sheet.repeat_rows(0, FIRST_ROW - 1)
        self.sheet.repeat_columns(0)
        self.sheet.print_area(0, 0, end - 1, columns - 1)
        self.sheet.set_h_pagebreaks(self._breaks(blocks, int(_PAPER[1] / scale / LINE) - FIRST_ROW - 1))

    def _breaks(self, blocks: Sequence[tuple[int, int]], room: int) -> list[int]:
        breaks, used = list[int](), 0
        for top, end in blocks:
            heights = [self.lines.get(row, 1) for row in range(top, end)]
            if used and used + sum(heights) > room:
                breaks, used = [*breaks, top], 0
            for row, height in enumerate(heights, top):
                if used and used + height > room:
                    breaks, used = [*breaks, row], 0
                used += height
            used += 1
        return breaks
