"""The rest of the study, worked out behind the clicks: ranges, slow methods, findings and the change."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from flows.prepare import checked
from flows.runtime.steps import Steps
from flows.study import analyse_book
from flows.workbench.analysis import LiveStudy
from flows.workbench.codes import WorkbenchCode
from reserving_core.estimate import Estimate
from reserving_core.refusal import Refusal
from schemas.findings import Finding, FindingLog, InputError
from tasks.study.change import with_change
from tasks.study.prior import prior_run
from tasks.study.result import StudyResult
from tasks.study.segment import SegmentInputs

QUIET = 0.3
"""Seconds without a click, after which slow work goes on."""
LONGEST_QUIET, QUIET_FOR_A_PART = 3.0, 0.01
"""A step over the whole book cannot stand aside once it has begun, so in a large book it awaits a longer pause."""


class Superseded(Exception):
    """The study has changed since this work began."""


@dataclass(frozen=True, eq=False)
class SettledStudy:
    """The whole `result` of one state of the study, and any `problems` that would stop `reserve study`."""

    live: LiveStudy
    result: StudyResult | None
    problems: tuple[Finding, ...] = ()


@dataclass(frozen=True, kw_only=True)
class KeptSteps(Steps):
    """The study's own pipeline, with each part's analysis taken from the `live` study and not made again."""

    live: LiveStudy
    log: FindingLog = field(default_factory=FindingLog)

    def __call__(self, name: str, work: Callable[..., Any]) -> Callable[..., Any]:
        """A step that fails on a finished result passes that result on, since its ranges are still worth showing."""

        def run(*arguments: Any) -> Any:
            if not (so_far := [each for each in arguments if isinstance(each, StudyResult)]):
                return work(*arguments)
            with self.log.collecting():
                return work(*arguments)
            return so_far[0]

        return super().__call__(name, run)

    def map(self, name: str, work: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
        kept = {given.name: one for each in self.live.segments.values() for given, one in (each.full or {}).items()}
        return ((given, kept[given.name]) for given in items)


class Background:
    """One thread, which stands aside for every click. `settled` is of the newest state that it has finished."""

    def __init__(self) -> None:
        self.settled: SettledStudy | None = None
        self._wanted: LiveStudy | None = None
        self._signal = threading.Condition()
        self._clicks, self._quiet_from, self._closed = 0, 0.0, False
        self._thread = threading.Thread(target=self._work, name="workbench", daemon=True)
        self._thread.start()

    def follow(self, live: LiveStudy | None) -> None:
        with self._signal:
            self._wanted = live
            self._signal.notify_all()

    def close(self) -> None:
        with self._signal:
            self._closed = True
            self._signal.notify_all()
        self._thread.join(5)

    @property
    def is_busy(self) -> bool:
        return self._wanted is not None and (self.settled is None or self.settled.live is not self._wanted)

    @contextmanager
    def standing_aside(self) -> Iterator[None]:
        with self._signal:
            self._clicks += 1
        try:
            yield
        finally:
            with self._signal:
                self._clicks, self._quiet_from = self._clicks - 1, time.monotonic() + QUIET
                self._signal.notify_all()

    def wait_for_quiet(self, longer: float = 0) -> None:
        with self._signal:
            while not self._closed and (self._clicks or time.monotonic() < self._quiet_from + longer):
                self._signal.wait(None if self._clicks else self._quiet_from + longer - time.monotonic())

    def _go_on(self, live: LiveStudy, segment: str | None = None, *, longer: float = 0) -> None:
        """Work on a segment is still wanted after a change to another."""
        self.wait_for_quiet(longer)
        wanted = self._wanted
        if self._closed or wanted is None:
            raise Superseded
        if wanted is not live and (segment is None or wanted.segments.get(segment) is not live.segments[segment]):
            raise Superseded

    def _work(self) -> None:
        while True:
            with self._signal:
                self._signal.wait_for(lambda: self._closed or self.is_busy)
                if self._closed or (live := self._wanted) is None:
                    return
            try:
                self.settled = self._settle(live)
            except Superseded:
                continue
            except InputError as error:
                self.settled = SettledStudy(live, None, error.findings)
            except Exception as error:
                logging.getLogger(__name__).exception("The background analysis failed")
                failure = Finding("error", WorkbenchCode.BACKGROUND_FAILED(problem=repr(error)))
                self.settled = SettledStudy(live, None, (failure,))

    def _complete(self, live: LiveStudy, segment: str) -> None:
        def fit(method: str, given: SegmentInputs) -> Estimate | Refusal:
            self._go_on(live, segment)
            return live.setting.times.fit(method, given)

        self._go_on(live)
        live.segments[segment].complete(live.setting.analyse(live.file, segment, fit, selection_only=False))

    def _settle(self, live: LiveStudy) -> SettledStudy:
        for name in sorted(live.segments, key=lambda name: not live.segments[name].stale):
            if live.segments[name].full is None:
                self._complete(live, name)
        live.setting.cache.tidy()
        go_on = partial(self._go_on, live, longer=min(QUIET_FOR_A_PART * len(live.book.segments), LONGEST_QUIET))
        go_on()
        file, book, steps = live.file, checked(live.file, live.book), KeptSteps(lambda _: go_on(), live=live)
        result = analyse_book(file, book, live.setting.priors, steps)
        go_on()
        prior = prior_run(file, book)
        return SettledStudy(live, with_change(result, prior) if prior else result, tuple(steps.log.findings))
