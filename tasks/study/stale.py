"""Stop where a judgment with no age or date, unchanged since the last locked study, would now mean something else."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from reserving_core.calendar import Calendar
from reserving_core.development.factors import Development, Exclusion, Pick
from reserving_core.messages import Message
from reserving_core.refusal import NotApplicable
from reserving_core.registry.assumptions import Developed
from reserving_core.registry.table import method_row
from reserving_core.selection.weights import named_origins
from schemas.explain import KeyPath
from schemas.findings import FindingLog
from schemas.study import Plan, Study
from tasks.config.study_file import StudyFile
from tasks.ingest.book import Book
from tasks.runs.history import History
from tasks.runs.stored_book import load_calendars, load_structure
from tasks.study.planned_methods import named_methods
from tasks.study.stale_codes import StaleCode

StaleSettings = Iterator[tuple[KeyPath, Message, str]]
"""Each with its keys, what has changed, and the keys that would keep its meaning."""


@dataclass(frozen=True)
class Calendars:
    """One part's, in the locked study and now."""

    then: Calendar
    now: Calendar

    @property
    def is_later(self) -> bool:
        return self.then.valuation != self.now.valuation

    def moves_step(self, age: int) -> bool:
        return self.then.development_months != self.now.development_months or age not in self.now.ages

    @property
    def moves_tail(self) -> bool:
        return self.then.ages[-1] != self.now.ages[-1]


def check_meanings(file: StudyFile, book: Book, log: FindingLog) -> None:
    valuation = book.calendar.valuation
    if not (run := History(file.folder).last("study", valuation + timedelta(days=1), locked=True)):
        return
    old, structure, locked = run.study(), load_structure(run.folder), run.manifest.valuation
    roll = StaleCode.ROLL_THE_FILE(path=file.source.path.name, valuation=str(valuation)) if locked < valuation else None

    def stop(where: str, cause: Message, keys: str) -> None:
        log.error(StaleCode.MEANING_CHANGED(locked=str(locked), cause=cause, keys=keys, roll=roll), where)

    then = load_calendars(run.folder)
    calendars = {name: Calendars(then[name], each.calendar) for name, each in book.segments.items() if name in then}
    for name, both in calendars.items():
        before, plan, part = (
            old.plan_of(name, structure),
            file.study.plan_of(name, book.structure),
            book.structure.parts[name],
        )
        rules = {key: each for key, each in plan.development.items() if key in book.segments[name].triangles}
        found = (
            *_patterns(before.development, rules, both),
            *_ratios(before, plan, both),
            *_amounts(before, plan, both),
        )
        for path, cause, keys in found:
            stop(file.where_in(part, path), cause, keys)
        if origins := _left_to_defaults(before, plan, both):
            log.alert(
                StaleCode.NEW_ORIGIN_UNWEIGHTED(origins=origins, roll=roll), file.where_in(part, ("weights",)), name
            )
    for path, cause, keys in (*_pools(old, file.study, book, calendars), *_carried(old, file.study, locked, valuation)):
        stop(file.where(path), cause, keys)


def _steps(
    path: KeyPath, own: Sequence[Pick | Exclusion], former: Sequence[Pick | Exclusion], both: Calendars
) -> StaleSettings:
    kept, months = [replace(each, reason="") for each in former], both.then.development_months
    for place, each in enumerate(own):
        if each.age and not each.to_age and replace(each, reason="") in kept and both.moves_step(each.age):
            cause = StaleCode.STEP_MOVED(age=each.age, to_age=each.age + months, steps=both.now.steps[:2])
            yield (*path, place), cause, f"to_age: {each.age + months}"


def _patterns(
    before: Mapping[Developed, Development], rules: Mapping[Developed, Development], both: Calendars
) -> StaleSettings:
    for measure, rule in rules.items():
        old = before.get(measure, Development())
        yield from _steps(("development", measure, "picks"), rule.picks, old.picks, both)
        yield from _steps(("development", measure, "exclude"), rule.exclude, old.exclude, both)
        tail, last = rule.tail, both.then.ages[-1]
        unchanged = (tail.factor, tail.from_age) == (old.tail.factor, old.tail.from_age)
        if unchanged and tail.factor not in (None, 1) and tail.from_age is None and both.moves_tail:
            yield (
                ("development", measure, "tail"),
                StaleCode.TAIL_MOVED(then=last, now=both.now.ages[-1]),
                f"{{factor: {tail.factor:g}, from_age: {last}}}",
            )


