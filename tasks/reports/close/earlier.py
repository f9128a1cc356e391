"""The closes since the study, this one last, and what was accepted at the earlier ones."""

import pandas as pd

from tasks.close.result import CloseResult
from tasks.document.formats import long_date
from tasks.document.formulas import TOTAL, Ref, Source
from tasks.document.model import Block, Column, Exhibit
from tasks.runs.history import Run

_THIS_CLOSE = {"result": ("result", "result"), "adjustment": ("booked", "accepted"), "unpaid": ("reserves", "closing")}
"""Where the workbook has this close's own figures."""


def earlier_blocks(result: CloseResult, subtitle: str) -> list[Block]:
    runs = result.basis.earlier_closes()
    return [_closes(result, runs, subtitle), *_accepted(result, runs, subtitle)] if runs else []


def _closes(result: CloseResult, runs: list[Run], subtitle: str) -> Exhibit:
    tables = [*(run.table("selection") for run in runs), result.table()]
    sums = {key: [float(table[key].sum()) for table in tables] for key in _THIS_CLOSE}
    columns = [
        Column("result", "Technical result", sums["result"]),
        Column("adjustment", "Accepted adjustments", sums["adjustment"]),
        Column("unpaid", "Closing unpaid", sums["unpaid"], "number"),
    ]
    days = [long_date(day) for day in (*(run.manifest.valuation for run in runs), result.valuation)]
    gone = runs[0].manifest.previous
    notes = [f"The run {gone} is no longer here, so it and any close before it are left out."] if gone else []
    cells: dict[tuple[int, str], Source] = {
        (len(runs), key): Ref(name, TOTAL, column) for key, (name, column) in _THIS_CLOSE.items()
    }
    title = "Closes since the study"
    return Exhibit(title, "Close", days, columns, subtitle, total="Total", notes=notes, cells=cells, given=True)


def _accepted(result: CloseResult, runs: list[Run], subtitle: str) -> list[Block]:
    tables = [run.table("proposals").assign(day=long_date(run.manifest.valuation)) for run in runs]
    if not (booked := [rows for each in tables if len(rows := each[each["accepted"] & each["books"]])]):
        return []
    rows = pd.concat(booked)
    columns = [
        Column("segment", "Segment", [result.basis.titles.get(name, name) for name in rows["segment"]], "text"),
        Column("origin", "Origin", rows["origin"].tolist(), "number"),
        Column("proposal", "Proposal", rows["proposal"].tolist(), "number"),
        Column("amount", "Amount", rows["amount"].to_numpy()),
        Column("reason", "Reason", rows["actuarys_reason"].tolist(), "text"),
    ]
    title = "Adjustments accepted at earlier closes"
    return [Exhibit(title, "Close", rows["day"].tolist(), columns, subtitle, "Total", numbered=False, given=True)]
