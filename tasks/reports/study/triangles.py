"""Exhibits of triangles, link ratios, selected factors and tails."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from reserving_core.adjustments.benchmark import BenchmarkTail
from reserving_core.arrays import append, divide
from reserving_core.development.curves import CURVES
from reserving_core.development.factors import LinkRatioStatus
from reserving_core.development.pattern import Pattern, develop
from reserving_core.diagnostics.ratios import ratio_ranks
from reserving_core.triangle import COUNT_MEASURES, Triangle, in_words
from tasks.document.formats import in_sentence
from tasks.document.formulas import Formula
from tasks.document.model import Block, Chart, Exhibit, Kind, Mark, Series
from tasks.reports.blocks import compared_averages, factor_rows, grid, origins_with_ratios
from tasks.reports.cell_formulas.study import SegmentReferences

_MARKS: dict[int, Mark] = {
    LinkRatioStatus.OLDER: "older",
    **dict.fromkeys((LinkRatioStatus.EXCLUDED, LinkRatioStatus.HIGH, LinkRatioStatus.LOW), "excluded"),
    **dict.fromkeys((LinkRatioStatus.VALUATION, LinkRatioStatus.ABOVE, LinkRatioStatus.BELOW), "excluded"),
}
_LEGEND = {
    "older": "Ratios in grey italics are too old to be in the average.",
    "excluded": "Struck-out ratios are left out of the average, by the actuary or by the averaging rule.",
    "picked": "Boxed factors were picked by the actuary.",
}


def data_triangle(triangle: Triangle, subtitle: str, name: str = "") -> Exhibit:
    kind: Kind = "count" if triangle.measure in COUNT_MEASURES else "amount"
    what = in_words(triangle.measure).capitalize() + (", with bulk and IBNR," if triangle.measure == "incurred" else "")
    table = grid(f"{what} by age in months", subtitle, triangle.calendar, triangle.calendar.ages, triangle.values, kind)
    return replace(table, name=name, given=True)


def factor_exhibit(triangle: Triangle, pattern: Pattern, subtitle: str) -> Exhibit:
    """The link ratios with those not used marked, some averages to compare, and the selection."""
    calendar, settings = triangle.calendar, pattern.settings
    shown, averages = origins_with_ratios(calendar), compared_averages(calendar)
    rows = {label: append(develop(triangle, rule).averages, np.nan) for label, rule in averages.items()}
    rows |= {"Average used": append(pattern.averages, np.nan)}
    if pattern.smoothed:
        rows["Smoothed"] = append(pattern.smoothed.factors, np.nan)
    rows["Selected"] = pattern.factors_with_tail
    rows |= {"To ultimate": pattern.to_ultimate, "Share emerged": divide(1.0, pattern.to_ultimate)}
    ratios = np.where(
        (pattern.status != LinkRatioStatus.ABSENT) & np.isnan(triangle.link_ratios), np.inf, triangle.link_ratios
    )
    values = np.vstack([append(ratios, np.nan)[:shown], *rows.values()])
    selected = len(values) - 3
    marks = {(int(i), int(j)): _MARKS[int(use)] for (i, j), use in np.ndenumerate(pattern.status) if use in _MARKS}
    marks |= {(selected, step): "picked" for step in np.flatnonzero(settings.selected_steps(calendar)).tolist()}
    if settings.tail.factor is not None and not isinstance(settings.tail, BenchmarkTail):
        marks[selected, len(calendar.steps)] = "picked"
    notes = [f"Average used: {in_sentence(settings.describe())}. {settings.tail.describe()}."]
    notes += _span_notes(pattern)
    notes += [" ".join(text for mark, text in _LEGEND.items() if mark in marks.values())] if marks else []
    notes += _smoothing_note(pattern)
    notes += ["n/a marks a rise from zero, which has no link ratio."] if np.isinf(values).any() else []
    title = f"{in_words(triangle.measure).capitalize()} link ratios and selected factors"
    return replace(
        grid(title, subtitle, calendar, [*calendar.steps, "Tail"], values, "factor"),
        rows=[*calendar.origins[:shown], *rows],
        notes=notes,
        marks=marks,
        row_kinds={len(values) - 1: "percent"},
        ruled=(shown, selected),
        strong=(selected,),
    )


def _smoothing_note(pattern: Pattern) -> list[str]:
    fit, settings = pattern.smoothed, pattern.settings.smooth
    if fit is None or settings is None:
        return []
    both = fit.replaced & np.isfinite(pattern.averages)
    return [
        f"Smoothing: {settings.describe().lower()}, with {CURVES[settings.curve].formula}, where t counts steps "
        f"of {pattern.calendar.development_months} months, a = {fit.line.intercept:.4f} and b = {fit.line.slope:.4f}. "
        f"R-squared is {fit.line.r_squared:.3f}. The averages that it replaces multiply to "
        f"{pattern.averages[both].prod():.3f}, and their smoothed factors to {fit.factors[both].prod():.3f}."
    ]


def _span_notes(pattern: Pattern) -> list[str]:
    """For the selections that are not one step of this triangle."""
    calendar, tail = pattern.calendar, pattern.settings.tail
    spans = {"{}-{}".format(*pick.span(calendar)): pick.factor for pick in pattern.settings.picks}
    notes = [
        f"The pick of {factor:g} for {span} months is shared among the steps that it covers."
        for span, factor in spans.items()
        if span not in calendar.steps
    ]
    if tail.start(calendar) < calendar.ages[-1]:
        notes.append(f"The tail of {tail.factor:g} from {tail.from_age} months includes the steps after that age.")
    return notes


def tail_blocks(pattern: Pattern, subtitle: str) -> list[Block]:
    """The points behind a fitted tail."""
    tail, calendar, name = pattern.tail, pattern.calendar, in_words(pattern.measure).capitalize()
    if tail.line is None or tail.used is None or tail.fitted is None:
        return []
    line, ages, excess = tail.line, np.array(calendar.ages[:-1], dtype=float), pattern.factors - 1
    fit = (
        f"{pattern.settings.tail.describe()}: {CURVES[pattern.settings.tail.method].formula}, where t counts steps of "
        f"{calendar.development_months} months, a = {line.intercept:.4f} and b = {line.slope:.4f}."
        + (f" R-squared is {line.r_squared:.3f}." if np.isfinite(line.r_squared) else "")
    )
    rows = {"Selected": pattern.factors_with_tail, "Fitted": append(tail.fitted, tail.factor)}
    table = replace(
        factor_rows(f"{name} tail fit", subtitle, [*calendar.steps, "Tail"], rows),
        marks={(0, int(step)): "older" for step in np.flatnonzero(~tail.used)},
        notes=[fit + (" Factors in grey italics are not in the fit." if not tail.used.all() else "")],
    )
    others = ~tail.used & (excess > 0) & np.isfinite(excess)
    series = [
        Series("Fitted curve", ages, tail.fitted - 1, "reference"),
        Series("In the fit", ages[tail.used], excess[tail.used], "points"),
        Series("Not in the fit", ages[others], excess[others], "hollow"),
    ]
    return [table, Chart(f"{name} tail fit", series, "Age in months", "Factor less 1", y_kind="factor", log="y")]


def heat_map(triangle: Triangle, subtitle: str) -> Exhibit:
    calendar, shown = triangle.calendar, origins_with_ratios(triangle.calendar)
    title = f"{in_words(triangle.measure).capitalize()} link-ratio heat map"
    return replace(
        grid(title, subtitle, calendar, calendar.steps, triangle.link_ratios[:shown], "factor"),
        rows=calendar.origins[:shown],
        shades={(i, j): (rank + 1) / 2 for (i, j), rank in np.ndenumerate(ratio_ranks(triangle)) if np.isfinite(rank)},
        notes=[
            "A darker cell is higher than the others in its column. A dark or a light diagonal points to a "
            "calendar-period effect."
        ],
    )


def _linked(table: Exhibit, formula: Callable[[int, int], Formula]) -> Exhibit:
    """`formula` takes the places of a row and a column."""
    cells = {
        (row, column.key): formula(row, place)
        for place, column in enumerate(table.columns)
        for row in np.flatnonzero(np.isfinite(np.asarray(column.values, dtype=float))).tolist()
    }
    return replace(table, cells=cells)


def diagnostic_exhibits(refs: SegmentReferences, subtitle: str) -> list[Block]:
    experience, amount = refs.segment.experience, refs.amount
    calendar, triangles = experience.calendar, experience.triangles

    def link_ratio(measure: str, row: int, step: int) -> Formula:
        return amount(measure, row, step + 1) / amount(measure, row, step)

    losses = [triangles[measure] for measure in ("paid", "reported") if measure in triangles]
    blocks: list[Block] = [
        _linked(heat_map(each, subtitle), partial(link_ratio, each.measure)) for each in losses if calendar.steps
    ]
    if len(losses) == 2:
        share = divide(losses[0].values, losses[1].values)
        table = grid("Paid as a percentage of reported", subtitle, calendar, calendar.ages, share, "percent")
        blocks.append(_linked(table, lambda row, age: amount("paid", row, age) / amount("reported", row, age)))
    if losses and "premium" in experience.by_origin:
        ratios = divide(losses[-1].values, experience.by_origin["premium"][:, None])
        measure = losses[-1].measure
        table = grid(f"{measure.capitalize()} loss ratios", subtitle, calendar, calendar.ages, ratios, "percent")
        blocks.append(_linked(table, lambda row, age: amount(measure, row, age) / refs.to_date("premium", row)))
    return blocks
