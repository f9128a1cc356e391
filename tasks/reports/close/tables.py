"""The exhibits of a close. Each is drawn from amounts by row, so that one serves origins and segments alike."""

from dataclasses import replace

import numpy as np

from reserving_core.closing.ledger import range_position, split_change
from reserving_core.closing.roll_forward import TITLES
from tasks.close.result import CloseResult, SegmentClose
from tasks.document.model import Block, Column, Exhibit
from tasks.reports.cell_formulas.close import link_detail
from tasks.reports.cell_formulas.close_totals import NEAR_LOW, link_range
from tasks.reports.cell_formulas.close_workings import close_workings
from tasks.reports.close.rows import CloseRows

MOST_ITEMS = 10
_BETWEEN = {
    "linear": "interpolated on straight lines",
    "monotone": "interpolated on a smooth curve",
    "exposure": "interpolated on a curve that allows for losses yet to occur",
}


def booked_table(rows: CloseRows) -> Exhibit:
    gap = rows.of(lambda s: s.closing.ibnr - s.period.indicated)
    columns = [
        rows.column("booked", "Booked IBNR", lambda s: s.period.booked.ibnr),
        rows.column("accepted", "Accepted adjustments", lambda s: s.adjustment),
        rows.column("closing", "Closing IBNR", lambda s: s.closing.ibnr, "{booked} + {accepted}"),
        rows.column("indicated", "Indicated IBNR", lambda s: s.period.indicated),
        Column("gap", "Closing less indicated", gap, formula="{closing} - {indicated}"),
        rows.ratio(
            "share", "Difference, % of indicated", gap, rows.of(lambda s: s.period.indicated), "{gap} / {indicated}"
        ),
    ]
    notes = ["A positive difference is a redundancy, and a negative one a deficiency."]
    if rows.of_asset:
        notes = ["These amounts are recoverable, so a positive difference is a deficiency, and not a redundancy."]
    if not all(s.in_ledger for s in rows.parts):
        notes.append(
            "Where the data give no booked reserve, the booked ultimate is the opening loss ratio times earned premium."
        )
    if any(s.plan.percentile for s in rows.parts):
        notes.append("Indicated IBNR includes a margin that brings it to the selected percentile.")
    if any(s.measure == "paid" for s in rows.parts):
        notes.append("Where the close is on paid losses, IBNR includes case reserves.")
    return rows.exhibit("booked", "Booked against indicated", columns, notes)


def result_table(rows: CloseRows) -> Exhibit:
    first, title, notes = rows.parts[0], "Technical result", []
    formula = "{premium} - {reported} - {ibnr} - {commission}"
    columns = [
        Column("premium", "Premium earned", rows.of(lambda s: np.nan_to_num(s.change.premium), "premium")),
        rows.column("reported", "Change in reported", lambda s: s.change.reported),
        rows.column("ibnr", "Change in IBNR", lambda s: s.change.ibnr),
        Column("commission", "Commission", rows.of(lambda s: s.change.commission, "commission")),
    ]
    if rows.by_origin and not first.holds_premium:
        columns, formula = columns[1:3], "{reported} + {ibnr}" if first.sign < 0 else "-{reported} - {ibnr}"
    if rows.by_origin and first.name != first.part.segment:
        title = "Contribution to the technical result"
        notes.append("A segment's premium and commission count once, with its first component.")
    if rows.basis == "ceded":
        notes.append("The ceded result is the reinsurers' profit. A positive amount is a cost to the company.")
    columns.append(Column("result", "Technical result", rows.of(lambda s: s.result, "result"), formula=formula))
    if not rows.by_origin:
        current = rows.of(lambda s: s.result * s.current, "result")
        prior = rows.of(lambda s: s.result * ~s.current, "result")
        columns += [
            Column("current", "Current year", current),
            Column("prior", "Prior years", prior, formula="{result} - {current}"),
        ]
    return rows.exhibit("result", title, columns, notes)


def movement_tables(rows: CloseRows) -> list[Exhibit]:
    reserves = [
        rows.column("opening", "Opening unpaid", lambda s: s.period.opening.unpaid),
        rows.column("current", "Incurred, current year", lambda s: s.change.ultimate * s.current),
        rows.column("prior", "Incurred, prior years", lambda s: s.change.ultimate * ~s.current),
        rows.column("paid", "Paid", lambda s: s.change.paid),
        rows.column(
            "closing", "Closing unpaid", lambda s: s.closing.unpaid, "{opening} + {current} + {prior} - {paid}"
        ),
    ]
    ultimates = [
        rows.column("opening", "Opening ultimate", lambda s: s.period.opening.ultimate),
        rows.column("premium", "Losses on new premium", lambda s: split_change(s.period.opening, s.closing)[0]),
        rows.column("ratio", "From the change in loss ratio", lambda s: split_change(s.period.opening, s.closing)[1]),
        rows.column("closing", "Closing ultimate", lambda s: s.closing.ultimate, "{opening} + {premium} + {ratio}"),
    ]
    mix = "Losses on new premium are at the closing ratio. The change in ratio also picks up any change of mix."
    return [
        rows.exhibit("reserves", "Opening to closing reserves", reserves),
        rows.exhibit("ultimates", "Change in ultimate", ultimates, [mix]),
    ]


