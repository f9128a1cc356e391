"""The simulation of Adams (2013), against an independent recomputation of designs inferred from his results.

Each figure, in percent, has its tolerance: half a printed unit, and three standard errors of one set of runs.
"""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from reserving_core.limits.simulation import TREATMENTS, ClaimClass, Portfolio, apply_methods, simulate, varied
from reserving_core.stochastic.simulation import Simulation
from tasks.backtest.limit_bias import ADAMS

# fmt: off
# By method and oldest origins: 10th, 25th, mean, 75th, 90th, deviation, and the mean as a share of ultimate.
STATISTICS = {
    ("a", None): [(-20.22, 1.32), (-10.76, 1.05), (2.63, 0.49), (14.25, 1.25), (27.67, 1.49), (18.87, 0.95), (1.13, 0.18)],
    ("a", 8): [(-19.29, 1.33), (-10.00, 1.04), (2.42, 0.59), (13.37, 1.23), (25.76, 1.69), (17.80, 1.00), (0.74, 0.17)],
    ("x_threshold", None): [(-34.79, 0.96), (-28.13, 0.93), (-20.13, 0.75), (-12.22, 0.92), (-5.21, 1.11), (11.32, 0.74), (-8.12, 0.10)],
    ("x_threshold", 8): [(-32.95, 0.98), (-26.07, 0.95), (-18.53, 0.74), (-10.40, 0.86), (-4.23, 1.04), (10.67, 0.70), (-5.71, 0.08)],
}
# Method A over IBNR and over ultimate, and then Method X.
SENSITIVITY = {
    ("most_large", "highest"): [(7.30, 1.75), (2.88, 0.96), (-31.78, 1.07), (-11.53, 0.68)],
    ("most_large", "high"): [(4.31, 1.41), (1.25, 0.75), (-23.71, 0.99), (-6.32, 0.62)],
    ("most_large", "moderate"): [(2.99, 1.26), (0.59, 0.64), (-17.76, 0.94), (-3.29, 0.58)],
    ("middle", "highest"): [(3.55, 1.38), (1.48, 0.85), (-23.72, 0.98), (-9.31, 0.68)],
    ("middle", "high"): [(1.95, 1.12), (0.60, 0.68), (-16.85, 0.89), (-4.85, 0.61)],
    ("middle", "moderate"): [(1.31, 1.01), (0.27, 0.60), (-12.28, 0.83), (-2.44, 0.56)],
    ("fewest_large", "highest"): [(1.39, 1.10), (0.61, 0.75), (-14.14, 0.87), (-5.92, 0.65)],
    ("fewest_large", "high"): [(0.69, 0.89), (0.22, 0.62), (-9.51, 0.77), (-2.92, 0.58)],
    ("fewest_large", "moderate"): [(0.45, 0.80), (0.10, 0.56), (-6.75, 0.71), (-1.42, 0.54)],
}
ROWS = {"most_large": (7, 0.25, 0.3125), "middle": (12, 0.25, 0.3125), "fewest_large": (20, 0.2, 0.25)}
COLUMNS = {
    "highest": (15, 1, ADAMS.factors),
    "high": (37.536669, 1.4, (1.541, 1.263, 1.179, 1.138, 1.116, 1.102, 1.085, 1.073, 1.065)),
    "moderate": (65.29756, 1.75, (1.296, 1.15, 1.104, 1.081, 1.068, 1.06, 1.05, 1.043, 1.038)),
}
# fmt: on


def within(found, expected):
    assert [100 * each for each in found] == [approx(value, abs=tolerance) for value, tolerance in expected]


def test_the_worked_iteration():
    counts = np.zeros((1, 10, 3))
    counts[0, :, 0] = [12, 12, 12, 12, 11, 12, 15, 10, 12, 9]
    counts[0, [2, 9], 1] = counts[0, [2, 4, 7], 2] = 1
    trials = apply_methods(ADAMS, counts)
    found = [trials.latest, trials.truth, *(trials.estimates[key] for key in ("a", "x_threshold", "x_projected"))]
    assert [each.sum() for each in found] == approx([11_975, 19_988, 20_173, 18_799, 18_220], abs=0.5)


def test_the_distribution_of_errors():
    trials = simulate(ADAMS)
    for (method, origins), expected in STATISTICS.items():
        errors, whole = (trials.errors(method, of_ultimate=each, origins=origins) for each in (False, True))
        low, high = np.percentile(errors, [[10, 25], [75, 90]])
        within([*low, errors.mean(), *high, errors.std(), whole.mean()], expected)


def test_a_higher_threshold():
    within([simulate(replace(ADAMS, threshold=400)).errors("x_threshold").mean()], [(-14.48, 0.26)])


@pytest.mark.parametrize(("row", "column"), SENSITIVITY)
def test_the_sensitivity_table(row, column):
    (mean, middle, large), (small, times, factors) = ROWS[row], COLUMNS[column]
    claims = (ClaimClass(small, mean, mean / 6), ClaimClass(150 * times, middle), ClaimClass(250 * times, large))
    trials = simulate(Portfolio(500, factors, claims, 200 * times), Simulation(5000))
    found = [trials.errors(key, of_ultimate=each).mean() for key in ("a", "x_threshold") for each in (False, True)]
    within(found, SENSITIVITY[row, column])


def test_a_neighbour_has_adams_high_pattern_and_the_same_ultimate_claims():
    other = varied(ADAMS, 2, 0.6)
    assert other.factors == approx(COLUMNS["high"][2], abs=1e-3)
    assert other.paths[:, -1] == approx([149.5, 500, 500], abs=0.05)
    assert [each.mean for each in other.claims] == [14, 0.4, 0.6]


def test_with_no_claim_near_the_limit_every_method_is_exact():
    trials = simulate(replace(ADAMS, limit=1e6, threshold=1e6), Simulation(100))
    for key in TREATMENTS:
        assert trials.errors(key) == approx(np.zeros(100), abs=1e-12)
