"""Venter (2008), against the paper's figures as recomputed independently, with that recomputation's tolerances."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.experience import Experience
from reserving_core.joint.exploration import by_diagonal, compare_families, payment_correlations, payout_factors
from reserving_core.joint.families import FAMILIES, cell_losses, draw_cells, zero_mass
from reserving_core.joint.likelihood import least_squares, maximise
from reserving_core.joint.terms import Diagonal, Term, Venter
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate, estimate_each
from reserving_core.stochastic.simulation import Simulation
from tests.generated import random_experience
from tests.quarg_mack import CASE, FOUR_DUMMIES, MERGED, PAID, REPORTED, book
from tests.reserving_core.refusals import cautions, parts, refused

BOOK = book()
PAIDS = BOOK.triangle("paid").values
CASES = BOOK.triangle("reported").values - PAIDS
PAPER = Venter(payment_diagonals=MERGED, family="weibull", **CASE)
SWAP = [1, 0, 2, 3, 4, 5, 6]
"""The paper lists prior paid first. Here the current payment leads, because it scales the diagonal term."""


def rows_of(side, **settings):
    return Venter(**settings).designs(BOOK.calendar)[side].rows(PAIDS, CASES)


def fit(settings=PAPER, measure="paid", draws=200, data=BOOK):
    return estimate(f"venter:{measure}", data, Assumptions(venter=settings), Simulation(draws))


def test_exploration():
    correlations = payment_correlations(PAIDS, CASES)
    assert correlations[:, :2].T.ravel() == approx(
        [0.875130, 0.838126, 0.699474, 0.679261, 0.570416, 0.922311], abs=1e-6
    )
    assert np.isnan(correlations[:, 4:]).all()
    assert payout_factors(PAIDS, CASES) == approx([1.948010, 0.665443, 0.328571, 0.326087, 0.283951, 0.3625], abs=1e-6)


def test_the_default_design_is_the_papers_base():
    rows = rows_of(0)
    plain = least_squares(rows.matrix, rows.response)
    assert plain.coefficients == approx([0.818485, 0.696355, 0.324901], abs=1e-6)
    assert plain.standard_errors == approx([0.032692, 0.131400, 0.263616], abs=1e-6)
    sums, positive, _ = zip(*by_diagonal(rows, plain.residuals, BOOK.calendar).values(), strict=True)
    assert sums == approx([427.52, -470.19, -236.76, 200.88, -437.32, 532.82], abs=0.05)
    assert positive == (1, 0, 1, 3, 1, 5)


@pytest.mark.parametrize(
    ("side", "settings", "coefficients", "error"),
    [
        (0, {"payment_diagonals": FOUR_DUMMIES}, [0.828628, 0.661939, 0.334181, 0.137843, 0.032628, -0.238424, 0.426996], 63.32995),
        (0, {"payment_diagonals": MERGED}, [0.822148, 0.680295, 0.322367, 0.079201, -0.232584, 0.433476], 102.96352),
        (1, CASE, [-0.543615, 0.821510, 522.680811, 0.076632, 0.661511, 0.079987], 77.01518),
    ],
)  # fmt: skip
def test_least_squares(side, settings, coefficients, error):
    rows = rows_of(side, **settings)
    plain = least_squares(rows.matrix, rows.response)
    assert plain.coefficients == approx(coefficients, abs=1e-6)
    assert plain.standard_error == approx(error, abs=1e-5)


@pytest.mark.parametrize(
    ("side", "settings", "expected", "weibull"),
    [
        (0, {"payment_diagonals": FOUR_DUMMIES}, {"lognormal": (1.5020, 111.9437, 0.64821), "gamma": (1.5713, 111.2343, 0.39376), "zmcsp": (1.5970, 110.5158, 0.31212), "normal": (1.6072, 109.8786, 0.27528)}, 108.7558),
        (0, {"payment_diagonals": MERGED}, {"lognormal": (1.5061, 111.9464, 0.63382), "gamma": (1.5720, 111.2378, 0.39228), "zmcsp": (1.5980, 110.5239, 0.31058), "normal": (1.6099, 109.8902, 0.27146)}, 108.7590),
        (1, CASE, {"lognormal": (1.8518, 114.1054, 0.12336), "gamma": (1.8985, 113.6877, 0.08803), "zmcsp": (1.9568, 113.2988, 0.06004), "normal": (2.0189, 112.9285, 0.04076)}, 111.8769),
    ],
)  # fmt: skip
def test_the_families_compared(side, settings, expected, weibull):
    fits = compare_families(rows_of(side, **settings), "cells")
    for family, (power, loss, k) in expected.items():
        assert [fits[family].parameters[-1], fits[family].loss] == approx([power, loss], abs=0.005)
        assert fits[family].k == approx(k, rel=0.03)
    assert fits["weibull"].loss == approx(weibull, abs=0.005)


def test_the_weibull_fits_and_their_information_matrices():
    payments, case = fit().detail.regressions
    assert payments.parameters == approx([0.83244, 0.73047, 0.35235, 0.03608, -0.19960, 0.42318, 7.42663], abs=5e-4)
    assert payments.mean_coefficients == approx([0.781064, 0.685388, 0.330598, 0.033856, -0.187282, 0.397062], abs=5e-5)
    assert payments.standard_deviations == approx(
        [0.04985, 0.05188, 0.01579, 0.01449, 0.06946, 0.17627, 1.39244], abs=5e-4
    )
    assert payments.correlations[1] == approx([0.168, 1, -0.002, -0.192, -0.617, -0.048, 0.137], abs=0.005)
    assert case.parameters[SWAP] == approx([0.79290, -0.46063, 418.527, 0.09787, 0.77953, 0.05658, 6.03669], rel=1e-4)
    assert case.standard_deviations[SWAP] == approx(
        [0.144568, 0.099628, 102.8999, 0.008408, 0.042016, 0.022427, 1.147652], rel=1e-3
    )
    assert case.correlations[0, SWAP] == approx([-0.856, 1, -0.488, 0.005, -0.005, -0.047, -0.028], abs=0.005)


def test_a_normal_with_constant_variance_is_least_squares():
    rows = rows_of(0)
    found = maximise("normal", rows.matrix, rows.response, "cells", power=0)
    assert found.coefficients == approx([0.818485, 0.696355, 0.324901], abs=1e-5)
    # Maximum likelihood divides by 21 cells, and least squares by 18 degrees of freedom.
    assert found.standard_deviations[:3] == approx(np.sqrt(18 / 21) * np.array([0.032692, 0.1314, 0.263616]), rel=1e-4)
    assert found.standard_deviations[3:] == approx([np.sqrt(2 / 21), 0], abs=1e-5)


def test_the_completed_square():
    detail = fit().detail
    assert detail.paid[:, -1].sum() - 25_525 == approx(5642.63, abs=0.5)
    assert detail.case[:, -1].sum() == approx(612.80, abs=0.5)
    assert (detail.paid + detail.case)[-1] == approx([5022, 6182, 6656, 6685, 6707, 6722, 6733], abs=0.5)


@pytest.mark.parametrize(
    ("policy", "measure", "mean", "deviation", "percentiles"),
    [
        ("keep", "paid", (5636.2, 9), (600, 6), [(4084, 39), (5662, 11), (6966, 26)]),
        ("zero", "paid", (5668.4, 9), (637.9, 7), [(4084, 39), (5675, 10), (7179, 31)]),
        ("keep", "reported", (6254.6, 10), (666.2, 7), [(4593, 44), (6269, 11), (7792, 27)]),
    ],
)
def test_the_simulated_run_off(policy, measure, mean, deviation, percentiles):
    found = fit(replace(PAPER, negative_mean=policy), measure, 100_000)
    outcomes, case = found.distribution, found.latest.sum() - 25_525
    figures = [outcomes.mean + case, outcomes.standard_deviation, *(outcomes.quantile([0.01, 0.5, 0.99]) + case)]
    assert figures == [approx(value, abs=within) for value, within in (mean, deviation, *percentiles)]
    assert found.detail.negative_share == approx(0.2316, abs=0.007)
    assert found.total_reserve == approx(outcomes.mean)
    np.testing.assert_allclose(outcomes.cash_flows.sum(axis=0), outcomes.draws, atol=1e-6)
    assert (MethodCode.CASE_LEFT_AT_LAST_AGE in cautions(found)) == (measure == "paid")


def test_the_last_cash_flow_is_the_newest_origins_last_payment():
    # From the recomputed square: the mean coefficient 0.330598 on a case reserve of 205.167.
    assert fit(draws=20_000).distribution.cash_flows[-1].mean() == approx(67.83, rel=0.03)


def test_zmcsp_mass_at_zero():
    assert zero_mass(np.array([0.2, 1, 5, 25])) == approx([0.4862791, 0.16618855, 0.00216146, 0], abs=1e-6)


@pytest.mark.parametrize(("count", "zero", "mean"), [(0.2, 0.4862791, 1.338607), (1, 0.166189, 1.032921), (25, 0, 1)])
def test_zmcsp_draws(count, zero, mean):
    draws = draw_cells("zmcsp", np.full(100_000, count), np.full(100_000, count), np.random.default_rng(1))
    assert (draws == 0).mean() == approx(zero, abs=0.006)
    assert draws.mean() == approx(count * mean, abs=4 * np.sqrt(count / len(draws)))
    area, _ = integrate.quad(lambda x: np.exp(-count) * count**x / special.gamma(1 + x), 0, count)
    assert (draws <= count).mean() == approx(zero + area, abs=0.006)


@pytest.mark.parametrize(
    ("family", "peer"),
    [
        ("normal", stats.norm(10, 5)),
        ("gamma", stats.gamma(4, scale=2.5)),
        ("lognormal", stats.lognorm(np.sqrt(np.log(1.25)), scale=10 / np.sqrt(1.25))),
        ("weibull", stats.weibull_min(25, scale=10)),
    ],
)
def test_draws_follow_their_family(family, peer):
    draws = draw_cells(family, np.full(20_000, 10.0), np.full(20_000, 25.0), np.random.default_rng(2))
    assert stats.kstest(draws, peer.cdf).pvalue > 0.001


@pytest.mark.parametrize("family", FAMILIES)
def test_the_derivatives_of_each_likelihood(family):
    y, ones, step = np.array([0.0 if family == "zmcsp" else 0.4, 1.7]), np.ones(2), np.exp(1e-6)
    loss, by_centre, by_spread = cell_losses(family, y, 1.2 * ones, 0.8 * ones)
    assert by_centre == approx((cell_losses(family, y, 1.2 * step * ones, 0.8 * ones)[0] - loss) / 1e-6, abs=1e-4)
    assert by_spread == approx((cell_losses(family, y, 1.2 * ones, 0.8 * step * ones)[0] - loss) / 1e-6, abs=1e-4)


@pytest.mark.parametrize("family", FAMILIES)
def test_each_familys_simulation_centres_on_its_square(family):
    found = fit(Venter(family=family), draws=10_000)
    assert found.total_reserve == approx(found.detail.paid[:, -1].sum() - 25_525, rel=0.02)


def test_a_payment_with_no_case_reserve_before_it_is_flagged():
    reported = [[*REPORTED[0][:5], PAID[0][5], REPORTED[0][6]], *REPORTED[1:]]
    assert cautions(fit(Venter(), data=book(reported=reported)))[MethodCode.AMOUNTS_WITHOUT_SOURCE] == {"at": ["2001"]}


def test_quarterly_ages_give_quarterly_cash_flows():
    calendar = Calendar(date(2018, 1, 1), 6, tuple(range(3, 67, 3)), date(2023, 6, 30), 12, 3)
    settings = Venter(payment_diagonals=(Diagonal(("2022Q4",)),))
    assert fit(settings, data=random_experience(1, calendar)).distribution.cash_flows.shape == (20, 200)


def test_one_segments_fault_spares_the_others():
    stalled = book(paid=[[*PAID[0][:-1], PAID[0][-2]], *PAID[1:]])
    fitted = estimate_each("venter", Experience.stack([stalled, BOOK]), Assumptions(venter=PAPER), Simulation(200))
    assert parts(fitted.of(0)) == (MethodCode.FAMILY_NEEDS_POSITIVE, {"family": "Weibull", "response": "payments"})
    np.testing.assert_array_equal(fitted.of(1).ultimate, fit().ultimate)


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        (Venter(payment_terms=(Term("case", 36),)), MethodCode.AGE_WITHOUT_TERM(response="payments", age=24)),
        (Venter(case_terms=(Term("case", 30),)), MethodCode.TERM_AGE_UNKNOWN(age=30)),
        (
            Venter(case_terms=(Term("case"), Term("paid"), Term("reported"))),
            MethodCode.JOINT_TERMS_COLLINEAR(response="case reserves"),
        ),
    ],
)
def test_designs_that_cannot_be_fitted(settings, reason):
    with refused(reason):
        fit(settings)


def test_an_unknown_diagonal_is_refused_with_those_that_there_are():
    with refused(
        MethodCode.NO_SUCH_DIAGONAL(diagonal="2001", span=MethodCode.KNOWN_DIAGONALS(first="2002", last="2007"))
    ):
        fit(Venter(case_diagonals=(Diagonal(("2001",)),)))


def test_payments_cannot_explain_themselves():
    with pytest.raises(ValueError, match="current_payment"):
        Venter(payment_terms=(Term("current_payment"),))
