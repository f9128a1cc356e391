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
        str | None, Option(metavar="RUN", help="The study to roll forward. By default, the last locked one.")
    ] = None,
    draft: Draft = False,
    out: Out = None,
    pdf: Pdf = None,
    server: Server = None,
) -> None:
    """Close a quarter or a month against the last study."""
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
        int, Option(metavar="N", min=0, max=65535, help="The port on loopback. 0 takes any free one.")
    ] = 4200,
    server: Server = None,
) -> None:
    """Run the study file's schedules, until interrupted."""
    from flows.serve import serve_study

    def ready(url: str, jobs: dict[str, str]) -> None:
        say(
            f"Serving {', '.join(f'{job} at {cron}' for job, cron in jobs.items())} on {url.removesuffix('/api')}. "
            "Ctrl-C stops it."
        )

    with exit_status():
        say("Starting Prefect...", errors=True)
        serve_study(path, server, port, ready)
