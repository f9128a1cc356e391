"""The reserve for unallocated loss adjustment expense."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reserving_core.messages import format_list
from reserving_core.opinion.ulae import Ulae, ulae_reserve
from tasks.document.formulas import GIVEN, TOTAL, Ref, call, here
from tasks.document.model import Block, Column, Exhibit, Text
from tasks.opinion.reserves import UlaeBase
from tasks.reports.opinion.context import ESTIMATES, OpinionContext, Step, reason_notes, steps_table, unpaid_formula
from tasks.reports.study.selection import ratio_column

_RATIOS = {"classical": "the classical", "kittel": "Kittel's"}


def _ulae_history(context: OpinionContext, ulae: Ulae) -> Exhibit:
    expense, with_ibnr = ulae.amounts("expense"), "includes" if ulae.incurred_includes_ibnr else "excludes"
    columns = [
        Column("expense", "Paid ULAE", expense),
        Column("paid", "Paid loss", ulae.amounts("paid")),
        ratio_column("classical", "Classical ratio", expense, ulae.base("classical"), "{expense} / {paid}"),
        Column("incurred", "Incurred loss", ulae.amounts("incurred"), note=f"It {with_ibnr} IBNR."),
        ratio_column("kittel", "Kittel ratio", expense, ulae.base("kittel"), "{expense} / (({paid} + {incurred}) / 2)"),
    ]
    years, name = [str(each.year) for each in ulae.history], "opinion/ulae/ratios"
    about = context.about(f"{ulae.losses.capitalize()} losses", "ulae")
    return Exhibit("ULAE ratios", "Calendar year", years, columns, about, "Total", name=name, given=True).known()


def ulae_row(side: str) -> str:
    return f"{side.capitalize()} ULAE"


def _ulae_steps(context: OpinionContext, ulae: Ulae, base: UlaeBase) -> Iterator[Step]:
    result, ibnr = context.result, np.array(base.ibnr)
    rows = [row for row, line in enumerate(result.positions[ulae.losses].lines) if line in base.lines]
    unpaid = [call("SUM", *(Ref(f"opinion/{ulae.losses}", row, key) for row in rows)) for key in ESTIMATES]
    if base.recoveries.terms:
        unpaid = [each - unpaid_formula(result.studies[ulae.losses], base.recoveries.terms) for each in unpaid]
    ratio = Ref("opinion/ulae/ratios", TOTAL, ulae.method) if ulae.ratio is None else GIVEN
    yield "Unpaid losses subject to ULAE", (ibnr + base.case).tolist(), unpaid
    yield "Case reserves", [base.case] * 3, [GIVEN] * 3
    yield "IBNR", ibnr.tolist(), [here(0, key) - here(1, key) for key in ESTIMATES]
    sources = [here(1, key) / 2 + here(2, key) for key in ESTIMATES]
    yield "Half of case, plus IBNR", ulae_reserve(1, base.case, ibnr).tolist(), sources
    yield "Selected ratio", [ulae.selected] * 3, [ratio] * 3
    own = ulae_reserve(ulae.selected, base.case, ibnr)
    yield ulae_row(ulae.losses), own.tolist(), [here(3, key) * here(4, key) for key in ESTIMATES]
    for side in (each for each in result.studies if each != ulae.losses):
        for line in result.positions[side].of("ulae"):
            ceded = line.carried - sum(each.carried for each in result.positions[ulae.losses].of("ulae"))
            yield ulae_row(side), line.estimates.tolist(), [here(5, key) + ceded for key in ESTIMATES]
    for method in ("classical", "kittel"):
        if np.isfinite(other := ulae.indicated(method)) and (ulae.ratio is not None or method != ulae.method):
            sources = [here(3, key) * Ref("opinion/ulae/ratios", TOTAL, method) for key in ESTIMATES]
            yield f"For comparison, at {_RATIOS[method]} ratio", ulae_reserve(other, base.case, ibnr).tolist(), sources


def _ulae_reserve(context: OpinionContext, ulae: Ulae, base: UlaeBase) -> Exhibit:
    about = context.about_side(ulae.losses, "ulae", "prior_years", "other")
    table = steps_table("Unpaid ULAE", about, ESTIMATES, list(_ulae_steps(context, ulae, base)))
    others = [line.title for line in base.lines if line.source in ("prior_years", "other")]
    less = ", less unexpired cover" if any(line.source == "unexpired" for line in base.lines) else ""
    chosen = _RATIOS[ulae.method] if ulae.ratio is None else "the actuary's selection"
    applied = "It is applied to " + format_list([f"the study's segments{less}", *others])
    notes = [f"ULAE = ratio x (case / 2 + IBNR). The ratio is {chosen}, {ulae.selected:.3%}. {applied}."]
    if len(context.result.studies[ulae.losses].result.book.structure.components) > 1:
        notes.append(
            "The segments' unpaid losses include every component, and are before recoveries, which are added back at "
            "their point estimate. The paid losses in the ratio should be on the same basis."
        )
    if "gross" in context.result.studies:
        notes.append("Gross exceeds net by any ceded ULAE that the statement carries.")
    notes += reason_notes(ulae.reason)
    return replace(table, name="opinion/ulae", notes=notes, row_kinds={4: "percent"}, ruled=(5,), strong=(5,)).known()


def ulae_blocks(context: OpinionContext) -> list[Block]:
    ulae, base = context.result.settings.ulae, context.result.reserves.ulae
    if ulae is None:
        return context.pending("ulae")
    entered = [f"The actuary entered an estimate of {context.exact(ulae.estimate or 0)}.", *reason_notes(ulae.reason)]
    return [
        *([_ulae_history(context, ulae)] if ulae.history else []),
        _ulae_reserve(context, ulae, base) if base else Text(entered),
        *context.pending("ulae"),
    ]
