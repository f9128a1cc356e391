"""What a reader of the study should look at first, most serious first."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reserving_core.adjustments.benchmark import BlendedPattern
from reserving_core.codes import ABOUT_PICKS, ABOUT_TAIL, APPROXIMATE_ERROR
from reserving_core.development.tails import Tail
from reserving_core.learned.history import measures_of
from reserving_core.learned.line_pattern import LATE_DECAY
from reserving_core.messages import Message, format_list
from reserving_core.refusal import Refusal, active_messages
from reserving_core.registry.table import LossRatioSource, is_learned, method_row, method_title
from reserving_core.structure import Basis
from reserving_core.triangle import LOSS_MEASURES, in_words
from schemas.study import NOTHING_UNPAID
from tasks.document.formats import Amount
from tasks.document.units import dollars_in
from tasks.ingest.reading.ledger import SEPARATED_SUFFIXES
from tasks.study.book_findings import (
    part_period_findings,
    recovery_findings,
    reinsurance_findings,
    shared_premium_findings,
)
from tasks.study.codes import StudyCode
from tasks.study.judgments import awaiting_confirmation
from tasks.study.planned_methods import listed_methods
from tasks.study.ranks import KeyFinding, Rank, amount_at_stake
from tasks.study.result import SegmentResult, SegmentTotal, StudyResult
from tasks.study.stability import instability, unstable_segments

CARRIED_GAP = 0.10
MATERIAL_GAP = 0.02
"""A segment's gap to carried is pointed out above the first share of its own reserve, or this share of the total."""
LARGEST_SHARE = 2
"""A gap of more times the estimate than this says nothing as a percentage."""
MATERIAL_REDUNDANCY = 0.05
"""A segment's redundancy of this share of the total ranks with the deficiencies."""
MINOR = 0.01
"""The items of a segment under this share of the total come after the others."""
METHOD_GAP = 0.25
BEYOND_METHODS = 0.02
"""Weights that vary by origin can take a selection outside all of its methods. This is a share of the reserve."""
WIDEST = 3
"""A standard deviation, as a multiple of the reserve, above which a distribution says little."""
UNFINISHED = 1.005
"""A last factor above this, with no tail, leaves development out."""
STILL_DEVELOPING = 1.02
"""Two last yearly factors above this say how long the tail should be."""
LARGE_TAIL = 0.25
"""The share of a reserve above which a tail that the actuary has not set is pointed out."""
SMALLEST_TRAINED = 300_000
"""In dollars unpaid, of the segments that the calibrated method was trained on."""


Ranked = Iterator[tuple[Rank, Message]]
Subject = SegmentResult | SegmentTotal


def with_key_findings(result: StudyResult) -> StudyResult:
    return replace(result, key_findings=tuple(key_findings(result)))


def key_findings(result: StudyResult, *, data: bool = True) -> list[KeyFinding]:
    """A finding that several segments share is given once. With `data`, the data review has its say too."""
    subjects = _Subjects(result)
    ranks: dict[tuple[Message, float | None], Rank] = {(message, None): rank for rank, message in _total(result)}
    about: dict[tuple[Message, float | None], dict[str, Subject]] = {}
    for subject, rank, message in _of_segments(result, subjects):
        key = message, amount_at_stake(message)
        ranks[key] = min(ranks.get(key, rank), rank)
        about.setdefault(key, {})[subject.name] = subject
    found = [subjects.finding(key[0], rank, list(about.get(key, {}).values())) for key, rank in ranks.items()]
    found += _data(result, subjects) if data else []
    return sorted(dict.fromkeys(found), key=subjects.order)


