"""Proska (2007), and England (2009)."""

from datetime import date

import numpy as np
import pytest
from pytest import approx

from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development, Exclusion, Pick
from reserving_core.development.pattern import develop
from reserving_core.development.tails import Tail
from reserving_core.experience import Experience
from reserving_core.methods.a_priori import APriori
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate
from reserving_core.stochastic import future_cells as futures
from reserving_core.stochastic.factor_ranges import ratio_moments, to_ultimate_moments
from reserving_core.stochastic.mack import mack_model
from reserving_core.stochastic.mack_bootstrap import residual_pool
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import Triangle
from reserving_core.valuation.re_reserving import OneYear, re_reserve
from tasks.reports.study.ranges import LEVELS, average_of_shown
from tests.generated import random_experience
from tests.published import MERZ_WUTHRICH, TAYLOR_ASHE
from tests.reserving_core.refusals import refused

XYZ_RATIOS = [
    [1.445, 1.462, 2.661, 1.074, 0.89, 1.14, 1.09, 0.827, 1.179, 0.998, 1.0, 1.0, 0.999, 1.0],
    [1.582, 3.664, 0.82, 1.099, 0.879, 1.154, 0.968, 1.192, 0.965, 1.028, 0.972, 1.001, 0.999, 1.0],
    [1.698, 1.005, 1.026, 1.48, 1.216, 1.257, 1.023, 0.948, 1.003, 1.058, 0.993, 0.983, 1.015, 1.003],
    [1.182, 4.982, 1.436, 1.392, 1.084, 1.024, 1.027, 1.044, 0.949, 1.023, 1.0, 1.0, 0.986, 1.0],
    [6.935, 2.136, 2.2, 1.651, 1.057, 0.871, 0.861, 1.105, 1.038, 1.092, 0.983, 1.0, 1.001],
    [28.465, 1.416, 1.673, 5.309, 1.005, 1.0, 1.086, 0.993, 0.994, 1.0, 1.0, 1.0],
    [10.747, 5.461, 1.283, 1.016, 1.008, 1.095, 1.0, 1.019, 0.928, 1.0, 1.0],
    [5.457, 0.963, 1.624, 0.935, 1.289, 1.052, 1.121, 0.998, 1.004, 1.002],
    [4.872, 1.494, 0.756, 0.95, 0.917, 0.913, 1.018, 1.091, 1.0],
    [1.571, 1.786, 1.212, 1.035, 1.064, 0.988, 1.215, 1.0],
    [51.688, 1.219, 1.967, 1.218, 0.993, 0.997, 1.009],
    [6.591, 1.078, 1.297, 1.894, 1.021, 1.005],
    [2.442, 1.626, 1.052, 1.151, 1.082],
    [4.016, 3.123, 1.306, 1.267],
    [11.046, 1.142, 1.098],
    [2.405, 1.235],
    [3.16],
]
ABC_RATIOS = [
    [1.2283, 1.1219, 1.0219, 1.0127, 1.0058, 1.0033, 1.0019, 1.0003, 1.0001],
    [1.1608, 1.0727, 1.045, 1.0199, 1.0071, 1.002, 1.0011, 1.0003],
    [1.0374, 1.0992, 1.0526, 1.0224, 1.0066, 1.0041, 1.0018],
    [1.1796, 1.1477, 1.0634, 1.0253, 1.0109, 1.0046],
    [1.224, 1.1445, 1.0614, 1.0294, 1.0114],
    [1.2122, 1.1427, 1.0692, 1.0284],
    [1.2077, 1.1544, 1.0689],
    [1.215, 1.1583],
    [1.2109],
]
ONE_YEAR = [0, 566.17, 1486.56, 3923.10, 9722.86, 28442.62, 20954.29, 28119.32, 53320.82]
SIMULATING = ("odp", "mack_bootstrap", "simulated_factors")
MANY = Simulation(100_000, 1)
QUARTERLY = Calendar(date(2018, 1, 1), 6, tuple(range(3, 67, 3)), date(2023, 6, 30), 12, 3)


def from_ratios(ratios):
    return Triangle.from_rows([1000 * np.cumprod([1, *row]) for row in [*ratios, []]], 1988)


def fit(method, triangle, rule=Development(), simulation=MANY):
    return estimate(method, Experience({"paid": triangle}), Assumptions({"paid": rule}), simulation)


