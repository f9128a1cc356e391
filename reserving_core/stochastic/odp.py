"""The over-dispersed Poisson bootstrap (England and Verrall, 2002, in the steps of Proska, 2007).

The noise is measured about the all-origin volume-weighted fit, which is the model's own, and is then laid on the
selected pattern. So picks, windows and the tail move the centre without distorting the residuals.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask, MemberIndex, append, divide, masked_sum, product_to_end
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development, LinkRatioStatus
from reserving_core.development.pattern import Pattern, develop
from reserving_core.estimate import Estimate
from reserving_core.members import each_member
from reserving_core.methods.chain_ladder import chain_ladder, require_losses
from reserving_core.refusal import check_settings, refuse_where
from reserving_core.stochastic.future_cells import Chunk, FutureCells, simulated_estimate
from reserving_core.stochastic.simulation import Simulation
from reserving_core.stochastic.variances import tail_variance
from reserving_core.triangle import Triangle

Process = Literal["gamma", "normal", "poisson"]


@dataclass(frozen=True)
class Odp:
    """The settings of the over-dispersed Poisson bootstrap."""

    process: Process = "gamma"
    """The distribution from which future incremental amounts are drawn."""
    reason: str = ""
    residuals: Literal["scaled", "hat"] = "scaled"
    """With `scaled`, all residuals have the same adjustment for degrees of freedom. With `hat`, each is adjusted for
    its own leverage in the hat matrix."""

    def __post_init__(self) -> None:
        check_settings(
            (self.process in ("gamma", "normal", "poisson"), "process must be gamma, normal or poisson"),
            (self.residuals in ("scaled", "hat"), "residuals must be scaled or hat"),
        )


def fitted_increments(latest: Array, factors: Array, calendar: Calendar) -> Array:
    """Divide back from the latest diagonal, and difference. Shape (..., origins, ages); zero in the future."""
    passed = np.where(calendar.known[:, 1:] & (latest[..., None] != 0), factors[..., None, :], 1.0)
    back = product_to_end(append(passed, 1.0))
    return np.diff(divide(latest[..., None], back), axis=-1, prepend=0.0)


def leverages(fitted: Array, pooled: Mask) -> Array:
    """One segment's diagonal of the hat matrix, in the GLM that has a level for each origin and each age."""
    weights = np.where(pooled, np.abs(fitted), 0.0)
    rows, columns = weights.sum(axis=1), weights.sum(axis=0)
    information = np.block([[np.diag(rows), weights], [weights.T, np.diag(columns)]])
    units = divide(1.0, np.sqrt(np.outer(*[np.diag(information)] * 2)), 0.0)
    inverse = np.linalg.pinv(information * units, rtol=1e-12, hermitian=True) * units
    own, count = np.diag(inverse), len(rows)
    return np.asarray(weights * (own[:count, None] + own[count:] + 2 * inverse[:count, count:]))


def pearson_residuals(triangle: Triangle, pattern: Pattern, *, hat: bool = False) -> tuple[Array, Mask, Array]:
    """Residuals scaled for degrees of freedom or by the `hat` matrix, the cells in the pool, and the scale."""
    calendar = triangle.calendar
    rule = pattern.settings
    plain = develop(triangle, Development(exclude=rule.exclude, drop_valuations=rule.drop_valuations))
    excluded = np.isin(plain.status, (LinkRatioStatus.EXCLUDED, LinkRatioStatus.VALUATION))
    factors = np.where(np.isnan(plain.factors), pattern.factors, plain.factors)
    # An excluded ratio is replaced by the average, or it would distort the fit of its whole origin.
    ratios = np.where(excluded, divide(factors[..., None, :], triangle.link_ratios), 1.0)
    values = triangle.values.copy()
    values[..., 1:] *= np.cumprod(np.where(np.isfinite(ratios), ratios, 1.0), axis=-1)
    triangle = Triangle(values, calendar, triangle.measure)
    fitted = fitted_increments(triangle.latest, factors, calendar)
    refuse_where(np.isnan(fitted).any(axis=-1), MethodCode.NO_FITTED_HISTORY, calendar.origins)
    written = (np.nan_to_num(triangle.values) != 0).any(axis=-1)
    pooled = ~np.isnan(triangle.increments) & written[..., None]
    pooled[..., 1:] &= ~excluded
    residuals = divide(triangle.increments - fitted, np.sqrt(np.abs(fitted)), 0.0)
    cells = pooled.sum(axis=(-2, -1))
    freedom = cells - (pooled.any(axis=-1).sum(axis=-1) + pooled.any(axis=-2).sum(axis=-1) - 1)
    refuse_where(freedom < 1, MethodCode.ODP_TOO_FEW_CELLS)
    scale = divide(masked_sum(residuals**2, pooled, -1).sum(axis=-1), freedom)
    if hat:
        free = 1 - each_member(triangle.batch_shape, lambda at: leverages(fitted[at], pooled[at]))
        pooled &= free > 1e-8  # A cell with a parameter to itself is fitted exactly, and shows no noise.
        return residuals / np.sqrt(np.where(pooled, free, 1.0)), pooled, scale
    return residuals * np.sqrt(divide(cells, freedom))[..., None, None], pooled, scale


