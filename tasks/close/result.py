"""What a close found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from reserving_core.arrays import Array, Mask
from reserving_core.calendar import Calendar
from reserving_core.closing.ledger import ActualVersusExpected, Position, technical_result
from reserving_core.closing.proposals import Proposal, ProposalInputs
from reserving_core.closing.roll_forward import Candidate
from schemas.close import Close, ClosePlan
from schemas.findings import Finding
from schemas.study import Study
from tasks.close.inputs import CloseInputs
from tasks.ingest.book import Book


@dataclass(frozen=True, eq=False)
class CloseWorkings:
    """What lies between a segment's data and its indications, for the workbook to show.

    `best` is the study's ultimate for the full period, and `exceptional` is since the study. `steps` are the shares
    expected to emerge, keyed as `emerged` is. `ends` and `margin` are shares of the indicated unpaid. `patterns` has
    the study's ages and factors to ultimate.
    """

    earned_share: Array
    best: Array
    exceptional: Array
    steps: Mapping[tuple[str, str], Array]
    ends: tuple[float, float]
    margin: float
    booked_as_indicated: Mask
    patterns: pd.DataFrame


@dataclass(frozen=True, eq=False)
class SegmentClose:
    """`emerged` is keyed by span (period or year) and measure. `accepted` has each proposal with the actuary's reason.

    `in_ledger` is true where the booked IBNR came with the data, and false where the opening ratios were held.
    `since` is where each span starts. `large_items` is what `exceptional_from` has picked out since the study.
    `margin` is what the chosen percentile adds to the indicated IBNR. `range` has the ends, for unpaid.
    """

    name: str
    title: str
    plan: ClosePlan
    calendar: Calendar
    measure: str
    facts: ProposalInputs
    shares: Array
    full_premium: Array
    candidates: Mapping[Candidate, Array]
    chosen: Sequence[Candidate]
    margin: Array
    large_items: Array
    since: Mapping[str, date]
    emerged: Mapping[tuple[str, str], ActualVersusExpected]
    current: Mask
    in_ledger: bool
    range: tuple[float, float]
    workings: CloseWorkings
    open: Sequence[Proposal] = ()
    accepted: Sequence[tuple[Proposal, str]] = ()

    @property
    def adjustment(self) -> Array:
        amounts = {each.origin: each.amount for each, _ in self.accepted if each.books}
        return np.array([amounts.get(origin, 0.0) for origin in self.calendar.origins])

    @property
    def closing(self) -> Position:
        return replace(self.facts.booked, ibnr=self.facts.booked.ibnr + self.adjustment)

    @property
    def change(self) -> Position:
        return self.closing - self.facts.opening

    @property
    def result(self) -> Array:
        return technical_result(self.change)

    @property
    def is_idle(self) -> bool:
        """With no losses or reserves at either end of the period, and no result."""
        ends = (self.facts.opening, self.facts.booked, self.closing)
        amounts = [getattr(each, key) for each in ends for key in ("paid", "reported", "ibnr")]
        return not np.any([*amounts, self.facts.indicated, self.result])

    @property
    def to_post(self) -> Array:
        """The change in IBNR that the ledger does not have yet."""
        return self.adjustment if self.in_ledger else self.change.ibnr


@dataclass(frozen=True, eq=False)
class CloseResult:
    study: Study
    settings: Close
    basis: CloseInputs
    book: Book
    segments: tuple[SegmentClose, ...]
    restated: pd.DataFrame
    detail: pd.DataFrame | None
    findings: tuple[Finding, ...]

    @property
    def valuation(self) -> date:
        return self.book.calendar.valuation

    def table(self) -> pd.DataFrame:
        """The closing position: a row for each segment and origin."""
        parts = [
            {
                "segment": s.name,
                "origin": s.calendar.origins,
                **{
                    key: getattr(s.closing, key)
                    for key in ("premium", "paid", "reported", "ibnr", "unpaid", "ultimate")
                },
                # Unknown where there is none, so that a later close does not charge it all to its own period.
                "commission": s.closing.commission if s.closing.commission.any() else np.nan,
                "case": s.closing.reported - s.closing.paid,
                "indicated_ibnr": s.facts.indicated,
                "adjustment": s.adjustment,
                "result": s.result,
                "large_items": s.large_items,
            }
            for s in self.segments
        ]
        return pd.concat(map(pd.DataFrame, parts), ignore_index=True)

    def proposals(self) -> pd.DataFrame:
        rows = [
            (s.name, each.origin, each.kind, each.amount, each.books, why is not None, each.reason, why or "")
            for s in self.segments
            for each, why in (*s.accepted, *((one, None) for one in s.open))
        ]
        columns = ["segment", "origin", "proposal", "amount", "books", "accepted", "reason", "actuarys_reason"]
        return pd.DataFrame(rows, columns=columns).astype({"amount": float, "books": bool, "accepted": bool})

    def journal(self) -> pd.DataFrame:
        """A debit and a credit for each origin whose IBNR is to change."""
        accounts, rows = self.settings.accounts, []
        for segment in self.segments:
            for origin, amount in zip(segment.calendar.origins, segment.to_post.round(2).tolist(), strict=True):
                debit, credit = (accounts.expense, accounts.reserve)[:: 1 if amount > 0 else -1]
                sides = ((debit, abs(amount), 0.0), (credit, 0.0, abs(amount))) if amount else ()
                rows += [(str(self.valuation), segment.name, origin, *side) for side in sides]
        return pd.DataFrame(rows, columns=["date", "segment", "origin", "account", "debit", "credit"]).astype(
            {"debit": float, "credit": float}
        )
