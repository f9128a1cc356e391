"""Check what the parts of a book borrow from one another, and place each fault at its line."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reserving_core.adjustments.benchmark import BorrowedBenchmark
from reserving_core.development.tails import Tail
from reserving_core.messages import Message
from reserving_core.methods.ratios import RatioDevelopment
from reserving_core.refusal import NotApplicable
from reserving_core.registry.assumptions import GIVEN_RATIOS, Developed
from reserving_core.registry.table import are_ratios, method_row
from reserving_core.structure import Part
from schemas.findings import FindingLog
from schemas.study import Plan
from tasks.config.study_file import StudyFile
from tasks.ingest.book import Book
from tasks.study.borrowing_codes import BorrowingCode
from tasks.study.codes import StudyCode
from tasks.study.lenders import BadLink, Lenders
from tasks.study.planned_methods import named_methods
from tasks.study.waves import base_names, possible_bases


def check_borrowing(file: StudyFile, book: Book, log: FindingLog) -> None:
    lenders = Lenders(file.study, book)
    for name in book.segments:
        _check_ratios(file, lenders, name, log)
        _check_ratio_methods(file, lenders, name, log)
    _check_group_parts(file, book, log)
    # A lender's own faults, such as a pick at no age, have been reported at their lines.
    if any(each.severity == "error" for each in log.findings):
        return
    faults: dict[object, tuple[Message, str]] = {}
    for name in book.segments:
        try:
            _check_followed(file, lenders, name, lenders.assumptions(name), log)
        except BadLink as fault:
            where = _place(file, fault)
            # Each segment in a circle would report it again.
            circle = frozenset(fault.message.figures.get("segments", ()))
            faults.setdefault((circle, fault.measure) if circle else (where, fault.message), (fault.message, where))
    for message, where in faults.values():
        log.error(message, where)
    for (part, measure), message in lenders.unmatched.items():
        log.warn(message, file.where_in(part, ("benchmark", measure)))
    if not faults:
        _check_groups_used(file, lenders, log)


def _place(file: StudyFile, fault: BadLink) -> str:
    """A pool with no pattern is mended in its group, and any other fault at the link."""
    if fault.group:
        return file.where(("groups", fault.group, "development", fault.measure))
    return file.where_in(fault.part, ("benchmark", fault.measure))


def _check_followed(file: StudyFile, lenders: Lenders, name: str, filled: Plan, log: FindingLog) -> None:
    """Say where a part does not follow the pattern that it borrows, and its own settings do not show that."""
    book, part = lenders.book, lenders.book.structure.parts[name]
    for measure, link in file.study.plan_of(name, book.structure).benchmark.items():
        lent, where = filled.benchmark.get(measure), file.where_in(part, ("benchmark", measure))
        if isinstance(lent, BorrowedBenchmark):
            for message in _departures(lenders, name, measure, filled, lent):
                log.alert(message, where)
        elif link.link and part == book.structure.lead(part.segment) and not _has(book, part, measure):
            log.warn(BorrowingCode.BORROWER_LACKS_MEASURE(segment=part.segment, measure=measure), where)


def _has(book: Book, part: Part, measure: str) -> bool:
    return any(measure in book.segments[name].triangles for name in book.structure.segments[part.segment])


def _departures(
    lenders: Lenders, name: str, measure: Developed, plan: Plan, lent: BorrowedBenchmark
) -> Iterator[Message]:
    lender, last = lenders.used[lent.lender, measure], lenders.book.segments[name].calendar.ages[-1]
    defaults = lenders.study.model_copy(update={"segments": {}}).plan_of(name, lenders.book.structure)
    own, inherited, theirs = (each.development_of(measure) for each in (plan, defaults, lender.plan))
    figures, factors = {"part": lenders.title(name), "lender": lender.title, "measure": measure}, lent.factors or {}
    end, remainder = max(factors), float(lent.cumulative(np.array([float(last)]))[0])
    if replace(own.tail, reason="") == Tail():
        if last > end and factors[end] != 1:
            yield BorrowingCode.LENDER_TAIL_NOT_TAKEN(**figures, factor=factors[end], age=end, own_age=last)
    elif own.tail == inherited.tail and last <= end and remainder != 1 and (last < end or own.tail != theirs.tail):
        yield BorrowingCode.DEFAULT_TAIL_REPLACES_LENT(**figures, factor=remainder, age=last)
    picks = [each for each in own.picks if each in inherited.picks]
    if ages := [each.age for each in picks if factors.get(each.age, each.factor) != each.factor]:
        yield BorrowingCode.DEFAULT_PICKS_REPLACE_LENT(**figures, ages=ages)


def _check_ratio_methods(file: StudyFile, lenders: Lenders, name: str, log: FindingLog) -> None:
    """Of a part that has no method but ratios."""
    structure = lenders.book.structure
    plan, part, title = file.study.plan_of(name, structure), structure.parts[name], lenders.title(name)
    if not (plan.methods and are_ratios(named_methods(plan))):
        return
    if not (bases := [file.study.plan_of(each, structure) for each in base_names(name, plan, structure).values()]):
        message = BorrowingCode.RATIO_METHOD_WITHOUT_BASE(part=title, methods=list(plan.methods))
        log.error(message, file.where_in(part, ("methods",)))
        return
    shared = [file.study.defaults, file.study.plan(part.segment), *bases]
    for measure, rule in plan.development.items():
        if rule.tail not in (Tail(), *(each.development_of(measure).tail for each in shared)):
            where = file.where_in(part, ("development", measure, "tail"))
            log.alert(BorrowingCode.TAIL_IGNORED_BY_RATIO(part=title), where)


def _check_ratios(file: StudyFile, lenders: Lenders, name: str, log: FindingLog) -> None:
    structure, calendar = lenders.book.structure, lenders.book.segments[name].calendar
    plan, part = file.study.plan_of(name, structure), structure.parts[name]
    run = {method_row(method).settings for method in named_methods(plan)}
    for key, amount in GIVEN_RATIOS.items():
        settings = getattr(plan, key)
        given, where = getattr(settings, amount), file.where_in(part, (key, amount))
        if given is not None and not possible_bases(name, structure):
            log.error(BorrowingCode.RATIO_WITHOUT_BASE(part=lenders.title(name)), where)
        elif given is not None and key not in run:
            log.alert(BorrowingCode.RATIO_UNUSED(part=lenders.title(name), method=key), where)
        try:
            calendar.spread(given)
            where = file.where_in(part, (key, "picks"))
            if isinstance(settings, RatioDevelopment):
                settings.selections().selected_steps(calendar)
        except NotApplicable as error:
            log.error(StudyCode.REFERENCE_NOT_IN_DATA(cause=error.refusal), where, name)


def _check_group_parts(file: StudyFile, book: Book, log: FindingLog) -> None:
    components, bases = list(book.structure.components), list(book.structure.estimated_bases)
    for place in (place for place in file.source.lines if place[0] == "groups" and len(place) > 3):
        if place[-2] == "components" and place[-1] not in components:
            log.error(StudyCode.COMPONENT_NOT_ANALYSED(component=place[-1], known=components), file.where(place))
        if place[-2] == "bases" and place[-1] not in bases:
            log.error(StudyCode.BASIS_NOT_ESTIMATED(basis=place[-1], known=bases), file.where(place))


def _check_groups_used(file: StudyFile, lenders: Lenders, log: FindingLog) -> None:
    used = {(each.group, each.measure) for each in lenders.used.values()}
    for place in (place for place in file.source.lines if place[0] == "groups" and len(place) > 3):
        if place[-2] == "development" and (place[1], place[-1]) not in used:
            log.alert(BorrowingCode.GROUP_PATTERN_UNUSED(group=place[1], measure=place[-1]), file.where(place))
