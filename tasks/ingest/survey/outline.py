"""What one file holds, as far as its headers, titles and first rows show."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from reserving_core.experience import ORIGIN_MEASURES
from schemas.data import Data, Source
from schemas.findings import Finding, FindingLog, InputError
from tasks.ingest.duck import connect
from tasks.ingest.reading import headers
from tasks.ingest.reading.blocks import Block, development_columns
from tasks.ingest.reading.columns import LOSS_ROLES, given_roles
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.filtering import apply_filters
from tasks.ingest.reading.naming import Naming, describing_texts
from tasks.ingest.reading.profile import Profile
from tasks.ingest.reading.sources import read_source
from tasks.ingest.reading.tables import SourceTable
from tasks.ingest.survey.amounts import Entry, propose_entries, type_columns, typed_entries
from tasks.ingest.survey.kinds import AmountKind, kind_of

MOST_LABELS = 200
"""A column with more labels than this is not proposed as a dimension."""


@dataclass(frozen=True)
class TableOutline:
    """`titled` is the kind of amount that its titles or its sheet name, and `entries` are None if they are unclear.

    `lines` and `groups` are the headers of columns that name lines of business, and entities, states and the like.
    `labels` has some of the labels of each.
    """

    header: Sequence[str]
    has_losses: bool
    entries: Sequence[Entry] | None = ()
    sheet: str = ""
    titled: AmountKind = AmountKind()
    by_claim: bool = False
    lines: Sequence[str] = ()
    groups: Sequence[str] = ()
    labels: Mapping[str, frozenset[str]] = field(default_factory=dict)
    notes: Sequence[Finding] = ()


def _keys(header: Sequence[str], labels: Mapping[int, Sequence[str]]) -> dict[str, list[str]]:
    """A legal entity, a writing company and a risk state are groups, though the reader takes none for a segment."""
    meanings = {at: headers.meaning(header[at]) for at in labels}
    lines = [header[at] for at, each in meanings.items() if each.key == "line"]
    named = [at for at, each in meanings.items() if each.has("group") and not each.any_measure and len(each.terms) < 4]
    return {"lines": lines, "groups": [header[at] for at in named if 0 < len(labels[at]) < MOST_LABELS]}


def _long(table: SourceTable, context: TableContext) -> TableOutline:
    profile, own = Profile(apply_filters(table, context), context), context.trial(context.source)
    keys = given_roles(table.header, own)
    for place, meaning in enumerate(profile.meanings):
        if meaning.key not in (None, "amount", "measure"):
            keys.setdefault(
                {
                    "event": "development",
                    "valuation": "development",
                    "age": "development",
                    "line": "segment",
                    "group": "segment",
                }.get(meaning.key, meaning.key),
                [],
            ).append(place)
    keys = {role: places[:1] if role in ("origin", "development") else places for role, places in keys.items()}
    labels = {place: profile.labels(place, MOST_LABELS) for place in range(len(table.header))}
    names = _keys(table.header, labels)
    entries = None if set(context.source.columns) & set(LOSS_ROLES) else propose_entries(profile, keys, own)
    measures = {each.any_measure for each in profile.meanings} - {None}
    dated = "development" in keys and "origin" in keys
    has_losses = bool(measures - set(ORIGIN_MEASURES)) or (dated and not measures)
    return TableOutline(
        header=table.header,
        has_losses=any(each.kind.component for each in entries) if entries else has_losses,
        entries=entries,
        by_claim="claim" in keys or any(each.key == "event" for each in profile.meanings),
        labels={table.header[place]: frozenset(each) for place, each in labels.items()},
        notes=own.log.findings,
        **names,  # type: ignore[arg-type]
    )


def _wide(block: Block) -> TableOutline:
    left = range(development_columns(block.header)[0])
    labels = {place: sorted({text for text in block.column(place) if text.strip()}) for place in left}
    places = type_columns(block.header, labels)
    rows = list({tuple(cells[at] for at in places) for _, cells in block.rows if len(cells) > max(left, default=0)})
    entries = typed_entries(block.header, places, rows, {}) if places else []
    titled = AmountKind()
    for text in describing_texts(block):
        titled = titled.within(kind_of(text))
    return TableOutline(
        header=block.header,
        has_losses=True,
        entries=entries if len({each.kind for each in entries}) > 1 else (),
        sheet=block.sheet,
        titled=titled,
        labels={block.header[place]: frozenset(each) for place, each in labels.items()},
        **_keys(block.header, labels),  # type: ignore[arg-type]
    )


def outline(source: Source, data: Data) -> list[TableOutline]:
    """A file that cannot be opened has none. The reading that follows says why."""
    found: list[TableOutline] = []

    def look(table: SourceTable | Block | None, naming: Naming, context: TableContext) -> None:
        if isinstance(table, Block):
            found.append(_wide(table))
        elif table is not None:
            found.append(_long(table, context))

    with connect() as connection, suppress(InputError):
        read_source(connection, Path(), TableContext(data, source, None, "", FindingLog(), survey=look))
    return found
