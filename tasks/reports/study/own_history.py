"""The study's hindsight exhibit: its methods at earlier valuations of its own data."""

import numpy as np

from reserving_core.arrays import divide
from reserving_core.refusal import Refusal
from reserving_core.registry.table import method_title
from tasks.document.formats import sentence
from tasks.document.model import Block, Column, Exhibit
from tasks.reports.blocks import positive
from tasks.study.result import SegmentResult, StudyResult

_HOW = (
    "Each method is rerun on the data known then, with today's averaging rules, exclusions and given loss ratios, but "
    "no picks. Development past the earlier triangle's last age is today's. Those choices, and today's selection in "
    "column (2), use hindsight, so the errors are understated."
)


def hindsight_blocks(result: StudyResult, segment: SegmentResult, subtitle: str, of_ratios: str) -> list[Block]:
    if not (history := segment.history):
        return []
    rows, name = [str(each.valuation) for each in history], result.reserve_title
    emerged, remaining, carried = (
        np.array([getattr(each, key) for each in history]) for key in ("emerged", "remaining", "carried")
    )
    hindsight = emerged + remaining
    estimates = {
        method_title(method): np.array(
            [np.nan if isinstance(v := each.estimates[method], Refusal) else v for each in history]
        )
        for method in history[0].estimates
    } | {"Carried": carried}
    columns = [
        Column("emerged", f"{result.base.capitalize()} since", emerged),
        Column("remaining", f"{name} now", remaining),
        Column("hindsight", f"{name} in hindsight", hindsight, formula="{emerged} + {remaining}"),
        *(Column(title, title, values) for title, values in estimates.items()),
    ]
    reasons = {(method, why) for each in history for method, why in each.estimates.items() if isinstance(why, Refusal)}
    first = dict(sorted(reasons, reverse=True))
    notes = [
        _HOW,
        *(sentence(f"{method_title(method)} has a gap: {why}") for method, why in sorted(first.items())),
    ]
    errors = [
        Column(title, title, divide(values, positive(hindsight)) - 1, "percent") for title, values in estimates.items()
    ]
    tables = [
        Exhibit(f"{name} at earlier valuations", "Valuation", rows, columns, subtitle, notes=notes),
        Exhibit(
            "Error against hindsight", "Valuation", rows, errors, of_ratios, notes=["Positive is an overestimate."]
        ),
    ]
    return [table.known() for table in tables if table.known().columns]
