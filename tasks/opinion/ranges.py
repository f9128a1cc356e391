"""The low and the high estimate of a segment, which may be made of signed parts."""

import numpy as np

from reserving_core.arrays import Array
from reserving_core.methods.ratios import RatioFit
from reserving_core.opinion.reasonable import Spread, method_ends, stated_ends
from tasks.study.result import SegmentResult, SegmentTotal, StudyResult, Terms


def ratio_bases(part: SegmentResult, study: StudyResult) -> list[SegmentResult]:
    """The parts that it is a ratio to, by any of its methods."""
    names = {each.detail.base for each in part.indications.values() if isinstance(each.detail, RatioFit)}
    return [each for each in study.segments if each.name in names]


def with_ratio_bases(parts: list[SegmentResult], study: StudyResult) -> list[SegmentResult]:
    """Each once, after those that it stands on."""
    found = (each for part in parts for each in (*with_ratio_bases(ratio_bases(part, study), study), part))
    return list(dict.fromkeys(found))


def is_recovery(part: SegmentResult, study: StudyResult) -> bool:
    return study.book.structure.components[part.part.component].recovery


def part_cases(part: SegmentResult, study: StudyResult) -> Array:
    """Its unpaid in its segment's low case and high case, on the weighted methods, shape (2, origins)."""
    moves = {base.name: part_cases(base, study) - base.selection.unpaid for base in ratio_bases(part, study)}
    return method_ends(part.selection, part.estimates, base_moves=moves, recovery=is_recovery(part, study))


def added_cases(terms: Terms, study: StudyResult) -> Array:
    """The bases of a component are the same claims, so they are low together and high together."""
    return np.asarray(np.sum([sign * part_cases(each, study).sum(axis=-1) for sign, each in terms], axis=0))


def segment_range(spread: Spread, segment: SegmentTotal, study: StudyResult) -> Array:
    """Shares and amounts are of the segment's total. Raises `NotApplicable` if they exclude its estimate."""
    if spread.basis != "methods":
        return stated_ends(spread, segment.totals["unpaid"])
    # A cession whose methods differ by more than the gross's puts the net's two cases out of order.
    found = [*added_cases(segment.terms, study), segment.totals["unpaid"]]
    return np.array([min(found), max(found)])
