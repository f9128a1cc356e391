"""`reserve demo`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from flows.codes import JobCode
from reserve_study.cli.close import close
from reserve_study.cli.opinion import opinion
from reserve_study.cli.options import Draft, Pdf, Server, Workers
from reserve_study.cli.progress import progress
from reserve_study.cli.study import study
from reserve_study.cli.terminal import exit_status, say
from schemas.findings import bad_input


class DemoJob(StrEnum):
    study = "study"
    close = "close"
    opinion = "opinion"
    group = "group"


def demo(
    job: Annotated[DemoJob, Argument(help="The job to demonstrate.")] = DemoJob.study,
    out: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            help="The folder for the study file and its report. By default, reserve-demo or reserve-demo-JOB.",
        ),
    ] = None,
    draft: Draft = False,
    pdf: Pdf = None,
    server: Server = None,
    data_only: Annotated[bool, Option("--data-only", help="For the group demo, only write its data files.")] = False,
    workers: Workers = None,
) -> None:
    """Run an example on a real insurer's data, and leave its study file for you to edit.

    The data are from the CAS Loss Reserve Database. `group` instead studies the simulated claims of a group: loss, DCC
    and salvage, gross and net, by entity and state. A study.yaml that is already in the folder is kept, and is run.
    """
    from tasks.editing.starter import write_demo, write_group_data

    with exit_status():
        out = out or Path("reserve-demo" if job is DemoJob.study else f"reserve-demo-{job}")
        if data_only and job is not DemoJob.group:
            raise bad_input(JobCode.DATA_ONLY_NEEDS_GROUP(), "--data-only")
        for written in write_group_data(out) if job is DemoJob.group else ():
            say(f"Wrote {written}")
        if data_only:
            return
        path = write_demo(out, job.value)
    command = "study" if job is DemoJob.group else job
    if command == "study":
        study(path, draft=draft, out=out, pdf=pdf, server=server, workers=workers)
    else:
        with exit_status(), progress() as steps:
            from flows.demo import lock_demo_studies

            lock_demo_studies(path, server, steps)
        (close if job is DemoJob.close else opinion)(path, draft=draft, out=out, pdf=pdf, server=server)
    say(f"Edit {path}, and rerun it with: reserve {command} {path} --draft")
