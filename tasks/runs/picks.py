"""What a recorded study chose in each part, by meaning: a factor for its span, and a ratio or weights for an origin."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass, replace
from datetime import date
from itertools import compress, pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd

from reserving_core.calendar import ByOrigin, Calendar, Origins
from reserving_core.development.tails import Tail
from reserving_core.refusal import NotApplicable
from reserving_core.registry.assumptions import GIVEN_RATIOS
from reserving_core.registry.table import MethodName
from reserving_core.selection.ultimates import FORMS, Override
from reserving_core.selection.weights import Weighting, weighted_origins
from reserving_core.structure import Part
from schemas.study import Plan
from tasks.runs.history import Run
from tasks.runs.stored_book import load_stored_book

PickKind = Literal["factor", "exclusion", "tail", "a_priori", "weights", "override", "setting"]
_WORDS = ("reason", "title")
"""Keys that change no figure."""
_NAMED_APART = ("picks", "tail", "loss_ratio", "weights", "overrides", "development", "exclude", "carried")


@dataclass(frozen=True)
class PickKey:
    """`at` is a span of ages or an origin. `of` is a measure, or the study file's key for any other setting."""

    kind: PickKind
    of: str = ""
    at: str = ""

    def __str__(self) -> str:
        title = "" if self.kind in ("factor", "setting") else self.kind.replace("_", " ")
        return " ".join(filter(None, (self.of, title, self.at)))


@dataclass(frozen=True)
class RecordedPick:
    """`value` is plain data, and is equal for settings that mean the same. Without `given`, the run worked it out."""

    value: Any
    text: str
    reason: str = ""
    given: bool = True


def _number(value: float, places: int = 0) -> str:
    """With every digit that was typed, so that two values which differ never read the same."""
    return f"{value:,.{places}f}" if round(value, places) == round(value, 10) else f"{value:,.12g}"


def _percent(value: float, places: int = 1) -> str:
    return f"{_number(100 * value, places)}%"


def _plain(setting: Any) -> Any:
    if is_dataclass(setting):
        given = {each.name: getattr(setting, each.name) for each in fields(setting) if each.name not in _WORDS}
        return {key: _plain(each) for key, each in given.items() if each is not None}
    if isinstance(setting, Mapping):
        return {str(key): _plain(each) for key, each in setting.items()}
    if isinstance(setting, tuple):
        return sorted(map(_plain, setting), key=str)
    return str(setting) if isinstance(setting, date) else setting


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return (
            ", ".join(f"{key} {_text(each)}" for key, each in value.items() if each not in ("", [], {}))
            or "the defaults"
        )
    if isinstance(value, list):
        return "; ".join(map(_text, value)) or "none"
    if isinstance(value, float):
        return _number(value)
    return "not set" if value is None else str(value)


def _weights_text(weights: Mapping[str, float]) -> str:
    return ", ".join(f"{_percent(round(weight, 6), 0)} {name}" for name, weight in weights.items())


def _present(origins: Origins, calendar: Calendar) -> tuple[str, ...]:
    """Those that the calendar has. Another run's setting may name others."""
    named = calendar.select(())
    for each in (origins,) if isinstance(origins, str) else origins:
        with suppress(NotApplicable):
            named = named | calendar.select(each)
    return tuple(compress(calendar.origins, named))


def _by_origin(setting: ByOrigin | None, calendar: Calendar) -> dict[str, float]:
    if isinstance(setting, Mapping):
        return {origin: value for origins, value in setting.items() for origin in _present(str(origins), calendar)}
    return {} if setting is None else dict.fromkeys(calendar.origins, setting)


def _weightings(weightings: Sequence[Weighting], calendar: Calendar) -> dict[str, Weighting]:
    """By origin."""
    own = [w if w.origins == "all" else replace(w, origins=_present(w.origins, calendar)) for w in weightings]
    masks = zip(own, weighted_origins(own, calendar), strict=True)
    return {origin: each for each, mask in masks for origin in compress(calendar.origins, mask)}


