"""Seeded, made-up data for property tests."""

import numpy as np
import pandas as pd

from reserving_core.calendar import Calendar, month_end
from reserving_core.experience import Experience
from reserving_core.triangle import Triangle


def random_experience(seed, calendar=None, name="All"):
    """Positive, rising paid; case reserves that run off; bulk reserves; and premium."""
    rng, calendar = np.random.default_rng(seed), calendar or Calendar.annual(2015, 8)
    shape = calendar.known.shape
    premium = np.round(rng.uniform(8e5, 12e5, shape[0]))
    shares = 0.55 ** (np.arange(shape[1]) * 8 / shape[1])
    paid = np.round(np.cumsum(0.6 * premium[:, None] * shares / shares.sum() * rng.lognormal(0, 0.15, shape), -1))
    reported = paid + np.round(0.2 * premium[:, None] * shares * rng.lognormal(0, 0.15, shape)) + 1
    amounts = {"paid": paid, "reported": reported, "incurred": reported + np.round(0.2 * premium[:, None] * shares)}
    triangles = {key: Triangle(np.where(calendar.known, each, np.nan), calendar, key) for key, each in amounts.items()}
    return Experience(triangles, {"premium": premium}, (name,))


def long_frame(*segments):
    """The segments as a clean long table."""
    rows = [
        {
            "segment": each.names[0],
            "origin": each.calendar.origins[row],
            "valuation_date": month_end(int(each.calendar.valued[row, column])).isoformat(),
            **{measure: triangle.values[row, column] for measure, triangle in each.triangles.items()},
            **{measure: each.balance(measure)[row] for measure in each.by_origin},
        }
        for each in segments
        for row, column in np.argwhere(each.calendar.known)
    ]
    return pd.DataFrame(rows)
