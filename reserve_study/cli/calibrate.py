"""`reserve calibrate`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from reserve_study.cli.options import Workers
from reserve_study.cli.progress import progress
from reserve_study.cli.terminal import exit_status, say, show_exhibit, show_findings
from schemas.findings import bad_input
from tasks.backtest.codes import BacktestCode


def calibrate(
    study: Annotated[
        Path | None,
        Argument(
            metavar="[STUDY]",
            help="A study file, or its folder, whose history the method is refitted to.",
            show_default=False,
        ),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for the rebuilt files. By default, reserve-calibration.")
    ] = None,
    track_record: Annotated[
        bool,
        Option("--track-record", help="Rebuild every method's track record instead of the parameters. This is slow."),
    ] = False,
    cycle: Annotated[
        bool,
        Option(
            "--cycle",
            help="Rebuild the default selections and the learned range or, with --track-record, their hindsight "
            "scores.",
        ),
    ] = False,
    workers: Workers = None,
) -> None:
    """Refit the method `calibrated` to your own history.

    It prints a block of constants to put in the study file. Without STUDY, it rebuilds the supplied parameters from the
    CAS Loss Reserve Database instead.
    """
    with exit_status():
        if study and (track_record or out or cycle):
            raise bad_input(BacktestCode.REFIT_TAKES_NO_OPTIONS())
        if study:
            _refit(study)
        else:
            rebuild = _rebuild_cycle if cycle else _rebuild
            rebuild(out or Path("reserve-calibration"), track_record, workers or os.cpu_count() or 1)


def _rebuild_cycle(out: Path, track_record: bool, workers: int) -> None:
    with progress() as steps:
        from flows.calibrate import rebuild_cycle_record, rebuild_cycle_sets

        steps = replace(steps, workers=workers)
        written = [rebuild_cycle_record(out, steps)] if track_record else rebuild_cycle_sets(out, steps)
    for path in written:
        say(f"Wrote {path}")


def _rebuild(out: Path, track_record: bool, workers: int) -> None:
    with progress() as steps:
        from flows.calibrate import rebuild_sets, rebuild_track_record

        steps = replace(steps, workers=workers)
        sets = {} if track_record else rebuild_sets(out, steps)
        written = [rebuild_track_record(out, steps)] if track_record else [path for _, path in sets.values()]
    from reserving_core.calibration.parameters import shipped
    from tasks.reports.refit import constants_table

    for name in (each for each in sets if "fold" not in each):
        show_exhibit(constants_table(name, {"Installed": shipped(name).constants, "Rebuilt": sets[name][0].constants}))
    for path in written:
        say(f"Wrote {path}")


def _refit(path: Path) -> None:
    with progress() as steps:
        from flows.calibrate import run_refit

        result = run_refit(path, steps)
    from reserving_core.calibration.parameters import shipped
    from tasks.reports.refit import constants_table, refit_table

    show_findings(result.findings)
    sets = {result.start: shipped(result.start).constants, "Refitted": result.refit.constants}
    show_exhibit(constants_table("Constants", sets))
    show_exhibit(table := refit_table(result.refit))
    for note in table.notes:
        say(note)
    say("\nTo use the refitted constants, put this under defaults in the study file:\n")
    say(result.settings_block())
