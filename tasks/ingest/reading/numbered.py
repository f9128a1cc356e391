"""Origins that are numbered 1, 2, 3, as in papers and in R, and the dates that they are given.

Each table lays them from `_ZERO`. Once all tables are read, they are moved together to their dates.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from reserving_core.calendar import GRAIN_MONTHS, GRAIN_NAMES, month_number, month_start, period_label
from reserving_core.experience import ORIGIN_MEASURES
from tasks.ingest.period_codes import PERIOD_NOUNS, PeriodCode
from tasks.ingest.reading import axes
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.numbers import tidy

_ZERO = 2000 * 12
_LATEST = 2020 * 12
"""Assumed dates end by this month, so that they are not in the future."""
_NAME = re.compile(r"(?i)^([aupr]y|uwy?|origin|accident|policy|underwriting|cohort)[ _.-]*(?!0\d)")
Pair = tuple[str, str, bool]
"""An origin's label, a development label, and whether the amount there is not zero."""


def origin_numbers(labels: Collection[str]) -> dict[str, int]:
    """The number of each label, if most are numbers that count up from 0 or 1. Otherwise nothing.

    >>> origin_numbers(["AY 1", "AY 2", "Total"]), origin_numbers(["88", "89"])
    ({'AY 1': 1, 'AY 2': 2}, {})
    """
    ages = {label: axes.parse_age(_NAME.sub("", tidy(label))) for label in labels}
    numbers = {label: int(age.number) for label, age in ages.items() if age and age.number % 1 == 0}
    found = set(numbers.values())
    counts_up = len(found) > 1 and min(found) <= 1 and max(found) < 2 * len(found)
    return numbers if counts_up and len(numbers) * 2 > sum(bool(label.strip()) for label in labels) else {}


@dataclass(frozen=True)
class NumberedTable:
    """`unit` is that of its `ages` if a header says, and `months` that of its origins."""

    origins: Mapping[str, int]
    ages: Mapping[str, axes.Age]
    pairs: Sequence[Pair]
    months: int | None = None
    unit: int | None = None

    def _reach(self) -> dict[int, list[float]]:
        """Each origin's numbers that have an amount, in order."""
        cells = {
            (self.origins[origin], self.ages[label].number)
            for origin, label, counts in self.pairs
            if counts and origin in self.origins and label in self.ages
        }
        reach: dict[int, list[float]] = {}
        for origin, number in sorted(cells):
            reach.setdefault(origin, []).append(number)
        return reach

    @property
    def by_calendar(self) -> bool:
        """Whether development is numbered as the origins are, so that origin 3 begins at 3."""
        reach = self._reach()
        leads = [numbers[0] - origin for origin, numbers in reach.items()]
        ends = {numbers[-1] for numbers in reach.values()}
        return len(leads) > 1 and min(leads) == 0 and (len(ends) == 1 or leads.count(0) * 2 > len(leads) > 3)

    def axis(self, context: TableContext) -> axes.OriginAxis:
        context.numbered = True
        named = (age.unit for age in map(axes.parse_age, self.origins) if age)
        grain = context.data.origin_grain
        months = self.months or next(filter(None, named), None) or self._months_shown(context)
        months = months or (GRAIN_MONTHS[grain] if grain else 12)
        return axes.OriginAxis({label: _ZERO + number * months for label, number in self.origins.items()}, months)

    def valuations(self, months: int) -> dict[str, int]:
        """For a table that is `by_calendar`."""
        return {label: _ZERO + (int(age.number) + 1) * months - 1 for label, age in self.ages.items()}

    def _months_shown(self, context: TableContext) -> int | None:
        """An origin is as long as the age by which it trails the one before."""
        if self.by_calendar:
            return self.unit
        last = {origin: numbers[-1] for origin, numbers in self._reach().items()}
        drops = Counter(last[a] - last[b] for a, b in pairwise(last) if b == a + 1 and last[a] > last[b])
        numbers = sorted({age.number for age in self.ages.values()})
        step = min((later - earlier for earlier, later in pairwise(numbers)), default=1)
        stated = context.source.age_unit and GRAIN_MONTHS[context.source.age_unit]
        labelled = next((age.unit for age in self.ages.values() if age.unit), None)
        unit = stated or labelled or (1 if step > 1 else self.unit)
        drop = drops.most_common(1)[0][0] if drops else step
        if unit is None:
            return 3 if drop == 3 else None  # Only a quarter has three lags.
        return int(drop * unit) if drop * unit in GRAIN_NAMES else None


def date_numbered(tables: Sequence[tuple[pd.DataFrame, TableContext]]) -> None:
    """Move the cells of tables with numbered origins to their dates, in place."""
    numbered = [(cells, context) for cells, context in tables if context.numbered and len(cells)]
    if not numbered:
        return
    context = numbered[0][1]
    losses = pd.concat([_losses(cells) for cells, _ in numbered])
    dated = [own for cells, own in tables if not own.numbered and len(_losses(cells))]
    if dated and not context.data.first_origin:
        raise context.bad_input(PeriodCode.NUMBERED_BESIDE_DATED(other=dated[0].place))
    # Premium has no staircase, so its origins are as long as those of the losses.
    model = losses if len(losses) else numbered[0][0]
    months, first = int(model["origin_months"].iloc[0]), int(model["origin"].min())
    start, code = _first_start(model, context)
    for cells, _ in numbered:
        if _losses(cells).empty:
            cells["origin"] = _ZERO + (cells["origin"] - _ZERO) // cells["origin_months"] * months
            cells["origin_months"] = months
        cells[["origin", "valued"]] += start - first
    for _, own in tables:
        own.settle(first_origin=month_start(start))
    number, label = (first - _ZERO) // months, period_label(start, months)
    context.note(PeriodCode.NUMBERED_ORIGINS(period=PERIOD_NOUNS[months], number=number, origin=label, cause=code()))


def _losses(cells: pd.DataFrame) -> pd.DataFrame:
    return cells[~cells["measure"].isin(ORIGIN_MEASURES)]


def _first_start(losses: pd.DataFrame, context: TableContext) -> tuple[int, PeriodCode]:
    """The first origin's first month, and what decided it."""
    if context.data.first_origin:
        return month_number(context.data.first_origin), PeriodCode.DATED_BY_FIRST_ORIGIN
    first, rows = int(losses["origin"].min()), losses.groupby("origin")["valued"]
    begun = losses[losses["valued"] >= losses["origin"]].groupby("origin")["valued"].min().max()
    latest = max(begun, losses.loc[losses["amount"] != 0, "valued"].max())
    if pd.isna(latest):
        latest = losses["origin"].max() + losses["origin_months"].iloc[0] - 1
    if context.valuation:
        # The lower half of a full square lies after the valuation.
        is_square = rows.nunique().min() >= rows.ngroups and rows.nunique().nunique() == 1
        diagonal = begun if is_square else latest
        return first + month_number(context.valuation) - int(diagonal), PeriodCode.DATED_BY_VALUATION
    start = _ZERO + 12 + (context.data.year_end or 0) % 12
    years_over = max((start + int(latest) - first - _LATEST) // 12, 0)
    return start - 12 * years_over, PeriodCode.DATES_ASSUMED
