"""Development beyond the triangle's last age."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask, divide
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.development.curves import CURVES, FittedLine
from reserving_core.refusal import Caution, NotApplicable, check_settings, refuse_where
from reserving_core.triangle import Triangle

TailMethod = Literal["given", "bondy", "exponential", "inverse_power", "weibull", "carried"]
POOR_FIT = 0.8
"""A curve that explains less than this share of the variance is flagged."""


@dataclass(frozen=True)
class Tail:
    """A tail factor, or the rule that gives it. The default is a factor of 1, which is no tail."""

    method: TailMethod = "given"
    """`given` uses `factor`. `bondy` extends the last factor. `carried` is the oldest origin's carried ultimate divided
    by its latest amount. The others are curves, fitted to the selected factors that are above 1."""
    factor: float | None = None
    """The tail factor, for the method `given`. A 5% tail is 1.05. By default, 1."""
    fit_from: int | None = None
    """The starting age, in months, of the first factor to which a curve is fitted. By default, the first age."""
    fit_to: int | None = None
    """The starting age, in months, of the last factor to which a curve is fitted. By default, that of the last
    factor."""
    years: int | None = None
    """The number of years past the last age for which a curve is extended. By default, 100."""
    decay: float | None = None
    """For `bondy`, the tail is the last factor raised to the power `decay / (1 - decay)`. By default, 0.5."""
    standard_error: float | None = None
    """The standard error of the tail factor, for the range methods. By default, it is extrapolated."""
    reason: str = ""
    from_age: int | None = None
    """The age in months from which a given `factor` runs to ultimate. By default, the triangle's last age. Give it so
    that the factor keeps its meaning at another valuation."""

    def __post_init__(self) -> None:
        curve_settings = (self.fit_from, self.fit_to, self.years)
        check_settings(
            (self.method in (*CURVES, "given", "bondy", "carried"), f"there is no tail method {self.method}"),
            (self.factor is None or 0.5 <= self.factor <= 50, "factor must be from 0.5 to 50. Write a 5% tail as 1.05"),
            (self.factor is None or self.method == "given", f"factor cannot be given with method {self.method}"),
            (
                self.from_age is None or self.factor is not None,
                "from_age applies only to a given factor. Any other tail starts from the triangle's last age",
            ),
            (self.decay is None or self.method == "bondy", "decay applies only to the method bondy"),
            (self.decay is None or 0 < self.decay < 1, "decay must lie between 0 and 1"),
            ((self.standard_error or 0) >= 0, "standard_error cannot be negative"),
            (self.years is None or 0 < self.years <= 200, "years must be from 1 to 200"),
            (
                self.method in CURVES or curve_settings == (None,) * 3,
                "fit_from, fit_to and years apply only to a fitted curve",
            ),
        )

    @property
    def horizon(self) -> int:
        """Years of development that a curve adds."""
        return self.years or 100

    @property
    def present(self) -> bool:
        """Whether anything may happen after the last age."""
        return self.method != "given" or self.factor not in (None, 1) or bool(self.standard_error)

    def start(self, calendar: Calendar) -> int:
        first, last = calendar.ages[0], calendar.ages[-1]
        if self.from_age is not None and not first <= self.from_age <= last:
            raise NotApplicable(MethodCode.TAIL_OUTSIDE_AGES(age=self.from_age, first=first, last=last))
        return self.from_age or last

    def describe(self) -> str:
        if self.method == "given":
            return "No tail" if self.factor in (None, 1) else "Tail factor given"
        if self.method == "bondy":
            return f"Bondy tail with decay {self.decay or 0.5:g}"
        if self.method == "carried":
            return "Tail from the oldest origin's carried reserve"
        return f"{self.method.replace('_', ' ').capitalize()} tail, run on for {self.horizon} years"


@dataclass(frozen=True, eq=False)
class FittedTail:
    """The tail `factor`, shape (...). A curve also has its `line`, and by step the points `used` and `fitted`."""

    factor: Array
    line: FittedLine | None = None
    used: Mask | None = None
    fitted: Array | None = None
    cautions: tuple[Caution, ...] = ()


def fit_tail(triangle: Triangle, factors: Array, settings: Tail, carried_ultimate: Array | None = None) -> FittedTail:
    """The tail after `factors`. Only the method `carried` reads `carried_ultimate`, by origin."""
    if settings.method == "given":
        return FittedTail(np.full(triangle.batch_shape, settings.factor or 1.0, dtype=np.float64))
    if settings.method == "carried":
        return _carried_tail(triangle, carried_ultimate)
    if not triangle.calendar.steps:
        raise NotApplicable(MethodCode.TAIL_NEEDS_FACTORS())
    if settings.method == "bondy":
        last, decay = factors[..., -1], settings.decay or 0.5
        refuse_where(~(np.isfinite(last) & (last > 0)), MethodCode.BONDY_FACTOR_NOT_POSITIVE)
        return FittedTail(np.asarray(last ** (decay / (1 - decay))))
    return _curve_tail(triangle.calendar, factors, settings)


def _carried_tail(triangle: Triangle, carried_ultimate: Array | None) -> FittedTail:
    """The oldest origin's carried ultimate over its latest amount (Horowitz, 2019)."""
    if carried_ultimate is None:
        raise NotApplicable(MethodCode.CARRIED_TAIL_NEEDS_RESERVE())
    oldest, booked = triangle.calendar.origins[0], carried_ultimate[..., 0]
    refuse_where(np.isnan(booked), MethodCode.CARRIED_TAIL_AMOUNT_MISSING, origin=oldest)
    factor = divide(booked, triangle.latest[..., 0])
    refuse_where(~(factor > 0), MethodCode.CARRIED_TAIL_NOT_POSITIVE, measure=triangle.measure, origin=oldest)
    return FittedTail(factor)


