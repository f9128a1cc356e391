"""Proska's (2007) four ranges side by side, and the confidence that a band about the mean carries."""

from collections.abc import Iterator

import numpy as np

from reserving_core.arrays import Array
from reserving_core.registry.table import METHODS
from tasks.document.formats import sentence
from tasks.document.model import Block, Chart, Column, Exhibit, Series, Text, Value
from tasks.study.planned_methods import RANGE_METHODS
from tasks.study.result import SegmentResult

LEVELS = (0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
BANDS = (0.05, 0.1)


def average_of_shown(shares: Array) -> Array:
    """The mean across methods, by row, skipping the negative shares that show as NM."""
    shown = shares >= 0
    return np.asarray(
        np.where(shown.any(axis=1), np.where(shown, shares, 0).sum(axis=1) / np.maximum(shown.sum(axis=1), 1), np.nan)
    )


def range_blocks(segment: SegmentResult, subtitle: str) -> Iterator[Block]:
    settings = segment.plan.ranges
    for measure in settings.measures if settings else ():
        shares, bands, moments, notes = {}, {}, {}, []
        for name in RANGE_METHODS:
            fit, title = segment.fits[f"{name}:{measure}"], METHODS[name].title
            if isinstance(fit, str) or fit.distribution is None:
                notes.append(sentence(f"{title} gives no range: {fit}"))
                continue
            known = float((fit.latest - segment.selection.paid).sum()) if settings and settings.base == "paid" else 0.0
            if not (mean := float(fit.distribution.mean) + known) > 0:
                notes.append(f"{title} has no positive mean, so its percentiles are no share of one.")
                continue
            shares[title], moments[title] = (
                (fit.distribution.quantile(LEVELS) + known) / mean,
                [mean, float(fit.distribution.standard_deviation)],
            )
            ends = [
                [float(fit.distribution.cdf((1 + sign * band) * mean - known)) for sign in (-1, 1)] for band in BANDS
            ]
            bands[title] = [value for low, high in ends for value in (low, high, high - low)]
        if not shares:
            yield Text(notes, f"Ranges on {measure}")
            continue
        base = "paid" if settings and settings.base == "paid" else measure
        yield from _tables(measure, base, subtitle, shares, bands, moments, notes)


def _tables(
    measure: str,
    base: str,
    subtitle: str,
    shares: dict[str, Array],
    bands: dict[str, list[float]],
    moments: dict[str, list[float]],
    notes: list[str],
) -> Iterator[Block]:
    def shown(values: Array) -> list[Value]:
        return ["NM" if value < 0 else value for value in values.tolist()]

    rows = [f"{100 * level:g}th" for level in LEVELS]
    columns = [Column(title, title, [*moments[title], *shown(values)], "percent") for title, values in shares.items()]
    columns.append(
        Column("average", "Average", [np.nan, np.nan, *average_of_shown(np.array(list(shares.values())).T)], "percent")
    )
    about = f"Percentiles of the ultimate less {base} to date, as a share of each method's own mean."
    about += " NM is negative, and is left out of the average, which that raises." * any(
        (each < 0).any() for each in shares.values()
    )
    yield Exhibit(
        f"Ranges on {measure}", "Percentile", ["Mean", "Standard deviation", *rows], columns, subtitle,
        notes=[about, *notes], row_kinds={0: "number", 1: "number"}, ruled=(2,),
    )  # fmt: skip
    series = [Series(title, np.arange(len(LEVELS), dtype=float), values) for title, values in shares.items()]
    yield Chart(f"Ranges on {measure}, as a share of the mean", series, "Percentile", categories=rows, y_kind="percent")
    labels = [
        label
        for band in BANDS
        for label in (f"Percentile of -{band:.0%}", f"Percentile of +{band:.0%}", f"Within {band:.0%}")
    ]
    columns = [Column(title, title, values, "percent") for title, values in bands.items()]
    yield Exhibit(
        f"Confidence in a band about the mean, on {measure}",
        "Band",
        labels,
        columns,
        subtitle,
        strong=(2, 5),
        ruled=(3,),
    )
