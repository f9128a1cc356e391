"""Unpaid unallocated loss adjustment expense, by the classical paid-to-paid ratio and by Kittel's."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array
from reserving_core.refusal import check_settings

UlaeMethod = Literal["classical", "kittel"]


@dataclass(frozen=True)
class UlaeYear:
    """One calendar year's unallocated expense and losses."""

    year: int
    """The calendar year."""
    expense: float
    """The unallocated loss adjustment expense paid in the year."""
    paid: float
    """The losses paid in the year, including DCC and before recoveries that are a separate component."""
    incurred: float | None = None
    """The losses incurred in the year, which the method `kittel` needs."""

    def __post_init__(self) -> None:
        check_settings(
            (self.expense >= 0, "expense cannot be negative"),
            (self.paid > 0, "paid must be above 0"),
            (self.paid + (self.incurred or 0) > 0, "incurred and paid must have an average above 0"),
        )


@dataclass(frozen=True)
class Ulae:
    """The reserve for unallocated loss adjustment expense (adjusting and other expense)."""

    history: tuple[UlaeYear, ...] = ()
    """The paid expense and the losses of past calendar years, from which the ratio is calculated."""
    method: UlaeMethod = "classical"
    """The `classical` paid-to-paid ratio, or `kittel`, which divides by the average of paid and incurred losses."""
    incurred_includes_ibnr: bool | None = None
    """Whether the incurred losses in `history` include IBNR. It is required if they are given."""
    losses: Literal["net", "gross"] = "net"
    """Whether the ratio is to net or to gross losses, and so to which unpaid claims it is applied."""
    ratio: float | None = None
    """A selected ratio, in place of the method's. It is applied to half of the case reserves and all of the IBNR."""
    estimate: float | None = None
    """A reserve that was estimated elsewhere, in place of the method's."""
    reason: str = ""

    def __post_init__(self) -> None:
        incurred = [each.incurred is not None for each in self.history]
        by_hand = [each for each in (self.ratio, self.estimate) if each is not None]
        check_settings(
            (bool(self.history or by_hand), "give a history, a ratio or an estimate"),
            (len(by_hand) < 2, "ratio and estimate cannot both be given"),
            (0 <= (self.ratio or 0) < 1, "ratio must be a decimal below 1. Write 8% as 0.08"),
            (
                len({each.year for each in self.history}) == len(self.history),
                "history lists the same year twice. Remove one",
            ),
            (all(incurred) or not any(incurred), "history needs incurred in every year, or in none"),
            (self.method != "kittel" or any(incurred), "method kittel needs a history with incurred losses"),
            (
                not any(incurred) or self.incurred_includes_ibnr is not None,
                "say whether the incurred losses include IBNR, by setting incurred_includes_ibnr to true or false",
            ),
        )

    def amounts(self, key: Literal["expense", "paid", "incurred"]) -> Array:
        return np.array([getattr(each, key) for each in self.history], dtype=np.float64)

    def base(self, method: UlaeMethod) -> Array:
        """The losses that each year's expense is divided by: paid, or Kittel's mean of paid and incurred."""
        paid = self.amounts("paid")
        return paid if method == "classical" else (paid + self.amounts("incurred")) / 2

    def indicated(self, method: UlaeMethod) -> float:
        """The ratio of all years together. NaN where the history does not give it."""
        return float(self.amounts("expense").sum() / self.base(method).sum()) if self.history else np.nan

    @property
    def selected(self) -> float:
        return self.indicated(self.method) if self.ratio is None else self.ratio


def ulae_reserve(ratio: float, case: Array | float, ibnr: Array | float) -> Array:
    """Ratio x (case / 2 + IBNR): half of the expense is spent when a claim is opened.

    >>> float(ulae_reserve(0.12, 6000, 4000))
    840.0
    """
    return np.asarray(ratio * (case / 2 + ibnr))
