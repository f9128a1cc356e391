"""A draft of the demo against its run of record, each as a whole command, with where its time goes."""

import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator

from benchmarks.measure import Ratio

_PARTS = {"Starting Prefect...": "Prefect's start", "Writing the report...": "reports"}
_PARTS |= dict.fromkeys(("Writing each segment's exhibits...", "Printing the PDF..."), "reports")


def profile(arguments: list[str]) -> Counter[str]:
    """Wall seconds by part, from the times at which the command announces its steps."""
    seconds, part, since = Counter[str](), "imports", time.perf_counter()
    command = [sys.executable, "-m", "reserve_study", *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        for line in (each.strip() for each in process.stderr if each.endswith("...\n") and ":" not in each):
            seconds[part] += time.perf_counter() - since
            part, since = _PARTS.get(line, "the rest"), time.perf_counter()
    if process.returncode:
        raise RuntimeError(f"reserve {' '.join(arguments)} failed")
    seconds[part] += time.perf_counter() - since
    return seconds


def _in_words(seconds: Counter[str]) -> str:
    return f"{seconds.total():.1f} s ({', '.join(f'{part} {each:.1f}' for part, each in seconds.most_common())})"


def run() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        draft, recorded = (
            min((profile(["demo", "--out", f"{folder}/{turn}", *more]) for turn in range(2)), key=Counter.total)
            for more in (["--draft"], [])
        )
    detail = f"{_in_words(draft)} against {_in_words(recorded)}."
    yield Ratio("Draft as a share of the recorded run", draft.total() / recorded.total(), 1 / 3, detail, at_most=True)
