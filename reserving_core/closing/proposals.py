"""Adjustments that a close proposes, and flags that it raises. Nothing is booked until the actuary accepts it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.closing.codes import ProposalCode
from reserving_core.closing.ledger import ActualVersusExpected, Position, rebooked_ibnr
from reserving_core.messages import Code, Message
from reserving_core.refusal import check_settings

Adjustment = Literal["indicated", "rebook", "negative_ibnr", "catastrophe_year", "falling_reported", "catastrophe_load"]
Flag = Literal["emergence", "thin_ibnr", "commission", "case_movement", "hidden_loss", "old_year", "cherry_picking"]
Nature = Literal["loss", "recovery", "cession"]
PROPOSAL_TITLES: dict[Adjustment | Flag, str] = {
    "indicated": "Book the indication",
    "rebook": "Restore IBNR",
    "negative_ibnr": "Negative IBNR",
    "catastrophe_year": "Catastrophe year",
    "falling_reported": "Fall in reported",
    "catastrophe_load": "Catastrophe load",
    "emergence": "Unusual emergence",
    "thin_ibnr": "Thin IBNR",
    "commission": "Unusual commission",
    "case_movement": "Rise in case reserves",
    "hidden_loss": "Masked loss",
    "old_year": "Old year moved",
    "cherry_picking": "One-sided release",
}


@dataclass(frozen=True)
class Thresholds:
    """The sizes at which a close proposes an adjustment or raises a flag."""

    amount: float | None = None
    """The smallest amount for which a proposal is raised. By default, 0.5% of the segment's booked unpaid claims."""
    difference: float = 0.1
    """The adjustment `indicated` is proposed when booked IBNR differs from indicated IBNR by more than this share."""
    impact: float = 0.1
    """The flag `emergence` is raised when actual less expected losses exceed this share of opening IBNR, in either
    direction."""
    actual_to_expected: float = 0.5
    """The flag `emergence` is also raised when actual losses differ from expected by more than this share."""
    commission: float = 0.6
    """The flag `commission` is raised when commission exceeds this share of the period's earned premium."""
    case_movement: float = 0.25
    """The flag `case_movement` is raised when an origin's case reserves rise by more than this share of the segment's
    opening unpaid claims."""
    catastrophe_ratio: float = 1.5
    """The adjustment `catastrophe_year` is proposed when an origin that is still earning is booked at more than this
    multiple of its expected loss ratio."""
    old_years: int = 7
    """The flag `old_year` is raised when an origin that is more than this many years old moves."""

    def __post_init__(self) -> None:
        check_settings(
            *((value is None or value >= 0, f"{key} cannot be negative") for key, value in vars(self).items())
        )


def least_worth_raising(unpaid: Array) -> float:
    return 0.005 * float(np.abs(unpaid).sum())


@dataclass(frozen=True)
class Proposal:
    """For an adjustment, `amount` is the change to booked IBNR. For a flag, it is the size of what was seen."""

    kind: Adjustment | Flag
    origin: str
    amount: float
    reason: Message
    books: bool = True


@dataclass(frozen=True, eq=False)
class ProposalInputs:
    """What the rules look at, by origin. `exceptional` is the period's losses that the IBNR did not anticipate.

    A recovery or a cession is an asset, so the rules that look for an understated liability pass it by.
    """

    origins: tuple[str, ...]
    ages: Array
    opening: Position
    booked: Position
    indicated: Array
    expected_ratio: Array
    exceptional: Array
    earning: Mask
    emerged: ActualVersusExpected
    nature: Nature = "loss"

    @property
    def change(self) -> Position:
        return self.booked - self.opening

    @property
    def rebooked(self) -> Array:
        change = self.change
        return rebooked_ibnr(self.opening.ibnr, self.expected_ratio, change.premium, change.reported - self.exceptional)

    def least(self, thresholds: Thresholds) -> float:
        return least_worth_raising(self.booked.unpaid) if thresholds.amount is None else thresholds.amount

    def propose(
        self, kind: Adjustment | Flag, where: Mask, amounts: Array, reason: Code | Sequence[Code], *, books: bool = True
    ) -> Iterator[Proposal]:
        """There is one `reason` for all origins, or one for each."""
        for place in np.flatnonzero(where & np.isfinite(amounts)).tolist():
            code = reason if isinstance(reason, Code) else reason[place]
            yield Proposal(kind, self.origins[place], float(amounts[place]), code(), books)


