"""From the prior study's judgments to today's, one change at a time, with a segment's ultimates after each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reserving_core.arrays import Array
from reserving_core.structure import Structure
from schemas.study import Plan
from tasks.study.plan_changes import CAUSES, Cause, PlanChange, plan_changes
from tasks.study.result import SegmentResult
from tasks.study.segment import SegmentInputs
from tasks.study.waves import Analyse, Analysis, analyse_in_waves, base_names

Plans = Mapping[str, Plan]
PartChange = tuple[str, PlanChange]


@dataclass(frozen=True, eq=False)
class ChangeEffect:
    """By origin. It is None for a change without which the prior study's judgments give no selection today."""

    part: str
    cause: Cause
    key: str
    subject: str
    before: str
    after: str
    amounts: Array | None
    is_idle: bool

    @classmethod
    def of(cls, part: str, change: PlanChange, amounts: Array | None) -> "ChangeEffect":
        is_idle = change.is_setting and amounts is not None and not amounts.any()
        return cls(part, change.cause, change.key, change.subject, change.before, change.after, amounts, is_idle)


@dataclass(frozen=True, eq=False)
class SegmentWalk:
    """`today` has the inputs of every part of one segment, and `signs` those that add up to it on one basis."""

    today: Mapping[str, SegmentInputs]
    structure: Structure
    signs: Mapping[str, int]
    _last: dict[str, tuple[list[object], Analysis]] = field(default_factory=dict)

    def _analyse(self, work: Analyse, given: SegmentInputs) -> Analysis:
        """A part is analysed again only if its plan or one of its bases has changed."""
        key: list[object] = [given.assumptions, *(self._last[name][1] for name in given.base_names.values())]
        if given.name not in self._last or any(
            new is not old for new, old in zip(key, self._last[given.name][0], strict=False)
        ):
            self._last[given.name] = key, work(given.for_selection())
        return self._last[given.name][1]

    def _each(self, work: Analyse, wave: Sequence[SegmentInputs]) -> list[tuple[SegmentInputs, Analysis]]:
        return [(given, self._analyse(work, given)) for given in wave]

    def _needed(self, plans: Plans) -> list[str]:
        names = list(self.signs)
        for name in names:
            names += [each for each in base_names(name, plans[name], self.structure).values() if each not in names]
        return names

    def ultimates(self, plans: Plans) -> Array | None:
        """None if a part is left with no selection."""
        inputs = [
            replace(self.today[name], plan=plan, assumptions=plan, base_names=base_names(name, plan, self.structure))
            for name in self._needed(plans)
            for plan in [plans[name]]
        ]
        found = {given.name: one for given, one in analyse_in_waves(inputs, self._each).items()}
        results = {name: one for name, one in found.items() if isinstance(one, SegmentResult)}
        if not self.signs.keys() <= results.keys():
            return None
        count = inputs[0].experience.calendar.origin_count
        return sum((sign * results[name].selection.ultimate for name, sign in self.signs.items()), np.zeros(count))

    def changes(self, prior: Plans) -> list[PartChange]:
        """By cause, for the parts that the segment rests on under either study's plans."""
        today = {name: each.assumptions for name, each in self.today.items()}
        needed = {*self._needed(prior), *self._needed(today)}
        found = [
            (name, change)
            for name, each in self.today.items()
            if name in needed
            for change in plan_changes(prior[name], each.assumptions, each.experience)
        ]
        return sorted(found, key=lambda each: list(CAUSES).index(each[1].cause))

    def _after(self, plans: Plans, changes: Sequence[PartChange]) -> tuple[Plans, Array] | None:
        changed = dict(plans)
        for name, change in changes:
            try:
                changed[name] = change.apply(changed[name])
            except ValueError:
                return None  # It clashes with a setting that has yet to be changed.
        return None if (ultimates := self.ultimates(changed)) is None else (changed, ultimates)

    def _fewest(self, plans: Plans, changes: list[PartChange]) -> tuple[list[PartChange], Plans, Array] | None:
        """Changes, none of them spare, that together give a selection."""
        if (reached := self._after(plans, changes)) is None:
            return None
        for change in changes[::-1]:
            fewer = [each for each in changes if each is not change]
            if fewer and (also := self._after(plans, fewer)):
                changes, reached = fewer, also
        return changes, *reached

    def walk(self, prior: Plans, changes: list[PartChange]) -> tuple[Array, list[ChangeEffect]] | None:
        """The ultimates on the prior judgments, and then each change's effect. None if no order gives a selection.

        A change that leaves no selection waits for those after it. Changes that work only together share one effect.
        """
        plans, start, effects = prior, self.ultimates(prior), list[ChangeEffect]()
        if start is None:
            if not (first := self._fewest(prior, changes)):
                return None
            needed, plans, start = first
            effects += [ChangeEffect.of(name, change, None) for name, change in needed]
            changes = [each for each in changes if each not in needed]
        ultimates = start
        while changes:
            alone = (([each], *reached) for each in changes if (reached := self._after(plans, [each])))
            if not (step := next(alone, None) or self._fewest(plans, changes)):
                return None
            made, plans, reached_ultimates = step
            effects += [ChangeEffect.of(name, change, None) for name, change in made[1:]]
            effects.append(ChangeEffect.of(*made[0], reached_ultimates - ultimates))
            ultimates, changes = reached_ultimates, [each for each in changes if each not in made]
        return start, effects


@dataclass(frozen=True, eq=False)
class WalkInputs:
    """Everything that one segment's walk depends on. `selected` are today's ultimates, added with the `signs`."""

    today: Mapping[str, SegmentInputs]
    structure: Structure
    signs: Mapping[str, int]
    prior: Plans
    selected: Array


@dataclass(frozen=True, eq=False)
class WalkResult:
    """`effects` is None unless the changes lead all the way to the selected ultimates."""

    effects: list[ChangeEffect] | None


def walk_segment(given: WalkInputs) -> WalkResult:
    walk = SegmentWalk(given.today, given.structure, given.signs)
    if not (changes := walk.changes(given.prior)):
        return WalkResult([])
    if not (walked := walk.walk(given.prior, changes)):
        return WalkResult(None)
    reached = sum((each.amounts for each in walked[1] if each.amounts is not None), walked[0])
    return WalkResult(walked[1] if np.allclose(reached, given.selected, rtol=1e-9, atol=1e-6) else None)
