"""What a study keeps of each part for a later close, whether or not its methods used it."""

from contextlib import suppress

import numpy as np

from reserving_core.adjustments.berquist_sherman import restate
from reserving_core.arrays import Array, divide
from reserving_core.development.pattern import Pattern
from reserving_core.methods.ratios import RatioFit
from reserving_core.refusal import NotApplicable
from reserving_core.registry.assumptions import MethodInputs
from tasks.ingest.review import has_no_case
from tasks.study.result import SegmentResult, StudyResult


def _inputs(segment: SegmentResult, result: StudyResult) -> MethodInputs:
    """As the study's methods had them, with the loss trend and any restated history."""
    settings, experience = segment.assumptions.with_trend(), segment.experience
    with suppress(NotApplicable):  # Only methods that take no restatement can then have been selected.
        experience = restate(
            experience, settings.berquist_sherman, settings.development_of("reported_count")
        ).experience
    return MethodInputs(experience, result.base, settings, result.study.simulation)


def a_priori_ratios(segment: SegmentResult, result: StudyResult) -> Array:
    """NaN where there is none, as without premium. A ratio that is given comes before one that a base implies."""
    given = segment.experience.calendar.spread(segment.plan.a_priori.loss_ratio)
    try:
        own = _inputs(segment, result).expectation.loss_ratio
    except NotApplicable:
        own = given
    implied = _implied_ratios(segment, result)
    return np.where(np.isnan(given) & np.isfinite(implied), implied, own)


def _implied_ratios(segment: SegmentResult, result: StudyResult) -> Array:
    """Where ratio methods have all the weight: the selected ratio to the base, on the base's expected losses."""
    weights, premium = segment.selection.weights, segment.experience.diagonal("premium")
    bases = {name: fit.base for name in weights if isinstance(fit := segment.estimates[name].detail, RatioFit)}
    implied = np.full_like(premium, np.nan)
    for base in (each for each in result.segments if each.name in bases.values()):
        weight = np.sum([weights[name] for name, of in bases.items() if of == base.name], axis=0)
        expected = a_priori_ratios(base, result) * base.experience.diagonal("premium")
        ratio = divide(segment.selection.ultimate, base.selection.ultimate)
        implied = np.where(np.isclose(weight, 1), divide(ratio * expected, premium), implied)
    return implied


def kept_patterns(segment: SegmentResult, result: StudyResult) -> dict[str, Pattern]:
    """By measure. The parts of a segment close on the measures of its lead part, and a ratio method has no pattern."""
    patterns, triangles = segment.patterns, segment.experience.triangles
    if segment.part == result.book.structure.lead(segment.part.segment):
        return patterns
    for measure in (each for each in ("paid", "reported") if each in triangles and each not in patterns):
        # With no case reserves the two are one triangle, and the factors were chosen on paid.
        if "paid" in patterns and has_no_case(segment.experience):
            patterns[measure] = patterns["paid"]
            continue
        with suppress(NotApplicable):  # The close then takes the pattern of the part's base, and says so.
            if ((own := _inputs(segment, result).pattern_of(measure)).to_ultimate > 0).all():
                patterns[measure] = own
    return patterns
