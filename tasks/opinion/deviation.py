"""The materiality standards, each with what the range and the modelled outcomes say of it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array
from reserving_core.opinion.materiality import CANDIDATES, Materiality, Standing, chance_above, within_range
from schemas.opinion import Opinion
from tasks.opinion.position import Position
from tasks.study.result import StudyResult


@dataclass(frozen=True)
class Standard:
    """`chances` are those of an outcome above carried plus `amount`, by model."""

    rule: Materiality
    amount: float
    within_range: bool | None
    chances: Mapping[str, float]


@dataclass(frozen=True)
class Deviation:
    standing: Standing
    candidates: tuple[Standard, ...]
    selected: Standard | None
    bright_line: bool | None


def _outcomes(result: StudyResult, net: Position) -> dict[str, Array]:
    """Of the whole net reserve. Only the study's segments vary, and the rest stands at its estimate."""
    draws = {"modelled": result.outcomes["selected"].draws} if result.outcomes else {}
    if result.valuation and result.valuation.systematic is not None:
        draws["systematic"] = result.valuation.systematic.sum(axis=0)
    return {name: each + net.total.estimate - result.totals["unpaid"] for name, each in draws.items()}


def assess_deviation(settings: Opinion, result: StudyResult, net: Position, surplus: float) -> Deviation:
    capital, total, outcomes = settings.capital, net.comparable, _outcomes(result, net)
    levels = (capital.total_adjusted, capital.authorized_control_level) if capital else (np.nan, np.nan)
    # Until the statement is given, the lines may be only a part of the company's reserves.
    standing = Standing(net.stated, surplus, *levels)

    def standard(rule: Materiality) -> Standard:
        amount = standing.standard(rule)
        chances = {name: chance_above(draws, total.carried + amount) for name, draws in outcomes.items()}
        return Standard(rule, amount, within_range(total.carried, amount, total.high), chances)

    selected = standard(settings.materiality) if settings.materiality else None
    crossed = standing.crosses_bright_line(settings.thresholds.bright_line)
    return Deviation(standing, tuple(map(standard, CANDIDATES)), selected, crossed)
