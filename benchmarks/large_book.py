"""A first draft of 1,000 segments against one of 100, each on the study file that `init` writes."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.books import write_book
from benchmarks.commands import CHECKOUT, Installation
from benchmarks.measure import Ratio, Usage


def first_draft(folder: Path, segments: int) -> Usage:
    checkout = Installation(CHECKOUT)
    checkout.run("init", folder, "--data", write_book(folder, segments))
    return checkout.first_draft(folder, weigh=True)


def run() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as home:
        small, large = (first_draft(Path(home, str(segments)), segments) for segments in (100, 1000))
    detail = f"{large.seconds:.0f} s against {small.seconds:.1f} s."
    yield Ratio("Time for 1,000 segments over that for 100", large.seconds / small.seconds, 11, detail, at_most=True)
    yield Ratio("Its peak memory in GB, with its workers", large.megabytes / 1024, 4, "", at_most=True)
