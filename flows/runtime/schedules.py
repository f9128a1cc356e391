"""Prefect's side of a schedule: serve it, wait for data, and post a summary. Import this once connected."""

import contextlib
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from prefect import Flow, serve, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.codes import JobCode
from schemas.close import Schedule
from schemas.findings import FindingLog
from tasks.config.study_file import StudyFile
from tasks.document.model import Exhibit
from tasks.render.tables import formatted_lines


class DataNotArrived(Exception):
    """The message has dates only, so the server may see it."""


def deployments(flow: Flow[..., None], file: StudyFile, schedule: Schedule) -> list[Any]:
    """One for each scheduled job."""
    log, made = FindingLog(), []
    for job, cron in schedule.jobs.items():
        try:
            when = Cron(cron, timezone=schedule.timezone)
        except ValueError:
            log.error(JobCode.SCHEDULE_NOT_CRON(given=cron), file.where(("schedule", job)))
            continue
        name, parameters = f"{file.folder.name}-{job}", {"job": job, "study": str(file.source.path)}
        made.append(
            flow.to_deployment(name, schedule=when, parameters=parameters, entrypoint_type=EntrypointType.MODULE_PATH)
        )
    log.stop_on_errors()
    return made


def serve_deployments(served: Sequence[Any], url: str, home: Path) -> None:
    # Each run is a new process, which must not import a user's own `tasks.py` or read their `prefect.toml`.
    os.environ.update(PREFECT_API_URL=url, PYTHONSAFEPATH="1")
    with contextlib.chdir(home):
        serve(*served, limit=1, print_starting_message=False, query_seconds=5)


def await_data(arrived: Callable[[], bool], valuation: object, schedule: Schedule) -> None:
    delay = 60 * schedule.retry_minutes

    @task(name="await data", retries=schedule.retries, retry_delay_seconds=delay, cache_policy=NO_CACHE)
    def check() -> None:
        if not arrived():
            raise DataNotArrived(f"The data for {valuation} have not arrived, so nothing was run.")

    check()


def post_summary(table: Exhibit, decimals: int, findings: Sequence[object]) -> None:
    rows = [[table.row_title, *(column.title for column in table.columns)], ["---"] * (len(table.columns) + 1)]
    rows += [[line.label, *(cell.text for cell in line.cells)] for line in formatted_lines(table, decimals)]
    lines = ["| " + " | ".join(cell.replace("|", "/") for cell in row) + " |" for row in rows]
    text = "\n".join([f"## {table.title}", *lines, "", *(f"- {each}" for each in findings)])
    create_markdown_artifact(text, key="reserve-summary")
