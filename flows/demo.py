"""Record and lock the studies that a demo of the close or the opinion stands on."""

from functools import partial
from pathlib import Path

from flows.runtime.engine import run_job
from flows.runtime.steps import Steps
from flows.study import run_study
from tasks.editing.starter import DEMO_PRIOR
from tasks.runs.history import History


def _pipeline(path: Path, step: Steps) -> None:
    files = filter(Path.exists, (path.with_name(DEMO_PRIOR), path))
    # Both are recorded before either is locked, so that a demo which is cut short starts again.
    for folder in [run_study(each, pdf=False, steps=step)[1].run for each in files]:
        History(path.parent).find(str(folder)).lock("The demo's study.")


def lock_demo_studies(path: Path, server: str | None, steps: Steps) -> None:
    if not History(path.parent).last("study", locked=True):
        run_job("reserve-study", path, partial(_pipeline, path), steps, draft=False, server=server)
