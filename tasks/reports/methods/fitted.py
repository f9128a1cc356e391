"""Exhibits of what a method fitted: selections by age, parameters and residuals."""

from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.calendar import Calendar, month_end
from reserving_core.estimate import Estimate
from reserving_core.methods.increments import SelectionsByAge
from reserving_core.regression.projection import FittedModel
from tasks.document.model import Block, Chart, Column, Exhibit, Kind, Series
from tasks.reports.blocks import factor_rows


def by_age_blocks(detail: SelectionsByAge, _: Estimate, subtitle: str) -> list[Block]:
    table = factor_rows(detail.title, subtitle, detail.heads, {row.title: row.values for row in detail.rows})
    notes = [f"{row.title}: {row.note[0].lower()}{row.note[1:]}" for row in detail.rows if row.note]
    kinds: dict[int, Kind] = {place: row.kind for place, row in enumerate(detail.rows)}
    return [replace(table, row_title="Age in months", notes=notes, row_kinds=kinds)]


def model_blocks(model: FittedModel, estimate: Estimate, subtitle: str) -> list[Block]:
    fit, name = model.projection, f"{model.title}, {estimate.measure}"
    # Under an inverse link the parameters are one over an amount, and would all be printed as zero.
    largest = np.nanmax(np.abs(fit.parameters))
    times = 1000 ** int(np.ceil(-np.log10(largest) / 3)) if 0 < largest < 0.1 else 1
    unit = f", x {times:,}" if times > 1 else ""
    columns = [
        Column("value", f"Estimate{unit}", times * fit.parameters, "factor"),
        Column("error", f"Standard error{unit}", times * fit.errors, "factor"),
    ]
    scale = f"{fit.scale:,.0f}" if fit.scale >= 1000 else f"{fit.scale:.4g}"
    notes = [
        model.note,
        f"It is fitted to {np.isfinite(fit.residuals).sum():,} incremental amounts, and the scale parameter is "
        f"{scale}.",
    ]
    if fit.power is not None and len(fit.power) > 1:
        power, low, high = fit.power.tolist()
        notes.append(
            f"The variance power is {power:.3f}. Of the powers tried, those from {low:.2f} to {high:.2f} lie within "
            "its 95% confidence interval."
        )
    table = Exhibit(f"{name}: parameters", "Parameter", model.names, columns, subtitle, notes=notes, numbered=False)
    return [table, *residual_charts(name, fit.residuals, estimate.calendar)]


def residual_charts(name: str, residuals: Array, calendar: Calendar, opening: Array | None = None) -> list[Block]:
    """Standardised residuals, shape (origins, ages), in each direction of the triangle, with their means."""
    rows, columns = np.nonzero(np.isfinite(residuals))
    if not len(rows):
        return []
    scores = residuals[rows, columns]
    months, diagonal = np.unique(calendar.valued[rows, columns], return_inverse=True)
    form = "%Y-%m" if calendar.development_months < 12 else "%Y"
    valuations = [month_end(month).strftime(form) for month in months.tolist()]
    directions = (
        ("origin", calendar.origin_title, rows, calendar.origins),
        ("age", "Age in months", columns, [str(age) for age in calendar.ages]),
        ("valuation", "Valuation", diagonal, valuations),
    )
    charts: list[Block] = []
    for word, title, places, labels in directions:
        means = divide(np.bincount(places, scores), np.bincount(places))
        series = [
            Series("", [0, len(labels) - 1], [0, 0], "reference"),
            Series("Residual", places.astype(np.float64), scores, "points"),
            Series("Mean", np.arange(len(means), dtype=np.float64), means),
        ]
        charts.append(Chart(f"{name}: residuals by {word}", series, title, "Standard deviations", labels, half=True))
    if opening is not None:
        series = [Series("Residual", opening[rows, columns], scores, "points")]
        charts.append(
            Chart(f"{name}: residuals by size", series, "Amount at the earlier age", "Standard deviations", half=True)
        )
    return charts
