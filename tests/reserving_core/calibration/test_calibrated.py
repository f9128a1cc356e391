"""The calibrated estimate: by hand, on data unlike its training, and what it must not read."""

from dataclasses import asdict, replace
from datetime import date

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from reserving_core.calendar import Calendar
from reserving_core.calibration.errors import LogErrors
from reserving_core.calibration.learning import NEUTRAL
from reserving_core.calibration.parameters import Calibrated, Constants, ErrorShape, shipped
from reserving_core.calibration.square import square_of
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development
from reserving_core.development.tails import Tail
from reserving_core.experience import Experience
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate
from reserving_core.triangle import Triangle
from tests.generated import random_experience
from tests.published import TAYLOR_ASHE
from tests.reserving_core.refusals import cautions, refused

TEN = Calendar.annual(2015, 10)
AUTO = shipped("cas-1997-2007").patterns["commercial_auto"]


def with_tail(tail):
    return Assumptions({"reported": Development(tail=tail)})


def book_of(paid, reported, premium, calendar=TEN, name="commercial_auto"):
    amounts = {"paid": paid, "reported": reported}
    triangles = {key: Triangle(np.where(calendar.known, each, np.nan), calendar, key) for key, each in amounts.items()}
    return Experience(triangles, {"premium": np.broadcast_to(premium, calendar.origin_count)}, (name,))


def changed(book, measure, edit):
    values = book.triangle(measure).values.copy()
    edit(values)
    return replace(book, triangles=book.triangles | {measure: Triangle(values, book.calendar, measure)})


def emerged(factors, beyond=1.0):
    return 1 / np.append(np.cumprod(factors[::-1])[::-1], 1) / beyond


def test_a_book_that_follows_its_line_exactly_is_worked_by_hand():
    """Every year reports 1,000 by 120 months, so three of the indications are 1,000 less paid."""
    paid, reported = 1000 * emerged(AUTO.paid, AUTO.reported_over_paid), 1000 * emerged(AUTO.reported)
    constants = replace(
        NEUTRAL, chain_ladder_odds=1, paid_odds=2, paid_odds_by_year=np.log(2), case_odds=4, case_prior=1e-12
    )
    fit = estimate("calibrated", book_of(paid, reported, 1500), Assumptions(calibrated=Calibrated(constants=constants)))
    assert fit.detail.blend.indications == approx(np.tile(1000 - paid[::-1, None], 4))
    assert fit.ultimate == approx(np.full(10, 1000))
    weights = fit.detail.blend.weights
    assert weights[-1] == approx(np.array([1, 1, 2, 4]) / 8)
    assert weights[-2] == approx(np.array([1, 1, 1, 4]) / 7)


def test_credibility_and_speed_by_hand():
    """The first step is always 1.5, and the rest are the line's."""
    reported = 1000 * emerged([1.5, *AUTO.reported[1:]])
    constants = replace(NEUTRAL, reported_decay=0.5, reported_prior=2, neighbours=1e-12)
    settings = Assumptions(calibrated=Calibrated(constants=constants))
    alone = estimate("calibrated", book_of(0.5 * reported, reported, 1500), settings).detail.blend.reported
    assert alone.credibility[[0, 7, 8]] == approx([(2 - 0.5**8) / (4 - 0.5**8), 1.5 / 3.5, 1 / 3])
    assert alone.selected == approx([1.5, *AUTO.reported[1:]])
    settings = Assumptions(calibrated=Calibrated(constants=replace(constants, neighbours=1 - 1e-12)))
    pooled = estimate("calibrated", book_of(0.5 * reported, reported, 1500), settings).detail.blend.reported
    years, units = 2 - 0.5 ** np.arange(8, -1, -1), np.abs(np.log(AUTO.reported)) + 0.0025
    speed = years[0] * np.log(1.5 / AUTO.reported[0]) / (years @ units)
    assert pooled.selected[8] == approx(AUTO.reported[8] * np.exp(2 / 3 * speed * units[8]))


def test_its_mack_error_is_mack_s_without_the_extrapolated_last_variance():
    """Mack (1993): 2,447,095 in all, with a last variance of 446.6 on one opening amount of 3,833,515."""
    values = TAYLOR_ASHE.values
    square = square_of(book_of(values, values, 1.0, TAYLOR_ASHE.calendar))
    exposed = (53_038_946 - 3_901_463) / (3_901_463 / 3_833_515)
    assert square.mack_error[0] ** 2 == approx(2_447_095**2 - 446.6 * (exposed + exposed**2 / 3_833_515), rel=1e-4)


