"""`reserve init`, `check`, `study` and `schema`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from flows.runtime.connection import starting_early
from flows.runtime.memory import load
from flows.runtime.workers import usable_cores, warm_up
from reserve_study.cli.options import (
    Cluster,
    DataSettings,
    Draft,
    Incremental,
    Out,
    Pdf,
    Server,
    StudyPath,
    Valuation,
    Workers,
    full_date,
    parse_date,
)
from reserve_study.cli.progress import progress
from reserve_study.cli.terminal import exit_status, say, show_exhibit, show_findings, show_written
from reserving_core.messages import plural
from schemas.findings import Finding

if TYPE_CHECKING:
    from tasks.ingest.book import Book

MOST_SHOWN = 8
MOST_LISTED = 60
"""Segments. Of a larger book, the terminal shows only the largest."""


def study(
    path: StudyPath,
    draft: Draft = False,
    out: Out = None,
    pdf: Pdf = None,
    server: Server = None,
    valuation: Valuation = None,
    workers: Workers = None,
    cluster: Cluster = None,
    workbook: Annotated[
        bool, Option("--workbook/--no-workbook", help="Write the Excel workbook. A draft is quicker without it.")
    ] = True,
) -> None:
    """Run the annual study: estimate the reserves, and write the summary, the report and the workbook."""
    with exit_status():
        with progress(workers or usable_cores()) as steps, nullcontext() if draft or server else starting_early():
            if steps.workers > 1 and not cluster:
                warm_up(pdf=not draft if pdf is None else pdf)
            load("flows.study")
            from flows.study import run_study

            result, written = run_study(
                path,
                out,
                valuation=parse_date(valuation),
                draft=draft,
                pdf=pdf,
                workbook=workbook,
                server=server,
                cluster=cluster,
                steps=steps,
            )
        from tasks.reports.study.position import largest_segments_table
        from tasks.reports.study.summary import summary_tables

        show_findings(result.key_findings, most=MOST_SHOWN, rest="The report lists them all.")
        is_long = len(result.headline.segments) > MOST_LISTED
        for table in [largest_segments_table(result)] if is_long else summary_tables(result, result.study.company):
            show_exhibit(table.without("case", "ibnr", "gross_ultimate", "net_ultimate"), result.decimals)
        show_written(written)


def _show_triangles(book: "Book") -> None:
    from tasks.reports.preview import preview

    for exhibit, decimals in preview(book):
        show_exhibit(exhibit, decimals)


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder for study.yaml.", show_default=False)],
    data: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="A file of your loss data. Repeat the option for premium or further files; --set and --incremental "
            "apply to the losses. By default, the study uses sample data.",
        ),
    ] = None,
    incremental: Incremental = None,
    valuation: Valuation = None,
    settings: DataSettings = None,
) -> None:
    """Start a study: read your data, show its triangles, and write a commented study file that is ready to run."""
    from flows.init import start_study
    from tasks.config.options import assignments

    with exit_status():
        path, book, findings = start_study(
            folder, data or [], full_date(valuation), {"incremental": incremental} | assignments(settings or [])
        )
        _show_triangles(book)
        rest = f"reserve check {path} lists them all."
        warnings = sorted((each for each in findings if each.severity != "note"), key=lambda each: not each.material)
        notes = [each for each in findings if each.severity == "note"]
        show_findings(notes[:-1], most=30, rest=rest)
        show_findings([*notes[-1:], *warnings], most=MOST_SHOWN + 1, rest=rest)
        say(f"Wrote {path}")
        say(f"Next: reserve study {path} --draft")


def check(path: StudyPath, workers: Workers = None) -> None:
    """Check a study file and its data, show how the data were read, and list every finding. Nothing is written."""
    from flows.prepare import open_study, prepare
    from flows.study import analyse_book
    from tasks.study.codes import StudyCode
    from tasks.study.judgments import missing_reasons
    from tasks.study.key_findings import key_findings
    from tasks.study.prior import find_priors

    with exit_status():
        book = prepare(file := open_study(path))
        _show_triangles(book)
        with progress(workers or usable_cores()) as steps, steps.with_pool() as shared:
            result = analyse_book(file, book, find_priors(file, book), shared)
        findings = sorted(result.book.findings, key=lambda finding: finding.severity) + key_findings(result, data=False)
        if silent := missing_reasons(result.segments):
            findings.append(Finding("note", silent.framed(after=" An opinion on this study would stay a draft.")))
        findings += [
            Finding(
                "note",
                StudyCode.JUDGMENT_UNCONFIRMED(subject=str(each)),
                f"{file.source.path.name}, line {file.source.line(each.keys)}",
            )
            for each in file.study.unconfirmed
        ]
        show_findings(findings, errors=False)
        say(f"No errors, and {plural(sum(each.severity == 'warning' for each in findings), 'warning')}.")


def schema() -> None:
    """Print the JSON Schema of the study file, which lets an editor check and complete its keys."""
    from schemas.json_schema import schema_text

    sys.stdout.write(schema_text())
