"""A book with components and bases, through its recorded runs and its workbook."""

import io
import json

import pandas as pd
import pytest
from pytest import approx

import reserve_study
from tasks.study.codes import StudyCode
from tests.generated import long_frame, random_experience
from tests.group_book import write_group
from tests.messages import codes, figures
from tests.recording import record_study
from tests.tasks.study.test_structure import PAID_ONLY, by_hand

pytestmark = pytest.mark.usefixtures("without_html")
PICK = "segments: {All: {components: {dcc: {development: {paid: {picks: {12: 5}}}}}, bases: {net: {overrides: [{origin: 2024, unpaid: 45}]}}}}"


@pytest.fixture(scope="module")
def runs(tmp_path_factory, without_html):
    """The second raises DCC from 30 to 40, and overrides the net loss from 50 to 45."""
    folder = tmp_path_factory.mktemp("group")
    return [record_study(write_group(folder, PAID_ONLY + more, frames=by_hand())) for more in ("", PICK)]


def test_a_run_has_each_basis_and_reproduces(runs, reserve):
    results, positions = runs[0].results(), pd.read_csv(runs[0].folder / "positions.csv")
    expected = {"gross": 130, "ceded": 70, "net": 60}
    assert {basis: each["unpaid"] for basis, each in results["bases"].items()} == approx(expected)
    assert positions.groupby("basis")["unpaid"].sum().to_dict() == approx(expected)
    assert list(positions) == ["segment", "component", "basis", "origin", "paid", "case", "ibnr", "unpaid", "ultimate"]
    assert results["total"]["unpaid"] == approx(60)
    assert reserve("runs", "reproduce", runs[1].folder).exit_code == 0


@pytest.mark.parametrize(("basis", "assumptions", "judgment"), [("net", 10, -5), ("gross", 10, 0), ("ceded", 0, 5)])
def test_the_change_is_on_each_basis(runs, reserve, basis, assumptions, judgment):
    total = json.loads(reserve("runs", "diff", *(each.folder for each in runs), "--json", "--basis", basis).stdout)[
        "total"
    ]
    assert [total[key] for key in ("data", "assumptions", "judgment", "unseparated")] == approx(
        [0, assumptions, judgment, 0]
    )


def test_a_query_of_the_selection_adds_to_the_total(runs, reserve):
    def rows(query):
        printed = reserve("runs", "sql", query, "--study", runs[0].folder.parents[1]).stdout
        return sorted(pd.read_csv(io.StringIO(printed))["amount"])

    assert rows("SELECT sum(unpaid) AS amount FROM selection GROUP BY run") == approx([60, 65])
    assert rows("SELECT sum(premium) AS amount FROM selection GROUP BY run") == [600, 600]
    assert rows("SELECT sum(unpaid) AS amount FROM positions WHERE basis = 'ceded' GROUP BY run") == approx([70, 75])
    assert rows("SELECT sum(unpaid) AS amount FROM parts WHERE component = 'salvage' GROUP BY run") == approx([20, 20])


def test_a_change_of_structure_is_not_separable(write, tmp_path, reserve):
    write_group(tmp_path, frames=by_hand())
    first = record_study(write("study.yaml", "data: {file: loss.csv}\n" + PAID_ONLY))
    second = record_study(write_group(tmp_path, PAID_ONLY, frames=by_hand()))
    total = json.loads(reserve("runs", "diff", first.folder, second.folder, "--json").stdout)["total"]
    assert (total["before"], total["unseparated"], total["after"]) == approx((440, 305 - 440, 245 + 60))


@pytest.mark.parametrize(
    ("ceded", "code", "amount"),
    [((60, 80, 20), StudyCode.NET_ABOVE_GROSS, 80), ((20, 150, 20), StudyCode.CEDED_ABOVE_GROSS, 27.5)],
)
def test_bases_that_cross_are_flagged(tmp_path, ceded, code, amount):
    """Gross loss is 120 unpaid. Net is 100 x (120 / 40 - 1) in the first, and 100 x (50 / 80 - 1) in the second."""
    result = reserve_study.study(write_group(tmp_path, PAID_ONLY, frames=by_hand(ceded=ceded)))
    assert figures(result.key_findings, code) == {"origins": ["2024"], "amount": approx(amount)}


def test_two_segments_with_one_premium_are_flagged_first(write, tmp_path):
    loss, expense = long_frame(random_experience(1, name="loss")), long_frame(random_experience(2, name="alae"))
    path = write("study.yaml", "data: {file: losses.csv}\ndraws: 100\nhindsight_years: 0")
    pd.concat([loss, expense]).to_csv(tmp_path / "losses.csv", index=False)
    assert StudyCode.SEGMENTS_SHARE_PREMIUM not in codes(reserve_study.study(path).key_findings)
    pd.concat([loss, expense.assign(premium=loss["premium"])]).to_csv(tmp_path / "losses.csv", index=False)
    first = reserve_study.study(path).key_findings[0]
    assert (first.code, first.figures["segments"]) == (StudyCode.SEGMENTS_SHARE_PREMIUM, ["Alae", "Loss"])


def test_control_totals_are_of_a_component_and_a_basis(tmp_path):
    totals = "control_totals: [{measure: paid, amount: 345}, {measure: paid, amount: 25, component: salvage}, {measure: paid, amount: 100, basis: ceded}, {measure: premium, amount: %d, basis: net}]"
    assert reserve_study.study(write_group(tmp_path, PAID_ONLY, data=totals % 600, frames=by_hand()))
    with pytest.raises(reserve_study.InputError) as caught:
        reserve_study.study(write_group(tmp_path, PAID_ONLY, data=totals % 800, frames=by_hand()))
    assert [each.figures["difference"] for each in caught.value.findings] == [-200]
