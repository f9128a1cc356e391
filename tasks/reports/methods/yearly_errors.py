"""The exhibit of Mack's error, as it falls in each future year."""

import numpy as np

from reserving_core.estimate import Estimate
from reserving_core.stochastic.yearly_errors import YearlyErrors
from tasks.document.model import Block, Column
from tasks.reports.blocks import origin_table


def yearly_error_blocks(errors: YearlyErrors, estimate: Estimate, subtitle: str) -> list[Block]:
    if estimate.total_one_year_standard_error is None:  # A change in inflation has withdrawn the one-year view.
        return []
    columns = [
        Column(f"year_{place + 1}", f"Year {place + 1}", errors.by_origin[:, place], "number", total=total)
        for place, total in enumerate(errors.total.tolist())
    ]
    whole, note = float(np.linalg.norm(errors.total)), "The square root of the sum of the squares of the years."
    columns.append(
        Column("all", "All years", np.linalg.norm(errors.by_origin, axis=-1), "number", note=note, total=whole)
    )
    notes = [
        "Each is the standard error of that year's change in the estimated ultimate, as seen from this valuation.",
        "All years together equal Mack's standard error, unless there is a picked factor, a tail, more weight on "
        "recent years, or the cross term in the parameter error.",
    ]
    return [
        origin_table(
            f"Mack, {estimate.measure}: standard error by future year", estimate.calendar, columns, subtitle, notes
        )
    ]
