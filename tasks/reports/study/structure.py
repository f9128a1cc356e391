"""The exhibits that only a book with several bases or components has."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reserving_core.messages import format_list
from reserving_core.structure import Basis, Structure
from tasks.document.formats import in_sentence, sentence
from tasks.document.model import Column, Exhibit, Sources
from tasks.reports.cell_formulas.totals import amount_sources, link_by_origin, reserve_formula, row_sources
from tasks.reports.study.rows import RECOVERY, BookRows
from tasks.reports.study.selection import ROUNDING, result_table
from tasks.reports.study.subtitles import book_subtitle
from tasks.study.bases import components_in_words
from tasks.study.result import BasisResult, SegmentTotal, StudyResult

_DERIVED = {"gross": "Gross is net plus ceded", "ceded": "Ceded is gross less net", "net": "Net is gross less ceded"}


def _unceded(structure: Structure) -> Iterator[str]:
    for name, component in structure.components.items():
        held = [
            own for parts in structure.segments.values() if (own := [p for p in parts.values() if p.component == name])
        ]
        if alone := sum(len(own) == 1 for own in held):
            yield in_sentence(component.title) + ("" if alone == len(held) else " in some segments")


def basis_notes(structure: Structure) -> list[str]:
    """Which bases are estimated, and what is the same on both."""
    if not (derived := structure.derived_basis):
        return []
    estimated = format_list([each for each in structure.bases if each != derived])
    note = f"{estimated.capitalize()} are estimated directly. {_DERIVED[derived]}."
    if unceded := list(_unceded(structure)):
        note += f" The data have nothing ceded for {', or for '.join(unceded)}."
    return [note]


def component_notes(structure: Structure) -> list[str]:
    if len(structure.components) == 1:
        return []
    return [
        sentence(f"The amounts are for {components_in_words(structure)}. Each segment's premium is counted only once")
    ]


def _net_formula(basis: Basis, key: str) -> str:
    return f"{{gross_{key}}} - {{ceded_{key}}}" if basis == "net" else ""


def _reserve_title(result: StudyResult, basis: Basis) -> str:
    if not result.book.structure.names_basis:
        return result.reserve_title
    return f"{basis.capitalize()} {in_sentence(result.reserve_title)}"


def basis_table(result: StudyResult, subject: str = "All segments") -> Exhibit:
    """Gross, ceded and net side by side."""
    rows = {basis: BookRows.of_segments(result, on) for basis, on in result.bases.items()}
    reserves, premiums = list[Column](), list[Column]()
    sources: Sources = {}
    for basis, own in rows.items():
        name, amounts = basis.capitalize(), own.amounts
        values = own.of(lambda each: float(result.reserve(each).sum()))
        reserves.append(
            Column(f"{basis}_reserve", _reserve_title(result, basis), values, formula=_net_formula(basis, "reserve"))
        )
        linked = {"reserve": row_sources(own.lines, lambda each: reserve_formula(result, each))}
        if basis != "ceded":
            premiums += [
                Column(f"{basis}_premium", f"{name} premium", amounts["premium"]),
                Column(f"{basis}_ultimate", f"{name} ultimate", amounts["ultimate"]),
            ]
            formula = f"{{{basis}_ultimate}} / {{{basis}_premium}}"
            premiums.append(
                own.ratio(f"{basis}_ratio", f"{name} loss ratio", amounts["ultimate"], amounts["premium"], formula)
            )
            linked |= amount_sources(own.lines)
        sources = {**sources, **{f"{basis}_{key}": each for key, each in linked.items()}}
    structure = result.book.structure
    table = rows["net"].table(
        f"{result.reserve_title} by segment, on each basis",
        [*reserves, *premiums],
        book_subtitle(result, *result.bases, subject=subject),
        [" ".join([*component_notes(structure), *basis_notes(structure)])],
    )
    return table.known().linked("by basis", sources)


def component_summary(result: StudyResult, segment: str | None = None, subject: str = "All segments") -> Exhibit:
    """A row for each component and a column for each basis, of one segment or of the book."""
    structure = result.book.structure
    parts = structure.segments[segment] if segment else structure.parts
    names = [name for name in structure.components if any(part.component == name for part in parts.values())]
    columns, sources = [], {}
    for basis, on in result.bases.items():
        chosen = [each for each in on.segments if segment in (None, each.name)]
        lines = [[own for each in chosen if (own := each.component(name, each.title))] for name in names]
        values = [float(sum(result.reserve(each).sum() for each in own)) for own in lines]
        key = f"{basis}_reserve"
        columns.append(Column(key, _reserve_title(result, basis), values, formula=_net_formula(basis, "reserve")))
        sources[key] = [reserve_formula(result, *own) for own in lines].__getitem__
    table = Exhibit(
        f"{result.reserve_title} by component",
        "Component",
        [structure.components[name].title for name in names],
        columns,
        book_subtitle(result, *result.bases, subject=subject),
        "Total",
    )
    return table.linked(f"{segment}/by component" if segment else "by component", sources)


def by_component_table(result: StudyResult, on: BasisResult, subtitle: str) -> Exhibit:
    """Premium belongs to no component, and so is not here."""
    rows = BookRows.of_components(result, on)
    notes = (
        [RECOVERY] if any(result.book.structure.components[each.part.component].recovery for each in on.parts) else []
    )
    table = rows.results("Results by component", subtitle, [*notes, ROUNDING]).without("premium", "ratio")
    return table.linked(f"by component/{on.basis}", amount_sources(rows.lines))


def segment_tables(result: StudyResult, name: str) -> Sequence[Exhibit]:
    """One segment's parts added up: by component, and on each basis by origin."""
    structure = result.book.structure
    totals = {basis: next(each for each in on.segments if each.name == name) for basis, on in result.bases.items()}
    title = totals[structure.headline].title
    tables = [_by_origin(result, each, basis) for basis, each in totals.items()]
    if len({part.component for part in structure.segments[name].values()}) == 1:
        return tables
    return [component_summary(result, name, title), *tables]


def _by_origin(result: StudyResult, segment: SegmentTotal, basis: Basis) -> Exhibit:
    several = len(result.bases) > 1
    calendar, about = segment.calendar, book_subtitle(result, basis, subject=segment.title)
    title = f"Results by {calendar.origin_title.lower()}" + (f": {basis}" if several else "")
    table = result_table(title, about, calendar.origin_title, calendar.origins, segment.amounts)
    if len(segment.terms) > 1:
        terms = " ".join(f"{'plus' if sign > 0 else 'less'} {each.title}" for sign, each in segment.terms)
        table = replace(table, notes=[f"This is {terms.removeprefix('plus ')}."])
    return link_by_origin(table, [segment], f"{segment.name}/by origin/{basis}")
