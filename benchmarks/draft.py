"""A draft of the demo against its run of record, each as a whole command."""

import tempfile
from collections.abc import Iterator

from benchmarks.measure import Ratio, run_python


def run() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        command = ["-m", "reserve_study", "demo", "--out", folder]
        draft, recorded = (min(run_python([*command, *more]).seconds for _ in range(2)) for more in (["--draft"], []))
    yield Ratio(
        "Draft as a share of the recorded run",
        draft / recorded,
        1 / 3,
        f"{draft:.1f} s against {recorded:.1f} s.",
        True,
    )
