"""Mack on all 779 paid triangles of 1997. Both sides start from triangles in memory, and end with total errors."""

import warnings
from collections.abc import Iterator

import chainladder as cl
import numpy as np
import pandas as pd

from benchmarks.measure import Ratio, best_time
from reserving_core.calendar import Calendar
from reserving_core.experience import Experience
from reserving_core.registry.fitting import estimate_each
from reserving_core.triangle import Triangle
from tasks.ingest.duck import connect
from tasks.ingest.reading.cas import database_cells


def run() -> Iterator[Ratio]:
    warnings.simplefilter("ignore")
    batch = paid_1997()
    peer_triangle = to_peer(batch)

    def peer() -> np.ndarray:
        developed = cl.Development(sigma_interpolation="mack").fit_transform(peer_triangle)
        return cl.MackChainladder().fit(developed).total_mack_std_err_.to_numpy().ravel()

    fitted = estimate_each("mack", batch)
    positive = (np.nan_to_num(batch.triangles["paid"].values, nan=1) > 0).all(axis=(1, 2))[fitted.members]
    ours, theirs = fitted.estimate.total_standard_error[positive], np.nan_to_num(peer()[fitted.members][positive])
    agree = int(np.isclose(ours, theirs, rtol=1e-4, atol=0.01).sum())
    mine, other = best_time(lambda: estimate_each("mack", batch), 5), best_time(peer, 5)
    detail = (
        f"{mine * 1000:.1f} ms against {other * 1000:.0f} ms. {len(fitted.members)} fitted and {len(fitted.refusals)} "
        f"refused with a reason; of {positive.sum()} with only positive cells, {agree} agree with the peer."
    )
    yield Ratio("Mack on 779 triangles, times as fast as chainladder-python", other / mine, 10, detail)


def paid_1997() -> Experience:
    with connect() as connection:
        cells = database_cells(connection, 1997).query("measure == 'paid'")
    calendar = Calendar.annual(1988, 10)
    values = np.where(calendar.known, cells["amount"].to_numpy().reshape(-1, 10, 10), np.nan)
    return Experience({"paid": Triangle(values, calendar)}, names=tuple(cells["segment"].unique()))


def to_peer(batch: Experience) -> cl.Triangle:
    values, first = batch.triangles["paid"].values, batch.calendar.start.year
    member, row, column = np.nonzero(~np.isnan(values))
    frame = pd.DataFrame(
        {"segment": member, "origin": first + row, "valued": first + row + column, "paid": values[member, row, column]}
    )
    frame["book"] = "all"  # With one index column, the peer's total error fails under pandas 3.
    return cl.Triangle(
        frame, origin="origin", development="valued", index=["book", "segment"], columns="paid", cumulative=True
    )
