"""Our own worksheet XML, against XlsxWriter's, which Excel is known to open."""

import io
import re
import zipfile
from pathlib import Path
from xml.etree.ElementTree import canonicalize

import openpyxl
import pytest
from xlsxwriter import Workbook

from tasks.editing.sheets import open_workbook
from tasks.render.workbook.package import write_package
from tasks.render.workbook.page import DrawnSheet
from tasks.render.workbook.sheet_xml import SheetXml
from tasks.render.workbook.styles import Styles

TEXTS = ["plain", " a & <b> ", "=1+1", "bell \x07", "_x0041_", "two\nlines \U0001f697"]


def ours(path):
    sheet, styles = SheetXml(), Styles(0)
    bold = styles(bold=True)
    sheet.set_view(3, 28, 13)
    for row, text in enumerate(TEXTS):
        sheet.text(row, 0, text, bold)
    sheet.number(6, 0, 1234.5, bold)
    sheet.formula(6, 1, '=IF(A7>1,"a&b","")', bold, "a&b")
    sheet.formula(6, 2, "=A7*2", bold, 2469.0)
    sheet.merge(7, 0, 2, bold)
    sheet.link(8, 0, "'One'!A1", "link", bold)
    sheet.heights[8] = 27
    sheet.highlight((6, 0, 6, 1), "=A7<5", styles.overlay(italic=True))
    sheet.limit(6, 0, 0, 1e15, 'Enter "one"')
    sheet.set_printing(80, [5])
    write_package([DrawnSheet("One", sheet.xml(), styles)], path)
    return path


def theirs():
    # With constant memory it writes text in its cell, as we do.
    with Workbook(packed := io.BytesIO(), {"constant_memory": True}) as book:
        sheet, bold = book.add_worksheet("One"), book.add_format({"bold": True})
        sheet.hide_gridlines(2)
        sheet.freeze_panes(3, 1)
        sheet.set_column(0, 0, 28)
        sheet.set_column(1, 700, 13)
        for row, text in enumerate(TEXTS):
            sheet.write_string(row, 0, text, bold)
        sheet.write_number(6, 0, 1234.5, bold)
        sheet.write_formula(6, 1, '=IF(A7>1,"a&b","")', bold, "a&b")
        sheet.write_formula(6, 2, "=A7*2", bold, 2469.0)
        sheet.merge_range(7, 0, 7, 2, "", bold)
        sheet.set_row(8, 27)
        sheet.write_url(8, 0, "internal:'One'!A1", bold, "link")
        rule = {"type": "formula", "criteria": "=A7<5", "format": book.add_format({"italic": True})}
        sheet.conditional_format(6, 0, 6, 1, rule)
        limits = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1e15}
        sheet.data_validation(6, 0, 6, 0, limits | {"error_message": 'Enter "one"'})
        sheet.set_landscape()
        sheet.set_margins(0.4, 0.4, 0.45, 0.65)
        sheet.set_print_scale(80)
        sheet.set_footer("&L&A&RPage &P of &N")
        sheet.set_h_pagebreaks([5])
    return packed


def test_a_sheet_is_what_xlsxwriter_would_write(tmp_path):
    def sheet(file):
        text = zipfile.ZipFile(file).read("xl/worksheets/sheet1.xml").decode()
        return canonicalize(text, exclude_attrs={"tabSelected", "display", "spans"}).replace("><", ">\n<")

    assert sheet(ours(tmp_path / "a.xlsx")) == sheet(theirs())


def test_styles_are_numbered_across_sheets_that_were_made_apart(tmp_path):
    sheets = []
    for name, looks in (("One", ["bold", "italic"]), ("Two", ["italic", "bold"])):
        sheet, styles = SheetXml(), Styles(0)
        for row, look in enumerate(looks):
            sheet.text(row, 0, look, styles(**{look: True}))
        sheets.append(DrawnSheet(name, sheet.xml(), styles))
    write_package(sheets, tmp_path / "a.xlsx")
    cells = [row[0] for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet.iter_rows()]
    assert [(each.value, each.font.b, each.font.i) for each in cells] == [
        ("bold", True, False), ("italic", False, True), ("italic", False, True), ("bold", True, False),
    ]  # fmt: skip


def test_a_record_in_the_released_form_still_opens():
    (path,) = (Path(__file__).parents[3] / "stored_runs" / "format_2").glob("runs/*-study-*/exhibits.xlsx")
    tables = open_workbook(path).record.tables
    assert any(re.search("factors/paid$", each.name) and any(c.setting for c in each.cells) for each in tables)