def roll_forward_tables(segment: SegmentClose, rows: CloseRows) -> list[Block]:
    period, plan = segment.period, segment.plan
    interpolated = f"The study's pattern, {_BETWEEN[plan.interpolation]}."
    inputs = [
        Column("age", "Age in months", period.ages, "count", total=np.nan),
        Column("premium", "Earned premium", period.booked.premium),
        Column("full", "Full-period premium", segment.full_premium),
        Column("reported", segment.measure.capitalize(), period.booked.reported),
        *([Column("exceptional", "Of which exceptional", period.exceptional)] if period.exceptional.any() else []),
        Column("share", "Share emerged", segment.shares, "percent", note=interpolated),
        Column("expected", "Expected loss ratio", period.expected_ratio, "percent"),
        Column("closing", "Closing loss ratio", segment.closing.loss_ratio, "percent"),
    ]
    ibnr = [Column(name, TITLES[name], values) for name, values in segment.candidates.items()]
    if plan.percentile:
        ibnr.append(Column("margin", f"Margin to percentile {100 * plan.percentile:g}", segment.margin))
    notes = ["The boxed figure is the one selected."]
    if (segment.earned_share < 1).any():
        notes += [
            "For a period that is still earning, IBNR is the earned share of the full period's ultimate, less "
            "reported losses."
        ]
    if "run_off" in segment.chosen:
        notes += ["Run-off is the study's IBNR, plus expected losses on new premium, less what was expected to emerge."]
    notes += [f"{TITLES[each.method]}: {each.reason}" for each in plan.select if each.reason]
    table = rows.exhibit(
        "methods", "IBNR by method", [*ibnr, Column("indicated", "Indicated", period.indicated)], notes
    )
    keys, workings = [column.key for column in table.columns], close_workings(segment, rows.subtitle)
    marked = replace(table, marks={(row, keys.index(name)): "picked" for row, name in enumerate(segment.chosen)})
    return [rows.exhibit("basis", "Basis of the roll-forward", inputs).with_workings(*workings), marked]


def _standing(place: float) -> str:
    states = {"Below": place < 0, "Above": place > 1, "Near the low end": place < NEAR_LOW, "Within": place <= 1}
    return next((state for state, holds in states.items() if holds), "")


def range_table(rows: CloseRows) -> list[Block]:
    rows = replace(rows, subtotals=())
    low, high = np.transpose([each.range for each in rows.totals])
    if np.isnan(low).all():
        return []
    booked = rows.of(lambda s: s.closing.unpaid)
    central = rows.of(lambda s: s.closing.unpaid - s.closing.ibnr + s.period.indicated - s.margin)
    places, overall = range_position(booked, low, high), float(range_position(booked.sum(), low.sum(), high.sum()))
    columns = [
        Column("low", "Low", low),
        Column("central", "Indicated unpaid", central),
        Column("high", "High", high),
        Column("booked", "Closing unpaid", booked),
        Column("margin", "Closing less indicated", booked - central, formula="{booked} - {central}"),
        Column("above", "Closing less low", booked - low, formula="{booked} - {low}"),
        Column("below", "High less closing", high - booked, formula="{high} - {booked}"),
        Column("place", "Position in range", places, "percent", "{above} / ({high} - {low})", total=overall),
        Column("standing", "Closing against range", list(map(_standing, places)), "text", total=_standing(overall)),
    ]
    notes = [
        "A reserve below the range is deficient, and one above it is redundant. Near the low end, there may be a "
        "risk of material adverse deviation. The total range adds the segments' lows and highs, if every segment has "
        "them."
    ]
    if rows.of_asset:
        notes = [
            "Above the range, more is booked as recoverable than is likely to be recovered. The total range adds the "
            "segments' lows and highs."
        ]
    if any(each.terms[1:] for each in rows.totals):
        notes.append(
            "A segment's components and bases are taken to be low together and high together, as in the study."
        )
    if not all(each.plan.range for each in rows.parts):
        notes.append(
            "Where the actuary has given no range, the low and the high are the study's 25th and 75th percentiles of "
            "outcomes, scaled to the indicated unpaid. That is not a range of reasonable estimates, and it is only "
            "as reliable as the study's distribution."
        )
    if any(each.plan.percentile for each in rows.parts):
        notes.append("In this exhibit, the indicated unpaid is before any margin.")
    titles = [each.title for each in rows.totals]
    table = Exhibit("Position in the range", "Segment", titles, columns, rows.subtitle, total="Total", notes=notes)
    return [link_range(table, rows.totals, rows.prefix)]


def detail_table(result: CloseResult, segment: SegmentClose, subtitle: str) -> list[Block]:
    """The items that moved the result most, with the rest of their origin, so that each level adds to the one above."""
    if result.detail is None:
        return []
    items = result.detail[result.detail["segment"] == segment.name]
    if items.empty and not result.structure.is_simple:
        return []
    items = items.assign(result=items["premium"] - segment.sign * items["reported"] - items["commission"])
    items = items.loc[items["result"].abs().nlargest(MOST_ITEMS).index].sort_values("result")
    rows: list[tuple[str, float]] = []
    rests: dict[int, tuple[str, int]] = {}
    totals = dict(zip(segment.calendar.origins, segment.result.tolist(), strict=True))
    for origin in sorted(set(items["origin"]), key=totals.__getitem__):
        own = items[items["origin"] == origin]
        rows += [(f"{origin}: {item}", amount) for item, amount in zip(own["item"], own["result"], strict=True)]
        rests[len(rows)] = origin, len(own)
        rows.append((f"{origin}: IBNR and all else", totals.pop(origin) - own["result"].sum()))
    if totals:
        rows.append(("Other origins", sum(totals.values())))
    columns = [Column("result", "Technical result", [amount for _, amount in rows])]
    title = f"Technical result by {' and '.join(result.settings.detail)}"
    table = Exhibit(title, "Item", [label for label, _ in rows], columns, subtitle, "Total")
    return [link_detail(table, segment, rests, list(totals))]
