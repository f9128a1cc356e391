"""The warning for a study that takes large claims out, and develops the rest by factors from elsewhere."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reserving_core.messages import Message
from reserving_core.triangle import LOSS_MEASURES
from schemas.data import Data
from tasks.document.formats import Amount
from tasks.study.codes import StudyCode
from tasks.study.result import SegmentResult


def borrowed_factors(segment: SegmentResult, data: Data) -> Iterator[Message]:
    """Picks and benchmarks may come from a limited triangle, which is too low for small claims (Adams, 2013)."""
    taken_out = any(each.claims.limit and each.claims.large != "keep" for each in (data, *data.also))
    if not taken_out or segment.name.endswith((" / large losses", " / catastrophes")):
        return
    for measure, pattern in segment.patterns.items():
        if measure not in LOSS_MEASURES or not (pattern.settings.picks or measure in segment.plan.benchmark):
            continue
        # A step with no history of its own has nothing to be compared with.
        own = replace(pattern, factors=np.where(np.isfinite(pattern.averages), pattern.averages, pattern.factors))
        latest = segment.experience.diagonal(measure)
        held = latest != 0
        gap = float((latest[held] * (own.origin_to_ultimate[held] - pattern.origin_to_ultimate[held])).sum())
        if gap > 1e-9 * np.abs(latest).sum():
            yield StudyCode.BORROWED_FACTORS_TOO_LOW(measure=measure, gap=Amount(gap))
