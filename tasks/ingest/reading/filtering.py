"""The `keep` and `omit` settings."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from reserving_core.messages import plural
from schemas.findings import bad_input
from tasks.ingest.reading.columns import find_header
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.numbers import tidy
from tasks.ingest.reading.tables import SourceTable, fresh_name


def _plain(text: str) -> str:
    return tidy(text).lower().removesuffix(".0")


def _rules(header: Sequence[str], context: TableContext) -> list[tuple[int, bool, set[str]]]:
    """For each rule: the column, whether its values are kept, and the values."""
    return [
        (find_header(name, header, context), kept, set(map(_plain, values)))
        for kept, rules in ((True, context.source.keep), (False, context.source.omit))
        for name, values in rules.items()
    ]


def row_filter(header: Sequence[str], context: TableContext) -> Callable[[Sequence[str]], bool]:
    """Whether a row of a grid stays."""
    rules = _rules(header, context)
    return lambda cells: all((_plain(cells[place]) in values) == kept for place, kept, values in rules)


def apply_filters(table: SourceTable, context: TableContext) -> SourceTable:
    """The rows of a long table that stay."""
    conditions = []
    for place, kept, values in _rules(table.header, context):
        plain = {text: _plain(text) for text in table.distinct([table.text(place)])[0]}
        if unknown := sorted(values - set(plain.values())):
            message = f"no row has '{unknown[0]}' in column \"{table.header[place]}\". Check its spelling."
            context.log.add("error" if kept else "warning", message, context.place)
        named = table.is_one_of(table.text(place), [text for text, value in plain.items() if value in values])
        conditions.append(named if kept else f"NOT {named}")
    if not conditions:
        return table
    rows, numbered, condition = fresh_name("rows"), fresh_name("numbered"), " AND ".join(conditions)
    for view, source in ((rows, table.rows), (numbered, table.numbered)):
        table.connection.execute(f"CREATE VIEW {view} AS FROM {source} WHERE {condition}")
    counts = f"SELECT count(*) FILTER ({condition}), count(*) FROM {table.rows}"
    left, total = table.connection.execute(counts).fetchall()[0]
    if not left:
        raise bad_input("keep and omit leave no rows. Check their values.", context.place)
    context.note(f"The settings keep and omit leave out {plural(total - left, 'row')} of {total:,}.")
    return replace(table, rows=rows, numbered=numbered)
