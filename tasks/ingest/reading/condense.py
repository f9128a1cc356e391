"""A short cut for large tables of clean transactions: sum them by month in one scan, and read the sums."""

import re
from dataclasses import replace

from tasks.ingest.duck import first_row
from tasks.ingest.reading.columns import AMOUNT_ROLES, Roles
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.dates import YEARS
from tasks.ingest.reading.keys import KEY_ROLES, is_total_segment
from tasks.ingest.reading.numbers import decimal_mark
from tasks.ingest.reading.records import plain_amount
from tasks.ingest.reading.tables import MONEY, SourceTable, fresh_name

_SAMPLE_ROWS = 2000


def condense(table: SourceTable, roles: Roles, context: TableContext) -> SourceTable | None:
    """The sums, as a table with the same columns, or None unless every row has ISO dates and plain amounts.

    Any other table takes the general way, which gives the same cells and can name a faulty row.
    """
    origin, development, segments = (roles.get(role, []) for role in KEY_ROLES)
    amounts = sorted({place for role in AMOUNT_ROLES for place in roles.get(role, [])})
    if len(origin) != 1 or len(development) != 1 or table.rows == table.numbered:
        return None
    days = [text for place in origin + development for text in table.sample(place, _SAMPLE_ROWS)]
    if not all(re.fullmatch(r"\d{4}-\d\d-\d\d", text) for text in days):
        return None
    written = (text for place in amounts if place not in table.numeric for text in table.sample(place, _SAMPLE_ROWS))
    decimal = context.source.decimal or decimal_mark(written, table.default_decimal or "point", context.place)
    if decimal != "point" or not (table.default_decimal or context.source.decimal):
        return None
    months = [f"(year(d{place}) * 12 + month(d{place}) - 1)::INTEGER AS m{place}" for place in origin + development]
    parsed = [f"try_cast(c{place} AS DATE) AS d{place}" for place in origin + development]
    parsed += [f"try_cast({plain_amount(table, place, decimal)} AS {MONEY}) AS v{place}" for place in amounts]
    keys = [*months, *(f"c{place}" for place in segments)]
    sums = [f"sum(v{place}) AS s{place}, count(v{place}) AS n{place}" for place in amounts]
    name, connection = fresh_name("sums"), table.connection
    connection.execute(f"""
        CREATE TABLE {name} AS SELECT {", ".join([*keys, *sums])}, count(*) AS size
        FROM (SELECT *, {", ".join(parsed)} FROM {table.rows}) GROUP BY ALL""")
    first, last = f"m{origin[0]}", f"m{development[0]}"
    clean = [f"{YEARS[0] * 12} <= {first}", f"{first} <= {last}", f"{last} < {YEARS.stop * 12}"]
    clean += [f"n{place} = size" for place in amounts]
    if not first_row(connection, f"SELECT bool_and(coalesce({' AND '.join(clean)}, false)) FROM {name}")[0]:
        return None
    columns = {place: f"make_date(m{place} // 12, m{place} % 12 + 1, 15)" for place in origin + development}
    columns |= {place: f"c{place}" for place in segments} | {place: f"s{place}" for place in amounts}
    listed = ", ".join(f"{columns.get(place, 'NULL::VARCHAR')} AS c{place}" for place in range(len(table.header)))
    view = fresh_name("rows")
    connection.execute(f"CREATE VIEW {view} AS SELECT {listed}, size, 0 AS line FROM {name}")
    short = replace(table, rows=view, numbered=view, numeric=table.numeric | set(amounts), size="size")
    names = [text for place in segments for text in short.distinct([short.text(place)])[0]]
    return short if all(text.strip() and not is_total_segment(text) for text in names) else None
