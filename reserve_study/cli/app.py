"""The `reserve` command."""

from importlib.metadata import version
from typing import Annotated

import typer

from reserve_study.cli import (
    calibrate,
    close,
    demo,
    finance,
    fit,
    limit_bias,
    opinion,
    picks,
    retro,
    review,
    roll,
    runs,
    study,
    workbench,
)

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="markdown"
)
for command in (
    demo.demo,
    study.init,
    study.check,
    fit.fit,
    study.study,
    workbench.open,
    picks.picks,
    roll.roll,
    roll.confirm,
    close.close,
    opinion.opinion,
    finance.finance,
    close.serve,
    retro.retro,
    calibrate.calibrate,
    fit.methods,
    study.schema,
    limit_bias.limit_bias,
):
    app.command()(command)
app.add_typer(runs.app, name="runs")
app.add_typer(review.app, name="review")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"reserve-study {version('reserve-study')}")
        raise typer.Exit


@app.callback()
def main(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the installed version.")
    ] = False,
) -> None:
    """Property and casualty loss reserving, from data to a finished report. To see an example, run `reserve demo`."""
