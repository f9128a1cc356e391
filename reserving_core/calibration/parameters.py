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
    """The constants that determine the calibrated estimate and the width of its range."""

    reported_decay: float
    """The factor by which a reported link ratio's weight falls for each year that it is older."""
    paid_decay: float
    """The factor by which a paid link ratio's weight falls for each year that it is older."""
    case_decay: float
    """The factor by which the weight of a case reserve run-off ratio falls for each year that it is older."""
    neighbours: float
    """The factor by which the weight of nearby development intervals falls with distance, when the line's pattern is
    scaled to the segment."""
    reported_prior: float
    """The credibility constant, in years, of the line's reported factors."""
    paid_prior: float
    """The credibility constant, in years, of the line's paid factors."""
    case_prior: float
    """The credibility constant of the line's case reserve run-off ratios."""
    prior_by_noise: float
    """The power of the segment's volatility by which the credibility constants are scaled."""
    loss_ratio_decay: float
    """The decay factor of the Cape Cod loss ratio."""
    premium_power: float
    """The power to which premium is raised in the expected losses."""
    chain_ladder_odds: float
    """The weight of the reported chain ladder, relative to that of the reported Cape Cod."""
    paid_odds: float
    """The weight of the paid Bornhuetter-Ferguson, relative to that of the reported Cape Cod."""
    paid_odds_by_year: float
    """The exponential rate at which the weight of the paid method falls for each year of age."""
    case_odds: float
    """The weight of the case reserve run-off, relative to that of the reported Cape Cod."""
    tail_credibility: float
    """Under `tail: carried`, the weight of the oldest origin's share of bulk reserves against the line's."""
    width: float
    """The base width of the range, on the log scale."""
    width_by_mack: float
    """The power of Mack's standard error in the width."""
    width_by_spread: float
    """The power of the spread between the four indications in the width."""
    width_by_noise: float
    """The power of the segment's volatility in the width."""
    width_by_growth: float
    """The effect of unusual premium growth on the width."""

    def __post_init__(self) -> None:
        check_settings(
            (
                all(isfinite(each) and abs(each) < 100 for each in astuple(self)),
                "each constant must be between -100 and 100",
            ),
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
    """The parameters of the method `calibrated`."""

    parameters: SetName | None = None
    """The name of a supplied set of parameters. By default, `cas-1997-2007` for valuations from the end of 2016, and
    `cas-1997` for earlier ones."""
    constants: Constants | None = None
    """Constants that replace those of the set. `reserve calibrate STUDY` fits them to your own history, and prints this
    block."""
    reason: str = ""

    def set_at(self, valuation: date) -> SetName:
        """The set named, or else the fullest whose outcomes were known at the valuation, or else the earliest."""
        both_known = valuation >= date(shipped("cas-1997-2007").known_from, 12, 31)
        return self.parameters or ("cas-1997-2007" if both_known else "cas-1997")

    def at(self, valuation: date) -> Calibration:
        chosen = shipped(self.set_at(valuation))
        return replace(chosen, constants=self.constants) if self.constants else chosen
