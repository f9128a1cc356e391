"""From a triangle to its factors to ultimate."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import compress, pairwise

import numpy as np

from reserving_core.adjustments.benchmark import BlendedPattern
from reserving_core.arrays import Mask
from reserving_core.development.factors import Development, LinkRatioStatus, classify_ratios
from reserving_core.development.pattern import Pattern
from tasks.document.formulas import REFUSED, Formula, Numbers, Ref, Source, added, call, here, when
from tasks.document.model import Exhibit
from tasks.reports.blocks import compared_averages
from tasks.reports.cell_formulas.smoothing import smoothing_workings
from tasks.reports.cell_formulas.study import PatternReferences
from tasks.reports.cell_formulas.tails import tail_formula

SourcedCells = Iterator[tuple[tuple[int, str], Source]]
_CHOICE = "Each average reads the ratios that the study file chose. To exclude another, change that file."


def link_factors(table: Exhibit, refs: PatternReferences, pattern: Pattern) -> Exhibit:
    cells = dict([*_ratios(refs, pattern), *_averages(table, refs, pattern), *_selections(table, refs, pattern)])
    table = replace(table, name=refs.name(f"factors/{pattern.measure}"), cells=cells, given=True)
    # The report's note names the tail rule, which a typed tail would make untrue.
    notes = [f"As run: {table.notes[0][0].lower()}{table.notes[0][1:]}", *table.notes[1:], _CHOICE]
    return replace(table, in_workbook=[replace(table, notes=notes), *smoothing_workings(table, refs, pattern)])


def _ratios(refs: PatternReferences, pattern: Pattern) -> SourcedCells:
    amount = partial(refs.amount, pattern.measure, restated=True)
    values = refs.history.experience.triangle(pattern.measure).values
    for row, step in np.argwhere(np.isfinite(values[:, :-1] + values[:, 1:])).tolist():
        yield (row, refs.heads[step]), amount(row, step + 1) / amount(row, step)


def unbroken_runs(used: Mask) -> list[list[int]]:
    """The first and last row of each unbroken run.

    >>> unbroken_runs(np.array([True, True, False, True]))
    [[0, 1], [3, 3]]
    """
    edges = [row for row, (before, now) in enumerate(pairwise([False, *used.tolist(), False])) if before != now]
    return [[first, end - 1] for first, end in zip(edges[::2], edges[1::2], strict=True)]


def _average(refs: PatternReferences, measure: str, step: int, used: Mask, rule: Development) -> Formula:
    rows = unbroken_runs(used)

    def amounts(age: int) -> list[Ref]:
        return [refs.amount(measure, first, age, restated=True).to(last) for first, last in rows]

    ratios = [here(first, refs.heads[step]).to(last) for first, last in rows]
    geometric = rule.average == "geometric"
    if rule.power == 0 and rule.decay == 1:
        return call("GEOMEAN" if geometric else "AVERAGE", *ratios)
    opening, closing = amounts(step), amounts(step + 1)
    weights: list[Formula] = [each**rule.power for each in opening]
    if rule.decay != 1:
        recency = rule.recency(refs.calendar)[:, step].tolist()
        runs = [recency[first : last + 1] for first, last in rows]
        fading = [Numbers(tuple(each), down=True) if each[1:] else each[0] for each in runs]
        if rule.power == 1 and not geometric:  # A rise from zero counts, though it has no ratio.
            top, bottom = (added(map(partial(call, "SUMPRODUCT"), fading, each)) for each in (closing, opening))
            return top / bottom
        weights = [one * other for one, other in zip(fading, weights, strict=True)]
    if rule.needs_positive or rule.decay != 1:
        terms = [call("LN", each) for each in ratios]
        total = added(map(partial(call, "SUMPRODUCT"), weights, terms if geometric else ratios))
        mean = total / added(call("SUMPRODUCT", each) for each in weights)
        return call("EXP", mean) if geometric else mean
    if rule.power == 1:
        return call("SUM", *closing) / call("SUM", *opening)
    return added(map(partial(call, "SUMPRODUCT"), opening, closing)) / call("SUMSQ", *opening)


def _averages(table: Exhibit, refs: PatternReferences, pattern: Pattern) -> SourcedCells:
    triangle = refs.history.experience.triangle(pattern.measure)
    for label, rule in (compared_averages(refs.calendar) | {"Average used": pattern.settings}).items():
        used, row = classify_ratios(triangle, rule) == LinkRatioStatus.USED.value, table.rows.index(label)
        defined = ~np.isnan(pattern.averages) if rule.needs_positive else used.any(axis=0)
        for step in np.flatnonzero(defined).tolist():
            yield (row, refs.heads[step]), _average(refs, pattern.measure, step, used[:, step], rule)
    for head in compress(refs.heads, pattern.smoothed.replaced if pattern.smoothed else ()):
        yield (table.rows.index("Smoothed"), head), refs.cell(f"smoothing/{pattern.measure}", "Smoothed", head)


def _own_row(pattern: Pattern, step: int) -> str:
    """The row that has `Pattern.indicated`."""
    return "Smoothed" if pattern.smoothed and step in np.flatnonzero(pattern.smoothed.replaced) else "Average used"


def _unpicked(refs: PatternReferences, pattern: Pattern, step: int) -> Formula | None:
    """The selected factor, had there been no pick."""
    own = here(_own_row(pattern, step), refs.heads[step])
    if not (isinstance(pattern, BlendedPattern) and np.isfinite(pattern.outside[step])):
        return None if np.isnan(pattern.indicated[step]) else own
    outside, weight = (
        refs.cell(f"benchmark/{pattern.measure}", row, refs.heads[step]) for row in ("Benchmark", "Credibility")
    )
    return weight * own + (1 - weight) * outside if np.isfinite(pattern.averages[step]) else outside


def _selections(table: Exhibit, refs: PatternReferences, pattern: Pattern) -> SourcedCells:
    row, measure, picked = table.rows.index("Selected"), pattern.measure, pattern.fixed_steps
    # Berquist-Sherman's restated amounts are constants here, and would not follow an edit of the count pattern.
    editable = not (refs.history.measures and measure == "reported_count")
    for step, (age, head) in enumerate(zip(refs.calendar.ages, refs.heads, strict=True)):
        if head == "Tail":
            source = refs.input("tail", measure, default=tail_formula(refs, pattern))
        else:
            default = None if step in picked else _unpicked(refs, pattern, step)
            source = refs.input("factor", measure, str(age), default=default)
        if (chosen := source if editable else source.default) is not None:
            yield (row, head), chosen
        factor, to_ultimate = here(row, head), here(row + 1, head)
        product = factor if head == "Tail" else factor * here(row + 1, refs.heads[step + 1])
        # An emptied cell would otherwise count as 0.
        guarded = when(call("N", factor) > 0, product, REFUSED)
        yield (row + 1, head), product if pattern.factors_with_tail[step] <= 0 else guarded
        share = 1 / to_ultimate
        if np.isinf(pattern.to_ultimate[step]):
            share = when(call("ISNUMBER", to_ultimate), share, 0)
        yield (row + 2, head), share


def link_benchmark(table: Exhibit, refs: PatternReferences, pattern: Pattern) -> Exhibit:
    measure = pattern.measure
    cells = {
        (table.rows.index(own), head): refs.cell(f"factors/{measure}", label, head)
        for step, head in enumerate(refs.heads)
        for own, label in (("Own average", _own_row(pattern, step)), ("Selected", "Selected"))
    }
    lent = {(table.rows.index("Benchmark"), head): each for head, each in _lent(refs, measure)}
    return replace(table, name=refs.name(f"benchmark/{measure}"), cells=cells | lent, given=True)


def _lent(refs: PatternReferences, measure: str) -> Iterator[tuple[str, Ref]]:
    """The lender's selected factor for each step that it has, and its factor to ultimate from the last age here."""
    if not (borrowed := refs.borrowed(measure)):
        return
    exhibit, ages, months = (
        f"{borrowed.lender}/factors/{measure}",
        list(borrowed.factors or ()),
        refs.calendar.development_months,
    )
    for age, head in zip(refs.calendar.ages, refs.heads, strict=True):
        if head != "Tail" and age in ages[:-1]:
            yield head, Ref(exhibit, "Selected", head)
        elif head == "Tail" and age in ages:
            yield head, Ref(exhibit, "To ultimate", "Tail" if age == ages[-1] else f"{age}-{age + months}")
