"""The prior study's judgments for one part, brought to today's valuation with their meaning unchanged.

This is what today's plan is measured against, so a judgment that was only carried forward is no change.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from reserving_core.arrays import Array
from reserving_core.calendar import ByOrigin, Calendar
from reserving_core.development.factors import Development
from reserving_core.development.pattern import Pattern
from reserving_core.experience import Experience
from reserving_core.methods.ratios import RatioDevelopment
from reserving_core.prior import PriorSelection
from reserving_core.refusal import NotApplicable
from reserving_core.registry.assumptions import GIVEN_RATIOS, Assumptions, Developed
from reserving_core.selection.ultimates import Override
from reserving_core.selection.weights import weighted_origins
from reserving_core.structure import Part
from schemas.study import Plan, Weights
from tasks.study.lenders import Lender, Lenders
from tasks.study.planned_methods import qualified_name
from tasks.study.prior_factors import PriorFactors

BY_ORIGIN = {"a_priori": "loss_ratio", **GIVEN_RATIOS}
"""The blocks that give a ratio by origin, each with its key."""
DEVELOPED_RATIOS = ("ratio_factors", "ratio_differences")
OriginWeights = tuple[tuple[str, float], ...]
"""One origin's methods and their weights. It is empty where the default weights hold."""


def origin_weights(plan: Plan, experience: Experience) -> list[OriginWeights]:
    weights: list[OriginWeights] = [()] * experience.calendar.origin_count
    for entry, origins in zip(plan.weights, weighted_origins(plan.weights, experience.calendar), strict=True):
        named = tuple(sorted((qualified_name(name, experience), each) for name, each in entry.methods.items()))
        for place in np.flatnonzero(origins).tolist():
            weights[place] = named
    return weights


def as_entries(weights: list[OriginWeights], calendar: Calendar) -> tuple[Weights, ...]:
    return tuple(Weights(dict(each), origin) for origin, each in zip(calendar.origins, weights, strict=True) if each)


def as_setting(values: Array, calendar: Calendar) -> dict[str, float] | None:
    return {
        origin: each for origin, each in zip(calendar.origins, values.tolist(), strict=True) if each == each
    } or None


def _carried_rules(
    rules: Assumptions, today: Assumptions, then: Experience, now: Experience, pattern: Callable[[Developed], Pattern]
) -> dict[Developed, Development]:
    """For the measures that both studies have."""
    return {
        measure: PriorFactors(
            rule=rules.development_of(measure),
            today=today.development_of(measure),
            earlier=then.triangles[measure],
            later=now.triangles[measure],
            pattern=partial(pattern, measure),
        ).carried()
        for measure in dict.fromkeys([*rules.development, *today.development])
        if measure in then.triangles and measure in now.triangles
    }


