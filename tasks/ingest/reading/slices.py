"""The `amounts` setting: one table, read as several, each of one component on one basis."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import get_args

from reserving_core.experience import ORIGIN_MEASURES
from reserving_core.triangle import COUNT_MEASURES
from schemas.data import AmountColumns, Claims, Measure, Source
from tasks.ingest.reading import headers
from tasks.ingest.reading.columns import find_header
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.filtering import plain_label, row_rules
from tasks.ingest.reading.tables import SourceTable
from tasks.ingest.structure_codes import StructureCode

_MEASURES = (*get_args(Measure), "amount")
_OF_THE_SEGMENT = (*ORIGIN_MEASURES, *COUNT_MEASURES, "open_count")
"""Measures that the first slice finds for itself, unless an entry names them."""


@dataclass(frozen=True)
class Slice:
    """`picked` has the added columns that hold its own rows' amounts, and `mixed` the columns of types that it adds."""

    source: Source
    picked: tuple[int, ...] = ()
    mixed: tuple[int, ...] = ()


def _entries(header: Sequence[str], context: TableContext) -> list[AmountColumns]:
    """An entry whose columns are all in another of the file's tables is not this one's."""
    elsewhere = context.file_headers - set(map(headers.words, header))
    named = [
        [*(name for names in each.columns.values() for name in names), *each.keep] for each in context.source.amounts
    ]
    own = [not names or not set(map(headers.words, names)) <= elsewhere for names in named]
    return [entry for entry, is_own in zip(context.source.amounts, own, strict=True) if is_own]


def _source(entry: AmountColumns, columns: dict[str, tuple[str, ...]], whole: Source, *, lead: bool) -> Source:
    """Counts and the limit are of the loss, which is the first slice."""
    named = {measure for each in whole.amounts for measure in each.columns}
    if entry.columns:
        closed = {each: () for each in (*_MEASURES, "measure") if each in named or each not in _OF_THE_SEGMENT}
        own = {key: names for key, names in whole.columns.items() if lead or key not in _MEASURES}
        columns = (closed if lead else dict.fromkeys((*_MEASURES, "measure"), ())) | own | columns
    claims = whole.claims if lead else whole.claims.model_copy(update={"counts": Claims().counts, "limit": None})
    kind = {"component": entry.component or whole.component, "basis": entry.basis or whole.basis}
    keep = whole.keep if entry.columns else whole.keep | entry.keep
    return whole.model_copy(update={**kind, "columns": columns or whole.columns, "keep": keep, "claims": claims})


def wide_slices(header: Sequence[str], rows: Sequence[Sequence[str]], context: TableContext) -> list[Slice]:
    """A triangle's amounts stand under its ages, so only its rows can be told apart."""
    entries = [each for each in _entries(header, context) if not each.columns]
    places = _type_columns(entries, header, context)
    labels = {tuple(cells[place] if place < len(cells) else "" for place in places) for cells in rows}
    _check_rows(entries, header, [each for each in labels if any(each)], context)
    sources = [_source(each, {}, context.source, lead=not number) for number, each in enumerate(entries)]
    return [Slice(each) for each in sources or [context.source]]


def _type_columns(entries: Sequence[AmountColumns], header: Sequence[str], context: TableContext) -> list[int]:
    return sorted({find_header(name, header, context) for each in entries for name in each.keep})


def _check_rows(
    entries: Sequence[AmountColumns], header: Sequence[str], rows: Sequence[tuple[str, ...]], context: TableContext
) -> None:
    """`rows` are the distinct labels of the columns of types. A new type must not drop out of the study unseen."""
    places = _type_columns(entries, header, context)
    rules = [row_rules(each.keep, header, context) for each in entries]
    for labels in sorted(rows):
        cells = dict(zip(places, map(plain_label, labels), strict=True))
        own = [each for each, keep in zip(entries, rules, strict=True) if all(cells[at] in keep[at] for at in keep)]
        read = [headers.words(name) for each in own for names in each.columns.values() for name in names]
        figures = {"labels": [label or "(blank)" for label in labels], "columns": [header[at] for at in places]}
        if not own and cells != {place: plain_label(header[place]) for place in places}:
            raise context.bad_input(StructureCode.TYPE_IN_NO_ENTRY(**figures))
        if len(read) > len(set(read)) or sum(not each.columns for each in own) > 1:
            raise context.bad_input(StructureCode.AMOUNTS_READ_TWICE(**figures))


def long_slices(table: SourceTable, context: TableContext) -> tuple[SourceTable, list[Slice]]:
    """Where entries pick rows, the table gains a column for each, so that all are summed in one scan."""
    if not (entries := _entries(table.header, context)):
        return table, [Slice(context.source)]
    header, places = list(table.header), _type_columns(entries, table.header, context)
    rows: list[tuple[str, ...]] = [()]
    if places:
        query = f"SELECT DISTINCT {', '.join(map(table.text, places))} FROM {table.rows} WHERE {table.filled}"
        rows = [each for each in table.connection.execute(query).fetchall() if not all(map(headers.is_total, each))]
    _check_rows(entries, header, rows, context)
    added, slices, numeric = list[str](), list[Slice](), set(table.numeric)
    for number, alike in enumerate(_by_kind(entries)):
        columns, first, mixed = dict[str, tuple[str, ...]](), len(header), set[int]()
        for entry in alike:
            keep = row_rules(entry.keep, table.header, context)
            texts = {at: {row[places.index(at)] for row in rows} for at in keep}
            own = {at: [text for text in texts[at] if plain_label(text) in keep[at]] for at in keep}
            condition = " AND ".join(table.is_one_of(table.text(at), labels) for at, labels in own.items())
            mixed |= {at for at in keep if len(keep[at]) > 1}
            for measure, names in entry.columns.items():
                for place in (find_header(name, table.header, context) for name in names):
                    name = header[place]
                    if keep:
                        name += f" ({', '.join(label for labels in entry.keep.values() for label in labels)})"
                        numeric |= {len(header)} if place in numeric else set()
                        added.append(f"CASE WHEN {condition} THEN c{place} END AS c{len(header)}")
                        header.append(name)
                    columns[measure] = (*columns.get(measure, ()), name)
        picked = tuple(range(first, len(header))) if all(each.keep for each in alike) else ()
        slices.append(Slice(_source(alike[0], columns, context.source, lead=not number), picked, tuple(sorted(mixed))))
    if added:
        table = table.derived(lambda view: f"SELECT *, {', '.join(added)} FROM {view}")
    return replace(table, header=tuple(header), numeric=frozenset(numeric)), slices


def _by_kind(entries: Sequence[AmountColumns]) -> Iterator[list[AmountColumns]]:
    """Entries of one component and basis are read together, such as its payments and its changes in reserve."""
    groups: dict[object, list[AmountColumns]] = {}
    for number, entry in enumerate(entries):
        groups.setdefault((entry.component, entry.basis) if entry.columns else number, []).append(entry)
    yield from groups.values()


def own_rows(table: SourceTable, part: Slice) -> SourceTable:
    """Without the rows of other types, which would stand for a second copy of each cell or claim."""
    condition = " OR ".join(f"c{place} IS NOT NULL" for place in part.picked)
    return table.derived(lambda view: f"FROM {view} WHERE {condition}")