def _ratios(before: Plan, plan: Plan, both: Calendars) -> StaleSettings:
    run, months = {method_row(name).settings for name in named_methods(plan)}, both.then.development_months
    for old, own in ((before.ratio_factors, plan.ratio_factors), (before.ratio_differences, plan.ratio_differences)):
        if own.key not in run:
            continue
        if own.picks and own.picks == old.picks and not own.step_months and both.moves_step(age := min(own.picks)):
            cause = StaleCode.STEP_MOVED(age=age, to_age=age + months, steps=both.now.steps[:2])
            yield (own.key, "picks"), cause, f"step_months: {months}"
        bare = own.tail not in (None, float(own.by_factors)) and not own.tail_from_age
        if bare and (own.tail, old.tail_from_age) == (old.tail, None) and both.moves_tail:
            last = both.then.ages[-1]
            yield (own.key, "tail"), StaleCode.TAIL_MOVED(then=last, now=both.now.ages[-1]), f"tail_from_age: {last}"


def _amounts(before: Plan, plan: Plan, both: Calendars) -> StaleSettings:
    """An ultimate or a loss ratio means the same at any date, unless the ultimate is of a period that had not ended."""
    if not both.is_later:
        return
    cause, dated = StaleCode.AMOUNT_REUSED(), f"as_of: {both.now.valuation}"
    kept = [replace(each, reason="") for each in before.overrides]
    unfinished = np.array(both.then.origins)[both.then.earned_share < 1].tolist()
    for place, each in enumerate(plan.overrides):
        moves = each.form in ("unpaid", "ibnr") or (each.form == "ultimate" and each.origin in unfinished)
        if moves and each.as_of is None and replace(each, reason="") in kept:
            yield ("overrides", place), cause, dated
    own = plan.relative
    if own.unpaid and (own.unpaid, own.as_of, None) == (before.relative.unpaid, None, before.relative.as_of):
        yield ("relative", "unpaid"), cause, dated


def _carried(old: Study, study: Study, locked: date, valuation: date) -> StaleSettings:
    for segment, whole in study.segments.items() if locked != valuation else ():
        before = old.plan(segment).carriers()
        for keys, own in whole.carriers().items():
            if isinstance(own.carried, float) and keys in before and own.carried == before[keys].carried:
                yield (
                    ("segments", segment, *keys, "carried"),
                    StaleCode.AMOUNT_REUSED(),
                    f"{{amount: {own.carried:.15g}, as_of: {valuation}}}",
                )


def _pools(old: Study, study: Study, book: Book, calendars: Mapping[str, Calendars]) -> StaleSettings:
    """A pool ends at the last age of its longest member."""
    for group in study.groups.keys() & old.groups.keys():
        members = [name for name in calendars if book.structure.parts[name].segment in study.members(group)]
        for name in sorted(members, key=lambda each: -calendars[each].then.ages[-1]):
            part, both = book.structure.parts[name], calendars[name]
            if both.then.ages[-1] == max(calendars[each].then.ages[-1] for each in members):
                rules = (each.groups[group].development_for(part) for each in (old, study))
                for path, cause, keys in _patterns(next(rules), next(rules), both):
                    yield ("groups", group, *path), cause, keys


def _left_to_defaults(before: Plan, plan: Plan, both: Calendars) -> list[str]:
    """The new origins that unchanged weights do not name, where they did name the newest."""
    if not plan.weights or plan.weights != before.weights:
        return []
    try:
        named, now = named_origins(before.weights, both.then)[-1], named_origins(plan.weights, both.now)
    except NotApplicable:
        return []  # It is reported at its own line.
    new = (both.now.starts > both.then.starts[-1]) & ~now & named
    return [both.now.origins[place] for place in np.flatnonzero(new).tolist()]
