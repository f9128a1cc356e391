"""What is learned, the sets that ship with the package, and the method's settings."""

import json
from collections.abc import Mapping
from dataclasses import astuple, dataclass, replace
from datetime import date
from functools import cache
from importlib.resources import files
from math import isfinite
from typing import Any, Literal

from reserving_core.refusal import check_settings

SetName = Literal[
    "cas-1997", "cas-1997-2007",
    "cas-1997-fold-1", "cas-1997-fold-2", "cas-1997-fold-3", "cas-1997-fold-4", "cas-1997-fold-5",
]  # fmt: skip
SHARES = ("reported_decay", "paid_decay", "case_decay", "neighbours", "loss_ratio_decay", "tail_credibility")
POSITIVE = ("reported_prior", "paid_prior", "case_prior", "chain_ladder_odds", "paid_odds", "case_odds", "width")
"""The constants that lie between 0 and 1, and those above 0. The others may have either sign."""


@dataclass(frozen=True)
class Constants:
    """The numbers that decide the estimate and its width. The manual's page gives the formula that each is in."""

    reported_decay: float
    paid_decay: float
    case_decay: float
    neighbours: float
    reported_prior: float
    paid_prior: float
    case_prior: float
    prior_by_noise: float
    loss_ratio_decay: float
    premium_power: float
    chain_ladder_odds: float
    paid_odds: float
    paid_odds_by_year: float
    case_odds: float
    tail_credibility: float
    width: float
    width_by_mack: float
    width_by_spread: float
    width_by_noise: float
    width_by_growth: float

    def __post_init__(self) -> None:
        check_settings(
            (all(isfinite(each) and abs(each) < 100 for each in astuple(self)), "constants must be under 100 in size"),
            *((0 < getattr(self, key) < 1, f"{key} must lie between 0 and 1") for key in SHARES),
            *((getattr(self, key) > 0, f"{key} must be above 0") for key in POSITIVE),
        )


@dataclass(frozen=True)
class LinePattern:
    """Nine yearly steps from 12 months. `case_paid` and `case_kept` are shares of the opening case reserves.

    At 120 months, `reported_over_paid` is a factor and `bulk` is a share of reported.
    """

    reported: tuple[float, ...]
    paid: tuple[float, ...]
    case_paid: tuple[float, ...]
    case_kept: tuple[float, ...]
    reported_over_paid: float
    bulk: float


@dataclass(frozen=True)
class ErrorShape:
    """ln(outcome / estimate) / width: a mixture of two normals, of which the wide one has the weight `wide_share`."""

    mean: float
    deviation: float
    wide_share: float
    wide_deviation: float

    @property
    def parts(self) -> tuple[tuple[float, float], ...]:
        """Each normal's weight and standard deviation."""
        return (1 - self.wide_share, self.deviation), (self.wide_share, self.wide_deviation)


@dataclass(frozen=True)
class Calibration:
    """`known_from` is the year by whose end every outcome behind it was known. `shock` is the cycle's log error."""

    source: str
    known_from: int
    segments: int
    constants: Constants
    shape: ErrorShape
    shock: float
    patterns: Mapping[str, LinePattern]


def _pattern(saved: dict[str, Any]) -> LinePattern:
    parts: dict[str, Any] = {key: tuple(each) if isinstance(each, list) else each for key, each in saved.items()}
    return LinePattern(**parts)


@cache
def shipped(name: SetName) -> Calibration:
    saved = json.loads((files(__package__) / "shipped" / f"{name}.json").read_text("utf-8"))
    patterns = {line: _pattern(each) for line, each in saved["patterns"].items()}
    parts = {"constants": Constants(**saved["constants"]), "shape": ErrorShape(**saved["shape"]), "patterns": patterns}
    return Calibration(**saved | parts)


@dataclass(frozen=True)
class Calibrated:
    """`parameters` names a shipped set, and `constants` replaces its constants with those of a refit."""

    parameters: SetName | None = None
    constants: Constants | None = None
    reason: str = ""

    def set_at(self, valuation: date) -> SetName:
        """The set named, or else the fullest whose outcomes were known at the valuation, or else the earliest."""
        both_known = valuation >= date(shipped("cas-1997-2007").known_from, 12, 31)
        return self.parameters or ("cas-1997-2007" if both_known else "cas-1997")

    def at(self, valuation: date) -> Calibration:
        chosen = shipped(self.set_at(valuation))
        return replace(chosen, constants=self.constants) if self.constants else chosen
