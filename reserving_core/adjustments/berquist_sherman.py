"""Restate history at today's case adequacy and speed of settlement (Berquist and Sherman, 1977).

Each origin's latest amounts are never changed, so unpaid and IBNR are still measured from the books.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, MemberIndex, divide
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.development.curves import fit_line
from reserving_core.development.factors import Development
from reserving_core.development.pattern import develop
from reserving_core.experience import Experience
from reserving_core.members import each_member
from reserving_core.methods.chain_ladder import chain_ladder
from reserving_core.refusal import Caution, NotApplicable, check_settings, refuse_where
from reserving_core.setting_rules import annual_rate_rule
from reserving_core.triangle import Triangle, in_words

PaidCurve = Literal["exponential", "linear"]


@dataclass(frozen=True)
class BerquistSherman:
    """Restates the history as if today's claim practices had always applied."""

    adjust: Literal["none", "case", "settlement", "both"] = "none"
    """What to restate for: the adequacy of `case` reserves, the rate of `settlement`, `both` or `none`."""
    trend: float | None = None
    """The annual trend in average case reserves, such as 0.05. It is required for `case` and `both`."""
    curve: PaidCurve = "exponential"
    """How paid losses are interpolated between two closed claim counts."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            (self.trend is not None or not self.case, "adjust: restating case reserves needs a trend, such as 0.05"),
            (self.trend is None or self.case, "trend has no effect unless adjust is case or both"),
            (self.curve == "exponential" or self.settlement, "curve has no effect unless adjust is settlement or both"),
            annual_rate_rule("trend", self.trend),
        )

    @property
    def case(self) -> bool:
        return self.adjust in ("case", "both")

    @property
    def settlement(self) -> bool:
        return self.adjust in ("settlement", "both")


@dataclass(frozen=True, eq=False)
class RestatedExperience:
    """The experience that methods are fitted to, and the `measures` in which it differs from the data."""

    experience: Experience
    measures: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()


def restate(
    experience: Experience, settings: BerquistSherman, count_rule: Development = Development()
) -> RestatedExperience:
    """`count_rule` develops the reported counts against which disposal rates are measured."""
    if settings.adjust == "none":
        return RestatedExperience(experience)
    calendar = experience.calendar
    needs = ["paid", "reported"] if settings.case else ["paid"]
    if settings.settlement:
        needs += ["reported_count", "closed_count"]
    if lacking := [in_words(each) for each in (*needs, "open_count") if each not in experience.triangles]:
        raise NotApplicable(MethodCode.RESTATEMENT_LACKS_MEASURES(measures=lacking))
    if not calendar.is_current[-1]:
        raise NotApplicable(MethodCode.RESTATEMENT_NEEDS_CURRENT_AMOUNTS())
    changed, cautions = _settlement(experience, settings.curve, count_rule) if settings.settlement else ({}, [])
    if settings.case:
        paid, counts = (changed.get(each, experience.triangles[each].values) for each in ("paid", "open_count"))
        case, caution = _case(experience, counts, settings.trend or 0.0)
        changed["reported"] = paid + case
        cautions.append(caution)
    # An origin that has run off the triangle's edge ends in an actual amount, which restated ones cannot lead to.
    ended = np.broadcast_to(~calendar.is_current, (*experience.batch_shape, calendar.origin_count))
    cautions.append(Caution(ended, MethodCode.ORIGINS_NOT_RESTATED, calendar.origins))
    latest = np.arange(len(calendar.ages)) == calendar.latest_index[:, None]
    triangles = dict(experience.triangles)
    for measure, values in changed.items():
        history = np.where(calendar.known & ~ended[..., None], values, np.nan)
        triangles[measure] = Triangle(np.where(latest, triangles[measure].values, history), calendar, measure)
    return RestatedExperience(replace(experience, triangles=triangles), tuple(changed), tuple(cautions))


def _newest_cells(values: Array, calendar: Calendar) -> Array:
    """At each age, the value of the newest origin to have reached it. Shape (..., 1, ages)."""
    return values[..., calendar.known.sum(axis=0) - 1, np.arange(len(calendar.ages))][..., None, :]


def _case(experience: Experience, counts: Array, trend: float) -> tuple[Array, Caution]:
    """Open `counts` x the newest average case reserve at that age, taken back by the trend."""
    calendar, labels = experience.calendar, experience.calendar.age_labels
    case = experience.triangles["reported"].values - experience.triangles["paid"].values
    reserves, claims = (_newest_cells(each, calendar) for each in (case, experience.triangles["open_count"].values))
    gaps = np.isnan(reserves + claims)[..., 0, :]
    refuse_where(gaps, MethodCode.RESTATEMENT_LACKS_CASE, labels)
    years = (_newest_cells(calendar.valued.astype(np.float64), calendar) - calendar.valued) / 12
    restated = np.where(claims > 0, counts * divide(reserves, claims) / (1 + trend) ** years, case)
    unrestated = ((claims <= 0) & (np.nan_to_num(case) != 0)).any(axis=-2)
    return restated, Caution(unrestated, MethodCode.CASE_NOT_RESTATED, labels)


def _settlement(experience: Experience, curve: PaidCurve, rule: Development) -> tuple[dict[str, Array], list[Caution]]:
    """Close each origin's claims at the newest disposal rates, and read what would have been paid by then."""
    calendar, origins = experience.calendar, experience.calendar.origins
    reported, closed, paid = (experience.triangles[each] for each in ("reported_count", "closed_count", "paid"))
    claims = chain_ladder(reported, develop(reported, rule)).ultimate[..., None]
    rates = _newest_cells(divide(closed.values, claims), calendar)
    refuse_where(np.isnan(rates[..., 0, :]), MethodCode.RESTATEMENT_LACKS_DISPOSAL_RATE, calendar.age_labels)
    falls = (closed.values < np.fmax.accumulate(closed.values, axis=-1)).any(axis=-1) & calendar.is_current
    refuse_where(falls, MethodCode.RESTATEMENT_CLOSED_COUNTS_FALL, origins)
    # No more claims can close than had been reported.
    target = np.minimum(rates * claims, reported.values)
    target = np.where(np.isclose(target, closed.values, rtol=1e-12, atol=0), closed.values, target)
    target = np.where(calendar.is_current[:, None], target, np.nan)

    def member(at: MemberIndex) -> Array:
        rows = zip(closed.values[at], paid.values[at], target[at], strict=True)
        return np.stack([_paid_at(*row, curve) for row in rows])

    restated = each_member(experience.batch_shape, member)
    lost = (~np.isfinite(restated) & ~np.isnan(target + closed.values + paid.values)).any(axis=-1)
    remedy = None if curve == "linear" else MethodCode.POSITIVE_PAID_OR_LINEAR()
    refuse_where(lost, MethodCode.PAID_NOT_RESTATED, origins, remedy=remedy)
    beyond = np.asarray((target > closed.diagonal[..., None]).any(axis=-1))
    caution = Caution(beyond, MethodCode.RESTATED_PAID_EXTRAPOLATED, origins)
    return {"paid": restated, "closed_count": target, "open_count": reported.values - target}, [caution]


def _paid_at(closed: Array, paid: Array, target: Array, curve: PaidCurve) -> Array:
    """One origin's paid at `target` closed counts, from the two actual points on either side, or the nearest two."""
    known = ~np.isnan(closed + paid)
    x, y = closed[known], paid[known]
    if curve == "linear":
        x, y = np.append(0.0, x), np.append(0.0, y)
    rising = np.flatnonzero(np.diff(x) > 0)
    if not len(rising):
        return np.where(target == closed, paid, np.nan)
    first = rising[np.minimum(np.searchsorted(x[rising + 1], target), len(rising) - 1)]
    pairs = np.stack([first, first + 1], axis=-1)
    heights = y if curve == "linear" else np.log(np.where(y > 0, y, np.nan))
    line = fit_line(x[pairs], heights[pairs], np.ones(pairs.shape, dtype=bool))
    read = line.at(target[:, None])[:, 0]
    with np.errstate(over="ignore"):
        return np.where(target == closed, paid, read if curve == "linear" else np.exp(read))
