"""The weight of each method in each origin of one segment."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array, Mask, divide
from reserving_core.calendar import Ages, Calendar, Origins, age_bounds
from reserving_core.estimate import Estimate
from reserving_core.learned.evidence import weights_by_origin
from reserving_core.learned.sets import learned_set
from reserving_core.refusal import NotApplicable, check_settings
from reserving_core.registry.codes import RegistryCode
from reserving_core.registry.table import DefaultWeight, MethodName, method_row

YOUNG, MATURE = 0.6, 0.85
BY_MATURITY = (DefaultWeight.MATURE_ORIGINS, DefaultWeight.YOUNG_ORIGINS)
SLACK = 0.0015
"""How far from 1 weights may add. Thirds typed as 0.333 pass."""
DEFAULT_RULE = (
    "Paid and reported losses have equal weight. For each, the weight goes to Bornhuetter-Ferguson if less than "
    f"{YOUNG:.0%} of losses have emerged, to the chain ladder if at least {MATURE:.0%} have, and otherwise half to "
    "each. The paid estimate has no weight if it is below both reported losses to date and the reported estimate. If "
    "only one of the two methods gives an estimate, it takes the weight of both."
)


@dataclass(frozen=True)
class Weighting:
    """The weights of the methods, for some origins or ages."""

    methods: Mapping[str, float]
    """The weight of each method, as in `{bf:reported: 0.75, chain_ladder:reported: 0.25}`. The weights add to 1."""
    origins: Origins = "all"
    """The origins to which the weights apply: one, a range such as `2020..2022`, a list, or `all`."""
    reason: str = ""
    ages: Ages | None = None
    """In place of `origins`, the ages in months at the valuation, such as `12`, `..24`, `25..60` or `61..`."""

    def __post_init__(self) -> None:
        total = sum(self.methods.values())
        spans = [self.ages] if isinstance(self.ages, str) else self.ages
        check_settings(
            (spans is None or self.origins == "all", "ages cannot be given with origins. Give one of the two"),
            (
                spans is None or (bool(spans) and all(map(age_bounds, spans))),
                "ages must be ages in months at the valuation date, such as 12, ..24, 25..60 or 61..",
            ),
            (all(weight >= 0 for weight in self.methods.values()), "methods cannot have a negative weight"),
            (abs(total - 1) < SLACK, f"methods must have weights that add to 1, but they add to {total:g}"),
        )

    def select(self, calendar: Calendar) -> Mask:
        """The origins that it names. `weighted_origins` says which of them it weights."""
        return calendar.select(self.origins) if self.ages is None else calendar.aged(self.ages)


def learned_weights(name: str | None, estimates: Mapping[str, Estimate], calendar: Calendar) -> dict[str, Array]:
    """Those of the set with that `name`, over its methods that have an estimate. There may be none."""
    by_age = weights_by_origin(learned_set(name).selection, calendar) if name else {}
    kept = {method: weights for method, weights in by_age.items() if method in estimates}
    return {method: weights / sum(kept.values()) for method, weights in kept.items()}


def default_weights(estimates: Mapping[str, Estimate], count: int) -> dict[str, Array]:
    """The weights of `DEFAULT_RULE`. Where no method is weighted by maturity, all count equally."""
    shares = {measure: found for measure in ("paid", "reported") if (found := maturity_shares(estimates, measure))}
    if not shares:
        names = [name for name in estimates if method_row(name).default_weight is not DefaultWeight.LAST_RESORT]
        names = names or list(estimates)
        return {name: np.full(count, 1 / len(names)) for name in names}
    paid_share = np.full(count, ("paid" in shares) / len(shares))
    if len(shares) == 2:
        paid, reported = (sum(w * estimates[name].ultimate for name, w in each.items()) for each in shares.values())
        to_date = estimates[next(iter(shares["reported"]))].latest
        paid_share[paid < np.minimum(to_date, reported)] = 0.0
    sides = {"paid": paid_share, "reported": 1 - paid_share}
    return {name: weight * sides[measure] for measure, each in shares.items() for name, weight in each.items()}


def maturity_methods(names: Iterable[str], measure: str) -> list[str]:
    """One measure's method for mature origins, and then that for young ones. Of two with one part, the last has it."""
    parts = {method_row(name).default_weight: name for name in names if MethodName.parse(name).measure == measure}
    return [parts[part] for part in BY_MATURITY if part in parts]


def maturity_shares(estimates: Mapping[str, Estimate], measure: str) -> dict[str, Array]:
    """How `maturity_methods` share one measure's weight."""
    names = maturity_methods(estimates, measure)
    if len(names) < 2 or (pattern := estimates[names[0]].pattern) is None:
        return {name: np.ones_like(estimates[name].ultimate) for name in names}
    share = np.select([pattern.developed >= MATURE, pattern.developed >= YOUNG], [1.0, 0.5], 0.0)
    return {names[0]: share, names[1]: 1 - share}


def weighted_origins(weightings: Sequence[Weighting], calendar: Calendar) -> list[Mask]:
    """The origins that each entry weights. One that is named as an origin does not take the weights of its age."""
    named = calendar.select(())
    for each in (each for each in weightings if each.origins != "all"):
        named = named | each.select(calendar)
    return [each.select(calendar) & (~named | (each.ages is None)) for each in weightings]


def named_origins(weightings: Sequence[Weighting], calendar: Calendar) -> Mask:
    """The origins that the actuary weights. None may be named twice."""
    counts = sum((each.astype(int) for each in weighted_origins(weightings, calendar)), np.zeros(calendar.origin_count))
    if (counts > 1).any():
        raise NotApplicable(RegistryCode.ORIGIN_WEIGHTED_TWICE(origin=calendar.origins[int(np.argmax(counts))]))
    return np.asarray(counts > 0)


def resolve_weights(
    weightings: Sequence[Weighting],
    estimates: Mapping[str, Estimate],
    calendar: Calendar,
    measures: Sequence[str],
    defaults: Mapping[str, Array] | None = None,
) -> tuple[dict[str, Array], list[str]]:
    """Weights by method, and the weighted methods that have no estimate.

    Origins that no weighting names take the `defaults`, or else those of `DEFAULT_RULE`. The weight of a method with no
    estimate is spread over the rest in proportion; an origin with none left has no weight at all.
    """
    unnamed = ~named_origins(weightings, calendar)
    usual = defaults or default_weights(estimates, calendar.origin_count)
    weights = {name: weight * unnamed for name, weight in usual.items()}
    for weighting, origins in zip(weightings, weighted_origins(weightings, calendar), strict=True):
        for text, weight in weighting.methods.items():
            name = str(MethodName.parse(text).on(measures))
            weights[name] = weights.get(name, 0.0) + weight * origins
    lost = [name for name, weight in weights.items() if name not in estimates and weight.any()]
    kept = {name: weights[name] for name in estimates if name in weights and weights[name].any()}
    return {name: divide(weight, sum(kept.values()), 0.0) for name, weight in kept.items()}, lost
