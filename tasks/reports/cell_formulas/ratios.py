"""The ratio methods in the workbook. Their ultimates follow the selection of their base."""

from collections.abc import Sequence
from dataclasses import replace
from operator import add, mul, sub, truediv

import numpy as np

from reserving_core.methods.ratios import DevelopedRatios, RatioFit
from tasks.document.formulas import GIVEN, Formula, Ref, Source, call, here
from tasks.document.model import Exhibit, Sources
from tasks.reports.cell_formulas.factors import SourcedCells, unbroken_runs
from tasks.reports.cell_formulas.study import SegmentReferences


def link_ratio_method(tables: Sequence[Exhibit], refs: SegmentReferences, name: str) -> list[Exhibit]:
    """`tables` are the exhibit by origin and then, for a developed ratio, its triangle and its development."""
    estimate, calendar = refs.segment.estimates[name], refs.calendar
    fit, values = estimate.detail, {each.key: each.values for each in estimate.workings}
    assert isinstance(fit, RatioFit)

    def ratio(row: int) -> Source:
        if fit.given[row]:
            return here(row, "given")
        if not values["ratio"][row]:
            return GIVEN  # The data give nothing to develop.
        if not isinstance(fit, DevelopedRatios):
            return here(row, "to_date")
        return call("*" if fit.settings.by_factors else "+", here(row, "to_date"), here(row, "to_come"))

    sources: Sources = {
        "latest": lambda row: refs.to_date(fit.measure, row),
        "base_latest": lambda row: Ref(f"{fit.base}/to date", row, fit.measure),
        "to_date": lambda row: (
            here(row, "latest") / here(row, "base_latest") if values["base_latest"][row] > 0 else GIVEN
        ),
        "to_come": lambda row: refs.cell(f"ratio steps/{name}", "To ultimate", refs.heads[calendar.latest_index[row]]),
        "given": GIVEN,
        "ratio": ratio,
        "base": lambda row: Ref(f"{fit.base}/ultimates", row, "ultimate") / refs.to_date("share", row),
    }
    by_origin = tables[0].linked(refs.name(f"method/{name}"), sources)
    if not isinstance(fit, DevelopedRatios):
        return [by_origin]
    return [
        by_origin,
        replace(tables[1], name=refs.name(f"ratios/{name}"), cells=dict(_ratios(refs, fit)), given=True),
        replace(
            tables[2], name=refs.name(f"ratio steps/{name}"), cells=dict(_steps(tables[2], refs, fit, name)), given=True
        ),
    ]


def _ratios(refs: SegmentReferences, fit: DevelopedRatios) -> SourcedCells:
    for row, place in np.argwhere(np.isfinite(fit.ratios)).tolist():
        age = refs.calendar.age_labels[place]
        yield (row, age), refs.amount(fit.measure, row, place) / Ref(f"{fit.base}/data/{fit.measure}", row, age)


def _steps(table: Exhibit, refs: SegmentReferences, fit: DevelopedRatios, name: str) -> SourcedCells:
    change, chain = (truediv, mul) if fit.settings.by_factors else (sub, add)
    calendar, heads, average = refs.calendar, refs.heads, table.rows.index("Average used")

    def ratio(row: int, place: int) -> Formula:
        return refs.cell(f"ratios/{name}", row, calendar.age_labels[place])

    for row, step in np.argwhere(np.isfinite(fit.changes)).tolist():
        yield (row, heads[step]), change(ratio(row, step + 1), ratio(row, step))
    picked = fit.settings.selections().selected_steps(calendar)
    for step, head in enumerate(calendar.steps):
        if runs := unbroken_runs(fit.used[:, step]):
            yield (average, head), call("AVERAGE", *(here(first, head).to(last) for first, last in runs))
            if not picked[step]:
                yield (average + 1, head), here(average, head)
        if np.isfinite(fit.to_ultimate[step]):
            yield (average + 2, head), chain(here(average + 1, head), here(average + 2, heads[step + 1]))
    yield (average + 2, "Tail"), here(average + 1, "Tail")
