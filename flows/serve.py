"""`reserve serve`: a Prefect server that lasts, with the study file's jobs on their schedules."""

import contextlib
import os
from collections.abc import Callable
from pathlib import Path

from flows.prepare import open_study
from flows.runtime.connection import SERVER_NOTE, engine
from schemas.findings import FindingLog, bad_input


def serve_study(path: Path, server: str | None, port: int, ready: Callable[[str, dict[str, str]], None]) -> None:
    """Serve until interrupted. `ready` is told the server's URL and the schedules."""
    file = open_study(path.resolve())
    if not (schedule := file.study.schedule) or not schedule.jobs:
        raise bad_input(
            "there is no schedule. Add one with a timezone, and close, study or retro.", file.source.path.name
        )
    home = file.folder / SERVER_NOTE.parent
    home.mkdir(exist_ok=True)
    with engine(server, lasting=(home, port)) as url, contextlib.ExitStack() as stack:
        from prefect import serve
        from prefect.schedules import Cron
        from prefect.types.entrypoint import EntrypointType

        from flows.scheduled import scheduled

        log, deployments = FindingLog(), []
        for job, cron in schedule.jobs.items():
            try:
                when = Cron(cron, timezone=schedule.timezone)
            except ValueError:
                log.error(f"'{cron}' is no cron schedule, such as '0 6 5 1,4,7,10 *'.", file.where(("schedule", job)))
                continue
            parameters = {"job": job, "study": str(file.source.path)}
            name = f"{file.folder.name}-{job}"
            deployments.append(
                scheduled.to_deployment(
                    name, schedule=when, parameters=parameters, entrypoint_type=EntrypointType.MODULE_PATH
                )
            )
        log.stop_on_errors()
        if server is None:
            (file.folder / SERVER_NOTE).write_text(url, "utf-8")
            stack.callback((file.folder / SERVER_NOTE).unlink, missing_ok=True)
        # Each run is a new process, which must not import a user's own `tasks.py` or read their `prefect.toml`.
        os.environ.update(PREFECT_API_URL=url, PYTHONSAFEPATH="1")
        stack.enter_context(contextlib.chdir(home))
        ready(url, schedule.jobs)
        serve(*deployments, limit=1, print_starting_message=False, query_seconds=5)  # type: ignore[arg-type]
