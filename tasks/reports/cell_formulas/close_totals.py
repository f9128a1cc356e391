"""The close's tables across segments."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from tasks.close.result import SegmentClose
from tasks.document.formulas import GIVEN, TOTAL, Formula, Source, call, here, when
from tasks.document.model import Exhibit
from tasks.reports.cell_formulas.close_workings import cell

_ACCEPTED = (
    "Accepted adjustments follow an edit here. Whether each is still proposed, only a rerun of the close can tell."
)


def link_totals(table: Exhibit, segments: Sequence[SegmentClose], part: str) -> Exhibit:
    def total(key: str, row: int) -> Source:
        segment = segments[row]
        if (part, key) == ("result", "current"):
            last = segment.calendar.origin_count - 1
            results, current = cell(segment, part, 0, "result"), cell(segment, "closing", 0, "current")
            return call("SUMPRODUCT", results.to(last), current.to(last))
        if part.startswith("emerged/"):
            _, span, measure = part.split("/")
            prior = key.startswith("prior_")
            if not (count := int((segment.emerged[span, measure].comparable & ~(segment.current & prior)).sum())):
                return GIVEN
            if prior:
                return call("SUM", cell(segment, part, 0, key.removeprefix("prior_")).to(count - 1))
        return cell(segment, part, TOTAL, key)

    conditional = any(each.books and each.kind != "indicated" for s in segments for each, _ in s.accepted)
    table = replace(table, notices=[_ACCEPTED] if part == "booked" and conditional else [])
    return table.linked(
        part, {column.key: partial(total, column.key) for column in table.columns if not column.formula}
    )


def _standing(row: int) -> Formula:
    place = here(row, "place")
    return when(place < 0, "Below", when(place > 1, "Above", when(place < 0.2, "Near the low end", "Within")))


def link_range(table: Exhibit, segments: Sequence[SegmentClose]) -> Exhibit:
    def central(row: int) -> Formula:
        segment = segments[row]
        unpaid = here(row, "booked") - cell(segment, "booked", TOTAL, "gap")
        return unpaid - cell(segment, "methods", TOTAL, "margin") if segment.plan.percentile else unpaid

    def end(side: int, row: int) -> Source:
        share = segments[row].workings.ends[side]
        return share * here(row, "central") if share == share else GIVEN

    words = table.columns[-1]
    standings = {
        (row, "words"): _standing(row) for row, text in (*enumerate(words.values), (TOTAL, words.total)) if text
    }
    return replace(table, cells=standings).linked(
        "range",
        {
            "low": partial(end, 0),
            "high": partial(end, 1),
            "central": central,
            "booked": lambda row: cell(segments[row], "reserves", TOTAL, "closing"),
        },
    )
