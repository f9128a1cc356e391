"""The hindsight test."""

from datetime import date
from functools import partial
from pathlib import Path

from flows.publish import Destination, RunOutputs
from flows.runtime.engine import run_job
from flows.runtime.steps import Steps
from reserving_core.hindsight.trial import Row, Trial
from tasks.backtest.batches import Checkpoints, run_batch, trials
from tasks.backtest.scoring import RetroResult, score_trials
from tasks.backtest.settings import RetroRequest, method_settings
from tasks.backtest.storing import RETRO_OUTPUTS, export_retro, store_retro
from tasks.backtest.universe import cut_segments, read_vintages, validate_vintages
from tasks.render.outputs import render_report
from tasks.reports.backtest.report import retro_report
from tasks.runs.manifest import file_hash, new_manifest


def analyse(request: RetroRequest, step: Steps = Steps(), checkpoints: Checkpoints | None = None) -> RetroResult:
    """From the request to the scores. Batches that `checkpoints` holds are not run again."""
    methods = method_settings(request)
    readings = step("read", read_vintages)(request)
    readings = step("validate", validate_vintages)(readings)
    universe = step("build triangles", cut_segments)(request, readings)
    del readings
    done = _run_batches(list(trials(universe, methods, request)), checkpoints, step)
    return step("score", score_trials)(request, methods, universe, done)


def _run_batches(batches: list[Trial], checkpoints: Checkpoints | None, step: Steps) -> list[tuple[Trial, list[Row]]]:
    done = {trial: rows for trial in batches if checkpoints and (rows := checkpoints.load(trial))}
    if done:
        step.announce(f"Resuming after {len(done)} of {len(batches)} batches")
    for trial, rows in step.map("fit", run_batch, [trial for trial in batches if trial not in done]):
        done[trial] = rows
        if checkpoints:
            checkpoints.save(trial, rows)
    return list(done.items())


def _pipeline(request: RetroRequest, to: Destination, step: Steps) -> tuple[RetroResult, RunOutputs]:
    checkpoints = Checkpoints(to.home / ".batches")
    result = analyse(request, step, checkpoints)
    inputs = {path.name: file_hash(path) for path in request.files.values()}
    valuation = date(int(result.estimates["valuation"].max()), 12, 31)
    manifest = new_manifest("retro", valuation, seed=request.seed, inputs=inputs, flow_run=step.flow_run)
    with to.staging() as folder:
        if not to.draft:
            step("store", store_retro)(result, folder)
        step("export", export_retro)(result, folder)
        report = step("build exhibits", retro_report)(result, manifest)
        warnings = step("render", render_report)(report, folder, pdf=to.pdf)
        written = to.publish(folder, manifest, warnings, step, RETRO_OUTPUTS)
    checkpoints.clear()
    return result, written


def run_retro(
    request: RetroRequest,
    out: Path,
    *,
    draft: bool = False,
    pdf: bool | None = None,
    server: str | None = None,
    cluster: str | None = None,
    steps: Steps = Steps(),
) -> tuple[RetroResult, RunOutputs]:
    """The outputs go to `out`, and a run of record to `out/runs` as well."""
    method_settings(request)  # A slip here should not wait for the engine.
    job = partial(_pipeline, request, Destination.checked(out, out, draft=draft, pdf=pdf))
    return run_job("reserve-retro", out, job, steps, draft=draft, server=server, cluster=cluster)
