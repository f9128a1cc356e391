"""A report as an Excel workbook: a sheet for each section, with live formulas wherever its exhibits declare them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from reserving_core.messages import Message
from tasks.document.model import Report
from tasks.render.codes import RenderCode
from tasks.render.workbook.cells import Cells
from tasks.render.workbook.drawing import draw_prose, draw_table
from tasks.render.workbook.layout import FIRST_ROW, PlacedTable, Sheet, TableFigures, lay_out
from tasks.render.workbook.package import write_package
from tasks.render.workbook.page import PROSE_SPAN, DrawnSheet, Page
from tasks.render.workbook.record import SheetRecord, record_sheet, sheet_record
from tasks.render.workbook.styles import LEGEND, LINK, NOTICE, ROLES


@dataclass(frozen=True)
class ContentsEntry:
    sheet_title: str
    title: str
    place: str
    has_inputs: bool


@dataclass(frozen=True)
class WrittenSheet:
    """A sheet, with what the rest of its workbook needs of it. `tables` are those that others can refer to."""

    section: int
    drawn: DrawnSheet
    record: SheetRecord | None
    entries: list[ContentsEntry]
    tables: list[TableFigures]
    faults: list[Message]


def _legend(page: Page, top: int) -> tuple[int, int]:
    page.prose(top, "Colours", bold=True)
    for row, (role, (name, meaning)) in enumerate(LEGEND.items(), top + 1):
        page.text(row, 0, name, page.styles(**ROLES[role]))
        page.prose(row, meaning, 1, PROSE_SPAN - 1)
    return top, top + 1 + len(LEGEND)


def _page(report: Report, name: str, heading: str, *, live: bool) -> Page:
    byline = " · ".join(filter(None, (report.stamp.upper(), report.title, report.byline)))
    return Page(name, heading, byline, report.decimals, live=live)


def _written(report: Report, sheet: Sheet, cells: Cells) -> WrittenSheet:
    page = _page(report, sheet.name, sheet.title, live=bool(cells.named))
    for item in sheet.items:
        if isinstance(item, PlacedTable):
            draw_table(page, item, cells)
        else:
            draw_prose(page, item)
    blocks, top = [(item.top, item.end) for item in sheet.items], sheet.next_row
    faults = [fault for place, fault in cells.faults.items() if place[0].sheet == sheet.name]
    for warning in _warnings(faults):
        page.prose(top, warning, **NOTICE)
        blocks.append((top, top + 1))
        top += 2
    if page.live and sheet.name.startswith("1 "):
        blocks.append(_legend(page, top))
    drawn = page.finish(blocks, max((table.starts[-1] for table in sheet.tables), default=0))
    entries = [
        ContentsEntry(sheet.title, t.title, f"'{sheet.name}'!A{t.top + 1}", any(c.input for _, _, c in cells.of(t)))
        for t in sheet.tables
    ]
    record = sheet_record(sheet.tables, cells, page.texts) if page.live else None
    return WrittenSheet(sheet.section, drawn, record, entries, [t.figures() for t in sheet.tables if t.name], faults)


def written_sheets(report: Report, outside: Iterable[TableFigures] = ()) -> list[WrittenSheet]:
    """Of some sections of a report, whose formulas may also read the tables that are `outside` them."""
    sheets = lay_out(report)
    cells = Cells([table for sheet in sheets for table in sheet.tables], outside)
    return [_written(report, sheet, cells) for sheet in sheets]


def _warnings(faults: Sequence[Message]) -> list[Message]:
    return [RenderCode.FORMULAS_HELD_AS_VALUES(count=len(faults), first=faults[0])] if faults else []


def _contents(page: Page, entries: Sequence[ContentsEntry], *, legend: bool) -> DrawnSheet:
    blocks = [(FIRST_ROW, FIRST_ROW + len(entries))]
    for row, entry in enumerate(entries, FIRST_ROW):
        page.text(row, 0, entry.sheet_title, page.styles())
        page.sheet.link(row, 1, entry.place, entry.title, page.styles(**LINK))
        page.texts.add(entry.title)
        if entry.has_inputs:
            page.text(row, PROSE_SPAN - 1, "Has inputs", page.styles(**ROLES["input"]))
    if legend:
        blocks.append(_legend(page, blocks[0][1] + 1))
    return page.finish(blocks, PROSE_SPAN)


def join_sheets(report: Report, sheets: Iterable[WrittenSheet], path: Path) -> list[Message]:
    """Returns a warning, which the sheet at fault shows too, if any formula did not give the report's figure."""
    sheets = sorted(sheets, key=lambda each: each.section)
    records = [each.record for each in sheets if each.record]
    page = _page(report, "Contents", "Contents", live=bool(records))
    entries = [entry for each in sheets for entry in each.entries]
    drawn = [*(each.drawn for each in sheets), _contents(page, entries, legend=page.live and sheets[0].section > 1)]
    if records:
        drawn.append(record_sheet([*records, sheet_record([], Cells([]), page.texts)]))
    write_package(drawn, path)
    return _warnings([fault for each in sheets for fault in each.faults])


def write_workbook(report: Report, path: Path) -> list[Message]:
    return join_sheets(report, written_sheets(report), path)