def test_the_estimated_range_of_xyz_as_described():
    xyz = from_ratios(XYZ_RATIOS)
    _, means, variances = ratio_moments(xyz, develop(xyz), 2)
    mean, variance = to_ultimate_moments(means, variances)
    assert means[:4] == approx([8.547176, 2.112, 1.4274, 1.533643], abs=1e-6)
    assert variances[:4] == approx([166.984185, 2.042513, 0.274153, 1.25791], abs=1e-6)
    assert mean[:4] == approx([46.348799, 5.422703, 2.567568, 1.798772], abs=1e-6)
    assert variance[:4] == approx([16625.129593, 48.804029, 5.434207, 1.967085], abs=1e-6)


def test_the_estimated_range_of_xyz_as_printed():
    xyz = from_ratios(XYZ_RATIOS)
    pattern = develop(xyz, Development(tail=Tail(factor=0.99608, standard_error=0)))
    variance = to_ultimate_moments(*ratio_moments(xyz, pattern, 2, correct_twice=True)[1:])[1]
    printed, rounding = [18510.678, 53.235, 5.872, 2.115, 0.072, 0.048], [37.6, 0.109, 0.0125, 0.0048, 0.0007, 0.0006]
    assert (np.abs(variance[:6] - printed) <= rounding).all()


@pytest.mark.parametrize(
    ("method", "reserve", "error", "shares"),
    [
        ("estimated_range", 973.712, 103.765, [86.367, 92.792, 99.962, 107.167, 113.681, 117.593, 124.957]),
        ("mack", 978.995, 114.652, [85.523, 91.802, 99.321, 107.456, 115.346, 120.342, 130.305]),
    ],
)
def test_abc_on_level_volumes(method, reserve, error, shares):
    result = fit(method, from_ratios(ABC_RATIOS))
    assert (result.total_reserve, result.total_standard_error) == approx((reserve, error), abs=0.001)
    assert 100 * result.distribution.quantile(LEVELS) / reserve == approx(shares, abs=0.001)


def test_simulated_factors_tend_to_the_estimated_ranges_mean_and_are_wider():
    result = fit("simulated_factors", from_ratios(ABC_RATIOS))
    assert result.total_reserve == approx(973.712, abs=4 * float(result.distribution.simulation_error))
    assert result.total_standard_error > 103.8


def test_the_average_skips_what_is_not_meaningful():
    assert average_of_shown(np.array([[-1, 52.7, 55.4, 12.5], [39.6, 91.1, 95.1, 52.9]])) == approx(
        [40.2, 69.7], abs=0.05
    )


def test_the_one_year_error_in_closed_form():
    result = fit("mack", MERZ_WUTHRICH)
    assert result.one_year_standard_error == approx(ONE_YEAR, abs=0.005)
    assert (result.total_one_year_standard_error, result.total_standard_error) == approx(
        (81_080.55, 108_401.39), abs=0.005
    )
    assert fit("mack", TAYLOR_ASHE).total_one_year_standard_error == approx(1_778_968, abs=0.5)


def test_the_residual_pool():
    pattern = develop(TAYLOR_ASHE)
    pool = residual_pool(TAYLOR_ASHE, pattern, mack_model(TAYLOR_ASHE, pattern).sigma2)
    assert (len(pool), pool.mean(), pool.var()) == approx((44, 0, 0.999818668), abs=1e-6)


def test_the_bootstrap_of_macks_model():
    result = fit("mack_bootstrap", MERZ_WUTHRICH)
    assert result.total_reserve == approx(2_237_826, rel=0.002)
    assert (result.total_one_year_standard_error, result.total_standard_error) == approx(
        (81_080.55, 108_401.39), rel=0.01
    )
    assert result.one_year_standard_error == approx(ONE_YEAR, rel=0.01)
    quartiles = fit("mack_bootstrap", TAYLOR_ASHE).distribution.quantile([0.25, 0.5, 0.75])
    assert quartiles == approx([16_985_164, 18_591_565, 20_280_450], rel=0.003)


@pytest.mark.parametrize(
    ("triangle", "error", "capital"), [(MERZ_WUTHRICH, 81_080.55, 209_744), (TAYLOR_ASHE, 1_778_968, 4_866_660)]
)
def test_re_reserving(triangle, error, capital):
    (results,) = re_reserve(Experience({"paid": triangle}), Assumptions(), OneYear(), MANY).results
    assert results.std() == approx(error, rel=0.01)
    assert results.mean() == approx(0, abs=0.015 * error)
    assert np.quantile(-results, 0.995) == approx(capital, rel=0.03)


