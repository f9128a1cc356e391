"""`reserve picks` on a book with components and bases, and on patterns that segments share.

By the chain ladder, unpaid is 120 of gross loss, 50 of net loss, 30 of DCC and 20 of salvage.
"""

from difflib import ndiff

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import reserve_study
from flows.picks import read_picks
from flows.study import run_study
from tasks.editing.codes import EditCode
from tasks.editing.edits import WorkbookEdits
from tasks.editing.sheets import open_workbook
from tests.group_book import write_group
from tests.messages import codes
from tests.tasks.study.test_structure import by_hand

pytestmark = pytest.mark.usefixtures("without_html")
GROSS, NET, DCC, SALVAGE = (
    f"All / {each}" for each in ("loss / gross", "loss / net", "dcc / gross", "salvage / gross")
)
UNPAID = {GROSS: 120, NET: 50, DCC: 30, SALVAGE: 20}
SETTINGS = """\
# As agreed with claims.
defaults:
  methods: [chain_ladder:paid, bf:paid]  # both
  distribution: {method: none}
  weights: [{methods: {chain_ladder:paid: 1}}]
segments:
  All:
    # The plan.
    a_priori: {loss_ratio: 0.6, reason: The plan.}  # gross
"""


def typed(study, edits):
    """The study's draft workbook, with each input in `edits` typed over."""
    run_study(study, draft=True)
    path = study.with_name("draft") / "exhibits.xlsx"
    places = {cell.setting: address for _, cell, address in WorkbookEdits(open_workbook(path))._cells}
    book = openpyxl.load_workbook(path)
    for setting, value in edits.items():
        sheet, row, column = places[setting]
        book[sheet].cell(row + 1, column + 1, value)
    book.save(study.with_name("edited.xlsx"))
    return study.with_name("edited.xlsx")


def unpaid(study):
    return {each.name: each.totals["unpaid"] for each in reserve_study.study(study).segments}


def only_added(picked):
    return not any(line[0] == "-" for line in ndiff(*(f.source.text.splitlines() for f in (picked.old, picked.new))))


def to_bf(part):
    return {("weight", part, "2024", "chain_ladder:paid"): 0, ("weight", part, "2024", "bf:paid"): 1}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edits", "moved"),
    [
        ({("factor", GROSS, "paid", "12"): 2.5}, {GROSS: 180}),
        ({("factor", NET, "paid", "12"): 1.6, ("factor", SALVAGE, "paid", "12"): 2}, {NET: 60, SALVAGE: 10}),
        ({("tail", DCC, "paid"): 1.1}, {DCC: 30 + 8}),
        ({("a_priori", GROSS, "2024"): 0.7, **to_bf(GROSS)}, {GROSS: 400 * 0.7 * 0.5}),
        ({("a_priori", DCC, "2024"): 0.2, **to_bf(DCC)}, {DCC: 400 * 0.2 * 0.75}),
    ],
)
def test_a_pick_moves_its_own_part_alone_and_every_line_stays(tmp_path, edits, moved):
    study = write_group(tmp_path, SETTINGS, frames=by_hand())
    workbook = typed(study, edits)
    picked = read_picks(workbook, study, reason="Agreed.")
    assert unpaid(study) == approx(UNPAID | moved)
    assert only_added(picked)
    assert picked.findings == []
    assert not read_picks(workbook, study).changes


def test_the_command_gives_the_move_on_each_basis(tmp_path, reserve):
    """DCC is a sixth of the gross loss of 2024, so it gains 10 where that gains 60."""
    ratios = "    components: {dcc: {methods: [ratio_factors]}}\n"
    study = write_group(tmp_path, SETTINGS + ratios, frames=by_hand())
    workbook = typed(study, {("factor", GROSS, "paid", "12"): 2.5})
    totals = read_picks(workbook, study, dry_run=True).totals
    assert totals == {"gross": approx((130, 200)), "ceded": approx((70, 130)), "net": approx((60, 70))}
    assert "Total gross unpaid moves from 130.00 to 200.00." in reserve("picks", workbook, study).stdout


