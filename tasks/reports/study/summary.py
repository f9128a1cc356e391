"""Page one of the study, and the results across segments."""

from dataclasses import replace
from functools import partial

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.diagnostics.ratios import movement
from reserving_core.distribution import Simulated
from reserving_core.messages import format_list
from reserving_core.registry.table import method_title
from tasks.document.formats import figure, long_date
from tasks.document.model import Block, Chart, Column, Exhibit, Series, Text
from tasks.reports.blocks import positive
from tasks.reports.cell_formulas.totals import link_by_method, link_by_origin, link_segment_totals, link_summary
from tasks.reports.study.outcomes import unreliable_note
from tasks.reports.study.selection import ROUNDING, ratio_column, result_table
from tasks.study.result import AMOUNTS, StudyResult
from tasks.study.stability import unstable_segments

ON_PAGE_ONE = 8
"""Matters for attention. The rest follow in the next section."""
MOST_CHARTED = 8
MOST_ABOVE = 20
"""With more segments, their table would push what needs attention off page one."""
_RANGE = (0.05, 0.95)


def _by_segment(result: StudyResult, key: str) -> Array:
    return np.array([segment.totals[key] for segment in result.segments])


def _reserves(result: StudyResult) -> Array:
    return np.array([result.reserve(segment).sum() for segment in result.segments])


def _ranges(result: StudyResult) -> tuple[Array, Array]:
    """The 5th and 95th percentiles by segment, shape (segments, 2), and of the total."""
    unknown = np.full(2, np.nan)
    spread = [None if s.plan.distribution.method == "certain" else s.outcomes for s in result.segments]
    each = [one.quantile(_RANGE) if isinstance(one, Simulated) else unknown for one in spread]
    return np.array(each), result.outcomes["selected"].quantile(_RANGE) if result.outcomes else unknown


def _lead(result: StudyResult) -> Text:
    reserve, (low, high) = float(_reserves(result).sum()), _ranges(result)[1]
    gap = result.totals["carried"] - result.totals["unpaid"]
    amount = partial(figure, decimals=result.decimals)
    subject = {"paid": "Unpaid claims", "reported": "IBNR claims"}.get(result.base, "Changes in incurred claims")
    units = f" ({result.study.units})" if result.study.units else ""
    text = f"{subject} at {long_date(result.book.calendar.valuation)} are estimated at {amount(reserve)}{units}."
    if np.isfinite(gap):
        share = f", or {abs(gap / reserve):.1%}," if reserve > 0 else ""
        side = f"{amount(abs(gap))}{share} {'above' if gap > 0 else 'below'}"
        if amount(gap) == amount(0):
            side = "equal to"
        text += f" The carried reserve of {amount(result.totals['carried'])} is {side} that estimate."
    if unstable_segments(result):
        text += " The modelled range of outcomes is unreliable, because a simulation is unstable."
    elif np.isfinite(low):
        text += f" Nine in ten modelled outcomes lie between {amount(low)} and {amount(high)}."
    return Text([text], style="lead")


def summary_table(result: StudyResult, subtitle: str) -> Exhibit:
    reserves, (ranges, total) = _reserves(result), _ranges(result)
    carried, unpaid, on_paid = _by_segment(result, "carried"), _by_segment(result, "unpaid"), result.base == "paid"
    gap, against = carried - unpaid, "{reserve}" if on_paid else "{unpaid}"
    parts = {"case": "Case reserves", "ibnr": "IBNR"} if on_paid else {}
    name = result.reserve_title if result.base == "reported" else result.reserve_title.lower()
    columns = [
        *(Column(key, title, _by_segment(result, key)) for key, title in parts.items()),
        Column("reserve", f"Estimated {name}", reserves, formula="{case} + {ibnr}"),
        # Carried is unpaid, so it is not set against a headline of IBNR.
        *([Column("unpaid", "Estimated unpaid", unpaid)] if not on_paid and np.isfinite(gap).any() else []),
        Column("carried", "Carried", carried),
        Column("gap", f"Carried less {'estimate' if on_paid else 'unpaid'}", gap, formula=f"{{carried}} - {against}"),
        ratio_column("share", "As a share", gap, unpaid, f"{{gap}} / {against}"),
        Column("low", "Outcome, 5th percentile", ranges[:, 0], "number", total=float(total[0])),
        Column("high", "Outcome, 95th percentile", ranges[:, 1], "number", total=float(total[1])),
    ]
    notes = [
        "Percentiles are of modelled outcomes, and do not add. They are not a range of reasonable estimates. See "
        "Distribution of outcomes for how such models have held in hindsight."
    ]
    if apart := [s.title for s in result.segments if s.plan.distribution.centre == "none" and s.range_method]:
        notes.append(
            f"For {format_list(apart)}, the outcomes lie about their own method's mean, not about the estimate."
        )
    notes += unreliable_note(result)
    title = f"{result.reserve_title} by segment" + (", against carried" if np.isfinite(carried).any() else "")
    table = Exhibit(
        title, "Segment", result.titles, columns, subtitle, "Total", notes=notes if np.isfinite(ranges).any() else []
    )
    return link_summary(table.known(), result)


