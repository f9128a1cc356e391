"""The exhibits of a close. Each is drawn from amounts by row, so that one serves origins and segments alike."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.closing.ledger import range_position, split_change
from reserving_core.closing.roll_forward import TITLES
from tasks.close.result import CloseResult, SegmentClose
from tasks.document.model import Block, Column, Exhibit
from tasks.reports.cell_formulas.close import link_detail, link_segment
from tasks.reports.cell_formulas.close_totals import link_range, link_totals
from tasks.reports.cell_formulas.close_workings import close_workings
from tasks.reports.study.selection import ratio_column

MOST_ITEMS = 10
Amount = Callable[[SegmentClose], Array]


class CloseRows:
    """One segment's origins, or several segments' totals."""

    def __init__(self, segments: Sequence[SegmentClose], subtitle: str, *, by_origin: bool) -> None:
        self.segments, self.subtitle, self.by_origin = segments, subtitle, by_origin

    def of(self, amount: Amount) -> Array:
        return amount(self.segments[0]) if self.by_origin else np.array([amount(each).sum() for each in self.segments])

    def column(self, key: str, title: str, amount: Amount, formula: str = "") -> Column:
        return Column(key, title, self.of(amount), formula=formula)

    def linked(self, table: Exhibit, part: str) -> Exhibit:
        return (
            link_segment(table, self.segments[0], part) if self.by_origin else link_totals(table, self.segments, part)
        )

    def exhibit(self, part: str, title: str, columns: Sequence[Column], notes: Sequence[str] = ()) -> Exhibit:
        """`part` names it in the workbook."""
        calendar = self.segments[0].calendar
        head, rows = (
            (calendar.origin_title, calendar.origins)
            if self.by_origin
            else ("Segment", [s.title for s in self.segments])
        )
        return self.linked(Exhibit(title, head, rows, columns, self.subtitle, "Total", notes).known(), part)


def booked_table(rows: CloseRows) -> Exhibit:
    gap = rows.of(lambda s: s.closing.ibnr - s.facts.indicated)
    columns = [
        rows.column("booked", "Booked IBNR", lambda s: s.facts.booked.ibnr),
        rows.column("accepted", "Accepted adjustments", lambda s: s.adjustment),
        rows.column("closing", "Closing IBNR", lambda s: s.closing.ibnr, "{booked} + {accepted}"),
        rows.column("indicated", "Indicated IBNR", lambda s: s.facts.indicated),
        Column("gap", "Surplus", gap, formula="{closing} - {indicated}"),
        ratio_column("share", "As a share", gap, rows.of(lambda s: s.facts.indicated), "{gap} / {indicated}"),
    ]
    notes = ["Where the data give no booked reserve, it is the opening loss ratio held on earned premium."] * any(
        not s.in_ledger for s in rows.segments
    )
    notes += ["Indicated IBNR includes the margin to a percentile."] * any(s.plan.percentile for s in rows.segments)
    notes += ["With no reported data, IBNR includes case reserves."] * any(s.measure == "paid" for s in rows.segments)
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
        rows.column("opening", "Opening unpaid", lambda s: s.facts.opening.unpaid),
        rows.column("current", "Incurred, current year", lambda s: s.change.ultimate * s.current),
        rows.column("prior", "Incurred, prior years", lambda s: s.change.ultimate * ~s.current),
        rows.column("paid", "Paid", lambda s: s.change.paid),
        rows.column(
            "closing", "Closing unpaid", lambda s: s.closing.unpaid, "{opening} + {current} + {prior} - {paid}"
        ),
    ]
    ultimates = [
        rows.column("opening", "Opening ultimate", lambda s: s.facts.opening.ultimate),
        rows.column("premium", "Losses on new premium", lambda s: split_change(s.facts.opening, s.closing)[0]),
        rows.column("ratio", "From the change in loss ratio", lambda s: split_change(s.facts.opening, s.closing)[1]),
        rows.column("closing", "Closing ultimate", lambda s: s.closing.ultimate, "{opening} + {premium} + {ratio}"),
    ]
    mix = "Losses on new premium are at the closing ratio. The change in ratio also picks up any change of mix."
    return [
        rows.exhibit("reserves", "Opening to closing reserves", reserves),
        rows.exhibit("ultimates", "Change in ultimate", ultimates, [mix]),
    ]


def roll_forward_tables(segment: SegmentClose, rows: CloseRows) -> list[Block]:
    facts, plan = segment.facts, segment.plan
    inputs = [
        Column("age", "Age in months", facts.ages, "count", total=np.nan),
        Column("premium", "Earned premium", facts.booked.premium),
        Column("full", "Full premium", segment.full_premium),
        Column("reported", segment.measure.capitalize(), facts.booked.reported),
        *([Column("exceptional", "Of which exceptional", facts.exceptional)] if facts.exceptional.any() else []),
        Column(
            "share",
            "Share emerged",
            segment.shares,
            "percent",
            note=f"The study's pattern, {plan.interpolation} between its ages.",
        ),
        Column("expected", "Expected loss ratio", facts.expected_ratio, "percent"),
        Column("closing", "Closing loss ratio", segment.closing.loss_ratio, "percent"),
    ]
    ibnr = [
        *(Column(name, TITLES[name], values) for name, values in segment.candidates.items()),
        *(
            [Column("margin", f"Margin to percentile {100 * plan.percentile:g}", segment.margin)]
            if plan.percentile
            else []
        ),
        Column("indicated", "Indicated", facts.indicated),
    ]
    table = rows.exhibit(
        "methods",
        "IBNR by method",
        ibnr,
        [
            "The boxed figure is the one selected.",
            *["A period that is still earning takes the earned share of its whole ultimate, less reported losses."]
            * bool((segment.workings.earned_share < 1).any()),
            *(f"{TITLES[c.method]}: {c.reason}" for c in plan.select if c.reason),
        ],
    )
    keys, workings = [column.key for column in table.columns], close_workings(segment, rows.subtitle)
    marked = replace(table, marks={(row, keys.index(name)): "picked" for row, name in enumerate(segment.chosen)})
    return [rows.exhibit("basis", "Basis of the roll-forward", inputs).with_workings(*workings), marked]


def range_table(result: CloseResult, subtitle: str) -> list[Block]:
    figures = np.array(
        [
            (*s.range, s.closing.unpaid.sum(), (s.closing.unpaid - s.closing.ibnr + s.facts.indicated - s.margin).sum())
            for s in result.segments
        ]
    )
    low, high, booked, central = figures.T
    if np.isnan(low).all():
        return []
    places = [
        range_position(*each)
        for each in zip([*booked, booked.sum()], [*low, low.sum()], [*high, high.sum()], strict=True)
    ]
    words = [
        "" if p != p else "Below" if p < 0 else "Above" if p > 1 else "Near the low end" if p < 0.2 else "Within"
        for p in places
    ]
    columns = [
        Column("low", "Low", low),
        Column("central", "Indicated unpaid", central),
        Column("high", "High", high),
        Column("booked", "Closing unpaid", booked),
        Column("margin", "Less indicated", booked - central, formula="{booked} - {central}"),
        Column("above", "Above low", booked - low, formula="{booked} - {low}"),
        Column("below", "Below high", high - booked, formula="{high} - {booked}"),
        Column(
            "place",
            "Position",
            divide(booked - low, high - low),
            "percent",
            "{above} / ({high} - {low})",
            total=places[-1],
        ),
        Column("words", "Standing", words[:-1], "text", total=words[-1]),
    ]
    notes = [
        "Below the range is deficient, and above it redundant. Near the low end, consider the risk of material "
        "adverse deviation. The total adds the ends, if every segment has them."
    ]
    notes += [
        "Where no range is set, the ends are the study's 25th and 75th percentiles of outcomes, as shares of its "
        "estimate. That is no range of reasonable estimates, and is only as sound as the study's distribution."
    ] * any(not s.plan.range for s in result.segments)
    notes += ["Here, indicated is before the margin to a percentile."] * any(s.plan.percentile for s in result.segments)
    titles = [s.title for s in result.segments]
    table = Exhibit("Position in the range", "Segment", titles, columns, subtitle, "Total", notes)
    return [link_range(table, result.segments)]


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
    rows += [("Other origins", sum(totals.values()))] * bool(totals)
    columns = [Column("result", "Technical result", [amount for _, amount in rows])]
    title = f"Technical result by {' and '.join(result.settings.detail)}"
    table = Exhibit(title, "Item", [label for label, _ in rows], columns, subtitle, "Total")
    return [link_detail(table, segment, rests, list(totals))]


def proposal_table(result: CloseResult, subtitle: str) -> list[Block]:
    frame, titles = result.proposals(), result.basis.titles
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
    return [
        Exhibit(
            "Proposals and flags",
            "Segment",
            [titles[name] for name in frame["segment"]],
            columns,
            subtitle,
            notes=notes,
            numbered=False,
        )
    ]
