"""Models that are linear in the mean's log, or a power: the Tweedie GLM, and the probabilistic trend family."""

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
from reserving_core.regression.links import LINK_POWERS, Link, LinkedModel
from reserving_core.regression.projection import FittedModel, Projection, delta_variances, scatter, with_errors
from reserving_core.regression.terms import Design, Terms, design
from reserving_core.regression.tweedie import POWERS, profile_power
from reserving_core.triangle import Triangle

FAR = 0.25
WIDE_SKEW = 1.5
"""A lognormal mean this many times the median is flagged."""
_BASES = (
    "A parameter is blank for the origin or age from which the others are measured, and for one whose increments are "
    "all zero."
)


@dataclass(frozen=True)
class Glm(Terms):
    """The settings of the generalised linear model."""

    power: float | Literal["estimate"] = 1.0
    """The variance is proportional to the mean raised to this power, which is 0 or from 1 to 3. A power of 1 is the
    over-dispersed Poisson, and 2 is the gamma. `estimate` fits a power from 1.1 to 1.9."""
    link: Link = "log"
    """The link function."""

    def __post_init__(self) -> None:
        super().__post_init__()
        allowed = self.power == "estimate" if isinstance(self.power, str) else self.power == 0 or 1 <= self.power <= 3
        check_settings(
            (allowed, "power must be 0, from 1 to 3, or estimate"),
            (self.link in LINK_POWERS, "link must be log, identity, sqrt or inverse"),
        )


@dataclass(frozen=True)
class BarnettZehnwirth(Terms):
    """The settings of the Barnett-Zehnwirth model."""

    not_positive: Literal["refuse", "omit"] = "refuse"
    """What to do with an incremental amount of zero or less, which has no logarithm. `refuse` gives no estimate. `omit`
    leaves it out, which overstates the reserve."""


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


@dataclass(frozen=True, eq=False)
class GlmFit:
    """One segment's `regression`, of increments in multiples of `unit`. `power` has an estimate's interval after it."""

    cells: _Cells
    model: LinkedModel
    regression: Regression
    unit: float
    level: float
    power: Array

    def on(self, cells: Mask) -> LinkedModel:
        return replace(self.model, matrix=self.cells.matrix[cells], offset=self.cells.offset[cells] - self.level)

    def projection(self) -> Projection:
        fit, ahead, power, link = self.regression, self.cells.ahead, self.model.power, self.model.link
        future, mean, slope = self.on(ahead), *np.zeros((2, *ahead.shape))
        mean[ahead], slope[ahead] = future.means(fit.parameters), future.slopes(fit.parameters)
        refuse_where(np.isnan(mean).any(), MethodCode.LINK_GIVES_NO_MEAN)
        with np.errstate(over="ignore", invalid="ignore"):
            mean, scale = self.unit * mean, fit.scale * self.unit ** (2 - power)
            process = scale * np.where(ahead, mean**power, 0.0).sum(axis=-1)
            estimation = delta_variances(self.unit * (slope[..., None] * self.cells.matrix).sum(axis=1), fit)
        size = (self.unit / np.exp(self.level)) ** link
        level = 0.0 if link else np.log(self.unit) * (np.arange(len(fit.parameters)) == 0)
        in_units = replace(
            fit, parameters=size * fit.parameters + level, covariance=size**2 * fit.covariance, scale=scale
        )
        return replace(self.cells.projection(in_units, mean.sum(axis=-1), process, *estimation), power=self.power)


def _fit_glm(increments: Array, cells: _Cells, settings: Glm) -> GlmFit:
    unit, link = float(np.abs(increments[cells.seen]).mean()), LINK_POWERS[settings.link]
    if not unit:
        raise NotApplicable(MethodCode.NO_INCREMENTS())
    level = float(cells.offset[cells.seen].mean()) if link else 0.0
    values, matrix, offset = increments[cells.seen] / unit, cells.matrix[cells.seen], cells.offset[cells.seen] - level

    def regression(power: float) -> Regression:
        if link:
            return LinkedModel(matrix, offset, link, power).regression(values)
        start = least_squares(matrix, np.log(np.maximum(values, 0.01)) - offset).parameters
        return quasi_likelihood(values, lambda beta: Prediction(matrix @ beta + offset, matrix), start, power)

    if isinstance(settings.power, str):
        power = profile_power(values, lambda p: LinkedModel(matrix, offset, link, p).means(regression(p).parameters))
    else:
        power = np.array([settings.power], dtype=np.float64)
    chosen = float(power[0])
    return GlmFit(cells, LinkedModel(matrix, offset, link, chosen), regression(chosen), unit, level, power)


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
    """A Tweedie GLM, and its analytic prediction error (England and Verrall, 2002).

    With the default terms, power and link it gives the volume-weighted chain ladder.
    """
    return glm_fits(triangle, pattern, settings, volume)[0]


