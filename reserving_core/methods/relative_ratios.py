"""Estimators of r(i): an origin's unpaid now, over its predecessor's unpaid at the same age (Horowitz, 2019).

Each returns shape (..., origins - 1), for every origin but the oldest, and NaN where it has no value.
"""

import numpy as np

from reserving_core.arrays import Array, divide, masked_sum
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.refusal import NotApplicable
from reserving_core.triangle import Triangle


def columns_per_period(calendar: Calendar) -> int:
    if calendar.origin_months < calendar.development_months:
        raise NotApplicable(MethodCode.VALUATIONS_TOO_RARE())
    return calendar.origin_months // calendar.development_months


def same_age(values: Array, calendar: Calendar) -> tuple[Array, Array]:
    """Each origin's latest cell, and its predecessor's cell at that age: one period ago."""
    rows, columns = np.arange(1, calendar.origin_count), calendar.latest_index[1:]
    return values[..., rows, columns], values[..., rows - 1, columns]


def last_payments(paid: Triangle) -> Array:
    """p(i - 1): what each origin's predecessor paid in the last period."""
    return paid.latest[..., :-1] - same_age(paid.values, paid.calendar)[1]


def balance_ratios(balances: Array, calendar: Calendar) -> Array:
    """The ratio of case reserves, or of open claim counts, at the same age."""
    return divide(*same_age(balances, calendar))


def reported_ratios(paid: Triangle, reported: Triangle, latest: int) -> Array:
    """case(i, now) x g / (p(i - 1) + case(i - 1, now)).

    g is (payments + closing case) over opening case, on the `latest` origins that have made origin i's next step.
    """
    calendar, case = paid.calendar, reported.values - paid.values
    lag, last = columns_per_period(calendar), len(calendar.ages) - 1
    opens = calendar.latest_index[1:]
    closes = np.minimum(opens + lag, last)
    behind = np.arange(1, calendar.origin_count) - np.arange(calendar.origin_count)[:, None]
    emerged, opening = reported.values[..., closes] - paid.values[..., opens], case[..., opens]
    made = (behind >= 1) & (behind <= latest) & ~np.isnan(emerged + opening)
    growth = divide(masked_sum(emerged, made, -2), masked_sum(opening, made, -2))
    before = last_payments(paid) + (reported.latest - paid.latest)[..., :-1]
    return divide(same_age(case, calendar)[0] * growth, before)


def volume_ratios(volume: Array) -> Array:
    """The ratio of premium, or of another exposure."""
    return divide(volume[..., 1:], volume[..., :-1])
