"""The prior study's picks, exclusions and tail, meaning at today's ages what they meant then."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reserving_core.arrays import Mask
from reserving_core.calendar import Calendar
from reserving_core.development.earning import Earning
from reserving_core.development.emergence import Emergence
from reserving_core.development.factors import Development, Exclusion, Pick
from reserving_core.development.pattern import Pattern, develop, given_curve
from reserving_core.development.tails import Tail
from reserving_core.refusal import NotApplicable
from reserving_core.triangle import Triangle
from schemas.study import PLACEHOLDER

ROUNDING = 5.01e-5
"""A factor that was worked out for other ages is written with four decimals or more."""
Span = tuple[int, int]


def pick_span(pick: Pick, calendar: Calendar) -> Span:
    return pick.age, pick.to_age or pick.age + calendar.development_months


def excluded_cells(exclusion: Exclusion, calendar: Calendar) -> Mask:
    """None of them, if it names no link ratio of this calendar."""
    present = calendar.known[:, 1:]
    try:
        return exclusion.cells(calendar) & present
    except NotApplicable:
        return np.zeros_like(present)


def _overlaps(one: Span, others: Sequence[Span]) -> bool:
    return any(one[0] < end and start < one[1] for start, end in others)


def _gaps(span: Span, taken: Sequence[Span]) -> Iterator[Span]:
    """
    >>> list(_gaps((12, 36), [(6, 18), (24, 30)]))
    [(18, 24), (30, 36)]
    """
    start, end = span
    for low, high in sorted(each for each in taken if _overlaps(span, [each])):
        if low > start:
            yield start, low
        start = high
    if start < end:
        yield start, end


@dataclass(frozen=True, eq=False)
class PriorFactors:
    """One measure's `rule` for the `earlier` triangle, beside `today`'s. `pattern` gives what the rule selected."""

    rule: Development
    today: Development
    earlier: Triangle
    later: Triangle
    pattern: Callable[[], Pattern]

    @property
    def then(self) -> Calendar:
        return self.earlier.calendar

    @property
    def now(self) -> Calendar:
        return self.later.calendar

    def carried(self) -> Development:
        """It is laid on the spans of today's picks, and takes today's figure wherever that only restates its own."""
        tail = self._tail()
        return replace(self.rule, exclude=self._exclusions(), picks=self._picks(tail.start(self.now)), tail=tail)

    @cached_property
    def _curve(self) -> Emergence:
        """On which a pick or a tail is restated for other ages."""
        try:
            return given_curve(self.earlier, self.rule)
        except NotApplicable:  # Its smoothing was refused, so no method used this pattern.
            return given_curve(self.earlier, replace(self.rule, smooth=None))

    @cached_property
    def _lacking(self) -> Mask:
        """The steps for which today's data give no factor, under the prior rule."""
        averages = develop(
            self.later, replace(self.rule, exclude=self._exclusions(), picks=(), tail=Tail(), smooth=None)
        ).averages
        return np.asarray(~(np.isfinite(averages) & (averages > 0)))

    def _selected(self, span: Span) -> float | None:
        """The prior study's own factor, if it had a whole pattern."""
        try:
            to_ultimate = self.pattern().to_ultimate
        except NotApplicable:
            return None
        if not (np.isfinite(to_ultimate) & (to_ultimate > 0)).all():
            return None
        first, last = Emergence.of(self.then.ages, to_ultimate, Earning.of(self.then)).to_ultimate(span).tolist()
        return float(first / last)

    @cached_property
    def _picked(self) -> dict[Span, float]:
        """A placeholder was no judgment, and lapses unless the actuary has now picked in its place."""
        chosen = [pick_span(each, self.now) for each in self.today.picks if each.reason != PLACEHOLDER]
        spans = {pick_span(each, self.then): each for each in self.rule.picks}
        return {
            span: each.factor for span, each in spans.items() if each.reason != PLACEHOLDER or _overlaps(span, chosen)
        }

    @property
    def _tail_age(self) -> int | None:
        return None if self.rule.tail.factor is None else self.rule.tail.from_age or self.then.ages[-1]

    def _factor(self, span: Span) -> float:
        if span in self._picked:
            return self._picked[span]
        first, last = self._curve.to_ultimate(span).tolist()
        return float(first / last)

    def _tail(self) -> Tail:
        tail, own, age, ages = self.rule.tail, self.today.tail, self._tail_age, self.now.ages
        if age is None or tail.factor is None:
            return self._fitted(tail)
        if own.factor is not None:
            start = own.start(self.now)
            same = tail.factor if start == age else float(self._curve.to_ultimate([start])[0])
            # A tail that starts later, with the averages before it, is another judgment even if its factor agrees.
            left_out = list(_gaps((age, start), [pick_span(each, self.now) for each in self.today.picks]))
            if abs(own.factor - same) <= (ROUNDING if start != age else 0) and not left_out:
                return own
        start = min(max(age, ages[0], *(pick_span(each, self.now)[1] for each in self.today.picks)), ages[-1])
        factor = tail.factor if start == age else float(self._curve.to_ultimate([start])[0])
        return replace(tail, factor=factor, from_age=start)

    def _fitted(self, tail: Tail) -> Tail:
        """Today's window stands where the prior one has left the triangle."""
        first, last = self.now.ages[0], self.now.ages[-1]
        window = {key: getattr(tail, key) for key in ("fit_from", "fit_to")}
        left = [key for key, age in window.items() if age and not first <= age < last]
        return replace(tail, **{key: getattr(self.today.tail, key) for key in left})

    def _picks(self, tail_start: int) -> tuple[Pick, ...]:
        judged = [*self._picked, *([(self._tail_age, max(tail_start, self._tail_age))] if self._tail_age else [])]
        picks = list[Pick]()
        for pick in self.today.picks:
            span = pick_span(pick, self.now)
            if _overlaps(span, judged):
                factor = self._factor(span)
            elif pick.reason == PLACEHOLDER:
                factor = pick.factor
            elif self._lacking[self.now.steps_within(*span)].all() and (selected := self._selected(span)):
                factor = selected
            else:
                continue
            restated = span not in self._picked and abs(pick.factor - factor) <= ROUNDING
            picks.append(pick if restated else Pick(span[0], factor, to_age=span[1]))
        taken = [pick_span(each, self.now) for each in picks]
        for start, end in judged:
            inside = max(start, self.now.ages[0]), min(end, tail_start)
            picks += [Pick(gap[0], self._factor(gap), to_age=gap[1]) for gap in _gaps(inside, taken)]
        return tuple(sorted(picks, key=lambda each: each.age))

    def _exclusions(self) -> tuple[Exclusion, ...]:
        dated = [
            each if each.age is None else replace(each, to_age=each.to_age or each.age + self.then.development_months)
            for each in self.rule.exclude
        ]
        return tuple(each for each in dated if excluded_cells(each, self.now).any())
