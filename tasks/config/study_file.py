"""Load a study file: expand its short forms, merge the defaults into each segment, and validate it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from reserving_core.registry.assumptions import GIVEN_RATIOS
from reserving_core.structure import Part
from schemas.close import CLOSE_AMOUNTS
from schemas.codes import SettingCode
from schemas.explain import KeyPath, explain, stray_keys
from schemas.findings import Finding, InputError
from schemas.study import Study
from tasks.config.confirmation import CONFIRMED, unconfirmed, without_marks
from tasks.config.yaml_file import YamlFile, load_yaml

Settings = TypeVar("Settings", bound=BaseModel)
_WHOLE = (
    "tail",
    "loss_ratio",
    "on_level",
    "basis",
    "ratios",
    "unpaid",
    "expected_loss_ratio",
    "benchmark",
    "changes",
    "future",
    "weights",
    "ratio",
    "ultimate_ratio",
    "picks",
    "drop_above",
    "drop_below",
)
"""A segment replaces these keys of the defaults whole. Lists are replaced too. Other blocks merge key by key."""
_PARTS = ("components", "bases")
_AMOUNTS = {"a_priori": "loss_ratio", "relative": "unpaid", **GIVEN_RATIOS}
_OWN_REASONS = ("exclude", "picks", "tail", CONFIRMED)
MOST_PROBLEMS = 500
"""Aliases and defaults repeat a fault in every segment, and finding the nearest valid key for each is slow."""


@dataclass(frozen=True)
class StudyFile:
    study: Study
    source: YamlFile

    @property
    def folder(self) -> Path:
        return self.source.path.parent

    def at(self, valuation: date | None) -> "StudyFile":
        """With another valuation in place of the file's own."""
        return replace(self, study=self.study.model_copy(update={"valuation": valuation})) if valuation else self

    def where(self, path: KeyPath) -> str:
        return locate(self.source, path)

    def where_in(self, part: Part, path: KeyPath) -> str:
        """A part's key, at the most particular place that sets it."""
        component, basis = ("components", part.component), ("bases", part.basis or "net")
        for inner in ((*component, *basis), component, basis):
            for outer in (("segments", part.segment), ("defaults",)):
                if self.source.depth((*outer, *inner, *path)) > len((*outer, *inner)) + min(len(path) - 1, 2):
                    return self.where((*outer, *inner, *path))
        return self.where(("segments", part.segment, *path))


def locate(source: YamlFile, path: KeyPath) -> str:
    """The line of a key. A segment's key may have come from the defaults."""
    lead = path[:1] if path[:1] == ("close",) else ()
    rest = path[len(lead) :]
    inherited = (*lead, "defaults", *rest[2:])
    in_segment = rest[:1] == ("segments",) and len(rest) > 2
    if in_segment and source.depth(inherited) > max(source.depth(path) - 1, len(lead) + 1):
        return source.where(inherited)
    return source.where(path)


def parse_study(source: YamlFile) -> StudyFile:
    values = dict(source.values)
    defaults = expand(values.get("defaults"))
    values["defaults"] = _with_parts(defaults)
    if isinstance(segments := values.get("segments"), dict):
        values["segments"] = {name: _with_parts(merge(defaults, expand(plan))) for name, plan in segments.items()}
    if isinstance(groups := values.get("groups"), dict):
        values["groups"] = {name: _expand_group(each) for name, each in groups.items()}
    if isinstance(close := values.get("close"), dict):
        values["close"] = _expand_close(close)
    study = validate_settings(Study, values, partial(locate, source))
    return StudyFile(study.with_unconfirmed(tuple(unconfirmed(source.values))), source)


def _expand_close(close: dict[str, Any]) -> dict[str, Any]:
    defaults = close.get("defaults") or {}
    full = close | {"defaults": _with_parts(defaults)}
    if isinstance(plans := close.get("segments"), dict):
        full["segments"] = {name: _with_parts(merge(defaults, plan or {})) for name, plan in plans.items()}
    return full


def validate_settings(model: type[Settings], values: dict[str, Any], where: Callable[[KeyPath], str]) -> Settings:
    """Raises `InputError` with every problem, up to `MOST_PROBLEMS`, each placed by `where`."""
    values = without_marks(model, values)
    problems, given = list(islice(stray_keys(model, values), MOST_PROBLEMS)), for_validation(values)
    if len(problems) < MOST_PROBLEMS:
        try:
            settings = model.model_validate(given)
        except ValidationError as error:
            problems += islice(explain(error, model, given), MOST_PROBLEMS - len(problems))
    if len(problems) == MOST_PROBLEMS:
        problems.append(((), SettingCode.MORE_PROBLEMS_UNLISTED()))
    if problems:
        raise InputError(Finding("error", message, where(path)) for path, message in problems)
    return settings


def expand(plan: Any) -> Any:
    """`a_priori: 0.65`, `tail: 1.05`, `tail: exponential` and `picks: {12: 1.8}`, written out in full."""
    if not isinstance(plan, dict):
        return {} if plan is None else plan
    full = dict(plan)
    if isinstance(plan.get("a_priori"), int | float | str):
        full["a_priori"] = {"loss_ratio": plan["a_priori"]}
    if isinstance(plan.get("selected_ratio"), int | float | str):
        full["selected_ratio"] = {"ratio": plan["selected_ratio"]}
    for key in ("ratio_factors", "ratio_differences"):
        if isinstance(block := plan.get(key), dict) and isinstance(picks := block.get("picks"), dict):
            full[key] = _expand_ratio_picks(block, picks)
        if isinstance(block := full.get(key), dict) and "tail" in block:
            full[key] = {"tail_from_age": None} | block  # The age of an inherited tail is not this one's.
    if isinstance(plan.get("allocation"), str):
        full["allocation"] = {"weights": {plan["allocation"]: 1}}
    for key in (key for key in _PARTS if isinstance(plan.get(key), dict)):
        full[key] = {name: expand(each) for name, each in plan[key].items()}
    if isinstance(plan.get("development"), dict):
        full["development"] = {measure: _expand_development(rule) for measure, rule in plan["development"].items()}
    return full


