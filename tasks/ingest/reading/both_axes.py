"""Read a table's origins and its development together, since each helps to tell what the other means."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from reserving_core.calendar import OriginBasis
from tasks.ingest.reading import axes, dates
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.numbered import NumberedTable, Pair, origin_numbers
from tasks.ingest.reading.period_labels import cells_of, period_labels, period_months


@dataclass(frozen=True)
class AxisLabels:
    """The distinct labels of each axis, and the headers of their columns. `pairs` is called only if it is needed."""

    origins: Collection[str]
    development: Collection[str]
    origin_header: Sequence[str]
    development_header: Sequence[str]
    pairs: Callable[[], Sequence[Pair]]


@dataclass(frozen=True)
class TableAxes:
    """`development` holds ages if `by_age`, and else months; `days` orders its dates. Unread labels are absent."""

    origins: axes.OriginAxis
    development: Mapping[str, int]
    by_age: bool
    days: Mapping[str, int] = field(default_factory=dict)


def read_axes(
    labels: AxisLabels, origin_basis: OriginBasis, context: TableContext, *, events: bool = False
) -> TableAxes:
    """With `events`, a date of development is the day of a transaction."""
    years_suffice = events and _on_calendar_years(context)
    cells = cells_of([*labels.origins, *labels.development])
    order = context.source.date_order or dates.date_order(cells, context.place, years_suffice=years_suffice)
    context.settle(date_order=order)

    def parse(named: Mapping[str, str]) -> dict[str, dates.When]:
        known = dates.parse_column(named.values(), order)
        return {text: known[label] for text, label in named.items() if label in known}

    said, unit = period_months(labels.origin_header), period_months(labels.development_header)
    periods = parse(period_labels(labels.origins, labels.origin_header))
    when = parse(period_labels(labels.development, labels.development_header, by_end=True))
    ages = {text: age for text in labels.development if text not in when and (age := axes.parse_age(text))}
    by_age = len(ages) > len(when)
    pairs = labels.pairs() if by_age else []
    can_be_numbered = not context.claim_level and (by_age or not (when or context.source.valued))
    if can_be_numbered and len(numbers := origin_numbers(labels.origins)) > len(periods.keys() - numbers.keys()):
        table = NumberedTable(numbers, ages, pairs, months=said, unit=unit)
        origins = table.axis(context)
        if table.by_calendar:
            return TableAxes(origins, table.valuations(origins.months), by_age=False)
    else:
        origins = axes.origin_axis(periods, origin_basis, context, said)
    if by_age:
        return TableAxes(origins, axes.age_axis(ages, pairs, origins, context, hint=unit), by_age=True)
    days = {text: each.toordinal() for text, each in when.items() if isinstance(each, date)}
    valued = axes.valuation_axis(when, origins, context, events=events, said=unit)
    return TableAxes(origins, valued, by_age=False, days=days)


def _on_calendar_years(context: TableContext) -> bool:
    """Whether only the year of a date can matter."""
    data = context.data
    annual = {data.origin_grain, data.development_grain} <= {None, "year"} and data.year_end in (None, 12)
    return annual and not data.also and context.valuation is not None and context.valuation.month == 12
