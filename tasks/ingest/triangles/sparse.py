"""Cumulative amounts that have a row only once there is something to say, made whole before they are rolled up."""

import pandas as pd

from schemas.findings import FindingLog
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.triangles.grid import PeriodGrid, usual_step

_SERIES = ["segment", "measure", "origin"]
_ROW = ["segment", "origin", "valued"]


def fill_sparse(losses: pd.DataFrame, grid: PeriodGrid, log: FindingLog) -> pd.DataFrame:
    """`losses`, with the rows that a roll-up needs and the data imply. Other absent rows stay holes.

    An origin is zero before its first row, at dates and ages that the data cover. Where rows are given only for a
    change, it keeps its amount until the next.
    """
    cells = losses[losses["kind"] == "cumulative"]
    if cells.empty or not _is_rolled_up(cells, grid):
        return losses
    dates = cells[["measure", "valued"]].drop_duplicates()
    series = cells.sort_values("valued").drop_duplicates(_SERIES).drop(columns=["valued", "amount"])
    wanted = series.merge(dates[(grid.valuation - dates["valued"]) % grid.development_months == 0])
    youngest = (cells["valued"] - cells["origin"]).groupby(cells["measure"]).min()
    earliest = cells.groupby(["segment", "measure"])["valued"].min().rename("earliest")
    wanted = wanted.join(earliest, on=["segment", "measure"]).sort_values("valued")
    covered = wanted["valued"] >= (wanted["origin"] + wanted["measure"].map(youngest)).clip(lower=wanted["earliest"])
    known = cells[[*_SERIES, "valued", "amount"]].assign(since=cells["valued"]).sort_values("valued")
    found = pd.merge_asof(wanted[covered], known, on="valued", by=_SERIES)
    added = [found[found["since"].isna()].assign(amount=0.0)]
    if len(added[0]):
        log.warn(PeriodCode.LATE_STARTS_TAKEN_AS_ZERO(count=len(added[0].drop_duplicates(_ROW[:2]))))
    unchanged = found[found["since"] < found["valued"]]
    if len(unchanged) and _lists_only_changes(cells):
        log.alert(PeriodCode.SKIPPED_VALUATIONS_CARRIED(count=len(unchanged)))
        added.append(unchanged)
    return pd.concat([losses, *(each[losses.columns] for each in added)], ignore_index=True)


def _is_rolled_up(cells: pd.DataFrame, grid: PeriodGrid) -> bool:
    if cells["origin_months"].max() < grid.origin_months:
        return True
    return (usual_step(cells) or grid.development_months) < grid.development_months


def _lists_only_changes(cells: pd.DataFrame) -> bool:
    """Whether several origins skip valuations that others have, and none repeats its amounts before the latest."""
    ordered = cells.sort_values("valued")
    moved = ordered.groupby(_SERIES)["amount"].diff() != 0
    rows = moved.groupby([ordered[key] for key in _ROW]).any().rename("moved").reset_index()
    if not rows.loc[rows["valued"] < rows["valued"].max(), "moved"].all():
        return False
    places = rows["valued"].rank(method="dense").groupby([rows["segment"], rows["origin"]])
    skips = places.max() - places.min() >= places.size()
    return bool(skips.sum() >= max(2, len(skips) / 10))
