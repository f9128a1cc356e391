"""Picks that let a new study run where a segment has too little history for any default method."""

from typing import cast

import numpy as np

from reserving_core.development.factors import Development, Pick
from reserving_core.development.pattern import develop
from reserving_core.experience import Experience
from reserving_core.refusal import Refusal
from reserving_core.registry.assumptions import Developed
from reserving_core.selection.ultimates import Selection
from schemas.study import Plan
from tasks.study.planned_methods import default_methods
from tasks.study.segment import SegmentInputs, analyse_segment

Ages = dict[str, list[int]]
"""By measure, the ages at which a factor of 1 is picked."""


def placeholder_ages(experience: Experience) -> Ages:
    """None where the defaults run. Else the steps with nothing at either end, or if need be all without a factor."""
    if _selection(experience, {}):
        return {}
    measures = dict.fromkeys(name.partition(":")[2] for name in default_methods(experience))
    averages = {measure: develop(experience.triangle(measure)).averages for measure in measures}
    ages = np.array(experience.calendar.ages[:-1])
    empty = {measure: ages[np.isnan(each)].tolist() for measure, each in averages.items()}
    lacking = {measure: ages[~(np.isfinite(each) & (each > 0))].tolist() for measure, each in averages.items()}
    chosen = empty if _selection(experience, empty) else lacking
    return {measure: steps for measure, steps in chosen.items() if steps}


def has_nothing_unpaid(experience: Experience, ages: Ages) -> bool:
    """On the defaults. Such a segment gives no distribution, and would leave the total without one."""
    selection = _selection(experience, ages)
    return selection is not None and bool(np.allclose(selection.unpaid, 0, rtol=0, atol=1e-6))


def _selection(experience: Experience, ages: Ages) -> Selection | None:
    picks = {
        cast(Developed, measure): Development(picks=tuple(Pick(age, 1.0) for age in steps))
        for measure, steps in ages.items()
    }
    plan = Plan(development=picks)
    result = analyse_segment(SegmentInputs(experience.names[0], experience, plan, plan).for_selection())
    return None if isinstance(result, Refusal) else result.selection
