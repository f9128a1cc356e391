"""A short cut for large tables of clean transactions: sum them by month in one scan, and read the sums."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from reserving_core.calendar import month_number
from tasks.ingest.duck import first_row
from tasks.ingest.reading.columns import Roles
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.dates import YEARS
from tasks.ingest.reading.keys import KEY_ROLES, is_total_segment
from tasks.ingest.reading.numbers import decimal_mark
from tasks.ingest.reading.records import casts_safely
from tasks.ingest.reading.tables import MONEY, SourceTable, fresh_name

_SAMPLE_ROWS = 2000


@dataclass(frozen=True)
class Condensed:
    """`table` has the source's columns, and a row for each segment, origin month and month of development.

    `by_cell` is a view like it, with a row for each segment, cell and origin month, up to the valuation.
    `repeats` counts the rows that are the same as another, if they were sought.
    """

    table: SourceTable
    by_cell: str
    repeats: int


def row_hash(table: SourceTable) -> str:
    return f"hash({', '.join(f'c{place}' for place in range(len(table.header)))})"


def condense(table: SourceTable, roles: Roles, amounts: Sequence[int], context: TableContext) -> Condensed | None:
    """The sums of the columns `amounts`, or None unless every row has ISO dates, and amounts that are plain or empty.

    Any other table takes the general way, which gives the same cells and can name a faulty row.
    """
    origin, development, segments = (roles.get(role, []) for role in KEY_ROLES)
    if len(origin) != 1 or len(development) != 1 or table.rows == table.numbered:
        return None
    days = [text for place in origin + development for text in table.sample(place, _SAMPLE_ROWS)]
    if not all(re.fullmatch(r"\d{4}-\d\d-\d\d", text) for text in days):
        return None
    written = (text for place in amounts if place not in table.numeric for text in table.sample(place, _SAMPLE_ROWS))
    decimal = context.source.decimal or decimal_mark(written, table.default_decimal or "point", context.place)
    if decimal != "point" or not (table.default_decimal or context.source.decimal):
        return None
    name, connection = fresh_name("sums"), table.connection
    connection.execute(f"CREATE TABLE {name} AS {_sums(table, roles, amounts, context)}")
    clean = f"{YEARS[0] * 12} <= began AND began <= valued AND valued < {YEARS.stop * 12} AND plain"
    query = f"SELECT bool_and(coalesce({clean}, false)), sum(repeats) FROM {name} WHERE NOT by_cell"
    is_clean, repeats = first_row(connection, query)
    if not is_clean:
        return None
    months = {origin[0]: "began", development[0]: "valued"}
    columns = {place: f"make_date({month} // 12, {month} % 12 + 1, 15)" for place, month in months.items()}
    columns |= {place: f"c{place}" for place in (*segments, *roles.get("dimension", []))}
    columns |= {place: f"s{place}" for place in amounts}
    listed = ", ".join(f"{columns.get(place, 'NULL::VARCHAR')} AS c{place}" for place in range(len(table.header)))
    view, by_cell = fresh_name("rows"), fresh_name("rows")
    for each, condition in ((view, "NOT by_cell"), (by_cell, "by_cell AND counted")):
        connection.execute(f"CREATE VIEW {each} AS SELECT {listed}, size, 0 AS line FROM {name} WHERE {condition}")
    short = replace(table, rows=view, numbered=view, numeric=table.numeric | set(amounts), size="size")
    names = [text for place in segments for text in short.distinct([short.text(place)])[0]]
    named = all(text.strip() and not is_total_segment(text) for text in names)
    return Condensed(short, by_cell, int(repeats)) if named else None


def _sums(table: SourceTable, roles: Roles, amounts: Sequence[int], context: TableContext) -> str:
    """Both groupings come from one scan. A row with no amount at all is for the general way to report."""
    (origin,), (development,) = roles["origin"], roles["development"]
    segments, cells = ([f"c{place}" for place in roles.get(role, [])] for role in ("segment", "dimension"))
    month = "(year(try_cast(c{0} AS DATE)) * 12 + month(try_cast(c{0} AS DATE)) - 1)::INTEGER"
    parsed = [f"{month.format(origin)} AS began", f"{month.format(development)} AS month"]
    # NaN and infinity are no decimals, so they leave a row that is not plain.
    parsed += [f"try_cast(try_cast(c{place} AS DOUBLE) AS {MONEY}) AS v{place}" for place in amounts]
    safe = {place: "true" if place in table.numeric else casts_safely(place, "point") for place in amounts}
    plain = [f"(c{place} IS NULL OR (v{place} IS NOT NULL AND {safe[place]}))" for place in amounts]
    plain.append(f"coalesce({', '.join(f'v{place}' for place in amounts)}) IS NOT NULL")
    counted = f"month <= {month_number(context.valuation or date.max)}"
    by_month, by_cell = ", ".join([*segments, "began", "month"]), ", ".join(dict.fromkeys([*segments, *cells, "began"]))
    divided = cells or context.data.dimensions  # Amounts that lack the dimensions are placed in cells too.
    groups = f"GROUPING SETS (({by_month}), ({by_cell}, counted))" if divided else f"{by_month}, counted"
    repeats = f"count(*) - list_unique(list({row_hash(table)}))" if context.thorough else "0"
    return f"""
        SELECT {by_cell}, counted, grouping(month) = 1 AS by_cell, max(month) AS valued, count(*) AS size,
            bool_and({" AND ".join(plain)}) AS plain, {repeats} AS repeats,
            {", ".join(f"sum(v{place}) AS s{place}" for place in amounts)}
        FROM (SELECT *, {counted} AS counted FROM (SELECT *, {", ".join(parsed)} FROM {table.rows}))
        GROUP BY {groups}"""
