"""The files of a book as its sources, each with the kinds of amount that it holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from reserving_core.structure import LOSS
from schemas.data import Data, Source
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, UNNAMED
from tasks.ingest.survey.kinds import AmountEntry, AmountKind, kind_of
from tasks.ingest.survey.outline import TableOutline, outline

SourceSettings = dict[str, Any]
_SAME_MEASURE = {AMBIGUOUS_INCURRED: "reported", "case": "reported", UNNAMED: "paid", "amount": "paid"}


@dataclass(frozen=True)
class SurveyedSource:
    """`kind` is that of all its amounts, where its name or its titles give one."""

    settings: SourceSettings
    tables: Sequence[TableOutline]
    kind: AmountKind = field(default_factory=AmountKind)

    @property
    def has_losses(self) -> bool:
        """A file that could not be opened may have."""
        return not self.tables or any(each.measures for each in self.tables)

    @property
    def entries(self) -> list[tuple[AmountEntry, TableOutline]]:
        """A file that is named for a component holds that, unless a header names another."""
        if any(each.entries is None for each in self.tables):
            return []
        found = []
        for entry, table in [(each, own) for own in self.tables for each in own.entries or ()]:
            component = (self.kind.component or LOSS) if entry.kind.component == LOSS else entry.kind.component
            found.append((replace(entry, kind=AmountKind(component, entry.kind.basis or self.kind.basis)), table))
        return found

    @property
    def losses(self) -> list[tuple[AmountKind, str]]:
        """Each kind of loss that it holds, with each of its measures."""
        own = [(each.kind, role) for each, table in self.entries for role in each.columns or table.measures]
        whole = [(self.kind.of_measure(None), role) for table in self.tables for role in table.measures]
        held = [(kind, role) for kind, role in own if kind.component] or whole
        return [(kind, _SAME_MEASURE.get(role, role)) for kind, role in held]

    def labels(self, name: str) -> frozenset[str]:
        return frozenset().union(*(table.labels.get(name, ()) for table in self.tables))


def survey_sources(files: Sequence[str], data: Data, shared: SourceSettings) -> list[SurveyedSource]:
    """The losses come first, and take the settings of `data`. Every other file takes those that are `shared`."""
    plain = data.model_copy(update={"reinsurance": None, "dimensions": None, "treaties": ()})
    if len(files) < 2:
        return _by_sheet(SurveyedSource({"file": files[0]} if files else {}, outline(plain, plain)), data)
    sources = [SurveyedSource({"file": name}, outline(Source(file=(name,), **shared), plain)) for name in files]
    if sum(each.has_losses for each in sources) > 1 or data.treaties:
        sources = [replace(each, kind=kind_of(Path(name).stem)) for each, name in zip(sources, files, strict=True)]
    main, *others = sorted(sources, key=_rank)
    own = plain.model_copy(update={"file": (main.settings["file"],)})
    return [part for each in (replace(main, tables=outline(own, own)), *others) for part in _by_sheet(each, data)]


def _rank(source: SurveyedSource) -> tuple[bool, bool]:
    leads = any(kind.component == LOSS and kind.basis in (None, "gross") for kind, _ in source.losses)
    return not source.has_losses, not leads


def _by_sheet(source: SurveyedSource, data: Data) -> list[SurveyedSource]:
    """A workbook whose sheets are of several kinds is read as a source for each kind."""
    sheets: dict[str, set[AmountKind]] = {}
    for table in source.tables:
        titled = {table.titled.within(source.kind).of_measure(None)} if table.measures else set()
        sheets[table.sheet] = sheets.get(table.sheet, set()) | titled
    kinds = set().union(*sheets.values())
    if len(kinds) == 1 and not any(table.entries for table in source.tables if table.measures):
        return [replace(source, kind=kinds.pop())]
    # The reader can choose a basis among the sheets, but it would add their components.
    chosen = data.reinsurance and len({kind.component for kind in kinds}) < 2
    if len(kinds) < 2 or chosen or any(len(own) > 1 for own in sheets.values()):
        return [source]
    groups: dict[AmountKind, list[str]] = {}
    for sheet, own in sheets.items():
        groups.setdefault(next(iter(own), AmountKind()), []).append(sheet)
    parts = [
        SurveyedSource(
            source.settings | {"sheet": names}, [each for each in source.tables if each.sheet in names], kind
        )
        for kind, names in groups.items()
    ]
    return sorted(parts, key=_rank)
