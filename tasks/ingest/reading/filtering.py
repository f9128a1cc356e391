"""The `keep` and `omit` settings."""

from collections.abc import Callable, Mapping, Sequence

from tasks.ingest.codes import DataCode
from tasks.ingest.duck import first_row
from tasks.ingest.reading.columns import find_header
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.numbers import tidy
from tasks.ingest.reading.tables import SourceTable


def plain_label(text: str) -> str:
    return tidy(text).lower().removesuffix(".0")


def row_rules(rules: Mapping[str, Sequence[str]], header: Sequence[str], context: TableContext) -> dict[int, set[str]]:
    """The values that are named, by the place of their column."""
    return {find_header(name, header, context): set(map(plain_label, values)) for name, values in rules.items()}


def _rules(header: Sequence[str], context: TableContext) -> list[tuple[int, bool, set[str]]]:
    """For each rule: the column, whether its values are kept, and the values."""
    return [
        (place, kept, values)
        for kept, rules in ((True, context.source.keep), (False, context.source.omit))
        for place, values in row_rules(rules, header, context).items()
    ]


def row_filter(header: Sequence[str], context: TableContext) -> Callable[[Sequence[str]], bool]:
    """Whether a row of a grid stays."""
    rules = _rules(header, context)
    return lambda cells: all((plain_label(cells[place]) in values) == kept for place, kept, values in rules)


def apply_filters(table: SourceTable, context: TableContext) -> SourceTable:
    """The rows of a long table that stay."""
    conditions = []
    for place, kept, values in _rules(table.header, context):
        plain = {text: plain_label(text) for text in table.labels(place)}
        if unknown := sorted(values - set(plain.values())):
            say = context.error if kept else context.warn
            say(DataCode.FILTER_VALUE_ABSENT(value=unknown[0], column=table.header[place]))
        named = table.is_one_of(table.text(place), [text for text, value in plain.items() if value in values])
        conditions.append(named if kept else f"NOT {named}")
    if not conditions:
        return table
    condition = " AND ".join(conditions)
    left, total = first_row(table.connection, f"SELECT count(*) FILTER ({condition}), count(*) FROM {table.rows}")
    if not left:
        raise context.bad_input(DataCode.FILTERS_LEAVE_NO_ROWS())
    context.note(DataCode.ROWS_FILTERED(count=total - left, total=total))
    return table.derived(lambda view: f"FROM {view} WHERE {condition}")
