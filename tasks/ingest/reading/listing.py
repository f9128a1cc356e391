"""The larger occurrences of an extract with a limit, kept before they are capped."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from reserving_core.occurrences import FLOOR
from tasks.ingest.duck import Connection


@dataclass(frozen=True, eq=False)
class Listing:
    """`rows` has segment, origin, valued, occurrence and a balance for each of `measures`.

    Snapshots have a row at every valuation, and transactions one in each month with a change. `segments` includes
    those with no occurrence large enough to list.
    """

    limit: float
    snapshots: bool
    measures: tuple[str, ...]
    segments: frozenset[str]
    rows: pd.DataFrame

    def renamed(self, names: Mapping[str, str]) -> "Listing":
        measures = tuple(names.get(each, each) for each in self.measures)
        return replace(self, measures=measures, rows=self.rows.rename(columns=dict(names)))


def list_occurrences(
    connection: Connection, table: str, measures: Sequence[str], limit: float, snapshots: bool
) -> Listing:
    """`table` holds balances by occurrence. The many small ones stay in the database."""
    losses = tuple(each for each in measures if not each.endswith("_count"))
    quoted = [f'"{each}"' for each in losses]
    rows = connection.execute(
        f"""
        SELECT segment, origin, valued, occurrence, {", ".join(f"{each}::DOUBLE AS {each}" for each in quoted)}
        FROM {table} QUALIFY max(greatest({", ".join(quoted)})) OVER (PARTITION BY segment, occurrence) >= ?
        ORDER BY segment, occurrence, valued""",
        [FLOOR * limit],
    ).df()
    segments = frozenset(name for (name,) in connection.execute(f"SELECT DISTINCT segment FROM {table}").fetchall())
    return Listing(limit, snapshots, losses, segments, rows)
