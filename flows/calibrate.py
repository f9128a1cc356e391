"""Refit the calibrated method on a study's history, or rebuild what it ships with from the CAS database."""

from pathlib import Path

from flows import backtest as retro
from flows.prepare import open_study, prepare
from flows.runtime.steps import Steps
from reserving_core.calibration.parameters import Calibration, SetName
from tasks.backtest import track_record
from tasks.backtest.refit import StudyRefit, refit_study
from tasks.backtest.settings import RetroRequest
from tasks.backtest.training import broad_squares, learn, training_sets, write_set
from tasks.backtest.universe import VINTAGES
from tasks.runs.files import write_csv


def run_refit(path: Path, step: Steps = Steps()) -> StudyRefit:
    file = open_study(path)
    book = prepare(file, step)
    return step("learn", refit_study)(file.study, book)


def rebuild_sets(out: Path, step: Steps = Steps()) -> dict[SetName, tuple[Calibration, Path]]:
    out.mkdir(parents=True, exist_ok=True)
    todo = list(training_sets(*map(step("read", broad_squares), VINTAGES)))
    learned = dict(step.map("learn", learn, todo))
    return {each.name: (learned[each], write_set(each.name, learned[each], out)) for each in todo}


def rebuild_track_record(out: Path, step: Steps = Steps()) -> Path:
    """Every method on both broad panels. `calibrated` runs on the installed sets."""
    result = retro.analyse(RetroRequest(methods=track_record.every_method()), step)
    out.mkdir(parents=True, exist_ok=True)
    write_csv(track_record.tally(result.estimates), out / track_record.FILE)
    return out / track_record.FILE
