"""Average factors, replaced over a span of ages by a curve that is fitted to them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.development.curves import CURVES, FittedLine
from reserving_core.development.tails import POOR_FIT
from reserving_core.refusal import Caution, NotApplicable, check_settings, refuse_where

FEWEST_FACTORS = 3
"""A curve passes through two factors, and so would smooth nothing."""


@dataclass(frozen=True)
class Smoothing:
    """A curve that replaces the average factors over a range of ages."""

    curve: Literal["exponential", "inverse_power", "weibull"]
    """The curve, which is fitted to the average factors that are above 1."""
    from_age: int
    """The age in months from which the factors are replaced."""
    to_age: int | None = None
    """The age in months up to which the factors are replaced. By default, the triangle's last age."""
    fit_from: int | None = None
    """An earlier age, from which the averages are included in the fit without being replaced. By default,
    `from_age`."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            (self.curve in CURVES, "curve must be exponential, inverse_power or weibull"),
            (self.from_age > 0, "from_age must be an age in months, above 0"),
            (self.to_age is None or self.to_age > self.from_age, "to_age must be later than from_age"),
            (self.fit_from is None or 0 < self.fit_from <= self.from_age, "fit_from must be from 1 to from_age"),
        )

    def replaced(self, calendar: Calendar) -> Mask:
        """The steps that take the curve's factor."""
        return self._steps_from(self.from_age, calendar)

    def window(self, calendar: Calendar) -> Mask:
        """The steps to which the curve may be fitted."""
        return self._steps_from(self.fit_from or self.from_age, calendar)

    def require_steps(self, calendar: Calendar) -> None:
        calendar.require_steps()
        if not self.replaced(calendar).any():
            first, last = calendar.steps[0], calendar.steps[-1]
            raise NotApplicable(MethodCode.SMOOTHING_COVERS_NO_STEP(age=self.from_age, first=first, last=last))

    def describe(self) -> str:
        span = f"from {self.from_age} to {self.to_age} months" if self.to_age else f"from {self.from_age} months on"
        fit = f", fitted from {self.fit_from} months" if self.fit_from else ""
        return f"{self.curve.replace('_', ' ').capitalize()} curve {span}{fit}"

    def _steps_from(self, age: int, calendar: Calendar) -> Mask:
        ages = np.array(calendar.ages)
        return np.asarray((ages[:-1] >= age) & (ages[1:] <= (self.to_age or np.inf)))


@dataclass(frozen=True, eq=False)
class SmoothedFactors:
    """`factors` are the curve's at the steps `replaced`, and NaN elsewhere. `used` are the averages in the fit."""

    factors: Array
    replaced: Mask
    used: Mask
    line: FittedLine
    cautions: tuple[Caution, ...]


def smooth(averages: Array, calendar: Calendar, settings: Smoothing, measure: str) -> SmoothedFactors:
    """Fit the curve as a tail's is fitted: by least squares, on the scale that makes it a straight line.

    >>> fit = smooth(np.array([1.8, 1.1, 1.2]), Calendar.annual(2020, 4), Smoothing("exponential", 12), "paid")
    >>> fit.factors.round(3).tolist()
    [1.504, 1.252, 1.126]
    """
    settings.require_steps(calendar)
    curve, figures = CURVES[settings.curve], {"curve": settings.curve, "measure": measure}
    periods, window = np.array(calendar.ages[:-1]) / calendar.development_months, settings.window(calendar)
    known = window & np.isfinite(averages)
    used = known & (averages > 1)
    too_few = used.sum(axis=-1) < FEWEST_FACTORS
    refuse_where(too_few, MethodCode.SMOOTHING_TOO_FEW_FACTORS, fewest=FEWEST_FACTORS, **figures)
    line = curve.fit(periods, averages, used)
    refuse_where(line.slope >= 0, MethodCode.SMOOTHING_FACTORS_NOT_FALLING, **figures)
    cautions = (
        Caution(line.r_squared < POOR_FIT, MethodCode.SMOOTHING_FITS_POORLY, figures={**figures, "least": POOR_FIT}),
        Caution(known & ~used, MethodCode.SMOOTHING_IGNORES_FACTORS, calendar.steps, figures),
    )
    replaced = settings.replaced(calendar)
    return SmoothedFactors(np.where(replaced, curve.factors(line, periods), np.nan), replaced, used, line, cautions)
