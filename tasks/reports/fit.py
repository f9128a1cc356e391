"""The tables that `reserve fit` prints."""

import numpy as np

from reserving_core.registry.table import method_title
from schemas.findings import DEFAULT_SEGMENT
from tasks.document.formats import decimals_for, long_date
from tasks.document.model import Column, Exhibit
from tasks.study.quick_fit import Fit

MOST_IN_FULL = 3
_TITLES = {
    "latest": "Latest",
    "ultimate": "Ultimate",
    "reserve": "Reserve",
    "standard_error": "Standard error",
    "one_year_standard_error": "One-year error",
}


def fit_exhibits(fit: Fit) -> list[tuple[Exhibit, int]]:
    """Each with its decimals: by origin for a few segments, and by segment for more."""
    title, when = method_title(fit.method), f"As at {long_date(fit.book.calendar.valuation)}"
    totals = fit.totals()
    titles = {key: name for key, name in _TITLES.items() if key in totals}
    decimals = decimals_for(float(totals["reserve"].abs().sum()))
    if len(totals) > MOST_IN_FULL:
        columns = [Column(key, name, totals[key].to_numpy()) for key, name in titles.items()]
        status = Column("status", "No estimate, because", [fit.refusals.get(name, "") for name in totals.index], "text")
        return [(Exhibit(title, "Segment", totals.index.tolist(), [*columns, status], when).known(), decimals)]
    exhibits = []
    for segment, rows in fit.table().groupby("segment", sort=False):
        columns = [
            Column(key, name, rows[key].to_numpy(np.float64), total=totals[key][segment])
            for key, name in titles.items()
        ]
        subtitle = when if segment == DEFAULT_SEGMENT else f"{segment} · {when}"
        table = Exhibit(title, fit.book.calendar.origin_title, rows["origin"].tolist(), columns, subtitle, "Total")
        exhibits.append((table.known(), decimals))
    return exhibits
