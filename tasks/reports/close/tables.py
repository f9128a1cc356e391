"""The exhibits of a close. Each is drawn from amounts by row, so that one serves origins and segments alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.closing.ledger import range_position, split_change
from reserving_core.closing.roll_forward import TITLES
from tasks.close.result import CloseResult, SegmentClose
from tasks.document.model import Block, Column, Exhibit
from tasks.reports.cell_formulas.close import NEAR_LOW, link_detail, link_range, link_segment, link_totals
from tasks.reports.cell_formulas.close_workings import close_workings
from tasks.reports.study.selection import ratio_column

MOST_ITEMS = 10
Amounts = Callable[[SegmentClose], Array]


@dataclass(frozen=True)
class CloseRows:
    """One segment's origins, or several segments' totals."""

    segments: Sequence[SegmentClose]
    subtitle: str
    by_origin: bool

    def of(self, amount: Amounts) -> Array:
        return amount(self.segments[0]) if self.by_origin else np.array([amount(each).sum() for each in self.segments])

    def column(self, key: str, title: str, amount: Amounts, formula: str = "") -> Column:
        return Column(key, title, self.of(amount), formula=formula)

    def exhibit(
        self, part: str, title: str, columns: Sequence[Column], notes: Sequence[str] = (), shown: Mask | None = None
    ) -> Exhibit:
        """`part` names it in the workbook. A table by origin has those in `shown`, or all."""
        first, rows = self.segments[0], [each.title for each in self.segments]
        table = Exhibit(title, "Segment", rows, columns, self.subtitle, total="Total", notes=notes).known()
        if not self.by_origin:
            return link_totals(table, self.segments, part)
        origins = first.calendar.origins if shown is None else list(compress(first.calendar.origins, shown))
        return link_segment(replace(table, row_title=first.calendar.origin_title, rows=origins), first, part)


def booked_table(rows: CloseRows) -> Exhibit:
    gap = rows.of(lambda s: s.closing.ibnr - s.period.indicated)
    columns = [
        rows.column("booked", "Booked IBNR", lambda s: s.period.booked.ibnr),
        rows.column("accepted", "Accepted adjustments", lambda s: s.adjustment),
        rows.column("closing", "Closing IBNR", lambda s: s.closing.ibnr, "{booked} + {accepted}"),
        rows.column("indicated", "Indicated IBNR", lambda s: s.period.indicated),
        Column("gap", "Surplus", gap, formula="{closing} - {indicated}"),
        ratio_column("share", "As a share", gap, rows.of(lambda s: s.period.indicated), "{gap} / {indicated}"),
    ]
    notes = []
    if not all(s.in_ledger for s in rows.segments):
        notes.append("Where the data give no booked reserve, it is the opening loss ratio held on earned premium.")
    if any(s.plan.percentile for s in rows.segments):
        notes.append("Indicated IBNR includes the margin to a percentile.")
    if any(s.measure == "paid" for s in rows.segments):
        notes.append("With no reported data, IBNR includes case reserves.")
    return rows.exhibit("booked", "Booked against indicated", columns, notes)


def result_table(rows: CloseRows) -> Exhibit:
    columns = [
        rows.column("premium", "Premium earned", lambda s: np.nan_to_num(s.change.premium)),
        rows.column("reported", "Change in reported", lambda s: s.change.reported),
        rows.column("ibnr", "Change in IBNR", lambda s: s.change.ibnr),
        rows.column("commission", "Commission", lambda s: s.change.commission),
        rows.column("result", "Technical result", lambda s: s.result, "{premium} - {reported} - {ibnr} - {commission}"),
    ]
    if not rows.by_origin:
        columns += [
            rows.column("current", "Current year", lambda s: s.result * s.current),
            rows.column("prior", "Prior years", lambda s: s.result * ~s.current, "{result} - {current}"),
        ]
    return rows.exhibit("result", "Technical result", columns)


def movement_tables(rows: CloseRows) -> list[Block]:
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
    interpolated = f"The study's pattern, {plan.interpolation} between its ages."
    inputs = [
        Column("age", "Age in months", period.ages, "count", total=np.nan),
        Column("premium", "Earned premium", period.booked.premium),
        Column("full", "Full premium", segment.full_premium),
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
        notes += ["A period that is still earning takes the earned share of its whole ultimate, less reported losses."]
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
    low, high = np.transpose([each.range for each in rows.segments])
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
        Column("margin", "Less indicated", booked - central, formula="{booked} - {central}"),
        Column("above", "Above low", booked - low, formula="{booked} - {low}"),
        Column("below", "Below high", high - booked, formula="{high} - {booked}"),
        Column("place", "Position", places, "percent", "{above} / ({high} - {low})", total=overall),
        Column("standing", "Standing", list(map(_standing, places)), "text", total=_standing(overall)),
    ]
    notes = [
        "Below the range is deficient, and above it redundant. Near the low end, consider the risk of material "
        "adverse deviation. The total adds the ends, if every segment has them."
    ]
    if not all(each.plan.range for each in rows.segments):
        notes.append(
            "Where no range is set, the ends are the study's 25th and 75th percentiles of outcomes, as shares of its "
            "estimate. That is no range of reasonable estimates, and is only as sound as the study's distribution."
        )
    if any(each.plan.percentile for each in rows.segments):
        notes.append("Here, indicated is before the margin to a percentile.")
    titles = [each.title for each in rows.segments]
    table = Exhibit("Position in the range", "Segment", titles, columns, rows.subtitle, total="Total", notes=notes)
    return [link_range(table, rows.segments)]


def detail_table(result: CloseResult, segment: SegmentClose, subtitle: str) -> list[Block]:
    """The items that moved the result most, with the rest of their origin, so that each level adds to the one above."""
    if result.detail is None:
        return []
    items = result.detail[result.detail["segment"] == segment.name]
    items = items.assign(result=items["premium"] - items["reported"] - items["commission"])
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


def proposal_table(result: CloseResult, subtitle: str) -> list[Block]:
    frame = result.proposals()
    if frame.empty:
        return []
    frame = frame.assign(size=frame["amount"].abs()).sort_values(["accepted", "books", "size"], ascending=False)
    states = np.where(frame["accepted"], "Accepted", np.where(frame["books"], "Open", "Flag"))
    columns = [
        Column("origin", "Origin", frame["origin"].tolist(), "number"),
        Column("proposal", "Proposal", frame["proposal"].tolist(), "number"),
        Column("amount", "Amount", frame["amount"].to_numpy(), "number"),
        Column("state", "State", states.tolist(), "number"),
        Column("reason", "Reason", (frame["reason"] + " " + frame["actuarys_reason"]).str.strip().tolist(), "text"),
    ]
    notes = [
        "An adjustment's amount is its change to booked IBNR, and those for one origin are alternatives. A flag's is "
        "the size of what was seen, and books nothing. Those accepted come first, and then adjustments and flags by "
        "size."
    ]
    titles = [result.inputs.titles[name] for name in frame["segment"]]
    return [Exhibit("Proposals and flags", "Segment", titles, columns, subtitle, notes=notes, numbered=False)]
