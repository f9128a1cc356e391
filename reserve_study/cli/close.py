"""`reserve close` and `reserve serve`."""

from typing import Annotated

from typer import Option

from reserve_study.cli.options import Draft, Out, Pdf, Server, StudyPath, Valuation, parse_date
from reserve_study.cli.progress import progress
from reserve_study.cli.terminal import exit_status, say, show_exhibit, show_findings, show_written


def close(
    path: StudyPath,
    valuation: Valuation = None,
    against: Annotated[
        str | None, Option(metavar="RUN", help="The recorded study to roll forward. By default, the last locked study.")
    ] = None,
    draft: Draft = False,
    out: Out = None,
    pdf: Pdf = None,
    server: Server = None,
) -> None:
    """Close a quarter or a month, by rolling the last locked study forward.

    It compares actual with expected losses, proposes adjustments to IBNR, and writes the close pack and journal.csv. A
    draft goes to draft-close/.
    """
    with exit_status():
        with progress() as steps:
            from flows.close import run_close

            day = parse_date(valuation)
            result, written = run_close(
                path, out, valuation=day, against=against, draft=draft, pdf=pdf, server=server, steps=steps
            )
        from tasks.reports.close.key_findings import close_key_findings
        from tasks.reports.close.rows import CloseRows
        from tasks.reports.close.structure import basis_tables
        from tasks.reports.close.tables import booked_table

        show_findings(close_key_findings(result))
        rows = CloseRows.of_basis(result, result.structure.headline, result.study.company)
        for table in (*basis_tables(result, result.study.company), booked_table(rows)):
            show_exhibit(table, result.decimals)
        show_written(written)


def serve(
    path: StudyPath,
    port: Annotated[
        int,
        Option(
            metavar="N",
            min=0,
            max=65535,
            help="The port of the scheduler's server, which listens only on this machine. Use 0 for any free port.",
        ),
    ] = 4200,
    server: Server = None,
) -> None:
    """Run the jobs in the study file's `schedule` at their set times, until you stop it."""
    from flows.serve import serve_study

    def ready(url: str, jobs: dict[str, str]) -> None:
        say(
            f"Serving {', '.join(f'{job} at {cron}' for job, cron in jobs.items())} on {url.removesuffix('/api')}. "
            "Press Ctrl+C to stop."
        )

    with exit_status():
        say("Starting Prefect...", errors=True)
        serve_study(path, server, port, ready)
