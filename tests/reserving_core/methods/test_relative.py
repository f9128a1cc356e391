"""Horowitz (2019): other liability, company 1767, valued 1997."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

import reserve_study
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development
from reserving_core.development.tails import Tail
from reserving_core.experience import Experience
from reserving_core.methods.a_priori import APriori
from reserving_core.methods.expected import BornhuetterFerguson
from reserving_core.methods.relative import Relative
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate
from reserving_core.triangle import Triangle
from tests.generated import random_experience
from tests.reserving_core.refusals import cautions, refused

RULE = Development(latest=3, tail=Tail("carried"))
STANDARD = Assumptions({"paid": RULE, "reported": RULE}, APriori(oldest=3), bf=BornhuetterFerguson(True, True))


@pytest.fixture(scope="module")
def example():
    return reserve_study.read(cas={"company": 1767, "vintage": 1997}).segments["other_liability"]


@pytest.mark.parametrize(
    ("method", "printed"),
    [
        ("relative_1", [1048, 2781, 3980, 4982, 30787, 31687, 82764, 135315, 225325, 334772]),
        ("relative_2", [1048, 2781, 2937, 6011, 24190, 27584, 87900, 124919, 200770, 321847]),
    ],
)
def test_worked_examples_by_year(example, method, printed):
    assert estimate(method, example).reserve == approx(printed, abs=0.5)


@pytest.mark.parametrize(
    ("method", "unpaid"),
    [
        ("chain_ladder:paid", 1_111_640),
        ("chain_ladder:reported", 904_996),
        ("relative_3", 911_090),
        ("relative_4", 868_963),
        ("bf:reported", 850_221),
    ],
)
def test_recomputed_totals(example, method, unpaid):
    assert (estimate(method, example, STANDARD).ultimate - example.diagonal("paid")).sum() == approx(unpaid, abs=0.5)


@pytest.mark.parametrize("step", [12, 3])
def test_the_true_ratios_return_what_emerged(step):
    calendar = Calendar(date(2015, 1, 1), 6, tuple(range(step, 73, step)), date(2020, 12, 31), 12, step)
    book = random_experience(5, calendar)
    paid = book.triangles["paid"]
    ultimate = paid.latest + np.random.default_rng(6).uniform(1e4, 1e5, 6)
    unpaid = ultimate[:, None] - paid.values
    ratios = {
        calendar.origins[i]: unpaid[i, age] / unpaid[i - 1, age] for i, age in enumerate(calendar.latest_index) if i
    }
    settings = Relative(ratios=ratios, unpaid={"2015": unpaid[0, -1]})
    assert estimate("relative", book, Assumptions(relative=settings)).ultimate == approx(ultimate)


def triangle(rows, measure):
    return Triangle.from_rows(rows, 2000, measure)


SMALL = Experience(
    {
        "paid": triangle([[10, 30, 40], [20, 50], [15]], "paid"),
        "reported": triangle([[50, 30, 45], [60, 70], [45]], "reported"),
        "open_count": triangle([[8, 4, 1], [10, 5], [12]], "open_count"),
    },
    {"premium": [100, 150, 150], "exposure": [10, 20, 10]},
)
FROM_SIX = Relative(unpaid={"2000": 6}, trend=0.1)


@pytest.mark.parametrize(
    ("basis", "first", "second"),
    [
        ({"premium": 1}, 1.5, 1.0),
        ({"exposure": 1}, 2.0, 0.5),
        ({"steady": 1}, 1.1, 1.1),
        ({"counts": 1}, 1.1 * 5 / 4, 1.1 * 12 / 10),
        ({"premium": {"2001": 1, "2002": 0.5}, "case": {"2002": 0.5}}, 1.5, 0.5 + 0.5 * 30 / 40),
    ],
)
def test_each_basis_by_hand(basis, first, second):
    result = estimate("relative", SMALL, Assumptions(relative=replace(FROM_SIX, basis=basis)))
    assert result.reserve == approx([6, first * 16, second * (first * 16 + 30)])


def test_a_later_start_mends_a_zero_case_reserve():
    with refused(MethodCode.RELATIVE_RATIO_UNDEFINED(estimator="case reserve", at=["2001"])):
        estimate("relative_1", SMALL, Assumptions(relative=FROM_SIX))
    result = estimate("relative_1", SMALL, Assumptions(relative=Relative(start="2001", older="case")))
    assert result.reserve == approx([5, 20, 0.75 * 50])


def test_a_ratio_far_from_the_trend_is_flagged():
    result = estimate("relative", SMALL, Assumptions(relative=replace(FROM_SIX, basis={"exposure": 1})))
    assert cautions(result) == {MethodCode.RELATIVE_RATIO_FAR: {"at": ["2002"]}}


def test_weights_must_add_to_one():
    with refused(MethodCode.BASIS_WEIGHTS_UNBALANCED(origin="2001")):
        estimate("relative", SMALL, Assumptions(relative=replace(FROM_SIX, basis={"premium": 0.5})))
