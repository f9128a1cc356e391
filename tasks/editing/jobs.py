"""The study or the close that a workbook came from, run again on a study file that is being changed."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from reserving_core.messages import Message
from tasks.close.closing import close_books
from tasks.close.result import CloseResult
from tasks.config.study_file import StudyFile
from tasks.document.formulas import Input
from tasks.document.model import Block, Exhibit
from tasks.ingest.book import Book
from tasks.reports.close.rows import CloseRows
from tasks.reports.close.tables import roll_forward_tables
from tasks.reports.study.report import segment_section
from tasks.study.result import StudyResult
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


@dataclass(frozen=True)
class StudyJob:
    """It runs only as far as the selection, and with no method that is there for its range alone."""

    book: Book
    segments: Sequence[str]

    @property
    def amount(self) -> tuple[str, str]:
        """The title and key of the reserve that every segment has."""
        amounts, every = {"paid": ("unpaid", "unpaid"), "reported": ("IBNR", "ibnr")}, self.book.segments.values()
        shared = (names for measure, names in amounts.items() if all(measure in each.triangles for each in every))
        return next(shared, ("ultimate", "ultimate"))

    def _result(self, file: StudyFile, segment: str) -> StudyResult:
        analyses = analyse_parts(file.study, self.book, segments=[segment], selection_only=True)
        return add_segments(file, self.book.only(segment), analyses)

    def run(self, file: StudyFile, name: str) -> SegmentOutcome:
        result = self._result(file, self.book.structure.parts[name].segment)
        own, (title, key) = next(each for each in result.segments if each.name == name), self.amount
        return SegmentOutcome(
            name=own.title,
            figure=own.totals[key],
            title=title,
            part="result",
            column=key,
            blocks=lambda: segment_section(result, own).walk(),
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

    def run(self, file: StudyFile, name: str) -> SegmentOutcome:
        segment = self.book.structure.parts[name].segment
        own = close_books(file, self.first.inputs, self.book, self.first.detail, only=segment).parts[name]
        tables = partial(roll_forward_tables, own, CloseRows.of_part(own, ""))
        return SegmentOutcome(
            own.title, float(own.period.indicated.sum()), "indicated IBNR", "booked", "indicated", tables, {}
        )


Job = StudyJob | CloseJob
"""Its `run` raises `InputError` where the job itself would."""
