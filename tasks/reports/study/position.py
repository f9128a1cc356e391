"""The estimate against carried, and its range: by segment, by basis, and as a chart."""

from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.distribution import Simulated
from reserving_core.messages import format_list, plural
from reserving_core.stochastic.aggregation import align
from tasks.document.formats import basis_words, in_sentence
from tasks.document.formulas import TOTAL, Ref
from tasks.document.model import Chart, Column, Exhibit, Series, Value
from tasks.reports.blocks import positive
from tasks.reports.cell_formulas.totals import link_summary
from tasks.reports.study.across import exhibit_name
from tasks.reports.study.outcomes import unreliable_note
from tasks.reports.study.rows import OVERLAP, BookRows
from tasks.reports.study.structure import basis_notes
from tasks.reports.study.subtitles import book_subtitle
from tasks.study.key_findings import LARGEST_SHARE
from tasks.study.result import BasisResult, StudyResult
from tasks.study.stability import instability, unstable_segments

RANGE = (0.05, 0.95)
MOST_ROWS = 10
MOST_CHARTED = 8
CHARTED_SHARES = (0.0, 2.5)
"""A segment whose carried reserve or range lies outside these multiples of its estimate would squash the others."""
_PERCENTILES = "One outcome in twenty is expected to fall below the low, and one in twenty above the high."


def shows(amount: float, result: StudyResult) -> bool:
    """Whether a table would show it as other than zero."""
    return abs(amount) >= 0.5 * 10.0**-result.decimals


def total_reserve(result: StudyResult, on: BasisResult) -> float:
    return float(sum(result.reserve(segment).sum() for segment in on.segments))


def total_range(result: StudyResult, on: BasisResult) -> Array:
    """The summary withholds a range that is unreliable. The exhibit of percentiles has it, with its warning."""
    shown = on.outcomes and not unstable_segments(result, on)
    return on.outcomes["selected"].quantile(RANGE) if shown else np.full(2, np.nan)


def _ranges(result: StudyResult, on: BasisResult, rows: BookRows) -> Array:
    """The 5th and 95th percentiles, shape (rows, 2). A group's are of its segments in the total's own scenarios."""
    ranges = np.full((len(rows.labels), 2), np.nan)
    own = {each.name: each.outcomes for each in on.segments if isinstance(each.outcomes, Simulated)}
    for row, each in rows.lines.items():
        if each.name in own and not each.is_certain and not any(instability(part) for _, part in each.terms):
            ranges[row] = own[each.name].quantile(RANGE)
    if rows.subtotals and on.outcomes and not unstable_segments(result, on):
        aligned = align(own, result.study.aggregation, result.study.simulation)
        for row, places in rows.subtotals.items():
            members = [rows.lines[place] for place in places]
            if not all(each.is_certain for each in members):
                ranges[row] = Simulated(np.sum([aligned[s.name].draws for s in members], axis=0)).quantile(RANGE)
    return ranges


def _columns(result: StudyResult, on: BasisResult, rows: BookRows) -> list[Column]:
    reserves = rows.of(lambda each: float(result.reserve(each).sum()))
    ranges, total = _ranges(result, on, rows), total_range(result, on)
    carried, unpaid, on_paid = rows.amounts["carried"], rows.amounts["unpaid"], result.base == "paid"
    gap, against = carried - unpaid, "{reserve}" if on_paid else "{unpaid}"
    parts, word = ({"case": "Case reserves", "ibnr": "IBNR"}, "estimate") if on_paid else ({}, "unpaid")
    return [
        *(Column(key, title, rows.amounts[key]) for key, title in parts.items()),
        Column("reserve", f"Estimated {in_sentence(result.reserve_title)}", reserves, formula="{case} + {ibnr}"),
        # Carried is unpaid, so it is not set against a headline of IBNR.
        *([Column("unpaid", "Estimated unpaid", unpaid)] if not on_paid and np.isfinite(gap).any() else []),
        Column("carried", "Carried reserve", carried),
        Column("gap", f"Carried less {word}", gap, formula=f"{{carried}} - {against}"),
        rows.ratio("share", f"Difference, % of {word}", gap, unpaid, f"{{gap}} / {against}"),
        Column("low", "Low outcome (5th percentile)", ranges[:, 0], "number", total=float(total[0])),
        Column("high", "High outcome (95th percentile)", ranges[:, 1], "number", total=float(total[1])),
    ]


