"""Exhibits of the adjustments that a segment's plan asks for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reserving_core.adjustments.benchmark import BlendedPattern
from reserving_core.adjustments.inflation import inflation_factors
from reserving_core.adjustments.levels import rate_levels
from reserving_core.arrays import append, divide
from reserving_core.development.pattern import Pattern
from reserving_core.refusal import NotApplicable, active_messages
from reserving_core.triangle import in_words
from tasks.document.formats import sentence, statement
from tasks.document.model import Block, Column, Exhibit, Text
from tasks.reports.blocks import factor_rows, origin_table, units_on_amounts
from tasks.reports.cell_formulas.factors import link_benchmark, link_factors
from tasks.reports.cell_formulas.loss_ratios import a_priori_measure
from tasks.reports.cell_formulas.methods import link_inflation
from tasks.reports.cell_formulas.study import PatternReferences, SegmentReferences
from tasks.reports.cell_formulas.tails import link_tail_fit
from tasks.reports.study.prior import with_prior_factors
from tasks.reports.study.triangles import data_triangle, factor_exhibit, tail_blocks
from tasks.study.result import SegmentResult


def _adjusted_factors(refs: PatternReferences, pattern: Pattern, subtitle: str) -> Exhibit:
    """The factor exhibit, on the history that the factors came from, and saying what was adjusted."""
    history = refs.history
    table = factor_exhibit(history.experience.triangle(pattern.measure), pattern, subtitle)
    if pattern.measure in history.measures:
        table = replace(table, title=f"{table.title}, restated by Berquist-Sherman")
    if isinstance(pattern, BlendedPattern):
        own = pattern.settings.tail == refs.segment.plan.development_of(pattern.measure).tail
        note = "The selection is blended with a benchmark" + ("." if own else ", which also gives the tail.")
        table = replace(table, notes=[*table.notes, note])
    return link_factors(with_prior_factors(table, refs, pattern.measure), refs, pattern)


def development_blocks(refs: PatternReferences, pattern: Pattern, subtitle: str) -> list[Block]:
    tail = [
        link_tail_fit(block, refs, pattern) if isinstance(block, Exhibit) else block
        for block in tail_blocks(pattern, subtitle)
    ]
    return [_adjusted_factors(refs, pattern, subtitle), *tail]


def pattern_blocks(refs: PatternReferences, pattern: Pattern) -> list[Block]:
    """A pattern on its own, with any benchmark that it is blended with."""
    outside = [_benchmark(refs, pattern)] if isinstance(pattern, BlendedPattern) else []
    return units_on_amounts([*development_blocks(refs, pattern, refs.subtitle), *outside])


def unshown_patterns(refs: SegmentReferences) -> Iterator[Exhibit]:
    """For the workbook: the factors that no method shows, but which give the a priori ratios or time the payments."""
    segment = refs.segment
    timed = "paid" if segment.plan.inflation.future is not None and segment.estimates else None
    for measure in dict.fromkeys((a_priori_measure(refs), timed)):
        if measure is None or measure in segment.patterns:
            continue
        try:
            pattern = refs.inputs.pattern_of(measure)
        except NotApplicable:
            continue  # The exhibit of inflation says why.
        for block in pattern_blocks(refs, pattern):
            yield from block.workbook_tables if isinstance(block, Exhibit) else ()


def adjustment_blocks(refs: SegmentReferences) -> list[Block]:
    segment = refs.segment
    if not segment.estimates:
        return []  # Every origin is overridden, and the adjustment itself may be what was refused.
    blended = [pattern for pattern in segment.patterns.values() if isinstance(pattern, BlendedPattern)]
    blocks = [
        *_berquist_sherman(refs),
        *_rate_levels(segment, refs.subtitle),
        *(_benchmark(refs, pattern) for pattern in blended),
        *_unused_benchmarks(segment),
        *_inflation(refs),
    ]
    return units_on_amounts(blocks)


def _berquist_sherman(refs: SegmentReferences) -> Iterator[Block]:
    history, settings = refs.history, refs.segment.plan.berquist_sherman
    rules = {
        "paid": (
            f"Paid losses are restated to the adjusted closed counts, by {settings.curve} interpolation between the "
            "actual points."
        ),
        "closed_count": (
            "Each is the ultimate count times the latest disposal rate at that age, and is capped at the reported "
            "count."
        ),
        "reported": (
            "Each is paid, plus the open count times the latest average case reserve at that age, detrended at "
            f"{settings.trend or 0:.1%} a year."
        ),
    }
    for measure in (each for each in history.measures if each in rules):
        table = data_triangle(history.experience.triangle(measure), refs.subtitle, refs.name(f"restated/{measure}"))
        notes = [rules[measure], "The latest amounts are the actual ones."]
        yield replace(table, title=f"Berquist-Sherman: restated {table.title.lower()}", notes=notes)
    if cautions := active_messages(history.cautions):
        yield Text([statement(each) for each in cautions], style="small")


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
        Column("given", "Further adjustment", given, "factor"),
        Column("factor", "On-level factor", factors, "factor", "{current} / {average} * {given}"),
        Column("premium", "Premium", premium),
        Column("on_level", "On-level premium", premium * factors, formula="{premium} * {factor}"),
    ]
    notes = [
        f"By the parallelogram method, assuming that policies run for {history.policy_months} months and are written "
        "evenly through the year."
    ]
    if later := [str(day) for day in sorted(history.changes) if day > calendar.valuation]:
        notes.append(f"Rate changes after the valuation are left out: {', '.join(later)}.")
    yield replace(origin_table("On-level premium", calendar, columns, subtitle, notes), given=True).known()


def _benchmark(refs: PatternReferences, pattern: BlendedPattern) -> Exhibit:
    title = f"{in_words(pattern.measure).capitalize()} factors, blended with a benchmark"
    rows = {
        "Own average": append(pattern.indicated, np.nan),
        "Benchmark": pattern.outside,
        "Credibility": append(pattern.credibility, np.nan),
        "Selected": pattern.factors_with_tail,
    }
    notes = [
        "Selected = credibility x own average + (1 - credibility) x benchmark, unless it is picked. The benchmark's "
        "development beyond the last age is the tail, unless the actuary selects one.",
        *(["The own average is shown after smoothing."] if pattern.smoothed else []),
        *([sentence(pattern.source)] if pattern.source else []),
    ]
    table = factor_rows(title, refs.subtitle, refs.heads, rows)
    table = replace(table, row_kinds={2: "percent"}, strong=(3,), notes=notes)
    return link_benchmark(table, refs, pattern)


def _unused_benchmarks(segment: SegmentResult) -> Iterator[Block]:
    for measure in segment.assumptions.benchmark:
        if measure in segment.experience.triangles and measure not in segment.patterns:
            words = f"No method here develops {in_words(measure)} by selected factors, so its benchmark can affect only"
            yield Text([f"{words} a tail, an a priori ratio or the timing of payments."], style="small")


def _inflation(refs: SegmentReferences) -> Iterator[Block]:
    settings = refs.segment.plan.inflation
    if settings.future is None:
        return
    try:
        pattern = refs.inputs.pattern_of("paid")
    except NotApplicable as refusal:
        yield Text([f"There are no inflation factors, because {refusal.refusal.statement}."], style="small")
        return
    columns = [
        Column("unpaid", "Unpaid, % of ultimate", 1 - divide(1.0, pattern.origin_to_ultimate), "percent"),
        Column("factor", "Inflation factor on unpaid", inflation_factors(pattern, settings), "factor"),
    ]
    notes = [
        f"The methods implicitly project past inflation of {settings.past or 0:.1%} a year. The factor replaces it "
        "with the future rate, from the valuation to the middle of each step of the paid pattern. The tail is "
        f"assumed to be paid {12 * settings.tail_years:g} months after the last age.",
    ]
    yield link_inflation(replace(refs.by_origin("Future inflation", columns), notes=notes), refs, pattern)
