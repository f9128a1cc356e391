"""Turn the labels of a table's two axes, origin and development, into month numbers."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from reserving_core.calendar import (
    GRAIN_MONTHS,
    GRAIN_NAMES,
    POLICY_BASES,
    OriginBasis,
    month_end,
    month_number,
)
from schemas.findings import bad_input
from tasks.ingest.codes import suggest
from tasks.ingest.period_codes import PERIOD_NOUNS, PeriodCode
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.dates import LONGEST_LABEL, Period, When
from tasks.ingest.reading.numbers import tidy
from tasks.ingest.reading.staircase import Staircase, age_unit

_COUNTING = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")
_UNITS = {"m": 1, "q": 3, "h": 6, "y": 12}
_UNIT = r"m|mos?|mths?|months?|q|qtrs?|quarters?|h|y|yrs?|years?"
_AGE = re.compile(
    rf"(?:(?:age|lag|dev|development|maturity|period|at|x|d|t)[ _.+-]*)*(?:({_UNIT})[ _.]*)?"
    rf"(\d{{1,4}}(?:\.\d+(?:e[+-]\d+)?)?)[ _-]*({_UNIT})?\.?"
)


@dataclass(frozen=True)
class Age:
    """A number, with its unit in months where the label gives one. `onward` is for a label such as `60+`."""

    number: float
    unit: int | None
    onward: bool = False


@dataclass(frozen=True)
class OriginAxis:
    """The first month of each label's period, and the periods' length."""

    starts: Mapping[str, int]
    months: int
    by_first_month: bool = False


def parse_age(text: str) -> Age | None:
    """An age or lag, such as `12`, `12m`, `Lag 1`, `2 years` or `60+`."""
    if len(text) > LONGEST_LABEL and len(tidy(text)) > LONGEST_LABEL:
        return None
    label, onward = re.subn(r"(?<=\d) ?\+(?!\d)| (and|&) (over|later|older)$", "", tidy(text).lower())
    if (later := re.fullmatch(r"(\w+) years? later", label)) and later[1] in _COUNTING:
        return Age(_COUNTING.index(later[1]) + 2, 12)
    if re.fullmatch(r"(at )?(the )?end of .*year", label):
        return Age(1, 12)
    label = re.sub(r"(?<=\d)(st|nd|rd|th)( report| valuation| evaluation)?$|^(paid|reported|incurred)[ _]", "", label)
    found = _AGE.fullmatch(label)
    if not found or float(found[2]) >= 1900 or 0 < float(found[2]) < 0.01:
        return None
    unit = found[1] or found[3]
    return Age(float(found[2]), _UNITS[unit[0]] if unit else None, bool(onward))


def spacing(months: Collection[int]) -> int:
    """The coarsest grain on which all these months lie."""
    common = math.gcd(12, *(later - earlier for earlier, later in pairwise(sorted(set(months)))))
    return max(grain for grain in GRAIN_NAMES if common % grain == 0)


def origin_axis(
    labels: Mapping[str, When], origin_basis: OriginBasis, context: TableContext, said: int | None = None
) -> OriginAxis:
    """Claims' dates fall in their months. In other tables a date stands for the period that it starts or ends.

    `said` is the length of a period, if the header gives it.
    """
    forms = Counter(when.months if isinstance(when, Period) else 0 for when in labels.values())
    if len(forms) > 1:
        usual = forms.most_common(1)[0][0]
        odd = next(text for text, when in labels.items() if getattr(when, "months", 0) != usual)
        raise context.bad_input(PeriodCode.MIXED_ORIGIN_GRAINS(origin=odd))
    days = {text: when for text, when in labels.items() if isinstance(when, date)}
    if days and context.claim_level:
        return OriginAxis({text: month_number(day) for text, day in days.items()}, 1)
    if days:
        return _dated_origins(days, context)
    periods = {text: when for text, when in labels.items() if isinstance(when, Period)}
    starts = {text: _period_start(when, origin_basis, context) for text, when in periods.items()}
    months = next(iter(forms), 12)
    if months == 1 and not context.claim_level and (apart := spacing(starts.values())) > 1:
        if said and said > 1 and apart % said == 0:
            return _named_by_month(starts, said, context)
        if len(set(starts.values())) > 2:
            return _named_by_month(starts, apart, context)
    return OriginAxis(starts, months)


def _named_by_month(named: Mapping[str, int], months: int, context: TableContext) -> OriginAxis:
    """Quarters or years labelled with a month: the last month if all are quarter ends, and else the first."""
    back = months - 1 if all(month % 3 == 2 for month in named.values()) else 0
    context.note(PeriodCode.ORIGINS_NAMED_BY_MONTH(grain=PERIOD_NOUNS[months], month="last" if back else "first"))
    return OriginAxis({text: month - back for text, month in named.items()}, months, by_first_month=not back)


def _dated_origins(days: Mapping[str, date], context: TableContext) -> OriginAxis:
    months = spacing([month_number(day) for day in days.values()])
    if all(day == month_end(month_number(day)) for day in days.values()):
        return OriginAxis({text: month_number(day) + 1 - months for text, day in days.items()}, months)
    if len({day.day for day in days.values()}) > 1:
        raise context.bad_input(PeriodCode.ORIGINS_LOOK_LIKE_CLAIMS(remedy=suggest("layout", "transactions")))
    return OriginAxis({text: month_number(day) for text, day in days.items()}, months)


def _period_start(period: Period, origin_basis: OriginBasis, context: TableContext) -> int:
    end = context.data.year_end
    if period.split and end is None:
        context.warn(PeriodCode.SPLIT_YEAR_END_ASSUMED(remedy=suggest("year_end", 3, 9)))
    if period.split and end == 12:
        raise bad_input(PeriodCode.SPLIT_YEARS_END_IN_DECEMBER(remedy=suggest("year_end", 6)))
    if period.split:
        return period.start + (end or 6)
    if not period.year or end is None or end == 12:
        return period.start
    begins = origin_basis in POLICY_BASES
    context.note(PeriodCode.ORIGINS_NAMED_BY_YEAR(edge="begins" if begins else "ends"))
    return period.start + end - (0 if begins else 12)


def valuation_axis(
    labels: Mapping[str, When],
    origins: OriginAxis,
    context: TableContext,
    *,
    events: bool = False,
    said: int | None = None,
) -> dict[str, int]:
    """The month at whose end each label is valued. With `events`, a date is the day of a transaction."""
    days = [when for when in labels.values() if isinstance(when, date)]
    first = min(origins.starts.values(), default=0)
    shift = 0
    if days and not events and all(day.day == 1 for day in days):
        months = [month_number(day) for day in days]
        # Nothing is valued on the day that it starts, so such dates name whole periods.
        names_periods = min(months) == first
        shift = (spacing(months) if names_periods else 0) - 1
        context.note(PeriodCode.VALUED_AT_PERIOD_END() if names_periods else PeriodCode.VALUED_AT_PRIOR_MONTH_END())
    elif not events and (inside := [day for day in days if (month_end(month_number(day)) - day).days > 3]):
        context.warn(PeriodCode.VALUED_WITHIN_MONTH(date=inside[0]))
    named = {text: when.start for text, when in labels.items() if isinstance(when, Period) and when.months == 1}
    later = _month_shift(named, origins, said, context) if named and len(named) == len(labels) and not events else 0
    year_end = (first % 12 or 12) if origins.months == 12 else context.data.year_end or 12

    def month(when: When) -> int:
        if isinstance(when, date):
            return month_number(when) + shift
        if when.year:
            return when.start + year_end + (11 if when.split else -1)
        return when.start + when.months - 1 + later

    return {text: month(when) for text, when in labels.items()}


def _month_shift(named: Mapping[str, int], origins: OriginAxis, said: int | None, context: TableContext) -> int:
    """The months from each month named to its valuation: none, unless they are the first months of longer periods."""
    months, starts = set(named.values()), set(origins.starts.values())
    length = min(spacing(months), origins.months) if len(months) == 1 else spacing(months)
    if not 1 < length <= origins.months or not starts or (min(months) - min(starts)) % length:
        return 0
    if min(months) != min(starts) and max(months) != max(starts):
        return 0
    label = max(named, key=lambda text: named[text])
    period, literal, end = PERIOD_NOUNS[length], month_end(max(months)), month_end(max(months) + length - 1)
    if context.valuation and month_number(context.valuation) in months:
        whole = month_end(month_number(context.valuation) + length - 1)
        context.warn(PeriodCode.VALUED_IN_FIRST_MONTH(period=period, key="valuation", values=[whole]))
        return 0
    is_certain = context.valuation or said == length or origins.by_first_month
    other = None if is_certain else PeriodCode.OR_VALUED_IN_MONTH_NAMED(key="valuation", values=[literal])
    say = context.note if is_certain else context.warn
    say(PeriodCode.VALUATIONS_NAMED_BY_FIRST_MONTH(period=period, label=label, valuation=end, other=other))
    return length - 1


def age_axis(
    labels: Mapping[str, Age],
    pairs: Iterable[tuple[str, str, bool]],
    origins: OriginAxis,
    context: TableContext,
    hint: int | None = None,
) -> dict[str, int]:
    """Each label's age in months. `pairs` has each cell's two labels, and whether its amount is not zero."""
    cells = (
        (origins.starts[o], labels[d].number, counts) for o, d, counts in pairs if o in origins.starts and d in labels
    )
    stairs = Staircase.of(cells, (age.number for age in labels.values()), origins.months)
    named = next((age.unit for age in labels.values() if age.unit), None)
    stated = GRAIN_MONTHS[context.source.age_unit] if context.source.age_unit else named
    unit = age_unit(stairs, context, stated=stated, hint=hint)
    offset = stairs.age(0, unit)
    ages = {text: age.number * (age.unit or unit) + offset for text, age in labels.items()}
    if odd := [text for text, age in ages.items() if abs(age - round(age)) > 0.05]:
        raise context.bad_input(PeriodCode.FRACTIONAL_AGE(age=odd[0], remedy=suggest("age_unit", *GRAIN_MONTHS)))
    for text in (text for text, age in labels.items() if age.onward):
        by_number = {age.number: ages[label] for label, age in labels.items()}
        ends = {start: start + by_number[number] for start, number in stairs.last.items()}
        if any(stairs.last[start] >= labels[text].number and end < max(ends.values()) for start, end in ends.items()):
            raise context.bad_input(PeriodCode.OPEN_AGE_MIXES_ORIGINS(label=text, age=labels[text].number))
    context.settle(age_unit=GRAIN_NAMES[unit])
    from_zero = PeriodCode.AGES_FROM_ZERO(months=offset) if offset else None
    context.note(PeriodCode.AGES_READ(unit=PERIOD_NOUNS[unit], from_zero=from_zero))
    return {text: round(age) for text, age in ages.items()}
