"""Origin, development and calendar terms, and the design matrix that they make."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.calendar import Calendar, month_end
from reserving_core.codes import MethodCode
from reserving_core.refusal import NotApplicable, check_settings
from reserving_core.regression.core import require_size
from reserving_core.setting_rules import annual_rate_rule


@dataclass(frozen=True)
class Terms:
    """The terms of a regression model of the incremental amounts."""

    origin: Literal["each", "trend", "none"] | tuple[str, ...] = "each"
    """The origin terms: a level for `each` origin, one `trend`, `none`, or a list of the origins at which a new level
    starts."""
    development: Literal["each", "trend"] | tuple[int, ...] = "each"
    """The development terms: a level for `each` age, one `trend`, or a list of the ages at which a new trend starts."""
    calendar: Literal["trend", "none"] | tuple[int, ...] = "none"
    """The calendar period terms: `none`, one `trend`, or a list of the years at whose end a new trend starts."""
    future_trend: float | None = None
    """An annual rate that replaces the last calendar trend in future periods. By default, that trend continues."""
    per: Literal["premium", "exposure"] | None = None
    """Models the incremental amounts per unit of on-level premium or of exposure."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            annual_rate_rule("future_trend", self.future_trend),
            (
                self.future_trend is None or self.calendar not in ("none", ()),
                "future_trend replaces the last calendar trend, so it needs a calendar term",
            ),
        )


@dataclass(frozen=True, eq=False)
class Design:
    """`matrix` has shape (origins, ages, parameters), and `offset` (origins, ages).

    `origin_of` and `age_of` give the place whose own level a parameter is, and -1 for any other parameter.
    """

    names: tuple[str, ...]
    matrix: Array
    offset: Array
    origin_of: tuple[int, ...]
    age_of: tuple[int, ...]

    def kept(self, live: Mask) -> Mask:
        """The parameters that bear on the `live` cells. The first live origin and age are the base of the others."""
        kept = np.asarray((self.matrix[live] != 0).any(axis=0))
        for places in (self.origin_of, self.age_of):
            kept[np.flatnonzero(kept & (np.array(places) >= 0))[:1]] = False
        return kept


def _pieces(time: Array, starts: list[int]) -> list[Array]:
    """The years that `time`, in months, has spent in each piece."""
    ends = [*starts[1:], np.inf]
    return [(np.clip(time, start, end) - start) / 12 for start, end in zip(starts, ends, strict=True)]


def _origin_terms(calendar: Calendar, terms: Terms) -> dict[str, Array]:
    place = np.arange(calendar.origin_count, dtype=np.float64)[:, None]
    if terms.origin == "each":
        return {f"Origin {name}": (place == row).astype(float) for row, name in enumerate(calendar.origins)}
    if isinstance(terms.origin, str):
        return {"Origin trend, a year": place * calendar.origin_months / 12} if terms.origin == "trend" else {}
    rows = sorted({calendar.origin_index(str(name)) for name in terms.origin} - {0})
    return {f"Change of level at {calendar.origins[row]}": (place >= row).astype(float) for row in rows}


def _development_terms(calendar: Calendar, terms: Terms) -> dict[str, Array]:
    ages = np.array(calendar.ages, dtype=np.float64)
    if terms.development == "each":
        return {f"Age {age}": (ages == age).astype(float) for age in calendar.ages}
    named = () if isinstance(terms.development, str) else terms.development
    starts = [calendar.ages[place] for place in sorted({0, *map(calendar.step_index, named)})]
    return {f"Development trend from {a} months, a year": x for a, x in zip(starts, _pieces(ages, starts), strict=True)}


def _calendar_terms(calendar: Calendar, terms: Terms, time: Array) -> dict[str, Array]:
    if terms.calendar in ("none", ()):
        return {}
    first, last = int(calendar.valued.min()), int(calendar.valued[calendar.known].max())
    starts = [first]
    if not isinstance(terms.calendar, str):
        starts = sorted({year * 12 + calendar.year_end - 1 for year in terms.calendar})
        if outside := [start // 12 for start in starts if not first - 12 < start < last]:
            span = {"first": str(month_end(first)), "last": str(month_end(last))}
            raise NotApplicable(MethodCode.CALENDAR_TREND_OUT_OF_RANGE(year=outside[0], **span))
    pieces = zip(starts, _pieces(time, starts), strict=True)
    return {f"Calendar trend from {month_end(start)}, a year": values for start, values in pieces}


def design(calendar: Calendar, terms: Terms) -> Design:
    """The terms for every cell of the rectangle, future ones included."""
    valued = calendar.valued.astype(np.float64)
    time = valued if terms.future_trend is None else np.minimum(valued, valued[calendar.known].max())
    origins, ages = _origin_terms(calendar, terms), _development_terms(calendar, terms)
    columns = {"Level": np.ones(1), **origins, **ages, **_calendar_terms(calendar, terms, time)}
    require_size(valued.size, len(columns))

    def places(own: dict[str, Array], each: bool) -> tuple[int, ...]:
        found = {name: place for place, name in enumerate(own) if each}
        return tuple(found.get(name, -1) for name in columns)

    return Design(
        tuple(columns),
        np.stack([np.broadcast_to(column, valued.shape) for column in columns.values()], axis=-1),
        (valued - time) / 12 * np.log1p(terms.future_trend or 0.0),
        places(origins, terms.origin == "each"),
        places(ages, terms.development == "each"),
    )
