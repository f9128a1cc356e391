"""Parse a long table's keys and amounts.

Each distinct label is parsed once in Python and joined back, so the rows themselves never leave DuckDB.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from reserving_core.calendar import month_number
from reserving_core.refusal import name_some
from schemas.findings import MOST_LISTED, at, bad_input, plural, setting
from tasks.reading import axes, dates, headers
from tasks.reading.columns import AMOUNT_ROLES, Roles, filters
from tasks.reading.context import Context
from tasks.reading.numbers import Decimal, decimal_mark, is_blank, not_an_amount, parse_amount, tidy
from tasks.reading.tables import Table, fresh_name, lookup

MOST_SEGMENTS = 20_000
_TOTAL_LABEL = r"(?i)^\s*(grand |sub ?)?(totals?|sum)\b|\btotals?:?\s*$"
_JOIN = "\x1f"
GOOD, EMPTY, ASIDE, PRIOR, FAULTY = range(5)
"""A record's status. Totals, repeated headers and footnotes are set aside."""


@dataclass(frozen=True)
class Records:
    """Views with segment, origin, valued, status and one column `a0`, `a1`, ... for each of `amounts`.

    They keep the table's own columns. `development` is the SQL for that label, and `days` orders the labels that are
    dates.
    """

    table: Table
    roles: Roles
    rows: str
    numbered: str
    amounts: tuple[str, ...]
    origin_months: int
    decimal: Decimal
    development: str
    days: Mapping[str, int]


def apply_filters(table: Table, context: Context) -> Table:
    """The rows that `keep` and `omit` leave."""
    conditions = []
    for place, kept, values in filters(table.header, context):
        present = table.connection.execute(f"SELECT DISTINCT {table.text(place)} FROM {table.rows}").fetchall()
        plain = {text: tidy(text).lower().removesuffix(".0" if place in table.numeric else "") for (text,) in present}
        if unknown := sorted(values - set(plain.values())):
            message = f"No row has '{unknown[0]}' in column \"{table.header[place]}\", which {'keep' if kept else 'omit'} names."
            context.log.add("error" if kept else "warning", f"{message} Check the spelling.", context.place)
        chosen = lookup(table, {text: True for text, value in plain.items() if value in values}, "BOOLEAN")
        conditions.append(f"{table.text(place)} {'' if kept else 'NOT '}IN (SELECT text FROM {chosen})")
    if not conditions:
        return table
    rows, numbered, condition = fresh_name("rows"), fresh_name("numbered"), " AND ".join(conditions)
    for view, source in ((rows, table.rows), (numbered, table.numbered)):
        table.connection.execute(f"CREATE VIEW {view} AS FROM {source} WHERE {condition}")
    counts = f"SELECT count(*) FILTER ({condition}), count(*) FROM {table.rows}"
    left, total = table.connection.execute(counts).fetchall()[0]
    if not left:
        raise bad_input("keep and omit leave no rows.", context.place)
    context.note(f"keep and omit leave out {plural(total - left, 'row')} of {total:,}.")
    return replace(table, rows=rows, numbered=numbered)


def _key_sql(table: Table, places: Sequence[int]) -> str:
    return f" || '{_JOIN}' || ".join(table.text(place) for place in places) or "''"


def _period_text(text: str, header: str) -> str:
    """A year and its quarter or month, from two columns, as one label."""
    year, _, part = (tidy(each).removesuffix(".0") for each in text.rpartition(_JOIN))
    if not year or dates.is_when(part):
        return part
    return f"{year}{('M' if headers.unit_in(header) == 1 else 'Q') if part.isdigit() else ''}{part}"


def _plain_amount(table: Table, place: int, decimal: Decimal) -> str:
    """SQL for an amount that needs no interpretation, and NULL for any other."""
    if place in table.numeric:
        return f"nullif(c{place}::DOUBLE, 'nan'::DOUBLE)"
    text = (
        f"c{place}"
        if decimal == "point"
        else f"CASE WHEN NOT contains(c{place}, '.') THEN replace(c{place}, ',', '.') END"
    )
    return f"CASE WHEN NOT contains(c{place}::VARCHAR, '_') THEN nullif(try_cast({text} AS DOUBLE), 'nan'::DOUBLE) END"


