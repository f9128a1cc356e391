"""Exhibits of a segment's selection: the methods side by side, their weights, and the result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.registry.table import MethodName
from reserving_core.selection.weights import DEFAULT_RULE
from tasks.document.formats import sentence
from tasks.document.model import Block, Chart, Column, Exhibit, Mark, Series
from tasks.reports.cell_formulas.loss_ratios import a_priori_workings
from tasks.reports.cell_formulas.selection import link_result, link_ultimates
from tasks.reports.cell_formulas.study import SegmentReferences
from tasks.reports.cell_formulas.weights import link_weights
from tasks.reports.study.adjustments import unshown_patterns
from tasks.study.planned_methods import shown_methods
from tasks.study.result import SegmentResult

ROUNDING = "Totals are of unrounded amounts, and may differ from the sum of those shown."


def ratio_column(key: str, title: str, top: Array, bottom: Array, formula: str) -> Column:
    """A ratio by row, and in the total row the ratio of the totals."""
    positive = np.where(bottom > 0, bottom, np.nan)
    total = float(top.sum() / bottom.sum()) if bottom.sum() > 0 else np.nan
    return Column(key, title, divide(top, positive), "percent", formula, total=total)


def result_table(
    title: str, subtitle: str, row_title: str, rows: Sequence[str], amounts: Mapping[str, Array]
) -> Exhibit:
    """From losses to date to unpaid, for a segment or for the whole book."""
    no_case = np.isnan(amounts["case"]).all()
    columns = [
        Column("premium", "Premium", amounts["premium"]),
        Column("paid", "Paid", amounts["paid"]),
        Column("case", "Case reserves", amounts["case"]),
        *([Column("reported", "Reported", amounts["reported"])] if no_case else []),
        Column("ultimate", "Selected ultimate", amounts["ultimate"]),
        Column(
            "ibnr", "IBNR", amounts["ibnr"], formula="{ultimate} - " + ("{reported}" if no_case else "{paid} - {case}")
        ),
        Column("unpaid", "Unpaid", amounts["unpaid"], formula="{ultimate} - {paid}"),
        ratio_column("ratio", "Loss ratio", amounts["ultimate"], amounts["premium"], "{ultimate} / {premium}"),
        Column("carried", "Carried", amounts["carried"]),
        Column("gap", "Carried less unpaid", amounts["carried"] - amounts["unpaid"], formula="{carried} - {unpaid}"),
    ]
    return Exhibit(title, row_title, rows, columns, subtitle, "Total").known()


def _titled(method: str) -> str:
    return MethodName.parse(method).title


def _overrides(segment: SegmentResult, columns: Sequence[Column]) -> dict[tuple[int, int], Mark]:
    place = [column.key for column in columns].index("ultimate")
    return {(int(row), place): "picked" for row in np.flatnonzero(segment.selection.overridden)}


def segment_result(segment: SegmentResult, subtitle: str) -> Exhibit:
    calendar = segment.experience.calendar
    table = result_table(
        "Selected ultimate, IBNR and unpaid", subtitle, calendar.origin_title, calendar.origins, segment.amounts
    )
    marks = _overrides(segment, table.columns)
    table = replace(table, marks=marks, notes=["A boxed ultimate is the actuary's override."] if marks else [])
    return link_result(table, SegmentReferences(segment, subtitle))


def side_by_side(segment: SegmentResult, subtitle: str) -> Exhibit:
    calendar, selection = segment.experience.calendar, segment.selection
    columns = [Column(name, _titled(name), each.ultimate) for name, each in segment.indications.items()]
    part, overridden = (selection.share < 1).any(), selection.overridden.any()
    weighted = "The methods' ultimates times the weights of the next exhibit."
    if part or overridden:
        columns.append(Column("weighted", "Weighted", selection.weighted, note=weighted))
    if part:
        columns.append(Column("share", "Share of period passed", selection.share, "percent"))
    chosen = ("{weighted} x {share}" if part else "{weighted}") + (
        ", or the override where boxed." if overridden else "."
    )
    columns.append(Column("ultimate", "Selected", selection.ultimate, note=chosen if part or overridden else weighted))
    refused = [name for name in shown_methods(segment.plan, segment.experience) if name in segment.refusals]
    notes = [sentence(f"{_titled(name)} gives no estimate: {segment.refusals[name]}") for name in refused]
    marks = _overrides(segment, columns)
    table = Exhibit(
        "Ultimates by method", calendar.origin_title, calendar.origins, columns, subtitle, "Total", notes, marks=marks
    )
    links = SegmentReferences(segment, subtitle)
    return link_ultimates(table, links).with_workings(*a_priori_workings(links), *unshown_patterns(segment, subtitle))


def weight_table(segment: SegmentResult, subtitle: str) -> list[Block]:
    calendar, selection = segment.experience.calendar, segment.selection
    columns = [
        Column(name, _titled(name), np.where(w > 0, w, np.nan), "percent") for name, w in selection.weights.items()
    ]
    if not columns:
        return []
    if 0 < selection.by_default.sum() < calendar.origin_count:
        columns.append(
            Column("set", "Set by", ["Default" if each else "Actuary" for each in selection.by_default], "text")
        )
    by_maturity = any(name.partition(":")[0] in ("chain_ladder", "bf") for name in selection.weights)
    notes = [f"Default weights: {DEFAULT_RULE if by_maturity else 'equal.'}"] if selection.by_default.any() else []
    notes += [f"{_titled(name)} gives no estimate, so its weight is spread over the others." for name in selection.lost]
    table = Exhibit("Weights", calendar.origin_title, calendar.origins, columns, subtitle, notes=notes)
    return [link_weights(table, SegmentReferences(segment, subtitle))]


def indication_chart(segment: SegmentResult) -> Chart:
    """The spread of the methods, the selection and what has emerged: as loss ratios, where there is premium."""
    calendar, amounts = segment.experience.calendar, segment.amounts
    as_ratio = bool((amounts["premium"] > 0).all())
    scale, x = amounts["premium"] if as_ratio else 1.0, np.arange(calendar.origin_count, dtype=float)
    indications = [each.ultimate * segment.selection.share / scale for each in segment.indications.values()]
    lines = {
        "Carried ultimate": amounts["paid"] + amounts["carried"],
        "Reported": amounts["reported"],
        "Paid": amounts["paid"],
    }
    series = [
        *(
            [Series("Span of the methods", x, x * np.nan, "ranges", np.min(indications, 0), np.max(indications, 0))]
            if len(indications) > 1
            else []
        ),
        Series("Selected", x, amounts["ultimate"] / scale, strong=True),
        *(Series(label, x, values / scale) for label, values in lines.items() if np.isfinite(values).all()),
    ]
    title = "Ultimate loss ratios" if as_ratio else "Ultimates"
    return Chart(
        title, series, calendar.origin_title, categories=calendar.origins, y_kind="percent" if as_ratio else "amount"
    )
