"""The sensitivity step: each segment's unpaid with one kind of assumption moved down, and then up."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array
from reserving_core.opinion.sensitivity import Shocks, inflation_change
from reserving_core.refusal import NotApplicable, Refusal
from tasks.study.discounting import expected_payout
from tasks.study.result import SegmentResult, StudyResult
from tasks.study.sensitivity import sensitivity_of


@dataclass(frozen=True, eq=False)
class Stress:
    """`changes` has shape (segments, 2). It is NaN for a segment with a part in `refusals`."""

    size: float
    changes: Array
    refusals: Mapping[str, Refusal]

    @property
    def total(self) -> Array:
        return np.asarray(self.changes.sum(axis=0))


def _changers(segment: SegmentResult, result: StudyResult) -> dict[str, Callable[[float], float]]:
    moves = sensitivity_of(segment, result)
    return {
        "tail": moves.to_tail,
        "a_priori": moves.to_a_priori,
        "factors": moves.to_factors,
        "inflation": lambda rate: inflation_change(expected_payout(segment, result), rate),
    }


def stress_assumptions(result: StudyResult, shocks: Shocks) -> dict[str, Stress]:
    """On the headline basis. Every part is moved the same way, and its change is added with its sign."""
    segments = result.headline.segments
    terms = [
        (place, sign, part, _changers(part, result)) for place, each in enumerate(segments) for sign, part in each.terms
    ]

    def stress(key: str, size: float) -> Stress:
        changes, refusals = np.zeros((len(segments), 2)), {}
        for place, sign, part, changers in terms:
            try:
                changes[place] += [sign * changers[key](shock) for shock in (-size, size)]
            except NotApplicable as error:
                changes[place], refusals[part.title] = np.nan, error.refusal
        return Stress(size, changes, refusals)

    return {key: stress(key, size) for key, size in vars(shocks).items()}
