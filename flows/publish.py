"""The steps that every job ends with: record the run, and deliver its outputs."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from flows.runtime.steps import Steps
from reserving_core.messages import Message
from tasks.runs.folder import OUTPUTS, check_destination, deliver, keep_edited_workbooks, outputs_named, seal, staging
from tasks.runs.manifest import Manifest


@dataclass(frozen=True)
class RunOutputs:
    """What a job left on disk: its outputs, its run folder unless it was a draft, and warnings about them."""

    outputs: list[Path]
    run: Path | None
    warnings: list[Message]


@dataclass(frozen=True)
class Destination:
    """A run of record goes into `home/runs`, and its outputs are copied to `out` if that is given.

    A draft is written to `out` alone, and has a PDF only if asked.
    """

    home: Path
    out: Path | None
    draft: bool
    pdf: bool
    workbook: bool = True

    @classmethod
    def checked(
        cls, home: Path, out: Path | None, *, draft: bool, pdf: bool | None, drafts: str = "draft"
    ) -> "Destination":
        out = out or (home / drafts if draft else None)
        for folder in filter(None, (out, None if draft else home / "runs")):
            check_destination(folder)
        return cls(home, out, draft, not draft if pdf is None else pdf)

    def staging(self) -> AbstractContextManager[Path]:
        """A folder to write in, on the disk that the outputs will go to."""
        return staging(self.out if self.draft and self.out else self.home / "runs")

    def publish(
        self, staged: Path, manifest: Manifest, warnings: list[Message], step: Steps, names: Sequence[str] = OUTPUTS
    ) -> RunOutputs:
        run = None if self.draft else step("record", seal)(staged, manifest)
        folder = run or staged
        if self.out is None:
            return RunOutputs(outputs_named(folder, names), run, warnings)
        kept = keep_edited_workbooks(self.out, names)
        return RunOutputs(deliver(folder, self.out, names), run, [*warnings, *kept])
