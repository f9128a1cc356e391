"""Exhibits of the adjustments that a segment's plan asks for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reserving_core.adjustments.benchmark import BlendedPattern
from reserving_core.adjustments.berquist_sherman import RestatedExperience
from reserving_core.adjustments.inflation import inflation_factors
from reserving_core.adjustments.levels import rate_levels
from reserving_core.arrays import append, divide
from reserving_core.development.pattern import Pattern
from reserving_core.refusal import NotApplicable, active_messages
from reserving_core.triangle import in_words
from tasks.document.formats import sentence
from tasks.document.model import Block, Column, Exhibit, Text
from tasks.reports.blocks import grid
from tasks.reports.cell_formulas.factors import link_benchmark, link_factors
from tasks.reports.cell_formulas.loss_ratios import a_priori_measure
from tasks.reports.cell_formulas.methods import link_inflation
from tasks.reports.cell_formulas.study import SegmentReferences
from tasks.reports.cell_formulas.tails import link_tail_fit
from tasks.reports.study.triangles import data_triangle, factor_exhibit, tail_blocks
from tasks.study.result import SegmentResult


def restated(segment: SegmentResult) -> RestatedExperience:
    """The history that the segment's methods were fitted to."""
    return SegmentReferences(segment).history


def adjusted_factors(segment: SegmentResult, pattern: Pattern, subtitle: str) -> Exhibit:
    """The factor exhibit, on the history that the factors came from, and saying what was adjusted."""
    history = restated(segment)
    table = factor_exhibit(history.experience.triangle(pattern.measure), pattern, subtitle)
    if pattern.measure in history.measures:
        table = replace(table, title=f"{table.title}, restated by Berquist-Sherman")
    if isinstance(pattern, BlendedPattern):
        own = pattern.settings.tail == segment.plan.development_of(pattern.measure).tail
        note = "The selection is blended with a benchmark" + ("." if own else ", which also gives the tail.")
        table = replace(table, notes=[*table.notes, note])
    return link_factors(table, SegmentReferences(segment), pattern)


def development_blocks(segment: SegmentResult, pattern: Pattern, subtitle: str) -> list[Block]:
    tail = [
        link_tail_fit(block, SegmentReferences(segment), pattern) if isinstance(block, Exhibit) else block
        for block in tail_blocks(pattern, subtitle)
    ]
    return [adjusted_factors(segment, pattern, subtitle), *tail]


def unshown_patterns(segment: SegmentResult, subtitle: str) -> Iterator[Exhibit]:
    """For the workbook: the factors that no method shows, but which give the a priori ratios or time the payments."""
    links = SegmentReferences(segment)
    timed = "paid" if segment.plan.inflation.future is not None and segment.estimates else None
    for measure in dict.fromkeys((a_priori_measure(links), timed)):
        if measure is None or measure in segment.patterns:
            continue
        try:
            pattern = links.inputs.pattern_of(measure)
        except NotApplicable:
            continue  # The exhibit of inflation says why.
        outside = [_benchmark(links, pattern, subtitle)] if isinstance(pattern, BlendedPattern) else []
        for block in (*development_blocks(segment, pattern, subtitle), *outside):
            yield from block.workbook_tables if isinstance(block, Exhibit) else ()


def adjustment_blocks(segment: SegmentResult, subtitle: str) -> list[Block]:
    if not segment.estimates:
        return []  # Every origin is overridden, and the adjustment itself may be what was refused.
    blended = [pattern for pattern in segment.patterns.values() if isinstance(pattern, BlendedPattern)]
    return [
        *_berquist_sherman(segment, subtitle),
        *_rate_levels(segment, subtitle),
        *(_benchmark(SegmentReferences(segment), pattern, subtitle) for pattern in blended),
        *_unused_benchmarks(segment),
        *_inflation(segment, subtitle),
    ]


