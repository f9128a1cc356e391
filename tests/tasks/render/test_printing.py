"""The PDF on a machine without Pango."""

import shutil
import sys

import pytest
from pypdf import PdfReader

from tasks.document.formats import figure
from tasks.render import printing
from tasks.render.codes import RenderCode
from tests.messages import says
from tests.spreadsheets import results

QUICK = "draws: 100\nhindsight_years: 0\ndefaults: {methods: [chain_ladder:paid]}"
OTHERS = ["exhibits.xlsx", "positions.csv", "report.html", "results.json", "summary.html"]


@pytest.fixture
def draft(study_file, reserve, tmp_path, monkeypatch):
    (tmp_path / "weasyprint.py").write_text("print('banner'); raise OSError('cannot load library libpango')")
    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(printing, "has_pango", printing.has_pango.__wrapped__)

    def draft():
        run = reserve("study", study_file(QUICK), "--draft", "--pdf")
        assert (run.exit_code, "banner" in run.output) == (0, False)
        return run.stderr, sorted(path.name for path in (tmp_path / "draft").iterdir())

    return draft


def test_with_no_browser_the_other_outputs_are_written(draft, monkeypatch):
    monkeypatch.setattr(printing, "installed_browser", lambda: None)
    said, names = draft()
    assert (says(said, RenderCode.PANGO_MISSING), names) == (True, OTHERS)


@pytest.mark.parametrize("browser", ["no-such-browser", sys.executable])
def test_a_browser_that_does_not_print_is_named(draft, monkeypatch, browser):
    monkeypatch.setenv(printing.BROWSER_VARIABLE, browser)
    said, names = draft()
    assert (says(said, RenderCode.BROWSER_FAILED, browser=browser), names) == (True, OTHERS)


@pytest.mark.skipif(sys.platform == "win32", reason="the test's Edge is no real program")
def test_edge_is_found_where_windows_installs_it(tmp_path, monkeypatch):
    (edge := tmp_path / "Microsoft" / "Edge" / "Application" / "msedge.exe").parent.mkdir(parents=True)
    edge.touch(0o700)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("PROGRAMFILES(X86)", str(tmp_path))
    assert printing.installed_browser() == str(edge)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_a_browser_prints_the_same_report(draft, tmp_path):
    said, names = draft()
    assert (says(said, RenderCode.PRINTED_BY_BROWSER), names) == (True, sorted([*OTHERS, "report.pdf", "summary.pdf"]))
    reader = PdfReader(tmp_path / "draft" / "report.pdf")
    pages = [page.extract_text() for page in reader.pages]
    assert all(f"Page {n} of {len(pages)}" in text and "draft" in text.lower() for n, text in enumerate(pages, 1))
    assert figure(results(tmp_path / "draft")["total"]["unpaid"]) in " ".join(pages)
    assert (reader.pages[0].mediabox.width, reader.pages[0].mediabox.height) == (612, 792)
