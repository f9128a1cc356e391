"""Risk margins. Each is a set of scenario weights drawn from the total, so the segments' margins add to the total's."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.refusal import check_settings
from reserving_core.stochastic.aggregation import deviation_weights, euler_shares
from reserving_core.valuation.payout import Rates, discount_factors


@dataclass(frozen=True)
class Margins:
    """Each that is set gives one margin: a multiple, a level, the two transforms' lambda, and Esscher's c."""

    standard_deviation: float | None = None
    percentile: float | None = None
    wang: float | None = None
    wang_t: float | None = None
    degrees_of_freedom: float = 5.0
    esscher: float | None = None

    def __post_init__(self) -> None:
        check_settings(
            (self.percentile is None or 0 < self.percentile < 1, "percentile is a level between 0 and 1, such as 0.75"),
            (self.degrees_of_freedom > 1, "degrees_of_freedom must be above 1"),
        )


@dataclass(frozen=True)
class CostOfCapital:
    """Capital is the one-year loss at `level`. Year t's is multiplied by max(`decay`^t, `floor`)."""

    rate: float = 0.06
    level: float = 0.995
    decay: float = 1.0
    floor: float = 0.5

    def __post_init__(self) -> None:
        check_settings(*((0 < value <= 1, f"{key} is a fraction from 0 to 1") for key, value in vars(self).items()))


@dataclass(frozen=True)
class Value:
    """How reserves are valued. `cost_of_capital` needs each segment's one-year view."""

    discount: Rates = 0.0
    margins: Margins = Margins()
    cost_of_capital: CostOfCapital | None = None
    reason: str = ""

    def __post_init__(self) -> None:
        rates = list(self.discount.values()) if isinstance(self.discount, Mapping) else [self.discount]
        check_settings(
            (bool(rates) and all(-0.1 < rate < 0.5 for rate in rates), "discount takes yearly rates: 3% is 0.03")
        )


def wang_weights(total: Array, load: float, degrees_of_freedom: float | None = None) -> Array:
    """S*(x) = Phi(Phi^-1(S(x)) + load) (Wang, 2000), or with Student's t as the outer function (Wang, 2004)."""
    from scipy.special import ndtr, ndtri, stdtr

    scores = ndtri(np.arange(len(total), -1, -1) / len(total)) + load
    survival = ndtr(scores) if degrees_of_freedom is None else stdtr(degrees_of_freedom, scores)
    return np.asarray(-np.diff(survival)[np.argsort(np.argsort(total))])


def esscher_weights(total: Array, load: float) -> Array:
    """In proportion to exp(load x outcome / mean)."""
    exponents = load * divide(total, np.abs(total.mean()), 0.0)
    weights = np.exp(exponents - exponents.max())
    return np.asarray(weights / weights.sum())


def percentile_weights(total: Array, level: float) -> Array:
    """The scenarios within a percentile of `level`, tilted so that their mean is exactly that quantile."""
    near = np.abs(np.argsort(np.argsort(total)) / (len(total) - 1) - level) <= max(0.01, 2 / len(total))
    centre = total[near].mean()
    gaps = (total - centre) * near
    return np.asarray(near / near.sum() + (np.quantile(total, level) - centre) * divide(gaps, (gaps**2).sum(), 0.0))


def margins(draws: Array, settings: Margins) -> dict[str, Array]:
    """By title, each segment's margin over its mean. `draws` is (segments, scenarios)."""
    total, weights = draws.sum(axis=0), dict[str, Array]()
    if (multiple := settings.standard_deviation) is not None:
        weights[f"{multiple:g} standard deviations"] = deviation_weights(total, multiple)
    if settings.percentile is not None:
        weights[f"Percentile {100 * settings.percentile:g}"] = percentile_weights(total, settings.percentile)
    if settings.wang is not None:
        weights[f"Wang, {settings.wang:g}"] = wang_weights(total, settings.wang)
    if settings.wang_t is not None:
        weights[f"Wang t, {settings.wang_t:g}"] = wang_weights(total, settings.wang_t, settings.degrees_of_freedom)
    if settings.esscher is not None:
        weights[f"Esscher, {settings.esscher:g}"] = esscher_weights(total, settings.esscher)
    return {title: euler_shares(draws, each) for title, each in weights.items()}


def capital_run_off(capital: float, payout: Array) -> Array:
    """Capital at the start of each year, in proportion to the reserve still unpaid."""
    return np.asarray(capital * divide(np.cumsum(payout[::-1])[::-1], payout.sum(), 0.0))


def capital_costs(capital: Array, settings: CostOfCapital, rates: Rates) -> Array:
    """The present cost of each year's capital, charged at the year's end. The risk margin is their sum."""
    years = np.arange(len(capital), dtype=np.float64)
    fading = np.maximum(settings.decay**years, settings.floor)
    return np.asarray(settings.rate * capital * fading * discount_factors(rates, years + 1))
