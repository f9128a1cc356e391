"""The paid-incurred chain (Merz and Wuthrich, 2010), with flat priors.

The log link ratios of paid and of reported are independent normals, and both measures end at the same ultimate. So an
origin's gap between them is one more observation of the steps that it has still to make.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from reserving_core.arrays import Array, Mask, MemberIndex, divide, masked_sum
from reserving_core.codes import MethodCode
from reserving_core.development.curves import fit_line
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate, Working, take
from reserving_core.experience import Experience
from reserving_core.members import each_member
from reserving_core.methods.chain_ladder import latest_working, require_losses
from reserving_core.methods.increments import SelectionsByAge
from reserving_core.refusal import Caution, refuse_together, refuse_where
from reserving_core.stochastic.variances import with_variances
from reserving_core.triangle import Triangle

UNSETTLED = 0.001
"""Paid and reported that end further apart than this share have not met."""
STRAY = 0.25
"""An origin is flagged if its ultimate is this share beyond both measures' own projections."""
WIDE_SKEW = 1.5
"""An origin is flagged if its mean ultimate is this many times its median."""


@dataclass(frozen=True, eq=False)
class LogSteps:
    """Of the log link ratios, shape (..., steps). `left_out` marks the origins that have a ratio with no log."""

    mean: Array
    variance: Array
    count: Array
    left_out: Mask


@dataclass(frozen=True, eq=False)
class PaidIncurredChain:
    """One segment. Its parameters are the means of the paid steps, and then those of the reported steps.

    `paid` and `reported` are the logs of the latest amounts with their tails. `ahead` marks the steps that each origin
    has still to make. The parameters' posterior has this `precision`, and its mean solves that against `pull`.
    """

    paid: Array
    reported: Array
    ahead: Array
    variances: tuple[Array, Array]
    precision: Array
    pull: Array

    def project(self) -> tuple[Array, Array, Array, Array, Array]:
        """Ultimates, the weights on reported, the covariance of the logs, its part from estimation, and the means."""
        of_paid, of_reported = (self.ahead @ each for each in self.variances)
        weight = divide(of_paid, of_paid + of_reported, 0.0)
        loadings = np.hstack([(1 - weight)[:, None] * self.ahead, weight[:, None] * self.ahead])
        units = np.outer(*[np.diag(self.precision) ** -0.5] * 2)
        covariance = np.linalg.inv(self.precision * units) * units
        means, estimation = covariance @ self.pull, loadings @ covariance @ loadings.T
        logs = estimation + np.diag((1 - weight) * of_paid)
        with np.errstate(over="ignore"):
            ultimate = np.exp((1 - weight) * self.paid + weight * self.reported + loadings @ means + np.diag(logs) / 2)
        return ultimate, weight, logs, np.diag(estimation), means


def log_steps(triangle: Triangle, pattern: Pattern, *, from_first_age: bool) -> LogSteps:
    """A step with no variance of its own takes one from a straight line through the logs of the others.

    With `from_first_age`, that line's first point is the variance of the log amounts at the first age.
    """
    values = triangle.values
    logs = np.log(np.where(values > 0, values, np.nan))
    ratios, used = np.diff(logs, axis=-1), pattern.used
    left_out = np.asarray((used & np.isnan(ratios)).any(axis=-1))
    if from_first_age:
        ratios = np.concatenate([logs[..., :1], ratios], axis=-1)
        used = np.concatenate([np.ones_like(used[..., :1]), used], axis=-1)
    used = used & ~np.isnan(ratios)
    count = used.sum(axis=-2).astype(np.float64)
    mean = divide(masked_sum(ratios, used, -2), count)
    variance = divide(masked_sum((ratios - mean[..., None, :]) ** 2, used, -2), count - 1)
    own, places = (count > 1) & (variance > 1e-20), np.arange(count.shape[-1], dtype=np.float64)
    line = fit_line(places, np.log(np.where(own, variance, 1.0)), own)
    # A line that rises must not make the last steps more erratic than any that was seen.
    most = np.where(own, variance, 0.0)[..., int(from_first_age) :].max(axis=-1, keepdims=True)
    with np.errstate(over="ignore"):
        variance = np.where(own, variance, np.minimum(np.exp(line.at(places)), most))
    mean, variance, count = (each[..., int(from_first_age) :] for each in (mean, variance, count))
    return LogSteps(mean, variance, count, left_out)


def posterior(paid: Array, reported: Array, ahead: Mask, steps: tuple[LogSteps, LogSteps]) -> PaidIncurredChain:
    """One segment, from the logs of its latest amounts."""
    mean, variance, count = (
        np.concatenate([getattr(each, key) for each in steps]) for key in ("mean", "variance", "count")
    )
    future = ahead.astype(np.float64)
    signed = np.hstack([future, -future])
    weighted = signed * divide(1.0, np.abs(signed) @ variance, 0.0)[:, None]
    precision = np.diag(count / variance) + weighted.T @ signed
    pull = count * mean / variance + weighted.T @ (reported - paid)
    return PaidIncurredChain(paid, reported, future, (steps[0].variance, steps[1].variance), precision, pull)


