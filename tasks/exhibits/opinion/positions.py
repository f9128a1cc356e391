"""Carried reserves against the estimates and their range: net, gross and ceded, and tied to the statement."""

from dataclasses import replace

import numpy as np

from reserving_core.refusal import name_some
from tasks.exhibits.formulas import GIVEN, TOTAL, Disclosed, Formula, Ref, Source, call, here, when
from tasks.exhibits.model import Block, Chart, Column, Exhibit, Series, Text, Value
from tasks.exhibits.opinion.context import Context, Step, reason_notes, scoped, steps_table
from tasks.exhibits.opinion.ranges import end_source, offset_source
from tasks.exhibits.selection import ROUNDING
from tasks.exhibits.summary import MOST_CHARTED
from tasks.opinion.position import FIGURES, Line, Position, added

_HEADS = {"low": "Low", "estimate": "Point estimate", "high": "High", "carried": "Carried"}
_PLACES = {"reasonable": "Within", "deficient": "Below", "redundant": "Above"}
_KINDS = {"loss": "Losses", "defence": "Defence and cost containment", "adjusting": "Adjusting and other expense"}


def total_ref(side: str, key: str) -> Ref:
    return Ref(f"opinion/{side}", TOTAL, key)


def _source(context: Context, side: str, row: int, key: str) -> Source | None:
    result = context.result
    line = result.positions[side].lines[row]
    if line.source == "net":
        return total_ref("net", key)
    if key == "carried":
        return GIVEN
    if line.source == "segment":
        estimate = Ref(scoped(side, f"{line.name}/result"), TOTAL, "unpaid")
        return estimate if key == "estimate" else end_source(result.studies[side], line.name, row, key)
    if line.source == "diversification":
        return GIVEN if key == "estimate" else offset_source(result.studies[side], key)
    if line.source == "ulae" and result.reserves.ulae:
        return Ref("opinion/ulae", side.capitalize() + " ULAE", key)
    return None if _is_from_the_run(context, line) else GIVEN


def _is_from_the_run(context: Context, line: Line) -> bool:
    """Such an estimate rests on the payout, which the workbook does not work out."""
    studied = [each.title for each in context.result.settings.other if each.from_study]
    return line.source == "discount" or (line.source == "other" and line.name in studied)


def _place(line: Line) -> Value:
    spread = line.source in ("segment", "total", "net") or line.low != line.high
    return _PLACES[line.indication.verdict] if line.indication and spread and line.source != "diversification" else ""


def _place_formula(row: int) -> Formula:
    carried, slack = here(row, "carried"), 1e-9 * call("ABS", here(row, "carried"))
    above = when(carried > here(row, "high") + slack, "Above", "Within")
    return when(carried < here(row, "low") - slack, "Below", above)


def position_table(context: Context, side: str) -> Exhibit:
    position = context.result.positions[side]
    lines, count = position.lines, len(position.lines)
    values = {key: np.array([getattr(line, key) for line in lines]) for key in FIGURES}
    places = [*map(_place, lines), _place(position.comparable)]
    columns = [
        *(Column(key, head, values[key]) for key, head in _HEADS.items()),
        Column("gap", "Carried less point", values["carried"] - values["estimate"], formula="{carried} - {estimate}"),
        Column("place", "Carried against range", places[:-1], "number", total=places[-1]),
    ]
    cells = {
        (row, key): source
        for row in range(count)
        for key in FIGURES
        if np.isfinite(values[key][row]) and (source := _source(context, side, row, key)) is not None
    }
    cells |= {
        (row, "place"): _place_formula(row) for row, place in zip([*range(count), TOTAL], places, strict=True) if place
    }
    if held := [line.title for line in lines if _is_from_the_run(context, line)]:
        known = [key for key in FIGURES if np.isfinite(values[key]).all()]
        cells |= {(TOTAL, key): Disclosed(call("SUM", here(0, key).to(count - 1))) for key in known}
    table = Exhibit(
        f"{side.capitalize()} reserves against the range of reasonable estimates",
        "Reserve",
        [line.title + " (illustrative)" * context.illustrates(line.source) for line in lines],
        columns,
        context.about(f"{side.capitalize()} of reinsurance", totals=True),
        "Total",
        [f"Only the total decides the indication. {ROUNDING}"],
        ruled=[len(position.of("segment"))] if position.of("segment") else [],
        name=f"opinion/{side}",
        cells=cells,
        notices=[f"An edit does not move the estimate of {name_some(held)}, here or in the total."] if held else [],
    )
    return table.without(*(each.key for each in columns if each.is_empty and each.key not in ("estimate", "carried")))


def position_chart(position: Position) -> list[Block]:
    lines = [line for line in (*position.of("segment"), position.comparable) if line.estimate > 0]
    low, high, carried = (
        np.array([getattr(line, key) / line.estimate for line in lines]) for key in ("low", "high", "carried")
    )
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


