"""How a pipeline's steps are run. The pipeline is written once, and is handed one of these."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, ParamSpec, Self, TypeVar

from flows.runtime.workers import WorkerPool

if TYPE_CHECKING:
    from tasks.runs.cache import Cache

Arguments = ParamSpec("Arguments")
Item = TypeVar("Item")
Result = TypeVar("Result")
AHEAD = 32
"""Items in hand for each worker. Enough to keep it busy while a volume is written, and few enough to bound memory."""


def _quiet(*_: object) -> None:
    pass


def in_window(start: Callable[[Item], Callable[[], Result]], items: Sequence[Item], size: int) -> Iterator[Result]:
    """The results in order, with up to `size` items started. `start` gives a function that waits for its result."""
    waiting = map(start, items)
    started = deque(islice(waiting, size))
    while started:
        result = started.popleft()()
        started.extend(islice(waiting, 1))
        yield result


@dataclass(frozen=True)
class Steps:
    """Runs each step directly, as a draft and the Python API do.

    `announce` is told what is under way, and `advance` how many of its items are done, and of how many.
    Only a draft has a `cache`.
    """

    announce: Callable[[str], None] = _quiet
    workers: int = 1
    advance: Callable[[int, int], None] = _quiet
    cache: "Cache | None" = None
    pool: WorkerPool | None = None

    @property
    def flow_run(self) -> str | None:
        """The id of the Prefect flow run, in a run of record."""
        return None

    def __call__(self, name: str, work: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        self.announce(name)
        return work

    @contextmanager
    def with_pool(self) -> Iterator[Self]:
        """With workers that last from one step to the next."""
        if self.pool or self.workers < 2:
            yield self
            return
        with closing(WorkerPool(self.workers)) as pool:
            yield replace(self, pool=pool)

    def map(self, name: str, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[tuple[Item, Result]]:
        """Each item with its result, in order. `work` is a pure function. With several workers, all must pickle."""
        self.announce(name)
        entries = self.cache.entries(work, items) if self.cache else [None] * len(items)
        missing = [item for item, entry in zip(items, entries, strict=True) if not (entry and entry.found)]
        self.advance(0, len(missing))
        with self.with_pool() as steps:
            fresh, done = steps._results(name, work, missing), 0
            for item, entry in zip(items, entries, strict=True):
                if entry and entry.found:
                    yield item, entry.result(partial(work, item))
                    continue
                result, done = next(fresh), done + 1
                if entry:
                    entry.keep(result)
                self.advance(done, len(missing))
                yield item, result

    def _results(self, name: str, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        if not (pool := self.pool) or len(items) < 2:
            yield from map(work, items)
            return
        from flows.runtime.own_methods import with_own_methods  # Late, since it loads every method.

        portable, threads = with_own_methods(work), ThreadPoolExecutor(2 * pool.count)
        try:
            yield from in_window(
                lambda item: threads.submit(pool.run, portable, item).result, items, AHEAD * pool.count
            )
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