class _Subjects:
    """The segments and parts that findings are about, with their sizes."""

    def __init__(self, result: StudyResult) -> None:
        self.result = result
        self.parts = {each.name: each for each in result.segments}
        self.segments = {each.name: each for each in result.headline.segments}
        self.signs = {part.name: sign for each in self.segments.values() for sign, part in each.terms}
        self.whole = sum(abs(self.reserve(each)) for each in self.segments.values())

    def reserve(self, subject: Subject) -> float:
        return float(self.result.reserve(subject).sum())

    def order(self, finding: KeyFinding) -> tuple[int, float]:
        """By rank and then by amount, with the small matters of small segments after the others."""
        if finding.rank is Rank.GRAVE:
            return finding.rank, 0.0
        amount = finding.amount or 0.0
        is_minor = max(finding.estimate, amount) < MINOR * self.whole
        return finding.rank + Rank.SLIGHT if is_minor else finding.rank, -amount

    def finding(self, message: Message, rank: Rank, subjects: Sequence[Subject]) -> KeyFinding:
        if not subjects:
            return KeyFinding("warning", message, rank=rank, estimate=self.whole)
        members: dict[str, list[Subject]] = {}
        for each in subjects:
            members.setdefault(each.name if isinstance(each, SegmentTotal) else each.part.segment, []).append(each)
        counted = any(isinstance(each, SegmentTotal) or each.name in self.signs for each in subjects)
        headline = self.result.headline.basis
        return KeyFinding(
            "warning",
            message,
            segment=self._label(members),
            rank=rank,
            estimate=sum(self._estimate(name, own) for name, own in members.items()),
            names=frozenset(members),
            on_headline=counted and message.figures.get("basis", headline) == headline,
        )

    def _is_whole(self, name: str, own: Sequence[Subject]) -> bool:
        return isinstance(own[0], SegmentTotal) or len(own) == len(self.result.book.structure.segments[name])

    def _estimate(self, name: str, own: Sequence[Subject]) -> float:
        if self._is_whole(name, own):
            return abs(self.reserve(self.segments[name]))
        counted = [self.signs[each.name] * self.reserve(each) for each in own if each.name in self.signs]
        return abs(sum(counted or map(self.reserve, own)))

    def _label(self, members: Mapping[str, Sequence[Subject]]) -> str:
        if len(self.parts) == 1:
            return ""
        whole = [self.segments[name].title for name, own in members.items() if self._is_whole(name, own)]
        if len(whole) == len(self.segments):
            return "All segments"
        rest = [each.title for name, own in members.items() if not self._is_whole(name, own) for each in own]
        return format_list([*whole, *rest])


def _of_segments(result: StudyResult, subjects: _Subjects) -> Iterator[tuple[Subject, Rank, Message]]:
    """The largest segment first. Ceded has no gap to carried of its own, but only the difference of the other two."""
    bases = [on for basis, on in reversed(list(result.bases.items())) if basis != "ceded"]
    totals = {on.basis: {each.name: each for each in on.segments} for on in bases}
    for segment in sorted(subjects.segments.values(), key=lambda each: -abs(subjects.reserve(each))):
        for basis, own in totals.items():
            found = _on_basis(own[segment.name], basis, result, subjects.whole)
            yield from ((segment, *each) for each in found)
        for part in (subjects.parts[name] for name in result.book.structure.segments[segment.name]):
            checks = (_weights, _selection, _methods, _range, _small_book)
            yield from ((part, *each) for check in checks for each in check(part, result))
    for segment, message in reinsurance_findings(result):
        yield segment, Rank.NOTABLE if message.code is StudyCode.NEGATIVE_CEDED_IBNR else Rank.SERIOUS, message
    for segment, message in (*recovery_findings(result), *part_period_findings(result)):
        yield segment, Rank.SERIOUS, message


def _total(result: StudyResult) -> Ranked:
    if waiting := awaiting_confirmation(result.study.unconfirmed):
        yield Rank.GRAVE, waiting
    if len(result.segments) == 1:
        return
    yield from ((Rank.GRAVE, message) for message in shared_premium_findings(result))
    unstable = [part.title for on in result.bases.values() for part in unstable_segments(result, on)]
    if unstable := list(dict.fromkeys(unstable)):
        yield Rank.GRAVE, StudyCode.TOTAL_UNRELIABLE(segments=unstable)
    asked = [each for each in result.segments if each.plan.distribution.method != "none"]
    if lacking := [each.title for each in asked if isinstance(each.outcomes, Refusal)]:
        without = [basis for basis, on in result.bases.items() if any(each.title in lacking for each in on.parts)]
        named = StudyCode.BASIS_NAMED(basis=without) if len(result.bases) > 1 else None
        yield Rank.SERIOUS, StudyCode.TOTAL_WITHOUT_DISTRIBUTION(segments=lacking, named=named)


def _data(result: StudyResult, subjects: _Subjects) -> Iterator[KeyFinding]:
    for each in (finding for finding in result.book.findings if finding.material):
        subject = subjects.segments.get(each.segment) or subjects.parts.get(each.segment)
        finding = subjects.finding(each.message, Rank.GRAVE, [subject] if subject else [])
        yield finding if subject else replace(finding, segment=each.segment)
    if count := sum(finding.severity == "warning" for finding in result.book.findings):
        yield subjects.finding(StudyCode.DATA_WARNINGS(count=count), Rank.NOTABLE, [])


