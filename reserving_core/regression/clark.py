"""Clark's growth curves, fitted to the increments by over-dispersed Poisson likelihood (Clark, 2003)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask, MemberIndex, divide, masked_sum
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Development
from reserving_core.estimate import Estimate, Working
from reserving_core.members import each_member
from reserving_core.messages import Message
from reserving_core.methods.chain_ladder import latest_working
from reserving_core.methods.increments import usable_increments
from reserving_core.refusal import Caution, NotApplicable, check_settings, refuse_where
from reserving_core.regression.core import Diverged, Prediction, Regression, quasi_likelihood, require_size
from reserving_core.regression.projection import FittedModel, Projection, delta_variances, scatter, with_errors
from reserving_core.triangle import Triangle

Growth = Literal["loglogistic", "weibull"]
FORMULAS: dict[Growth, str] = {
    "loglogistic": "G(x) = x^omega / (x^omega + theta^omega)",
    "weibull": "G(x) = 1 - exp(-(x / theta)^omega)",
}
LONG_TAIL = 1.1
"""Growth beyond the triangle by more than this factor is flagged."""
FAR_THETA = 10
"""A failed fit whose theta has passed this multiple of the last age was on its way to an endless curve."""


@dataclass(frozen=True)
class Clark:
    """The settings of Clark's growth curve."""

    growth: Growth = "loglogistic"
    """The form of the growth curve."""
    to_age: int | None = None
    """The age in months at which development stops. By default, the curve is not truncated."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            (self.growth in FORMULAS, "growth must be loglogistic or weibull"),
            (self.to_age is None or 0 < self.to_age <= 2400, "to_age must be an age in months, from 1 to 2400"),
        )


def exposed(calendar: Calendar, ages: Array) -> tuple[Array, Array]:
    """The share of an origin's losses that have occurred by each age, and their average age in months."""
    width = calendar.origin_months
    time = ages / width
    if not calendar.by_policy:
        return np.minimum(time, 1), width * np.maximum(time - 0.5, time / 2)
    # Annual policies, written evenly: accident dates are the sum of two uniform spans.
    corners = [np.maximum(ages - start, 0) for start in (0, width, 12, width + 12)]
    share, aged = (
        (corners[0] ** k - corners[1] ** k - corners[2] ** k + corners[3] ** k) / (divisor * width * 12)
        for k, divisor in ((2, 2), (3, 6))
    )
    return share, aged / share


@dataclass(frozen=True, eq=False)
class _Curve:
    """A growth curve at some ages. Its `shape` parameters are ln omega and ln theta."""

    growth: Growth
    share: Array
    age: Array

    def to_come(self, shape: Array) -> tuple[Array, Array, Array]:
        """1 - G, which keeps its digits late in the curve, with its first and second derivatives."""
        omega = np.exp(shape[0])
        z = omega * (np.log(self.age) - shape[1])
        if self.growth == "loglogistic":
            left = 1 / (1 + np.exp(z))
            slope, bend = -left / (1 + np.exp(-z)), 2 * left - 1
        else:
            left = np.exp(-np.exp(z))
            slope, bend = -np.exp(z - np.exp(z)), 1 - np.exp(z)
        dz = np.stack([z, np.full_like(z, -omega)], axis=-1)
        ddz = np.stack([dz, np.broadcast_to([-omega, 0.0], dz.shape)], axis=-1)
        slope = self.share * slope
        second = slope[:, None, None] * (bend[:, None, None] * dz[:, :, None] * dz[:, None, :] + ddz)
        return 1 - self.share + self.share * left, slope[:, None] * dz, second

    def steps(self, shape: Array) -> tuple[Array, Array, Array]:
        """The growth up to each age from the one before, with its derivatives."""
        left, first, second = self.to_come(shape)
        return -np.diff(left, prepend=1.0), -np.diff(first, axis=0, prepend=0.0), -np.diff(second, axis=0, prepend=0.0)


