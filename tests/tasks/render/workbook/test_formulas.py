"""How declared links become cells, and what happens to one that is wrong."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import reserve_study
from tasks.document.formulas import GIVEN, TOTAL, Input, Ref, call, here
from tasks.document.model import Column, Exhibit, Report, Section, Text, numbered_sections
from tasks.render.codes import RenderCode
from tasks.render.workbook.calculation import formula_text
from tasks.render.workbook.cells import Cells
from tasks.render.workbook.layout import lay_out
from tasks.render.workbook.writing import write_workbook
from tasks.reports.study.report import study_report
from tasks.runs.manifest import new_manifest
from tests.messages import says
from tests.spreadsheets import figures, find, texts
from tests.workbook_cases import STUDIES, write_study

COLUMNS = [
    Column("paid", "Paid", [100.0, 200.0]),
    Column("factor", "Factor", [1.5, 2.0], "factor"),
    Column("ultimate", "Ultimate", [150.0, 400.0], formula="{paid} * {factor}"),
]
BASE = Exhibit("Base", "Year", ["2023", "2024"], COLUMNS, total="Total").linked(
    "base", {"paid": GIVEN, "factor": Input()}
)


def reader(value, source, title="Reader"):
    return Exhibit(title, "Item", ["All"], [Column("value", "Value", [value])]).linked(title, {"value": source})


@pytest.fixture
def written(tmp_path):
    def written(*sections):
        warnings = write_workbook(Report("Test", "", numbered_sections(sections)), tmp_path / "a.xlsx")
        return openpyxl.load_workbook(tmp_path / "a.xlsx"), figures(tmp_path / "a.xlsx"), warnings

    return written


def report_of(path):
    result = reserve_study.study(path)
    return study_report(result, new_manifest("study", result.book.calendar.valuation, seed=0, inputs={}, flow_run=None))


def test_formulas_reach_across_sheets_and_carry_their_results(written):
    typed, shown, warnings = written(
        Section("One", [reader(550, Ref("base", TOTAL, "ultimate"))]), Section("Two", [BASE])
    )
    places = [
        ("One", "Reader", "All", "Value"),
        ("Two", "Base", "Total", "Ultimate"),
        ("Two", "Base", 2024, "Ultimate"),
    ]
    assert [find(typed, *place).value for place in places] == ["='2 Two'!D9", "=SUM(D7:D8)", "=B8*C8"]
    assert ([find(shown, *place).value for place in places], warnings) == ([550, 550, 400], [])
    colours = [find(typed, "Two", "Base", 2023, head).font.color for head in ("Paid", "Factor")]
    assert ([each.rgb for each in colours], typed["2 Two"].freeze_panes) == (["FF1B6B3A", "FF0000FF"], "B4")


@pytest.mark.parametrize(
    ("source", "code", "shown"),
    [
        (Ref("base", 0, "ultimate") + 0.001, RenderCode.FORMULA_DISAGREES, {"result": "150.001"}),
        (Ref("base", 0, "ultimate") / 0, RenderCode.FORMULA_GIVES_ERROR, {}),
        (Ref("base", 5, "ultimate"), RenderCode.FORMULA_LACKS_CELL, {}),
        (call("SUM", 150, *[0] * 255), RenderCode.FORMULA_TOO_LONG, {}),
    ],
)
def test_a_formula_that_is_wrong_is_never_written(written, source, code, shown):
    typed, _, (warning,) = written(Section("One", [reader(150, source), BASE]))
    assert find(typed, "One", "Reader", "All", "Value").value == 150
    assert says(warning, code, **shown)
    assert warning in texts(typed, "1 One")


def test_what_rests_on_a_fixed_value_is_one_too():
    fitted, reading = reader(3, lambda _: None, "Fitted"), reader(6, Ref("Fitted", 0, "value") * 2)
    (sheet,) = lay_out(Report("", "", numbered_sections([Section("One", [fitted, reading, BASE])])))
    cells = Cells(sheet.tables)
    assert [cells.at[table, 0, len(table.heads) - 1].role for table in sheet.tables] == ["value", "value", "formula"]


def test_a_scope_keeps_two_studies_apart(written):
    gross = replace(BASE, columns=[Column("paid", "Paid", [7.0, 8.0])])
    typed, _, warnings = written(
        Section("Net", [BASE, reader(7, Ref("gross:base", 0, "paid"))]),
        Section("Gross", [gross, reader(8, Ref("base", 1, "paid"))], scope="gross"),
    )
    found = [find(typed, sheet, "Reader", "All", "Value").value for sheet in ("Net", "Gross")]
    assert (found, warnings) == (["='2 Gross'!B7", "=B8"], [])


def test_brackets_follow_the_spreadsheets_rules():
    a, b = here(0, "a"), here(0, "b")
    formulas = [a - (b - 1), (a + b) * 2, a / (b * 2), -(a**2), a ** (b**2), np.float64(-2) ** a, a * b + 1e-7]
    written = [formula_text(each, lambda ref: ref.column) for each in formulas]
    assert written == ["a-(b-1)", "(a+b)*2", "a/(b*2)", "0-a^2", "a^(b^2)", "(-2)^a", "a*b+1E-07"]


@pytest.mark.parametrize("text", ["=1+1", "+1+1", "-1+1", "@SUM(1)", "{=1+1}", '")&EXEC("'])
def test_text_stays_text_wherever_it_stands(written, text):
    columns = [Column("a", text, [text], "text"), Column("b", text, [text], "number")]
    table = Exhibit(text, text, [text], columns, text, notes=[text], numbered=False, name="a", notices=[text])
    typed, shown, _ = written(Section(text, [table, Text([text], text), Text([text], style="lead")]))
    cells = [cell for row in typed.worksheets[0].iter_rows() for cell in row if cell.value == text]
    assert [cell.data_type for cell in cells] == ["s"] * 12
    lead = typed.worksheets[0].cell(cells[-1].row + 2, 1)
    assert lead.value.endswith(',"' + text.replace('"', '""') + '")')
    assert shown.worksheets[0][lead.coordinate].value == text


def test_no_page_break_falls_inside_an_exhibit_that_fits_a_page(written):
    def table(size):
        return Exhibit("Long", "Row", list(map(str, range(size))), [Column("a", "A", np.ones(size))], total="Total")

    sheet = written(Section("One", [table(size) for size in (20, 20, 2, 20, 20)]))[0]["1 One"]
    after_breaks = [sheet.cell(each.id + 1, 1).value for each in sheet.row_breaks.brk]
    assert after_breaks == [f"Exhibit 1.{number}  Long" for number in (2, 4, 5)]


@pytest.mark.parametrize("name", STUDIES)
def test_every_formula_of_a_study_gives_the_products_figure(tmp_path, name):
    tables = [table for sheet in lay_out(report_of(write_study(tmp_path, name))) for table in sheet.tables]
    cells = Cells(tables)
    assert cells.fault_lines() == []
    summary = cells.named["summary"]
    assert {cells.at[summary, row, summary.places["reserve"]].role for row in range(len(summary.labels))} == {"formula"}


def test_the_summary_names_a_weighted_method_that_is_a_value(study_file, tmp_path):
    path = study_file("draws: 200\nsegments: {home: {weights: [{methods: {odp: 0.5, chain_ladder: 0.5}}]}}")
    write_workbook(report_of(path), tmp_path / "a.xlsx")
    words = texts(figures(tmp_path / "a.xlsx"), "1 Summary")
    assert "Home: there is weight on 'ODP bootstrap, paid', whose ultimates are values from the run" in words
    assert "Auto: there is weight" not in words
