"""Gluck's model of systematic risk, as Venter (2008) presents it: an overlay on simulated yearly payments."""

from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.development.emergence import Emergence
from reserving_core.refusal import check_settings
from reserving_core.stochastic.simulation import Simulation


@dataclass(frozen=True)
class Systematic:
    """Risks that all segments and origins share. Each is annual."""

    shock_mean: float = 1.0
    """The mean of a lognormal factor that multiplies one year's payments."""
    shock_deviation: float = 0.0
    """The standard deviation of the factor that multiplies one year's payments."""
    trend_error: float = 0.0
    """The standard deviation of an annual trend factor, with a mean of 1, that is drawn once and then compounds."""
    trend_noise: float = 0.0
    """The standard deviation of the random changes in the logarithm of the trend."""
    persistence: float = 0.0
    """The autocorrelation of those changes from one year to the next, from 0 to 1."""
    speed_deviation: float = 0.0
    """The standard deviation of an annual factor on the ages at which payments are made. It can make a year's payments
    negative, and the report says how often it does."""
    reason: str = ""

    def __post_init__(self) -> None:
        deviations = ("shock_deviation", "trend_error", "trend_noise", "speed_deviation")
        check_settings(
            (self.shock_mean >= 1, "shock_mean must be at least 1"),
            (0 <= self.persistence <= 1, "persistence must be from 0 to 1"),
            *(
                (0 <= getattr(self, key) <= 0.5, f"{key} must be a standard deviation from 0 to 0.5, such as 0.02")
                for key in deviations
            ),
        )


@dataclass(frozen=True, eq=False)
class Scenarios:
    """`levels` is B x D^h x E, shape (years, draws). `speeds` is C, with a first row of ones for the valuation."""

    levels: Array
    speeds: Array


def draw_scenarios(settings: Systematic, years: int, simulation: Simulation) -> Scenarios:
    def normals(name: str, rows: int) -> Array:
        return simulation.generator("systematic", name).standard_normal((rows, simulation.draws))

    def lognormal(name: str, rows: int, mean: float, deviation: float) -> Array:
        sigma = np.sqrt(np.log1p((deviation / mean) ** 2))
        return np.asarray(mean * np.exp(sigma * normals(name, rows) - sigma**2 / 2))

    trend = settings.trend_noise * normals("noise", years)
    for year in range(1, years):
        trend[year] += settings.persistence * trend[year - 1]
    levels = lognormal("shock", years, settings.shock_mean, settings.shock_deviation) * np.exp(trend.cumsum(axis=0))
    levels *= lognormal("trend", 1, 1, settings.trend_error) ** np.arange(1, years + 1)[:, None]
    return Scenarios(
        levels, np.vstack([np.ones(simulation.draws), lognormal("speed", years, 1, settings.speed_deviation)])
    )


def overlay(flows: Array, scenarios: Scenarios, paid: Emergence, ages: Array, reserves: Array) -> tuple[Array, float]:
    """One segment's yearly `flows` with the overlay, and the share of draws in which a year's factor is negative.

    Speed acts on each origin by its age, and a year's factor is their mean, weighted by expected payment.
    """
    years = len(flows)
    sizes = divide(np.abs(reserves), 1 - paid.at(ages), 0.0)
    future = ages[:, None] + 12.0 * np.arange(years + 1)
    expected = np.diff(sizes @ paid.at(future))[:, None]
    drawn = np.zeros((years + 1, flows.shape[1]))
    for size, own in zip(sizes, future, strict=True):
        drawn += size * paid.at(own[:, None] * scenarios.speeds[: years + 1])
    timing = np.where(expected > 1e-9 * expected.sum(), divide(np.diff(drawn, axis=0), expected), 1.0)
    return flows * timing * scenarios.levels[:years], float((timing < 0).any(axis=0).mean())
