"""The calibrated estimate of one segment or a batch, with the rules for data unlike those it was trained on."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from reserving_core.arrays import Array, Indices, divide
from reserving_core.calendar import Calendar
from reserving_core.calibration.blend import Blend, Patterns, blend, carried_tail, patterns_for
from reserving_core.calibration.errors import (
    LEAST_UNPAID,
    TRAINED_YEARS,
    LogErrors,
    own_width,
    width_multiples,
    width_signals,
)
from reserving_core.calibration.parameters import Calibrated, Calibration, Constants
from reserving_core.calibration.square import LATEST, ROWS, YEARS, Square, by_year, rows_of, square_of
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate, Working, take
from reserving_core.experience import Experience
from reserving_core.lines import Line, line_of
from reserving_core.refusal import Caution, refuse_where

THIN = 1.5
"""The noise that about one in a hundred of the segments trained on exceeded."""
WIDEST = 1.5
"""No segment that was trained on had a width above about 1.25."""


@dataclass(frozen=True, eq=False)
class CalibratedFit:
    """The workings, on the square's ten rows, of which the last `years` hold data. `payments` is by origin and
    future year, with all that is paid after 120 months last. `signals` and `multiples` follow `signal_names`.
    """

    line: Array
    years: int
    blend: Blend
    paid: Array
    case: Array
    signal_names: tuple[str, ...]
    signals: Array
    multiples: Array
    errors: LogErrors
    payments: Array
    constants: Constants
    shock: float


def calibrated(
    experience: Experience, reported: Pattern, settings: Calibrated = Calibrated(), line: Line | None = None
) -> Estimate:
    """Unpaid = the blend's, to 120 months, + the tail of the `reported` pattern. Its other picks are not used."""
    calendar, learned = experience.calendar, settings.at(experience.calendar.valuation)
    rows, square = rows_of(calendar), square_of(experience)
    lines = [line_of(name, line) for name in experience.names]
    patterns = patterns_for(learned.patterns, lines)
    _refuse_sparse(square)
    blended = blend(square, patterns, learned.constants)
    paid, to_date = (_flat(experience.triangle(measure).latest) for measure in ("paid", "reported"))
    within = np.where(rows >= 0, _by_origin(blended, square, experience, rows), to_date - paid)
    tail = _tail(experience, reported, square, blended, patterns, learned, paid + within)
    total = (within + tail).sum(axis=-1)
    refuse_where(
        ~(total > LEAST_UNPAID * square.size), "its four methods find next to nothing unpaid, which gives no range"
    )
    signals = width_signals(square, blended, total - blended.unpaid.sum(axis=-1))
    width = own_width(signals, learned.constants)
    refuse_where(~(width <= WIDEST), "these triangles are more erratic than any that it was trained on")
    errors = LogErrors(total, np.hypot(width, learned.shock), learned.shape)
    multiples = width_multiples(signals, learned.constants)
    detail = CalibratedFit(
        np.array(lines), int(YEARS - rows[rows >= 0].min()), blended, square.to_date["paid"],
        square.to_date["case"], tuple(signals),
        np.stack(list(signals.values()), axis=-1), np.stack(list(multiples.values()), axis=-1), errors,
        _payments(blended, rows, within, tail), learned.constants, learned.shock,
    )  # fmt: skip
    batch = Estimate(
        calendar, "paid", paid, paid + within + tail, _workings(paid, within, tail),
        total_standard_error=errors.standard_deviation, distribution=errors, detail=detail,
        cautions=_cautions(calendar, lines, learned, detail), notes=_notes(calendar, settings, learned, reported, rows),
    )  # fmt: skip
    fit = batch if experience.batch_shape else take(batch, 0)
    return replace(fit, pattern=reported, cautions=(*fit.cautions, *reported.tail.cautions))


def _flat(values: Array) -> Array:
    return values.reshape(-1, values.shape[-1])


def _refuse_sparse(square: Square) -> None:
    blank = (square.present & (square.reported[..., 0] <= 0)).sum(axis=-1)
    refuse_where(blank > 1, "several years had no losses by 12 months, and on books so sparse its range did not hold")


def _by_origin(blended: Blend, square: Square, experience: Experience, rows: Indices) -> Array:
    """Each origin keeps its case reserves, and takes a share of its year's IBNR.

    The share follows premium still to be paid out, or, where IBNR is negative, case reserves.
    """
    calendar, at = experience.calendar, np.maximum(rows, 0)
    if calendar.origin_months == 12:
        return blended.unpaid[:, at]
    case, premium = _flat(experience.balance("case")), _flat(experience.diagonal("premium"))
    as_a_year = calendar.ages_at_valuation + (12 - calendar.origin_months) / 2
    left = [np.interp(as_a_year, [6, *(12 * (ROWS + 1))], [1, *(1 - 1 / each)]) for each in blended.paid_ahead]
    ibnr = (blended.unpaid - square.to_date["case"])[:, at]
    keys = np.where(ibnr < 0, np.maximum(case, 0), premium * np.maximum(left, 0)) + 1e-9 * premium
    return np.asarray(case + ibnr * divide(keys, by_year(keys, rows)[:, at]))


