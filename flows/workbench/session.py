"""One study held open: its pending changes, its file on disk, and the work that goes on behind them."""

import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from flows.codes import JobCode
from flows.prepare import checked
from flows.workbench.background import Background, SettledStudy
from flows.workbench.codes import WorkbenchCode
from flows.workbench.files import StudyFolder
from flows.workbench.journal import UnsavedWork, WorkJournal
from flows.workbench.new_study import NewStudy
from flows.workbench.pending import ChangeList
from flows.workbench.runs import StudyRun, recorded_studies, recorded_study
from flows.workbench.snapshot import PendingChange, StudySnapshot
from reserving_core.messages import Message
from schemas.codes import SettingCode
from schemas.data import Data
from schemas.findings import Finding, InputError, bad_input
from tasks.config.study_file import parse_study
from tasks.config.yaml_file import YamlFile, parse_yaml, read_text
from tasks.editing.changes.model import StudyChange
from tasks.editing.yaml_text import rewritten, save_study
from tasks.runs.folder import check_destination


class PageBehind(InputError):
    """The request was made on a state of the study that has passed."""


@dataclass(frozen=True, eq=False)
class SessionState:
    """All that a page shows, taken at one moment.

    `revision` changes with the study, and a request must name the current one. `progress` also changes as work in
    the background arrives. Of two states, the later has the greater `moment`.
    """

    path: Path
    revision: str
    progress: str
    moment: int
    saved: StudySnapshot
    now: StudySnapshot
    pending: tuple[PendingChange, ...]
    can_undo: bool
    can_redo: bool
    conflict: bool
    notice: Message | None
    settled: SettledStudy | None
    busy: bool
    run: StudyRun | None
    new: NewStudy | None

    @property
    def stoppers(self) -> tuple[Finding, ...]:
        """What would stop `reserve study`, as far as the background has found."""
        return self.settled.problems if self.settled and self.now.live and not self.busy else ()


def file_to_open(given: Path) -> Path:
    """A folder need not be there yet. A study file that is named must be."""
    if not given.exists() and given.suffix.lower() in (".yaml", ".yml") and given.name != "study.yaml":
        raise bad_input(WorkbenchCode.NO_STUDY_THERE(), str(given))
    return (given if given.is_file() or given.name == "study.yaml" else given / "study.yaml").absolute()


