"""Lay cells on the grid, in SQL: accumulate increments, pick balances, and roll origins up."""

from typing import cast

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from schemas.findings import FindingLog, bad_input
from tasks.ingest.duck import connect
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.triangles.grid import PeriodGrid

MOST_CELLS = 50_000_000
_CELLS_AT_ONCE = 50_000
"""Segments are laid out a group at a time, which bounds the memory of the joins."""

# A part is one origin of the data's own grain, within an origin of the grid. A part with no rows in any measure had
# no claims. A cell of balances is known only if all of its parts are. Sums are ordered, so that they round alike
# whatever the order of the rows.
_LAY_OUT = """
WITH kinds AS (SELECT DISTINCT segment, measure, kind, origin_months FROM cells),
written AS (SELECT DISTINCT segment, origin, origin_months FROM cells),
targets AS (
    SELECT *, origin + first_age + j * $step - 1 AS valued FROM (
        SELECT *, start + i * $origin_months AS origin, unnest(range(ages)) AS j
        FROM (SELECT *, unnest(range(origins)) AS i FROM spans JOIN kinds USING (segment)))
    WHERE origin + first_age + j * $step - 1 <= $valuation
),
changes AS (
    SELECT segment, measure, i, j, sum(amount ORDER BY amount) AS amount FROM (
        SELECT segment, measure, amount, (origin - start) // $origin_months AS i,
            greatest(ceil((valued + 1 - start - i * $origin_months - first_age) / $step), 0)::BIGINT AS j
        FROM cells JOIN spans USING (segment) WHERE kind IN ('incremental', 'transaction'))
    GROUP BY ALL
),
parts AS (
    SELECT t.segment, t.measure, i, j, CASE
        WHEN b.amount IS NOT NULL THEN b.amount
        WHEN t.kind = 'snapshot' THEN CASE WHEN v.valued IS NOT NULL THEN 0 END
        WHEN w.origin IS NULL THEN 0 END AS amount
    FROM (
        SELECT *, unnest(range(origin, least(origin + $origin_months, valued + 1), origin_months)) AS part
        FROM targets WHERE kind IN ('cumulative', 'snapshot')) t
    LEFT JOIN cells b ON b.segment = t.segment AND b.measure = t.measure AND b.origin = part AND b.valued = t.valued
    LEFT JOIN snapshots v ON v.measure = t.measure AND v.valued = t.valued
    LEFT JOIN written w ON w.segment = t.segment AND w.origin = part AND w.origin_months = t.origin_months
)
SELECT segment, measure, i, j, false AS change, CASE WHEN count(amount) = count(*) THEN sum(amount ORDER BY amount) END
FROM parts GROUP BY segment, measure, i, j
UNION ALL
SELECT segment, measure, i, j, true, amount
FROM targets LEFT JOIN changes USING (segment, measure, i, j) WHERE kind IN ('incremental', 'transaction')
"""


def lay_out(
    losses: pd.DataFrame, spans: pd.DataFrame, grid: PeriodGrid, log: FindingLog | None
) -> dict[str, dict[str, Array]]:
    """Cumulative amounts by segment and measure, each of shape (origins, ages).

    `spans` is indexed by segment, and has its `start`, `origins`, `first_age` and `ages`.
    An absent increment is zero, and `log` is told how many there were.
    """
    size = int((spans["origins"] * spans["ages"]).sum()) * losses["measure"].nunique()
    if size > MOST_CELLS:
        raise bad_input(PeriodCode.TOO_MANY_CELLS(count=size, limit=MOST_CELLS))
    arrays: dict[str, dict[str, Array]] = {name: {} for name in spans.index}
    measures, absent = losses["measure"].unique().tolist(), 0
    cells = losses[["kind", "origin", "origin_months", "valued", "amount"]].astype({"origin": int, "valued": int})
    cells["segment"] = spans.index.get_indexer(pd.Index(losses["segment"]))
    cells["measure"] = pd.Index(measures).get_indexer(pd.Index(losses["measure"]))
    numbered = spans.reset_index(drop=True).assign(segment=np.arange(len(spans)))
    shapes = list(zip(spans["origins"], spans["ages"], strict=True))
    grain = {"origin_months": grid.origin_months, "step": grid.development_months, "valuation": grid.valuation}
    with connect() as connection:
        snapshots = cells.loc[cells["kind"] == "snapshot", ["measure", "valued"]]
        connection.register("snapshots", snapshots.drop_duplicates())
        for _, some in numbered.groupby((numbered["origins"] * numbered["ages"]).cumsum() // _CELLS_AT_ONCE):
            connection.register("spans", some)
            connection.register("cells", cells[cells["segment"].isin(some["segment"])])
            laid = connection.execute(_LAY_OUT, grain).df()
            rows, columns, changes, amounts = (laid.iloc[:, place].to_numpy() for place in range(2, 6))
            absent += int(np.isnan(amounts[changes]).sum())
            amounts = np.where(changes, np.nan_to_num(amounts), amounts)
            for key, places in sorted(laid.groupby(["segment", "measure"]).indices.items()):
                segment, measure = cast(tuple[int, int], key)
                values = np.full(shapes[segment], np.nan)
                values[rows[places], columns[places]] = amounts[places]
                arrays[spans.index[segment]][measures[measure]] = values.cumsum(-1) if changes[places[0]] else values
    if log and absent:
        log.warn(PeriodCode.MISSING_INCREMENTS(count=absent))
    return arrays