def _has_tail(reported: Pattern) -> bool:
    rule = reported.settings.tail
    return rule.method != "given" or rule.factor is not None


def _tail(
    experience: Experience, reported: Pattern, square: Square, blended: Blend, patterns: Patterns,
    learned: Calibration, losses: Array,
) -> Array:  # fmt: skip
    """By origin: what the selected pattern adds to `losses`, which stop at 120 months, or at an older origin's age."""
    calendar = experience.calendar
    rows = rows_of(calendar)
    if _tempers_tail(calendar, reported):
        bulk = _flat(experience.carried - experience.balance("case"))[:, 0]
        return carried_tail(square, blended.unpaid, bulk, patterns, learned.constants)
    last = YEARS - 1 - int(rows[rows >= 0].min())
    column = calendar.ages.index(12 * (last + 1))
    reported.require(rows < 0)
    ahead = _flat(reported.to_ultimate)
    refuse_where(~(np.isfinite(ahead[:, column]) & (ahead[:, column] > 0)), "the reported pattern gives no tail")
    beyond = ahead[:, column] / blended.reported_ahead[:, last] if _has_tail(reported) or last == YEARS - 1 else 1.0
    factors = np.where(rows >= 0, np.reshape(beyond, (-1, 1)), _flat(reported.origin_to_ultimate))
    return np.asarray(losses * (factors - 1))


def _tempers_tail(calendar: Calendar, reported: Pattern) -> bool:
    """The carried tail's credibility was learned on ten yearly origins that end at 120 months."""
    ten_years = calendar.origin_months == 12 and calendar.origin_count == YEARS and calendar.is_current.all()
    return bool(reported.settings.tail.method == "carried" and ten_years)


def _payments(blended: Blend, rows: Indices, within: Array, tail: Array) -> Array:
    """Each origin's unpaid to 120 months goes out by the paid factors. What they leave, and the tail, come later."""
    paid = np.minimum(np.maximum.accumulate(1 / blended.paid_ahead, axis=-1), 1)
    ages = np.minimum(np.where(rows >= 0, LATEST[rows], YEARS)[:, None] + ROWS, YEARS - 1)
    reached = paid[:, ages]
    left, steps = 1 - reached[..., :1], np.diff(reached)
    first_year = (ages[:, :1] < YEARS - 1) * np.eye(YEARS - 1)[0]
    flows = within[..., None] * np.where(left > 1e-9, divide(steps, left), first_year)
    return np.concatenate([flows, (within + tail - flows.sum(axis=-1))[..., None]], axis=-1)


def _workings(paid: Array, within: Array, tail: Array) -> tuple[Working, ...]:
    return (
        Working("latest", "Paid", paid),
        Working("blend", "Unpaid before the tail", within, note="The four indications, weighted."),
        Working("tail", "Tail", tail, note="From the selected reported tail."),
        Working("unpaid", "Unpaid", within + tail, formula="{blend} + {tail}"),
        Working("ultimate", "Ultimate", paid + within + tail, formula="{latest} + {unpaid}"),
    )


def _cautions(calendar: Calendar, lines: list[Line], learned: Calibration, fit: CalibratedFit) -> tuple[Caution, ...]:
    everyone = np.ones(len(lines), dtype=bool)
    return (
        Caution(
            np.array(lines) == "other",
            "the line is not one of the six trained on, so their pooled pattern is scaled to this segment's speed. "
            "Set line, if it is one of them",
        ),
        Caution(
            fit.signals[:, fit.signal_names.index("noise")] > THIN,
            "the book is thinner than nearly all that it was trained on. Its range is widened for that, and may still "
            "be too narrow",
        ),
        Caution(
            everyone & (fit.years < TRAINED_YEARS),
            f"it was trained on {TRAINED_YEARS} years or more, so its range on {fit.years} is widened",
        ),
        Caution(
            everyone & (calendar.valuation < date(learned.known_from, 12, 31)),
            f"its parameters rest on outcomes up to {learned.known_from}, which were not known at this valuation",
        ),
    )


def _notes(
    calendar: Calendar, settings: Calibrated, learned: Calibration, reported: Pattern, rows: Indices
) -> tuple[str, ...]:
    refitted = ", with the constants that the study gives" if settings.constants else ""
    rules = {
        f"Parameters {settings.set_at(calendar.valuation)}, learned from {learned.segments} segments{refitted}.": True,
        "Origins are summed into years that end at the valuation. Each keeps its case reserves and takes a share of "
        "its year's IBNR.": calendar.origin_months < 12,
        "The blend covers the latest ten years, or as many as are at the valuation. Older origins take the reported "
        "chain ladder.": (rows < 0).any(),
        "No reported tail is set, so the line's pattern runs on from the last age to 120 months.": (
            rows[rows >= 0].min() > 0 and not _has_tail(reported)
        ),
        "The oldest year takes its carried reserve. The others take a tail between that year's and the line's.": (
            _tempers_tail(calendar, reported)
        ),
    }
    return tuple(text for text, holds in rules.items() if holds)
