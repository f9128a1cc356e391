"""The formulas of a close's tables across segments. Each row adds its parts, with their signs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

from tasks.close.result import CloseTerms, CloseTotal, SegmentClose
from tasks.document.formulas import GIVEN, TOTAL, Formula, Ref, Source, added, call, here, when
from tasks.document.model import Exhibit
from tasks.reports.cell_formulas.close_workings import COMPARED, cell, unexpected_label

NEAR_LOW = 0.2
"""A position in the range under this is near its low end."""
_ACCEPTED = (
    "Accepted adjustments follow an edit here. Whether each is still proposed, only a rerun of the close can tell."
)


def signed_sum(terms: CloseTerms, formula: Callable[[SegmentClose], Formula | None]) -> Source:
    """A part with no formula has nothing to add."""
    found = [(sign, each) for sign, part in terms if (each := formula(part)) is not None]
    plus, minus = ([each for sign, each in found if sign == side] for side in (1, -1))
    if not minus:
        return added(plus) if plus else GIVEN
    return added(plus) - added(minus) if plus else -added(minus)


def _of_part(part: str, key: str, segment: SegmentClose) -> Formula | None:
    if (part, key) == ("result", "current"):
        last = segment.calendar.origin_count - 1
        results, current = cell(segment, part, 0, "result"), cell(segment, "closing", 0, "current")
        return call("SUMPRODUCT", results.to(last), current.to(last))
    if part.startswith("emerged/"):
        _, span, measure = part.split("/")
        prior = key.startswith("prior_")
        if not (count := int((segment.emerged[span, measure].comparable & ~(segment.current & prior)).sum())):
            return None
        if prior:
            return call("SUM", cell(segment, part, 0, key.removeprefix("prior_")).to(count - 1))
        if segment.emerged[span, measure].unexpected.any():
            return cell(segment, part, COMPARED, key)
    return cell(segment, part, TOTAL, key)


def total_formula(total: CloseTotal, part: str, key: str) -> Source:
    """One column of the exhibit `part`, which each of the terms has."""
    kind = {"current": "result"}.get(key, key) if part == "result" else ""
    return signed_sum(total.terms_of(kind), partial(_of_part, part, key))


def unexpected_formula(total: CloseTotal, key: tuple[str, str]) -> Source:
    """The actual amounts of the origins that have no expectation. `key` is a span and a measure."""

    def of_part(segment: SegmentClose) -> Formula | None:
        origins = compress(segment.calendar.origins, segment.emerged[key].unexpected)
        cells = [cell(segment, "/".join(("emerged", *key)), unexpected_label(each), "actual") for each in origins]
        return added(cells) if cells else None

    return signed_sum(total.terms, of_part)


def link_totals(table: Exhibit, totals: Sequence[CloseTotal], part: str, prefix: str) -> Exhibit:
    """`prefix` keeps apart the names of the tables on each basis."""
    accepted = (each for total in totals for segment in total.parts for each in segment.accepted)
    conditional = any(each.books and each.kind != "indicated" for each in accepted)
    table = replace(table, notices=[_ACCEPTED] if part == "booked" and conditional else [])
    keys = [column.key for column in table.columns if not column.formula]
    return table.linked(
        prefix + part, {key: partial(lambda key, row: total_formula(totals[row], part, key), key) for key in keys}
    )


def _standing(row: int) -> Formula:
    place = here(row, "place")
    return when(place < 0, "Below", when(place > 1, "Above", when(place < NEAR_LOW, "Near the low end", "Within")))


def _central(segment: SegmentClose, closing: Ref | None = None) -> Formula:
    unpaid = (closing or cell(segment, "reserves", TOTAL, "closing")) - cell(segment, "booked", TOTAL, "gap")
    return unpaid - cell(segment, "methods", TOTAL, "margin") if segment.plan.percentile else unpaid


def link_range(table: Exhibit, totals: Sequence[CloseTotal], prefix: str) -> Exhibit:
    def central(row: int) -> Source:
        parts = totals[row].parts
        return signed_sum(totals[row].terms, _central) if parts[1:] else _central(parts[0], here(row, "booked"))

    def end(side: int, row: int) -> Source:
        total = totals[row]
        if total.range[side] != total.range[side]:
            return GIVEN
        side = side if total.ends[0] <= total.ends[1] else 1 - side
        if len({each.ends[side] for each in total.parts}) == 1:
            return total.parts[0].ends[side] * here(row, "central")
        return signed_sum(total.terms, lambda each: each.ends[side] * _central(each))

    def booked(row: int) -> Source:
        return total_formula(totals[row], "reserves", "closing")

    states = table.columns[-1]
    rows = (*enumerate(states.values), (TOTAL, states.total))
    table = replace(table, cells={(row, states.key): _standing(row) for row, state in rows if state})
    return table.linked(
        f"{prefix}range", {"low": partial(end, 0), "high": partial(end, 1), "central": central, "booked": booked}
    )
