"""The hindsight test's league tables and plots."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from reserving_core.hindsight.trial import estimator_title
from reserving_core.messages import plural
from reserving_core.scores import ks_limit
from tasks.backtest.scoring import RetroResult
from tasks.document.formats import figure, readable, sentence
from tasks.document.model import Block, Chart, Column, Exhibit, Kind, Series, listing

_INTERVALS = "Each interval is a 90% confidence interval, found by resampling whole companies."


def _with_interval(rows: pd.DataFrame, key: str, title: str, kind: Kind = "percent") -> list[Column]:
    ends = zip(rows[f"{key}_low"], rows[f"{key}_high"], strict=True)
    spans = [
        f"{figure(low, kind).rstrip('%')} to {figure(high, kind).rstrip('%')}" if np.isfinite(high) else ""
        for low, high in ends
    ]
    return [Column(key, title, rows[key].to_numpy(), kind), Column(f"{key}_interval", "Interval", spans, "number")]


def league_table(rows: pd.DataFrame, title: str, subtitle: str) -> Exhibit:
    behind = np.select([rows["gap_high"] < 0, rows["gap"] == 0], ["Yes", "Leader"], "No").tolist()
    rule = "Yes if the whole confidence interval of the method's gap to the leader, on the same tests, is below zero."
    columns = [
        Column("refused", "No estimate", rows["refused"].to_numpy(float), "count"),
        *_with_interval(rows, "within_20", "Within 20%"),
        Column("behind", "Clearly behind", behind, "number", note=rule),
        *_with_interval(rows, "within_10", "Within 10%"),
        *_with_interval(rows, "error", "Median log error", "factor"),
        *_with_interval(rows, "bias", "Median bias"),
    ]
    note = (
        f"{_INTERVALS} The log error is the absolute logarithm of estimate over outcome, so 0.100 is an error of "
        "about 10%. It is n/a if over half of the tests have no usable estimate. A positive bias is an overestimate."
    )
    return Exhibit(title, "Method", [*map(estimator_title, rows.index)], columns, subtitle, notes=[note])


def league_chart(rows: pd.DataFrame) -> Chart:
    x, methods = np.arange(len(rows), dtype=float), [*map(estimator_title, rows.index)]
    low, share, high = (rows[f"within_20{end}"].to_numpy() for end in ("_low", "", "_high"))
    series = [Series("90% interval", x, share, "ranges", low, high), Series("Share within 20%", x, share, "points")]
    return Chart("Estimates within 20% of the outcome", series, categories=methods, y_kind="percent", sideways=True)


def ranged(rows: pd.DataFrame) -> pd.DataFrame:
    """The methods that give a distribution."""
    return rows[rows["ks"].notna()] if "ks" in rows else rows.iloc[:0]


def range_table(scores: pd.DataFrame, title: str, subtitle: str) -> list[Block]:
    if (rows := ranged(scores)).empty:
        return []
    columns = [
        *_with_interval(rows, "cover_50", "Inside 25th to 75th"),
        *_with_interval(rows, "cover_90", "Inside 5th to 95th"),
        Column("breaches", "Number above 99.5th", rows["breaches"].to_numpy(), "count"),
        Column("breach", "Share above 99.5th", rows["breach"].to_numpy(), "percent"),
        Column("ks", "KS distance", rows["ks"].to_numpy(), "factor"),
        Column("ks_limit", "KS 5% limit", rows["ks_limit"].to_numpy(), "factor"),
        Column("crps", "Mean CRPS", rows["crps"].to_numpy(), "factor"),
        Column("median_crps", "Median CRPS", rows["median_crps"].to_numpy(), "factor"),
    ]
    notes = [
        "Correct ranges would give 50%, 90% and 0.5%, and a Kolmogorov-Smirnov (KS) distance under its limit. CRPS "
        "is the continuous ranked probability score, as a share of the carried reserve, and lower is better. KS and "
        "CRPS cover only the tests that have an estimate."
    ]
    return [Exhibit(title, "Method", [*map(estimator_title, rows.index)], columns, subtitle, notes=notes)]


def by_group(result: RetroResult, by: str, subtitle: str) -> Iterator[Block]:
    """Each score as a table of methods by groups. Nothing is shown for a single group."""
    rows, league = result.scores[result.scores["by"] == by], result.league()
    sizes = rows.groupby("group", sort=False)["segments"].first()
    measures: list[tuple[str, str, Kind]] = [
        ("within_20", "Within 20%", "percent"),
        ("within_10", "Within 10%", "percent"),
        ("error", "Median absolute log error", "factor"),
        ("bias", "Median bias", "percent"),
        ("cover_90", "Inside the 5th to 95th percentiles", "percent"),
    ]
    for key, title, kind in (each for each in measures if each[0] in rows and len(sizes) > 1):
        shown = (ranged(league) if key == "cover_90" else league).index
        columns = []
        for group, count in sizes.items():
            scores = result.league(by, str(group)).loc[shown]
            value, interval = _with_interval(scores, key, f"{readable(str(group))} ({count:,})", kind)
            columns += [replace(value, key=str(group)), replace(interval, key=f"{group} interval")]
        methods, notes = [*map(estimator_title, shown)], ["The number of tests is in brackets."]
        yield Exhibit(f"{title}, by {by}", "Method", methods, columns, subtitle, notes=notes, numbered=False)


def calibration_charts(estimates: pd.DataFrame) -> Iterator[Chart]:
    chart = partial(Chart, x_kind="percent", y_kind="percent", half=True)
    for method, rows in estimates.dropna(subset="percentile").groupby("method", sort=False):
        placed, limit = np.sort(rows["percentile"].to_numpy()), ks_limit(len(rows))
        expected = np.arange(1, len(placed) + 1) / (len(placed) + 1)
        shown = np.unique(np.linspace(0, len(placed) - 1, 150).astype(int))
        low, high = [0, 1 - limit], [limit, 1]
        bands = [Series("", low, high, "reference"), Series("", high, low, "reference")] if limit < 1 else []
        points, title = Series("", expected[shown], placed[shown], "points"), estimator_title(str(method))
        yield chart(f"{title}: PP plot", [*bands, points], "Expected percentile", "Observed percentile")
        counts, edges = np.histogram(placed, bins=10, range=(0, 1))
        bars = [Series("", edges, counts / len(placed), "histogram"), Series("", [0, 1], [0.1, 0.1], "reference")]
        yield chart(f"{title}: where outcomes fell", bars, "Percentile of the outcome", "Share of tests")


def scatter_charts(estimates: pd.DataFrame) -> Iterator[Chart]:
    for method, rows in estimates.groupby("method", sort=False):
        shown = rows[(rows["unpaid"] >= 1) & (rows["actual"] >= 1)]
        if len(shown) > 1:
            ends = np.array([shown["actual"].min(), shown["actual"].max()])
            lines = [Series("", ends, ends * factor, "reference") for factor in (1.2, 1 / 1.2)]
            points = Series("", shown["actual"].to_numpy(), shown["unpaid"].to_numpy(), "points")
            hidden = len(rows) - len(shown)
            note = f"Not shown: {plural(hidden, 'test')} with no estimate, or with an amount under 1." if hidden else ""
            yield Chart(
                estimator_title(str(method)), [*lines, points], "Actual", "Estimate", log="xy", half=True, note=note
            )


def refusal_table(refusals: pd.DataFrame) -> list[Block]:
    rows = [
        (estimator_title(method), sentence(reason), f"{count:,}") for method, _, reason, count in refusals.to_numpy()
    ]
    return [listing("Why methods gave no estimate", ("Method", "Reason", "Tests"), rows)] if rows else []
