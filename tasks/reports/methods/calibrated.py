"""The calibrated method's workings: its indications and weights, its factors, its range and its payments."""

from dataclasses import replace

import numpy as np

from reserving_core.arrays import append
from reserving_core.calibration.blend import INDICATIONS, Factors
from reserving_core.calibration.method import CalibratedFit
from reserving_core.calibration.square import LATEST, YEARS
from reserving_core.estimate import Estimate
from reserving_core.triangle import in_words
from tasks.document.model import Block, Column, Exhibit
from tasks.reports.blocks import LEVELS, factor_rows, origin_table

_FORMULAS = (
    "{case} + {expected} * (1 - 1 / {reported_ahead})",
    "({paid} + {case}) * {reported_ahead} - {paid}",
    "{expected} * (1 - 1 / {paid_ahead})",
    "{case} * {multiple}",
)
_SIGNALS = {
    "mack": "Mack's standard error, divided by unpaid",
    "spread": "Spread of the four indications, in logs",
    "noise": "Noise in the link ratios",
    "growth": "Unusual change in premium",
    "years": "Years of data",
}


def calibrated_blocks(fit: CalibratedFit, estimate: Estimate, subtitle: str) -> list[Block]:
    return [
        *_blend_tables(fit, estimate, subtitle),
        *(_factor_table(measure, getattr(fit.blend, measure), fit, subtitle) for measure in ("reported", "paid")),
        _width_table(fit, subtitle),
        _percentile_table(estimate, subtitle),
        _payment_table(fit, estimate, subtitle),
    ]


def _blend_tables(fit: CalibratedFit, estimate: Estimate, subtitle: str) -> list[Block]:
    calendar, blend, rows = estimate.calendar, fit.blend, slice(YEARS - fit.years, None)
    ages = LATEST[rows]
    if calendar.origin_months == 12:
        heading, labels = calendar.origin_title, list(calendar.origins[-fit.years :])
    else:
        heading, labels = "Year ending", [str(calendar.anniversary(back)) for back in ages.tolist()]
    inputs = [
        Column("paid", "Paid", fit.paid[rows]),
        Column("case", "Case reserves", fit.case[rows]),
        Column("expected", "Expected losses", blend.expected[rows], note="By Cape Cod on reported losses."),
        Column("reported_ahead", "Reported factor to 120 months", blend.reported_ahead[ages], "factor"),
        Column("paid_ahead", "Paid factor to 120 months", blend.paid_ahead[ages], "factor"),
        Column("multiple", "Unpaid per unit of case reserve", blend.case_multiples[ages], "factor"),
    ]
    named = list(enumerate(INDICATIONS.items()))
    worked = [Column(key, title, blend.indications[rows, at], formula=_FORMULAS[at]) for at, (key, title) in named]
    weighted = [
        column
        for at, (key, title) in named
        for column in (
            Column(key, title, blend.indications[rows, at]),
            Column(f"{key}_weight", "Weight", blend.weights[rows, at], "percent"),
        )
    ]
    formula = " + ".join(f"{{{key}}} * {{{key}_weight}}" for key in INDICATIONS)
    weighted.append(Column("blend", "Unpaid before the tail", blend.unpaid[rows], formula=formula))
    learned = [
        "The weights are those that did best in hindsight on the CAS loss reserve database. They depend only on age."
    ]
    scope = [
        "Each indication is of unpaid claims, taking reported losses at 120 months as the ultimate. The factors that "
        "the actuary selected are not used."
    ]
    return [
        Exhibit("Calibrated: weights", heading, labels, weighted, subtitle, "Total", notes=learned),
        Exhibit(
            "Calibrated: the four indications", heading, labels, [*inputs, *worked], subtitle, "Total", notes=scope
        ),
    ]


def _factor_table(measure: str, factors: Factors, fit: CalibratedFit, subtitle: str) -> Exhibit:
    line = "All six lines" if fit.line == "other" else in_words(str(fit.line)).capitalize()
    rows = {
        line: factors.line,
        "Adjusted to this segment's speed": factors.scaled,
        "Own, weighted to recent years": factors.own,
        "Credibility of own factors": factors.credibility,
        "Used": factors.selected,
    }
    heads = [f"{12 * step}-{12 * step + 12}" for step in range(1, YEARS)]
    table = factor_rows(f"Calibrated: {measure} factors", subtitle, heads, rows)
    notes = [
        "The industry line's factors are adjusted to this segment's speed of development, and then blended with the "
        "segment's own factors on a log scale."
    ]
    return replace(table, row_title="Age in months", notes=notes, row_kinds={3: "percent"}, strong=[4])


def _width_table(fit: CalibratedFit, subtitle: str) -> Exhibit:
    rows = [
        "A typical segment",
        *(_SIGNALS[name] for name in fit.signal_names),
        "Risk from the reserving cycle",
        "Width",
    ]
    running = fit.constants.width * np.cumprod([1, *fit.multiples])
    columns = [
        Column("signal", "Value for this segment", [np.nan, *fit.signals, fit.shock, np.nan], "factor"),
        Column("multiple", "Multiplies the width by", [np.nan, *fit.multiples, np.nan, np.nan], "factor"),
        Column("width", "Width so far", [*running, np.nan, float(fit.errors.width)], "factor"),
    ]
    note = (
        "The width is about the standard deviation of ln(outcome / estimate). The risk from the cycle is combined "
        "with the rest as the square root of the sum of their squares."
    )
    return Exhibit(
        "Calibrated: width of the range", "Source", rows, columns, subtitle, notes=[note], strong=[len(rows) - 1]
    )


def _percentile_table(estimate: Estimate, subtitle: str) -> Exhibit:
    assert estimate.distribution is not None
    outcomes = estimate.distribution
    figures = {"Estimate": estimate.total_reserve, "Mean": outcomes.mean, "Standard error": outcomes.standard_deviation}
    figures |= dict(zip(LEVELS, outcomes.quantile(list(LEVELS.values())), strict=True))
    columns = [Column(title, title, [float(value)], "number") for title, value in figures.items()]
    note = (
        "The distribution comes from the errors that this method made in hindsight. It is shown before any centring "
        "on the selected reserve."
    )
    return Exhibit("Calibrated: distribution of outcomes", "", ["Unpaid"], columns, subtitle, notes=[note])


def _payment_table(fit: CalibratedFit, estimate: Estimate, subtitle: str) -> Exhibit:
    heads = [*(f"Year {year}" for year in range(1, YEARS)), "Later"]
    flows = append(fit.payments, fit.payments.sum(axis=-1))
    columns = [Column(head, head, flows[:, place]) for place, head in enumerate([*heads, "Unpaid"])]
    notes = [
        "Payments follow the paid factors above, and Later is everything after 120 months. Discounting uses the "
        "selected paid pattern, and not this one."
    ]
    if not np.allclose(flows[:, -1], estimate.reserve):
        notes.append("These amounts are before the adjustment for future inflation.")
    return replace(
        origin_table("Calibrated: future payments", estimate.calendar, columns, subtitle, notes), numbered=False
    )
