"""The additive, case outstanding and count methods, and Mack's tests."""

import numpy as np
import pytest
from pytest import approx

from reserving_core.codes import MethodCode
from reserving_core.diagnostics.assumption_tests import calendar_effect, factor_correlation, mack_residuals
from reserving_core.methods.additive import Additive
from reserving_core.methods.case_outstanding import CaseOutstanding
from reserving_core.methods.frequency_severity import DisposalRate, FrequencySeverity
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate
from reserving_core.triangle import Triangle
from tests.published_methods import ADDITIVE, MED_MAL, RAA, book
from tests.reserving_core.refusals import cautions, refused

COUNTED = book(
    2022,
    paid=[[500, 1100, 1500], [660, 1452], [363]],
    reported_count=[[100, 100, 100], [120, 120], [60]],
    closed_count=[[50, 80, 90], [60, 96], [30]],
)


@pytest.mark.parametrize(
    ("settings", "youngest"),
    [
        ({}, [5492.006855, 6198.101971, 7152.825393]),
        ({"average": "simple"}, [5491.149347, 6187.62112, 7135.114206]),
        ({"latest": 3}, [5492.006855, 6220.897102, 7196.819862]),
    ],
)
def test_additive_against_chainladder_python(settings, youngest):
    fit = estimate("additive", ADDITIVE, Assumptions(additive=Additive("exposure", **settings)))
    assert fit.ultimate[3:] == approx(youngest, abs=1e-6)


def test_case_outstanding_against_chainladder_python():
    paid = [15815, 23082.984, 34537.362, 54173.871, 76070.408, 98929.967, 148588.964, 120746.069]
    reported = [23506, 33008.380, 52420.860, 78896.589, 112842.690, 146379.082, 220042.345, 178481.455]
    for final, expected in ((0, paid), (1, reported)):
        fit = estimate(
            "case_outstanding", MED_MAL, Assumptions(case_outstanding=CaseOutstanding("simple", None, final))
        )
        assert fit.ultimate == approx(expected, abs=1e-3)


def test_case_outstanding_by_hand():
    data = book(2022, paid=[[0, 50, 80], [0, 160], [10]], reported=[[100, 90, 90], [200, 200], [110]])
    simple = estimate("case_outstanding", data, Assumptions(case_outstanding=CaseOutstanding("simple")))
    assert simple.reserve == approx([10, 40, 65 + 30])
    assert estimate("case_outstanding", data).reserve[-1] == approx(100 * (210 + 80) / 300)
    newest = estimate("case_outstanding", data, Assumptions(case_outstanding=CaseOutstanding(latest=1)))
    assert newest.reserve[-1] == approx(80 + 20)


def test_case_reserves_with_no_history_are_refused():
    with refused(MethodCode.NO_OPENING_CASE(at=["12-24"])):
        estimate("case_outstanding", book(2023, paid=[[50, 80], [10]], reported=[[50, 80], [40]]))


def test_frequency_severity_against_chainladder_python():
    expected = [23506, 33080.085, 51835.716, 78375.410, 109299.663, 139222.525, 211029.666, 182443.234]
    assert estimate("frequency_severity:reported", MED_MAL).ultimate == approx(expected, abs=1e-3)


def test_severity_on_closed_counts_with_a_tail():
    settings = FrequencySeverity("closed_count", severity_tail=1.1)
    fit = estimate("frequency_severity", COUNTED, Assumptions(frequency_severity=settings))
    assert fit.ultimate[-1] == approx(30 * 1.8 * 12.1 * (1500 / 90) / 10 * 1.1)


def test_disposal_rates_against_chainladder_python():
    expected = [0.013904, 0.049202, 0.126229, 0.231084, 0.367972, 0.453363, 0.619104]
    assert estimate("disposal_rate", MED_MAL).detail.rows[0].values[:-1] == approx(expected, abs=5e-7)


@pytest.mark.parametrize(
    ("pool_from", "unpaid"),
    [
        (None, [10 * 40, 24 * 44, 18 * 24.2 + 12 * 48.4]),
        (24, np.array([10, 24 * 1.1, 30 * 1.21]) * (1000 + 792 / 1.1) / 76),
    ],
)
def test_disposal_rate_by_hand(pool_from, unpaid):
    # In 2022's money, a claim closed in the second year costs 20 and a later one 40.
    fit = estimate("disposal_rate", COUNTED, Assumptions(disposal_rate=DisposalRate(0.1, pool_from=pool_from)))
    assert fit.reserve == approx(unpaid)


def test_payments_with_no_closure_are_not_lost():
    rows = {"reported_count": [[10, 10, 10], [10, 10], [10]], "closed_count": [[5, 5, 10], [5, 5], [5]]}
    data = book(2022, paid=[[50, 90, 150], [50, 90], [50]], **rows)
    with refused(MethodCode.NO_CLOSURES(at=["24"])):
        estimate("disposal_rate", data)
    pooled = estimate("disposal_rate", data, Assumptions(disposal_rate=DisposalRate(pool_from=24)))
    assert pooled.reserve[-1] == approx(5 * 140 / 5)


@pytest.mark.parametrize(
    ("method", "lack"),
    [
        ("additive", MethodCode.NO_VOLUME(measure="premium")),
        ("clark_cape_cod", MethodCode.NO_VOLUME(measure="premium")),
        ("case_outstanding", MethodCode.NO_TRIANGLE(measure="reported", hint=None)),
        ("frequency_severity", MethodCode.NO_TRIANGLE(measure="reported_count", hint=None)),
        ("disposal_rate", MethodCode.NO_TRIANGLE(measure="closed_count", hint=None)),
        ("limited", MethodCode.NO_OCCURRENCES(measure="paid")),
    ],
)
def test_a_method_says_what_it_lacks(method, lack):
    with refused(lack):
        estimate(method, ADDITIVE)


def test_a_missing_tail_is_flagged():
    fit = estimate("additive", ADDITIVE, Assumptions(additive=Additive("exposure")))
    assert list(cautions(fit)) == [MethodCode.DEVELOPS_WITHOUT_TAIL]


def test_ratios_from_a_thin_history_are_flagged():
    data = book(2023, {"premium": [10, 1000]}, paid=[[1, 30], [50]], reported=[[2, 30], [150]])
    assert cautions(estimate("additive", data))[MethodCode.RATIOS_ON_LITTLE_VOLUME] == {
        "measure": "premium",
        "at": ["24"],
    }
    assert cautions(estimate("case_outstanding", data))[MethodCode.UNPAID_FAR_ABOVE_CASE] == {
        "times": 10,
        "at": ["2024"],
    }


def test_macks_tests_against_chainladder_python():
    correlation, calendar = factor_correlation(RAA), calendar_effect(RAA)
    assert (correlation.value, correlation.variance) == approx((0.069558, 1 / 28), abs=5e-7)
    assert (calendar.value, calendar.mean, calendar.variance) == approx((14, 12.875, 3.978516), abs=5e-7)


def test_ratios_that_are_all_alike_cannot_be_tested():
    flat = Triangle.from_rows([[1, 2, 4, 8, 16, 32][: 6 - row] for row in range(6)], 2018)
    with refused(MethodCode.TOO_FEW_RATIO_PAIRS()):
        factor_correlation(flat)
    with refused(MethodCode.TOO_FEW_DIAGONALS()):
        calendar_effect(flat)


def test_residuals_by_hand():
    residuals = mack_residuals(Triangle.from_rows([[100, 140, 150], [100, 160], [100]], 2022))
    assert residuals[:2, 1] == approx([-(0.5**0.5), 0.5**0.5])
    assert np.isfinite(residuals).sum() == 2
