"""The run-off of the reserves that were carried at earlier year-ends."""

from dataclasses import replace

import numpy as np

from reserving_core.arrays import divide
from reserving_core.messages import format_list
from tasks.document.formulas import Formula, Ref, call
from tasks.document.model import Block, Column, Exhibit, Text
from tasks.opinion.statement import SPANS, run_off_total
from tasks.reports.blocks import without_units
from tasks.reports.opinion.context import OpinionContext, segments_subject, signed_formula
from tasks.reports.opinion.development import SPAN_NAMES, yearly_table
from tasks.reports.study.selection import ratio_column


def _run_off_table(context: OpinionContext) -> Exhibit:
    history, segments = context.result.history, context.result.studies["net"].segments
    totals = [run_off_total(history.run_offs, key) for key in ("carried", "paid_since", "carried_now", "estimate_now")]
    rows = np.flatnonzero(np.isfinite(totals[0] + totals[2]) & (totals[0] != 0))
    then, paid, now, estimate = (each[rows] for each in totals)
    developed, final = paid + now - then, paid + estimate - then
    columns = [
        Column("then", "Carried then", then, "number"),
        Column("paid", "Paid since", paid, "number"),
        Column("now", "Carried now", now, "number"),
        Column("developed", "Development", developed, "number", "{paid} + {now} - {then}"),
        ratio_column("share", "Development, % of carried", developed, then, "{developed} / {then}"),
        Column("estimate", "Point estimate now", estimate, "number"),
        Column("final", "Development at the estimate", final, "number", "{paid} + {estimate} - {then}"),
        ratio_column("final_share", "Development, % of carried", final, then, "{final} / {then}"),
    ]
    notes = [
        "Each row covers the origins in the triangles that had begun by that year-end. Positive development is adverse."
    ]
    if history.rebooked:
        notes.append(
            f"Carried now is the amount in the triangles. For {format_list(history.rebooked)}, it differs from the "
            "carried reserve of this report, and the development leaves out that difference."
        )

    def estimate_now(row: int) -> Formula:
        month = 12 * history.years[rows[row]] + context.result.valuation.month
        counts = {part.name: int((each.calendar.starts < month).sum()) for each in segments for _, part in each.terms}
        terms = tuple(term for each in segments for term in each.terms if counts[term[1].name])
        return signed_formula(
            terms, lambda part: call("SUM", Ref(f"{part.name}/result", 0, "unpaid").to(counts[part.name] - 1))
        )

    years, about = (
        [str(history.years[row]) for row in rows],
        context.about(segments_subject(context.result.studies["net"])),
    )
    table = Exhibit("Run-off of earlier carried reserves", "Year-end", years, columns, about, notes=notes, given=True)
    return table.linked("opinion/run_off", {"estimate": estimate_now})


def _run_off_by_segment(context: OpinionContext, table: Exhibit) -> Exhibit:
    history, columns = context.result.history, list[Column]()
    for year in table.rows:
        each = [one[history.years.index(int(year))] for one in history.run_offs.values()]
        then = np.array([one.carried for one in each])
        developed = np.array([one.paid_since + one.carried_now for one in each]) - then
        columns.append(ratio_column(year, year, developed, then, ""))
    rows = [each.title for each in context.result.studies["net"].segments]
    notes = ["Development to date, as a share of the reserve carried at the end of each year."]
    return Exhibit(
        "Run-off by segment",
        "Segment",
        rows,
        columns,
        without_units(table.subtitle),
        total="Total",
        notes=notes,
        numbered=False,
        given=True,
    )


def _stated_run_off(context: OpinionContext) -> Exhibit:
    """For data that have no triangle of carried ultimates."""
    history, reserves = context.result.history, context.result.history.reserves[:-1]
    columns = [Column("then", "Carried then", reserves, "number")]
    for key, span in SPANS.items():
        later = np.append(history.development[key].used[span:], [np.nan] * (span - 1))
        share = Column(
            f"{key}_share", "Development, % of carried", divide(later, reserves), "percent", f"{{{key}}} / {{then}}"
        )
        columns += [Column(key, f"{SPAN_NAMES[key]} development", later, "number"), share]
    table = yearly_table(context, "Run-off in the annual statement", history.years[:-1], columns)
    return replace(table, row_title="Year-end").known()


def run_off_blocks(context: OpinionContext) -> list[Block]:
    lead = "This is the development of the company's own booked amounts, and not of the actuary's estimates."
    if (table := _run_off_table(context)).rows:
        by_segment = [_run_off_by_segment(context, table)] if context.result.studies["net"].segments[1:] else []
        return [Text([lead]), table, *by_segment]
    lack = (
        f"{lead} The study's data do not show earlier carried reserves, so the run-off can be taken only from the "
        "annual statement."
    )
    if len(context.result.studies["net"].parts) > len(context.result.studies["net"].segments):
        lack += " The data would need an incurred triangle for every component and basis."
    stated = _stated_run_off(context)
    return [Text([lack]), *([stated] if stated.columns[1:] else [])]
