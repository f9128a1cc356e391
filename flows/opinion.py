"""The actuarial report behind an opinion."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from flows.prepare import load_book, open_study
from flows.publish import Destination, RunOutputs
from flows.runtime.engine import run_job
from flows.runtime.steps import Steps
from flows.study import analyse_book
from schemas.findings import FindingLog, InputError, bad_input
from schemas.opinion import Opinion, Side
from tasks.config.study_file import StudyFile, load_study
from tasks.opinion.assessment import assemble
from tasks.opinion.attachments import Attachments, read_attachments
from tasks.opinion.reconciliation import balances
from tasks.opinion.reserves import LockedStudy
from tasks.opinion.result import OpinionResult
from tasks.opinion.sources import StudySource, find_study, key_path, load_source
from tasks.opinion.storing import OPINION_OUTPUTS, SUMMARY, opinion_record, store_opinion
from tasks.render.outputs import render_document, render_report
from tasks.reports.opinion.confidential import opinion_summary
from tasks.reports.opinion.report import opinion_report
from tasks.runs import stored_book
from tasks.runs.differences import differences
from tasks.runs.files import write_results
from tasks.runs.history import Run
from tasks.runs.manifest import input_hashes, new_manifest
from tasks.study.records import study_record

Found = Mapping[str, tuple[StudyFile, Run]]
"""By side: the study's file as it now stands, and its recorded run."""


def _settings(file: StudyFile) -> Opinion:
    return file.study.opinion or Opinion()


def _sides(file: StudyFile) -> dict[str, Side]:
    settings = _settings(file)
    return {"net": settings, **({"gross": settings.gross} if settings.gross else {})}


def find_studies(file: StudyFile) -> Found:
    settings = _settings(file)
    net = find_study(file, settings, file.study.valuation)
    if settings.gross is None:
        return {"net": (file, net)}
    gross = open_study(file.folder / settings.gross.study)
    if gross.folder.resolve() == file.folder.resolve():
        problem = "the two studies would share their runs. Keep the gross study in a folder of its own."
        raise bad_input(problem, file.where(key_path("gross", "study")))
    return {"net": (file, net), "gross": (gross, find_study(gross, settings.gross, net.manifest.valuation))}


def _with_schedule_p(file: StudyFile, basis: StudySource, settings: Side, step: Steps) -> StudySource:
    if settings.schedule_p is None:
        return basis
    valuation, where = basis.about.manifest.valuation, file.where(key_path(basis.side, "schedule_p"))
    try:
        book = load_book(settings.schedule_p.data, file.folder, valuation, step)
        FindingLog(list(book.findings)).stop_on_errors()
    except InputError as error:  # With no place, it would be taken for a fault in the study's own data.
        raise InputError(replace(each, where=each.where or where) for each in error.findings) from None
    if book.calendar.valuation != valuation:
        problem = f"Schedule P is at {book.calendar.valuation}, and the study at {valuation}."
        raise bad_input(problem, where)
    # Warnings with no place are about development, which is not read from Schedule P.
    read = tuple(each for each in book.findings if each.severity == "note" or each.where)
    return basis.with_schedule_p(balances(book), read)


def _rerun(basis: StudySource, settings: Side, step: Steps) -> LockedStudy:
    """The workings are not stored, so the study runs again. Every figure must come back as it was locked."""
    file = load_study(basis.path("study.yaml"))
    result = analyse_book(file, stored_book.load_stored_book(basis.folder, basis.prefix), step)
    if faults := differences(json.loads(basis.path("results.json").read_text("utf-8")), study_record(result)):
        remedy = "Use the software that recorded it, or record and lock the study again."
        raise bad_input(
            f"this study does not come back as it was locked: {faults[0]}. {remedy}", basis.about.manifest.id
        )
    return LockedStudy(basis, replace(result, change=basis.change, earlier=basis.about.earlier), settings)


def _assess(file: StudyFile, bases: Mapping[str, StudySource], papers: Attachments, step: Steps) -> OpinionResult:
    studies = {side: _rerun(bases[side], settings, step) for side, settings in _sides(file).items()}
    return step("assess", assemble)(file, _settings(file), studies, papers)


def analyse(file: StudyFile, step: Steps = Steps()) -> OpinionResult:
    """From the study file and the locked studies to every figure of the report. Nothing is written."""
    papers, sides, bases = step("read words", read_attachments)(file, _settings(file)), _sides(file), {}
    for side, (own, run) in find_studies(file).items():
        basis = step("compare", load_source)(side, own, sides[side], run)
        bases[side] = _with_schedule_p(file, basis, sides[side], step)
    return _assess(file, bases, papers, step)


def analyse_stored(run: Run) -> OpinionResult:
    file = load_study(run.folder / "study.yaml")
    bases = {side: StudySource.stored(run.folder, side) for side in _sides(file)}
    return _assess(file, bases, Attachments.stored(run.folder), Steps())


def _hashes(file: StudyFile, papers: Attachments) -> dict[str, str]:
    hashes = {file.source.path.name: file.source.digest}
    for side, rules in ((side, each.schedule_p) for side, each in _sides(file).items() if each.schedule_p):
        read = input_hashes(file, rules.data)
        hashes |= {f"{name} ({side})": digest for name, digest in read.items() if name != file.source.path.name}
    return hashes | {name: hashlib.sha256(content).hexdigest() for name, content in papers.files.items()}


def _pipeline(file: StudyFile, to: Destination, step: Steps) -> tuple[OpinionResult, RunOutputs]:
    result = analyse(file, step)
    study = result.studies["net"].basis.about.manifest
    inputs, look = _hashes(file, result.papers), result.papers.house
    manifest = new_manifest(
        "opinion", study.valuation, seed=study.seed, inputs=inputs, flow_run=step.flow_run, study=study.id
    )
    with to.staging() as folder:
        if not to.draft:
            step("store", store_opinion)(file, result, folder)
        step("export", write_results)(opinion_record(result), folder)
        report = step("build exhibits", opinion_report)(result, manifest)
        warnings = step("render", render_report)(report, folder, pdf=to.pdf, house=look)
        summary = opinion_summary(result, manifest)
        warnings += step("render summary", render_document)(summary, folder / SUMMARY, pdf=to.pdf, house=look)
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
    find_studies(file)
    read_attachments(file, _settings(file))
    job = partial(_pipeline, file, Destination.checked(file.folder, out, draft=draft, pdf=pdf, drafts="draft-opinion"))
    return run_job("reserve-opinion", file.source.path, job, steps, draft=draft, server=server)
