"""Several files of one form, such as a loss run at each year end, as one table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from reserving_core.calendar import month_end
from schemas.findings import bad_input
from tasks.reading import dates, headers
from tasks.reading.context import Context
from tasks.reading.tables import FILE_ROWS, Table


def stack(tables: Sequence[Table], paths: Sequence[Path], context: Context) -> Table:
    first = tables[0]
    keys = {headers.key_of(name) for name in first.header}
    undated = not keys & {"valuation", "event", "age"} and "development" not in context.source.columns
    parts = []
    for number, (table, path) in enumerate(zip(tables, paths, strict=True), 1):
        if sorted(table.header) != sorted(first.header):
            raise bad_input(f"its columns differ from those of {paths[0].name}. Read it under also.", path.name)
        columns = [f"c{table.header.index(name)} AS c{place}" for place, name in enumerate(first.header)]
        columns += [f"'{_date_in_name(path)}' AS c{len(columns)}"] if undated else []
        parts.append(f"SELECT {', '.join(columns)}, line + {number * FILE_ROWS} AS line FROM {table.numbered}")
    view = f"{first.rows}_series"
    first.connection.execute(f"CREATE VIEW {view} AS {' UNION ALL '.join(parts)}")
    numeric = frozenset.intersection(*(table.numeric for table in tables))
    header = (*first.header, "valuation date") if undated else first.header
    if undated:
        context.note("Each file's valuation date is taken from its name.")
    return replace(first, rows=view, numbered=view, header=header, numeric=numeric, files=tuple(p.name for p in paths))


def _date_in_name(path: Path) -> str:
    for label in re.findall(r"(?<!\d)\d{4}(?:[-_]?\d\d){0,2}(?:[-_]?[qQ]\d)?(?!\d)", path.stem):
        when = dates.parse_when(label.replace("_", "-"))
        if when:
            return str(month_end(when.start + when.months - 1) if isinstance(when, dates.Period) else when)
    raise bad_input("it has no valuation column, and no date such as 2024-12-31 in its name. Add one.", path.name)