@dataclass(frozen=True, eq=False)
class PriorPlan:
    """`plan` made the `selection` on the data as they were `then`. Their origins are of the same length as `now`."""

    plan: Plan
    today: Plan
    selection: PriorSelection
    then: Experience
    now: Experience
    pattern: Callable[[Developed], Pattern]

    def carried(self) -> Plan:
        plan, today, then, now = self.plan, self.today, self.then.calendar, self.now.calendar
        ratios: dict[str, Any] = {
            block: replace(
                getattr(plan, block),
                **{key: self._by_origin(*(getattr(getattr(each, block), key) for each in (plan, today)))},
            )
            for block, key in BY_ORIGIN.items()
        }
        ratios |= {key: self._at_its_ages(ratios[key]) for key in DEVELOPED_RATIOS}
        # These amounts are of one date, and so are no judgment to carry.
        dated = {key: getattr(today.relative, key) for key in ("unpaid", "ratios", "as_of")}
        same_ages = (then.ages[0], then.development_months) == (now.ages[0], now.development_months)
        return replace(
            plan,
            development=_carried_rules(plan, today, self.then, self.now, self.pattern),
            on_level=self._by_origin(plan.on_level, today.on_level) or 1.0,
            relative=plan.relative if self._same_date else replace(plan.relative, basis=self._basis(), **dated),
            interpolation=plan.interpolation if same_ages else today.interpolation,
            weights=as_entries(self._weights(), now),
            overrides=tuple(self._overrides()),
            **ratios,
        )

    @property
    def _same_date(self) -> bool:
        return self.then.calendar.valuation == self.now.calendar.valuation

    def _by_origin(self, setting: ByOrigin | None, today: ByOrigin | None) -> dict[str, float] | None:
        """A new origin has today's ratio, unless it shares that with the origin before it, whose prior one it takes."""
        now = self.now.calendar
        ratios, own = self.selection.by_origin(self.then.calendar.spread(setting), now), now.spread(today)
        for place in np.flatnonzero(self.selection.covered(now) == 0).tolist():
            shares = place > 0 and np.array_equal(own[place], own[place - 1], equal_nan=True)
            ratios[place] = ratios[place - 1] if shares else own[place]
        return as_setting(ratios, now)

    def _basis(self) -> Mapping[Any, ByOrigin]:
        """Of the relative method. Today's, where it has only been extended to the new origins."""
        now, old, new = self.now.calendar, self.plan.relative.basis, self.today.relative.basis
        carried = {key: self._by_origin(each, new.get(key)) or 0.0 for key, each in old.items()}
        same = carried == {key: as_setting(now.spread(each), now) or 0.0 for key, each in new.items()}
        return new if same else carried

    def _at_its_ages(self, block: RatioDevelopment) -> RatioDevelopment:
        """A ratio's picks are single steps, so one that today's triangle does not wholly have lapses."""
        then, ages = self.then.calendar, self.now.calendar.ages
        months, tail_age = block.step_months or then.development_months, block.tail_from_age or then.ages[-1]
        picks = {age: each for age, each in (block.picks or {}).items() if ages[0] <= age <= ages[-1] - months}
        return replace(block, picks=picks, step_months=months, tail_from_age=min(tail_age, ages[-1]))

    def _weights(self) -> list[OriginWeights]:
        """Those by origin may have stayed with it, or have moved with age. Beside weights by age, they stay."""
        then, now = self.then.calendar, self.now.calendar
        earlier, today = origin_weights(self.plan, self.then), origin_weights(self.today, self.now)
        entries = tuple(each for each in self.plan.weights if _names_an_origin(each, now))
        stayed = origin_weights(replace(self.plan, weights=entries), self.now)
        if not self.plan.weights or any(each.origins == "all" for each in self.plan.weights):
            return stayed
        ages, weights = then.ages_at_valuation, list[OriginWeights]()
        for place, age in enumerate(now.ages_at_valuation.tolist()):
            moved = earlier[int(np.abs((ages - 1) // now.origin_months - (age - 1) // now.origin_months).argmin())]
            weights.append(stayed[place] if stayed[place] == today[place] else moved)
        return weights

    def _overrides(self) -> Iterator[Override]:
        """An amount that was unpaid or unreported then is not so now, so what is held is the ultimate."""
        now, today = self.now.calendar, {str(each.origin): each for each in self.today.overrides}
        passed = self.selection.covered(now)
        held = self.selection.amount("ultimate", now) * now.earned_share / np.where(passed > 0, passed, np.nan)
        for each in (each for each in self.plan.overrides if str(each.origin) in now.origins):
            ultimate, own = float(held[now.origin_index(str(each.origin))]), today.get(str(each.origin))
            if own and self._restates(own, each, ultimate):
                yield own
            elif self._same_date or each.form == "loss_ratio" or getattr(each, each.form) == 0:
                yield each
            else:
                yield Override(each.origin, ultimate=max(ultimate, self._floor(str(each.origin))))

    def _floor(self, origin: str) -> float:
        """Losses that have passed an overridden ultimate are experience, unless it was set below them."""
        before, place = self.then.calendar.origin_index(origin), self.now.calendar.origin_index(origin)
        ultimate = self.selection.amounts["ultimate"][before]
        under = [key for key in ("paid", "reported") if self.then.diagonal(key)[before] <= ultimate]
        return float(np.nanmax([-np.inf, *(self.now.diagonal(key)[place] for key in under)]))

    def _restates(self, own: Override, earlier: Override, ultimate: float) -> bool:
        if self._same_date:
            return False
        return bool(np.isclose(own.as_ultimate(self.now), ultimate, rtol=1e-9, atol=0.00501))


def _names_an_origin(entry: Weights, calendar: Calendar) -> bool:
    try:
        entry.select(calendar)
    except NotApplicable:
        return False  # Its origins have left the data.
    return True


@dataclass(frozen=True, eq=False, kw_only=True)
class PriorLenders(Lenders):
    """Today's data with the prior study's plans and pools, carried forward. `study` is the prior study.

    `earlier` follows its links on its own data, and `names` has its name for each of today's parts that it had.
    """

    earlier: Lenders
    today: Lenders
    names: Mapping[str, str]
    selections: Mapping[str, PriorSelection]

    def plan(self, name: str) -> Plan:
        today = self.today.plan(name)
        if name not in self.names:
            return today
        old, now = self.names[name], self.book.segments[name]
        plan, then = self.earlier.plan(old), self.earlier.book.segments[old]

        def pattern(measure: Developed) -> Pattern:
            return Lender(old, old, then, plan, self.earlier.assumptions(old), measure).pattern

        return PriorPlan(plan, today, self.selections[name], then, now, pattern).carried()

    def pool_plan(self, group: str, part: Part, pooled: Experience, measure: Developed) -> Assumptions:
        if not (before := self.earlier.pool(group, part, measure)):
            return super().pool_plan(group, part, pooled, measure)
        today = (
            self.today.pool_plan(group, part, pooled, measure) if group in self.today.study.groups else Assumptions()
        )
        return Assumptions(_carried_rules(before.plan, today, before.experience, pooled, lambda _: before.pattern))
