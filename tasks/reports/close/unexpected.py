"""The rows that complete actual against expected: losses of which nothing was expected."""

from dataclasses import replace

import numpy as np

from tasks.document.formulas import TOTAL, Source, call, here
from tasks.document.model import Column, Exhibit
from tasks.reports.cell_formulas.close import actual_source
from tasks.reports.cell_formulas.close_totals import unexpected_formula
from tasks.reports.cell_formulas.close_workings import COMPARED, unexpected_label
from tasks.reports.close.rows import CloseRows

_NOTE = (
    "No losses are expected for a new origin that has no premium or no expected loss ratio. Its actual losses are "
    "included in the total, but not in any difference or ratio."
)


def _unexpected(rows: CloseRows, key: tuple[str, str]) -> list[tuple[str, float, Source]]:
    """The label, the amount and its source: for each origin, or for each segment."""
    if rows.by_origin:
        part = rows.parts[0]
        names, one = part.calendar.origins, part.emerged[key]
        places = np.flatnonzero(one.unexpected).tolist()
        return [(unexpected_label(names[at]), one.actual[at], actual_source(part, at, *key)) for at in places]
    return [
        (
            unexpected_label(f"{total.title}, {', '.join(origins)}"),
            total.emerged(key).unexpected,
            unexpected_formula(total, key),
        )
        for total in rows.totals
        if (origins := total.unexpected_origins(key))
    ]


def with_unexpected(table: Exhibit, rows: CloseRows, key: tuple[str, str]) -> Exhibit:
    """The table's total becomes a row. Those with no expectation follow it, and then the whole movement."""
    if not (extra := _unexpected(rows, key)):
        return table
    labels, amounts, sources = zip(*extra, strict=True)
    place, count = len(table.rows), len(table.rows) - len(rows.subtotals)

    def completed(column: Column) -> Column:
        compared = float(table.total_of(column))
        if column.key == "actual":
            return replace(column, values=np.array([*column.values, compared, *amounts]), total=compared + sum(amounts))
        return replace(column, values=np.array([*column.values, compared, *[np.nan] * len(extra)]), total=np.nan)

    cells = {at: source for at, source in table.cells.items() if at[0] != TOTAL}
    cells |= {
        (place, each.key): call("SUM", here(0, each.key).to(count - 1)) for each in table.columns if each.adds and count
    }
    cells |= {(row, "actual"): source for row, source in enumerate(sources, place + 1)}
    cells[TOTAL, "actual"] = call("SUM", here(place, "actual").to(place + len(extra)))
    return replace(
        table,
        rows=[*table.rows, COMPARED, *labels],
        columns=list(map(completed, table.columns)),
        cells=cells,
        ruled=[*table.ruled, place],
        strong=[place],
        notes=[*table.notes, _NOTE],
    )
