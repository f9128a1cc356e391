"""The opinion's mathematics, against constructed examples that are worked by hand."""

import numpy as np
import pytest
from pytest import approx

from reserving_core.development.factors import Development
from reserving_core.development.tails import Tail
from reserving_core.experience import Experience
from reserving_core.methods.a_priori import APriori
from reserving_core.opinion.iris import exceeding, iris_ratios, often_adverse
from reserving_core.opinion.materiality import CANDIDATES, CapitalPosition, chance_above, within_range
from reserving_core.opinion.reasonable import Indication, combined_ends, indicate, method_ends
from reserving_core.opinion.run_off import RunOff, run_off
from reserving_core.opinion.sensitivity import Sensitivity
from reserving_core.opinion.ulae import Ulae, UlaeYear, ulae_reserve
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate
from reserving_core.selection.ultimates import Override, select
from reserving_core.selection.weights import Weighting
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import Triangle

NAN = np.nan
SURPLUS, RESERVES, PREMIUM = np.array([[450, 400, 420], [800, 900, 1000], [500, 600, 700]], float)
EXPERIENCE = Experience(
    {
        "paid": Triangle.from_rows([[200, 400, 500], [200, 400], [200]], 2022),
        "incurred": Triangle.from_rows([[600, 630, 620], [500, 580], [700]], 2022, "incurred"),
    },
    {"premium": np.full(3, 1000.0)},
)
PLAN = Assumptions({"paid": Development(tail=Tail(factor=1.2))}, APriori(0.75))
FITS = {name: estimate(name, EXPERIENCE, PLAN) for name in ("chain_ladder:paid", "bf:paid")}
WEIGHTS = [Weighting({"chain_ladder:paid": 1}, "..2023"), Weighting({"chain_ladder:paid": 0.5, "bf:paid": 0.5}, "2024")]


def test_iris_ratios():
    ratios = iris_ratios(SURPLUS, RESERVES, PREMIUM, 45, 100)
    assert [each.value for each in ratios.values()] == approx([0.1125, 0.2222, 0.4315], abs=5e-5)
    assert [each.reaches(limit) for each, limit in zip(ratios.values(), (0.2, 0.2, 0.25), strict=True)] == [
        False,
        True,
        True,
    ]
    assert iris_ratios(SURPLUS, RESERVES, PREMIUM, 80, 100)[11].reaches(0.2)


@pytest.mark.parametrize(
    ("surplus", "premium", "meaningful"),
    [
        ([450, 0, 420], PREMIUM, [False, True, True]),
        ([-1, 400, -5], PREMIUM, [True, False, False]),
        (SURPLUS, [0, 600, 700], [True, True, False]),
    ],
)
def test_iris_needs_positive_surplus_and_premium(surplus, premium, meaningful):
    ratios = iris_ratios(np.array(surplus, float), RESERVES, np.array(premium, float), 45, 100).values()
    assert [each.meaningful for each in ratios] == [bool(np.isfinite(each.value)) for each in ratios] == meaningful


@pytest.mark.parametrize(
    ("development", "answer"),
    [
        ([6, 6, 6, NAN, NAN], True),
        ([6, 6, 5, 5, -9], False),
        ([6, 6, 1, 1, NAN], None),
        ([6, 1, 1, 1, NAN], False),
        ([NAN] * 5, None),
    ],
)
def test_five_year_test(development, answer):
    assert often_adverse(exceeding(np.array(development, float), np.full(5, 100.0), 0.05), 3) is answer


def test_development_against_a_surplus_that_is_missing_or_gone():
    np.testing.assert_equal(exceeding(np.array([-1.0, 1, -1, 1]), np.array([NAN, NAN, -5, -5]), 0.05), [0, NAN, 0, 1])


@pytest.mark.parametrize(("method", "reserve"), [("classical", 840), ("kittel", 560)])
def test_ulae(method, reserve):
    ulae = Ulae((UlaeYear(2024, 480, 4000, 8000),), method, incurred_includes_ibnr=True)
    assert ulae_reserve(ulae.selected, 6000, 4000) == approx(reserve)


def test_bright_line_and_standards():
    standing = CapitalPosition(reserves=500, surplus=590, capital=600, control_level=280)
    assert [standing.standard(each) for each in CANDIDATES] == approx([50, 59, 118, 40])
    assert standing.crosses_bright_line(0.1) is True
    assert CapitalPosition(400, 590, 600, 280).crosses_bright_line(0.1) is False
    assert CapitalPosition(400, 590, NAN, NAN).crosses_bright_line(0.1) is None
    weaker = CapitalPosition(500, -10, 400, 280)
    assert (weaker.next_level, weaker.standard(CANDIDATES[3])) == ("authorized control", 120)
    assert np.isnan(weaker.standard(CANDIDATES[1]))


def test_adverse_deviation():
    assert [within_range(100, each, 110) for each in (10, 11, NAN)] == [True, False, None]
    assert chance_above(np.arange(1.0, 11), 8) == 0.2


def test_the_indication():
    found = [indicate(carried, 90, 110) for carried in (85, 90, 110, 117, NAN)]
    reasonable = Indication("reasonable")
    assert found == [Indication("deficient", 5), reasonable, reasonable, Indication("redundant", 7), None]


def test_ends_combine_by_their_correlation():
    """Distances of 3 and 5 at 0.5 give the root of 9 + 25 + 15."""
    estimates, ends = np.array([10.0, 20.0]), np.array([[7.0, 15.0], [16.0, 30.0]])
    assert combined_ends(estimates, ends, 0.5).sum(axis=1) == approx([23, 44])
    assert combined_ends(estimates, ends, 1) == approx(ends)


def test_the_methods_range_counts_only_weighted_methods():
    """For 2024 the chain ladder gives 600, and Bornhuetter-Ferguson 200 + 750 x 2 / 3. For 2023 the latter has no weight."""
    selection = select(EXPERIENCE, FITS, WEIGHTS, [Override("2022", unpaid=7)])
    assert method_ends(selection, FITS) == approx(np.array([[7, 200, 400], [7, 200, 500]]))


def test_sensitivity():
    """The factors are 2 and 1.25, with a tail of 1.2. The override holds 2022."""
    selection = select(EXPERIENCE, FITS, WEIGHTS, [Override("2022", unpaid=7)])
    moves = Sensitivity(EXPERIENCE, PLAN, FITS, selection, Simulation())

    def total(first, second, tail, expected=750):
        return (
            400 * second * tail + (200 * first * second * tail + 200 + expected * (1 - 1 / (first * second * tail))) / 2
        )

    assert total(2, 1.25, 1.2) == approx(1250)
    assert moves.to_tail(0.5) == approx(total(2, 1.25, 1.3) - 1250)
    assert moves.to_factors(-0.1) == approx(total(1.9, 1.225, 1.2) - 1250)
    assert moves.to_a_priori(0.1) == approx(25)


def test_run_off():
    unpaid = np.array([100.0, 200.0, 450.0])
    assert run_off(EXPERIENCE, unpaid, 2) == RunOff(400, 300, 120, 100, one_year=30, two_year=20)
    np.testing.assert_equal(list(vars(run_off(EXPERIENCE, unpaid, 1)).values()), [530, 300, 300, 300, 70, NAN])
    assert np.isnan(run_off(Experience({"paid": EXPERIENCE.triangles["paid"]}), unpaid, 1).carried)
