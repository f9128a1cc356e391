"""Smoothed factors, against chainladder-python 0.10.1 and by hand."""

import numpy as np
import pytest
from pytest import approx

from reserving_core.adjustments.benchmark import Benchmark, blend
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development, Pick
from reserving_core.development.pattern import develop
from reserving_core.development.smoothing import Smoothing
from reserving_core.triangle import Triangle
from tests.published import TAYLOR_ASHE
from tests.reserving_core.refusals import cautions, refused

PEER = {
    "exponential": [3.4906065, 1.7473326, 1.4574128, 1.2370756, 1.1493264, 1.0940559, 1.0592428, 1.0373151, 1.0235036],
    "inverse_power": [3.4906065, 1.7473326, 1.4574128, 1.1899743, 1.1161286, 1.0776762, 1.055287, 1.0411822, 1.0317601],
    "weibull": [3.4906065, 1.7473326, 1.4574128, 1.2245025, 1.1388281, 1.0884708, 1.0574379, 1.0377436, 1.0250051],
}
"""Its `TailCurve(curve, attachment_age=48, fit_period=(24, None))`."""
OF_PAID = {"curve": "exponential", "measure": "paid"}


def with_factors(*factors):
    row = 1000 * np.cumprod([1, *factors])
    return Triangle.from_rows([row[: len(row) - origin] for origin in range(len(row))], 2000)


@pytest.mark.parametrize("curve", PEER)
def test_against_peer(curve):
    rule = Development(smooth=Smoothing(curve, 48, fit_from=24))
    assert develop(TAYLOR_ASHE, rule).factors == approx(PEER[curve], abs=1e-7)


def test_only_the_span_is_smoothed_and_then_blended_and_picked():
    """The excesses 0.8, 0.1 and 0.2 have a geometric mean of 0.016 ** (1 / 3), and halve with each step."""
    triangle, middle = with_factors(3, 1.8, 1.1, 1.2, 1.3), 0.016 ** (1 / 3)
    rule = Development(smooth=Smoothing("exponential", 24, 60), picks=(Pick(48, 1.15),))
    assert develop(triangle, rule).factors == approx([3, 1 + 2 * middle, 1 + middle, 1.15, 1.3])
    outside = Benchmark(dict.fromkeys(range(12, 73, 12), 1.0), credibility=0.5)
    assert blend(triangle, rule, outside).factors == approx([2, 1 + middle, 1 + middle / 2, 1.15, 1.15])


def test_a_factor_under_1_is_replaced_with_a_caution():
    pattern = develop(with_factors(1.8, 1.4, 0.99, 1.1), Development(smooth=Smoothing("exponential", 12)))
    assert pattern.factors == approx([1.8, 1.4, 1.2, 1.1])
    assert list(cautions(pattern)) == [MethodCode.SMOOTHING_IGNORES_FACTORS]


@pytest.mark.parametrize(
    ("factors", "age", "code"),
    [
        ((1.5, 1.2, 1.1), 24, MethodCode.SMOOTHING_TOO_FEW_FACTORS(fewest=3, **OF_PAID)),
        ((1.1, 1.2, 1.3), 12, MethodCode.SMOOTHING_FACTORS_NOT_FALLING(**OF_PAID)),
        ((1.5, 1.2, 1.1), 48, MethodCode.SMOOTHING_COVERS_NO_STEP(age=48, first="12-24", last="36-48")),
    ],
)
def test_refusals(factors, age, code):
    with refused(code):
        develop(with_factors(*factors), Development(smooth=Smoothing("exponential", age)))
