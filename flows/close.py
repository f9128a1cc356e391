"""The quarterly or monthly close."""

from datetime import date
from functools import partial
from pathlib import Path

from flows.engine import run_job
from flows.preparing import open_study
from flows.publishing import Destination, Written
from flows.steps import Steps
from schemas.close import Close
from schemas.findings import Log
from tasks.close.basis import find_study, load_basis, previous_close
from tasks.close.closing import close_books
from tasks.close.positions import check_new, monthly_book, read_detail
from tasks.close.result import CloseResult
from tasks.close.storing import CLOSE_OUTPUTS, render_close, store_close
from tasks.reading.read import read_data
from tasks.review import check_control_totals
from tasks.runs.history import History
from tasks.runs.manifest import new_manifest
from tasks.runs.stored_book import load_book
from tasks.study.storing import input_hashes
from tasks.study.study_file import StudyFile
from tasks.validation import validate


def analyse(
    file: StudyFile, valuation: date | None = None, against: str | None = None, step: Steps = Steps()
) -> CloseResult:
    """From the study file and the recorded runs to the closing position. Nothing is written."""
    settings, history = file.study.close or Close(), History(file.folder)
    data, valuation = file.study.close_data, valuation or settings.valuation
    study = find_study(history, against, valuation)
    reading = step("read", read_data)(data, file.folder, valuation)
    reading = step("validate", validate)(reading)
    studied = load_book(study.folder)
    book = step("build triangles", monthly_book)(reading, studied)
    # The study's own control totals are of its own date.
    book = check_control_totals(book, settings.data.control_totals if settings.data else ())
    Log(list(book.findings)).stop_on_errors()
    basis = load_basis(study, studied, previous_close(history, study, book.calendar.valuation))
    check_new(reading, basis.opened)
    detail = (
        step("drill down", read_detail)(data, file.folder, settings.detail, book, basis.opened)
        if settings.detail
        else None
    )
    return step("roll forward", close_books)(file, basis, book, detail)


def _pipeline(
    file: StudyFile, valuation: date | None, against: str | None, to: Destination, step: Steps
) -> tuple[CloseResult, Written]:
    result = analyse(file, valuation, against, step)
    hashes = input_hashes(file, result.settings.data)
    manifest = new_manifest("close", result.valuation, file.study.seed, hashes, step.flow_run)
    previous = result.basis.previous
    manifest = manifest.model_copy(update={"study": result.basis.study.id, "previous": previous and previous.id})
    store, render = partial(store_close, file, result), partial(render_close, result, manifest, to.pdf)
    return result, to.publish(manifest, store, render, step, CLOSE_OUTPUTS)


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
) -> tuple[CloseResult, Written]:
    file = open_study(path)
    find_study(History(file.folder), against, valuation)  # A slip here should not wait for the engine.
    job = partial(_pipeline, file, valuation, against, Destination.checked(file.folder, out, draft, pdf, "draft-close"))
    return run_job("reserve-close", file.source.path, job, steps, draft=draft, server=server)
