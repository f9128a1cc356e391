"""One worksheet: its text, its row heights and its printing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tasks.render.workbook.layout import FIRST_ROW
from tasks.render.workbook.sheet_xml import Area, SheetXml
from tasks.render.workbook.styles import GREY, INK, NOTICE, STALE, Look, Styles

WIDTH, LABEL_WIDTH = 13, 28
PROSE_SPAN = 9
LINE = 13.5
EDITED = "Edited"
"""The workbook's name for the number of exhibits that differ from the run."""
_BANNER = (
    "EDITED since the run. Figures that are struck out are now out of date. To keep your edits, run reserve picks, and "
    "then run the study again."
)
_PAPER = (680, 505)
"""In points: what Letter and A4 both leave inside the margins, less room for a font that runs wide."""
_SMALLEST_PRINT = 0.45
_MOST_LINES = 30
"""A row is at most 409 points high."""


@dataclass(frozen=True)
class DrawnSheet:
    """A finished sheet. `printed` is the last row and column to print, and `styles` has the keys that `xml` uses."""

    name: str
    xml: str
    styles: Styles
    printed: tuple[int, int] | None = None


class Page:
    def __init__(self, name: str, heading: str, byline: str, decimals: int, *, live: bool) -> None:
        self.name, self.styles, self.live, self.sheet = name, Styles(decimals), live, SheetXml()
        self.lines: dict[int, int] = {}
        self.texts: set[str] = set()
        self.sheet.set_view(FIRST_ROW, LABEL_WIDTH, WIDTH)
        self.text(0, 0, heading, self.styles(bold=True, font_size=14, font_color=INK))
        self.text(1, 0, byline, self.styles(font_color=GREY))
        if live:
            self.sheet.formula(2, 0, f'=IF({EDITED}>0,"{_BANNER}","")', self.styles(**NOTICE), "")

    def text(self, row: int, column: int, text: str, style: str) -> None:
        self.texts.add(text)
        self.sheet.text(row, column, text, style)

    def grow(self, row: int, lines: int) -> None:
        self.lines[row] = min(max(lines, self.lines.get(row, 1)), _MOST_LINES)

    def prose(
        self, row: int, text: str, column: int = 0, span: int = PROSE_SPAN, formula: str = "", **look: Any
    ) -> None:
        """Wrapped text across several columns. Excel does not work out the height of that."""
        style = self.styles(text_wrap=True, **look)
        self.sheet.merge(row, column, column + span - 1, style)
        if formula:
            self.sheet.formula(row, column, formula, style, text)
        else:
            self.text(row, column, text, style)
        self.make_room(row, text, column, span)

    def make_room(self, row: int, text: str, column: int = 0, span: int = PROSE_SPAN) -> None:
        self.grow(row, math.ceil(len(text) / (span * WIDTH + (0 if column else LABEL_WIDTH - WIDTH)) * 1.05))

    def highlight(self, area: Area, condition: str, look: Look) -> None:
        self.sheet.highlight(area, condition, self.styles.overlay(**look))

    def strike_when_edited(self, area: Area) -> None:
        if self.live:
            self.highlight(area, '=$A$3<>""', STALE)

    def finish(self, blocks: Sequence[tuple[int, int]], columns: int) -> DrawnSheet:
        """Set the heights, and print so that none of `blocks`, a first row and an end, is split if it fits a page."""
        columns, end = max(columns, PROSE_SPAN), blocks[-1][1] if blocks else FIRST_ROW
        self.sheet.heights = {row: LINE * self.lines.get(row, 1) for row in range(end)} | {0: LINE + 6}
        # A set scale, since Excel drops page breaks from a sheet that it is asked to fit.
        width = 0.75 * (7 * LABEL_WIDTH + 5 + (columns - 1) * (7 * WIDTH + 5))
        scale = max(min(math.floor(100 * _PAPER[0] / width) / 100, 1.0), _SMALLEST_PRINT)
        breaks = self._breaks(blocks, int(_PAPER[1] / scale / LINE) - FIRST_ROW - 1)
        self.sheet.set_printing(round(100 * scale), breaks)
        return DrawnSheet(self.name, self.sheet.xml(), self.styles, (end - 1, columns - 1))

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