def _fit_curve(values: Array, seen: Mask, levels: Array, offset: Array, curve: _Curve) -> Regression:
    """`levels` (origins, levels) says which log ultimate, or log loss ratio, each origin takes."""
    rows, columns = np.nonzero(seen)

    def predict(parameters: Array) -> Prediction:
        step, first, second = (each[columns] for each in curve.steps(parameters[-2:]))
        gradient = first / step[:, None]

        def curvature(weights: Array) -> Array:
            whole = np.zeros((len(parameters), len(parameters)))
            whole[-2:, -2:] = np.tensordot(weights / step, second, 1) - (gradient.T * weights) @ gradient
            return whole

        log_mean = (levels @ parameters[:-2] + offset)[rows] + np.log(step)
        return Prediction(log_mean, np.hstack([levels[rows], gradient]), curvature)

    typical = np.average(curve.age[columns], weights=np.maximum(values, 0))
    shape = np.array([0.0, np.log(typical)])
    expected = np.exp(offset[rows]) * curve.steps(shape)[0][columns]
    start = np.log((values @ levels[rows]) / (expected @ levels[rows]))
    return quasi_likelihood(values, predict, np.concatenate([start, shape]))


@dataclass(frozen=True, eq=False)
class _Fit:
    """`level` is each origin's expected losses on the whole curve. `grown` is G by age, and `end` where it stops."""

    projection: Projection
    level: Array
    grown: Array
    end: Array


def _cause(log_theta: float, by_age: Array, calendar: Calendar, growth: Growth) -> Message:
    """Why the likelihood has no maximum. The curve meets the increments only through their totals `by_age`."""
    ages = np.array(calendar.ages)
    rising, falling = ages[by_age > 0].tolist(), ages[by_age < 0].tolist()
    runs_off = log_theta > np.log(FAR_THETA * ages[-1])
    if falling and (not runs_off or by_age[1:].sum() <= 0):
        return MethodCode.GROWTH_REVERSES(ages=falling)
    if runs_off:
        return MethodCode.GROWTH_NEVER_LEVELS(growth=growth)
    if len(rising) < 3:
        return MethodCode.GROWTH_ALL_AT_ONCE(ages=rising)
    return MethodCode.GROWTH_NOT_DETERMINED(growth=growth)


def _fit(increments: Array, live: Mask, volume: Array | None, calendar: Calendar, settings: Clark) -> _Fit:
    seen = ~np.isnan(increments) & live[:, None]
    if not increments[seen].any():
        raise NotApplicable(MethodCode.GROWTH_WITHOUT_LOSSES())
    if not increments[seen].sum() > 0:
        raise NotApplicable(MethodCode.INCREMENT_SUM_NOT_POSITIVE())
    unit = np.abs(increments[seen]).mean()
    levels = np.eye(len(live))[:, live] if volume is None else np.ones((len(live), 1))
    offset = np.zeros(len(live)) if volume is None else np.log(np.where(live, volume, unit) / unit)
    curve, last = (
        _Curve(settings.growth, *exposed(calendar, np.array(ages, dtype=np.float64)))
        for ages in (calendar.ages, [settings.to_age or calendar.ages[-1]])
    )
    try:
        fit = _fit_curve(increments[seen] / unit, seen, levels, offset, curve)
    except Diverged as error:
        by_age = masked_sum(increments, seen, 0)
        raise NotApplicable(_cause(error.parameters[-1], by_age, calendar, settings.growth)) from None
    level = np.where(live, unit * np.exp(levels @ fit.parameters[:-2] + offset), 0.0)
    with np.errstate(over="ignore", invalid="ignore"):
        left, slope, _ = curve.to_come(fit.parameters[-2:])
        beyond, beyond_slope, _ = last.to_come(fit.parameters[-2:]) if settings.to_age else np.zeros((3, 1))
    future = level * (left[calendar.latest_index] - beyond)
    gradients = np.hstack([future[:, None] * levels, level[:, None] * (slope[calendar.latest_index] - beyond_slope)])
    count = 2 if volume is None else 3
    shown = np.exp(fit.parameters[-count:])
    projection = Projection(
        future, fit.scale * unit * future, *delta_variances(gradients, fit),
        parameters=shown, errors=shown * np.sqrt(np.diag(fit.covariance)[-count:]),
        scale=np.asarray(fit.scale * unit), residuals=scatter(fit.residuals, seen),
    )  # fmt: skip
    return _Fit(projection, level, 1 - left, np.asarray(1 - beyond[0]))


