"""Beside each method of a segment: how it fared in hindsight on comparable segments of the CAS database."""

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.hindsight.trial import CARRIED, titled
from reserving_core.lines import line_of
from reserving_core.messages import format_list
from reserving_core.registry.table import is_learned
from tasks.backtest.track_record import size_of, track_record
from tasks.document.model import Block, Column, Exhibit
from tasks.study.result import SegmentResult, StudyResult

_HOW = (
    "Each method ran on standard settings, with no judgment and the oldest year's carried reserve as its tail. Its "
    "total unpaid is set against incurred losses at ten years. The chain ladder, reported Bornhuetter-Ferguson and the "
    "relative methods averaged the latest three years, as in Horowitz (2019), and the others all years."
)
_LEARNED = " Calibrated is cross-validated at 1997, and at 2007 knew only the 1997 vintage."


def track_record_blocks(result: StudyResult, segment: SegmentResult, subtitle: str) -> list[Block]:
    record = track_record(line_of(segment.name, segment.plan.line), size_of(segment.experience, result.study.units))
    shown = segment.shown_estimates
    methods = [*shown, CARRIED] if np.isfinite(segment.carried) else shown
    counts = record.counts.reindex(methods)

    def share(key: str, *, of_ranges: bool = False) -> Array:
        shares = divide(counts[key].to_numpy(float), counts["segments"].to_numpy(float))
        return np.where(counts["ranges"] > 0, shares, np.nan) if of_ranges else shares

    missing = 1 - share("within_20") - share("too_low") - share("too_high")
    columns = [
        Column("segments", "Segments tested", counts["segments"].to_numpy(float), "count"),
        Column("within", "Within 20%", share("within_20"), "percent"),
        Column("low", "Further below", share("too_low"), "percent"),
        Column("high", "Further above", share("too_high"), "percent"),
        Column("none", "No estimate", missing.round(9) + 0.0, "percent"),
        Column(
            "inside",
            "Inside 5th to 95th",
            share("inside_90", of_ranges=True),
            "percent",
            note="A true range holds 90%.",
        ),
        Column("above", "Above 99.5th", share("above_995", of_ranges=True), "percent"),
    ]
    titles = list(map(titled, methods))
    lacking = [title for name, title in zip(methods, titles, strict=True) if name not in record.counts.index]
    noise = 100 * 1.645 * np.sqrt(0.25 / record.segments)
    peers = f"The {record.segments} comparable segments are from the CAS database at 1997 and 2007: {record.group}."
    error = f"With {record.segments} segments, a share near a half may be off by {noise:.0f} points."
    notes = [" ".join([peers, *record.why, error]), _HOW + _LEARNED if any(map(is_learned, shown)) else _HOW]
    if lacking:
        notes.append(f"There is no record of {format_list(lacking)}: the database cannot give it a fair test.")
    return [Exhibit("Track record of the methods", "Method", titles, columns, subtitle, notes=notes).known()]
