"""The tables that `reserve fit` prints."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reserving_core.registry.table import method_title
from schemas.findings import DEFAULT_SEGMENT
from tasks.document.formats import decimals_for, long_date
from tasks.document.model import Column, Exhibit
from tasks.study.bases import subject_of
from tasks.study.quick_fit import Fit

MOST_IN_FULL = 3
_TITLES = {
    "latest": "Latest",
    "ultimate": "Ultimate",
    "reserve": "Reserve",
    "standard_error": "Standard error",
    "one_year_standard_error": "One-year standard error",
}


def fit_exhibits(fit: Fit) -> list[tuple[Exhibit, int]]:
    """Each with its decimals: by origin for a few parts, and by part for more. Then their sums on each basis."""
    structure, totals = fit.book.structure, fit.part_totals()
    title, when = method_title(fit.method), f"As at {long_date(fit.book.calendar.valuation)}"
    if structure.is_simple and structure.names_basis:
        when = f"{structure.headline.capitalize()} · {when}"
    if len(totals) > MOST_IN_FULL:
        exhibits = [_by_segment(totals, title, when, head="Segment" if structure.is_simple else "Part")]
    else:
        exhibits = list(_by_origin(fit, totals, title, when))
    for basis in () if structure.is_simple or fit.is_of_counts else structure.bases:
        about = [*subject_of(structure, basis), when]
        sums = fit.totals(basis)[["latest", "ultimate", "reserve", "status"]]
        whole = len(sums) > 1 and (sums["status"] == "ok").all()
        exhibits.append(_by_segment(sums, title, " · ".join(about), total="Total" if whole else ""))
    decimals = decimals_for(float(totals["reserve"].abs().sum()))
    return [(each.known(), decimals) for each in exhibits]


def _by_segment(totals: pd.DataFrame, title: str, subtitle: str, *, head: str = "Segment", total: str = "") -> Exhibit:
    columns = [Column(key, name, totals[key].to_numpy()) for key, name in _TITLES.items() if key in totals]
    status = Column(
        "status", "Why there is no estimate", ["" if each == "ok" else each for each in totals["status"]], "text"
    )
    return Exhibit(title, head, totals.index.tolist(), [*columns, status], subtitle, total)


def _by_origin(fit: Fit, totals: pd.DataFrame, title: str, when: str) -> Iterator[Exhibit]:
    for part, rows in fit.part_table().groupby("segment", sort=False):
        columns = [
            Column(key, name, rows[key].to_numpy(np.float64), total=totals[key][part])
            for key, name in _TITLES.items()
            if key in totals
        ]
        subtitle = when if part == DEFAULT_SEGMENT else f"{part} · {when}"
        yield Exhibit(title, fit.book.calendar.origin_title, rows["origin"].tolist(), columns, subtitle, "Total")
