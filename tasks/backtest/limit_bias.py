"""The bias of each treatment of large claims, on a simulated book and on its neighbours."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from reserving_core.limits.methods import NEAR_LIMIT
from reserving_core.limits.simulation import (
    FREQUENCIES,
    POWERS,
    TREATMENTS,
    ClaimClass,
    Portfolio,
    Trials,
    simulate,
    varied,
)
from reserving_core.stochastic.simulation import Simulation
from schemas.codes import SettingCode
from schemas.findings import bad_input
from tasks.backtest.codes import BacktestCode

PERCENTILES = (10, 25, 75, 90)
MOST_CELLS = 200_000_000
ADAMS = Portfolio(
    limit=500,
    factors=(2.055, 1.475, 1.315, 1.24, 1.2, 1.175, 1.145, 1.125, 1.11),
    claims=(ClaimClass(15, 14, 2), ClaimClass(150, 0.2), ClaimClass(250, 0.3)),
    threshold=200,
)
"""The limit, pattern and sizes are those of Adams (2013). The rest is inferred from his results."""
Summary = Mapping[str, Mapping[str, float]]
"""By treatment, the statistics of its error."""


@dataclass(frozen=True)
class LimitBias:
    """`sensitivity` is keyed by the multiple of large claims and the power of the factors."""

    portfolio: Portfolio
    simulation: Simulation
    errors: Summary
    sensitivity: Mapping[tuple[float, float], Summary]

    def record(self) -> dict[str, Any]:
        cases = [
            {"large_claims_times": times, "factors_to_power": power, "errors": errors}
            for (times, power), errors in self.sensitivity.items()
        ]
        return {**asdict(self.portfolio), **asdict(self.simulation), "errors": self.errors, "sensitivity": cases}


@contextmanager
def _checking_settings() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise bad_input(SettingCode.INVALID_SETTING(rule="; ".join(str(error).splitlines()) + ".", key="")) from None


def _numbers(text: str, separator: str, option: str, example: str) -> list[float]:
    try:
        return [float(part) for part in text.split(separator)]
    except ValueError:
        raise bad_input(BacktestCode.OPTION_NOT_NUMBERS(given=text, example=example), option) from None


def portfolio_of(limit: float | None, factors: str | None, claims: Sequence[str], threshold: float | None) -> Portfolio:
    """The user's own book, or with none of its parts, Adams'. The two are never mixed."""
    given = {"--limit": limit is not None, "--factors": factors is not None, "--claims": bool(claims)}
    if any(given.values()) and not all(given.values()):
        raise bad_input(BacktestCode.SIMULATED_BOOK_INCOMPLETE(options=[key for key in given if not given[key]]))
    mix = [_numbers(text, ":", "--claims", "150:0.2 or 15:14:2") for text in claims]
    if any(len(each) not in (2, 3) for each in mix):
        raise bad_input(BacktestCode.CLAIM_CLASS_MALFORMED(), "--claims")
    with _checking_settings():
        if limit is None or factors is None:
            return ADAMS if threshold is None else replace(ADAMS, threshold=threshold)
        pattern = tuple(_numbers(factors, ",", "--factors", "2.1,1.4,1.1"))
        classes = tuple(ClaimClass(*each) for each in mix)
        return Portfolio(limit, pattern, classes, NEAR_LIMIT * limit if threshold is None else threshold)


def summarise(trials: Trials) -> Summary:
    """Each run's error is a ratio, and the statistics are of those ratios."""
    summary = {}
    for key in TREATMENTS:
        errors = trials.errors(key)
        names = ("mean", "standard_error", "sd", *(f"p{level}" for level in PERCENTILES), "mean_of_ultimate")
        values = [np.nan] * len(names)
        if len(errors) > 1:
            spread, whole = errors.std(ddof=1), trials.errors(key, of_ultimate=True).mean()
            values = [errors.mean(), spread / len(errors) ** 0.5, spread, *np.percentile(errors, PERCENTILES), whole]
        summary[key] = {"runs": len(errors), **dict(zip(names, map(float, values), strict=True))}
    return summary


def limit_bias(portfolio: Portfolio, draws: int, seed: int) -> LimitBias:
    with _checking_settings():
        simulation = Simulation(draws, seed)
        cases = {(times, power): varied(portfolio, times, power) for times in FREQUENCIES for power in POWERS}
    if draws * (years := len(portfolio.factors) + 1) ** 2 > MOST_CELLS:
        raise bad_input(BacktestCode.TOO_MANY_SIMULATED_BOOKS(years=years, most=MOST_CELLS // years**2), "--draws")
    sensitivity = {case: summarise(simulate(each, simulation)) for case, each in cases.items()}
    if not sensitivity[1, 1]["a"]["runs"] > 1:
        raise bad_input(BacktestCode.SIMULATED_BOOKS_LACK_IBNR())
    return LimitBias(portfolio, simulation, sensitivity[1, 1], sensitivity)
