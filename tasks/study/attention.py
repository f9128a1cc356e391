"""What a reader of the study should look at first, most serious first."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reserving_core.methods.table import MethodName, is_learned
from reserving_core.refusal import name_some, spoken
from reserving_core.stochastic.distribution import Simulated
from schemas.findings import Finding, plural
from schemas.study import NO_METHOD
from tasks.calibration.track_record import dollars_in
from tasks.formats import figure
from tasks.study.fitting import in_full, shown_methods
from tasks.study.large_losses import borrowed_factors
from tasks.study.placeholders import NOTHING_UNPAID
from tasks.study.result import SegmentResult, StudyResult
from tasks.study.unreliable import instability, unsettling

CARRIED_GAP = 0.10
TELLING_GAP = 0.05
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
SMALLEST_TRAINED = 300_000
"""In dollars unpaid, of the segments that the calibrated method was trained on."""
Item = tuple[int, str]


def attention(result: StudyResult, *, data: bool = True) -> list[Finding]:
    """Items with the same words are merged across segments. With `data`, one of them points to the data review."""
    sizes = {segment.name: abs(float(result.reserve(segment).sum())) for segment in result.segments}
    ranks: dict[str, int] = {}
    titles: dict[str, dict[str, str]] = {}
    if wild := [segment.title for segment in unsettling(result) if len(result.segments) > 1]:
        remedy = "Try another distribution.method there, such as mack."
        ranks[
            f"The total's distribution is unreliable: it leans on the unstable simulation of {name_some(wild)}. "
            f"{remedy}"
        ] = 0
    lacking = [s.title for s in result.segments if s.plan.distribution.method != "none" and isinstance(s.outcomes, str)]
    if lacking and len(result.segments) > 1:
        ranks[f"The total has no distribution, because there is none for {name_some(lacking)}."] = 1
    total = result.totals["unpaid"]
    for segment in sorted(result.segments, key=lambda each: -sizes[each.name]):
        minor = sizes[segment.name] < MINOR * sum(sizes.values())
        items = (*_selection(segment, result, total), *_methods(segment), *_range(segment, result))
        for rank, text in (*items, *_small_book(segment, result)):
            ranks.setdefault(text, rank + 3 * (minor and rank > 0))
            titles.setdefault(text, {})[segment.name] = segment.title
    for finding in (each for each in result.book.findings if each.material and data):
        ranks[f"{finding.segment}: {finding.message}" if finding.segment else finding.message] = 0
    if data and (warnings := sum(finding.severity == "warning" for finding in result.book.findings)):
        ranks[f"The data review raised {plural(warnings, 'warning')}, listed under Data findings."] = 2

    def subject(named: dict[str, str]) -> str:
        count = len(result.segments)
        return "" if count == 1 else "All segments" if len(named) == count else name_some(list(named.values()))

    return [
        Finding("warning", text, segment=subject(titles.get(text, {}))) for text in sorted(ranks, key=ranks.__getitem__)
    ]


def _title(method: str) -> str:
    return MethodName.parse(method).title


def _selection(segment: SegmentResult, result: StudyResult, total: float) -> Iterator[Item]:
    yield from borrowed_factors(segment, result.study.data)
    selection, origins = segment.selection, np.array(segment.experience.calendar.origins)
    unpaid, gap = segment.totals["unpaid"], segment.carried - segment.totals["unpaid"]
    for method in selection.lost:
        yield 0, f"{_title(method)} has weight but no estimate, so its weight is spread over the other methods."
    least = 0.5 * 10.0**-result.decimals
    if abs(gap) > max(CARRIED_GAP * abs(unpaid), least) and unpaid:
        size = f"{figure(abs(gap), decimals=result.decimals)} ({abs(gap / unpaid):.0%})"
        rank = 1 if gap < 0 or gap > TELLING_GAP * abs(total) else 2
        yield rank, f"Carried is {'below' if gap < 0 else 'above'} the estimate by {size}."
    yield from _beyond_methods(segment, result)
    noticeable = max(1e-3 * np.abs(result.reserve(segment)).sum(), least)
    if (negative := selection.unpaid < -noticeable).any():
        yield 1, f"The selected ultimate is below paid for {name_some(origins[negative].tolist())}."
    if (negative := (selection.ibnr < -noticeable) & ~negative).any():
        yield 3, f"Selected IBNR is negative for {name_some(origins[negative].tolist())}."
    for place in np.flatnonzero(selection.share < 1):
        yield (
            2,
            (
                f"Only {selection.share[place]:.0%} of {origins[place]} has passed. The methods project the whole "
                "period, and the selection keeps that share of it."
            ),
        )
    if result.base != "paid":
        yield 0, "The data have no paid amounts, so unpaid claims are not known."


def _beyond_methods(segment: SegmentResult, result: StudyResult) -> Iterator[Item]:
    """Overridden origins are left out, since there the actuary has set the methods aside."""
    selection, weighted = segment.selection, ~segment.selection.overridden
    totals = [(each.ultimate * selection.share)[weighted].sum() for each in segment.indications.values()]
    selected = selection.ultimate[weighted].sum()
    gap = float(selected - np.clip(selected, min(totals), max(totals))) if totals else 0.0
    if abs(gap) > BEYOND_METHODS * abs(result.reserve(segment).sum()) > 0:
        size = figure(abs(gap), decimals=result.decimals)
        yield 2, f"The weights put the selection {'above' if gap > 0 else 'below'} every method's total, by {size}."


def _methods(segment: SegmentResult) -> Iterator[Item]:
    weighted = {name: segment.estimates[name] for name in segment.selection.weights}
    for name, estimate in weighted.items():
        counted = (segment.selection.weights[name] > 0) & ~segment.selection.overridden
        cautions = [
            replace(c, mask=c.mask & counted) if c.labels == estimate.calendar.origins else c for c in estimate.cautions
        ]
        for caution in spoken(cautions):
            yield (
                2,
                f"{estimate.measure.capitalize() if 'tail' in caution or 'pick' in caution else _title(name)}: "
                f"{caution}.",
            )
        pattern = estimate.pattern
        if (
            pattern
            and not estimate.runs_on
            and pattern.tail.factor == 1
            and not pattern.settings.tail.reason
            and pattern.factors[-1:] > UNFINISHED
        ):
            yield 1, f"There is no {pattern.measure} tail, though losses still develop at the last age."
        given = np.isfinite(estimate.calendar.spread(segment.plan.a_priori.loss_ratio))
        estimated = (counted & ~given).any() and any("from the data" in each.note for each in estimate.workings)
        if estimated:
            yield 4, "A priori loss ratios are estimated from the triangles, not taken from pricing."
        unpriced = (segment.experience.balance("premium") == 0) & (estimate.latest > 0)
        if unpriced.any() and (estimated or MethodName.parse(name).name == "cape_cod"):
            origins = name_some(np.array(estimate.calendar.origins)[unpriced].tolist())
            yield 1, f"There are losses but no premium for {origins}, which inflates the loss ratios from the data."
    refused: dict[str, list[str]] = {}
    for name in shown_methods(segment.plan, segment.experience):
        if name in segment.refusals:
            refused.setdefault(segment.refusals[name], []).append(_title(name))
    for reason, titles in refused.items():
        yield 3, f"{'; '.join(titles)} {'give' if titles[1:] else 'gives'} no estimate: {reason}."
    if isinstance(segment.one_year, str):
        yield 2, f"There is no one-year view: {segment.one_year}."


def _small_book(segment: SegmentResult, result: StudyResult) -> Iterator[Item]:
    dollars = dollars_in(result.study.units)
    for name, fit in segment.estimates.items():
        if is_learned(name) and dollars and fit.total_reserve * dollars < SMALLEST_TRAINED:
            yield (
                1,
                f"{_title(name)} was trained on hardly any book with under {SMALLEST_TRAINED:,} dollars unpaid. It "
                "widens its range for noise, but on far smaller books that range has been too narrow.",
            )


def _range(segment: SegmentResult, result: StudyResult) -> Iterator[Item]:
    method = segment.plan.distribution.method
    outgrown = segment.plan.distribution.reason == NOTHING_UNPAID and abs(segment.totals["unpaid"]) > 1e-3
    if method == "certain" and outgrown:
        yield 1, "It is taken as certain because nothing was unpaid, and now something is. Set distribution.method."
    if method in NO_METHOD:
        return
    if not isinstance(segment.outcomes, Simulated):
        yield (
            1,
            f"There is no distribution of outcomes here: {segment.outcomes}. Name another distribution.method, or, if "
            "the reserve can hardly vary, certain.",
        )
        return
    name = in_full(method, segment.experience)
    estimate, selected = segment.estimates[name], float(result.reserve(segment).sum())
    for caution in spoken(estimate.cautions):
        if caution in instability(segment):
            yield 1, f"The distribution is unreliable, because {caution}."
        elif is_learned(name) and name not in segment.selection.weights and "tail" not in caution:
            yield 2, f"{_title(name)}: {caution}."
    if not instability(segment) and segment.outcomes.standard_deviation > WIDEST * abs(selected) > 0:
        yield 1, f"The distribution says little: its standard deviation is over {WIDEST} times the estimate."
    totals = [(segment.estimates[each].ultimate * segment.selection.share).sum() for each in segment.selection.weights]
    if totals and np.ptp(totals) > np.ptp(segment.outcomes.quantile([0.05, 0.95])) > 0:
        yield 2, "The weighted methods lie further apart than the 5th and 95th percentiles, so those are too close."
    own = float((estimate.ultimate * segment.selection.share - segment.experience.diagonal(result.base)).sum())
    if abs(own - selected) > METHOD_GAP * abs(selected) > 0:
        yield (
            2,
            f"The distribution takes its width from a method ({_title(name)}) "
            f"whose own mean is {abs(own / selected - 1):.0%} from the selection.",
        )
