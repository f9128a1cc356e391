"""The study's tables across segments."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from tasks.document.formulas import GIVEN, TOTAL, Formula, Source, added, call, here, when
from tasks.document.model import Exhibit
from tasks.reports.cell_formulas.selection import segment_notices
from tasks.reports.cell_formulas.study import SegmentReferences, is_live
from tasks.study.result import AMOUNTS, SegmentResult, SegmentTotal, StudyResult

Lines = Mapping[int, SegmentTotal]
"""By the row of an exhibit. The workbook adds up the other rows, which are subtotals."""
RowSources = Callable[[int], Source | None]
_REFUSED = (
    "The study would refuse one of the inputs. Each origin's weights must add to 100%, each factor must be a positive "
    "number, no input may be empty, and a fitted tail needs factors that fall with age."
)


def _signed(terms: Iterable[tuple[int, Formula]]) -> Source:
    listed = list(terms)
    plus, minus = ([each for sign, each in listed if sign == wanted] for wanted in (1, -1))
    if not minus:
        return added(plus) if plus else GIVEN
    return added(plus) - added(minus) if plus else -added(minus)


def _amount(key: str, places: Iterable[tuple[SegmentTotal, int]]) -> Source:
    """The sum over some segments, each at one of its origins or at its `TOTAL`."""
    terms = []
    for segment, row in places:
        if (
            key == "carried"
            and row == TOTAL
            and not np.isclose(segment.carried, segment.amounts["carried"].sum(), 1e-12)
        ):
            return GIVEN
        for sign, part in segment.premium_terms if key == "premium" else segment.terms:
            refs = SegmentReferences(part)
            terms.append((sign, refs.to_date(key, row) if key == "reported" else refs.cell("result", row, key)))
    return _signed(terms)


def _reserve(result: StudyResult, part: SegmentResult) -> Formula:
    refs = SegmentReferences(part)
    if key := {"paid": "unpaid", "reported": "ibnr"}.get(result.base):
        return refs.cell("result", TOTAL, key)
    return refs.cell("result", TOTAL, "ultimate") - refs.to_date(result.base, TOTAL)


def reserve_formula(result: StudyResult, *segments: SegmentTotal) -> Source:
    return _signed((sign, _reserve(result, part)) for each in segments for sign, part in each.terms)


def row_sources(lines: Lines, source: Callable[[SegmentTotal], Source | None]) -> RowSources:
    return lambda row: source(lines[row]) if row in lines else None


def amount_sources(lines: Lines) -> dict[str, RowSources]:
    return {key: row_sources(lines, partial(lambda k, each: _amount(k, [(each, TOTAL)]), key)) for key in AMOUNTS}


def study_notices(result: StudyResult) -> list[Formula | str]:
    """To stand beside any table of the study's selected reserves."""
    return [notice for segment in result.segments for notice in segment_notices(SegmentReferences(segment))]


def link_summary(table: Exhibit, result: StudyResult, lines: Lines, name: str) -> Exhibit:
    table = table.linked(
        name, {**amount_sources(lines), "reserve": row_sources(lines, partial(reserve_formula, result))}
    )
    refused = when(call("ISERROR", here(TOTAL, "reserve")), _REFUSED, "")
    return replace(table, notices=[*study_notices(result), refused])


def link_by_origin(table: Exhibit, segments: Sequence[SegmentTotal], name: str) -> Exhibit:
    def total(key: str, row: int) -> Source:
        origin = table.rows[row]
        return _amount(key, ((s, s.calendar.origins.index(origin)) for s in segments if origin in s.calendar.origins))

    return table.linked(name, {key: partial(total, key) for key in AMOUNTS})


def link_by_method(table: Exhibit, result: StudyResult, lines: Lines, name: str) -> Exhibit:
    def of_part(method: str, part: SegmentResult) -> Formula:
        refs = SegmentReferences(part)
        ultimates, shares = refs.column("ultimates", method), refs.column("to date", "share")
        whole = np.all(part.selection.share == 1)
        total = call("SUM", ultimates) if whole else call("SUMPRODUCT", ultimates, shares)
        return total - refs.to_date(result.base, TOTAL)

    def indicated(method: str, line: SegmentTotal) -> Source | None:
        if not is_live(method) or any(method not in part.indications for _, part in line.terms):
            return None
        return _signed((sign, of_part(method, part)) for sign, part in line.terms)

    sources = {column.key: row_sources(lines, partial(indicated, column.key)) for column in table.columns[:-1]}
    return table.linked(name, {**sources, "selected": row_sources(lines, partial(reserve_formula, result))})
