"""A study beside its predecessor. The annual figures are worked by hand in `docs/change.md`."""

import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import reserve_study
from flows.reproduce import reproduce
from flows.study import run_study
from reserving_core.methods.prior_codes import PriorCode
from tasks.reports.study.report import study_report
from tasks.runs.manifest import new_manifest
from tasks.study.change import STEPS
from tasks.study.codes import StudyCode
from tasks.study.plan_changes import CAUSES
from tasks.study.priorities import ranked_segments
from tasks.study.records import study_record
from tests.exhibit_checks import assert_adds_up
from tests.flows.test_history import NEXT_YEAR, STORED, STUDIED
from tests.messages import codes
from tests.opinion_case import STUDY, assessed, record_opinion, write_study
from tests.recording import record_figures

pytestmark = pytest.mark.usefixtures("without_html")
REPORTED = [[100, 200, 250, 250], [100, 200, 260], [100, 220], [120]]
PAID = [[50, 125, 250, 250], [50, 125, 240], [50, 130], [60]]
HEAD = "draws: 100\nhindsight_years: 0\nvaluation: %s\ndata: {file: losses.csv%s}\n"
BOTH = "  methods: [chain_ladder:paid, chain_ladder:reported, bf:reported]\n  distribution: {method: none}\n"
FIRST = f"""defaults:
{BOTH}  a_priori: 0.5
  development: {{reported: {{picks: {{12: 2.0, 24: 1.25}}}}}}
  weights: [{{ages: ..24, methods: {{bf:reported: 1}}}}, {{ages: 25.., methods: {{chain_ladder:reported: 1}}}}]
"""
SECOND = f"""defaults:
{BOTH}  a_priori: 0.6
  development: {{reported: {{picks: {{12: 2.5, 24: 1.6}}, tail: 1.25}}}}
  weights: [{{ages: ..12, methods: {{bf:reported: 1}}}}, {{ages: 13.., methods: {{chain_ladder:reported: 1}}}}]
segments: {{All: {{overrides: [{{origin: 2022, ultimate: 300}}]}}}}
"""
HELD = "defaults: {a_priori: 0.6, distribution: {method: none}, weights: [{methods: {prior_ultimate: 1}}]}"


def annual(segment="All", scale=1):
    rows = [
        (segment, 2022 + row, f"{2022 + row + age}-12-31", scale * PAID[row][age], scale * reported, scale * 400)
        for row, amounts in enumerate(REPORTED)
        for age, reported in enumerate(amounts)
    ]
    return pd.DataFrame(rows, columns=["segment", "origin", "valuation", "paid", "reported", "premium"])


def quarterly():
    """Each accident quarter costs 100, of which 1 - 0.7^n is reported after n quarters, and 1 - 0.8^n paid."""
    ends = pd.date_range("2021-03-31", "2025-12-31", freq="QE")
    rows = [
        (f"{start.year}Q{start.quarter}", day.date(), 100 * (1 - 0.8**age), 100 * (1 - 0.7**age), 160)
        for place, start in enumerate(ends)
        for age, day in enumerate(ends[place:], 1)
    ]
    return pd.DataFrame(rows, columns=["origin", "valuation", "paid", "reported", "premium"])


def by_year():
    frame = quarterly().assign(origin=lambda each: each["origin"].str[:4])
    return frame.groupby(["origin", "valuation"], as_index=False).sum()


@pytest.fixture
def studies(tmp_path, write):
    """Records each study but the last, and gives that one's result. Each is a date, its plans and any data keys."""

    def run(frame, *each, lock=True):
        frame.to_csv(tmp_path / "losses.csv", index=False)
        for place, (valuation, plans, *data) in enumerate(each, 1):
            path = write("study.yaml", HEAD % (valuation, "".join(data)) + plans)
            if place < len(each):
                record_figures(path, lock=lock)
        return run_study(path, draft=True)[0]

    return run


def moved(result):
    totals = result.change[list(STEPS)].sum()
    assert (result.change["before"] + result.change[list(STEPS)].sum(axis=1)).tolist() == approx(
        result.change["after"].tolist()
    )
    assert result.change["after"].sum() == approx(result.totals["ultimate"])
    return totals[totals.abs() > 1e-9].to_dict()


def checked_report(result):
    report = study_report(result, new_manifest("study", date.min, seed=0, inputs={}, flow_run=None))
    assert_adds_up(report)
    return {each.title: each for each in report.exhibits()}


def values(table, key):
    return next(list(each.values) for each in table.columns if each.key == key)


