"""Two ranges from the scatter of link ratios alone, as Proska (2007) gives them.

Both rest on simple averages of the ratios that the selection uses, and take its picks and its tail.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reserving_core.arrays import Array, MemberIndex, append, divide, masked_sum, product_to_end
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development, average_factors
from reserving_core.development.pattern import Pattern
from reserving_core.development.spans import with_selections
from reserving_core.distribution import Lognormal
from reserving_core.estimate import Estimate
from reserving_core.methods.chain_ladder import chain_ladder, require_losses
from reserving_core.refusal import refuse_where
from reserving_core.stochastic.future_cells import Chunk, FutureCells, simulated_estimate
from reserving_core.stochastic.simulation import Simulation
from reserving_core.stochastic.variances import tail_variance
from reserving_core.triangle import Triangle

_SIMPLE = "The factors are simple averages of the link ratios used, or the picks."


@dataclass(frozen=True)
class EstimatedRange:
    """The settings of the estimated range method."""

    correct_twice: bool = False
    """Multiplies each sample variance by n / (n - 1) a second time, as the example in Proska (2007) does."""
    reason: str = ""


def ratio_moments(
    triangle: Triangle, pattern: Pattern, fewest: int, *, correct_twice: bool = False
) -> tuple[Estimate, Array, Array]:
    """The chain ladder on simple averages, and each factor's mean and variance, with the tail as a last step.

    A step with under `fewest` ratios borrows the variance of the nearest earlier one that has enough.
    """
    require_losses(triangle)
    calendar, ratios = triangle.calendar, triangle.link_ratios
    used = pattern.used & ~np.isnan(ratios)
    rule = Development("simple", decay=pattern.settings.decay)
    count, means = used.sum(axis=-2), average_factors(triangle, used, rule)
    # A smoothed factor is a selection, as a pick is.
    chosen = np.where(pattern.smoothed.replaced, pattern.smoothed.factors, means) if pattern.smoothed else means
    simple = replace(pattern, averages=means, factors=with_selections(chosen, calendar, pattern.settings)[..., :-1])
    central = chain_ladder(triangle, simple)
    variances = divide(masked_sum((ratios - means[..., None, :]) ** 2, used, -2), count - 1)
    variances = np.where(count >= fewest, variances * (divide(count, count - 1) if correct_twice else 1), np.nan)
    for step in range(1, len(calendar.steps)):
        variances[..., step] = np.where(np.isnan(variances[..., step]), variances[..., step - 1], variances[..., step])
    needed = ((central.latest[..., None] != 0) & calendar.ahead).any(axis=-2)
    tail = tail_variance(triangle, pattern)
    variances = np.where(needed, append(variances, tail.estimation), 0.0)
    refuse_where(np.isnan(variances[..., :-1]), MethodCode.TOO_FEW_LINK_RATIOS, calendar.steps, fewest=fewest)
    central = replace(central, pattern=None, cautions=central.cautions + tail.cautions, notes=(_SIMPLE,))
    return central, np.where(needed, simple.factors_with_tail, 1.0), variances


def to_ultimate_moments(means: Array, variances: Array) -> tuple[Array, Array]:
    """The mean and variance of each product of independent factors, from a step to the last."""
    mean = product_to_end(means)
    return mean, np.maximum(product_to_end(means**2 + variances) - mean**2, 0)


def estimated_range(triangle: Triangle, pattern: Pattern, settings: EstimatedRange = EstimatedRange()) -> Estimate:
    """The CAS Working Party's (2005) range: independent factors, independent origins, and a lognormal ultimate."""
    central, means, variances = ratio_moments(triangle, pattern, 2, correct_twice=settings.correct_twice)
    spread = np.ascontiguousarray(to_ultimate_moments(means, variances)[1][..., triangle.calendar.latest_index])
    by_origin = central.latest**2 * spread
    total = np.asarray(np.sqrt(by_origin.sum(axis=-1)))
    refuse_where((central.ultimate.sum(axis=-1) <= 0) & (total > 0), MethodCode.LOGNORMAL_NEEDS_POSITIVE_ULTIMATE)
    return replace(
        central,
        standard_error=np.sqrt(by_origin),
        total_standard_error=total,
        distribution=Lognormal(central.total_reserve, total, np.asarray(central.latest.sum(axis=-1))),
        notes=(*central.notes, "Origins are taken as independent, so the total's variance is the sum of theirs."),
    )


def simulated_factors(
    triangle: Triangle, pattern: Pattern, simulation: Simulation = Simulation(), names: Sequence[str] = ("All",)
) -> Estimate:
    """Each draw takes one lognormal factor for each step, and develops every origin with it."""
    central, means, variances = ratio_moments(triangle, pattern, 3)
    futures, sigma = FutureCells(triangle.calendar, tail=True), np.sqrt(np.log1p(variances / means**2))

    def simulate(at: MemberIndex, name: str) -> Iterator[Chunk]:
        rng = simulation.generator("simulated_factors", name, triangle.measure)
        for draws in futures.chunks(simulation.draws):
            factors = means[at] * np.exp(sigma[at] * rng.standard_normal((draws, means.shape[-1])) - sigma[at] ** 2 / 2)
            amount, cells = np.repeat(central.latest[at][:, None], draws, axis=1), np.empty((futures.size, draws))
            for step, (known, block) in enumerate(zip(futures.reached, futures.blocks, strict=True)):
                amount[known:] += np.multiply(amount[known:], factors[:, step] - 1, out=cells[block])
            yield cells, 0

    return simulated_estimate(central, futures, simulate, simulation, names, central.notes)
