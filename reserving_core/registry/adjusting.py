"""Run any method with the adjustments that the assumptions ask for."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reserving_core.adjustments.berquist_sherman import restate
from reserving_core.adjustments.inflation import inflate
from reserving_core.estimate import Estimate
from reserving_core.messages import format_list
from reserving_core.refusal import Caution, NotApplicable
from reserving_core.registry.assumptions import Assumptions, MethodInputs
from reserving_core.triangle import LOSS_MEASURES, in_words


def _with_trend(assumptions: Assumptions) -> Assumptions:
    """The segment's loss trend, handed to the methods that have a setting for it."""
    if not (rate := assumptions.loss_trend.rate):
        return assumptions
    a_priori, cape_cod = replace(assumptions.a_priori, trend=rate), replace(assumptions.cape_cod, trend=rate)
    return replace(assumptions, a_priori=a_priori, cape_cod=cape_cod)


def fit_adjusted(fit: Callable[[MethodInputs], Estimate], given: MethodInputs) -> Estimate:
    """Restate the history, fit, and then change the inflation in what is unpaid."""
    assumptions = _with_trend(given.assumptions)
    restated = restate(given.experience, assumptions.berquist_sherman, assumptions.development_of("reported_count"))
    given = replace(given, experience=restated.experience, assumptions=assumptions, actual=given.experience)
    estimate = fit(given)
    if restated.measures:
        note = f"Berquist-Sherman has restated the history of {format_list([in_words(m) for m in restated.measures])}."
        read = (estimate.measure, *estimate.reads)
        smoothed = estimate.total_standard_error is not None and any(each in restated.measures for each in read)
        words = "the standard error is measured on restated history, and leaves out the doubt in the restatement"
        cautions = (*restated.cautions, Caution(np.full(given.experience.batch_shape, smoothed), words))
        estimate = replace(estimate, cautions=estimate.cautions + cautions, notes=(*estimate.notes, note))
    if assumptions.inflation.future is None or estimate.measure not in LOSS_MEASURES:
        return estimate
    if "paid" not in given.experience.triangles:
        raise NotApplicable("future inflation needs a paid triangle, to say what is unpaid and when it is paid")
    return inflate(estimate, given.experience.triangle("paid").latest, given.pattern_of("paid"), assumptions.inflation)
