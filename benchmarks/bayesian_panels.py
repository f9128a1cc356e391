"""Meyers' models in hindsight: his 200 segments, and all seven models on both broad panels of Horowitz (2019).

An outcome is the measure's own total at lag 10. His panel is read from the folder that RESERVE_REFERENCE_DATA names.
"""

import os
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Ratio
from reserving_core.bayesian.models import MODELS
from reserving_core.calendar import Calendar
from reserving_core.registry.fitting import estimate_each
from reserving_core.stochastic.simulation import Simulation
from tests.meyers_data import cas_batch, squares

BROAD_DRAWS = 2000


def broad(vintage: int) -> list[str]:
    """Positive premium, positive paid and reported in every known cell, and carried unpaid of at least 1,000."""
    names, values = squares(vintage)
    known, origins = Calendar.annual(vintage - 9, 10).known, np.arange(10)
    positive = np.all([(values[key][:, known] > 0).all(axis=-1) for key in ("premium", "paid", "reported")], axis=0)
    carried = (values["incurred"] - values["paid"])[:, origins, 9 - origins].sum(axis=-1)
    return np.array(names)[positive & (carried >= 1000)].tolist()


def score(method: str, names: list[str], vintage: int, draws: int) -> tuple[float, int, int, str]:
    """Meyers' KS x 100, the outcomes outside 5-95%, the segments fitted and converged, and all of it in words."""
    batch, outcomes = cas_batch(names, vintage)
    start = time.process_time()
    fitted = estimate_each(method, batch, None, Simulation(draws))
    seconds, estimate = time.process_time() - start, fitted.estimate
    levels = np.sort(estimate.distribution.cdf(outcomes[estimate.measure][fitted.members] - estimate.latest.sum(-1)))
    count, checks = len(levels), estimate.detail.convergence
    ks = 100 * np.abs(levels - np.arange(1, count + 1) / count).max()
    outside, converged = int(((levels < 0.05) | (levels > 0.95)).sum()), int(checks.reached.sum())
    words = (
        f"On {estimate.measure}: KS {ks:.1f}; {outside} outside 5-95%, so {1 - outside / count:.0%} inside; "
        f"{(levels > 0.995).mean():.1%} above 99.5%. {count} of {len(names)} fitted, {converged} converged, "
        f"{(checks.iterations > draws).sum()} ran longer. {seconds:.0f} s of processor time."
    )
    return ks, outside, converged, words


def compare_with_monograph(folder: Path) -> None:
    """Name each published result that lies outside the limits of the tests."""
    results = pd.read_csv(folder / "meyers_results.csv", dtype={"company": str})
    for method in ("crc:paid", "csr:paid", "cay:reported", "ipi:paid", "ipi:reported"):
        rows, misses = results[results["method"] == method], []
        names = (rows["line"] + " / " + rows["company"]).tolist()
        fitted = estimate_each(method, cas_batch(names)[0])
        for member, row in enumerate(rows.itertuples()):
            fit = fitted.of(member)
            ultimate, error = fit.ultimate.sum() / row.ultimate - 1, fit.total_standard_error / row.standard_error - 1
            points = 100 * fit.distribution.cdf(row.outcome - fit.latest.sum()) - row.percentile
            if abs(ultimate) > 0.01 or abs(error) > 0.12 or abs(points) > 3:
                misses.append(
                    f"{names[member]}: ultimate {ultimate:+.1%}, error {error:+.0%}, percentile {points:+.1f}"
                )
        print(f"{method} agrees with {len(rows) - len(misses)} of his {len(rows)}.", "; ".join(misses), flush=True)


def run() -> Iterator[Ratio]:
    if folder := os.environ.get("RESERVE_REFERENCE_DATA"):
        compare_with_monograph(Path(folder))
        panel = pd.read_csv(Path(folder) / "meyers_panel.csv", dtype=str)
        ks, outside, _, words = score("csr", (panel["line"] + " / " + panel["company"]).tolist(), 1997, 10_000)
        yield Ratio("csr on Meyers' 200 segments, KS x 100", ks, 9.6, words, at_most=True)
        # Four is the binomial standard deviation of that count.
        yield Ratio("Outcomes outside 5-95%, distance from his 19", abs(outside - 19), 4, "", at_most=True)
    else:
        print("Meyers' 200 segments are not scored: RESERVE_REFERENCE_DATA is unset.")
    for vintage in (1997, 2007):
        names = broad(vintage)
        for method in MODELS:
            _, _, converged, words = score(method, names, vintage, BROAD_DRAWS)
            yield Ratio(
                f"{method} on the broad panel of {vintage}, share converged", converged / len(names), 0.99, words
            )
