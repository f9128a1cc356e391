"""The settings that a new study file is given. An unset key never comes to mean them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from reserving_core.adjustments.benchmark import Benchmark
from reserving_core.development.factors import AVERAGING_KEYS, Development
from reserving_core.learned.sets import NEWEST_SET, learned_set
from reserving_core.methods.a_priori import APriori
from reserving_core.registry.assumptions import Assumptions
from schemas.base import Model
from schemas.study import LEARNED, Plan
from tasks.config.options import validated
from tasks.config.places import value_at
from tasks.config.study_file import merge

LEARNED_MEASURES = ("paid", "reported")
LEARNED_REASON = "It did best in hindsight on the CAS database."
Settings = TypeVar("Settings", bound=Assumptions)


class NewDefaults(Model):
    defaults: Plan


def default_selection(measures: Sequence[str] = LEARNED_MEASURES, name: str = NEWEST_SET) -> dict[str, Any]:
    """As they stand under `defaults`, from the set of that `name`."""
    constants, learned = learned_set(name).selection, [each for each in LEARNED_MEASURES if each in measures]
    return {
        "development": {each: {"average": "volume", "decay": constants.decay[each]} for each in learned},
        "benchmark": {each: {"learned": name} for each in learned},
        "a_priori": {"decay": constants.a_priori_decay},
        "default_weights": name,
    }


def is_learned(path: Sequence[str | int], settings: Mapping[str, Any], name: str) -> bool:
    """Whether the block at `path` in a study file has the `settings` that a new file would have.

    >>> is_learned(("defaults", "a_priori"), {"loss_ratio": 0.6}, NEWEST_SET)
    False
    """
    usual = default_selection(name=name)
    return settings in (value_at(usual, tuple(path[-size:])) for size in (1, 2))


def default_range(name: str = NEWEST_SET) -> dict[str, Any]:
    return {"method": LEARNED, "parameters": name}


def plan_with(own: dict[str, Any], name: str = NEWEST_SET) -> Plan:
    """A new study file's plan, with `own` settings over it."""
    values = default_selection(name=name) | {"interpolation": "exposure", "distribution": default_range(name)}
    return validated(NewDefaults, {"defaults": merge(values, own)}).defaults


@cache
def default_plan(name: str = NEWEST_SET) -> Plan:
    return plan_with({}, name)


def with_learned_reasons(plan: Settings) -> Settings:
    """A setting that is still the learned one has hindsight for its reason."""
    if not (isinstance(plan, Plan) and plan.default_weights):
        return plan
    constants, reason = learned_set(plan.default_weights).selection, LEARNED_REASON
    rules = dict(plan.development)
    for measure, rule in plan.development.items():
        usual = Development(decay=constants.decay.get(measure, 1.0))
        if usual.decay < 1 and all(getattr(rule, key) == getattr(usual, key) for key in AVERAGING_KEYS):
            rules[measure] = replace(rule, reason=rule.reason or reason)
    benchmarks = {
        measure: replace(each, reason=reason) if each == Benchmark(learned=each.learned or NEWEST_SET) else each
        for measure, each in plan.benchmark.items()
    }
    if plan.distribution.method == LEARNED and not plan.distribution.reason:
        plan = replace(plan, distribution=replace(plan.distribution, reason=reason))
    plan = replace(plan, benchmark=benchmarks)
    is_learned = plan.a_priori == APriori(decay=constants.a_priori_decay)
    return replace(
        plan, development=rules, a_priori=replace(plan.a_priori, reason=reason) if is_learned else plan.a_priori
    )
