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
    """The risk margins to show."""

    standard_deviation: float | None = None
    """A margin of this many standard deviations."""
    percentile: float | None = None
    """A margin up to this percentile, such as 0.75."""
    wang: float | None = None
    """A margin by the Wang transform, with this lambda."""
    wang_t: float | None = None
    """A margin by the Student's t form of the Wang transform, with this lambda. It depends on the extreme simulations,
    so it grows with `draws`."""
    degrees_of_freedom: float = 5.0
    """The degrees of freedom for `wang_t`."""
    esscher: float | None = None
    """A margin by the Esscher transform, which weights each outcome by exp(c x outcome / mean), with this c."""

    def __post_init__(self) -> None:
        check_settings(
            (
                self.percentile is None or 0 < self.percentile < 1,
                "percentile must be between 0 and 1. Write the 75th percentile as 0.75",
            ),
            (self.degrees_of_freedom > 1, "degrees_of_freedom must be above 1"),
        )


@dataclass(frozen=True)
class CostOfCapital:
    """A cost-of-capital risk margin."""

    rate: float = 0.06
    """The annual cost of capital, which is charged at each year-end."""
    level: float = 0.995
    """The percentile of next year's reserve deterioration that sets the capital. The capital then runs off with the
    unpaid claims."""
    decay: float = 1.0
    """The capital in year t is multiplied by this factor raised to the power t, but by no less than `floor`."""
    floor: float = 0.5
    """The smallest multiplier that `decay` can give."""

    def __post_init__(self) -> None:
        check_settings(
            *((0 < value <= 1, f"{key} must be a decimal above 0 and at most 1") for key, value in vars(self).items())
        )


@dataclass(frozen=True)
class Value:
    """How reserves are discounted, and their risk margins."""

    discount: Rates = 0.0
    """The annual discount rate, such as 0.03, or spot rates by term in years, which are interpolated linearly. Payments
    are assumed to be made at mid-year."""
    margins: Margins = Margins()
    """Risk margins over the mean of the discounted outcomes. Each one that is set is shown."""
    cost_of_capital: CostOfCapital | None = None
    """A cost-of-capital risk margin. It needs a one-year view in every segment."""
    reason: str = ""

    def __post_init__(self) -> None:
        rates = list(self.discount.values()) if isinstance(self.discount, Mapping) else [self.discount]
        check_settings(
            (
                bool(rates) and all(-0.1 < rate < 0.5 for rate in rates),
                "discount must be an annual rate between -0.1 and 0.5. Write 3% as 0.03",
            )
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
