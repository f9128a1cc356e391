"""An explicit rate of future inflation, in place of the past rate that a method carries forward."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from reserving_core.arrays import Array, append, divide
from reserving_core.calendar import Calendar, month_number
from reserving_core.development.pattern import Pattern
from reserving_core.distribution import Distribution
from reserving_core.estimate import Estimate, Working
from reserving_core.refusal import check_settings


@dataclass(frozen=True)
class Inflation:
    """Replaces the inflation in the history with a different future rate."""

    past: float | None = None
    """The annual rate of inflation that the methods' results already reflect. This is your judgment, and is not
    estimated."""
    future: float | Mapping[int, float] | None = None
    """The annual rate of future inflation. Give one rate, or a rate for each calendar year from which it applies.
    Before the first year listed, the rate is `past`."""
    tail_years: float = 1.0
    """The number of years after the triangle's last age at which the tail is assumed to be paid."""
    reason: str = ""

    def __post_init__(self) -> None:
        rates = [*self.future.values()] if isinstance(self.future, Mapping) else [self.future or 0]
        years = self.future if isinstance(self.future, Mapping) else ()
        check_settings(
            (
                (self.past is None) == (self.future is None),
                "inflation needs both past and future, because the adjustment is for the difference between them",
            ),
            (
                all(-0.5 < r < 1 for r in (*rates, self.past or 0)),
                "each rate of inflation must be an annual rate between -0.5 and 1. Write 3% as 0.03",
            ),
            (
                bool(rates) and all(1900 <= year < 2200 for year in years),
                "future must be one rate, or rates by calendar year, as in {2025: 0.04}",
            ),
            (0 <= self.tail_years <= 50, "tail_years must be from 0 to 50"),
        )

    def excess(self, calendar: Calendar, months: Array) -> Array:
        """Future prices over those that the past rate would give, `months` after the valuation."""
        count, past = int(months.max()) + 1, self.past or 0.0
        years = (month_number(calendar.valuation) + 1 + np.arange(count)) // 12
        rates = np.full(count, past)
        starts = self.future if isinstance(self.future, Mapping) else {0: self.future or 0.0}
        for year, rate in sorted(starts.items()):
            rates[years >= year] = rate
        index = np.cumsum(np.append(0.0, np.log1p(rates) - np.log1p(past))) / 12
        return np.asarray(np.exp(np.interp(months, np.arange(count + 1), index)))


@dataclass(frozen=True, eq=False)
class AffineDistribution:
    """`shift` + `scale` x another distribution."""

    inner: Distribution
    scale: Array
    shift: Array

    @property
    def mean(self) -> Array:
        return np.asarray(self.shift + self.scale * self.inner.mean)

    @property
    def standard_deviation(self) -> Array:
        return np.asarray(self.scale * self.inner.standard_deviation)

    def quantile(self, levels: ArrayLike) -> Array:
        return self.shift[..., None] + self.scale[..., None] * self.inner.quantile(levels)

    def cdf(self, reserve: ArrayLike) -> Array:
        return self.inner.cdf((np.asarray(reserve, dtype=np.float64) - self.shift) / self.scale)


def excess_by_step(calendar: Calendar, settings: Inflation) -> Array:
    """The excess inflation up to the middle of each step, with the tail last. Shape (origins, ages)."""
    ends = calendar.valued - month_number(calendar.valuation)
    last = np.maximum(ends[:, -1], 0) + 12 * settings.tail_years
    return settings.excess(calendar, append(np.maximum(ends[:, 1:] - calendar.development_months / 2, 0), last))


def inflation_factors(pattern: Pattern, settings: Inflation) -> Array:
    """By origin: the excess inflation of each future step, weighted by the paid pattern."""
    calendar, excess = pattern.calendar, excess_by_step(pattern.calendar, settings)
    shares = np.diff(append(divide(1.0, pattern.to_ultimate), 1.0), axis=-1)[..., None, :]
    # The pattern serves for timing alone, and a step of net recoveries has no payments to time.
    weights = np.where(calendar.ahead & (shares > 0), shares, 0.0)
    total = weights.sum(axis=-1)
    return np.where(total > 0, divide((weights * excess).sum(axis=-1), total), excess[:, -1])


def _before(working: Working, factors: Array) -> Working:
    """A method's own column, with its result marked as before inflation."""
    if working.key in ("process", "estimation"):
        return replace(working, values=working.values * factors)
    formula, note = (re.sub(r"\{(ultimate|unpaid)\}", r"{own_\1}", text) for text in (working.formula, working.note))
    if working.key in ("ultimate", "unpaid"):
        working = replace(working, key=f"own_{working.key}", title=f"{working.title}, at past inflation")
    return replace(working, formula=formula, note=note)


def inflate(estimate: Estimate, paid: Array, pattern: Pattern, settings: Inflation) -> Estimate:
    """Ultimate = paid + the method's unpaid x the inflation factor. `pattern` is the paid pattern."""
    unpaid = estimate.ultimate - paid
    pattern.require(unpaid != 0, finite=False)
    factors = inflation_factors(pattern, settings)
    load, size = unpaid * (factors - 1), np.abs(unpaid)
    scale = divide((size * factors).sum(axis=-1), size.sum(axis=-1), 1.0)
    how = "The effect on unpaid losses of future inflation in place of past inflation, up to their expected payment."
    workings = (
        *(_before(each, factors) for each in estimate.workings),
        Working("inflation", "Change in inflation", load, note=how),
        Working("ultimate", "Ultimate", estimate.ultimate + load, formula="{own_ultimate} + {inflation}"),
    )
    error, total, inner = estimate.standard_error, estimate.total_standard_error, estimate.distribution
    return replace(
        estimate,
        ultimate=estimate.ultimate + load,
        workings=workings,
        one_year_standard_error=None,
        total_one_year_standard_error=None,
        standard_error=None if error is None else error * factors,
        total_standard_error=None if total is None else np.asarray(total * scale),
        distribution=inner
        and AffineDistribution(inner, scale, np.asarray(load.sum(axis=-1) + (1 - scale) * inner.mean)),
    )
