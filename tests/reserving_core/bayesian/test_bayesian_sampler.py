"""The collapsed sampler, against the models written out in full, and on data drawn from them."""

import numba
import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from reserving_core.bayesian import fitting, sampler
from reserving_core.bayesian.design import lay_out, log_ratios
from reserving_core.bayesian.fitting import Fitter
from reserving_core.bayesian.kernel import evaluate, workspace
from reserving_core.bayesian.models import MODELS, Meyers
from reserving_core.bayesian.simd import lane, lane_zeros
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.experience import Experience
from reserving_core.refusal import active_messages
from reserving_core.registry.fitting import estimate
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import Triangle
from tests.generated import random_experience
from tests.reserving_core.refusals import cautions


def write_out(name, size, linear, gammas, rho, logs=None, noise=None):
    """Meyers' equations, a cell at a time, on a square of `size` years. Returns mu and ln(X / premium), by triangle.

    `linear` is logelr, the alphas after the first, and each triangle's betas. With `noise`, the logs are simulated.
    """
    layers = 2 if name in ("pos_vc", "ipi") else 1
    alpha, beta = [0, *linear[1:size]], linear[size:].reshape(layers, size).copy()
    beta[int(name == "ipi"), -1] = 0
    mu, logs = np.zeros((layers, size, size)), np.zeros((layers, size, size)) if logs is None else logs
    for layer, w, d in np.ndindex(mu.shape):
        back, carries = size - 1 - w - d, (name, layer) in (("cay", 0), ("ipi", 1))
        if name == "crc" or carries:
            speed = 1
        elif name in ("csr", "ipi"):
            speed = (1 - gammas[0]) ** w
        elif name == "csr_c":
            speed = (1 + gammas[0]) ** back
        else:
            speed = np.prod(1 + gammas.reshape(layers, -1)[layer, : max(back, 0)])
        base = mu[0, w, d] if (name, layer) == ("pos_vc", 1) else linear[0] + alpha[w]
        mu[layer, w, d] = base + beta[layer, d] * speed
        if carries and w and not np.isnan(logs[layer, w - 1, d]):
            mu[layer, w, d] += rho * (logs[layer, w - 1, d] - mu[layer, w - 1, d])
        if noise is not None:
            logs[layer, w, d] = mu[layer, w, d] + noise[layer, w, d]
    return mu, logs


def linear_prior(size, layers, settings):
    spreads = np.repeat([settings.logelr_sd, settings.alpha_sd, settings.beta_sd], [1, size - 1, layers * size])
    return np.eye(len(spreads))[0] * settings.logelr_mean, spreads


def marginal(name, logs, position, settings):
    """The log posterior of a position, from one multivariate normal over all the cells."""
    layers, size, _ = logs.shape
    shares, rest = special.expit(position[: layers * size]), position[layers * size :]
    scores, rho = (rest[:-1], 2 * special.expit(rest[-1]) - 1) if name in ("cay", "ipi") else (rest, 0)
    terms = (settings.variance_min + (settings.variance_max - settings.variance_min) * shares).reshape(layers, size)
    known, (centre, spreads) = ~np.isnan(logs), linear_prior(size, layers, settings)
    variances = np.broadcast_to(np.cumsum(terms[:, ::-1], axis=1)[:, None, ::-1], logs.shape)[known]

    def mu(linear):
        return write_out(name, size, linear, settings.gamma_sd * scores, rho, logs)[0][known]

    loads = np.array([mu(unit) - mu(0 * unit) for unit in np.eye(len(centre))]).T * spreads
    data = stats.multivariate_normal(mu(centre), loads @ loads.T + np.diag(variances)).logpdf(logs[known])
    carry = stats.beta(settings.rho_shape, settings.rho_shape).logpdf((1 + rho) / 2) + np.log(1 - rho**2)
    return data + np.log(shares * (1 - shares)).sum() + stats.norm.logpdf(scores).sum() + carry


@numba.njit
def rise_between(design, work, positions, gradients):
    densities = evaluate(design, work, positions, gradients, True)
    return lane(densities, 1) - lane(densities, 3)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("years", [None, 4])
