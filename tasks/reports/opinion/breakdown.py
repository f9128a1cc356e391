"""The totals taken apart: gross, ceded and net; and losses and expenses, tied to the annual statement."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reserving_core.arrays import Array
from reserving_core.structure import LOSS
from tasks.document.formulas import GIVEN, Formula, Ref, Source, call, here
from tasks.document.model import Block, Column, Exhibit, Kind, Text
from tasks.opinion.components import by_component
from tasks.opinion.position import ReserveLine
from tasks.opinion.sources import LockedStudy
from tasks.reports.opinion.context import OpinionContext, Step, reason_notes, steps_table, study_name, unpaid_formula
from tasks.reports.opinion.positions import HEADS, position_chart, position_table, total_ref

_KINDS = {"loss": "Losses", "defence": "Defence and cost containment", "adjusting": "Adjusting and other expense"}
_NOT_SPLIT = "Not split"


def _basis_columns(gross: Array, net: Array, kind: Kind) -> list[Column]:
    return [
        Column("gross", "Gross", gross, kind),
        Column("net", "Net", net, kind),
        Column("ceded", "Ceded", gross - net, kind, "{gross} - {net}"),
    ]


def _by_reserve(context: OpinionContext, key: str) -> list[Block]:
    """Only if the two studies have the same segments. A reserve that one basis does not list is nil there."""
    studies, positions = context.result.studies, context.result.positions
    if "gross" not in studies or set(studies["gross"].names) != set(studies["net"].names):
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
    rows["Carried less estimate"] = (gross.carried - gross.estimate, net.carried - net.estimate)
    amounts, about = np.array(list(rows.values())).T, context.about("All reserves", totals=True)
    table = Exhibit("Gross, net and ceded", "", list(rows), _basis_columns(amounts[0], amounts[1], "number"), about)
    cells: dict[tuple[int, str], Source] = {
        (row, side): total_ref(side, key) for row, key in enumerate((*keys, "gap")) for side in ("gross", "net")
    }
    notes = ["Gross and net are separate studies, and ceded is their difference."]
    if len(result.study.bases) > 1:
        first, second = result.study.book.structure.estimated_bases
        notes = [
            f"One study gives all three bases. It estimates {first} and {second}, and the third follows from them."
        ]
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


@dataclass(frozen=True)
class _Piece:
    """A reserve, or one component of it. `cells` has the formulas of those `amounts` that have one."""

    kind: str
    amounts: dict[str, float]
    cells: dict[str, Formula]


def _kind(locked: LockedStudy, segment: str, component: str) -> str:
    if component == "dcc" or segment in locked.settings.defence_segments:
        return _KINDS["defence"]
    return _KINDS["loss"] if component == LOSS else locked.result.book.structure.components[component].title


def _pieces(locked: LockedStudy, row: int, line: ReserveLine) -> Iterator[_Piece]:
    """A carried reserve is split only if the components' own add up to it."""
    components = by_component([locked.segments[row]]) if line.source == "segment" else {}
    if len(components) > 1:
        split = np.isclose(sum(each.total("carried") for each in components.values()), line.carried, rtol=1e-9)
        for name, each in components.items():
            amounts = {"estimate": each.total("unpaid"), "carried": each.total("carried") if split else np.nan}
            yield _Piece(_kind(locked, line.name, name), amounts, {"estimate": unpaid_formula(locked, each.terms)})
        return
    kind = _KINDS["adjusting"] if line.source == "ulae" else _NOT_SPLIT
    if components:
        kind = _kind(locked, line.name, next(iter(components)))
    amounts = {"estimate": line.estimate, "carried": line.carried}
    yield _Piece(kind, amounts, {key: Ref(f"opinion/{locked.side}", row, key) for key in amounts})


def kind_blocks(context: OpinionContext, side: str) -> list[Block]:
    """Losses, defence costs and recoveries, as far as the study tells them apart."""
    position, locked = context.result.positions[side], context.result.studies[side]
    if not locked.settings.defence_segments and len(locked.result.book.structure.components) == 1:
        text = f"The {study_name(locked)} does not estimate defence costs apart from losses."
        return [] if locked.is_second_basis else [Text([text])]
    pieces = [piece for row, line in enumerate(position.lines) for piece in _pieces(locked, row, line)]
    kinds = dict.fromkeys((_KINDS["loss"], _KINDS["defence"], *(each.kind for each in pieces)))
    order = sorted(kinds, key=lambda kind: (kind == _NOT_SPLIT, kind == _KINDS["adjusting"]))
    rows = {kind: own for kind in order if (own := [each for each in pieces if each.kind == kind])}
    unsplit = any(np.isnan(each.amounts["carried"]) and "carried" not in each.cells for each in pieces)
    keys = ("estimate",) if unsplit else ("estimate", "carried")
    columns = [
        Column(key, HEADS[key], [sum(each.amounts[key] for each in own) for own in rows.values()]) for key in keys
    ]
    cells: dict[tuple[int, str], Source] = {
        (place, key): call("SUM", *(each.cells.get(key, each.amounts[key]) for each in own))
        for place, own in enumerate(rows.values())
        for key in keys
    }
    about = context.about_side(side, totals=True)
    notes = ["The carried reserves are not given by component, so they are not split here."] if unsplit else []
    return [Exhibit("Losses and expenses", "Kind", list(rows), columns, about, "Total", notes=notes, cells=cells)]
