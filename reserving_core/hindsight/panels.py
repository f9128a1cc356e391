"""Which segments a hindsight test runs on (Horowitz, 2019). Amounts are in thousands."""

from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.development.factors import Development
from reserving_core.development.pattern import develop
from reserving_core.experience import Experience
from reserving_core.methods.relative_ratios import last_payments, reported_ratios, same_age

Panel = Literal["broad", "horowitz", "all"]
SQUARE = 10
SIZES = {"Under 5 million": 0, "5 to 50 million": 5_000, "Over 50 million": 50_000}
"""Bands of mean yearly net premium, by their lower ends in thousands."""


def size_band(premium: Array) -> list[str]:
    """From premium by origin, shape (segments, origins)."""
    places = np.searchsorted(list(SIZES.values()), np.nan_to_num(premium).mean(axis=-1), side="right")
    return [list(SIZES)[max(place, 1) - 1] for place in places.tolist()]


def _written_throughout(known: Experience, emerged: Array) -> Mask:
    """A full square, with positive premium in every year."""
    square = known.calendar.known.shape == (SQUARE, SQUARE)
    return np.asarray(square & np.isfinite(emerged) & (known.diagonal("premium") > 0).all(axis=-1))


def broad_panel(known: Experience, emerged: Array) -> Mask:
    """Positive paid and reported in every known cell, and carried unpaid of at least 1,000. No outcome is used."""
    cells = [known.triangle(measure).values[..., known.calendar.known] for measure in ("paid", "reported")]
    positive = (np.minimum(*cells) > 0).all(axis=-1)
    return np.asarray(_written_throughout(known, emerged) & positive & (known.carried.sum(axis=-1) >= 1000))


def horowitz_panel(known: Experience, emerged: Array) -> Mask:
    """The paper's screen, which selects on the outcome."""
    passed = _written_throughout(known, emerged) & (emerged >= 25_000)
    passed &= np.isfinite(known.balance("case")).all(axis=-1)
    if not passed.any():
        return passed
    batch = known.take(np.flatnonzero(passed))
    paid, reported = batch.triangle("paid"), batch.triangle("reported")
    cases = np.minimum(*same_age(reported.values - paid.values, batch.calendar))
    fit = (last_payments(paid) >= 0).all(axis=-1) & (paid.latest[..., -1] >= 0) & (cases >= 25).all(axis=-1)
    # None of the seven methods may divide by zero.
    fit &= np.isfinite(reported_ratios(paid, reported, 3)).all(axis=-1)
    for triangle in (paid, reported):
        fit &= np.isfinite(develop(triangle, Development(latest=3)).factors).all(axis=-1)
        fit &= triangle.latest[..., 0] != 0
    passed[passed] = fit
    return passed
