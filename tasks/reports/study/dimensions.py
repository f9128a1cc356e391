"""Results by each dimension, such as entity or state, and how IBNR was allocated to them."""

from dataclasses import replace

import pandas as pd

from reserving_core.messages import format_list
from reserving_core.selection.allocation import FALLBACKS, Allocation
from reserving_core.structure import Basis
from tasks.document.formulas import GIVEN
from tasks.document.model import Block, Column, Exhibit, Section, Text, listing
from tasks.reports.blocks import without_units
from tasks.reports.study.selection import ROUNDING, result_table
from tasks.reports.study.subtitles import book_subtitle
from tasks.study.positions import POSITION_AMOUNTS, allocation_of
from tasks.study.result import StudyResult

_BASES = {
    "premium": "premium",
    "reported": "reported claims",
    "paid": "paid claims",
    "case": "case reserves",
    "expected_unreported": "expected unreported claims",
}
_HOW = (
    "A cell is one combination of the reporting dimensions, such as one legal entity in one state. Its paid claims "
    "and case reserves are actual amounts. IBNR is estimated for a segment as a whole, and each component's IBNR is "
    "allocated to the cells, origin by origin, in proportion to the measures below. So the cells add exactly to the "
    "segments, but no cell has an estimate of its own. The file positions.csv has every row."
)
_NO_BASE = (
    "A cell in which a measure is zero or negative gets none of the IBNR that is allocated on that measure. If the "
    "measure is positive in no cell of an origin period, it is replaced by the first of these that is: "
    f"{', '.join(_BASES[each] for each in FALLBACKS)}. Failing those, the same measures are tried over all origin "
    "periods together, and as a last resort the IBNR is shared equally."
)
_NET = "Gross and ceded are allocated, and each cell's net is their difference."
_FIXED = "Allocated IBNR is a value from the run. It does not follow an edit, and only a rerun allocates it again."


def dimension_sections(result: StudyResult) -> list[Section]:
    if not result.book.dimensions or (cells := result.allocation) is None:
        return []
    sections = [Section(f"By {_name(each)}", _tables(result, cells, each)) for each in result.book.dimensions]
    how = [_HOW, *([_NET] if len(result.bases) > 1 else []), _NO_BASE]
    return [*sections, Section("Allocation of IBNR", [Text(how), _rules(result, cells)])]


def _name(dimension: str) -> str:
    """A lone word in capitals, such as LOB, is taken for an abbreviation."""
    is_plain = dimension.islower() or dimension.istitle() or (dimension.isupper() and "_" in dimension)
    return dimension.replace("_", " ").lower() if is_plain else dimension


def _head(dimension: str) -> str:
    return _name(dimension)[:1].upper() + _name(dimension)[1:]


def _tables(result: StudyResult, cells: pd.DataFrame, dimension: str) -> list[Block]:
    on = {basis: cells[cells["basis"] == basis] for basis in result.bases}
    bases = list(on)
    tables = [_results(result, own, dimension, basis) for basis, own in on.items()]
    if len(result.headline.segments) > 1 and result.base == "paid":
        tables.append(_by_segment(result, on[result.headline.basis], dimension))
        bases.append(result.headline.basis)
    return [
        replace(table, title=f"{table.title}: {basis}" if len(on) > 1 else table.title, notices=[_FIXED])
        for table, basis in zip(tables, bases, strict=True)
    ]


def _results(result: StudyResult, cells: pd.DataFrame, dimension: str, basis: Basis) -> Exhibit:
    cells = cells.assign(reported=cells["ultimate"] - cells["ibnr"], carried=float("nan"))
    keys = ["premium", "reported", "carried", *POSITION_AMOUNTS]
    sums = cells.groupby(dimension, dropna=False)[keys].sum(skipna=False)
    amounts, rows = {key: sums[key].to_numpy() for key in keys}, list(map(str, sums.index))
    table = result_table(
        f"Results by {_name(dimension)}", book_subtitle(result, basis), _head(dimension), rows, amounts
    )
    titles = {"ultimate": "Ultimate", "ibnr": "Allocated IBNR"}
    columns = [replace(each, title=titles.get(each.key, each.title)) for each in table.columns]
    actual = dict.fromkeys(("premium", "paid", "case", "reported"), GIVEN)
    return replace(table, columns=columns, notes=[ROUNDING]).linked(f"allocated/{dimension}/{basis}", actual)


def _by_segment(result: StudyResult, cells: pd.DataFrame, dimension: str) -> Exhibit:
    sums = cells.groupby([dimension, "segment"], dropna=False)["unpaid"].sum().unstack(fill_value=0)
    columns = [
        Column(str(place), each.title, sums[each.name].to_numpy())
        for place, each in enumerate(result.headline.segments)
    ]
    formula = " + ".join(f"{{{each.key}}}" for each in columns)
    columns.append(Column("unpaid", "All segments", sums.sum(axis="columns").to_numpy(), formula=formula))
    title, about = f"Unpaid by {_name(dimension)} and segment", book_subtitle(result, result.headline.basis)
    return Exhibit(title, _head(dimension), list(map(str, sums.index)), columns, about, "Total")


def _weights(settings: Allocation) -> str:
    used = {_BASES[key]: weight for key, weight in settings.weights.items() if weight}
    if len(used) == 1:
        return next(iter(used)).capitalize()
    return format_list([f"{100 * weight:.4g}% on {base}" for base, weight in used.items()], len(used))


def _rules(result: StudyResult, cells: pd.DataFrame) -> Exhibit:
    """Parts that are allocated alike share a row, unless a base had to be replaced."""
    structure, parts = result.book.structure, {each.name: each for each in result.segments}
    replaced = cells[cells["fallback"]].groupby(["segment", "component", "basis"])["origin"].unique().to_dict()
    rules: dict[tuple[str, str, str], list[str]] = {}
    for segment in result.headline.segments:
        for name, component in structure.components.items():
            for basis in structure.bases[:2]:
                if not (signs := structure.component_signs(segment.name, name, basis)):
                    continue
                settings, origins = allocation_of(signs, parts), list(replaced.get((segment.name, name, basis), []))
                kind = f"{component.title}, {basis}" if structure.names_basis else component.title
                rule = (_weights(settings), ", ".join(origins), settings.reason)
                rules.setdefault(rule, []).append(segment.title if structure.is_simple else f"{segment.title} ({kind})")
    usual = max(rules, key=lambda rule: len(rules[rule]))
    rows = [(title, *rule) for rule, titles in rules.items() if rule != usual for title in titles]
    rows.append(("All others" if rows else "All segments", *usual))
    heads = ("IBNR of", "Allocated on", "Origins in which a measure was replaced", "Reason")
    table = listing("How IBNR is allocated", heads, rows, given=True)
    return replace(table, subtitle=without_units(book_subtitle(result, *structure.bases[:2])))
