"""Refit the calibrated method on a study's own data."""

from dataclasses import asdict, dataclass
from datetime import date

from reserving_core.calibration.cases import Cases
from reserving_core.calibration.parameters import SetName, shipped
from reserving_core.calibration.refit import Refit, own_cases, refit
from reserving_core.lines import line_of
from reserving_core.messages import plural
from reserving_core.refusal import NotApplicable, Refusal
from reserving_core.registry.assumptions import MethodInputs
from schemas.findings import Finding, InputError
from schemas.study import Study
from tasks.backtest.codes import BacktestCode
from tasks.ingest.book import Book
from tasks.study.lenders import Lenders


@dataclass(frozen=True)
class StudyRefit:
    """`start` is the shipped set that it began from. `findings` tell of each valuation that was left out."""

    start: SetName
    refit: Refit
    valuation: date
    findings: list[Finding]

    def settings_block(self) -> str:
        """For the `defaults` of a study file."""
        reason = f"Refitted on {plural(len(self.refit.outcome), 'earlier valuation')} of the data at {self.valuation}."
        constants = "".join(f"      {key}: {value:.4f}\n" for key, value in asdict(self.refit.constants).items())
        return f"  calibrated:\n    parameters: {self.start}\n    constants:\n{constants}    reason: {reason}\n"


def _segment_cases(study: Study, book: Book, name: str) -> list[Cases | Refusal]:
    experience = book.segments[name]
    plan = Lenders(study, book).assumptions(name)
    try:
        pattern = MethodInputs(experience, "reported", plan, study.simulation).pattern
        return list(own_cases(experience, pattern, line_of(name, plan.line)))
    except NotApplicable as error:
        return [error.refusal]


def refit_study(study: Study, book: Book) -> StudyRefit:
    segments, findings = [], []
    for name in book.segments:
        found = _segment_cases(study, book, name)
        for cause in dict.fromkeys(each for each in found if not isinstance(each, Cases)):
            findings.append(Finding("warning", BacktestCode.LEFT_OUT_OF_REFIT(cause=cause), segment=name))
        if cases := [each for each in found if isinstance(each, Cases)]:
            segments.append(Cases.join(cases))
    if not segments:
        raise InputError([*findings, Finding("error", BacktestCode.NO_HISTORY_TO_REFIT())])
    start = study.defaults.calibrated.set_at(book.calendar.valuation)
    return StudyRefit(start, refit(segments, shipped(start)), book.calendar.valuation, findings)
