"""Lay picks, and a tail that has its own age, on a triangle's steps, whatever their length and wherever they start."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from reserving_core.arrays import Array, append, product_to_end
from reserving_core.calendar import Calendar
from reserving_core.development.earning import Earning
from reserving_core.development.emergence import Emergence
from reserving_core.development.factors import Development

Span = tuple[int, int, float]
"""The ages at which a factor starts and ends, and the factor."""


def with_selections(averages: Array, calendar: Calendar, settings: Development) -> Array:
    """The factors after the picks, shape (..., ages). The last is what a given tail leaves after the last age.

    A step in which a span starts or ends is divided there first, so that only its part within the span changes.

    >>> from reserving_core.development.factors import Pick
    >>> rule = Development(picks=(Pick(12, 8.0, to_age=36),))
    >>> with_selections(np.array([4.0, 16.0, 1.1]), Calendar.annual(2021, 4), rule).round(6).tolist()
    [2.0, 4.0, 1.1, 1.0]
    """
    if not settings.selected_steps(calendar).any():
        return append(averages, settings.tail.factor or 1.0)
    spans = [(*pick.span(calendar), pick.factor) for pick in settings.picks]
    tail, tail_age = settings.tail.factor or 1.0, settings.tail.start(calendar)
    selected = append(averages, tail).astype(np.float64)
    whole = [each for each in spans if each[0] in calendar.ages and each[1] - each[0] == calendar.development_months]
    for age, _, factor in whole:
        selected[..., calendar.ages.index(age)] = factor
    if (rest := [each for each in spans if each not in whole]) or tail_age != calendar.ages[-1]:
        for member in np.ndindex(selected.shape[:-1]):
            selected[member] = laid(selected[member], calendar, rest, tail_age)
    return selected


def _usable(factors: Array) -> Array:
    return np.where(np.isfinite(factors) & (factors > 0), factors, np.nan)


def pattern_curve(ages: ArrayLike, factors: Array, calendar: Calendar) -> Emergence:
    """From `factors` that end in the tail. A step with no usable factor is passed over as if it were 1."""
    return Emergence.of(ages, product_to_end(np.nan_to_num(_usable(factors), nan=1.0)), Earning.of(calendar))


def laid(factors: Array, calendar: Calendar, spans: Sequence[Span], tail_age: int, *, evenly: bool = False) -> Array:
    """On one segment's factors, which end in the tail. Those that are not of losses are divided `evenly` by months."""
    ages, tail = np.array(calendar.ages, dtype=np.float64), float(factors[-1])
    knots = np.union1d(ages, [tail_age, *(age for span in spans for age in span[:2])])
    steps = np.searchsorted(ages, knots[:-1], side="right") - 1
    divided = _usable(factors[steps]) ** (np.diff(knots) / calendar.development_months)
    if not evenly:
        shares = pattern_curve(ages, np.append(factors[:-1], 1.0), calendar).at(knots, "exposure")
        divided = np.where(np.isnan(divided), np.nan, shares[1:] / shares[:-1])
    parts = np.where(np.bincount(steps)[steps] > 1, divided, factors[steps])
    for start, end, factor in spans:
        within = (knots[:-1] >= start) & (knots[:-1] < end)
        parts[within] = _constrained(parts[within], np.diff(knots)[within], factor)
    if (place := int(np.searchsorted(knots, tail_age))) < len(parts):
        later = pattern_curve(knots[: place + 1], np.append(parts[:place], tail), calendar).at(
            knots[place:], "exposure"
        )
        parts[place:], tail = later[1:] / later[:-1], 1 / later[-1]
    return np.append(np.multiply.reduceat(parts, np.searchsorted(knots, ages[:-1])), tail)


def _constrained(parts: Array, months: Array, factor: float) -> Array:
    """With `factor` as their product. Each moves in proportion to its own development, or else to its length."""
    logs = np.log(_usable(parts))
    if np.isnan(logs).any() or np.allclose(logs, 0, rtol=0, atol=1e-12):
        return np.asarray(factor ** (months / months.sum()))
    return np.asarray(np.exp(logs + (np.log(factor) - logs.sum()) * np.abs(logs) / np.abs(logs).sum()))
