"""The flows that `reserve serve` schedules. Prefect imports this module in a process of its own for each run."""

from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from prefect import State, flow
from prefect.runtime import flow_run
from prefect.states import Completed

from flows.backtest import run_retro
from flows.close import run_close
from flows.codes import JobCode
from flows.prepare import open_study
from flows.roll import rolled_copy
from flows.runtime.engine import PrefectSteps
from flows.runtime.schedules import post_summary
from flows.runtime.waiting import OwedRun, WaitingList
from flows.runtime.workers import usable_cores
from flows.study import run_study
from reserving_core.messages import Message
from schemas.close import Schedule
from schemas.findings import bad_input
from schemas.study import Study
from tasks.backtest.settings import RetroRequest
from tasks.close.closing import last_period_end
from tasks.ingest.reading.read import has_arrived
from tasks.reports.close.key_findings import close_key_findings
from tasks.reports.close.rows import CloseRows
from tasks.reports.close.tables import booked_table
from tasks.reports.study.summary import summary_table


class RunFailed(Exception):
    """Points to the log beside the study, since the real error may quote the data."""


def _period_end(job: str, study: Study, schedule: Schedule) -> date:
    # The scheduled time, not the clock: a run that starts late is still for its own period.
    day = flow_run.scheduled_start_time.astimezone(ZoneInfo(schedule.timezone)).date()
    months = 12 if job == "study" else {"month": 1, "quarter": 3}[schedule.close_period]
    return last_period_end(day, months, study.valuation.month if study.valuation else study.data.year_end or 12)


def _rolled(waiting: WaitingList, valuation: date) -> Path:
    file = rolled_copy(waiting.study, valuation)
    if file.source.path != waiting.study:
        waiting.log(
            "study", JobCode.STUDY_RUNS_ON_COPY(valuation=valuation, copy=file.source.path.name, own=waiting.study.name)
        )
    if pending := [str(each) for each in file.study.unconfirmed if each.is_of_study]:
        waiting.log("study", JobCode.AWAITING_CONFIRMATION(judgments=pending, path=file.source.path.name))
    return file.source.path


def _work(job: str, waiting: WaitingList, schedule: Schedule, valuation: date) -> None:
    if job == "study":
        result, _ = run_study(
            _rolled(waiting, valuation), valuation=valuation, steps=PrefectSteps(workers=usable_cores())
        )
        summary = summary_table(result, ""), result.decimals, [str(each) for each in result.key_findings]
    else:
        closed, _ = run_close(waiting.study, valuation=valuation, steps=PrefectSteps())
        rows = CloseRows.of_basis(closed, closed.structure.headline, "")
        summary = booked_table(rows), closed.decimals, [str(each) for each in close_key_findings(closed)]
    if schedule.artifacts:
        post_summary(*summary)


def _run(job: str, waiting: WaitingList, *, resume: bool) -> list[Message]:
    """What became of each period that the job owes. They go in order, since a close opens from the one before."""
    file, now = open_study(waiting.study), datetime.now(UTC)
    if (schedule := file.study.schedule) is None:
        raise bad_input(JobCode.NO_SCHEDULE(), waiting.study.name)
    if job == "retro":
        run_retro(RetroRequest(), file.folder / "retro", steps=PrefectSteps())
        waiting.log(job, finished := JobCode.HINDSIGHT_RUN_FINISHED())
        return [finished]
    if not resume:
        waiting.save(OwedRun(job=job, valuation=_period_end(job, file.study, schedule), since=now, due=now))
    arrived = partial(has_arrived, file.study.close_data if job == "close" else file.study.data, file.folder)
    work = partial(_work, job, waiting, schedule)
    return [waiting.attempt(run, schedule, now, arrived=arrived, work=work) for run in waiting.runs() if run.job == job]


@flow(name="reserve-scheduled")
def scheduled(job: str, study: str, resume: bool = False) -> State[Any]:
    """`job` is close, study or retro, and `study` is the study file's path. With `resume`, no new period is added."""
    waiting = WaitingList(Path(study))
    try:
        outcomes = _run(job, waiting, resume=resume)
    except Exception as error:
        waiting.log(job, JobCode.SCHEDULED_RUN_FAILED(kind=type(error).__name__, problem=str(error)))
    else:
        codes, told = [each.code for each in outcomes], " ".join(outcomes)
        if JobCode.DATA_NEVER_ARRIVED in codes:
            raise RunFailed(told)
        return Completed(name="WaitingForData" if JobCode.WAITING_FOR_DATA in codes else "Completed", message=told)
    # Outside the handler, so that the real error is not chained to it.
    raise RunFailed(JobCode.SEE_SCHEDULE_LOG(job=job, log=str(waiting.log_file)))
