"""From link ratios to selected age-to-age factors.

The order is fixed: latest n, exclusions by name and by valuation, high and low, limits on size, the average, smoothing,
and last the manual picks.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from reserving_core.arrays import Array, Mask, divide, masked_sum, newest, size_to_power
from reserving_core.calendar import Calendar, age_bounds
from reserving_core.codes import MethodCode
from reserving_core.development.filters import (
    ByAge,
    Periods,
    ceilings,
    describe_limits,
    limits_by_span,
    listed_periods,
    period_months,
    ratios_during,
    steps_starting,
)
from reserving_core.development.smoothing import Smoothing
from reserving_core.development.tails import Tail
from reserving_core.messages import format_list
from reserving_core.refusal import Caution, NotApplicable, check_settings
from reserving_core.triangle import Triangle

Average = Literal["volume", "simple", "regression", "geometric"]
WEIGHT_POWER: dict[Average, int] = {"simple": 0, "volume": 1, "regression": 2, "geometric": 0}
"""Each average weights a ratio by its opening amount to this power (Mack, 1999)."""
AVERAGING_KEYS = (
    "average", "weight_power", "decay", "latest", "drop_high", "drop_low", "drop_valuations", "drop_above", "drop_below"
)  # fmt: skip
"""The settings that `Development.describe` puts in words."""


class LinkRatioStatus(IntEnum):
    """What became of a link ratio."""

    ABSENT = 0
    USED = 1
    OLDER = 2
    EXCLUDED = 3
    HIGH = 4
    LOW = 5
    VALUATION = 6
    ABOVE = 7
    BELOW = 8


@dataclass(frozen=True)
class Exclusion:
    """Link ratios of one origin that are left out of the averages."""

    origin: str
    """The origin, such as `2023` or `2023Q2`."""
    age: int | None = None
    """The age in months at which the link ratio starts. By default, all of the origin's ratios are left out."""
    reason: str = ""
    to_age: int | None = None
    """The age in months at which the exclusion ends. Every ratio that lies wholly or partly between the two ages is
    left out. By default, only the ratio that starts at `age`."""

    def __post_init__(self) -> None:
        ordered = self.to_age is None or (self.age is not None and self.to_age > self.age)
        check_settings((ordered, "to_age must be later than age"))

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

    def is_made(self, calendar: Calendar) -> bool:
        """Whether the calendar has any of its ratios."""
        try:
            return bool(self.cells(calendar).any())
        except NotApplicable:
            return False


