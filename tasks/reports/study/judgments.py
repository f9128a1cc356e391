"""Every choice in a segment's plan, with the actuary's reason."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from reserving_core.development.factors import Development
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.table import METHODS, MethodName
from reserving_core.triangle import in_words
from schemas.study import Plan
from tasks.document.model import Block, Text, listing
from tasks.reports.study.adjustments import benchmark_judgments

Judgment = tuple[str, str, str]
"""The subject, the choice and the reason."""
_SUBJECTS = {"a_priori": "A priori", "bf": "Bornhuetter-Ferguson", "cape_cod": "Cape Cod", "odp": "ODP bootstrap"}
_SUBJECTS |= {"glm": "GLM", "barnett_zehnwirth": "Barnett-Zehnwirth", "berquist_sherman": "Berquist-Sherman"}


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{_span(str(key))}: {_value(each)}" for key, each in value.items())
    if is_dataclass(value):
        return ", ".join(f"{in_words(each.name)} {_value(getattr(value, each.name))}" for each in fields(value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return ", ".join(map(_value, value))
    return f"{value:,.10g}" if isinstance(value, float) else str(value).replace("_", " ")


def _span(origins: str | tuple[str, ...]) -> str:
    if not isinstance(origins, str):
        return ", ".join(map(_span, origins))
    first, span, last = origins.partition("..")
    return (
        origins if not span else f"{first} to {last}" if first and last else f"{first} on" if first else f"up to {last}"
    )


def changed(settings: Any, *others: str) -> str:
    """The fields that differ from their defaults, in words."""
    default = type(settings)()
    named = [each.name for each in fields(settings) if each.name not in ("reason", *others)]
    return "; ".join(
        f"{in_words(key)} {_value(getattr(settings, key))}"
        for key in named
        if getattr(settings, key) != getattr(default, key)
    )


def _development(measure: str, rule: Development) -> Iterator[Judgment]:
    name = in_words(measure).capitalize()
    if changed(rule, "exclude", "picks", "tail") or rule.reason:
        yield f"{name} factors", rule.describe(), rule.reason
    for each in rule.exclude:
        ratios = "All link ratios" if each.age is None else f"The link ratio from {each.age} months"
        yield f"{name} exclusion", f"{ratios} of {each.origin}", each.reason
    for pick in rule.picks:
        factor = f"{pick.factor:.3f}" if round(pick.factor, 3) == pick.factor else pick.factor
        yield f"{name} pick", f"{factor} from {pick.age} months", pick.reason
    if changed(rule.tail) or rule.tail.reason:
        detail = changed(rule.tail, "method", "years", "decay")
        yield f"{name} tail", rule.tail.describe() + (f"; {detail}" if detail else ""), rule.tail.reason


def judgments(plan: Assumptions, measures: list[str], methods: list[str]) -> Iterator[Judgment]:
    """`measures` and `methods` are the segment's own: the defaults may speak of others."""
    idle = [name for name in METHODS if not any(method.startswith(name) for method in methods)]
    if not any("premium" in MethodName.parse(method).method.needs and ":" in method for method in methods):
        idle.append("a_priori")
    for measure, rule in plan.development.items():
        if measure in measures:
            yield from _development(measure, rule)
    for key in (each.name for each in fields(plan)):
        settings: Any = getattr(plan, key)
        if key not in idle and is_dataclass(settings) and (changed(settings) or getattr(settings, "reason", "")):
            choice = changed(settings) or "the defaults"
            yield (
                _SUBJECTS.get(key, in_words(key).capitalize()),
                choice[0].upper() + choice[1:],
                getattr(settings, "reason", ""),
            )
    yield from benchmark_judgments(plan, measures)
    if plan.on_level != 1:
        yield "On-level factors", _value(plan.on_level), ""
    if isinstance(plan, Plan):
        yield from _selections(plan)


def _selections(plan: Plan) -> Iterator[Judgment]:
    for weighting in plan.weights:
        parts = "; ".join(f"{weight:.0%} {MethodName.parse(name).title}" for name, weight in weighting.methods.items())
        yield f"Weights, {_span(weighting.origins)}", parts, weighting.reason
    for override in plan.overrides:
        forms = {
            "Ultimate": override.ultimate,
            "Unpaid": override.unpaid,
            "IBNR": override.ibnr,
            "Loss ratio": override.loss_ratio,
        }
        form, amount = next(pair for pair in forms.items() if pair[1] is not None)
        yield f"Override, {override.origin}", f"{form} {_value(amount)}", override.reason


def judgment_blocks(plan: Plan, measures: list[str], methods: list[str]) -> list[Block]:
    rows = [(subject, choice, reason or "None given") for subject, choice, reason in judgments(plan, measures, methods)]
    if not rows:
        return [Text(["The study file makes no selection for this segment, so every setting is the default."])]
    return [listing("Judgments and their reasons", ("Subject", "Choice", "Reason"), rows)]
