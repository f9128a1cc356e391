"""`csr` on commercial auto 353, against nutpie's NUTS on the same model written out in full in PyMC.

Each side runs four chains of 2,500 draws on one core. Processor time counts, with warm-up and without compilation.
"""

import time
import warnings
from collections.abc import Callable, Iterator

import numpy as np
import nutpie
import pymc as pm
import pytensor.tensor as pt
from arviz_stats.base import array_stats

from benchmarks.measure import Ratio
from reserving_core.bayesian.fitting import Fitter
from reserving_core.bayesian.models import MODELS, Meyers
from reserving_core.experience import Experience
from reserving_core.registry.fitting import estimate
from reserving_core.stochastic.simulation import Simulation
from tests.meyers_data import cas_batch

SEEDS = range(5)
Draws = dict[str, np.ndarray]
"""Each quantity with shape (chains, draws)."""


def peer_model(segment: Experience) -> pm.Model:
    origin, age = np.nonzero(segment.calendar.known)
    logs = np.log(segment.triangle("paid").values[origin, age] / segment.volume("premium")[origin])
    with pm.Model() as model:
        logelr, gamma = pm.Normal("logelr", -0.4, 10**0.5), pm.Normal("gamma", 0, 0.05)
        alpha = pt.concatenate([[0.0], pm.Normal("alpha", 0, 10**0.5, shape=9)])
        beta = pt.concatenate([pm.Normal("beta", 0, 10**0.5, shape=9), [0.0]])
        sigma = pt.sqrt(pt.cumsum(pm.Uniform("a", 1e-5, 1, shape=10)[::-1])[::-1])
        pm.Normal("logs", logelr + alpha[origin] + beta[age] * (1 - gamma) ** origin, sigma[age], observed=logs)
    return model


def named(total: np.ndarray, logelr: np.ndarray, gamma: np.ndarray, **vectors: np.ndarray) -> Draws:
    parts = {
        f"{key}[{at + 1 + (key == 'alpha')}]": each for key, rows in vectors.items() for at, each in enumerate(rows)
    }
    return {
        key: each.reshape(4, -1) for key, each in ({"total": total, "logelr": logelr, "gamma": gamma} | parts).items()
    }


def peer_draws(trace: object, segment: Experience) -> Draws:
    drawn = {key: trace.posterior[key].to_numpy() for key in ("logelr", "gamma", "alpha", "beta", "a")}
    alpha, beta, terms = (np.moveaxis(drawn[key], -1, 0) for key in ("alpha", "beta", "a"))
    sigma = np.sqrt(np.cumsum(terms[::-1], axis=0)[::-1])
    logs = drawn["logelr"] + alpha + sigma[-1] * np.random.default_rng(0).standard_normal(alpha.shape)
    # A matrix product here would leave BLAS threads spinning into the next timed run.
    outcomes = segment.volume("premium")[1:, None, None] * np.exp(logs)
    total = outcomes.sum(axis=0) - segment.triangle("paid").latest[1:].sum()
    return named(total, drawn["logelr"], drawn["gamma"], alpha=alpha, beta=beta, sigma=sigma, a=terms)


def timed(work: Callable[..., object], *arguments: object, **options: object) -> tuple[float, object]:
    start = time.process_time()
    result = work(*arguments, **options)
    return time.process_time() - start, result


def ours(segment: Experience, seed: int) -> tuple[float, Draws]:
    seconds, run = timed(lambda: Fitter(MODELS["csr"], segment, "paid", Meyers(), Simulation(seed=seed)).run())
    drawn = run.posterior
    vectors = {"alpha": drawn.level[1:] - drawn.level[0], "beta": drawn.beta[0, :-1], "sigma": drawn.sigma[0]}
    vectors["a"] = -np.diff(drawn.sigma[0] ** 2, axis=0, append=0)
    return seconds, named(run.total_by_chain, drawn.level[0], drawn.gamma[0, 0], **vectors)


def theirs(compiled: object, segment: Experience, seed: int, **options: float) -> tuple[float, Draws]:
    """The timed run stops at the raw trace, so that the peer does not pay for tidying it."""
    options |= {"draws": 2500, "chains": 4, "cores": 1, "seed": seed + 1, "progress_bar": False, "save_warmup": False}
    seconds, _ = timed(nutpie.sample, compiled, return_raw_trace=True, **options)
    return seconds, peer_draws(nutpie.sample(compiled, **options), segment)


def rates(runs: list[tuple[float, Draws]]) -> dict[str, float]:
    """Effective draws a second, over all the runs."""
    seconds = sum(each for each, _ in runs)
    return {key: sum(float(array_stats.ess(draws[key])) for _, draws in runs) / seconds for key in runs[0][1]}


def largest_gap(mine: Draws, other: Draws) -> tuple[float, str]:
    """The largest difference in a mean or a standard deviation, in Monte Carlo standard errors."""
    return max(
        (
            abs(statistic(mine[key]) - statistic(other[key]))
            / np.hypot(*(array_stats.mcse(each[key], method=method) for each in (mine, other))),
            f"the {method} of {key}",
        )
        for key in mine
        for method, statistic in (("mean", np.mean), ("sd", np.std))
    )


def run() -> Iterator[Ratio]:
    warnings.simplefilter("ignore")
    segment = cas_batch(["commercial_auto / 353"])[0].take(0)
    compiled = nutpie.compile_pymc_model(peer_model(segment))
    estimate("csr", segment)
    pairs = [(ours(segment, seed), theirs(compiled, segment, seed)) for seed in SEEDS]
    (mine, my_time), (other, other_time) = (
        (rates(list(runs)), np.mean([seconds for seconds, _ in runs])) for runs in zip(*pairs, strict=True)
    )
    detail = f"{mine['total']:,.0f} in {my_time:.3f} s a fit, against {other['total']:,.0f} in {other_time:.2f} s."
    yield Ratio(
        "csr, effective draws of the total a second, times nutpie's", mine["total"] / other["total"], 20, detail
    )
    worst, peer_worst = (min(each, key=each.get) for each in (mine, other))
    detail = f"{worst} at {mine[worst]:,.0f}, against {peer_worst} at {other[peer_worst]:,.0f}."
    yield Ratio("The same for each side's worst-mixing parameter", mine[worst] / other[peer_worst], 20, detail)
    whole = np.mean([timed(estimate, "csr", segment, None, Simulation(seed=seed))[0] for seed in SEEDS])
    ratio = mine["total"] * my_time / whole / other["total"]
    yield Ratio("The same for the total, with our convergence checks and summaries", ratio, 20, f"{whole:.3f} s a fit.")
    # At its default acceptance rate NUTS diverges in this model's funnel, so the comparison of values uses short steps.
    careful = peer_draws(
        nutpie.sample(
            compiled, draws=10_000, tune=1000, chains=4, cores=1, seed=1, target_accept=0.99, progress_bar=False
        ),
        segment,
    )
    draws = pairs[0][0][1]
    gap, where = largest_gap(draws, careful)
    totals = " against ".join(
        f"{each['total'].mean():,.0f} (sd {each['total'].std():,.0f})" for each in (draws, careful)
    )
    detail = f"It is in {where}, of {2 * len(draws)} compared. The reserve is {totals}."
    yield Ratio("Largest gap from NUTS, in Monte Carlo standard errors", gap, 4, detail, at_most=True)
