"""The Munich chain ladder (Quarg and Mack, 2004).

Each factor is corrected by how far the origin's ratio of the other measure to this one stands from the average:

    factor = f + lambda x (sigma / rho) x (other / own - q)
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array, Mask, divide, masked_sum
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate, Working
from reserving_core.experience import Experience
from reserving_core.methods.chain_ladder import chain_ladder, latest_working
from reserving_core.refusal import Caution, check_settings, refuse_where
from reserving_core.stochastic.variances import RULE_WORDS, SigmaRule, step_variances
from reserving_core.triangle import Triangle

STRAY, NOTICEABLE = 0.25, 0.02
"""An origin is flagged if it lies outside both chain ladders by these shares of its unpaid and of its ultimate."""


@dataclass(frozen=True)
class Munich:
    """The settings of the Munich chain ladder."""

    last_sigma: SigmaRule = "loglinear"
    """How sigma is estimated at an age with only one link ratio: by Mack's rule, by log-linear extrapolation, or as the
    smaller of the two before it (`min2`)."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings((self.last_sigma in RULE_WORDS, "last_sigma must be mack, loglinear or min2"))


@dataclass(frozen=True, eq=False)
class MunichParameters:
    """One measure's parameters by step. `ratio` is q, the average of the other measure over this. `slope` is lambda.

    The residuals have shape (..., origins, steps), and are NaN where they take no part in the slope.
    """

    factors: Array
    sigma: Array
    ratio: Array
    rho: Array
    slope: Array
    link_residuals: Array
    ratio_residuals: Array

    def factor(self, step: int, own: Array, other: Array) -> Array:
        """Where the ratio never varies, it says nothing of the factor, and there is no correction."""
        lean = self.slope * divide(self.sigma[..., step], self.rho[..., step], 0.0)
        gap = divide(other, own) - self.ratio[..., step, None]
        return np.asarray(self.factors[..., step, None] + lean[..., None] * gap)


@dataclass(frozen=True, eq=False)
class MunichFit:
    """Both sides, and both measures at the last age by origin, with and without the correction."""

    paid: MunichParameters
    reported: MunichParameters
    projected: tuple[Array, Array]
    separate: tuple[Array, Array]


def _side(own: Triangle, other: Triangle, pattern: Pattern, ahead: Mask, rule: SigmaRule) -> MunichParameters:
    name, steps = own.measure, own.calendar.steps
    opening, beside = own.values[..., :-1], other.values[..., :-1]
    paired = (opening > 0) & (beside > 0)
    ratio = divide(masked_sum(beside, paired, -2), masked_sum(opening, paired, -2))
    root = np.sqrt(np.where(paired, opening, np.nan))
    gaps, count = (divide(beside, opening) - ratio[..., None, :]) * root, paired.sum(axis=-2)
    rho = np.sqrt(divide(masked_sum(gaps**2, paired, -2), np.where(count > 1, count - 1, 0)))
    # A constant ratio leaves only rounding error, which must not be divided by.
    rho = np.where(rho**2 < 1e-24 * masked_sum(opening, paired, -2), 0.0, rho)
    sigma = np.sqrt(step_variances(own, pattern, rule)[0])
    lacking = ahead & (np.isnan(rho) | (np.isnan(sigma) & (rho > 0)))
    refuse_where(lacking, MethodCode.MUNICH_TOO_FEW_RATIOS, steps, measure=name)
    counted = pattern.used & paired
    counted &= ((counted.sum(axis=-2) > 1) & (sigma > 1e-12 * rho) & (rho > 0))[..., None, :]
    errors = (own.link_ratios - pattern.factors[..., None, :]) * root
    links, ratios = (np.where(counted, divide(a, b[..., None, :]), np.nan) for a, b in ((errors, sigma), (gaps, rho)))
    slope = divide(masked_sum(links * ratios, counted, -1).sum(-1), masked_sum(ratios**2, counted, -1).sum(-1))
    refuse_where(np.isnan(slope), MethodCode.MUNICH_RATIOS_CONSTANT, measure=name)
    return MunichParameters(pattern.factors, sigma, ratio, rho, slope, link_residuals=links, ratio_residuals=ratios)


def munich(
    experience: Experience, pattern_of: Callable[[str], Pattern], measure: str, settings: Munich = Munich()
) -> Estimate:
    """The ultimate of `measure`. The corrections are made to the selected factors, and its selected tail follows."""
    paid, reported = experience.triangle("paid"), experience.triangle("reported")
    patterns = pattern_of("paid"), pattern_of("reported")
    calendar, triangles, own = paid.calendar, (paid, reported), int(measure == "reported")
    plain = [chain_ladder(*pair) for pair in zip(triangles, patterns, strict=True)]
    amounts, future = (paid.latest, reported.latest), ~calendar.known[:, 1:]
    moving = future.any(axis=-1) & ((amounts[0] != 0) | (amounts[1] != 0))
    low = moving & (np.minimum(*amounts) <= 0)
    refuse_where(low, MethodCode.MUNICH_AMOUNTS_NOT_POSITIVE, calendar.origins)
    ahead = moving[..., None] & future
    needed = np.asarray(ahead.any(axis=-2))
    sides = [_side(triangles[at], triangles[1 - at], patterns[at], needed, settings.last_sigma) for at in (0, 1)]
    broken = np.zeros_like(moving)
    for step in range(len(calendar.steps)):
        first, second = (
            np.where(ahead[..., step], sides[at].factor(step, amounts[at], amounts[1 - at]), 1.0) for at in (0, 1)
        )
        broken |= (first <= 0) | (second <= 0)
        amounts = amounts[0] * first, amounts[1] * second
    refuse_where(broken, MethodCode.MUNICH_FACTOR_NEGATIVE, calendar.origins)
    pattern, latest = patterns[own], triangles[own].latest
    tail = np.broadcast_to(np.asarray(pattern.tail.factor)[..., None], latest.shape)
    ultimate = amounts[own] * tail
    untailed = [each.ultimate / np.asarray(p.tail.factor)[..., None] for each, p in zip(plain, patterns, strict=True)]
    separate = untailed[0], untailed[1]
    lower, upper = np.minimum(*separate), np.maximum(*separate)
    outside = np.maximum(amounts[own] - upper, lower - amounts[own])
    stray = outside > np.maximum(STRAY * np.abs(upper - paid.latest), NOTICEABLE * upper)
    flat = needed & (sides[own].rho == 0) & (sides[own].sigma > 0)
    cautions = (
        Caution(moving & stray, MethodCode.MUNICH_OUTSIDE_CHAIN_LADDERS, calendar.origins),
        Caution((sides[0].slope < 0) | (sides[1].slope < 0), MethodCode.MUNICH_CORRELATION_NEGATIVE),
        Caution(flat, MethodCode.MUNICH_STEP_UNCORRECTED, calendar.steps),
    )
    workings = (
        latest_working(measure, latest),
        Working("chain_ladder", "Chain ladder ultimate", plain[own].ultimate),
        Working("projected", f"Corrected, at {calendar.ages[-1]} months", amounts[own]),
        Working("tail", "Tail factor", tail, "factor"),
        Working("ultimate", "Ultimate", ultimate, formula="{projected} * {tail}"),
    )
    return Estimate(
        calendar, measure, latest, ultimate, workings, pattern,
        cautions=pattern.tail.cautions + cautions,
        notes=(f"A step with one link ratio takes its sigma from {RULE_WORDS[settings.last_sigma]}.",),
        detail=MunichFit(sides[0], sides[1], amounts, separate),
    )  # fmt: skip
