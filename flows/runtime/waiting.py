"""Scheduled runs that are owed, and the schedule's log. Both are files, so that they outlast the service.

A run that lacks its data holds no process. It is written down, and the service starts a new look when one is due.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from pydantic import BaseModel

from flows.codes import JobCode
from flows.runtime.connection import SERVER_NOTE
from reserving_core.messages import Message
from schemas.close import Schedule
from schemas.findings import InputError
from tasks.runs.history import History

ASK_AGAIN = timedelta(minutes=15)


class OwedRun(BaseModel, frozen=True):
    """`since` is when its schedule fired. It has looked for its data `tries` times, and is `due` to look again."""

    job: str
    valuation: date
    since: datetime
    due: datetime
    tries: int = 0


@dataclass(frozen=True)
class WaitingList:
    """Of one study file. The service takes one run at a time, so only one process changes it."""

    study: Path

    @property
    def log_file(self) -> Path:
        return self.study.with_name("schedule.log")

    @property
    def _folder(self) -> Path:
        return self.study.parent / SERVER_NOTE.parent / "waiting" / self.study.name

    def _path(self, run: OwedRun) -> Path:
        return self._folder / f"{run.valuation}-{run.job}.json"

    def log(self, job: str, message: Message) -> None:
        with self.log_file.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC, {job}: {message}\n")

    def runs(self) -> list[OwedRun]:
        """The earliest period first."""
        runs = []
        for path in sorted(self._folder.glob("*.json")):
            with suppress(FileNotFoundError):  # It has just been settled.
                runs.append(OwedRun.model_validate_json(path.read_bytes()))
        return runs

    def save(self, run: OwedRun) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        aside = self._path(run).with_suffix(".new")
        aside.write_text(run.model_dump_json(), "utf-8")
        aside.replace(self._path(run))

    def end(self, run: OwedRun, outcome: Message) -> Message:
        self.log(run.job, outcome)
        self._path(run).unlink(missing_ok=True)
        return outcome

    def resume(self, schedule: Schedule) -> None:
        """When the service starts."""
        for run in self.runs():
            if run.job in schedule.jobs:
                self.log(run.job, JobCode.RUN_RESUMED(valuation=run.valuation))
            else:
                self.end(run, JobCode.RUN_NO_LONGER_SCHEDULED(valuation=run.valuation))

    def suspend(self) -> None:
        """When the service stops."""
        for run in self.runs():
            self.log(run.job, JobCode.RUN_SUSPENDED(valuation=run.valuation))

    def attempt(
        self,
        run: OwedRun,
        schedule: Schedule,
        now: datetime,
        *,
        arrived: Callable[[date], bool],
        work: Callable[[date], object],
    ) -> Message:
        """Do the run if its data are there, and say what became of it. A look before it is due costs no try.

        It stays on the list until it ends, so that one which is interrupted is done again.
        """
        if recorded := self._recorded(run):
            return self.end(run, JobCode.RUN_ALREADY_RECORDED(valuation=run.valuation, run=recorded))
        if run.due <= now:
            due = now + timedelta(minutes=schedule.retry_minutes)
            self.save(run := run.model_copy(update={"tries": run.tries + 1, "due": due}))
        try:
            ready = arrived(run.valuation)
        except (InputError, OSError) as error:  # The extract may be half written.
            self.log(run.job, JobCode.DATA_NOT_YET_READABLE(valuation=run.valuation, problem=str(error)))
            ready = False
        if ready:
            return self._complete(run, work)
        if run.tries > schedule.retries:
            return self.end(run, JobCode.DATA_NEVER_ARRIVED(valuation=run.valuation, tries=run.tries))
        self.log(run.job, waiting := JobCode.WAITING_FOR_DATA(valuation=run.valuation, due=run.due))
        return waiting

    def _recorded(self, run: OwedRun) -> str | None:
        """A run that was made by hand meanwhile, or just before the service stopped."""
        manifests = (each.manifest for each in History(self.study.parent).runs(run.job))
        made = (each.id for each in manifests if each.valuation == run.valuation and each.created >= run.since)
        return next(made, None)

    def _complete(self, run: OwedRun, work: Callable[[date], object]) -> Message:
        self.log(run.job, JobCode.RUN_STARTED(valuation=run.valuation))
        try:
            work(run.valuation)
        except Exception:
            self._path(run).unlink(missing_ok=True)  # It would only fail again. The flow logs the error.
            raise
        return self.end(run, JobCode.RUN_FINISHED(valuation=run.valuation))


@dataclass
class Reminders:
    """Says which jobs need a look: at first all that are owed, and then each as it falls due."""

    waiting: WaitingList
    asked: dict[OwedRun, datetime] = field(default_factory=dict)
    started: bool = False

    def send(self, now: datetime, look: Callable[[str], object]) -> None:
        """A look that changed nothing, as when the study file was being edited, is asked for again after a while."""
        due = [run for run in self.waiting.runs() if run.due <= now or not self.started]
        fresh = [run for run in due if run not in self.asked or now >= self.asked[run] + ASK_AGAIN]
        for job in dict.fromkeys(run.job for run in fresh):
            look(job)
        self.asked |= {run: now for run in fresh if run.due <= now}
        self.started = True
