"""`reserve serve`: a Prefect server that lasts, with the study file's jobs on their schedules."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from flows.codes import JobCode
from flows.prepare import open_study
from flows.runtime.connection import SERVER_NOTE, engine
from flows.runtime.waiting import WaitingList
from schemas.findings import bad_input


def serve_study(path: Path, server: str | None, port: int, ready: Callable[[str, dict[str, str]], None]) -> None:
    """Serve until interrupted. `ready` is told the server's URL and the schedules."""
    file = open_study(path.resolve())
    if not (schedule := file.study.schedule) or not schedule.jobs:
        raise bad_input(JobCode.NO_SCHEDULE(), file.source.path.name)
    home = file.folder / SERVER_NOTE.parent
    home.mkdir(exist_ok=True)
    with engine(server, lasting=(home, port)) as url, contextlib.ExitStack() as stack:
        from flows.runtime.schedules import deployments, serve_deployments
        from flows.scheduled import scheduled

        served = deployments(scheduled, file, schedule)
        if server is None:
            (file.folder / SERVER_NOTE).write_text(url, "utf-8")
            stack.callback((file.folder / SERVER_NOTE).unlink, missing_ok=True)
        waiting = WaitingList(file.source.path)
        waiting.resume(schedule)
        stack.callback(waiting.suspend)
        ready(url, schedule.jobs)
        serve_deployments(served, waiting, url, home)
