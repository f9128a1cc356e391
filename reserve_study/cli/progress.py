"""Show what a job is doing, how far it has got, and how long is left."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from flows.runtime.steps import Steps
from reserve_study.cli.terminal import console
from reserving_core.messages import plural

_DOING = {
    "start": "Starting Prefect",
    "read": "Reading the data",
    "validate": "Validating",
    "build triangles": "Building triangles",
    "review": "Reviewing the data",
    "fit": "Fitting the methods",
    "plan": "Reading each segment's settings",
    "analyse": "Analysing the segments",
    "add up": "Adding the segments",
    "allocate": "Allocating IBNR",
    "rank findings": "Ranking the findings",
    "look ahead": "Looking up what really emerged",
    "test": "Testing in hindsight",
    "value": "Valuing",
    "compare": "Comparing with the last study",
    "explain": "Explaining each segment's change",
    "drill down": "Drilling down",
    "roll forward": "Rolling forward",
    "read words": "Reading the actuary's words",
    "assess": "Setting the estimates against the statement",
    "read history": "Reading what was booked before",
    "book": "Booking, and laying out Schedule P and the note",
    "score": "Scoring",
    "learn": "Learning from hindsight",
    "store": "Storing the results",
    "export": "Writing the figures",
    "build exhibits": "Building the exhibits",
    "render": "Writing the report",
    "render segments": "Writing each segment's exhibits",
    "print": "Printing the PDF",
    "render summary": "Writing the opinion summary",
    "record": "Recording the run",
}
FEWEST_FOR_A_PACE = 3
"""The first items also wait for the workers to start."""
LOG_EVERY, SHOW_EVERY = 10.0, 0.2
"""Seconds between counts, in a log and on a terminal."""


def time_left(seconds: float) -> str:
    """
    >>> time_left(0.2), time_left(47), time_left(200)
    ('1 second', '47 seconds', '3 minutes')
    """
    return plural(max(round(seconds), 1), "second") if seconds < 90 else plural(round(seconds / 60), "minute")


@dataclass
class StepProgress:
    """Tells `show` of each step, and at most `every` so many seconds of its count."""

    show: Callable[[str], None]
    every: float
    clock: Callable[[], float] = time.monotonic
    _doing: str = ""
    _began: float = 0.0
    _shown: float = 0.0

    def announce(self, name: str) -> None:
        self._doing, self._began = _DOING.get(name, name), self.clock()
        self._shown = self._began
        self.show(self._doing)

    def advance(self, done: int, total: int) -> None:
        if not done:  # The pace is counted from here, after any search of the cache.
            self._began = self.clock()
        elif FEWEST_FOR_A_PACE <= done < total and (now := self.clock()) - self._shown >= self.every:
            self._shown, left = now, time_left((now - self._began) / done * (total - done))
            self.show(f"{self._doing}: {done:,} of {total:,} done, about {left} left in this step")


@contextmanager
def progress(workers: int = 1) -> Iterator[Steps]:
    """A spinner on a terminal, and a line for each step in a log."""
    errors = console(errors=True)
    if not errors.is_terminal:
        log = StepProgress(lambda text: errors.print(f"{text}..."), LOG_EVERY)
        yield Steps(log.announce, workers, log.advance)
        return
    columns = (SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn())
    with Progress(*columns, console=errors, transient=True) as bar:
        job = bar.add_task("Starting")
        shown = StepProgress(lambda text: bar.update(job, description=text), SHOW_EVERY)
        yield Steps(shown.announce, workers, shown.advance)
