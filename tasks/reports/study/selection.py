"""Exhibits of a segment's selection: the methods side by side, their weights, and the result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.registry.table import method_row, method_title
from reserving_core.selection.weights import BY_MATURITY, DEFAULT_RULE
from tasks.document.formats import sentence
from tasks.document.model import Block, Chart, Column, Exhibit, Mark, Series
from tasks.reports.blocks import origin_table, positive
from tasks.reports.cell_formulas.loss_ratios import a_priori_workings
from tasks.reports.cell_formulas.selection import link_result, link_ultimates
from tasks.reports.cell_formulas.study import SegmentReferences
from tasks.reports.cell_formulas.weights import link_weights
from tasks.reports.study.adjustments import unshown_patterns
from tasks.reports.study.prior import prior_ultimate_columns
from tasks.study.result import SegmentResult

ROUNDING = "Totals are of unrounded amounts, and may differ from the sum of those shown."


def ratio_column(
    key: str, title: str, top: Array, bottom: Array, formula: str, *, subtotals: Sequence[int] = ()
) -> Column:
    """A ratio by row, and in the total row the ratio of the totals, which leave out the rows of `subtotals`."""
    above, below = (np.delete(each, list(subtotals)).sum() for each in (top, bottom))
    total = float(above / below) if below > 0 else np.nan
    return Column(key, title, divide(top, positive(bottom)), "percent", formula, total=total)


def result_table(
    title: str,
    subtitle: str,
    row_title: str,
    rows: Sequence[str],
    amounts: Mapping[str, Array],
    *,
    subtotals: Sequence[int] = (),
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
        ratio_column(
            "ratio",
            "Loss ratio",
            amounts["ultimate"],
            amounts["premium"],
            "{ultimate} / {premium}",
            subtotals=subtotals,
        ),
        Column("carried", "Carried reserve", amounts["carried"]),
        Column("gap", "Carried less unpaid", amounts["carried"] - amounts["unpaid"], formula="{carried} - {unpaid}"),
    ]
    return Exhibit(title, row_title, rows, columns, subtitle, "Total").known()


def _overrides(segment: SegmentResult, columns: Sequence[Column]) -> dict[tuple[int, int], Mark]:
    place = [column.key for column in columns].index("ultimate")
    return {(int(row), place): "picked" for row in np.flatnonzero(segment.selection.overridden)}


def segment_result(refs: SegmentReferences, ratio: str, notes: Sequence[str]) -> Exhibit:
    """`ratio` is what its ultimate over premium is called."""
    segment, calendar, title = refs.segment, refs.calendar, "Selected ultimate, IBNR and unpaid"
    table = result_table(title, refs.subtitle, calendar.origin_title, calendar.origins, segment.amounts)
    marks = _overrides(segment, table.columns)
    columns = [replace(each, title=ratio) if each.key == "ratio" else each for each in table.columns]
    notes = [*notes, "A boxed ultimate is the actuary's override."] if marks else notes
    return link_result(replace(table, columns=columns, marks=marks, notes=notes), refs)


def side_by_side(refs: SegmentReferences) -> Exhibit:
    segment, selection = refs.segment, refs.segment.selection
    columns = [Column(name, method_title(name), each.ultimate) for name, each in segment.indications.items()]
    part, overridden = (selection.share < 1).any(), selection.overridden.any()
    weighted = "The average of the methods' ultimates, with the weights in the next exhibit."
    if part or overridden:
        columns.append(Column("weighted", "Weighted", selection.weighted, note=weighted))
    if part:
        columns.append(Column("share", "% of period elapsed", selection.share, "percent"))
    chosen = ("{weighted} x {share}" if part else "{weighted}") + (
        ", or the override where boxed." if overridden else "."
    )
    columns.append(Column("ultimate", "Selected", selection.ultimate, note=chosen if part or overridden else weighted))
    columns += prior_ultimate_columns(segment)
    notes = [
        sentence(f"{method_title(name)} gives no estimate: {segment.refusals[name].statement}")
        for name in segment.shown_refusals
    ]
    table = origin_table("Ultimates by method", refs.calendar, columns, refs.subtitle, notes)
    table = replace(table, marks=_overrides(segment, columns))
    return link_ultimates(table, refs).with_workings(*a_priori_workings(refs), *unshown_patterns(refs))


def weight_table(segment: SegmentResult, subtitle: str) -> list[Block]:
    calendar, selection = segment.experience.calendar, segment.selection
    columns = [Column(name, method_title(name), positive(w), "percent") for name, w in selection.weights.items()]
    if not columns:
        return []
    if 0 < selection.by_default.sum() < calendar.origin_count:
        columns.append(
            Column("set", "Set by", ["Default" if each else "Actuary" for each in selection.by_default], "text")
        )
    by_maturity = any(method_row(name).default_weight in BY_MATURITY for name in selection.weights)
    rule = DEFAULT_RULE if by_maturity else "equal."
    if selection.learned:
        rule = f"by age, as did best in hindsight on the CAS loss reserve database (parameter set {selection.learned})."
    notes = [f"Default weights: {rule}"] if selection.by_default.any() else []
    notes += [
        f"{method_title(name)} gives no estimate, so its weight is spread over the others." for name in selection.lost
    ]
    table = Exhibit("Weights", calendar.origin_title, calendar.origins, columns, subtitle, notes=notes)
    return [link_weights(table, SegmentReferences(segment, subtitle))]


def indication_chart(segment: SegmentResult, ratios: str) -> Chart:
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
        Series("Selected", x, amounts["ultimate"] / scale, strong=True),
        *(Series(label, x, values / scale) for label, values in lines.items() if np.isfinite(values).all()),
    ]
    if len(indications) > 1:
        low, high = np.min(indications, 0), np.max(indications, 0)
        series.insert(0, Series("Lowest to highest method", x, x * np.nan, "ranges", low, high))
    title = ratios if as_ratio else "Ultimates"
    return Chart(
        title, series, calendar.origin_title, categories=calendar.origins, y_kind="percent" if as_ratio else "amount"
    )