@pytest.mark.slow
def test_weights_that_a_ratio_did_not_inherit_do_not_come_back(tmp_path):
    """In 2023, DCC is a fifth of loss. By differences, 2024 is 10 / 120 + 0.1 of 240."""
    ratios = "    components: {dcc: {methods: [ratio_factors, ratio_differences]}}\n"
    study = write_group(tmp_path, SETTINGS + ratios, frames=by_hand())
    edits = {("weight", DCC, "2024", f"ratio_{key}:paid"): w for key, w in (("factors", 0), ("differences", 1))}
    read_picks(typed(study, edits), study)
    dcc = reserve_study.study(study).segments[2]
    assert (dcc.totals["unpaid"], list(dcc.estimates)) == (approx(34), ["ratio_factors:paid", "ratio_differences:paid"])


@pytest.mark.slow
def test_an_override_is_changed_where_it_stands(tmp_path):
    overrides = (
        "    overrides: [{origin: 2024, unpaid: 100}]\n    bases: {net: {overrides: [{origin: 2024, unpaid: 45}]}}\n"
    )
    study = write_group(tmp_path, SETTINGS + overrides, frames=by_hand())
    read_picks(
        typed(study, {("override", NET, "2024", "unpaid"): 40, ("override", GROSS, "2024", "unpaid"): 90}), study
    )
    assert unpaid(study) == approx(UNPAID | {GROSS: 90, NET: 40})


@pytest.fixture
def simple(write):
    """Big's factor is 2 and thin's is 4."""
    paid = {"segment": ["big"] * 3 + ["thin"] * 3, "origin": [2023, 2023, 2024] * 2, "age": [12, 24, 12] * 2}
    write("paid.csv", pd.DataFrame(paid | {"paid": [100, 200, 100, 10, 40, 10], "premium": [300] * 3 + [50] * 3}).to_csv(index=False))  # fmt: skip
    head = "data: {file: paid.csv}\nhindsight_years: 0\ndefaults: {methods: [chain_ladder], distribution: {method: none}}\n"
    return lambda text: write("study.yaml", head + text)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "name", "expected"),
    [
        ("segments: {thin: {benchmark: {paid: {segment: big}}}}", "big", {"big": 200, "thin": 20}),
        ("segments: {thin: {benchmark: {paid: {segment: big}}}, big: {methods: [additive]}}", "big", {"big": 100, "thin": 20}),
        ("segments: {thin: {benchmark: {paid: {group: G}}}}\ngroups:\n  G: [big, thin]  # pooled\n", "G", {"big": 100, "thin": 20}),
        ("segments: {big: {bases: {net: {development: {paid: {picks: {12: 2.5}}}}}}}", "big", {"big": 200, "thin": 30}),
    ],
)  # fmt: skip
def test_a_factor_of_3_reaches_all_that_take_it(simple, settings, name, expected):
    study = simple(settings)
    picked = read_picks(typed(study, {("factor", name, "paid", "12"): 3}), study)
    assert unpaid(study) == approx(expected)
    assert picked.headline[1] == approx(sum(expected.values()))
    assert codes(picked.findings) == [EditCode.PICKS_WITHOUT_REASON]
    assert study.read_text().count("# pooled") == settings.count("# pooled")


@pytest.mark.slow
def test_a_pool_is_picked_for_one_component_and_basis(tmp_path):
    pooled = "    benchmark: {paid: {group: G}}\ngroups:\n  G:\n    members: [All]  # for now\n"
    study = write_group(tmp_path, SETTINGS + pooled, frames=by_hand())
    picked = read_picks(typed(study, {("factor", "G / dcc / gross", "paid", "12"): 5}), study)
    assert unpaid(study) == approx(UNPAID | {DCC: 40})
    assert [each.effect for each in picked.changes] == approx([10])
    assert only_added(picked)