def _position_chart(result: StudyResult) -> list[Block]:
    reserves, (ranges, total) = _reserves(result), _ranges(result)
    labels, carried = result.titles, _by_segment(result, "carried")
    if len(labels) > 1:
        labels, ranges = [*labels, "Total"], np.vstack([ranges, total])
        reserves, carried = np.append(reserves, reserves.sum()), np.append(carried, carried.sum())
    if len(labels) > MOST_CHARTED + 1 or result.base != "paid" or not np.isfinite(carried).any():
        return []
    scale, x = positive(reserves), np.arange(len(labels), dtype=float)
    low, high = (divide(ranges[:, end], scale) for end in (0, 1))
    series = [
        Series("5th to 95th percentile of outcomes", x, x * np.nan, "ranges", low, high),
        Series("Estimate", x, scale / scale, "points"),
        Series("Carried", x, carried / scale, "hollow"),
    ]
    title = "Carried and outcomes as a share of the estimate"
    return [Chart(title, series, categories=labels, y_kind="percent", sideways=True)]


def movement_table(result: StudyResult, subtitle: str) -> Exhibit:
    titles = {"paid": "Paid", "reported": "Change in reported", "incurred": "Change in carried ultimate"}
    columns = [
        Column(key, title, [movement(s.experience, key) for s in result.segments]) for key, title in titles.items()
    ]
    notes = ["On the origins that were there a year ago. A rise in the carried ultimate is adverse development."]
    return Exhibit(
        "Movement in the last year", "Segment", result.titles, columns, subtitle, "Total", notes=notes, given=True
    ).known()


def _moved(result: StudyResult) -> list[Block]:
    table, amount = movement_table(result, ""), partial(figure, decimals=result.decimals)
    totals = {column.key: float(table.total_of(column)) for column in table.columns}
    shown = {key: amount(abs(value)) for key, value in totals.items() if np.isfinite(value)}
    parts = [f"{amount(totals['paid'])} was paid"] if "paid" in shown else []
    for key, name in (("reported", "reported losses"), ("incurred", "the carried ultimate")):
        if key in shown:
            parts.append(f"{name} {'rose' if totals[key] > 0 else 'fell'} by {shown[key]}")
    if not parts:
        return []
    text = f"In the last year, on earlier origins, {format_list(parts)}."
    if "incurred" in shown and len(table.rows) > 1:
        changes = np.asarray(table.columns[-1].values, dtype=float)
        place = int(np.argmax(np.abs(changes)))
        way = "adverse" if changes[place] > 0 else "favourable"
        size = amount(abs(changes[place]))
        text += f" The largest change in the carried ultimate was in {table.rows[place]}: {size}, {way}."
    if result.change is not None and result.earlier:
        moved = {key: amount(float(result.change[key].sum())) for key in ("data", "assumptions", "judgment")}
        text += (
            f" Since the study at {long_date(result.earlier)}, its ultimates have moved by {moved['data']} on new "
            f"data, {moved['assumptions']} on assumptions and {moved['judgment']} on judgment."
        )
    return [Text([text], "What moved")]


def page_one(result: StudyResult, subtitle: str) -> list[Block]:
    findings = result.key_findings
    lines = [str(each) for each in findings[:ON_PAGE_ONE]]
    if len(findings) > ON_PAGE_ONE:
        lines.append(f"{len(findings) - ON_PAGE_ONE} more are listed under Matters for attention.")
    needs = [Text(lines, "What needs attention", "list")] if lines else []
    tables, words = [summary_table(result, subtitle), *_position_chart(result)], [*_moved(result), *needs]
    return [_lead(result), *([*words, *tables] if len(result.segments) > MOST_ABOVE else [*tables, *words])]


def by_segment_table(result: StudyResult, subtitle: str) -> Exhibit:
    amounts = {key: _by_segment(result, key) for key in AMOUNTS}
    table = replace(result_table("Results by segment", subtitle, "Segment", result.titles, amounts), notes=[ROUNDING])
    return link_segment_totals(table, result, "by segment")


def by_origin_table(result: StudyResult, subtitle: str) -> Exhibit:
    totals = result.table().drop(columns="segment").groupby("origin").sum(skipna=False)
    amounts = {key: totals[key].to_numpy() for key in AMOUNTS}
    title = result.book.calendar.origin_title
    table = result_table(f"Results by {title.lower()}", subtitle, title, totals.index.tolist(), amounts)
    return link_by_origin(table, result)


def by_method_table(result: StudyResult, subtitle: str) -> Exhibit:
    """Each method's indicated reserve, on the footing of the selection."""
    names = list(dict.fromkeys(name for segment in result.segments for name in segment.indications))

    def indicated(name: str) -> list[float]:
        return [result.indicated(each, name) if name in each.estimates else np.nan for each in result.segments]

    columns = [Column(name, method_title(name), indicated(name)) for name in names]
    columns.append(Column("selected", "Selected", _reserves(result)))
    notes = [f"Each is the method's ultimate less {result.base} to date. A method that lacks a segment has no total."]
    table = Exhibit(
        f"{result.reserve_title} by method", "Segment", result.titles, columns, subtitle, "Total", notes=notes
    )
    return link_by_method(table, result)
