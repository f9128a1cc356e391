"""The quarterly or monthly close."""

from datetime import date
from functools import partial
from pathlib import Path

from flows.prepare import open_study
from flows.publish import Destination, RunOutputs
from flows.runtime.engine import run_job
from flows.runtime.steps import Steps
from schemas.close import Close
from tasks.close.closing import close_books
from tasks.close.detail import read_detail
from tasks.close.inputs import find_study, load_inputs, previous_close
from tasks.close.positions import check_new, monthly_book
from tasks.close.result import CloseResult
from tasks.close.storing import CLOSE_OUTPUTS, export_close, store_close
from tasks.config.study_file import StudyFile
from tasks.ingest.reading.read import read_data
from tasks.ingest.validation import validate
from tasks.render.outputs import render_report
from tasks.reports.close.report import close_report
from tasks.runs.history import History
from tasks.runs.manifest import input_hashes, new_manifest
from tasks.runs.stored_book import load_stored_book


def analyse(
    file: StudyFile, valuation: date | None = None, against: str | None = None, step: Steps = Steps()
) -> CloseResult:
    """From the study file and the recorded runs to the closing position. Nothing is written."""
    settings, history = file.study.close or Close(), History(file.folder)
    data, valuation = file.study.close_data, valuation or settings.valuation
    study = find_study(history, against, valuation)
    reading = step("read", read_data)(data, file.folder, valuation)
    reading = step("validate", validate)(reading)
    study_book = load_stored_book(study.folder)
    book = step("build triangles", monthly_book)(reading, study_book, settings)
    inputs = load_inputs(study, study_book, previous_close(history, study, book.calendar.valuation))
    book = check_new(reading, book, inputs.opened)
    detail = None
    if settings.detail:
        detail = step("drill down", read_detail)(data, file.folder, settings.detail, book, inputs.opened)
    return step("roll forward", close_books)(file, inputs, book, detail)


def _pipeline(
    file: StudyFile, valuation: date | None, against: str | None, to: Destination, step: Steps
) -> tuple[CloseResult, RunOutputs]:
    result = analyse(file, valuation, against, step)
    manifest = new_manifest(
        "close",
        result.valuation,
        seed=file.study.seed,
        inputs=input_hashes(file, result.settings.data),
        flow_run=step.flow_run,
        study=result.inputs.study.id,
        previous=result.inputs.previous.id if result.inputs.previous else None,
    )
    with to.staging() as folder:
        if not to.draft:
            step("store", store_close)(file, result, folder)
        step("export", export_close)(result, folder)
        report = step("build exhibits", close_report)(result, manifest)
        warnings = step("render", render_report)(report, folder, pdf=to.pdf)
        return result, to.publish(folder, manifest, warnings, step, CLOSE_OUTPUTS)


def run_close(
    path: Path,
    out: Path | None = None,
    *,
    valuation: date | None = None,
    against: str | None = None,
    draft: bool = False,
    pdf: bool | None = None,
    server: str | None = None,
    steps: Steps = Steps(),
) -> tuple[CloseResult, RunOutputs]:
    file = open_study(path)
    find_study(History(file.folder), against, valuation)  # A slip here should not wait for the engine.
    to = Destination.checked(file.folder, out, draft=draft, pdf=pdf, drafts="draft-close")
    job = partial(_pipeline, file, valuation, against, to)
    return run_job("reserve-close", file.source.path, job, steps, draft=draft, server=server)
