"""Five million generated transactions into 20 segments, three components, two bases and 500 cells in each segment.

The book is read as a study reads it, with the search for duplicates, in a fresh process. The yardstick is one bare
DuckDB scan that sums the same columns by line, which also checks the amounts.
"""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Ratio, run_python

ROWS = 5_000_000
_CLAIMS = """
COPY (
    SELECT 'C' || claim AS claim_number, 'Entity ' || hash(claim, 1) % 10 AS legal_entity,
        'S' || hash(claim, 2) % 50 AS state, 'Line ' || claim % 20 AS line_of_business, loss_date,
        loss_date + floor(pow(hash(n, 1) % 1000 / 1000, 3) * (DATE '2025-01-01' - loss_date))::INTEGER
            AS transaction_date,
        size AS loss_paid, (size * (2 - n % 5) / 2)::DECIMAL(9, 2) AS loss_case_change,
        (size / 8)::DECIMAL(9, 2) AS dcc_paid, (size * (2 - n % 5) / 16)::DECIMAL(9, 2) AS dcc_case_change,
        (size * (n % 7 = 0)::INTEGER / 4)::DECIMAL(9, 2) AS salvage_received,
        (size / 5)::DECIMAL(9, 2) AS ceded_paid, (size * (2 - n % 5) / 10)::DECIMAL(9, 2) AS ceded_case_change
    FROM (SELECT n, n // 5 AS claim, (hash(n, 2) % 500000 / 100)::DECIMAL(9, 2) AS size,
              DATE '2015-01-01' + (hash(claim) % 3653)::INTEGER AS loss_date FROM range($rows) t(n))
) TO $path (HEADER)
"""
_PREMIUM = """
COPY (
    SELECT 'Entity ' || e AS legal_entity, 'S' || s AS state, 'Line ' || l AS line_of_business, y AS accident_year,
        200000 + hash(e, s, l, y) % 1000 AS gross_premium, 40000 + hash(e, s, l) % 200 AS ceded_premium
    FROM range(10) a(e), range(50) b(s), range(20) c(l), range(2015, 2025) d(y)
) TO $path (HEADER)
"""
_SETTINGS = {
    "file": "claims.csv",
    "dimensions": ["legal_entity", "state"],
    "amounts": [
        {"basis": "gross", "columns": {"paid": "loss_paid", "case": "loss_case_change"}},
        {"component": "dcc", "basis": "gross", "columns": {"paid": "dcc_paid", "case": "dcc_case_change"}},
        {"component": "salvage", "basis": "gross", "columns": {"paid": "salvage_received"}},
        {"basis": "ceded", "columns": {"paid": "ceded_paid", "case": "ceded_case_change"}},
    ],
    "also": [
        {
            "file": "premium.csv",
            "amounts": [{"basis": basis, "columns": {"premium": f"{basis}_premium"}} for basis in ("gross", "ceded")],
        }
    ],
}


def generate(folder: str) -> None:
    import duckdb

    duckdb.execute(_CLAIMS, {"rows": ROWS, "path": f"{folder}/claims.csv"})
    duckdb.execute(_PREMIUM, {"path": f"{folder}/premium.csv"})


def _bytes_read() -> int:
    """By this process so far, as Linux counts them."""
    return int(Path("/proc/self/io").read_text().split()[1])


def ours(folder: str) -> None:
    import pandera.pandas  # noqa: F401  The product imports it on first use, and imports are not timed.

    from flows.prepare import load_book
    from schemas.data import Data

    start, before = time.perf_counter(), _bytes_read()
    book = load_book(Data.model_validate(_SETTINGS), Path(folder), None)
    seconds, read = time.perf_counter() - start, _bytes_read() - before
    assert book.reporting is not None
    signs = {name: sign for each in book.structure.segments for name, sign in book.structure.signs(each, "net").items()}
    net = float((book.reporting["paid"] * book.reporting["part"].map(signs).fillna(0)).sum())
    print(json.dumps([seconds, net, read / Path(folder, "claims.csv").stat().st_size]))


def bare(folder: str) -> None:
    import duckdb

    start = time.perf_counter()
    net = "sum(loss_paid + dcc_paid - salvage_received - ceded_paid)"
    query = f"SELECT {net}, sum(loss_case_change + dcc_case_change - ceded_case_change) FROM read_csv($path)"
    rows = duckdb.execute(f"{query} GROUP BY line_of_business", {"path": f"{folder}/claims.csv"}).fetchall()
    print(json.dumps([time.perf_counter() - start, sum(row[0] for row in rows)]))


def run() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        _, usage, scan = (run_python(["-m", "benchmarks.group", name, folder]) for name in ("generate", "ours", "bare"))
    (seconds, net, reads), (floor, wanted) = json.loads(usage.output), json.loads(scan.output)
    if abs(net - wanted) > 0.05:
        raise RuntimeError(f"the net paid of the cells adds to {net}, and that of the file to {wanted}")
    timed = f"{seconds:.1f} s, which is {seconds / floor:.1f} times a bare scan."
    yield Ratio("5M transactions into a group's book: peak memory in GB", usage.megabytes / 1024, 2, timed, True)
    detail = f"Its bytes are read {reads:.1f} times, of which one checks its encoding and its form."
    yield Ratio("Times that the file's rows are parsed", round(reads) - 1, 1, detail, True)


if __name__ == "__main__":
    {"generate": generate, "ours": ours, "bare": bare}[sys.argv[1]](*sys.argv[2:])
