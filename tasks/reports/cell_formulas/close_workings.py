"""The data of a close, which its formulas read and which only the workbook shows."""

import numpy as np

from reserving_core.arrays import divide
from tasks.close.result import SegmentClose
from tasks.document.formulas import GIVEN, Ref, Row, Source, here
from tasks.document.model import Column, Exhibit

SPANS = {"period": "in the period", "year": "year to date"}
COMPARED = "With an expectation"
"""The label of the row that adds what can be compared, in a table that has other rows too."""


def unexpected_label(subject: str) -> str:
    return f"{subject}: no expectation"


def cell(segment: SegmentClose, part: str, row: Row, column: str) -> Ref:
    return Ref(f"{segment.name}/{part}", row, column)


def _table(segment: SegmentClose, part: str, title: str, columns: list[Column], subtitle: str) -> Exhibit:
    calendar, name = segment.calendar, f"{segment.name}/{part}"
    return Exhibit(title, calendar.origin_title, calendar.origins, columns, subtitle, "Total", name=name, given=True)


def _opening(segment: SegmentClose, subtitle: str) -> Exhibit:
    opening = segment.period.opening
    columns = [
        Column("premium", "Earned premium", opening.premium),
        Column("paid", "Paid", opening.paid),
        Column("reported", "Reported" if segment.measure == "reported" else "Paid, as reported", opening.reported),
        Column("ibnr", "IBNR", opening.ibnr),
        Column("ultimate", "Ultimate", opening.ultimate, formula="{reported} + {ibnr}"),
        Column("commission", "Commission", opening.commission),
    ]
    return _table(segment, "opening", "Opening position", columns, subtitle).known()


def _closing(segment: SegmentClose, subtitle: str) -> Exhibit:
    booked, opening = segment.period.booked, segment.period.opening
    columns = [
        Column("paid", "Paid", booked.paid),
        Column("commission", "Commission", booked.commission),
        Column("booked", "Booked ultimate", booked.ultimate),
        Column("ultimate", "Closing ultimate", segment.closing.ultimate),
        Column("current", "In the current year", segment.current.astype(float), "count", total=np.nan),
    ]

    def held(row: int) -> Source:
        if segment.booked_as_indicated[row]:
            return cell(segment, "basis", row, "reported") + cell(segment, "methods", row, "indicated")
        if segment.in_ledger or not (opening.premium[row] > 0 and booked.premium[row] > 0):
            return GIVEN
        ratio = cell(segment, "opening", row, "ultimate") / cell(segment, "opening", row, "premium")
        return ratio * cell(segment, "basis", row, "premium")

    def ultimate(row: int) -> Source:
        return here(row, "booked") + cell(segment, "booked", row, "accepted")

    table = _table(segment, "closing", "Closing position", columns, subtitle)
    return table.linked(table.name, {"booked": held, "ultimate": ultimate})


def _rolled(segment: SegmentClose, subtitle: str) -> Exhibit:
    columns = [
        Column("earned", "Share earned", segment.earned_share, "percent"),
        Column("best", "Study's ultimate, full period", segment.best),
        Column("studied", f"{segment.measure.capitalize()} at the study", segment.studied),
        Column("since_study", "Step in the pattern since the study", segment.since_study, "percent"),
        Column("exceptional", "Exceptional since the study", segment.exceptional),
        Column("new", "Exceptional in the period", segment.period.exceptional),
        *(
            Column(f"{span}/{measure}", f"Step in {measure} pattern, {SPANS[span]}", step, "percent")
            for (span, measure), step in segment.steps.items()
        ),
    ]

    def earned(row: int) -> Source:
        premium, full = (cell(segment, "basis", row, key) for key in ("premium", "full"))
        return premium / full if segment.full_premium[row] > 0 else GIVEN

    table = _table(segment, "rolled", "Carried forward from the study", columns, subtitle)
    return table.linked(table.name, {"earned": earned})


def _pattern(segment: SegmentClose, subtitle: str) -> Exhibit:
    rows = segment.patterns[segment.patterns["measure"] == segment.measure]
    ages, factors = rows["age"].to_numpy(float), rows["to_ultimate"].to_numpy(float)
    columns = [
        Column("age", "Age in months", ages, "count"),
        Column("factor", "Factor to ultimate", factors, "factor"),
        Column("share", "Share emerged", divide(1.0, factors), "percent", "1 / {factor}"),
    ]
    title, labels = f"The study's {segment.measure} pattern", [f"At {age:g} months" for age in ages]
    table = Exhibit(title, "Age", labels, columns, subtitle, given=True)
    # After a rise from nothing the factor is infinite, and no cell can hold it.
    return table.linked(f"{segment.name}/pattern", {"share": lambda row: GIVEN if np.isinf(factors[row]) else None})


def share_emerged(segment: SegmentClose, row: int) -> Source:
    """The straight line between two of the study's ages. A curve, or the run-off of the tail, is given as a number."""
    ages, _, shares = (np.asarray(column.values) for column in _pattern(segment, "").columns)
    known, age = np.flatnonzero(np.isfinite(shares)), segment.period.ages[row]
    later, earlier = known[ages[known] >= age].tolist(), known[ages[known] < age].tolist()
    straight = segment.plan.interpolation == "linear" or (segment.plan.interpolation == "monotone" and not earlier)
    if not later or not (straight or ages[later[0]] == age):
        return GIVEN
    end_age, end = (cell(segment, "pattern", later[0], key) for key in ("age", "share"))
    if not earlier:
        return end * here(row, "age") / end_age
    start_age, start = (cell(segment, "pattern", earlier[-1], key) for key in ("age", "share"))
    return start + (end - start) * (here(row, "age") - start_age) / (end_age - start_age)


def close_workings(segment: SegmentClose, subtitle: str) -> list[Exhibit]:
    return [build(segment, subtitle) for build in (_opening, _closing, _rolled, _pattern)]
