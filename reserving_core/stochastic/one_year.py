"""The error of next year's claims development result, in closed form (Merz and Wuthrich, 2008).

This is their linearised formula, written by step so that it holds on any calendar: a year may span several steps.
Each new link ratio moves its own origin in full, and moves the younger origins by its weight in the new average.
A picked factor is not re-estimated. The tail emerges at once, in the step after the last age.
"""

import numpy as np

from reserving_core.arrays import Array, append, divide
from reserving_core.development.factors import WEIGHT_POWER
from reserving_core.development.pattern import Pattern


def one_year_errors(
    latest: Array, pattern: Pattern, weights: Array, factors: Array, sigma2: Array, factor_variance: Array
) -> tuple[Array, Array]:
    """By origin, and in total. `weights` is each step's total weight; the last three have the tail as a last step."""
    calendar, power = pattern.calendar, WEIGHT_POWER[pattern.settings.average]
    distance = np.arange(len(calendar.ages))[:, None] - calendar.latest_index
    within_year = 12 // calendar.development_months
    fixed = {calendar.step_index(pick.age) for pick in pattern.settings.picks} | {len(calendar.steps)}
    onward = np.cumprod(append(factors, 1.0)[..., ::-1], axis=-1)[..., ::-1]
    amount, by_origin, total = latest, np.zeros_like(latest), np.zeros(latest.shape[:-1])
    for step in range(len(calendar.ages)):
        s2, variance = sigma2[..., step, None], factor_variance[..., step, None]
        now, later = (distance[step] >= 0) & (distance[step] < within_year), distance[step] >= within_year
        effect = amount * onward[..., step + 1, None]  # The change in the ultimate for a unit change in the factor.
        new = np.where(now & (amount > 0), amount**power, 0.0)
        noise = divide(s2, new, 0.0)
        share = (
            0 * new if step in fixed else divide(new, weights[..., step, None] + new.sum(axis=-1, keepdims=True), 0.0)
        )
        revision = share.sum(axis=-1, keepdims=True) ** 2 * variance + (share**2 * noise).sum(axis=-1, keepdims=True)
        by_origin = by_origin + effect**2 * (now * (variance + noise) + later * revision)
        pull = now * effect + share * (later * effect).sum(axis=-1, keepdims=True)
        total = total + pull.sum(axis=-1) ** 2 * variance[..., 0] + (pull**2 * noise).sum(axis=-1)
        amount = np.where(distance[step] >= 0, amount * factors[..., step, None], amount)
    return np.sqrt(by_origin), np.asarray(np.sqrt(total))
