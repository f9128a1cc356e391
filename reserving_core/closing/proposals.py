"""Adjustments that a close proposes, and flags that it raises. Nothing is booked until the actuary accepts it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from reserving_core.arrays import Array, Mask
from reserving_core.closing.ledger import ActualVersusExpected, Position, rebooked_ibnr
from reserving_core.refusal import check_settings

Adjustment = Literal["indicated", "rebook", "negative_ibnr", "catastrophe_year", "falling_reported", "catastrophe_load"]
Flag = Literal["emergence", "thin_ibnr", "commission", "case_movement", "hidden_loss", "old_year", "cherry_picking"]


@dataclass(frozen=True)
class Thresholds:
    """`amount` is the least that is worth raising. By default it is 0.5% of the segment's booked unpaid."""

    amount: float | None = None
    difference: float = 0.1
    impact: float = 0.1
    actual_to_expected: float = 0.5
    commission: float = 0.6
    case_movement: float = 0.25
    catastrophe_ratio: float = 1.5
    old_years: int = 7

    def __post_init__(self) -> None:
        check_settings(
            *((value is None or value >= 0, f"{key} cannot be negative") for key, value in vars(self).items())
        )


@dataclass(frozen=True)
class Proposal:
    """For an adjustment, `amount` is the change to booked IBNR. For a flag, it is the size of what was seen."""

    kind: Adjustment | Flag
    origin: str
    amount: float
    reason: str
    books: bool = True


@dataclass(frozen=True, eq=False)
class ProposalInputs:
    """What the rules look at, by origin. `exceptional` is the period's losses that no IBNR was meant for."""

    origins: tuple[str, ...]
    ages: Array
    opening: Position
    booked: Position
    indicated: Array
    expected_ratio: Array
    exceptional: Array
    earning: Mask
    emerged: ActualVersusExpected

    @property
    def change(self) -> Position:
        return self.booked - self.opening

    @property
    def rebooked(self) -> Array:
        change = self.change
        return rebooked_ibnr(self.opening.ibnr, self.expected_ratio, change.premium, change.reported - self.exceptional)

    def least(self, thresholds: Thresholds) -> float:
        return 0.005 * float(np.abs(self.booked.unpaid).sum()) if thresholds.amount is None else thresholds.amount


def _each(
    facts: ProposalInputs,
    kind: Adjustment | Flag,
    where: Mask,
    amounts: Array,
    reason: str | NDArray[np.str_],
    *,
    books: bool = True,
) -> Iterator[Proposal]:
    reasons = np.broadcast_to(reason, amounts.shape).tolist()
    for place in np.flatnonzero(where & np.isfinite(amounts)).tolist():
        yield Proposal(kind, facts.origins[place], float(amounts[place]), reasons[place], books)


def adjustments(
    facts: ProposalInputs, thresholds: Thresholds, *, short_tailed: bool, negative_allowed: bool, load: float
) -> Iterator[Proposal]:
    """`load` is the catastrophe load within the expected loss ratio."""
    booked, change, least = facts.booked, facts.change, facts.least(thresholds)
    gap, to_rebooked = facts.indicated - booked.ibnr, facts.rebooked - booked.ibnr
    large = np.abs(gap) > np.maximum(least, thresholds.difference * np.abs(facts.indicated))
    far, overpaid = "Booked IBNR is far from the indicated", booked.unpaid + gap < -1e-9 * np.abs(booked.paid)
    reasons = np.where(overpaid, f"{far}, which would leave unpaid below zero.", f"{far}.")
    yield from _each(facts, "indicated", large, gap, reasons)
    swollen = (facts.opening.loss_ratio > thresholds.catastrophe_ratio * facts.expected_ratio) & (change.premium > 0)
    charged = "The booked ratio is swollen by past losses, and charges them again to new premium."
    yield from _each(facts, "catastrophe_year", swollen & (to_rebooked < -least), to_rebooked, charged)
    one_off = (facts.exceptional != 0) & (np.abs(to_rebooked) > 0)
    yield from _each(facts, "rebook", one_off, to_rebooked, "An exceptional loss should not use up the IBNR.")
    negative = (booked.ibnr < -1e-9 * np.abs(booked.reported)) & (not negative_allowed)
    exceed = "Reported losses exceed the booked ultimate"
    reasons = np.where(facts.indicated < 0, f"{exceed}, and the indicated one too.", f"{exceed}.")
    yield from _each(facts, "negative_ibnr", negative, -booked.ibnr, reasons)
    ceiling = rebooked_ibnr(facts.opening.ibnr, facts.expected_ratio, change.premium, np.zeros_like(gap))
    falling = (change.reported < -least) & (booked.ibnr > ceiling)
    words = "Reported losses fell, and IBNR rose in their place." + " On a long-tailed line that may stand." * (
        not short_tailed
    )
    yield from _each(facts, "falling_reported", falling, ceiling - booked.ibnr, words, books=short_tailed)
    loaded = np.minimum(load * booked.premium, booked.ultimate - (facts.expected_ratio - load) * booked.premium)
    attritional = "The year is immature, and its ratio holds a catastrophe load. Reserve actual events separately."
    yield from _each(facts, "catastrophe_load", facts.earning & (loaded > 0), -loaded, attritional)


def flags(facts: ProposalInputs, thresholds: Thresholds) -> Iterator[Proposal]:
    change, least, emerged = facts.change, facts.least(thresholds), facts.emerged
    case = change.reported - change.paid
    far = np.abs(emerged.difference) > thresholds.actual_to_expected * np.abs(emerged.expected)
    rules: list[tuple[Flag, Mask, Array, str]] = [
        (
            "emergence",
            far | (np.abs(emerged.impact) > thresholds.impact),
            emerged.difference,
            "Actual less expected is outside its band.",
        ),
        (
            "thin_ibnr",
            (emerged.expected > np.maximum(emerged.reserve, 0)) & ~facts.earning & (change.premium <= 0),
            emerged.expected - emerged.reserve,
            "More was expected to emerge than the whole opening IBNR.",
        ),
        (
            "commission",
            np.abs(change.commission) > thresholds.commission * np.abs(np.nan_to_num(change.premium)),
            change.commission,
            "Commission is out of proportion to earned premium.",
        ),
        (
            "case_movement",
            case > thresholds.case_movement * np.abs(facts.opening.unpaid).sum(),
            case,
            "Case reserves rose by an unusual amount.",
        ),
        (
            "hidden_loss",
            (emerged.difference > least) & far & (change.ibnr < -0.9 * change.reported),
            change.reported,
            "A large loss is hidden by an opposite movement in IBNR.",
        ),
        ("old_year", facts.ages > 12 * thresholds.old_years, change.reported, "An old year moved."),
    ]
    for kind, where, amounts, reason in rules:
        yield from _each(facts, kind, where & (np.abs(amounts) > least), amounts, reason, books=False)


def cherry_picking(taken: list[Proposal], left: list[Proposal]) -> Iterator[Proposal]:
    """Surpluses that are released while deficiencies stand."""
    short = sum(each.amount for each in left if each.kind == "indicated" and each.amount > 0)
    for release in (each for each in taken if each.kind == "indicated" and each.amount < 0 and short):
        yield Proposal(
            "cherry_picking", release.origin, short, "This surplus is taken while deficiencies are left.", False
        )
