"""What a close found."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from reserving_core.arrays import Array, Mask
from reserving_core.calendar import Calendar
from reserving_core.closing.ledger import ActualVersusExpected, Position, technical_result
from reserving_core.closing.proposals import Proposal, ProposalInputs, least_worth_raising
from reserving_core.closing.roll_forward import Candidate
from reserving_core.structure import Basis, Part, Structure
from schemas.close import Close, ClosePlan
from schemas.findings import Finding
from schemas.study import Study
from tasks.close.inputs import CloseInputs
from tasks.document.formats import decimals_for, readable
from tasks.ingest.book import Book

CLOSING_AMOUNTS = (
    "premium", "paid", "reported", "ibnr", "unpaid", "ultimate", "commission",
    "case", "indicated_ibnr", "adjustment", "result", "large_items",
)  # fmt: skip
ALWAYS_LISTED = 10
"""So many of the largest open adjustments, and of the largest flags, are listed, however small."""


@dataclass(frozen=True, eq=False)
class SegmentClose:
    """The close of one part of a segment. Its amounts are positive, even for a recovery or a cession.

    Each part is rolled on its basis's premium. Premium and commission count only in the one that `holds_premium`.
    `emerged` is keyed by span (period or year) and measure. `accepted` has each proposal with the actuary's reason.

    `in_ledger` is true where the booked IBNR came with the data, and false where the opening ratios were held.
    `since` is where each span starts. `large_items` is what `exceptional_from` has picked out since the study.
    `margin` is what the chosen percentile adds to the indicated IBNR. `central` is the unpaid before that.
    `borrows_ratio` marks new origins with no expected loss ratio.

    `best` is the study's ultimate for the full period, and `exceptional` is since the study. `steps` are the shares
    expected to emerge, keyed as `emerged` is. `ends` and `load` are the range and the margin as shares of the
    `central` unpaid. `patterns` has the study's ages and factors to ultimate. Where `ratio_to_base` is known, the
    expected loss ratio is that multiple of the ratio of the part `base`. `studied` is what the study had of `measure`,
    and `since_study` the share that was expected to emerge after it.
    """

    name: str
    title: str
    part: Part
    holds_premium: bool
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
    central: float
    earned_share: Array
    best: Array
    studied: Array
    since_study: Array
    exceptional: Array
    steps: Mapping[tuple[str, str], Array]
    ends: tuple[float, float]
    load: float
    booked_as_indicated: Mask
    patterns: pd.DataFrame
    base: str
    ratio_to_base: Array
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
    def sign(self) -> int:
        """As it stands among the components of its own basis."""
        return -1 if self.period.nature == "recovery" else 1

    @property
    def is_asset(self) -> bool:
        """Whether more of it is good for the insurer. A recovery that is ceded goes back to the reinsurer."""
        return (self.sign < 0) != (self.part.basis == "ceded")

    @property
    def result(self) -> Array:
        """What it adds to the technical result on its own basis. On the ceded basis, that is the reinsurers'."""
        return technical_result(self.change) if self.holds_premium else -self.sign * self.change.ultimate + 0.0

    @property
    def range(self) -> tuple[float, float]:
        return CloseTotal(self.name, self.title, ((1, self),)).range

    @cached_property
    def amounts(self) -> dict[str, Array]:
        """Each of `CLOSING_AMOUNTS` by origin."""
        closing = self.closing
        return {
            **{key: getattr(closing, key) for key in CLOSING_AMOUNTS[:6]},
            # Unknown where there is none, so that a later close does not charge it all to its own period.
            "commission": closing.commission if closing.commission.any() else closing.commission * np.nan,
            "case": closing.reported - closing.paid,
            "indicated_ibnr": self.period.indicated,
            "adjustment": self.adjustment,
            "result": self.result,
            "large_items": self.large_items,
        }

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


PartAmount = Callable[[SegmentClose], Array]
CloseTerms = tuple[tuple[int, SegmentClose], ...]
"""Parts to add, each with its sign."""


