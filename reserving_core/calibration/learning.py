"""Learn the line patterns, the constants and the errors from cases."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from reserving_core.arrays import Array, Mask
from reserving_core.calibration.blend import Patterns, blend, carried_tail, patterns_for
from reserving_core.calibration.cases import Cases
from reserving_core.calibration.errors import LEAST_UNPAID, own_width, width_signals
from reserving_core.calibration.parameters import POSITIVE, SHARES, Constants, ErrorShape, LinePattern
from reserving_core.calibration.square import LATEST, ROWS
from reserving_core.lines import LINES
from reserving_core.scores import weighted_median

NEUTRAL = Constants(
    reported_decay=0.5, paid_decay=0.73, case_decay=0.73, neighbours=0.5, reported_prior=2.7, paid_prior=1.0,
    case_prior=0.14, prior_by_noise=0.0, loss_ratio_decay=0.73, premium_power=1.0, chain_ladder_odds=0.6,
    paid_odds=0.6, paid_odds_by_year=0.0, case_odds=0.6, tail_credibility=0.5, width=0.25, width_by_mack=0.0,
    width_by_spread=0.0, width_by_noise=0.0, width_by_growth=0.0,
)  # fmt: skip
"""Where the database's fit starts, and what it is drawn toward."""
_KEYS = list(asdict(NEUTRAL))
_OWN_SDS = {"premium_power": 0.2, "paid_odds_by_year": 0.4}
_PRIOR_SDS = np.array([_OWN_SDS.get(key, 0.5 if key.startswith("width") else 1.2) for key in _KEYS])
"""Prior standard deviations: of the logit for a share, and of the log for a positive constant."""
_TO_REAL = dict.fromkeys(SHARES, logit) | dict.fromkeys(POSITIVE, np.log)
_FROM_REAL = dict.fromkeys(SHARES, expit) | dict.fromkeys(POSITIVE, np.exp)
_PLACES = 4


def line_patterns(paid: Array, reported: Array, incurred: Array, lines: Sequence[str]) -> dict[str, LinePattern]:
    """From full squares, shape (segments, 10, 10). Each segment is scaled to one size, so no company dominates."""
    size = reported[:, ROWS, LATEST].mean(axis=-1)[:, None, None]

    def pattern(members: Mask) -> LinePattern:
        pay, report, incur = ((each / size)[members].sum(axis=(0, 1)) for each in (paid, reported, incurred))
        case = report - pay
        steps = (report[1:] / report[:-1], pay[1:] / pay[:-1], np.diff(pay) / case[:-1], case[1:] / case[:-1])
        first, second, third, fourth = (tuple(each.round(_PLACES).tolist()) for each in steps)
        ends = np.round([report[-1] / pay[-1], incur[-1] / report[-1] - 1], _PLACES).tolist()
        return LinePattern(first, second, third, fourth, *ends)

    named = np.array(lines)
    return {line: pattern(named == line) for line in LINES} | {"other": pattern(np.ones(len(named), dtype=bool))}


def estimates(cases: Cases, line: Patterns, constants: Constants) -> tuple[Array, Array]:
    """Each case's total unpaid, and its width before the cycle's shock."""
    square, blended = cases.square, blend(cases.square, line, constants)
    tail = np.nan_to_num(carried_tail(square, blended, cases.bulk, constants).sum(axis=-1))
    total = np.maximum(blended.unpaid.sum(axis=-1) + tail, LEAST_UNPAID * square.size)
    return total, own_width(width_signals(square, blended, tail), constants)


def misfit(errors: Array, widths: Array) -> Array:
    """Less the log density of Student's t on four degrees of freedom, which a wild outcome does not sway."""
    return np.asarray(np.log(widths) + 2.5 * np.log1p((errors / widths) ** 2 / 2))


def _unbounded(constants: Constants) -> Array:
    return np.array([_TO_REAL.get(key, float)(value) for key, value in asdict(constants).items()])


def _bounded(point: Array) -> dict[str, float]:
    return {key: float(_FROM_REAL.get(key, float)(value)) for key, value in zip(_KEYS, point, strict=True)}


def fit_constants(
    cases: Cases, patterns: Mapping[str, LinePattern], start: Constants, spread: float = 1.0, held: Sequence[str] = ()
) -> Constants:
    """The most probable constants, under normal priors about `start`. `spread` scales the priors' widths."""
    line, centre = patterns_for(patterns, cases.lines), _unbounded(start)
    sds = np.where(np.isin(_KEYS, held), 0.0, spread * _PRIOR_SDS)

    def cost(shift: Array) -> float:
        total, widths = estimates(cases, line, Constants(**_bounded(centre + shift * sds)))
        return float(cases.weight @ misfit(np.log(cases.outcome / total), widths) + shift @ shift / 2)

    best = minimize(cost, np.zeros(len(centre)), method="L-BFGS-B", bounds=[(-2.5, 2.5)] * len(centre), tol=1e-9)
    return Constants(**{key: round(value, _PLACES) for key, value in _bounded(centre + best.x * sds).items()})


def fit_errors(cases: Cases, patterns: Mapping[str, LinePattern], constants: Constants) -> tuple[ErrorShape, float]:
    """The shape of the scaled errors, and the shock: the root mean square of each cohort's median log error."""
    total, widths = estimates(cases, patterns_for(patterns, cases.lines), constants)
    errors, cohorts = np.log(cases.outcome / total), np.array(cases.cohorts)
    members = (cohorts == np.unique(cohorts)[:, None]) * cases.weight
    shock = np.sqrt(np.average(weighted_median(errors, members) ** 2, weights=members.sum(axis=-1)))
    return _fit_shape(errors / widths, cases.weight), round(float(shock), _PLACES)


def _fit_shape(scores: Array, weight: Array) -> ErrorShape:
    """One outcome in ten is taken to be twice as wide: a few hundred segments cannot measure a 1-in-200 tail."""

    def shape(mean: float, deviation: float) -> ErrorShape:
        return ErrorShape(mean, deviation, wide_share=0.1, wide_deviation=2 * deviation)

    def cost(point: Array) -> float:
        each = shape(*point)
        density = sum(share * np.exp(-(((scores - each.mean) / sd) ** 2) / 2) / sd for share, sd in each.parts)
        return float(-weight @ np.log(density))

    best = minimize(cost, np.array([0, 0.8]), method="L-BFGS-B", bounds=[(-1, 1), (0.3, 3)], tol=1e-12)
    return shape(*best.x.round(_PLACES).tolist())
