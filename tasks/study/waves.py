"""Analyse parts in the order that their borrowing needs."""

from collections.abc import Callable, Iterable, Sequence

from reserving_core.refusal import Refusal
from tasks.study.result import SegmentResult
from tasks.study.segment import SegmentInputs, analyse_segment

Analysis = SegmentResult | Refusal
Analyse = Callable[[SegmentInputs], Analysis]
PairedMap = Callable[[Analyse, Sequence[SegmentInputs]], Iterable[tuple[SegmentInputs, Analysis]]]
"""Gives each item with its result, in order, as `Steps.map` does."""


def in_turn(work: Analyse, inputs: Sequence[SegmentInputs]) -> Iterable[tuple[SegmentInputs, Analysis]]:
    return ((given, work(given)) for given in inputs)


def analyse_in_waves(inputs: Sequence[SegmentInputs], each: PairedMap = in_turn) -> dict[SegmentInputs, Analysis]:
    return dict(each(analyse_segment, inputs))