@dataclass(frozen=True)
class EmergenceTotal:
    """`actual` and `expected` are of the origins that have both. With `unexpected`, actual is the whole movement."""

    actual: float
    expected: float
    unexpected: float

    @property
    def movement(self) -> float:
        return self.actual + self.unexpected


@dataclass(frozen=True, eq=False)
class CloseTotal:
    """A segment, a component or a group on one basis: the sum of its `terms`."""

    name: str
    title: str
    terms: CloseTerms

    @classmethod
    def of(cls, name: str, title: str, totals: Sequence["CloseTotal"]) -> "CloseTotal":
        return cls(name, title, tuple(term for each in totals for term in each.terms))

    @property
    def parts(self) -> list[SegmentClose]:
        return [each for _, each in self.terms]

    def terms_of(self, key: str) -> CloseTerms:
        """Those that make an amount. Premium and commission count once, and a result has its component's sign in it."""
        if key in ("premium", "commission"):
            return tuple((sign, each) for sign, each in self.terms if each.holds_premium)
        return tuple((sign * each.sign, each) for sign, each in self.terms) if key == "result" else self.terms

    def added(self, amount: PartAmount, key: str = "") -> float:
        """Over all origins. `key` is as for `terms_of`."""
        return float(sum(sign * amount(each).sum() for sign, each in self.terms_of(key)))

    def emerged(self, key: tuple[str, str]) -> EmergenceTotal:
        """`key` is a span and a measure."""
        return EmergenceTotal(
            actual=self.added(lambda each: each.emerged[key].actual[each.emerged[key].comparable]),
            expected=self.added(lambda each: each.emerged[key].expected[each.emerged[key].comparable]),
            unexpected=self.added(lambda each: each.emerged[key].actual[each.emerged[key].unexpected]),
        )

    def unexpected_origins(self, key: tuple[str, str]) -> list[str]:
        origins = (compress(each.calendar.origins, each.emerged[key].unexpected) for each in self.parts)
        return sorted(set().union(*origins))

    @property
    def ends(self) -> list[float]:
        """The parts stand at one end of their ranges together, as they do at one percentile in the study."""
        return [sum(sign * each.ends[side] * each.central for sign, each in self.terms) for side in (0, 1)]

    @property
    def range(self) -> tuple[float, float]:
        low, high = self.ends
        return (high, low) if low > high else (low, high)

    def by_origin(self) -> dict[str, Array]:
        """Each of `CLOSING_AMOUNTS`, for one segment. NaN is an amount that the data cannot give."""

        def total(key: str, amount: PartAmount) -> Array:
            return np.asarray(sum(sign * amount(each) for sign, each in self.terms_of(key)))

        amounts = {key: total(key, lambda each, key=key: each.amounts[key]) for key in CLOSING_AMOUNTS}  # type: ignore[misc]
        commission = total("commission", lambda each: each.closing.commission)
        return amounts | {"commission": commission if commission.any() else commission * np.nan}


