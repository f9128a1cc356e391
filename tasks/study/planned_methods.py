"""Which methods a segment's plan asks for, and what for."""

from collections.abc import Mapping

from reserving_core.estimate import Estimate
from reserving_core.experience import Experience
from reserving_core.registry.table import MethodName
from reserving_core.triangle import LOSS_MEASURES
from schemas.study import NO_METHOD, Plan

RANGE_METHODS = ("estimated_range", "mack", "simulated_factors", "odp")


def default_methods(experience: Experience) -> list[str]:
    """The chain ladder on paid and on reported, and with premium Bornhuetter-Ferguson and Cape Cod too."""
    present = [measure for measure in ("paid", "reported") if measure in experience.triangles] or ["incurred"]
    names = ("chain_ladder", "bf", "cape_cod") if "premium" in experience.by_origin else ("chain_ladder",)
    return [f"{name}:{measure}" for name in names for measure in present]


def qualified_name(name: str, experience: Experience) -> str:
    return str(MethodName.parse(name).on(experience.triangles))


def candidate_methods(plan: Plan, experience: Experience) -> list[str]:
    """The methods listed, and those that are given weight."""
    weighted = [name for weighting in plan.weights for name in weighting.methods]
    return list(
        dict.fromkeys(
            qualified_name(name, experience) for name in (*(plan.methods or default_methods(experience)), *weighted)
        )
    )


def indications(plan: Plan, experience: Experience, estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
    candidates = candidate_methods(plan, experience)
    return {name: each for name, each in estimates.items() if name in candidates and each.measure in LOSS_MEASURES}


def shown_methods(plan: Plan, experience: Experience) -> list[str]:
    """Those that get an exhibit of their own."""
    for_range = [] if plan.distribution.method in NO_METHOD else [qualified_name(plan.distribution.method, experience)]
    return list(dict.fromkeys([*candidate_methods(plan, experience), *for_range]))


def planned_methods(plan: Plan, experience: Experience) -> list[str]:
    compared = [
        f"{name}:{measure}" for measure in (plan.ranges.measures if plan.ranges else ()) for name in RANGE_METHODS
    ]
    return list(dict.fromkeys([*shown_methods(plan, experience), *compared]))
