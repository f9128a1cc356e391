"""The hindsight step: each segment's methods at its own earlier valuations."""

from dataclasses import replace

from reserving_core.hindsight.own_history import own_history
from tasks.study.result import SegmentResult, StudyResult


def rerun_history(result: StudyResult) -> StudyResult:
    def with_history(each: SegmentResult) -> SegmentResult:
        history = own_history(
            each.experience,
            list(each.indications),
            each.assumptions,
            each.patterns,
            each.selection.ultimate,
            result.base,
            result.study.hindsight_years,
            result.study.simulation,
        )
        return replace(each, history=tuple(history))

    return replace(result, segments=tuple(map(with_history, result.segments)))
