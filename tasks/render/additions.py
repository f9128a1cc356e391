"""Join further pages to a copy of a finished report, which is not drawn again."""

import re
from pathlib import Path

from markupsafe import Markup

from reserving_core.messages import Message
from tasks.document.model import Report
from tasks.render.html import HtmlRenderer
from tasks.render.printing import write_pdf


def add_to_html(finished: Path, added: Report, notice: str, path: Path) -> None:
    """The `notice` opens the page, and links to the added sections, which end it."""
    html, first = finished.read_text("utf-8"), added.sections[0]
    link = Markup('\n<p class="open">{} <a href="#section-{}">{}</a></p>').format(notice, first.number, first.title)
    # A firm's own template may leave out the body's tags.
    opening = re.search(r"<body\b[^>]*>", html, re.IGNORECASE) or re.match(r"\s*(<!doctype[^>]*>)?", html, re.I)
    start = opening.end() if opening else 0
    end = max((each.start() for each in re.finditer("</body>", html, re.IGNORECASE)), default=len(html))
    sections = HtmlRenderer(added, template="added.html.j2").render(paged=False)
    path.write_text("".join((html[:start], link, html[start:end], sections, html[end:])), "utf-8")


def add_to_pdf(finished: Path, added: Report, path: Path) -> list[Message]:
    """The added pages come first, as a cover. Returns a warning if the machine is unable to make them."""
    from pypdf import PdfWriter

    warnings = write_pdf(HtmlRenderer(added).render(paged=True), cover := path.with_stem("cover"))
    if not cover.exists():
        return warnings
    writer = PdfWriter(clone_from=finished)
    writer.merge(0, cover, import_outline=False)
    writer.write(path)
    return warnings
