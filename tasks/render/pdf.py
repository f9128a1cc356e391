"""HTML to PDF with WeasyPrint, which needs the system's Pango library."""

import contextlib
import io
import logging
import sys
from pathlib import Path

_INSTALL = {
    "win32": "install MSYS2, run `pacman -S mingw-w64-x86_64-pango` in it, and run again",
    "darwin": "run `brew install pango`, and run again",
}


class PangoMissing(Exception):
    def __str__(self) -> str:
        how = _INSTALL.get(sys.platform, "run `apt-get install libpango-1.0-0 libpangoft2-1.0-0`, and run again")
        return f"No PDF was written, because Pango is not installed: {how}; or print report.html from a browser."


def write_pdf(html: str, path: Path) -> None:
    try:
        # Without Pango, WeasyPrint prints a banner of its own before it raises.
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            from weasyprint import HTML
            from weasyprint.urls import URLFetcher
    except OSError as error:
        raise PangoMissing from error
    # It warns of each screen-only style, which reaches the terminal once Prefect has set up logging.
    logging.getLogger("weasyprint").setLevel(logging.ERROR)
    HTML(string=html, url_fetcher=URLFetcher(allowed_protocols={"data"})).write_pdf(path)