def paid_incurred(experience: Experience, pattern_of: Callable[[str], Pattern]) -> Estimate:
    """Each measure's selected tail is applied first, so that the two must meet at the ultimate and not before."""
    triangles = paid, _ = experience.triangle("paid"), experience.triangle("reported")
    calendar, patterns = paid.calendar, (pattern_of("paid"), pattern_of("reported"))
    calendar.require_steps()
    require_losses(paid)
    ends = [each.latest * pattern.tail.factor[..., None] for each, pattern in zip(triangles, patterns, strict=True)]
    future = ~calendar.known[:, 1:]
    moving = future.any(axis=-1) & ((ends[0] != 0) | (ends[1] != 0))
    steps = (
        log_steps(paid, patterns[0], from_first_age=True),
        log_steps(triangles[1], patterns[1], from_first_age=False),
    )
    lacking = [(each.count == 0) | ~(each.variance > 0) for each in steps]
    refuse_together(
        lambda: refuse_where(moving & (np.minimum(*ends) <= 0), MethodCode.CHAIN_NEEDS_POSITIVE, calendar.origins),
        lambda: refuse_where(lacking[0], MethodCode.CHAIN_TOO_FEW_RATIOS, calendar.steps, measure="paid"),
        lambda: refuse_where(lacking[1], MethodCode.CHAIN_TOO_FEW_RATIOS, calendar.steps, measure="reported"),
    )
    logs = [np.log(np.where(moving, each, 1.0)) for each in ends]

    def fit(at: MemberIndex) -> tuple[Array, ...]:
        chain = posterior(logs[0][at], logs[1][at], future & moving[at][:, None], take(steps, at))
        projected, weight, covariance, estimation, means = chain.project()
        ultimate = np.where(moving[at], projected, ends[0][at])
        with np.errstate(over="ignore", invalid="ignore"):
            variances = np.outer(ultimate, ultimate) * np.expm1(covariance)
            by_origin = np.diag(variances), ultimate**2 * np.expm1(estimation)
        return ultimate, weight, *by_origin, variances.sum(), np.diag(covariance), means

    ultimate, weight, variance, estimation, total, spread, means = each_member(paid.batch_shape, fit)
    refuse_where(~np.isfinite(total), MethodCode.ERROR_NOT_FINITE)
    refuse_where(ultimate.sum(axis=-1) <= 0, MethodCode.TOTAL_ULTIMATE_NOT_POSITIVE)
    own = [
        end * np.exp(((each.mean + each.variance / 2)[..., None, :] * future).sum(axis=-1))
        for end, each in zip(ends, steps, strict=True)
    ]
    workings = (
        latest_working("paid", paid.latest),
        Working("reported", "Reported to date", triangles[1].latest),
        Working("on_paid", "From paid alone", own[0]),
        Working("on_reported", "From reported alone", own[1]),
        Working(
            "weight",
            "Weight on reported",
            weight,
            "percent",
            note="The variance of future paid development, divided by that of paid and reported together.",
        ),
        Working("ultimate", "Ultimate", ultimate),
    )
    origins, open_ = calendar.origins, future.any(axis=-1)
    stray = (ultimate > (1 + STRAY) * np.maximum(*own)) | (ultimate < np.minimum(*own) / (1 + STRAY))
    cautions = (
        *(each for pattern in patterns for each in (*pattern.tail.cautions, *pattern.filtering)),
        Caution(
            ~open_ & (np.abs(ends[1] - ends[0]) > UNSETTLED * np.abs(ends[0])), MethodCode.CHAIN_NOT_SETTLED, origins
        ),
        Caution(steps[0].left_out | steps[1].left_out, MethodCode.CHAIN_RATIOS_LEFT_OUT, origins),
        Caution(open_ & ~moving, MethodCode.NOTHING_TO_PROJECT, origins),
        Caution(moving & stray, MethodCode.CHAIN_OUTSIDE_BOTH, origins),
        Caution(spread > 2 * np.log(WIDE_SKEW), MethodCode.CHAIN_VARIES_WIDELY, origins, {"times": WIDE_SKEW}),
    )
    note = "This method uses the selected tails, and gives equal weight to the link ratios that are not excluded."
    central = Estimate(calendar, "paid", paid.latest, ultimate, workings, cautions=cautions, notes=(note,))
    central = replace(central, detail=_by_age(calendar.steps, steps, means), reads=("reported",))
    return with_variances(central, np.maximum(variance - estimation, 0), estimation, np.asarray(np.sqrt(total)))


def _by_age(heads: tuple[str, ...], steps: tuple[LogSteps, LogSteps], means: Array) -> SelectionsByAge:
    rows = []
    for name, each, joint in zip(("Paid", "Reported"), steps, np.split(means, 2, axis=-1), strict=True):
        rows += [
            Working(f"{name} own", f"{name}, geometric average", np.exp(each.mean), "factor"),
            Working(f"{name} joint", f"{name}, fitted jointly", np.exp(joint), "factor"),
            Working(f"{name} deviation", f"{name}, deviation of the log", np.sqrt(each.variance), "percent"),
        ]
    return SelectionsByAge("Paid-incurred chain: link ratios", heads, tuple(rows))
