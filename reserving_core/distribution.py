"""Distributions of a segment's total reserve."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from reserving_core.arrays import Array, Indices, divide


class Distribution(Protocol):
    """The total reserve of each member of a batch."""

    @property
    def mean(self) -> Array: ...

    @property
    def standard_deviation(self) -> Array: ...

    def quantile(self, levels: ArrayLike) -> Array:
        """The reserve at each level, 0 to 1. Shape (..., levels)."""

    def cdf(self, reserve: ArrayLike) -> Array:
        """The level at which each member's `reserve` falls. An exact tie counts half."""


@dataclass(frozen=True, eq=False)
class Lognormal:
    """Reserve + `base` is lognormal, with the reserve's given mean and standard deviation."""

    mean: Array
    standard_deviation: Array
    base: Array

    @property
    def _sigma(self) -> Array:
        return np.sqrt(np.log1p(divide(self.standard_deviation, self.mean + self.base, 0.0) ** 2))

    def quantile(self, levels: ArrayLike) -> Array:
        from scipy.special import ndtri

        sigma = self._sigma[..., None]
        growth = np.exp(sigma * ndtri(np.asarray(levels, dtype=np.float64)) - sigma**2 / 2)
        return np.asarray((self.mean + self.base)[..., None] * growth - self.base[..., None])

    def cdf(self, reserve: ArrayLike) -> Array:
        from scipy.special import ndtr

        outcome, sigma = np.asarray(reserve, dtype=np.float64), self._sigma
        with np.errstate(divide="ignore", invalid="ignore"):
            score = np.log(np.maximum(outcome + self.base, 0) / (self.mean + self.base)) / sigma + sigma / 2
        return np.where(sigma > 0, ndtr(score), (1 + np.sign(outcome - self.mean)) / 2)


@dataclass(frozen=True, eq=False)
class Simulated:
    """Draws of the total reserve, shape (..., draws).

    `cash_flows` splits each draw by future development period, shape (..., periods, draws), and adds up to it.
    `negative_share` is the share of draws that met the method's rule for negative values.
    """

    draws: Array
    cash_flows: Array | None = None
    negative_share: Array | None = None

    @property
    def simulation_error(self) -> Array:
        """The standard error of the mean."""
        return np.asarray(self.standard_deviation / np.sqrt(self.draws.shape[-1]))

    def quantile_error(self, level: float) -> Array:
        """The standard error of a quantile, from the quantiles one binomial standard deviation either side."""
        width = np.sqrt(level * (1 - level) / self.draws.shape[-1])
        return np.asarray(np.diff(self.quantile(np.clip([level - width, level + width], 0, 1)))[..., 0] / 2)

    def reordered(self, order: Indices) -> "Simulated":
        return Simulated(self.draws[..., order], None if self.cash_flows is None else self.cash_flows[..., order])

    @property
    def mean(self) -> Array:
        return np.asarray(self.draws.mean(axis=-1))

    @property
    def standard_deviation(self) -> Array:
        return np.asarray(self.draws.std(axis=-1, ddof=1))

    def quantile(self, levels: ArrayLike) -> Array:
        ordered = np.sort(self.draws, axis=-1)
        last = ordered.shape[-1] - 1
        # np.quantile partitions once a level, and a copula asks for thousands of levels.
        place = np.asarray(levels, dtype=np.float64) * last
        below = np.minimum(place.astype(int), last - 1)
        return np.asarray(ordered[..., below] + (place - below) * (ordered[..., below + 1] - ordered[..., below]))

    def cdf(self, reserve: ArrayLike) -> Array:
        outcome = np.asarray(reserve, dtype=np.float64)[..., None]
        return np.asarray(((self.draws < outcome).mean(axis=-1) + (self.draws <= outcome).mean(axis=-1)) / 2)
