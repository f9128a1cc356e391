"""Patterns at any age, against curves that are known exactly."""

from datetime import date

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from reserving_core.adjustments.benchmark import Benchmark, blend
from reserving_core.calendar import Calendar
from reserving_core.development.earning import Earning
from reserving_core.development.emergence import Emergence
from reserving_core.development.factors import Development
from reserving_core.triangle import Triangle
from tests.known_curves import DELAYS, true_shares

YEARS = np.arange(12, 121, 12)


def by_hand(age):
    """An accident year whose losses each emerge after an exponential delay with a mean of six months."""
    months = np.minimum(age, 12)
    return (months - 6 * (np.exp((months - age) / 6) - np.exp(-age / 6))) / 12


def test_an_exponential_delay_is_found_from_year_ends():
    pattern, ages = Emergence.of(YEARS, 1 / by_hand(YEARS)), np.array([1, 3, 6, 9, 15, 18, 21])
    assert pattern.at(ages, "exposure") == approx(by_hand(ages), rel=1e-6)
    assert pattern.to_ultimate(6) == approx(2 * np.e), "to the ultimate of the full year"
    assert pattern.at(3) / by_hand(3) > 2.6, "the straight line, which is kept for study files that have it"


@pytest.mark.parametrize(("origin", "policy"), [(1, 0), (3, 0), (6, 0), (12, 0), (3, 12), (12, 12), (12, 6)])
def test_a_weibull_delay_is_found_for_an_origin_of_any_length(origin, policy):
    delay, known = stats.weibull_min(1.5, scale=15).cdf, origin * np.arange(1, 13)
    ages = np.array([0.5, 0.75, 1.5]) * origin
    pattern = Emergence.of(known, 1 / true_shares(delay, known, origin, policy), Earning(origin, policy))
    assert pattern.at(ages, "exposure") == approx(true_shares(delay, ages, origin, policy), rel=2e-3)


@pytest.mark.parametrize("policy", [0, 12])
@pytest.mark.parametrize("first", [6, 12])
@pytest.mark.parametrize("name", DELAYS)
def test_other_delays_are_nearer_than_by_either_older_rule(name, first, policy):
    ages = np.arange(3, 121, 3)
    true, known = true_shares(DELAYS[name], ages, 12, policy), ages % 12 == first % 12
    pattern = Emergence.of(ages[known], 1 / true[known], Earning(12, policy))
    error = {how: np.abs(pattern.at(ages, how) - true).mean() for how in ("linear", "monotone", "exposure")}
    assert error["exposure"] < 0.7 * min(error["linear"], error["monotone"])


@pytest.mark.parametrize("seed", range(40))
def test_any_pattern_is_met_exactly_and_is_monotone_between_its_ages(seed):
    """With falls, level stretches, shares above 1, and ages at which nothing has emerged."""
    random = np.random.default_rng(seed)
    step, count = random.choice([3, 6, 12]), random.integers(1, 7)
    ages = random.integers(1, step + 1) + step * np.arange(count)
    shares = random.choice([0.0, 1e-6, 0.02, 0.3, 0.7, 0.999, 1.0, 1.2], count)
    shares = np.sort(shares) if seed % 2 else shares
    factors = np.divide(1, shares, out=np.full(count, np.inf), where=shares > 0)
    pattern = Emergence.of(ages, factors, Earning(int(random.choice([3, 12])), int(random.choice([0, 12]))))
    assert pattern.at([0, *ages, 1000], "exposure") == approx([0, *shares, 1], abs=1e-12)
    knots, values = [0, *ages, ages[-1] + 240], [0, *shares, 1]
    for place in range(count + 1):
        between = pattern.at(np.linspace(knots[place], knots[place + 1], 25), "exposure")
        direction = 1 if values[place + 1] >= values[place] else -1
        assert (direction * np.diff(between) >= -1e-9).all()


def test_losses_that_emerge_at_once_follow_the_exposure():
    assert Emergence.of([12, 24], [1.0, 1.0]).at([3, 6, 18], "exposure") == approx([0.25, 0.5, 1], abs=1e-3)
    policies = Emergence.of([12, 24], [2.0, 1.0], Earning(12, 12))
    assert policies.at([6, 18], "exposure") == approx([0.125, 0.875], abs=1e-3)


def test_a_tail_runs_off_at_the_pace_of_the_last_year():
    """What is left halves each year: 20%, 10%, and so 5% and 2.5%, and 7.07% after six months."""
    pattern = Emergence.of([12, 24, 36], [1 / 0.6, 1 / 0.8, 1 / 0.9])
    assert pattern.at([48, 60], "exposure") == approx([0.95, 0.975])
    assert pattern.at(42, "exposure") == approx(1 - 0.1 / 2**0.5)


def test_a_book_in_its_first_year_runs_on_by_its_exposure():
    later = np.array([9, 12, 18, 30])
    assert Emergence.of([6], [1 / by_hand(6)]).at(later, "exposure") == approx(by_hand(later), rel=1e-6)


def test_a_benchmark_of_year_ends_serves_a_study_at_june():
    calendar = Calendar(date(2022, 1, 1), 3, (6, 18, 30), date(2024, 6, 30))
    paid = Triangle(np.array([[10, 50, 60], [10, 50, np.nan], [10, np.nan, np.nan]]), calendar, "paid")
    outside = Benchmark(to_ultimate={12: 1 / by_hand(12), 24: 1 / by_hand(24)}, credibility=0)
    pattern = blend(paid, Development(), outside, interpolation="exposure")
    assert pattern.to_ultimate == approx(1 / by_hand(np.array([6, 18, 30])), rel=1e-6)
    assert blend(paid, Development(), Benchmark({12: 2, 24: 1.1, 36: 1}, credibility=0)).factors[0] == 5, "its own"


def test_a_credibility_by_year_ends_serves_a_study_at_june():
    calendar = Calendar(date(2022, 1, 1), 3, (6, 18, 30), date(2024, 6, 30))
    paid = Triangle(np.array([[10, 50, 60], [10, 50, np.nan], [10, np.nan, np.nan]]), calendar, "paid")
    outside = Benchmark(to_ultimate={6: 8, 18: 2, 30: 1}, credibility={12: 0.75, 18: 0.5})
    pattern = blend(paid, Development(), outside, interpolation="exposure")
    assert pattern.factors == approx([0.75 * 5 + 0.25 * 4, 0.5 * 1.2 + 0.5 * 2])


def test_a_benchmark_of_late_ages_is_not_stretched_over_early_ones_or_far_into_its_tail():
    late = Benchmark(to_ultimate={60: 1.2, 72: 1.1}, credibility=0)
    covered = np.isfinite(late.cumulative(np.array([6.0, 54, 66, 78, 84]), "exposure"))
    assert covered.tolist() == [False, False, True, True, False]
