"""`reserve finance`."""

from typing import Annotated

from typer import Option

from reserve_study.cli.options import Draft, Out, Pdf, Server, StudyPath
from reserve_study.cli.progress import progress
from reserve_study.cli.terminal import exit_status, say, show_exhibit, show_findings, show_written


def finance(
    path: StudyPath,
    run: Annotated[
        str | None,
        Option("--from", metavar="RUN", help="The recorded study or close to report. By default, the locked study."),
    ] = None,
    draft: Draft = False,
    out: Out = None,
    pdf: Pdf = None,
    server: Server = None,
) -> None:
    """Write the journal, Schedule P, the claims development note and the cash flows, from the locked study.

    A draft goes to draft-finance/.
    """
    with exit_status():
        with progress() as steps:
            from flows.finance import run_finance

            result, written = run_finance(path, out, run=run, draft=draft, pdf=pdf, server=server, steps=steps)
        from tasks.reports.finance.booking import position_table
        from tasks.reports.finance.summary import tie_sentence

        show_findings([each for each in (*result.findings, *result.unknown) if each.severity == "warning"])
        show_exhibit(position_table(result), result.decimals)
        say(tie_sentence(result))
        show_written(written)
