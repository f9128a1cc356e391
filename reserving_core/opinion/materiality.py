"""Materiality standards, the risk of material adverse deviation, and the regulators' bright line."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array
from reserving_core.refusal import check_settings

ACTION_LEVELS = {
    "company action": 2.0,
    "regulatory action": 1.5,
    "authorized control": 1.0,
    "mandatory control": 0.7,
}
"""The levels of risk-based capital, as multiples of the authorized control level."""


@dataclass(frozen=True)
class Materiality:
    """The actuary's materiality standard, and their finding on the risk of material adverse deviation."""

    basis: Literal["reserves", "surplus", "capital", "amount"]
    """Whether the standard is a share of `reserves` or of `surplus`, the distance to the next risk-based `capital`
    action level, or an `amount`."""
    share: float | None = None
    """The share of reserves or of surplus. A share of 10% is 0.1."""
    amount: float | None = None
    """The standard as an amount, for the basis `amount`."""
    significant_risk: bool | None = None
    """Your finding on whether there is a significant risk of material adverse deviation."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            (
                (self.share is not None) == (self.basis in ("reserves", "surplus")),
                "a share is required when basis is reserves or surplus, and is not allowed otherwise",
            ),
            (
                (self.amount is not None) == (self.basis == "amount"),
                "an amount is required when basis is amount, and is not allowed otherwise",
            ),
            (
                self.share is None or 0 < self.share <= 1,
                "share must be a decimal above 0 and at most 1. Write 10% as 0.1",
            ),
            (self.amount is None or self.amount > 0, "amount must be above 0"),
        )


CANDIDATES = (
    Materiality("reserves", 0.1),
    Materiality("surplus", 0.1),
    Materiality("surplus", 0.2),
    Materiality("capital"),
)


@dataclass(frozen=True)
class CapitalPosition:
    """Net carried reserves, surplus, total adjusted capital and the authorized control level. NaN is unknown."""

    reserves: float
    surplus: float
    capital: float
    control_level: float

    @property
    def next_level(self) -> str | None:
        """The first action level that a loss would reach."""
        return next((name for name, each in ACTION_LEVELS.items() if self.capital > each * self.control_level), None)

    @property
    def cushion(self) -> float:
        """Capital above the company action level."""
        return self.capital - ACTION_LEVELS["company action"] * self.control_level

    def standard(self, rule: Materiality) -> float:
        """NaN where its base is unknown, or is not above zero."""
        if rule.basis == "capital":
            return self.capital - ACTION_LEVELS[self.next_level] * self.control_level if self.next_level else np.nan
        amount = rule.amount or (rule.share or 0) * (self.reserves if rule.basis == "reserves" else self.surplus)
        return amount if amount > 0 else np.nan

    def crosses_bright_line(self, share: float) -> bool | None:
        """Whether `share` of the reserves is more than the cushion."""
        return None if np.isnan(self.reserves + self.cushion) else share * self.reserves > self.cushion


def within_range(carried: float, standard: float, high: float) -> bool | None:
    """Whether a material deviation is itself a reasonable estimate. That points to a significant risk."""
    return None if np.isnan(carried + standard + high) else carried + standard <= high


def chance_above(draws: Array | None, amount: float) -> float:
    return np.nan if draws is None or np.isnan(amount + draws.sum()) else float((draws > amount).mean())
