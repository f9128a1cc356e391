"""The book around its segments: what each is given to analyse, and how their results add up."""

from collections.abc import Mapping

import numpy as np

from reserving_core.distribution import Simulated
from reserving_core.refusal import Refusal
from reserving_core.stochastic.aggregation import Aggregation, aggregate, align
from reserving_core.triangle import LOSS_MEASURES
from schemas.findings import FindingLog, bad_input
from schemas.study import Study
from tasks.config.study_file import StudyFile
from tasks.ingest.book import Book
from tasks.study.codes import StudyCode
from tasks.study.industry import with_industry
from tasks.study.result import OneYearView, SegmentResult, StudyResult
from tasks.study.segment import SegmentInputs


def base_measure(book: Book) -> str:
    """The measure that reserves are net of: paid, unless some segment has no paid data."""
    for measure in LOSS_MEASURES:
        if all(measure in each.triangles for each in book.segments.values()):
            return measure
    raise bad_input(StudyCode.NO_SHARED_MEASURE())


def segment_inputs(study: Study, book: Book) -> list[SegmentInputs]:
    """In the study file's order. Whatever a segment borrows is looked up here, so that its analysis reads nothing."""
    base, inputs = base_measure(book), []
    for name in dict.fromkeys(name for name in (*study.segments, *book.segments) if name in book.segments):
        plan, experience = study.plan(name), book.segments[name]
        in_data = book.carried_totals.get(name, float(experience.carried.sum()))
        inputs.append(
            SegmentInputs(
                name=name,
                experience=experience,
                plan=plan,
                assumptions=with_industry(plan, experience.calendar),
                base=base,
                carried=in_data if plan.carried is None else plan.carried,
                simulation=study.simulation,
                hindsight_years=study.hindsight_years,
            )
        )
    return inputs


def add_segments(file: StudyFile, book: Book, analyses: Mapping[SegmentInputs, SegmentResult | Refusal]) -> StudyResult:
    """Raises `InputError` if any segment was refused, since the total would then be short."""
    study, log = file.study, FindingLog()
    for given, refusal in analyses.items():
        if isinstance(refusal, Refusal):
            where = file.where(("segments", given.name))
            log.error(refusal if given.name in where else refusal.framed(f"{given.name}: "), where)
    log.stop_on_errors()
    segments = tuple(each for each in analyses.values() if isinstance(each, SegmentResult))
    return StudyResult(
        study=study,
        book=book,
        segments=segments,
        base=base_measure(book),
        outcomes=_total_outcomes(study, segments),
        one_year_losses=_one_year_losses(study, segments),
    )


def _total_outcomes(study: Study, segments: tuple[SegmentResult, ...]) -> dict[str, Simulated]:
    simulated = {each.name: each.outcomes for each in segments if isinstance(each.outcomes, Simulated)}
    if len(simulated) < len(segments):
        return {}
    cases = {"selected": study.aggregation, "independent": Aggregation(0.0), "dependent": Aggregation(1.0)}
    return {case: aggregate(simulated, rule, study.simulation) for case, rule in cases.items()}


def _one_year_losses(study: Study, segments: tuple[SegmentResult, ...]) -> dict[str, Simulated]:
    losses = {each.name: each.one_year.loss for each in segments if isinstance(each.one_year, OneYearView)}
    certain = [each.name for each in segments if each.plan.distribution.method == "certain"]
    if not losses or len(losses) + len(certain) < len(segments):
        return {}
    losses |= dict.fromkeys(certain, Simulated(np.zeros(study.draws)))
    return align(losses, study.aggregation, study.simulation)
