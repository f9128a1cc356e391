"""The prior study's selected ultimates, held."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate, Working
from reserving_core.methods.chain_ladder import latest_working, require_development
from reserving_core.methods.expected import Expectation
from reserving_core.methods.prior_codes import PriorCode
from reserving_core.prior import PriorSelection
from reserving_core.refusal import Caution, NotApplicable, refuse_where
from reserving_core.triangle import Triangle


def _if_any(expectation: Callable[[], Expectation]) -> Expectation | None:
    try:
        return expectation()
    except NotApplicable:
        return None  # The chain ladder then stands in, and the estimate says so.


def _for_new_exposure(
    triangle: Triangle, new: Mask, given: Expectation | None, pattern: Callable[[], Pattern]
) -> tuple[Array, Mask]:
    """A full period's ultimate for the origins that need one, and which of them have it from the chain ladder."""
    latest = triangle.latest
    expected, developed = np.full_like(latest, np.nan), np.where(latest == 0, 0.0, np.nan)
    if given:
        expected = np.where(given.premium > 0, given.losses, np.nan)
    by_chain_ladder = new & np.isnan(expected)
    if by_chain_ladder.any():
        with suppress(NotApplicable):  # It is refused below, with the origins that lack a figure.
            require_development(selected := pattern())
            selected.require(by_chain_ladder & (latest != 0))
            developed = latest * np.where(latest == 0, 0.0, selected.origin_to_ultimate)
    whole = np.where(new, np.where(by_chain_ladder, developed, expected), 0.0)
    refuse_where(~np.isfinite(whole), PriorCode.NOTHING_FOR_NEW_EXPOSURE, triangle.calendar.origins)
    return whole, by_chain_ladder


def prior_ultimate(
    triangle: Triangle,
    prior: PriorSelection | None,
    expectation: Callable[[], Expectation],
    pattern: Callable[[], Pattern],
) -> Estimate:
    """Ultimate = prior ultimate + the share of the origin that it did not cover x expected losses.

    An origin with no expected losses takes the chain ladder ultimate in their place.
    """
    calendar, latest, measure = triangle.calendar, triangle.latest, triangle.measure
    if prior is None:
        raise NotApplicable(PriorCode.NO_PRIOR_SELECTION())
    if not prior.has_origins_of(calendar):
        then, now = (each.origin_title.lower() for each in (prior.calendar, calendar))
        raise NotApplicable(PriorCode.PRIOR_ON_OTHER_ORIGINS(then=then, now=now))
    held, rest = np.nan_to_num(prior.amount("ultimate", calendar)), (1 - prior.covered(calendar)).round(12)
    given = _if_any(expectation)
    whole, by_chain_ladder = _for_new_exposure(triangle, rest > 0, given, pattern)
    ultimate, origins, figures = held + rest * whole, calendar.origins, {"measure": measure}
    source = f"Premium x a priori loss ratio. If either is missing, it is the {measure} chain ladder ultimate."
    workings = (
        Working("held", "Prior ultimate", held, note=f"As selected at {prior.calendar.valuation}."),
        Working("rest", "Share not covered then", rest, "percent"),
        *(given.workings[:2] if given else ()),
        Working("whole", "Expected losses, where needed", whole, note=source),
        Working("ultimate", "Ultimate", ultimate, formula="{held} + {rest} * {whole}"),
        latest_working(measure, latest),
    )
    passed = (ultimate < latest) & ~np.isclose(ultimate, latest)
    cautions = (
        Caution((rest > 0) & ~by_chain_ladder, PriorCode.NEW_EXPOSURE_AT_A_PRIORI, origins),
        Caution(by_chain_ladder, PriorCode.NEW_EXPOSURE_BY_CHAIN_LADDER, origins, figures),
        Caution(passed, PriorCode.PRIOR_BELOW_LATEST, origins, figures),
        Caution(
            np.asarray(not prior.locked),
            PriorCode.PRIOR_NOT_LOCKED,
            figures={"valuation": str(prior.calendar.valuation)},
        ),
    )
    return Estimate(calendar, measure, latest, ultimate, workings, cautions=cautions)
