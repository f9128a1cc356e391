"""The weight of each method in each origin of one segment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array, Mask, divide
from reserving_core.calendar import Calendar, Origins
from reserving_core.estimate import Estimate
from reserving_core.refusal import NotApplicable, check_settings
from reserving_core.registry.table import MethodName

YOUNG, MATURE = 0.6, 0.85
SLACK = 0.0015
"""How far from 1 weights may add. Thirds typed as 0.333 pass."""
DEFAULT_RULE = (
    f"Paid and reported count equally. Each takes Bornhuetter-Ferguson where under {YOUNG:.0%} has emerged, the "
    f"chain ladder from {MATURE:.0%}, and half of each between. A paid indication below both reported to date and "
    "the reported indication gets no weight. Where only one of the two methods has an estimate, it stands for both."
)


@dataclass(frozen=True)
class Weighting:
    """The weights of `methods` in `origins`. They add to 1."""

    methods: Mapping[str, float]
    origins: Origins = "all"
    reason: str = ""

    def __post_init__(self) -> None:
        total = sum(self.methods.values())
        check_settings(
            (all(weight >= 0 for weight in self.methods.values()), "methods cannot have a negative weight"),
            (abs(total - 1) < SLACK, f"methods have weights that add to {total:g}, not to 1"),
        )


def default_weights(estimates: Mapping[str, Estimate], count: int) -> dict[str, Array]:
    """The weights of `DEFAULT_RULE`. Without a chain ladder or Bornhuetter-Ferguson, all methods count equally."""
    shares = {measure: found for measure in ("paid", "reported") if (found := _by_maturity(estimates, measure))}
    if not shares:
        # Method X and the split stand beside Method A for comparison.
        names = [name for name in estimates if not name.startswith("limited_")] or list(estimates)
        return {name: np.full(count, 1 / len(names)) for name in names}
    paid_share = np.full(count, ("paid" in shares) / len(shares))
    if len(shares) == 2:
        paid, reported = (sum(w * estimates[name].ultimate for name, w in each.items()) for each in shares.values())
        to_date = estimates[next(iter(shares["reported"]))].latest
        paid_share[paid < np.minimum(to_date, reported)] = 0.0
    sides = {"paid": paid_share, "reported": 1 - paid_share}
    return {name: weight * sides[measure] for measure, each in shares.items() for name, weight in each.items()}


def _by_maturity(estimates: Mapping[str, Estimate], measure: str) -> dict[str, Array]:
    developing, expecting = f"chain_ladder:{measure}", f"bf:{measure}"
    present = [name for name in (developing, expecting) if name in estimates]
    if len(present) < 2 or (pattern := estimates[developing].pattern) is None:
        return {name: np.ones_like(estimates[name].ultimate) for name in present}
    share = np.where(pattern.developed >= MATURE, 1.0, np.where(pattern.developed >= YOUNG, 0.5, 0.0))
    return {developing: share, expecting: 1 - share}


def named_origins(weightings: Sequence[Weighting], calendar: Calendar) -> Mask:
    """The origins that the actuary weights. None may be named twice."""
    counts = sum((calendar.select(each.origins).astype(int) for each in weightings), np.zeros(calendar.origin_count))
    if (counts > 1).any():
        raise NotApplicable(f"origin {calendar.origins[int(np.argmax(counts))]} has two sets of weights")
    return np.asarray(counts > 0)


def resolve_weights(
    weightings: Sequence[Weighting], estimates: Mapping[str, Estimate], calendar: Calendar, measures: Sequence[str]
) -> tuple[dict[str, Array], list[str]]:
    """Weights by method, and the weighted methods that have no estimate.

    Origins that no weighting names take the default. The weight of a method with no estimate is spread over the
    rest in proportion; an origin with none left has no weight at all.
    """
    unnamed = ~named_origins(weightings, calendar)
    weights = {name: weight * unnamed for name, weight in default_weights(estimates, calendar.origin_count).items()}
    for weighting in weightings:
        for text, weight in weighting.methods.items():
            name = str(MethodName.parse(text).on(measures))
            weights[name] = weights.get(name, 0.0) + weight * calendar.select(weighting.origins)
    lost = [name for name, weight in weights.items() if name not in estimates and weight.any()]
    kept = {name: weights[name] for name in estimates if name in weights and weights[name].any()}
    return {name: divide(weight, sum(kept.values()), 0.0) for name, weight in kept.items()}, lost