def _weights(segment: SegmentResult, result: StudyResult) -> Ranked:
    yield from _borrowed_factors(segment, result)
    for method in segment.selection.lost:
        yield Rank.GRAVE, StudyCode.WEIGHT_SPREAD(method=method_title(method))
    selection, origins = segment.selection, np.array(segment.experience.calendar.origins)
    listed = listed_methods(segment.plan, segment.experience)
    for method, weights in selection.weights.items():
        if method not in listed and (drawn := (weights > 0) & selection.by_default & ~selection.overridden).any():
            code = StudyCode.UNLISTED_METHOD_BY_DEFAULT
            yield Rank.SERIOUS, code(method=method_title(method), origins=origins[drawn].tolist())


def _on_basis(segment: SegmentTotal, basis: Basis, result: StudyResult, whole: float) -> Ranked:
    """`whole` is the size of the book's reserve."""
    named = StudyCode.BASIS_NAMED(basis=basis) if len(result.bases) > 1 else None
    unpaid, gap = segment.totals["unpaid"], segment.carried - segment.totals["unpaid"]
    of_book = MATERIAL_GAP * whole if len(result.headline.segments) > 1 and result.base == "paid" else np.inf
    if abs(gap) > max(min(CARRIED_GAP * abs(unpaid), of_book), 0.5 * 10.0**-result.decimals):
        code = StudyCode.CARRIED_BELOW_ESTIMATE if gap < 0 else StudyCode.CARRIED_ABOVE_ESTIMATE
        rank = Rank.SERIOUS if gap < 0 or gap > MATERIAL_REDUNDANCY * whole else Rank.NOTABLE
        share = abs(gap / unpaid) if unpaid else None
        percent = StudyCode.IN_PERCENT(share=share) if unpaid > 0 and abs(gap) <= LARGEST_SHARE * unpaid else None
        yield rank, code(gap=_amount(gap, result), share=share, percent=percent, basis=basis, named=named)
    if isinstance(segment.outcomes, Refusal) and segment.outcomes.code is StudyCode.DEDUCTION_TOO_WIDE:
        yield Rank.SERIOUS, StudyCode.SEGMENT_WITHOUT_DISTRIBUTION(cause=segment.outcomes, named=named)


def _amount(value: float, result: StudyResult) -> Amount:
    return Amount(abs(float(value)), units=result.study.units)


def _selection(segment: SegmentResult, result: StudyResult) -> Ranked:
    selection, origins = segment.selection, np.array(segment.experience.calendar.origins)
    least = 0.5 * 10.0**-result.decimals
    yield from _beyond_methods(segment, result)
    is_lead = segment.part == result.book.structure.lead(segment.part.segment)
    if (
        segment.is_empty
        and is_lead
        and segment.experience.balance("premium")[-1] > 0
        and not selection.overridden.any()
    ):
        premium = _amount(np.nansum(segment.experience.balance("premium")), result)
        yield Rank.GRAVE, StudyCode.PREMIUM_WITHOUT_LOSSES(premium=premium)
    noticeable = max(1e-3 * np.abs(result.reserve(segment)).sum(), least)
    if (negative := selection.unpaid < -noticeable).any():
        amount = _amount(selection.unpaid[negative].sum(), result)
        yield Rank.SERIOUS, StudyCode.ULTIMATE_BELOW_PAID(origins=origins[negative].tolist(), amount=amount)
    if (negative := (selection.ibnr < -noticeable) & ~negative).any():
        yield Rank.SLIGHT, StudyCode.NEGATIVE_IBNR(origins=origins[negative].tolist())
    for place in np.flatnonzero(selection.share < 1):
        yield Rank.NOTABLE, StudyCode.PART_PERIOD_SELECTED(share=selection.share[place], origin=origins[place])
    if result.base != "paid":
        yield Rank.GRAVE, StudyCode.UNPAID_UNKNOWN()


