"""The over-dispersed Poisson bootstrap (England and Verrall, 2002, in the steps of Proska, 2007).

The noise is measured about the all-origin volume-weighted fit, which is the model's own, and is then laid on the
selected pattern. So picks, windows and the tail move the centre without distorting the residuals.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask, append, divide, masked_sum
from reserving_core.calendar import Calendar
from reserving_core.development.factors import Development, Use
from reserving_core.development.pattern import Pattern, develop
from reserving_core.estimate import Estimate, Working
from reserving_core.methods.chain_ladder import chain_ladder
from reserving_core.refusal import Caution, check_settings, refuse_where
from reserving_core.stochastic.distribution import Simulated
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import Triangle

Process = Literal["gamma", "normal", "poisson"]
BLOCK_CELLS = 400_000
"""Draws are made in blocks of about this many cells. The block depends on the triangle's shape alone."""
DRIFT = 0.1
"""A mean this far from the chain ladder reserve, as a share of it, is flagged."""


@dataclass(frozen=True)
class Odp:
    """`process` is the distribution of future increments."""

    process: Process = "gamma"
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings((self.process in ("gamma", "normal", "poisson"), "process must be gamma, normal or poisson"))


def fitted_increments(latest: Array, factors: Array, calendar: Calendar) -> Array:
    """Divide back from the latest diagonal, and difference. Shape (..., origins, ages); zero in the future."""
    passed = np.where(calendar.known[:, 1:] & (latest[..., None] != 0), factors[..., None, :], 1.0)
    back = np.cumprod(append(passed, 1.0)[..., ::-1], axis=-1)[..., ::-1]
    return np.diff(divide(latest[..., None], back), axis=-1, prepend=0.0)


def pearson_residuals(triangle: Triangle, pattern: Pattern) -> tuple[Array, Mask, Array]:
    """Residuals scaled for degrees of freedom, the cells that are in the pool, and the scale parameter."""
    calendar = triangle.calendar
    plain = develop(triangle, Development(exclude=pattern.settings.exclude))
    factors = np.where(np.isnan(plain.factors), pattern.factors, plain.factors)
    # An excluded ratio is replaced by the average, or it would distort the fit of its whole origin.
    ratios = np.where(plain.use == Use.EXCLUDED, divide(factors[..., None, :], triangle.link_ratios), 1.0)
    values = triangle.values.copy()
    values[..., 1:] *= np.cumprod(np.where(np.isfinite(ratios), ratios, 1.0), axis=-1)
    triangle = Triangle(values, calendar, triangle.measure)
    fitted = fitted_increments(triangle.latest, factors, calendar)
    refuse_where(np.isnan(fitted).any(axis=-1), "the factors give no fitted history for {}", calendar.origins)
    written = (np.nan_to_num(triangle.values) != 0).any(axis=-1)
    pooled = ~np.isnan(triangle.increments) & written[..., None]
    pooled[..., 1:] &= plain.use != Use.EXCLUDED
    residuals = divide(triangle.increments - fitted, np.sqrt(np.abs(fitted)), 0.0)
    cells = pooled.sum(axis=(-2, -1))
    freedom = cells - (pooled.any(axis=-1).sum(axis=-1) + pooled.any(axis=-2).sum(axis=-1) - 1)
    refuse_where(np.asarray(freedom < 1), "the triangle has too few cells to measure the noise in it")
    scale = divide(masked_sum(residuals**2, pooled, -1).sum(axis=-1), freedom)
    return residuals * np.sqrt(divide(cells, freedom))[..., None, None], pooled, scale


@dataclass(frozen=True, eq=False)
class _Model:
    """One segment, ready to resample. `refit` marks the ratios that make each factor, shape (origins, steps)."""

    calendar: Calendar
    fitted: Array
    refit: Mask
    factors: Array
    pool: Array
    scale: float

    def expected(self, rng: np.random.Generator, draws: int) -> tuple[Array, Array]:
        """The sums of the positive and of the negative expected future increments, each (origins, draws)."""
        reached = self.calendar.known.sum(axis=0)
        amount = np.zeros((self.calendar.origin_count, draws))
        rises, falls = np.zeros_like(amount), np.zeros_like(amount)
        for age, known in enumerate([*reached, 0]):
            mean = self.fitted[:known, age, None] if known else np.empty((0, 1))
            noise = self.pool[rng.integers(len(self.pool), size=(known, draws))]
            increments = mean + noise * np.sqrt(np.abs(mean))
            if age:
                future = amount[known:] * self._growth(age - 1, amount[:known], increments)
                rises[known:] += np.maximum(future, 0)
                falls[known:] -= np.minimum(future, 0)
                amount[known:] += future
            amount[:known] += increments
        return rises, falls

    def _growth(self, step: int, opening: Array, increments: Array) -> Array | float:
        """The refitted factor less 1. A step with no ratio to refit, such as the tail, keeps its selection."""
        used = self.refit[: len(opening), step] if len(opening) else np.zeros(0, dtype=bool)
        if not used.any():
            return float(self.factors[step] - 1)
        return divide(increments[used].sum(axis=0), opening[used].sum(axis=0), self.factors[step] - 1)


