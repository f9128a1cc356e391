"""The results across segments, on one basis."""

from dataclasses import replace

import numpy as np

from reserving_core.diagnostics.ratios import movement
from reserving_core.registry.table import method_title
from tasks.document.formats import in_sentence
from tasks.document.model import Column, Exhibit
from tasks.reports.cell_formulas.totals import amount_sources, link_by_method, link_by_origin
from tasks.reports.study.rows import RECOVERY, BookRows
from tasks.reports.study.selection import ROUNDING, result_table
from tasks.study.result import AMOUNTS, BasisResult, StudyResult


def exhibit_name(name: str, result: StudyResult, on: BasisResult) -> str:
    return name if on.basis == result.headline.basis else f"{name}/{on.basis}"


def by_segment_table(result: StudyResult, subtitle: str, on: BasisResult) -> Exhibit:
    rows = BookRows.of_segments(result, on)
    table = rows.results("Results by segment", subtitle, [ROUNDING])
    return table.linked(exhibit_name("by segment", result, on), amount_sources(rows.lines))


def by_origin_table(result: StudyResult, subtitle: str, on: BasisResult) -> Exhibit:
    totals = on.table().drop(columns="segment").groupby("origin").sum(skipna=False)
    amounts = {key: totals[key].to_numpy() for key in AMOUNTS}
    title = result.book.calendar.origin_title
    table = result_table(f"Results by {title.lower()}", subtitle, title, totals.index.tolist(), amounts)
    return link_by_origin(table, on.segments, exhibit_name("by origin", result, on))


def by_method_tables(result: StudyResult, subtitle: str, on: BasisResult) -> list[Exhibit]:
    """One for each component, since each has methods of its own."""
    components, title = result.book.structure.components, f"{result.reserve_title} by method"
    if len(components) == 1:
        rows = BookRows.of_segments(result, on)
        table = _by_method(result, on, rows, title, subtitle)
        return [link_by_method(table, result, rows.lines, exhibit_name("by method", result, on))]
    tables = []
    for name, component in components.items():
        rows = BookRows([(own, 0) for each in on.segments if (own := each.component(name, each.title))])
        if rows.lines:
            table = _by_method(result, on, rows, f"{title}, for {in_sentence(component.title)}", subtitle)
            table = replace(table, notes=[*table.notes, RECOVERY]) if component.recovery else table
            tables.append(link_by_method(table, result, rows.lines, f"by method/{name}/{on.basis}"))
    return tables


def _by_method(result: StudyResult, on: BasisResult, rows: BookRows, title: str, subtitle: str) -> Exhibit:
    """Each method's indicated reserve, on the footing of the selection."""
    parts = [part for line in rows.lines.values() for _, part in line.terms]

    def indicated(name: str) -> Column:
        values = rows.of(
            lambda line: sum(
                sign * result.indicated(part, name) if name in part.estimates else np.nan for sign, part in line.terms
            )
        )
        return Column(name, method_title(name), values)

    columns = [indicated(name) for name in dict.fromkeys(name for part in parts for name in part.indications)]
    columns.append(Column("selected", "Selected", rows.of(lambda each: float(result.reserve(each).sum()))))
    notes = [
        f"Each amount is the method's ultimate less {result.base} to date. A method has no total unless it gives an "
        "estimate for every segment."
    ]
    if len(parts) > len(rows.lines):
        notes.append(
            f"No method is run on {on.basis} amounts. Each figure is derived from that method's results on the other "
            "two bases."
        )
    return rows.table(title, columns, subtitle, notes).known()


def movement_table(result: StudyResult, subtitle: str, on: BasisResult) -> Exhibit:
    rows = BookRows.of_segments(result, on)

    def moved(key: str, title: str) -> Column:
        values = rows.of(lambda line: sum(sign * movement(part.experience, key) for sign, part in line.terms))
        return Column(key, title, values)

    titles = {"paid": "Paid in the year", "reported": "Change in reported", "incurred": "Change in carried ultimate"}
    columns = [moved(*each) for each in titles.items()]
    note = "The movement is on the origin periods that were in the data a year ago."
    if not columns[-1].is_empty:
        note += " A rise in the carried ultimate is adverse development."
    table = rows.table("Movement in the last year", columns, subtitle, [note])
    return replace(table, given=True).known()