def _distinct(table: Table, expressions: Sequence[str]) -> list[list[str]]:
    """The distinct values of each expression, in one scan."""
    lists = ", ".join(f"list(DISTINCT {expression})" for expression in expressions)
    found = table.connection.execute(f"SELECT {lists} FROM {table.rows}").fetchall()[0]
    return [sorted(text for text in texts or [] if text is not None) for texts in found]


def parse_records(table: Table, roles: Roles, segment: str, context: Context, *, events: bool) -> Records:
    """`segment` names the rows of a table with no segment column. With `events`, dates are of transactions."""
    amounts = tuple(role for role in AMOUNT_ROLES if role in roles)
    places = sorted({place for role in amounts for place in roles[role]})
    written = [place for place in places if place not in table.numeric]
    texts = (
        text for place in written for text in table.sample(place, 20_000 if table.rows != table.numbered else 10**9)
    )
    decimal = context.source.decimal or decimal_mark(texts, table.usual, context.place)
    keys = {role: _key_sql(table, roles.get(role, [])) for role in ("origin", "development", "segment")}
    odd = [f"CASE WHEN {_plain_amount(table, place, decimal)} IS NULL THEN c{place}::VARCHAR END" for place in written]
    origin_texts, development_texts, segment_texts, *odd_texts = _distinct(table, [*keys.values(), *odd])
    if len(segment_texts) > MOST_SEGMENTS:
        problem = f"there are {len(segment_texts):,} segments, and the limit is {MOST_SEGMENTS:,}."
        raise bad_input(f"{problem} {setting('columns.segment', 'HEADER')}", context.place)
    origins, development, by_age, days = _axes(table, roles, keys, origin_texts, development_texts, context, events)
    parsed = {text: parse_amount(text, decimal) for texts in odd_texts for text in texts if not is_blank(text)}
    blanks = lookup(table, {text: True for texts in odd_texts for text in texts if is_blank(text)}, "BOOLEAN")
    joins = [
        f"LEFT JOIN {lookup(table, origins.starts, 'INTEGER')} o ON o.text = {keys['origin']}",
        f"LEFT JOIN {lookup(table, development, 'INTEGER')} d ON d.text = {keys['development']}",
        f"LEFT JOIN {lookup(table, _segments(segment_texts, segment, roles), 'VARCHAR')} s ON s.text = {keys['segment']}",
    ]
    values = {place: _plain_amount(table, place, decimal) for place in places}
    unread = []
    for place, column_texts in zip(written, odd_texts, strict=True):
        if any(text in parsed for text in column_texts):
            good = {text: parsed[text] for text in column_texts if parsed.get(text) is not None}
            joins.append(f"LEFT JOIN {lookup(table, good, 'DOUBLE')} n{place} ON n{place}.text = c{place}::VARCHAR")
            values[place] = f"coalesce({values[place]}, n{place}.value)"
            unread.append(
                f"(v{place} IS NULL AND c{place} IS NOT NULL AND c{place}::VARCHAR NOT IN (SELECT text FROM {blanks}))"
            )
    valued = "o.value + d.value - 1" if by_age else "d.value"
    if "development" not in roles and context.source.valued:
        valued = str(month_number(context.source.valued))
    selected = ", ".join(f"{sql} AS v{place}" for place, sql in values.items())
    sums = ", ".join(f"{_added(roles[role])} AS a{number}" for number, role in enumerate(amounts))
    status = _status(table, roles, keys, places, unread, origin_texts, segment_texts, context)
    rows, numbered = fresh_name("records"), fresh_name("records")
    for view, source in ((rows, table.rows), (numbered, table.numbered)):
        table.connection.execute(f"""
            CREATE VIEW {view} AS SELECT *, {sums}, {status} AS status FROM (
                SELECT t.*, s.value AS segment, o.value AS origin, d.value AS development, {valued} AS valued, {selected}
                FROM {source} t {" ".join(joins)}
            )""")
    context.settle(decimal=decimal if written else None)
    return Records(table, roles, rows, numbered, amounts, origins.months, decimal, keys["development"], days)


