"""10,000 draws of the bootstrap on Taylor-Ashe, with process error, on one core; and the memory of large runs."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from datetime import date

import numpy as np

from benchmarks.measure import Ratio, best_time, run_python
from reserving_core.calendar import Calendar
from reserving_core.development.pattern import develop
from reserving_core.experience import Experience
from reserving_core.registry.fitting import estimate
from reserving_core.stochastic.odp import pearson_residuals
from reserving_core.stochastic.simulation import Simulation
from tests.published import TAYLOR_ASHE


def large_run(shape: str, method: str) -> None:
    from tests.generated import random_experience

    monthly = Calendar(date(2015, 1, 1), 120, tuple(range(1, 121)), date(2024, 12, 31), 1, 1)
    book, draws = (
        (random_experience(0, monthly), 10_000) if shape == "monthly" else (Experience({"paid": TAYLOR_ASHE}), 10**6)
    )
    estimate(method, book, simulation=Simulation(draws, cash_flows=True))


def _random_numbers(book: Experience) -> Callable[[], object]:
    """The floor while a seed keeps its draws: a residual for each known cell, and a gamma for each future one."""
    triangle, known, rng = book.triangle("paid"), book.calendar.known, np.random.default_rng(0)
    pattern = develop(triangle)
    expected = np.diff(np.outer(estimate("chain_ladder", book).ultimate, 1 / pattern.to_ultimate), prepend=0)
    shapes = np.tile(expected[~known] / pearson_residuals(triangle, pattern)[2], (10_000, 1))
    count, out = int(known.sum()), np.empty_like(shapes)
    return lambda: (rng.integers(count, size=(10_000, count), dtype=np.uint32), rng.standard_gamma(shapes, out=out))


def run() -> Iterator[Ratio]:
    for shape, name in (("million", "A million draws"), ("monthly", "10,000 draws on 120 x 120")):
        usages = [run_python(["-m", "benchmarks.bootstrap", shape, method]) for method in ("odp", "mack_bootstrap")]
        times = f"odp takes {usages[0].seconds:.1f} s, and mack_bootstrap {usages[1].seconds:.1f} s."
        yield Ratio(f"{name}, peak GB", max(each.megabytes for each in usages) / 1024, 1, times, at_most=True)
    import chainladder as cl

    warnings.simplefilter("ignore")
    book, genins = Experience({"paid": TAYLOR_ASHE}), cl.load_sample("genins")

    def peer() -> object:
        resampled = cl.BootstrapODPSample(n_sims=10_000, random_state=0).fit_transform(genins)
        return cl.Chainladder().fit(resampled).ibnr_.sum("origin").values

    sides = (lambda: estimate("odp", book), peer, _random_numbers(book))
    mine, other, floor = (best_time(work, 5, time.process_time) * 1000 for work in sides)
    detail = (
        f"{mine:.0f} ms against {other:.0f} ms of processor time. NumPy's random numbers alone take {floor:.0f} ms."
    )
    yield Ratio("10,000 bootstrap draws, times as fast as chainladder-python", other / mine, 60, detail)


if __name__ == "__main__":
    large_run(*sys.argv[1:])
