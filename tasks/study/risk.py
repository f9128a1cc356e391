"""The risk step: each segment's outcomes about its selection, their total, and the one-year view."""

from dataclasses import replace

import numpy as np

from reserving_core.methods.fitting import estimate
from reserving_core.refusal import NotApplicable
from reserving_core.stochastic.aggregation import Aggregation, aggregate, align
from reserving_core.stochastic.centring import centre
from reserving_core.stochastic.distribution import Simulated
from reserving_core.stochastic.re_reserving import re_reserve
from tasks.study.fitting import in_full
from tasks.study.result import OneYearView, SegmentResult, StudyResult


def measure_risk(result: StudyResult) -> StudyResult:
    study = result.study
    segments = tuple(
        replace(each, outcomes=_outcomes(each, result), one_year=_one_year(each, result)) for each in result.segments
    )
    simulated = {each.name: each.outcomes for each in segments if isinstance(each.outcomes, Simulated)}
    cases = {"selected": study.aggregation, "independent": Aggregation(0.0), "dependent": Aggregation(1.0)}
    complete = len(simulated) == len(segments)
    outcomes = {case: aggregate(simulated, rule, study.simulation) for case, rule in cases.items() if complete}
    losses = {each.name: each.one_year.loss for each in segments if isinstance(each.one_year, OneYearView)}
    if losses:
        losses |= {
            each.name: Simulated(np.zeros(study.draws))
            for each in segments
            if each.plan.distribution.method == "certain"
        }
    one_year = align(losses, study.aggregation, study.simulation) if len(losses) == len(segments) else {}
    return replace(result, segments=segments, outcomes=outcomes, one_year_losses=one_year)


def _outcomes(segment: SegmentResult, result: StudyResult) -> Simulated | str:
    settings = segment.plan.distribution
    if settings.method == "none":
        return "the study asks for none"
    if settings.method == "certain":
        return Simulated(np.full(result.study.draws, result.reserve(segment).sum()))
    fit = segment.fits[in_full(settings.method, segment.experience)]
    if isinstance(fit, str) or fit.distribution is None:
        return str(fit)
    # On reported data the method's reserve is IBNR, and the case reserves are added to make it unpaid.
    known = float((fit.latest - segment.experience.diagonal(result.base)).sum())
    try:
        return centre(
            fit.distribution, known, float(result.reserve(segment).sum()), settings.centre, result.study.draws
        )
    except NotApplicable as refusal:
        return str(refusal)


def _one_year(segment: SegmentResult, result: StudyResult) -> OneYearView | str | None:
    if (settings := segment.plan.one_year) is None:
        return None
    simulation = result.study.simulation
    if segment.plan.distribution.method == "certain":
        return None
    try:
        closed_form = estimate(f"mack:{settings.measure}", segment.experience, segment.assumptions)
        development = re_reserve(segment.experience, segment.assumptions, settings, simulation)
    except NotApplicable as refusal:
        return str(refusal)
    # The copula needs every draw, so the places of any lost ones are filled from the quantiles of the rest.
    losses = Simulated(-development.results[0])
    full = Simulated(losses.quantile(np.linspace(0, 1, simulation.draws))) if development.lost else losses
    return OneYearView(closed_form, development, full)
