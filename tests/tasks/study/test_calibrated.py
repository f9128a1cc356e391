"""The calibrated method and the track record in a study, and a refit on the study's history."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import reserve_study
from reserving_core.calendar import Calendar
from reserving_core.calibration.cases import Cases
from reserving_core.calibration.parameters import shipped
from reserving_core.calibration.refit import own_cases, refit
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import develop
from reserving_core.triangle import Triangle
from tasks.backtest.track_record import size_of, track_record
from tasks.reports.study.report import study_report
from tasks.runs.manifest import new_manifest
from tasks.study.codes import StudyCode
from tasks.study.key_findings import key_findings
from tests.exhibit_checks import assert_adds_up
from tests.generated import long_frame, random_experience
from tests.messages import codes, says

STUDY = """
    units: thousands of US dollars
    draws: 2000
    data: {cas: {company: 1767, lines: [commercial_auto, other_liability]}}
    defaults:
      methods: [chain_ladder:paid, mack:reported, calibrated]
      weights: [{methods: {calibrated: 1}}]
      distribution: {method: calibrated, centre: none}
    value: {discount: 0.03, margins: {percentile: 0.75}}
"""


def exhibits(result):
    report = study_report(
        result, new_manifest("study", result.book.calendar.valuation, seed=0, inputs={}, flow_run=None)
    )
    assert assert_adds_up(report) > 10
    return {each.title: each for each in report.exhibits()[::-1]}


def test_it_is_weighted_aggregated_and_discounted_like_any_other(write):
    result = reserve_study.study(write("study.yaml", STUDY))
    fits = [each.estimates["calibrated"] for each in result.segments]
    assert result.totals["unpaid"] == approx(sum(fit.total_reserve for fit in fits))
    assert result.outcomes["selected"].mean == approx(sum(fit.distribution.mean for fit in fits), rel=1e-3)
    assert result.discounted.payouts.sum() == approx(result.totals["unpaid"])
    assert 0.85 < result.discounted.present.sum() / result.totals["unpaid"] < 0.97
    shown = exhibits(result)
    weights = [column.values for column in shown["Calibrated: weights"].columns if column.title == "Weight"]
    assert np.sum(weights, axis=0) == approx(np.ones(10))
    record = shown["Track record of the methods"]
    assert record.rows == ["Chain ladder, paid", "Mack, reported", "Calibrated", "Carried reserves"]
    assert "commercial auto" in record.notes[0]


def test_a_small_group_is_widened_and_says_so():
    narrow, wide = track_record("medical_malpractice", "Over 50 million"), track_record("medical_malpractice", None)
    assert narrow.segments == wide.segments == 11 + 6
    assert "so all sizes are included" in narrow.why[0]
    assert track_record("private_passenger_auto", "Under 5 million").segments < 75 + 83


def test_size_is_read_in_dollars_a_year():
    book = replace(random_experience(1), by_origin={"premium": np.full(8, 6000.0)})
    sizes = [size_of(book, units) for units in ("USD", "$000", "millions of dollars", "EUR thousands")]
    assert sizes == ["Under 5 million", "5 to 50 million", "Over 50 million", None]


@pytest.mark.parametrize(("units", "flagged"), [("US dollars", True), ("thousands of US dollars", False)])
def test_a_far_smaller_book_is_flagged(write, units, flagged):
    text = STUDY.replace("thousands of US dollars", units).replace(", other_liability", "").replace("1767", "353")
    found = key_findings(reserve_study.study(write("study.yaml", text)))
    assert (StudyCode.SMALLER_THAN_TRAINED in codes(found)) == flagged


@pytest.mark.parametrize(("tail", "warned"), [("", False), ("1.0", True)])
def test_a_short_triangle_is_said_to_lack_a_tail_only_if_it_is_not_run_on(write, tmp_path, tail, warned):
    book = random_experience(1, Calendar.annual(2019, 6))
    rising = Triangle(book.triangle("reported").values * 1.1 ** np.arange(6), book.calendar, "reported")
    long_frame(replace(book, triangles={"paid": book.triangle("paid"), "reported": rising})).to_csv(tmp_path / "a.csv", index=False)  # fmt: skip
    plan = f"{{methods: calibrated, development: {{reported: {{tail: {tail}}}}}}}"
    result = reserve_study.study(write("study.yaml", f"data: {{file: a.csv}}\ndraws: 100\ndefaults: {plan}"))
    lacking = [each.figures["measure"] for each in key_findings(result) if each.code is StudyCode.NO_TAIL_SELECTED]
    assert ("reported" in lacking) == warned


def test_a_refit_s_outcomes_are_what_emerged():
    book = random_experience(1, Calendar.annual(2005, 20, 10))
    cases = list(own_cases(book, develop(book.triangle("reported")), "other"))
    paid, reported = book.triangle("paid").values, book.triangle("reported").values
    ten_back = cases[10 - 3]
    assert ten_back.outcome[0] == approx(reported[:10, 9].sum() - np.fliplr(paid[:10]).trace())
    assert len(cases) == 20 - 5 - 3 + 1


def test_a_refit_learns_to_distrust_erratic_case_reserves():
    def segment(seed):
        book = random_experience(seed, Calendar.annual(2005, 20, 10))
        paid, reported = (book.triangle(measure).values for measure in ("paid", "reported"))
        swings = np.random.default_rng(seed).lognormal(0, 0.7, 30)[np.add.outer(np.arange(20), np.arange(10))]
        erratic = Triangle(paid + (reported - paid) * swings, book.calendar, "reported")
        book = replace(book, triangles={"paid": book.triangle("paid"), "reported": erratic})
        return Cases.join([each for each in own_cases(book, develop(erratic), "other") if isinstance(each, Cases)])

    start = shipped("cas-1997-2007")
    found = refit([segment(seed) for seed in range(3)], start)
    assert found.constants.paid_odds > start.constants.paid_odds
    assert np.abs(np.log(found.after / found.outcome)).mean() < np.abs(np.log(found.before / found.outcome)).mean()
    assert found.constants.width >= start.constants.width


def test_the_printed_refit_runs_as_a_study_s_settings(reserve, study_file):
    plan = "defaults:\n  methods: [calibrated]\n"
    before = reserve_study.study(study_file(plan)).totals["unpaid"]
    printed = reserve("calibrate", study_file(plan))
    assert printed.exit_code == 0
    assert "cross-validated" in printed.stdout
    result = reserve_study.study(study_file(plan + printed.stdout[printed.stdout.index("  calibrated:") :]))
    assert result.totals["unpaid"] != before
    judged = exhibits(result)["Judgments and their reasons"]
    assert "Refitted on 2 earlier valuations" in judged.columns[-1].values[0]


def test_a_refit_on_too_short_a_history_says_so(reserve, write, tmp_path):
    long_frame(random_experience(1, Calendar.annual(2018, 7))).to_csv(tmp_path / "losses.csv", index=False)
    printed = reserve("calibrate", write("study.yaml", "data: {file: losses.csv}"))
    assert printed.exit_code == 2
    assert says(printed.stderr, MethodCode.REFIT_TOO_FEW_YEARS, fewest=8, years=7)
