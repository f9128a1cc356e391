"""Clark, the GLM and the probabilistic trend family."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development, Exclusion
from reserving_core.development.tails import Tail
from reserving_core.experience import Experience
from reserving_core.refusal import active_messages
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate, estimate_each
from reserving_core.regression.clark import Clark, exposed
from reserving_core.regression.linear import BarnettZehnwirth, Glm
from reserving_core.triangle import Triangle
from tests.published import TAYLOR_ASHE, TAYLOR_ASHE_RESERVE
from tests.published_methods import ABC, book
from tests.reserving_core.refusals import cautions, parts, refused

ASHE = Experience({"paid": TAYLOR_ASHE}, {"premium": 10e6 + 0.4e6 * np.arange(10)})
# Clark's copy of the triangle has 2,182,708 for Taylor and Ashe's 2,218,270.
AS_PRINTED = np.where(TAYLOR_ASHE.values == 2_218_270, 2_182_708, TAYLOR_ASHE.values)
CLARK = replace(ASHE, triangles={"paid": replace(TAYLOR_ASHE, values=AS_PRINTED)})


def from_increments(values, calendar):
    return Experience({"paid": Triangle(np.where(calendar.known, values.cumsum(-1), np.nan), calendar)})


@pytest.mark.parametrize(
    ("method", "settings", "shape", "reserve"),
    [
        ("clark", Clark(), [1.434294, 48.6249], 35_640_618),
        ("clark", Clark(to_age=240), [1.434294, 48.6249], 28_987_633),
        ("clark", Clark("weibull"), [1.296906, 48.88453], 21_214_761),
        ("clark_cape_cod", Clark(to_age=240), [1.447634, 48.0205], 29_707_484),
    ],
)
def test_clark_2003_reserves(method, settings, shape, reserve):
    fit = estimate(method, CLARK, Assumptions(clark=settings))
    assert fit.detail.projection.parameters[-2:] == approx(shape, rel=1e-4)
    assert fit.total_reserve == approx(reserve, rel=1e-4)


@pytest.mark.parametrize(
    ("method", "scale", "oldest", "newest", "total"),
    [("clark", 65_029, 261_761, 2_909_336, 4_885_707), ("clark_cape_cod", 61_577, 270_848, 790_118, 3_422_547)],
)
def test_clark_2003_standard_errors(method, scale, oldest, newest, total):
    fit = estimate(method, CLARK, Assumptions(clark=Clark(to_age=240)))
    assert fit.detail.projection.scale == approx(scale, rel=1e-4)
    assert [*fit.standard_error[[0, -1]], fit.total_standard_error] == approx([oldest, newest, total], rel=1e-4)


def test_clark_recovers_a_curve_from_a_part_year_by_quarter():
    calendar = Calendar(date(2020, 1, 1), 4, tuple(range(3, 43, 3)), date(2023, 6, 30), 12, 3)
    ages = np.array(calendar.ages)
    grown = np.minimum(ages / 12, 1) * (1 - np.exp(-((np.maximum(ages - 6, ages / 2) / 20) ** 1.3)))
    values = np.outer([100, 120, 90, 150], np.diff(grown, prepend=0))
    fit = estimate("clark", from_increments(values, calendar), Assumptions(clark=Clark("weibull")))
    assert fit.ultimate == approx([100, 120, 90, 150])


def test_the_exposure_of_a_policy_year():
    share, age = exposed(replace(Calendar.annual(2020, 3), basis="policy"), np.array([6.0, 12, 18, 36]))
    assert share == approx([1 / 8, 1 / 2, 7 / 8, 1])
    assert age == approx([2, 4, (6 + 6 / 8 / 3) / (7 / 8), 24])


def test_clark_flags_a_long_tail_and_refuses_an_early_stop():
    assert list(cautions(estimate("clark", ASHE))) == [MethodCode.GROWTH_BEYOND_DATA]
    assert active_messages(estimate("clark", ASHE, Assumptions(clark=Clark("weibull"))).cautions) == []
    with refused(MethodCode.GROWTH_ENDS_EARLY(age=120)):
        estimate("clark", ASHE, Assumptions(clark=Clark(to_age=60)))


@pytest.mark.parametrize("growth", ["loglogistic", "weibull"])
def test_clark_refuses_growth_that_never_slows(growth):
    values = np.outer(np.ones(6), 2.0 ** np.arange(6))
    with refused(MethodCode.GROWTH_NEVER_LEVELS(growth=growth)):
        estimate("clark", from_increments(values, Calendar.annual(2018, 6)), Assumptions(clark=Clark(growth)))


@pytest.mark.parametrize(
    ("by_age", "why"),
    [
        ([100, 20, 15, 13, 12, 11], MethodCode.GROWTH_NEVER_LEVELS(growth="loglogistic")),
        ([100, 10, -8, -5, 0, 0], MethodCode.GROWTH_REVERSES(ages=[36, 48])),
        ([100, 0, 0, 0, 0, 0], MethodCode.GROWTH_ALL_AT_ONCE(ages=[12])),
        ([0, 50, 0, 0, 0, 0], MethodCode.GROWTH_ALL_AT_ONCE(ages=[24])),
        ([0, 0, 0, 0, 0, 0], MethodCode.GROWTH_WITHOUT_LOSSES()),
    ],
)
def test_clark_names_the_cause_of_a_fit_that_fails(by_age, why):
    with refused(why):
        estimate("clark", from_increments(np.outer(np.ones(6), by_age), Calendar.annual(2018, 6)))


def test_the_poisson_glm_is_the_chain_ladder_with_england_and_verralls_error():
    fit = estimate("glm", ASHE)
    assert fit.total_reserve == approx(TAYLOR_ASHE_RESERVE, abs=0.01)
    assert fit.detail.projection.scale == approx(52_601, abs=0.5)
    assert fit.total_standard_error == approx(2_945_661, rel=1e-5)


@pytest.mark.parametrize(
    ("settings", "reserve"),
    [
        (Glm(power=1.5), 18_393_240.48),
        (Glm(power=2), 18_085_772.43),
        (Glm(origin="none", calendar="trend"), 19_846_937.45),
        (Glm(origin="none", calendar="trend", power=1.5), 19_640_998.35),
    ],
)
def test_the_glm_against_scikit_learn_with_no_penalty(settings, reserve):
    assert estimate("glm", ASHE, Assumptions(glm=settings)).total_reserve == approx(reserve, rel=1e-7)


@pytest.mark.parametrize(("method", "kind"), [("glm", Glm), ("barnett_zehnwirth", BarnettZehnwirth)])
@pytest.mark.parametrize(("future", "growth"), [(None, 1.1), (0.02, 1.02)])
def test_the_last_calendar_trend_goes_on_or_is_replaced(method, kind, future, growth):
    calendar, (origin, age) = Calendar.annual(2018, 6), np.indices((6, 6))
    time = origin + age
    values = 100 * 0.5**age * 1.1 ** np.clip(time - 2, 0, 3) * growth ** np.maximum(time - 5, 0)
    settings = kind(origin="none", development="trend", calendar=(2020,), future_trend=future)
    fit = estimate(method, from_increments(values, calendar), Assumptions(**{method: settings}))
    assert fit.ultimate == approx(values.sum(-1))


def test_the_glm_takes_a_finished_age_an_empty_origin_and_the_tail():
    data = book(2020, paid=[[100, 150, 160, 160], [110, 170, 190], [0, 0], [120]])
    fit = estimate("glm", data, Assumptions({"paid": Development(tail=Tail(factor=1.1))}))
    assert fit.ultimate == approx(1.1 * np.array([160, 190, 0, 120 * 350 / 210]))
    assert cautions(fit)[MethodCode.PROJECTED_FROM_ZERO] == {"measure": "paid", "at": ["2022"]}


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        (Glm(calendar="trend"), MethodCode.TERMS_COLLINEAR()),
        (
            Glm(origin="none", calendar=(1990,)),
            MethodCode.CALENDAR_TREND_OUT_OF_RANGE(year=1990, first="2015-12-31", last="2024-12-31"),
        ),
        (Glm(origin=("1990",)), MethodCode.NO_SUCH_ORIGIN(origin="1990", first="2015", last="2024")),
        (Glm(per="exposure"), MethodCode.NO_VOLUME(measure="exposure")),
    ],
)
def test_terms_that_cannot_be_fitted(settings, reason):
    with refused(reason):
        estimate("glm", ASHE, Assumptions(glm=settings))


def test_each_member_keeps_its_own_reason():
    rows = [[100, 150, 160, 165], [110, 170, 190], [90, 140], [120]]
    members = [book(2020, paid=each) for each in (rows, [[100, 150, 160, 150], *rows[1:]], [*rows[:3], [-5]])]
    fitted = estimate_each("glm", Experience.stack(members))
    assert fitted.members.tolist() == [0]
    assert parts(fitted.refusals[1]) == (MethodCode.AGE_SUM_NOT_POSITIVE, {"at": ["48"]})
    assert parts(fitted.refusals[2]) == (MethodCode.ORIGIN_SUM_NOT_POSITIVE, {"at": ["2023"]})


def test_barnett_and_zehnwirth_2000_as_chainladder_python_fits_it():
    settings = BarnettZehnwirth(("1979", "1980", "1982"), (24, 36, 72, 96), (1977, 1984, 1985), per="exposure")
    rule = Development(exclude=(Exclusion("1982", 60),))
    fit = estimate("barnett_zehnwirth", ABC, Assumptions({"paid": rule}, barnett_zehnwirth=settings))
    expected = [11.1579, 0.1989, 0.0703, 0.0919, 0.1871, -0.3771, -0.4465, -0.3727, -0.3154, 0.0432, 0.0858, 0.1464]
    assert fit.detail.projection.parameters == approx(expected, abs=5e-5)


def test_lognormal_moments_by_hand():
    # One level and one trend on logs of 1, 3 and 2 at the first age, and 0 at the second: the fit there is 0, with
    # a residual variance of 2 / 2 and a leverage of 1. Two future cells share that one fitted value.
    logs = np.array([[1.0, 0], [3, 0], [2, 0]])
    values = np.exp(logs).cumsum(-1)
    calendar = Calendar(date(2023, 1, 1), 3, (3, 9), date(2023, 9, 30), 3, 6)
    data = Experience({"paid": Triangle(np.where(calendar.known, values, np.nan), calendar)})
    fit = estimate("barnett_zehnwirth", data, Assumptions(barnett_zehnwirth=BarnettZehnwirth(origin="none")))
    mean = np.exp((1 + 1) / 2)
    own, shared = mean**2 * (np.exp(2) - 1), mean**2 * (np.exp(1) - 1)
    assert fit.reserve == approx([0, mean, mean])
    assert fit.standard_error**2 == approx([0, own, own])
    assert fit.total_standard_error**2 == approx(2 * own + 2 * shared)


def test_an_increment_with_no_log_is_left_out_only_on_request():
    data = book(2020, paid=[[100, 150, 160, 165], [110, 170, 165], [90, 140], [120]])
    with refused(MethodCode.INCREMENTS_WITHOUT_LOG(at=["2021"])):
        estimate("barnett_zehnwirth", data)
    fit = estimate("barnett_zehnwirth", data, Assumptions(barnett_zehnwirth=BarnettZehnwirth(not_positive="omit")))
    assert cautions(fit)[MethodCode.INCREMENTS_OMITTED] == {"at": ["2021"]}
