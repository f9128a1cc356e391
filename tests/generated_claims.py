"""Made-up claim counts and occurrences, for the property tests of the methods that need them."""

from dataclasses import replace

import numpy as np

from reserving_core.occurrences import Occurrences
from reserving_core.triangle import Triangle


def with_claims(book):
    """Counts that do not depend on the amounts, and one occurrence an origin: every other one is large."""
    calendar, rng = book.calendar, np.random.default_rng(5)
    count, ages = calendar.known.shape
    claims, time = rng.integers(800, 1200, (count, 1)), np.arange(1, ages + 1) * 8 / ages
    reported, closed = np.round(claims * (1 - 0.2**time)), np.round(claims * (1 - 0.6**time))
    counts = {"reported_count": reported, "closed_count": closed, "open_count": reported - closed}
    triangles = {key: Triangle(np.where(calendar.known, each, np.nan), calendar, key) for key, each in counts.items()}
    shares = np.where(np.arange(count) % 2, 0.02, 0.3)[:, None]
    amounts = {key: shares * book.triangles[key].values for key in ("paid", "reported")}
    listed = Occurrences(book.by_origin["premium"].mean() / 8, np.arange(count), amounts)
    return replace(book, triangles=book.triangles | triangles, occurrences=(listed,))