@dataclass(frozen=True, eq=False)
class CloseResult:
    """`segments` has every part. They add up only with their signs, as `bases` has them.

    `unposted` is the first close's gap to carried, by segment and basis. Every later close inherits it.
    """

    study: Study
    inputs: CloseInputs
    book: Book
    segments: tuple[SegmentClose, ...]
    restated: pd.DataFrame
    detail: pd.DataFrame | None
    findings: tuple[Finding, ...]
    unposted: Mapping[tuple[str, Basis], float]

    @property
    def valuation(self) -> date:
        return self.book.calendar.valuation

    @property
    def settings(self) -> Close:
        return self.study.close or Close()

    @cached_property
    def decimals(self) -> int:
        return decimals_for(float(self.table()["unpaid"].abs().sum()))

    @property
    def structure(self) -> Structure:
        return self.book.structure

    @cached_property
    def parts(self) -> dict[str, SegmentClose]:
        return {each.name: each for each in self.segments}

    @cached_property
    def bases(self) -> dict[Basis, list[CloseTotal]]:
        """Each segment's total, in the study's order."""
        segments = dict.fromkeys(each.part.segment for each in self.segments)
        return {basis: [self._total(segment, basis) for segment in segments] for basis in self.structure.bases}

    def _total(self, segment: str, basis: Basis) -> CloseTotal:
        terms = tuple((sign, self.parts[name]) for name, sign in self.structure.signs(segment, basis).items())
        return CloseTotal(segment, self.inputs.segment_title(segment), terms)

    @property
    def headline(self) -> list[CloseTotal]:
        """Net, where there is a net."""
        return self.bases[self.structure.headline]

    @property
    def headline_signs(self) -> dict[str, int]:
        """By part, for those in the headline."""
        return {part.name: sign for total in self.headline for sign, part in total.terms}

    @property
    def measure(self) -> str | None:
        """Reported if every segment has it, or else paid. None if they have neither in common."""
        shared = (m for m in ("reported", "paid") if all(("period", m) in each.emerged for each in self.segments))
        return next(shared, None)

    def emerged(self, measure: str) -> EmergenceTotal:
        """The book's, in the period, on the headline basis."""
        return CloseTotal.of("", "", self.headline).emerged(("period", measure))

    @cached_property
    def material(self) -> float:
        """The least proposal that is listed by itself."""
        if self.settings.material is not None:
            return self.settings.material
        return least_worth_raising(np.array([each.added(lambda s: s.period.booked.unpaid) for each in self.headline]))

    @cached_property
    def gathered(self) -> set[tuple[str, Proposal]]:
        """The open proposals that are immaterial to the book, each after the name of its part."""
        still = [(part.name, each) for part in self.segments for each in part.open if each.kind != "cherry_picking"]
        still.sort(key=lambda pair: -abs(pair[1].amount))
        lesser = ([pair for pair in still if pair[1].books == books][ALWAYS_LISTED:] for books in (True, False))
        small = {pair for pairs in lesser for pair in pairs if abs(pair[1].amount) < self.material}
        return small if len(small) > 1 else set()

    def groups(self, basis: Basis) -> list[CloseTotal]:
        return [
            CloseTotal.of(name, each.title or readable(name), self._members(name, basis))
            for name, each in self.study.groups.items()
        ]

    def _members(self, group: str, basis: Basis) -> list[CloseTotal]:
        return [each for each in self.bases[basis] if each.name in self.study.members(group)]

    def has_range(self, basis: Basis) -> bool:
        """As in the study, the difference of two ranges is no range for what is ceded."""
        return basis != "ceded" or basis in self.structure.estimated_bases

    def table(self, basis: Basis | None = None) -> pd.DataFrame:
        """The closing position: a row for each segment and origin, by default on the headline basis."""
        totals = self.bases[basis] if basis else self.headline
        rows = [{"segment": each.name, "origin": each.parts[0].calendar.origins, **each.by_origin()} for each in totals]
        return pd.concat(map(pd.DataFrame, rows), ignore_index=True)

    def part_table(self) -> pd.DataFrame:
        """A row for each part and origin, with the part's name as its `segment`."""
        rows = [{"segment": each.name, "origin": each.calendar.origins, **each.amounts} for each in self.segments]
        return pd.concat(map(pd.DataFrame, rows), ignore_index=True)

    def proposals(self) -> pd.DataFrame:
        rows = [
            (s.name, p.origin, p.kind, p.amount, p.books, p in s.accepted, str(p.reason), s.accepted.get(p, ""))
            for s in self.segments
            for p in (*s.accepted, *s.open)
        ]
        columns = ["segment", "origin", "proposal", "amount", "books", "accepted", "reason", "actuarys_reason"]
        gathered = [(s.name, p) in self.gathered for s in self.segments for p in (*s.accepted, *s.open)]
        frame = pd.DataFrame(rows, columns=columns).assign(gathered=gathered)
        return frame.astype({"amount": float, "books": bool, "accepted": bool, "gathered": bool})
