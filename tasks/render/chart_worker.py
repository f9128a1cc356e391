"""Charts drawn on another core: matplotlib loads while the study is fitted, and draws while the workbook is written."""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from tasks.document.model import Chart

Drawings = Callable[[], list[str]]
Drawing = Callable[[Sequence[Chart]], Drawings]
"""Takes a report's charts, and gives a function that waits for their SVG."""


def _draw(charts: Sequence[Chart]) -> list[str]:
    from tasks.render.charts import chart_svg

    return [chart_svg(chart, f"chart{place}") for place, chart in enumerate(charts)]


def draw_here(charts: Sequence[Chart]) -> Drawings:
    return partial(_draw, charts)


@contextmanager
def chart_worker() -> Iterator[Drawing]:
    """For one report. A process that already has matplotlib, such as a notebook's, draws for itself."""
    if "matplotlib.figure" in sys.modules:
        yield draw_here
        return
    # With our own path, on which a user's `tasks.py` does not stand in for ours.
    command = [sys.executable, "-P", "-m", __name__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        try:
            yield partial(_send, worker)
        finally:
            worker.kill()


def _send(worker: "subprocess.Popen[bytes]", charts: Sequence[Chart]) -> Drawings:
    assert worker.stdin
    assert worker.stdout
    worker.stdin.write(pickle.dumps(charts))
    worker.stdin.close()
    return partial(_receive, worker.stdout.read)


def _receive(read: Callable[[], bytes]) -> list[str]:
    if not (answer := read()):
        raise RuntimeError("The process that draws the charts failed. Its error is above.")
    return list(pickle.loads(answer))


def main() -> None:
    """The worker. It ends when its input closes, so it does not outlive a command that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    import tasks.render.charts  # noqa: F401

    if asked := sys.stdin.buffer.read():
        sys.stdout.buffer.write(pickle.dumps(_draw(pickle.loads(asked))))


if __name__ == "__main__":
    main()
