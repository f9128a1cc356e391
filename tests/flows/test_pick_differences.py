"""`reserve runs diff` names what the actuary changed, and nothing that was only written another way."""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

from tasks.runs.codes import RunCode
from tasks.runs.history import History
from tasks.study.pick_differences import pick_differences
from tests.flows.test_close import STUDIED
from tests.flows.test_history import NEXT_YEAR
from tests.group_book import scaled_frames, write_group
from tests.messages import codes
from tests.recording import record_figures

pytestmark = pytest.mark.usefixtures("without_html")
HEAD = """draws: 100
hindsight_years: 0
valuation: {}-12-31
data: {{file: losses.csv}}
defaults: {{methods: [chain_ladder:paid, chain_ladder:reported, bf:reported], distribution: {{method: none}}}}
segments:
  All:
"""
BARE = """
    development: {paid: {picks: {12: 2.9}, tail: 1.05, exclude: [{origin: 2022, age: 12}]}}
    a_priori: 0.65
    weights: [{origins: 2024, methods: {bf:reported: 1}}, {origins: ..2023, methods: {chain_ladder: 1}}]
    overrides: [{origin: 2023, ibnr: 150}]
"""
IN_FULL = """
    development:
      paid:
        picks: [{age: 12, to_age: 24, factor: 2.9, reason: Judged., confirmed: false}]
        tail: {factor: 1.05, from_age: 36}
        exclude: [{origin: 2022, age: 12, to_age: 24}]
    a_priori: {loss_ratio: {2022..: 0.65}}
    weights: [{ages: ..12, methods: {bf:reported: 1}}, {ages: 13.., methods: {chain_ladder:paid: 1, bf:reported: 0}}]
    overrides: [{origin: 2023, ibnr: 150, as_of: 2024-12-31}]
"""
REPICKED = """
    development: {paid: {picks: {12: 2.9004}, tail: 1.1}, reported: {picks: {24: 1.3}, average: simple}}
    a_priori: {loss_ratio: {..2023: 0.65, 2024: 0.7}}
    weights: [{origins: 2023.., methods: {bf:reported: 1}}, {origins: 2022, methods: {chain_ladder: 1}}]
    overrides: [{origin: 2022, ultimate: 1010}]
"""


@pytest.fixture
def record(write):
    write("losses.csv", STUDIED + NEXT_YEAR)
    return lambda plan, year=2024: record_figures(write("study.yaml", HEAD.format(year) + plan), lock=False)


def values(earlier, later):
    found, warnings = pick_differences(earlier, later)
    assert warnings == []
    return {(each.name, str(each.key)): tuple(s and s.value for s in (each.before, each.after)) for each in found}


def test_each_change_is_named_with_both_values(record, reserve):
    bare, in_full, repicked = map(record, (BARE, IN_FULL, REPICKED))
    assert values(bare, in_full) == {}
    assert {pick: sides for (_, pick), sides in values(in_full, repicked).items()} == {
        "paid 12-24": (2.9, 2.9004),
        "reported 24-36": (approx(1000 / 800), 1.3),
        "paid exclusion 2022 12-24": (True, False),
        "paid tail": tuple({"method": "given", "factor": factor, "from_age": 36} for factor in (1.05, 1.1)),
        "a priori 2024": (0.65, 0.7),
        "weights 2023": ({"chain_ladder:paid": 1}, {"bf:reported": 1}),
        "override 2022": (None, {"ultimate": 1010}),
        "override 2023": ({"ibnr": 150, "as_of": "2024-12-31"}, None),
        "development.reported.average": ("volume", "simple"),
    }
    printed = reserve("runs", "diff", bare.folder, repicked.folder).stdout
    assert [line.split()[1:5] for line in printed.splitlines() if line.startswith("All") and "2.9004" in line] == [
        ["paid", "12-24", "2.900", "2.9004"]
    ]
    first = json.loads(reserve("runs", "diff", bare.folder, repicked.folder, "--json").stdout)["picks"][0]
    assert (first["segment"], first["kind"], first["after"]["value"]) == ("All", "factor", 2.9004)


def test_a_year_later_only_what_means_something_else_has_changed(record):
    plan = IN_FULL.partition("    overrides")[0]
    first = record(plan)
    assert values(first, record(plan, 2025)) == {}
    slid = record(plan.replace(", from_age: 36", "").replace("ages: ..12", "ages: ..24").replace("13..", "25.."), 2025)
    assert values(first, slid) == {
        ("All", "paid tail"): tuple({"method": "given", "factor": 1.05, "from_age": age} for age in (36, 48)),
        ("All", "weights 2024"): ({"chain_ladder:paid": 1}, {"bf:reported": 1}),
    }


def test_the_effects_are_those_that_the_later_study_stored(record, reserve):
    """Reported is 1,000, 1,100, 800 and 400. At 24 months, 1.5 for 1.25 adds a fifth to 2024 and to the new 2025."""
    plan = """
    weights: [{methods: {chain_ladder:reported: 1}}]
    development: {reported: {picks: [{age: 24, to_age: 36, factor: FACTOR}]}}
"""
    first, second = record(plan.replace("FACTOR", "1.25")), record(plan.replace("FACTOR", "1.5"), 2025)
    (found,) = json.loads(reserve("runs", "diff", first.folder, second.folder, "--json").stdout)["judgments"]
    assert (found["effect"], found["on_new_exposure"]) == approx((800 * 0.25, 400 * 2 * 0.25))
    assert [found] == second.results()["change"]["judgments"]
    printed = reserve("runs", "diff", first.folder, second.folder).stdout.splitlines()
    assert [line.split()[-5:] for line in printed if "pick, 24-36" in line] == [["1.250", "1.500", "200", "200", "400"]]


def test_a_change_is_named_in_its_own_part_or_group(tmp_path):
    settings = """
    defaults: {methods: [chain_ladder:paid], distribution: {method: none}}
    groups: {motor: {members: [auto, truck], components: {salvage: {development: {paid: {picks: {12: SALVAGE}}}}}}}
    segments: {home: {components: {dcc: {development: {paid: {picks: {12: DCC}}}}}}}
    """
    texts = (
        settings.replace("SALVAGE", salvage).replace("DCC", dcc) for salvage, dcc in (("2.5", "3.5"), ("2.75", "4.5"))
    )
    first, second = (record_figures(write_group(tmp_path, text, frames=scaled_frames()), lock=False) for text in texts)
    assert values(first, second) == {
        ("home / dcc / gross", "paid 12-24"): (3.5, 4.5),
        ("motor / salvage / gross", "paid 12-24"): (2.5, 2.75),
    }


def test_a_close_stands_for_its_study(tmp_path):
    study, close = History(Path(__file__).parents[1] / "stored_runs" / "format_1").runs()
    assert values(study, close) == {}
    shutil.copytree(close.folder, tmp_path / "runs" / close.id)
    found, warnings = pick_differences(study, History(tmp_path).find("latest"))
    assert (found, codes(warnings)) == (None, [RunCode.PICKS_NEED_STUDY])
