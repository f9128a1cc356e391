"""`reserve runs`, the worked year, and the runs that every release must open."""

import json
import runpy
import shutil
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from flows.codes import JobCode
from tasks.close.codes import CloseCode
from tasks.close.journal import journal_table
from tasks.runs.codes import RunCode
from tasks.runs.history import History
from tasks.runs.manifest import FORMAT_VERSION, file_hash
from tests.flows.test_close import STUDIED, STUDY
from tests.messages import says
from tests.recording import record_close, record_study

PROJECT = Path(__file__).parents[2]
STORED = sorted((PROJECT / "tests" / "stored_runs").glob("format_*"))
NEXT_YEAR = """2022,2025-12-31,1000,1000,1600
2023,2025-12-31,1100,1100,1600
2024,2025-12-31,600,800,1600
2025,2025-12-31,200,400,1600
"""


@pytest.fixture
def two_studies(write):
    write("losses.csv", STUDIED + NEXT_YEAR)
    first = record_study(write("study.yaml", STUDY))
    later = (
        STUDY + "  development: {reported: {tail: 1.1}}\nsegments: {All: {overrides: [{origin: 2024, ultimate: 1200}]}}"
    )
    return first, record_study(write("study.yaml", later), valuation=date(2025, 12, 31), lock=False)


def test_a_change_is_explained(two_studies, reserve, tmp_path):
    """The factor from 24 to 36 months becomes 2,100 / 1,600, so 2024 and 2025 each come to 1,050 before the tail."""
    first, second = two_studies
    change = json.loads(reserve("runs", "diff", first.id, "latest", "--study", tmp_path, "--json").stdout)["total"]
    parts = {"exposure": 1155, "data": 100 + 50, "assumptions": 100 + 110 + 105, "judgment": 1200 - 1155}
    assert change == approx({"before": 3000, "after": 3000 + sum(parts.values()), "unseparated": 0} | parts)
    assert "1,155" in reserve("runs", "diff", first.id, second.id, "--study", tmp_path).stdout
    assert "New exposure" in (second.folder / "report.html").read_text("utf-8")


def test_locking_another_kind_of_run_points_to_the_study_that_is_not_locked(two_studies, reserve, tmp_path):
    _, close = record_close(tmp_path / "study.yaml", valuation=date(2025, 12, 31))
    said = reserve("runs", "lock", close.id, "--study", tmp_path).stderr
    assert says(said, JobCode.STUDY_LEFT_UNLOCKED, kind="close", study=two_studies[1].id)


