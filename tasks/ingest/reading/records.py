"""A long table's rows, with their keys and amounts parsed and their status set.

Each distinct label is parsed once in Python and joined back, so the rows themselves never leave DuckDB.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from reserving_core.calendar import month_number
from reserving_core.messages import Message
from schemas.findings import MOST_LISTED, at
from tasks.ingest.codes import DataCode
from tasks.ingest.reading import dates
from tasks.ingest.reading.columns import AMOUNT_ROLES, Roles
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.keys import KEY_ROLES, Keys, key_sql, read_keys
from tasks.ingest.reading.numbers import DecimalMark, decimal_mark, is_blank, not_an_amount, parse_amount
from tasks.ingest.reading.tables import ADDED_DATE, SourceTable
from tasks.ingest.reading.vocabulary import spellings

GOOD, EMPTY, SKIPPED, PRIOR, FAULTY = range(5)
"""A record's status. Totals, repeated headers and footnotes are set aside."""
_TOTAL_LABEL = rf"(?i)^\s*(grand |sub ?)?({'|'.join(spellings('cell:total'))})\b|\btotals?:?\s*$"
_SAMPLE_ROWS = 20_000
"""The rows that settle the decimal mark. A later amount that disagrees is an error."""


@dataclass(frozen=True)
class Records:
    """The views of `table` have segment, origin, valued and status added, and `a0`, `a1`, ... for the `amounts`.

    `parsed` gives the query that adds them to any view with the same columns and labels.
    """

    table: SourceTable
    roles: Roles
    keys: Keys
    amounts: tuple[str, ...]
    decimal: DecimalMark
    parsed: Callable[[str], str]


@dataclass(frozen=True)
class _Amount:
    """SQL for one column of amounts: its `value`, the `join` that this needs, and whether its text is `unread`."""

    value: str
    join: str = ""
    unread: str = "false"


def plain_amount(table: SourceTable, place: int, decimal: DecimalMark) -> str:
    """SQL for an amount that needs no interpretation, and NULL for any other."""
    if place in table.numeric:
        return f"nullif(c{place}::DOUBLE, 'nan'::DOUBLE)"
    text = f"c{place}::VARCHAR"
    number = text if decimal == "point" else f"replace({text}, ',', '.')"
    return f"CASE WHEN {casts_safely(place, decimal)} THEN nullif(try_cast({number} AS DOUBLE), 'nan'::DOUBLE) END"


def casts_safely(place: int, decimal: DecimalMark) -> str:
    """SQL for whether DuckDB's cast may be trusted with a text. It takes 1_000 and +-5 for numbers."""
    misread = ["_", "+-"] if decimal == "point" else ["_", "+-", "."]
    return " AND ".join(f"NOT contains(c{place}::VARCHAR, '{each}')" for each in misread)


def _amount(table: SourceTable, place: int, decimal: DecimalMark, odd: Sequence[str]) -> _Amount:
    """`odd` has the column's texts that are no plain number."""
    plain, text = plain_amount(table, place, decimal), f"c{place}::VARCHAR"
    parsed = {each: parse_amount(each, decimal) for each in odd if not is_blank(each)}
    if not parsed:
        return _Amount(plain)
    known = table.lookup({each: value for each, value in parsed.items() if value is not None}, "DOUBLE")
    unread = table.is_one_of(text, [each for each, value in parsed.items() if value is None])
    join = f"LEFT JOIN {known} n{place} ON n{place}.text = {text}"
    return _Amount(f"coalesce({plain}, n{place}.value)", join, unread)


def _added(places: Sequence[int]) -> str:
    """SQL for the sum of several columns, and NULL if all are empty."""
    if len(places) == 1:
        return f"v{places[0]}"
    any_value = f"coalesce({', '.join(f'v{place}' for place in places)})"
    return f"CASE WHEN {any_value} IS NOT NULL THEN {' + '.join(f'coalesce(v{place}, 0)' for place in places)} END"


def parse_records(table: SourceTable, roles: Roles, segment: str, context: TableContext) -> Records:
    """`segment` names the rows of a table with no segment column."""
    named = tuple(role for role in AMOUNT_ROLES if role in roles)
    places = sorted({place for role in named for place in roles[role]})
    written = [place for place in places if place not in table.numeric]
    sample = (text for place in written for text in table.sample(place, _SAMPLE_ROWS))
    decimal = context.source.decimal or decimal_mark(sample, table.default_decimal, context.place)
    context.settle(decimal=decimal if written else None)
    labels = [key_sql(table, roles, role) for role in KEY_ROLES]
    odd = [f"CASE WHEN {plain_amount(table, place, decimal)} IS NULL THEN c{place}::VARCHAR END" for place in places]
    found = table.distinct([*labels, *odd])
    keys = read_keys(table, roles, found[:3], segment, context)
    amounts = {place: _amount(table, place, decimal, texts) for place, texts in zip(places, found[3:], strict=True)}
    meanings = (keys.origins.starts, "INTEGER"), (keys.development, "INTEGER"), (keys.segments, "VARCHAR")
    joins = [
        f"LEFT JOIN {table.lookup(*meaning)} {alias} ON {alias}.text = {label}"
        for alias, label, meaning in zip("ods", labels, meanings, strict=True)
    ]
    valued = "o.value + d.value - 1" if keys.by_age else "d.value"
    if "development" not in roles and context.source.valued:
        valued = str(month_number(context.source.valued))
    values = ", ".join(f"{amount.value} AS v{place}" for place, amount in amounts.items())
    sums = ", ".join(f"{_added(roles[role])} AS a{number}" for number, role in enumerate(named))
    status = _status(table, roles, keys, amounts, context)

    def parsed(view: str) -> str:
        return f"""SELECT *, {sums}, {status} AS status FROM (
            SELECT t.*, s.value AS segment, o.value AS origin, d.value AS development, {valued} AS valued, {values}
            FROM {view} t {" ".join([*joins, *(amount.join for amount in amounts.values())])})"""

    return Records(table.derived(parsed), roles, keys, amounts=named, decimal=decimal, parsed=parsed)


