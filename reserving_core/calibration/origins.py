"""From the blend's ten years back to a triangle's own origins: their unpaid, their tail and their payments."""

import numpy as np

from reserving_core.arrays import Array, Indices, divide
from reserving_core.calendar import Calendar
from reserving_core.calibration.blend import Blend, Patterns, carried_tail
from reserving_core.calibration.parameters import Calibration
from reserving_core.calibration.square import LATEST, ROWS, YEARS, Square, by_year, rows_of
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.experience import Experience
from reserving_core.refusal import refuse_where


def as_batch(values: Array) -> Array:
    return values.reshape(-1, values.shape[-1])


def unpaid_by_origin(blended: Blend, square: Square, experience: Experience, rows: Indices) -> Array:
    """Each origin keeps its case reserves, and takes a share of its year's IBNR.

    The share follows premium still to be paid out, or, where IBNR is negative, case reserves.
    """
    calendar, at = experience.calendar, np.maximum(rows, 0)
    if calendar.origin_months == 12:
        return blended.unpaid[:, at]
    case, premium = as_batch(experience.balance("case")), as_batch(experience.diagonal("premium"))
    as_a_year = calendar.ages_at_valuation + (12 - calendar.origin_months) / 2
    left = [np.interp(as_a_year, [6, *(12 * (ROWS + 1))], [1, *(1 - 1 / each)]) for each in blended.paid_ahead]
    ibnr = (blended.unpaid - square.to_date["case"])[:, at]
    keys = np.where(ibnr < 0, np.maximum(case, 0), premium * np.maximum(left, 0)) + 1e-9 * premium
    return np.asarray(case + ibnr * divide(keys, by_year(keys, rows)[:, at]))


def has_tail(reported: Pattern) -> bool:
    rule = reported.settings.tail
    return rule.method != "given" or rule.factor is not None


def tail_by_origin(
    experience: Experience, reported: Pattern, square: Square, blended: Blend, patterns: Patterns,
    learned: Calibration, losses: Array,
) -> Array:  # fmt: skip
    """By origin: what the selected pattern adds to `losses`, which stop at 120 months, or at an older origin's age."""
    calendar = experience.calendar
    rows = rows_of(calendar)
    if tempers_tail(calendar, reported):
        bulk = as_batch(experience.carried - experience.balance("case"))[:, 0]
        return carried_tail(square, blended.unpaid, bulk, patterns, learned.constants)
    last = YEARS - 1 - int(rows[rows >= 0].min())
    column = calendar.ages.index(12 * (last + 1))
    reported.require(rows < 0)
    ahead = as_batch(reported.to_ultimate)
    refuse_where(~(np.isfinite(ahead[:, column]) & (ahead[:, column] > 0)), MethodCode.REPORTED_TAIL_UNDEFINED)
    beyond = ahead[:, column] / blended.reported_ahead[:, last] if has_tail(reported) or last == YEARS - 1 else 1.0
    factors = np.where(rows >= 0, np.reshape(beyond, (-1, 1)), as_batch(reported.origin_to_ultimate))
    return np.asarray(losses * (factors - 1))


def tempers_tail(calendar: Calendar, reported: Pattern) -> bool:
    """The carried tail's credibility was learned on ten yearly origins that end at 120 months."""
    ten_years = calendar.origin_months == 12 and calendar.origin_count == YEARS and calendar.is_current.all()
    return bool(reported.settings.tail.method == "carried" and ten_years)


def payments_by_origin(blended: Blend, rows: Indices, within: Array, tail: Array) -> Array:
    """Each origin's unpaid to 120 months goes out by the paid factors. What they leave, and the tail, come later."""
    paid = np.minimum(np.maximum.accumulate(1 / blended.paid_ahead, axis=-1), 1)
    ages = np.minimum(np.where(rows >= 0, LATEST[rows], YEARS)[:, None] + ROWS, YEARS - 1)
    reached = paid[:, ages]
    left, steps = 1 - reached[..., :1], np.diff(reached)
    first_year = (ages[:, :1] < YEARS - 1) * np.eye(YEARS - 1)[0]
    flows = within[..., None] * np.where(left > 1e-9, divide(steps, left), first_year)
    return np.concatenate([flows, (within + tail - flows.sum(axis=-1))[..., None]], axis=-1)
