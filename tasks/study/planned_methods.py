"""Which methods a segment's plan asks for, and what for."""

from collections.abc import Mapping

from reserving_core.estimate import Estimate
from reserving_core.experience import Experience
from reserving_core.registry.table import METHODS, MethodName, are_ratios
from reserving_core.selection.weights import Weighting, named_origins
from reserving_core.triangle import LOSS_MEASURES
from schemas.study import NO_METHOD, Plan

DEFAULT_METHODS = ("chain_ladder", "bf", "cape_cod")
RANGE_METHODS = ("estimated_range", "mack", "simulated_factors", "odp")
"""The four that Proska (2007) compares."""
ONE_YEAR_METHOD = "mack"


def default_methods(experience: Experience) -> list[str]:
    """Each of `DEFAULT_METHODS` that the data allow, on paid and on reported."""
    present = [measure for measure in ("paid", "reported") if measure in experience.triangles] or ["incurred"]
    names = [name for name in DEFAULT_METHODS if "premium" in experience.by_origin or not METHODS[name].uses_premium]
    return [f"{name}:{measure}" for name in names for measure in present]


def qualified_name(name: str, experience: Experience) -> str:
    return str(MethodName.parse(name).on(experience.triangles))


def named_methods(plan: Plan) -> list[str]:
    return [*plan.methods, *(name for weighting in plan.weights for name in weighting.methods)]


def weightings(plan: Plan, experience: Experience) -> tuple[Weighting, ...]:
    """Where only ratios are listed, they share the origins with no weights, whatever method is weighted elsewhere."""
    if not are_ratios(plan.methods) or are_ratios(named_methods(plan)):
        return plan.weights
    calendar, names = experience.calendar, {qualified_name(name, experience) for name in plan.methods}
    named = zip(calendar.origins, named_origins(plan.weights, calendar), strict=True)
    rest = tuple(origin for origin, is_named in named if not is_named)
    return (*plan.weights, Weighting(dict.fromkeys(sorted(names), 1 / len(names)), rest))


def listed_methods(plan: Plan, experience: Experience) -> list[str]:
    return [qualified_name(name, experience) for name in plan.methods or default_methods(experience)]


def candidate_methods(plan: Plan, experience: Experience) -> list[str]:
    """The methods listed, and those that are given weight."""
    weighted = [qualified_name(name, experience) for weighting in plan.weights for name in weighting.methods]
    return list(dict.fromkeys([*listed_methods(plan, experience), *weighted]))


def indications(plan: Plan, experience: Experience, estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
    candidates = candidate_methods(plan, experience)
    return {name: each for name, each in estimates.items() if name in candidates and each.measure in LOSS_MEASURES}


def range_method(plan: Plan, experience: Experience) -> str | None:
    """The method that gives the distribution of outcomes, if one does."""
    return None if plan.distribution.method in NO_METHOD else qualified_name(plan.distribution.method, experience)


def shown_methods(plan: Plan, experience: Experience) -> list[str]:
    """Those that get an exhibit of their own."""
    return list(dict.fromkeys(filter(None, [*candidate_methods(plan, experience), range_method(plan, experience)])))


def planned_methods(plan: Plan, experience: Experience) -> list[str]:
    measures = plan.ranges.measures if plan.ranges else ()
    compared = [f"{name}:{measure}" for measure in measures for name in RANGE_METHODS]
    return list(dict.fromkeys([*shown_methods(plan, experience), *compared]))
