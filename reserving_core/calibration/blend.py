"""Four indications of unpaid claims to 120 months, on factors with credibility toward the line's, and their weights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np

from reserving_core.arrays import Array, append, divide
from reserving_core.calibration.parameters import Constants, LinePattern
from reserving_core.calibration.square import LATEST, ROWS, YEARS, YEARS_BACK, Square, to_last_age

INDICATIONS = {
    "reported_cape_cod": "Reported Cape Cod",
    "reported_chain_ladder": "Reported chain ladder",
    "paid_bf": "Paid Bornhuetter-Ferguson",
    "case_run_off": "Case run-off",
}
USUAL_NOISE = 0.3
_APART = np.abs(np.subtract.outer(ROWS, ROWS))
_LEAST_STEP = 0.0025
"""Added to a line's log factor, so that a segment can still develop where its line has stopped."""
Patterns = Mapping[str, Array]


def patterns_for(patterns: Mapping[str, LinePattern], lines: Sequence[str]) -> Patterns:
    """Each field of `LinePattern`, by segment."""
    return {part.name: np.array([getattr(patterns[line], part.name) for line in lines]) for part in fields(LinePattern)}


@dataclass(frozen=True, eq=False)
class Factors:
    """By step: the segment's `own`, the `line`'s, the line's `scaled` to the segment's speed, and the `selected`."""

    own: Array
    line: Array
    scaled: Array
    credibility: Array
    selected: Array
    last_speed: Array


@dataclass(frozen=True, eq=False)
class Blend:
    """`indications` and `weights` have shape (segments, years, indications). Cumulative factors are by age."""

    reported: Factors
    paid: Factors
    reported_ahead: Array
    paid_ahead: Array
    expected: Array
    case_multiples: Array
    indications: Array
    weights: Array
    line_bulk: Array

    @property
    def unpaid(self) -> Array:
        return np.asarray((self.indications * self.weights).sum(axis=-1))


def _recent(values: Array, square: Square, decay: float) -> Array:
    """The sum down each step made, with a year's weight falling by `decay` for each year since."""
    return np.asarray((values * (square.linked * decay ** np.maximum(YEARS_BACK, 0))).sum(axis=1))


def _near(values: Array, decay: float) -> Array:
    """Each place's sum of all places, with weight falling by `decay` for each place apart."""
    count = values.shape[-1]
    return np.asarray((values[:, None, :] * decay ** _APART[:count, :count]).sum(axis=-1))


def _factors(square: Square, amounts: Array, line: Array, decay: float, prior: Array, neighbours: float) -> Factors:
    opening, closing = _recent(amounts[..., :-1], square, decay), _recent(amounts[..., 1:], square, decay)
    own = np.where((opening > 0) & (closing > 0), divide(closing, opening), np.nan)
    years = np.where(np.isnan(own), 0.0, _recent(np.ones(1), square, decay))
    own_log, line_log = np.nan_to_num(np.log(own)), np.log(line)
    unit = np.abs(line_log) + _LEAST_STEP
    speed = np.clip(divide(_near((own_log - line_log) * years, neighbours), _near(unit * years, neighbours), 0), -3, 3)
    scaled, credibility = line_log + speed * unit, years / (years + prior[:, None])
    selected = np.exp(credibility * own_log + (1 - credibility) * scaled)
    return Factors(own, line, np.exp(scaled), credibility, selected, speed[:, -1])


def _case_multiples(square: Square, line: Patterns, constants: Constants) -> Array:
    """By age: all that is paid or still reserved by 120 months, for each unit of case reserves."""
    decay, prior = constants.case_decay, constants.case_prior * square.size[:, None]
    opening = _recent(np.maximum(square.case[..., :-1], 0), square, decay) + prior
    paid = (_recent(np.diff(square.paid), square, decay) + prior * line["case_paid"]) / opening
    kept = (_recent(square.case[..., 1:], square, decay) + prior * line["case_kept"]) / opening
    multiples = np.ones((len(paid), YEARS))
    for step in reversed(range(YEARS - 1)):
        multiples[:, step] = paid[:, step] + kept[:, step] * multiples[:, step + 1]
    return multiples


def _expected(square: Square, reported_ahead: Array, constants: Constants) -> Array:
    """Cape Cod's losses by year. Premium counts by a power under 1, since part of its change is price."""
    exposure = divide(square.premium, square.premium[:, -1:])
    exposure = np.where(square.present, np.where(square.present, exposure, 1.0) ** constants.premium_power, 0.0)
    decay = constants.loss_ratio_decay
    return exposure * _near(square.to_date["reported"], decay) / _near(exposure / reported_ahead[:, LATEST], decay)


def weights_by_year(constants: Constants) -> Array:
    """Shape (years, indications). At 120 months only the case reserves are left, as the reported methods have it."""
    odds = np.tile([1.0, constants.chain_ladder_odds, constants.paid_odds, constants.case_odds], (YEARS, 1))
    odds[:, 2] *= np.exp(-constants.paid_odds_by_year * LATEST)
    odds[0] = [0, 1, 0, 0]
    return np.asarray(odds / odds.sum(axis=-1, keepdims=True))


def blend(square: Square, line: Patterns, constants: Constants) -> Blend:
    noisiness, near = (square.noise / USUAL_NOISE) ** constants.prior_by_noise, constants.neighbours
    reported = _factors(
        square, square.reported, line["reported"], constants.reported_decay, constants.reported_prior * noisiness, near
    )
    paid = _factors(square, square.paid, line["paid"], constants.paid_decay, constants.paid_prior * noisiness, near)
    still_open = line["reported_over_paid"] ** np.maximum(1 + paid.last_speed, 0)
    reported_ahead, paid_ahead = to_last_age(reported.selected), to_last_age(append(paid.selected, still_open))[:, :-1]
    expected, multiples = _expected(square, reported_ahead, constants), _case_multiples(square, line, constants)
    now = square.to_date
    each = (
        now["case"] + expected * (1 - 1 / reported_ahead[:, LATEST]),
        now["reported"] * reported_ahead[:, LATEST] - now["paid"],
        expected * (1 - 1 / paid_ahead[:, LATEST]),
        now["case"] * multiples[:, LATEST],
    )
    indications = np.stack(each, axis=-1)
    weights = np.broadcast_to(weights_by_year(constants), indications.shape)
    return Blend(
        reported,
        paid,
        reported_ahead,
        paid_ahead,
        expected=expected,
        case_multiples=multiples,
        indications=indications,
        weights=weights,
        line_bulk=line["bulk"],
    )


def carried_tail(square: Square, blended: Blend, bulk: Array, constants: Constants) -> Array:
    """By year: the oldest year's `bulk`, and for the others a share of losses between that year's and the line's."""
    own = 0.3 * np.tanh(divide(bulk, square.to_date["reported"][:, 0], 0.0) / 0.3)
    share = constants.tail_credibility * own + (1 - constants.tail_credibility) * blended.line_bulk
    later = share[:, None] * (square.to_date["paid"] + blended.unpaid)[:, 1:]
    return np.concatenate([bulk[:, None], later], axis=-1)
