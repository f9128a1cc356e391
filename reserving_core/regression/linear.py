"""Models that are linear in the log of the mean: the Tweedie GLM, and the probabilistic trend family."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask, MemberIndex
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate
from reserving_core.members import each_member
from reserving_core.methods.increments import from_increments, usable_increments
from reserving_core.refusal import Caution, NotApplicable, check_settings, refuse_where
from reserving_core.regression.core import Prediction, Regression, least_squares, quasi_likelihood
from reserving_core.regression.projection import FittedModel, Projection, delta_variances, scatter, with_errors
from reserving_core.regression.terms import Design, Terms, design
from reserving_core.triangle import Triangle

WIDE_SKEW = 1.5
"""A lognormal mean this many times the median is flagged."""
_BASES = (
    "Parameters are on the log scale. A blank one is the base of its kind, or has only zeros and is fitted as zero."
)


@dataclass(frozen=True)
class Glm(Terms):
    """Variance is proportional to the mean to this `power`: 1 is the over-dispersed Poisson, and 2 the gamma."""

    power: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_settings((self.power == 0 or 1 <= self.power <= 3, "power must be 0, or from 1 to 3"))


@dataclass(frozen=True)
class BarnettZehnwirth(Terms):
    """An increment that is not positive has no log. To `omit` it biases the reserve upward."""

    not_positive: Literal["refuse", "omit"] = "refuse"


@dataclass(frozen=True, eq=False)
class _Cells:
    """One segment's cells: those `seen` and those `ahead`, with the parameters that are `kept` for them."""

    seen: Mask
    ahead: Mask
    kept: Mask
    matrix: Array
    offset: Array

    def projection(self, fit: Regression, future: Array, process: Array, estimation: Array, total: Array) -> Projection:
        parameters, errors = (scatter(each, self.kept) for each in (fit.parameters, np.sqrt(np.diag(fit.covariance))))
        scale, residuals = np.asarray(fit.scale), scatter(fit.residuals, self.seen)
        return Projection(future, process, estimation, total, parameters, errors, scale=scale, residuals=residuals)


def _live(increments: Array, calendar: Calendar, terms: Terms, volume: Array) -> Mask:
    """All cells but those whose fit is exactly zero: an origin or age with its own level, and only zeros."""
    observed, moved = ~np.isnan(increments), np.nan_to_num(increments) != 0
    refuse_where(
        moved.any(axis=-1) & (volume == 0), MethodCode.LOSSES_WITHOUT_VOLUME, calendar.origins, measure=terms.per
    )
    rows = (volume > 0) & (moved.any(axis=-1) | ~observed.any(axis=-1) | (terms.origin != "each"))
    witnessed = (observed & rows[..., None]).any(axis=-2)
    columns = moved.any(axis=-2) | ~witnessed | (terms.development != "each")
    return np.asarray(rows[..., :, None] & columns[..., None, :])


def _cells(usable: Mask, live: Mask, calendar: Calendar, model: Design, volume: Array) -> _Cells:
    seen, ahead = usable & live, ~calendar.known & live
    if not seen.any():
        raise NotApplicable(MethodCode.NO_INCREMENTS())
    unseen = (model.matrix[ahead] != 0).any(axis=0) & ~(model.matrix[seen] != 0).any(axis=0)
    refuse_where(unseen, MethodCode.PARAMETER_WITHOUT_INCREMENT, [n.lower() for n in model.names])
    kept = model.kept(seen)
    offset = model.offset + np.log(np.where(volume > 0, volume, 1.0))[:, None]
    return _Cells(seen, ahead, kept, model.matrix[..., kept], offset)


def _fit_glm(increments: Array, cells: _Cells, power: float) -> Projection:
    unit = np.abs(increments[cells.seen]).mean()
    if not unit:
        raise NotApplicable(MethodCode.NO_INCREMENTS())
    values, matrix, offset = increments[cells.seen] / unit, cells.matrix[cells.seen], cells.offset[cells.seen]
    start = least_squares(matrix, np.log(np.maximum(values, 0.01)) - offset).parameters
    fit = quasi_likelihood(values, lambda beta: Prediction(matrix @ beta + offset, matrix), start, power)
    with np.errstate(over="ignore", invalid="ignore"):
        mean = np.where(cells.ahead, unit * np.exp(cells.matrix @ fit.parameters + cells.offset), 0.0)
        scale = fit.scale * unit ** (2 - power)
        process = scale * np.where(cells.ahead, mean**power, 0.0).sum(axis=-1)
        estimation = delta_variances((mean[..., None] * cells.matrix).sum(axis=1), fit)
    in_units = replace(fit, parameters=fit.parameters + np.log(unit) * (np.arange(len(start)) == 0), scale=scale)
    return cells.projection(in_units, mean.sum(axis=-1), process, *estimation)


