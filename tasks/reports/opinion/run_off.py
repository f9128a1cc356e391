"""The run-off of the reserves that were carried at earlier year-ends."""

import numpy as np

from reserving_core.arrays import divide
from reserving_core.messages import format_list
from tasks.document.formulas import Formula, Ref, call
from tasks.document.model import Block, Column, Exhibit, Text
from tasks.opinion.statement import SPANS
from tasks.reports.opinion.context import OpinionContext
from tasks.reports.opinion.development import SPAN_TITLES, about_statement
from tasks.reports.study.selection import ratio_column


def _run_off_table(context: OpinionContext) -> Exhibit:
    filed, segments = context.result.filed, context.result.study.segments
    carried = filed.run_off_total("carried")
    rows = np.flatnonzero(np.isfinite(carried + filed.run_off_total("carried_now")) & (carried != 0))
    then, paid, now, estimate = (
        filed.run_off_total(key)[rows] for key in ("carried", "paid_since", "carried_now", "estimate_now")
    )
    columns = [
        Column("then", "Carried then", then, "number"),
        Column("paid", "Paid since", paid, "number"),
        Column("now", "Carried now", now, "number"),
        Column("developed", "Development", paid + now - then, "number", "{paid} + {now} - {then}"),
        ratio_column("share", "As a share", paid + now - then, then, "{developed} / {then}"),
        Column("estimate", "Point estimate now", estimate, "number"),
        Column(
            "final", "Development at the estimate", paid + estimate - then, "number", "{paid} + {estimate} - {then}"
        ),
        ratio_column("final_share", "As a share", paid + estimate - then, then, "{final} / {then}"),
    ]
    notes = ["On the origins in the triangles that there were at each date. Development above zero is adverse."]
    if filed.rebooked:
        notes.append(
            f"Carried now is as the triangles have it. For {format_list(filed.rebooked)}, that is not the carried "
            "reserve of this report, and the development leaves out the difference."
        )
    valuation = context.result.valuation

    def estimate_now(row: int) -> Formula:
        month = 12 * filed.years[rows[row]] + valuation.month
        counts = {each.name: int((each.experience.calendar.starts < month).sum()) for each in segments}
        return call("SUM", *(Ref(f"{name}/result", 0, "unpaid").to(n - 1) for name, n in counts.items() if n))

    years, about = [str(filed.years[row]) for row in rows], context.about("The net study's segments")
    table = Exhibit("Run-off of earlier carried reserves", "Year-end", years, columns, about, notes=notes, given=True)
    return table.linked("opinion/run_off", {"estimate": estimate_now})


def _run_off_by_segment(context: OpinionContext, table: Exhibit) -> Exhibit:
    filed, columns = context.result.filed, list[Column]()
    for year in table.rows:
        each = [one[filed.years.index(int(year))] for one in filed.run_offs.values()]
        then = np.array([one.carried for one in each])
        developed = np.array([one.paid_since + one.carried_now for one in each]) - then
        columns.append(ratio_column(year, year, developed, then, ""))
    rows = [each.title for each in context.result.study.segments]
    notes = ["Development to date, as a share of the reserve carried at the end of each year."]
    return Exhibit(
        "Run-off by segment", "Segment", rows, columns, table.subtitle, "Total", notes, numbered=False, given=True
    )


def _stated_run_off(context: OpinionContext) -> Exhibit:
    """For data that have no triangle of carried ultimates."""
    filed, columns = context.result.filed, list[Column]()
    reserves = filed.reserves[:-1]
    for key, span in SPANS.items():
        later = np.append(filed.development[key].used[span:], [np.nan] * (span - 1))
        share = Column(f"{key}_share", "As a share", divide(later, reserves), "percent", f"{{{key}}} / {{then}}")
        columns += [Column(key, SPAN_TITLES[key], later, "number"), share]
    years, then = list(map(str, filed.years[:-1])), Column("then", "Carried then", reserves, "number")
    return Exhibit(
        "Run-off in the annual statement", "Year-end", years, [then, *columns], about_statement(context), given=True
    ).known()


def run_off_blocks(context: OpinionContext) -> list[Block]:
    lead = "This is the development of the company's own booked amounts, and not of the actuary's estimates."
    if (table := _run_off_table(context)).rows:
        return [
            Text([lead]),
            table,
            *([_run_off_by_segment(context, table)] if len(context.result.filed.run_offs) > 1 else []),
        ]
    lack = f"{lead} The study's data do not show earlier carried reserves, so only the statement can."
    stated = _stated_run_off(context)
    return [Text([lack]), *([stated] if stated.columns[1:] else [])]