def _added(places: Sequence[int]) -> str:
    """SQL for the sum of several columns, and NULL if all are empty."""
    if len(places) == 1:
        return f"v{places[0]}"
    any_value = f"coalesce({', '.join(f'v{place}' for place in places)})"
    return f"CASE WHEN {any_value} IS NOT NULL THEN {' + '.join(f'coalesce(v{place}, 0)' for place in places)} END"


def _segments(texts: Sequence[str], default: str, roles: Roles) -> dict[str, str]:
    if "segment" not in roles:
        return {"": default}
    parts = {text: [tidy(part) for part in text.split(_JOIN)] for text in texts}
    return {text: " / ".join(names) for text, names in parts.items() if all(names)}


def _axes(
    table: Table,
    roles: Roles,
    keys: Mapping[str, str],
    origin_texts: Sequence[str],
    development_texts: Sequence[str],
    context: Context,
    events: bool,
) -> tuple[axes.OriginAxis, dict[str, int], bool, dict[str, int]]:
    """The origins; the month or age of each development label; whether they are ages; and each date's day."""
    origin_header, development_header = (
        table.header[roles[role][-1]] if role in roles else "" for role in ("origin", "development")
    )
    origin_labels = {text: _period_text(text, origin_header) for text in origin_texts}
    labels = {text: _period_text(text, development_header) for text in development_texts}
    order = context.source.date_order or dates.date_order(
        [*origin_labels.values(), *labels.values()], context.place, years_suffice=events and _on_calendar_years(context)
    )
    context.settle(date_order=order)

    def parse(texts: Mapping[str, str]) -> dict[str, dates.When]:
        known = dates.parse_column(texts.values(), order or "day_first")
        return {text: known[label] for text, label in texts.items() if label in known}

    basis = context.origin_basis(headers.basis_of(origin_header))
    origins = axes.origin_axis(parse(origin_labels), basis, context, claims=context.claim_level)
    when = parse(labels)
    ages = {text: age for text, label in labels.items() if text not in when and (age := axes.parse_age(label))}
    if len(ages) <= len(when):
        days = {text: each.toordinal() for text, each in when.items() if isinstance(each, date)}
        return origins, axes.valuation_axis(when, origins, context, events=events), False, days
    pairs = table.connection.execute(f"SELECT DISTINCT {keys['origin']}, {keys['development']} FROM {table.rows}")
    last: dict[int, float] = {}
    for origin, label in pairs.fetchall():
        if origin in origins.starts and label in ages:
            last[origins.starts[origin]] = max(last.get(origins.starts[origin], 0), ages[label].number)
    return origins, axes.age_axis(ages, last, origins, headers.unit_in(development_header), context), True, {}


def _on_calendar_years(context: Context) -> bool:
    """Whether only the year of a date can matter."""
    data = context.data
    annual = {data.origin_grain, data.development_grain} <= {None, "year"} and data.year_end in (None, 12)
    return annual and not data.also and context.valuation is not None and context.valuation.month == 12


def _status(
    table: Table,
    roles: Roles,
    keys: Mapping[str, str],
    places: Sequence[int],
    unread: Sequence[str],
    origin_texts: Sequence[str],
    segment_texts: Sequence[str],
    context: Context,
) -> str:
    """SQL for a record's status."""
    needs = {"origin": "origin", "development": "development", "segment": "segment"}
    lacking = " OR ".join(f"{column} IS NULL" for role, column in needs.items() if role in roles) or "false"
    no_amount = " AND ".join(f"v{place} IS NULL" for place in places)
    everything = f"concat_ws(' ', {', '.join(f'c{place}::VARCHAR' for place in range(len(table.header)))})"
    labels = {0, *(place for role in ("origin", "development", "segment", "claim") for place in roles.get(role, []))}
    totalling = " OR ".join(f"regexp_matches({table.text(place)}, '{_TOTAL_LABEL}')" for place in sorted(labels))
    cases = []
    for status, key, texts in (
        (PRIOR, "origin", [text for text in origin_texts if len(text) > 4 and headers.is_prior(text)]),
        (ASIDE, "segment", _total_segments(segment_texts, context)),
    ):
        if texts:
            cases.append(
                f"WHEN {keys[key]} IN (SELECT text FROM {lookup(table, dict.fromkeys(texts, True), 'BOOLEAN')}) THEN {status}"
            )
    wrong = " OR ".join([*unread, *(f"coalesce(isinf(v{place}), false)" for place in places)])
    unplaced = "origin IS NULL" if "origin" in roles else "segment IS NULL"
    return f"""CASE {" ".join(cases)}
        WHEN {lacking} THEN CASE
            WHEN regexp_full_match({everything}, '\\s*') THEN {EMPTY}
            WHEN {totalling} THEN {ASIDE}
            WHEN {no_amount} AND {unplaced} AND development IS NULL THEN {ASIDE}
            ELSE {FAULTY} END
        WHEN {wrong} THEN {FAULTY}
        WHEN {"valued < origin" if context.claim_level else "false"} THEN {FAULTY}
        ELSE {GOOD} END"""


