"""Refit the calibrated method on a study's own data."""

from dataclasses import asdict

from reserving_core.calibration.cases import Cases
from reserving_core.calibration.parameters import Constants, SetName, shipped
from reserving_core.calibration.refit import Refit, own_cases, refit
from reserving_core.lines import line_of
from reserving_core.refusal import NotApplicable
from reserving_core.registry.assumptions import MethodInputs
from schemas.findings import Finding, FindingLog, InputError
from schemas.study import Study
from tasks.ingest.book import Book
from tasks.study.industry import with_industry


def _segment_cases(study: Study, book: Book, name: str) -> list[Cases | str]:
    experience = book.segments[name]
    plan = with_industry(study.plan(name), experience.calendar)
    try:
        pattern = MethodInputs(experience, "reported", plan, study.simulation).pattern
        return list(own_cases(experience, pattern, line_of(name, plan.line)))
    except NotApplicable as refusal:
        return [str(refusal)]


def refit_study(study: Study, book: Book, log: FindingLog) -> tuple[SetName, Refit]:
    """The set started from, and the refit. `log` is told of each valuation that is left out."""
    segments = []
    for name in book.segments:
        found = _segment_cases(study, book, name)
        for reason in dict.fromkeys(each for each in found if isinstance(each, str)):
            log.findings.append(Finding("warning", f"left out of the refit where {reason}.", segment=name))
        if cases := [each for each in found if isinstance(each, Cases)]:
            segments.append(Cases.join(cases))
    if not segments:
        raise InputError([*log.findings, Finding("error", "no segment has a history that a refit can use.")])
    start = study.defaults.calibrated.set_at(book.calendar.valuation)
    return start, refit(segments, shipped(start))


def settings_block(start: SetName, constants: Constants, reason: str) -> str:
    """For the `defaults` of a study file."""
    lines = [f"parameters: {start}", "constants:", *(f"  {key}: {v:.4f}" for key, v in asdict(constants).items())]
    return "  calibrated:\n" + "".join(f"    {line}\n" for line in (*lines, f"reason: {reason}"))