def _override(override: Override, valuation: date) -> RecordedPick:
    """Unpaid and IBNR are amounts at a date, so the same figure a year later is another judgment."""
    form, amount = override.form, getattr(override, override.form)
    value, text = {form: amount}, f"{FORMS[form]} {_percent(amount) if form == 'loss_ratio' else _number(amount)}"
    if form in ("unpaid", "ibnr"):
        day = override.as_of or valuation
        value, text = value | {"as_of": str(day)}, f"{text} at {day}"
    return RecordedPick(value, text, override.reason)


def _settings(block: Any, path: str = "") -> Iterator[tuple[PickKey, RecordedPick]]:
    """Each key of a block, other than those that are named apart."""
    for key in (each.name for each in fields(block) if each.name not in _WORDS):
        setting, name = getattr(block, key), f"{path}{key}"
        if key in _NAMED_APART and path.partition(".")[0] in ("", "development", "a_priori"):
            continue
        if is_dataclass(setting):
            yield from _settings(setting, f"{name}.")
        elif key != GIVEN_RATIOS.get(path[:-1]) and (value := _plain(setting)) not in (None, {}, []):
            yield PickKey("setting", name), RecordedPick(value, _text(value), getattr(block, "reason", ""))


@dataclass(frozen=True, eq=False)
class PartPicks:
    """Of one part of a recorded study, or of a group's pooled triangles, for which a run stores no results."""

    part: Part
    plan: Plan
    calendar: Calendar
    measures: tuple[str, ...]
    patterns: pd.DataFrame | None = None
    origins: Mapping[str, Mapping[str, Any]] | None = None
    """By origin, the weights and the a priori that were used."""

    def given(self, on: Calendar | None = None) -> dict[PickKey, RecordedPick]:
        """What the study file sets. Settings by origin or by age are spread over the origins of `on`."""
        plan, on = self.plan, on or self.calendar
        found = {key: value for measure in self.measures for key, value in self._development(measure)}
        for origin, ratio in _by_origin(plan.a_priori.loss_ratio, on).items():
            found[PickKey("a_priori", at=origin)] = RecordedPick(ratio, _percent(ratio), plan.a_priori.reason)
        for key, amount in GIVEN_RATIOS.items():
            for origin, ratio in _by_origin(getattr(block := getattr(plan, key), amount), on).items():
                found[PickKey("setting", f"{key}.{amount}", origin)] = RecordedPick(
                    ratio, _percent(ratio), block.reason
                )
        for origin, each in _weightings(plan.weights, on).items():
            named = {str(MethodName.parse(name).on(self.measures)): w for name, w in each.methods.items() if w}
            text, used = _weights_text(named), (self.origins or {}).get(origin) if on is self.calendar else None
            if used and (lost := [name for name in named if not used["weights"].get(name)]):
                text += f" (no estimate from {', '.join(lost)})"
            found[PickKey("weights", at=origin)] = RecordedPick(named, text, each.reason)
        for override in plan.overrides:
            found[PickKey("override", at=str(override.origin))] = _override(override, self.calendar.valuation)
        return found | dict(_settings(plan))

    def _development(self, measure: str) -> Iterator[tuple[PickKey, RecordedPick]]:
        rule, steps = self.plan.development_of(measure), dict(pairwise(self.calendar.ages))

        def span(age: int, to_age: int | None) -> str:
            return f"{age}-{to_age or steps.get(age, 'on')}"

        for pick in rule.picks:
            value = RecordedPick(pick.factor, _number(pick.factor, 3), pick.reason)
            yield PickKey("factor", measure, span(pick.age, pick.to_age)), value
        for each in rule.exclude:
            at = str(each.origin) if each.age is None else f"{each.origin} {span(each.age, each.to_age)}"
            yield PickKey("exclusion", measure, at), RecordedPick(True, "Excluded", each.reason)
        if rule.tail.present:
            yield PickKey("tail", measure), self._tail(measure, rule.tail)
        yield from _settings(rule, f"development.{measure}.")

    def _tail(self, measure: str, tail: Tail) -> RecordedPick:
        """A factor with no age starts at the last. A rule with none follows the triangle as it grows."""
        value, age = _plain(tail), tail.from_age or self.calendar.ages[-1]
        if tail.method == "given":
            value["from_age"] = age
            text = f"{_number(tail.factor or 1, 3)} from {age} months"
        else:
            text = tail.describe()
            if (factor := self._to_ultimate(measure).get(age)) is not None:
                text += f": {factor:.3f} from {age} months"
        rest = {key: each for key, each in value.items() if key in ("fit_from", "fit_to", "standard_error")}
        return RecordedPick(value, f"{text} ({_text(rest)})" if rest else text, tail.reason)

    def _to_ultimate(self, measure: str) -> dict[int, float]:
        if self.patterns is None:
            return {}
        rows = self.patterns[self.patterns["measure"] == measure]
        return dict(zip(rows["age"].tolist(), rows["to_ultimate"].tolist(), strict=True))

    def worked_out(self, key: PickKey) -> RecordedPick | None:
        """What the run used where its file is silent. None if it has no such step or origin, or stores no figure."""
        used, pattern = (self.origins or {}).get(key.at), self._to_ultimate(key.of)
        if key.kind == "factor":
            start, end = (pattern.get(int(age)) if age.isdigit() else None for age in key.at.split("-"))
            if start and end:
                steps = self.calendar.steps_within(*map(int, key.at.split("-")))
                picked = (self.plan.development_of(key.of).selected_steps(self.calendar) & steps).any()
                how = "from the picks or the tail" if picked else "not picked"
                return RecordedPick(start / end, f"{start / end:.3f} ({how})", given=False)
        elif key.kind == "tail" and pattern:
            age, factor = max(pattern.items())
            text = "No tail" if factor == 1 else f"{factor:.3f} from {age} months (not picked)"
            return RecordedPick({"factor": factor, "from_age": age}, text, given=False)
        elif key.kind == "exclusion":
            return RecordedPick(False, "Not excluded", given=False)
        elif key.kind == "a_priori" and used and np.isfinite(used["a_priori"]):
            return RecordedPick(used["a_priori"], f"{used['a_priori']:.1%} (estimated)", given=False)
        elif key.kind == "weights" and used:
            weights = {name: weight for name, weight in used["weights"].items() if weight}
            return RecordedPick(weights, f"{_weights_text(weights) or 'none'} (default)", given=False)
        return None

    def everything(self) -> dict[PickKey, RecordedPick]:
        """Each factor, exclusion, tail, a priori, weighting and override of the run, given or worked out."""
        keys = []
        for measure in self.measures:
            keys += [*(PickKey("factor", measure, step) for step in self.calendar.steps), PickKey("tail", measure)]
        kinds: tuple[PickKind, ...] = ("a_priori", "weights")
        keys += [PickKey(kind, at=origin) for kind in kinds for origin in self.calendar.origins]
        given = {key: value for key, value in self.given().items() if key.kind != "setting"}
        return {key: value for key in keys if (value := self.worked_out(key))} | given


def stored_picks(run: Run) -> dict[str, PartPicks]:
    """Of a study: by the name of each part, and then of each group's pool."""
    study, structure, book = run.study(), run.structure(), load_stored_book(run.folder)
    patterns, selection = (dict(list(run.table(name).groupby("segment"))) for name in ("patterns", "selection"))
    records = {each.get("part", each["segment"]): each["origins"] for each in run.results()["segments"]}
    found = {}
    for name, part in structure.parts.items():
        experience = book.segments[name]
        rows = zip(experience.calendar.origins, records[name], selection[name]["a_priori"], strict=True)
        found[name] = PartPicks(
            part,
            study.plan_of(name, structure),
            experience.calendar,
            tuple(experience.triangles),
            patterns.get(name),
            {origin: {"weights": record["weights"], "a_priori": ratio} for origin, record, ratio in rows},
        )
    for group, settings in study.groups.items():
        for member in [each for each in found.values() if each.origins and each.part.segment in study.members(group)]:
            part = replace(member.part, segment=group)
            pool = PartPicks(part, Plan(development=settings.development_for(part)), member.calendar, member.measures)
            found.setdefault(group if structure.is_simple else part.full_name, pool)
    return found
