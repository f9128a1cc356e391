"""What a recorded study chose in each part, by meaning: a factor for its span, and a ratio or weights for an origin."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass, replace
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd

from reserving_core.calendar import ByOrigin, Calendar
from reserving_core.development.tails import Tail
from reserving_core.refusal import NotApplicable
from reserving_core.registry.assumptions import GIVEN_RATIOS
from reserving_core.registry.table import MethodName
from reserving_core.selection.ultimates import FORMS, Override
from reserving_core.selection.weights import Weighting
from reserving_core.structure import Part
from schemas.study import Plan
from tasks.runs.history import Run
from tasks.runs.stored_book import load_stored_book

PickKind = Literal["factor", "tail", "a_priori", "weights", "override", "setting"]
_WORDS = ("reason", "confirmed", "title")
"""Keys that change no figure."""
_NAMED_APART = ("picks", "tail", "loss_ratio", "weights", "overrides", "development")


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
class PickValue:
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
        return ", ".join(f"{key} {_text(each)}" for key, each in value.items()) or "the defaults"
    if isinstance(value, list):
        return "; ".join(map(_text, value)) or "none"
    if isinstance(value, float):
        return _number(value)
    return "not set" if value is None else str(value)


def _weights_text(weights: Mapping[str, float]) -> str:
    return ", ".join(f"{_percent(round(weight, 6), 0)} {name}" for name, weight in weights.items())


def _by_origin(setting: ByOrigin | None, calendar: Calendar) -> Iterator[tuple[str, float]]:
    for origins, value in setting.items() if isinstance(setting, Mapping) else [("all", setting)]:
        for place, origin in enumerate(calendar.origins):
            if value is not None and _names(str(origins), calendar)[place]:
                yield origin, value


def _names(origins: str | tuple[str, ...], calendar: Calendar) -> list[bool]:
    """Another run's setting may name origins that this calendar lacks."""
    named = np.zeros(calendar.origin_count, bool)
    for each in (origins,) if isinstance(origins, str) else origins:
        with suppress(NotApplicable):
            named |= calendar.select(each)
    return list(named)


def _weighted(weighting: Weighting, calendar: Calendar) -> list[bool]:
    return _names(weighting.origins, calendar)


def _override(override: Override, valuation: date) -> PickValue:
    """Unpaid and IBNR are amounts at a date, so the same figure a year later is another judgment."""
    form, amount = override.form, getattr(override, override.form)
    value, text = {form: amount}, f"{FORMS[form]} {_percent(amount) if form == 'loss_ratio' else _number(amount)}"
    if form in ("unpaid", "ibnr"):
        value, text = value | {"as_of": str(valuation)}, f"{text} at {valuation}"
    return PickValue(value, text, override.reason)


def _settings(block: Any, path: str = "") -> Iterator[tuple[PickKey, PickValue]]:
    """Each key of a block, other than those that are named apart."""
    for key in (each.name for each in fields(block) if each.name not in _WORDS):
        setting, name = getattr(block, key), f"{path}{key}"
        if key in _NAMED_APART and path.partition(".")[0] in ("", "development", "a_priori"):
            continue
        if is_dataclass(setting):
            yield from _settings(setting, f"{name}.")
        elif key not in (GIVEN_RATIOS.get(path[:-1]), "carried", "components", "bases"):
            if (value := _plain(setting)) not in (None, {}, []):
                yield PickKey("setting", name), PickValue(value, _text(value), getattr(block, "reason", ""))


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

    def given(self, on: Calendar | None = None) -> dict[PickKey, PickValue]:
        """What the study file sets. Settings by origin or by age are spread over the origins of `on`."""
        plan, on = self.plan, on or self.calendar
        found = {key: value for measure in self.measures for key, value in self._development(measure)}
        for origin, ratio in _by_origin(plan.a_priori.loss_ratio, on):
            found[PickKey("a_priori", at=origin)] = PickValue(ratio, _percent(ratio), plan.a_priori.reason)
        for key, amount in GIVEN_RATIOS.items():
            for origin, ratio in _by_origin(getattr(block := getattr(plan, key), amount), on):
                found[PickKey("setting", f"{key}.{amount}", origin)] = PickValue(ratio, _percent(ratio), block.reason)
        for each in plan.weights:
            named = {str(MethodName.parse(name).on(self.measures)): w for name, w in each.methods.items() if w}
            for origin in np.array(on.origins)[_weighted(each, on)].tolist():
                found[PickKey("weights", at=origin)] = PickValue(named, _weights_text(named), each.reason)
        for override in plan.overrides:
            found[PickKey("override", at=str(override.origin))] = _override(override, self.calendar.valuation)
        return found | dict(_settings(plan))

    def _development(self, measure: str) -> Iterator[tuple[PickKey, PickValue]]:
        rule, ages = self.plan.development_of(measure), self.calendar.ages
        steps = dict(zip(ages, ages[1:], strict=False))
        for pick in sorted(rule.picks, key=lambda each: each.age):
            span = f"{pick.age}-{steps.get(pick.age, 'on')}"
            yield PickKey("factor", measure, span), PickValue(pick.factor, _number(pick.factor, 3), pick.reason)
        if rule.tail.present:
            yield PickKey("tail", measure), self._tail(measure, rule.tail)
        yield from _settings(rule, f"development.{measure}.")

    def _tail(self, measure: str, tail: Tail) -> PickValue:
        """A factor with no age starts at the last. A rule with none follows the triangle as it grows."""
        value, age = _plain(tail), self.calendar.ages[-1]
        if tail.method == "given":
            value["from_age"] = age
            text = f"{_number(tail.factor or 1, 3)} from {age} months"
        else:
            text = tail.describe()
            if (factor := self._to_ultimate(measure).get(age)) is not None:
                text += f": {factor:.3f} from {age} months"
        rest = {key: each for key, each in value.items() if key in ("fit_from", "fit_to", "standard_error")}
        return PickValue(value, f"{text} ({_text(rest)})" if rest else text, tail.reason)

    def _to_ultimate(self, measure: str) -> dict[int, float]:
        if self.patterns is None:
            return {}
        rows = self.patterns[self.patterns["measure"] == measure]
        return dict(zip(rows["age"].tolist(), rows["to_ultimate"].tolist(), strict=True))

    def worked_out(self, key: PickKey) -> PickValue | None:
        """What the run used where its file is silent. None if it has no such step or origin, or stores no figure."""
        used, pattern = (self.origins or {}).get(key.at), self._to_ultimate(key.of)
        if key.kind == "factor":
            start, end = (pattern.get(int(age)) if age.isdigit() else None for age in key.at.split("-"))
            if start and end:
                return PickValue(start / end, f"{start / end:.3f} (not picked)", given=False)
        elif key.kind == "tail" and pattern:
            age, factor = max(pattern.items())
            text = "No tail" if factor == 1 else f"{factor:.3f} from {age} months (not picked)"
            return PickValue({"factor": factor, "from_age": age}, text, given=False)
        elif key.kind == "a_priori" and used and np.isfinite(used["a_priori"]):
            return PickValue(used["a_priori"], f"{used['a_priori']:.1%} (estimated)", given=False)
        elif key.kind == "weights" and used:
            weights = {name: weight for name, weight in used["weights"].items() if weight}
            return PickValue(weights, f"{_weights_text(weights) or 'none'} (default)", given=False)
        return None

    def everything(self) -> dict[PickKey, PickValue]:
        """Each factor, tail, a priori, weighting and override that the run has, whether given or worked out."""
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