def _live_origins(triangle: Triangle, increments: Array, volume: Array | None) -> Mask:
    origins, moved = triangle.calendar.origins, (np.nan_to_num(increments) != 0).any(axis=-1) | (triangle.latest != 0)
    if volume is not None:
        refuse_where(moved & (volume == 0), MethodCode.LOSSES_WITHOUT_VOLUME, origins, measure="premium")
        return np.asarray(volume > 0)
    falls = moved & (np.nansum(increments, axis=-1) <= 0)
    refuse_where(falls, MethodCode.USABLE_SUM_NOT_POSITIVE, origins)
    return np.asarray(moved)


def clark(
    triangle: Triangle, settings: Clark = Clark(), rule: Development = Development(), volume: Array | None = None
) -> Estimate:
    """The LDF form, with an ultimate for each origin; or, with `volume`, the Cape Cod form, with one loss ratio."""
    calendar, latest, increments = triangle.calendar, triangle.latest, usable_increments(triangle, rule)
    if len(calendar.ages) < 3:
        raise NotApplicable(MethodCode.GROWTH_NEEDS_THREE_AGES())
    if settings.to_age and settings.to_age < calendar.ages[-1]:
        raise NotApplicable(MethodCode.GROWTH_ENDS_EARLY(age=calendar.ages[-1]))
    require_size(int(calendar.known.sum()), calendar.origin_count + 2)
    live = _live_origins(triangle, increments, volume)

    def member(at: MemberIndex) -> _Fit:
        return _fit(increments[at], live[at], None if volume is None else volume[at], calendar, settings)

    fit = each_member(triangle.batch_shape, member)
    future, stop = fit.projection.future, f"{settings.to_age} months" if settings.to_age else "ultimate"
    source = "Fitted for each origin." if volume is None else "{premium} x the fitted loss ratio."
    workings = (
        *([] if volume is None else [Working("premium", "Premium, on level and for trend", volume)]),
        Working("level", "Expected losses on the whole curve", fit.level, note=source),
        Working("grown", "Growth to date", fit.grown[..., calendar.latest_index], "percent"),
        Working("end", f"Growth at {stop}", np.broadcast_to(fit.end[..., None], latest.shape), "percent"),
        latest_working(triangle.measure, latest),
        Working("ultimate", "Ultimate", latest + future, formula="{latest} + {level} * ({end} - {grown})"),
    )
    long_tail = divide(fit.end, fit.grown[..., -1]) > LONG_TAIL
    cautions = (
        Caution(long_tail, MethodCode.GROWTH_BEYOND_DATA, figures={"share": LONG_TAIL - 1}),
        Caution(~live, MethodCode.NOTHING_TO_PROJECT, calendar.origins),
    )
    notes = ("The curve supplies the tail. This method uses the exclusions, but not the selected factors or tail.",)
    names = ("Omega", "Theta, in months") if volume is None else ("Loss ratio", "Omega", "Theta, in months")
    note = (
        f"{settings.growth.capitalize()} growth: {FORMULAS[settings.growth]}, where x is months from the average date "
        "of loss. The variance of a cell is the scale times its mean."
    )
    model = FittedModel("Clark LDF" if volume is None else "Clark Cape Cod", names, fit.projection, note)
    estimate = Estimate(calendar, triangle.measure, latest, latest + future, workings, cautions=cautions, notes=notes)
    return with_errors(estimate, model)
