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
        str | None,
        Option(
            metavar="YEAR",
            help="The year-end at which to test: a year from 1997 to 2007, or all. By default, 1997 and 2007.",
        ),
    ] = None,
    panel: Annotated[
        Literal["broad", "horowitz", "all"] | None,
        Option(help="The panel of segments to test. By default, broad, or all if you use --segments."),
    ] = None,
    segments: Annotated[
        Path | None,
        Option(metavar="CSV", help="A CSV file with the columns line and company. Only those segments are tested."),
    ] = None,
    methods: Annotated[
        str | None,
        Option(
            metavar="A,B",
            help="The methods to test, separated by commas. Use any from `reserve methods`, carried for the company's "
            "own reserve, or selected for the study that `reserve init` writes. By default, one form of each standard "
            "method that these data support, except the Bayesian models and venter.",
        ),
    ] = None,
    outcome: Annotated[
        Literal["emergence", "lag10"],
        Option(
            help="The actual outcome to compare with. emergence is incurred losses at ten years less paid at the "
            "valuation, as in Horowitz (2019). lag10 is the method's own measure at ten years with no tail, as in "
            "Meyers (2019)."
        ),
    ] = "emergence",
    data: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Your own data in the layout of the CAS database, in thousands. By default, the supplied database.",
        ),
    ] = None,
    settings: Annotated[
        Path | None,
        Option(
            metavar="YAML",
            help="A YAML file of your own settings for the methods, in place of those of the published papers.",
        ),
    ] = None,
    groups: Annotated[
        Path | None,
        Option(
            metavar="CSV",
            help="A CSV file with a company column, and further columns by which to group the scores, such as rating.",
        ),
    ] = None,
    draws: Annotated[
        int, Option(metavar="N", min=100, max=1_000_000, help="The number of simulations, for methods that simulate.")
    ] = 1000,
    seed: Annotated[int, Option(metavar="N", min=0, help="The seed of the random numbers.")] = 0,
    workers: Workers = None,
    batch_size: Annotated[
        int, Option(metavar="N", min=1, help="The number of segments that are sent to a worker at a time.")
    ] = 50,
    cluster: Cluster = None,
    draft: Draft = False,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the report and the estimates.")] = _OUT,
    pdf: Pdf = None,
    server: Server = None,
) -> None:
    """Test methods against actual outcomes in the CAS Loss Reserve Database. An interrupted run resumes."""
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
