"""Exclusions, picks, tails and averaging rules, written under one part or one group's pool."""

from collections.abc import Callable
from typing import Any

import numpy as np

from reserving_core.arrays import Mask
from reserving_core.calendar import month_end
from reserving_core.development.factors import AVERAGING_KEYS, Development, classify_ratios
from reserving_core.development.factors import LinkRatioStatus as Status
from reserving_core.development.tails import Tail
from reserving_core.structure import Part
from reserving_core.triangle import Triangle, in_words
from tasks.config.confirmation import CONFIRMED
from tasks.config.places import value_at
from tasks.config.study_file import StudyFile, settings_of
from tasks.editing.changes.codes import EntryCode
from tasks.editing.changes.model import CellEntry, ChangeAccount, EntryRefused
from tasks.editing.changes.typed import as_percent, typed_factor, typed_setting, typed_share
from tasks.editing.settings import PatternWriter, Values, as_setting, own_block
from tasks.editing.yaml_nodes import inline
from tasks.ingest.book import Book
from tasks.study.prior_factors import excluded_cells, pick_span

BY_RULE = "by rule"
TAIL_KEYS = ("method", "fit_from", "fit_to", "years", "decay")
_USUAL = {key: getattr(Development(), key) for key in ("average", "decay", "drop_high", "drop_low")}
_KEPT_BY_METHOD = {"given": (), "carried": (), "bondy": ("decay",)}
"""A curve keeps the others."""


def named_exclusions(rule: Development, triangle: Triangle) -> Mask:
    named = [excluded_cells(each, triangle.calendar) for each in rule.exclude]
    return np.asarray(np.any([np.zeros_like(triangle.calendar.known[:, 1:]), *named], axis=0))


def excludable(rule: Development, triangle: Triangle, cells: Mask) -> Mask:
    """Those of `cells` that can go and leave a factor at every age that had one."""
    status = classify_ratios(triangle, rule)
    candidates = ~np.isin(status, (Status.ABSENT, Status.OLDER, Status.EXCLUDED, Status.VALUATION))
    emptied = candidates.any(axis=0) & ~(candidates & ~cells).any(axis=0) & ~rule.selected_steps(triangle.calendar)
    return np.asarray(cells & (status != Status.ABSENT) & ~(candidates & emptied))


def tail_words(tail: Tail) -> str:
    if tail.factor is not None:
        return f"{tail.factor:.10g}"
    if not tail.present:
        return "not set"
    window = [f"{word} {age}" for word, age in (("from", tail.fit_from), ("to", tail.fit_to)) if age]
    return tail.describe() + (f", fitted {' '.join(window)} months" if window else "")


def credibility_words(given: Any) -> str:
    return as_percent(given) if isinstance(given, int | float) else "by age" if given else ""


