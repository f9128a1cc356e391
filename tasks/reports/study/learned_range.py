"""Exhibits of one segment's learned range, and what hindsight says of any study's range."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from reserving_core.arrays import divide
from reserving_core.distribution import Simulated
from reserving_core.learned.around import LearnedRange
from reserving_core.messages import Message
from reserving_core.registry.table import method_title
from tasks.backtest.cycle_record import cycle_record
from tasks.backtest.track_record import range_counts
from tasks.document.model import Block, Column, Exhibit, Text
from tasks.reports.blocks import origin_table, positive
from tasks.study.result import SegmentResult, StudyResult

_SOURCES = {
    "reserve": "Size of the whole reserve",
    "late": "Payments due after four years",
    "ibnr": "Size of the IBNR",
    "tail": "Development beyond the last age",
    "paid_noise": "Scatter of the paid link ratios",
    "reported_noise": "Scatter of the reported link ratios",
    "methods": "Disagreement among the methods",
}
_LEVELS = {"5th": 0.05, "50th": 0.5, "95th": 0.95, "99.5th": 0.995}


def _by_origin(
    segment: SegmentResult, learned: LearnedRange, outcomes: Simulated, title: str, subtitle: str
) -> Exhibit:
    reserve = learned.selected + learned.offset
    ends, totals = learned.origin_quantiles(list(_LEVELS.values())), outcomes.quantile(list(_LEVELS.values()))
    columns = [
        Column("reserve", "Selected", reserve),
        Column("evidence", "Default selection", learned.sources.reserve + learned.offset),
        Column(
            "deviation", "Standard deviation", learned.origin_deviations, "number",
            total=float(outcomes.standard_deviation),
        ),
        *(Column(name, name, ends[:, at], "number", total=totals[at]) for at, name in enumerate(_LEVELS)),
    ]  # fmt: skip
    notes = [
        "The default selection is the estimate that the standard assumptions give on the same data, without the "
        "actuary's judgments. The percentiles do not add, because the origin periods do not all turn out high or low "
        "together."
    ]
    return origin_table(f"{title} outcomes by origin", segment.experience.calendar, columns, subtitle, notes)


def _sources(learned: LearnedRange, outcomes: Simulated, subtitle: str) -> Exhibit:
    width = learned.width
    squares = np.array([float(width.parts[key]) ** 2 for key in _SOURCES if key in width.parts])
    variances = np.append(divide(squares, squares.sum(), 0.0) * width.own**2, width.stray**2)
    labels = [*(title for key, title in _SOURCES.items() if key in width.parts), "Distance from the default selection"]
    shares, deviation = variances / variances.sum(), float(outcomes.standard_deviation)
    columns = [
        Column("share", "Share of the variance", shares, "percent", total=1.0),
        Column("alone", "Standard deviation", positive(np.sqrt(shares)) * deviation, "number", total=deviation),
    ]
    notes = [
        "The squares of the standard deviations add to the square of the total. The first three sources do not shrink, "
        "as a share of the reserve, when a book grows."
    ]
    return Exhibit("What makes the range as wide as it is", "Source", labels, columns, subtitle, "Total", notes=notes)


def learned_range_blocks(result: StudyResult, segment: SegmentResult, amounts: str) -> Iterator[Block]:
    if (learned := segment.learned) is None:
        return
    if learned.width.whole > 0 and isinstance(segment.outcomes, Simulated):
        yield _by_origin(segment, learned, segment.outcomes, result.reserve_title, amounts)
        yield _sources(learned, segment.outcomes, amounts)
    limits: list[str] = [Message.of(each).statement for each in learned.limits]
    if segment.part.basis == "ceded" or segment.part != result.book.structure.lead(segment.part.segment):
        limits.append(
            "The range was learned from the CAS database, which has losses and defence costs together, net of "
            "reinsurance. Nothing in it tests the range of one component, or of a gross or ceded amount."
        )
    if limits:
        yield Text([" ".join(limits)], style="small")


def _held(inside: float, above: float) -> str:
    return (
        f"{inside:.0%} of actual outcomes fell between the 5th and 95th percentiles, and {above:.1%} above the 99.5th"
    )


def range_records(result: StudyResult, most: int | None = None) -> Iterator[str]:
    """A sentence for each kind of range that the study has, or for the `most` that cover the largest reserves."""
    record, sizes = cycle_record().xs("all", level="group"), Counter[str]()
    for each in (segment for segment in result.segments if segment.range_method or segment.learned):
        sizes[each.range_method or "held_out"] += round(abs(float(result.reserve(each).sum())))
    tested = False
    for kind, _ in sizes.most_common(most):
        name = (
            "The range learned from industry experience"
            if kind == "held_out"
            else f"The range from one method ({method_title(kind)})"
        )
        if kind in record.index:
            books, inside, above = record[["books", "inside_90", "above_995"]].loc[kind].to_numpy(float)
            unseen = ", using companies and years that it was not fitted to" if kind == "held_out" else ""
            tested = True
            yield (
                f"{name} was tested on {books:,.0f} US liability books valued from 1997 to 2007{unseen}: "
                f"{_held(inside, above)}."
            )
        elif counts := range_counts(kind):
            tested = True
            yield (
                f"{name} was tested, around that method's own estimate, on {counts[0]:,} US liability books "
                f"valued at 1997 and 2007: {_held(counts[1] / counts[0], counts[2] / counts[0])}."
            )
        else:
            yield f"{name} has no record of tests against actual outcomes."
    if tested:
        yield "A range of the right width would give 90% and 0.5%."
