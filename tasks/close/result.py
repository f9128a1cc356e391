"""What a close found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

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
from tasks.document.formats import decimals_for
from tasks.ingest.book import Book


@dataclass(frozen=True, eq=False)
class SegmentClose:
    """`emerged` is keyed by span (period or year) and measure. `accepted` has each proposal with the actuary's reason.

    `in_ledger` is true where the booked IBNR came with the data, and false where the opening ratios were held.
    `since` is where each span starts. `large_items` is what `exceptional_from` has picked out since the study.
    `margin` is what the chosen percentile adds to the indicated IBNR. `range` has the ends, for unpaid.
    `borrows_ratio` marks new origins with no expected loss ratio. `unposted` is the first close's gap to carried.

    `best` is the study's ultimate for the full period, and `exceptional` is since the study. `steps` are the shares
    expected to emerge, keyed as `emerged` is. `ends` and `load` are the range and the margin as shares of the
    indicated unpaid. `patterns` has the study's ages and factors to ultimate.
    """

    name: str
    title: str
    plan: ClosePlan
    calendar: Calendar
    measure: str
    period: ProposalInputs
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
    borrows_ratio: Mask
    unposted: float
    range: tuple[float, float]
    earned_share: Array
    best: Array
    exceptional: Array
    steps: Mapping[tuple[str, str], Array]
    ends: tuple[float, float]
    load: float
    booked_as_indicated: Mask
    patterns: pd.DataFrame
    open: Sequence[Proposal] = ()
    accepted: Mapping[Proposal, str] = field(default_factory=dict)

    @property
    def adjustment(self) -> Array:
        amounts = {each.origin: each.amount for each in self.accepted if each.books}
        return np.array([amounts.get(origin, 0.0) for origin in self.calendar.origins])

    @cached_property
    def closing(self) -> Position:
        return replace(self.period.booked, ibnr=self.period.booked.ibnr + self.adjustment)

    @property
    def change(self) -> Position:
        return self.closing - self.period.opening

    @property
    def result(self) -> Array:
        return technical_result(self.change)

    @property
    def is_idle(self) -> bool:
        """With no losses or reserves at either end of the period, and no result."""
        ends = (self.period.opening, self.period.booked, self.closing)
        amounts = [getattr(each, key) for each in ends for key in ("paid", "reported", "ibnr")]
        return not np.any([*amounts, self.period.indicated, self.result])

    @property
    def to_post(self) -> Array:
        """The change in IBNR that the ledger does not have yet."""
        return self.adjustment if self.in_ledger else self.change.ibnr


@dataclass(frozen=True, eq=False)
class CloseResult:
    study: Study
    inputs: CloseInputs
    book: Book
    segments: tuple[SegmentClose, ...]
    restated: pd.DataFrame
    detail: pd.DataFrame | None
    findings: tuple[Finding, ...]

    @property
    def valuation(self) -> date:
        return self.book.calendar.valuation

    @property
    def settings(self) -> Close:
        return self.study.close or Close()

    @cached_property
    def decimals(self) -> int:
        return decimals_for(float(self.table()["unpaid"].abs().sum()))

    def table(self) -> pd.DataFrame:
        """The closing position: a row for each segment and origin."""
        amounts = ("premium", "paid", "reported", "ibnr", "unpaid", "ultimate")
        parts = [
            {
                "segment": s.name,
                "origin": s.calendar.origins,
                **{key: getattr(s.closing, key) for key in amounts},
                # Unknown where there is none, so that a later close does not charge it all to its own period.
                "commission": s.closing.commission if s.closing.commission.any() else np.nan,
                "case": s.closing.reported - s.closing.paid,
                "indicated_ibnr": s.period.indicated,
                "adjustment": s.adjustment,
                "result": s.result,
                "large_items": s.large_items,
            }
            for s in self.segments
        ]
        return pd.concat(map(pd.DataFrame, parts), ignore_index=True)

    def proposals(self) -> pd.DataFrame:
        rows = [
            (s.name, p.origin, p.kind, p.amount, p.books, p in s.accepted, str(p.reason), s.accepted.get(p, ""))
            for s in self.segments
            for p in (*s.accepted, *s.open)
        ]
        columns = ["segment", "origin", "proposal", "amount", "books", "accepted", "reason", "actuarys_reason"]
        return pd.DataFrame(rows, columns=columns).astype({"amount": float, "books": bool, "accepted": bool})

    def journal(self) -> pd.DataFrame:
        """A debit and a credit for each origin whose IBNR is to change."""
        expense, reserve, rows = self.settings.accounts.expense, self.settings.accounts.reserve, []
        for segment in self.segments:
            for origin, amount in zip(segment.calendar.origins, segment.to_post.round(2).tolist(), strict=True):
                debit, credit = (expense, reserve) if amount > 0 else (reserve, expense)
                sides = ((debit, abs(amount), 0.0), (credit, 0.0, abs(amount))) if amount else ()
                rows += [(str(self.valuation), segment.name, origin, *side) for side in sides]
        columns = ["date", "segment", "origin", "account", "debit", "credit"]
        return pd.DataFrame(rows, columns=columns).astype({"debit": float, "credit": float})
