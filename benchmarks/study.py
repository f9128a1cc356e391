"""Whole commands against the last release's, on the study file that the release's `init` writes."""

import json
import math
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.books import write_book
from benchmarks.commands import CHECKOUT, Installation
from benchmarks.measure import Ratio

REPEATS = 2


def _unpaid(folder: Path) -> float:
    return json.loads((folder / "results.json").read_text("utf-8"))["total"]["unpaid"]


def _pick(folder: Path, original: str, factor: float) -> None:
    head, _, rest = original.partition("\nsegments:\n")
    first, _, rest = rest.partition("\n")
    picked = f"{head}\nsegments:\n{first}\n    development: {{paid: {{picks: {{12: {factor}}}}}}}\n{rest}"
    (folder / "study.yaml").write_text(picked, "utf-8")


def _ratio(name: str, theirs: list[float], ours: list[float], target: float) -> Ratio:
    detail = f"{min(ours):.1f} s against {min(theirs):.1f} s."
    return Ratio(f"{name}, times as fast as the release", min(theirs) / min(ours), target, detail)


def run() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as temporary:
        home = Path(temporary)
        release, checkout, fifty, ten = (
            Installation.of_release(home / "release"),
            Installation(CHECKOUT),
            home / "50",
            home / "10",
        )
        for folder in (fifty, ten):
            release.run("init", folder, "--data", write_book(folder, int(folder.name)))

        theirs, ours, again, original = [], [], [], (fifty / "study.yaml").read_text("utf-8")
        for turn in range(REPEATS):
            (fifty / "study.yaml").write_text(original, "utf-8")
            theirs.append(release.first_draft(fifty).seconds)
            released = _unpaid(fifty / "draft")
            ours.append(checkout.first_draft(fifty).seconds)
            assert math.isclose(_unpaid(fifty / "draft"), released, rel_tol=1e-12), "the figures must not move"
            _pick(fifty, original, 3 + turn)
            again.append(checkout.run("study", fifty, "--draft", "--no-workbook").seconds)
            assert _unpaid(fifty / "draft") > released, "the pick must count"
        yield _ratio("A first draft of 50 segments", theirs, ours, 2.5)
        yield _ratio("The draft again after one pick, with no workbook", theirs, again, 6)

        theirs, ours = [], []
        for _ in range(REPEATS):
            for installation, times in ((release, theirs), (checkout, ours)):
                shutil.rmtree(ten / "runs", ignore_errors=True)
                times.append(installation.run("study", ten).seconds)
        yield _ratio("A run of record of 10 segments with its PDF", theirs, ours, 2)
