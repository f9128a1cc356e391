"""Roll every segment forward, raise the proposals, and book those that the actuary has accepted."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from reserving_core.calendar import month_end, month_number
from reserving_core.closing.codes import ProposalCode
from reserving_core.closing.proposals import Proposal, adjustments, cherry_picking, flags
from reserving_core.refusal import NotApplicable
from schemas.close import Acceptance, Close
from schemas.findings import FindingLog
from tasks.close.codes import CloseCode
from tasks.close.inputs import CloseInputs
from tasks.close.positions import restatements
from tasks.close.result import CloseResult, SegmentClose
from tasks.close.roll_forward import RollForward, roll_segment
from tasks.config.study_file import StudyFile
from tasks.ingest.book import Book
from tasks.study.codes import StudyCode


def last_period_end(day: date, months: int, year_end: int = 12) -> date:
    """The last end of a period of `months` before `day`'s month.

    >>> last_period_end(date(2025, 1, 5), 3), last_period_end(date(2024, 12, 31), 12)
    (datetime.date(2024, 12, 31), datetime.date(2023, 12, 31))
    """
    return month_end(month_number(day) - 1 - (month_number(day) - year_end) % months)


def close_books(file: StudyFile, inputs: CloseInputs, book: Book, detail: pd.DataFrame | None) -> CloseResult:
    settings, log, segments = file.study.close or Close(), FindingLog(list(book.findings)), []
    calendar = inputs.book.calendar
    year_end = calendar.year_end if calendar.origin_months == 12 else file.study.data.year_end or 12
    year_start = last_period_end(book.calendar.valuation, 12, year_end)
    for name in (name for name in settings.segments if name not in book.segments):
        hint = CloseCode.SEGMENTS_AT_CLOSE(segments=list(book.segments))
        log.error(StudyCode.UNKNOWN_SEGMENT(segment=name, hint=hint), file.where(("close", "segments", name)))
    for name in inputs.titles:
        try:
            roll = RollForward(name, settings.plan(name), inputs, book.segments[name], detail=detail, log=log)
            segments.append(_decide(roll_segment(roll, year_start), file, log))
        except NotApplicable as error:
            log.error(error.refusal.framed(after="."), file.where(("close", "segments", name)), name)
    log.stop_on_errors()
    # A release in one segment beside a deficiency in another is as much cherry-picking as within one.
    left = [each for segment in segments for each in segment.open]
    flagged = tuple(replace(s, open=[*s.open, *cherry_picking(list(s.accepted), left)]) for s in segments)
    restated, findings = restatements(inputs.book, book), tuple(dict.fromkeys(log.findings))
    return CloseResult(file.study, inputs, book, flagged, restated=restated, detail=detail, findings=findings)


def _decide(segment: SegmentClose, file: StudyFile, log: FindingLog) -> SegmentClose:
    plan, period, valuation = segment.plan, segment.period, segment.calendar.valuation
    rules = {"short_tailed": plan.short_tailed, "negative_allowed": plan.negative_ibnr_allowed}
    raised = list(adjustments(period, plan.thresholds, load=plan.catastrophe_load, **rules))
    raised += flags(period, plan.thresholds)
    accepted: dict[Proposal, tuple[Proposal, str]] = {}
    for place, acceptance in enumerate(plan.accept):
        if segment.since["period"] < acceptance.valuation < valuation:
            log.alert(CloseCode.ACCEPTANCE_MISSED(valuation=acceptance.valuation), segment=segment.name)
        if acceptance.valuation != valuation or acceptance.proposal == "cherry_picking":
            continue
        where = file.where(("close", "segments", segment.name, "accept", place))
        if not (found := _matching(segment, acceptance, raised)):
            log.error(CloseCode.NOT_PROPOSED(proposal=acceptance.proposal), where)
        for proposal in found:
            if proposal.books and any(each.books and each.origin == proposal.origin for each in accepted):
                log.error(CloseCode.TWO_ADJUSTMENTS(origin=proposal.origin), where)
            accepted[proposal] = (_as_accepted(proposal, acceptance, segment), acceptance.reason)
    return replace(segment, open=[each for each in raised if each not in accepted], accepted=dict(accepted.values()))


def _matching(segment: SegmentClose, acceptance: Acceptance, raised: list[Proposal]) -> list[Proposal]:
    """The indicated IBNR may be booked for any origin, however small the difference."""
    named = segment.calendar.select(acceptance.origins)
    origins = np.array(segment.calendar.origins)[named].tolist()
    found = {each.origin: each for each in raised if each.kind == acceptance.proposal and each.origin in origins}
    if acceptance.proposal != "indicated":
        return list(found.values())
    gaps, reason = (segment.period.indicated - segment.period.booked.ibnr)[named].tolist(), ProposalCode.IBNR_DIFFERS()
    return [found.get(each, Proposal("indicated", each, gap, reason)) for each, gap in zip(origins, gaps, strict=True)]


def _as_accepted(proposal: Proposal, acceptance: Acceptance, segment: SegmentClose) -> Proposal:
    if acceptance.loss_ratio is None:
        return proposal
    place, booked = segment.calendar.origin_index(proposal.origin), segment.period.booked
    if not (proposal.books and booked.premium[place] > 0):
        raise NotApplicable(CloseCode.RATIO_NOT_BOOKABLE(origin=proposal.origin))
    return replace(proposal, amount=float(acceptance.loss_ratio * booked.premium[place] - booked.ultimate[place]))
