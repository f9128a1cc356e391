"""The calibrated estimate of one segment or a batch, with the rules for data unlike those it was trained on."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from reserving_core.arrays import Array, Indices
from reserving_core.calendar import Calendar
from reserving_core.calibration.blend import Blend, blend, patterns_for
from reserving_core.calibration.errors import (
    LEAST_UNPAID,
    TRAINED_YEARS,
    LogErrors,
    own_width,
    width_multiples,
    width_signals,
)
from reserving_core.calibration.origins import (
    as_batch,
    has_tail,
    payments_by_origin,
    tail_by_origin,
    tempers_tail,
    unpaid_by_origin,
)
from reserving_core.calibration.parameters import Calibrated, Calibration, Constants
from reserving_core.calibration.square import YEARS, Square, rows_of, square_of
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
    patterns = patterns_for(learned.patterns, lines)
    _refuse_sparse(square)
    blended = blend(square, patterns, learned.constants)
    paid, to_date = (as_batch(experience.triangle(measure).latest) for measure in ("paid", "reported"))
    within = np.where(rows >= 0, unpaid_by_origin(blended, square, experience, rows), to_date - paid)
    tail = tail_by_origin(experience, reported, square, blended, patterns, learned, paid + within)
    total = (within + tail).sum(axis=-1)
    refuse_where(~(total > LEAST_UNPAID * square.size), MethodCode.CALIBRATED_NOTHING_UNPAID)
    signals = width_signals(square, blended, total - blended.unpaid.sum(axis=-1))
    width = own_width(signals, learned.constants)
    refuse_where(~(width <= WIDEST), MethodCode.MORE_ERRATIC_THAN_TRAINED)
    errors = LogErrors(total, np.hypot(width, learned.shock), learned.shape)
    multiples = width_multiples(signals, learned.constants)
    detail = CalibratedFit(
        np.array(lines), int(YEARS - rows[rows >= 0].min()), blended, square.to_date["paid"],
        square.to_date["case"], tuple(signals),
        np.stack(list(signals.values()), axis=-1), np.stack(list(multiples.values()), axis=-1), errors,
        payments_by_origin(blended, rows, within, tail), learned.constants, learned.shock,
    )  # fmt: skip
    batch = Estimate(
        calendar, "paid", paid, paid + within + tail, _workings(paid, within, tail),
        total_standard_error=errors.standard_deviation, distribution=errors, detail=detail,
        cautions=_cautions(calendar, lines, learned, detail), notes=_notes(calendar, settings, learned, reported, rows),
    )  # fmt: skip
    fit = batch if experience.batch_shape else take(batch, 0)
    cautions, runs_on = (*fit.cautions, *reported.tail.cautions), calendar.ages[-1] < 120 and not has_tail(reported)
    return replace(fit, pattern=reported, cautions=cautions, reads=LOSS_MEASURES, runs_on=runs_on)


def _refuse_sparse(square: Square) -> None:
    blank = (square.present & (square.reported[..., 0] <= 0)).sum(axis=-1)
    refuse_where(blank > 1, MethodCode.SPARSER_THAN_TRAINED)


def _workings(paid: Array, within: Array, tail: Array) -> tuple[Working, ...]:
    return (
        Working("latest", "Paid", paid),
        Working("blend", "Unpaid before the tail", within, note="The four indications, weighted."),
        Working(
            "tail", "Tail", tail, note="The selected reported tail, less any run-on to 120 months that it replaces."
        ),
        Working("unpaid", "Unpaid", within + tail, formula="{blend} + {tail}"),
        Working("ultimate", "Ultimate", paid + within + tail, formula="{latest} + {unpaid}"),
    )


def _cautions(calendar: Calendar, lines: list[Line], learned: Calibration, fit: CalibratedFit) -> tuple[Caution, ...]:
    everyone = np.ones(len(lines), dtype=bool)
    return (
        Caution(np.array(lines) == "other", MethodCode.LINE_NOT_TRAINED),
        Caution(fit.signals[:, fit.signal_names.index("noise")] > THIN, MethodCode.THINNER_THAN_TRAINED),
        Caution(
            everyone & (fit.years < TRAINED_YEARS),
            MethodCode.SHORTER_THAN_TRAINED,
            figures={"trained": TRAINED_YEARS, "years": fit.years},
        ),
        Caution(
            everyone & (calendar.valuation < date(learned.known_from, 12, 31)),
            MethodCode.TRAINED_ON_LATER_OUTCOMES,
            figures={"year": learned.known_from},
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
            rows[rows >= 0].min() > 0 and not has_tail(reported)
        ),
        "The oldest year takes its carried reserve. The others take a tail between that year's and the line's.": (
            tempers_tail(calendar, reported)
        ),
    }
    return tuple(text for text, holds in rules.items() if holds)
