"""The study's documents: a summary, a report with its workings, and in a large book, volumes."""

import re
import shutil
from datetime import date

import pytest
from pypdf import PdfReader
from pytest import approx

import reserve_study
from flows.study import run_study
from tasks.render import documents
from tasks.render.html import drawn_section
from tasks.render.workbook.writing import write_workbook
from tasks.reports.study import volumes
from tasks.reports.study.report import study_report
from tasks.reports.study.segments import segment_section
from tasks.runs.codes import RunCode
from tasks.runs.manifest import new_manifest
from tests.group_book import write_group
from tests.messages import codes
from tests.outputs import comparable
from tests.spreadsheets import edited, figures, find, table_rows
from tests.workbook_cases import book

NAMES = ["auto", "home", "boat", "farm", "shop"]
STUDY = """\
data: {file: losses.csv}
draws: 100
hindsight_years: 0
defaults: {methods: [chain_ladder:paid]}
groups: {land: {members: [auto, farm]}}
segments:
  auto: {}
  home: {benchmark: {paid: {segment: auto}}}
  boat: {benchmark: {paid: {segment: auto}}}
  farm: {benchmark: {paid: {group: land}}}
"""


def write_study(folder):
    book(names=NAMES).to_csv(folder / "losses.csv", index=False)
    (folder / "study.yaml").write_text(STUDY)
    return folder


def report_of(result):
    return study_report(result, new_manifest("study", date.min, seed=0, inputs={}, flow_run=None))


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """As if two segments filled a volume."""
    folder = write_study(tmp_path_factory.mktemp("large"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(volumes, "MOST_IN_ONE_REPORT", 4)
        patch.setattr(volumes, "MOST_IN_A_VOLUME", 2)
        return folder, *run_study(folder, draft=True)


def headings(path):
    return re.findall(r'<h2><span class="number">(\w+)</span> ([^<]*)', path.read_text("utf-8"))


def test_a_large_book_has_its_segments_in_volumes(large):
    folder, _, written = large
    assert written.warnings == []
    names = [f"volume-00{n}.{ending}" for ending in ("html", "xlsx") for n in (1, 2, 3)]
    assert [each.name for each in written.outputs if each.name.startswith("volume")] == names
    in_second = [("5", "Boat"), ("6", "Farm"), ("W5", "Boat: workings"), ("W6", "Farm: workings")]
    assert headings(folder / "draft" / "volume-002.html") == in_second
    assert not {title.lower() for _, title in headings(folder / "draft" / "report.html")} & set(NAMES)
    links = re.findall(r'href="(volume-\d+\.html)#([^"]+)"', (folder / "draft" / "report.html").read_text("utf-8"))
    assert len(links) == len(NAMES)
    assert all(f'id="{place}"' in (folder / "draft" / name).read_text("utf-8") for name, place in links)


def test_no_formula_reads_another_file_and_the_totals_are_whole(large):
    import openpyxl

    folder, result, _ = large
    read_elsewhere = 0
    for path in (folder / "draft").glob("*.xlsx"):
        sheets = openpyxl.load_workbook(path)
        texts = (str(cell.value) for sheet in sheets for row in sheet.iter_rows() for cell in row)
        read = {name for text in texts if text.startswith("=") for name in re.findall(r"'([^']+)'!", text)}
        assert read <= set(sheets.sheetnames)
        read_elsewhere += len(read)
    assert read_elsewhere
    total = find(figures(folder / "draft" / "exhibits.xlsx"), "Results", "Results by segment", "Total", "Unpaid")
    assert total.value == approx(result.totals["unpaid"])
    # Home's lender is in its own volume, and Boat's is not.
    for volume, sheet, is_live in ((1, "Home", True), (2, "Boat", False)):
        rows = table_rows(openpyxl.load_workbook(folder / "draft" / f"volume-00{volume}.xlsx"), sheet, "Paid factors")
        lent = next(row for row in rows if row[0].value == "Benchmark")[1]
        assert str(lent.value).startswith("=") is is_live


def test_picks_are_read_from_a_volume(large, reserve, tmp_path):
    folder = shutil.copytree(large[0], tmp_path / "copy")
    workbook = folder / "draft" / "volume-003.xlsx"
    edited(workbook, workbook, [("Shop", "Paid link ratios", "Selected", "Tail", 1.1)])
    assert reserve("picks", workbook, folder).exit_code == 0
    result, written = run_study(folder, draft=True)
    assert result.segments[-1].totals["ultimate"] == approx(1.1 * large[1].segments[-1].totals["ultimate"])
    # The book is small again. Its volumes go, but not the user's edits.
    assert codes(written.warnings) == [RunCode.EDITED_WORKBOOK_KEPT]
    assert [each.name for each in (folder / "draft").glob("volume*")] == ["volume-003-edited-1.xlsx"]


def test_sheets_that_are_written_apart_are_those_of_the_whole_workbook(tmp_path):
    result, _ = run_study(write_study(tmp_path), draft=True)
    (tmp_path / "whole").mkdir()
    assert write_workbook(report_of(result), tmp_path / "whole" / "exhibits.xlsx") == []
    whole, apart = comparable(tmp_path / "whole"), comparable(tmp_path / "draft")
    assert len(whole) > len(NAMES) + 5
    # Only the provenance differs, which names the inputs, and so perhaps the contents.
    assert len([name for name in whole if whole[name] != apart[name]]) == 1


def test_a_segments_exhibits_need_nothing_of_the_other_segments(tmp_path):
    for path in (write_study(tmp_path), write_group(tmp_path / "group", "units: thousands of euros")):
        result = reserve_study.study(path)
        pairs = [(own, part) for own in result.by_segment().values() for part in own.segments]
        assert len(pairs) == len(result.segments)
        for own, part in pairs:
            drawn = [drawn_section(segment_section(each, part, alone=False), 0, paged=False) for each in (own, result)]
            assert list(drawn[0].walk()) == list(drawn[1].walk())


@pytest.mark.slow
def test_a_pdf_printed_in_pieces_is_numbered_and_its_contents_lead_to_the_pages(study_file, tmp_path, monkeypatch):
    monkeypatch.setattr(documents, "PIECE", 600)
    path = study_file("draws: 100\nhindsight_years: 0\ndefaults: {methods: [chain_ladder:paid]}")
    assert run_study(path, draft=True, pdf=True)[1].warnings == []
    reader = PdfReader(tmp_path / "draft" / "report.pdf")
    pages = [page.extract_text() for page in reader.pages]
    assert all(f"Page {number} of {len(pages)}" in text for number, text in enumerate(pages, 1))
    assert all("draft" in text.lower() and "<span" not in text for text in pages)
    starts = {
        each.title: reader.get_destination_page_number(each) for each in reader.outline if not isinstance(each, list)
    }
    last = starts["W4 Home: workings"]
    assert last > starts["4 Home"] > 0
    assert "Home: workings" in pages[last]
    contents = reader.pages[starts["Contents"]]
    led_to = [link.get_object()["/Dest"][0] for link in contents["/Annots"]]
    assert reader.pages[last].indirect_reference in led_to
    assert f"({last + 1}) Tj".encode() in contents.get_contents().get_data()
    summary = PdfReader(tmp_path / "draft" / "summary.pdf").pages
    assert len(summary) <= 3
    assert summary[0].extract_text().partition("Page 1 of")[0][:300] == pages[0][:300]
