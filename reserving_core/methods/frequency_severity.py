"""Claim counts times average amounts: developed apart, or by disposal rates (Friedland, 2010)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Indices, append, divide, masked_sum, newest
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Average, Development
from reserving_core.development.pattern import develop
from reserving_core.development.tails import Tail
from reserving_core.estimate import Estimate, Working
from reserving_core.methods.cape_cod import trend_to_latest
from reserving_core.methods.chain_ladder import chain_ladder, latest_working
from reserving_core.methods.increments import UNFINISHED, SelectionsByAge
from reserving_core.refusal import Caution, NotApplicable, check_settings, refuse_where
from reserving_core.setting_rules import annual_rate_rule, latest_rule
from reserving_core.triangle import Triangle, in_words

FEW_CLAIMS = 5
"""An average that rests on fewer closed claims than this is flagged."""


@dataclass(frozen=True)
class FrequencySeverity:
    """The settings of the frequency-severity method."""

    counts: Literal["reported_count", "closed_count"] = "reported_count"
    """The claim count by which losses are divided to give severity."""
    average: Average = "volume"
    """How the link ratios of severity are averaged."""
    latest: int | None = None
    """Averages only this many of the latest link ratios of severity at each age. By default, all are used."""
    severity_tail: float = 1.0
    """The tail factor for severity."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            latest_rule(self.latest),
            (self.severity_tail > 0, "severity_tail must be above 0"),
        )