def _expand_ratio_picks(block: dict[str, Any], picks: dict[str, Any]) -> dict[str, Any]:
    """Keys such as `12-24` say how long the steps are. Several lengths give 0, which is refused."""
    spans = [_span(ages) for ages in picks]
    months = [each["to_age"] - each["age"] for each in spans if "to_age" in each and isinstance(each["age"], int)]
    by_age = {str(span["age"]): pick for span, pick in zip(spans, picks.values(), strict=True)}
    return {"step_months": 0 if len(set(months)) > 1 else max(months, default=None)} | block | {"picks": by_age}


def _inheritable(plan: dict[str, Any]) -> dict[str, Any]:
    """Its settings without its amounts, which `Study.plan_of` gives to one part alone."""
    own = (*_PARTS, "title", "carried", "overrides", *CLOSE_AMOUNTS)
    kept = {key: value for key, value in plan.items() if key not in own}
    for key, amount in _AMOUNTS.items():
        if isinstance(block := kept.get(key), dict) and amount in block:
            kept[key] = {name: value for name, value in block.items() if name not in (amount, "reason")}
    return kept


def _with_parts(plan: Any) -> Any:
    """A plan with its settings merged into each of its bases and components. A component's come last."""
    if not isinstance(plan, dict) or not all(_is_plans(plan.get(key) or {}) for key in _PARTS):
        return plan
    bases = {name: merge(_inheritable(plan), each) for name, each in (plan.get("bases") or {}).items()}
    components = {}
    for name, own in (plan.get("components") or {}).items():
        components[name] = _with_parts(merge(_inheritable(plan), own))
        if _is_plans(own_bases := own.get("bases") or {}):
            both = {key: merge(_inheritable(each), _inheritable(own)) for key, each in bases.items()}
            both = {key: merge(each, own_bases.get(key, {})) for key, each in both.items()}
            components[name]["bases"] = (components[name].get("bases") or {}) | both
    return plan | {key: each for key, each in (("bases", bases), ("components", components)) if each}


def in_full(plan: dict[str, Any], defaults: Any = None) -> Any:
    """One plan, over any `defaults`, with its short forms expanded and its settings merged into its parts."""
    return _with_parts(merge(expand(defaults), expand(plan)))


def settings_of(values: dict[str, Any], part: Part) -> dict[str, Any]:
    """The settings in force for one part of a valid study file, written out in full. Its segment may be a group."""
    if group := (values.get("groups") or {}).get(part.segment):
        plan = _expand_group(group)
    else:
        plan = in_full((values.get("segments") or {}).get(part.segment) or {}, values.get("defaults"))
    component = (plan.get("components") or {}).get(part.component, plan)
    found: dict[str, Any] = (component.get("bases") or {}).get(part.basis or "net", component)
    return found


def _expand_group(group: Any) -> Any:
    if not isinstance(group, dict):
        return {"members": group}
    return group | _with_parts(expand({key: group[key] for key in ("development", *_PARTS) if key in group}))


def _is_plans(node: Any) -> bool:
    return isinstance(node, dict) and all(isinstance(each, dict) for each in node.values())


def _expand_development(rule: Any) -> Any:
    if not isinstance(rule, dict):
        return rule
    full, tail, picks = dict(rule), rule.get("tail"), rule.get("picks")
    if isinstance(tail, int | float | str):
        # "5%" is a mistyped factor, and its error should not list the methods.
        full["tail"] = {"method" if isinstance(tail, str) and tail[:1].isalpha() else "factor": tail}
    if isinstance(picks, dict):
        full["picks"] = [_span(ages) | {"factor": factor} for ages, factor in picks.items()]
    return full


def _span(ages: str) -> dict[str, Any]:
    """A key such as `12` or `12-24`."""
    start, _, end = (each.strip() for each in str(ages).partition("-"))
    span: dict[str, Any] = {"age": int(start) if start.isdecimal() else start}
    return span | ({"to_age": int(end)} if end.isdecimal() else {})


def merge(defaults: Any, own: Any) -> Any:
    """`own` over `defaults`. A default's reason is not printed beside settings that the segment has changed."""
    if not (isinstance(defaults, dict) and isinstance(own, dict)):
        return own
    changed = any(key not in _OWN_REASONS and value != defaults.get(key) for key, value in own.items())
    kept = {key: value for key, value in defaults.items() if not (changed and key == "reason")}
    if own.keys() & {"average", "latest"}:  # Whoever names an average means that average, not a decayed one.
        kept.pop("decay", None)
    return kept | {key: value if key in _WHOLE else merge(kept.get(key), value) for key, value in own.items()}


def without_empty(node: Any) -> Any:
    """A key with no value takes its built-in default."""
    if isinstance(node, dict):
        return {key: without_empty(value) for key, value in node.items() if value is not None}
    return [without_empty(value) for value in node] if isinstance(node, list) else node


def for_validation(node: Any) -> Any:
    """Without empty keys, and with true and false as text, which pydantic would otherwise take for 1 and 0."""
    if isinstance(node, dict):
        return {key: for_validation(value) for key, value in without_empty(node).items()}
    if isinstance(node, list | tuple):
        return [for_validation(value) for value in node]
    return str(node).lower() if isinstance(node, bool) else node


def load_study(path: Path) -> StudyFile:
    return parse_study(load_yaml(path))