def adjustments(
    inputs: ProposalInputs, thresholds: Thresholds, *, short_tailed: bool, negative_allowed: bool, load: float
) -> Iterator[Proposal]:
    """`load` is the catastrophe load within the expected loss ratio."""
    booked, change, ratio, least = inputs.booked, inputs.change, inputs.expected_ratio, inputs.least(thresholds)
    gap, to_rebooked = inputs.indicated - booked.ibnr, inputs.rebooked - booked.ibnr
    large = np.abs(gap) > np.maximum(least, thresholds.difference * np.abs(inputs.indicated))
    overpaid = booked.unpaid + gap < -1e-9 * np.abs(booked.paid)
    reasons = [ProposalCode.INDICATED_UNPAID_NEGATIVE if o else ProposalCode.IBNR_FAR_FROM_INDICATED for o in overpaid]
    yield from inputs.propose("indicated", large, gap, reasons)
    swollen = (inputs.opening.loss_ratio > thresholds.catastrophe_ratio * ratio) & (change.premium > 0)
    # A catastrophe swells what is ceded as it does the gross, and the two must be rebooked together.
    of_losses = inputs.nature != "recovery"
    recharged = swollen & (to_rebooked < -least) & of_losses
    yield from inputs.propose("catastrophe_year", recharged, to_rebooked, ProposalCode.PAST_LOSSES_RECHARGED)
    one_off = (inputs.exceptional != 0) & (np.abs(to_rebooked) > 0)
    yield from inputs.propose("rebook", one_off, to_rebooked, ProposalCode.EXCEPTIONAL_LOSS)
    negative = (booked.ibnr < -1e-9 * np.abs(booked.reported)) & (not negative_allowed)
    if inputs.nature == "loss":
        both = inputs.indicated < 0
        reasons = [ProposalCode.REPORTED_ABOVE_INDICATED if b else ProposalCode.REPORTED_ABOVE_BOOKED for b in both]
        yield from inputs.propose("negative_ibnr", negative, -booked.ibnr, reasons)
    else:  # Raising an asset to zero would take credit for it, so this is only a flag.
        shown = negative & (-booked.ibnr > least)
        yield from inputs.propose(
            "negative_ibnr", shown, -booked.ibnr, ProposalCode.RECOVERED_ABOVE_BOOKED, books=False
        )
    ceiling = rebooked_ibnr(inputs.opening.ibnr, ratio, change.premium, np.zeros_like(gap))
    falling = (change.reported < -least) & (booked.ibnr > ceiling) & of_losses
    reason = ProposalCode.REPORTED_FELL if short_tailed else ProposalCode.REPORTED_FELL_LONG_TAIL
    yield from inputs.propose("falling_reported", falling, ceiling - booked.ibnr, reason, books=short_tailed)
    loaded = np.minimum(load * booked.premium, booked.ultimate - (ratio - load) * booked.premium)
    yield from inputs.propose("catastrophe_load", inputs.earning & (loaded > 0), -loaded, ProposalCode.CATASTROPHE_LOAD)


def flags(inputs: ProposalInputs, thresholds: Thresholds) -> Iterator[Proposal]:
    change, least, emerged = inputs.change, inputs.least(thresholds), inputs.emerged
    case = change.reported - change.paid
    far = np.abs(emerged.difference) > thresholds.actual_to_expected * np.abs(emerged.expected)
    outside = far | (np.abs(emerged.impact) > thresholds.impact)
    thin = (emerged.expected > np.maximum(emerged.reserve, 0)) & ~inputs.earning & (change.premium <= 0)
    costly = np.abs(change.commission) > thresholds.commission * np.abs(np.nan_to_num(change.premium))
    risen = case > thresholds.case_movement * np.abs(inputs.opening.unpaid).sum()
    hidden = (emerged.difference > least) & far & (change.ibnr < -0.9 * change.reported)
    rules: list[tuple[Flag, Mask, Array, Code]] = [
        ("emergence", outside, emerged.difference, ProposalCode.EMERGENCE_OUTSIDE_BAND),
        ("thin_ibnr", thin, emerged.expected - emerged.reserve, ProposalCode.THIN_IBNR),
        ("commission", costly, change.commission, ProposalCode.UNUSUAL_COMMISSION),
        ("case_movement", risen, case, ProposalCode.UNUSUAL_CASE_RISE),
        ("hidden_loss", hidden, change.reported, ProposalCode.HIDDEN_LOSS),
        ("old_year", inputs.ages > 12 * thresholds.old_years, change.reported, ProposalCode.OLD_YEAR_MOVED),
    ]
    for kind, where, amounts, reason in rules:
        if inputs.nature == "loss" or kind not in ("thin_ibnr", "case_movement", "hidden_loss"):
            yield from inputs.propose(kind, where & (np.abs(amounts) > least), amounts, reason, books=False)


def cherry_picking(taken: list[Proposal], left: list[Proposal]) -> Iterator[Proposal]:
    """Surpluses that are released while deficiencies stand. Each amount is the change to the liability."""
    short = sum(each.amount for each in left if each.kind == "indicated" and each.amount > 0)
    for release in (each for each in taken if each.kind == "indicated" and each.amount < 0 and short):
        yield Proposal("cherry_picking", release.origin, short, ProposalCode.CHERRY_PICKING(), books=False)
