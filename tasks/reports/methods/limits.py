"""Exhibits of losses under a per-occurrence limit."""

from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array, append
from reserving_core.development.pattern import develop
from reserving_core.estimate import Estimate
from reserving_core.limits.methods import LimitedFit, TreatmentComparison
from reserving_core.triangle import Triangle
from tasks.document.model import Block, Column, Exhibit
from tasks.reports.blocks import grid, origin_table


def limit_blocks(detail: LimitedFit, estimate: Estimate, subtitle: str) -> list[Block]:
    compared = detail.comparison
    blocks: list[Block] = [_side_by_side(compared, estimate, subtitle)]
    if detail.treatment == "a":
        parts = {
            "Unlimited": compared.unlimited,
            "Limited": compared.limited,
            "Small claims'": compared.limited - compared.large,
            "Large claims' limited": compared.large,
        }
        blocks += [_with_factors(name, values, estimate, subtitle) for name, values in parts.items()]
    return blocks


def _side_by_side(compared: TreatmentComparison, estimate: Estimate, subtitle: str) -> Exhibit:
    calendar = estimate.calendar
    others = {
        "threshold": ("Method X, by threshold", compared.by_threshold.ultimate),
        "projected": ("Method X, by projection", compared.by_projection.ultimate),
        "apart": ("Small and large claims separately", compared.apart),
    }
    columns = [
        Column("latest", f"Limited {estimate.measure}", estimate.latest),
        Column("a", "Method A", compared.together),
        *(Column(key, title, values) for key, (title, values) in others.items()),
        *(
            Column(f"{key}_gap", f"({place}) less Method A", values - compared.together, formula=f"{{{key}}} - {{a}}")
            for place, (key, (_, values)) in enumerate(others.items(), 3)
        ),
    ]
    notes = [
        f"The limit is {compared.limit:,.10g} per occurrence, and the threshold for a large claim is "
        f"{compared.threshold:,.10g}. By projection, an occurrence is large if the factor would carry it past the "
        "limit.",
        "Method A applies the limited factors to all limited losses. Method X applies them to the small claims only, "
        "and holds each large claim at the limit.",
        "Limited factors already allow for claims that have stopped at the limit. They are right for all claims "
        "together and too low for the small ones alone, so Method X understates (Adams, 2013).",
    ]
    if any(each.key == "inflation" for each in estimate.workings):
        notes.append("These ultimates are before the adjustment for future inflation.")
    if any(np.isnan(values).any() for _, values in others.values()):
        notes.append("A blank is an ultimate for which the history gives no usable factor.")
    title = f"Limited {estimate.measure} ultimates, by treatment of large claims"
    return origin_table(title, calendar, columns, subtitle, notes)


def _with_factors(name: str, values: Array, estimate: Estimate, subtitle: str) -> Exhibit:
    calendar = estimate.calendar
    pattern, count = develop(Triangle(values, calendar, estimate.measure)), calendar.origin_count
    rows = np.vstack([values, append(pattern.averages, np.nan), pattern.to_ultimate])
    return replace(
        grid(f"{name} {estimate.measure} by age in months", subtitle, calendar, calendar.ages, rows, "amount"),
        rows=[*calendar.origins, "Volume-weighted factor", "Factor to the last age"],
        row_kinds={count: "factor", count + 1: "factor"},
        ruled=(count,),
    )
