"""The study's tables across segments."""

from dataclasses import replace
from functools import partial

import numpy as np

from tasks.document.formulas import GIVEN, TOTAL, Formula, Source, added, call, here, when
from tasks.document.model import Exhibit
from tasks.reports.cell_formulas.selection import segment_notices
from tasks.reports.cell_formulas.study import SegmentReferences, is_live
from tasks.study.result import AMOUNTS, SegmentResult, StudyResult

_REFUSED = (
    "The study would refuse one of the inputs. Each origin's weights must add to 100%, each factor must be a positive "
    "number, no input may be empty, and a fitted tail needs factors that fall with age."
)


def _amount(segment: SegmentResult, key: str, row: int) -> Source:
    refs = SegmentReferences(segment)
    if key == "carried" and row == TOTAL and segment.carried != segment.amounts["carried"].sum():
        return GIVEN
    return refs.to_date(key, row) if key == "reported" else refs.cell("result", row, key)


def _reserve(result: StudyResult, row: int) -> Formula:
    refs = SegmentReferences(result.segments[row])
    if key := {"paid": "unpaid", "reported": "ibnr"}.get(result.base):
        return refs.cell("result", TOTAL, key)
    return refs.cell("result", TOTAL, "ultimate") - refs.to_date(result.base, TOTAL)


def link_segment_totals(table: Exhibit, result: StudyResult, name: str) -> Exhibit:
    return table.linked(
        name, {key: partial(lambda k, row: _amount(result.segments[row], k, TOTAL), key) for key in AMOUNTS}
    )


def study_notices(result: StudyResult) -> list[Formula | str]:
    """To stand beside any table of the study's selected reserves."""
    return [notice for segment in result.segments for notice in segment_notices(SegmentReferences(segment))]


def link_summary(table: Exhibit, result: StudyResult) -> Exhibit:
    table = link_segment_totals(table, result, "summary").linked("summary", {"reserve": partial(_reserve, result)})
    refused = when(call("ISERROR", here(TOTAL, "reserve")), _REFUSED, "")
    return replace(table, notices=[*study_notices(result), refused])


def link_by_origin(table: Exhibit, result: StudyResult) -> Exhibit:
    def total(key: str, row: int) -> Source:
        origin = table.rows[row]
        places = ((each, each.experience.calendar.origins) for each in result.segments)
        parts = [_amount(each, key, origins.index(origin)) for each, origins in places if origin in origins]
        return added(each for each in parts if isinstance(each, Formula))

    return table.linked("by origin", {key: partial(total, key) for key in AMOUNTS})


def link_by_method(table: Exhibit, result: StudyResult) -> Exhibit:
    def indicated(method: str, row: int) -> Source | None:
        refs = SegmentReferences(segment := result.segments[row])
        if method not in segment.indications or not is_live(method):
            return None
        ultimates, shares = refs.column("ultimates", method), refs.column("to date", "share")
        whole = np.all(segment.selection.share == 1)
        total = call("SUM", ultimates) if whole else call("SUMPRODUCT", ultimates, shares)
        return total - refs.to_date(result.base, TOTAL)

    sources = {column.key: partial(indicated, column.key) for column in table.columns[:-1]}
    return table.linked("by method", {**sources, "selected": partial(_reserve, result)})
