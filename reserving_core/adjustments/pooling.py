"""Several segments' triangles, added into one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reserving_core.calendar import month_start
from reserving_core.codes import MethodCode
from reserving_core.refusal import NotApplicable
from reserving_core.triangle import Triangle


def pool(triangles: Sequence[Triangle]) -> Triangle:
    """Their sum, on every origin and age that any has.

    A member adds nothing to an origin that it lacks. A cell that a member should have, and does not, is unknown in
    the sum, so that a member's absence is never taken for development.

    >>> pool([Triangle.from_rows([[100, 150], [120]], 2023), Triangle.from_rows([[10]], 2024)]).values.tolist()
    [[100.0, 150.0], [130.0, nan]]
    """
    calendars = [each.calendar for each in triangles]
    grids = {
        (
            c.valuation,
            c.origin_months,
            c.development_months,
            c.starts[0] % c.origin_months,
            c.ages[0] % c.development_months,
        )
        for c in calendars
    }
    if len(grids) > 1:
        raise NotApplicable(MethodCode.POOL_ON_OTHER_GRIDS())
    months, step = calendars[0].origin_months, calendars[0].development_months
    first, last = min(int(c.starts[0]) for c in calendars), max(int(c.starts[-1]) for c in calendars)
    ages = tuple(range(min(c.ages[0] for c in calendars), max(c.ages[-1] for c in calendars) + 1, step))
    whole = replace(calendars[0], start=month_start(first), origin_count=(last - first) // months + 1, ages=ages)
    values = np.where(whole.known, 0.0, np.nan)
    for each in triangles:
        own, row, column = (
            each.calendar,
            whole.origin_index(each.calendar.origins[0]),
            ages.index(each.calendar.ages[0]),
        )
        widened = np.full((own.origin_count, len(ages)), np.nan)
        widened[:, column : column + len(own.ages)] = each.values
        values[row : row + own.origin_count] += widened
    return Triangle(values, whole, triangles[0].measure)