@dataclass(frozen=True)
class DisposalRate:
    """The settings of the disposal rate method."""

    trend: float = 0.0
    """The annual trend in severity, such as 0.03."""
    latest: int | None = None
    """Calculates the disposal rates from only this many of the latest origins. By default, all are used."""
    pool_from: int | None = None
    """Claims that close at this age in months or later share one severity. By default, the triangle's last age."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            annual_rate_rule("trend", self.trend),
            latest_rule(self.latest),
        )


def frequency_severity(
    losses: Triangle, counts: Triangle, projected: Estimate, settings: FrequencySeverity = FrequencySeverity()
) -> Estimate:
    """Ultimate = ultimate count x ultimate severity. `projected` is the chain ladder on `counts`."""
    calendar, latest, name = losses.calendar, losses.latest, in_words(counts.measure)
    calendar.require_steps()
    refuse_where(
        (counts.latest <= 0) & (latest != 0), MethodCode.LOSSES_WITHOUT_VOLUME, calendar.origins, measure=counts.measure
    )
    # With no claims and no losses there is nothing to develop. Losses with no claims have no average.
    averages = np.where((counts.values == 0) & (losses.values == 0), 0.0, divide(losses.values, counts.values))
    severity = Triangle(averages, calendar, f"{losses.measure}_severity")
    rule = Development(settings.average, settings.latest, tail=Tail(factor=settings.severity_tail))
    pattern = develop(severity, rule)
    developed = chain_ladder(severity, pattern)
    ultimate = projected.ultimate * developed.ultimate
    workings = (
        latest_working(losses.measure, latest),
        Working("count", name.capitalize(), counts.latest, "count"),
        Working("claims", "Ultimate count", projected.ultimate, "count", note=f"The chain ladder on {name}."),
        Working("severity", "Severity to date", developed.latest, "factor", "{latest} / {count}"),
        Working("factor", "Factor to ultimate", pattern.origin_to_ultimate, "factor"),
        Working("ultimate", "Ultimate", ultimate, formula="{claims} * {severity} * {factor}"),
    )
    rows = (
        Working("factor", "Selected", pattern.factors_with_tail, "factor", note=f"{rule.describe()}."),
        Working("to_ultimate", "To ultimate", pattern.to_ultimate, "factor"),
    )
    unfinished = Caution(
        (pattern.factors[..., -1] > UNFINISHED) & (settings.severity_tail == 1), MethodCode.NO_SEVERITY_TAIL
    )
    return Estimate(
        calendar, losses.measure, latest, ultimate, workings, projected.pattern,
        cautions=(*projected.cautions, *developed.cautions, unfinished),
        notes=(f"The factors and the tail selected for {losses.measure} losses do not apply to this method.",),
        detail=SelectionsByAge(f"{losses.measure.capitalize()} severity factors", (*calendar.steps, "Tail"), rows),
    )  # fmt: skip


def _pooled(values: Array, start: int) -> Array:
    """By age, with the ages from `start` on as one."""
    return append(values[..., :start], values[..., start:].sum(axis=-1))


def disposal_rate(
    paid: Triangle, closed: Triangle, projected: Estimate, settings: DisposalRate = DisposalRate()
) -> Estimate:
    """Unpaid = the claims to close at each age x the payments per closure. `projected` gives ultimate counts."""
    calendar, claims = paid.calendar, projected.ultimate
    calendar.require_steps()
    if (settings.pool_from or calendar.ages[-1]) not in calendar.ages[1:]:
        raise NotApplicable(MethodCode.POOLING_AGE_UNKNOWN(first=calendar.ages[1], last=calendar.ages[-1]))
    start = calendar.ages.index(settings.pool_from or calendar.ages[-1])
    labels = (*calendar.age_labels[:start], f"{calendar.ages[start]}+")
    unsettled = claims - closed.latest
    refuse_where(unsettled < -0.5, MethodCode.CLOSED_ABOVE_ULTIMATE_COUNT, calendar.origins)
    unsettled, window = np.maximum(unsettled, 0), newest(calendar.known, settings.latest)
    counted = window & ~np.isnan(closed.values)
    rates = divide(masked_sum(closed.values, counted, -2), masked_sum(claims[..., None], counted, -2))[..., :start]
    refuse_where(np.isnan(rates), MethodCode.NO_DISPOSAL_RATE, labels[:-1])
    rates = append(np.minimum(rates, 1), 1.0)
    trend = trend_to_latest(calendar, settings.trend)
    used = window & ~np.isnan(paid.increments + closed.increments)
    payments, closures = (
        _pooled(masked_sum(each, used, -2), start) for each in (paid.increments * trend[:, None], closed.increments)
    )
    severity = divide(payments, np.where(closures > 0, closures, np.nan))
    shares = _closing_shares(rates, np.minimum(calendar.latest_index, start))
    to_close = shares * unsettled[..., None]
    ahead = (np.arange(start + 1) > calendar.latest_index[:, None]) & (unsettled[..., None] > 0)
    needed = (to_close != 0).any(axis=-2) | (ahead.any(axis=-2) & (payments != 0))
    refuse_where(needed & np.isnan(severity), MethodCode.NO_CLOSURES, labels)
    unpaid = masked_sum(to_close * severity[..., None, :], to_close != 0, -1) / trend
    falls = np.asarray((to_close < 0).any(axis=-2))
    how = (
        f"The average of the severities at the ages when the claims will close, trended at {settings.trend:.1%} a year."
    )
    workings = (
        Working("claims", "Ultimate count", claims, "count", note="The chain ladder on reported count."),
        Working("closed", "Closed count", closed.latest, "count"),
        Working("unsettled", "Claims to close", unsettled, "count", note="{claims} - {closed}, and at least 0."),
        Working("severity", "Average to pay", divide(unpaid, unsettled), "factor", note=how),
        Working("unpaid", "Unpaid", unpaid, formula="{unsettled} * {severity}"),
        latest_working("paid", paid.latest),
        Working("ultimate", "Ultimate", paid.latest + unpaid, formula="{unpaid} + {latest}"),
    )
    rows = (
        Working("rate", "Disposal rate", rates, "percent", note="Closed over ultimate count."),
        Working("closures", "Claims closed", closures, "count"),
        Working("severity", "Paid per closure", severity, "factor", note="At the newest origin's cost level."),
    )
    cautions = (
        Caution(needed & (closures < FEW_CLAIMS), MethodCode.FEW_CLOSURES, labels),
        Caution(falls, MethodCode.DISPOSAL_RATE_FALLS, labels),
        Caution(unpaid < 0, MethodCode.PROJECTED_UNPAID_NEGATIVE, calendar.origins),
    )
    return Estimate(
        calendar, "paid", paid.latest, paid.latest + unpaid, workings, projected.pattern,
        cautions=projected.cautions + cautions, detail=SelectionsByAge("Disposal rates and severities", labels, rows),
    )  # fmt: skip


def _closing_shares(rates: Array, reached: Indices) -> Array:
    """The share of each origin's unsettled claims that closes at each age. What outlasts the rates is pooled."""
    places = np.arange(rates.shape[-1])
    steps = np.where(places > reached[:, None], np.diff(rates, axis=-1, prepend=0.0)[..., None, :], 0.0)
    left = 1 - rates[..., reached, None]
    return np.where(left > 0, divide(steps, left), places == places[-1])
