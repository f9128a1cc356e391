"""HTML to PDF with WeasyPrint, which needs the system's Pango library."""

import contextlib
import io
import logging
import sys
from pathlib import Path

from reserving_core.messages import Message
from tasks.render.codes import RenderCode


def write_pdf(html: str, path: Path) -> list[Message]:
    """Returns a warning, and writes nothing, if Pango is missing."""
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
