"""From link ratios to selected age-to-age factors.

The order is fixed: latest n, named exclusions, high and low, the average, smoothing, and last the manual picks.
"""

from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from reserving_core.arrays import Array, Mask, divide, masked_sum, newest
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.development.smoothing import Smoothing
from reserving_core.development.tails import Tail
from reserving_core.refusal import NotApplicable, check_settings
from reserving_core.triangle import Triangle

Average = Literal["volume", "simple", "regression"]
WEIGHT_POWER: dict[Average, int] = {"simple": 0, "volume": 1, "regression": 2}
"""Each average weights a ratio by its opening amount to this power (Mack, 1999)."""


class LinkRatioStatus(IntEnum):
    """What became of a link ratio."""

    ABSENT = 0
    USED = 1
    OLDER = 2
    EXCLUDED = 3
    HIGH = 4
    LOW = 5


@dataclass(frozen=True)
class Exclusion:
    """The link ratio of `origin` from `age` months. With no age, all of that origin's ratios.

    With `to_age`, it is every ratio that lies wholly or partly between the two ages.
    """

    origin: str
    age: int | None = None
    reason: str = ""
    to_age: int | None = None

    def __post_init__(self) -> None:
        ordered = self.to_age is None or (self.age is not None and self.to_age > self.age)
        check_settings((ordered, "to_age must be above age"))

    def cells(self, calendar: Calendar) -> Mask:
        """The ratios named, shape (origins, steps)."""
        named = np.zeros_like(calendar.known[:, 1:])
        steps: slice | int | Mask = slice(None)
        if self.age is not None:
            steps = calendar.steps_within(self.age, self.to_age) if self.to_age else calendar.step_index(self.age)
        named[calendar.origin_index(str(self.origin)), steps] = True
        if not (named & calendar.known[:, 1:]).any():
            code = MethodCode.NO_LINK_RATIOS_YET if self.age is None else MethodCode.NO_LINK_RATIO_YET
            raise NotApplicable(code(origin=self.origin, age=self.age))
        return named


@dataclass(frozen=True)
class Pick:
    """The factor selected for `age` to `to_age` months. With no `to_age`, for the one step that starts at `age`."""

    age: int
    factor: float
    reason: str = ""
    to_age: int | None = None

    def __post_init__(self) -> None:
        check_settings(
            (self.factor > 0, "factor must be above 0"),
            (self.to_age is None or self.to_age > self.age, "to_age must be above age"),
        )

    def span(self, calendar: Calendar) -> tuple[int, int]:
        if self.to_age is None:
            return self.age, calendar.ages[calendar.step_index(self.age) + 1]
        first, last = calendar.ages[0], calendar.ages[-1]
        if self.age < first or self.to_age > last:
            raise NotApplicable(MethodCode.PICK_OUTSIDE_AGES(age=self.age, to_age=self.to_age, first=first, last=last))
        return self.age, self.to_age


@dataclass(frozen=True)
class Development:
    """How one measure's factors and tail are selected."""

    average: Average = "volume"
    latest: int | None = None
    drop_high: int = 0
    drop_low: int = 0
    exclude: tuple[Exclusion, ...] = ()
    picks: tuple[Pick, ...] = ()
    tail: Tail = Tail()
    reason: str = ""
    smooth: Smoothing | None = None

    def __post_init__(self) -> None:
        dropped = self.drop_high + self.drop_low
        check_settings(
            (self.average in WEIGHT_POWER, "average must be volume, simple or regression"),
            (self.latest is None or self.latest > max(dropped, 0), "latest must leave at least one ratio to average"),
            (self.drop_high >= 0, "drop_high cannot be negative"),
            (self.drop_low >= 0, "drop_low cannot be negative"),
            (len({pick.age for pick in self.picks}) == len(self.picks), "picks name one age twice"),
        )

    def selected_steps(self, calendar: Calendar) -> Mask:
        """The steps that a pick or the tail sets, wholly or in part. Refuses if two of those overlap."""
        spans = sorted([*(pick.span(calendar) for pick in self.picks), (self.tail.start(calendar), calendar.ages[-1])])
        for (age, end), (other, _) in pairwise(spans):
            if end > other:
                raise NotApplicable(MethodCode.PICKS_OVERLAP(age=age, other=other))
        return np.asarray(np.any([calendar.steps_within(*span) for span in spans], axis=0))

    def describe(self) -> str:
        """The averaging rule in words."""
        name = {"volume": "Volume-weighted", "simple": "Simple", "regression": "Regression"}[self.average]
        span = f"the latest {self.latest}" if self.latest else "all"
        drops = [f"{n} {end}" for n, end in ((self.drop_high, "highest"), (self.drop_low, "lowest")) if n]
        return f"{name} average of {span} link ratios" + (f", without the {' and '.join(drops)}" if drops else "")


def classify_ratios(triangle: Triangle, settings: Development) -> NDArray[np.int8]:
    """The `LinkRatioStatus` of each link ratio, shape (..., origins, steps).

    Zero to zero is no ratio. A rise from zero counts in the volume-weighted average only, and ranks highest.
    """
    opening, closing = triangle.values[..., :-1], triangle.values[..., 1:]
    present = ~np.isnan(opening + closing) & ((opening != 0) | ((closing != 0) & (settings.average == "volume")))
    use = present * np.int8(LinkRatioStatus.USED)
    if settings.latest:
        use[present & ~newest(triangle.calendar.known[:, 1:], settings.latest)] = LinkRatioStatus.OLDER
    for exclusion in settings.exclude:
        use[present & exclusion.cells(triangle.calendar)] = LinkRatioStatus.EXCLUDED
    if settings.drop_high or settings.drop_low:
        ratios = np.where(opening == 0, np.copysign(np.finfo(float).max, closing), triangle.link_ratios)
        enough = (use == LinkRatioStatus.USED).sum(axis=-2, keepdims=True) > settings.drop_high + settings.drop_low
        use[_smallest(-ratios, enough & (use == LinkRatioStatus.USED), settings.drop_high)] = LinkRatioStatus.HIGH
        use[_smallest(ratios, enough & (use == LinkRatioStatus.USED), settings.drop_low)] = LinkRatioStatus.LOW
    return np.asarray(use)


def _smallest(ratios: Array, among: Mask, count: int) -> Mask:
    """Exactly `count` cells a column. The sort is stable, so of tied ratios the oldest goes first."""
    order = np.argsort(np.where(among, ratios, np.inf), axis=-2, kind="stable")
    return among & (np.argsort(order, axis=-2) < count)


def average_factors(triangle: Triangle, used: Mask, average: Average) -> Array:
    """The average of the used ratios, shape (..., steps).

    It is NaN where there is nothing to average, and infinite where amounts rose from a total of zero.
    """
    opening, closing = triangle.values[..., :-1], triangle.values[..., 1:]
    if average == "simple":
        return divide(masked_sum(triangle.link_ratios, used, -2), used.sum(axis=-2))
    if average == "regression":
        opening, closing = opening * opening, opening * closing
    top, bottom = masked_sum(closing, used, -2), masked_sum(opening, used, -2)
    return np.where((bottom == 0) & (top > 0), np.inf, divide(top, bottom))
