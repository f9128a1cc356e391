"""The flows that `reserve serve` schedules. Prefect imports this module in a process of its own for each run."""

from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from prefect import flow
from prefect.runtime import flow_run

from flows.backtest import run_retro
from flows.close import run_close
from flows.prepare import open_study
from flows.runtime.engine import PrefectSteps
from flows.runtime.schedules import DataNotArrived, await_data, post_summary
from flows.study import run_study
from schemas.findings import InputError
from tasks.backtest.settings import RetroRequest
from tasks.close.closing import last_period_end
from tasks.ingest.reading.read import has_arrived
from tasks.reports.close import tables as close_tables
from tasks.reports.close.key_findings import close_key_findings
from tasks.reports.study.summary import summary_table


class RunFailed(Exception):
    """Points to the log beside the study, since the real error may quote the data."""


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
    await_data(partial(has_arrived, data, file.folder, valuation), valuation, schedule)
    if job == "study":
        result, _ = run_study(path, valuation=valuation, steps=steps)
        summary = summary_table(result, ""), result.decimals, [str(each) for each in result.key_findings]
    else:
        closed, _ = run_close(path, valuation=valuation, steps=steps)
        rows = close_tables.CloseRows(closed.segments, "", by_origin=False)
        summary = close_tables.booked_table(rows), closed.decimals, [str(each) for each in close_key_findings(closed)]
    if schedule.artifacts:
        post_summary(*summary)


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
        cause = "Bad input" if isinstance(error, InputError) else "An error"
        safe = str(error) if isinstance(error, DataNotArrived) else f"{cause} stopped the {job}. See {log}."
    else:
        return
    raise RunFailed(safe)  # Outside the handler, so that the real error is not chained to it.