def test_a_year_by_hand(studies):
    result = studies(annual(), ("2024-12-31", FIRST), ("2025-12-31", SECOND))
    causes = {"factors": 35, "tail": 152.5, "a_priori": 20, "weights": 100, "overrides": -12.5}
    assert moved(result) == approx({"exposure": 312, "data": 60, **causes})
    record = study_record(result)["change"]
    assert record["total"] == approx(
        {
            "before": 710,
            "exposure": 312,
            "data": 60,
            "assumptions": 207.5,
            "judgment": 87.5,
            "unseparated": 0,
            "after": 1377,
        }
    )
    assert (record["causes"], record["prior_year_development"]) == (approx(causes | {"methods": 0}), approx(355))
    assert {each["key"]: [each["effect"], each["on_new_exposure"]] for each in record["judgments"]} == {
        "development.reported.picks.12-24": approx([0, 16]),
        "development.reported.picks.24-36": approx([35, 14]),
        "development.reported.tail": approx([152.5, 10]),
        "a_priori.loss_ratio": approx([20, 32]),
        "weights": approx([100, 0]),
        "overrides.2022": approx([-12.5, 0]),
    }

    tables = checked_report(result)
    emerged, nothing = tables["Actual against expected, by origin"], np.nan
    assert values(emerged, "reported") == approx([0, 60, 120, 180, 120])
    assert values(emerged, "expected_reported") == approx([0, 40, 80, 120, nothing], nan_ok=True)
    assert values(emerged, "expected_paid") == approx([0, 115, 63.75, 178.75, nothing], nan_ok=True)
    assert [emerged.total_of(each) for each in emerged.columns if each.adds] == approx([680 - 425, 850 - 550])
    factors = tables["Reported link ratios and selected factors"]
    assert [each.values[factors.rows.index("Prior selected")] for each in factors.columns] == approx([2, 1.25, 1, 1])
    assert values(tables["Ultimates by method"], "prior") == approx([250, 240, 220, 0])
    assert values(tables["Ratios to premium, compared with the prior study"], "prior_a_priori") == approx(
        [*[0.5] * 3, nothing], nan_ok=True
    )
    assert values(tables["Prior weights, at 31 December 2024"], "bf:reported") == approx([nothing, 1, 1], nan_ok=True)


def test_what_has_no_expectation_is_a_row(studies, tmp_path, write):
    """The first study has no paid pattern. Then one segment goes, one comes, and 2023's old diagonal rises by 7."""
    plans = "defaults: {methods: [chain_ladder:reported], distribution: {method: none}}"
    pd.concat([annual("a"), annual("gone", 2)]).to_csv(tmp_path / "losses.csv", index=False)
    record_figures(write("study.yaml", HEAD % ("2024-12-31", "") + plans))
    later = annual("a")
    later.loc[(later["origin"] == 2023) & (later["valuation"] == "2024-12-31"), "reported"] += 7
    result = studies(pd.concat([later, annual("new", 3)]), ("2025-12-31", plans))
    assert result.against_expected.groupby(["measure", "status"])["actual"].sum().to_dict() == approx(
        {
            ("paid", "expected"): 0,
            ("paid", "no_pattern"): 195,
            ("paid", "new_origin"): 60,
            ("paid", "one_study"): 3 * 680 - 2 * 425,
            ("reported", "expected"): 173,
            ("reported", "restated"): 7,
            ("reported", "new_origin"): 120,
            ("reported", "one_study"): 3 * 850 - 2 * 550,
        }
    )
    assert [each.code for each in result.change_warnings] == [StudyCode.SEGMENTS_IN_ONE_RUN]
    checked_report(result)


def test_segments_are_ranked_by_their_largest_amount(studies):
    """The held segment shows no development, though 2 x 30 more was reported than its 2 x 150 expected."""
    plans = "defaults: {methods: [chain_ladder:reported], distribution: {method: none}}\n"
    later = "segments: {held: {weights: [{methods: {prior_ultimate: 1}}]}, short: {carried: 1}}"
    frame = pd.concat([annual("small"), annual("held", 2), annual("short", 0.5)])
    result = studies(frame, ("2024-12-31", plans), ("2025-12-31", plans + later))
    ranked = ranked_segments(result)
    assert ranked.index.tolist() == ["short", "held", "small"]
    assert ranked.loc["held", ["prior_year_development", "size"]].tolist() == approx([0, 60])
    assert checked_report(result)["Segments that moved most, or are most short of the estimate"].rows == [
        "Short",
        "Held",
        "Small",
    ]


