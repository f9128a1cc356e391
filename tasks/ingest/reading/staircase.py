"""How long one lag is. Each origin stops at the latest diagonal, so the steps of that staircase show it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from reserving_core.calendar import GRAIN_NAMES, month_end, month_number, period_label
from reserving_core.messages import Message
from tasks.ingest.codes import suggest
from tasks.ingest.period_codes import PERIOD_NOUNS, PeriodCode
from tasks.ingest.reading.context import TableContext

Cell = tuple[int, float, bool]
"""An origin's first month, the number that its age or lag is labelled with, and whether the amount is not zero."""


@dataclass(frozen=True)
class Staircase:
    """Each origin's highest number: `last` with an amount other than zero, and `filled` with any amount.

    `numbers` are all those of the table, in order.
    """

    last: Mapping[int, float]
    filled: Mapping[int, float]
    numbers: Sequence[float]
    origin_months: int

    @classmethod
    def of(cls, cells: Iterable[Cell], numbers: Iterable[float], origin_months: int) -> "Staircase":
        ordered = sorted(cells)
        filled = {start: number for start, number, _ in ordered}
        last = {start: number for start, number, counts in ordered if counts}
        return cls(last, filled, sorted(set(numbers)), origin_months)

    @property
    def step(self) -> float:
        return min((later - earlier for earlier, later in pairwise(self.numbers)), default=self.numbers[0] or 1)

    @property
    def young(self) -> list[tuple[int, float]]:
        """The origins on the staircase, from the newest that has reached the last column."""
        rows, top = list(self.last.items()), max(self.last.values(), default=0)
        return rows[max((place for place, (_, lag) in enumerate(rows) if lag == top), default=0) :]

    @property
    def slopes(self) -> list[float]:
        """The months in one lag, as each step down shows it."""
        return [(later - start) / (lag - less) for (start, lag), (later, less) in pairwise(self.young) if lag > less]

    @property
    def regular_unit(self) -> float | None:
        """The months in one lag, if three steps or more show it, and every origin agrees."""
        slopes = self.slopes
        return slopes[0] if len(slopes) > 2 and len(set(slopes)) == 1 and self.fits(slopes[0]) else None

    def age(self, number: float, unit: float) -> float:
        return (number + (self.step if self.numbers[0] == 0 else 0)) * unit

    def valuation(self, unit: float) -> int:
        return round(max(start + self.age(lag, unit) for start, lag in self.last.items())) - 1

    def fits(self, unit: float, *, zeros: bool = False) -> bool:
        """Whether every origin ends at one valuation or in the last column. With `zeros`, it may end in those."""
        end, top = max(start + lag * unit for start, lag in self.last.items()), max(self.last.values())
        reach = self.filled if zeros else self.last
        return all(reach[start] >= min(top, (end - start) / unit) - self.step + 1e-6 for start in self.last)

    def reading(self, unit: int) -> Message:
        newest, lag = self.young[-1]
        return PeriodCode.LAG_READING(
            unit=PERIOD_NOUNS[unit],
            origin=period_label(newest, self.origin_months),
            age=self.age(lag, unit),
            valuation=month_end(self.valuation(unit)),
        )


def age_unit(stairs: Staircase, context: TableContext, *, stated: int | None, hint: int | None) -> int:
    """The months in one unit. `stated` is by a setting or by the labels, and `hint` by the column's header."""
    if not (stated or hint) and stairs.step == 1:
        return _lag_unit(stairs, context)
    unit = stated or hint or (1 if stairs.step > 1 else 12)
    shown = stairs.regular_unit
    if shown is None or stairs.fits(unit, zeros=True):
        return unit
    if shown in GRAIN_NAMES and not stated:
        context.note(PeriodCode.AGE_UNIT_FROM_SHAPE(unit=PERIOD_NOUNS[int(shown)], other=PERIOD_NOUNS[unit]))
        return int(shown)
    remedy = PeriodCode.CHECK_AGES_AND_ORIGINS()
    if shown in GRAIN_NAMES and context.source.age_unit:
        remedy = suggest("age_unit", GRAIN_NAMES[int(shown)])
    gap = stairs.origin_months
    raise context.bad_input(PeriodCode.STAIRCASE_OFF_GRAIN(apart=gap, younger=gap / shown * unit, remedy=remedy))


def _lag_unit(stairs: Staircase, context: TableContext) -> int:
    """For lags that go up by 1, and that nothing gives a length."""
    young, slopes, own = stairs.young, stairs.slopes, stairs.origin_months
    if not slopes:
        return own
    shown, votes = Counter(slopes).most_common(1)[0]
    flat = own < 12 and fmean(lag == less for (_, lag), (_, less) in pairwise(young)) >= 0.5
    if shown in GRAIN_NAMES and shown <= own and votes * 2 > len(slopes) and not flat:
        # One step alone may be an origin that ends early, unless it leaves the newest origin in its first period.
        is_current = stairs.age(stairs.last[max(stairs.last)], shown) <= own and stairs.fits(shown)
        if votes > 1 or shown == own or is_current:
            return int(shown)
    is_square = stairs.numbers[-1] <= (max(stairs.filled) - min(stairs.filled)) / own + 2
    if is_square and stairs.fits(own, zeros=True):
        return own
    fitting = [unit for unit in reversed(GRAIN_NAMES) if stairs.fits(unit)]
    if not fitting and is_square and own == 12:
        return own
    units = [own, *fitting] if is_square and fitting else fitting
    valuation = context.valuation and month_number(context.valuation)
    dated = [unit for unit in units if stairs.valuation(unit) == valuation]
    if len(chosen := dated or units) == 1:
        return chosen[0]
    units = units or list(reversed(GRAIN_NAMES))
    readings, remedy = list(map(stairs.reading, units)), suggest("age_unit", *(GRAIN_NAMES[unit] for unit in units))
    origin = period_label(max(stairs.last), own)
    raise context.bad_input(PeriodCode.AMBIGUOUS_LAG(origin=origin, readings=readings, remedy=remedy))
