"""The tail: each curve against the selected factors, and the settings of the one in use."""

from dataclasses import replace
from typing import get_args

import numpy as np

from reserve_study.workbench.forms import FormField, as_typed, hint_for, in_title
from reserve_study.workbench.sheets import InputSheet, SheetRow, ShownCell, number_cell, text_cell
from reserving_core.development.curves import CURVES
from reserving_core.development.pattern import Pattern
from reserving_core.development.tails import FittedTail, Tail, TailMethod, fit_tail
from reserving_core.refusal import NotApplicable, Refusal
from reserving_core.triangle import Triangle
from tasks.document.formats import sentence
from tasks.document.model import Chart, Series

_TITLES = {"given": "As typed", "carried": "From carried"}
FittedTails = dict[str, FittedTail | Refusal]


def fitted_tails(triangle: Triangle, pattern: Pattern, tail: Tail) -> FittedTails:
    """Each rule as a click would set it: a curve takes the window of the curve in use."""
    window = {key: getattr(tail, key) for key in ("fit_from", "fit_to", "years")}
    rules = {name: replace(Tail(), method=name, **window) for name in get_args(TailMethod) if name in CURVES}
    fits: FittedTails = {}
    for name, rule in (rules | {"bondy": Tail("bondy", decay=tail.decay)}).items():
        try:
            fits[name] = fit_tail(triangle, pattern.factors, rule)
        except NotApplicable as error:
            fits[name] = error.refusal
    return fits


def tail_sheet(fits: FittedTails, tail: Tail) -> InputSheet:
    rows = []
    for name, fit in fits.items():
        if isinstance(fit, Refusal):
            rows.append(SheetRow(ShownCell(in_title(name)), [text_cell("none"), ShownCell()], "quiet"))
            continue
        entries = [{"kind": "tail_rule", "key": "method", "text": name}]
        head = ShownCell(in_title(name), entries=entries, label=f"{in_title(name)} tail", pressed=tail.method == name)
        quality = number_cell(float(fit.line.r_squared) if fit.line else np.nan, "factor")
        rows.append(SheetRow(head, [number_cell(float(fit.factor), "factor"), quality], "offered"))
    notes = list(dict.fromkeys(sentence(each) for each in fits.values() if isinstance(each, Refusal)))
    return InputSheet("", "Rule", [ShownCell("Tail"), ShownCell("R-squared")], rows, notes=notes[:1], name="tails")


def tail_chart(fits: FittedTails, pattern: Pattern, tail: Tail) -> Chart | None:
    calendar, excess = pattern.calendar, pattern.factors - 1
    ages, step = np.array(calendar.ages[:-1], dtype=float), calendar.development_months
    if not (shown := np.isfinite(excess) & (excess > 0)).any():
        return None
    onward, used = np.geomspace(ages[0], 1.5 * calendar.ages[-1], 400), shown
    series, least = [], excess[shown].min() / 30
    for name, fit in fits.items():
        if isinstance(fit, FittedTail) and fit.line and fit.used is not None:
            curve, used = CURVES[name].factors(fit.line, onward / step) - 1, fit.used
            seen = (curve > least) & (curve < 10 * excess[shown].max())
            series.append(Series(in_title(name), onward[seen], curve[seen], strong=name == tail.method))
    series.append(Series("Selected factors", ages[used], excess[used], "points"))
    series.append(Series("Not in the fit", ages[shown & ~used], excess[shown & ~used], "hollow"))
    title = "Tail curves against the selected factors"
    return Chart(title, series, "Age in months", "Factor less 1", y_kind="factor", log="y", half=True)


def tail_fields(tail: Tail, *, blended: bool) -> list[FormField]:
    def field(key: str, title: str, placeholder: str) -> FormField:
        entry = {"kind": "tail_rule", "key": key}
        return FormField(title, entry, as_typed(getattr(tail, key)), (), placeholder, hint_for(Tail, key))

    titles = _TITLES | ({"given": "Benchmark"} if blended and tail.factor is None else {})
    options = [(name, titles.get(name, in_title(name))) for name in get_args(TailMethod)]
    found = [FormField("Tail rule", {"kind": "tail_rule", "key": "method"}, tail.method, options)]
    if tail.method in CURVES:
        found += [field("fit_from", "Fit from age", "first"), field("fit_to", "Fit to age", "last")]
        found.append(field("years", "Years", str(Tail().horizon)))
    return [*found, field("decay", "Decay", "0.5")] if tail.method == "bondy" else found