def _borrowed_factors(segment: SegmentResult, result: StudyResult) -> Ranked:
    """Picks and benchmarks may come from a limited triangle, which is too low for small claims (Adams, 2013)."""
    data = result.study.data
    taken_out = any(each.claims.limit and each.claims.large != "keep" for each in (data, *data.also))
    if not taken_out or segment.part.segment.endswith(SEPARATED_SUFFIXES):
        return
    for measure, pattern in segment.patterns.items():
        given = any(key == measure and not each.learned for key, each in segment.plan.benchmark.items())
        if measure not in LOSS_MEASURES or not (pattern.settings.picks or given):
            continue
        # A step with no history of its own has nothing to be compared with.
        own = replace(pattern, factors=np.where(np.isfinite(pattern.averages), pattern.averages, pattern.factors))
        latest = segment.experience.diagonal(measure)
        held = latest != 0
        gap = float((latest[held] * (own.origin_to_ultimate[held] - pattern.origin_to_ultimate[held])).sum())
        if gap > 1e-9 * np.abs(latest).sum():
            yield Rank.SERIOUS, StudyCode.BORROWED_FACTORS_TOO_LOW(measure=measure, gap=_amount(gap, result))


def _beyond_methods(segment: SegmentResult, result: StudyResult) -> Ranked:
    """Overridden origins are left out, since there the actuary has set the methods aside."""
    selection, weighted = segment.selection, ~segment.selection.overridden
    totals = [(each.ultimate * selection.share)[weighted].sum() for each in segment.indications.values()]
    selected = selection.ultimate[weighted].sum()
    gap = float(selected - np.clip(selected, min(totals), max(totals))) if totals else 0.0
    if abs(gap) > BEYOND_METHODS * abs(result.reserve(segment).sum()) > 0:
        code = StudyCode.SELECTION_ABOVE_METHODS if gap > 0 else StudyCode.SELECTION_BELOW_METHODS
        yield Rank.NOTABLE, code(gap=_amount(gap, result))


def _methods(segment: SegmentResult, result: StudyResult) -> Ranked:
    for name in segment.selection.weights:
        yield from _weighted_method(segment, name, result)
    refused: dict[Refusal, list[str]] = {}
    for name in segment.shown_refusals:
        refused.setdefault(segment.refusals[name], []).append(method_title(name))
    for cause, titles in refused.items():
        if titles[1:]:
            yield Rank.SLIGHT, StudyCode.METHODS_REFUSED(methods=titles, cause=cause)
        else:
            yield Rank.SLIGHT, StudyCode.METHOD_REFUSED(method=titles[0], cause=cause)
    if isinstance(segment.one_year, Refusal):
        yield Rank.NOTABLE, StudyCode.NO_ONE_YEAR_VIEW(cause=segment.one_year)
    elif segment.one_year and segment.one_year.closed_form and not segment.learned:
        for caution in active_messages(segment.one_year.closed_form.cautions):
            if caution.code in APPROXIMATE_ERROR:
                yield Rank.NOTABLE, caution.framed("One-year view: ", ".")


def _weighted_method(segment: SegmentResult, name: str, result: StudyResult) -> Ranked:
    estimate = segment.estimates[name]
    counted, origins = (segment.selection.weights[name] > 0) & ~segment.selection.overridden, estimate.calendar.origins
    cautions = [replace(c, mask=c.mask & counted) if c.labels == origins else c for c in estimate.cautions]
    for caution in active_messages(cautions):
        of_pattern = caution.code in ABOUT_TAIL | ABOUT_PICKS
        subject = f"{in_words(estimate.measure).capitalize()} development" if of_pattern else method_title(name)
        yield Rank.NOTABLE, caution.framed(f"{subject}: ", ".")
    if (pattern := estimate.pattern) and not estimate.runs_on:
        without_tail = pattern.tail.factor == 1 and not pattern.settings.tail.reason
        if without_tail and pattern.factors[-1:] > UNFINISHED:
            yield Rank.SERIOUS, StudyCode.NO_TAIL_SELECTED(measure=pattern.measure)
        if isinstance(pattern, BlendedPattern) and pattern.is_learned:
            yield from _learned_tail(segment, pattern, result)
    given = np.isfinite(estimate.calendar.spread(segment.plan.a_priori.loss_ratio))
    estimated = (counted & ~given).any() and any(each.from_data for each in estimate.workings)
    if estimated and not segment.is_empty:
        yield Rank.ROUTINE, StudyCode.A_PRIORI_FROM_DATA()
    unpriced = (segment.experience.balance("premium") == 0) & (estimate.latest > 0)
    if unpriced.any() and (estimated or method_row(name).loss_ratio is LossRatioSource.CAPE_COD):
        yield Rank.SERIOUS, StudyCode.LOSSES_WITHOUT_PREMIUM(origins=np.array(origins)[unpriced].tolist())