def test_the_distribution_agrees_with_quadrature():
    errors = LogErrors(np.array(100.0), np.array(0.3), ErrorShape(-0.1, 0.8, 0.1, 1.6))

    def density(x):
        return sum(share * stats.lognorm.pdf(x, 0.3 * sd, scale=100 * np.exp(-0.03)) for share, sd in ((0.9, 0.8), (0.1, 1.6)))  # fmt: skip

    mean, second = (integrate.quad(lambda x, p=p: x**p * density(x), 0, 20_000, points=[100, 500])[0] for p in (1, 2))
    assert (errors.mean, errors.standard_deviation) == approx((mean, np.sqrt(second - mean**2)))
    for level, amount in zip((0.05, 0.5, 0.995), errors.quantile([0.05, 0.5, 0.995]), strict=True):
        assert (integrate.quad(density, 0, amount)[0], errors.cdf(amount)) == approx((level, level))
    assert errors.cdf(-5.0) == 0


@pytest.mark.parametrize("tail", [Tail(), Tail(factor=1.05), Tail("carried")])
def test_it_reads_no_carried_or_bulk_amount_but_the_oldest_year_s_under_that_tail(tail):
    book = random_experience(3, TEN)
    plain = estimate("calibrated", book, with_tail(tail))

    def all_but_one(values):
        kept = values[0, -1]
        values *= 7
        values[0, -1] = kept

    def that_one(values):
        values[0, -1] *= 1.1

    others = estimate("calibrated", changed(book, "incurred", all_but_one), with_tail(tail))
    oldest = estimate("calibrated", changed(book, "incurred", that_one), with_tail(tail))
    np.testing.assert_array_equal(others.ultimate, plain.ultimate)
    assert others.total_standard_error == plain.total_standard_error
    assert (oldest.total_reserve > plain.total_reserve) == (tail.method == "carried")
    assert (oldest.total_reserve == plain.total_reserve) == (tail.method != "carried")


def test_it_reads_the_line_and_no_company():
    one, other, line = (
        estimate("calibrated", random_experience(3, TEN, name))
        for name in ("commercial_auto / 1767", "Acme / Commercial Auto", "workers_compensation / 1767")
    )
    np.testing.assert_array_equal(one.ultimate, other.ultimate)
    np.testing.assert_array_equal(one.distribution.quantile([0.1, 0.99]), other.distribution.quantile([0.1, 0.99]))
    assert line.total_reserve != one.total_reserve
    named = estimate("calibrated", random_experience(3, TEN, "Fleet"), Assumptions(line="commercial_auto"))
    np.testing.assert_array_equal(named.ultimate, one.ultimate)


def test_tails():
    book = random_experience(3, TEN)
    plain, given, carried = (estimate("calibrated", book, with_tail(t)) for t in (Tail(), Tail(factor=1.05), Tail("carried")))  # fmt: skip
    assert plain.ultimate[0] == book.diagonal("reported")[0]
    assert given.ultimate == approx(1.05 * plain.ultimate)
    assert carried.ultimate[0] == approx(book.diagonal("incurred")[0])


@pytest.mark.parametrize(
    "calendar",
    [
        TEN,
        Calendar.annual(2019, 6),
        Calendar.annual(2010, 15),
        Calendar.annual(2010, 15, 8),
        Calendar(date(2015, 7, 1), 38, tuple(range(3, 115, 3)), date(2024, 12, 31), 3, 3),
    ],
)
def test_payments_add_up_to_each_origin_s_unpaid(calendar):
    fit = estimate("calibrated", random_experience(5, calendar), with_tail(Tail(factor=1.03)))
    assert fit.detail.payments.sum(axis=-1) == approx(fit.reserve)
    assert fit.detail.payments[-1, 0] > fit.detail.payments[-1, 3] > 0
    assert fit.detail.payments[-1, -1] >= fit.ultimate[-1] * 0.02


def test_quarters_give_the_total_of_their_years():
    quarterly = Calendar(date(2015, 1, 1), 40, tuple(range(3, 121, 3)), date(2024, 12, 31), 3, 3)
    book = random_experience(2, quarterly, "commercial_auto")

    def yearly(measure):
        values = np.nan_to_num(book.triangle(measure).values)
        return [[sum(values[4 * y + q, 4 * age + 3 - q] for q in range(4)) for age in range(10)] for y in range(10)]

    years = book_of(yearly("paid"), yearly("reported"), book.diagonal("premium").reshape(10, 4).sum(axis=1))
    fine, coarse = estimate("calibrated", book), estimate("calibrated", years)
    assert fine.reserve.reshape(10, 4).sum(axis=1) == approx(coarse.reserve)
    assert fine.total_standard_error == approx(coarse.total_standard_error)
    assert any("summed into years" in note for note in fine.notes)


