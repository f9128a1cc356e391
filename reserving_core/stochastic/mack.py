"""Mack's standard error of the chain ladder (Mack, 1993), with any average and a tail (Mack, 1999)."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask, append, divide, masked_sum
from reserving_core.development.curves import fit_line
from reserving_core.development.factors import WEIGHT_POWER
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate, Working
from reserving_core.methods.chain_ladder import chain_ladder
from reserving_core.refusal import Caution, check_settings, refuse_where
from reserving_core.stochastic.distribution import Lognormal
from reserving_core.triangle import Triangle

SigmaRule = Literal["mack", "loglinear", "min2"]
RULE_WORDS: dict[SigmaRule, str] = {
    "mack": "Mack's rule",
    "loglinear": "a log-linear fit",
    "min2": "the smaller of the two before it",
}


@dataclass(frozen=True)
class Mack:
    """`last_sigma` gives the sigma of a step with a single ratio.

    The tail's sigma and standard error are extrapolated unless given. `lognormal_on` names the total to which the
    lognormal is fitted.
    """

    last_sigma: SigmaRule = "mack"
    tail_sigma: float | None = None
    tail_standard_error: float | None = None
    lognormal_on: Literal["reserve", "ultimate"] = "reserve"
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            (self.last_sigma in RULE_WORDS, "last_sigma must be mack, loglinear or min2"),
            ((self.tail_sigma or 0) >= 0, "tail_sigma cannot be negative"),
            ((self.tail_standard_error or 0) >= 0, "tail_standard_error cannot be negative"),
        )


def step_variances(triangle: Triangle, pattern: Pattern, rule: SigmaRule) -> tuple[Array, Array]:
    """Sigma squared, about the selected factor, and the variance of that factor. Each has shape (..., steps)."""
    opening = triangle.values[..., :-1]
    counted = pattern.used & (opening > 0)
    weights = np.where(counted, opening, 1.0) ** WEIGHT_POWER[pattern.settings.average]
    count = counted.sum(axis=-2)
    squares = masked_sum(weights * (triangle.link_ratios - pattern.factors[..., None, :]) ** 2, counted, -2)
    sigma2 = _complete(np.where(count > 1, divide(squares, count - 1), np.nan), rule)
    return sigma2, divide(sigma2, masked_sum(weights, counted, -2))


def _complete(sigma2: Array, rule: SigmaRule) -> Array:
    """Fill the steps with under two ratios. NaN stays where the rule has too little to go on."""
    steps = np.arange(sigma2.shape[-1], dtype=np.float64)
    if rule == "loglinear":
        return np.where(np.isnan(sigma2), _log_linear(sigma2, steps), sigma2)
    filled = sigma2.copy()
    for step in range(2, len(steps)):
        older, newer = filled[..., step - 2], filled[..., step - 1]
        least = np.minimum(older, newer)
        ruled = np.minimum(least, divide(newer**2, older, 0.0)) if rule == "mack" else least
        filled[..., step] = np.where(np.isnan(filled[..., step]), ruled, filled[..., step])
    return filled


def _log_linear(values: Array, at: Array) -> Array:
    """A straight line through the logs of the positive `values`, by step, evaluated `at`."""
    positive = values > 0
    line = fit_line(np.arange(values.shape[-1], dtype=np.float64), np.log(np.where(positive, values, 1.0)), positive)
    with np.errstate(over="ignore"):
        return np.exp(line.at(at))


def _tail_variances(pattern: Pattern, sigma2: Array, factor_variance: Array, settings: Mack) -> tuple[Array, Array]:
    """Read both variances off log-linear fits, at the step where a factor of the tail's size would stand."""
    size, factors = np.asarray(np.abs(pattern.tail.factor - 1)), pattern.factors
    if not (size.any() or settings.tail_sigma or settings.tail_standard_error):
        return size, size
    rising = np.isfinite(factors) & (factors > 1)
    line = fit_line(np.arange(factors.shape[-1], dtype=np.float64), np.log(np.where(rising, factors - 1, 1)), rising)
    place = divide(np.log(np.where(size > 0, size, 1.0)) - line.intercept, line.slope)
    place = np.where(line.slope < 0, np.maximum(place, 0), np.nan)[..., None]
    process, estimation = (
        np.where(size > 0, _log_linear(values, place)[..., 0], 0.0) if given is None else np.full(size.shape, given**2)
        for values, given in ((sigma2, settings.tail_sigma), (factor_variance, settings.tail_standard_error))
    )
    refuse_where(
        ~np.isfinite(process + estimation),
        "the tail's uncertainty cannot be extrapolated from these factors: give mack.tail_sigma and "
        "mack.tail_standard_error",
    )
    return process, estimation


