"""The study or the close that a workbook came from, run again on a study file that is being changed."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from reserving_core.messages import Message
from tasks.close.closing import close_books
from tasks.close.result import CloseResult
from tasks.config.study_file import StudyFile
from tasks.document.formulas import Input
from tasks.document.model import Block, Exhibit
from tasks.ingest.book import Book
from tasks.reports.close.tables import CloseRows, roll_forward_tables
from tasks.reports.study.report import segment_section
from tasks.study.segment import analyse_segment
from tasks.study.totals import add_segments, segment_inputs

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
    book: Book
    segments: Sequence[str]

    def run(self, file: StudyFile, segment: str) -> SegmentOutcome:
        """Only as far as the selection, and with no method that is there for its range alone."""
        book = self.book.only(segment)
        given = segment_inputs(file.study, book)[0].for_selection()
        result = add_segments(file, book, {given: analyse_segment(given)})
        own, every = result.segments[0], self.book.segments.values()
        totals = {"paid": ("unpaid", "unpaid"), "reported": ("IBNR", "ibnr")}
        shared = (names for measure, names in totals.items() if all(measure in each.triangles for each in every))
        title, key = next(shared, ("ultimate", "ultimate"))
        return SegmentOutcome(
            own.title, own.totals[key], title, "result", key, lambda: segment_section(result, own).walk(), own.refusals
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

    def run(self, file: StudyFile, segment: str) -> SegmentOutcome:
        inputs = replace(self.first.inputs, titles={segment: self.first.inputs.titles[segment]})
        own = close_books(file, inputs, self.book, self.first.detail).segments[0]
        tables = partial(roll_forward_tables, own, CloseRows([own], "", by_origin=True))
        return SegmentOutcome(
            own.title, float(own.period.indicated.sum()), "indicated IBNR", "booked", "indicated", tables, {}
        )


Job = StudyJob | CloseJob
"""Its `run` raises `InputError` where the job itself would."""
