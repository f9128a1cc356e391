"""Carried reserves against the estimates and their range, and what that indicates."""

from collections.abc import Iterator

import numpy as np

from reserving_core.messages import format_list
from tasks.document.formulas import GIVEN, TOTAL, Disclosed, Formula, Ref, Source, call, here, when
from tasks.document.model import Block, Chart, Column, Exhibit, Series, Value
from tasks.opinion.position import FIGURES, ReserveLine, ReservePosition
from tasks.reports.cell_formulas.study import is_live
from tasks.reports.cell_formulas.totals import study_notices
from tasks.reports.opinion.context import ESTIMATES, OpinionContext, unpaid_formula
from tasks.reports.opinion.ranges import end_source, offset_source
from tasks.reports.opinion.ulae import ulae_row
from tasks.reports.study.position import MOST_CHARTED
from tasks.reports.study.selection import ROUNDING

HEADS = ESTIMATES | {"carried": "Carried"}
_PLACES = {"reasonable": "Within", "deficient": "Below", "redundant": "Above"}


def total_ref(side: str, key: str) -> Ref:
    return Ref(f"opinion/{side}", TOTAL, key)


def _source(context: OpinionContext, side: str, row: int, key: str) -> Source | None:
    result = context.result
    line = result.positions[side].lines[row]
    if line.source == "net":
        return total_ref("net", key)
    if key == "carried":
        return GIVEN
    if line.source == "segment":
        locked = result.studies[side]
        segment = locked.segments[row]
        return unpaid_formula(locked, segment.terms) if key == "estimate" else end_source(locked, segment, row, key)
    if line.source == "diversification":
        return GIVEN if key == "estimate" else offset_source(result.studies[side], key)
    if line.source == "ulae" and result.reserves.ulae:
        return Ref("opinion/ulae", ulae_row(side), key)
    return None if _is_from_the_run(context, line) else GIVEN


def _is_from_the_run(context: OpinionContext, line: ReserveLine) -> bool:
    """Such an estimate rests on the payout, which the workbook does not work out."""
    from_study = [each.title for each in context.result.settings.other if each.from_study]
    return line.source == "discount" or (line.source == "other" and line.name in from_study)


def _place(line: ReserveLine) -> Value:
    """Only for a reserve with a range of its own. An offset or a deduction has none."""
    ranged = line.source in ("segment", "total", "net") or (0 <= line.low < line.high)
    return _PLACES[line.indication.verdict] if line.indication and ranged else ""


def _place_formula(row: int) -> Formula:
    carried, slack = here(row, "carried"), 1e-9 * call("ABS", here(row, "carried"))
    above = when(carried > here(row, "high") + slack, "Above", "Within")
    return when(carried < here(row, "low") - slack, "Below", above)


def _notices(context: OpinionContext, side: str, held: list[str]) -> Iterator[Formula | str]:
    """What would not follow an edit in the workbook. `held` has the reserves whose estimates are values."""
    locked = context.result.studies.get(side)
    if locked and locked.source.home == "net":
        yield from study_notices(context.result.study)
    if held:
        yield f"An edit does not move the estimate of {format_list(held)}, here or in the total."
    # A study's own notices are formulas, which from here would read the net study's cells.
    segments = locked.parts if locked and locked.source.home == "gross" else []
    if fixed := [each.title for each in segments if not all(map(is_live, each.selection.weights))]:
        yield f"Some weighted methods of {format_list(fixed)} are values from the run, and follow no edit."


