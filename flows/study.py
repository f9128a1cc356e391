"""The annual study."""

from contextlib import nullcontext
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from flows.engine import run_job
from flows.preparing import open_study, prepare
from flows.publishing import Destination, Written
from flows.steps import Steps
from tasks.rendering.chart_worker import Drawing, chart_worker, draw_here
from tasks.runs.change import study_change
from tasks.runs.history import History
from tasks.runs.manifest import new_manifest
from tasks.study.fitting import fit_methods, simulate_outcomes
from tasks.study.history import rerun_history
from tasks.study.result import StudyResult
from tasks.study.risk import measure_risk
from tasks.study.selecting import select_reserves
from tasks.study.storing import input_hashes, render_study, store_study
from tasks.study.study_file import StudyFile
from tasks.study.valuing import value_reserves
from tasks.triangles.book import Book


def analyse(file: StudyFile, step: Steps = Steps()) -> StudyResult:
    """From the study file to selected reserves. Nothing is written."""
    return analyse_book(file, prepare(file, step), step)


def analyse_book(file: StudyFile, book: Book, step: Steps = Steps()) -> StudyResult:
    fits = step("fit", fit_methods)(file.study, book)
    simulations = step("simulate", simulate_outcomes)(file.study, book)
    result = step("select", select_reserves)(file, book, fits, simulations)
    result = step("measure risk", measure_risk)(result)
    result = step("value", value_reserves)(file, result)
    return step("hindsight", rerun_history)(result)


def _pipeline(file: StudyFile, to: Destination, draw: Drawing, step: Steps) -> tuple[StudyResult, Written]:
    result = analyse(file, step)
    history, valuation = History(file.folder), result.book.calendar.valuation
    manifest = new_manifest("study", valuation, file.study.seed, input_hashes(file), step.flow_run)
    if earlier := history.last("study", valuation, locked=True) or history.last("study", valuation):
        change = step("compare", study_change)(earlier.verified(), file.study, result.book, result.table())
        result = replace(result, change=change, earlier=earlier.manifest.valuation)
        manifest = manifest.model_copy(update={"previous": earlier.id})
    store, render = partial(store_study, file, result), partial(render_study, result, manifest, to.pdf, draw=draw)
    return result, to.publish(manifest, store, render, step)


def run_study(
    path: Path,
    out: Path | None = None,
    *,
    valuation: date | None = None,
    draft: bool = False,
    pdf: bool | None = None,
    server: str | None = None,
    steps: Steps = Steps(),
) -> tuple[StudyResult, Written]:
    """A run of record goes through Prefect into `runs/`, beside the study file. A draft goes to `draft/`."""
    file = open_study(path).at(valuation)
    to = Destination.checked(file.folder, out, draft, pdf)
    # In a run of record, Prefect's server has the other core.
    with chart_worker() if draft else nullcontext(draw_here) as draw:
        job = partial(_pipeline, file, to, draw)
        return run_job("reserve-study", file.source.path, job, steps, draft=draft, server=server)
