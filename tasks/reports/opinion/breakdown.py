"""The totals taken apart: gross, ceded and net; and losses and expenses, tied to the annual statement."""

from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array
from tasks.document.formulas import GIVEN, Ref, Source, call, here
from tasks.document.model import Block, Column, Exhibit, Kind, Text
from tasks.opinion.position import added
from tasks.reports.opinion.context import OpinionContext, Step, reason_notes, steps_table
from tasks.reports.opinion.positions import HEADS, position_chart, position_table, total_ref

_KINDS = {"loss": "Losses", "defence": "Defence and cost containment", "adjusting": "Adjusting and other expense"}


def _basis_columns(gross: Array, net: Array, kind: Kind) -> list[Column]:
    return [
        Column("gross", "Gross", gross, kind),
        Column("net", "Net", net, kind),
        Column("ceded", "Ceded", gross - net, kind, "{gross} - {net}"),
    ]


def _by_reserve(context: OpinionContext, key: str) -> list[Block]:
    """Only if the two studies have the same segments. A reserve that one basis does not list is nil there."""
    studies, positions = context.result.studies, context.result.positions
    if "gross" not in studies or set(studies["gross"].result.book.segments) != set(studies["net"].result.book.segments):
        return []
    sides, cells = ("gross", "net"), dict[tuple[int, str], Source]()
    titles = {(line.source, line.name): line.title for side in sides for line in positions[side].lines}
    amounts = np.zeros((2, len(titles)))
    for place, side in enumerate(sides):
        for own, line in enumerate(positions[side].lines):
            row = list(titles).index((line.source, line.name))
            amounts[place, row], cells[row, side] = getattr(line, key), Ref(f"opinion/{side}", own, key)
    about, title = context.about("All reserves", totals=True), f"{HEADS[key]}: gross, net and ceded"
    columns = _basis_columns(amounts[0], amounts[1], "amount")
    return [Exhibit(title, "Reserve", list(titles.values()), columns, about, "Total", cells=cells, given=True)]


def ceded_blocks(context: OpinionContext) -> list[Block]:
    result = context.result
    if "gross" not in result.positions:
        return context.pending("gross")
    gross, net, keys = result.positions["gross"].total, result.positions["net"].total, ("estimate", "carried")
    rows = {HEADS[key]: (getattr(gross, key), getattr(net, key)) for key in keys}
    rows["Carried less point"] = (gross.carried - gross.estimate, net.carried - net.estimate)
    amounts, about = np.array(list(rows.values())).T, context.about("All reserves", totals=True)
    table = Exhibit("Gross, net and ceded", "", list(rows), _basis_columns(amounts[0], amounts[1], "number"), about)
    cells: dict[tuple[int, str], Source] = {
        (row, side): total_ref(side, key) for row, key in enumerate((*keys, "gap")) for side in ("gross", "net")
    }
    notes = ["Gross and net are separate studies, and ceded is their difference."]
    if ceded := result.settings.ceded:
        how = "There is no gross study. Gross is the net reserve plus a ceded amount that the actuary entered."
        if ceded.estimate and ceded.low is None:
            how += " It has no low or high, so the gross range is no wider than the net."
        notes = [how, *reason_notes(ceded.reason)]
    return [
        position_table(context, "gross"),
        *(position_chart(result.positions["gross"]) if "gross" in result.studies else ()),
        replace(table, cells=cells, notes=[*notes, "This report adds no allowance for uncollectible reinsurance."]),
        *(block for key in keys for block in _by_reserve(context, key)),
        *context.pending("gross_amounts"),
    ]


def statement_blocks(context: OpinionContext) -> list[Block]:
    result = context.result
    booked = {side: each for side in result.positions if (each := getattr(result.settings.statement, side))}
    pending = context.pending("net_statement", "gross_statement")
    positions = [result.positions[side] for side in booked]
    steps: list[Step] = [
        *((title, [getattr(b, key) for b in booked.values()], [GIVEN] * len(booked)) for key, title in _KINDS.items()),
        ("Annual statement", [each.stated for each in positions], [call("SUM", here(0, s).to(2)) for s in booked]),
        ("Reserves in this report", [p.total.carried for p in positions], [total_ref(s, "carried") for s in booked]),
        ("Difference", [each.uncovered for each in positions], [here(3, s) - here(4, s) for s in booked]),
    ]
    heads, about = {side: side.capitalize() for side in booked}, context.about("Unpaid", totals=True)
    table = steps_table("Carried reserves, tied to the annual statement", about, heads, steps)
    return [replace(table, ruled=(3, 5), strong=(3, 5)), *pending] if booked else pending


def kind_blocks(context: OpinionContext, side: str) -> list[Block]:
    """Losses and defence costs, as far as the study tells them apart."""
    position, named = context.result.positions[side], context.result.studies[side].settings.defence_segments
    if not named:
        return [Text([f"The {side} study does not estimate defence costs apart from losses."])]
    rows: dict[str, list[int]] = {title: [] for title in (*_KINDS.values(), "Not split")}
    for row, line in enumerate(position.lines):
        kind = {"segment": "defence" if line.name in named else "loss", "ulae": "adjusting"}.get(line.source, "")
        rows[_KINDS.get(kind, "Not split")].append(row)
    rows = {title: each for title, each in rows.items() if each}
    sums = [added((position.lines[row] for row in each), "", "") for each in rows.values()]
    columns = [Column(key, HEADS[key], [getattr(each, key) for each in sums]) for key in ("estimate", "carried")]
    cells: dict[tuple[int, str], Source] = {
        (place, column.key): call("SUM", *(Ref(f"opinion/{side}", row, column.key) for row in each))
        for place, each in enumerate(rows.values())
        for column in columns
    }
    about = context.about_side(side, totals=True)
    return [Exhibit("Losses and expenses", "Kind", list(rows), columns, about, "Total", cells=cells)]
