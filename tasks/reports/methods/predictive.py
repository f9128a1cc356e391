"""A simulating method's own distribution, before it is centred on any selection."""

from dataclasses import replace

import numpy as np

from reserving_core.distribution import Simulated
from reserving_core.estimate import Estimate
from tasks.document.model import Block, Column, Exhibit
from tasks.reports.study.outcomes import histogram, percentile_table


def predictive_blocks(title: str, estimate: Estimate, subtitle: str) -> list[Block]:
    """Percentiles, a histogram, and the mean by future period."""
    outcomes = estimate.distribution
    if not isinstance(outcomes, Simulated) or outcomes.cash_flows is None:
        return []
    name = {"paid": "Unpaid", "reported": "IBNR"}.get(estimate.measure, "Development")
    table = percentile_table(f"{title}: predictive distribution", subtitle, {name: (outcomes, np.nan)})
    blocks = [replace(table, row_title="Reserve"), *histogram(f"{title}: outcomes", name, outcomes, np.nan)]
    flows, months = outcomes.cash_flows, estimate.calendar.development_months
    if not len(flows):
        return blocks
    columns = [
        Column("mean", "Mean", flows.mean(axis=-1)),
        Column(
            "error", "Standard error", flows.std(axis=-1, ddof=1), "number", total=float(outcomes.standard_deviation)
        ),
    ]
    periods = [f"{months * place + 1} to {months * (place + 1)}" for place in range(len(flows))]
    subject = "future payments" if estimate.measure == "paid" else f"future changes in {estimate.measure}"
    return [*blocks, Exhibit(f"{title}: {subject}", "Months ahead", periods, columns, subtitle, "Total")]
