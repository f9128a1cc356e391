"""Who files, and on which lines: the entity and the line of each amount, and the pool."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from reserving_core.structure import LOSS, Structure
from schemas.cells import NOT_GIVEN
from schemas.finance import CostKind, Finance
from schemas.findings import FindingLog
from tasks.config.study_file import StudyFile
from tasks.finance.codes import FinanceCode
from tasks.finance.component_names import mentions
from tasks.ingest.book import Book
from tasks.ingest.reading.ledger import SEPARATED_SUFFIXES

COMBINED, SUMMARY = "Combined", "Summary"
UNSPLIT = "Not allocated"
"""The entity or the line of an amount that is known only for its whole segment."""
NONE = "none"
ADJUSTING = "adjusting"
_POOL = "\x1epool"
_USUAL = {
    "entity": r"entity|company|insurer|carrier|subsidiary|(?<![a-z])co(?![a-z])",
    "line": r"sched\w*[ _]?p|statement[ _]?line",
}
PageKey = tuple[str, str]
"""An entity or `COMBINED`, and a line or `SUMMARY`."""


def finance_settings(file: StudyFile) -> Finance:
    return file.study.finance or Finance()


def check_name(file: StudyFile, log: FindingLog, what: str, name: str, known: Iterable[str], *keys: str | int) -> bool:
    """Whether a setting names something that the study has. If not, that is an error at `keys`."""
    names = list(dict.fromkeys(known))
    if name not in names:
        log.error(FinanceCode.FINANCE_UNKNOWN_NAME(what=what, name=name, known=names), file.where(("finance", *keys)))
    return name in names


def filing_dimensions(file: StudyFile, book: Book) -> dict[str, str]:
    """By `entity` and `line`, the dimension that gives it: the one that is named, or else one with a usual name."""
    settings, log, found = finance_settings(file), FindingLog(), {}
    for key, pattern in _USUAL.items():
        name = getattr(settings, key)
        if name is None and not (key == "line" and settings.lines):
            name = next((each for each in book.dimensions if re.search(pattern, each.lower())), None)
        if name in (None, NONE):
            continue
        if not book.dimensions:
            log.error(FinanceCode.FINANCE_NO_DIMENSIONS(name=name), file.where(("finance", key)))
        elif check_name(file, log, "dimension", name, book.dimensions, key):
            found[key] = name
    log.stop_on_errors()
    return found


def with_labels(rows: pd.DataFrame, dimensions: Mapping[str, str]) -> pd.DataFrame:
    """With `entity` and `line` as the data label them, and `UNSPLIT` where the rows lack that dimension."""
    return rows.assign(**{key: rows.get(dimensions.get(key, ""), UNSPLIT) for key in _USUAL})


def cost_kinds(file: StudyFile, structure: Structure, log: FindingLog) -> dict[str, CostKind]:
    given, kinds = finance_settings(file).components, dict[str, CostKind]()
    for name in given:
        check_name(file, log, "component", name, structure.components, "components", name)
    for name, each in structure.components.items():
        if each.recovery:
            kinds[name] = "salvage"
        elif mentions(name, "ulae"):
            kinds[name] = "adjusting"
        else:
            kinds[name] = "dcc" if LOSS not in each.of and mentions(name, "dcc") else "loss"
        if name not in given and name != kinds[name]:
            log.note(FinanceCode.COMPONENT_TAKEN_AS(component=name, kind=kinds[name]))
    return kinds | given


@dataclass(frozen=True, eq=False)
class Filing:
    """`lines` has the line of each segment or, with a dimension for it, of each label.

    `written` has the segment, entity and line of the business as it was written, with the pool as one entity.
    """

    dimensions: Mapping[str, str]
    lines: Mapping[str, str]
    pool: Mapping[str, float]
    written: pd.DataFrame

    @classmethod
    def of(cls, file: StudyFile, book: Book, labels: pd.DataFrame, log: FindingLog) -> "Filing":
        """`labels` has each segment's entities and lines, as `with_labels` gives them."""
        settings, dimensions = finance_settings(file), filing_dimensions(file, book)
        names = labels["line" if "line" in dimensions else "segment"].unique().tolist()
        lines = _lines(file, names, dimensions.get("line"), log)
        if "entity" in dimensions:
            log.note(FinanceCode.ENTITY_FROM_DIMENSION(dimension=dimensions["entity"]))
            _check_pool(file, labels["entity"].unique().tolist(), log)
            entities = labels["entity"].mask(labels["entity"].isin(list(settings.pool)), _POOL)
        elif settings.pool:
            entities = pd.Series(_POOL, labels.index)
            _check_pool(file, [], log)
        else:
            log.note(FinanceCode.ONE_ENTITY())
            entities = pd.Series(file.study.company or "Company", labels.index)
        for name in {COMBINED, SUMMARY, UNSPLIT} & {*lines.values(), *settings.pool}:
            log.error(FinanceCode.LINE_NAME_RESERVED(name=name), file.where(("finance",)))
        log.stop_on_errors()
        written = labels.assign(entity=entities, line=labels["line" if "line" in dimensions else "segment"].map(lines))
        return cls(dimensions, lines, settings.pool, written[["segment", "entity", "line"]].drop_duplicates())

    @property
    def needs_cells(self) -> bool:
        """Whether any segment's amounts must be divided."""
        return bool(self.written["segment"].duplicated().any())

    @cached_property
    def cells(self) -> pd.DataFrame:
        """Each segment's entities and lines, after pooling."""
        return self.pooled(self.written, ())

    @cached_property
    def entities(self) -> list[str]:
        return list(dict.fromkeys([*self.pool, *sorted(self.cells["entity"])]))

    @cached_property
    def line_names(self) -> list[str]:
        return list(dict.fromkeys(self.lines.values()))

    @property
    def whole(self) -> PageKey:
        """The page of the whole book."""
        entities, lines = self.entities, self.line_names
        return COMBINED if entities[1:] else entities[0], SUMMARY if lines[1:] else lines[0]

    @cached_property
    def pages(self) -> list[PageKey]:
        """In the order of the report, in which a total comes before its parts."""
        entities, lines = (
            [total, *names] for total, names in zip(self.whole, (self.entities, self.line_names), strict=True)
        )
        return [
            (e, n) for e in dict.fromkeys(entities) for n in dict.fromkeys(lines) if len(within(self.cells, (e, n)))
        ]

    def parts_of(self, page: PageKey) -> list[PageKey]:
        """The pages that add to this one: a summary's lines, or a combined line's entities."""
        entity, line = page
        if line == SUMMARY:
            return [each for each in self.pages if each[0] == entity and each != page]
        return [each for each in self.pages if entity == COMBINED and each[1] == line and each != page]

    def placed(self, rows: pd.DataFrame, amounts: Iterable[str]) -> pd.DataFrame:
        """From the labels of `with_labels` to entities and lines, after pooling."""
        entity = rows["entity"].mask(rows["entity"].isin(list(self.pool)), _POOL)
        source = rows["line" if "line" in self.dimensions else "segment"]
        found = {"entity": entity, "line": source.map(self.lines).fillna(source)}
        for key, labels in found.items():
            own = self.written[["segment", key]].drop_duplicates()
            sole = rows["segment"].map(own.drop_duplicates("segment", keep=False).set_index("segment")[key])
            only = own[key].iloc[0] if own[key].nunique() == 1 else UNSPLIT
            found[key] = labels.mask(labels == UNSPLIT, sole.astype(str).fillna(only))
        return self.pooled(rows.assign(**found), amounts)

    def pooled(self, rows: pd.DataFrame, amounts: Iterable[str]) -> pd.DataFrame:
        """Each member takes its share of the rows of every member."""
        shared, keys = rows["entity"].isin([_POOL, *self.pool]), list(amounts)
        shares = (
            rows[shared].assign(entity=name, **{key: rows.loc[shared, key] * share for key in keys})
            for name, share in self.pool.items()
        )
        return pd.concat([*shares, rows[~shared]], ignore_index=True)


