"""Turn what the files hold into the `data` section of a study file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from reserving_core.structure import LOSS, STANDARD_COMPONENTS
from schemas.data import Data
from schemas.findings import Finding, FindingLog, bad_input
from tasks.ingest.reading import headers
from tasks.ingest.structure_codes import StructureCode
from tasks.ingest.survey.kinds import ADJUSTING, AmountEntry, AmountKind, as_names
from tasks.ingest.survey.sources import SourceSettings, SurveyedSource, survey_sources

_SHARED = ("encoding", "date_order", "decimal")
"""Settings that are given for the losses, and hold for every file."""


@dataclass(frozen=True)
class _BookShape:
    """A book on `several` bases names each. Any other is on `basis`, if its data or its settings say which."""

    components: frozenset[str]
    several: bool
    basis: str | None

    @property
    def is_simple(self) -> bool:
        return len(self.components) < 2 and not self.several


def propose_data(files: Sequence[str], given: SourceSettings, data: Data) -> tuple[SourceSettings, list[Finding]]:
    """The settings that were `given`, with those that the files call for. `data` is what was given, validated."""
    if given.keys() & {"amounts", "also", "component", "basis"} or data.cas:
        also = [*given.get("also", ()), *({"file": name} for name in files[1:])]
        return given | ({"also": also} if also else {}), []
    shared, log = {key: given[key] for key in _SHARED if key in given}, FindingLog()
    sources = _on_chosen_basis(survey_sources(files, data, shared), data)
    shape = _shape(sources, data)
    settings = [each.settings | _amounts(each, shape, data, log) for each in sources]
    if sources[0].tables:
        _add_keys(settings, sources, data, log, wanted=not shape.is_simple or len(sources) > 1)
    main = settings[0] | {key: value for key, value in given.items() if key not in sources[0].settings}
    for key in ("columns", "omit"):
        main |= {key: settings[0][key] | given.get(key, {})} if key in settings[0] else {}
    if own := sorted(shape.components - set(STANDARD_COMPONENTS) - set(data.components)):
        titled = {name: {"title": "Adjusting and other"} if name == ADJUSTING else {"recovery": False} for name in own}
        main["components"] = titled | given.get("components", {})
        if unknown := [name for name in own if name != ADJUSTING]:
            log.alert(StructureCode.OWN_COMPONENTS_ASSUMED(components=unknown))
    return main | ({"also": [each | shared for each in settings[1:]]} if settings[1:] else {}), log.findings


def _on_chosen_basis(sources: list[SurveyedSource], data: Data) -> list[SurveyedSource]:
    """With `reinsurance` set, the files and sheets of losses on another basis are left out."""
    bases = {kind.basis for source in sources for kind, _ in source.losses}
    if data.reinsurance == "net" and "ceded" in bases and "net" not in bases and not data.columns:
        raise bad_input(StructureCode.NET_NOT_GIVEN(), "data.reinsurance")
    kept = [each for each in sources if not each.has_losses or each.kind.basis in (None, data.reinsurance)]
    return kept if data.reinsurance and any(each.has_losses for each in kept) else sources


def _shape(sources: Sequence[SurveyedSource], data: Data) -> _BookShape:
    losses = {each for source in sources for each in source.losses}
    bases = {kind.basis for kind, _ in losses if kind.basis}
    # Paid beside Net paid is gross. Paid beside Net incurred is net.
    twinned = {(kind.component, measure) for kind, measure in losses if kind.basis == "net"}
    if "ceded" in bases or any((kind.component, measure) in twinned for kind, measure in losses if not kind.basis):
        bases |= {"gross"} if any(not kind.basis for kind, _ in losses) else set()
    several = bool(data.treaties) or (len(bases) > 1 and not data.reinsurance)
    basis = data.reinsurance or (bases.pop() if len(bases) == 1 and not several else None)
    return _BookShape(frozenset(kind.component or LOSS for kind, _ in losses), several, basis)


def _amounts(source: SurveyedSource, shape: _BookShape, data: Data, log: FindingLog) -> SourceSettings:
    """A simple book needs no `amounts`, unless a column of types tells its payments from its reserves."""
    entries, omit = source.entries, dict[str, list[str]]()
    unnamed = AmountKind(basis="gross" if shape.several and source.has_losses else None)
    if shape.is_simple and not any(each.keep for each, _ in entries):
        chooses = not data.reinsurance and not source.has_losses and len(entries) > 1
        return {"reinsurance": shape.basis} if chooses and shape.basis in ("net", "gross") else {}
    if shape.several:
        entries = [(replace(each, kind=each.kind.within(unnamed)), table) for each, table in entries]
    else:
        omit = _other_bases([each for each, _ in entries], shape.basis)
        is_gross = shape.basis == "net" and any(each.kind.basis == "ceded" for each, _ in entries)
        named = {each.kind.component for each, _ in entries if each.kind.basis == shape.basis}
        entries = [
            (each, table)
            for each, table in entries
            if each.kind.basis == shape.basis or not (each.kind.basis or each.kind.component in named or is_gross)
        ]
    if not any(each.kind.settings for each, _ in entries) or (
        source.has_losses and not any(each.kind.component for each, _ in entries)
    ):
        return dict(source.kind.within(unnamed).settings)
    log.findings += [note for table in source.tables for note in table.notes]
    written = [each.settings(table.header) for each, table in sorted(entries, key=lambda pair: pair[0].rank)]
    distinct = [each for number, each in enumerate(written) if each not in written[:number]]
    return {"amounts": distinct} | ({"omit": omit} if omit else {})


def _other_bases(entries: Sequence[AmountEntry], basis: str | None) -> dict[str, list[str]]:
    """The labels that only rows on another basis have."""
    labels: dict[bool, set[tuple[str, str]]] = {True: set(), False: set()}
    for entry in entries:
        labels[entry.kind.basis in (None, basis)] |= {(name, each) for name, own in entry.keep.items() for each in own}
    omit: dict[str, list[str]] = {}
    for name, label in sorted(labels[False] - labels[True]) if basis else ():
        omit.setdefault(name, []).append(label)
    return omit


def _twin(name: str, main: SurveyedSource, other: SurveyedSource) -> str | None:
    """The column of another file that has the same header, or else the same labels."""
    labels, own = main.labels(name), list(dict.fromkeys(each for table in other.tables for each in table.labels))
    same = [each for each in own if headers.words(each) == headers.words(name)]
    alike = [each for each in own if len(labels & other.labels(each)) * 2 > len(labels)]
    return next(iter(same or (alike if len(alike) == 1 else [])), None)


def _add_keys(
    settings: list[SourceSettings], sources: Sequence[SurveyedSource], data: Data, log: FindingLog, *, wanted: bool
) -> None:
    """Segments are the losses' lines. If `wanted`, the entities and states that every file has are dimensions."""
    main, others = sources[0], [pair for pair in zip(settings[1:], sources[1:], strict=True) if pair[1].tables]
    table = next((each for each in main.tables if each.measures), main.tables[0])
    segments, dimensions = list(data.columns.get("segment", table.lines)), list((data.dimensions or {}).values())
    # Triangles with no line of business are divided by such columns, as they are in a simple book.
    if data.dimensions is None and wanted and (table.by_claim or segments):
        spare = [each for each in table.groups if each not in segments]
        dimensions = [each for each in spare if all(_twin(each, main, other) for _, other in others)]
        if lacking := [each for each in spare if each not in dimensions and table.by_claim]:
            log.note(StructureCode.DIMENSIONS_NOT_IN_EVERY_FILE(columns=lacking))
        settings[0] |= {"dimensions": dimensions} if dimensions else {}
    if "segment" not in data.columns and not table.by_claim:
        segments = [
            each
            for each in table.labels
            if (each in table.lines or headers.key_of(each) == "group") and each not in dimensions
        ]
    if "segment" not in data.columns and table.coded_line and segments:
        settings[0]["columns"] = {"segment": as_names(segments)}
    for own, other in others:
        twins = [twin for each in segments if (twin := _twin(each, main, other))]
        if (
            not other.has_losses
            and len(twins) == len(segments)
            and (twins or any(each.groups for each in other.tables))
        ):
            own["columns"] = {"segment": as_names(twins)}
        spelt = {each: _twin(each, main, other) or each for each in dimensions}
        if data.dimensions is None and any(headers.words(name) != headers.words(spelt[name]) for name in spelt):
            own["dimensions"] = spelt
