"""Check what the parts of a book borrow from one another, and place each fault at its line."""

from reserving_core.messages import Message
from reserving_core.refusal import NotApplicable
from reserving_core.registry.assumptions import GIVEN_RATIOS
from reserving_core.registry.table import method_row
from schemas.findings import FindingLog
from tasks.config.study_file import StudyFile
from tasks.ingest.book import Book
from tasks.study.borrowing_codes import BorrowingCode
from tasks.study.codes import StudyCode
from tasks.study.lenders import BadLink, Lenders
from tasks.study.planned_methods import named_methods
from tasks.study.waves import possible_bases


def check_borrowing(file: StudyFile, book: Book, log: FindingLog) -> None:
    lenders = Lenders(file.study, book)
    for name in book.segments:
        _check_ratios(file, lenders, name, log)
    _check_group_parts(file, book, log)
    # A lender's own faults, such as a pick at no age, have been reported at their lines.
    if any(each.severity == "error" for each in log.findings):
        return
    faults: dict[object, tuple[Message, str]] = {}
    for name in book.segments:
        try:
            lenders.assumptions(name)
        except BadLink as fault:
            where = file.where_in(fault.part, ("benchmark", fault.measure))
            # Each segment in a circle would report it again.
            circle = frozenset(fault.message.figures.get("segments", ()))
            faults.setdefault((circle, fault.measure) if circle else (where, fault.message), (fault.message, where))
    for message, where in faults.values():
        log.error(message, where)
    for (part, measure), message in lenders.unmatched.items():
        log.warn(message, file.where_in(part, ("benchmark", measure)))
    if not faults:
        _check_groups_used(file, lenders, log)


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
            for age in getattr(settings, "picks", None) or ():
                calendar.step_index(age)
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
