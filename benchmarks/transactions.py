"""Five million generated payments in a CSV file, to quarterly triangles for five lines.

Each side runs in a fresh process. Time is from file to triangles, without imports; memory is the process's peak.
The product's side reads as `reserve fit` does, which validates every row but does not search for duplicates.
A study does search, and its time is printed too. The bare scan only sums the payments by line.
"""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import Ratio, Usage, run_python

ROWS = 5_000_000
_GENERATE = """
COPY (
    SELECT 'C' || claim AS claim_id, 'line ' || claim % 5 AS line, loss_date,
        loss_date + floor(pow(hash(n, 1) % 1000 / 1000, 3) * (DATE '2025-01-01' - loss_date))::INTEGER AS payment_date,
        (hash(n, 2) % 500000 / 100)::DECIMAL(9, 2) AS payment
    FROM (SELECT n, n // 5 AS claim,
              DATE '2015-01-01' + (hash(claim) % 3653)::INTEGER AS loss_date FROM range($rows) t(n))
) TO $path (HEADER)
"""


def generate(path: str, rows: str) -> None:
    import duckdb

    duckdb.execute(_GENERATE, {"rows": int(rows), "path": path})


def ours(path: str, *, thorough: bool = False) -> None:
    import pandera.pandas  # noqa: F401  The product imports it on first use, and neither side's imports are timed.

    from flows.prepare import load_book
    from schemas.data import Data

    start = time.perf_counter()
    book = load_book(Data(file=(path,), origin_grain="quarter"), Path(), None, thorough=thorough)
    seconds = time.perf_counter() - start
    cells = sum(float(each.triangles["paid"].values[each.calendar.known].sum()) for each in book.segments.values())
    print(json.dumps([seconds, cells]))


def peer(path: str) -> None:
    import chainladder as cl
    import numpy as np
    import pandas as pd

    start = time.perf_counter()
    frame = pd.read_csv(path, parse_dates=["loss_date", "payment_date"], date_format="%Y-%m-%d")
    triangle = cl.Triangle(
        frame, origin="loss_date", development="payment_date", index="line", columns="payment", cumulative=False
    )
    triangle = triangle.grain("OQDQ").incr_to_cum()
    seconds = time.perf_counter() - start
    print(json.dumps([seconds, float(np.nansum(triangle.set_backend("numpy").values))]))


def bare(path: str) -> None:
    import duckdb

    start = time.perf_counter()
    rows = duckdb.execute("SELECT sum(payment) FROM read_csv($path) GROUP BY line", {"path": path}).fetchall()
    print(json.dumps([time.perf_counter() - start, sum(row[0] for row in rows)]))


def sums(path: str) -> None:
    """The floor: DuckDB is told every type, checks nothing, and stops at the sums by month."""
    import duckdb

    start, types = time.perf_counter(), dict.fromkeys(("claim_id", "line"), "VARCHAR")
    types |= {"loss_date": "DATE", "payment_date": "DATE", "payment": "DOUBLE"}
    query = """SELECT sum(payment) FROM read_csv($path, columns = $types, header = true, auto_detect = false)
        GROUP BY line, year(loss_date) * 12 + month(loss_date), year(payment_date) * 12 + month(payment_date)"""
    total = duckdb.execute(query, {"path": path, "types": types}).fetchnumpy()["sum(payment)"].sum()
    print(json.dumps([time.perf_counter() - start, total]))


def _side(name: str, path: str) -> tuple[float, float, Usage]:
    runs = [run_python(["-m", "benchmarks.transactions", name, path]) for _ in range(3)]
    seconds, cells = min(json.loads(each.output) for each in runs)
    return seconds, cells, runs[-1]


def run() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        large, small = f"{folder}/large.csv", f"{folder}/small.csv"
        for path, rows in ((large, ROWS), (small, ROWS // 10)):
            run_python(["-m", "benchmarks.transactions", "generate", path, str(rows)])
        (mine, cells, my_usage), (other, peer_cells, usage) = _side("ours", large), _side("peer", large)
        tenth, scan, searched = _side("ours", small)[0], _side("bare", large)[0], _side("study", large)[0]
        floor = _side("sums", large)[0]
    if abs(cells / peer_cells - 1) > 1e-9:
        raise RuntimeError(f"the triangles differ: their cells add to {cells} and {peer_cells}")
    yield Ratio(
        "5M transactions, times as fast as pandas with chainladder-python",
        other / mine,
        4,
        f"{mine:.2f} s against {other:.2f} s. That is {mine / scan:.1f} times a bare DuckDB scan, which takes "
        f"{scan:.2f} s. DuckDB alone takes {floor:.2f} s to make the monthly sums. "
        f"With the search for duplicates it is {searched:.2f} s.",
    )
    sizes = f"{my_usage.megabytes:.0f} MB against {usage.megabytes:.0f} MB."
    yield Ratio("Their memory, as a share of the peer's", my_usage.megabytes / usage.megabytes, 0.25, sizes, True)
    yield Ratio("Time for ten times the rows", mine / tenth, 10, f"{tenth:.2f} s for half a million.", True)


if __name__ == "__main__":
    sides = {"ours": ours, "study": partial(ours, thorough=True), "peer": peer, "bare": bare, "sums": sums}
    {"generate": generate, **sides}[sys.argv[1]](*sys.argv[2:])
