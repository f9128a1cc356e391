"""Straight-line fits, and the decay curves that they give for development factors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array, Mask, divide, masked_sum


@dataclass(frozen=True, eq=False)
class FittedLine:
    """A least-squares line for each member of a batch. It is NaN where there were under two points."""

    intercept: Array
    slope: Array
    r_squared: Array

    def at(self, x: Array) -> Array:
        """The line at `x`, shape (..., points)."""
        return self.intercept[..., None] + self.slope[..., None] * x


def fit_line(x: Array, y: Array, used: Mask) -> FittedLine:
    """Regress `y` on `x` along the last axis, where `used` holds."""
    y, count = np.where(used, y, 0.0), used.sum(axis=-1)
    mean_x, mean_y = divide(masked_sum(x, used, -1), count), divide(y.sum(axis=-1), count)
    dx, dy = x - mean_x[..., None], y - mean_y[..., None]
    xx, xy, yy = (masked_sum(product, used, -1) for product in (dx * dx, dx * dy, dy * dy))
    slope = divide(xy, xx)
    return FittedLine(np.asarray(mean_y - slope * mean_x), slope, divide(xy * xy, xx * yy))


@dataclass(frozen=True)
class Curve:
    """A decay curve, as the transforms of age and factor that make it a falling straight line."""

    formula: str
    x: Callable[[Array], Array]
    y: Callable[[Array], Array]
    factor: Callable[[Array], Array]

    def fit(self, periods: Array, factors: Array, used: Mask) -> FittedLine:
        return fit_line(self.x(periods), self.y(np.where(used, factors, 2.0)), used)

    def factors(self, line: FittedLine, periods: Array) -> Array:
        with np.errstate(over="ignore", divide="ignore"):
            return self.factor(line.at(self.x(periods)))


CURVES = {
    "exponential": Curve("ln(f - 1) = a + b t", lambda t: t, lambda f: np.log(f - 1), lambda y: 1 + np.exp(y)),
    "inverse_power": Curve("ln(f - 1) = a + b ln t", np.log, lambda f: np.log(f - 1), lambda y: 1 + np.exp(y)),
    "weibull": Curve(
        "-ln ln(f / (f - 1)) = a + b ln t",
        np.log,
        lambda f: -np.log(np.log(f / (f - 1))),
        lambda y: -1 / np.expm1(-np.exp(-y)),
    ),
}