class StudySession:
    """Every method is safe to call from any thread. The study is read when it is first asked for."""

    def __init__(self, path: Path) -> None:
        self.path = file_to_open(path)
        check_destination(self.path.parent)
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.folder, self._journal = StudyFolder(self.path.parent), WorkJournal(self.path)
        self.background, self._lock = Background(), threading.RLock()
        self._name, self._revision, self._moment = secrets.token_hex(4), 0, 0
        self._list = ChangeList(StudySnapshot(YamlFile(self.path, "", {}, {})), self.folder.book)
        self._new: NewStudy | None = None
        self._run: StudyRun | None = None
        self._notice: Message | None = None
        self._stamps: tuple[object, object] | None = None
        self._conflict = False

    def close(self) -> None:
        self.background.close()
        if self._run:
            self._run.stop()
        self._journal.close()

    # Reading, and noticing what has changed on disk

    def _disk_text(self) -> str:
        return read_text(self.path, SettingCode.INIT_WRITES_STUDY())

    def _is_on_disk(self, text: str) -> bool:
        try:
            return self._disk_text() == text
        except InputError:
            return not text

    def _snapshot(self, text: str | None = None) -> StudySnapshot:
        """Of this text, or of the file."""
        try:
            text = self._disk_text() if text is None else text
            return StudySnapshot.of(parse_yaml(self.path, text), self.folder.book)
        except InputError as error:
            return StudySnapshot(YamlFile(self.path, text or "", {}, {}), problems=error.findings)

    def _stamps_by(self, stamp: Callable[[Data], object]) -> tuple[object, object]:
        """Of the data, and of the runs."""
        data = self._new.data if self._new else self._list.now.file and self._list.now.file.study.data
        return data and stamp(data), self.folder.runs_stamp()

    def _restore(self) -> None:
        work = self._journal.work
        if work.changes:
            self._list = ChangeList(self._snapshot(work.text), self.folder.book, work.changes)
            self._notice = WorkbenchCode.WORK_RESTORED(count=len(work.changes))
        elif self.path.exists():
            self._list = ChangeList(self._snapshot(), self.folder.book)
        else:
            self._new = NewStudy.of(self.folder, work.files, work.data, work.valuation)
        self._changed(self._notice)

    def _refresh(self) -> None:
        if self._stamps is None:
            self._restore()
        stamps = self._stamps_by(self.folder.data_stamp)
        if not self.path.exists() and self.path.name == "study.yaml" and not self._list.changes:
            self._follow_new_study(stamps)
            return
        text, changes = self._list.base.source.text, self._list.changes
        outside = self._new is not None or not self._is_on_disk(text)
        self._conflict = outside and bool(changes)
        if outside and not changes:
            notice = None if self._new else WorkbenchCode.FILE_READ_AGAIN(file=self.path.name)
            self._list, self._new = ChangeList(self._snapshot(), self.folder.book), None
            self._changed(notice)
        elif self._stamps and stamps != self._stamps:
            self._list = ChangeList(self._snapshot(text), self.folder.book, changes)
            if stamps[0] != self._stamps[0]:
                self._changed(WorkbenchCode.DATA_READ_AGAIN())
            self._stamps = stamps
            self.background.follow(self._list.now.live)

    def _follow_new_study(self, stamps: tuple[object, object]) -> None:
        """A study whose file has been removed starts again."""
        if (new := self._new) is None:
            self._list = ChangeList(StudySnapshot(YamlFile(self.path, "", {}, {})), self.folder.book)
            self._new, self._conflict = NewStudy(self.folder), False
            self._changed(WorkbenchCode.STUDY_FILE_REMOVED(file=self.path.name))
        elif self._stamps and stamps[0] != self._stamps[0]:
            self._new = NewStudy.of(self.folder, new.files, new.values, new.valuation)
            self._changed(WorkbenchCode.DATA_READ_AGAIN())
            self._stamps = stamps

    def _changed(self, notice: Message | None = None) -> None:
        self._revision, self._notice = self._revision + 1, notice
        self._stamps = self._stamps_by(self.folder.stamp_when_read)
        self.background.follow(self._list.now.live)
        if self._new:
            self._journal.keep(UnsavedWork(files=self._new.files, data=self._new.values, valuation=self._new.valuation))
        else:
            changes = self._list.changes
            self._journal.keep(UnsavedWork(text=self._list.base.source.text if changes else "", changes=changes))

    def state(self) -> SessionState:
        with self._lock:
            self._refresh()
            self._moment += 1
            own, settled, run, live = self._list, self.background.settled, self._run, self._list.now.live
            busy = live is not None and (settled is None or settled.live is not live)
            marks = (busy, id(settled), live and live.is_stale, run and (len(run.lines), run.status), self._conflict)
            return SessionState(
                path=self.path,
                revision=f"{self._name}-{self._revision}",
                progress=str(hash(marks)),
                moment=self._moment,
                saved=own.base,
                now=own.now,
                pending=own.pending,
                can_undo=own.can_undo,
                can_redo=own.can_redo,
                conflict=self._conflict,
                notice=self._notice,
                settled=settled,
                busy=busy,
                run=run,
                new=self._new,
            )

    @contextmanager
    def at(self, revision: str) -> Iterator[None]:
        """For a request from a page that shows `revision`. The methods below are called inside it."""
        with self._lock:
            self._refresh()
            if revision != f"{self._name}-{self._revision}":
                raise PageBehind(bad_input(WorkbenchCode.PAGE_WAS_BEHIND()).findings)
            yield

    # Changing the study

    def apply(self, change: StudyChange) -> list[Message]:
        """Gives remarks on what else the change did."""
        if change.restores:  # Only undo makes these, so that no request can write a study file of its own.
            raise bad_input(WorkbenchCode.NO_SUCH_CHANGE())
        if self._new:
            self._new, remarks = self._new.corrected(change.entries), []
        else:
            remarks = self._list.add(change).account.remarks
        self._changed()
        return remarks

    def rewrite(self, place: int, reason: str | None) -> None:
        self._list.rewrite(place, reason)
        self._changed()

    def travel(self, steps: int) -> list[Message]:
        """Undo with -1, and redo with 1. It says what moved, which may be on another page."""
        before = self._list.pending
        self._list.travel(steps)
        self._changed()
        after = self._list.pending
        differing = {each.change for each in before} ^ {each.change for each in after}
        if any(each.restores for each in differing):
            return [WorkbenchCode.UNDONE_PAST_SAVE() if steps < 0 else WorkbenchCode.REDONE_TO_SAVE()]
        moved = (each for each in (*before, *after) if each.change in differing and each.account.cells)
        named = (", ".join(filter(None, (each.change.part, each.account.cells[0].subject))) for each in moved)
        code = WorkbenchCode.CHANGE_UNDONE if steps < 0 else WorkbenchCode.CHANGE_REDONE
        return [code(subjects=subjects[:3])] if (subjects := list(dict.fromkeys(named))) else []

    def discard(self) -> None:
        self._list.discard()
        self._changed()

    def take_outside_edit(self) -> None:
        """Read the file as it now is, and make the pending changes on top of it."""
        self._list = self._list.onto(self._snapshot())
        self._changed()

    def read_again(self) -> None:
        """For data whose changes leave no trace in the folder, such as a query's."""
        self.folder.forget()
        self._list = ChangeList(self._snapshot(self._list.base.source.text), self.folder.book, self._list.changes)
        self._changed()

    def save(self) -> None:
        """The text that is written has been read back, and checked as `reserve study` will check it."""
        base, now, pending = self._list.base, self._list.now, self._list.pending
        if self._conflict:
            raise bad_input(WorkbenchCode.FILE_CHANGED_OUTSIDE(file=self.path.name))
        if faulty := sum(each.fault is not None for each in pending):
            raise bad_input(WorkbenchCode.FAULTY_CHANGES_PENDING(count=faulty))
        if not pending:
            return
        file = parse_study(rewritten(base.source, now.source.values))
        if now.live:
            checked(file, now.live.book)
        save_study(base.source, file.source.text)
        saved = now.with_live(replace(now.live, file=file)) if now.live else self._snapshot(file.source.text)
        self._list = self._list.saved_as(saved)
        self._changed(WorkbenchCode.STUDY_SAVED(count=len(pending), file=self.path.name))

    # A new study

    def new_study(self) -> NewStudy:
        if self._new is None:
            raise bad_input(WorkbenchCode.STUDY_STARTED_ALREADY())
        return self._new

    def choose_file(self, name: str, *, wanted: bool) -> None:
        with self._lock:
            self._new = self.new_study().with_file(name, wanted=wanted)
            self._changed()

    # Runs

    def start_run(self, *, draft: bool) -> None:
        if self._list.changes:
            raise bad_input(WorkbenchCode.SAVE_BEFORE_RUNNING())
        if self._run and self._run.status is None:
            raise bad_input(WorkbenchCode.RUN_UNDER_WAY())
        self._run, self._notice = StudyRun.start(self.path, draft=draft), None

    def lock_run(self, name: str, note: str) -> list[Message]:
        if (run := recorded_study(self.folder.path, name)).locked:
            raise bad_input(WorkbenchCode.RUN_LOCKED_ALREADY(run=run.id))
        run.lock(note)
        alike = (
            each for each in recorded_studies(self.folder.path) if each.manifest.valuation == run.manifest.valuation
        )
        return [JobCode.LOCKED_TWICE().framed(f"{each.id}: ") for each in alike if each.locked and each.id != run.id]
