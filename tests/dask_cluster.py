"""A real Dask cluster on loopback."""

import os
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def dask_cluster(folder):
    """A client, and the processes of the two workers, which nothing restarts."""
    from distributed import Client

    private = os.environ | {"DO_NOT_TRACK": "1", "PREFECT_HOME": str(folder / "prefect")}
    address = str(folder / "scheduler.json")
    common = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        address,
    ]
    scheduler = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--port", "0", *common]
    worker = [sys.executable, "-m", "distributed.cli.dask_worker", "--nthreads", "1", "--no-nanny", *common]
    processes = [subprocess.Popen(each, env=private, stderr=subprocess.DEVNULL) for each in (scheduler, worker, worker)]
    try:
        with Client(scheduler_file=address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()
