"""Mack's standard error of the chain ladder (Mack, 1993), with any average and a tail (Mack, 1999)."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, append, column_sums, divide, member_sums, members_first, size_to_power
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate
from reserving_core.methods.chain_ladder import chain_ladder, require_losses
from reserving_core.refusal import Caution, check_settings, refuse_together, refuse_where
from reserving_core.stochastic.skewness import with_skewness
from reserving_core.stochastic.variances import (
    RULE_WORDS,
    MackModel,
    SigmaRule,
    factor_precision,
    ratio_weights,
    step_sigma2,
    tail_variance,
    with_variances,
)
from reserving_core.stochastic.yearly_errors import year_errors, yearly_errors
from reserving_core.triangle import Triangle


@dataclass(frozen=True)
class Mack:
    """The settings of Mack's model."""

    last_sigma: SigmaRule = "mack"
    """How sigma is estimated at an age with only one link ratio: by Mack's rule, by log-linear extrapolation, or as the
    smaller of the two before it (`min2`)."""
    tail_sigma: float | None = None
    """The sigma of the tail. By default, it is extrapolated."""
    lognormal_on: Literal["reserve", "ultimate"] = "reserve"
    """Whether the lognormal distribution is fitted to the total reserve or to the total ultimate."""
    approximate: bool = False
    """Gives an approximate standard error, with a warning, if amounts are negative or there are too few ages for
    `last_sigma`. Otherwise the method gives no estimate in those cases. `reserve init` writes `true`."""
    reason: str = ""
    cross_term: bool = False
    """Includes the cross term of Buchwalder and others (2006) in the estimation error."""
    quantiles: Literal["lognormal", "cornish_fisher"] = "lognormal"
    """Whether percentiles come from a lognormal distribution, or from the Cornish-Fisher expansion, which allows for
    the estimated skewness and needs volume-weighted factors."""
    every_year: bool = False
    """Adds an exhibit of the one-year standard error of each future year."""

    def __post_init__(self) -> None:
        check_settings(
            (self.last_sigma in RULE_WORDS, "last_sigma must be mack, loglinear or min2"),
            (self.quantiles in ("lognormal", "cornish_fisher"), "quantiles must be lognormal or cornish_fisher"),
            ((self.tail_sigma or 0) >= 0, "tail_sigma cannot be negative"),
        )


def _borrowed(sigma2: Array) -> Array:
    """A step with no sigma takes the one before it, which is the most that Mack's rule could give."""
    if not np.isnan(sigma2).any():
        return sigma2
    filled = sigma2.copy()
    for step in range(1, filled.shape[-1]):
        filled[..., step] = np.where(np.isnan(filled[..., step]), filled[..., step - 1], filled[..., step])
    return filled


def mack_model(triangle: Triangle, pattern: Pattern, settings: Mack = Mack()) -> MackModel:
    return _model(triangle, pattern, settings, ratio_weights(triangle, pattern))


def _model(triangle: Triangle, pattern: Pattern, settings: Mack, weights: Array) -> MackModel:
    calendar, latest, used = triangle.calendar, triangle.latest, pattern.used
    opening = np.ascontiguousarray(triangle.values[..., :-1])
    refuse_together(lambda: require_losses(triangle), lambda: pattern.require(latest != 0))
    central, needed = chain_ladder(triangle, pattern), (latest != 0) @ calendar.ahead.astype(np.float32) > 0
    ruled = step_sigma2(triangle, pattern, weights, settings.last_sigma)
    sigma2 = _borrowed(ruled)
    factor_variance = divide(sigma2, factor_precision(weights, pattern))
    lacking, borrowed = (needed[..., :-1] & np.isnan(each) for each in (factor_variance, ruled))
    from_negative, strict = column_sums((used & (opening < 0)).mT), not settings.approximate
    refuse_together(
        lambda: refuse_where(lacking, MethodCode.MACK_TOO_FEW_RATIOS, calendar.steps),
        lambda: refuse_where(central.ultimate.sum(axis=-1) <= 0, MethodCode.TOTAL_ULTIMATE_NOT_POSITIVE),
        lambda: refuse_where(
            strict & (from_negative | (latest < 0)), MethodCode.MACK_NEGATIVE_AMOUNTS, calendar.origins
        ),
        lambda: refuse_where(strict & borrowed, MethodCode.MACK_RULE_LACKS_STEPS, calendar.steps),
    )
    tail = tail_variance(triangle, pattern, settings.last_sigma, settings.tail_sigma)
    cautions = (
        Caution(column_sums(used & (opening == 0)), MethodCode.RISE_FROM_ZERO, calendar.steps),
        Caution(from_negative, MethodCode.RATIO_FROM_NEGATIVE, calendar.origins),
        Caution(latest < 0, MethodCode.VARIANCE_ON_ABSOLUTE_AMOUNT, calendar.origins),
        Caution(borrowed, MethodCode.SIGMA_BORROWED, calendar.steps),
    )
    note = f"A step with one link ratio takes its sigma from {RULE_WORDS[settings.last_sigma]}."
    return MackModel(
        replace(central, cautions=(*central.cautions, *tail.cautions, *cautions), notes=(note,)),
        np.where(needed, pattern.factors_with_tail, 1.0),
        np.where(needed, append(sigma2, tail.process), 0.0),
        np.where(needed, append(factor_variance, tail.estimation), 0.0),
    )


def _variances(model: MackModel, pattern: Pattern, *, cross_term: bool) -> tuple[Array, Array, Array]:
    """Process and estimation variance by origin, and the total's estimation variance, by Mack's recursion."""
    batch, power = model.factors.shape[:-1], pattern.settings.power
    process, estimation = np.zeros((2, pattern.calendar.origin_count, math.prod(batch)))
    total = np.zeros(math.prod(batch))
    for ahead, amount, factor, s2, variance in model.steps():
        process[ahead] = process[ahead] * factor**2 + s2 * size_to_power(amount, 2 - power)
        growth = factor**2 + variance if cross_term else factor**2
        estimation[ahead] = estimation[ahead] * growth + variance * amount**2
        total = total * growth + variance * member_sums(amount) ** 2
    return members_first(process, batch), members_first(estimation, batch), total.reshape(batch)


def mack(triangle: Triangle, pattern: Pattern, settings: Mack = Mack()) -> Estimate:
    """The chain ladder with its standard errors, to ultimate and over one year, and a distribution for the total."""
    weights = ratio_weights(triangle, pattern)
    model = _model(triangle, pattern, settings, weights)
    process, estimation, total_estimation = _variances(model, pattern, cross_term=settings.cross_term)
    total = np.asarray(np.sqrt(process.sum(axis=-1) + total_estimation))
    one_year = year_errors(model, pattern, weights, 1)
    on_ultimate = settings.lognormal_on == "ultimate"
    estimate = with_variances(model.central, process, estimation, total, on_ultimate=on_ultimate)
    estimate = replace(estimate, one_year_standard_error=one_year[0], total_one_year_standard_error=one_year[1])
    if settings.cross_term:
        estimate = replace(estimate, notes=(*estimate.notes, "The estimation error includes the cross term."))
    if settings.quantiles == "cornish_fisher":
        estimate = with_skewness(estimate, triangle, pattern, model)
    return replace(estimate, detail=yearly_errors(model, pattern, weights)) if settings.every_year else estimate
