"""Write a report in every format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

from reserving_core.messages import Message
from tasks.document.model import Report, Section
from tasks.render.branding import Branding
from tasks.render.documents import in_parts, print_documents
from tasks.render.html import HtmlRenderer, VolumeLink
from tasks.render.printing import write_pdf
from tasks.render.sections import Format, Mapper, RenderedSection, render_section, section_jobs
from tasks.render.workbook.layout import TableFigures
from tasks.render.workbook.writing import WrittenSheet, join_sheets, write_workbook, written_sheets
from tasks.runs.folder import volume_name


def render_document(report: Report, stem: Path, *, pdf: bool, branding: Branding = Branding()) -> list[Message]:
    """As `stem` with the endings .html and .pdf. Returns warnings."""
    html = HtmlRenderer(report, branding)
    stem.with_suffix(".html").write_text(html.render(paged=False), "utf-8")
    return write_pdf(html.render(paged=True), stem.with_suffix(".pdf")) if pdf else []


def render_report(report: Report, folder: Path, *, pdf: bool, branding: Branding = Branding()) -> list[Message]:
    """A report that is one document and one workbook. Returns warnings for the user."""
    warnings = write_workbook(report, folder / "exhibits.xlsx")
    return [*warnings, *render_document(report, folder / "report", pdf=pdf, branding=branding)]


def render_in_parts(report: Report, folder: Path, *, pdf: bool, workbook: bool, each: Mapper) -> list[Message]:
    """A report with a summary, workings and perhaps volumes. `each` shares out the work. Returns warnings."""
    shelf = _Shelf(report, folder, pdf, workbook)
    for volume, rendered in groupby(shelf.rendered(each), lambda section: section.screen.volume):
        shelf.take(volume, list(rendered))
    shelf.finish()
    return list(dict.fromkeys([*shelf.warnings, *(print_documents(shelf.to_print, each) if pdf else [])]))


@dataclass
class _Shelf:
    """Each volume is written as soon as its sections are there, so that a large book is never all in memory."""

    report: Report
    folder: Path
    pdf: bool
    workbook: bool
    warnings: list[Message] = field(default_factory=list)
    to_print: dict[Path, Report] = field(default_factory=dict)
    _main: list[RenderedSection] = field(default_factory=list)
    _tables: list[TableFigures] = field(default_factory=list)
    _links: list[VolumeLink] = field(default_factory=list)

    def _at_hand(self, sections: Sequence[Section]) -> dict[str, RenderedSection]:
        """Sections that are built already, by number. Their formulas may read one another."""
        sheets = written_sheets(replace(self.report, sections=sections), self._tables) if self.workbook else []
        return {
            s.number: RenderedSection(s, s, [one for one in sheets if str(one.section) == s.number]) for s in sections
        }

    def rendered(self, each: Mapper) -> Iterator[RenderedSection]:
        """In order, all those that others read: the ones that lend, and the ones that have a builder."""
        lent = self._at_hand([section for section in self.report.sections if section.lends])
        asked: dict[Format, bool] = {"screen": True, "paged": self.pdf, "workbook": self.workbook}
        formats = frozenset(name for name, wanted in asked.items() if wanted)
        jobs = section_jobs(self.report, formats, [sheet for one in lent.values() for sheet in one.sheets])
        done = each("render segments", render_section, jobs)
        for section in self.report.sections:
            if section.lends or section.builder:
                yield lent[section.number] if section.lends else next(done)[1]
        next(done, None)  # Lets the mapper end.

    def take(self, volume: int, sections: Sequence[RenderedSection]) -> None:
        if self.workbook:
            self._tables += [table for each in sections for sheet in each.sheets for table in sheet.tables]
        if not volume:
            self._main += sections
            return
        name, count = volume_name(volume), max(each.volume for each in self.report.sections)
        entries = [(each.screen.number, each.screen.title) for each in sections]
        self._links.append(VolumeLink(f"Volume {volume}", f"{name}.html", entries))
        self._write(
            replace(self.report, title=f"{self.report.title}: volume {volume} of {count}"), sections, name, name
        )

    def finish(self) -> None:
        rest = self._at_hand([each for each in self.report.sections if not (each.lends or each.builder)])
        sections = sorted([*self._main, *rest.values()], key=lambda each: int(each.screen.number))
        self._write(self.report, sections, "report", "exhibits", self._links)
        summary = replace(self.report, sections=[each for each in self.report.sections if each.role == "summary"])
        render_document(summary, self.folder / "summary", pdf=False)
        self.to_print[self.folder / "summary.pdf"] = summary

    def _write(
        self,
        report: Report,
        sections: Sequence[RenderedSection],
        name: str,
        workbook: str,
        links: Sequence[VolumeLink] = (),
    ) -> None:
        screen = replace(report, sections=in_parts([each.screen for each in sections]))
        html = HtmlRenderer(screen, volumes=links).render(paged=False)
        (self.folder / f"{name}.html").write_text(html, "utf-8")
        if self.workbook:
            sheets: list[WrittenSheet] = [sheet for each in sections for sheet in each.sheets]
            self.warnings += join_sheets(report, sheets, self.folder / f"{workbook}.xlsx")
        if self.pdf:
            paged = replace(report, sections=in_parts([each.paged for each in sections if each.paged]))
            self.to_print[self.folder / f"{name}.pdf"] = paged