def _curve_tail(calendar: Calendar, factors: Array, settings: Tail) -> FittedTail:
    curve, figures = CURVES[settings.method], {"curve": settings.method}
    ages, step = np.array(calendar.ages[:-1]), calendar.development_months
    window = (ages >= (settings.fit_from or 0)) & (ages <= (settings.fit_to or np.inf))
    used = window & np.isfinite(factors) & (factors > 1)
    refuse_where(used.sum(axis=-1) < 2, MethodCode.TAIL_TOO_FEW_FACTORS, **figures)
    line = curve.fit(ages / step, factors, used)
    refuse_where(line.slope >= 0, MethodCode.TAIL_FACTORS_NOT_FALLING, **figures)
    beyond = calendar.ages[-1] / step + np.arange(settings.horizon * 12 // step, dtype=np.float64)
    with np.errstate(over="ignore"):
        factor = np.asarray(curve.factors(line, beyond).prod(axis=-1))
    refuse_where(~np.isfinite(factor), MethodCode.TAIL_NOT_FINITE, **figures)
    later_half = np.where(np.isfinite(factors), factors, 1.0)[..., len(ages) // 2 :].prod(axis=-1)
    unbounded = (line.slope >= -1) & (settings.method == "inverse_power")
    cautions = (
        Caution(used.sum(axis=-1) == 2, MethodCode.TAIL_ON_TWO_FACTORS, figures=figures),
        Caution(
            line.r_squared < POOR_FIT,
            MethodCode.TAIL_FITS_POORLY,
            figures={**figures, "least": POOR_FIT},
        ),
        Caution(unbounded, MethodCode.TAIL_DIVERGES, figures=figures),
        Caution(factor > np.maximum(later_half, 1.005), MethodCode.TAIL_IMPLAUSIBLE, figures=figures),
        Caution(window & ~used, MethodCode.TAIL_IGNORES_FACTORS, calendar.steps, figures),
    )
    return FittedTail(factor, line, used, curve.factors(line, ages / step), cautions)
