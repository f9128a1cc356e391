"""Worker processes on this machine. They do not outlive a killed command, and one that is lost is replaced."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.context import BaseContext
from typing import TypeVar

from flows.codes import JobCode
from flows.runtime.memory import collect_rarely

Item = TypeVar("Item")
Result = TypeVar("Result")
MOST_TRIES = 3
WILL_PRINT = "RESERVE_WORKERS_PRINT"
MOST_BY_DEFAULT = 16
"""More would wait on the one process that hands out the work, and only use memory."""


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_BY_DEFAULT)


def warm_up(*, pdf: bool = False) -> BaseContext:
    """Start loading the workers' code, on another core, before there is work for them. Returns how they start.

    A fork of this process is unsafe beside its threads. On Linux a clean process loads the code once, and is forked.
    """
    if sys.platform != "linux":
        return multiprocessing.get_context("spawn")
    from multiprocessing import forkserver

    forkserver.set_forkserver_preload(["flows.runtime.preload"])
    # With our own path, on which a user's `tasks.py` does not stand in for ours.
    wanted = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "PYTHONSAFEPATH": "1"}
    wanted[WILL_PRINT] = "1" if pdf else ""
    before = {key: os.environ[key] for key in wanted if key in os.environ}
    os.environ.update(wanted)
    try:
        forkserver.ensure_running()
    except OSError:  # Such as a temporary folder whose path is too long for a socket. Workers just start more slowly.
        return multiprocessing.get_context("spawn")
    finally:
        for key in wanted:
            del os.environ[key]
        os.environ.update(before)
    return multiprocessing.get_context("forkserver")


def _begin() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The command hears it too, and ends its workers.
    collect_rarely()
    threading.Thread(target=watch, daemon=True).start()


class WorkerPool:
    """No process starts until there is work. Any number of threads may call `run`."""

    def __init__(self, count: int) -> None:
        self.count, self._lock, self._closed = count, threading.Lock(), False
        self._pool: ProcessPoolExecutor | None = None

    def run(self, work: Callable[[Item], Result], item: Item) -> Result:
        for _ in range(MOST_TRIES):
            try:
                with self._lock:
                    if self._closed:
                        break
                    if self._pool is None:
                        self._pool = ProcessPoolExecutor(self.count, warm_up(), _begin)
                    pool = self._pool
                    future = pool.submit(work, item)
                return future.result()
            except BrokenProcessPool:
                with self._lock:
                    if self._pool is pool:
                        self._pool = None
        raise ChildProcessError(JobCode.WORKERS_KEEP_DYING(tries=MOST_TRIES))

    def close(self) -> None:
        """Work that is still under way, as after an error or Ctrl-C, is abandoned."""
        with self._lock:
            pool, self._pool, self._closed = self._pool, None, True
        if pool:
            for process in list(pool._processes.values()):  # Python has a public way to do this only from 3.14.
                process.terminate()
            pool.shutdown(cancel_futures=True)
