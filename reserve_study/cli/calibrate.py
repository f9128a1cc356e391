"""`reserve calibrate`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from reserve_study.cli.options import Workers
from reserve_study.cli.terminal import exit_status, progress, say, show_exhibit, show_findings
from reserving_core.messages import plural
from schemas.findings import FindingLog, bad_input


def calibrate(
    study: Annotated[
        Path | None, Argument(metavar="[STUDY]", help="A study whose own history to refit on.", show_default=False)
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for what is rebuilt. By default, reserve-calibration.")
    ] = None,
    track_record: Annotated[
        bool, Option("--track-record", help="Rebuild every method's track record, and not the parameters. It is slow.")
    ] = False,
    workers: Workers = None,
) -> None:
    """Refit the calibrated method on a study's history. With no study, rebuild it from the CAS database."""
    with exit_status():
        if study and (track_record or out):
            raise bad_input("a refit prints its settings, and takes neither --out nor --track-record.")
        if study:
            _refit(study)
        else:
            _rebuild(out or Path("reserve-calibration"), track_record, workers or os.cpu_count() or 1)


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
    log = FindingLog()
    with progress() as steps:
        from flows.prepare import open_study, prepare
        from tasks.backtest.refit import refit_study, settings_block

        file = open_study(path)
        book = prepare(file, steps)
        start, found = steps("learn", refit_study)(file.study, book, log)
    from reserving_core.calibration.parameters import shipped
    from tasks.reports.refit import constants_table, refit_table

    show_findings(log.findings)
    show_exhibit(constants_table("Constants", {start: shipped(start).constants, "Refitted": found.constants}))
    show_exhibit(table := refit_table(found))
    for note in table.notes:
        say(note)
    reason = f"Refitted on {plural(len(found.outcome), 'earlier valuation')} of the data at {book.calendar.valuation}."
    say("\nTo use the refit, put this under defaults in the study file:\n")
    say(settings_block(start, found.constants, reason))
