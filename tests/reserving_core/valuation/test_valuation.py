"""Aggregation, systematic risk and value: Venter (2008), England (2009) and Ollodart (2019)."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from reserving_core.development.emergence import Emergence
from reserving_core.development.pattern import develop
from reserving_core.distribution import Simulated
from reserving_core.methods.chain_ladder import chain_ladder
from reserving_core.stochastic.aggregation import Aggregation, align, deviation_weights, euler_shares, tail_weights
from reserving_core.stochastic.simulation import Simulation
from reserving_core.stochastic.systematic import Systematic, draw_scenarios, overlay
from reserving_core.valuation.credit_security import (
    CreditSecurity,
    SecurityYear,
    fit_inverse_power,
    security_cost,
    security_payout,
)
from reserving_core.valuation.margins import CostOfCapital, Margins, capital_costs, capital_run_off, margins
from reserving_core.valuation.payout import payout_shares, present_value
from tests.published import MERZ_WUTHRICH, TAYLOR_ASHE

SIZE = 100_000
NORMAL = stats.norm.ppf((np.arange(SIZE) + 0.5) / SIZE)
# Ollodart's reserves, latest year first, and his printed cumulative percentages paid.
RESERVES = np.array([5832, 4320, 3240, 2160, 1620, 1350, 1188, 864, 756, 702, 648, 648, 540, 486, 432, 378, 324, 270, 216, 162, 162, 162, 540], float)  # fmt: skip
PRINTED = tuple(np.array([24.8, 52.7, 65.4, 72.7, 77.5, 80.8, 83.3, 85.2, 86.7, 88.0, 89.0, 89.8, 90.6, 91.2, 91.8, 92.3, 92.7, 93.1, 93.4, 93.7, 94.0, 94.3, 94.5, 100.0]) / 100)  # fmt: skip
CURVE = (*(1 / (1 + 1.2707557 * (np.arange(1, 24) - 7 / 12) ** -0.993387)), 1.0)


def joined(**settings):
    segments = {"a": Simulated(100 + 3 * NORMAL), "b": Simulated(50 + 4 * NORMAL), "c": Simulated(10 + NORMAL)}
    return np.array([each.draws for each in align(segments, Aggregation(**settings), Simulation(SIZE)).values()])


def test_a_matrix_in_any_order_is_honoured():
    draws = joined(correlation={"c": (1, -0.3, 0), "a": (-0.3, 1, 0.6), "b": (0, 0.6, 1)})
    assert np.corrcoef(draws)[np.triu_indices(3, 1)] == approx([0.6, -0.3, 0], abs=0.01)


def test_the_t_copula_keeps_kendalls_tau_and_ties_the_extremes():
    gaussian, student = joined(), joined(copula="t", degrees_of_freedom=3)
    assert stats.kendalltau(*student[:2]).statistic == approx(2 / np.pi * np.arcsin(0.5), abs=0.01)
    both = [((each[0] > 107) & (each[1] > 59.3)).mean() for each in (gaussian, student)]
    assert both[1] > 2 * both[0]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ({"a": (1, 0.5), "b": (0.4, 1)}, "a and b have 0.5 .* 0.4"),
        ({"a": (1, 2), "b": (2, 1)}, "from -1 to 1"),
        ({"a": (0.9, 0), "b": (0, 1)}, "a must have a correlation of 1"),
        ({"a": (1,), "b": (0, 1)}, "the row of a needs 2"),
        (
            {"a": (1, 0.9, -0.9, 0), "b": (0.9, 1, 0.9, 0), "c": (-0.9, 0.9, 1, 0), "d": (0, 0, 0, 1)},
            "of a, b and c ",
        ),
    ],
)
def test_a_bad_matrix_has_its_fault_named(rows, words):
    with pytest.raises(ValueError, match=words):
        Aggregation(rows)


def test_eulers_rule_on_normals():
    draws = joined(correlation=0)
    total, shares = draws.sum(axis=0), np.array([9, 16, 1]) / np.sqrt(26)
    assert euler_shares(draws, deviation_weights(total, 1)) == approx(shares, abs=0.02)
    assert euler_shares(draws, tail_weights(total, 0.99)) == approx(
        shares * stats.norm.pdf(stats.norm.ppf(0.99)) / 0.01, abs=0.25
    )


def test_margins_on_a_normal_have_their_closed_forms():
    settings = Margins(standard_deviation=0.5, percentile=0.75, wang=0.3, wang_t=0.3, degrees_of_freedom=30, esscher=2)
    found = [float(each[0]) for each in margins((100 + 10 * NORMAL)[None], settings).values()]
    assert found == approx([5, 6.745, 3, 3, 2 * 100 / 100], abs=0.005)


def test_wang_raises_a_lognormals_log_mean():
    (margin,) = margins(np.exp(0.2 * NORMAL)[None], Margins(wang=0.5)).values()
    assert margin[0] == approx(np.exp(0.02 + 0.1) - np.exp(0.02), rel=1e-3)


def test_margins_add_across_segments():
    draws, settings = joined(), Margins(0.5, 0.9, 0.3, 0.3, 5, 2)
    alone = margins(draws.sum(axis=0)[None], settings)
    assert {key: each.sum() for key, each in margins(draws, settings).items()} == approx(
        {key: each[0] for key, each in alone.items()}
    )


@pytest.mark.parametrize(("triangle", "per_unit"), [(TAYLOR_ASHE, 0.166401), (MERZ_WUTHRICH, 0.096064)])
def test_the_cost_of_capital_margin(triangle, per_unit):
    pattern = develop(triangle)
    paid = Emergence.of(triangle.calendar.ages, pattern.to_ultimate)
    payout = chain_ladder(triangle, pattern).reserve @ payout_shares(paid, triangle.calendar.latest_ages)
    assert capital_costs(capital_run_off(1, payout), CostOfCapital(), 0.03).sum() == approx(per_unit, abs=1e-6)


@pytest.mark.parametrize(
    ("settings", "margin"), [(CostOfCapital(), 11.3989), (CostOfCapital(0.0475, decay=0.96), 8.7658)]
)
def test_the_solvency_ii_margin(settings, margin):
    assert capital_costs(np.array([100.0, 60, 30, 10]), settings, 0.03).sum() == approx(margin, abs=1e-4)


def test_glucks_factors_have_their_stated_means():
    levels = draw_scenarios(Systematic(1.02, 0.05, 0.03, 0.04, 0.5), 3, Simulation(400_000)).levels
    noise = np.exp(0.04**2 / 2 * np.cumsum(np.array([1, 1.5, 1.75]) ** 2))
    assert levels.mean(axis=1) == approx(1.02 * noise * (1 + 0.03**2) ** np.array([0, 1, 3]), rel=1e-3)


def test_the_overlay():
    paid, flows = Emergence.of([12, 24, 36], [2, 1.25, 1]), np.repeat([[30.0], [20.0]], 1000, axis=1)
    ages, reserves = np.array([12.0]), np.array([50.0])
    still, share = overlay(flows, draw_scenarios(Systematic(), 2, Simulation(1000)), paid, ages, reserves)
    assert (still == approx(flows), share) == (True, 0)
    scenarios = draw_scenarios(Systematic(speed_deviation=0.3), 2, Simulation(1000))
    moved, share = overlay(flows, scenarios, paid, ages, reserves)
    assert moved[0] == approx(100 * (np.interp(24 * scenarios.speeds[1], [0, 12, 24, 36], [0, 0.5, 0.8, 1]) - 0.5))
    assert share == (moved < 0).any(axis=0).mean() > 0


def ollodart(**changes):
    settings = replace(CreditSecurity(0.015, 0.03, paid_shares=CURVE), **changes)
    return security_cost(security_payout(RESERVES, 12.0 * np.arange(1, 24), None, settings), settings)


@pytest.mark.parametrize(
    ("changes", "nominal", "discounted"),
    [
        ({}, 2463.498, 2056.916),
        ({"timing": "opening"}, 2868.498, 2431.740),
        ({"timing": "average"}, 2665.998, 2226.490),
        ({"paid_shares": PRINTED}, 2464.374, 2057.516),
        ({"inverse_power": True, "final_year": 24}, 2463.498, 2056.916),
    ],
)
def test_the_cost_of_credit_security(changes, nominal, discounted):
    cost = ollodart(**changes)
    assert (cost.cost.sum(), cost.discounted.sum()) == approx((nominal, discounted), abs=0.01)


def test_ollodarts_payout_curve_and_ratio():
    assert ollodart().paid[:3] == approx([5969, 3358, 2345], abs=0.5)
    assert present_value(ollodart().paid, 0.03) == approx(22_609.88, abs=0.01)
    assert fit_inverse_power(np.array(CURVE)) == approx((1.2707557, 0.993387, -7 / 12), abs=1e-4)
    assert CreditSecurity(history=(SecurityYear(2018, 6690, 641_000, 417_000),)).fee == approx(0.01604317)
