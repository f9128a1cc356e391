"""The demo's report, and awkward ones, in all three formats."""

import re
from datetime import date
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pypdf
import pytest
from pytest import approx

import reserve_study
from reserving_core.calendar import Calendar
from reserving_core.registry.table import METHODS
from tasks.document.formats import figure
from tasks.document.model import Column, Exhibit, Report, Section, numbered_sections
from tasks.editing.starter import write_demo
from tasks.render.html import HtmlRenderer
from tasks.render.outputs import render_report
from tasks.reports.study.report import study_report
from tasks.reports.study.triangles import data_triangle
from tasks.runs.manifest import new_manifest
from tests.exhibit_checks import assert_adds_up
from tests.generated import long_frame, random_experience


def report_of(path):
    result = reserve_study.study(path)
    return result, study_report(
        result, new_manifest("study", result.book.calendar.valuation, seed=0, inputs={}, flow_run=None)
    )


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    result, report = report_of(write_demo(folder, "study"))
    render_report(report, folder, pdf=False)
    return result, report, folder


def exhibit(report, section, title):
    found = next(each for each in report.sections if each.title == section)
    return next(block for block in found.walk() if getattr(block, "columns", None) and block.title == title)


@pytest.mark.slow
def test_every_exhibit_of_the_demo_adds_up(demo):
    assert assert_adds_up(demo[1]) > 80


@pytest.mark.parametrize(
    "calendar", [None, Calendar(date(2018, 1, 1), 6, tuple(range(3, 67, 3)), date(2023, 6, 30), 12, 3)]
)
@pytest.mark.slow
def test_every_exhibit_of_every_method_adds_up(write, tmp_path, calendar):
    long_frame(random_experience(1, calendar)).to_csv(tmp_path / "losses.csv", index=False)
    _, report = report_of(
        write("study.yaml", f"data: {{file: losses.csv}}\ndraws: 200\ndefaults: {{methods: {list(METHODS)}}}")
    )
    assert assert_adds_up(report) > 25


def test_the_totals_agree_across_exhibits(demo):
    result, report, _ = demo
    places = [
        ("Summary", "Unpaid by segment, against carried", "reserve"),
        ("Results", "Results by segment", "unpaid"),
        ("Results", "Results by accident year", "unpaid"),
        ("Results", "Unpaid by method", "selected"),
    ]
    for section, title, key in places:
        table = exhibit(report, section, title)
        assert table.total_of(next(each for each in table.columns if each.key == key)) == approx(
            result.totals["unpaid"]
        )
    assert result.totals["carried"] == 16_128_592  # Incurred less paid, summed from the database.


def test_exclusions_picks_and_reasons_are_shown(demo):
    table = exhibit(demo[1], "Other liability", "Reported link ratios and selected factors")
    assert table.marks == {(0, 0): "excluded", (table.rows.index("Selected"), 8): "picked"}
    assert "At 3.088 it is far above every later year." in (demo[2] / "report.html").read_text("utf-8")


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.ids, self.links = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.ids += [value for name, value in attributes if name == "id"]
        self.links += [value for name, value in attributes if name in ("href", "src", "xlink:href")]


def test_the_html_is_one_offline_file_with_working_links(demo):
    page = Page((demo[2] / "report.html").read_text("utf-8"))
    assert {link.removeprefix("#") for link in page.links} <= set(page.ids)
    assert len(page.ids) == len(set(page.ids))
    assert page.tags.count("svg") > 10
    assert page.tags.count("table") == len(demo[1].exhibits())


def test_the_workbook_holds_unrounded_numbers(demo):
    sheet = openpyxl.load_workbook(demo[2] / "exhibits.xlsx", data_only=True)["1 Summary"]
    total = next(row for row in sheet.iter_rows() if row[0].value == "Total")
    assert (total[3].value, total[3].number_format) == (approx(demo[0].totals["unpaid"], rel=1e-12), "#,##0")


def test_users_text_stays_text(write, tmp_path):
    name = "=1+1 <script>$x$</script> {{7*7}}/[a]"
    long_frame(random_experience(1, name=name), random_experience(2, name="b")).to_csv(
        tmp_path / "losses.csv", index=False
    )
    yaml = (
        "title: '=cmd() <img src=x>'\ndata: {file: losses.csv, credit: '@SUM(1)'}\ndefaults: {cape_cod: {reason: "
        "'{=1+1}'}}"
    )
    render_report(report_of(write("study.yaml", yaml))[1], tmp_path, pdf=False)
    assert not {"script", "img"} & set(Page((tmp_path / "report.html").read_text("utf-8")).tags)
    cells = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "exhibits.xlsx")
        for row in sheet.iter_rows()
        for cell in row
    ]
    assert {name, "{=1+1}", "@SUM(1)"} <= {cell.value for cell in cells if cell.data_type == "s"}
    formulas = [cell.value for cell in cells if cell.data_type == "f"]
    assert not [each for each in formulas if each.startswith(("=1+1", "=cmd"))]


@pytest.mark.slow
def test_the_pdf_has_its_answer_on_page_one_then_contents(study_file, tmp_path):
    result, report = report_of(study_file())
    render_report(report, tmp_path, pdf=True)
    pages = [page.extract_text() for page in pypdf.PdfReader(tmp_path / "report.pdf").pages]
    assert figure(result.totals["unpaid"]) in pages[0]
    start = int(re.search(r"3\s*Auto[ .]*(\d+)", "\n".join(pages[1:3]))[1])
    assert "Exhibit 3.1" in pages[start - 1]
    assert f"Page {len(pages)} of {len(pages)}" in pages[-1]


def test_a_table_that_runs_over_has_its_title_and_units_on_every_page(tmp_path):
    table = Exhibit("Long list", "Row", [f"r{n}" for n in range(150)], [Column("a", "Paid", range(150))], "In dollars")
    render_report(Report("Long", "", numbered_sections([Section("Data", [table])])), tmp_path, pdf=True)
    pages = [page.extract_text() for page in pypdf.PdfReader(tmp_path / "report.pdf").pages]
    assert len(pages) > 2
    assert [(page.count("Long list"), page.count("In dollars")) for page in pages] == [(1, 1)] * len(pages)


@pytest.mark.parametrize("font", ["Arial", "DejaVu Sans"])
def test_no_figure_of_a_wide_triangle_is_lost_or_clipped(font):
    from weasyprint import HTML

    triangle = random_experience(1, Calendar.annual(1980, 36)).triangles["paid"]
    triangle = type(triangle)(triangle.values * 9999, triangle.calendar)
    report = Report("Wide", "", numbered_sections([Section("Data", [data_triangle(triangle, "")])]))
    pages = HTML(string=HtmlRenderer(report).render(paged=True).replace("Arial,", f'"{font}",')).render().pages
    cells = [box for page in pages for box in page._page_box.descendants() if type(box).__name__ == "TableCellBox"]
    texts = [(cell, box) for cell in cells for box in cell.descendants() if hasattr(box, "text")]
    assert {figure(value) for value in triangle.values[np.isfinite(triangle.values)]} <= {box.text for _, box in texts}
    assert all(box.position_x + box.width <= cell.position_x + cell.border_width() for cell, box in texts)
    assert max(cell.position_x + cell.border_width() for cell in cells) <= (8.5 - 0.6) * 96 + 1
