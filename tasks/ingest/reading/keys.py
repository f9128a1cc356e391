"""Read the distinct origin, development and segment labels of a long table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from tasks.ingest.codes import DataCode
from tasks.ingest.reading import axes, dates, headers
from tasks.ingest.reading.columns import Roles
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.numbers import tidy
from tasks.ingest.reading.tables import SourceTable

KEY_ROLES = ("origin", "development", "segment")
_JOIN = "\x1f"
_TOTALS = frozenset({"total", "totals", "grand total", "subtotal", "all lines", "all segments", "all classes"})


@dataclass(frozen=True)
class Keys:
    """What each label means. `development` holds ages if `by_age`, and else months; `days` orders its dates.

    `priors` are origin labels such as Prior, and `totals` are segment labels that add up the others.
    """

    origins: axes.OriginAxis
    development: Mapping[str, int]
    by_age: bool
    days: Mapping[str, int]
    segments: Mapping[str, str]
    priors: Sequence[str]
    totals: Sequence[str]


def key_sql(table: SourceTable, roles: Roles, role: str) -> str:
    """SQL for a key's label, which may join several columns."""
    return f" || '{_JOIN}' || ".join(table.text(place) for place in roles.get(role, [])) or "''"


def read_keys(
    table: SourceTable, roles: Roles, texts: Sequence[Sequence[str]], segment: str, context: TableContext
) -> Keys:
    """`texts` has the distinct labels of each of `KEY_ROLES`."""
    events = context.settled.get("layout") == "transactions"
    origin_head, development_head = (table.header[roles[role][-1]] if role in roles else "" for role in KEY_ROLES[:2])
    origin_labels, labels = _period_texts(texts[0], origin_head), _period_texts(texts[1], development_head)
    order = context.source.date_order or dates.date_order(
        [*origin_labels.values(), *labels.values()], context.place, years_suffice=events and _on_calendar_years(context)
    )
    context.settle(date_order=order)

    def parse(named: Mapping[str, str]) -> dict[str, dates.When]:
        known = dates.parse_column(named.values(), order)
        return {text: known[label] for text, label in named.items() if label in known}

    origin_basis = context.origin_basis(headers.origin_basis_of(origin_head))
    origins = axes.origin_axis(parse(origin_labels), origin_basis, context)
    when = parse(labels)
    ages = {text: age for text, label in labels.items() if text not in when and (age := axes.parse_age(label))}
    if by_age := len(ages) > len(when):
        last = _last_ages(table, roles, origins, ages)
        development = axes.age_axis(ages, last, origins, context, hint=headers.unit_in(development_head))
    else:
        development = axes.valuation_axis(when, origins, context, events=events)
    return Keys(
        origins=origins,
        development=development,
        by_age=by_age,
        days={text: each.toordinal() for text, each in when.items() if isinstance(each, date) and not by_age},
        segments=_segments(texts[2]) if "segment" in roles else {"": segment},
        priors=[text for text in texts[0] if text not in origins.starts and headers.is_prior(text)],
        totals=_total_segments(texts[2], context),
    )


def _period_texts(texts: Sequence[str], header: str) -> dict[str, str]:
    if headers.unit_in(header) == 3 and not any(_JOIN in text for text in texts):
        return dates.as_quarters(texts)
    return {text: _period_text(text, header) for text in texts}


def _period_text(text: str, header: str) -> str:
    """A year and its quarter or month, from two columns, as one label."""
    if _JOIN not in text:
        return text
    year, _, part = (tidy(each).removesuffix(".0") for each in text.rpartition(_JOIN))
    if dates.is_when(part):
        return part
    if part.isalpha():
        return f"{part} {year}"
    unit = "M" if headers.unit_in(header) == 1 else "Q"
    return f"{year}{unit if part.isdigit() else ''}{part}"


def _on_calendar_years(context: TableContext) -> bool:
    """Whether only the year of a date can matter."""
    data = context.data
    annual = {data.origin_grain, data.development_grain} <= {None, "year"} and data.year_end in (None, 12)
    return annual and not data.also and context.valuation is not None and context.valuation.month == 12


def _last_ages(
    table: SourceTable, roles: Roles, origins: axes.OriginAxis, ages: Mapping[str, axes.Age]
) -> dict[int, float]:
    pairs = f"SELECT DISTINCT {key_sql(table, roles, 'origin')}, {key_sql(table, roles, 'development')}"
    last: dict[int, float] = {}
    for origin, label in table.connection.execute(f"{pairs} FROM {table.rows}").fetchall():
        if origin in origins.starts and label in ages:
            last[origins.starts[origin]] = max(last.get(origins.starts[origin], 0), ages[label].number)
    return last


def _segments(texts: Sequence[str]) -> dict[str, str]:
    parts = {text: [tidy(part) for part in text.split(_JOIN)] for text in texts}
    return {text: " / ".join(names) for text, names in parts.items() if all(names)}


def is_total_segment(label: str) -> bool:
    return headers.words(label) in _TOTALS


def _total_segments(texts: Sequence[str], context: TableContext) -> list[str]:
    """Segments that are the sum of the others, and would count everything twice."""
    totals = [text for text in texts if any(map(is_total_segment, text.split(_JOIN)))]
    if not totals or len(totals) == sum(bool(text.strip(f"{_JOIN} ")) for text in texts):
        return []
    # "All lines" could be a segment in its own right, and "Total" could not.
    say = context.note if all("total" in text.lower() for text in totals) else context.warn
    say(DataCode.TOTAL_SEGMENT_LEFT_OUT(segments=[text.replace(_JOIN, " / ") for text in totals]))
    return totals