def _berquist_sherman(segment: SegmentResult, subtitle: str) -> Iterator[Block]:
    history, settings = restated(segment), segment.plan.berquist_sherman
    rules = {
        "paid": f"Read at the restated closed counts, on the {settings.curve} curve through the actual points.",
        "closed_count": "Ultimate count x the newest disposal rate at that age, and at most the reported count.",
        "reported": f"Paid + open count x the newest average case reserve at that age, taken back at "
        f"{settings.trend or 0:.1%} a year.",
    }
    for measure in (each for each in history.measures if each in rules):
        table = data_triangle(
            history.experience.triangle(measure), subtitle, SegmentReferences(segment).name(f"restated/{measure}")
        )
        notes = [rules[measure], "The latest amounts are the actual ones."]
        yield replace(table, title=f"Berquist-Sherman: restated {table.title.lower()}", notes=notes)
    if cautions := active_messages(history.cautions):
        yield Text([sentence(each) for each in cautions], style="small")


def _rate_levels(segment: SegmentResult, subtitle: str) -> Iterator[Block]:
    history, calendar = segment.plan.rate_history, segment.experience.calendar
    if not history.changes:
        return
    average, current = rate_levels(calendar, history)
    premium, given = segment.experience.diagonal("premium"), calendar.spread(segment.plan.on_level, 1.0)
    factors = current / average * given
    columns = [
        Column("average", "Average rate level", average, "factor"),
        Column("current", "Current rate level", np.full_like(average, current), "factor"),
        Column("given", "Further factor, as given", given, "factor"),
        Column("factor", "On-level factor", factors, "factor", "{current} / {average} * {given}"),
        Column("premium", "Premium", premium),
        Column("on_level", "On-level premium", premium * factors, formula="{premium} * {factor}"),
    ]
    notes = [f"By the parallelogram method, for policies of {history.policy_months} months that are written evenly."]
    if later := [str(day) for day in sorted(history.changes) if day > calendar.valuation]:
        notes.append(f"Changes after the valuation are left out: {', '.join(later)}.")
    yield Exhibit(
        "On-level premium", calendar.origin_title, calendar.origins, columns, subtitle, "Total", notes, given=True
    ).known()


def _benchmark(links: SegmentReferences, pattern: BlendedPattern, subtitle: str) -> Exhibit:
    calendar, title = pattern.calendar, f"{in_words(pattern.measure).capitalize()} factors, blended with a benchmark"
    rows = {
        "Own average": append(pattern.averages, np.nan),
        "Benchmark": pattern.outside,
        "Credibility": append(pattern.credibility, np.nan),
        "Selected": pattern.factors_with_tail,
    }
    notes = [
        "Selected = credibility x own average + (1 - credibility) x benchmark, unless it is picked. The benchmark's "
        "development beyond the last age is the tail, unless the study sets one.",
        *([sentence(pattern.source)] if pattern.source else []),
    ]
    table = replace(
        grid(title, subtitle, calendar, [*calendar.steps, "Tail"], np.vstack(list(rows.values())), "factor"),
        row_title="Factor", rows=list(rows), row_kinds={2: "percent"}, strong=(3,), notes=notes,
    )  # fmt: skip
    return link_benchmark(table, links, pattern.measure)


def _unused_benchmarks(segment: SegmentResult) -> Iterator[Block]:
    for measure in segment.plan.benchmark:
        if measure in segment.experience.triangles and measure not in segment.patterns:
            words = f"No method here develops {in_words(measure)} by selected factors, so its benchmark serves at most"
            yield Text([f"{words} for a tail, an a priori ratio or the timing of payments."], style="small")


def _inflation(segment: SegmentResult, subtitle: str) -> Iterator[Block]:
    settings, calendar = segment.plan.inflation, segment.experience.calendar
    if settings.future is None:
        return
    links = SegmentReferences(segment)
    try:
        pattern = links.inputs.pattern_of("paid")
    except NotApplicable as refusal:
        yield Text([f"There are no inflation factors, because {refusal}."], style="small")
        return
    columns = [
        Column("unpaid", "Share unpaid", 1 - divide(1.0, pattern.origin_to_ultimate), "percent"),
        Column("factor", "Factor on unpaid", inflation_factors(pattern, settings), "factor"),
    ]
    notes = [
        f"The methods carry the past rate of {settings.past or 0:.1%} forward. The factor puts the future rate in its "
        "place, from the valuation to the middle of each step of the paid pattern. What lies beyond the pattern is "
        f"paid {12 * settings.tail_years:g} months after the last age.",
    ]
    table = Exhibit("Future inflation", calendar.origin_title, calendar.origins, columns, subtitle, notes=notes)
    yield link_inflation(table, links, pattern)