def _fit_logs(increments: Array, cells: _Cells) -> Projection:
    """Each future cell is lognormal, with the variance of the process and of its fitted log mean."""
    fit = least_squares(cells.matrix[cells.seen], np.log(increments[cells.seen]) - cells.offset[cells.seen])
    matrix, origin = cells.matrix[cells.ahead], np.nonzero(cells.ahead)[0]
    spread = matrix @ fit.covariance
    own = (spread * matrix).sum(axis=-1)
    future, process, estimation = np.zeros((3, len(increments)))
    total = 0.0
    with np.errstate(over="ignore", invalid="ignore"):
        mean = np.exp(matrix @ fit.parameters + cells.offset[cells.ahead] + (own + fit.scale) / 2)
        for row in np.unique(origin):
            mine = origin == row
            shared = mean[mine] @ np.expm1(spread[mine] @ matrix.T) * mean
            future[row], estimation[row], total = mean[mine].sum(), shared[mine].sum(), total + shared.sum()
            process[row] = (mean[mine] ** 2 * np.exp(own[mine])).sum() * np.expm1(fit.scale)
    return cells.projection(fit, future, process, estimation, np.asarray(total))


def _estimate(triangle: Triangle, pattern: Pattern, live: Mask, model: FittedModel, how: str) -> Estimate:
    calendar = triangle.calendar
    estimate = from_increments(triangle, model.projection.future, pattern, how)
    empty = ~live.any(axis=-1) & ~calendar.known[:, -1]
    zero = Caution(empty, MethodCode.PROJECTED_FROM_ZERO, calendar.origins, {"measure": triangle.measure})
    return with_errors(replace(estimate, cautions=(*estimate.cautions, zero)), model, pattern.tail.factor)


def glm(triangle: Triangle, pattern: Pattern, settings: Glm = Glm(), volume: Array | None = None) -> Estimate:
    """A Tweedie GLM with a log link, and its analytic prediction error (England and Verrall, 2002).

    With the default terms and power it gives the volume-weighted chain ladder.
    """
    calendar, increments = triangle.calendar, usable_increments(triangle, pattern.settings)
    per = np.ones_like(triangle.latest) if volume is None else volume
    model, live, power = design(calendar, settings), _live(increments, calendar, settings, per), settings.power
    if power > 1:
        bad = increments <= 0 if power >= 2 else increments < 0
        code = MethodCode.POWER_NEEDS_POSITIVE if power >= 2 else MethodCode.POWER_NEEDS_NON_NEGATIVE
        refuse_where((bad & live).any(axis=-1), code, calendar.origins, power=power)
    for term, axis, labels, code in (
        (settings.origin, -1, calendar.origins, MethodCode.ORIGIN_SUM_NOT_POSITIVE),
        (settings.development, -2, calendar.age_labels, MethodCode.AGE_SUM_NOT_POSITIVE),
    ):
        if term == "each":
            falls = (np.nansum(increments, axis=axis) <= 0) & (increments < 0).any(axis=axis)
            refuse_where(falls, code, labels)

    def fit(at: MemberIndex) -> Projection:
        return _fit_glm(increments[at], _cells(~np.isnan(increments[at]), live[at], calendar, model, per[at]), power)

    note = f"{_BASES} The variance of a cell is the scale times its mean to the power {power:g}."
    fitted = FittedModel("GLM", model.names, each_member(triangle.batch_shape, fit), note)
    return _estimate(triangle, pattern, live, fitted, "The sum of the fitted means, up to the last age.")


def barnett_zehnwirth(
    triangle: Triangle, pattern: Pattern, settings: BarnettZehnwirth = BarnettZehnwirth(), volume: Array | None = None
) -> Estimate:
    """Least squares on the logs of the increments, with one variance (Barnett and Zehnwirth, 2000)."""
    calendar, increments = triangle.calendar, usable_increments(triangle, pattern.settings)
    per = np.ones_like(triangle.latest) if volume is None else volume
    model, live = design(calendar, settings), _live(increments, calendar, settings, per)
    no_log = np.asarray(((increments <= 0) & live).any(axis=-1))
    if settings.not_positive == "refuse":
        refuse_where(no_log, MethodCode.INCREMENTS_WITHOUT_LOG, calendar.origins)

    def fit(at: MemberIndex) -> Projection:
        return _fit_logs(increments[at], _cells(increments[at] > 0, live[at], calendar, model, per[at]))

    note = f"{_BASES} The scale is the variance of a cell's log."
    fitted = FittedModel("Barnett-Zehnwirth", model.names, each_member(triangle.batch_shape, fit), note)
    estimate = _estimate(triangle, pattern, live, fitted, "The sum of the lognormal means, up to the last age.")
    skewed = fitted.projection.scale > 2 * np.log(WIDE_SKEW)
    cautions = (
        Caution(no_log, MethodCode.INCREMENTS_OMITTED, calendar.origins),
        Caution(skewed, MethodCode.LOGS_VARY_WIDELY, figures={"times": WIDE_SKEW}),
    )
    return replace(estimate, cautions=estimate.cautions + cautions)
