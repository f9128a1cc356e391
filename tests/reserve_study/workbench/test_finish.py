"""The Finish page: a run's progress, its outputs, and whether they are still those of the study."""

import json
import os
import time

import pytest

from flows.workbench.runs import StudyRun
from tasks.editing.changes.judgments import written_judgments
from tasks.study.records import STUDY_OUTPUTS
from tests.recording import record_study
from tests.workbench_client import SMALL, unpaid, write_small


def write_draft(folder, names=(), total=None):
    (draft := folder / "draft").mkdir()
    for name in names:
        (draft / name).touch()
    totals = {"unpaid": unpaid() if total is None else total}
    (draft / "results.json").write_text(
        json.dumps({"valuation": "2024-12-31", "total": totals, "bases": {"net": totals}})
    )


def warnings(tab):
    return len(tab.go("/finish").page.having("class", "tag warn"))


def test_a_long_step_is_listed_once_with_its_latest_progress():
    lines = ["Reading...", "Analysing...", "Analysing: 12 of 100 done...", "warning: x", "Analysing: 40 of 100 done..."]
    assert StudyRun(True, None, []).steps == []
    assert StudyRun(True, None, lines).steps == ["Reading", "Analysing: 40 of 100 done"]
    assert StudyRun(True, None, [*lines, "Printing..."]).steps == ["Reading", "Analysing", "Printing"]


def test_the_outputs_have_titles_and_the_summary_is_first(opened, tmp_path):
    bench, volumes = opened(write_small(tmp_path)), ["volume-001.html", "volume-001.xlsx", "volume-002.html"]
    whole = [each for each in STUDY_OUTPUTS if "[" not in each]
    write_draft(tmp_path, [*whole, *volumes])
    links = bench.tab("/finish").page.having("class", "output")
    names = [each["href"].removeprefix("/outputs/draft/") for each in links]
    assert (names[0], sorted(names[:-3]), names[-3:]) == ("summary.html", sorted(whole), volumes)
    assert not any("." in each["text"] for each in links)


def test_a_draft_and_a_run_are_marked_when_the_data_change(opened, tmp_path):
    record_study(path := write_small(tmp_path))
    write_draft(tmp_path)
    tab = opened(path).tab()
    assert warnings(tab) == 0
    time.sleep(0.02)
    (tmp_path / "losses.csv").write_text(SMALL.replace("4000", "4100"))  # Premium moves no total here.
    assert warnings(tab) == 2
    (tmp_path / "losses.csv").write_text(SMALL)
    assert warnings(tab) == 1  # The run is known by its hashes.


def test_a_draft_that_ended_after_a_change_is_marked_by_its_total(opened, tmp_path):
    tab = opened(write_small(tmp_path)).tab()
    write_draft(tmp_path, total=unpaid(first=1.6))
    os.utime(tmp_path / "draft" / "results.json", (time.time() + 60,) * 2)
    assert warnings(tab) == 1


def test_a_study_file_that_is_broken_in_an_editor_is_reported(opened, tmp_path):
    tab = opened(path := write_small(tmp_path)).tab("/finish")
    assert not [each for each in tab.page.having("href", "/data") if "title" in each]
    path.write_text(path.read_text() + "sead: 1\n")
    (link,) = [each for each in tab.go("/finish").page.having("href", "/data") if "title" in each]
    assert "sead" in link["title"]


def test_a_new_study_asks_for_reasons_only_for_the_actuarys_own_selections(opened, tmp_path):
    tab = opened(tmp_path).tab().upload("losses.csv", SMALL).do("start")
    assert not tab.go("/finish").page.having("id", "silent")
    tab.go("/segments/auto/development/paid").set("decay", "0.5").do("save")
    assert len(tab.go("/finish").page.having("data-entry")) == 1


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"development": {"paid": {"decay": None, "latest": 5}}}, "No decay; average of the latest 5"),
        (
            {"development": {"paid": {"tail": {"factor": 1.05, "from_age": 108}}}},
            "Factor 1.05; from 108 months to ultimate",
        ),
        (
            {"a_priori": {"loss_ratio": {"..2005": 0.6, 2006: 0.65}}},
            "Expected loss ratio for up to 2005: 60%, 2006: 65%",
        ),
        ({"benchmark": {"paid": {"credibility": 1.0}}}, "Own credibility 100%"),
        ({"overrides": [{"origin": 1998, "ibnr": 1432}]}, "IBNR 1,432"),
    ],
)
def test_a_judgment_is_put_in_words(settings, words):
    assert [each.choice for each in written_judgments(settings, ("segments", "auto"))] == [words]
