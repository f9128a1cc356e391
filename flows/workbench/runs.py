"""Drafts and runs of record from the workbench, and the files that they leave."""

import subprocess
import sys
import threading
from dataclasses import dataclass, field
from pathlib import Path

from flows.workbench.codes import WorkbenchCode
from schemas.findings import bad_input
from tasks.runs.folder import outputs_named
from tasks.runs.history import History, Run
from tasks.study.records import STUDY_OUTPUTS

DRAFT = "draft"


@dataclass(eq=False)
class StudyRun:
    """`reserve study` itself, in a process of its own, so that it is exactly the run that the command makes."""

    draft: bool
    process: "subprocess.Popen[str]"
    lines: list[str] = field(default_factory=list)
    status: int | None = None

    @classmethod
    def start(cls, study: Path, *, draft: bool) -> "StudyRun":
        command = [sys.executable, "-X", "utf8", "-P", "-m", "reserve_study", "study", str(study)]
        process = subprocess.Popen(
            [*command, *(["--draft"] if draft else [])],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        )
        run = cls(draft, process)
        threading.Thread(target=run._follow, daemon=True).start()
        return run

    def _follow(self) -> None:
        with self.process:
            for line in self.process.stderr or ():
                self.lines += [line.rstrip()] if line.strip() else []
        self.status = self.process.returncode

    @property
    def steps(self) -> list[str]:
        """Those that it has announced, once each. The last is under way, and says how far it has got."""
        said = [each.removesuffix("...") for each in self.lines if each.endswith("...")]
        names = [each.partition(": ")[0] for each in said]
        return [*(name for name in dict.fromkeys(names) if name != names[-1]), *said[-1:]]

    @property
    def messages(self) -> list[str]:
        return [each for each in self.lines if not each.endswith("...")]

    def stop(self) -> None:
        if self.status is None:
            self.process.terminate()


def recorded_studies(folder: Path) -> list[Run]:
    """The newest first."""
    return History(folder).runs("study")[::-1]


def recorded_study(folder: Path, name: str) -> Run:
    """By its whole id, and never by a path."""
    found = [each for each in recorded_studies(folder) if each.id == name]
    if not found:
        raise bad_input(WorkbenchCode.NO_SUCH_RECORDED_STUDY(run=name))
    return found[0]


def outputs_in(folder: Path) -> list[str]:
    """A link could lead out of the study's folder, so none is listed."""
    return [each.name for each in outputs_named(folder, STUDY_OUTPUTS) if each.is_file() and not each.is_symlink()]
