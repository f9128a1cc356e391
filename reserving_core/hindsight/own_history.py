"""Rerun a segment's methods at its own earlier valuations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from reserving_core.adjustments.benchmark import BorrowedBenchmark
from reserving_core.arrays import Array
from reserving_core.calendar import Calendar, month_number
from reserving_core.development.factors import Development
from reserving_core.development.pattern import Pattern
from reserving_core.development.tails import Tail
from reserving_core.experience import Experience
from reserving_core.methods.prior_codes import PriorCode
from reserving_core.methods.ratio_codes import RatioCode
from reserving_core.refusal import NotApplicable, Refusal
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate
from reserving_core.registry.table import MethodName
from reserving_core.stochastic.simulation import Simulation

FEWEST = 3
"""Origins, and ages, that an earlier triangle needs."""


@dataclass(frozen=True)
class HindsightReserves:
    """Reserves at an earlier valuation, net of the base measure then. `estimates` holds a reason for a refusal.

    `emerged` is the base measure's change since, and `remaining` is today's selected reserve on the same origins.
    """

    valuation: date
    emerged: float
    remaining: float
    carried: float
    estimates: Mapping[str, float | Refusal]


def _restricted(setting: Any, now: Calendar, then: Calendar) -> Any:
    """A by-origin setting, for the origins that there were."""
    if not isinstance(setting, Mapping):
        return setting
    values = zip(then.origins, now.spread(setting).tolist(), strict=False)
    return {origin: value for origin, value in values if not np.isnan(value)}


def _rule_then(rule: Development, today: Pattern | None, then: Calendar) -> Development:
    """The averaging rule without today's picks and smoothing. Development past the earlier edge is today's."""
    ahead = float(today.to_ultimate[len(then.ages) - 1]) if today else np.nan
    made = [
        each
        for each in rule.exclude
        if each.origin in then.origins and then.latest_ages[then.origin_index(each.origin)] > (each.age or then.ages[0])
    ]
    return replace(
        rule, exclude=tuple(made), picks=(), smooth=None, tail=Tail(factor=ahead) if 0 < ahead < np.inf else Tail()
    )


def assumptions_then(
    assumptions: Assumptions, patterns: Mapping[str, Pattern], now: Calendar, then: Calendar
) -> Assumptions:
    rules: dict[Any, Development] = {
        measure: _rule_then(assumptions.development_of(measure), patterns.get(measure), then)
        for measure in {*assumptions.development, *patterns}
    }
    relative = assumptions.relative
    basis = {name: _restricted(weight, now, then) or 0.0 for name, weight in relative.basis.items()}
    return replace(
        assumptions,
        development=rules,
        # A lender's pattern is today's selection, and rests on data that were not known then.
        benchmark={key: each for key, each in assumptions.benchmark.items() if not isinstance(each, BorrowedBenchmark)},
        a_priori=replace(assumptions.a_priori, loss_ratio=_restricted(assumptions.a_priori.loss_ratio, now, then)),
        on_level=_restricted(assumptions.on_level, now, then),
        relative=replace(relative, basis=basis, ratios=None, unpaid=None),
    )


def own_history(
    experience: Experience,
    *,
    methods: Sequence[str],
    assumptions: Assumptions,
    patterns: Mapping[str, Pattern],
    selected: Array,
    base: str,
    years: int,
    simulation: Simulation,
) -> Iterator[HindsightReserves]:
    """Up to `years` anniversaries of the valuation, oldest first. `selected` has today's ultimates."""
    now, to_date = experience.calendar, experience.diagonal(base)
    for back in range(years, 0, -1):
        day = now.anniversary(back)
        reached = now.valued <= month_number(day)
        if min(reached[:, 0].sum(), reached[0].sum()) < FEWEST:
            continue
        known = experience.as_of(day)
        then, before, count = known.calendar, known.diagonal(base), known.calendar.origin_count
        # The part of an origin that had not passed is in neither figure, so its emergence is cut to the same share.
        share = then.earned_share / now.earned_share[:count]
        hindsight = selected[:count] * share - before
        remaining = float(((selected - to_date)[:count] * share).sum())
        if np.isnan(hindsight).any():
            continue
        rules, estimates = assumptions_then(assumptions, patterns, now, then), dict[str, float | Refusal]()
        for method in methods:
            if not (row := MethodName.parse(method).method).stands_alone:
                code = PriorCode.NO_PRIOR_IN_HINDSIGHT if row.reads_prior else RatioCode.NO_EARLIER_SELECTION
                estimates[method] = Refusal.of(code())
                continue
            try:
                fit = estimate(method, known, rules, simulation)
            except NotApplicable as error:
                estimates[method] = error.refusal
                continue
            tail = rules.development_of(fit.measure).tail.factor if row.stops_at_last_age else None
            estimates[method] = float((fit.ultimate * (tail or 1) * then.earned_share - before).sum())
        carried = float(known.carried.sum()) if base == "paid" else np.nan
        yield HindsightReserves(day, float(hindsight.sum()) - remaining, remaining, carried, estimates)