@dataclass(frozen=True, eq=False)
class _Model:
    """One segment, ready to resample. `refit` marks the ratios that make each factor, shape (origins, steps)."""

    futures: FutureCells
    fitted: Array
    refit: Mask
    factors: Array
    tail_error: float
    pool: Array
    scale: float
    recency: Array | None = None

    @cached_property
    def _means(self) -> Array:
        """Of the known cells, age by age."""
        return self.fitted.T[self.futures.calendar.known.T][:, None]

    @cached_property
    def _refit_rows(self) -> list[slice | Mask | None]:
        """For each step, the origins whose ratios make its factor. None where there are none."""
        used = [self.refit[:known, step] for step, known in enumerate(self.futures.reached) if known]
        rows = [slice(None) if each.all() else each for each in used]
        return [chosen if each.any() else None for chosen, each in zip(rows, used, strict=True)]

    def resample(self, rng: np.random.Generator, out: Array) -> Array:
        """Past increments, shape (cells, draws)."""
        chosen = rng.integers(len(self.pool), size=out.shape[::-1], dtype=np.uint32)
        # Every index is in range. In its default mode, take would fill a copy of `out` first.
        past = self.pool.take(chosen.T, out=out, mode="clip")
        past *= np.sqrt(np.abs(self._means))
        past += self._means
        return past

    def project(self, past: Array, tail: np.random.Generator, out: Array) -> Array:
        """The future increments that each resampled triangle projects, shape (cells, draws). It changes `past`."""
        futures, start = self.futures, self.futures.calendar.origin_count
        amount = past[:start]
        for step, (known, block) in enumerate(zip(futures.reached, futures.blocks, strict=True)):
            increments, growth = past[start : start + known], self.factors[step] - 1
            if not known:
                growth = growth + self.tail_error * tail.standard_normal(past.shape[1])
            elif (rows := self._refit_rows[step]) is not None:
                top, bottom = increments[rows], amount[:known][rows]
                if self.recency is not None:
                    top, bottom = (each * self.recency[:known, step, None][rows] for each in (top, bottom))
                growth = divide(top.sum(axis=0), bottom.sum(axis=0), growth)
            amount[known:] += np.multiply(amount[known:], growth, out=out[block])
            amount[:known] += increments
            start += known
        return out


def _add_process_error(rng: np.random.Generator, cells: Array, scale: float, process: Process, spare: Array) -> None:
    """Replace each mean by a draw whose variance is scale x its size. `spare` has shape (draws, cells)."""
    size = np.abs(cells.T, out=spare)
    if process == "normal":
        cells += (np.sqrt(scale * size) * rng.standard_normal(size.shape)).T
        return
    size /= scale
    drawn = rng.standard_gamma(size, out=size) if process == "gamma" else rng.poisson(np.minimum(size, 1e18))
    np.copysign(drawn.T, cells, out=cells)
    cells *= scale


def _chunks(model: _Model, rng: np.random.Generator, draws: int, process: Process) -> Iterator[Chunk]:
    """Each chunk is written over the one before: fresh memory would cost as much as the arithmetic."""
    resample, tail, noise = rng.spawn(3)
    # Rounding alone can leave a perfect fit with a tiny scale, which would overflow the shape parameter.
    noisy = model.scale > 1e-15 * np.abs(model.fitted).max()
    sizes, known, future = list(model.futures.chunks(draws)), model.futures.calendar.known.sum(), model.futures.size
    spare, result = np.empty(max(known, future) * sizes[0]), np.empty(future * sizes[0])
    for size in sizes:
        past = model.resample(resample, out=spare[: known * size].reshape(known, size))
        cells = model.project(past, tail, out=result[: future * size].reshape(future, size))
        negative = int((cells.min(axis=0, initial=0) < 0).sum())
        if noisy:
            _add_process_error(noise, cells, model.scale, process, spare[: future * size].reshape(size, future))
        yield cells, negative


def odp_bootstrap(
    triangle: Triangle,
    pattern: Pattern,
    settings: Odp = Odp(),
    simulation: Simulation = Simulation(),
    names: Sequence[str] = ("All",),
) -> Estimate:
    """The mean and distribution of the bootstrap. `names` has one entry a member, and seeds its draws."""
    require_losses(triangle)
    calendar, central = triangle.calendar, chain_ladder(triangle, pattern)
    residuals, pooled, scale = pearson_residuals(triangle, pattern, hat=settings.residuals == "hat")
    fitted = fitted_increments(central.latest, pattern.factors, calendar)
    refuse_where(np.isnan(fitted).any(axis=-1), MethodCode.NO_FITTED_HISTORY, calendar.origins)
    # Only origins with nothing to develop can still lack a factor.
    factors = np.where(np.isfinite(pattern.factors_with_tail), pattern.factors_with_tail, 1.0)
    tail, used = tail_variance(triangle, pattern), pattern.used
    # The rule decides, not the factor, so that a member's cells are the same in any batch.
    futures = FutureCells(calendar, tail=pattern.settings.tail.present)

    def simulate(at: MemberIndex, name: str) -> Iterator[Chunk]:
        error, pool = float(np.sqrt(tail.estimation[at])), residuals[at][pooled[at]]
        model = _Model(futures, fitted[at], used[at], factors[at], tail_error=error, pool=pool, scale=float(scale[at]))
        if pattern.settings.decay != 1:
            model = replace(model, recency=pattern.settings.recency(calendar))
        return _chunks(model, simulation.generator("odp", name, triangle.measure), simulation.draws, settings.process)

    notes = (f"The process error is {settings.process}. An increment whose mean is negative keeps its sign.",)
    hat = ("Each residual is adjusted for its leverage, by the hat matrix.",) if settings.residuals == "hat" else ()
    central = replace(central, cautions=central.cautions + tail.cautions)
    return simulated_estimate(central, futures, simulate, simulation, names, notes + hat)
