"""Tables and charts that the study, the methods and the workbook's formulas all draw."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.calendar import Calendar
from reserving_core.development.factors import Development
from reserving_core.distribution import Simulated
from reserving_core.estimate import Estimate
from tasks.document.formats import reserve_title, simulated_share
from tasks.document.model import Block, Chart, Column, Exhibit, Kind, Rule, Series

LEVELS = {"5th": 0.05, "25th": 0.25, "50th": 0.5, "75th": 0.75, "95th": 0.95, "99.5th": 0.995}


def positive(values: Array) -> Array:
    """NaN in place of any value that is not above zero, and so is no base for a ratio."""
    return np.where(values > 0, values, np.nan)


def without_units(subtitle: str) -> str:
    """For an exhibit of ratios, factors or counts.

    >>> without_units("Auto · As at 31 December 2024 · In thousands of dollars")
    'Auto · As at 31 December 2024'
    """
    return re.sub(r" · In [^·]*(?= · |$)", "", subtitle)


def units_on_amounts(blocks: Iterable[Block]) -> list[Block]:
    """With the units taken out of the subtitle of each exhibit that has no amounts."""
    return [_units_on_amounts(each) if isinstance(each, Exhibit) else each for each in blocks]


def _units_on_amounts(table: Exhibit) -> Exhibit:
    if {"amount", "number"} & {*(each.kind for each in table.columns), *table.row_kinds.values()}:
        return table
    workings = list(map(_units_on_amounts, table.in_workbook))
    return replace(table, subtitle=without_units(table.subtitle), in_workbook=workings)


def origin_table(
    title: str, calendar: Calendar, columns: Sequence[Column], subtitle: str, notes: Sequence[str] = ()
) -> Exhibit:
    """A row for each origin, and their total."""
    return Exhibit(title, calendar.origin_title, calendar.origins, columns, subtitle, total="Total", notes=notes)


def factor_rows(title: str, subtitle: str, heads: Sequence[str], rows: Mapping[str, Array]) -> Exhibit:
    """Labelled rows of factors, with a column for each step."""
    values = np.vstack(list(rows.values()))
    columns = [Column(head, head, values[:, place], "factor") for place, head in enumerate(heads)]
    return Exhibit(title, "Factor", list(rows), columns, subtitle, numbered=False)


def grid(title: str, subtitle: str, calendar: Calendar, heads: Sequence[object], values: Array, kind: Kind) -> Exhibit:
    columns = [Column(str(head), str(head), values[:, place], kind) for place, head in enumerate(heads)]
    return _units_on_amounts(Exhibit(title, calendar.origin_title, calendar.origins, columns, subtitle, numbered=False))


def origins_with_ratios(calendar: Calendar) -> int:
    """How many origins have a link ratio."""
    return int(calendar.known[:, 1:].any(axis=-1).sum())


def compared_averages(calendar: Calendar) -> dict[str, Development]:
    return {
        "Volume, all": Development(),
        "Simple, all": Development("simple"),
        **{f"Volume, latest {n}": Development(latest=n) for n in (5, 3) if n < origins_with_ratios(calendar)},
    }


def percentile_table(title: str, subtitle: str, rows: Mapping[str, tuple[Simulated, float]]) -> Exhibit:
    """A row for each distribution, with the carried amount to place in it."""
    means, deviations = (
        np.array([getattr(each, key) for each, _ in rows.values()]) for key in ("mean", "standard_deviation")
    )
    quantiles = np.array([each.quantile(list(LEVELS.values())) for each, _ in rows.values()])
    places = [
        np.nan
        if np.isnan(carried) or not np.ptp(each.draws)
        else simulated_share(float(each.cdf(carried)), len(each.draws))
        for each, carried in rows.values()
    ]
    columns = [
        Column("mean", "Mean", means, "number"),
        Column("cv", "Coefficient of variation", divide(deviations, positive(means)), "percent"),
        *(Column(name, name, quantiles[:, place], "number") for place, name in enumerate(LEVELS)),
        Column("place", "Percentile of the carried reserve", places, "percent"),
    ]
    return Exhibit(title, "Segment", list(rows), columns, subtitle).known()


def histogram(title: str, x_title: str, outcomes: Simulated, carried: float) -> list[Block]:
    lowest, fifth, last, highest = outcomes.quantile([0.001, 0.05, 0.95, 0.999]).tolist()
    # A few wild draws would squeeze all the others into one bar.
    reach = 1.5 * (last - fifth) or np.inf
    low, high = max(lowest, fifth - reach), min(highest, last + reach)
    if high - low <= 1e-9 * abs(high):
        return []
    counts, edges = np.histogram(outcomes.draws, bins=50, range=(low, high))
    marks = [Rule("Mean", float(outcomes.mean)), Rule("Carried", carried, "highlighted")]
    marks = [Rule("5th", fifth, "minor"), Rule("95th", last, "minor"), *marks]
    rules = [each for each in marks if low - (high - low) <= each.at <= high + (high - low)]
    series = [Series("", edges, counts / len(outcomes.draws), "histogram")]
    notes = [f"{each.label} lies off this scale." for each in marks if each not in rules and not np.isnan(each.at)]
    if (low, high) != (lowest, highest):
        notes.append(f"{1 - counts.sum() / len(outcomes.draws):.1%} of the simulations are too far out to be shown.")
    return [Chart(title, series, x_title, "Share of simulations", y_kind="percent", rules=rules, note=" ".join(notes))]


def predictive_blocks(title: str, estimate: Estimate, subtitle: str) -> list[Block]:
    """A simulating method's own distribution, before any centring, and its mean by future period."""
    outcomes = estimate.distribution
    if not isinstance(outcomes, Simulated) or outcomes.cash_flows is None:
        return []
    name = reserve_title(estimate.measure)
    table = percentile_table(f"{title}: predictive distribution", subtitle, {name: (outcomes, np.nan)})
    blocks = [replace(table, row_title="Reserve"), *histogram(f"{title}: outcomes", name, outcomes, np.nan)]
    flows, months = outcomes.cash_flows, estimate.calendar.development_months
    if not len(flows):
        return blocks
    errors, total = flows.std(axis=-1, ddof=1), float(outcomes.standard_deviation)
    columns = [
        Column("mean", "Mean", flows.mean(axis=-1)),
        Column("error", "Standard error", errors, "number", total=total),
    ]
    periods = [f"{months * place + 1} to {months * (place + 1)}" for place in range(len(flows))]
    subject = "future payments" if estimate.measure == "paid" else f"future changes in {estimate.measure}"
    return [*blocks, Exhibit(f"{title}: {subject}", "Months ahead", periods, columns, subtitle, "Total")]
