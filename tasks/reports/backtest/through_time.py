"""The hindsight test's scores, valuation by valuation."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reserving_core.hindsight.trial import SELECTIONS, estimator_title
from tasks.backtest.scoring import RetroResult
from tasks.document.model import Block, Chart, Column, Exhibit, Kind, Series, Text

MOST_CHARTED = 5
_SCORES: dict[str, tuple[str, Kind, float | None]] = {
    "within_20": ("Within 20%", "percent", None),
    "total_ratio": ("Total estimate, % of total outcome", "percent", 1.0),
    "cover_90": ("Inside 5th to 95th", "percent", 0.9),
    "breach": ("Above 99.5th", "percent", 0.005),
    "width": ("Median width, % of estimate", "percent", None),
}
"""Each with its title, its kind, and what a true estimate or range would give."""
_OVERLAP = (
    "Neighbouring valuations share nine of their ten accident years, so they are far from independent tests. Together "
    "they cover one reserving cycle."
)


def _by_year(result: RetroResult, method: str) -> pd.DataFrame:
    """A row for each valuation, and one for all of them."""
    rows = result.scores[result.scores["method"] == method]
    return pd.concat([rows[rows["by"] == "valuation"], rows[rows["by"] == "all"]])


def _method_table(result: RetroResult, method: str, subtitle: str) -> Exhibit:
    rows = _by_year(result, method)
    columns = [Column("segments", "Tests", rows["segments"].to_numpy(float), "count")]
    columns += [
        Column(key, title, rows[key].to_numpy(), kind) for key, (title, kind, _) in _SCORES.items() if key in rows
    ]
    labels, last = [*rows["group"].iloc[:-1], "All"], (len(rows) - 1,)
    notes = [
        "The width of a range is from its 5th to its 95th percentile. In the last row, the total estimate as a "
        "percentage of the total outcome is the average over the valuations."
    ]
    title = f"{estimator_title(method)}, by valuation"
    return Exhibit(title, "Valuation", labels, columns, subtitle, notes=notes, ruled=last, strong=last).known()


def selection_tables(result: RetroResult, subtitle: str = "") -> list[Exhibit]:
    return [_method_table(result, method, subtitle) for method in result.methods if method in SELECTIONS]


def through_time(result: RetroResult, subtitle: str) -> Iterator[Block]:
    """With one or two valuations, the league tables say the same."""
    if len(years := _by_year(result, next(iter(result.methods)))["group"].iloc[:-1].tolist()) < 3:
        yield from selection_tables(result, subtitle)
        return
    yield Text([_OVERLAP])
    leaders = sorted(result.league().index, key=lambda method: method not in SELECTIONS)[:MOST_CHARTED]
    x, rows = np.arange(len(years), dtype=float), {method: _by_year(result, method).iloc[:-1] for method in leaders}
    for key, (title, kind, true) in _SCORES.items():
        scored = {
            method: each[key].to_numpy() for method, each in rows.items() if key in each and each[key].notna().any()
        }
        series = [Series(estimator_title(method), x, values) for method, values in scored.items()]
        if series and key != "width":
            guide = [Series("", x[[0, -1]], [true, true], "reference")] if true else []
            yield Chart(title, [*guide, *series], "Valuation", categories=years, y_kind=kind)
    yield from (_method_table(result, method, subtitle) for method in result.league().index)
