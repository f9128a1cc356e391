"""Turn the outlines of the files into the `data` section of a study file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reserving_core.structure import LOSS
from schemas.data import Data, Source
from schemas.findings import Finding, FindingLog
from tasks.ingest.reading import headers
from tasks.ingest.structure_codes import StructureCode
from tasks.ingest.survey.amounts import Entry
from tasks.ingest.survey.kinds import ADJUSTING, AmountKind, kind_of
from tasks.ingest.survey.outline import TableOutline, outline

Settings = dict[str, Any]
_OF_THE_TEXT = ("encoding", "date_order", "decimal")
"""Settings given for the first file that are likely to hold for every file from the same office."""


@dataclass(frozen=True)
class _Surveyed:
    """A source with its tables. `kind` is that of all its amounts, where its name or its titles give one."""

    settings: Settings
    tables: Sequence[TableOutline]
    kind: AmountKind = AmountKind()

    @property
    def has_losses(self) -> bool:
        return not self.tables or any(each.has_losses for each in self.tables)

    @property
    def entries(self) -> list[tuple[Entry, TableOutline]]:
        if any(each.entries is None for each in self.tables):
            return []
        return [(entry, table) for table in self.tables for entry in table.entries or ()]

    @property
    def kinds(self) -> set[AmountKind]:
        """Of its losses."""
        own = {self.of(entry) for entry, _ in self.entries if entry.kind.component}
        return own or ({self.kind.settled} if self.has_losses else set())

    def of(self, entry: Entry) -> AmountKind:
        """A file named for a component holds that, unless a header names another."""
        if not entry.kind.component:
            return AmountKind(basis=entry.kind.basis or self.kind.basis)
        named = self.kind.component if entry.kind.component == LOSS else None
        return AmountKind(named or entry.kind.component, entry.kind.basis or self.kind.basis)

    def names(self, key: str) -> list[str]:
        return list(dict.fromkeys(name for table in self.tables for name in getattr(table, key)))

    def labels(self, name: str) -> frozenset[str]:
        return frozenset().union(*(table.labels.get(name, ()) for table in self.tables))


def propose_data(files: Sequence[str], given: Settings, data: Data) -> tuple[Settings, list[Finding]]:
    """The settings that were `given`, with those that the files call for. `data` is what was given, validated."""
    if given.keys() & {"amounts", "also"} or data.cas or data.sql:
        return given | (
            {"also": [*given.get("also", ()), *({"file": each} for each in files[1:])]} if files[1:] else {}
        ), []
    shared = {key: given[key] for key in _OF_THE_TEXT if key in given}
    plain = data.model_copy(update={"reinsurance": None, "dimensions": None})
    sources = [_Surveyed({"file": name}, outline(Source(file=(name,), **shared), plain)) for name in files]
    first = next((number for number, each in enumerate(sources) if each.has_losses), 0)
    if files:
        own = plain.model_copy(update={"file": (files[first],)})
        sources.insert(
            0, replace(sources.pop(first), tables=outline(own, own)) if given.keys() - {"file"} else sources.pop(first)
        )
    else:
        sources = [_Surveyed({}, outline(plain, plain))]
    if sum(each.has_losses for each in sources) > 1:
        sources = [replace(each, kind=kind_of(Path(each.settings["file"]).stem)) for each in sources]
    sources = [part for each in sources for part in _by_sheet(each, data)]
    sources.sort(key=lambda each: (not each.has_losses, not {AmountKind(LOSS), AmountKind(LOSS, "gross")} & each.kinds))
    log, kinds = FindingLog(), {kind for each in sources for kind in each.kinds}
    settings = [each.settings | _amounts(each, kinds, data, log) for each in sources]
    _add_keys(settings, sources, data, log, structured=len(kinds) > 1)
    main, *also = settings
    columns = main.get("columns", {}) | given.get("columns", {})
    main = main | {key: value for key, value in given.items() if key != "file" or not files}
    main |= {"columns": columns} if columns else {}
    if any(kind.component == ADJUSTING for kind in kinds):
        main["components"] = {ADJUSTING: {"title": "Adjusting and other"}} | given.get("components", {})
    return main | ({"also": [each | shared for each in also]} if also else {}), log.findings


def _by_sheet(source: _Surveyed, data: Data) -> list[_Surveyed]:
    """A workbook whose sheets of triangles are of several kinds is read as a source for each kind."""
    sheets: dict[str, set[AmountKind]] = {}
    for table in source.tables:
        if table.sheet or table.has_losses:
            sheets.setdefault(table.sheet, set()).add(table.titled.settled if table.has_losses else AmountKind())
    kinds = [kind for own in sheets.values() for kind in own if kind.component]
    if len(set(kinds)) == 1:
        return [replace(source, kind=source.tables[0].titled.within(source.kind))]
    if (
        not kinds
        or data.sheet
        or data.reinsurance
        or "" in sheets
        or any(len(own - {AmountKind()}) > 1 for own in sheets.values())
    ):
        return [source]
    groups: dict[AmountKind, list[str]] = {}
    for sheet, own in sheets.items():
        groups.setdefault(next(iter(own - {AmountKind()}), AmountKind()), []).append(sheet)
    return [
        _Surveyed(source.settings | {"sheet": names}, [each for each in source.tables if each.sheet in names], kind)
        for kind, names in groups.items()
    ]


def _amounts(source: _Surveyed, kinds: set[AmountKind], data: Data, log: FindingLog) -> Settings:
    """`kinds` are those of the whole book's losses. A book of one kind needs none of this, but for its types."""
    bases = {kind.basis for kind in kinds} - {None}
    several = (
        not data.reinsurance
        and len(bases | ({"gross"} if any(not kind.basis for kind in kinds) and "ceded" in bases else set())) > 1
    )
    several = several or bool(data.treaties)
    wanted = data.reinsurance or (None if several else next(iter(bases), None))
    entries = [(replace(entry, kind=source.of(entry)), table) for entry, table in source.entries]
    if several:
        entries = [
            (replace(each, kind=each.kind.within(AmountKind(basis="gross"))) if each.kind.component else each, table)
            for each, table in entries
        ]
    else:
        entries = [
            (each, table)
            for each, table in entries
            if each.kind.basis in (None, wanted) and (each.kind.component or each.keep or wanted)
        ]
    typed = any(each.keep for each, _ in entries)
    if len(kinds) == 1 and not typed and not data.treaties:
        return (
            {"reinsurance": wanted}
            if wanted in ("net", "gross") and not source.has_losses and not data.reinsurance
            else {}
        )
    if not entries or (len(entries) == 1 and not entries[0][0].kind.component and not entries[0][0].kind.basis):
        return source.kind.within(AmountKind(basis="gross" if several and source.has_losses else None)).settings
    log.findings += [note for table in source.tables for note in table.notes]
    written = [each.settings(table.header) for each, table in entries]
    return {"amounts": [each for number, each in enumerate(written) if each not in written[:number]]}