def _learned_tail(segment: SegmentResult, pattern: BlendedPattern, result: StudyResult) -> Ranked:
    """The database says least about the tails of books that are unlike its own."""
    if segment.plan.development_of(pattern.measure).tail != Tail():
        return
    developed = float(segment.selection.ultimate[~segment.selection.overridden].sum())
    tail, yearly = float(pattern.tail.factor), 12 // pattern.calendar.development_months
    last, before = (np.nanprod(pattern.averages[::-1][years * yearly :][:yearly]) for years in (0, 1))
    if min(last, before) > STILL_DEVELOPING and np.isfinite(last + before):
        decay = min((last - 1) / (before - 1), LATE_DECAY)
        if tail - 1 < (further := (last - 1) * decay / (1 - decay)) / 2:
            tails = {"measure": pattern.measure, "tail": tail, "own": 1 + further}
            yield (
                Rank.SERIOUS,
                StudyCode.LEARNED_TAIL_SHORT(**tails, amount=_amount(developed * ((1 + further) / tail - 1), result)),
            )
    # A paid tail is mostly the payment of case reserves, so where there are any the reported one is what counts.
    measures, selection = measures_of(segment.experience), segment.selection
    reserve = float((selection.ultimate - segment.experience.diagonal(measures[0])).sum())
    amount = developed * (1 - 1 / tail)
    if pattern.measure == measures[-1] and amount > LARGE_TAIL * reserve > 0 and tail > UNFINISHED:
        share = min(amount / reserve, 1)
        sizes = {"share": share, "amount": _amount(share * reserve, result)}
        yield Rank.NOTABLE, StudyCode.LEARNED_TAIL_LARGE(measure=pattern.measure, tail=tail, **sizes)


def _small_book(segment: SegmentResult, result: StudyResult) -> Ranked:
    dollars = dollars_in(result.study.units)
    for name, fit in segment.estimates.items():
        if is_learned(name) and dollars and fit.total_reserve * dollars < SMALLEST_TRAINED:
            yield Rank.SERIOUS, StudyCode.SMALLER_THAN_TRAINED(method=method_title(name), dollars=SMALLEST_TRAINED)


def _range(segment: SegmentResult, result: StudyResult) -> Ranked:
    outgrown = segment.plan.distribution.reason == NOTHING_UNPAID and abs(segment.totals["unpaid"]) > 1e-3
    if segment.plan.distribution.method == "certain" and outgrown:
        yield Rank.SERIOUS, StudyCode.NO_LONGER_CERTAIN()
    if not segment.has_spread:
        return
    if isinstance(segment.outcomes, Refusal):
        yield Rank.SERIOUS, StudyCode.NO_DISTRIBUTION(cause=segment.outcomes)
        return
    yield from ((Rank.NOTABLE, caution) for caution in (segment.learned.cautions if segment.learned else ()))
    if (name := segment.range_method) is None:
        return
    unstable, selected = instability(segment), float(result.reserve(segment).sum())
    unweighted_learned = is_learned(name) and name not in segment.selection.weights
    yield from ((Rank.SERIOUS, StudyCode.DISTRIBUTION_UNRELIABLE(cause=each)) for each in unstable)
    for caution in (each for each in active_messages(segment.estimates[name].cautions) if each not in unstable):
        if caution.code in APPROXIMATE_ERROR or (unweighted_learned and caution.code not in ABOUT_TAIL):
            yield Rank.NOTABLE, caution.framed(f"{method_title(name)}: ", ".")
    if not unstable and segment.outcomes.standard_deviation > WIDEST * abs(selected) > 0:
        yield Rank.SERIOUS, StudyCode.DISTRIBUTION_TOO_WIDE(times=WIDEST)
    totals = [(segment.estimates[each].ultimate * segment.selection.share).sum() for each in segment.selection.weights]
    if totals and np.ptp(totals) > np.ptp(segment.outcomes.quantile([0.05, 0.95])) > 0:
        yield Rank.NOTABLE, StudyCode.METHODS_WIDER_THAN_RANGE()
    own = result.indicated(segment, name)
    if abs(own - selected) > METHOD_GAP * abs(selected) > 0:
        far = StudyCode.RANGE_METHOD_FAR_FROM_SELECTION(method=method_title(name), share=abs(own / selected - 1))
        yield Rank.NOTABLE, far
