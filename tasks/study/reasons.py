"""The selections that an opinion needs a reason for, and that have none."""

import re
from collections.abc import Sequence

from reserving_core.messages import format_list
from schemas.study import PLACEHOLDER
from tasks.reports.study.judgments import judgments
from tasks.study.result import SegmentResult

_NEEDS_REASON = re.compile(
    r"(Weights|Override), .*|A priori|(Paid|Reported|Incurred|.* count) (factors|exclusion|pick|tail)"
)


def missing_reasons(segments: Sequence[SegmentResult]) -> str:
    """A sentence, or nothing. What `reserve init` wrote is no reason, unless the segment has no losses to develop."""
    silent = [
        f"{each.title} ({subject}{', still a placeholder' * bool(reason)})"
        for each in segments
        for subject, _, reason in judgments(each.plan, list(each.experience.triangles), list(each.fits))
        if (not reason or (reason == PLACEHOLDER and not each.is_empty)) and _NEEDS_REASON.fullmatch(subject)
    ]
    form = " A tail's goes inside it, as in tail: {method: exponential, reason: ...}." * ("tail)" in "".join(silent))
    return f"No reason is given for {format_list(list(dict.fromkeys(silent)))}.{form}" if silent else ""
