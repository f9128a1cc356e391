"""The assess step: check that the opinion's settings fit its studies, and work out every figure."""

from collections.abc import Iterator, Mapping

from schemas.findings import Finding, InputError
from schemas.opinion import Opinion
from tasks.config.study_file import StudyFile
from tasks.opinion.attachments import Attachments
from tasks.opinion.codes import OpinionCode
from tasks.opinion.deviation import assess_deviation
from tasks.opinion.overlaps import Fault, overlap_faults
from tasks.opinion.reconciliation import reconcile
from tasks.opinion.reserves import build_reserves
from tasks.opinion.result import OpinionResult
from tasks.opinion.sensitivity import stress_assumptions
from tasks.opinion.sources import LockedStudy, key_path, opinion_settings
from tasks.opinion.statement import read_statement
from tasks.study.result import StudyResult


def _study_faults(locked: LockedStudy, net: StudyResult) -> Iterator[Fault]:
    side, result, settings = locked.side, locked.result, locked.settings
    if result.base != "paid" and not locked.is_second_basis:
        yield key_path(side), OpinionCode.OPINION_NEEDS_PAID(side=side)
    if (units := result.study.units) != net.study.units:
        yield key_path(side, "study"), OpinionCode.GROSS_UNITS_DIFFER(gross=units, net=net.study.units)
    if (day := result.book.calendar.valuation) != net.book.calendar.valuation:
        yield key_path(side, "run"), OpinionCode.GROSS_DATE_DIFFERS(gross=day, net=net.book.calendar.valuation)
    named = [
        *((("carried", name), name) for name in settings.carried),
        *((("range", "segments", name), name) for name in settings.range.segments),
        *((("defence_segments",), name) for name in settings.defence_segments if not locked.is_second_basis),
    ]
    hint = OpinionCode.SEGMENTS_IN_STUDY(segments=locked.names)
    for keys, name in (each for each in named if each[1] not in locked.names):
        yield key_path(side, *keys), OpinionCode.NOT_IN_LOCKED_STUDY(side=side, segment=name, hint=hint)


def _statement_faults(settings: Opinion, net: StudyResult) -> Iterator[Fault]:
    """Figures of another year are the likeliest slip when last year's file is used again."""
    valuation, statement, ulae = net.book.calendar.valuation, settings.statement, settings.ulae
    later = OpinionCode.AFTER_LOCKED_STUDY(valuation=valuation)
    for year in (each for each in statement.years if each > valuation.year):
        yield ("opinion", "statement", "years", str(year)), later
    if ulae and any(each.year > valuation.year for each in ulae.history):
        yield ("opinion", "ulae", "history"), later
    if settings.review_date and settings.review_date < valuation:
        yield ("opinion", "review_date"), OpinionCode.BEFORE_LOCKED_STUDY(valuation=valuation)
    latest = statement.years.get(valuation.year)
    given = latest.reserves if latest else None
    if statement.net and given is not None and abs(given - statement.net.total) > settings.tolerance:
        problem = OpinionCode.STATEMENT_DOES_NOT_ADD(reserves=given, total=statement.net.total)
        yield ("opinion", "statement", "years", str(valuation.year), "reserves"), problem


def assemble(file: StudyFile, studies: Mapping[str, LockedStudy], attachments: Attachments) -> OpinionResult:
    settings, net = opinion_settings(file), studies["net"].result
    faults = [fault for each in studies.values() for fault in _study_faults(each, net)]
    faults += [fault for each in studies.values() for fault in overlap_faults(settings, each)]
    if faults := [*faults, *_statement_faults(settings, net)]:
        raise InputError(dict.fromkeys(Finding("error", message, file.where(path)) for path, message in faults))
    reserves, history = build_reserves(file, settings, studies), read_statement(settings, net)
    reconciled = {side: found for side, each in studies.items() if (found := reconcile(file, each))}
    deviation = assess_deviation(settings, net, reserves.positions["net"], float(history.surplus[-1]))
    stresses = stress_assumptions(net, settings.sensitivity)
    return OpinionResult(
        settings,
        attachments,
        studies,
        reserves,
        history,
        deviation,
        reconciliations=reconciled,
        stresses=stresses,
        unconfirmed=tuple(each.subject for each in file.study.unconfirmed if each.holder == "opinion"),
    )
