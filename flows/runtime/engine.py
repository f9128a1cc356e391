"""Run a job as a Prefect flow, with each of its steps as a task.

Loss data are confidential, so the server is told only paths, step names and states.
"""

import contextlib
import pickle
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, cast

from flows.codes import JobCode
from flows.runtime.connection import engine, running_server
from flows.runtime.own_methods import with_own_methods
from flows.runtime.steps import AHEAD, Arguments, Item, Result, Steps, in_window
from schemas.findings import bad_input
from tasks.runs.fingerprint import source_hash

AHEAD_ON_CLUSTER = 256
WAIT_FOR_WORKER = 120
"""Seconds, which is long enough for a cluster that starts its workers on demand."""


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
        self.announce(name)
        return lambda *args, **kwargs: _run_task(name, partial(work, *args, **kwargs))

    def _results(self, name: str, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        """A task for each item."""
        if not self.on_cluster and (not self.pool or len(items) < 2):
            return (_run_task(name, partial(work, item)) for item in items)
        portable = with_own_methods(work)

        def on_cluster(item: Item) -> Callable[[], Result]:
            # As bytes, since Prefect would otherwise walk through, and copy, every dataclass in an argument.
            future = _task(name, _unpack_and_run).submit(pickle.dumps((portable, item), protocol=5))
            return lambda: cast(Result, _unpacked(future.result()))

        def here(item: Item) -> Callable[[], Result]:
            assert self.pool
            job = _Job(partial(self.pool.run, portable, item))
            return partial(job.outcome, _task(name, job.body()).submit().result)

        if self.on_cluster:
            return in_window(on_cluster, items, AHEAD_ON_CLUSTER)
        return in_window(here, items, AHEAD * self.workers)


def _task(name: str, body: Callable[..., Any]) -> Any:
    from prefect import task
    from prefect.cache_policies import NO_CACHE

    # A cache key would miss changes to file contents and to the code, and so could return stale reserves.
    return task(name=name, cache_policy=NO_CACHE)(body)


def _run_task(name: str, work: Callable[[], Result]) -> Result:
    job = _Job(work)
    return cast(Result, job.outcome(_task(name, job.body())))


def _unpack_and_run(packed: bytes) -> bytes:
    """An error comes back as a result, since Prefect would send its text to the server."""
    try:
        work, item = pickle.loads(packed)
        return pickle.dumps((work(item), None), protocol=5)
    except Exception as error:
        error.add_note(f"On the cluster's worker:\n{traceback.format_exc()}")
        return pickle.dumps((None, error))


def _unpacked(packed: bytes) -> Any:
    result, error = pickle.loads(packed)
    if error:
        raise error
    return result


def _task_runner(cluster: str | None, workers: int) -> Any:
    from prefect.task_runners import ThreadPoolTaskRunner

    if cluster is None:
        return ThreadPoolTaskRunner(max_workers=2 * workers)
    try:
        from distributed import Client
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise bad_input(JobCode.DASK_NOT_INSTALLED(), "--cluster") from None
    try:
        client = Client(cluster, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise bad_input(JobCode.CLUSTER_NOT_ANSWERING(address=cluster), "--cluster") from None
    with client:
        _check_workers(client, cluster)
    return DaskTaskRunner(address=cluster)


def _check_workers(client: Any, cluster: str) -> None:
    """A worker with other code would give other figures, under this release's name."""
    try:
        client.wait_for_workers(1, timeout=WAIT_FOR_WORKER)
    except TimeoutError:
        raise bad_input(
            JobCode.CLUSTER_WITHOUT_WORKERS(address=cluster, seconds=WAIT_FOR_WORKER), "--cluster"
        ) from None
    hashes = client.run(source_hash, on_error="return")
    if others := [address for address, each in hashes.items() if each != source_hash()]:
        raise bad_input(JobCode.WORKERS_WITH_OTHER_CODE(workers=others), "--cluster")


@dataclass
class _Job:
    """Work that Prefect runs without seeing its result or the text of its error."""

    work: Callable[[], Any] = list
    result: Any = None
    error: Exception | None = None

    def __reduce__(self) -> tuple[type["_Job"], tuple[()]]:
        """Prefect pickles a flow for Dask's workers, and this part stays behind."""
        return _Job, ()

    def body(self) -> Callable[..., None]:
        """What Prefect is given to run."""

        def body(inputs: dict[str, str] | None = None) -> None:
            try:
                self.result = self.work()
            except Exception as error:
                self.error = error
            if self.error:
                raise StepFailed(type(self.error).__name__)

        return body

    def outcome(self, finish: Callable[[], object]) -> Any:
        """The result, or the real error, once `finish` has seen the body run."""
        with contextlib.suppress(StepFailed):
            finish()
        if self.error:
            raise self.error
        return self.result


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
    if draft and cluster:
        raise bad_input(JobCode.CLUSTER_IN_DRAFT(), "--cluster")
    with steps.with_pool() as steps:
        if draft or steps.flow_run:
            return job(steps)
        steps.announce("start")
        with engine(server or running_server(place if place.is_dir() else place.parent)):
            from prefect import flow

            # It is given no cache: a run of record works out every figure afresh.
            recorded = PrefectSteps(
                steps.announce, steps.workers, steps.advance, pool=steps.pool, on_cluster=cluster is not None
            )
            whole = _Job(partial(job, recorded))
            as_flow = flow(name=name, validate_parameters=False, task_runner=_task_runner(cluster, steps.workers))
            return cast(Result, whole.outcome(lambda: as_flow(whole.body())({"path": str(place.resolve())})))