def glm_fits(
    triangle: Triangle, pattern: Pattern, settings: Glm, volume: Array | None
) -> tuple[Estimate, dict[MemberIndex, GlmFit]]:
    """The estimate, and each member's fit."""
    calendar, increments = triangle.calendar, usable_increments(triangle, pattern.settings)
    per = np.ones_like(triangle.latest) if volume is None else volume
    model, live, power = design(calendar, settings), _live(increments, calendar, settings, per), settings.power
    if isinstance(power, str):
        refuse_where(((increments < 0) & live).any(axis=-1), MethodCode.POWER_NOT_ESTIMABLE, calendar.origins)
    elif power > 1:
        bad = increments <= 0 if power >= 2 else increments < 0
        code = MethodCode.POWER_NEEDS_POSITIVE if power >= 2 else MethodCode.POWER_NEEDS_NON_NEGATIVE
        refuse_where((bad & live).any(axis=-1), code, calendar.origins, power=power)
    for term, axis, labels, code in (
        (settings.origin, -1, calendar.origins, MethodCode.ORIGIN_SUM_NOT_POSITIVE),
        (settings.development, -2, calendar.age_labels, MethodCode.AGE_SUM_NOT_POSITIVE),
    ):
        if term == "each" and settings.link == "log":
            falls = (np.nansum(increments, axis=axis) <= 0) & (increments < 0).any(axis=axis)
            refuse_where(falls, code, labels)

    fits = dict[MemberIndex, GlmFit]()

    def fit(at: MemberIndex) -> Projection:
        cells = _cells(~np.isnan(increments[at]), live[at], calendar, model, per[at])
        fits[at] = _fit_glm(increments[at], cells, settings)
        return fits[at].projection()

    to_power = "an estimated power" if isinstance(power, str) else f"the power {power:g}"
    note = (
        f"The model has the {settings.link} link. {_BASES} The variance of a cell is the scale times its mean raised "
        f"to {to_power}."
    )
    fitted = FittedModel("GLM", model.names, each_member(triangle.batch_shape, fit), note)
    estimate = _estimate(triangle, pattern, live, fitted, "The sum of the fitted means, up to the last age.")
    if isinstance(power, str):
        at_edge = np.isin(np.asarray(fitted.projection.power)[..., 0], POWERS[[0, -1]])
        edge = Caution(at_edge, MethodCode.POWER_AT_EDGE, figures={"low": POWERS[0], "high": POWERS[-1]})
        estimate = replace(estimate, cautions=(*estimate.cautions, edge))
    if settings.link != "log":
        with np.errstate(invalid="ignore"):
            plain = np.nansum(estimate.latest * (pattern.origin_to_ultimate - 1), axis=-1)
        far = np.asarray(np.abs(estimate.total_reserve - plain) > FAR * np.abs(plain))
        caution = Caution(far, MethodCode.LINK_FAR_FROM_CHAIN_LADDER, figures={"share": FAR})
        estimate = replace(estimate, cautions=(*estimate.cautions, caution))
    return estimate, fits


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

    note = f"Parameters are on the log scale. {_BASES} The scale is the variance of a cell's log."
    fitted = FittedModel("Barnett-Zehnwirth", model.names, each_member(triangle.batch_shape, fit), note)
    estimate = _estimate(triangle, pattern, live, fitted, "The sum of the lognormal means, up to the last age.")
    skewed = fitted.projection.scale > 2 * np.log(WIDE_SKEW)
    cautions = (
        Caution(no_log, MethodCode.INCREMENTS_OMITTED, calendar.origins),
        Caution(skewed, MethodCode.LOGS_VARY_WIDELY, figures={"times": WIDE_SKEW}),
    )
    return replace(estimate, cautions=estimate.cautions + cautions)
