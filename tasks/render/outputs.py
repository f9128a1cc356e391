"""Write a report in every format."""

import contextlib
import io
import logging
import sys
from pathlib import Path

from reserving_core.messages import Message
from tasks.document.model import Report
from tasks.render.branding import Branding
from tasks.render.chart_worker import Drawing, Drawings, draw_here
from tasks.render.codes import RenderCode
from tasks.render.html import HtmlRenderer
from tasks.render.workbook.writing import write_workbook


def write_pdf(html: str, path: Path) -> list[Message]:
    """With WeasyPrint. Returns a warning, and writes nothing, if the system's Pango library is missing."""
    try:
        # Without Pango, WeasyPrint prints a banner of its own before it raises.
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            from weasyprint import HTML
            from weasyprint.urls import URLFetcher
    except OSError:
        by_system = {"win32": RenderCode.INSTALL_WITH_MSYS2, "darwin": RenderCode.INSTALL_WITH_BREW}
        return [RenderCode.PANGO_MISSING(remedy=by_system.get(sys.platform, RenderCode.INSTALL_WITH_APT)())]
    # It warns of each screen-only style, which reaches the terminal once Prefect has set up logging.
    logging.getLogger("weasyprint").setLevel(logging.ERROR)
    HTML(string=html, url_fetcher=URLFetcher(allowed_protocols={"data"})).write_pdf(path)
    return []


def render_document(
    report: Report, stem: Path, *, pdf: bool, branding: Branding = Branding(), drawings: Drawings | None = None
) -> list[Message]:
    """As `stem` with the endings .html and .pdf. Returns a warning if the machine is unable to make the PDF."""
    html = HtmlRenderer(report, branding, drawings)
    stem.with_suffix(".html").write_text(html.render(paged=False), "utf-8")
    return write_pdf(html.render(paged=True), stem.with_suffix(".pdf")) if pdf else []


def render_report(
    report: Report, folder: Path, *, pdf: bool, branding: Branding = Branding(), draw: Drawing = draw_here
) -> list[Message]:
    """Returns warnings for the user."""
    drawings = draw(report.charts())
    warnings = write_workbook(report, folder / "exhibits.xlsx")
    return [*warnings, *render_document(report, folder / "report", pdf=pdf, branding=branding, drawings=drawings)]
