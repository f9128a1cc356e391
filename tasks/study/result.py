"""What a study found."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from reserving_core.calendar import Calendar
from reserving_core.development.pattern import Pattern
from reserving_core.distribution import Simulated
from reserving_core.estimate import Estimate
from reserving_core.experience import Experience
from reserving_core.hindsight.own_history import HindsightReserves
from reserving_core.learned.around import LearnedRange
from reserving_core.messages import Message
from reserving_core.methods.ratios import RatioBases
from reserving_core.prior import PriorSelection
from reserving_core.refusal import Refusal
from reserving_core.selection.ultimates import Selection
from reserving_core.stochastic.aggregation import Aggregation
from reserving_core.structure import Basis, Part
from reserving_core.tabular import Tabular
from reserving_core.valuation.credit_security import SecurityCost
from reserving_core.valuation.re_reserving import DevelopmentResults
from schemas.study import Plan, Study
from tasks.document.formats import decimals_for, reserve_title
from tasks.ingest.book import Book, warnings_of
from tasks.study.bases import basis_remarks, checked_basis
from tasks.study.codes import StudyCode
from tasks.study.planned_methods import indications, range_method, shown_methods
from tasks.study.ranks import KeyFinding

AMOUNTS = ("premium", "paid", "case", "reported", "ibnr", "unpaid", "ultimate", "carried")


@dataclass(frozen=True, eq=False)
class OneYearView:
    """The first year's `loss`. Where `one_year` is set, also Mack's closed-form errors and his re-reserved results."""

    closed_form: Estimate | None
    development: DevelopmentResults | None
    loss: Simulated
    lacking: Refusal | None = None
    """Why Mack's view, though it was asked for beside a learned one, cannot be had."""


@dataclass(frozen=True, eq=False)
class DiscountedReserves:
    """Arrays lead with the segments. `payouts`, `capital` and `capital_costs` are by future year.

    `values` has the discounted outcomes in common scenarios, and `systematic` the undiscounted ones with that overlay.
    `lacking` says why a basis has its present value alone, though the study asks for more.
    """

    payouts: Array
    present: Array
    values: Array | None = None
    margins: Mapping[str, Array] = field(default_factory=dict)
    systematic: Array | None = None
    slowed: float = 0.0
    capital: Array | None = None
    capital_costs: Array | None = None
    lacking: Refusal | None = None


@dataclass(frozen=True, eq=False, repr=False)
class SegmentResult(Tabular):
    """The analysis of one part of a segment. Its amounts are positive, even for a recovery or a cession.

    `outcomes` is the distribution of the study's `reserve`, or the reason that there is none.

    `plan` is as the study file gives it, and `assumptions` as the methods took it. `prior` is what the prior study
    selected for it. `learned` has the workings of a learned range.
    """

    name: str
    title: str
    part: Part
    plan: Plan
    assumptions: Plan
    experience: Experience
    estimates: Mapping[str, Estimate]
    refusals: Mapping[str, Refusal]
    selection: Selection
    carried: float
    outcomes: Simulated | Refusal
    one_year: OneYearView | Refusal | None
    history: tuple[HindsightReserves, ...] = ()
    ratio_bases: RatioBases = field(default_factory=dict)
    prior: PriorSelection | None = None
    learned: LearnedRange | None = None

    @property
    def has_spread(self) -> bool:
        """Whether it asks for a distribution that is more than its selection."""
        return self.plan.distribution.method not in ("none", "certain")

    @property
    def is_empty(self) -> bool:
        """With no paid or reported losses at any age, and none selected."""
        amounts = (
            *(each.values for key, each in self.experience.triangles.items() if key != "incurred"),
            self.selection.ultimate,
        )
        return not any(np.nan_to_num(each).any() for each in amounts)

    @cached_property
    def indications(self) -> dict[str, Estimate]:
        """The estimates that a selection may draw on: not those of counts, nor one run only for its distribution."""
        return indications(self.plan, self.experience, self.estimates)

    @property
    def fits(self) -> dict[str, Estimate | Refusal]:
        """Every method that was run: its estimate, or the reason that it has none."""
        return {**self.estimates, **self.refusals}

    @property
    def shown_estimates(self) -> list[str]:
        return [name for name in shown_methods(self.plan, self.experience) if name in self.estimates]

    @property
    def shown_refusals(self) -> list[str]:
        return [name for name in shown_methods(self.plan, self.experience) if name in self.refusals]

    @property
    def range_method(self) -> str | None:
        return range_method(self.plan, self.experience)

    @property
    def patterns(self) -> dict[str, Pattern]:
        return {each.pattern.measure: each.pattern for each in self.estimates.values() if each.pattern}

    @property
    def amounts(self) -> dict[str, Array]:
        """Each of `AMOUNTS` by origin. NaN is an amount that the data cannot give."""
        values = {key: getattr(self.selection, key) for key in AMOUNTS if key not in ("premium", "carried")}
        by_origin = self.experience.carried if self.plan.carried is None else np.full_like(values["paid"], np.nan)
        return {"premium": self.experience.balance("premium"), **values, "carried": by_origin}

    @property
    def totals(self) -> dict[str, float]:
        return {key: float(values.sum()) for key, values in self.amounts.items()} | {"carried": self.carried}

    def _shown(self) -> pd.DataFrame:
        frame = pd.DataFrame(self.amounts, pd.Index(self.experience.calendar.origins, name="origin"))
        frame.loc["Total"] = pd.Series(self.totals)
        return frame