BARE = f"""defaults:
{BOTH}  a_priori: 0.6
  development:
    reported: {{picks: {{%d: 1.9}}, tail: 1.02, exclude: [{{origin: 2021, age: %d}}]}}
  weights: [{{origins: 2023.., methods: {{bf:reported: 1}}}}]
segments: {{All: {{overrides: [{{origin: 2022, ibnr: 40}}]}}}}
"""
PLAIN = f"defaults:\n{BOTH}  a_priori: 0.6\n"
YEAR, QUARTER = ", development_grain: year", ", development_grain: quarter"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "second"),
    [
        (("2024-12-31", BARE % (12, 24), YEAR), ("2025-06-30", PLAIN, YEAR)),
        (("2025-06-30", BARE % (6, 18), YEAR), ("2025-12-31", PLAIN, YEAR)),
        (("2024-12-31", BARE % (12, 24), YEAR), ("2025-03-31", PLAIN, QUARTER)),
        (("2025-03-31", BARE % (12, 24), QUARTER), ("2025-12-31", PLAIN, YEAR)),
    ],
    ids=["to June", "from June", "to quarters", "from quarters"],
)
def test_dropping_bare_judgments_at_other_ages_is_all_explained(studies, first, second):
    result = studies(by_year(), first, second)
    assert {"tail", "overrides"} <= moved(result).keys() <= {"exposure", "data", *CAUSES}
    # 2022 was overridden, so its ultimate holds until the override is lifted.
    assert result.change.set_index("origin").loc["2022", "data"] == approx(0, abs=1e-9)
    amounts = by_year().groupby("valuation")["reported"].sum()
    whole = amounts[date.fromisoformat(second[0])] - amounts[date.fromisoformat(first[0])]
    assert result.against_expected.query("measure == 'reported'")["actual"].sum() == approx(whole)
    checked_report(result)


def test_a_pick_and_a_tail_that_gain_their_ages_have_not_changed(studies):
    rule = "  development: {reported: {picks: [{age: 12, factor: 1.9%s}], tail: {factor: 1.02%s}}}"
    bare, dated = (PLAIN + rule % each for each in (("", ""), (", to_age: 24", ", from_age: 48")))
    result = studies(by_year(), ("2024-12-31", bare, YEAR), ("2025-06-30", dated, YEAR))
    assert (moved(result).keys(), len(result.changed_judgments)) == ({"exposure", "data"}, 0)


@pytest.mark.parametrize("grains", [("year", "quarter"), ("quarter", "year")])
def test_origins_of_another_length_are_compared_by_the_longer(studies, grains):
    """The tails leave every ultimate near the true 400 a year."""
    first, second = (f", origin_grain: {each}{QUARTER}" for each in grains)
    plans = PLAIN + "  weights: [{methods: {chain_ladder:reported: 1}}]"
    result = studies(quarterly(), ("2024-12-31", plans, first), ("2025-12-31", plans, second))
    assert result.change["origin"].tolist() == ["2021", "2022", "2023", "2024", "2025"]
    assert moved(result).keys() <= {"exposure", "data", "methods"}
    assert result.change["exposure"].tolist() == approx([0, 0, 0, 0, 400], abs=1)
    checked_report(result)


def test_a_step_with_no_data_is_measured_against_the_prior_pattern(studies):
    """With its only ratio excluded, the step from 36 months has no factor but the pick. The prior had 1 there."""
    rule = "defaults: {methods: [chain_ladder:reported], distribution: {method: none}, development: {reported: {%s}}}"
    first = rule % "exclude: [{origin: 2022}], picks: {24: 1.25}"
    result = studies(annual(), ("2024-12-31", first), ("2025-12-31", first.replace("1.25", "1.25, 36: 1.1")))
    assert [moved(result)[key] for key in ("data", "factors")] == approx([260 + 275 - 500, 26 + 27.5])


def test_a_change_that_the_new_data_need_is_in_experience(studies):
    """The prior study's only method has no premium now. The chain ladder gives 250, 260 and 220 x 1.275."""
    plans = "defaults: {methods: [%s], a_priori: 0.5, distribution: {method: none}}"
    studies(annual(), ("2024-12-31", plans % "expected_loss_ratio"), ("2025-12-31", plans % "expected_loss_ratio"))
    result = studies(annual().drop(columns="premium"), ("2025-12-31", plans % "chain_ladder:reported"))
    assert moved(result)["data"] == approx(790.5 - 600)
    assert result.changed_judgments["effect"].isna().tolist() == [True]
    checked_report(result)


