"""Tables 1 to 8 of Markowitz (2019), in thousands. Tolerances are the rounding of his printed inputs."""

import numpy as np
import pytest
from pytest import approx

from reserving_core.calendar import Calendar
from reserving_core.closing.codes import ProposalCode
from reserving_core.closing.ledger import ActualVersusExpected, Position, range_position, split_change, technical_result
from reserving_core.closing.proposals import Proposal, ProposalInputs, Thresholds, adjustments, cherry_picking, flags
from reserving_core.closing.roll_forward import Choice, choose, roll_forward
from reserving_core.development.emergence import Emergence
from reserving_core.refusal import NotApplicable
from tests.messages import figures

NAN = np.nan


def position(premium=0, reported=0, ibnr=0, commission=0, paid=0):
    return Position(
        *np.broadcast_arrays(*(np.atleast_1d(x).astype(float) for x in (premium, paid, reported, ibnr, commission)))
    )


def inputs(opening, booked, ratio=0.65, exceptional=0, earning=False, age=24, expected=None, indicated=None):
    actual = booked.reported - opening.reported
    return ProposalInputs(
        ("year",), np.array([age]), opening, booked, booked.ibnr if indicated is None else np.array([indicated]),
        np.array([ratio]), np.array([exceptional]), np.array([earning]),
        ActualVersusExpected(actual, actual if expected is None else np.array([expected]), opening.ibnr),
    )  # fmt: skip


def proposed(given, short_tailed=True, negative_allowed=False, load=0):
    found = adjustments(given, Thresholds(), short_tailed=short_tailed, negative_allowed=negative_allowed, load=load)
    return {each.kind: each.amount for each in found if each.books}


def flagged(given):
    return {each.kind: each.amount for each in flags(given, Thresholds())}


def test_table_1_rebooks_the_prior_ibnr():
    given = inputs(position(20_000, 9000, 6000), position(21_000, 14_000, 1000), 0.75, exceptional=5000 - 450)
    assert 1000 + proposed(given)["rebook"] == approx(6300)


def test_table_2_rolls_forward():
    earned = np.array([1034, 857, 1387, 1267, 1387, 1243, 1389, 1803, 1655, 766])
    full = np.array([*earned[:8], 1839, 1179])
    reported = np.array([579, 1446, 945, 1000, 1312, 922, 939, 757, 649, 230])
    emerged = np.array([1, 0.99, 0.97, 0.93, 0.88, 0.81, 0.71, 0.57, 0.4, 0.23])
    a_priori = np.array([NAN] * 4 + [0.75] * 2 + [0.6] * 4)
    best = full * np.array([0.54, 0.4, 0.4, 0.84, 0.78, 0.73, 0.79, 0.71, 0.92, NAN])
    ibnr = roll_forward(reported, emerged, earned / full, full_premium=full, expected_ratio=a_priori, best=best)
    gap = np.abs(ibnr["chain_ladder"] - [0, 15, 29, 78, 178, 218, 393, 579, 809, 418])
    assert (gap <= [3.4, 7.9, 5.6, 6.3, 9.1, 7.7, 10.1, 12.6, 20.4, 16.5]).all()
    assert (np.abs(ibnr["bf"][4:] - [124, 178, 246, 469, 531, 273]) <= [5.7, 5.2, 4.8, 6, 6, 3.4]).all()
    assert ibnr["a_priori"][8:] == approx([345, 230], abs=1.3)

    calendar = Calendar.annual(2010, 10)
    years = calendar.origins
    choices = [Choice("chain_ladder"), Choice("bf", years[6:8]), Choice("a_priori", years[8:])]
    assert choose(ibnr, choices, calendar)[1].sum() == approx(
        1794.7, abs=0.05
    )  # Printed: 1,807, from unrounded shares.
    assert choose(ibnr, [], calendar)[0] == ["best_estimate"] * 9 + ["a_priori"]
    with pytest.raises(NotApplicable) as error:
        choose(ibnr, [Choice("bf")], calendar)
    lacking = [each.figures for each in figures(error.value, ProposalCode.NO_INDICATED_IBNR)["origins"]]
    assert lacking == [{"origin": year, "method": "bf"} for year in years[:4]]


def test_table_3_compares_actual_with_expected():
    emerged = ActualVersusExpected(
        np.array([0, 0, 0, 0, 0, 0, -52, 69, 70, 607, 2467, -9, 3130, 568]),
        np.array([210, 22, 38, 66, 24, 24, 35, 45, 152, 335, 588, 731, 1056, 1052]),
        np.array([83, 66, 167, 432, 230, 367, 702, 1616, 2716, 6952, 6925, 11817, 14204, 20734]),
    )
    assert emerged.difference == approx(
        [-210, -22, -38, -66, -24, -25, -87, 24, -82, 272, 1879, -741, 2074, -484], abs=1.5
    )
    gap = np.abs(100 * emerged.impact - [-253, -33, -22, -15, -10, -7, -12, 1, -3, 4, 27, -6, 15, -2])
    assert (gap <= [3.2, 2.3, 1.2, 0.7, 1, 0.8, 0.7, 0.6, *[0.5] * 6]).all()
    oldest = position(9000, 8131, 83)
    assert flagged(inputs(oldest, oldest, expected=210)) == {"emergence": -210, "thin_ibnr": 127}