def test_the_marginal_and_its_gradient_are_those_of_the_full_model(name, years):
    settings = Meyers(years, logelr_sd=1, alpha_sd=0.7, beta_sd=2, gamma_sd=0.1, rho_shape=3, variance_max=0.5)
    book, model, rng = random_experience(3, Calendar.annual(2015, 6)), MODELS[name], np.random.default_rng(0)
    logs = np.array(
        [log_ratios(book.triangle(key), book.volume("premium"), settings) for key in model.measures("paid")]
    )
    logs[0, 2, 1] = logs[-1, 1, 2] = np.nan
    design = lay_out(model, logs, book.calendar, settings)
    here, there, direction = rng.normal(size=(3, design.size)) - 3 * (np.arange(design.size) < design.free.size)
    positions, gradients = lane_zeros(design.size), lane_zeros(design.size)
    # Each chain has its own point, and one chain's NaN must not reach the others.
    positions.floats[:] = np.array([direction, there, np.nan * here, here]).T
    rise, gradient = rise_between(design, workspace(design), positions, gradients), gradients.floats[:, 3]
    full = [
        marginal(name, logs, at, settings) for at in (here, there, here + 1e-5 * direction, here - 1e-5 * direction)
    ]
    assert rise == approx(full[1] - full[0], abs=1e-7)
    assert gradient @ direction == approx((full[2] - full[3]) / 2e-5, abs=1e-4)


def calibration_ranks(name, trials, size=5):
    """Draw parameters from the prior and a square from them, and rank each truth within its posterior."""
    settings = Meyers(logelr_sd=0.3, alpha_sd=0.3, beta_sd=0.7, gamma_sd=0.1, variance_max=0.02)
    model, calendar, rng, ranks = MODELS[name], Calendar.annual(2020, size), np.random.default_rng(5), []
    measures = model.measures("paid")
    layers = len(measures)
    for trial in range(trials):
        linear, rho = rng.normal(*linear_prior(size, layers, settings)), 2 * rng.beta(2, 2) - 1
        gammas = rng.normal(0, settings.gamma_sd, layers * (size - 1))
        sigma = np.sqrt(np.cumsum(rng.uniform(1e-5, 0.02, (layers, size)), axis=1)[:, ::-1])
        noise = sigma[:, None] * rng.normal(size=(layers, size, size))
        full = 100 * np.exp(write_out(name, size, linear, gammas, rho, noise=noise)[1])
        triangles = {key: Triangle(np.where(calendar.known, each, np.nan), calendar, key) for key, each in zip(measures, full, strict=True)}  # fmt: skip
        book = Experience(triangles, {"premium": np.full(size, 100.0)})
        run = Fitter(model, book, measures[-1], settings, Simulation(100, trial)).run()
        drawn, origins = run.posterior, np.arange(1, size)
        pairs = {
            "logelr": (drawn.level[0], linear[0]),
            "beta": (drawn.beta[-1, 0], linear[-size]),
            "first sigma": (drawn.sigma[0, 0], sigma[0, 0]),
            "last sigma": (drawn.sigma[-1, -1], sigma[-1, -1]),
            "reserve": (run.reserves.sum(axis=0), (full[-1, 1:, -1] - full[-1, origins, size - 1 - origins]).sum()),
            "next year": (run.flows[0], np.diff(full[-1])[origins, size - 1 - origins].sum()),
            **({"gamma": (drawn.gamma[0, 0], gammas[0])} if model.speed != "fixed" else {}),
            **({"rho": (drawn.rho, rho)} if model.correlated else {}),
        }
        ranks.append({key: (draws < truth).mean() for key, (draws, truth) in pairs.items()})
    return {key: np.array([each[key] for each in ranks]) for key in ranks[0]}


@pytest.mark.parametrize(
    ("name", "trials"), [("csr", 120), *(pytest.param(name, 400, marks=pytest.mark.slow) for name in MODELS)]
)
def test_simulation_based_calibration(name, trials):
    """Talts and others (2018). Folding the ranks tests the width. About 110 tests share a 5% chance of a false alarm."""
    for key, ranks in calibration_ranks(name, trials).items():
        assert min(stats.kstest(each, "uniform").pvalue for each in (ranks, np.abs(2 * ranks - 1))) > 0.05 / 110, key


def test_chains_that_disagree_or_stand_still_have_not_converged():
    positions = np.random.default_rng(0).normal(size=(4, 500, 2))
    assert sampler.convergence(positions, positions[..., 0], 2000).reached
    assert not sampler.convergence(positions + np.eye(4)[0][:, None, None] * [0, 1], positions[..., 0], 2000).reached
    assert not sampler.convergence(positions, np.cumsum(positions[..., 0], axis=1), 2000).reached
    assert not sampler.convergence(0 * positions + np.arange(4)[:, None, None], positions[..., 0], 2000).reached


def test_a_fit_that_does_not_converge_runs_longer_and_says_so(monkeypatch):
    book = random_experience(1)
    assert active_messages(estimate("crc", book, simulation=Simulation(2000)).cautions) == []
    monkeypatch.setattr(sampler, "LENGTH", 0.01)
    fit = estimate("crc", book, simulation=Simulation(2000))
    assert fit.detail.convergence.iterations == 2000 * fitting.EFFORTS[-1]
    assert MethodCode.CHAINS_NOT_CONVERGED in cautions(fit)