def test_other_units_are_not_compared(studies):
    result = studies(annual(), ("2024-12-31", "units: dollars\n" + FIRST), ("2025-12-31", "units: euros\n" + FIRST))
    assert (moved(result).keys(), result.segments[0].prior) == ({"exposure", "unseparated"}, None)
    assert [each.code for each in result.change_warnings] == [StudyCode.UNITS_CHANGED]
    checked_report(result)


def test_the_prior_ultimate_of_a_part_earned_and_a_new_origin(studies):
    """A full year's expected losses are 0.6 x 640."""
    first = PLAIN + "segments: {All: {overrides: [{origin: 2023, ultimate: 410}, {origin: 2024, ultimate: 300}]}}"
    result = studies(by_year(), ("2024-06-30", first, YEAR), ("2025-06-30", HELD, YEAR))
    assert result.segments[0].selection.ultimate[-3:] == approx([410, 300 + 192, 192])
    assert PriorCode.NEW_EXPOSURE_AT_A_PRIORI in codes(result.key_findings)
    assert PriorCode.PRIOR_NOT_LOCKED not in codes(result.key_findings)
    checked_report(result)


def test_with_no_premium_new_exposure_takes_the_chain_ladder(studies):
    """2025 is 120 x 620 / 300 x 510 / 400."""
    plans = "defaults: {methods: [chain_ladder:reported], distribution: {method: none}}"
    result = studies(annual().drop(columns="premium"), ("2024-12-31", plans), ("2025-12-31", HELD), lock=False)
    assert result.segments[0].selection.ultimate == approx([250, 250, 250, 316.2])
    expected = {PriorCode.NEW_EXPOSURE_BY_CHAIN_LADDER, PriorCode.PRIOR_NOT_LOCKED, PriorCode.PRIOR_BELOW_LATEST}
    assert expected <= set(codes(result.key_findings))
    checked_report(result)


def test_with_no_prior_study_its_weight_is_spread_or_the_study_stops(studies):
    shared = HELD.replace("prior_ultimate: 1", "prior_ultimate: 0.5, chain_ladder:reported: 0.5")
    result = studies(annual(), ("2024-12-31", shared))
    assert result.segments[0].refusals["prior_ultimate"].code is PriorCode.NO_PRIOR_SELECTION
    assert (result.totals["ultimate"], result.key_findings[0].code) == (approx(750), StudyCode.WEIGHT_SPREAD)
    with pytest.raises(reserve_study.InputError) as caught:
        studies(annual(), ("2024-12-31", HELD))
    assert {StudyCode.NO_SELECTION, PriorCode.NO_PRIOR_SELECTION} <= set(codes(caught.value.findings))


@pytest.mark.slow
def test_a_run_that_weights_the_prior_reproduces_alone(studies, tmp_path, reserve):
    studies(annual(), ("2024-12-31", FIRST), ("2025-12-31", HELD))
    assert reserve_study.study(tmp_path / "study.yaml").totals["ultimate"] == approx(710 + 240)
    assert reserve("check", tmp_path / "study.yaml").exit_code == 0
    run = record_figures(tmp_path / "study.yaml")
    shutil.rmtree(run.folder.with_name(run.manifest.previous))
    assert (run.results()["total"]["ultimate"], reproduce(run)) == (approx(950), [])


def test_a_prior_run_of_format_1(tmp_path, write):
    """It selected 1,000 a year, and a year's expected losses are 0.6 x 1,600."""
    shutil.copytree(STORED[0], tmp_path, dirs_exist_ok=True)
    write("losses.csv", STUDIED + NEXT_YEAR)
    result = run_study(write("study.yaml", HEAD % ("2025-12-31", "") + HELD), draft=True)[0]
    assert result.segments[0].selection.ultimate == approx([1000, 1000, 1000, 960])
    assert moved(result) == approx({"exposure": 960, "data": 150, "weights": -150})
    checked_report(result)


@pytest.mark.slow
def test_the_opinion_reruns_a_study_that_weights_the_prior(tmp_path):
    """A year earlier 2022 and 2023 each stood at 800. The chain ladder has 1,000 for every year."""
    first = record_figures(write_study(tmp_path), valuation=date(2023, 12, 31))
    held = STUDY.replace(
        "[{methods: {chain", "[{origins: 2023, methods: {prior_ultimate: 1}}, {origins: [2022, 2024], methods: {chain"
    )
    record_figures(path := write_study(tmp_path, held))
    assert assessed(path).study.totals["ultimate"] == approx(2800)
    opinion, _ = record_opinion(path)
    shutil.rmtree(first.folder)
    assert reproduce(opinion) == []


