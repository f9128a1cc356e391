"""`reserve fit` and `reserve methods`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from reserve_study.cli.options import DataSettings, Incremental, Json, Valuation, full_date
from reserve_study.cli.terminal import exit_status, show_exhibit, show_findings
from schemas.findings import DEFAULT_SEGMENT, Finding, InputError

if TYPE_CHECKING:
    from tasks.study.quick_fit import Fit

MOST_WARNINGS = 20


def fit(
    file: Annotated[Path, Argument(help="A CSV, Excel or Parquet file of losses.", show_default=False)],
    method: Annotated[
        str,
        Option(metavar="NAME[:MEASURE]", help="The method, such as mack or bf:reported. `reserve methods` lists them."),
    ] = "chain_ladder",
    incremental: Incremental = None,
    valuation: Valuation = None,
    draws: Annotated[int, Option(metavar="N", help="The number of simulations, for a method that simulates.")] = 10_000,
    seed: Annotated[int, Option(metavar="N", help="The seed of the random numbers.")] = 0,
    as_json: Json = False,
    settings: DataSettings = None,
    assume: Annotated[
        list[str] | None,
        Option(
            metavar="KEY=VALUE",
            help="Any setting of a segment in a study file, such as development.paid.tail=1.05. You can repeat this "
            "option.",
        ),
    ] = None,
) -> None:
    """Apply one method to one data file, without a study file.

    The default is the chain ladder on paid losses, or on the file's only measure, with volume-weighted factors and no
    tail.
    """
    from flows.fit import run_fit
    from tasks.config.options import assignments
    from tasks.runs.files import to_json

    with exit_status():
        data = {"incremental": incremental} | assignments(settings or [])
        assumed, day = assignments(assume or []), full_date(valuation)
        result = run_fit(file, method, data=data, assumptions=assumed, valuation=day, draws=draws, seed=seed)
        _show_remarks(result)
        if as_json:
            sys.stdout.write(to_json(result.record()))
        else:
            _show_tables(result)


def _show_remarks(result: "Fit") -> None:
    from tasks.study.codes import StudyCode

    show_findings([each for each in result.book.findings if each.severity == "note"], most=MOST_WARNINGS)
    show_findings(result.warnings, most=MOST_WARNINGS)
    refused = [
        Finding(
            "warning" if result.estimates else "error",
            StudyCode.METHOD_REFUSED(method=result.method, cause=why),
            segment="" if name == DEFAULT_SEGMENT else name,
        )
        for name, why in result.refusals.items()
    ]
    if not result.estimates:
        raise InputError(refused)
    show_findings(refused, most=MOST_WARNINGS)


def _show_tables(result: "Fit") -> None:
    from tasks.reports.fit import fit_exhibits

    for exhibit, decimals in fit_exhibits(result):
        show_exhibit(exhibit, decimals)


def methods(as_json: Json = False) -> None:
    """List the reserving methods, with what each does and the data that it needs."""
    import json

    from reserving_core.registry.plugins import load_all_installed
    from reserving_core.registry.table import METHODS
    from tasks.document.model import listing

    show_findings([Finding("warning", fault) for fault in load_all_installed()])
    if as_json:
        keys = ("title", "summary", "needs", "measures", "gives_distribution")
        rows = [{"name": name} | {key: getattr(method, key) for key in keys} for name, method in METHODS.items()]
        sys.stdout.write(json.dumps({"methods": rows}, indent=1) + "\n")
        return
    lines = [
        (name, method.summary, method.needs, ", ".join(method.measures), "yes" if method.gives_distribution else "")
        for name, method in METHODS.items()
    ]
    show_exhibit(
        listing(
            "Methods. Write one as NAME, or as NAME:MEASURE",
            ("Name", "What it does", "Needs", "Measures", "Range"),
            lines,
        )
    )