Terms = tuple[tuple[int, SegmentResult], ...]
"""Parts to add, each with its sign."""


@dataclass(frozen=True, eq=False)
class SegmentTotal:
    """One segment on one basis: the sum of its `terms`. In a simple book, that is the segment's only part.

    Its premium is the sum of the `premium_terms`. `one_year_loss` is None unless every term has a one-year view.
    """

    name: str
    title: str
    calendar: Calendar
    terms: Terms
    premium_terms: Terms
    carried: float
    outcomes: Simulated | Refusal
    one_year_loss: Simulated | None

    def added(self, figure: Callable[[SegmentResult], Array]) -> Array:
        """Any amount by origin, added over the terms."""
        return sum((sign * figure(each) for sign, each in self.terms), np.zeros(self.calendar.origin_count))

    @cached_property
    def amounts(self) -> dict[str, Array]:
        """Each of `AMOUNTS` by origin. NaN is an amount that the data cannot give."""
        amounts = {key: self.added(lambda each, key=key: each.amounts[key]) for key in AMOUNTS}  # type: ignore[misc]
        premiums = [sign * each.amounts["premium"] for sign, each in self.premium_terms]
        if not np.isclose(amounts["carried"].sum(), self.carried) and self.terms[0][1].name != self.name:
            amounts["carried"] = amounts["carried"] * np.nan
        return amounts | {"premium": np.sum(premiums, axis=0)}

    @property
    def totals(self) -> dict[str, float]:
        return {key: float(values.sum()) for key, values in self.amounts.items()} | {"carried": self.carried}

    @property
    def is_certain(self) -> bool:
        return all(each.plan.distribution.method == "certain" for _, each in self.terms)

    def component(self, name: str, title: str) -> "SegmentTotal | None":
        """One component's amounts, with the segment's premium. None if it has none on this basis."""
        if not (terms := tuple(term for term in self.terms if term[1].part.component == name)):
            return None
        no_range = Refusal.of(StudyCode.NO_DISTRIBUTION_ASKED())
        return replace(self, title=title, terms=terms, carried=np.nan, outcomes=no_range, one_year_loss=None)


