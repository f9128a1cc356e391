"""Proska's (2007) four ranges side by side, and the confidence that a band about the mean carries."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.refusal import Refusal
from reserving_core.registry.table import method_title
from tasks.document.formats import sentence
from tasks.document.model import Block, Chart, Column, Exhibit, Series, Text
from tasks.reports.blocks import without_units
from tasks.study.planned_methods import RANGE_METHODS
from tasks.study.result import SegmentResult

LEVELS = (0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
BANDS = (0.05, 0.1)
_BAND_ROWS = (
    "Percentile of the mean less {:.0%}",
    "Percentile of the mean plus {:.0%}",
    "Probability within {:.0%} of the mean",
)


def average_of_shown(shares: Array) -> Array:
    """The mean across methods, by row, skipping the negative shares that show as NM."""
    shown = shares >= 0
    return divide(np.where(shown, shares, 0).sum(axis=1), shown.sum(axis=1))


def range_blocks(segment: SegmentResult, subtitle: str) -> Iterator[Block]:
    if settings := segment.plan.ranges:
        for measure in settings.measures:
            yield from _compared(segment, measure, subtitle, less_paid=settings.base == "paid")


def _compared(segment: SegmentResult, measure: str, subtitle: str, *, less_paid: bool) -> Iterator[Block]:
    shares, columns, bands, notes = {}, [], [], []
    for name in RANGE_METHODS:
        fit, title = segment.fits[f"{name}:{measure}"], method_title(name)
        if isinstance(fit, Refusal) or (outcomes := fit.distribution) is None:
            cause = fit.statement if isinstance(fit, Refusal) else "it has no distribution"
            notes.append(sentence(f"{title} gives no range: {cause}"))
            continue
        known = float((fit.latest - segment.selection.paid).sum()) if less_paid else 0.0
        if not (mean := float(outcomes.mean) + known) > 0:
            notes.append(
                f"{title} has no positive mean, so its percentiles cannot be shown as a percentage of the mean."
            )
            continue
        shares[title] = (outcomes.quantile(LEVELS) + known) / mean
        shown = ["NM" if value < 0 else value for value in shares[title].tolist()]
        columns.append(Column(title, title, [mean, float(outcomes.standard_deviation), *shown], "percent"))
        ends = [[float(outcomes.cdf((1 + sign * band) * mean - known)) for sign in (-1, 1)] for band in BANDS]
        bands.append(Column(title, title, [each for low, high in ends for each in (low, high, high - low)], "percent"))
    title, rows = f"Ranges from four methods, on {measure} losses", [f"{100 * level:g}th" for level in LEVELS]
    if not shares:
        yield Text(notes, title)
        return
    every = np.array(list(shares.values()))
    columns.append(Column("average", "Average", [np.nan, np.nan, *average_of_shown(every.T)], "percent"))
    base = "paid" if less_paid else measure
    about = f"Percentiles of the ultimate less {base} to date, as a percentage of each method's own mean."
    if (every < 0).any():
        about += " NM (not meaningful) marks a negative value. It is left out of the average, which raises the average."
    table = Exhibit(title, "Percentile", ["Mean", "Standard deviation", *rows], columns, subtitle)
    yield replace(table, notes=[about, *notes], row_kinds={0: "number", 1: "number"}, ruled=(2,))
    series = [Series(name, np.arange(len(LEVELS), dtype=float), values) for name, values in shares.items()]
    yield Chart(f"{title}, as a percentage of the mean", series, "Percentile", categories=rows, y_kind="percent")
    labels = [each.format(band) for band in BANDS for each in _BAND_ROWS]
    title = f"Probability of an outcome near the mean, on {measure} losses"
    yield Exhibit(title, "Band", labels, bands, without_units(subtitle), strong=(2, 5), ruled=(3,))
