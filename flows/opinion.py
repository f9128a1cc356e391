"""The actuarial report behind an opinion."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from flows.prepare import load_book, open_study
from flows.publish import Destination, RunOutputs
from flows.runtime.engine import run_job
from flows.runtime.steps import Steps
from flows.study import analyse_book
from tasks.config.study_file import StudyFile, load_study
from tasks.opinion.assessment import assemble
from tasks.opinion.attachments import Attachments, read_attachments
from tasks.opinion.reconciliation import with_schedule_p
from tasks.opinion.result import OpinionResult
from tasks.opinion.sources import LockedStudy, StudySource, find_studies, load_source, opinion_settings, stored_sources
from tasks.opinion.storing import OPINION_OUTPUTS, SUMMARY, opinion_hashes, opinion_record, store_opinion
from tasks.render.outputs import render_document, render_report
from tasks.reports.opinion.confidential import opinion_summary
from tasks.reports.opinion.report import opinion_report
from tasks.runs.files import write_results
from tasks.runs.history import Run
from tasks.runs.manifest import new_manifest


def _assess(file: StudyFile, sources: Iterable[StudySource], attachments: Attachments, step: Steps) -> OpinionResult:
    """The workings are not stored, so each study runs again: once, however many bases it gives."""
    settings, studies = opinion_settings(file), dict[str, LockedStudy]()
    for source in sources:
        result = studies[source.home].result if source.home in studies else analyse_book(*source.inputs(), step)
        studies[source.side] = LockedStudy.checked(source, result, settings.side(source.side))
    return step("assess", assemble)(file, studies, attachments)


def analyse(file: StudyFile, step: Steps = Steps()) -> OpinionResult:
    """From the study file and the locked studies to every figure of the report. Nothing is written."""
    settings, sources = opinion_settings(file), []
    attachments = step("read words", read_attachments)(file, settings)
    for side, (own, run) in find_studies(file, open_study).items():
        source = step("compare", load_source)(side, own, settings, run)
        sources.append(with_schedule_p(file, source, partial(load_book, step=step)))
    return _assess(file, sources, attachments, step)


def analyse_stored(run: Run) -> OpinionResult:
    file = load_study(run.folder / "study.yaml")
    return _assess(file, stored_sources(run.folder), Attachments.stored(run.folder), Steps())


def _pipeline(file: StudyFile, to: Destination, step: Steps) -> tuple[OpinionResult, RunOutputs]:
    result = analyse(file, step)
    study = result.studies["net"].source.provenance.manifest
    inputs, branding = opinion_hashes(file, result), result.attachments.branding
    manifest = new_manifest(
        "opinion", study.valuation, seed=study.seed, inputs=inputs, flow_run=step.flow_run, study=study.id
    )
    with to.staging() as folder:
        if not to.draft:
            step("store", store_opinion)(file, result, folder)
        step("export", write_results)(opinion_record(result), folder)
        report = step("build exhibits", opinion_report)(result, manifest)
        warnings = step("render", render_report)(report, folder, pdf=to.pdf, branding=branding)
        summary = opinion_summary(result, manifest)
        warnings += step("render summary", render_document)(summary, folder / SUMMARY, pdf=to.pdf, branding=branding)
        return result, to.publish(folder, manifest, list(dict.fromkeys(warnings)), step, OPINION_OUTPUTS)


def run_opinion(
    path: Path,
    out: Path | None = None,
    *,
    draft: bool = False,
    pdf: bool | None = None,
    server: str | None = None,
    steps: Steps = Steps(),
) -> tuple[OpinionResult, RunOutputs]:
    file = open_study(path)
    # A slip in these should not wait for the engine.
    find_studies(file, open_study)
    read_attachments(file, opinion_settings(file))
    job = partial(_pipeline, file, Destination.checked(file.folder, out, draft=draft, pdf=pdf, drafts="draft-opinion"))
    return run_job("reserve-opinion", file.source.path, job, steps, draft=draft, server=server)
