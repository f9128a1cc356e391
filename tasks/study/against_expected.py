"""What has emerged since the prior study, against what it expected. The rows add to the whole movement in the data."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from reserving_core.calendar import month_number
from reserving_core.experience import Experience
from reserving_core.prior import PriorSelection, shared_periods

MEASURES = ("paid", "reported")
Status = Literal["expected", "new_origin", "no_pattern", "restated", "one_study"]
UNEXPECTED: dict[Status, str] = {
    "new_origin": "New origins",
    "no_pattern": "No pattern in the prior study",
    "restated": "Earlier data restated",
    "one_study": "In one study only",
}
"""Why a movement has no expectation."""
COLUMNS = ["origin", "measure", "status", "actual", "expected"]
Row = tuple[str, str, Status, float, float]


def by_period(values: Array, periods: list[str]) -> dict[str, float]:
    added = dict.fromkeys(periods, 0.0)
    for period, value in zip(periods, values.tolist(), strict=True):
        added[period] += value
    return added


def in_one_study(origins: list[str], amounts: Array, measure: str) -> Iterator[Row]:
    for origin, amount in zip(origins, amounts.tolist(), strict=True):
        if amount == amount:
            yield origin, measure, "one_study", amount, np.nan


def _as_now_stated(prior: PriorSelection, experience: Experience, measure: str) -> Array:
    """Today's data at the prior valuation. NaN where they have no such diagonal."""
    calendar, month = experience.calendar, month_number(prior.calendar.valuation)
    cells = calendar.valued == month
    amounts = np.where(cells, experience.triangles[measure].values, 0.0).sum(axis=-1)
    return np.where(cells.any(axis=-1) | (calendar.starts > month), amounts, np.nan)


def _rows(prior: PriorSelection, experience: Experience, measure: str) -> Iterator[Row]:
    then, now = prior.calendar, experience.calendar
    opening, closing = prior.amounts[measure], experience.diagonal(measure)
    periods = shared_periods(then, now)
    if periods is None or measure not in experience.triangles:
        yield from in_one_study(list(then.origins), -opening, measure)
        yield from in_one_study(list(now.origins), closing, measure)
        return
    before, expected = (by_period(each, periods[0]) for each in (opening, prior.expected(measure, now)))
    after, stated = (by_period(each, periods[1]) for each in (closing, _as_now_stated(prior, experience, measure)))
    for period in sorted({*before, *after}):
        first, last = before.get(period, np.nan), after.get(period, np.nan)
        if period not in before and period > periods[0][-1]:
            yield period, measure, "new_origin", last, np.nan
        elif np.isnan(first + last):
            yield from in_one_study([period] * 2, np.array([-first, last]), measure)
        else:
            if np.isfinite(stated[period]) and not np.isclose(stated[period], first, rtol=1e-9, atol=1e-6):
                yield period, measure, "restated", stated[period] - first, np.nan
                first = stated[period]
            status: Status = "expected" if np.isfinite(expected[period]) else "no_pattern"
            yield period, measure, status, last - first, expected[period]


def against_expected(prior: PriorSelection | None, experience: Experience) -> pd.DataFrame:
    """Of one part, with `COLUMNS`. Where the origins' length has changed, the rows are for the longer."""
    rows, origins = list[Row](), list(experience.calendar.origins)
    for measure in MEASURES:
        rows += (
            _rows(prior, experience, measure) if prior else in_one_study(origins, experience.diagonal(measure), measure)
        )
    return pd.DataFrame(rows, columns=COLUMNS).astype({"actual": float, "expected": float})


def surprise(rows: pd.DataFrame, by: str) -> pd.Series:
    """Actual less expected, where there was an expectation: of reported, or with no such row, of paid."""
    rows = rows[rows["status"] == "expected"]
    gaps = (rows["actual"] - rows["expected"]).groupby([rows[by], rows["measure"]]).sum()
    sides = gaps.unstack().reindex(columns=list(MEASURES))
    return sides["reported"].fillna(sides["paid"])
