"""Picks that let a new study run where a segment has too little history for any default method."""

from contextlib import suppress
from typing import cast

import numpy as np

from reserving_core.development.factors import Development, Pick
from reserving_core.development.pattern import develop
from reserving_core.experience import Experience
from reserving_core.methods.assumptions import Assumptions, Developed
from reserving_core.methods.fitting import estimate
from reserving_core.refusal import NotApplicable
from reserving_core.selection.ultimates import Selection, select
from tasks.study.fitting import default_methods

REASON = "A placeholder: the data give no factor."
NOTHING_UNPAID = "The default methods find nothing unpaid."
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
    plan, estimates = Assumptions(development=picks), {}
    for name in default_methods(experience):
        with suppress(NotApplicable):  # The study itself reports each method's refusal.
            estimates[name] = estimate(name, experience, plan)
    try:
        return select(experience, estimates)
    except NotApplicable:
        return None
