"""Figures marked `peer` are from chainladder-python 0.10.1. The others are worked by hand."""

import numpy as np
import pytest
from pytest import approx

from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development, Exclusion, LinkRatioStatus, Pick
from reserving_core.development.pattern import develop
from reserving_core.development.tails import Tail
from reserving_core.refusal import active_messages
from reserving_core.triangle import Triangle
from tests.published import TAYLOR_ASHE
from tests.reserving_core.refusals import cautions, refused


def first_step(pairs):
    return Triangle.from_rows([*map(list, pairs), [100]], 2000)


def with_factors(*factors):
    row = 1000 * np.cumprod([1, *factors])
    return Triangle.from_rows([row[: len(row) - origin] for origin in range(len(row))], 2000)


@pytest.mark.parametrize(
    ("average", "factor"), [("volume", 440 / 300), ("simple", 1.6), ("regression", 68_000 / 50_000)]
)
def test_averages(average, factor):
    assert develop(first_step([(100, 200), (200, 240)]), Development(average)).factors[0] == approx(factor)


def test_latest_five_against_peer():
    factors = develop(TAYLOR_ASHE, Development(latest=5)).factors
    assert factors[:4] == approx([3.2447971274, 1.7866664767, 1.4681944712, 1.1651221869])


def test_high_and_low_against_peer():
    peer = [
        3.5200980882,
        1.7277013206,
        1.4351474126,
        1.1930209843,
        1.1018270839,
        1.082476365,
        1.0572675595,
        1.0765551784,
    ]
    assert develop(TAYLOR_ASHE, Development(drop_high=1, drop_low=1)).factors[:8] == approx(peer)


def test_the_order_is_window_then_names_then_extremes_then_picks():
    triangle = first_step([(100, value) for value in (900, 110, 800, 130, 140, 170)])
    rule = Development(latest=5, exclude=(Exclusion("2002", 12),), drop_high=1, drop_low=1, picks=(Pick(12, 2.5),))
    pattern = develop(triangle, rule)
    assert pattern.status[:6, 0].tolist() == [
        LinkRatioStatus.OLDER,
        LinkRatioStatus.LOW,
        LinkRatioStatus.EXCLUDED,
        LinkRatioStatus.USED,
        LinkRatioStatus.USED,
        LinkRatioStatus.HIGH,
    ]
    assert (pattern.averages[0], pattern.factors[0]) == approx((1.35, 2.5))


def test_exactly_k_ratios_go_when_all_tie():
    pattern = develop(first_step([(100, 150)] * 5), Development(drop_high=2, drop_low=1))
    assert pattern.status[:5, 0].tolist() == [
        LinkRatioStatus.HIGH,
        LinkRatioStatus.HIGH,
        LinkRatioStatus.LOW,
        LinkRatioStatus.USED,
        LinkRatioStatus.USED,
    ]


def test_extremes_stay_where_nothing_would_be_left():
    assert develop(first_step([(100, 150), (100, 170)]), Development(drop_high=1, drop_low=1)).used.sum() == 2


def test_a_rise_from_zero_counts_only_by_volume():
    triangle = first_step([(0, 50), (100, 150)])
    assert [develop(triangle, Development(each)).factors[0] for each in ("volume", "simple")] == [2.0, 1.5]


def test_an_exclusion_of_a_ratio_not_yet_made_is_refused():
    with refused(MethodCode.NO_LINK_RATIO_YET(origin="2024", age=12)):
        develop(TAYLOR_ASHE, Development(exclude=(Exclusion("2024", 12),)))


@pytest.mark.parametrize(
    ("method", "peer"),
    [
        ("exponential", 1.0294991711),
        ("inverse_power", 1.2924303115),
        ("weibull", 1.0360686134),
        ("bondy", 1.0177247252),
    ],
)
def test_tails_against_peer(method, peer):
    assert develop(TAYLOR_ASHE, Development(tail=Tail(method))).tail.factor == approx(peer)


def test_an_exact_curve_is_continued():
    tail = develop(with_factors(9.0, 1.4, 1.2, 1.1), Development(tail=Tail("exponential", fit_from=24, years=2))).tail
    assert tail.factor == approx(1.05 * 1.025)
    assert tail.used.tolist() == [False, True, True, True]
    assert active_messages(tail.cautions) == []


def test_bondy_with_slower_decay():
    assert develop(with_factors(1.5, 1.1), Development(tail=Tail("bondy", decay=0.75))).tail.factor == approx(1.1**3)


def test_the_carried_tail():
    pattern = develop(with_factors(2.0), Development(tail=Tail("carried")), np.array([2100.0, 0.0]))
    assert pattern.tail.factor == approx(1.05)


def test_an_implausible_tail_is_flagged():
    tail = develop(with_factors(1.2, 1.18, 1.17, 1.16), Development(tail=Tail("inverse_power"))).tail
    assert (
        cautions(tail)[MethodCode.TAIL_IMPLAUSIBLE]
        == cautions(tail)[MethodCode.TAIL_DIVERGES]
        == {"curve": "inverse_power"}
    )


@pytest.mark.parametrize(
    ("factors", "why"),
    [
        ((1.1, 1.2, 1.3), MethodCode.TAIL_FACTORS_NOT_FALLING(curve="exponential")),
        ((1.5, 1.0, 0.9), MethodCode.TAIL_TOO_FEW_FACTORS(curve="exponential")),
    ],
)
def test_a_curve_that_cannot_fit_says_why(factors, why):
    with refused(why):
        develop(with_factors(*factors), Development(tail=Tail("exponential")))