class PatternEditor(PatternWriter):
    """Each public method takes the entries of its own kind, and adds what it did to the `account`."""

    def __init__(
        self, file: StudyFile, book: Book, part: Part, reason: str, *, triangle: Triangle, account: ChangeAccount
    ) -> None:
        super().__init__(file, book, part, reason)
        self.triangle, self.measure, self.account = triangle, triangle.measure, account
        self.title = in_words(self.measure).capitalize()
        self.rule = pattern_rule(file, book, part, self.measure)

    def _set(self, key: str, value: Any) -> None:
        """None takes the key out, and writes a null only if the part would otherwise inherit it."""
        own, _ = self._development(self.measure)
        if value is not None:
            own[key] = value
            return
        own.pop(key, None)
        if value_at(settings_of(self.values, self.part), ("development", self.measure, key)) not in (None, []):
            own[key] = None
        plan = value_at(self.values, own_block(self.values, self.file, self.book.structure, self.part))
        for parent, name in ((plan["development"], self.measure), (plan, "development")):
            if parent[name] == {}:
                del parent[name]

    def _named(self, entry: CellEntry) -> tuple[Mask, str]:
        """A ratio, an origin's ratios, or the diagonal that ends in the month number `key`."""
        calendar = self.triangle.calendar
        cells = np.zeros_like(calendar.known[:, 1:])
        if entry.key.isdecimal() and (cells := calendar.valued[:, 1:] == int(entry.key)).any():
            return cells & calendar.known[:, 1:], f"link ratios of the diagonal at {month_end(int(entry.key))}"
        row = calendar.origin_index(entry.origin)
        if entry.age is None:
            cells[row] = True
            return cells & calendar.known[:, 1:], f"link ratios of {entry.origin}"
        cells[row, step := calendar.step_index(entry.age)] = True
        return cells & calendar.known[:, 1:], f"link ratio {entry.origin} {calendar.steps[step]}"

    def _one_by_one(self, cells: Mask, like: Values) -> list[Values]:
        calendar = self.triangle.calendar
        return [
            {"origin": as_setting([calendar.origins[row]]), "age": calendar.ages[at], "to_age": calendar.ages[at + 1]}
            | {key: like[key] for key in ("reason", CONFIRMED) if like.get(key) not in (None, "")}
            for row, at in np.argwhere(cells).tolist()
        ]

    def exclude(self, entries: list[CellEntry]) -> None:
        """All of them go out, or all come back, as the first says."""
        calendar, named = self.triangle.calendar, named_exclusions(self.rule, self.triangle)
        masks, subjects = zip(*map(self._named, entries), strict=True)
        cells, first = np.any(masks, axis=0), entries[0]
        subject = f"{self.title} {subjects[0] if len(entries) == 1 else f'link ratios, {cells.sum()} of them'}"
        listed = list(self._development(self.measure)[1].get("exclude") or [])
        if not first.text:
            if (cells & named).any():
                self._set("exclude", self._without(listed, cells) or None)
                self.account.add(subject, "excluded", "included", takes_reason=False)
            return
        allowed = excludable(self.rule, self.triangle, cells)
        spared = cells & ~allowed & (classify_ratios(self.triangle, self.rule) != Status.ABSENT)
        steps = [step for step, lacks in zip(calendar.steps, spared.any(axis=0), strict=True) if lacks]
        if not (new := allowed & ~named).any():
            if steps:
                raise EntryRefused(EntryCode.LAST_RATIO_KEPT(steps=steps), first)
            return
        added = self._one_by_one(new, {"reason": self.reason})
        if len(entries) == 1 and first.origin and first.age is None and not (steps or (cells & named).any()):
            added = [self._with_reason({"origin": as_setting([first.origin])})]
        self._set("exclude", [*listed, *added])
        self.account.add(subject, "included", "excluded")
        self.account.remarks += [EntryCode.LAST_RATIOS_SPARED(steps=steps)] if steps else []

    def _without(self, listed: list[Values], cells: Mask) -> list[Values]:
        """An entry that names these ratios among others gives way to one for each of the others, with its reason."""
        kept = []
        for written, exclusion in zip(listed, self.rule.exclude, strict=True):
            own = excluded_cells(exclusion, self.triangle.calendar)
            kept += self._one_by_one(own & ~cells, written) if (own & cells).any() else [written]
        return kept

    def pick(self, entry: CellEntry, selected: Callable[[], list[float]]) -> None:
        calendar = self.triangle.calendar
        step, self.selected = calendar.step_index(entry.age or 0), lambda _: selected()
        span, subject = calendar.ages[step : step + 2], f"{self.title} factor {calendar.steps[step]}"
        old = next((each for each in self.rule.picks if pick_span(each, calendar) == span), None)
        is_shared = old is None and self.rule.selected_steps(calendar)[step]
        before = f"{old.factor:.10g}" if old else "part of a factor for several intervals" if is_shared else BY_RULE
        if entry.text.strip():
            if (value := typed_factor(entry)) != (old and old.factor):
                self.factor(self.measure, str(entry.age), value)
                self.account.add(subject, before, f"{value:.10g}")
        elif old or is_shared:
            own, rule = self._development(self.measure)
            own |= (divided := self._in_steps(self.measure, rule, span[0]))
            picks = (rule | divided).get("picks") or []
            self._set("picks", [each for each in picks if int(each["age"]) != span[0]] or None)
            self.account.add(subject, before, BY_RULE, takes_reason=False)

    def given_tail(self, entry: CellEntry, selected: Callable[[], list[float]]) -> None:
        old, last, self.selected = self.rule.tail, self.triangle.calendar.ages[-1], lambda _: selected()
        if not entry.text.strip():
            self.tail_rule([CellEntry(kind="tail_rule", key="method", text="given")], cleared=True)
        elif ((value := typed_factor(entry, 0.5, 50)), last) != (old.factor, old.from_age or last):
            self.tail(self.measure, value)
            self.account.add(f"{self.title} tail", tail_words(old), f"{value:.10g}")

    def tail_rule(self, entries: list[CellEntry], *, cleared: bool = False) -> None:
        """Another method keeps only those settings of the old one that it can use."""
        given = {each.key: typed_setting(each) for each in entries if each.key in TAIL_KEYS}
        old = self.rule.tail
        if all(value == getattr(old, key) for key, value in given.items()) and not (cleared and old.factor):
            return
        method = given.get("method") or old.method
        usable = (*_KEPT_BY_METHOD.get(str(method), ("fit_from", "fit_to", "years")), "standard_error")
        kept = {"method": method} | {key: getattr(old, key) for key in usable} | given
        new = {key: value for key, value in kept.items() if value is not None}
        nothing = new == {"method": "given"}
        self._set("tail", None if nothing else self._with_reason(new))
        after = ", ".join(f"{in_words(key)} {value}" for key, value in new.items()).removeprefix("method ")
        self.account.add(
            f"{self.title} tail", tail_words(old), "not set" if nothing else in_words(after), takes_reason=not nothing
        )

    def credibility(self, entries: list[CellEntry]) -> None:
        """One share for every age. A part replaces the benchmarks that it inherits whole, so all are written."""
        entry, benchmarks = entries[-1], self.merged.get("benchmark") or {}
        if not (old := benchmarks.get(self.measure)):
            raise EntryRefused(EntryCode.ENTRY_WITHOUT_PLACE(what=f"benchmark for {self.measure} here"), entry)
        share = typed_share(entry, 1) if entry.text.strip() else None
        if share == old.get("credibility"):
            return
        kept = {key: each for key, each in old.items() if key not in ("credibility", "half_credible_at")}
        given = {} if share is None else {"credibility": share}
        self._plan()["benchmark"] = benchmarks | {self.measure: self._with_reason(kept, **given)}
        words = (credibility_words(each) or BY_RULE for each in (old.get("credibility"), share))
        self.account.add(f"{self.title} own credibility", *words)
        if share == 1:
            self.account.remarks.append(EntryCode.BLEND_ENDED())

    def _averaging_in_force(self) -> Values:
        rule = value_at(settings_of(self.values, self.part), ("development", self.measure)) or {}
        return {key: _unless_usual(key, rule.get(key)) for key in AVERAGING_KEYS}

    def averaging(self, entries: list[CellEntry]) -> None:
        given = {
            each.key: _unless_usual(each.key, typed_setting(each)) for each in entries if each.key in AVERAGING_KEYS
        }
        if given.get("average") in ("simple", "regression"):  # These have their own weights.
            given.setdefault("weight_power", None)
        before = self._averaging_in_force()
        if all(value == before[key] for key, value in given.items()):
            return
        own, _ = self._development(self.measure)
        own.pop("reason", None)
        own.pop(CONFIRMED, None)
        # Setting one key can change what the part inherits of another, so each is looked at twice.
        for key, value in (*given.items(), *given.items()):
            if self._averaging_in_force()[key] != value:
                self._set(key, value)
        if self.reason:
            self._set("reason", self.reason)
        after = self._averaging_in_force()

        def words(values: Values) -> str:
            changed = (key for key in AVERAGING_KEYS if before[key] != after[key])
            shown = {key: _USUAL.get(key, "none") if values[key] is None else values[key] for key in changed}
            return ", ".join(f"{in_words(key)} {inline(value)}" for key, value in shown.items()).removeprefix(
                "average "
            )

        self.account.add(f"{self.title} average", words(before), words(after))


def _unless_usual(key: str, value: Any) -> Any:
    return None if value == _USUAL.get(key) else value


def pattern_rule(file: StudyFile, book: Book, part: Part, measure: str) -> Development:
    """The rule that the file gives a part, or a group's pool."""
    if part.segment in file.study.groups:
        rules = file.study.groups[part.segment].development_for(part)
    else:
        name = next(name for name, each in book.structure.segments[part.segment].items() if each == part)
        rules = file.study.plan_of(name, book.structure).development
    return next((rule for key, rule in rules.items() if key == measure), Development())
