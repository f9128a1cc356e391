"""Tails. A curve is fitted in the workbook too, since a changed factor changes the fit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reserving_core.adjustments.benchmark import BlendedPattern
from reserving_core.arrays import Array, append
from reserving_core.development.curves import CURVES, FittedLine
from reserving_core.development.pattern import Pattern
from reserving_core.development.tails import Tail
from tasks.document.formulas import REFUSED, Formula, Numbers, Source, call, here, when
from tasks.document.model import Column, Exhibit
from tasks.reports.blocks import factor_rows
from tasks.reports.cell_formulas.study import PatternReferences

Transform = Callable[[Formula], Formula]
CURVE_FORMULAS: dict[str, tuple[Transform, Transform, Transform]] = {
    "exponential": (lambda t: t, lambda f: call("LN", f - 1), lambda y: 1 + call("EXP", y)),
    "inverse_power": (lambda t: call("LN", t), lambda f: call("LN", f - 1), lambda y: 1 + call("EXP", y)),
    "weibull": (
        lambda t: call("LN", t),
        lambda f: -call("LN", call("LN", f / (f - 1))),
        lambda y: 1 / (1 - call("EXP", -call("EXP", -y))),
    ),
}
"""As `CURVES`: from the age to x, from the factor to y, and from y back to the factor."""


def tail_formula(refs: PatternReferences, pattern: Pattern) -> Formula | None:
    """None for a tail that the study file gives as a number."""
    tail, measure = pattern.settings.tail, pattern.measure
    if tail.method == "bondy":
        decay = tail.decay or 0.5
        return here("Selected", refs.heads[-2]) ** (decay / (1 - decay))
    if tail.method == "carried":
        return (refs.to_date("paid", 0) + refs.to_date("carried", 0)) / refs.to_date(measure, 0)
    if tail.method in CURVE_FORMULAS:
        return refs.cell(f"tail/{measure}", "Fitted", "Tail")
    if not isinstance(pattern, BlendedPattern):
        return None
    own = refs.segment.plan.development_of(measure).tail
    # A lender with no tail may be given one in the workbook.
    follows = refs.borrowed(measure) and replace(own, reason="") == Tail() and np.isfinite(pattern.outside[-1])
    outside = follows or tail != own
    return refs.cell(f"benchmark/{measure}", "Benchmark", "Tail") if outside else None


def link_tail_fit(table: Exhibit, refs: PatternReferences, pattern: Pattern) -> Exhibit:
    """The report's two rows, with the points of the regression below them, and then its line."""
    tail, settings, calendar = pattern.tail, pattern.settings.tail, refs.calendar
    if tail.line is None or tail.used is None or tail.fitted is None:
        return table
    curve, periods = CURVES[settings.method], np.array(calendar.ages[:-1]) / calendar.development_months
    x, y = curve.x(periods), np.where(tail.used, curve.y(np.where(tail.used, pattern.factors, 2.0)), 0.0)
    rows = {"Selected": pattern.factors_with_tail, "Fitted": append(tail.fitted, tail.factor)}
    rows |= {
        label: append(each, np.nan) for label, each in {"In the fit": tail.used, "t": periods, "x": x, "y": y}.items()
    }
    points = replace(
        factor_rows(table.title, table.subtitle, refs.heads, rows), row_kinds={2: "count"}, ruled=(2,), given=True,
        notes=[f"{settings.describe()}: {curve.formula}, or y = a + b x, on the factors above 1 in the fit's ages."],
        name=refs.name(f"tail/{pattern.measure}"), cells=_points(refs, pattern),
    )  # fmt: skip
    names = f"tail/{pattern.measure}", f"line/{pattern.measure}"
    return replace(table, in_workbook=[points, line_exhibit(table, refs, names, tail.line, x[tail.used], y[tail.used])])


def line_exhibit(
    table: Exhibit, refs: PatternReferences, names: tuple[str, str], line: FittedLine, x: Array, y: Array
) -> Exhibit:
    """The line through `x` and `y`. `names` are those of the exhibit of points, and of this one."""
    figures = {
        "Mean of x": x.mean(),
        "Mean of y": y.mean(),
        "a": line.intercept,
        "b": line.slope,
        "R-squared": line.r_squared,
    }
    column = Column("value", "Value", np.array(list(figures.values())), "factor")
    fit = Exhibit(f"{table.title}: the line", "Item", list(figures), [column], table.subtitle, numbered=False)
    return fit.linked(refs.name(names[1]), {"value": _line(refs, names[0])})


def _points(refs: PatternReferences, pattern: Pattern) -> dict[tuple[int, str], Source]:
    settings, calendar, measure = pattern.settings.tail, refs.calendar, pattern.measure
    to_x, to_y, to_factor = CURVE_FORMULAS[settings.method]
    a, b = (refs.cell(f"line/{measure}", row, "value") for row in "ab")
    cells: dict[tuple[int, str], Source] = {
        (0, head): refs.cell(f"factors/{measure}", "Selected", head) for head in refs.heads
    }
    for age, head in zip(calendar.ages, calendar.steps, strict=False):
        cells[1, head] = to_factor(a + b * here("x", head))
        if (settings.fit_from or 0) <= age <= (settings.fit_to or np.inf):
            cells[2, head] = when(call("N", here(0, head)) > 1, 1, 0)
        cells[4, head] = to_x(here("t", head))
        cells[5, head] = when(here(2, head).equals(1), to_y(here(0, head)), 0)
    # Years down and steps across: one list of every step would be too long for a formula.
    yearly = 12 // calendar.development_months
    years = Numbers(tuple(range(0, settings.horizon * yearly, yearly)), down=True)
    beyond = here("t", refs.heads[-2]) + Numbers(tuple(range(1, yearly + 1))) + years
    product = call("EXP", call("SUMPRODUCT", call("LN", to_factor(a + b * to_x(beyond)))))
    cells[1, "Tail"] = when(b < 0, product, REFUSED)
    return cells


def _line(refs: PatternReferences, points: str) -> Callable[[int], Formula]:
    used, x, y = (refs.cell(points, row, refs.heads[0]).to(row, refs.heads[-2]) for row in ("In the fit", "x", "y"))
    mean_x, mean_y, slope = here(0, "value"), here(1, "value"), here("b", "value")
    dx, dy = x - mean_x, y - mean_y
    xx, xy, yy = (call("SUMPRODUCT", used, *pair) for pair in ((dx, dx), (dx, dy), (dy, dy)))
    means = [call("SUMPRODUCT", used, each) / call("SUM", used) for each in (x, y)]
    return [*means, mean_y - slope * mean_x, xy / xx, xy**2 / (xx * yy)].__getitem__
