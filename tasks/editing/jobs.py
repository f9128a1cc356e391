"""The study or the close that a workbook came from, run again on a study file that is being changed."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from reserving_core.messages import Message
from reserving_core.structure import Part
from tasks.close.closing import close_books
from tasks.close.result import CloseResult
from tasks.config.study_file import StudyFile
from tasks.document.formulas import Input
from tasks.document.model import Block, Exhibit
from tasks.editing.settings import PatternWriter, PickWriter
from tasks.ingest.book import Book
from tasks.reports.cell_formulas.study import SegmentReferences
from tasks.reports.close.rows import CloseRows
from tasks.reports.close.tables import roll_forward_tables
from tasks.reports.study.adjustments import pattern_blocks
from tasks.reports.study.segments import segment_section
from tasks.reports.study.shared_patterns import pool_blocks
from tasks.study.lenders import Lenders
from tasks.study.prior import Priors, find_priors
from tasks.study.result import SegmentResult, StudyResult
from tasks.study.totals import add_segments, analyse_parts

Setting = tuple[str, ...]


@dataclass(frozen=True)
class InputState:
    """An input as a study file has it: its value, whether that comes from a rule, and the mark of its data."""

    value: float
    by_rule: bool
    data: str


@dataclass(frozen=True)
class SegmentOutcome:
    """One segment's `figure`, which is the total of `column` in the exhibit `part`, and is called `title`."""

    name: str
    figure: float
    title: str
    part: str
    column: str
    blocks: Callable[[], Iterable[Block]]
    refusals: Mapping[str, Message]

    @cached_property
    def inputs(self) -> dict[Setting, InputState]:
        """As a new workbook would show them. Most picks need only the figure, so these are built when asked for."""
        tables = [each for block in self.blocks() if isinstance(block, Exhibit) for each in block.workbook_tables]
        return {
            source.setting: InputState(float(column.values[row]), source.default is not None, source.data)
            for table in tables
            for (row, key), source in table.cells.items()
            if isinstance(source, Input)
            for column in table.columns
            if column.key == key
        }

    def selected(self, measure: str) -> list[float]:
        """The factors of one measure, and then its tail."""
        return [each.value for key, each in self.inputs.items() if key[0] in ("factor", "tail") and key[2] == measure]


def _lent_blocks(lenders: Lenders, part: SegmentResult) -> Iterator[Block]:
    """The patterns that a part lends, and that none of its own methods shows."""
    for lender in lenders.used.values():
        if lender.name == part.name and lender.measure not in part.patterns:
            yield from pattern_blocks(SegmentReferences(part), lender.pattern)


@dataclass(frozen=True)
class StudyJob:
    """It runs only as far as the selection, and with no method that is there for its range alone.

    `segments` names the parts. `pools` has the part of each pool that a segment borrows from, by its name.
    """

    book: Book
    segments: Sequence[str]
    pools: Mapping[str, Part]
    priors: Priors
    _results: dict[str, tuple[StudyFile, StudyResult]] = field(default_factory=dict)
    _followed: list[Lenders] = field(default_factory=list)

    @classmethod
    def of(cls, file: StudyFile, book: Book) -> "StudyJob":
        segments = dict.fromkeys([*file.study.segments, *book.structure.segments])
        pools = {each.name: each.part for each in Lenders.followed(file.study, book).used.values() if each.part}
        return cls(
            book, [name for each in segments for name in book.structure.segments[each]], pools, find_priors(file, book)
        )

    @property
    def amount(self) -> tuple[str, str]:
        """The title and key of the reserve that every segment has."""
        amounts, every = {"paid": ("unpaid", "unpaid"), "reported": ("IBNR", "ibnr")}, self.book.segments.values()
        shared = (names for measure, names in amounts.items() if all(measure in each.triangles for each in every))
        return next(shared, ("ultimate", "ultimate"))

    def _result(self, file: StudyFile, segment: str) -> StudyResult:
        """A segment's parts are analysed together, and are asked for one by one, so its last result is kept."""
        if segment not in self._results or self._results[segment][0] is not file:
            analyses = analyse_parts(file.study, self.book, segments=[segment], priors=self.priors, selection_only=True)
            self._results[segment] = file, add_segments(file, self.book.only(segment), analyses)
        return self._results[segment][1]

    def _lenders(self, file: StudyFile) -> Lenders:
        if not (self._followed and self._followed[0].study is file.study):
            self._followed[:] = [Lenders.followed(file.study, self.book)]
        return self._followed[0]

    def _pool(self, file: StudyFile, name: str) -> SegmentOutcome:
        """A pool has no reserve, so its figure is that of the book's parts on its component and basis."""
        lenders, like, (title, key) = self._lenders(file), self.pools[name], self.amount
        pooled = [each for each in lenders.used.values() if each.name == name]
        alike = [own for own, part in self.book.structure.parts.items() if replace(part, segment=like.segment) == like]
        return SegmentOutcome(
            name=pooled[0].title,
            figure=sum(self.run(file, each).figure for each in alike),
            title=title,
            part="result",
            column=key,
            blocks=lambda: [block for each in pooled for block in pool_blocks(each, lenders, "")],
            refusals={},
        )

    def writer(self, file: StudyFile, name: str, reason: str) -> PatternWriter:
        if name in self.pools:
            return PatternWriter(file, self.book, self.pools[name], reason)
        return PickWriter(file, self.book, name, reason)

    def run(self, file: StudyFile, name: str) -> SegmentOutcome:
        if name in self.pools:
            return self._pool(file, name)
        result = self._result(file, self.book.structure.parts[name].segment)
        own, (title, key) = next(each for each in result.segments if each.name == name), self.amount
        return SegmentOutcome(
            name=own.title,
            figure=own.totals[key],
            title=title,
            part="result",
            column=key,
            blocks=lambda: (*segment_section(result, own).walk(), *_lent_blocks(self._lenders(file), own)),
            refusals=own.refusals,
        )


@dataclass(frozen=True)
class CloseJob:
    first: CloseResult

    @property
    def book(self) -> Book:
        return self.first.book

    @property
    def segments(self) -> list[str]:
        return [segment.name for segment in self.first.segments]

    @property
    def pools(self) -> Mapping[str, Part]:
        return {}

    def writer(self, file: StudyFile, name: str, reason: str) -> PatternWriter:
        return PickWriter(file, self.book, name, reason)

    def run(self, file: StudyFile, name: str) -> SegmentOutcome:
        segment = self.book.structure.parts[name].segment
        own = close_books(file, self.first.inputs, self.book, self.first.detail, only=segment).parts[name]
        tables = partial(roll_forward_tables, own, CloseRows.of_part(own, ""))
        return SegmentOutcome(
            own.title, float(own.period.indicated.sum()), "indicated IBNR", "booked", "indicated", tables, {}
        )


Job = StudyJob | CloseJob
"""Its `run` raises `InputError` where the job itself would."""
