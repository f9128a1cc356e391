"""Timing, and the form in which a benchmark reports."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Ratio:
    """`value` should be at least `target`, or with `at_most`, no more than it."""

    name: str
    value: float
    target: float
    detail: str
    at_most: bool = False

    @property
    def met(self) -> bool:
        return self.value <= self.target if self.at_most else self.value >= self.target


def best_time(work: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.perf_counter) -> float:
    """The shortest of several runs, after one that warms up."""
    work()
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float
    output: str


def run_python(arguments: Sequence[str]) -> Usage:
    """A fresh interpreter's wall time, peak memory and output."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(arguments)} failed")
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return Usage(time.perf_counter() - start, usage.ru_maxrss / unit, output)