def within(rows: pd.DataFrame, page: PageKey) -> pd.DataFrame:
    entity, line = page
    return rows[((rows["entity"] == entity) | (entity == COMBINED)) & ((rows["line"] == line) | (line == SUMMARY))]


def _lines(file: StudyFile, names: list[str], dimension: str | None, log: FindingLog) -> dict[str, str]:
    given = finance_settings(file).lines
    if dimension:
        log.note(FinanceCode.LINE_FROM_DIMENSION(dimension=dimension))
    elif not given:
        log.note(FinanceCode.SEGMENTS_ARE_LINES())
    whole = {name: re.sub(f"({'|'.join(SEPARATED_SUFFIXES)})$", "", name) for name in names}
    listed = {name: line for line, members in given.items() for name in members}
    for name, line in listed.items():
        check_name(file, log, dimension or "segment", name, [*names, *whole.values()], "lines", line)
    if given:
        lines = {name: line for line in given for name in names if listed.get(name, listed.get(whole[name])) == line}
    else:
        lines = {name: whole[name] for name in (sorted(names) if dimension else names) if name != NOT_GIVEN}
    if unmapped := [name for name in names if name not in lines]:
        log.error(FinanceCode.LINE_UNMAPPED(names=unmapped), file.where(("finance", "lines")))
    return lines


def _check_pool(file: StudyFile, entities: list[str], log: FindingLog) -> None:
    settings = finance_settings(file)
    for name in settings.unpooled:
        check_name(file, log, "entity", name, entities or [NONE], "unpooled")
    if not settings.pool:
        return
    if outside := [name for name in entities if name not in (*settings.pool, *settings.unpooled)]:
        log.error(FinanceCode.ENTITY_NOT_IN_POOL(names=outside), file.where(("finance", "pool")))
    elif entities and not set(entities) & set(settings.pool):
        check_name(file, log, "entity", next(iter(settings.pool)), entities, "pool")
    elif entities and (absent := [name for name in settings.pool if name not in entities]):
        log.warn(FinanceCode.POOL_MEMBER_NOT_IN_DATA(names=absent))
