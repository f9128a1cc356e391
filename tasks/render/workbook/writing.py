"""A report as an Excel workbook: a sheet for each section, with live formulas wherever its exhibits declare them."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from xlsxwriter import Workbook

from reserving_core.messages import Message
from tasks.document.model import Report
from tasks.render.codes import RenderCode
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
        page.sheet.write_url(row, 1, f"internal:'{sheet.name}'!A{table.top + 1}", string=table.title)
        page.texts.add(table.title)
        if any(cell.input for _, _, cell in cells.of(table)):
            page.text(row, PROSE_SPAN - 1, "Has inputs", page.styles(**ROLES["input"]))
    page.finish([(FIRST_ROW, FIRST_ROW + len(entries))], PROSE_SPAN)


def _draw(page: Page, sheet: Sheet, cells: Cells, warnings: Sequence[Message], *, legend: bool) -> None:
    for item in sheet.items:
        if isinstance(item, PlacedTable):
            draw_table(page, item, cells)
        else:
            draw_prose(page, item)
    blocks, top = [(item.top, item.end) for item in sheet.items], sheet.next_row
    for warning in warnings:
        page.prose(top, warning, **NOTICE)
        blocks.append((top, top + 1))
        top += 2
    if legend:
        blocks.append(_legend(page, top))
    page.finish(blocks, max((table.starts[-1] for table in sheet.tables), default=0))


def write_workbook(report: Report, path: Path) -> list[Message]:
    """Returns a warning, which the first sheet shows too, if any formula did not give the report's figure."""
    sheets, packed = lay_out(report), BytesIO()
    tables = [table for sheet in sheets for table in sheet.tables]
    cells = Cells(tables)
    live, faults = bool(cells.named), cells.fault_lines()
    warnings = [RenderCode.FORMULAS_HELD_AS_VALUES(count=len(faults), first=faults[0])] if faults else []
    byline = " · ".join(filter(None, (report.stamp.upper(), report.title, report.byline)))
    with Workbook(packed, {"in_memory": True, "default_format_properties": FONT}) as book:
        styles = Styles(book, report.decimals)
        pages = [Page(styles, sheet.name, sheet.title, byline, live=live) for sheet in sheets]
        for page, sheet in zip(pages, sheets, strict=True):
            first = sheet is sheets[0]
            _draw(page, sheet, cells, warnings if first else [], legend=first and live)
        pages.append(Page(styles, "Contents", "Contents", byline, live=live))
        _contents(pages[-1], sheets, cells)
        if live:
            write_record(book, tables, cells, (text for page in pages for text in page.texts))
    with ZipFile(packed, "a") as archive:
        archive.comment = AS_WRITTEN
    path.write_bytes(packed.getvalue())
    return warnings
