"""Roll every segment forward, raise the proposals, and book those that the actuary has accepted."""

from dataclasses import replace
from datetime import date

import pandas as pd

from reserving_core.calendar import month_end, month_number
from reserving_core.closing.proposals import Proposal, adjustments, cherry_picking, flags
from reserving_core.messages import format_list
from reserving_core.refusal import NotApplicable
from schemas.close import Acceptance, Close
from schemas.findings import FindingLog
from tasks.close.inputs import CloseInputs
from tasks.close.positions import restatements
from tasks.close.result import CloseResult, SegmentClose
from tasks.close.roll_forward import RollForward, roll_segment
from tasks.config.study_file import StudyFile
from tasks.ingest.book import Book


def last_period_end(day: date, months: int, year_end: int = 12) -> date:
    """The last end of a period of `months` before `day`'s month.

    >>> last_period_end(date(2025, 1, 5), 3), last_period_end(date(2024, 12, 31), 12)
    (datetime.date(2024, 12, 31), datetime.date(2023, 12, 31))
    """
    return month_end(month_number(day) - 1 - (month_number(day) - year_end) % months)


def close_books(file: StudyFile, basis: CloseInputs, book: Book, detail: pd.DataFrame | None) -> CloseResult:
    settings, log, segments = file.study.close or Close(), FindingLog(list(book.findings)), []
    studied = basis.book.calendar
    year_end = studied.year_end if studied.origin_months == 12 else file.study.data.year_end or 12
    year_start = last_period_end(book.calendar.valuation, 12, year_end)
    for name in (name for name in settings.segments if name not in book.segments):
        log.error(
            f"the data have no segment '{name}'. They have {format_list(list(book.segments))}.",
            file.where(("close", "segments", name)),
        )
    for name in basis.titles:
        try:
            work = RollForward(name, settings.plan(name), basis, book.segments[name], detail, log)
            segments.append(_decide(roll_segment(work, year_start), file, log))
        except NotApplicable as fault:
            log.error(f"{fault}.", file.where(("close", "segments", name)), name)
    log.stop_on_errors()
    # A release in one segment beside a deficiency in another is as much cherry-picking as within one.
    left = [each for segment in segments for each in segment.open]
    segments = [replace(s, open=[*s.open, *cherry_picking([each for each, _ in s.accepted], left)]) for s in segments]
    findings = tuple(dict.fromkeys(log.findings))
    return CloseResult(
        file.study, settings, basis, book, tuple(segments), restatements(basis.book, book), detail, findings
    )


def _decide(segment: SegmentClose, file: StudyFile, log: FindingLog) -> SegmentClose:
    plan, facts = segment.plan, segment.facts
    rules = {"short_tailed": plan.short_tailed, "negative_allowed": plan.negative_ibnr_allowed}
    raised = [*adjustments(facts, plan.thresholds, load=plan.catastrophe_load, **rules), *flags(facts, plan.thresholds)]
    accepted: dict[Proposal, tuple[Proposal, str]] = {}
    for place, acceptance in enumerate(plan.accept):
        if segment.since["period"] < acceptance.valuation < segment.calendar.valuation:
            missed = (
                f"What is accepted at {acceptance.valuation} is not booked, since no close is recorded at that date."
            )
            log.alert(missed, segment=segment.name)
        if acceptance.valuation != segment.calendar.valuation or acceptance.proposal == "cherry_picking":
            continue
        where, found = (
            file.where(("close", "segments", segment.name, "accept", place)),
            _matching(segment, acceptance, raised),
        )
        if not found:
            log.error(
                f"this close makes no proposal {acceptance.proposal} for those origins. Correct or remove it.", where
            )
        for proposal in found:
            if proposal.books and any(each.books and each.origin == proposal.origin for each in accepted):
                log.error(
                    f"two adjustments are accepted for {proposal.origin}, and each sets its whole IBNR. Keep one.",
                    where,
                )
            accepted[proposal] = (_as_accepted(proposal, acceptance, segment), acceptance.reason)
    return replace(segment, open=[each for each in raised if each not in accepted], accepted=list(accepted.values()))


def _matching(segment: SegmentClose, acceptance: Acceptance, raised: list[Proposal]) -> list[Proposal]:
    """The indicated IBNR may be booked for any origin, however small the difference."""
    origins = [
        origin
        for origin, named in zip(segment.calendar.origins, segment.calendar.select(acceptance.origins), strict=True)
        if named
    ]
    found = {each.origin: each for each in raised if each.kind == acceptance.proposal and each.origin in origins}
    if acceptance.proposal == "indicated":
        gaps = dict(
            zip(segment.calendar.origins, (segment.facts.indicated - segment.facts.booked.ibnr).tolist(), strict=True)
        )
        return [
            found.get(origin, Proposal("indicated", origin, gaps[origin], "Booked IBNR differs from the indicated."))
            for origin in origins
        ]
    return list(found.values())


def _as_accepted(proposal: Proposal, acceptance: Acceptance, segment: SegmentClose) -> Proposal:
    if acceptance.loss_ratio is None:
        return proposal
    place, booked = segment.calendar.origin_index(proposal.origin), segment.facts.booked
    if not (proposal.books and booked.premium[place] > 0):
        raise NotApplicable(
            f"a loss_ratio can be accepted only for an adjustment, on an origin with premium, unlike {proposal.origin}"
        )
    return replace(proposal, amount=float(acceptance.loss_ratio * booked.premium[place] - booked.ultimate[place]))
