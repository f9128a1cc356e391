"""Proska's (2007) three exhibits of how carried reserves ran off."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reserving_core.arrays import divide
from reserving_core.hindsight.panels import SIZES
from reserving_core.hindsight.run_off import RUN_OFF
from tasks.backtest.lists import KEYS
from tasks.backtest.universe import Universe
from tasks.document.formats import readable
from tasks.document.model import Block, Chart, Column, Exhibit, Section, Series, Text

MOST_CHARTED = 7
_EXHIBITS = {
    "year_end_reserve": ("Development of year-end reserves", "the reserve carried then"),
    "first_reserve": ("Development of first reserves", "the reserve at 12 months"),
    "premium": ("Change in first loss ratios", "net earned premium"),
}
"""By the amount that development is divided by: the title, and that amount in words."""
_ABOUT = (
    "Development is the ultimate booked at ten years, or at the end of the data, less the ultimate booked at the "
    "time. Positive development is adverse. Amounts are added within a group before they are divided, so large "
    "companies dominate. Each valuation's data cover only ten accident years, so its earliest year-ends hold few of "
    "them, and a year with under ten years of development is immature. Companies that failed are not in the data, "
    "and any grouping by later ratings or capital uses hindsight."
)


def _totals(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.groupby("year")[list(RUN_OFF)].sum()


def _blocks(rows: pd.DataFrame, by: str, subtitle: str) -> Iterator[Block]:
    whole = _totals(rows)
    found = {str(group): _totals(each).reindex(whole.index) for group, each in rows.groupby(by)}
    groups = {readable(group): found[group] for group in (SIZES if by == "size" else found) if group in found}
    years, x = [str(year) for year in whole.index], np.arange(len(whole), dtype=float)
    every = [*groups.items(), ("All", whole)]
    for bottom, (title, base) in _EXHIBITS.items():
        by_year_end = bottom == "year_end_reserve"
        axis, top = ("Year-end", "year_end_development") if by_year_end else ("Accident year", "first_development")
        shares = [(name, divide(each[top], each[bottom].where(each[bottom] > 0))) for name, each in every]
        columns = [Column(str(place), name, values, "percent") for place, (name, values) in enumerate(shares)]
        if bottom == "premium":
            first = divide(whole["first_ultimate"], whole["premium"])
            columns.append(Column("first", "First loss ratio, all", first, "percent"))
        yield Exhibit(
            f"{title}, by {by}",
            axis,
            years,
            columns,
            subtitle,
            notes=[f"Development is shown as a percentage of {base}."],
        )
        if len(groups) <= MOST_CHARTED:
            series = [Series(name, x, values, strong=n == len(groups)) for n, (name, values) in enumerate(shares)]
            zero = Series("", x[[0, -1]], [0, 0], "reference")
            yield Chart(f"{title}, by {by}", [zero, *series], axis, categories=years, y_kind="percent")


def run_off_section(universe: Universe, subtitle: str) -> Section:
    rows = universe.run_off.merge(universe.segments, on=list(KEYS))
    complete = rows.dropna(subset=[key for key in RUN_OFF if key != "premium"])
    lines = [_ABOUT]
    if left_out := len(rows) - len(complete):
        lines.append(f"Rows left out because an amount is missing, each for one book and year: {left_out:,}.")
    children = [Section(f"By {by}", list(_blocks(complete, by, subtitle))) for by in universe.dimensions]
    return Section("Run-off of carried reserves", [Text(lines)], children)
