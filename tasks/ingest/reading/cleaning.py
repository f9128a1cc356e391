"""Settle what a table's cells hold once every extract is known: flows or balances, amounts or counts, and padding."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Self

import pandas as pd

from reserving_core.experience import ORIGIN_MEASURES
from tasks.ingest.codes import DataCode
from tasks.ingest.reading import evidence
from tasks.ingest.reading.accumulation import KINDS, RESERVES, Histories, judge_flows
from tasks.ingest.reading.choices import OpenQuestionError, refuse_open_question
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, AMOUNT_OR_COUNT, UNNAMED, TableContext, final_names

_CELL = ["segment", "cell", "origin", "valued"]
_MOST_CLAIMS = 1e6
"""Few triangles count this many claims in one origin."""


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


def _reported_claims_are_money(everything: pd.DataFrame) -> bool:
    """For amounts titled Reported claims: whether they have fractions, or are of the size of the paid."""
    amounts = {str(measure): part["amount"] for measure, part in everything.groupby("measure")}
    own = amounts[AMOUNT_OR_COUNT]
    if not evidence.is_whole(own) or "reported_count" in amounts:
        return True
    if {"reported", AMBIGUOUS_INCURRED} & set(amounts):
        return False
    paid = [amounts[each] for each in ("paid", UNNAMED) if each in amounts]
    return bool(evidence.scale(own, paid) >= evidence.NEAR if paid else own.max() >= _MOST_CLAIMS)


def _histories(cells: pd.DataFrame, latest: float) -> dict[str, pd.DataFrame]:
    """Without what may be padding. Rows of one cell are taken once, or added if they differ."""
    inside = cells[(cells["valued"] >= cells["origin"]) & (cells["valued"] <= latest)]
    inside = inside.drop_duplicates([*_CELL, "measure", "amount"])
    # Ledgers often hold recoveries and cessions as negative amounts, which fall as others rise.
    if (inside.loc[~inside["measure"].isin(RESERVES), "amount"] <= 0).mean() > 0.9:
        inside = inside.assign(amount=-inside["amount"]) if inside["amount"].sum() < 0 else inside
    histories = {}
    for measure in cells["measure"].unique():
        amounts = inside[inside["measure"] == measure].groupby(_CELL)["amount"].sum()
        origins, months = (amounts.index.get_level_values(key).to_numpy() for key in ("origin", "valued"))
        units = amounts.groupby(level=_CELL[:-1]).ngroup().to_numpy()
        columns = {"amount": amounts.to_numpy(), "unit": units, "origin": origins, "month": months}
        histories[str(measure)] = pd.DataFrame(columns, amounts.index.set_names([None] * len(_CELL)))
    return histories


def _paid_to_date(others: pd.DataFrame, latest: float) -> "pd.Series[float] | None":
    paid = others[(others["measure"] == "paid") & others["kind"].isin(KINDS.values())]
    if paid.empty:
        return None
    history = _histories(paid, latest)["paid"]
    if (paid["kind"] == "incremental").all() and not evidence.rises(history):
        return evidence.running(history)
    return None if evidence.falls_away(history, paid=True) else history["amount"]


def _names_of(everything: pd.DataFrame, unnamed: str) -> dict[str, str]:
    measures = set(everything["measure"].unique())
    money = AMOUNT_OR_COUNT in measures and _reported_claims_are_money(everything)
    return final_names(measures, unnamed, claims_are_money=money)


def last_valuation(everything: pd.DataFrame) -> float:
    """The last with any amount of losses."""
    observed = ~everything["measure"].isin(ORIGIN_MEASURES) & (everything["amount"] != 0)
    return float(everything["valued"][observed].max())


@dataclass(frozen=True)
class Surroundings:
    """What all the extracts together show: final `names`, the `latest` valuation, and any `paid` to date."""

    names: Mapping[str, str]
    latest: float
    paid: "pd.Series[float] | None"

    @classmethod
    def of(cls, alike: pd.DataFrame, latest: float, unnamed: str, *, several: bool) -> Self:
        """For the cells that are `alike` in component and basis."""
        return cls(_names_of(alike, unnamed), latest, _paid_to_date(alike, latest) if several else None)


def _judged(cells: pd.DataFrame, around: Surroundings, context: TableContext, *, alone: bool) -> pd.DataFrame:
    """`cells` come with their table's kind, and leave with each measure's own."""
    setting = context.source.incremental
    default = bool((cells["kind"] == "incremental").any()) if setting is None else setting
    flows = judge_flows(Histories(_histories(cells, around.latest), default, around.names, context, around.paid, alone))
    told = {measure: KINDS[flow] for measure, flow in flows.items() if flow or measure not in ORIGIN_MEASURES}
    context.settle_kinds(told)
    return cells.assign(kind=cells["measure"].map(flows).map(KINDS))


def judged_alone(cells: pd.DataFrame, context: TableContext) -> pd.DataFrame:
    """For the trial of a reading, which has no other extract to go by."""
    around = Surroundings.of(cells, last_valuation(cells), context.unnamed, several=False)
    return _judged(cells, around, context, alone=False)


def with_kinds(cells: pd.DataFrame, around: Surroundings, context: TableContext, *, alone: bool) -> pd.DataFrame:
    """Each measure as a flow or a balance. `alone` is whether the table is its source's only one of losses."""
    if context.claim_level or context.source.cas or context.settled.get("layout") == "cas" or cells.empty:
        return cells
    judged = partial(_judged, cells, around, alone=alone)
    try:
        return judged(context)
    except OpenQuestionError as error:
        context.log.findings += refuse_open_question(error, judged, context).findings
        return cells
