from datetime import date

import numpy as np
import pytest

from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.triangle import Triangle
from tests.published import TAYLOR_ASHE
from tests.reserving_core.refusals import refused


def test_annual_origins_valued_by_quarter():
    calendar = Calendar(date(2022, 1, 1), 3, tuple(range(3, 31, 3)), date(2024, 6, 30), 12, 3)
    assert calendar.latest_ages.tolist() == [30, 18, 6]
    assert calendar.earned_share.tolist() == [1, 1, 0.5]


def test_a_june_year_end_has_split_labels():
    calendar = Calendar(date(2021, 7, 1), 2, (12, 24), date(2023, 6, 30))
    assert (calendar.origins, calendar.year_end) == (("2021-22", "2022-23"), 6)


def test_more_origins_than_ages():
    assert Calendar.annual(2000, 4, 2).is_current.tolist() == [False, False, True, True]


@pytest.mark.parametrize(
    ("origins", "places"),
    [("2001", [1]), ("2001..2002", [1, 2]), ("..2001", [0, 1]), ("2002..", [2, 3]), (("2000", "2003.."), [0, 3])],
)
def test_naming_origins(origins, places):
    assert np.flatnonzero(Calendar.annual(2000, 4).select(origins)).tolist() == places


@pytest.mark.parametrize("origins", ["2005..", "2001..20003", "2003..2001"])
def test_a_span_that_is_not_there_is_refused(origins):
    with refused(MethodCode.NO_SUCH_ORIGIN_SPAN(span=origins, first="2000", last="2003")):
        Calendar.annual(2000, 4).select(origins)


def test_an_origin_that_is_not_there_is_refused():
    with refused(MethodCode.NO_SUCH_ORIGIN(origin="1999", first="2000", last="2003")):
        Calendar.annual(2000, 4).select("1999")


def test_an_origin_cannot_take_two_values():
    with refused(MethodCode.ORIGIN_GIVEN_TWICE(origin="2001")):
        Calendar.annual(2000, 4).spread({"..2001": 1, "2001..": 2})


def test_a_triangle_is_immutable_and_holds_no_future():
    with pytest.raises(ValueError, match="read-only"):
        TAYLOR_ASHE.values[0, 0] = 1
    with pytest.raises(ValueError, match="after the valuation"):
        Triangle(np.ones((2, 2)), Calendar.annual(2000, 2))


def test_a_hole_invents_no_increment():
    triangle = Triangle.from_rows([[1, np.nan, 4, 5], [1, 2, 3], [0, 2], [1]], 2000)
    np.testing.assert_equal(triangle.increments[0], [1, np.nan, np.nan, 1])
    assert triangle.increments[2, 0] == 0


def test_as_of_drops_later_origins_and_ages():
    earlier = TAYLOR_ASHE.as_of(date(2016, 12, 31))
    np.testing.assert_equal(earlier.values, [[357848, 1124788], [352118, np.nan]])