def _twin(name: str, main: _Surveyed, other: _Surveyed) -> str | None:
    """The column of another file that has the same header, or else the same labels."""
    labels, own = main.labels(name), list(dict.fromkeys(each for table in other.tables for each in table.labels))
    alike = [each for each in own if len(labels & other.labels(each)) * 2 > len(labels)]
    return next(
        (each for each in own if headers.words(each) == headers.words(name)), alike[0] if len(alike) == 1 else None
    )


def _add_keys(
    settings: list[Settings], sources: Sequence[_Surveyed], data: Data, log: FindingLog, *, structured: bool
) -> None:
    """Segments are the losses' lines. Entities and states are dimensions, if every file has them."""
    main, others = sources[0], [(own, each) for own, each in zip(settings[1:], sources[1:], strict=True) if each.tables]
    if not main.tables:
        return
    lines, groups = main.names("lines"), main.names("groups")
    segments = list(data.columns.get("segment", lines))
    dimensions = list(data.dimensions.values()) if data.dimensions is not None else []
    if data.dimensions is None and (structured or others):
        spare = [each for each in groups if each not in segments and len(main.labels(each)) > 1]
        by_claim = any(table.by_claim for table in main.tables)
        # Triangles with no line of business are divided by such columns, as they are in a simple book.
        spare = spare if by_claim or segments else []
        dimensions = [each for each in spare if all(_twin(each, main, other) for _, other in others)]
        if lacking := [each for each in spare if each not in dimensions]:
            log.note(StructureCode.DIMENSIONS_NOT_IN_EVERY_FILE(columns=lacking))
        settings[0] |= {"dimensions": dimensions} if dimensions else {}
    if "segment" not in data.columns and not any(table.by_claim for table in main.tables):
        segments = [
            each
            for each in dict.fromkeys(n for t in main.tables for n in t.header)
            if each in (*lines, *groups) and each not in dimensions and headers.key_of(each)
        ]
    for own, other in others:
        twins = [_twin(each, main, other) for each in segments]
        if None not in twins and (twins or other.names("groups")) and not other.has_losses:
            own["columns"] = {"segment": twins[0] if len(twins) == 1 else twins}
        spelt = {each: _twin(each, main, other) or each for each in dimensions}
        if any(headers.words(name) != headers.words(each) for name, each in spelt.items()) and data.dimensions is None:
            own["dimensions"] = spelt
