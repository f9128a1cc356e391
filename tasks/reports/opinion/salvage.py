"""Anticipated salvage and subrogation: as the study estimates it, or as the actuary entered it."""

from dataclasses import replace

import numpy as np

from tasks.document.formulas import Source
from tasks.document.model import Block, Column, Exhibit
from tasks.opinion.result import OpinionResult
from tasks.reports.opinion.context import OpinionContext, reason_notes, unpaid_formula

_HOW = {
    "net": "The study's data are net of recoveries, so its estimates allow for them already. These amounts are "
    "disclosed, and are not taken off again.",
    "gross": "The study's data are gross of recoveries, so these amounts are taken off the totals.",
    "study": "The study estimates these recoveries as a component of their own, and each segment's estimate is after "
    "them. They are disclosed here, and are not taken off again.",
}


def anticipated(result: OpinionResult, side: str) -> tuple[float, float] | None:
    """The amount in the carried reserves and the estimate, both positive."""
    salvage, locked = result.settings.salvage, result.studies.get(side)
    entered = getattr(salvage, side) if salvage else None
    if locked and (own := locked.salvage).terms:
        return entered.carried if entered else 0 - own.total("carried"), 0 - own.total("unpaid")
    return (entered.carried, np.nan if entered.estimate is None else entered.estimate) if entered else None


def salvage_blocks(context: OpinionContext) -> list[Block]:
    result, salvage = context.result, context.result.settings.salvage
    sides = {side: found for side in ("net", "gross") if (found := anticipated(result, side))}
    if not sides:
        return context.pending("salvage")
    carried, estimate = np.array(list(sides.values()), dtype=float).T
    columns = [
        Column("carried", "Anticipated in carried", carried, "number"),
        Column("estimate", "Estimate", estimate, "number"),
    ]
    cells: dict[tuple[int, str], Source] = {
        (row, "estimate"): -unpaid_formula(locked, locked.salvage.terms)
        for row, side in enumerate(sides)
        if (locked := result.studies.get(side)) and locked.salvage.terms
    }
    how = "gross" if salvage and salvage.data == "gross" else "net"
    notes = [_HOW["study" if cells else how], *reason_notes(salvage.reason if salvage else "")]
    about, rows = context.about("All segments", "salvage"), [side.capitalize() for side in sides]
    table = Exhibit("Salvage and subrogation", "Reinsurance", rows, columns, about, notes=notes, given=True)
    return [replace(table, cells=cells).known(), *context.pending("salvage")]
