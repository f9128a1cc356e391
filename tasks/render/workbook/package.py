"""Join finished sheets into an .xlsx file. XlsxWriter makes all of it but the sheets' own XML."""

import re
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from tasks.render.workbook.layout import FIRST_ROW
from tasks.render.workbook.page import EDITED, DrawnSheet
from tasks.render.workbook.record import RECORD
from tasks.render.workbook.sheet_xml import STYLE
from tasks.render.workbook.styles import FONT, Look
from tasks.runs.folder import AS_WRITTEN

_LookKey = tuple[tuple[str, object], ...]


def _key(look: Look) -> _LookKey:
    return tuple(sorted(look.items()))


def _frame(sheets: Sequence[DrawnSheet], looks: Sequence[_LookKey], overlays: Sequence[_LookKey]) -> BytesIO:
    """A workbook of empty sheets. The first uses each style in turn, which makes XlsxWriter number them."""
    from xlsxwriter import Workbook  # Late, so that a draft with no workbook does not wait for it.

    with Workbook(packed := BytesIO(), {"in_memory": True, "default_format_properties": FONT}) as book:
        for sheet in sheets:
            empty = book.add_worksheet(sheet.name)
            if sheet.printed:
                empty.repeat_rows(0, FIRST_ROW - 1)
                empty.repeat_columns(0)
                empty.print_area(0, 0, *sheet.printed)
            if sheet.name == RECORD:
                empty.hide()
                book.define_name(EDITED, f"={RECORD}!$C$1")
        first = book.worksheets()[0]
        for row, look in enumerate(looks):
            first.write_blank(row, 0, None, book.add_format(dict(look)))
        for row, look in enumerate(overlays):
            rule = {"type": "formula", "criteria": "=TRUE", "format": book.add_format(dict(look))}
            first.conditional_format(row, 0, row, 0, rule)
    return packed


def write_package(sheets: Sequence[DrawnSheet], path: Path) -> None:
    looks = list(dict.fromkeys(_key(look) for each in sheets for look in each.styles.looks.values()))
    overlays = list(dict.fromkeys(_key(look) for each in sheets for look in each.styles.overlays.values()))
    own = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(sheets, 1)}
    with ZipFile(_frame(sheets, looks, overlays)) as frame, ZipFile(path, "w") as archive:
        numbered = frame.read("xl/worksheets/sheet1.xml").decode()
        of_look = dict(zip(looks, re.findall(r'<c r="A\d+" s="(\d+)"', numbered), strict=True))
        of_overlay = dict(zip(overlays, re.findall(r'dxfId="(\d+)"', numbered), strict=True))
        for name in frame.namelist():
            content = frame.read(name)
            if sheet := own.get(name):
                numbers = {key: of_look[_key(look)] for key, look in sheet.styles.looks.items()}
                numbers |= {key: of_overlay[_key(look)] for key, look in sheet.styles.overlays.items()}
                parts = sheet.xml.split(STYLE)
                parts[1::2] = map(numbers.__getitem__, parts[1::2])
                content = "".join(parts).encode()
            archive.writestr(ZipInfo(name), content, ZIP_DEFLATED, 1)
        archive.comment = AS_WRITTEN