def summary_table(result: StudyResult, subtitle: str, on: BasisResult | None = None) -> Exhibit:
    """Every segment and group, by default on the headline basis."""
    on = on or result.headline
    rows = BookRows.of_segments(result, on)
    columns, notes = _columns(result, on, rows), []
    if not columns[-1].is_empty:
        apart = [each.title for each in on.parts if each.plan.distribution.centre == "none" and each.range_method]
        notes.append(_PERCENTILES + (" Lows and highs do not add." if rows.labels[1:] else ""))
        if apart:
            notes.append(
                f"For {format_list(apart)}, the outcomes are centred on the mean of the method that simulates them, "
                "and not on the estimate."
            )
    if result.emerged:
        columns.append(Column("emerged", "What really emerged", rows.of(lambda each: result.emerged[each.name])))
    name = result.reserve_title
    title = f"{on.basis.capitalize()} {in_sentence(name)}" if len(result.bases) > 1 else name
    title += " by segment, against carried" if np.isfinite(rows.amounts["carried"]).any() else " by segment"
    table = rows.table(title, columns, subtitle, [*notes, *unreliable_note(result, on, most=4)])
    return link_summary(table.known(), result, rows.lines, exhibit_name("summary", result, on))


def _largest_first(result: StudyResult, rows: BookRows) -> list[int]:
    return sorted(rows.lines, key=lambda row: -abs(float(result.reserve(rows.lines[row]).sum())))


def largest_segments_table(result: StudyResult) -> Exhibit:
    """On the headline basis, with the smaller segments in one row if there are many. The workbook has them all."""
    rows = BookRows.of_segments(result, result.headline)
    whole = summary_table(result, book_subtitle(result, result.headline.basis))
    table = replace(whole.without("emerged"), name="", cells={}, notices=(), in_workbook=[whole])
    if not rows.subtotals or len(rows.labels) > MOST_ROWS:
        table = _condensed(table, _largest_first(result, rows))
    return _with_plain_shares(table if table.rows[1:] else replace(table, total=""))


def _condensed(table: Exhibit, order: list[int]) -> Exhibit:
    """With the rows in this order, and no subtotals."""
    shown, rest = (order, []) if len(order) <= MOST_ROWS else (order[: MOST_ROWS - 1], order[MOST_ROWS - 1 :])
    values = {each.key: np.asarray(each.values, dtype=float) for each in table.columns}
    others = {each.key: values[each.key][rest].sum() if each.adds else np.nan for each in table.columns}
    if "share" in others:
        others["share"] = divide(others["gap"], positive(np.asarray(others["carried"] - others["gap"])))
    columns = [
        replace(each, values=np.append(values[each.key][shown], [others[each.key]] if rest else []))
        for each in table.columns
    ]
    labels = [*(table.rows[row] for row in shown), *([plural(len(rest), "other segment")] if rest else [])]
    notes = [each for each in table.notes if each != OVERLAP]
    return replace(table, rows=labels, columns=columns, notes=notes, strong=(), subtotals={}, indents={})


def _with_plain_shares(table: Exhibit) -> Exhibit:
    """A gap to an estimate of almost nothing would be thousands of per cent."""

    def plain(share: Value) -> Value:
        return f"over {LARGEST_SHARE:.0%}" if not isinstance(share, str) and share > LARGEST_SHARE else share

    columns = [
        replace(each, values=list(map(plain, each.values)), total=plain(table.total_of(each)))
        if each.key == "share"
        else each
        for each in table.columns
    ]
    return replace(table, columns=columns)


