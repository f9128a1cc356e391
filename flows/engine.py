"""Run a job as a Prefect flow, with each of its steps as a task.

Loss data are confidential, so the server is told only paths, step names and states.
"""

import contextlib
import pickle
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from flows.connection import engine, running_server
from flows.steps import Arguments, Item, Result, Steps, process_pool
from schemas.findings import bad_input


class StepFailed(Exception):
    """What the server is told of a failure. The real error may quote the data, so it stays in this process."""


@dataclass(frozen=True)
class PrefectSteps(Steps):
    """Runs each step as a task of the current flow run. With `on_cluster`, its task runner is Dask's."""

    on_cluster: bool = False

    @property
    def flow_run(self) -> str | None:
        from prefect.runtime import flow_run

        return str(flow_run.id)

    def __call__(self, name: str, work: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        from prefect import task
        from prefect.cache_policies import NO_CACHE

        self.announce(name)
        # A cache key would miss changes to file contents and to the code, and so could return stale reserves.
        return lambda *args, **kwargs: _shielded(
            lambda: work(*args, **kwargs), lambda body: task(name=name, cache_policy=NO_CACHE)(body)()
        )

    def _each(self, name: str, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[tuple[Item, Result]]:
        from prefect import task
        from prefect.cache_policies import NO_CACHE

        as_task = task(name=name, cache_policy=NO_CACHE)
        with process_pool(self.workers) as pool:
            if self.on_cluster:
                # As bytes, since Prefect would otherwise walk through, and copy, every dataclass in an argument.
                futures = [as_task(_unpack_and_run).submit(pickle.dumps((work, item))) for item in items]
            else:
                futures = [
                    as_task(lambda at: pool.submit(work, items[at]).result()).submit(at) for at in range(len(items))
                ]
            yield from ((item, future.result()) for item, future in zip(items, futures, strict=True))


def _unpack_and_run(packed: bytes) -> Any:
    work, item = pickle.loads(packed)
    return work(item)


def _task_runner(cluster: str | None, workers: int) -> Any:
    from prefect.task_runners import ThreadPoolTaskRunner

    if cluster is None:
        return ThreadPoolTaskRunner(max_workers=workers)
    try:
        from distributed import Client
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise bad_input('this needs Dask. Install it with: pip install ".[dask]"', "--cluster") from None
    try:
        Client(cluster, timeout=10, set_as_default=False).close()  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise bad_input(f"no Dask scheduler answers at {cluster}. Give one as tcp://HOST:8786.", "--cluster") from None
    return DaskTaskRunner(address=cluster)


@dataclass
class _Job:
    """Work, with its result or error. Prefect pickles a flow for Dask's workers, and this part stays behind."""

    work: Callable[[], Any] = list
    result: Any = None
    error: Exception | None = None

    def __reduce__(self) -> tuple[type["_Job"], tuple[()]]:
        return _Job, ()


def _shielded(work: Callable[[], Result], run: Callable[[Callable[..., None]], object]) -> Result:
    """Have Prefect `run` some `work`, without showing it the result or the text of an error."""
    job = _Job(work)

    def body(inputs: dict[str, str] | None = None) -> None:
        try:
            job.result = job.work()
        except Exception as error:
            job.error = error
        if job.error:
            raise StepFailed(type(job.error).__name__)

    with contextlib.suppress(StepFailed):
        run(body)
    if job.error:
        raise job.error
    return cast(Result, job.result)


def run_job(
    name: str,
    place: Path,
    job: Callable[[Steps], Result],
    steps: Steps,
    *,
    draft: bool,
    server: str | None = None,
    cluster: str | None = None,
) -> Result:
    """Run `job` as one flow run, unless it is a draft or is within one already. The server sees only `place`."""
    if draft or steps.flow_run:
        return job(steps)
    steps.announce("start")
    with engine(server or running_server(place if place.is_dir() else place.parent)):
        from prefect import flow

        runner = _task_runner(cluster, steps.workers)

        def run(body: Callable[..., None]) -> object:
            return flow(name=name, validate_parameters=False, task_runner=runner)(body)({"path": str(place.resolve())})

        return _shielded(lambda: job(PrefectSteps(steps.announce, steps.workers, cluster is not None)), run)
