"""Exhibits of the claims development result."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.distribution import Simulated
from reserving_core.messages import Message
from reserving_core.refusal import Refusal
from reserving_core.registry.table import method_title
from reserving_core.stochastic.aggregation import tail_weights
from tasks.backtest.cycle_record import cycle_record
from tasks.document.formats import sentence
from tasks.document.model import Block, Column, Exhibit, Text
from tasks.reports.blocks import histogram, origin_table
from tasks.reports.study.outcomes import has_no_range
from tasks.study.discounting import no_one_year_view
from tasks.study.result import BasisResult, OneYearView, SegmentResult, StudyResult

_SIGN = (
    "A loss here is a rise in the estimated ultimate, so it is the claims development result with its sign reversed."
)
_ON_MACK = (
    "Where the range is not the one learned from industry experience, the one-year view rests on Mack's model. That "
    "model's ranges have been too narrow in hindsight."
)


def one_year_basis(on: BasisResult) -> list[str]:
    """What the one-year view of these parts rests on."""
    notes = [_ON_MACK] if any(each.one_year and not each.learned for each in on.parts) else []
    if any(each.learned for each in on.parts):
        inside, above = cycle_record().loc[("one_year", "all"), ["inside_90", "above_995"]]
        notes.append(
            "The one-year view is the part of the learned range that emerges within a year. In hindsight, "
            f"{inside:.0%} of next year's re-estimates fell between its 5th and 95th percentiles, and {above:.1%} "
            "above its 99.5th."
        )
    return notes


def _loss_columns(losses: list[Array]) -> list[Column]:
    measures: dict[str, Callable[[Array], Any]] = {
        "Mean loss": np.mean,
        "Standard deviation": lambda each: np.std(each, ddof=1),
        "VaR 99.5%": lambda each: np.quantile(each, 0.995),
        "TVaR 99%": lambda each: each @ tail_weights(each, 0.99),
    }
    return [
        Column(title, title, [float(measure(each)) for each in losses], "number") for title, measure in measures.items()
    ]


def segment_one_year(segment: SegmentResult, subtitle: str) -> list[Block]:
    view, settings = segment.one_year, segment.plan.one_year
    if not isinstance(view, OneYearView) or settings is None:
        return [Text([sentence(f"There is no one-year view: {view.statement}")])] if isinstance(view, Refusal) else []
    if view.closed_form is None or view.development is None:
        return [
            Text(
                [
                    sentence(
                        "Mack's model gives no one-year view to compare with the learned one: "
                        f"{Message.of(view.lacking or '').statement}"
                    )
                ]
            )
        ]
    fit, results = view.closed_form, view.development.results
    by_origin = np.array([fit.one_year_standard_error, fit.standard_error])
    errors = np.column_stack([by_origin, np.array([fit.total_one_year_standard_error, fit.total_standard_error])])
    shares = divide(errors[0], errors[1])
    columns = [
        Column("reserve", "Chain ladder reserve", fit.reserve),
        Column("year", "One-year standard error", errors[0, :-1], "number", total=errors[0, -1]),
        Column("ultimate", "Standard error to ultimate", errors[1, :-1], "number", total=errors[1, -1]),
        Column(
            "share", "One-year, % of ultimate error", shares[:-1], "percent", "{year} / {ultimate}", total=shares[-1]
        ),
    ]
    notes = [
        "The one-year errors follow Merz and Wüthrich (2008), and those to ultimate follow Mack (1993). The totals "
        "allow for dependence between origins."
    ]
    closed = origin_table(f"One-year standard error, {fit.measure}", fit.calendar, columns, subtitle, notes)
    rows = {f"Year {year}": -each for year, each in enumerate(results, 1)}
    if len(results) > 1:
        rows["All these years"] = -results.sum(axis=0)
    notes = [
        f"{_SIGN} Future losses are simulated by a bootstrap of Mack's model, and the reserve is then estimated again "
        f"by this method: {method_title(settings.rule)}."
    ]
    if segment.plan.development_of(settings.measure).tail.method != "given":
        notes.append(
            "The tail is fitted again in each simulation. The standard errors in the exhibit above leave that out, and "
            "so may be smaller than these."
        )
    if segment.learned:
        notes.append("This is for comparison. The study's one-year view and its capital come from the learned range.")
    if view.development.lost:
        notes.append(f"The method gave no estimate in {view.development.lost:,} simulations, which are left out.")
    return [
        closed,
        Exhibit(
            "Loss on re-reserving", "Period", list(rows), _loss_columns(list(rows.values())), subtitle, notes=notes
        ),
    ]


def total_one_year(result: StudyResult, subtitle: str, on: BasisResult) -> list[Block]:
    if not on.one_year_losses:
        if len(result.segments) == len(on.segments) or not any(each.one_year for each in result.segments):
            return []
        lacking, cause = no_one_year_view(on)
        basis = f"{on.basis} " if len(result.bases) > 1 else ""
        place = "" if has_no_range(on) else f", because {lacking.title} has none"
        return [Text([sentence(f"The {basis}total has no one-year view{place}: {cause.statement}")])]
    rows = {each.title: on.one_year_losses[each.name].draws for each in on.segments}
    total, count = np.sum(list(rows.values()), axis=0), len(rows)
    losses, labels, notes = list(rows.values()), list(rows), [_SIGN, *one_year_basis(on)]
    if count > 1:
        losses, labels = [*losses, total], [*labels, "Total"]
        notes.append(f"The segments are combined by {result.study.aggregation.describe()}.")
    if len(on.parts) > count:
        notes.append(
            "A segment's components and bases are assumed to move together, as they are in the distribution of "
            "outcomes."
        )
    table = Exhibit("Next year's loss on reserves", "Segment", labels, _loss_columns(losses), subtitle, notes=notes)
    table = replace(table, ruled=(count,), strong=(count,))
    return [table, *histogram("Next year's loss in total", "Loss", Simulated(total), np.nan)]