def position_table(context: OpinionContext, side: str) -> Exhibit:
    position = context.result.positions[side]
    lines, count = position.lines, len(position.lines)
    values = {key: np.array([getattr(line, key) for line in lines]) for key in FIGURES}
    places = [*map(_place, lines), _place(position.comparable)]
    columns = [
        *(Column(key, head, values[key]) for key, head in HEADS.items()),
        Column(
            "gap", "Carried less estimate", values["carried"] - values["estimate"], formula="{carried} - {estimate}"
        ),
        Column("place", "Carried against range", places[:-1], "number", total=places[-1]),
    ]
    cells = {
        (row, key): source
        for row in range(count)
        for key in FIGURES
        if np.isfinite(values[key][row]) and (source := _source(context, side, row, key)) is not None
    }
    rows = zip([*range(count), TOTAL], places, strict=True)
    cells |= {(row, "place"): _place_formula(row) for row, place in rows if place}
    if held := [line.title for line in lines if _is_from_the_run(context, line)]:
        known = [key for key in FIGURES if np.isfinite(values[key]).all()]
        cells |= {(TOTAL, key): Disclosed(call("SUM", here(0, key).to(count - 1))) for key in known}
    table = Exhibit(
        f"{side.capitalize()} reserves against the range of reasonable estimates",
        "Reserve",
        [f"{line.title} (illustrative)" if context.illustrates(line.source) else line.title for line in lines],
        columns,
        context.about_side(side, totals=True),
        total="Total",
        notes=[f"The indication rests on the total alone. {ROUNDING}"],
        ruled=[len(position.of("segment"))] if position.of("segment") else [],
        name=f"opinion/{side}",
        cells=cells,
        notices=list(_notices(context, side, held)),
    )
    return table.without(*(each.key for each in columns if each.is_empty and each.key not in ("estimate", "carried")))


def position_chart(position: ReservePosition) -> list[Block]:
    lines = [line for line in (*position.of("segment"), position.comparable) if line.estimate > 0]
    low, _, high, carried = (np.array([getattr(line, key) / line.estimate for line in lines]) for key in FIGURES)
    if len(lines) > MOST_CHARTED + 1 or not np.isfinite(low + carried).any():
        return []
    x = np.arange(len(lines), dtype=float)
    series = [
        Series("Range of reasonable estimates", x, x * np.nan, "ranges", low, high),
        Series("Point estimate", x, np.ones_like(x), "points"),
        Series("Carried", x, carried, "hollow"),
    ]
    title = f"{position.side.capitalize()} carried and range, as a share of the point estimate"
    return [Chart(title, series, categories=[line.title for line in lines], y_kind="percent", sideways=True)]


def _said(context: OpinionContext, total: ReserveLine, *, exact: bool) -> dict[str, str]:
    """A total's `FIGURES` and the `gap` from carried to the nearer end, rounded alike in every sentence."""
    gap = min(abs(total.carried - total.low), abs(total.high - total.carried))
    values = {key: getattr(total, key) for key in FIGURES} | {"gap": gap}
    return dict(zip(values, context.amounts(*values.values(), exact=exact), strict=True))


def position_text(context: OpinionContext, side: str, *, exact: bool) -> str:
    """The estimate and its range, and then what they indicate."""
    total, indication = context.result.positions[side].total, indication_text(context, side, exact=exact)
    if np.isnan(total.estimate):
        return indication
    said = _said(context, total, exact=exact)
    ends = (
        f", in a range of reasonable estimates from {said['low']} to {said['high']}" if np.isfinite(total.low) else ""
    )
    return f"{side.capitalize()} of reinsurance, the actuary's point estimate is {said['estimate']}{ends}. {indication}"


def indication_text(context: OpinionContext, side: str, *, exact: bool = True) -> str:
    """What the figures indicate. It is never put as the actuary's conclusion."""
    position = context.result.positions[side]
    total = position.comparable
    if position.disagrees:
        stated, listed = context.amounts(position.stated, position.total.carried, exact=exact)
        return (
            f"No conclusion is indicated {side} of reinsurance: the annual statement carries {stated}, but the "
            f"reserves listed here add to {listed}."
        )
    if (found := total.indication) is None:
        needed = {"estimate": total.estimate, "carried amount": total.carried}
        lacking = next((name for name, value in needed.items() if np.isnan(value)), "range")
        return f"No conclusion is indicated {side} of reinsurance, because there is no total {lacking}."
    said = _said(context, total, exact=exact)
    nearer = "above its low end" if total.carried - total.low < total.high - total.carried else "below its high end"
    where = {
        "reasonable": f"lies within the range, {said['gap']} {nearer}",
        "deficient": f"is {said['gap']} below the low estimate of {said['low']}",
        "redundant": f"is {said['gap']} above the high estimate of {said['high']}",
    }[found.verdict]
    untied = " This covers only the reserves listed, which have not yet been tied to the annual statement."
    text = f"The {side} carried reserve of {said['carried']} {where}. That indicates a {found.verdict} provision."
    return text + untied if np.isnan(position.stated) else text
