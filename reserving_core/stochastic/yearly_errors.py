"""The error of each future year's claims development result, in closed form (Merz and Wuthrich, 2008 and 2014).

This is their linearised formula, written by step so that it holds on any calendar: a year may span several steps.
Each new link ratio moves its own origin in full, and moves the younger origins by its weight in the new average.
A picked factor is not re-estimated. The tail emerges at once, in the step after the last age.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import (
    Array,
    Mask,
    append,
    column_sums,
    divide,
    member_sums,
    members_first,
    members_last,
    product_to_end,
    size_to_power,
)
from reserving_core.calendar import Calendar
from reserving_core.development.pattern import Pattern
from reserving_core.stochastic.variances import MackModel


@dataclass(frozen=True, eq=False)
class YearlyErrors:
    """As seen from the valuation. `by_origin` has shape (..., origins, years), and `total` (..., years)."""

    by_origin: Array
    total: Array


def seen_after(calendar: Calendar, years: int) -> Mask:
    """The steps that each origin will have made, with the tail last. Shape (origins, ages)."""
    made = calendar.latest_index + years * (12 // calendar.development_months)
    return np.asarray(np.arange(len(calendar.ages)) < made[:, None])


def year_errors(model: MackModel, pattern: Pattern, weights: Array, year: int) -> tuple[Array, Array]:
    """By origin and in total, for the `year` that is 1 for the next. `weights` are those of the known link ratios."""
    calendar, rule, fixed, batch = pattern.calendar, pattern.settings, pattern.fixed_steps, weights.shape[:-2]
    before, after = seen_after(calendar, year - 1), seen_after(calendar, year)

    def shares_after(seen: Mask) -> Callable[[Array, int, slice], Array]:
        """Each new ratio's share of the average, once those that are `seen` have joined it."""
        fading = rule.recency(calendar, seen[:, :-1])
        known = members_last(column_sums(weights if rule.decay == 1 else weights * fading))
        joined = seen[:, :-1] * fading

        def share_of(new: Array, step: int, ahead: slice) -> Array:
            if step in fixed:
                return np.zeros_like(new)
            counted = new * joined[ahead, step, None]
            return divide(counted, known[step] + member_sums(counted), 0.0)

        return share_of

    share_after, share_before = shares_after(after), shares_after(before) if year > 1 else None
    onward = members_last(product_to_end(append(model.factors, 1.0)))
    by_origin, total = np.zeros((calendar.origin_count, onward.shape[1])), np.zeros(onward.shape[1])
    for step, (ahead, amount, _, s2, variance) in enumerate(model.steps()):
        now, later = (after[ahead, step] & ~before[ahead, step])[:, None], ~after[ahead, step, None]
        effect = amount * onward[step + 1]  # The change in the ultimate for a unit change in the factor.
        new = size_to_power(amount, rule.power)
        noise, share = divide(s2, new, 0.0), share_after(new, step, ahead)
        surprise, pull = variance + noise, now * effect
        if share_before:  # Earlier years' ratios have already moved the average, and shown part of the factor's error.
            earlier = share_before(new, step, ahead)
            surprise = (1 - member_sums(earlier)) ** 2 * variance + noise + member_sums(earlier**2 * noise)
            share, pull = share - earlier, pull - earlier * member_sums(pull)
        revision = member_sums(share) ** 2 * variance + member_sums(share**2 * noise)
        by_origin[ahead] += effect**2 * np.where(now, surprise, later * revision)
        pull += share * member_sums(later * effect)
        total += member_sums(pull) ** 2 * variance + member_sums(pull**2 * noise)
    return members_first(np.sqrt(by_origin), batch), np.sqrt(total).reshape(batch)


def yearly_errors(model: MackModel, pattern: Pattern, weights: Array) -> YearlyErrors:
    calendar = pattern.calendar
    steps = len(calendar.steps) + pattern.settings.tail.present - int(calendar.latest_index.min())
    count = max(-(-steps * calendar.development_months // 12), 1)
    years = [year_errors(model, pattern, weights, year) for year in range(1, count + 1)]
    return YearlyErrors(*(np.stack(each, axis=-1) for each in zip(*years, strict=True)))
