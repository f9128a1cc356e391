"""The hindsight test."""

from datetime import date
from functools import partial
from pathlib import Path

from flows.engine import run_job
from flows.publishing import Destination, Written
from flows.steps import Steps
from reserving_core.hindsight.trial import run_trial
from schemas.findings import bad_input
from tasks.retro.batches import Checkpoints, trials
from tasks.retro.scoring import RetroResult, score_trials
from tasks.retro.settings import RetroRequest, method_settings
from tasks.retro.storing import RETRO_OUTPUTS, render_retro, store_retro
from tasks.retro.universe import cut_segments, read_vintages, validate_vintages
from tasks.runs.manifest import file_hash, new_manifest


def analyse(request: RetroRequest, step: Steps = Steps(), checkpoints: Checkpoints | None = None) -> RetroResult:
    """From the request to the scores. Batches that `checkpoints` holds are not run again."""
    methods = method_settings(request)
    readings = step("read", read_vintages)(request)
    readings = step("validate", validate_vintages)(readings)
    universe = step("build triangles", cut_segments)(request, readings)
    del readings
    batches = list(trials(universe, methods, request))
    done = {trial: rows for trial in batches if checkpoints and (rows := checkpoints.load(trial))}
    if done:
        step.announce(f"Resuming after {len(done)} of {len(batches)} batches")
    for trial, rows in step.map("fit", run_trial, [trial for trial in batches if trial not in done]):
        done[trial] = rows
        if checkpoints:
            checkpoints.save(trial, rows)
    return step("score", score_trials)(request, methods, universe, list(done.items()))


def _pipeline(request: RetroRequest, to: Destination, step: Steps) -> tuple[RetroResult, Written]:
    checkpoints = Checkpoints(to.home / ".batches")
    result = analyse(request, step, checkpoints)
    inputs = {path.name: file_hash(path) for path in request.files.values()}
    valuation = date(int(result.estimates["valuation"].max()), 12, 31)
    manifest = new_manifest("retro", valuation, request.seed, inputs, step.flow_run)
    render = partial(render_retro, result, manifest, to.pdf)
    written = to.publish(manifest, partial(store_retro, result), render, step, RETRO_OUTPUTS)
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
) -> tuple[RetroResult, Written]:
    """The outputs go to `out`, and a run of record to `out/runs` as well."""
    method_settings(request)  # A slip here should not wait for the engine.
    if draft and cluster:
        raise bad_input("a cluster is reached through Prefect, which a draft does not use. Leave one out.", "--cluster")
    job = partial(_pipeline, request, Destination.checked(out, out, draft, pdf))
    return run_job("reserve-retro", out, job, steps, draft=draft, server=server, cluster=cluster)
