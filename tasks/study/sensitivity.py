"""A part's sensitivity to its assumptions, and to those of the parts that it is a ratio to."""

from reserving_core.methods.ratios import RatioBase
from reserving_core.opinion.sensitivity import Sensitivity
from tasks.study.result import SegmentResult, StudyResult


def sensitivity_of(part: SegmentResult, result: StudyResult) -> Sensitivity:
    names = [base.name for base in part.ratio_bases.values() if isinstance(base, RatioBase)]
    bases = {each.name: sensitivity_of(each, result) for each in result.segments if each.name in names}
    return Sensitivity(
        part.experience, part.assumptions, part.estimates, part.selection, result.study.simulation, bases, part.prior
    )
