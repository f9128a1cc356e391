"""Refit the constants on a portfolio's own history, starting from the shipped ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reserving_core.arrays import Array
from reserving_core.calibration.blend import patterns_for
from reserving_core.calibration.cases import EARLIER_VALUATIONS, Cases, cases_at, years_before
from reserving_core.calibration.learning import estimates, fit_constants
from reserving_core.calibration.parameters import Calibration, Constants
from reserving_core.calibration.square import FEWEST_YEARS, YEARS, rows_of
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.experience import Experience
from reserving_core.refusal import NotApplicable, Refusal

RUN_OFF = 3
"""The years that must have passed since a valuation, for today's figures to stand as its outcome."""
_FOLDS = 5
_HELD = ("tail_credibility", "width_by_mack", "width_by_spread", "width_by_noise", "width_by_growth")
"""A portfolio's history cannot speak to these."""


def _at_ten_years(experience: Experience, reported: Pattern) -> Array:
    """By origin: reported at 120 months, as observed or as the selected pattern has it."""
    calendar, triangle = experience.calendar, experience.triangle("reported")
    ultimate = triangle.latest * reported.origin_to_ultimate
    if 12 * YEARS not in calendar.ages:
        return np.asarray(ultimate)
    column = calendar.ages.index(12 * YEARS)
    return np.where(calendar.known[:, column], triangle.values[:, column], ultimate / reported.to_ultimate[column])


def own_cases(experience: Experience, reported: Pattern, line: str) -> Iterator[Cases | Refusal]:
    """A case for each earlier anniversary of the valuation, or the reason that it gives none."""
    calendar, final = experience.calendar, _at_ten_years(experience, reported)
    span = calendar.origin_count * calendar.origin_months // 12
    if span < RUN_OFF + FEWEST_YEARS:
        yield Refusal.of(MethodCode.REFIT_TOO_FEW_YEARS(fewest=RUN_OFF + FEWEST_YEARS, years=span))
    for back in range(RUN_OFF, span - FEWEST_YEARS + 1):
        try:
            known = years_before(experience, back)
            inside = rows_of(known.calendar) >= 0
            outcome = (final[: len(inside)] - known.diagonal("paid"))[inside].sum(keepdims=True)
            case = cases_at(known, [line], outcome, 1 / EARLIER_VALUATIONS)
        except NotApplicable as error:
            yield error.refusal
            continue
        yield case if outcome[0] > 0 else Refusal.of(MethodCode.REFIT_OUTCOME_NOT_POSITIVE())


def _refitted(cases: Cases, start: Calibration) -> Constants:
    """The range may widen but not narrow, since a recent outcome is partly a projection and hides error."""
    fitted = fit_constants(cases, start.patterns, start.constants, spread=0.5, held=_HELD)
    return replace(fitted, width=max(fitted.width, start.constants.width))


@dataclass(frozen=True, eq=False)
class Refit:
    """By case: the `outcome`, the estimate `before`, and that `after` a refit that left the case's segment out."""

    constants: Constants
    outcome: Array
    before: Array
    after: Array | None


def refit(segments: Sequence[Cases], start: Calibration) -> Refit:
    """One segment alone leaves nothing to test on."""
    cases = Cases.join(segments)
    line = patterns_for(start.patterns, cases.lines)
    folds = np.concatenate([np.full(len(each.lines), place % _FOLDS) for place, each in enumerate(segments)])
    after = np.empty(len(folds)) if len(segments) > 1 else None
    if after is not None:
        for fold in np.unique(folds):
            after[folds == fold] = estimates(cases, line, _refitted(cases.take(folds != fold), start))[0][folds == fold]
    return Refit(_refitted(cases, start), cases.outcome, estimates(cases, line, start.constants)[0], after)