def _outcomes(rng: np.random.Generator, mean: Array, scale: float, process: Process) -> Array:
    """Draws with this mean and variance scale x mean. Each family adds up, so one draw serves many cells."""
    if process == "gamma":
        return np.asarray(rng.standard_gamma(mean / scale) * scale)
    if process == "poisson":
        return np.asarray(rng.poisson(np.minimum(mean / scale, 1e18)) * scale)
    return np.asarray(mean + np.sqrt(scale * mean) * rng.standard_normal(mean.shape))


def _simulate(model: _Model, rng: np.random.Generator, draws: int, process: Process) -> tuple[Array, Array, Array]:
    """The total's draws, and the mean and standard deviation by origin."""
    block = max(BLOCK_CELLS // model.fitted.size, 200)
    totals = []
    centre, first, second = np.zeros((3, model.calendar.origin_count))
    for done in range(0, draws, block):
        rises, falls = model.expected(rng, min(block, draws - done))
        # Rounding alone can leave a perfect fit with a tiny scale, which would overflow the shape parameter.
        if model.scale > 1e-15 * np.abs(model.fitted).max():
            rises, falls = (_outcomes(rng, part, model.scale, process) for part in (rises, falls))
        reserves = rises - falls
        totals.append(reserves.sum(axis=0))
        centre = centre if done else reserves.mean(axis=1)
        reserves -= centre[:, None]
        first, second = first + reserves.sum(axis=1), second + (reserves**2).sum(axis=1)
    variance = np.maximum(second - first**2 / draws, 0) / (draws - 1)
    return np.concatenate(totals), centre + first / draws, np.sqrt(variance)


def odp_bootstrap(
    triangle: Triangle,
    pattern: Pattern,
    settings: Odp = Odp(),
    simulation: Simulation = Simulation(),
    names: Sequence[str] = ("All",),
) -> Estimate:
    """The mean and distribution of the bootstrap. `names` has one entry a member, and seeds its draws."""
    calendar, central = triangle.calendar, chain_ladder(triangle, pattern)
    residuals, pooled, scale = pearson_residuals(triangle, pattern)
    fitted = fitted_increments(central.latest, pattern.factors, calendar)
    refuse_where(np.isnan(fitted).any(axis=-1), "the factors give no fitted history for {}", calendar.origins)
    # Only origins with nothing to develop can still lack a factor.
    factors = np.where(np.isfinite(pattern.factors_with_tail), pattern.factors_with_tail, 1.0)
    used = pattern.used
    results = [
        _simulate(
            _Model(calendar, fitted[at], used[at], factors[at], residuals[at][pooled[at]], float(scale[at])),
            simulation.generator("odp", name, triangle.measure),
            simulation.draws,
            settings.process,
        )
        for at, name in zip(np.ndindex(triangle.batch_shape), names, strict=True)
    ]
    draws, mean, deviation = (np.reshape(part, (*triangle.batch_shape, -1)) for part in zip(*results, strict=True))
    distribution, ultimate = Simulated(draws), central.latest + mean
    gap = np.abs(distribution.mean - central.total_reserve)
    noise = 4 * distribution.standard_deviation / np.sqrt(simulation.draws)
    unstable = (gap > DRIFT * np.abs(central.total_reserve)) & (gap > np.minimum(noise, np.abs(central.total_reserve)))
    warning = f"the bootstrap is unstable: its mean is over {DRIFT:.0%} from the chain ladder reserve"
    workings = (
        central.workings[0],
        Working("chain_ladder", "Chain ladder ultimate", central.ultimate),
        Working("ultimate", "Mean ultimate", ultimate),
    )
    return replace(
        central,
        ultimate=ultimate,
        workings=workings,
        standard_error=deviation,
        total_standard_error=distribution.standard_deviation,
        distribution=distribution,
        cautions=(*central.cautions, Caution(np.asarray(unstable), warning)),
        notes=(f"{simulation.draws:,} draws with {settings.process} process error. The tail factor is held fixed.",),
    )
