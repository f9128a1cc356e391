"""The reserves beside the study's segments: those entered by hand, ULAE and discount."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from reserving_core.messages import format_list
from reserving_core.opinion.ulae import Ulae, ulae_reserve
from schemas.opinion import Item
from tasks.document.formulas import GIVEN, TOTAL, Ref, call, here
from tasks.document.model import Block, Column, Exhibit, Text, listing
from tasks.opinion.reserves import Discounting, UlaeBase
from tasks.reports.opinion.context import OpinionContext, Step, reason_notes, steps_table, unpaid_formula
from tasks.reports.study.selection import ratio_column
from tasks.reports.study.value import security_blocks, value_blocks

_ENDS = {"low": "Low", "estimate": "Point estimate", "high": "High"}
_RATIOS = {"classical": "the classical", "kittel": "Kittel's"}
_FROM_STUDY = {
    "credit_security": "The study's cost of credit security, not discounted",
    "credit_security_discounted": "The study's cost of credit security, discounted",
}


def _how(context: OpinionContext, item: Item) -> str:
    if item.net.estimate is None:
        return "Not estimated"
    if item.net.estimate == item.net.carried == 0 and not (item.gross and item.gross.carried):
        return "None"
    case = "" if item.net.case is None else f". Net case reserves are {context.exact(item.net.case)}"
    return f"Entered by the actuary{', with no range' if item.net.low is None else ''}{case}"


def _entered(context: OpinionContext) -> Iterator[tuple[str, str, str]]:
    settings = context.result.settings
    for title, item in (("Prior years", settings.prior_years), ("Unexpired cover", settings.unexpired)):
        if item:
            yield title, _how(context, item), item.reason or "None given"
    for other in settings.other:
        how = _FROM_STUDY[other.from_study] if other.from_study else _how(context, other)
        if other.from_study and len(context.result.study.bases) > 1:
            how += ". It is worked out on the net reserves, and none of it is taken as ceded"
        yield other.title, how, other.reason or "None given"


def entered_blocks(context: OpinionContext) -> list[Block]:
    rows, settings = list(_entered(context)), context.result.settings
    notes = [
        "Prior years are the years before the triangles begin. They are included in the totals, but not in any "
        "development factor."
    ]
    table = listing("Reserves outside the triangles", ("Reserve", "Estimate", "Reason"), rows, notes)
    about = context.about_side("net", "other")
    security = security_blocks(context.result.study, about) if any(each.from_study for each in settings.other) else []
    workings = [each for each in security if isinstance(each, Exhibit)]
    return [*([table] if rows else []), *context.pending("prior_years", "unexpired"), *workings]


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
    unpaid = [call("SUM", *(Ref(f"opinion/{ulae.losses}", row, key) for row in rows)) for key in _ENDS]
    if base.recoveries.terms:
        unpaid = [each - unpaid_formula(result.studies[ulae.losses], base.recoveries.terms) for each in unpaid]
    ratio = Ref("opinion/ulae/ratios", TOTAL, ulae.method) if ulae.ratio is None else GIVEN
    yield "Unpaid losses subject to ULAE", (ibnr + base.case).tolist(), unpaid
    yield "Case reserves", [base.case] * 3, [GIVEN] * 3
    yield "IBNR", ibnr.tolist(), [here(0, key) - here(1, key) for key in _ENDS]
    sources = [here(1, key) / 2 + here(2, key) for key in _ENDS]
    yield "Half of case, plus IBNR", ulae_reserve(1, base.case, ibnr).tolist(), sources
    yield "Selected ratio", [ulae.selected] * 3, [ratio] * 3
    own = ulae_reserve(ulae.selected, base.case, ibnr)
    yield ulae_row(ulae.losses), own.tolist(), [here(3, key) * here(4, key) for key in _ENDS]
    for side in (each for each in result.studies if each != ulae.losses):
        for line in result.positions[side].of("ulae"):
            ceded = line.carried - sum(each.carried for each in result.positions[ulae.losses].of("ulae"))
            yield ulae_row(side), line.estimates.tolist(), [here(5, key) + ceded for key in _ENDS]
    for method in ("classical", "kittel"):
        if np.isfinite(other := ulae.indicated(method)) and (ulae.ratio is not None or method != ulae.method):
            sources = [here(3, key) * Ref("opinion/ulae/ratios", TOTAL, method) for key in _ENDS]
            yield f"For comparison, at {_RATIOS[method]} ratio", ulae_reserve(other, base.case, ibnr).tolist(), sources


def _ulae_reserve(context: OpinionContext, ulae: Ulae, base: UlaeBase) -> Exhibit:
    about = context.about_side(ulae.losses, "ulae", "prior_years", "other")
    table = steps_table("Unpaid ULAE", about, _ENDS, list(_ulae_steps(context, ulae, base)))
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


def _discount_table(context: OpinionContext, side: str, how: Discounting) -> Exhibit:
    lines = [line for line in context.result.positions[side].of("segment") if line.name in how.shares]
    unpaid, shares = np.array([line.estimate for line in lines]), np.array([how.shares[line.name] for line in lines])
    columns = [
        Column("unpaid", "Point estimate", unpaid),
        Column("discount", "Discount", unpaid * shares),
        ratio_column("share", "Discount, % of estimate", unpaid * shares, unpaid, "{discount} / {unpaid}"),
        Column("value", "Present value", unpaid * (1 - shares), formula="{unpaid} - {discount}"),
    ]
    rates = (
        "spot rates of " + ", ".join(f"{rate:.2%} at year {term}" for term, rate in sorted(how.rates.items()))
        if isinstance(how.rates, Mapping)
        else f"{how.rates:.2%} a year"
    )
    notes = [
        f"At {rates}, on the selected paid pattern, from the middle of each year. The low and the high are "
        "discounted in the same proportion. No other reserve is discounted."
    ]
    if not context.result.studies[side].result.book.structure.is_simple:
        notes.append("Each component on each basis is paid on its own pattern. Recoveries and cessions are subtracted.")
    titles, about = [line.title for line in lines], context.about_side(side, "discount")
    return Exhibit("Discount in the estimate", "Segment", titles, columns, about, total="Total", notes=notes)


def discount_blocks(context: OpinionContext) -> list[Block]:
    result = context.result
    if (discount := result.settings.discount) is None:
        return context.pending("discount")
    text = (
        f"The net carried reserves are discounted by {context.exact(discount.net)}. The estimates are discounted too."
        if discount.net
        else "The net carried reserves are not discounted, and neither are their estimates."
    )
    return [
        Text([f"{text} This report adds no risk margin to them.", *reason_notes(discount.reason)]),
        *(_discount_table(context, side, how) for side, how in result.reserves.discounting.items()),
        *([] if discount.net else value_blocks(result.study, context.about("For information only", "discount"))[:1]),
    ]