def _status(table: SourceTable, roles: Roles, keys: Keys, amounts: Mapping[int, _Amount], context: TableContext) -> str:
    lacking = " OR ".join(f"{role} IS NULL" for role in KEY_ROLES if role in roles) or "false"
    written = [place for place, name in enumerate(table.header) if name != ADDED_DATE]
    everything = f"concat_ws(' ', {', '.join(f'c{place}::VARCHAR' for place in written)})"
    labels = {0, *(place for role in (*KEY_ROLES, "claim") for place in roles.get(role, []))}
    totalling = " OR ".join(f"regexp_matches({table.text(place)}, '{_TOTAL_LABEL}')" for place in sorted(labels))
    keyless = ["origin" if "origin" in roles else "segment", *(f"v{place}" for place in amounts)]
    if ADDED_DATE not in table.header:
        keyless.append("development")
    wrong = " OR ".join(f"{amount.unread} OR isinf(v{place})" for place, amount in amounts.items())
    return f"""CASE
        WHEN {table.is_one_of(key_sql(table, roles, "origin"), keys.priors)} THEN {PRIOR}
        WHEN {table.is_one_of(key_sql(table, roles, "segment"), keys.totals)} THEN {SKIPPED}
        WHEN {lacking} THEN CASE
            WHEN regexp_full_match({everything}, '\\s*') THEN {EMPTY}
            WHEN {totalling} OR ({" AND ".join(f"{column} IS NULL" for column in keyless)}) THEN {SKIPPED}
            ELSE {FAULTY} END
        WHEN {wrong} OR {"valued < origin" if context.claim_level else "false"} THEN {FAULTY}
        ELSE {GOOD} END"""


def report_rows(records: Records, counts: Mapping[int, int], context: TableContext) -> None:
    """Say which rows were set aside, and what is wrong with each faulty one. `counts` is by status."""
    table = records.table
    for status, say, code in (
        (SKIPPED, context.note, DataCode.TOTAL_ROWS_LEFT_OUT),
        (PRIOR, context.alert, DataCode.PRIOR_ROWS_LEFT_OUT),
    ):
        if count := counts.get(status):
            lines = table.values(f"SELECT line FROM {table.numbered} WHERE status = {status} ORDER BY line LIMIT 5")
            rows = [table.locate(line, "")[1] for line in lines]
            say(code(count=count, rows=rows, more=DataCode.FURTHER_ROWS() if count > 5 else None))
    if not counts.get(FAULTY):
        return
    query = f"SELECT * FROM {table.numbered} WHERE status = {FAULTY} ORDER BY line LIMIT {MOST_LISTED}"
    cursor = table.connection.execute(query)
    names = [column[0] for column in cursor.description]
    for values in cursor.fetchall():
        row = dict(zip(names, values, strict=True))
        for place, message in _faults(row, records):
            context.log.error(message, at(*table.locate(row["line"], context.place), table.header[place]))
    if counts[FAULTY] > MOST_LISTED:
        context.error(DataCode.MORE_FAULTY_ROWS(count=counts[FAULTY] - MOST_LISTED))


def _faults(row: Mapping[str, object], records: Records) -> list[tuple[int, Message]]:
    roles, decimal = records.roles, records.decimal
    cells = ["" if row[f"c{place}"] is None else str(row[f"c{place}"]) for place in range(len(records.table.header))]
    faults = [
        (roles[role][-1], dates.not_a_date(" ".join(cells[place] for place in roles[role]), what))
        for role, what in (("origin", "origin"), ("development", "valuation or age"))
        if role in roles and row[role] is None
    ]
    if row["segment"] is None:
        faults.append((roles["segment"][0], DataCode.BLANK_KEY(role="segment")))
    faults += [
        (place, not_an_amount(text, decimal))
        for place, text in enumerate(cells)
        if row.get(f"v{place}", 0) in (None, float("inf"), float("-inf")) and not is_blank(text)
    ]
    if faults:
        return faults
    place = roles.get("development", roles["origin"])[-1]
    return [(place, DataCode.DATE_BEFORE_ORIGIN(date=cells[place], origin=cells[roles["origin"][-1]]))]
