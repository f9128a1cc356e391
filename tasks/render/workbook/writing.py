"""A report as an Excel workbook: a sheet for each section, with live formulas wherever its exhibits declare them."""

from collections.abc import Callable, Sequence
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from xlsxwriter import Workbook

from reserving_core.messages import plural
from tasks.document.model import Report
from tasks.render.workbook.cells import Cells
from tasks.render.workbook.drawing import draw_prose, draw_table
from tasks.render.workbook.layout import FIRST_ROW, PlacedTable, Sheet, lay_out
from tasks.render.workbook.page import PROSE_SPAN, Page
from tasks.render.workbook.record import write_record
from tasks.render.workbook.styles import FONT, LEGEND, NOTICE, ROLES, Styles
from tasks.runs.folder import AS_WRITTEN


def _legend(page: Page, top: int) -> tuple[int, int]:
    page.prose(top, "Colours", bold=True)
    for row, (role, (name, meaning)) in enumerate(LEGEND.items(), top + 1):
        page.text(row, 0, name, page.styles(**ROLES[role]))
        page.prose(row, meaning, 1, PROSE_SPAN - 1)
    return top, top + 1 + len(LEGEND)


def _contents(page: Page, sheets: Sequence[Sheet], cells: Cells) -> None:
    entries = [(sheet, table) for sheet in sheets for table in sheet.tables]
    for row, (sheet, table) in enumerate(entries, FIRST_ROW):
        page.text(row, 0, sheet.title)
        place, title = f"internal:'{sheet.name}'!A{table.top + 1}", table.heading.removeprefix("Exhibit ")
        page.sheet.write_url(row, 1, place, string=title)
        page.texts.add(title)
        if any(cell.input for _, _, cell in cells.of(table)):
            page.text(row, PROSE_SPAN - 1, "Has inputs", page.styles(**ROLES["input"]))
    page.finish([(FIRST_ROW, FIRST_ROW + len(entries))], PROSE_SPAN)


def _fault_warnings(cells: Cells) -> list[str]:
    if not (faults := cells.fault_lines()):
        return []
    return [
        f"In the workbook, {plural(len(faults), 'cell')} must hold the run's value in place of a formula, so figures "
        f"that rest on them will not follow an edit. The first is {faults[0]}."
    ]


def _draw(page: Page, sheet: Sheet, cells: Cells, foot: Callable[[Page, int], list[tuple[int, int]]] | None) -> None:
    for item in sheet.items:
        if isinstance(item, PlacedTable):
            draw_table(page, item, cells)
        else:
            draw_prose(page, item)
    blocks = [(item.top, item.end) for item in sheet.items] + (foot(page, sheet.next_row) if foot else [])
    page.finish(blocks, max((table.starts[-1] for table in sheet.tables), default=0))


def write_workbook(report: Report, path: Path) -> list[str]:
    """Returns a warning, which the first sheet shows too, if any formula did not give the report's figure."""
    sheets, packed = lay_out(report), BytesIO()
    tables = [table for sheet in sheets for table in sheet.tables]
    cells = Cells(tables)
    live, warnings = bool(cells.named), _fault_warnings(cells)
    byline = " · ".join(filter(None, (report.stamp.upper(), report.title, report.byline)))

    def foot(page: Page, top: int) -> list[tuple[int, int]]:
        for warning in warnings:
            page.prose(top, warning, **NOTICE)
        return [(top, top + 1)] * len(warnings) + ([_legend(page, top + 2 * len(warnings))] if live else [])

    with Workbook(packed, {"in_memory": True, "default_format_properties": FONT}) as book:
        styles = Styles(book, report.decimals)
        pages = [Page(styles, sheet.name, sheet.title, byline, live=live) for sheet in sheets]
        for page, sheet in zip(pages, sheets, strict=True):
            _draw(page, sheet, cells, foot if sheet is sheets[0] else None)
        pages.append(Page(styles, "Contents", "Contents", byline, live=live))
        _contents(pages[-1], sheets, cells)
        if live:
            write_record(book, tables, cells, (text for page in pages for text in page.texts))
    with ZipFile(packed, "a") as archive:
        archive.comment = AS_WRITTEN
    path.write_bytes(packed.getvalue())
    return warnings
