"""Bring every origin to one rate level and one cost level."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from reserving_core.arrays import Array
from reserving_core.calendar import Calendar, month_end, month_number
from reserving_core.refusal import check_settings
from reserving_core.setting_rules import annual_rate_rule


@dataclass(frozen=True)
class RateHistory:
    """Rate changes, for the parallelogram method."""

    changes: Mapping[date, float] = field(default_factory=dict)
    """Each rate change, by the date from which it applies to new and renewed policies. A 5% increase is 0.05."""
    policy_months: int = 12
    """The term of the policies in months. They are assumed to be written evenly."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            (
                all(-1 < each < 2 for each in self.changes.values()),
                "changes must be decimals between -1 and 2. Write a 5% increase as 0.05",
            ),
            (1 <= self.policy_months <= 120, "policy_months must be from 1 to 120"),
        )


@dataclass(frozen=True)
class LossTrend:
    """The trend in losses from one origin to the next."""

    rate: float = 0.0
    """The annual rate at which losses grow relative to on-level premium or exposure, such as 0.03."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(annual_rate_rule("rate", self.rate))


def _share_from(day: date, calendar: Calendar, term: int) -> Array:
    """The share of each origin's premium that comes from policies written on or after `day`."""
    month = month_number(day)
    start = calendar.starts.astype(np.float64) - (month + (day.day - 1) / month_end(month).day)
    width = calendar.origin_months * calendar.earned_share
    if calendar.by_policy:
        return np.clip((start + width) / width, 0, 1)

    def earned(time: Array) -> Array:
        return np.asarray((np.maximum(time, 0) ** 2 - np.maximum(time - term, 0) ** 2) / (2 * term))

    return np.asarray((earned(start + width) - earned(start)) / width)


def rate_levels(calendar: Calendar, history: RateHistory) -> tuple[Array, float]:
    """Each origin's average rate level by the parallelogram method, and the level at the valuation.

    >>> average, current = rate_levels(Calendar.annual(2022, 3), RateHistory({date(2022, 7, 1): 0.08}))
    >>> average.round(4).tolist(), current
    ([1.01, 1.07, 1.08], 1.08)
    """
    average, level = np.ones(calendar.origin_count), 1.0
    for day, change in sorted(history.changes.items()):
        if day <= calendar.valuation:
            average = average + level * change * _share_from(day, calendar, history.policy_months)
            level *= 1 + change
    return average, level


def on_level_factors(calendar: Calendar, history: RateHistory) -> Array:
    average, current = rate_levels(calendar, history)
    return current / average
