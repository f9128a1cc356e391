"""`reserve retro`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option, echo

from flows.runtime.workers import usable_cores
from reserve_study.cli.options import Cluster, Draft, Pdf, Server, Workers
from reserve_study.cli.progress import progress
from reserve_study.cli.terminal import exit_status, show_exhibit, show_findings, show_written
from schemas.findings import bad_input
from tasks.backtest.codes import BacktestCode

_OUT = Path("reserve-retro")


def _year(given: str | None) -> int | Literal["all"] | None:
    if given is None or given.isdecimal():
        return None if given is None else int(given)
    if given.lower() != "all":
        raise bad_input(BacktestCode.VALUATION_NOT_A_YEAR(given=given), "--valuation")
    return "all"


def retro(
    valuation: Annotated[
        str | None, Option(metavar="YEAR", help="A year from 1997 to 2007, or all. By default, 1997 and 2007.")
    ] = None,
    panel: Annotated[
        Literal["broad", "horowitz", "all"] | None,
        Option(help="The segments to test. By default broad, or with --segments, all."),
    ] = None,
    segments: Annotated[Path | None, Option(metavar="CSV", help="Only these line,company pairs.")] = None,
    methods: Annotated[
        str | None,
        Option(metavar="A,B", help="Any of `reserve methods`; carried; and selected, the study that init writes."),
    ] = None,
    outcome: Annotated[
        Literal["emergence", "lag10"], Option(help="Horowitz's outcome and tail, or Meyers'.")
    ] = "emergence",
    data: Annotated[Path | None, Option(metavar="FILE", help="Your own file in the CAS layout.")] = None,
    settings: Annotated[Path | None, Option(metavar="YAML", help="Your own rules, in place of the papers'.")] = None,
    groups: Annotated[
        Path | None, Option(metavar="CSV", help="Companies with columns to group by, such as rating.")
    ] = None,
    draws: Annotated[int, Option(metavar="N", min=100, max=1_000_000, help="Draws, for methods that simulate.")] = 1000,
    seed: Annotated[int, Option(metavar="N", min=0, help="The seed of the draws.")] = 0,
    workers: Workers = None,
    batch_size: Annotated[int, Option(metavar="N", min=1, help="Segments in a batch.")] = 50,
    cluster: Cluster = None,
    draft: Draft = False,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the report and the estimates.")] = _OUT,
    pdf: Pdf = None,
    server: Server = None,
) -> None:
    """Test methods in hindsight on the CAS database. An interrupted run resumes where it stopped."""
    with exit_status():
        with progress(workers or usable_cores()) as steps:
            from flows.backtest import run_retro
            from tasks.backtest.settings import DEFAULT_METHODS, RetroRequest

            names = DEFAULT_METHODS if methods is None else list(filter(None, map(str.strip, methods.split(","))))
            files = {"segments": segments, "data": data, "groups": groups, "settings": settings}
            request = RetroRequest(
                _year(valuation),
                panel,
                methods=names,
                outcome=outcome,
                draws=draws,
                seed=seed,
                batch_size=batch_size,
                **files,
            )
            result, written = run_retro(request, out, draft=draft, pdf=pdf, server=server, cluster=cluster, steps=steps)
        from tasks.reports.backtest.report import scope
        from tasks.reports.backtest.scores import league_table
        from tasks.reports.backtest.through_time import selection_tables

        show_findings(result.universe.findings)
        table = league_table(result.league(), "League table", scope(result))
        show_exhibit(table.without("within_10_interval", "error_interval", "bias_interval"))
        for each in selection_tables(result):
            show_exhibit(each)
        for note in result.notes:
            echo(note)
        show_written(written)
