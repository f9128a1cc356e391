"""How a segment's methods have fared: on its own earlier data, and on comparable segments of the CAS database."""

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.hindsight.trial import CARRIED, estimator_title
from reserving_core.lines import line_of
from reserving_core.messages import format_list
from reserving_core.refusal import Refusal
from reserving_core.registry.table import is_learned, method_row, method_title
from tasks.backtest.track_record import size_of, track_record
from tasks.document.formats import sentence
from tasks.document.model import Block, Column, Exhibit
from tasks.reports.blocks import positive
from tasks.reports.study.subtitles import holds_loss
from tasks.study.result import SegmentResult, StudyResult

_RERUN = (
    "Each method is rerun on the data that were known at that valuation. It uses this study's averaging rules, "
    "exclusions and given loss ratios, but none of its picked factors. Development beyond the earlier triangle's last "
    "age is taken from this study. Those choices, and the current selection in column (2), have the benefit of "
    "hindsight, so the errors are understated."
)
_STANDARD = (
    "In the test, each method used standard settings, with no judgment, and took its tail from the oldest year's "
    "carried reserve. Its total unpaid is compared with the outcome shown by incurred losses at ten years. The chain "
    "ladder, reported Bornhuetter-Ferguson and the relative methods averaged the latest three years, as in Horowitz "
    "(2019), and the other methods averaged all years."
)
_LEARNED = (
    " The calibrated method is cross-validated at 1997. For 2007 it was fitted only to the 1997 data and their "
    "outcomes."
)


def hindsight_blocks(result: StudyResult, segment: SegmentResult, subtitle: str, of_ratios: str) -> list[Block]:
    if not (history := segment.history):
        return []
    rows, name = [str(each.valuation) for each in history], result.reserve_title
    emerged, remaining, carried = (
        np.array([getattr(each, key) for each in history]) for key in ("emerged", "remaining", "carried")
    )
    hindsight = emerged + remaining
    estimates = {
        method_title(method): np.array(
            [np.nan if isinstance(v := each.estimates[method], Refusal) else v for each in history]
        )
        for method in history[0].estimates
    } | {"Carried": carried}
    columns = [
        Column("emerged", f"{result.base.capitalize()} since then", emerged),
        Column("remaining", f"{name} now", remaining),
        Column("hindsight", f"{name} in hindsight", hindsight, formula="{emerged} + {remaining}"),
        *(Column(title, title, values) for title, values in estimates.items()),
    ]
    reasons = {(method, why) for each in history for method, why in each.estimates.items() if isinstance(why, Refusal)}
    first = dict(sorted(reasons, reverse=True))
    notes = [
        _RERUN,
        *(
            sentence(f"{method_title(method)} gives no estimate at one or more valuations: {why.statement}")
            for method, why in sorted(first.items())
        ),
    ]
    errors = [
        Column(title, title, divide(values, positive(hindsight)) - 1, "percent") for title, values in estimates.items()
    ]
    tables = [
        Exhibit(f"{name} at earlier valuations", "Valuation", rows, columns, subtitle, notes=notes),
        Exhibit(
            "Error, % of the hindsight reserve",
            "Valuation",
            rows,
            errors,
            of_ratios,
            notes=["A positive error is an overestimate."],
        ),
    ]
    return [table.known() for table in tables if table.known().columns]


def track_record_blocks(result: StudyResult, segment: SegmentResult, subtitle: str) -> list[Block]:
    """The database is of losses, and says nothing of expenses, recoveries or cessions apart."""
    if not holds_loss(result, segment) or segment.part.basis == "ceded":
        return []
    record = track_record(
        line_of(segment.part.segment, segment.plan.line), size_of(segment.experience, result.study.units)
    )
    shown = segment.shown_estimates
    methods = [*shown, CARRIED] if np.isfinite(segment.carried) else shown
    counts = record.counts.reindex(methods)

    def share(key: str, *, of_ranges: bool = False) -> Array:
        shares = divide(counts[key].to_numpy(float), counts["segments"].to_numpy(float))
        return np.where(counts["ranges"] > 0, shares, np.nan) if of_ranges else shares

    missing = 1 - share("within_20") - share("too_low") - share("too_high")
    columns = [
        Column("segments", "Segments tested", counts["segments"].to_numpy(float), "count"),
        Column("within", "Within 20% of the outcome", share("within_20"), "percent"),
        Column("low", "Over 20% too low", share("too_low"), "percent"),
        Column("high", "Over 20% too high", share("too_high"), "percent"),
        Column("none", "No estimate", missing.round(9) + 0.0, "percent"),
        Column(
            "inside",
            "Outcome within 5th to 95th percentile",
            share("inside_90", of_ranges=True),
            "percent",
            note="A range of the right width would hold 90% of outcomes.",
        ),
        Column("above", "Outcome above 99.5th percentile", share("above_995", of_ranges=True), "percent"),
    ]
    titles = list(map(estimator_title, methods))
    lacking = [title for name, title in zip(methods, titles, strict=True) if name not in record.counts.index]
    noise = 100 * 1.645 * np.sqrt(0.25 / record.segments)
    peers = f"The {record.segments} comparable segments are from the CAS database at 1997 and 2007: {record.group}."
    error = (
        f"With {record.segments} segments, a figure near 50% has a sampling error of up to {noise:.0f} percentage "
        "points, at 90% confidence."
    )
    notes = [" ".join([peers, *record.why, error]), _STANDARD + _LEARNED if any(map(is_learned, shown)) else _STANDARD]
    own = [estimator_title(name) for name in shown if method_row(name).source]
    if untested := [title for title in lacking if title not in own]:
        notes.append(f"There is no record of {format_list(untested)}: the database cannot give it a fair test.")
    if own:
        notes.append(
            f"There is no record of {format_list(own)}, since the database was tested only with the standard methods."
        )
    return [Exhibit("Track record of the methods", "Method", titles, columns, subtitle, notes=notes).known()]