@dataclass(frozen=True)
class Pick:
    """A development factor that is selected in place of the average."""

    age: int
    """The age in months at which the factor starts."""
    factor: float
    """The selected factor."""
    reason: str = ""
    to_age: int | None = None
    """The age in months at which the factor ends. By default, the triangle's next age. Give it so that the factor keeps
    its meaning at another valuation."""

    def __post_init__(self) -> None:
        check_settings(
            (self.factor > 0, "factor must be above 0"),
            (self.to_age is None or self.to_age > self.age, "to_age must be later than age"),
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
    """How one measure's development factors and tail are selected."""

    average: Average = "volume"
    """How link ratios are averaged. `volume` weights each by its opening amount, `simple` weights them equally,
    `regression` weights each by the square of its opening amount, and `geometric` takes their geometric mean."""
    latest: int | None = None
    """Averages only this many of the latest link ratios at each age. By default, all are used."""
    drop_high: int = 0
    """The number of highest link ratios to leave out at each age. None is left out if that would leave no ratio."""
    drop_low: int = 0
    """The number of lowest link ratios to leave out at each age. None is left out if that would leave no ratio."""
    exclude: tuple[Exclusion, ...] = ()
    """Individual link ratios to leave out. Older ratios do not take their place in the average."""
    picks: tuple[Pick, ...] = ()
    """Factors that you select in place of the averages. The short form is `{12-24: 1.8}`."""
    tail: Tail = Tail()
    """The tail factor, or the rule that gives it. The short forms are `1.05` and `exponential`. By default, there is no
    tail."""
    reason: str = ""
    smooth: Smoothing | None = None
    """Replaces the average factors over a range of ages by a fitted curve."""
    weight_power: float | None = None
    """Weights each link ratio by its opening amount raised to this power, from -4 to 4. It applies to a `volume` or a
    `geometric` average."""
    drop_valuations: Periods = ()
    """Calendar periods whose link ratios are left out, such as `2020`, `2020Q2`, `2020-06` or `2020..2021`."""
    drop_above: ByAge | None = None
    """Leaves out link ratios above this value. Give one value, or a value for each starting age or range of ages."""
    drop_below: ByAge | None = None
    """Leaves out link ratios below this value. Give one value, or a value for each starting age or range of ages."""
    decay: float = 1.0
    """Multiplies a link ratio's weight by this factor for each year that it is older than the latest ratio at its
    age."""

    def __post_init__(self) -> None:
        dropped = self.drop_high + self.drop_low
        check_settings(
            (self.average in WEIGHT_POWER, "average must be volume, simple, regression or geometric"),
            (0 < self.decay <= 1, "decay must be above 0, and at most 1"),
            (abs(self.weight_power or 0) <= 4, "weight_power must be from -4 to 4"),
            (
                self.weight_power is None or self.average not in ("simple", "regression"),
                f"weight_power applies only to a volume or geometric average, and not to a {self.average} average",
            ),
            (
                all(map(period_months, listed_periods(self.drop_valuations))),
                "drop_valuations must list calendar periods, such as 2020, 2020Q2, 2020-06 or 2020..2021",
            ),
            *self._limit_rules(),
            (
                self.latest is None or self.latest > max(dropped, 0),
                "latest must be at least 1, and more than drop_high plus drop_low",
            ),
            (self.drop_high >= 0, "drop_high cannot be negative"),
            (self.drop_low >= 0, "drop_low cannot be negative"),
            (
                len({pick.age for pick in self.picks}) == len(self.picks),
                "picks has two factors for the same age. Remove one",
            ),
        )

    @property
    def _limits(self) -> dict[str, Mapping[str, float]]:
        return {"drop_above": limits_by_span(self.drop_above), "drop_below": limits_by_span(self.drop_below)}

    def _limit_rules(self) -> Iterator[tuple[bool, str]]:
        for key, limits in self._limits.items():
            yield (
                all(map(age_bounds, limits)),
                f"{key} must be one link ratio, or link ratios by age in months, such as 12 or 24..60",
            )
        above, below = (
            [(age_bounds(span) or (0, 0), limit) for span, limit in each.items()] for each in self._limits.values()
        )
        yield all(limit > 0 for _, limit in above), "drop_above must be a link ratio above 0, such as 2.5"
        crossed = any(low >= high and a <= d and c <= b for (a, b), high in above for (c, d), low in below)
        yield not crossed, "drop_below must be less than drop_above"

    @property
    def power(self) -> float:
        """Each ratio's weight is its opening amount to this power."""
        return WEIGHT_POWER[self.average] if self.weight_power is None else self.weight_power

    @property
    def needs_positive(self) -> bool:
        """Whether the average takes a log or a root."""
        return self.average == "geometric" or self.power not in (0, 1, 2)

    def recency(self, calendar: Calendar, known: Mask | None = None) -> Array:
        """What `decay` leaves of each ratio's weight, once the `known` ones are seen. Shape (origins, steps)."""
        seen = (calendar.known[:, 1:] if known is None else known).sum(axis=0)
        older = np.maximum(seen - 1 - np.arange(calendar.origin_count)[:, None], 0)
        return np.asarray(self.decay ** (older * calendar.origin_months / 12))

    def dropped_valuations(self, calendar: Calendar) -> Mask:
        """The ratios that `drop_valuations` names, shape (origins, steps)."""
        during = [ratios_during(each, calendar) for each in listed_periods(self.drop_valuations)]
        return np.asarray(np.any([np.zeros_like(calendar.known[:, 1:]), *during], axis=0))

    def idle_filters(self, triangle: Triangle) -> Iterator[Caution]:
        """Periods and ages that the triangle lacks. They are no error, since it may have had them or may come to."""
        calendar, always = triangle.calendar, np.ones(triangle.batch_shape, dtype=bool)
        if idle := [each for each in listed_periods(self.drop_valuations) if not ratios_during(each, calendar).any()]:
            yield Caution(always, MethodCode.NO_RATIOS_IN_PERIOD, (), {"measure": triangle.measure, "periods": idle})
        for key, limits in self._limits.items():
            if idle := [span for span in limits if span != ".." and not steps_starting(span, calendar).any()]:
                figures = {"measure": triangle.measure, "setting": key, "ages": idle}
                yield Caution(always, MethodCode.NO_STEP_FOR_LIMIT, (), figures)

    def selected_steps(self, calendar: Calendar) -> Mask:
        """The steps that a pick or the tail sets, wholly or in part. Refuses if two of those overlap."""
        spans = sorted([*(pick.span(calendar) for pick in self.picks), (self.tail.start(calendar), calendar.ages[-1])])
        for (age, end), (other, _) in pairwise(spans):
            if end > other:
                raise NotApplicable(MethodCode.PICKS_OVERLAP(age=age, other=other))
        return np.asarray(np.any([calendar.steps_within(*span) for span in spans], axis=0))

    def describe(self) -> str:
        """The averaging rule in words."""
        name = "Volume-weighted" if self.average == "volume" else self.average.capitalize()
        span = f"the latest {self.latest}" if self.latest else "all"
        drops = [f"{n} {end}" for n, end in ((self.drop_high, "highest"), (self.drop_low, "lowest")) if n]
        without = [f"the {' and '.join(drops)}"] if drops else []
        if periods := [each.replace("..", " to ") for each in listed_periods(self.drop_valuations)]:
            without.append(f"those that developed in {format_list(periods, len(periods))}")
        without += [*describe_limits("above", self.drop_above), *describe_limits("below", self.drop_below)]
        clauses = [f"{name} average of {span} link ratios"]
        if self.weight_power is not None:
            clauses.append(f"with weights of volume to the power {self.weight_power:.10g}")
        if self.decay != 1:
            clauses.append(f"with weights that decay by a factor of {self.decay:.10g} a year")
        return ", ".join([*clauses, *(f"without {each}" for each in without)])


def classify_ratios(triangle: Triangle, settings: Development) -> NDArray[np.int8]:
    """The `LinkRatioStatus` of each link ratio, shape (..., origins, steps).

    Zero to zero is no ratio. A rise from zero counts in the volume-weighted average only, and ranks highest.
    """
    opening, closing = _either_side(triangle)
    by_volume = settings.average == "volume" and settings.power == 1
    has_ratio = (opening != 0) | (closing != 0) if by_volume else opening != 0
    present = has_ratio & ~(np.isnan(opening) | np.isnan(closing))
    use = present * np.int8(LinkRatioStatus.USED)
    if settings.latest:
        use[present & ~newest(triangle.calendar.known[:, 1:], settings.latest)] = LinkRatioStatus.OLDER
    if settings.drop_valuations:
        use[present & settings.dropped_valuations(triangle.calendar)] = LinkRatioStatus.VALUATION
    for exclusion in settings.exclude:
        use[present & exclusion.cells(triangle.calendar)] = LinkRatioStatus.EXCLUDED
    if settings.drop_high or settings.drop_low:
        ratios = _ranked_ratios(triangle)
        enough = (use == LinkRatioStatus.USED).sum(axis=-2, keepdims=True) > settings.drop_high + settings.drop_low
        use[_smallest(-ratios, enough & (use == LinkRatioStatus.USED), settings.drop_high)] = LinkRatioStatus.HIGH
        use[_smallest(ratios, enough & (use == LinkRatioStatus.USED), settings.drop_low)] = LinkRatioStatus.LOW
    if settings.drop_above is not None or settings.drop_below is not None:
        used, (above, below) = use == LinkRatioStatus.USED, outside_limits(triangle, settings)
        used &= (used & ~above & ~below).any(axis=-2, keepdims=True)
        use[used & above], use[used & below] = LinkRatioStatus.ABOVE, LinkRatioStatus.BELOW
    return np.asarray(use)


def _either_side(triangle: Triangle) -> tuple[Array, Array]:
    """The opening and closing amounts of each link ratio. On a batch, copies are faster to work on than views."""
    return np.ascontiguousarray(triangle.values[..., :-1]), np.ascontiguousarray(triangle.values[..., 1:])


def _ranked_ratios(triangle: Triangle) -> Array:
    opening, closing = triangle.values[..., :-1], triangle.values[..., 1:]
    return np.where(opening == 0, np.copysign(np.finfo(float).max, closing), triangle.link_ratios)


def outside_limits(triangle: Triangle, settings: Development) -> tuple[Mask, Mask]:
    """The ratios over `drop_above`, and those under `drop_below`."""
    ratios, calendar = _ranked_ratios(triangle), triangle.calendar
    return ratios > ceilings(settings.drop_above, calendar), -ratios > ceilings(settings.drop_below, calendar, -1)


def filter_cautions(triangle: Triangle, settings: Development, used: Mask) -> tuple[Caution, ...]:
    """Where a filter did not do what it seems to say, or the weights favour the least reliable ratios."""
    calendar, figures = triangle.calendar, {"measure": triangle.measure}
    cautions = list(settings.idle_filters(triangle))
    if settings.power < 0:
        weighted = ((used.sum(axis=-2) > 1) & ~settings.selected_steps(calendar)).any(axis=-1)
        code = MethodCode.WEIGHTS_FAVOUR_SMALL_AMOUNTS
        cautions.append(Caution(np.asarray(weighted), code, (), {**figures, "power": settings.power}))
    if settings.drop_above is not None or settings.drop_below is not None:
        outside = (used & np.logical_or(*outside_limits(triangle, settings))).any(axis=-2)
        kept = outside & ~settings.selected_steps(calendar)
        cautions.append(Caution(kept, MethodCode.ALL_RATIOS_OUTSIDE_LIMITS, calendar.steps, figures))
    return tuple(cautions)


def _smallest(ratios: Array, among: Mask, count: int) -> Mask:
    """Exactly `count` cells a column. The sort is stable, so of tied ratios the oldest goes first."""
    order = np.argsort(np.where(among, ratios, np.inf), axis=-2, kind="stable")
    return among & (np.argsort(order, axis=-2) < count)


def average_factors(triangle: Triangle, used: Mask, settings: Development) -> Array:
    """The average of the used ratios, shape (..., steps).

    It is NaN where there is nothing to average, and infinite where amounts rose from a total of zero.
    It is NaN too where it would take the log of a ratio, or the root of an amount, that is not positive.
    """
    opening, closing = triangle.values[..., :-1], triangle.values[..., 1:]
    recency = settings.recency(triangle.calendar)
    if settings.needs_positive:
        ratios, geometric = triangle.link_ratios, settings.average == "geometric"
        undefined = used & (((ratios <= 0) & geometric) | ((opening < 0) & (settings.power != 0)))
        terms = np.log(np.where(ratios > 0, ratios, 1.0)) if geometric else ratios
        weights = size_to_power(opening, settings.power) * recency
        mean = divide(masked_sum(weights * terms, used, -2), masked_sum(weights, used, -2))
        return np.where(undefined.any(axis=-2), np.nan, np.exp(mean) if geometric else mean)
    if settings.power == 0:
        return divide(masked_sum(triangle.link_ratios * recency, used, -2), masked_sum(recency, used, -2))
    if settings.power == 2:
        opening, closing = opening * opening, opening * closing
    if settings.decay != 1:
        opening, closing = opening * recency, closing * recency
    top, bottom = masked_sum(closing, used, -2), masked_sum(opening, used, -2)
    return np.where((bottom == 0) & (top > 0), np.inf, divide(top, bottom))
