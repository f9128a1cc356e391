"""Mack (1993, 1999) and England (2009). Figures marked `peer` are from chainladder-python 0.10.1."""

import numpy as np
import pytest
from pytest import approx

import reserve_study
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development
from reserving_core.development.pattern import develop
from reserving_core.development.tails import Tail
from reserving_core.stochastic.mack import Mack, mack
from reserving_core.stochastic.mack_bootstrap import mack_bootstrap
from reserving_core.stochastic.simulation import Simulation
from reserving_core.stochastic.variances import step_variances
from reserving_core.triangle import Triangle
from tests.published import MERZ_WUTHRICH, MORTGAGE, TAYLOR_ASHE
from tests.reserving_core.refusals import cautions, refused


def fitted(triangle, development=Development(), **settings):
    return mack(triangle, develop(triangle, development), Mack(**settings))


def test_taylor_ashe():
    result = fitted(TAYLOR_ASHE)
    by_origin = [0, 75_535, 121_699, 133_549, 261_406, 411_010, 558_317, 875_328, 971_258, 1_363_155]
    assert (result.total_reserve, result.total_standard_error) == approx((18_680_856, 2_447_095), abs=0.5)
    assert result.standard_error == approx(by_origin, abs=0.5)


@pytest.mark.parametrize(
    ("rule", "second", "total"),
    [("mack", 566.174, 108_401.387), ("loglinear", 1577.582, 108_732.162), ("min2", 1699.333, 108_792.917)],
)
def test_rules_for_the_last_sigma(rule, second, total):
    result = fitted(MERZ_WUTHRICH, last_sigma=rule)
    assert (result.standard_error[1], result.total_standard_error) == approx((second, total), abs=0.001)


def test_the_mortgage_data_of_mack_1999():
    printed = [1337, 988.5, 440.1, 207, 164.2, 74.60, 35.49, 16.89]
    assert np.sqrt(step_variances(MORTGAGE, develop(MORTGAGE), "mack")[0]) == approx(printed, rel=3e-4)


def test_a_given_tail_by_hand():
    result = fitted(MORTGAGE, Development(tail=Tail(factor=1.05, standard_error=0.02)), tail_sigma=71)
    assert result.standard_error[0] ** 2 == approx(71**2 * 1_950_105 + (0.02 * 1_950_105) ** 2)


@pytest.mark.parametrize(
    ("development", "peer"),
    [
        (Development("simple"), 2_547_153.727),
        (Development("regression"), 2_370_623.331),
        (Development(tail=Tail(factor=1.05)), 2_663_547.521),
        (Development(tail=Tail("exponential")), 2_566_247.626),
    ],
)
def test_against_peer(development, peer):
    assert fitted(TAYLOR_ASHE, development).total_standard_error == approx(peer, abs=0.01)


@pytest.mark.parametrize(
    ("measure", "ultimate", "error", "percentile"), [("paid", 39_177, 1_442, 72.0), ("reported", 38_914, 1_057, 86.0)]
)
def test_commercial_auto_353_meyers_2019(measure, ultimate, error, percentile):
    cas = {"company": 353, "vintage": 1997, "lines": ["commercial_auto"]}
    known, later = (
        reserve_study.read(cas=cas, valuation=day).segments["commercial_auto"] for day in (None, "2006-12-31")
    )
    result = fitted(known.triangles[measure], lognormal_on="ultimate")
    assert (result.ultimate.sum(), result.total_standard_error) == approx((ultimate, error), abs=0.5)
    emerged = later.diagonal(measure).sum() - result.latest.sum()
    assert 100 * result.distribution.cdf(emerged) == approx(percentile, abs=0.1)


def test_the_lognormal_has_the_mean_and_deviation_it_was_given():
    outcomes = fitted(TAYLOR_ASHE).distribution.quantile((np.arange(200_000) + 0.5) / 200_000)
    assert (outcomes.mean(), outcomes.std()) == approx((18_680_856, 2_447_095), rel=1e-4)


def test_no_variation_gives_no_error():
    result = fitted(Triangle.from_rows([[1, 2, 4, 8], [2, 4, 8], [3, 6], [4]], 2000))
    assert result.total_standard_error == 0
    assert result.distribution.quantile([0.05, 0.95]).tolist() == [54, 54]