def bases_table(result: StudyResult) -> Exhibit:
    """A row for each basis of reinsurance."""
    totals = []
    for on in result.bases.values():
        table = Exhibit("", "", [], _columns(result, on, BookRows([(each, 0) for each in on.segments])))
        totals.append({each.key: (each, table.total_of(each)) for each in table.columns})
    columns = [
        replace(each, values=[own[key][1] for own in totals], total=None)
        for key, (each, _) in totals[0].items()
        if all(key in own for own in totals)
    ]
    labels = [basis_words([basis]) for basis in result.bases]
    has_carried = any(each.key == "carried" and not each.is_empty for each in columns)
    title = f"{result.reserve_title} on each basis" + (", against carried" if has_carried else "")
    notes = basis_notes(result.book.structure)
    if not columns[-1].is_empty:
        notes.append(f"{_PERCENTILES} Lows and highs do not add.")
    table = Exhibit(title, "Basis", labels, columns, book_subtitle(result, *result.bases), notes=notes)
    names = [exhibit_name("by segment", result, on) for on in result.bases.values()]
    keys = {key: key for key in ("case", "ibnr", "unpaid", "carried")}
    if reserve := {"paid": "unpaid", "reported": "ibnr"}.get(result.base):
        keys["reserve"] = reserve
    cells = {
        (row, each.key): Ref(names[row], TOTAL, keys[each.key])
        for each in columns
        if each.key in keys
        for row in np.flatnonzero(np.isfinite(np.asarray(each.values, dtype=float))).tolist()
    }
    whole = replace(table, strong=[len(labels) - 1]).known()
    return replace(_with_plain_shares(whole), in_workbook=[replace(whole, name="bases", cells=cells)])


def position_chart(result: StudyResult) -> Chart | None:
    """The largest segments and the total, as shares of their estimates. None if that would show too little."""
    on = result.headline
    every = BookRows([(each, 0) for each in on.segments])
    rows = BookRows([every.rows[row] for row in _largest_first(result, every)[:MOST_CHARTED]])
    labels = np.array([*rows.labels, "Total"])
    reserves = np.append(rows.of(lambda each: float(result.reserve(each).sum())), total_reserve(result, on))
    carried = np.append(rows.amounts["carried"], on.totals["carried"]) * (1 if result.base == "paid" else np.nan)
    ranges = np.vstack([_ranges(result, on, rows), total_range(result, on)])
    shares = divide(np.column_stack([ranges, carried]), positive(reserves)[:, None])
    outside = ((shares < CHARTED_SHARES[0]) | (shares > CHARTED_SHARES[1])).any(axis=1) | ~(reserves > 0)
    shown = ~outside & np.isfinite(shares).any(axis=1)
    if shown[:-1].sum() < 2:
        return None
    (low, high, held), x = shares[shown].T, np.arange(shown.sum(), dtype=float)
    series = [
        *([Series("Low to high outcome", x, x * np.nan, "ranges", low, high)] if np.isfinite(low).any() else []),
        Series("Estimate", x, np.ones_like(x), "points"),
        *([Series("Carried reserve", x, held, "hollow")] if np.isfinite(held).any() else []),
    ]
    subjects = {"the range of outcomes": low, "the carried reserve": held}
    title = format_list([name for name, each in subjects.items() if np.isfinite(each).any()]).capitalize()
    notes = [f"Only the {MOST_CHARTED} largest segments are shown."] if len(on.segments) > MOST_CHARTED else []
    if outside.any():
        notes.append(
            f"Left out, as too far from the others to share this scale: {format_list(labels[outside].tolist(), 9)}."
        )
    return Chart(
        f"{title}, as a percentage of the estimate",
        series,
        categories=labels[shown].tolist(),
        y_kind="percent",
        sideways=True,
        note=" ".join(notes),
        subtitle=basis_words([on.basis]) if result.book.structure.names_basis else "",
    )
