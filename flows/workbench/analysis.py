"""A study whose segments are analysed again as they change: the selection at once, and everything else later."""

import math
import time
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NoReturn, cast

from flows.workbench.codes import WorkbenchCode
from reserving_core.adjustments.berquist_sherman import restate
from reserving_core.estimate import Estimate
from reserving_core.refusal import NotApplicable, Refusal
from reserving_core.registry.assumptions import Developed
from reserving_core.registry.table import method_row
from reserving_core.structure import Basis, Part
from reserving_core.triangle import Triangle
from tasks.config.study_file import StudyFile
from tasks.ingest.book import Book
from tasks.runs.cache import Cache
from tasks.study.lenders import Lender, Lenders
from tasks.study.prior import Priors
from tasks.study.result import SegmentResult, StudyResult
from tasks.study.segment import SegmentInputs, analyse_segment, fit_method
from tasks.study.totals import add_segments, analyse_parts, base_measure
from tasks.study.waves import Analysis

SLOW = 0.1
"""Seconds. A click does not wait for a method that has never been faster than this."""
Analyses = dict[SegmentInputs, Analysis]
Fitting = Callable[[str, SegmentInputs], Estimate | Refusal]


class _NotKept(Exception):
    """The cache has no analysis of a segment."""


@dataclass(frozen=True, eq=False)
class MethodTimes:
    """The shortest time that each method has taken on each part."""

    seconds: dict[tuple[str, str], float] = field(default_factory=dict)

    def fit(self, method: str, given: SegmentInputs) -> Estimate | Refusal:
        start, key = time.perf_counter(), (given.name, method)
        fitted = fit_method(method, given)
        self.seconds[key] = min(time.perf_counter() - start, self.seconds.get(key, math.inf))
        return fitted

    def is_slow(self, method: str, part: str) -> bool:
        """One that has not run yet may be, if it simulates."""
        taken = self.seconds.get((part, method))
        return method_row(method).gives_distribution if taken is None else taken > SLOW


@dataclass(eq=False)
class SegmentAnalysis:
    """A segment's parts as far as their selection. `stale` has the parts and methods that show an earlier estimate.

    `full` also has the ranges and hindsight, once they have been worked out.
    """

    selected: Analyses
    stale: frozenset[tuple[str, str]] = frozenset()
    full: Analyses | None = None
    _reserves: tuple[Analyses, dict[str, float]] | None = None

    def complete(self, full: Analyses) -> None:
        if self.stale:
            self.selected, self.stale = full, frozenset()
        self.full = full

    def part(self, name: str) -> tuple[SegmentInputs, Analysis]:
        return next(pair for pair in self.selected.items() if pair[0].name == name)

    @cached_property
    def has_partners(self) -> bool:
        """Whether it is fitted together with other segments, whose patterns were then filled in."""
        return any(given.assumptions.multivariate != given.plan.multivariate for given in self.selected)

    @property
    def refusals(self) -> dict[str, Refusal]:
        return {given.name: each for given, each in self.selected.items() if isinstance(each, Refusal)}

    @property
    def reserves(self) -> dict[str, float]:
        """By part. NaN for one with no selection."""
        selected = self.selected
        if self._reserves is None or self._reserves[0] is not selected:
            self._reserves = selected, {given.name: _reserve(given, each) for given, each in selected.items()}
        return self._reserves[1]


def _reserve(given: SegmentInputs, analysis: Analysis) -> float:
    if isinstance(analysis, Refusal):
        return math.nan
    return float((analysis.selection.ultimate - given.experience.diagonal(given.base)).sum())


@dataclass(frozen=True)
class SharedPool:
    """A group's pooled triangles, on one component and basis, from which some segment borrows."""

    title: str
    part: Part
    measures: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class BookSetting:
    """What no change of a selection alters. `borrowers` has, for a segment or a group, those that take its pattern."""

    book: Book
    priors: Priors
    pools: Mapping[str, SharedPool]
    borrowers: Mapping[str, set[str]]
    cache: Cache
    times: MethodTimes = field(default_factory=MethodTimes)

    @classmethod
    def of(cls, file: StudyFile, book: Book, priors: Priors) -> "BookSetting":
        lenders, pools, borrowers = Lenders.followed(file.study, book), dict[str, SharedPool](), dict[str, set[str]]()
        for each in lenders.used.values():
            if each.part:
                known = pools[each.name].measures if each.name in pools else ()
                pools[each.name] = SharedPool(each.title, each.part, (*known, each.measure))
        for name, part in book.structure.parts.items():
            for link in filter(None, (each.link for each in lenders.plan(name).benchmark.values())):
                borrowers.setdefault(link[1], set()).add(part.segment)
        return cls(book, priors, pools, borrowers, Cache(file.folder))

    @cached_property
    def base(self) -> str:
        return base_measure(self.book)

    @cached_property
    def signs(self) -> dict[Basis, dict[str, dict[str, int]]]:
        structure = self.book.structure
        return {basis: {each: structure.signs(each, basis) for each in structure.segments} for basis in structure.bases}

    def reached_by(self, owner: str) -> set[str]:
        """The segments that a change to this segment or group can move."""
        found, waiting = set[str](), [owner]
        while waiting:
            found.add(name := waiting.pop())
            waiting += self.borrowers.get(name, set()) - found
        return found & self.book.structure.segments.keys()

    def analyse(self, file: StudyFile, segment: str, fit: Fitting, *, selection_only: bool) -> Analyses:
        def each(_: object, inputs: Sequence[SegmentInputs]) -> Iterable[tuple[SegmentInputs, Analysis]]:
            entries = [None] * len(inputs) if selection_only else self.cache.entries(analyse_segment, inputs)
            for given, entry in zip(inputs, entries, strict=True):
                work = partial(analyse_segment, given, fit)
                yield given, entry.result(work) if entry else work()

        return analyse_parts(
            file.study, self.book, segments=[segment], priors=self.priors, selection_only=selection_only, each=each
        )

    def opened(self, file: StudyFile, segment: str) -> SegmentAnalysis:
        """Whole, if a draft or an earlier sitting has analysed it as it stands."""

        def not_kept(*_: object) -> NoReturn:
            raise _NotKept

        try:
            full = self.analyse(file, segment, not_kept, selection_only=False)
        except _NotKept:
            return self.selection(file, segment)
        return SegmentAnalysis(full, full=full)

    def selection(self, file: StudyFile, segment: str, earlier: SegmentAnalysis | None = None) -> SegmentAnalysis:
        """With an `earlier` analysis, slow methods keep the estimates that they have there."""
        stale = set[tuple[str, str]]()

        def fit(method: str, given: SegmentInputs) -> Estimate | Refusal:
            before = earlier.part(given.name)[1] if earlier else None
            if not (isinstance(before, SegmentResult) and self.times.is_slow(method, given.name)):
                return self.times.fit(method, given)
            stale.add((given.name, method))
            return before.fits.get(method) or Refusal.of(WorkbenchCode.METHOD_STILL_RUNNING())

        analysis = SegmentAnalysis(self.analyse(file, segment, fit, selection_only=True), frozenset(stale))
        return self.selection(file, segment) if stale and analysis.refusals else analysis