def test_a_negative_reserve_moves_the_lognormal_to_the_ultimate():
    result = fitted(Triangle.from_rows([[100, 90, 85, 84], [100, 92, 86], [100, 88], [100]], 2000))
    assert result.distribution.quantile([0.5])[0] < 0
    assert list(cautions(result)) == [MethodCode.LOGNORMAL_ON_ULTIMATE]


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        ([[1, 2], [2]], MethodCode.MACK_TOO_FEW_RATIOS(at=["12-24"])),
        ([[1, 2, 3], [1, 3], [2]], MethodCode.MACK_RULE_LACKS_STEPS(at=["24-36"])),
        ([[5, 6, 7, 8], [-1, 5, 6], [5, 7], [5]], MethodCode.MACK_NEGATIVE_AMOUNTS(at=["2001"])),
    ],
)
def test_refusals(rows, why):
    with refused(why):
        fitted(Triangle.from_rows(rows, 2000))


THREE_YEARS = Triangle.from_rows([[100, 140, 154], [100, 160], [200]], 2000)
EARLY_NEGATIVE = Triangle.from_rows([[100, 140], [100, 160], [-40, 20], [200]], 2000)
LATEST_NEGATIVE = Triangle.from_rows([[100, 140], [100, 160], [-20]], 2000)


@pytest.mark.parametrize("rule", ["mack", "loglinear", "min2"])
def test_three_origins_by_hand(rule):
    """The factors are 1.5 and 1.1. The first sigma squared is 100 x 0.1^2 twice, or 2, and the second borrows it."""
    result = fitted(THREE_YEARS, approximate=True, last_sigma=rule)
    second = 2 * 160 + 160**2 * 2 / 140
    third = 1.1**2 * (2 * 200 + 200**2 * 2 / 200) + 2 * 300 + 300**2 * 2 / 140
    assert result.reserve == approx([0, 16, 130])
    assert result.standard_error**2 == approx([0, second, third])
    assert result.total_standard_error**2 == approx(second + third + 2 * 160 * 300 * 2 / 140)
    assert result.one_year_standard_error[1] ** 2 == approx(second)
    assert cautions(result) == {MethodCode.SIGMA_BORROWED: {"at": ["24-36"]}}


def test_a_ratio_from_a_negative_amount_is_in_the_factor_but_not_in_its_variance():
    """The factor is 320 / 160, and sigma squared about it is 100 x 0.6^2 + 100 x 0.4^2, or 52."""
    result = fitted(EARLY_NEGATIVE, approximate=True)
    assert (result.total_reserve, result.total_standard_error**2) == approx((200, 52 * 200 + 200**2 * 52 / 200))
    assert cautions(result) == {MethodCode.RATIO_FROM_NEGATIVE: {"at": ["2002"]}}


def test_a_negative_latest_amount_varies_as_its_size():
    result = fitted(LATEST_NEGATIVE, approximate=True)
    assert (result.total_reserve, result.total_standard_error**2) == approx((-10, 2 * 20 + 20**2 * 2 / 200))
    assert result.total_one_year_standard_error == approx(result.total_standard_error)
    assert cautions(result)[MethodCode.VARIANCE_ON_ABSOLUTE_AMOUNT] == {"at": ["2002"]}


def test_no_lognormal_fits_a_negative_total():
    with refused(MethodCode.TOTAL_ULTIMATE_NOT_POSITIVE()):
        fitted(Triangle.from_rows([[100, 140], [100, 160], [-900]], 2000), approximate=True)


def test_the_approximations_change_nothing_where_the_model_holds():
    result = fitted(TAYLOR_ASHE, approximate=True)
    assert (result.total_standard_error, cautions(result)) == (approx(2_447_095, abs=0.5), {})


def test_the_bootstrap_follows_the_approximation():
    result = mack_bootstrap(THREE_YEARS, develop(THREE_YEARS), Mack(approximate=True), Simulation(20_000, 1))
    closed = fitted(THREE_YEARS, approximate=True)
    assert (result.total_reserve, result.total_standard_error) == approx(
        (146, float(closed.total_standard_error)), rel=0.03
    )
    assert MethodCode.SIGMA_BORROWED in cautions(result)
