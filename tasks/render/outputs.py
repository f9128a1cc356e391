"""Write a report in every format."""

from pathlib import Path

from reserving_core.messages import Message
from tasks.document.model import Report
from tasks.render.branding import Branding
from tasks.render.chart_worker import Drawing, Drawings, draw_here
from tasks.render.html import HtmlRenderer
from tasks.render.pdf import write_pdf
from tasks.render.workbook.writing import write_workbook


def render_document(
    report: Report, stem: Path, *, pdf: bool, house: Branding = Branding(), drawings: Drawings | None = None
) -> list[Message]:
    """As `stem` with the endings .html and .pdf. Returns a warning if the machine is unable to make the PDF."""
    html = HtmlRenderer(report, house, drawings)
    stem.with_suffix(".html").write_text(html.render(paged=False), "utf-8")
    return write_pdf(html.render(paged=True), stem.with_suffix(".pdf")) if pdf else []


def render_report(
    report: Report, folder: Path, *, pdf: bool, house: Branding = Branding(), draw: Drawing = draw_here
) -> list[Message]:
    """Returns warnings for the user."""
    drawings = draw(report.charts())
    warnings = write_workbook(report, folder / "exhibits.xlsx")
    return [*warnings, *render_document(report, folder / "report", pdf=pdf, house=house, drawings=drawings)]
