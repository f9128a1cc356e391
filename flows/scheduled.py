"""The flows that `reserve serve` schedules. Prefect imports this module in a process of its own for each run."""

from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run

from flows.backtest import run_retro
from flows.close import run_close
from flows.prepare import open_study
from flows.runtime.engine import PrefectSteps
from flows.study import run_study
from schemas.data import Data
from schemas.findings import InputError
from tasks.backtest.settings import RetroRequest
from tasks.close.closing import last_period_end
from tasks.document.model import Exhibit
from tasks.ingest.reading.read import has_arrived
from tasks.render.tables import formatted_lines
from tasks.reports.close import tables as close_tables
from tasks.reports.close.key_findings import close_decimals, close_key_findings
from tasks.reports.study.summary import summary_table


class DataNotArrived(Exception):
    """The message has dates only, so the server may see it."""


class RunFailed(Exception):
    """Points to the log beside the study, since the real error may quote the data."""


def _await_data(data: Data, folder: Path, valuation: date, retries: int, minutes: float) -> None:
    @task(name="await data", retries=retries, retry_delay_seconds=60 * minutes, cache_policy=NO_CACHE)
    def check() -> None:
        if not has_arrived(data, folder, valuation):
            raise DataNotArrived(f"The data for {valuation} have not arrived, so nothing was run.")

    check()


def _publish(table: Exhibit, decimals: int, matters: list[str]) -> None:
    rows = [[table.row_title, *(column.title for column in table.columns)], ["---"] * (len(table.columns) + 1)]
    rows += [[line.label, *(cell.text for cell in line.cells)] for line in formatted_lines(table, decimals)]
    lines = ["| " + " | ".join(cell.replace("|", "/") for cell in row) + " |" for row in rows]
    create_markdown_artifact(
        "\n".join([f"## {table.title}", *lines, "", *(f"- {each}" for each in matters)]), key="reserve-summary"
    )


def _run(job: str, path: Path) -> None:
    file, steps = open_study(path), PrefectSteps()
    study, schedule = file.study, file.study.schedule
    if job == "retro" or schedule is None:
        run_retro(RetroRequest(), file.folder / "retro", steps=steps)
        return
    # The scheduled time, not the clock: a run that starts late is still for its own period.
    day = flow_run.scheduled_start_time.astimezone(ZoneInfo(schedule.timezone)).date()
    months = 12 if job == "study" else {"month": 1, "quarter": 3}[schedule.close_period]
    valuation = last_period_end(day, months, study.valuation.month if study.valuation else study.data.year_end or 12)
    data = study.close_data if job == "close" else study.data
    _await_data(data, file.folder, valuation, schedule.retries, schedule.retry_minutes)
    if job == "study":
        result, _ = run_study(path, valuation=valuation, steps=steps)
        summary = summary_table(result, ""), result.decimals, [str(each) for each in result.key_findings]
    else:
        closed, _ = run_close(path, valuation=valuation, steps=steps)
        rows = close_tables.CloseRows(closed.segments, "", by_origin=False)
        summary = close_tables.booked_table(rows), close_decimals(closed), close_key_findings(closed)
    if schedule.artifacts:
        _publish(*summary)


@flow(name="reserve-scheduled")
def scheduled(job: str, study: str) -> None:
    """`job` is close, study or retro, and `study` is the study file's path."""
    log = Path(study).with_name("schedule.log")
    try:
        _run(job, Path(study))
    except Exception as error:
        with log.open("a", encoding="utf-8") as file:
            file.write(
                f"{flow_run.scheduled_start_time:%Y-%m-%d %H:%M} UTC, {job}: {type(error).__name__}\n{error}\n\n"
            )
        safe = (
            str(error)
            if isinstance(error, DataNotArrived)
            else f"{'Bad input' if isinstance(error, InputError) else 'An error'} stopped the {job}. See {log}."
        )
    else:
        return
    raise RunFailed(safe)
