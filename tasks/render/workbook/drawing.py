"""Draw exhibits and prose on a page."""

import math
import re
from itertools import groupby

from tasks.document.formulas import Call, Formula, Input, Term
from tasks.render.tables import shade_step
from tasks.render.workbook.calculation import formula_text
from tasks.render.workbook.cells import LONGEST_FORMULA, Cells, Role
from tasks.render.workbook.layout import TEXT_SPAN, PlacedTable, Prose
from tasks.render.workbook.page import EDITED, LABEL_WIDTH, WIDTH, Page
from tasks.render.workbook.sheet_xml import cell_name
from tasks.render.workbook.styles import CHANGED, GREY, HEAD, INK, MARKS, NOTE, NOTICE, ROLES, SHADES, Look

VALUES_NOTE = (
    "Figures in purple are values from the run, such as simulated or fitted results, and do not follow an edit."
)
_WITHDRAWN = "The workbook has been edited, so the run's conclusion is withdrawn. The tables have the new figures."


def draw_prose(page: Page, prose: Prose) -> None:
    text = prose.text
    if text.title:
        page.prose(prose.top, text.title, bold=True)
    for row, line in enumerate(text.lines, prose.top + bool(text.title)):
        if page.live and text.style == "lead" and len(line) < LONGEST_FORMULA / 2:
            page.prose(row, line, formula=f'=IF({EDITED}>0,"{_WITHDRAWN}",{formula_text(line, str)})')
        else:
            page.prose(row, line)
            page.strike_when_edited((row, 0, row, 0))


def draw_table(page: Page, table: PlacedTable, cells: Cells) -> None:
    _heads(page, table)
    for row, label in enumerate(table.labels):
        indent: Look = {"indent": depth} if (depth := table.exhibit.indents.get(row)) else {}
        style = page.styles(text_wrap=True, **_row_look(table, row), **indent)
        page.text(table.first + row, 0, label, style)
        page.grow(table.first + row, math.ceil((len(label) + 2 * (depth or 0)) / LABEL_WIDTH))
    _figures(page, table, cells)
    fixed = sorted((column, row) for row, column in table.fixed)
    for (column, _), run in groupby(enumerate(fixed), lambda each: (each[1][0], each[1][1] - each[0])):
        rows = [table.first + row for _, (_, row) in run]
        page.strike_when_edited((rows[0], table.starts[column], rows[-1], table.starts[column]))
    _foot(page, table, cells, fixed=any(not isinstance(table.values[column][row], str) for column, row in fixed))


def _heads(page: Page, table: PlacedTable) -> None:
    styles, exhibit, row = page.styles, table.exhibit, table.first - 1
    page.text(table.top, 0, table.heading, styles(bold=True, font_color=INK))
    page.text(table.top + 1, 0, exhibit.subtitle, styles(font_color=GREY))
    page.text(row, 0, exhibit.row_title, styles(**HEAD))
    for place, (column, head) in enumerate(zip(exhibit.columns, table.heads, strict=True)):
        look: Look = {"align": "left"} if column.kind == "text" else {"align": "right", "left": 1, "left_color": GREY}
        style = styles(**look, **HEAD)
        for each in range(table.starts[place], table.starts[place + 1]):
            page.text(row, each, head if each == table.starts[place] else "", style)
        page.grow(row, math.ceil(len(column.title) / (WIDTH - 3)) + exhibit.numbered)


def _row_look(table: PlacedTable, row: int) -> Look:
    exhibit, total = table.exhibit, row == len(table.exhibit.rows)
    ruled = {"top": 1} if total or row in exhibit.ruled else {}
    return ruled | ({"bold": True} if total or row in exhibit.strong else {})


def _cell_look(table: PlacedTable, line: int, place: int, role: Role | None) -> Look:
    exhibit = table.exhibit
    look = _row_look(table, line) | (ROLES[role] if role else {}) | MARKS.get(exhibit.marks.get((line, place), ""), {})
    if (shade := exhibit.shades.get((line, place))) is not None:
        look["bg_color"] = SHADES[shade_step(shade)]
    return look


def _figures(page: Page, table: PlacedTable, cells: Cells) -> None:
    exhibit, sheet, styles = table.exhibit, page.sheet, dict[object, str]()
    odd_rows, is_marked = {len(exhibit.rows), *exhibit.ruled, *exhibit.strong}, bool(exhibit.marks or exhibit.shades)
    for line, place, cell in cells.of(table):
        row, column, value, kind = (
            table.first + line,
            table.starts[place],
            cell.value,
            exhibit.columns[place].kind,
        )
        role = cell.role if page.live and (cell.input or isinstance(value, float)) else None
        if kind == "text":
            look = _cell_look(table, line, place, role)
            page.prose(row, str(value or ""), column, TEXT_SPAN, cell.formula, **look)
            continue
        kind, odd = exhibit.row_kinds.get(line, kind), None
        if is_marked or line in odd_rows:
            at = (line, place)
            shade = shade_step(exhibit.shades[at]) if at in exhibit.shades else None
            odd = (line if line in odd_rows else None, exhibit.marks.get(at), shade)
        if value is None and not (role or cell.formula or odd not in (None, (None, None, None))):
            continue
        if (style := styles.get(key := (kind, role, odd))) is None:
            look = _cell_look(table, line, place, role)
            style = styles[key] = page.styles(num_format=page.styles.number_format(kind), align="right", **look)
        if cell.formula:
            sheet.formula(row, column, cell.formula, style, "" if value is None else value)
        elif isinstance(value, float):
            sheet.number(row, column, value, style)
        else:
            page.text(row, column, value or "", style)
        if cell.input:
            _limit_input(page, row, column, cell.input, value if isinstance(value, float) else 0.0)


def _limit_input(page: Page, row: int, column: int, limits: Input, as_run: float) -> None:
    moved = f"=ABS(N({cell_name(row, column)})-({as_run:.15G}))>{1e-9 * (abs(as_run) + 1):G}"
    page.highlight((row, column, row, column), moved, CHANGED)
    page.sheet.limit(row, column, limits.low, limits.high, f"Enter a number from {limits.low:g} to {limits.high:g}.")


def _longest_text(term: Term) -> str:
    if isinstance(term, Call):
        return max(map(_longest_text, term.terms), key=len, default="")
    return term if isinstance(term, str) else ""


def _foot(page: Page, table: PlacedTable, cells: Cells, *, fixed: bool) -> None:
    for row, notice in enumerate(table.exhibit.notices, table.after):
        try:
            text = cells.text(table, notice) if isinstance(notice, Formula) else ""
            words = str(cells.result(table, notice))
        except LookupError:  # The cells that would decide are not in this workbook, so the warning stands.
            text, words = "", _longest_text(notice)
        page.prose(row, words, formula=text, **NOTICE)
        page.make_room(row, _longest_text(notice) if text else words)
    for row, note in enumerate(table.notes, table.after + len(table.exhibit.notices)):
        page.prose(row, note, **NOTE)
        if fixed and note in table.exhibit.notes and re.search(r"\d[.,]\d", note):
            page.strike_when_edited((row, 0, row, 0))
    if fixed and page.live:
        page.prose(table.end - 1, VALUES_NOTE, **NOTE | ROLES["value"])
