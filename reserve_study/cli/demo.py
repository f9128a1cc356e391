"""`reserve demo`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from flows.runtime.steps import Steps
from reserve_study.cli.close import close
from reserve_study.cli.opinion import opinion
from reserve_study.cli.options import (
    Draft,
    Pdf,
    Server,
)
from reserve_study.cli.study import study
from reserve_study.cli.terminal import exit_status, progress, say


class DemoJob(StrEnum):
    study = "study"
    close = "close"
    opinion = "opinion"


def demo(
    job: Annotated[DemoJob, Argument(help="The job to show.")] = DemoJob.study,
    out: Annotated[Path | None, Option(metavar="DIR", help="The folder for the study file and its report.")] = None,
    draft: Draft = False,
    pdf: Pdf = None,
    server: Server = None,
) -> None:
    """Run a job on a real insurer from the CAS database, and leave its study file to edit."""
    from tasks.editing.starter import write_demo

    with exit_status():
        out = out or Path("reserve-demo" if job is DemoJob.study else f"reserve-demo-{job}")
        path = write_demo(out, job.value)
    if job is DemoJob.study:
        study(path, draft, out, pdf, server)
    else:
        _locked_studies(path, server)
        (close if job is DemoJob.close else opinion)(path, draft=draft, out=out, pdf=pdf, server=server)
    say(f"Edit {path}, and rerun it with: reserve {job} {path} --draft")


def _locked_studies(path: Path, server: str | None) -> None:
    """Record and lock the demo's study, after its prior study if it has one, unless that has been done."""
    from flows.runtime.engine import run_job
    from flows.study import run_study
    from tasks.editing.starter import DEMO_PRIOR
    from tasks.runs.history import History

    def record(step: Steps) -> None:
        files = filter(Path.exists, (path.with_name(DEMO_PRIOR), path))
        # Both are recorded before either is locked, so that a demo which is cut short starts again.
        for folder in [run_study(each, pdf=False, steps=step)[1].run for each in files]:
            History(path.parent).find(str(folder)).lock("The demo's study.")

    with exit_status(), progress() as steps:
        if not History(path.parent).last("study", locked=True):
            run_job("reserve-study", path, record, steps, draft=False, server=server)