def test_older_origins_and_later_ages_take_the_reported_chain_ladder():
    book = random_experience(4, Calendar.annual(2010, 15))
    fit, ladder = estimate("calibrated", book), estimate("chain_ladder:reported", book)
    assert fit.ultimate[:6] == approx(ladder.ultimate[:6])
    assert any("Older origins" in note for note in fit.notes)


def test_a_short_triangle_runs_on_by_the_line_unless_a_tail_is_set():
    short = Calendar.annual(2019, 6)
    paid, reported = 1000 * emerged(AUTO.paid, AUTO.reported_over_paid)[:6], 1000 * emerged(AUTO.reported)[:6]
    book = book_of(paid, reported, 1500, short)
    settings = Assumptions(calibrated=Calibrated(constants=replace(NEUTRAL, case_odds=1e-12)))
    fit = estimate("calibrated", book, settings)
    assert fit.ultimate == approx(np.full(6, 1000))
    assert cautions(fit)[MethodCode.SHORTER_THAN_TRAINED] == {"trained": 7, "years": 6}
    stopped = estimate("calibrated", book, replace(with_tail(Tail(factor=1.0)), calibrated=settings.calibrated))
    assert stopped.ultimate == approx(np.full(6, reported[-1]))


def test_a_short_tailed_line_is_not_given_a_liability_pattern():
    """Nothing moves after 24 months, so the truth is 300 for the newest year and nothing else."""
    paid, reported = np.array([700.0, *[1000] * 9]), np.array([950.0, *[1000] * 9])
    fit = estimate("calibrated", book_of(paid, reported, 1500, name="property"))
    assert fit.total_reserve == approx(300, rel=0.2)
    assert MethodCode.LINE_NOT_TRAINED in cautions(fit)


def _hole(values):
    values[2, 3] = np.nan


def _late(values):
    values[1:3, 0] = 0


@pytest.mark.parametrize(
    ("book", "reason"),
    [
        (random_experience(1, Calendar.annual(2021, 4)), MethodCode.CALIBRATED_TOO_FEW_YEARS(fewest=5)),
        (random_experience(1, replace(TEN, basis="policy")), MethodCode.CALIBRATED_NEEDS_ACCIDENT_YEARS(periods="policy")),
        (random_experience(1, Calendar(date(2015, 1, 1), 10, tuple(range(6, 115, 12)), date(2024, 6, 30))), MethodCode.CALIBRATED_NEEDS_WHOLE_YEARS()),
        (replace(random_experience(1), by_origin={}), MethodCode.NO_VOLUME(measure="premium")),
        (replace(random_experience(1), by_origin={"premium": np.arange(8.0)}), MethodCode.CALIBRATED_NEEDS_PREMIUM(at=["2015"])),
        (changed(random_experience(1), "paid", _hole), MethodCode.YEAR_END_MISSING(measure="paid", at=["2017"])),
        (changed(random_experience(1), "reported", _late), MethodCode.SPARSER_THAN_TRAINED()),
        (book_of(np.full(10, 9.0), np.full(10, 9.0), 20), MethodCode.CALIBRATED_NOTHING_UNPAID()),
    ],
)  # fmt: skip
def test_it_declines_and_says_why(book, reason):
    with refused(reason):
        estimate("calibrated", book)


@pytest.mark.parametrize(
    ("year", "name", "early"), [(1997, "cas-1997", True), (2007, "cas-1997", False), (2016, "cas-1997-2007", False)]
)
def test_the_parameters_are_those_known_at_the_valuation(year, name, early):
    fit = estimate("calibrated", random_experience(1, Calendar.annual(year - 9, 10)))
    assert f" {name}," in fit.notes[0]
    assert (MethodCode.TRAINED_ON_LATER_OUTCOMES in cautions(fit)) == early


def test_constants_out_of_bounds_are_refused():
    with pytest.raises(ValueError, match="paid_decay must lie between 0 and 1"):
        Constants(**asdict(NEUTRAL) | {"paid_decay": 1.5})