def indication_text(context: Context, side: str) -> str:
    """What the figures indicate. It is never put as the actuary's conclusion."""
    position, amount = context.result.positions[side], context.amount
    total = position.comparable
    if position.disagrees:
        return (
            f"Nothing is indicated {side} of reinsurance: the statement carries {amount(position.stated)}, and the "
            f"reserves listed here add to {amount(position.total.carried)}."
        )
    if (found := total.indication) is None:
        lacking = "estimate" if np.isnan(total.estimate) else "carried amount" if np.isnan(total.carried) else "range"
        return f"Nothing is indicated {side} of reinsurance, because there is no total {lacking}."
    over, under = total.carried - total.low, total.high - total.carried
    nearer = f"{amount(over)} above its low end" if over < under else f"{amount(under)} below its high end"
    where = {
        "reasonable": f"lies within the range, {nearer}",
        "deficient": f"is {amount(found.gap)} below the low estimate of {amount(total.low)}",
        "redundant": f"is {amount(found.gap)} above the high estimate of {amount(total.high)}",
    }[found.verdict]
    untied = " This covers only the reserves listed, which are not yet tied to the annual statement."
    text = f"The {side} carried reserve of {amount(total.carried)} {where}. That indicates a {found.verdict} provision."
    return text + untied * bool(np.isnan(position.stated))


def _by_basis(title: str, about: str, row_title: str, rows: dict[str, tuple[float, float]]) -> Exhibit:
    gross, net = np.array(list(rows.values())).T
    columns = [
        Column("gross", "Gross", gross, "number"),
        Column("net", "Net", net, "number"),
        Column("ceded", "Ceded", gross - net, "number", "{gross} - {net}"),
    ]
    return Exhibit(title, row_title, list(rows), columns, about)


def ceded_blocks(context: Context) -> list[Block]:
    result = context.result
    if "gross" not in result.positions:
        return context.pending("gross")
    gross, net, keys = result.positions["gross"].total, result.positions["net"].total, ("estimate", "carried")
    rows = {_HEADS[key]: (getattr(gross, key), getattr(net, key)) for key in keys}
    rows["Carried less point"] = (gross.carried - gross.estimate, net.carried - net.estimate)
    table = _by_basis("Gross, net and ceded", context.about("All reserves", totals=True), "", rows)
    cells: dict[tuple[int, str], Source] = {
        (row, side): total_ref(side, key) for row, key in enumerate((*keys, "gap")) for side in ("gross", "net")
    }
    how = (
        "There is no gross study. Gross is the net reserve plus a ceded amount that the actuary entered."
        if result.settings.ceded
        else "Gross and net are separate studies, and ceded is their difference."
    )
    notes = [how, *reason_notes(result.settings.ceded.reason if result.settings.ceded else "")]
    return [
        position_table(context, "gross"),
        *position_chart(result.positions["gross"]) * ("gross" in result.studies),
        replace(table, cells=cells, notes=[*notes, "This report adds no allowance for uncollectible reinsurance."]),
        *context.pending("gross_amounts"),
    ]


def statement_blocks(context: Context) -> list[Block]:
    result = context.result
    booked = {side: each for side in result.positions if (each := getattr(result.settings.statement, side))}
    pending = context.pending("net_statement", "gross_statement")
    positions = [result.positions[side] for side in booked]
    steps: list[Step] = [
        *(
            (title, [getattr(each, key) for each in booked.values()], [GIVEN for _ in booked])
            for key, title in _KINDS.items()
        ),
        ("Annual statement", [each.stated for each in positions], [call("SUM", here(0, s).to(2)) for s in booked]),
        ("Reserves in this report", [p.total.carried for p in positions], [total_ref(s, "carried") for s in booked]),
        ("Difference", [each.uncovered for each in positions], [here(3, s) - here(4, s) for s in booked]),
    ]
    heads = {side: side.capitalize() for side in booked}
    table = steps_table(
        "Carried reserves, tied to the annual statement", context.about("Unpaid", totals=True), heads, steps
    )
    return [replace(table, ruled=(3, 5), strong=(3, 5)), *pending] if booked else pending


def kind_blocks(context: Context, side: str) -> list[Block]:
    """Losses and defence costs, as far as the study tells them apart."""
    position, named = context.result.positions[side], context.result.studies[side].settings.defence_segments
    if not named:
        return [Text([f"The {side} study does not estimate defence costs apart from losses."])]
    rows: dict[str, list[int]] = {title: [] for title in (*_KINDS.values(), "Not split")}
    for row, line in enumerate(position.lines):
        kind = ("defence" if line.name in named else "loss") if line.source == "segment" else line.source
        rows[_KINDS.get("adjusting" if kind == "ulae" else kind, "Not split")].append(row)
    rows = {title: each for title, each in rows.items() if each}
    sums = [added((position.lines[row] for row in each), "", "") for each in rows.values()]
    columns = [Column(key, _HEADS[key], [getattr(each, key) for each in sums]) for key in ("estimate", "carried")]
    cells: dict[tuple[int, str], Source] = {
        (place, column.key): call("SUM", *(Ref(f"opinion/{side}", row, column.key) for row in each))
        for place, each in enumerate(rows.values())
        for column in columns
    }
    about = context.about(f"{side.capitalize()} of reinsurance", totals=True)
    return [Exhibit("Losses and expenses", "Kind", list(rows), columns, about, "Total", cells=cells)]