def _total_segments(texts: Sequence[str], context: Context) -> list[str]:
    """Segments that are the sum of the others, and would count everything twice."""
    totals = [text for text in texts if any(headers.words(part) in _TOTALS for part in text.split(_JOIN))]
    if not totals or len([text for text in texts if text.strip(_JOIN + " ")]) - len(totals) < 1:
        return []
    names = name_some([text.replace(_JOIN, " / ") for text in totals])
    context.warn(f"The segment {names} is taken for a total of the others, and is left out.")
    return totals


_TOTALS = frozenset({"total", "totals", "grand total", "subtotal", "all lines", "all segments", "all classes"})


def report_rows(records: Records, counts: Mapping[int, int], context: Context) -> None:
    """Say which rows were set aside, and what is wrong with each faulty one. `counts` is by status."""
    table, roles = records.table, records.roles
    for status, what in ((ASIDE, "Totals, repeated headers and notes"), (PRIOR, "Rows for prior origins")):
        if counts.get(status):
            query = f"SELECT line FROM {records.numbered} WHERE status = {status} ORDER BY line LIMIT 5"
            lines = ", ".join(str(table.locate(line, "")[1]) for (line,) in table.connection.execute(query).fetchall())
            more = ", ..." if counts[status] > 5 else ""
            message = f"{what} are left out: {plural(counts[status], 'row')} ({lines}{more})."
            context.log.add("note" if status == ASIDE else "warning", message, context.place)
    if not counts.get(FAULTY):
        return
    query = f"SELECT * FROM {records.numbered} WHERE status = {FAULTY} ORDER BY line LIMIT {MOST_LISTED}"
    cursor = table.connection.execute(query)
    names = [column[0] for column in cursor.description]
    for values in cursor.fetchall():
        row = dict(zip(names, values, strict=True))
        cell = {place: "" if row[f"c{place}"] is None else str(row[f"c{place}"]) for place in range(len(table.header))}
        for place, message in _faults(row, cell, roles, records.decimal):
            context.log.error(message, at(*table.locate(row["line"], context.place), table.header[place]))
    if counts[FAULTY] > MOST_LISTED:
        context.log.error(f"{counts[FAULTY] - MOST_LISTED:,} more rows have faults like these.", context.place)


def _faults(
    row: Mapping[str, object], cell: Mapping[int, str], roles: Roles, decimal: Decimal
) -> list[tuple[int, str]]:
    faults = [
        (roles[role][-1], dates.not_a_date(" ".join(cell[place] for place in roles[role]), what))
        for role, what in (("origin", "origin"), ("development", "valuation or age"))
        if role in roles and row[role] is None
    ]
    if row["segment"] is None:
        faults.append((roles["segment"][0], "the segment is empty. Fill it in, or remove the row."))
    faults += [
        (place, not_an_amount(text, decimal))
        for place, text in cell.items()
        if f"v{place}" in row and not is_blank(text) and parse_amount(text, decimal) is None
    ]
    if faults:
        return faults
    place = roles.get("development", roles["origin"])[-1]
    return [(place, f"'{cell[place]}' is before the origin '{cell[roles['origin'][-1]]}'. Correct one of them.")]
