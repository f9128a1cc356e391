"""The value step: payout, systematic risk, discount, margins, and the cost of credit security."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array
from reserving_core.development.emergence import Emergence
from reserving_core.distribution import Simulated
from reserving_core.refusal import NotApplicable, Refusal
from reserving_core.registry.assumptions import MethodInputs
from reserving_core.stochastic.aggregation import align, euler_shares
from reserving_core.stochastic.centring import with_cash_flows
from reserving_core.stochastic.systematic import draw_scenarios, overlay
from reserving_core.valuation.credit_security import CreditSecurity, SecurityCost, security_cost, security_payout
from reserving_core.valuation.margins import Margins, capital_costs, capital_run_off, margins, percentile_weights
from reserving_core.valuation.payout import padded, payout_shares, present_value
from schemas.findings import bad_input
from tasks.config.study_file import StudyFile
from tasks.study.codes import StudyCode
from tasks.study.result import DiscountedReserves, SegmentResult, StudyResult


def value_reserves(file: StudyFile, result: StudyResult) -> StudyResult:
    """What the study asks for and the data cannot give is an error, since a partial value would mislead."""
    study = result.study
    try:
        asked = "value" if study.value else "systematic"
        discounted = _discounted(result) if study.value or study.systematic else None
        asked = "credit_security"
        security = _security(result, study.credit_security) if study.credit_security else None
    except NotApplicable as error:
        message = StudyCode.BLOCK_NOT_POSSIBLE(cause=error.refusal)
        raise bad_input(message, file.where((asked,))) from None
    return replace(result, discounted=discounted, security=security)


def _paid_emergence(segment: SegmentResult, result: StudyResult) -> Emergence:
    try:
        pattern = MethodInputs(segment.experience, "paid", segment.assumptions, result.study.simulation).pattern
    except NotApplicable as error:
        raise NotApplicable(StudyCode.NO_PAYOUT_PATTERN(segment=segment.name, cause=error.refusal)) from None
    return Emergence.of(pattern.calendar.ages, pattern.to_ultimate).rising()


def _ages(segment: SegmentResult) -> Array:
    return segment.experience.calendar.ages_at_valuation.astype(np.float64)


def expected_payout(segment: SegmentResult, result: StudyResult) -> Array:
    """The selected unpaid, by the future year in which it is paid."""
    return segment.selection.unpaid @ payout_shares(_paid_emergence(segment, result), _ages(segment))


def _stacked(flows: Iterable[Array]) -> Array:
    each = list(flows)
    return np.stack([padded(one, max(map(len, each))) for one in each])


def _cash_flows(segment: SegmentResult, payout: Array) -> Simulated:
    if not isinstance(segment.outcomes, Simulated):
        raise NotApplicable(StudyCode.NO_OUTCOMES_TO_VALUE(segment=segment.name, cause=segment.outcomes))
    if segment.range_method is None:
        return with_cash_flows(segment.outcomes, payout, None, 1)
    fit = segment.estimates[segment.range_method]
    source = fit.distribution if isinstance(fit.distribution, Simulated) and fit.measure == "paid" else None
    return with_cash_flows(segment.outcomes, payout, source, 12 // fit.calendar.development_months)


def _discounted(result: StudyResult) -> DiscountedReserves:
    study, segments = result.study, result.segments
    patterns = [_paid_emergence(each, result) for each in segments]
    payouts = _stacked(expected_payout(each, result) for each in segments)
    payouts = payouts[:, : max(np.flatnonzero(payouts.any(axis=0)), default=0) + 1]
    rates, asked = (study.value.discount, study.value.margins) if study.value else (0.0, Margins())
    discounted = DiscountedReserves(payouts, present_value(payouts.T, rates))
    if study.systematic or asked != Margins():
        each = {s.name: _cash_flows(s, payout) for s, payout in zip(segments, payouts, strict=True)}
        aligned = align(each, study.aggregation, study.simulation).values()
        flows = list(_stacked(np.asarray(one.cash_flows) for one in aligned))
        if study.systematic:
            scenarios = draw_scenarios(study.systematic, len(flows[0]), study.simulation)
            laid = [
                overlay(f, scenarios, paid, _ages(s), s.selection.unpaid)
                for f, paid, s in zip(flows, patterns, segments, strict=True)
            ]
            flows = [overlaid for overlaid, _ in laid]
            nominal = np.array([one.sum(axis=0) for one in flows])
            discounted = replace(discounted, systematic=nominal, slowed=max(share for _, share in laid))
        values = np.array([present_value(one, rates) for one in flows])
        discounted = replace(discounted, values=values, margins=margins(values, asked))
    if study.value and (settings := study.value.cost_of_capital):
        if not result.one_year_losses:
            lacking = next(s for s in segments if not s.one_year or isinstance(s.one_year, Refusal))
            cause = lacking.one_year or StudyCode.SET_ONE_YEAR()
            raise NotApplicable(StudyCode.CAPITAL_NEEDS_ONE_YEAR(segment=lacking.name, cause=cause))
        losses = np.array([result.one_year_losses[s.name].draws for s in segments])
        shares = euler_shares(losses, percentile_weights(losses.sum(axis=0), settings.level)) + losses.mean(axis=1)
        capital = np.array([capital_run_off(share, payout) for share, payout in zip(shares, payouts, strict=True)])
        costs = np.array([capital_costs(one, settings, rates) for one in capital])
        with_capital = {**discounted.margins, "Cost of capital": costs.sum(axis=1)}
        discounted = replace(discounted, capital=capital, capital_costs=costs, margins=with_capital)
    return discounted


def _security(result: StudyResult, settings: CreditSecurity) -> SecurityCost:
    if settings.reserves:
        reserves, ages = np.array(list(settings.reserves.values())), 12.0 * np.array(list(settings.reserves))
        return security_cost(security_payout(reserves, ages, Emergence(ages, ages), settings), settings)
    if unknown := [name for name in settings.segments if name not in result.book.segments]:
        raise NotApplicable(StudyCode.UNKNOWN_SECURED_SEGMENT(segment=unknown[0]))
    chosen = [each for each in result.segments if each.name in (settings.segments or result.book.segments)]
    payouts = (security_payout(s.selection.unpaid, _ages(s), _paid_emergence(s, result), settings) for s in chosen)
    return security_cost(_stacked(payouts).sum(axis=0), settings)
