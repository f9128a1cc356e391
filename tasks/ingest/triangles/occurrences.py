"""Lay each listed occurrence on its segment's calendar."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from reserving_core.arrays import Array, Indices
from reserving_core.calendar import Calendar, month_number
from reserving_core.occurrences import Occurrences
from schemas.findings import FindingLog
from tasks.ingest.codes import DataCode
from tasks.ingest.reading.context import Listing
from tasks.ingest.triangles.layout import MOST_CELLS


def occurrences_of(
    segment: str, calendar: Calendar, listings: Sequence[Listing], log: FindingLog
) -> tuple[Occurrences, ...]:
    """The segment's occurrences, or none if it was not read under a limit."""
    own = [each for each in listings if segment in each.segments]
    if not own:
        return ()
    if len({(each.limit, frozenset(each.measures)) for each in own}) > 1:
        log.warn(DataCode.EXTRACT_LIMITS_DIFFER(), segment=segment)
        return ()
    rows = [each.rows[each.rows["segment"] == segment] for each in own]
    if sum(part["occurrence"].nunique() for part in rows) * len(calendar.ages) > MOST_CELLS:
        log.warn(DataCode.TOO_MANY_OCCURRENCES(), segment=segment)
        return ()
    parts = [_lay(part, each, calendar) for part, each in zip(rows, own, strict=True)]
    amounts = {key: np.concatenate([laid[key] for _, laid in parts]) for key in own[0].measures}
    return (Occurrences(own[0].limit, np.concatenate([origin for origin, _ in parts]), amounts),)


def _lay(rows: pd.DataFrame, listing: Listing, calendar: Calendar) -> tuple[Indices, dict[str, Array]]:
    rows = rows[rows["valued"] <= month_number(calendar.valuation)]
    row = (rows["origin"].to_numpy(np.int64) - calendar.starts[0]) // calendar.origin_months
    months = rows["valued"].to_numpy(np.int64) - calendar.valued[row, 0]
    column = np.maximum(-(-months // calendar.development_months), 0)
    cells = rows.assign(row=row, column=column)
    if listing.snapshots:
        cells = cells[months == column * calendar.development_months]
    # The rows are in order of time, so a cell takes the last balance before its valuation.
    cells = cells[cells["column"] < len(calendar.ages)].drop_duplicates(["occurrence", "row", "column"], keep="last")
    place = cells.groupby(["occurrence", "row"]).ngroup().to_numpy(np.int64)
    origin = np.zeros(place.max(initial=-1) + 1, dtype=np.int64)
    origin[place] = cells["row"]
    amounts = {}
    for measure in listing.measures:
        values = np.full((len(origin), len(calendar.ages)), np.nan)
        values[place, cells["column"].to_numpy()] = cells[measure]
        held = values if listing.snapshots else pd.DataFrame(values).ffill(axis="columns").to_numpy(np.float64)
        amounts[measure] = np.where(calendar.known[origin], np.nan_to_num(held), np.nan)
    return origin, amounts
