"""Write a report in every format."""

from pathlib import Path

from tasks.exhibits.model import Report
from tasks.rendering.html import HtmlRenderer
from tasks.rendering.pdf import PangoMissing, write_pdf
from tasks.rendering.workbook import write_workbook


def render_report(report: Report, folder: Path, *, pdf: bool) -> list[str]:
    """Returns warnings for the user. The PDF comes last, since the machine may be unable to make it."""
    html = HtmlRenderer(report)
    (folder / "report.html").write_text(html.render(paged=False), "utf-8")
    write_workbook(report, folder / "exhibits.xlsx")
    try:
        if pdf:
            write_pdf(html.render(paged=True), folder / "report.pdf")
    except PangoMissing as missing:
        return [str(missing)]
    return []
