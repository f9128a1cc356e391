"""The exhibits of a close that only a book with several bases or components has."""

from collections.abc import Iterator
from dataclasses import replace

from reserving_core.structure import Basis
from tasks.close.result import CloseResult, CloseTotal, PartAmount
from tasks.document.model import Block, Column, Exhibit
from tasks.reports.cell_formulas.close_totals import total_formula
from tasks.reports.close import tables
from tasks.reports.close.rows import CloseRows, close_subtitle

_ON_EACH_BASIS: dict[str, tuple[str, PartAmount, str, str]] = {
    "unpaid": ("closing unpaid", lambda each: each.closing.unpaid, "reserves", "closing"),
    "result": ("technical result", lambda each: each.result, "result", "result"),
}
"""Its title and amount, and the exhibit and column in which each part has it."""


def basis_tables(result: CloseResult, subject: str) -> list[Exhibit]:
    """Gross, ceded and net side by side."""
    if len(result.bases) == 1:
        return []
    rows, columns, sources = {basis: CloseRows.of_basis(result, basis) for basis in result.bases}, [], {}
    for key, (title, amount, part, column) in _ON_EACH_BASIS.items():
        for basis, own in rows.items():
            formula = f"{{gross_{key}}} - {{ceded_{key}}}" if basis == "net" else ""
            values = own.of(amount, key)
            columns.append(Column(f"{basis}_{key}", f"{basis.capitalize()} {title}", values, formula=formula))
            if not formula:
                sources[f"{basis}_{key}"] = [total_formula(each, part, column) for each in own.lines].__getitem__
    notes = ["The ceded result is the reinsurers' profit: ceded premium, less ceded losses and commission."]
    whole = replace(rows["net"], subtitle=close_subtitle(result, subject, bases=result.structure.bases))
    return [whole.table("Unpaid claims and result on each basis", columns, notes).linked("bases", sources)]


def _component_rows(result: CloseResult, basis: Basis) -> CloseRows:
    lines, whole = list[CloseTotal](), CloseRows.of_basis(result, basis)
    for total in whole.totals:
        for name, component in result.structure.components.items():
            if terms := tuple(term for term in total.terms if term[1].part.component == name):
                lines.append(CloseTotal(name, f"{total.title}: {component.title}", terms))
    subtotals = [
        CloseTotal.of(name, f"All segments: {component.title}", own)
        for name, component in result.structure.components.items()
        if whole.totals[1:] and (own := [each for each in lines if each.name == name])
    ]
    prefix = f"components/{basis}/"
    return replace(whole, totals=lines, subtotals=subtotals, prefix=prefix, row_title="Segment and component")


def component_tables(result: CloseResult) -> Iterator[Block]:
    note = (
        "Recoveries are shown as negative. Premium and commission are counted once, with a segment's first component."
    )
    for basis in result.bases if len(result.structure.components) > 1 else ():
        rows = _component_rows(result, basis)
        for table in (tables.booked_table(rows), tables.result_table(rows), tables.movement_tables(rows)[0]):
            yield replace(table, title=f"{table.title}, by component", notes=[note, *table.notes])
