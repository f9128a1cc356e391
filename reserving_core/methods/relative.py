"""Relative unpaid claims (Horowitz, 2019): each origin's unpaid follows from the one before it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

import numpy as np

from reserving_core.arrays import Array
from reserving_core.calendar import ByOrigin, Calendar, values_of
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate, Working
from reserving_core.experience import Experience
from reserving_core.methods import relative_ratios as estimators
from reserving_core.methods.chain_ladder import chain_ladder, latest_working
from reserving_core.refusal import Caution, NotApplicable, check_settings, refuse_where
from reserving_core.setting_rules import annual_rate_rule, latest_rule

RatioBasis = Literal["case", "reported", "premium", "exposure", "counts", "steady"]
BASIS_TITLES: dict[RatioBasis, str] = {
    "case": "Case reserve",
    "reported": "One-period reported",
    "premium": "Premium",
    "exposure": "Exposure",
    "counts": "Count and severity",
    "steady": "Steady state",
}
_OLDER = {
    "carried": "the carried reserve",
    "case": "the case reserve",
    "chain_ladder:paid": "the paid chain ladder's estimate",
    "chain_ladder:reported": "the reported chain ladder's estimate",
}
FAR = 2.0
"""A ratio is flagged when it is more than this multiple of 1 + trend, or less than its reciprocal."""


@dataclass(frozen=True)
class Relative:
    """The settings of the relative unpaid claims method."""

    basis: Mapping[RatioBasis, ByOrigin] = field(default_factory=lambda: {"case": 1.0})
    """The weight of each way to estimate the ratio of an origin's unpaid claims to those of the preceding origin at the
    same age. A weight may vary by origin. By default, `case` has all of the weight."""
    ratios: Mapping[str, float] | None = None
    """Ratios, by origin, that replace the estimated ones."""
    start: str | None = None
    """The origin from which the calculation starts. By default, the oldest."""
    unpaid: Mapping[str, float] | None = None
    """The unpaid claims of the starting origin and of older ones, by origin. By default, they come from `older`."""
    older: Literal["carried", "case", "chain_ladder:paid", "chain_ladder:reported"] = "carried"
    """The source of the unpaid claims of the starting origin and of older ones, where `unpaid` does not give them."""
    trend: float = 0.0
    """The annual trend, for the bases `steady` and `counts`."""
    latest: int = 3
    """The number of latest origins that are averaged for the basis `reported`."""
    reason: str = ""
    as_of: date | None = None
    """The valuation date to which `unpaid` and `ratios` apply."""

    def __post_init__(self) -> None:
        weights = [weight for setting in self.basis.values() for weight in values_of(setting)]
        check_settings(
            (bool(weights) and min(weights) >= 0, "basis needs at least one weight, and no weight can be negative"),
            (all(ratio >= 0 for ratio in values_of(self.ratios)), "ratios cannot be negative"),
            annual_rate_rule("trend", self.trend),
            latest_rule(self.latest),
        )

    def growth(self, calendar: Calendar) -> float:
        """1 + trend, over one origin period."""
        return float((1 + self.trend) ** (calendar.origin_months / 12))


def roll_unpaid(oldest: Array, ratios: Array, payments: Array) -> Array:
    """Unpaid claims by origin: U[i] = r[i] * (U[i-1] + p[i-1]).

    `ratios` and `payments` have shape (..., origins - 1).

    >>> roll_unpaid(np.array(10.0), np.array([1.5, 2.0]), np.array([10.0, 20.0])).tolist()
    [10.0, 30.0, 100.0]
    """
    unpaid = [oldest]
    for step in range(ratios.shape[-1]):
        unpaid.append(ratios[..., step] * (unpaid[-1] + payments[..., step]))
    return np.stack(unpaid, axis=-1)


def relative_unpaid(
    experience: Experience, settings: Relative, pattern_of: Callable[[str], Pattern], on_level: Array | float = 1.0
) -> Estimate:
    """Roll unpaid claims forward from the starting origin."""
    calendar, paid = experience.calendar, experience.triangle("paid")
    estimators.columns_per_period(calendar)
    first = _starting_origin(calendar, settings)
    rolled = calendar.origins[first + 1 :]
    older = _older_unpaid(experience, settings, pattern_of, first)
    payments = estimators.last_payments(paid)[..., first:]
    refuse_where(np.isnan(payments), MethodCode.LAST_PAYMENTS_MISSING, calendar.origins[first:-1])
    ratios, shown = _blend(experience, settings, on_level, first)
    unpaid = np.concatenate([older[..., :-1], roll_unpaid(older[..., -1], ratios, payments)], axis=-1)
    ultimate, growth = paid.latest + unpaid, settings.growth(calendar)
    start = f"For {calendar.origins[first]} and earlier, it is the amount given, or else {_OLDER[settings.older]}."
    workings = (
        *shown,
        Working("ratio", "Selected ratio", _by_origin(ratios, first), "factor", note=_describe(settings)),
        Working("payments", "Prior origin's payments in the period", _by_origin(payments, first)),
        Working("unpaid", "Unpaid", unpaid, note=f"{{ratio}} x (prior origin's {{unpaid}} + {{payments}}). {start}"),
        latest_working("paid", paid.latest),
        Working("ultimate", "Ultimate", ultimate, formula="{unpaid} + {latest}"),
    )
    far = Caution((ratios > growth * FAR) | (ratios < growth / FAR), MethodCode.RELATIVE_RATIO_FAR, rolled)
    negative = Caution(unpaid < 0, MethodCode.PROJECTED_UNPAID_NEGATIVE, calendar.origins)
    return Estimate(calendar, "paid", paid.latest, ultimate, workings, cautions=(far, negative))


def _starting_origin(calendar: Calendar, settings: Relative) -> int:
    earliest = int(np.argmax(calendar.is_current))
    first = earliest if settings.start is None else calendar.origin_index(str(settings.start))
    if not calendar.is_current[first]:
        raise NotApplicable(MethodCode.START_NOT_CURRENT(origin=calendar.origins[first]))
    if first == calendar.origin_count - 1:
        raise NotApplicable(MethodCode.NO_ORIGIN_AFTER_START())
    if not np.isnan(calendar.spread(settings.unpaid)[first + 1 :]).all():
        raise NotApplicable(MethodCode.UNPAID_GIVEN_AFTER_START(origin=calendar.origins[first]))
    return first


def _older_unpaid(
    experience: Experience, settings: Relative, pattern_of: Callable[[str], Pattern], first: int
) -> Array:
    """The unpaid of the origins up to and including `first`."""
    paid = experience.triangle("paid").latest
    unpaid = np.broadcast_to(experience.calendar.spread(settings.unpaid), paid.shape)
    if np.isnan(unpaid[..., : first + 1]).any():
        if settings.older == "carried":
            others = experience.carried
        elif settings.older == "case":
            others = experience.triangle("reported").latest - paid
        else:
            measure = settings.older.partition(":")[2]
            others = chain_ladder(experience.triangle(measure), pattern_of(measure)).ultimate - paid
        unpaid = np.where(np.isnan(unpaid), others, unpaid)
    refuse_where(
        np.isnan(unpaid[..., : first + 1]), MethodCode.NO_STARTING_UNPAID, experience.calendar.origins[: first + 1]
    )
    return unpaid[..., : first + 1]


def _blend(
    experience: Experience, settings: Relative, on_level: Array | float, first: int
) -> tuple[Array, list[Working]]:
    """The ratios of the origins after `first`, and a column for each estimator."""
    calendar = experience.calendar
    rolled, given = calendar.origins[first + 1 :], calendar.spread(settings.ratios)[first + 1 :]
    weights = {
        basis: np.where(np.isnan(given), calendar.spread(weight, 0.0)[first + 1 :], 0.0)
        for basis, weight in settings.basis.items()
    }
    unbalanced = np.isnan(given) & ~np.isclose(sum(weights.values()), 1)
    if unbalanced.any():
        raise NotApplicable(MethodCode.BASIS_WEIGHTS_UNBALANCED(origin=rolled[int(np.argmax(unbalanced))]))
    blend, shown = np.broadcast_to(np.nan_to_num(given), (*experience.batch_shape, len(rolled))), []
    for basis, weight in weights.items():
        ratios, title = _estimate_ratios(experience, basis, settings, on_level)[..., first:], BASIS_TITLES[basis]
        refuse_where(
            np.isnan(ratios) & (weight > 0), MethodCode.RELATIVE_RATIO_UNDEFINED, rolled, estimator=title.lower()
        )
        blend = blend + np.where(weight > 0, weight * ratios, 0.0)
        shown.append(Working(f"{basis}_ratio", f"{title} ratio", _by_origin(ratios, first), "factor"))
        if isinstance(settings.basis[basis], Mapping):
            by_origin = _by_origin(np.broadcast_to(weight, ratios.shape), first)
            shown.append(Working(f"{basis}_weight", "Its weight", by_origin, "percent"))
    return blend, shown


def _estimate_ratios(experience: Experience, basis: RatioBasis, settings: Relative, on_level: Array | float) -> Array:
    calendar, paid = experience.calendar, experience.triangle("paid")
    match basis:
        case "case":
            return estimators.balance_ratios(experience.triangle("reported").values - paid.values, calendar)
        case "reported":
            return estimators.reported_ratios(paid, experience.triangle("reported"), settings.latest)
        case "premium":
            return estimators.volume_ratios(experience.volume("premium") * on_level)
        case "exposure":
            return estimators.volume_ratios(experience.volume("exposure"))
        case "counts":
            counts = experience.triangle("open_count").values
            return estimators.balance_ratios(counts, calendar) * settings.growth(calendar)
        case "steady":
            return np.full((*experience.batch_shape, calendar.origin_count - 1), settings.growth(calendar))


def _by_origin(values: Array, first: int) -> Array:
    """Blank the origins that the recursion does not reach."""
    return np.concatenate([np.full((*values.shape[:-1], first + 1), np.nan), values], axis=-1)


def _describe(settings: Relative) -> str:
    terms = [
        f"{{{basis}_weight}} x {{{basis}_ratio}}" if isinstance(weight, Mapping) else f"{weight:g} x {{{basis}_ratio}}"
        for basis, weight in settings.basis.items()
    ]
    return " + ".join(terms) + (f", but given for {', '.join(map(str, settings.ratios))}." if settings.ratios else ".")
