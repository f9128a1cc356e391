"""The annual study."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from flows.prepare import open_study, prepare
from flows.publish import Destination, RunOutputs
from flows.runtime.engine import run_job
from flows.runtime.steps import Steps
from tasks.config.study_file import StudyFile
from tasks.ingest.book import Book
from tasks.render.outputs import render_in_parts
from tasks.reports.study.report import unbuilt_report
from tasks.runs.cache import Cache
from tasks.runs.history import Run
from tasks.runs.manifest import input_hashes, new_manifest
from tasks.study.change import with_change
from tasks.study.discounting import value_reserves
from tasks.study.emerged import with_emerged
from tasks.study.key_findings import with_key_findings
from tasks.study.positions import with_allocation
from tasks.study.prior import Priors, find_priors, prior_run, run_priors
from tasks.study.records import STUDY_OUTPUTS, export_study, store_study
from tasks.study.result import StudyResult
from tasks.study.totals import add_segments, segment_inputs
from tasks.study.waves import analyse_in_waves


def analyse(file: StudyFile, step: Steps = Steps()) -> StudyResult:
    """From the study file to selected reserves. Nothing is written."""
    book = prepare(file, step)
    return analyse_book(file, book, find_priors(file, book), step)


def analyse_book(file: StudyFile, book: Book, priors: Priors | None = None, step: Steps = Steps()) -> StudyResult:
    inputs = step("plan", segment_inputs)(file.study, book, None, priors)
    analyses = analyse_in_waves(inputs, partial(step.map, "analyse"))
    result = step("add up", add_segments)(file, book, analyses)
    result = step("allocate", with_allocation)(result)
    result = step("value", value_reserves)(file, result)
    return step("rank findings", with_key_findings)(result)


def _pipeline(file: StudyFile, to: Destination, step: Steps) -> tuple[StudyResult, RunOutputs]:
    book = prepare(file, step)
    return report_on(file, book, prior_run(file, book), input_hashes(file), to, step=step)


def report_on(
    file: StudyFile,
    book: Book,
    prior: Run | None,
    inputs: Mapping[str, str],
    to: Destination,
    *,
    step: Steps = Steps(),
) -> tuple[StudyResult, RunOutputs]:
    """From the checked triangles to the outputs. `inputs` has the hashes for the manifest."""
    priors = step("read prior", run_priors)(prior, file.study, book.structure) if prior else {}
    result = analyse_book(file, book, priors, step)
    if file.study.data.cas:
        result = step("look ahead", with_emerged)(result)
    if prior:
        result = step("compare", with_change)(result, prior)
    manifest = new_manifest(
        "study",
        book.calendar.valuation,
        seed=file.study.seed,
        inputs=inputs,
        flow_run=step.flow_run,
        previous=prior.id if prior else None,
    )
    with to.staging() as folder:
        if not to.draft:
            step("store", store_study)(file, result, folder)
        step("export", export_study)(result, folder)
        report = step("build exhibits", unbuilt_report)(result, manifest)
        warnings = step("render", render_in_parts)(report, folder, pdf=to.pdf, workbook=to.workbook, each=step.map)
        if step.cache:
            step.cache.tidy()
            warnings += step.cache.warnings
        return result, to.publish(folder, manifest, warnings, step, STUDY_OUTPUTS)


def run_study(
    path: Path,
    out: Path | None = None,
    *,
    valuation: date | None = None,
    draft: bool = False,
    pdf: bool | None = None,
    workbook: bool = True,
    server: str | None = None,
    cluster: str | None = None,
    steps: Steps = Steps(),
) -> tuple[StudyResult, RunOutputs]:
    """A run of record goes through Prefect into `runs/`, beside the study file. A draft goes to `draft/`."""
    file = open_study(path).at(valuation)
    to = replace(Destination.checked(file.folder, out, draft=draft, pdf=pdf), workbook=workbook)
    steps = replace(steps, cache=Cache(file.folder) if draft else None)
    job = partial(_pipeline, file, to)
    return run_job("reserve-study", file.source.path, job, steps, draft=draft, server=server, cluster=cluster)
