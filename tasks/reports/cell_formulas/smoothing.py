"""Smoothed factors. The curve is fitted in the workbook too, since a changed amount changes the fit."""

from dataclasses import replace

import numpy as np

from reserving_core.development.curves import CURVES
from reserving_core.development.pattern import Pattern
from tasks.document.formulas import REFUSED, Source, call, here, when
from tasks.document.model import Exhibit
from tasks.reports.blocks import factor_rows
from tasks.reports.cell_formulas.study import PatternReferences
from tasks.reports.cell_formulas.tails import CURVE_FORMULAS, line_exhibit


def smoothing_workings(table: Exhibit, refs: PatternReferences, pattern: Pattern) -> list[Exhibit]:
    """The points of the regression, and then its line. `table` is the exhibit of factors."""
    fit, settings, calendar, measure = pattern.smoothed, pattern.settings.smooth, refs.calendar, pattern.measure
    if fit is None or settings is None:
        return []
    curve, periods = CURVES[settings.curve], np.array(calendar.ages[:-1]) / calendar.development_months
    x, y = curve.x(periods), np.where(fit.used, curve.y(np.where(fit.used, pattern.averages, 2.0)), 0.0)
    rows = {"Average used": pattern.averages, "Smoothed": fit.factors, "In the fit": fit.used, "t": periods}
    to_x, to_y, to_factor = CURVE_FORMULAS[settings.curve]
    a, b = (refs.cell(f"smoothing-line/{measure}", row, "value") for row in "ab")
    cells: dict[tuple[int, str], Source] = {}
    for step, (head, in_window) in enumerate(zip(calendar.steps, settings.window(calendar), strict=True)):
        if np.isfinite(pattern.averages[step]):
            cells[0, head] = refs.cell(f"factors/{measure}", "Average used", head)
            if in_window:
                cells[2, head] = when(call("N", here(0, head)) > 1, 1, 0)
                cells[5, head] = when(here(2, head).equals(1), to_y(here(0, head)), 0)
        if fit.replaced[step]:
            cells[1, head] = when(b < 0, to_factor(a + b * here("x", head)), REFUSED)
        cells[4, head] = to_x(here("t", head))
    title = f"{measure.replace('_', ' ').capitalize()} smoothing"
    points = replace(
        factor_rows(title, table.subtitle, calendar.steps, rows | {"x": x, "y": y}),
        name=refs.name(f"smoothing/{measure}"),
        notes=[f"{settings.describe()}: {curve.formula}, or y = a + b x, on the averages above 1 in the fit's ages."],
        row_kinds={2: "count"},
        ruled=(2,),
        given=True,
        cells=cells,
    )
    names = f"smoothing/{measure}", f"smoothing-line/{measure}"
    return [points, line_exhibit(points, refs, names, fit.line, x[fit.used], y[fit.used])]
