"""Mend or refuse what a spreadsheet does to a triangle: padding with zeros, and increments taken for cumulatives."""

import pandas as pd

from reserving_core.experience import ORIGIN_MEASURES
from tasks.ingest.codes import DataCode, suggest
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, UNNAMED, TableContext, measure_name

_RISING = ("paid", "reported", "reported_count", "closed_count", AMBIGUOUS_INCURRED, UNNAMED)
_ROW = ["segment", "measure", "origin"]


def drop_padding(cells: pd.DataFrame, latest: float, context: TableContext) -> pd.DataFrame:
    """Zeros before their origin, or after `latest`, the last valuation with any amount, are no observations."""
    losses = ~cells["measure"].isin(ORIGIN_MEASURES) & cells["kind"].isin(["cumulative", "incremental"])
    if context.claim_level or not losses.any():
        return cells
    if (cells.loc[losses, "kind"] == "incremental").all():
        # A whole diagonal of increments can truly be zero, so only what lies past the newest origin's first age goes.
        begun = cells[losses & (cells["valued"] >= cells["origin"])]
        rows = begun.groupby("origin")["valued"].agg(["min", "max", "size"])
        filled_out = rows["size"].nunique() == 1 or rows["max"].nunique() > 1
        latest = max(latest, rows["min"].max()) if filled_out else rows["max"].max()
    future, early = cells["valued"] > latest, cells["valued"] < cells["origin"]
    padding = losses & (cells["amount"] == 0) & (future | early)
    if padding.any():
        context.note(DataCode.PADDING_LEFT_OUT(count=int(padding.sum())))
    return cells[~padding]


def _covers_paid(reported: pd.DataFrame, everything: pd.DataFrame) -> bool:
    """Reported increments end below paid ones, so amounts that stay above a rising paid triangle are cumulative."""
    paid = everything[(everything["measure"] == "paid") & (everything["kind"] == "cumulative")]
    both = reported.merge(paid, on=["segment", "origin", "valued"], suffixes=("", "_paid")).sort_values("valued")
    steps = both.groupby(["segment", "origin"])["amount_paid"].diff().dropna()
    covered = (both["amount"] >= both["amount_paid"]).sum() >= 0.9 * len(reported)
    return bool(covered and (steps < 0).sum() * 5 < (steps > 0).sum())


def check_accumulation(cells: pd.DataFrame, everything: pd.DataFrame, context: TableContext) -> None:
    """Refuse undeclared increments, and warn of declared ones that look cumulative. `everything` has all extracts."""
    if context.claim_level:
        return
    is_cas = context.source.cas or context.settled.get("layout") == "cas"
    remedy = suggest("incremental", "true", "false")
    ordered = cells[cells["measure"].isin(_RISING)].dropna(subset="origin").sort_values([*_ROW, "valued"])
    for (measure, kind), part in ordered.groupby(["measure", "kind"]):
        amounts = "amounts" if measure == UNNAMED else DataCode.MEASURE_AMOUNTS(measure=measure_name(str(measure)))
        steps = part.groupby(_ROW)["amount"].diff().dropna()
        moves, falls = int((steps != 0).sum()), int((steps < 0).sum())
        rows = part.assign(size=part["amount"].abs()).groupby(_ROW)["size"].agg(["last", "max", "count"])
        rows = rows[(rows["count"] >= min(rows["count"].max(), 3)) & (rows["max"] > 0)]
        shrunk, dropped = ((rows["last"] < to * rows["max"]).sum() * 2 >= max(len(rows), 1) for to in (0.65, 0.95))
        # Paid falls only by recoveries, so it takes less to raise the question than reported does.
        paid = measure in ("paid", UNNAMED)
        suspect = falls >= max(2, moves / 4) and (shrunk or (paid and dropped))
        oldest = rows[rows["count"] == rows["count"].max()]
        suspect |= paid and falls >= 2 and len(oldest) > 0 and bool((oldest["last"] < 0.7 * oldest["max"]).all())
        suspect &= kind == "cumulative" and context.source.incremental is None and not is_cas
        if suspect and not (measure in ("reported", AMBIGUOUS_INCURRED) and _covers_paid(part, everything)):
            context.error(DataCode.LOOKS_INCREMENTAL(amounts=amounts, falls=falls, steps=moves, remedy=remedy))
        rising = kind == "incremental" and moves >= 6 and falls <= moves / 20
        if rising and context.source.incremental is None:
            context.error(DataCode.TITLED_INCREMENTS_RISE(amounts=amounts, remedy=remedy))
        elif rising:
            context.alert(DataCode.DECLARED_INCREMENTS_RISE(amounts=amounts, key="incremental", values=["false"]))
    kinds = set(cells.loc[cells["measure"].isin(_RISING), "kind"])
    if len(kinds) == 1:
        context.settle(incremental=kinds == {"incremental"})
        context.note(DataCode.ACCUMULATION_READ(kind=kinds.pop()))
