import json

import numpy as np
import pytest
from pytest import approx

import reserve_study
from reserving_core.codes import MethodCode
from schemas.codes import SettingCode
from tasks.render.outputs import render_report
from tasks.reports.study.report import study_report
from tasks.runs.files import to_json
from tasks.runs.manifest import new_manifest
from tasks.study.codes import StudyCode
from tasks.study.records import study_record
from tests.exhibit_checks import assert_adds_up
from tests.messages import says

EVERYTHING = """
    draws: 2000
    defaults:
      development: {paid: {tail: exponential}}
      distribution: {method: %s, centre: %s}
      ranges: {base: paid}
      one_year: {rule: bf, years: 2}
    aggregation: {copula: t, correlation: {home: [1, 0.2], auto: [0.2, 1]}}
    systematic: {trend_noise: 0.01, speed_deviation: 0.01}
    value:
      discount: {1: 0.02, 5: 0.03}
      margins: {standard_deviation: 1, percentile: 0.8, wang: 0.2, wang_t: 0.2, esscher: 1}
      cost_of_capital: {decay: 0.96}
    credit_security:
      history: [{year: 2022, cost: 3, face_amount: 300, loss_reserve: 200}]
      timing: opening
"""


@pytest.mark.parametrize("distribution", [("odp", "shift"), ("mack:reported", "scale")])
def test_every_block_reaches_the_report_and_adds_up(study_file, tmp_path, distribution):
    result = reserve_study.study(study_file(EVERYTHING % distribution))
    report = study_report(
        result, new_manifest("study", result.book.calendar.valuation, seed=0, inputs={}, flow_run=None)
    )
    render_report(report, tmp_path, pdf=False)
    titles = {each.title for each in report.exhibits()}
    assert titles >= {
        "Ranges from four methods, on reported losses",
        "Loss on re-reserving",
        "Risk margins",
        "Outcomes with systematic risk",
        "Cost ratios",
    }
    assert assert_adds_up(report) > 40
    record = json.loads(to_json(study_record(result)))
    assert sum(record["value"]["payout"]["total"]) == approx(record["total"]["unpaid"])
    outcomes = result.discounted.values.sum(axis=0)
    assert record["value"]["margins"]["Percentile 80"]["total"] == approx(np.quantile(outcomes, 0.8) - outcomes.mean())
    assert result.discounted.capital[:, 0].sum() == approx(record["one_year_loss"]["total"]["percentiles"]["99.5"])
    assert result.security.cost[0] == approx(0.015 * record["total"]["unpaid"])


def test_undiscounted_cash_flows_add_to_the_outcomes(study_file):
    result = reserve_study.study(study_file("value: {margins: {wang: 0}}"))
    assert result.discounted.values.sum(axis=0) == approx(result.outcomes["selected"].draws)
    assert result.discounted.present.sum() == approx(result.totals["unpaid"])


@pytest.mark.parametrize(
    ("yaml", "where", "code", "shown"),
    [
        (
            "aggregation: {correlation: {auto: [1]}}",
            "line 2, aggregation.correlation",
            MethodCode.CORRELATION_SEGMENTS_DIFFER,
            {"segments": "home"},
        ),
        (
            "aggregation:\n  correlation: {auto: [1, 0.2], home: [0.3, 1]}",
            "line 3, aggregation.correlation",
            SettingCode.INVALID_SETTING,
            {"rule": "auto and home have 0.2 in one row and 0.3 in the other."},
        ),
        ("value: {cost_of_capital: {}}", "line 2, value", StudyCode.SET_ONE_YEAR, {}),
        ("value: {discount: 3}", "0.03", SettingCode.INVALID_SETTING, {}),
        (
            "value: {margins: {wang: 1}}\ndefaults: {distribution: {method: none}}",
            "line 2, value",
            StudyCode.NO_OUTCOMES_TO_VALUE,
            {"segment": "auto"},
        ),
        (
            "credit_security: {rate: 0.01, segments: [marine]}",
            "line 2, credit_security",
            StudyCode.UNKNOWN_SECURED_SEGMENT,
            {"segment": "marine"},
        ),
    ],
)
def test_what_cannot_be_done_is_refused(study_file, reserve, yaml, where, code, shown):
    run = reserve("check", study_file(yaml))
    assert (run.exit_code, where in run.stderr, says(run.stderr, code, **shown)) == (2, True, True), run.stderr
