"""The calibrated estimate of one segment or a batch, with the rules for data unlike those it was trained on."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from reserving_core.arrays import Array, Indices, divide
from reserving_core.calendar import Calendar
from reserving_core.calibration.blend import Blend, blend, carried_tail, patterns_for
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
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate, Working, take
from reserving_core.experience import Experience
from reserving_core.lines import Line, line_of
from reserving_core.refusal import Caution, refuse_where
from reserving_core.triangle import LOSS_MEASURES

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
    blank_years = (square.present & (square.reported[..., 0] <= 0)).sum(axis=-1)
    refuse_where(blank_years > 1, MethodCode.SPARSER_THAN_TRAINED)
    blended = blend(square, patterns_for(learned.patterns, lines), learned.constants)
    paid, to_date = (_as_batch(experience.triangle(measure).latest) for measure in ("paid", "reported"))
    within = np.where(rows >= 0, _unpaid_by_origin(blended, square, experience, rows), to_date - paid)
    tail = _tail_by_origin(experience, reported, square, blended, learned, paid + within)
    total = (within + tail).sum(axis=-1)
    refuse_where(~(total > LEAST_UNPAID * square.size), MethodCode.CALIBRATED_NOTHING_UNPAID)
    signals = width_signals(square, blended, total - blended.unpaid.sum(axis=-1))
    width = own_width(signals, learned.constants)
    refuse_where(~(width <= WIDEST), MethodCode.MORE_ERRATIC_THAN_TRAINED)
    errors = LogErrors(total, np.hypot(width, learned.shock), learned.shape)
    multiples = width_multiples(signals, learned.constants)
    detail = CalibratedFit(
        line=np.array(lines), years=int(YEARS - rows[rows >= 0].min()), blend=blended, paid=square.to_date["paid"],
        case=square.to_date["case"], signal_names=tuple(signals), signals=np.stack(list(signals.values()), axis=-1),
        multiples=np.stack(list(multiples.values()), axis=-1), errors=errors,
        payments=_payments_by_origin(blended, rows, within, tail), constants=learned.constants, shock=learned.shock,
    )  # fmt: skip
    batch = Estimate(
        calendar, "paid", paid, paid + within + tail, _workings(paid, within, tail),
        total_standard_error=errors.standard_deviation, distribution=errors, detail=detail,
        cautions=_cautions(calendar, learned, detail), notes=_notes(calendar, settings, learned, reported, rows),
    )  # fmt: skip
    fit = batch if experience.batch_shape else take(batch, 0)
    cautions, runs_on = (*fit.cautions, *reported.tail.cautions), calendar.ages[-1] < 120 and not _has_tail(reported)
    return replace(fit, pattern=reported, cautions=cautions, reads=LOSS_MEASURES, runs_on=runs_on)


def _workings(paid: Array, within: Array, tail: Array) -> tuple[Working, ...]:
    return (
        Working("latest", "Paid", paid),
        Working("blend", "Unpaid before the tail", within, note="The weighted average of the four indications."),
        Working(
            "tail",
            "Tail",
            tail,
            note="The selected reported tail, less any development up to 120 months that is already in {blend}.",
        ),
        Working("unpaid", "Unpaid", within + tail, formula="{blend} + {tail}"),
        Working("ultimate", "Ultimate", paid + within + tail, formula="{latest} + {unpaid}"),
    )


def _cautions(calendar: Calendar, learned: Calibration, fit: CalibratedFit) -> tuple[Caution, ...]:
    short = np.full(len(fit.line), fit.years < TRAINED_YEARS)
    early = np.full(len(fit.line), calendar.valuation < date(learned.known_from, 12, 31))
    return (
        Caution(fit.line == "other", MethodCode.LINE_NOT_TRAINED),
        Caution(fit.signals[:, fit.signal_names.index("noise")] > THIN, MethodCode.THINNER_THAN_TRAINED),
        Caution(short, MethodCode.SHORTER_THAN_TRAINED, figures={"trained": TRAINED_YEARS, "years": fit.years}),
        Caution(early, MethodCode.TRAINED_ON_LATER_OUTCOMES, figures={"year": learned.known_from}),
    )


def _notes(
    calendar: Calendar, settings: Calibrated, learned: Calibration, reported: Pattern, rows: Indices
) -> tuple[str, ...]:
    refitted = ", with constants refitted for this study" if settings.constants else ""
    rules = {
        f"The parameters are the set {settings.set_at(calendar.valuation)}, which was fitted to {learned.segments} "
        f"segments of the CAS database{refitted}.": True,
        "Origins are summed into years that end at the valuation. Each keeps its case reserves and takes a share of "
        "its year's IBNR.": calendar.origin_months < 12,
        "The blend covers up to ten of the latest years, if their amounts are known at the valuation date. Older "
        "origins use the reported chain ladder.": (rows < 0).any(),
        "No reported tail is set, so the line's pattern is used from the last age to 120 months.": (
            rows[rows >= 0].min() > 0 and not _has_tail(reported)
        ),
        "The oldest year's estimate is its carried reserve. For the other years, the tail is a blend of that year's "
        "bulk reserve ratio and the line's.": (_tempers_tail(calendar, reported)),
    }
    return tuple(text for text, holds in rules.items() if holds)


def _as_batch(values: Array) -> Array:
    return values.reshape(-1, values.shape[-1])


def _unpaid_by_origin(blended: Blend, square: Square, experience: Experience, rows: Indices) -> Array:
    """Each origin keeps its case reserves, and takes a share of its year's IBNR.

    The share follows premium still to be paid out, or, where IBNR is negative, case reserves.
    """
    calendar, at = experience.calendar, np.maximum(rows, 0)
    if calendar.origin_months == 12:
        return blended.unpaid[:, at]
    case, premium = _as_batch(experience.balance("case")), _as_batch(experience.diagonal("premium"))
    as_a_year = calendar.ages_at_valuation + (12 - calendar.origin_months) / 2
    left = [np.interp(as_a_year, [6, *(12 * (ROWS + 1))], [1, *(1 - 1 / each)]) for each in blended.paid_ahead]
    ibnr = (blended.unpaid - square.to_date["case"])[:, at]
    keys = np.where(ibnr < 0, np.maximum(case, 0), premium * np.maximum(left, 0)) + 1e-9 * premium
    return np.asarray(case + ibnr * divide(keys, by_year(keys, rows)[:, at]))


def _has_tail(reported: Pattern) -> bool:
    rule = reported.settings.tail
    return rule.method != "given" or rule.factor is not None


def _tail_by_origin(
    experience: Experience, reported: Pattern, square: Square, blended: Blend, learned: Calibration, losses: Array
) -> Array:
    """By origin: what the selected pattern adds to `losses`, which stop at 120 months, or at an older origin's age."""
    calendar = experience.calendar
    rows = rows_of(calendar)
    if _tempers_tail(calendar, reported):
        bulk = _as_batch(experience.carried - experience.balance("case"))[:, 0]
        return carried_tail(square, blended, bulk, learned.constants)
    last = YEARS - 1 - int(rows[rows >= 0].min())
    column = calendar.ages.index(12 * (last + 1))
    reported.require(rows < 0)
    ahead = _as_batch(reported.to_ultimate)
    refuse_where(~(np.isfinite(ahead[:, column]) & (ahead[:, column] > 0)), MethodCode.REPORTED_TAIL_UNDEFINED)
    beyond = ahead[:, column] / blended.reported_ahead[:, last] if _has_tail(reported) or last == YEARS - 1 else 1.0
    factors = np.where(rows >= 0, np.reshape(beyond, (-1, 1)), _as_batch(reported.origin_to_ultimate))
    return np.asarray(losses * (factors - 1))


def _tempers_tail(calendar: Calendar, reported: Pattern) -> bool:
    """The carried tail's credibility was learned on ten yearly origins that end at 120 months."""
    ten_years = calendar.origin_months == 12 and calendar.origin_count == YEARS and calendar.is_current.all()
    return bool(reported.settings.tail.method == "carried" and ten_years)


def _payments_by_origin(blended: Blend, rows: Indices, within: Array, tail: Array) -> Array:
    """Each origin's unpaid to 120 months goes out by the paid factors. What they leave, and the tail, come later."""
    paid = np.minimum(np.maximum.accumulate(1 / blended.paid_ahead, axis=-1), 1)
    ages = np.minimum(np.where(rows >= 0, LATEST[rows], YEARS)[:, None] + ROWS, YEARS - 1)
    reached = paid[:, ages]
    left, steps = 1 - reached[..., :1], np.diff(reached)
    first_year = (ages[:, :1] < YEARS - 1) * np.eye(YEARS - 1)[0]
    flows = within[..., None] * np.where(left > 1e-9, divide(steps, left), first_year)
    return np.concatenate([flows, (within + tail - flows.sum(axis=-1))[..., None]], axis=-1)
