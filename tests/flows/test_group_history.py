"""A book with components and bases, through its recorded runs and its workbook."""

import io
import json
import shutil

import pandas as pd
import pytest
from pytest import approx

import reserve_study
from flows.reproduce import reproduce
from tasks.runs.history import History, Run
from tasks.study.codes import StudyCode
from tasks.study.result import StudyResult
from tests.flows.test_history import STORED, STUDIED
from tests.generated import long_frame, random_experience
from tests.group_book import write_group
from tests.messages import codes, figures
from tests.recording import record_figures
from tests.tasks.study.test_structure import PAID_ONLY, by_hand

pytestmark = pytest.mark.usefixtures("without_html")
PICK = "segments: {All: {components: {dcc: {development: {paid: {picks: {12: 5}}}}}, bases: {net: {overrides: [{origin: 2024, unpaid: 45}]}}}}"


@pytest.fixture(scope="module")
def runs(tmp_path_factory, without_html):
    """The second raises DCC from 30 to 40, and overrides the net loss from 50 to 45."""
    folder = tmp_path_factory.mktemp("group")
    return [record_figures(write_group(folder, PAID_ONLY + more, frames=by_hand())) for more in ("", PICK)]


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
    first = record_figures(write("study.yaml", "data: {file: loss.csv}\n" + PAID_ONLY))
    second = record_figures(write_group(tmp_path, PAID_ONLY, frames=by_hand()))
    total = json.loads(reserve("runs", "diff", first.folder, second.folder, "--json").stdout)["total"]
    assert (total["before"], total["unseparated"], total["after"]) == approx((440, 305 - 440, 245 + 60))


def diff(reserve, *arguments):
    found = json.loads(reserve("runs", "diff", *arguments, "--json").stdout)
    moves = {key: each for key, each in found["total"].items() if abs(each) > 1e-9 and key not in ("before", "after")}
    return found["basis"], moves, [each["code"] for each in found["findings"]]


def test_a_run_that_gains_a_net_is_compared_on_its_gross(write, tmp_path, reserve):
    """The pick takes the gross loss of 2024 from 240 to 300."""
    write_group(tmp_path, frames=by_hand())
    gross = "data: {file: loss.csv, basis: gross%s}\n" + PAID_ONLY
    first = record_figures(write("study.yaml", gross % ""))
    picked = "segments: {All: {bases: {gross: {development: {paid: {picks: {12: 2.5}}}}}}}"
    second = record_figures(write("study.yaml", gross % ", also: [{file: ceded.csv, basis: ceded}]" + picked))
    assert diff(reserve, first.folder, second.folder) == ("gross", approx({"assumptions": 60}), ["picks_of_one_run"])
    assert diff(reserve, second.folder, first.folder) == ("gross", approx({"assumptions": -60}), ["picks_of_one_run"])
    assert reserve("runs", "diff", first.folder, second.folder, "--basis", "net").exit_code == 2


def test_a_repicked_lender_or_base_moves_its_followers_as_an_assumption(tmp_path, reserve):
    """Gross loss gains 60, and DCC a sixth of that."""
    follows = "groups: {G: {members: [All]%s}}\n" + PAID_ONLY
    follows += "segments: {All: {benchmark: {paid: {group: G}}, components: {dcc: {methods: [ratio_factors]}}}}"
    picks = ("", ", components: {loss: {bases: {gross: {development: {paid: {picks: {12: 2.5}}}}}}}")
    first, second = (record_figures(write_group(tmp_path, follows % each, frames=by_hand())) for each in picks)
    assert diff(reserve, first.folder, second.folder, "--basis", "gross")[1] == approx({"assumptions": 70})
    assert reserve("runs", "reproduce", second.folder).exit_code == 0


@pytest.fixture
def format_1(tmp_path, write):
    """The stored study of format 1, whose ultimate is 1,000 a year, and a way to record a later one beside it."""
    shutil.copytree(STORED[0], tmp_path, dirs_exist_ok=True)
    write("losses.csv", STUDIED)
    write("dcc.csv", STUDIED.replace("premium", "ignored"))
    first = History(tmp_path).runs("study")[0]
    text = (first.folder / "study.yaml").read_text("utf-8")
    return first, lambda data="", more="": record_figures(
        write("study.yaml", text.replace(".csv", f".csv{data}") + more)
    )


def test_format_1_against_format_2(format_1, reserve, tmp_path):
    first, later = format_1
    same = later(more="segments: {All: {overrides: [{origin: 2024, ultimate: 1200}]}}")
    assert diff(reserve, first.folder, same.folder) == (None, approx({"judgment": 200}), [])
    more = later(", also: [{file: dcc.csv, component: dcc}]")
    assert diff(reserve, first.folder, more.folder) == (
        None,
        approx({"unseparated": 3000}),
        ["structure_changed", "picks_of_one_run"],
    )
    for table in ("positions", "parts"):
        rows = f"{table} JOIN runs USING (run) WHERE kind = 'study' AND component = 'loss'"
        printed = reserve(
            "runs", "sql", f"SELECT basis, sum(ultimate)::int AS n FROM {rows} GROUP BY 1", "--study", tmp_path
        )
        assert printed.stdout.split()[1:] == [f"net,{3000 + 3200 + 3000}"]


def test_a_gross_run_of_format_1_is_not_taken_for_net(format_1, reserve, monkeypatch):
    first, later = format_1
    net = later(", basis: net")
    gross = first.study().model_copy(update={"data": first.study().data.model_copy(update={"reinsurance": "gross"})})
    monkeypatch.setattr(Run, "study", lambda run, read=Run.study: gross if run.id == first.id else read(run))
    assert diff(reserve, first.folder, net.folder) == ("net", {}, ["runs_share_no_basis", "picks_of_one_run"])


def test_show_has_each_basis(runs, reserve):
    lines = reserve("runs", "show", runs[0].folder).stdout.splitlines()
    assert [float(line.split()[-2]) for line in lines if line.split()[:1] == ["Total"]] == [130, 70, 60]


def test_positions_that_do_not_come_back_are_found(runs, monkeypatch):
    def moved(result, stored=StudyResult.positions):
        return stored(result).replace({"unpaid": {120.0: 121.0}})

    monkeypatch.setattr(StudyResult, "positions", moved)
    assert [(each.figures["stored"], each.figures["again"]) for each in reproduce(runs[0])] == [(120, 121)]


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
