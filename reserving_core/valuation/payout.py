"""When reserves are paid, and what that is worth today."""

from collections.abc import Mapping

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.development.emergence import Emergence

Rates = float | Mapping[int, float]
"""A flat yearly rate, or spot rates by term in years."""


def payout_shares(paid: Emergence, ages: Array) -> Array:
    """The share of each origin's reserve that is paid in each future year, shape (origins, years).

    A reserve at an age where the pattern has run out is paid in the first year.
    """
    years = max(int(np.ceil((paid.ages[-1] - ages.min()) / 12)), 1)
    reached = paid.at(ages[:, None] + 12.0 * np.arange(years + 1))
    left = 1 - reached[:, :1]
    return np.where(left > 1e-12, divide(np.diff(reached), left), np.eye(years)[0])


def discount_factors(rates: Rates, times: Array) -> Array:
    """Spot rates are linear between the terms given, and level beyond them.

    >>> discount_factors({1: 0.02, 3: 0.04}, np.array([2.0])).round(4).tolist()
    [0.9426]
    """
    curve = sorted(rates.items()) if isinstance(rates, Mapping) else [(0, rates)]
    spot = np.interp(times, [term for term, _ in curve], [rate for _, rate in curve])
    return np.asarray((1 + spot) ** -times)


def mid_years(count: int) -> Array:
    return np.arange(count, dtype=np.float64) + 0.5


def present_value(flows: Array, rates: Rates) -> Array:
    """Of yearly payments on the first axis, each made in the middle of its year."""
    return np.asarray(np.tensordot(discount_factors(rates, mid_years(len(flows))), flows, 1))


def padded(flows: Array, years: int) -> Array:
    """With zeros on the first axis, up to `years`."""
    return np.concatenate([flows, np.zeros((years - len(flows), *flows.shape[1:]))])
