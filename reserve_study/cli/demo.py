"""`reserve demo`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from reserve_study.cli.close import close
from reserve_study.cli.opinion import opinion
from reserve_study.cli.options import Draft, Pdf, Server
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
        study(path, draft=draft, out=out, pdf=pdf, server=server)
    else:
        with exit_status(), progress() as steps:
            from flows.demo import lock_demo_studies

            lock_demo_studies(path, server, steps)
        (close if job is DemoJob.close else opinion)(path, draft=draft, out=out, pdf=pdf, server=server)
    say(f"Edit {path}, and rerun it with: reserve {job} {path} --draft")