def test_list_show_lock_and_sql(two_studies, reserve, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first, _ = two_studies
    assert [run["locked"] for run in json.loads(reserve("runs", "list", "--json").stdout)["runs"]] == [True, False]
    assert reserve("runs", "lock", "latest", "--note", "Signed.").exit_code == 0
    assert reserve("runs", "list").stdout.count("locked") == 2
    assert "3,000" in reserve("runs", "show", first.id).stdout
    query = (
        "SELECT valuation, sum(ultimate)::int AS ultimate FROM selection JOIN runs USING (run) GROUP BY 1 ORDER BY 1"
    )
    assert reserve("runs", "sql", query).stdout.split() == ["valuation,ultimate", "2024-12-31,3000", "2025-12-31,4665"]
    assert says(reserve("runs", "show", "study").stderr, RunCode.AMBIGUOUS_RUN, count=2)
    assert reserve("runs", "sql", "SELECT * FROM 'losses.csv'").exit_code == 2


def test_verify_and_reproduce_can_fail(two_studies, reserve, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first, second = two_studies
    (tmp_path / "losses.csv").unlink()
    assert [reserve("runs", job).exit_code for job in ("verify", "reproduce")] == [0, 0]

    for run in two_studies:
        results, manifest = run.folder / "results.json", run.folder / "manifest.json"
        before, record = file_hash(results), run.results()
        record["total"]["unpaid"] += 1
        results.write_text(json.dumps(record))
        assert says(reserve("runs", "verify", run.id).stderr, RunCode.RUN_FILE_CHANGED, file="results.json")
        manifest.write_text(manifest.read_text().replace(before, file_hash(results)))
    assert says(reserve("runs", "verify", first.id).stderr, RunCode.MANIFEST_CHANGED)
    failed = reserve("runs", "reproduce", second.id)
    assert (failed.exit_code, says(failed.stderr, RunCode.FIGURE_NOT_REPRODUCED, key="total.unpaid")) == (1, True)


@pytest.mark.parametrize(
    ("name", "version", "ultimate", "ibnr"),
    [("format_1", 1, 1000, [-10, 116, 550, 180]), ("format_2", 2, 750, [-8, 92.8 - 15, 440 - 33.5, 144 - 13])],
)
def test_stored_runs_open_verify_and_reproduce(name, version, ultimate, ibnr, reserve):
    """Format 2 has format 1's losses as its gross, in two states. It cedes a fifth, and salvage is 5% of paid."""
    home = PROJECT / "tests" / "stored_runs" / name
    study, close = History(home).runs()
    assert (study.locked, study.selection()["ultimate"].tolist()) == (True, approx([ultimate] * 3))
    assert close.selection()["ibnr"].tolist() == approx(ibnr)
    for run in (study, close):
        assert run.manifest.format_version == version
        assert all(len(run.table(each.stem).columns) for each in run.folder.glob("*.parquet"))
        for command in ("verify", "show", "reproduce"):
            assert reserve("runs", command, run.id, "--study", home).exit_code == 0
    tables = ("selection", "positions", "parts", "estimates", "patterns", "percentiles", "data", "proposals")
    for command in (["list"], ["diff", study.id, close.id], *(["sql", f"FROM {each}"] for each in tables)):
        assert reserve("runs", *command, "--study", home).exit_code == 0


def test_the_current_format_has_a_stored_run_with_its_dimension(reserve):
    """Texas has three quarters of 1,200 of unpaid loss, less 60 of salvage."""
    assert STORED[-1].name == f"format_{FORMAT_VERSION}"
    query = "SELECT basis, sum(unpaid)::int AS unpaid FROM positions WHERE state = 'TX' GROUP BY 1 ORDER BY 1"
    printed = reserve("runs", "sql", query, "--study", STORED[1]).stdout
    assert printed.split()[1:] == ["ceded,180", "gross,855", "net,675"]


def test_stored_runs_of_two_formats_are_compared(reserve):
    studies = [History(home).runs("study")[0].folder for home in STORED[:2]]
    found = json.loads(reserve("runs", "diff", *studies, "--json").stdout)
    assert [found["total"][key] for key in ("before", "unseparated", "after")] == approx([3000, -750, 2250])
    assert [each["code"] for each in found["findings"]] == ["structure_changed", "picks_of_one_run"]


def test_a_stored_opinion_opens_verifies_and_reproduces(reserve):
    """It is the case of `tests/opinion_case.py`, with a gross study of twice the amounts."""
    home = PROJECT / "tests" / "stored_runs" / "opinion_1"
    _, opinion = History(home).runs()
    assert opinion.table("reserves").groupby("side")["estimate"].sum().to_dict() == approx({"net": 1407, "gross": 2712})
    for command in (["verify"], ["show", opinion.id], ["reproduce", opinion.id]):
        assert reserve("runs", *command, "--study", home).exit_code == 0


def test_a_stored_finance_run_opens_verifies_and_reproduces(reserve):
    """The chain ladder's factors are 2 and 1.25, so 2,000 is unpaid. 2,100 is booked, in a pool of 60% and 40%."""
    home = PROJECT / "tests" / "stored_runs" / "finance_1"
    _, finance = History(home).runs()
    booked = finance.table("booking").groupby("entity")[["margin", "unpaid"]].sum()
    assert booked.to_numpy().ravel().tolist() == approx([60, 1260, 40, 840])
    for command in (["verify"], ["show", finance.id], ["reproduce", finance.id]):
        assert reserve("runs", *command, "--study", home).exit_code == 0


def test_a_study_on_the_first_learned_set_keeps_its_figures(reserve):
    """It is what `init` wrote, for a segment with case reserves and one without, and with one override."""
    home = PROJECT / "tests" / "stored_runs" / "learned_1"
    for command in (["verify"], ["reproduce", "latest"]):
        assert reserve("runs", *command, "--study", home).exit_code == 0


def test_a_run_from_a_later_release_is_refused(reserve, tmp_path):
    home = shutil.copytree(STORED[0], tmp_path / "home")
    manifest = History(home).runs()[0].folder / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 99}))
    assert says(reserve("runs", "list", "--study", home).stderr, RunCode.RUN_FROM_LATER_RELEASE)


@pytest.mark.slow
def test_the_worked_year(reserve, tmp_path):
    example = PROJECT / "examples" / "worked_year"
    path = Path(shutil.copy(example / "study.yaml", tmp_path))
    runpy.run_path(str(example / "generate.py"))["write"](tmp_path)
    claims = pd.read_csv(tmp_path / "claims.csv")
    last, opened = record_study(path), "2024-12-31"
    for day in (date(2025, 3, 31), date(2025, 6, 30), date(2025, 9, 30)):
        result, run = record_close(path, valuation=day)
        moved = claims[(claims["transaction_date"] > opened) & (claims["transaction_date"] <= str(day))]
        reported = (moved["paid"] + moved["case_reserve_change"]).groupby(moved["line"]).sum().to_dict()
        assert {s.name: s.change.reported.sum() for s in result.segments} == approx(reported)
        assert result.detail.groupby("segment")["reported"].sum().to_dict() == approx(reported)
        liability = result.segments[0]
        assert liability.change.premium.sum() == approx(120 * 20_000 / 0.65 / 4, abs=1)
        assert (liability.closing.ibnr == approx(liability.period.indicated)) == (day.month == 6)
        journal = journal_table(result).query("account == 'IBNR reserve'")
        change = run.table("selection")["ibnr"].sum() - last.table("selection")["ibnr"].sum()
        assert (journal["credit"] - journal["debit"]).sum() == approx(change, abs=0.1)
        last, opened = run, str(day)
    assert reserve("runs", "reproduce", "--study", tmp_path).exit_code == 0
    claims[claims["transaction_date"] <= opened].to_csv(tmp_path / "claims.csv", index=False)
    assert (
        CloseCode.STALE_LOSSES(opened="2025-09-30")
        in reserve("close", path, "--draft", "--valuation", "2025-12-31").stderr
    )
    claims.to_csv(tmp_path / "claims.csv", index=False)
    second = record_study(path, valuation=date(2025, 12, 31))
    assert second.table("selection")["paid"].sum() == claims["paid"].sum()
    assert second.manifest.previous == History(tmp_path).runs()[0].id
