"""Distributions for a regression's cells (Venter, 2007 and 2008): four with variance k mu^p, and the Weibull."""

from functools import cache
from typing import Literal, get_args

import numpy as np

from reserving_core.arrays import Array

Family = Literal["normal", "gamma", "lognormal", "zmcsp", "weibull"]
FAMILIES: tuple[Family, ...] = get_args(Family)
TITLES: dict[Family, str] = {
    "normal": "Normal-p",
    "gamma": "Gamma-p",
    "lognormal": "Lognormal-p",
    "zmcsp": "ZMCSP-p",
    "weibull": "Weibull",
}
Loss = tuple[Array, Array, Array]
"""Each cell's negative log-likelihood, and its derivatives in the logs of the two parameters."""


def _normal(y: Array, mean: Array, variance: Array) -> Loss:
    score = (y - mean) ** 2 / variance
    return (np.log(2 * np.pi * variance) + score) / 2, (mean - y) * mean / variance, (1 - score) / 2


def _gamma(y: Array, mean: Array, variance: Array) -> Loss:
    from scipy.special import digamma, gammaln

    shape, scaled = mean**2 / variance, y * mean / variance
    by_shape, by_rate = shape * (digamma(shape) - np.log(scaled)), scaled - shape
    return gammaln(shape) - shape * np.log(scaled) + scaled + np.log(y), 2 * by_shape + by_rate, -by_shape - by_rate


def _lognormal(y: Array, mean: Array, variance: Array) -> Loss:
    spread = np.log1p(variance / mean**2)
    error = np.log(y / mean) + spread / 2
    by_spread = (1 + error - error**2 / spread) / (2 * spread) * variance / (variance + mean**2)
    return np.log(y) + (np.log(2 * np.pi * spread) + error**2 / spread) / 2, -error / spread - 2 * by_spread, by_spread


@cache
def _quadrature() -> tuple[Array, Array]:
    """Nodes t and weights for the integral of f(t) / (t (pi^2 + ln^2 t)), by the trapezium rule in asinh(ln t / pi)."""
    places = np.arange(-30, 2, 0.04)
    return np.exp(np.pi * np.sinh(places)), 0.04 / (np.pi * np.cosh(places))


def _zero_loss(count: Array) -> tuple[Array, Array]:
    """-ln of ZMCSP's mass at zero, and its derivative in ln lambda.

    By Ramanujan's integral the mass is exp(-lambda) times the integral of exp(-lambda t) / (t (pi^2 + ln^2 t)).
    """
    nodes, weights = _quadrature()
    terms = np.exp(-count[..., None] * nodes) * weights
    return count - np.log(terms.sum(axis=-1)), count * (1 + terms @ nodes / terms.sum(axis=-1))


def zero_mass(count: Array) -> Array:
    """The probability that the continuous scaled Poisson with lambda = `count` leaves at zero."""
    return np.exp(-_zero_loss(count)[0])


def _zmcsp(y: Array, mean: Array, variance: Array) -> Loss:
    from scipy.special import digamma, gammaln

    count, units = mean**2 / variance, y * mean / variance
    loss = count - units * np.log(count) + np.log(variance / mean) + gammaln(1 + units)
    by_count, by_unit = count - units, 1 + units * (np.log(count) - digamma(1 + units))
    if (zero := y == 0).any():
        loss[..., zero], by_count[..., zero] = _zero_loss(count[..., zero])
        by_unit[..., zero] = 0
    return loss, 2 * by_count - by_unit, by_unit - by_count


def _weibull(y: Array, scale: Array, shape: Array) -> Loss:
    logs = shape * np.log(y / scale)
    ratio = np.exp(logs)
    return np.log(y / shape) - logs + ratio, shape * (1 - ratio), logs * (ratio - 1) - 1


def cell_losses(family: Family, y: Array, centre: Array, spread: Array) -> Loss:
    """`centre` and `spread` are the mean and variance, or the Weibull's scale and shape."""
    losses = {"normal": _normal, "gamma": _gamma, "lognormal": _lognormal, "zmcsp": _zmcsp, "weibull": _weibull}
    return losses[family](y, centre, spread)


def _continuous_poisson(count: Array, rng: np.random.Generator) -> Array:
    """Exact, by rejection: between n and n + 1 the density is under 1.13 times the sum of those Poisson masses."""
    from scipy.special import gammaln

    draws, chance = np.zeros(len(count)), rng.random(len(count))
    # The mass at zero is below exp(-lambda), which spares most draws the integral.
    zero = chance < np.exp(-count)
    for block in np.array_split(np.flatnonzero(zero), len(count) // 2000 + 1):
        zero[block] = chance[block] < zero_mass(count[block])
    waiting = np.flatnonzero(~zero)
    while len(waiting):
        rate = count[waiting]
        trial = rng.poisson(rate) + rng.uniform(-1, 1, len(rate))
        whole, part = np.divmod(np.abs(trial), 1)
        height = np.exp(part * np.log(rate) + gammaln(1 + whole) - gammaln(1 + whole + part))
        taken = (trial > 0) & (rng.random(len(rate)) * 1.13 * (1 + rate / (whole + 1)) < height)
        draws[waiting[taken]], waiting = trial[taken], waiting[~taken]
    return draws


def draw_cells(family: Family, centre: Array, spread: Array, rng: np.random.Generator) -> Array:
    """One draw for each positive `centre`. Both arrays have shape (draws,)."""
    if family == "weibull":
        return np.asarray(centre * rng.standard_exponential(len(centre)) ** (1 / spread))
    if family == "normal":
        return np.asarray(centre + np.sqrt(spread) * rng.standard_normal(len(centre)))
    # Beyond these limits the cell is as good as certain, and the generators overflow.
    count = np.clip(np.nan_to_num(centre / spread * centre, nan=1.0), 1e-12, 1e12)
    if family == "lognormal":
        variance = np.log1p(1 / count)
        return np.asarray(centre * np.exp(np.sqrt(variance) * rng.standard_normal(len(centre)) - variance / 2))
    return centre / count * (rng.standard_gamma(count) if family == "gamma" else _continuous_poisson(count, rng))
