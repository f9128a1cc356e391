"""Prefect's side of a schedule: serve it, resume what waits, and post a summary. Import this once connected."""

import contextlib
import os
import re
import threading
from collections.abc import Mapping, Sequence
from contextvars import copy_context
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import Flow, get_client, serve
from prefect.artifacts import create_markdown_artifact
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.codes import JobCode
from flows.runtime.waiting import Reminders, WaitingList
from schemas.close import Schedule
from schemas.findings import FindingLog
from tasks.config.study_file import StudyFile
from tasks.document.model import Exhibit
from tasks.render.tables import formatted_lines

POLL_SECONDS = 5


def deployment_name(folder: Path, job: str) -> str:
    """Without the characters that Prefect refuses in a name.

    >>> deployment_name(Path("P&C"), "close")
    'P_C-close'
    """
    return re.sub(r"[/%&<>]", "_", f"{folder.name}-{job}")


def deployments(flow: Flow[..., Any], file: StudyFile, schedule: Schedule) -> dict[str, Any]:
    """One for each scheduled job."""
    log, made = FindingLog(), {}
    for job, cron in schedule.jobs.items():
        try:
            when = Cron(cron, timezone=schedule.timezone)
        except ValueError:
            log.error(JobCode.SCHEDULE_NOT_CRON(given=cron), file.where(("schedule", job)))
            continue
        made[job] = flow.to_deployment(
            deployment_name(file.folder, job),
            schedule=when,
            parameters={"job": job, "study": str(file.source.path)},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
    log.stop_on_errors()
    return made


def serve_deployments(served: Mapping[str, Any], waiting: WaitingList, url: str, home: Path) -> None:
    # Each run is a new process, which must not import a user's own `tasks.py` or read their `prefect.toml`.
    os.environ.update(PREFECT_API_URL=url, PYTHONSAFEPATH="1")
    stopped = threading.Event()
    with contextlib.chdir(home):
        ids = {job: deployment.apply() for job, deployment in served.items()}
        # Prefect's settings are in the context, which a thread does not inherit.
        threading.Thread(target=copy_context().run, args=(_remind, waiting, ids, stopped), daemon=True).start()
        try:
            serve(*served.values(), limit=1, print_starting_message=False, query_seconds=POLL_SECONDS)
        finally:
            stopped.set()


def _remind(waiting: WaitingList, ids: Mapping[str, UUID], stopped: threading.Event) -> None:
    """Queue a flow run whenever a waiting run is due to look for its data."""

    def look(job: str) -> None:
        with get_client(sync_client=True) as client:
            client.create_flow_run_from_deployment(ids[job], parameters={"resume": True})

    reminders, pause = Reminders(waiting), 0
    while not stopped.wait(pause):
        try:
            reminders.send(datetime.now(UTC), look)
            pause = POLL_SECONDS
        except Exception as error:  # A named server may be down for a while, and the thread must outlast that.
            waiting.log("serve", JobCode.LOOK_NOT_STARTED(problem=str(error)))
            pause = 60


def post_summary(table: Exhibit, decimals: int, findings: Sequence[object]) -> None:
    rows = [[table.row_title, *(column.title for column in table.columns)], ["---"] * (len(table.columns) + 1)]
    rows += [[line.label, *(cell.text for cell in line.cells)] for line in formatted_lines(table, decimals)]
    lines = ["| " + " | ".join(cell.replace("|", "/") for cell in row) + " |" for row in rows]
    text = "\n".join([f"## {table.title}", *lines, "", *(f"- {each}" for each in findings)])
    create_markdown_artifact(text, key="reserve-summary")
