"""Mack on the paid triangles of 1997. Both sides start from triangles in memory, and end with total errors.

The ratio is taken on the triangles for which both sides give a finite standard error.
"""

import time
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
    everything = paid_1997()
    all_to_peer = to_peer(everything)
    fitted, errors = estimate_each("mack", everything), peer(all_to_peer)
    answered, refused = np.isfinite(errors), list(fitted.refusals)
    positive = (np.nan_to_num(everything.triangles["paid"].values, nan=1) > 0).all(axis=(1, 2))[fitted.members]
    ours, theirs = fitted.estimate.total_standard_error[positive], np.nan_to_num(errors[fitted.members][positive])
    agree = int(np.isclose(ours, theirs, rtol=1e-4, atol=0.01).sum())
    shared = everything.take(fitted.members[answered[fitted.members]])
    mine, other = _times(shared, to_peer(shared))
    mine_on_all, other_on_all = _times(everything, all_to_peer)
    detail = (
        f"{mine:.1f} ms against {other:.0f} ms of processor time. On all {len(errors)} it is {mine_on_all:.1f} ms "
        f"against {other_on_all:.0f} ms: {len(fitted.members)} are fitted and {len(refused)} refused with a reason, "
        f"and the peer gives a finite standard error for {answered[refused].sum()} of those refused. "
        f"Of {positive.sum()} with only positive cells, {agree} agree with the peer."
    )
    name = f"Mack on the {len(shared.names)} triangles that both fit, times as fast as chainladder-python"
    yield Ratio(name, other / mine, 25, detail)


def peer(triangle: cl.Triangle) -> np.ndarray:
    developed = cl.Development(sigma_interpolation="mack").fit_transform(triangle)
    return cl.MackChainladder().fit(developed).total_mack_std_err_.to_numpy().ravel()


def _times(batch: Experience, peer_triangle: cl.Triangle) -> list[float]:
    """Ours and the peer's, in milliseconds."""
    sides = (lambda: estimate_each("mack", batch), lambda: peer(peer_triangle))
    return [best_time(work, 10, time.process_time) * 1000 for work in sides]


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
