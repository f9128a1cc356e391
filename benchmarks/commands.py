"""Run the `reserve` command of this checkout, or of the last release, as a user would."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.measure import Usage

RELEASE = "ce9eb45"
CHECKOUT = Path(__file__).parents[1]


@dataclass(frozen=True)
class Installation:
    """Both run on this environment's libraries, so that only the product differs."""

    source: Path

    @classmethod
    def of_release(cls, folder: Path) -> "Installation":
        archive = subprocess.run(["git", "-C", CHECKOUT, "archive", RELEASE], capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
        return cls(folder)

    def run(self, *arguments: object, weigh: bool = False) -> Usage:
        """With `weigh`, the peak memory of the command and all its workers together."""
        command, peak = [sys.executable, "-P", "-m", "reserve_study", *map(str, arguments)], 0
        environment, start = os.environ | {"PYTHONPATH": str(self.source)}, time.perf_counter()
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
            while weigh and run.poll() is None:
                peak = max(peak, _held(run.pid))
                with suppress(subprocess.TimeoutExpired):
                    run.wait(0.5)
        if run.returncode:
            raise RuntimeError(f"{' '.join(command)} failed")
        return Usage(time.perf_counter() - start, peak / 2**20, "")

    def first_draft(self, folder: Path, *options: str, weigh: bool = False) -> Usage:
        for name in (".reserve-cache", "draft"):
            shutil.rmtree(folder / name, ignore_errors=True)
        return self.run("study", folder, "--draft", *options, weigh=weigh)


def _held(pid: int) -> int:
    """Bytes. Pages that processes share count for each of them, so this errs high."""
    try:
        whole = psutil.Process(pid)
        return sum(each.memory_info().rss for each in (whole, *whole.children(recursive=True)))
    except psutil.NoSuchProcess:
        return 0