@dataclass(frozen=True, eq=False)
class BasisResult:
    """The book on one basis of reinsurance.

    `outcomes` has the total's distribution as `selected`, `independent` and `dependent`, if every segment has one.
    `one_year_losses` is by segment, in common scenarios, if every segment has a one-year view.
    """

    basis: Basis
    segments: tuple[SegmentTotal, ...]
    outcomes: Mapping[str, Simulated]
    one_year_losses: Mapping[str, Simulated]
    discounted: DiscountedReserves | None = None

    @property
    def titles(self) -> list[str]:
        return [segment.title for segment in self.segments]

    @property
    def parts(self) -> list[SegmentResult]:
        """Those that count on this basis."""
        return [part for segment in self.segments for _, part in segment.terms]

    @property
    def totals(self) -> dict[str, float]:
        return self.subtotals([each.name for each in self.segments])

    def table(self) -> pd.DataFrame:
        """A row for each segment and origin."""
        rows = [{"segment": s.name, "origin": s.calendar.origins, **s.amounts} for s in self.segments]
        return pd.concat(map(pd.DataFrame, rows), ignore_index=True)

    def subtotals(self, names: Collection[str]) -> dict[str, float]:
        each = [segment.totals for segment in self.segments if segment.name in names]
        return {key: sum(totals[key] for totals in each) for key in AMOUNTS}


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult(Tabular):
    """`base` is the measure that the headline reserve is net of: paid, unless some segment has no paid data.

    `segments` has every part that was analysed. They add up only with their signs, as `bases` has them.
    `allocation` has the finest rows, as `position_table` gives them.
    `key_findings` are what a reader should look at first, most serious first.
    `change` explains the ultimates against those of the study valued at `earlier`. `change_bases` are the bases of
    the two, where the data of both name one. `change_warnings` say why it is not all development.
    `changed_judgments` and `against_expected` are on the same basis, as `Comparison` gives them.
    `emerged` has each segment's unpaid as it turned out, in a study of the CAS database.

    Attributes:
        study: The settings.
        book: The data.
        segments: Each part's analysis.
        bases: The book's amounts and distributions on each basis.
        key_findings: What to look at first.

    >>> import reserve_study
    >>> result = reserve_study.study(source=reserve_study.sample("raa"), settings={"draws": 100})
    >>> result.summary().index.tolist()
    ['All', 'Total']
    """

    study: Study
    book: Book
    segments: tuple[SegmentResult, ...]
    base: str
    bases: Mapping[Basis, BasisResult]
    security: SecurityCost | None = None
    change: pd.DataFrame | None = None
    earlier: date | None = None
    key_findings: tuple[KeyFinding, ...] = ()
    allocation: pd.DataFrame | None = None
    change_bases: tuple[Basis, Basis] | None = None
    change_warnings: tuple[Message, ...] = ()
    changed_judgments: pd.DataFrame | None = None
    against_expected: pd.DataFrame | None = None
    emerged: Mapping[str, float] = field(default_factory=dict)

    @property
    def headline(self) -> BasisResult:
        """Net, where there is a net."""
        return self.bases[self.book.structure.headline]

    @property
    def outcomes(self) -> Mapping[str, Simulated]:
        return self.headline.outcomes

    @property
    def one_year_losses(self) -> Mapping[str, Simulated]:
        return self.headline.one_year_losses

    @property
    def discounted(self) -> DiscountedReserves | None:
        return self.headline.discounted

    @property
    def valuation(self) -> DiscountedReserves | None:
        """The released name of `discounted`."""
        return self.discounted

    @property
    def titles(self) -> list[str]:
        return [segment.title for segment in self.segments]

    @property
    def reserve_title(self) -> str:
        return reserve_title(self.base)

    @cached_property
    def decimals(self) -> int:
        """The places to which the report writes amounts."""
        return decimals_for(sum(float(np.abs(self.reserve(segment)).sum()) for segment in self.headline.segments))

    def reserve(self, segment: SegmentResult | SegmentTotal) -> Array:
        if isinstance(segment, SegmentTotal):
            return segment.added(self.reserve)
        return segment.selection.ultimate - segment.experience.diagonal(self.base)

    def indicated(self, segment: SegmentResult, method: str) -> float:
        """One method's total reserve, on the footing of the selection."""
        ultimate = segment.estimates[method].ultimate * segment.selection.share
        return float((ultimate - segment.experience.diagonal(self.base)).sum())

    @property
    def totals(self) -> dict[str, float]:
        return self.headline.totals

    def by_segment(self) -> dict[str, "StudyResult"]:
        """Each segment with nothing of the others, so that it is light to send and stays the same when they change."""
        own = {basis: {each.name: each for each in on.segments} for basis, on in self.bases.items()}
        parts, book, results = {each.name: each for each in self.segments}, self.book, {}
        for name in own[book.structure.headline]:
            names = book.structure.segments[name]
            settings = {"segments": {name: self.study.segments.get(name, Plan())}, "aggregation": Aggregation()}
            results[name] = StudyResult(
                study=self.study.with_unconfirmed(()).model_copy(update=settings),
                book=Book({each: book.segments[each] for each in names}, {}, (), {}, book.structure),
                segments=tuple(parts[each] for each in names),
                base=self.base,
                bases={basis: BasisResult(basis, (each[name],), {}, {}) for basis, each in own.items()},
            )
        return results

    def part_table(self) -> pd.DataFrame:
        """A row for each part and origin, with the part's name as its `segment`."""
        parts = [{"segment": s.name, "origin": s.experience.calendar.origins, **s.amounts} for s in self.segments]
        return pd.concat(map(pd.DataFrame, parts), ignore_index=True)

    def on(self, basis: Basis | None = None) -> BasisResult:
        """By default, the headline basis. Raises `InputError` for one that the data do not give."""
        return self.bases[checked_basis(self.book.structure, basis)]

    def table(self, basis: Basis | None = None) -> pd.DataFrame:
        """The selection: a row for each segment and origin, by default on the headline basis."""
        return self.on(basis).table()

    def positions(self) -> pd.DataFrame:
        """The rows of `positions.csv`: each segment, component, basis and origin, in each cell of the dimensions."""
        assert self.allocation is not None, "the allocate step has not run"
        return self.allocation.drop(columns=["premium", "fallback"])

    def summary(self, basis: Basis | None = None) -> pd.DataFrame:
        """The selection: a row for each segment, and the total, by default on the headline basis."""
        whole = self.on(basis)
        rows = {segment.name: segment.totals for segment in whole.segments}
        frame = pd.DataFrame([*rows.values(), whole.totals], index=pd.Index([*rows, "Total"], name="segment"))
        return frame.dropna(axis="columns", how="all")

    _shown = summary

    def _remarks(self) -> list[str]:
        return [*basis_remarks(self.book.structure), *warnings_of(self.key_findings)]
