"""The assess step: check that the opinion's settings fit its studies, and work out every figure."""

from collections.abc import Iterator, Mapping
from functools import partial

from reserving_core.messages import format_list
from schemas.explain import KeyPath
from schemas.findings import Finding, InputError
from schemas.opinion import Opinion
from tasks.config.study_file import StudyFile
from tasks.opinion.attachments import Attachments
from tasks.opinion.deviation import assess_deviation
from tasks.opinion.reconciliation import reconcile
from tasks.opinion.reserves import LockedStudy, build_reserves
from tasks.opinion.result import OpinionResult
from tasks.opinion.sensitivity import stress_assumptions
from tasks.opinion.sources import key_path
from tasks.opinion.statement import read_statement
from tasks.study.result import StudyResult

Fault = tuple[KeyPath, str]


def _study_faults(studied: LockedStudy, net: StudyResult) -> Iterator[Fault]:
    side, result, settings = studied.side, studied.result, studied.settings
    if result.base != "paid":
        yield key_path(side), f"the {side} study has no paid amounts, so it does not estimate unpaid claims."
    if (units := result.study.units) != net.study.units:
        yield key_path(side, "study"), f"the gross study's units are '{units}', and the net's '{net.study.units}'."
    if (day := result.book.calendar.valuation) != net.book.calendar.valuation:
        yield key_path(side, "run"), f"the gross study is at {day}, and the net at {net.book.calendar.valuation}."
    named = [
        *((("carried", name), name) for name in settings.carried),
        *((("range", "segments", name), name) for name in settings.range.segments),
        *((("defence_segments",), name) for name in settings.defence_segments),
    ]
    known = format_list(list(result.book.segments), most=8)
    for keys, name in (each for each in named if each[1] not in result.book.segments):
        yield key_path(side, *keys), f"the {side} study has no segment '{name}'. It has {known}."


def _statement_faults(settings: Opinion, net: StudyResult) -> Iterator[Fault]:
    """Figures of another year are the likeliest slip when last year's file is used again."""
    valuation, statement, ulae = net.book.calendar.valuation, settings.statement, settings.ulae
    later = f"this is after the locked study's valuation, {valuation}."
    for year in (each for each in statement.years if each > valuation.year):
        yield ("opinion", "statement", "years", str(year)), later
    if ulae and any(each.year > valuation.year for each in ulae.history):
        yield ("opinion", "ulae", "history"), later
    if settings.review_date and settings.review_date < valuation:
        yield ("opinion", "review_date"), f"this is before the locked study's valuation, {valuation}."
    latest = statement.years.get(valuation.year)
    given = latest.reserves if latest else None
    if statement.net and given is not None and abs(given - statement.net.total) > settings.tolerance:
        problem = f"{given:,.2f} is not the sum of statement.net, {statement.net.total:,.2f}."
        yield ("opinion", "statement", "years", str(valuation.year), "reserves"), problem


def _placed(file: StudyFile, side: str, *keys: str | int) -> str:
    return file.where(key_path(side, "schedule_p", *keys))


def assemble(
    file: StudyFile, settings: Opinion, studies: Mapping[str, LockedStudy], papers: Attachments
) -> OpinionResult:
    net = studies["net"].result
    faults = [fault for each in studies.values() for fault in _study_faults(each, net)]
    if faults := [*faults, *_statement_faults(settings, net)]:
        raise InputError(Finding("error", message, file.where(path)) for path, message in faults)
    reserves, filed = build_reserves(file, settings, studies), read_statement(settings, net)
    reconciliations = {
        side: reconcile(each.result, each.basis.schedule_p, rules, settings.tolerance, partial(_placed, file, side))
        for side, each in studies.items()
        if (rules := each.settings.schedule_p) and each.basis.schedule_p is not None
    }
    deviation = assess_deviation(settings, net, reserves.positions["net"], float(filed.surplus[-1]))
    stresses = stress_assumptions(net, settings.sensitivity)
    return OpinionResult(settings, papers, studies, reserves, filed, deviation, reconciliations, stresses)