def _variances(
    latest: Array, ahead: Mask, factors: Array, sigma2: Array, factor_variance: Array, power: int
) -> tuple[Array, Array, Array]:
    """Process and estimation variance by origin, and the total's estimation variance, by Mack's recursion."""
    amount, process, estimation = latest, np.zeros_like(latest), np.zeros_like(latest)
    total = np.zeros((*latest.shape[:-1], 1))
    for step in range(factors.shape[-1]):
        factor, s2, variance = (each[..., step, None] for each in (factors, sigma2, factor_variance))
        moving = np.where(ahead[..., step], amount, 0.0)
        process = process * factor**2 + np.where(ahead[..., step], s2 * moving ** (2 - power), 0.0)
        estimation = estimation * factor**2 + variance * moving**2
        total = total * factor**2 + variance * moving.sum(axis=-1, keepdims=True) ** 2
        amount = np.where(ahead[..., step], amount * factor, amount)
    return process, estimation, total[..., 0]


def mack(triangle: Triangle, pattern: Pattern, settings: Mack = Mack()) -> Estimate:
    """The chain ladder with its standard errors, and a lognormal for the total."""
    calendar, opening, latest = triangle.calendar, triangle.values[..., :-1], triangle.latest
    negative = (pattern.used & (opening < 0)).any(axis=-1) | (latest < 0)
    refuse_where(negative, "Mack's model cannot take the negative cumulative amounts of {}", calendar.origins)
    estimate = chain_ladder(triangle, pattern)
    ahead = (latest[..., None] > 0) & (np.arange(len(calendar.ages)) >= calendar.latest_index[:, None])
    needed = np.asarray(ahead.any(axis=-2))
    sigma2, factor_variance = step_variances(triangle, pattern, settings.last_sigma)
    lacking = needed[..., :-1] & np.isnan(sigma2 + factor_variance)
    refuse_where(lacking, "there are too few link ratios to estimate the variance at {} months", calendar.steps)
    tail_sigma2, tail_variance = _tail_variances(pattern, sigma2, factor_variance, settings)
    process, estimation, total_estimation = _variances(
        latest,
        ahead,
        np.where(needed, pattern.factors_with_tail, 1.0),
        np.where(needed, append(sigma2, tail_sigma2), 0.0),
        np.where(needed, append(factor_variance, tail_variance), 0.0),
        WEIGHT_POWER[pattern.settings.average],
    )
    total = np.asarray(np.sqrt(process.sum(axis=-1) + total_estimation))
    reserve = estimate.total_reserve
    forced = np.asarray((reserve <= 0) & (total > 0) & (settings.lognormal_on == "reserve"))
    base = np.where(forced | (settings.lognormal_on == "ultimate"), latest.sum(axis=-1), 0.0)
    from_zero = (pattern.used & (opening == 0)).any(axis=-2)
    cautions = (
        Caution(from_zero, "rises from zero at {} months are in the factor, but not in its variance", calendar.steps),
        Caution(forced, "the reserve is not positive, so the lognormal is fitted to the ultimate"),
    )
    errors = (
        Working("process", "Process error", np.sqrt(process), "number"),
        Working("estimation", "Estimation error", np.sqrt(estimation), "number"),
    )
    return replace(
        estimate,
        workings=estimate.workings + errors,
        standard_error=np.sqrt(process + estimation),
        total_standard_error=total,
        distribution=Lognormal(reserve, total, base),
        cautions=estimate.cautions + cautions,
        notes=(f"A step with one link ratio takes its sigma from {RULE_WORDS[settings.last_sigma]}.",),
    )
