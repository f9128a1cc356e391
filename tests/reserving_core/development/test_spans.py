"""Picks and tails on grids other than their own."""

from datetime import date

import numpy as np
import pytest
from pytest import approx

from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development, Exclusion, Pick
from reserving_core.development.pattern import develop
from reserving_core.development.spans import with_selections
from reserving_core.development.tails import Tail
from reserving_core.refusal import active_messages
from reserving_core.triangle import Triangle

JUNE = Calendar(date(2019, 1, 1), 6, (6, 18, 30, 42, 54, 66), date(2024, 6, 30))


def emerged(age):
    """Losses occur evenly over a year, and each is paid after an exponential delay with a mean of 20 months."""
    occurred = min(age, 12)
    return (occurred - 20 * (np.exp(-(age - occurred) / 20) - np.exp(-age / 20))) / 12


AVERAGES = np.array([emerged(age + 12) / emerged(age) for age in JUNE.ages[:-1]])


def test_year_end_picks_that_are_true_leave_june_as_it_is():
    picks = tuple(Pick(age, emerged(age + 12) / emerged(age), to_age=age + 12) for age in (12, 24, 36, 48))
    selected = with_selections(AVERAGES, JUNE, Development(picks=picks, tail=Tail(factor=1 / emerged(60), from_age=60)))
    assert np.cumprod(selected[::-1])[::-1] == approx([1 / emerged(age) for age in JUNE.ages], rel=0.01)


def test_a_higher_pick_raises_only_the_origins_that_have_its_span_ahead():
    true = emerged(36) / emerged(24)
    selected = with_selections(AVERAGES, JUNE, Development(picks=(Pick(24, 1.1 * true, to_age=36),)))
    moved = np.cumprod((selected[:-1] / AVERAGES)[::-1])[::-1]
    # The origin at 30 months has the later half ahead, which holds this share of the span's development.
    share = np.log(emerged(36) / emerged(30)) / np.log(true)
    assert moved == approx([1.1, 1.1, 1.1**share, 1, 1], rel=0.01)


@pytest.mark.parametrize("averages", [[np.nan, 1.2], [1.0, 1.0], [np.inf, -2.0]])
def test_steps_with_no_shape_of_their_own_share_a_pick_equally(averages):
    rule = Development(picks=(Pick(12, 1.44, to_age=36),))
    assert with_selections(np.array(averages), Calendar.annual(2022, 3), rule) == approx([1.2, 1.2, 1])


def test_a_batch_is_its_members():
    rule = Development(picks=(Pick(12, 2.0, to_age=24),), tail=Tail(factor=1.05, from_age=48))
    batch = np.array([AVERAGES, AVERAGES**0.5])
    assert with_selections(batch, JUNE, rule) == approx(np.array([with_selections(each, JUNE, rule) for each in batch]))


def test_a_tail_that_the_data_have_passed_is_flagged():
    paid = Triangle.from_rows([[100, 150, 165], [100, 150], [100]], 2022)
    low, high = (develop(paid, Development(tail=Tail(factor=each, from_age=24))) for each in (1.05, 1.2))
    assert (low.to_ultimate[1], high.to_ultimate[1]) == approx((1.05, 1.2))
    assert [each.code for each in active_messages(low.cautions)] == [MethodCode.TAIL_BELOW_OBSERVED]
    assert active_messages(high.cautions) == []


def test_an_exclusion_takes_every_ratio_in_its_span():
    assert np.argwhere(Exclusion("2020", 12, to_age=24).cells(JUNE)).tolist() == [[1, 0], [1, 1]]
