"""The steps that every job ends with: store, render, record and deliver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from flows.steps import Steps
from tasks.runs.folder import OUTPUTS, check_destination, deliver, keep_edited_workbook, seal, staging
from tasks.runs.manifest import Manifest


@dataclass(frozen=True)
class Written:
    """What a job left on disk: its outputs, its run folder unless it was a draft, and warnings about them."""

    outputs: list[Path]
    run: Path | None
    warnings: list[str]


@dataclass(frozen=True)
class Destination:
    """A run of record goes into `home/runs`, and its outputs are copied to `out` if that is given.

    A draft is written to `out` alone, and has a PDF only if asked.
    """

    home: Path
    out: Path | None
    draft: bool
    pdf: bool

    @classmethod
    def checked(
        cls, home: Path, out: Path | None, draft: bool, pdf: bool | None, drafts: str = "draft"
    ) -> "Destination":
        out = out or (home / drafts if draft else None)
        for folder in filter(None, (out, None if draft else home / "runs")):
            check_destination(folder)
        return cls(home, out, draft, not draft if pdf is None else pdf)

    def publish(
        self,
        manifest: Manifest,
        store: Callable[[Path], None],
        render: Callable[[Path], list[str]],
        step: Steps,
        names: Sequence[str] = OUTPUTS,
    ) -> Written:
        with staging(self.out if self.draft and self.out else self.home / "runs") as staged:
            if not self.draft:
                step("store", store)(staged)
            warnings = step("render", render)(staged)
            folder = staged if self.draft else step("record", seal)(staged, manifest)
            warnings += keep_edited_workbook(self.out) if self.out else []
            made = [folder / name for name in names if (folder / name).exists()]
            return Written(
                deliver(folder, self.out, names) if self.out else made, None if self.draft else folder, warnings
            )