def test_expected_savings_do_not_make_negative_ibnr_thin():
    redundant = position(9000, 8131, -500)
    assert "thin_ibnr" not in flagged(inputs(redundant, redundant, expected=-60))


def test_table_4_has_negative_ibnr():
    opening, held, revised = position(10_000, 5000, 2500), position(10_000, 8000, -500), position(10_000, 8000, 500)
    assert proposed(inputs(opening, held)) == {"negative_ibnr": 500}
    assert proposed(inputs(opening, held), negative_allowed=True) == {}
    assert [technical_result(each - opening) for each in (held, revised)] == [0, -1000]


@pytest.mark.parametrize(
    ("indicated", "code"), [(100, ProposalCode.REPORTED_ABOVE_BOOKED), (-500, ProposalCode.REPORTED_ABOVE_INDICATED)]
)
def test_negative_ibnr_says_whether_the_indication_is_negative_too(indicated, code):
    given = inputs(position(10_000, 5000, 2500), position(10_000, 8000, -500), indicated=indicated)
    found = adjustments(given, Thresholds(), short_tailed=True, negative_allowed=False, load=0)
    assert [each.reason.code for each in found if each.kind == "negative_ibnr"] == [code]


def test_table_5_has_a_catastrophe_year_still_earning():
    opening, held = position(10_000, 31_500, 500), position(11_500, 32_000, 4800)
    assert technical_result(held - opening) == -3300
    assert proposed(inputs(opening, held)) == {"catastrophe_year": approx(-3825)}
    corrected = position(11_500, 32_000, 4800 - 3825)
    assert (technical_result(corrected - opening), corrected.loss_ratio) == (525, approx(2.87, abs=0.005))
    assert np.ravel(split_change(opening, corrected)) == approx([4301.087, -3326.087], abs=0.001)


def test_table_6_has_falling_reported_losses():
    low, high = position(50, 20, 15), position(50, 30, 5)
    assert proposed(inputs(low, high)) == {}
    assert proposed(inputs(high, low)) == {"falling_reported": -10}
    assert proposed(inputs(high, low), short_tailed=False) == {}


def test_table_7_drills_down():
    segments = position(
        [3829, 6194, 1057, 4452, 3202],
        [6905, 1830, 504, 3920, -93],
        [2535, 5974, 159, -657, 1445],
        [604, 1006, 82, 606, -123],
    )
    assert technical_result(segments).tolist() == [-6215, -2616, 312, 583, 1973]
    years = position(
        [0, 0, 0, 699, 1530, 1600],
        [-200, -500, 1500, 941, 2164, 3000],
        [0, 500, -1500, 450, 1870, 1215],
        [0, 0, 0, 250, 145, 209],
    )
    assert technical_result(years) == approx([200, 0, 0, -942, -2649, -2825], abs=1)
    assert technical_result(years).sum() == -6215
    opening = position(9000, 4000, 2000)
    assert flagged(inputs(opening, position(9000, 5500, 500), expected=300))["hidden_loss"] == 1500
    assert flagged(inputs(opening, position(9000, 3800, 2000), age=105))["old_year"] == -200


def test_table_8_has_anomalies():
    opening = position(30_000, 12_000, 8000, 6000, paid=7000)
    commission, case = (
        position(30_005, 12_150, 7850, 8000, paid=7250),
        position(33_000, 30_000, 4000, 6900, paid=10_000),
    )
    assert [technical_result(each - opening) for each in (commission, case)] == [-1995, -11_900]
    assert [flagged(inputs(opening, each)) for each in (commission, case)] == [
        {"commission": 2000},
        {"case_movement": 15_000},
    ]


def test_the_catastrophe_load_comes_out_of_an_immature_year():
    given = inputs(position(), position(1000, 100, 550), earning=True)
    assert proposed(given, load=0.2) == {"catastrophe_load": approx(-200)}
    assert proposed(inputs(position(), position(1000, 100, 350), earning=True), load=0.2) == {}


def test_growth_and_the_position_in_the_range():
    assert np.ravel(split_change(position(5000, 3000), position(10_000, 6750))) == approx([3375, 375])
    assert range_position(2049, 1600, 2200) == approx(449 / 600)


def test_cherry_picking_needs_a_release_and_a_deficiency_left():
    release, deficiency = Proposal("indicated", "2013", -45, ""), Proposal("indicated", "2017", 69, "")
    assert [(each.origin, each.amount) for each in cherry_picking([release], [deficiency])] == [("2013", 69)]
    assert not [*cherry_picking([release, deficiency], []), *cherry_picking([deficiency], [release])]


@pytest.mark.parametrize("how", ["linear", "monotone"])
def test_a_pattern_is_exact_at_its_knots_and_rises_between_them(how):
    pattern = Emergence.of([12, 24, 36], [2.5, 1.25, 1.0])
    assert pattern.at(np.array([0, 12, 24, 36, 60]), how) == approx([0, 0.4, 0.8, 1, 1])
    assert (np.diff(pattern.at(np.arange(37), how)) > 0).all()
    assert pattern.at(np.array([9, 21]), "linear") == approx([0.3, 0.7])
