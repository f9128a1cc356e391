"""The materiality standards, each with what the range and the modelled outcomes say of it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array
from reserving_core.opinion.materiality import CANDIDATES, CapitalPosition, Materiality, chance_above, within_range
from schemas.opinion import Opinion
from tasks.opinion.position import ReservePosition
from tasks.study.result import StudyResult


@dataclass(frozen=True)
class MaterialityStandard:
    """`chances` are those of an outcome above carried plus `amount`, by model."""

    rule: Materiality
    amount: float
    within_range: bool | None
    chances: Mapping[str, float]


@dataclass(frozen=True)
class Deviation:
    capital: CapitalPosition
    candidates: tuple[MaterialityStandard, ...]
    selected: MaterialityStandard | None
    bright_line: bool | None


def _outcomes(result: StudyResult, net: ReservePosition) -> dict[str, Array]:
    """Of the whole net reserve. Only the study's segments vary, and the rest stands at its estimate."""
    draws = {"modelled": result.outcomes["selected"].draws} if result.outcomes else {}
    if result.discounted and result.discounted.systematic is not None:
        draws["systematic"] = result.discounted.systematic.sum(axis=0)
    return {name: each + net.total.estimate - result.totals["unpaid"] for name, each in draws.items()}


def assess_deviation(settings: Opinion, result: StudyResult, net: ReservePosition, surplus: float) -> Deviation:
    given, total, outcomes = settings.capital, net.comparable, _outcomes(result, net)
    levels = (given.total_adjusted, given.authorized_control_level) if given else (np.nan, np.nan)
    # Until the statement is given, the lines may be only a part of the company's reserves.
    capital = CapitalPosition(net.stated, surplus, *levels)

    def standard(rule: Materiality) -> MaterialityStandard:
        amount = capital.standard(rule)
        chances = {name: chance_above(draws, total.carried + amount) for name, draws in outcomes.items()}
        return MaterialityStandard(rule, amount, within_range(total.carried, amount, total.high), chances)

    selected = standard(settings.materiality) if settings.materiality else None
    crossed = capital.crosses_bright_line(settings.thresholds.bright_line)
    return Deviation(capital, tuple(map(standard, CANDIDATES)), selected, crossed)
