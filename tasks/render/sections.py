"""Render a report's sections. One that has a builder is a job of its own, which any process can do."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol, TypeVar

from tasks.document.model import Report, Section
from tasks.render.html import drawn_section
from tasks.render.workbook.layout import TableFigures
from tasks.render.workbook.writing import WrittenSheet, written_sheets

Item = TypeVar("Item")
Result = TypeVar("Result")
Format = Literal["screen", "paged", "workbook"]
_EXTRAS: list[frozenset[Format]] = [frozenset(["workbook"]), frozenset(["paged"]), frozenset(["workbook", "paged"])]


class Mapper(Protocol):
    def __call__(
        self, name: str, work: Callable[[Item], Result], items: Sequence[Item], /
    ) -> Iterator[tuple[Item, Result]]:
        """Each item with its result, in order, as `Steps.map` gives them."""


@dataclass(frozen=True)
class RenderedSection:
    """As `screen` and `paged`, the section with its blocks drawn. A format that was not asked for is empty."""

    screen: Section
    paged: Section | None = None
    sheets: list[WrittenSheet] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class SectionJob:
    """`report` has this one section. `outside` has the tables of other sections that its formulas read."""

    report: Report
    formats: frozenset[Format]
    outside: Sequence[TableFigures] = ()

    def stand_ins(self) -> Iterator[Any]:
        """The jobs whose results would serve for this one, since they have its formats and more."""
        for more in _EXTRAS:
            if not more & self.formats:
                yield replace(self, formats=self.formats | more)


def render_section(job: SectionJob) -> RenderedSection:
    report = job.report.built()
    (section,), decimals = report.sections, report.decimals
    return RenderedSection(
        drawn_section(section, decimals, paged=False),
        drawn_section(section, decimals, paged=True) if "paged" in job.formats else None,
        written_sheets(report, job.outside) if "workbook" in job.formats else [],
    )


def section_jobs(report: Report, formats: frozenset[Format], lent: Sequence[WrittenSheet]) -> list[SectionJob]:
    tables = [table for sheet in lent for table in sheet.tables]
    return [
        SectionJob(replace(report, sections=[each]), formats, [t for t in tables if t.name.startswith(each.reads)])
        for each in report.sections
        if each.builder
    ]
