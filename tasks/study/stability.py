"""Ranges that rest on an unstable simulation."""

import numpy as np

from reserving_core.arrays import Array
from reserving_core.distribution import Simulated
from reserving_core.messages import Message, format_list
from reserving_core.refusal import active_messages
from schemas.study import NO_METHOD
from tasks.study.planned_methods import qualified_name
from tasks.study.result import SegmentResult, StudyResult

TELLING = 0.2
"""A segment whose range is this share of the total's, or more, moves that range however small its reserve."""


def instability(segment: SegmentResult) -> list[Message]:
    """Why the segment's range cannot be relied on, if it cannot."""
    method = segment.plan.distribution.method
    if method in NO_METHOD or not isinstance(segment.outcomes, Simulated):
        return []
    return [
        each
        for each in active_messages(segment.estimates[qualified_name(method, segment.experience)].cautions)
        if "unstable" in each
    ]


def unstable_segments(result: StudyResult) -> list[SegmentResult]:
    """The segments whose unreliable range makes the total's unreliable too."""
    if not result.outcomes:
        return []
    least = TELLING * _spread(result.outcomes["selected"])
    return [
        each
        for each in result.segments
        if isinstance(each.outcomes, Simulated) and instability(each) and (_spread(each.outcomes) >= least).any()
    ]


def unreliable_note(result: StudyResult) -> list[str]:
    """For any exhibit of percentiles."""
    shaky = [segment.title for segment in result.segments if instability(segment)]
    also = " So are those of the total." if unstable_segments(result) and len(result.segments) > 1 else ""
    return (
        [f"The percentiles of {format_list(shaky, len(shaky))} are unreliable: the simulation is unstable.{also}"]
        if shaky
        else []
    )


def _spread(outcomes: Simulated) -> Array:
    """Wild draws may show in the percentiles, or only in the standard deviation."""
    return np.append(np.diff(outcomes.quantile([0.05, 0.95])), outcomes.standard_deviation)