@pytest.mark.parametrize("calendar", [None, QUARTERLY, Calendar.annual(2010, 9, 5)])
@pytest.mark.parametrize("average", ["volume", "simple"])
def test_three_routes_to_the_one_year_error_agree(calendar, average):
    book = random_experience(2, calendar)
    rule = Development(
        average,
        exclude=(Exclusion(book.calendar.origins[1], book.calendar.ages[0]),),
        picks=(Pick(book.calendar.ages[2], 1.2),),
        tail=Tail(factor=1.05, standard_error=0.01),
    )
    few, assumptions = Simulation(20_000), Assumptions({"paid": rule})
    closed, simulated = (estimate(method, book, assumptions, few) for method in ("mack", "mack_bootstrap"))
    (results,) = re_reserve(book, assumptions, OneYear(), few).results
    assert results.std(ddof=1) == approx(simulated.total_one_year_standard_error)
    assert simulated.total_one_year_standard_error == approx(closed.total_one_year_standard_error, rel=0.03)
    assert simulated.total_standard_error == approx(closed.total_standard_error, rel=0.03)


def test_all_the_years_results_add_to_the_run_off():
    book, few = Experience({"paid": TAYLOR_ASHE}), Simulation(500)
    results = re_reserve(book, Assumptions(), OneYear(years=10), few).results
    assert 18_680_855.61 - results.sum(axis=0) == approx(
        estimate("mack_bootstrap", book, simulation=few).distribution.draws
    )


def test_other_rules_in_the_box():
    book, few = Experience({"paid": TAYLOR_ASHE}, {"premium": np.full(10, 1e7)}), Simulation(2000)
    plain, steadier = (
        re_reserve(book, Assumptions(a_priori=APriori(0.55)), OneYear(rule), few).results
        for rule in ("chain_ladder", "bf")
    )
    tailed = re_reserve(book, Assumptions({"paid": Development(tail=Tail("exponential"))}), OneYear(), few).results
    assert steadier.std() < 0.8 * plain.std() < 0.8 * tailed.std()
    with refused(MethodCode.RE_RESERVING_CARRIED_TAIL()):
        re_reserve(book, Assumptions({"paid": Development(tail=Tail("carried"))}), OneYear(), few)


@pytest.mark.parametrize("method", [*SIMULATING, "estimated_range", "mack"])
def test_the_tails_uncertainty_is_honoured(method):
    exact = Triangle.from_rows([[1, 2, 4, 8], [2, 4, 8], [3, 6], [4]], 2000)
    assert fit(method, exact, simulation=Simulation(100)).total_standard_error == approx(0, abs=1e-6)
    result = fit(method, exact, Development(tail=Tail(factor=1.5, standard_error=0.1)))
    assert result.ultimate == approx([12, 24, 36, 48], rel=0.002)
    assert result.standard_error == approx([0.8, 1.6, 2.4, 3.2], rel=0.01)


@pytest.mark.parametrize("method", SIMULATING)
@pytest.mark.parametrize("calendar", [None, QUARTERLY, Calendar.annual(2010, 9, 5)])
def test_chunks_and_cash_flows_change_no_draw(method, calendar, monkeypatch):
    paid, rule = random_experience(1, calendar).triangles["paid"], Development(tail=Tail(factor=1.1))
    whole = fit(method, paid, rule, Simulation(321)).distribution
    monkeypatch.setattr(futures, "CHUNK_CELLS", 1)
    chunked = fit(method, paid, rule, Simulation(321, cash_flows=True)).distribution
    np.testing.assert_allclose(chunked.draws, whole.draws, rtol=1e-13)
    assert chunked.cash_flows.sum(axis=0) == approx(whole.draws)


@pytest.mark.parametrize("method", ["odp", "mack_bootstrap"])
def test_cash_flows_follow_the_chain_ladders_run_off(method):
    outstanding = [18_680_856, 13_454_320, 9_274_925, 6_143_258, 4_015_986]
    flows = fit(method, TAYLOR_ASHE, simulation=Simulation(20_000, cash_flows=True)).distribution.cash_flows
    assert flows.mean(axis=1)[:4] == approx(-np.diff(outstanding), rel=0.015)


def test_draws_that_meet_a_negative_value_are_counted():
    falling = Triangle.from_rows([[100, 90, 85, 84], [100, 92, 86], [100, 88], [100]], 2000)
    assert fit("odp", falling, simulation=Simulation(100)).distribution.negative_share == 1
    assert fit("mack_bootstrap", MERZ_WUTHRICH, simulation=Simulation(100)).distribution.negative_share == 0


@pytest.mark.parametrize("method", [*SIMULATING, "estimated_range", "mack"])
def test_a_book_with_nothing_paid_has_no_range(method):
    with refused(MethodCode.NOTHING_TO_VARY(measure="paid")):
        fit(method, Triangle.from_rows([[0, 0, 0, 0], [0, 0, 0], [0, 0], [0]], 2000))
