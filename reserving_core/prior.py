"""What the prior study selected for one part, and how that reads at a later valuation."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from reserving_core.arrays import Array, append, divide
from reserving_core.calendar import Calendar, month_number, period_label
from reserving_core.development.earning import Earning
from reserving_core.development.emergence import Emergence


def shared_periods(then: Calendar, now: Calendar) -> tuple[list[str], list[str]] | None:
    """For each origin of two calendars, the period of the coarser one that holds it. None if they do not nest.

    >>> from datetime import date
    >>> halves = Calendar(date(2023, 1, 1), 3, (6, 12, 18), date(2024, 6, 30), 6, 6)
    >>> shared_periods(Calendar.annual(2023, 1), halves)
    (['2023'], ['2023', '2023', '2024'])
    """
    fine, coarse = sorted((then, now), key=lambda each: each.origin_months)
    anchor, months = int(coarse.starts[0]), coarse.origin_months
    if then.basis != now.basis or (fine.starts[0] - anchor) % fine.origin_months:
        return None
    earlier, later = (
        [period_label(start - (start - anchor) % months, months) for start in each.starts.tolist()]
        for each in (then, now)
    )
    return earlier, later


@dataclass(frozen=True, eq=False)
class PriorSelection:
    """Arrays are on the prior study's own `calendar`: `to_ultimate` by age, and the others by origin.

    `amounts` has premium, paid, reported and ultimate, each for the share of the origin that had passed.
    """

    calendar: Calendar
    amounts: Mapping[str, Array]
    a_priori: Array
    weights: Mapping[str, Array] = field(default_factory=dict)
    to_ultimate: Mapping[str, Array] = field(default_factory=dict)
    locked: bool = True

    def _within(self, now: Calendar) -> Array | None:
        """Shape (origins now, origins then). None if today's origins are not made of whole earlier ones."""
        periods = shared_periods(self.calendar, now)
        if periods is None or now.origin_months < self.calendar.origin_months:
            return None
        return np.equal.outer(periods[1], periods[0]).astype(np.float64)

    def has_origins_of(self, now: Calendar) -> bool:
        return self._within(now) is not None

    def amount(self, key: str, now: Calendar) -> Array:
        """By today's origin, with shorter origins added up. NaN for one that the prior study did not have."""
        if (within := self._within(now)) is None:
            return np.full(now.origin_count, np.nan)
        return np.where(within.any(axis=1), np.where(within > 0, self.amounts[key], 0.0).sum(axis=1), np.nan)

    def covered(self, now: Calendar) -> Array:
        """The share of each of today's full origin periods that the prior study's ultimate was for."""
        if (within := self._within(now)) is None:
            return np.zeros(now.origin_count)
        return np.asarray(within @ self.calendar.earned_share * self.calendar.origin_months / now.origin_months)

    def by_origin(self, values: Array, now: Calendar) -> Array:
        """Ratios or weights, which do not add, for the origins that both studies have. NaN for the others."""
        same = now.origin_months == self.calendar.origin_months and now.basis == self.calendar.basis
        known = dict(zip(self.calendar.starts.tolist(), values.tolist(), strict=True)) if same else {}
        return np.array([known.get(start, np.nan) for start in now.starts.tolist()])

    def emergence(self, measure: str) -> Emergence | None:
        """None where the prior study had no positive factor for the measure."""
        factors = self.to_ultimate.get(measure, np.array([]))
        if not (usable := np.isfinite(factors) & (factors > 0)).any():
            return None
        return Emergence.of(self.calendar.ages, np.where(usable, factors, np.nan), Earning.of(self.calendar))

    def to_ultimate_at(self, measure: str, ages: Array) -> Array:
        """NaN at an age that comes before the first usable factor, if the prior study had none for an earlier one."""
        if (curve := self.emergence(measure)) is None:
            return np.full(len(ages), np.nan)
        earliest = 0 if curve.ages[1] == self.calendar.ages[0] else curve.ages[1]
        return np.where(ages >= earliest, curve.to_ultimate(ages), np.nan)

    def factors(self, measure: str, now: Calendar) -> tuple[Array, Array]:
        """At today's ages: the age-to-age factors with the tail last, and the factors to ultimate.

        They are NaN if the origins have another length, since an age then means something else.
        """
        to_ultimate = self.to_ultimate_at(measure, np.array(now.ages, dtype=np.float64))
        if Earning.of(now) != Earning.of(self.calendar):
            to_ultimate = to_ultimate * np.nan
        return append(divide(to_ultimate[:-1], to_ultimate[1:]), to_ultimate[-1]), to_ultimate

    def expected(self, measure: str, now: Calendar) -> Array:
        """By the prior study's origin: what it expected to emerge by today's valuation. NaN where it had no pattern.

        That is its reserve, times the share of the remaining development that falls in the period (Friedland, 2010).
        Where the pattern passes its ultimate or turns back, that share is no fraction, and the ultimate times the
        change in the share emerged is taken. An origin that had not ended is expected to go on as it began.
        """
        then = self.calendar
        ages = then.ages_at_valuation + month_number(now.valuation) - month_number(then.valuation)
        if not now.is_current.all():  # Today's data end at the triangle's edge.
            ages = np.maximum(np.minimum(ages, now.ages[-1]), then.latest_ages)
        opening, closing = (
            divide(1.0, self.to_ultimate_at(measure, each.astype(np.float64))) for each in (then.latest_ages, ages)
        )
        ultimate = self.amounts["ultimate"] / then.earned_share
        reserve, falling_due = ultimate - self.amounts[measure], divide(closing - opening, 1 - opening)
        is_fraction = (falling_due >= 0) & (falling_due <= 1)
        expected = np.where(is_fraction, reserve * falling_due, ultimate * (closing - opening))
        return np.where(np.isnan(expected) & (reserve == 0), 0.0, expected)
