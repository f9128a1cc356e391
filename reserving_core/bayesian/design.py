"""The cells that a model fits, and one segment's model laid out as arrays for the sampler."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reserving_core.arrays import Array, Indices, Mask
from reserving_core.bayesian.models import Meyers, MeyersModel
from reserving_core.calendar import Calendar, month_number
from reserving_core.codes import MethodCode
from reserving_core.refusal import refuse_where
from reserving_core.triangle import Triangle


class ModelDesign(NamedTuple):
    """A layer is one triangle. A level is logelr + alpha, and a position is the sampler's unbounded form of the rest:
    the logit of every a, then each gamma over its prior standard deviation, then the logit of (rho + 1) / 2.
    """

    logs: Array  # (layers, ages, origins): ln(amount / premium), and 0 where it is not fitted
    fitted: Array  # (layers, ages, origins): 1 or 0
    reach: Indices  # (ages,): one past the newest origin fitted
    free: Array  # (layers, ages): 0 where beta is held at zero
    steps: Indices  # (ages, origins): how many steps of speed lie between the cell and S = 1
    rate_of: Indices  # (layers, steps): the place in the position of each step's gamma, or -1
    direction: float  # each step multiplies S by 1 + direction x gamma
    gamma_sd: float
    correlated: int  # the layer whose residuals carry, or -1
    nested: bool  # the second layer's mean includes the first's
    level_precision: Array
    level_shift: Array  # the levels' prior precision times their prior mean
    beta_precision: float
    variance_min: float
    variance_span: float
    rho_shape: float
    size: int


def period_months(calendar: Calendar) -> int:
    """The spacing of the diagonals."""
    return min(calendar.origin_months, calendar.development_months)


def periods_back(calendar: Calendar) -> Indices:
    """How many diagonals each cell lies before the latest, shape (origins, ages). Negative in the future."""
    return np.asarray((calendar.valued[calendar.known].max() - calendar.valued) // period_months(calendar))


def window(calendar: Calendar, settings: Meyers) -> Mask:
    """The known cells of the calendar years that are fitted."""
    if settings.latest_years is None:
        return calendar.known
    months_ago = month_number(calendar.valuation) - calendar.valued
    return calendar.known & (months_ago < 12 * settings.latest_years)


def non_positive_cells(triangle: Triangle, settings: Meyers) -> Mask:
    return np.asarray(window(triangle.calendar, settings) & (triangle.values <= 0))


def log_ratios(triangle: Triangle, premium: Array, settings: Meyers) -> Array:
    """ln(amount / premium), shape (..., origins, ages), and NaN in the cells that are not fitted."""
    calendar, name = triangle.calendar, triangle.measure
    low = non_positive_cells(triangle, settings)
    refuse_where(premium <= 0, MethodCode.LOG_OF_ZERO_PREMIUM, calendar.origins)
    refuse_where(~(triangle.values > 0).any(axis=(-2, -1)), MethodCode.NO_POSITIVE_AMOUNT, measure=name)
    if settings.non_positive == "refuse":
        refuse_where(low.any(axis=-1), MethodCode.NON_POSITIVE_CELLS, calendar.origins, measure=name)
    if settings.non_positive == "floor":
        # In large units, such as millions, the floor would turn a zero into one of the biggest cells.
        smaller = ((triangle.values > 0) & (triangle.values < settings.floor)).any(axis=(-2, -1))
        refuse_where(low.any(axis=(-2, -1)) & smaller, MethodCode.FLOOR_ABOVE_AMOUNTS, measure=name)
    amounts = np.where(low, settings.floor if settings.non_positive == "floor" else np.nan, triangle.values)
    logs = np.log(np.where(window(calendar, settings), amounts, np.nan) / premium[..., None])
    _require_support(~np.isnan(logs), calendar, name)
    return np.asarray(logs)


def _require_support(fitted: Mask, calendar: Calendar, name: str) -> None:
    """Refuse where a figure would come from the vague priors, with nothing in the data to hold it."""
    calendar.require_steps()
    ages, ahead = calendar.age_labels, ~calendar.known
    by_origin, by_age = fitted.any(axis=-1), fitted.any(axis=-2)
    refuse_where(ahead.any(axis=-1) & ~by_origin, MethodCode.ORIGIN_WITHOUT_CELLS, calendar.origins, measure=name)
    refuse_where(ahead.any(axis=0) & ~by_age, MethodCode.AGE_WITHOUT_CELLS, ages, measure=name)
    spare = fitted.sum(axis=(-2, -1)) - (by_origin.sum(axis=-1) + by_age.sum(axis=-1) - 1)
    refuse_where(spare < 1, MethodCode.MEYERS_TOO_FEW_CELLS, measure=name)
    linked = fitted[..., -1]
    for _ in calendar.ages:
        linked = np.asarray((fitted & (fitted & linked[..., None]).any(axis=-2, keepdims=True)).any(axis=-1))
    refuse_where(by_origin & ~linked, MethodCode.ORIGIN_NOT_LINKED, calendar.origins, measure=name)


def speed_steps(model: MeyersModel, calendar: Calendar) -> Indices:
    """Shape (ages, origins). Steps count from the oldest origin, or back from the latest diagonal."""
    if model.speed in ("calendar", "varying"):
        return np.ascontiguousarray(periods_back(calendar).T)
    return np.tile(np.arange(calendar.origin_count) * (model.speed == "origin"), (len(calendar.ages), 1))


def _gamma_sd(model: MeyersModel, calendar: Calendar, settings: Meyers) -> float:
    """The prior is for a year. One rate for all periods scales with time, and independent ones with its root."""
    years = (calendar.origin_months if model.speed == "origin" else period_months(calendar)) / 12
    return float(settings.gamma_sd * (np.sqrt(years) if model.speed == "varying" else years))


def _level_prior(origins: int, settings: Meyers) -> tuple[Array, Array]:
    """The first level is logelr, and each of the others is logelr + alpha."""
    contrasts = np.eye(origins)
    contrasts[1:, 0] = -1
    weights = np.array([settings.logelr_sd, *[settings.alpha_sd] * (origins - 1)]) ** -2.0
    return contrasts.T * weights @ contrasts, np.eye(origins)[0] * weights[0] * settings.logelr_mean


def lay_out(model: MeyersModel, logs: Sequence[Array], calendar: Calendar, settings: Meyers) -> ModelDesign:
    """`logs` has one segment's `log_ratios` for each triangle."""
    values = np.ascontiguousarray(np.swapaxes(logs, -1, -2))
    layers, ages, origins = values.shape
    fitted, steps = ~np.isnan(values), speed_steps(model, calendar)
    free = np.ones((layers, ages))
    free[int(model.second == "alongside"), -1] = 0
    count = int(steps[window(calendar, settings).T].max())
    rate_of, size = np.full((layers, count), -1), layers * ages
    for layer in range(layers - model.correlated if count else 0):
        rate_of[layer] = size + np.arange(count) * (model.speed == "varying")
        size = int(rate_of.max()) + 1
    level_precision, level_shift = _level_prior(origins, settings)
    return ModelDesign(
        logs=np.nan_to_num(values),
        fitted=fitted.astype(np.float64),
        reach=(fitted.any(axis=0) * np.arange(1, origins + 1)).max(axis=-1),
        free=free,
        steps=np.clip(steps, 0, count),
        rate_of=rate_of,
        direction=-1.0 if model.speed == "origin" else 1.0,
        gamma_sd=_gamma_sd(model, calendar, settings),
        correlated=layers - 1 if model.correlated else -1,
        nested=model.second == "outstanding",
        level_precision=level_precision,
        level_shift=level_shift,
        beta_precision=float(settings.beta_sd) ** -2,
        variance_min=float(settings.variance_min),
        variance_span=float(settings.variance_max - settings.variance_min),
        rho_shape=float(settings.rho_shape),
        size=size + model.correlated,
    )
