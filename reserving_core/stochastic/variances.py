"""The variances of Mack's model, which other range methods borrow, and the standard errors that variances give."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, column_sums, divide, masked_sum, members_last, size_to_power
from reserving_core.codes import MethodCode
from reserving_core.development.curves import fit_line
from reserving_core.development.pattern import Pattern
from reserving_core.distribution import Lognormal
from reserving_core.estimate import Estimate, Working
from reserving_core.refusal import Caution
from reserving_core.triangle import Triangle

SigmaRule = Literal["mack", "loglinear", "min2"]
RULE_WORDS: dict[SigmaRule, str] = {
    "mack": "Mack's rule",
    "loglinear": "a log-linear fit",
    "min2": "the smaller of the two before it",
}


@dataclass(frozen=True, eq=False)
class MackModel:
    """The fitted model. The last three have shape (..., ages), with the tail as a last step.

    A step that no origin with losses has still to make has a factor of 1 and no variance.
    """

    central: Estimate
    factors: Array
    sigma2: Array
    factor_variance: Array

    def steps(self) -> Iterator[tuple[slice, Array, Array, Array, Array]]:
        """For each step: the origins that have still to make it, their projected amounts at its start, its factor, its
        sigma squared and the factor's variance. Members are on the last axis, as in `members_last`.
        """
        amount, made = members_last(self.central.latest), (~self.central.calendar.ahead).sum(axis=0).tolist()
        by_step = map(members_last, (self.factors, self.sigma2, self.factor_variance))
        for oldest, factor, sigma2, variance in zip(made, *by_step, strict=True):
            yield slice(oldest, None), amount[oldest:], factor, sigma2, variance
            amount[oldest:] *= factor


def ratio_weights(triangle: Triangle, pattern: Pattern) -> Array:
    """Each used link ratio's weight before any decay, and zero for the others. Shape (..., origins, steps)."""
    opening, power = np.ascontiguousarray(triangle.values[..., :-1]), pattern.settings.power
    return np.where(pattern.used & (opening > 0), opening if power == 1 else size_to_power(opening, power), 0.0)


def step_variances(triangle: Triangle, pattern: Pattern, rule: SigmaRule) -> tuple[Array, Array]:
    """Sigma squared, about the selected factor, and the variance of that factor. Each has shape (..., steps)."""
    weights = ratio_weights(triangle, pattern)
    sigma2 = step_sigma2(triangle, pattern, weights, rule)
    return sigma2, divide(sigma2, factor_precision(weights, pattern))


def step_sigma2(triangle: Triangle, pattern: Pattern, weights: Array, rule: SigmaRule) -> Array:
    """`weights` are the `ratio_weights`."""
    counted, gaps = weights > 0, triangle.link_ratios
    count = column_sums(counted.astype(np.float64))
    with np.errstate(invalid="ignore"):
        gaps -= pattern.factors[..., None, :]
        gaps *= gaps
        gaps *= weights
    return _complete(np.where(count > 1, divide(masked_sum(gaps, counted, -2), count - 1), np.nan), rule)


def factor_precision(weights: Array, pattern: Pattern) -> Array:
    """Sigma squared over this is the variance of the average. Decay does not change the model, and costs precision."""
    if pattern.settings.decay == 1:
        return column_sums(weights)
    recency = pattern.settings.recency(pattern.calendar)
    return divide((weights * recency).sum(axis=-2) ** 2, (weights * recency**2).sum(axis=-2), 0.0)


def _complete(sigma2: Array, rule: SigmaRule) -> Array:
    """Fill the steps with under two ratios. NaN stays where the rule has too little to go on."""
    steps = np.arange(sigma2.shape[-1], dtype=np.float64)
    if rule == "loglinear":
        return np.where(np.isnan(sigma2), _log_linear(sigma2, steps), sigma2)
    filled = sigma2.copy()
    for step in range(2, len(steps)):
        if not np.isnan(filled[..., step]).any():
            continue
        older, newer = filled[..., step - 2], filled[..., step - 1]
        least = np.minimum(older, newer)
        ruled = np.minimum(least, divide(newer**2, older, 0.0)) if rule == "mack" else least
        filled[..., step] = np.where(np.isnan(filled[..., step]), ruled, filled[..., step])
    return filled


def _log_linear(values: Array, at: Array) -> Array:
    """A straight line through the logs of the positive `values`, by step, evaluated `at`."""
    positive = np.isfinite(values) & (values > 0)
    line = fit_line(np.arange(values.shape[-1], dtype=np.float64), np.log(np.where(positive, values, 1.0)), positive)
    with np.errstate(over="ignore"):
        return np.exp(line.at(at))


@dataclass(frozen=True, eq=False)
class TailVariance:
    """The tail's sigma squared, and the variance of the tail factor itself. Each has shape (...)."""

    process: Array
    estimation: Array
    cautions: tuple[Caution, ...] = ()


def tail_variance(
    triangle: Triangle, pattern: Pattern, rule: SigmaRule = "mack", sigma: float | None = None
) -> TailVariance:
    """What is not given is read off log-linear fits, at the step where a factor of the tail's size would stand.

    Where those cannot be fitted, the standard error is half of the tail's development, and sigma is zero.
    """
    size, error = np.asarray(np.abs(pattern.tail.factor - 1)), pattern.settings.tail.standard_error
    process, estimation = (np.full(size.shape, float(given or 0) ** 2) for given in (sigma, error))
    if pattern.settings.tail.from_age and (whole := abs((pattern.settings.tail.factor or 1.0) - 1)):
        estimation = estimation * (size / whole) ** 2  # The error given is of the whole tail, and part has emerged.
    if not size.any():
        return TailVariance(process, estimation)
    factors, (sigma2, factor_variance) = pattern.factors, step_variances(triangle, pattern, rule)
    rising = np.isfinite(factors) & (factors > 1)
    line = fit_line(np.arange(factors.shape[-1], dtype=np.float64), np.log(np.where(rising, factors - 1, 1)), rising)
    place = divide(np.log(np.where(size > 0, size, 1.0)) - line.intercept, line.slope)
    place = np.where(line.slope < 0, np.maximum(place, 0), np.nan)[..., None]
    read = [np.where(size > 0, _log_linear(values, place)[..., 0], 0.0) for values in (sigma2, factor_variance)]
    failed = np.asarray(~np.isfinite(read[0] + read[1]))
    process = np.where(failed, 0.0, read[0]) if sigma is None else process
    estimation = np.where(failed, size**2 / 4, read[1]) if error is None else estimation
    return TailVariance(process, estimation, (Caution(failed & (error is None), MethodCode.TAIL_ERROR_ASSUMED),))


def with_variances(
    central: Estimate, process: Array, estimation: Array, total: Array, *, on_ultimate: bool = False
) -> Estimate:
    """`process` and `estimation` are variances by origin, and `total` is the total's standard error."""
    reserve = central.total_reserve
    forced = np.asarray((reserve <= 0) & (total > 0) & (not on_ultimate))
    base = np.where(forced | on_ultimate, central.latest.sum(axis=-1), 0.0)
    errors = (
        Working("process", "Process error", np.sqrt(process), "number"),
        Working("estimation", "Estimation error", np.sqrt(estimation), "number"),
    )
    moved = Caution(forced, MethodCode.LOGNORMAL_ON_ULTIMATE)
    return replace(
        central,
        workings=central.workings + errors,
        standard_error=np.sqrt(process + estimation),
        total_standard_error=total,
        distribution=Lognormal(reserve, total, base),
        cautions=(*central.cautions, moved),
    )
