"""How the reserves that were carried at earlier year-ends have run off."""

from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array
from reserving_core.calendar import month_number
from reserving_core.experience import Experience


@dataclass(frozen=True)
class RunOff:
    """Amounts on the origins that there were at one earlier date. NaN is an amount that the data cannot give.

    `one_year` and `two_year` are the changes in the carried ultimate in the year, and the two years, after it.
    """

    carried: float = np.nan
    paid_since: float = np.nan
    carried_now: float = np.nan
    estimate_now: float = np.nan
    one_year: float = np.nan
    two_year: float = np.nan


def run_off(experience: Experience, unpaid: Array, years_back: int) -> RunOff:
    """From the paid and incurred triangles. `unpaid` is today's estimate by origin."""
    calendar = experience.calendar
    then = month_number(calendar.valuation) - 12 * years_back
    there = calendar.starts <= then
    unended = calendar.starts[there] + calendar.origin_months - 1 > then
    if not {"paid", "incurred"} <= set(experience.triangles) or unended.any() or calendar.by_policy:
        return RunOff()

    def total(measure: str, years_on: int) -> float:
        """NaN unless every one of those origins has a cell at that date."""
        cells = (calendar.valued == then + 12 * years_on) & calendar.known & there[:, None]
        return float(experience.triangles[measure].values[cells].sum()) if cells.sum() == there.sum() else np.nan

    ultimate, paid, paid_now = total("incurred", 0), total("paid", 0), total("paid", years_back)
    return RunOff(
        carried=ultimate - paid,
        paid_since=paid_now - paid,
        carried_now=total("incurred", years_back) - paid_now,
        estimate_now=float(unpaid[there].sum()),
        one_year=total("incurred", 1) - ultimate,
        two_year=total("incurred", 2) - ultimate if years_back > 1 else np.nan,
    )
