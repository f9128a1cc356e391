"""The discount in the carried reserves and in the estimates."""

from collections.abc import Mapping

import numpy as np

from tasks.document.model import Block, Column, Exhibit, Text
from tasks.opinion.reserves import Discounting
from tasks.reports.opinion.context import OpinionContext, reason_notes
from tasks.reports.study.selection import ratio_column
from tasks.reports.study.value import value_blocks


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
