"""Meyers' (2019) published figures, and the rules for awkward data."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from reserving_core.bayesian.diagnostics import diagnose, earlier_fits
from reserving_core.bayesian.models import MODELS, Meyers
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.experience import Experience
from reserving_core.refusal import active_messages
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate, estimate_each
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import Triangle
from tests.generated import random_experience
from tests.meyers_data import cas_batch, case_study
from tests.reserving_core.refusals import cautions, refused

BOOK = random_experience(1)


def fit(method, book=BOOK, draws=200, **settings):
    return estimate(method, book, Assumptions(meyers=Meyers(**settings)), Simulation(draws))


def with_cells(cells, book=BOOK):
    values = book.triangle("paid").values.copy()
    for place, value in cells.items():
        values[place] = value
    return Experience({"paid": Triangle(values, book.calendar)}, book.by_origin)


def assert_matches_monograph(found, outcome, ultimate, error, percentile):
    """Both sides are simulations. The limits on the ultimate and its error are those set for the case study."""
    assert found.ultimate.sum() == approx(ultimate, rel=0.01)
    assert found.total_standard_error == approx(error, rel=0.12)
    assert 100 * found.distribution.cdf(outcome - found.latest.sum()) == approx(percentile, abs=3)


@pytest.mark.parametrize(
    ("method", "published"),
    [
        ("crc:paid", (40_121, 2_487, 51.9)),
        ("csr:paid", (37_597, 2_401, 86.3)),
        ("cay:reported", (39_193, 1_859, 73.2)),
        ("ipi:paid", (38_518, 1_250, 88.7)),
        ("ipi:reported", (38_540, 1_226, 89.65)),
    ],
)
def test_commercial_auto_353(method, published):
    batch, outcomes = cas_batch(["commercial_auto / 353"])
    found = estimate(method, batch.take(0))
    assert_matches_monograph(found, outcomes[found.measure][0], *published)
    assert active_messages(found.cautions) == []


@pytest.mark.slow
@pytest.mark.parametrize("method", ["crc:paid", "csr:paid", "cay:reported", "ipi:paid", "ipi:reported"])
def test_every_tenth_segment_of_the_monograph(method, reference_data):
    rows = pd.read_csv(reference_data / "meyers_results.csv", dtype={"company": str}).query("method == @method")[5::10]
    batch, _ = cas_batch((rows["line"] + " / " + rows["company"]).tolist())
    fitted = estimate_each(method, batch)
    assert len(rows) == len(fitted.members) == 10
    for member, row in enumerate(rows.itertuples()):
        assert_matches_monograph(fitted.of(member), row.outcome, row.ultimate, row.standard_error, row.percentile)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("method", "years", "ultimate", "error", "elpd"),
    [
        slow("crc:paid", None, 1_156_537, 52_356, [231.9]),
        slow("csr:paid", None, 1_272_447, 79_600, [238.9]),
        slow("csr_c:paid", None, 1_342_004, 96_827, [239.9]),
        slow("csr_vc:paid", None, 1_252_693, 80_184, [238.5]),
        slow("crc:paid", 10, 1_188_681, 43_231, [239.6]),
        slow("csr:paid", 10, 1_193_433, 64_465, [238.2]),
        ("csr_c:paid", 10, 1_297_257, 83_315, [240.4]),
        slow("csr_vc:paid", 10, 1_259_163, 73_144, [241.1]),
        slow("crc:reported", 10, 1_232_911, 48_330, [240.3]),
        slow("csr:reported", 10, 1_183_692, 51_425, [235.7]),
        slow("csr_c:reported", 10, 1_378_877, 144_085, [240.0]),
        slow("csr_vc:reported", 10, 1_262_548, 62_327, [241.0]),
        ("pos_vc:paid", 10, 1_261_705, 56_385, [252.0, 255.4]),
    ],
)
def test_the_case_study_as_recomputed_with_the_stated_prior(method, years, ultimate, error, elpd, reference_data):
    book = case_study(reference_data)
    assert book.triangle("paid").latest.sum() == 959_928
    detail = fit(method, book, 10_000, latest_years=years).detail
    assert detail.expected.sum() == approx(ultimate, rel=0.01)
    assert detail.expected_error == approx(error, rel=0.12)
    assert [layer.loo.elpd for layer in diagnose(detail).layers] == approx(elpd, abs=2.5)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("calendar", "periods"),
    [
        (Calendar.annual(2015, 7, 4), 3),
        (Calendar(date(2021, 1, 1), 3, (6, 12, 18, 24, 30), date(2023, 6, 30), 12, 6), 4),
        (Calendar(date(2021, 1, 1), 7, (6, 18, 30), date(2024, 6, 30), 6, 12), 2),
    ],
)
def test_any_calendar_gives_flows_that_add_to_the_draws(name, calendar, periods):
    found = fit(name, random_experience(2, calendar), 301)
    outcomes = found.distribution
    assert outcomes.cash_flows.shape == (periods, 301)
    np.testing.assert_allclose(outcomes.cash_flows.sum(axis=0), outcomes.draws, atol=1e-5)
    assert found.total_reserve == approx(outcomes.mean)
    assert found.reserve[0] == found.standard_error[0] == 0


def test_a_known_pattern_gives_its_cash_flows_and_hindsight():
    shares, premium = np.array([0.4, 0.7, 0.9, 1, 1, 1, 1, 1]), np.full(8, 1000.0)
    paid = Triangle(np.where(BOOK.calendar.known, 600 * shares, np.nan), BOOK.calendar)
    found = fit(
        "crc",
        Experience({"paid": paid}, {"premium": premium}),
        4000,
        variance_min=1e-8,
        variance_max=1e-7,
        hindsight_years=9,
    )
    assert found.distribution.cash_flows.mean(axis=-1) == approx([360, 180, 60, 0, 0, 0, 0], abs=1)
    rows = earlier_fits(found.detail)
    assert [row.valuation.year for row in rows] == list(range(2015, 2022))
    assert (rows[-1].today, rows[-1].then, rows[-1].settled) == approx((4200, 4200, 3600), abs=1)
    assert np.isnan(rows[0].then)
    assert rows[0].remark.code is MethodCode.ONLY_ONE_AGE


def test_cells_outside_the_window_have_no_effect():
    changed = with_cells({(0, 0): -5, (1, 1): 1e9})
    np.testing.assert_array_equal(*(fit("csr_vc", each, latest_years=5).ultimate for each in (BOOK, changed)))
    assert not np.array_equal(*(fit("csr_vc", each, latest_years=6).ultimate for each in (BOOK, changed)))


def test_an_origin_outside_the_window_keeps_its_known_amount():
    found = fit("crc", random_experience(1, Calendar.annual(2010, 9, 3)), latest_years=4)
    assert found.detail.expected[:3] == approx(found.latest[:3])


def test_the_rules_for_cells_at_or_below_zero():
    spoilt = with_cells({(1, 0): 0, (3, 1): -7})
    floored, omitted = fit("csr", spoilt, floor=50_000), fit("csr", spoilt, non_positive="omit")
    np.testing.assert_array_equal(floored.ultimate, fit("csr", with_cells({(1, 0): 50_000, (3, 1): 50_000})).ultimate)
    np.testing.assert_array_equal(omitted.ultimate, fit("csr", with_cells({(1, 0): np.nan, (3, 1): np.nan})).ultimate)
    at_fault = {"measure": "paid", "at": ["2016", "2018"]}
    assert cautions(floored)[MethodCode.NON_POSITIVE_CELLS_FLOORED] == at_fault | {"floor": 50_000}
    assert cautions(omitted)[MethodCode.NON_POSITIVE_CELLS_OMITTED].items() >= at_fault.items()
    with refused(MethodCode.NON_POSITIVE_CELLS(**at_fault)):
        fit("csr", spoilt, non_positive="refuse")


def test_a_mean_that_rests_on_extreme_draws_is_flagged():
    found = fit("crc", with_cells({(1, 0): 0, (3, 0): 0}), 2000)
    assert MethodCode.EXTREME_DRAWS in cautions(found)


def test_a_triangle_too_small_to_outweigh_the_variance_prior_is_flagged():
    small = cas_batch(["commercial_auto / 353"])[0].take(0).as_of(date(1992, 12, 31))
    assert MethodCode.MEAN_FAR_ABOVE_MEDIAN in cautions(fit("crc", small, 2000))


def test_a_firm_prior_holds_the_loss_ratio():
    found = fit("crc", logelr_mean=np.log(0.9), logelr_sd=0.001, alpha_sd=0.001, variance_max=1e-3)
    assert found.detail.expected == approx(0.9 * BOOK.volume("premium"), rel=0.02)


@pytest.mark.parametrize(
    ("book", "settings", "reason"),
    [
        (Experience(BOOK.triangles), {}, MethodCode.NO_VOLUME(measure="premium")),
        (Experience(BOOK.triangles, {"premium": np.arange(8.0)}), {}, MethodCode.LOG_OF_ZERO_PREMIUM(at=["2015"])),
        (with_cells({(1, 0): 0, (2, 0): 0.4}), {}, MethodCode.FLOOR_ABOVE_AMOUNTS(measure="paid")),
        (BOOK, {"latest_years": 2}, MethodCode.MEYERS_TOO_FEW_CELLS(measure="paid")),
        (
            with_cells({(7, 0): 0}),
            {"non_positive": "omit"},
            MethodCode.ORIGIN_WITHOUT_CELLS(measure="paid", at=["2022"]),
        ),
        (with_cells({(0, 7): 0}), {"non_positive": "omit"}, MethodCode.AGE_WITHOUT_CELLS(measure="paid", at=["96"])),
        (
            with_cells({(origin, 0): np.nan for origin in range(7)}),
            {},
            MethodCode.ORIGIN_NOT_LINKED(measure="paid", at=["2022"]),
        ),
    ],
)
def test_refusals(book, settings, reason):
    with refused(reason):
        fit("crc", book, **settings)
