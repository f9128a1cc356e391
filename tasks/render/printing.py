"""Print HTML as a PDF: with WeasyPrint, or where its Pango library is missing, with an installed Edge or Chrome."""

import contextlib
import io
import logging
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from reserving_core.messages import Message
from tasks.render.codes import RenderCode

BROWSER_VARIABLE = "RESERVE_BROWSER"
LONGEST_PRINT = 900
"""Seconds."""
_ON_PATH = (
    "msedge",
    "microsoft-edge",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "chromium",
    "chromium-browser",
)
_ON_WINDOWS = ("Microsoft/Edge/Application/msedge.exe", "Google/Chrome/Application/chrome.exe")
_ON_MAC = ("Microsoft Edge", "Google Chrome", "Chromium")
_QUIET = (
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--disable-extensions",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--no-pdf-header-footer",
    "--generate-pdf-document-outline",
)


@cache
def has_pango() -> bool:
    try:
        # Without Pango, WeasyPrint prints a banner of its own before it raises.
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: F401
    except OSError:
        return False
    # It warns of each screen-only style, which reaches the terminal once Prefect has set up logging.
    logging.getLogger("weasyprint").setLevel(logging.ERROR)
    return True


def weasy_pdf(html: str) -> bytes | None:
    """None on a machine that lacks Pango."""
    if not has_pango():
        return None
    from weasyprint import HTML
    from weasyprint.urls import URLFetcher

    return bytes(HTML(string=html, url_fetcher=URLFetcher(allowed_protocols={"data"})).write_pdf())


def installed_browser() -> str | None:
    if named := os.environ.get(BROWSER_VARIABLE):
        return named
    roots = filter(None, map(os.environ.get, ("PROGRAMFILES(X86)", "PROGRAMFILES", "LOCALAPPDATA")))
    places = [
        *_ON_PATH,
        *(str(Path(root, each)) for root in roots for each in _ON_WINDOWS),
        *(f"/Applications/{each}.app/Contents/MacOS/{each}" for each in _ON_MAC),
    ]
    return next(filter(None, map(shutil.which, places)), None)


def _print_in(browser: str, html: str, path: Path) -> str:
    """Returns what went wrong, if anything did. The page holds loss data, and so is written beside the PDF."""
    with tempfile.TemporaryDirectory(dir=path.parent, ignore_cleanup_errors=True) as folder:
        page, printed = Path(folder, "page.html").resolve(), Path(folder, "page.pdf").resolve()
        page.write_text(html, "utf-8")
        # As root, which is usual in a container, the browser will not start with its sandbox.
        as_root = ["--no-sandbox"] if sys.platform == "linux" and os.geteuid() == 0 else []
        command = [
            browser,
            *_QUIET,
            *as_root,
            f"--user-data-dir={page.parent / 'profile'}",
            f"--print-to-pdf={printed}",
        ]
        try:
            done = subprocess.run([*command, page.as_uri()], capture_output=True, timeout=LONGEST_PRINT, check=False)
        except OSError as error:
            return error.strerror or str(error)
        except subprocess.TimeoutExpired:
            return f"it had not finished after {LONGEST_PRINT // 60} minutes"
        if not printed.is_file() or b"%%EOF" not in printed.read_bytes()[-64:]:
            return (done.stderr.decode(errors="replace").strip().splitlines() or ["it wrote no file"])[-1]
        shutil.copyfile(printed, path)
    return ""


def browser_pdf(html: str, path: Path) -> list[Message]:
    """Returns a warning, which says either that a browser was used or that there is no PDF."""
    by_system = {"win32": RenderCode.INSTALL_WITH_MSYS2, "darwin": RenderCode.INSTALL_WITH_BREW}
    remedy = by_system.get(sys.platform, RenderCode.INSTALL_WITH_APT)()
    if not (browser := installed_browser()):
        return [RenderCode.PANGO_MISSING(remedy=remedy)]
    if problem := _print_in(browser, html, path):
        return [RenderCode.BROWSER_FAILED(browser=browser, problem=problem.rstrip("."), remedy=remedy)]
    return [RenderCode.PRINTED_BY_BROWSER(browser=Path(browser).stem)]


def write_pdf(html: str, path: Path) -> list[Message]:
    """Returns warnings. Nothing is written if the machine has no way to print."""
    if (printed := weasy_pdf(html)) is None:
        return browser_pdf(html, path)
    path.write_bytes(printed)
    return []
