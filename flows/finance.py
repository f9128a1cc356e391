"""What finance books and files, from a locked study or a recorded close."""

from functools import partial
from pathlib import Path

from flows.prepare import open_study
from flows.publish import Destination, RunOutputs
from flows.runtime.engine import run_job
from flows.runtime.steps import Steps
from flows.study import analyse_book
from tasks.config.study_file import StudyFile, load_study
from tasks.finance.assembly import assemble_finance
from tasks.finance.gathering import gather_inputs
from tasks.finance.inputs import FinanceInputs
from tasks.finance.result import FinanceResult
from tasks.finance.runs import find_reported
from tasks.finance.storing import FINANCE_OUTPUTS, export_finance, finance_hashes, store_finance
from tasks.render.outputs import render_report
from tasks.reports.finance.report import finance_report
from tasks.runs.history import Run
from tasks.runs.manifest import new_manifest
from tasks.runs.stored_book import load_stored_book
from tasks.study.prior import load_priors


def _assemble(file: StudyFile, inputs: FinanceInputs, step: Steps) -> FinanceResult:
    """The study's patterns and outcomes are not stored, so it runs again."""
    inputs.reported.study.require_methods()
    folder = inputs.reported.study.folder
    study = analyse_book(load_study(folder / "study.yaml"), load_stored_book(folder), load_priors(folder), step)
    return step("book", assemble_finance)(file, inputs, study)


def analyse(file: StudyFile, run: str | None = None, step: Steps = Steps()) -> FinanceResult:
    """From the study file and the recorded runs to every figure. Nothing is written."""
    return _assemble(file, step("read history", gather_inputs)(file, find_reported(file, run)), step)


def analyse_stored(run: Run) -> FinanceResult:
    return _assemble(load_study(run.folder / "study.yaml"), FinanceInputs.stored(run), Steps())


def _pipeline(file: StudyFile, run: str | None, to: Destination, step: Steps) -> tuple[FinanceResult, RunOutputs]:
    result = analyse(file, run, step)
    reported = result.inputs.reported
    manifest = new_manifest(
        "finance",
        reported.valuation,
        seed=reported.study.manifest.seed,
        inputs=finance_hashes(file, result),
        flow_run=step.flow_run,
        study=reported.study.id,
        previous=result.inputs.runs.get("opening"),
    )
    with to.staging() as folder:
        if not to.draft:
            step("store", store_finance)(file, result, folder)
        step("export", export_finance)(result, folder)
        report = step("build exhibits", finance_report)(result, manifest)
        warnings = step("render", render_report)(report, folder, pdf=to.pdf)
        return result, to.publish(folder, manifest, warnings, step, FINANCE_OUTPUTS)


def run_finance(
    path: Path,
    out: Path | None = None,
    *,
    run: str | None = None,
    draft: bool = False,
    pdf: bool | None = None,
    server: str | None = None,
    steps: Steps = Steps(),
) -> tuple[FinanceResult, RunOutputs]:
    file = open_study(path)
    find_reported(file, run)  # A slip here should not wait for the engine.
    to = Destination.checked(file.folder, out, draft=draft, pdf=pdf, drafts="draft-finance")
    return run_job(
        "reserve-finance", file.source.path, partial(_pipeline, file, run, to), steps, draft=draft, server=server
    )