@dataclass(frozen=True, eq=False)
class LiveStudy:
    file: StudyFile
    setting: BookSetting
    segments: Mapping[str, SegmentAnalysis]

    @classmethod
    def of(cls, file: StudyFile, book: Book, priors: Priors) -> "LiveStudy":
        setting, names = (
            BookSetting.of(file, book, priors),
            dict.fromkeys([*file.study.segments, *book.structure.segments]),
        )
        return cls(file, setting, {name: setting.opened(file, name) for name in names})

    def changed(self, file: StudyFile, segments: Collection[str]) -> "LiveStudy":
        fresh = {name: self.setting.selection(file, name, self.segments[name]) for name in segments}
        return replace(self, file=file, segments={**self.segments, **fresh})

    @property
    def book(self) -> Book:
        return self.setting.book

    @property
    def is_stale(self) -> bool:
        """Whether any total rests on a slow method's earlier estimate."""
        return any(each.stale for each in self.segments.values())

    @property
    def refusals(self) -> dict[str, Refusal]:
        return {name: why for each in self.segments.values() for name, why in each.refusals.items()}

    def part(self, name: str) -> tuple[SegmentInputs, Analysis]:
        return self.segments[self.book.structure.parts[name].segment].part(name)

    def reserve(self, segment: str, basis: Basis | None = None) -> float:
        """By default on the headline basis."""
        signs, reserves = self.setting.signs[basis or self.book.structure.headline], self.segments[segment].reserves
        return sum(sign * reserves[name] for name, sign in signs[segment].items())

    def total(self, basis: Basis | None = None) -> float:
        return sum(self.reserve(name, basis) for name in self.segments)

    def moved_from(self, earlier: "LiveStudy", basis: Basis | None = None) -> float:
        """The change in the total. It is known even while some other segment has no selection."""
        if earlier.setting is not self.setting:
            return self.total(basis) - earlier.total(basis) if basis in (None, *earlier.setting.signs) else math.nan
        names = [name for name, each in self.segments.items() if each is not earlier.segments[name]]
        return sum(self.reserve(name, basis) - earlier.reserve(name, basis) for name in names)

    def measures(self, name: str) -> list[str]:
        """Those that a part or a pool has to develop."""
        pool = self.setting.pools.get(name)
        return list(pool.measures if pool else self.book.segments[name].triangles)

    def pattern_owner(self, name: str, measure: str) -> Lender:
        """A part or a pool, with the settings from which its pattern follows."""
        if pool := self.setting.pools.get(name):
            pooled = Lenders(self.file.study, self.book).pool(pool.part.segment, pool.part, cast(Developed, measure))
            assert pooled, "a segment borrows from it"
            return pooled
        given, _ = self.part(name)
        return Lender(name, given.title, given.experience, given.plan, given.assumptions, cast(Developed, measure))

    def selection_result(self, segment: str | None = None) -> StudyResult:
        """Of one segment or of all, as far as the selection. Raises `InputError` if any part has none."""
        chosen = [self.segments[segment]] if segment else self.segments.values()
        analyses = {given: each for own in chosen for given, each in own.selected.items()}
        return add_segments(self.file, self.book.only(segment) if segment else self.book, analyses)


def developed_triangle(owner: Lender) -> Triangle:
    """The one that its factors come from: restated, where the plan asks for that and it can be done."""
    try:
        history = restate(owner.experience, owner.plan.berquist_sherman, owner.plan.development_of("reported_count"))
    except NotApplicable:  # Its pattern is refused too, and says why.
        return owner.experience.triangle(owner.measure)
    return history.experience.triangle(owner.measure)