def test_a_lender_s_carried_pick_is_no_change_and_its_new_tail_is_a_tail(studies):
    """The follower is twice the lender, whose ultimates of the earlier origins are 250, 260 and 220 x 1.25."""
    plans = """defaults: {methods: [chain_ladder:reported], distribution: {method: none}}
segments: {a: {development: {reported: {picks: {24: 1.25}%s}}}, b: {benchmark: {reported: {segment: a}}}}"""
    frame = pd.concat([annual("a"), annual("b", 2)])
    result = studies(frame, ("2024-12-31", plans % ""), ("2025-12-31", plans % ", tail: 1.1"))
    assert result.changed_judgments[["segment", "cause"]].to_numpy().tolist() == [["a", "tail"], ["b", "tail"]]
    assert result.changed_judgments["effect"].tolist() == approx([78.5, 157])


@pytest.mark.slow
@pytest.mark.parametrize("grain", [YEAR, QUARTER], ids=["years", "quarters"])
def test_a_roll_alone_changes_no_judgment(tmp_path, write, reserve, grain):
    """From a year-end with bare judgments to June, where a pick is added, and on to the next year-end."""
    by_year().to_csv(tmp_path / "losses.csv", index=False)
    plans = (BARE % (12, 24)).replace("a_priori: 0.6", "a_priori: {loss_ratio: 0.6, trend: 0.03}")
    plans = plans.replace("ibnr: 40", "ibnr: 45").replace("development:\n", "development:\n    paid: {}\n")
    record_figures(path := write("study.yaml", HEAD % ("2024-12-31", YEAR) + plans))
    path.write_text(path.read_text("utf-8").replace(YEAR, grain), "utf-8")
    for day in ("2025-06-30", "2025-12-31"):
        assert reserve("roll", path, "--to", day).exit_code == 0
        if day == "2025-06-30":
            text = path.read_text("utf-8")
            path.write_text(text.replace("paid: {}", "paid: {picks: [{age: 6, to_age: 18, factor: 4}]}"), "utf-8")
        change = record_figures(path).results()["change"]
        keys = ["development.paid.picks.6-18"] if day == "2025-06-30" else []
        assert ([each["key"] for each in change["judgments"]], change["total"]["unseparated"]) == (keys, 0)


@pytest.mark.parametrize(("measure", "data"), [("reported", ", origin_basis: policy"), ("incurred", ""), ("paid", "")])
def test_segments_with_one_measure_and_no_premium(studies, measure, data):
    """Each stood at 750 on the earlier origins, and is now at 250 + 260 + 220 x 1.275."""
    frame = (
        pd.concat([annual("a"), annual("b")]).drop(columns=["paid", "premium"]).rename(columns={"reported": measure})
    )
    plans = "defaults: {distribution: {method: none}}"
    result = studies(frame, ("2024-12-31", plans, data), ("2025-12-31", plans, data))
    assert moved(result) == approx({"exposure": 2 * 316.2, "data": 2 * 40.5})
    assert study_record(result)["change"]["prior_year_development"] == approx(81)
    checked_report(result)


def test_losses_that_pass_an_override_are_experience(studies):
    """2023 was held at 210, and 260 is now reported. A tail of 1.1 adds 26 once the override is lifted."""
    plans = (
        "defaults: {methods: [chain_ladder:reported], distribution: {method: none}, development: {reported: "
        "{tail: %s}}}\n"
    )
    first = plans % "bondy" + "segments: {All: {overrides: [{origin: 2023, ibnr: 10}]}}"
    result = studies(annual(), ("2024-12-31", first), ("2025-12-31", plans % 1.1))
    assert result.change.set_index("origin").loc["2023", ["data", "tail", "overrides"]].tolist() == approx([50, 0, 26])


def test_policy_years_after_accident_years_are_not_separable(studies):
    result = studies(annual(), ("2024-12-31", FIRST), ("2025-12-31", FIRST, ", origin_basis: policy"))
    assert (moved(result).keys(), codes(result.change_warnings)) == ({"unseparated"}, [StudyCode.ORIGINS_DO_NOT_NEST])
    assert result.against_expected.groupby("measure")["actual"].sum().tolist() == approx([255, 300])
    checked_report(result)
