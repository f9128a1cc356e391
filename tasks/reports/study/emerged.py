"""A study of the CAS database, set against what really emerged."""

import numpy as np

from reserving_core.arrays import divide
from reserving_core.distribution import Simulated
from tasks.document.formats import simulated_share
from tasks.document.model import Block, Column, Exhibit
from tasks.reports.blocks import positive
from tasks.study.result import StudyResult

_NOTE = (
    "These data are from the CAS database, which also has what happened next. What emerged is incurred losses at ten "
    "years, less those paid at the valuation. The study uses none of those later figures, but the learned averages and "
    "range were fitted to this database, so this table is an illustration and not a test."
)


def emerged_blocks(result: StudyResult, subtitle: str) -> list[Block]:
    if not result.emerged:
        return []
    on = result.headline
    rows: list[tuple[float, float, object]] = [
        (each.totals["unpaid"], result.emerged[each.name], each.outcomes) for each in on.segments
    ]
    rows.append((on.totals["unpaid"], sum(result.emerged.values()), on.outcomes.get("selected")))
    ends, places = np.full((len(rows), 2), np.nan), list[float | str]([np.nan] * len(rows))
    for row, (_, actual, outcomes) in enumerate(rows):
        if isinstance(outcomes, Simulated) and np.ptp(outcomes.draws):
            ends[row] = outcomes.quantile([0.05, 0.95])
            places[row] = simulated_share(float(outcomes.cdf(actual)), len(outcomes.draws))
    estimate, emerged = (np.array([row[at] for row in rows]) for at in (0, 1))
    errors = divide(emerged, positive(estimate)) - 1
    columns = [
        Column("estimate", "Estimated unpaid", estimate[:-1]),
        Column("low", "Low outcome (5th percentile)", ends[:-1, 0], "number", total=ends[-1, 0]),
        Column("high", "High outcome (95th percentile)", ends[:-1, 1], "number", total=ends[-1, 1]),
        Column("emerged", "What emerged", emerged[:-1]),
        Column(
            "error", "Difference, % of estimate", errors[:-1], "percent", "{emerged} / {estimate} - 1", total=errors[-1]
        ),
        Column("place", "Percentile of what emerged", places[:-1], "percent", total=places[-1]),
    ]
    return [
        Exhibit(
            "The estimate and its range, against what emerged",
            "Segment",
            on.titles,
            columns,
            subtitle,
            "Total",
            notes=[_NOTE],
        ).known()
    ]
