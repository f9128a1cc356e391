"""What the commands print. Results go to standard output, and progress and warnings to standard error."""

import codecs
import os
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import unified_diff
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from flows.codes import JobCode
from reserving_core.messages import Message, plural
from schemas.findings import Finding, InputError

if TYPE_CHECKING:
    import pandas as pd

    from flows.publish import RunOutputs
    from tasks.document.model import Exhibit

MOST_ALIKE = 5
_COLOURS = {"error": "bold red", "warning": "yellow", "note": "dim"}


def console(*, errors: bool = False) -> Console:
    """Users' text is never markup, and a figure is never cut short to fit a pipe."""
    stream = sys.stderr if errors else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")
    return Console(stderr=errors, markup=False, emoji=False, highlight=False, width=None if stream.isatty() else 200)


def say(text: str, *, errors: bool = False) -> None:
    console(errors=errors).print(text, soft_wrap=True)


def show_findings(findings: Sequence[Finding], *, errors: bool = True, most: int | None = None, rest: str = "") -> None:
    """`rest` says where to find those beyond `most`."""
    out = console(errors=errors)
    for finding in findings[:most]:
        out.print(Text.assemble((f"{finding.severity}: ", _COLOURS[finding.severity]), str(finding)), soft_wrap=True)
    if most is not None and len(findings) > most:
        out.print(f"... and {len(findings) - most:,} more. {rest}".rstrip())


def _show_errors(findings: Sequence[Finding]) -> None:
    """One misread column can fail on every row, and a long run of its errors would bury the others."""
    for _, alike in groupby(findings, key=lambda each: (each.severity, each.code)):
        run = list(alike)
        show_findings(run, most=MOST_ALIKE if len(run) > 2 * MOST_ALIKE else None, rest="They are of the same kind.")


def show_diff(old: str, new: str, path: Path) -> None:
    say("\n".join(unified_diff(old.splitlines(), new.splitlines(), str(path), str(path), n=2, lineterm="")))


def show_exhibit(exhibit: "Exhibit", decimals: int = 0) -> None:
    from tasks.render.tables import formatted_lines

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
    table.add_column(exhibit.row_title, overflow="fold")
    lines = formatted_lines(exhibit, decimals)
    for place, column in enumerate(exhibit.columns):
        if column.kind == "text":
            table.add_column(column.title, overflow="fold")
        else:
            widest = max(map(len, [*column.title.split(), *(line.cells[place].text for line in lines)]))
            table.add_column(column.title, justify="right", width=max(widest, min(len(column.title), 10)))
    for line in lines:
        table.add_row(
            Text("  " * line.indent + line.label),
            *(Text(cell.text) for cell in line.cells),
            style="bold" if "strong" in line.style else "",
        )
    out = console()
    out.print(
        Text(" - ".join(filter(None, (exhibit.title, exhibit.subtitle.replace(" · ", " - ")))), "bold"), soft_wrap=True
    )
    # On a narrow terminal the lines wrap: dropping digits would be worse.
    figures = sum((column.width or 12) + 2 for column in table.columns)
    out.width = max(out.width, figures)
    out.print(table)
    out.print()


def show_csv(frame: "pd.DataFrame") -> None:
    """UTF-8 for a pipe or a file, whatever the system's code page, which cannot hold every name."""
    from tasks.runs.files import csv_bytes

    if sys.stdout.isatty():
        say(csv_bytes(frame, for_excel=False).decode().removesuffix("\n"))
        return
    # Excel would read a file in the system's code page, so where there is one a new file is marked as UTF-8.
    for_excel = codecs.lookup(sys.stdout.encoding).name != "utf-8" and _prints_to_new_file()
    sys.stdout.buffer.write(csv_bytes(frame, for_excel=for_excel))


def _prints_to_new_file() -> bool:
    try:
        target = os.fstat(sys.stdout.fileno())
    except OSError:  # A stream in memory.
        return False
    return stat.S_ISREG(target.st_mode) and target.st_size == 0


def show_written(written: "RunOutputs") -> None:
    show_findings([Finding("warning", text) for text in written.warnings])
    volumes = [path for path in written.outputs if path.name.startswith("volume-")]
    for path in (each for each in written.outputs if each not in volumes):
        say(f"Wrote {path}")
    for ending in dict.fromkeys(each.suffix for each in volumes):
        first, *_, last = (each for each in volumes if each.suffix == ending)
        say(f"Wrote {first} to {last.name}")
    say(f"Recorded as {written.run}" if written.run else "This is a draft: nothing was recorded.")


@contextmanager
def exit_status() -> Iterator[None]:
    """Bad input exits 2, and a fault of the machine 1, each with a message. Only a bug shows a traceback."""
    try:
        yield
    except InputError as error:
        _show_errors(error.findings)
        if len(error.findings) > 1:
            say(f"{plural(len(error.findings), 'problem')} found.", errors=True)
        raise typer.Exit(2) from None
    except BrokenPipeError:
        raise
    except OSError as error:
        show_findings([Finding("error", _system_fault(error), str(error.filename or ""))])
        raise typer.Exit(1) from None


def _system_fault(error: OSError) -> Message:
    if error.args and isinstance(error.args[0], Message):
        return error.args[0]
    code = JobCode.FILE_IN_USE if isinstance(error, PermissionError) else JobCode.SYSTEM_ERROR
    return code(problem=error.strerror or str(error))
