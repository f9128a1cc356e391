"""Read the distinct origin, development and segment labels of a long table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tasks.ingest.codes import DataCode
from tasks.ingest.reading import axes, headers
from tasks.ingest.reading.both_axes import AxisLabels, read_axes
from tasks.ingest.reading.columns import LOSS_ROLES, Roles
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.numbered import Pair
from tasks.ingest.reading.numbers import tidy
from tasks.ingest.reading.period_labels import JOIN
from tasks.ingest.reading.tables import SourceTable

KEY_ROLES = ("origin", "development", "segment")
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
    return f" || '{JOIN}' || ".join(table.text(place) for place in roles.get(role, [])) or "''"


def read_keys(
    table: SourceTable, roles: Roles, texts: Sequence[Sequence[str]], segment: str, context: TableContext
) -> Keys:
    """`texts` has the distinct labels of each of `KEY_ROLES`."""
    origin, development = ([table.header[place] for place in roles.get(role, [])] for role in KEY_ROLES[:2])
    labels = AxisLabels(texts[0], texts[1], origin, development, pairs=lambda: _pairs(table, roles))
    events = context.settled.get("layout") == "transactions"
    origin_basis = context.origin_basis(next(filter(None, map(headers.origin_basis_of, reversed(origin))), None))
    read = read_axes(labels, origin_basis, context, events=events)
    return Keys(
        origins=read.origins,
        development=read.development,
        by_age=read.by_age,
        days=read.days,
        segments=_segments(texts[2]) if "segment" in roles else {"": segment},
        priors=[text for text in texts[0] if text not in read.origins.starts and headers.is_prior(text)],
        totals=_total_segments(texts[2], context),
    )


def _pairs(table: SourceTable, roles: Roles) -> list[Pair]:
    amounts = [table.text(place) for role in LOSS_ROLES for place in roles.get(role, [])] or ["'1'"]
    counts = f"bool_or(regexp_matches(concat({', '.join(amounts)}), '[1-9]'))"
    keys = f"{key_sql(table, roles, 'origin')}, {key_sql(table, roles, 'development')}"
    return table.connection.execute(f"SELECT {keys}, {counts} FROM {table.rows} GROUP BY 1, 2").fetchall()


def _segments(texts: Sequence[str]) -> dict[str, str]:
    parts = {text: [tidy(part) for part in text.split(JOIN)] for text in texts}
    return {text: " / ".join(names) for text, names in parts.items() if all(names)}


def is_total_segment(label: str) -> bool:
    return headers.words(label) in _TOTALS


def _total_segments(texts: Sequence[str], context: TableContext) -> list[str]:
    """Segments that are the sum of the others, and would count everything twice."""
    totals = [text for text in texts if any(map(is_total_segment, text.split(JOIN)))]
    if not totals or len(totals) == sum(bool(text.strip(f"{JOIN} ")) for text in texts):
        return []
    # "All lines" could be a segment in its own right, and "Total" could not.
    say = context.note if all("total" in text.lower() for text in totals) else context.warn
    say(DataCode.TOTAL_SEGMENT_LEFT_OUT(segments=[text.replace(JOIN, " / ") for text in totals]))
    return totals
