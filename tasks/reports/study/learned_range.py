"""Exhibits of one segment's learned range, and what hindsight says of any study's range."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import divide
from reserving_core.distribution import Simulated
from reserving_core.learned.around import LearnedRange
from reserving_core.messages import Message, format_list
from reserving_core.registry.table import method_title
from tasks.backtest.cycle_record import cycle_record
from tasks.backtest.track_record import range_counts
from tasks.document.model import Block, Column, Exhibit, Text
from tasks.reports.blocks import origin_table, positive
from tasks.study.result import SegmentResult, StudyResult

TOO_FEW_INSIDE = 0.85
"""A range that held a smaller share of outcomes, where it should hold 90%, is said to have been too narrow."""
UNRELIABLE = 3
"""An origin's standard deviation of more times its selection than this says more of the formula than of the claims."""
_LEARNED = "held_out"
"""The learned range's name in the record."""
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
    origins = np.array(segment.experience.calendar.origins)
    if loose := origins[learned.origin_deviations > UNRELIABLE * learned.selected].tolist():
        notes.append(
            f"The range is not reliable for {format_list(loose, len(loose))}. Its width is learned as a multiple of "
            "the amount selected, and that multiple becomes very large where little is unpaid. The range of the total "
            "is found separately, and does not use these rows."
        )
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


@dataclass(frozen=True)
class RangeRecord:
    """How a kind of range fared in hindsight. `test` says on what, and `inside` and `above` are shares of outcomes."""

    test: str
    inside: float
    above: float


def _record(kind: str) -> RangeRecord | None:
    record = cycle_record().xs("all", level="group")
    if kind in record.index:
        books, inside, above = record[["books", "inside_90", "above_995"]].loc[kind].to_numpy(float)
        unseen = ", using companies and years that it was not fitted to" if kind == _LEARNED else ""
        return RangeRecord(f"on {books:,.0f} US liability books valued from 1997 to 2007{unseen}", inside, above)
    if counts := range_counts(kind):
        test = f"around that method's own estimate, on {counts[0]:,} US liability books valued at 1997 and 2007"
        return RangeRecord(test, counts[1] / counts[0], counts[2] / counts[0])
    return None


def _kinds(result: StudyResult) -> list[str]:
    """The kinds of range that the study has, from the one that covers the most reserves."""
    sizes: dict[str, float] = {}
    for each in (segment for segment in result.segments if segment.range_method or segment.learned):
        kind = each.range_method or _LEARNED
        sizes[kind] = sizes.get(kind, 0.0) + abs(float(result.reserve(each).sum()))
    return sorted(sizes, key=lambda kind: -sizes[kind])


def has_been_too_narrow(result: StudyResult) -> bool:
    """Of the study's main kind of range."""
    return any(record.inside < TOO_FEW_INSIDE for record in map(_record, _kinds(result)[:1]) if record)


def range_records(result: StudyResult, most: int | None = None) -> Iterator[str]:
    """A sentence for each kind of range that the study has, or for the `most` that cover the largest reserves."""
    records = {kind: _record(kind) for kind in _kinds(result)[:most]}
    for kind, record in records.items():
        name = "learned from industry experience" if kind == _LEARNED else f"from one method ({method_title(kind)})"
        if record is None:
            yield f"The range {name} has no record of tests against actual outcomes."
        else:
            yield (
                f"The range {name} was tested {record.test}: {record.inside:.0%} of actual outcomes fell between the "
                f"5th and 95th percentiles, and {record.above:.1%} above the 99.5th."
            )
    if any(records.values()):
        yield "A range of the right width would give 90% and 0.5%."
