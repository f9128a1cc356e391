"""The study's data against Schedule P."""

from dataclasses import replace

import pandas as pd

from reserving_core.messages import format_list, plural
from tasks.document.formats import readable, sentence
from tasks.document.model import Block, Column, Exhibit, Mark, Text, listing
from tasks.finance.years import PRIOR
from tasks.opinion.reconciliation import MEASURES, Reconciliation
from tasks.opinion.sources import LockedStudy
from tasks.reports.opinion.context import OpinionContext

_SAME_SOURCE = (
    "The study's data were read from this same source. Agreement shows only that it has not changed since the study "
    "was locked."
)
_FROM_FINANCE = (
    "Schedule P is that of the finance run {run}, which was built on this study. Agreement shows that the two are "
    "consistent, and is no independent check of the data."
)


def _table(title: str, about: str, by: str, rows: pd.DataFrame) -> Exhibit:
    """By line or by year. A difference is boxed if any part of it is flagged."""
    labels, columns, marks = list(dict.fromkeys(rows[by])), list[Column](), dict[tuple[int, int], Mark]()
    for measure in (each for each in MEASURES if each in set(rows["measure"])):
        parts = rows[rows["measure"] == measure].groupby(by)[["study", "filed", "flagged"]]
        sums = parts.sum(skipna=False).reindex(labels)
        used, filed = sums["study"].to_numpy(float), sums["filed"].to_numpy(float)
        columns += [
            Column(measure, f"{measure.capitalize()} in the study", used),
            Column(f"{measure}_filed", "Schedule P", filed),
            Column(f"{measure}_gap", "Difference", used - filed, formula=f"{{{measure}}} - {{{measure}_filed}}"),
        ]
        marks |= {(row, len(columns) - 1): "picked" for row, count in enumerate(sums["flagged"]) if count > 0}
    notes = ["A boxed difference is not explained, in whole or in part."] if marks else []
    names = list(map(readable, labels))
    return Exhibit(title, by.capitalize(), names, columns, about, total="Total", notes=notes, marks=marks, given=True)


def _prior_table(about: str, rows: pd.DataFrame) -> Exhibit:
    table = _table("The Prior row against Schedule P", about, "line", rows)
    note = "Paid is the latest year's payments. The study's amounts include the years that are entered by hand."
    return replace(table, notes=[note, *table.notes])


def _differences(context: OpinionContext, locked: LockedStudy, found: Reconciliation) -> list[Block]:
    rules, table = locked.settings.schedule_p, found.table
    rows = table[table["flagged"] | (table["explained"] != 0)]
    keys = list(zip(rows["line"], rows["year"], rows["measure"], strict=True))
    reasons = [
        " ".join(e.reason for e in (rules.explained if rules else ()) if (e.line, e.year, e.measure) == key)
        or "None given"
        for key in keys
    ]
    columns = [
        Column("difference", "Study less Schedule P", rows["difference"].to_numpy(), "number"),
        Column("explained", "Explained", rows["explained"].to_numpy(), "number"),
        Column("left", "Unexplained", rows["unexplained"].to_numpy(), "number", "{difference} - {explained}"),
        Column("reason", "Reason", reasons, "text"),
    ]
    labels = [f"{readable(line)}, {year}, {measure}" for line, year, measure in keys]
    marks: dict[tuple[int, int], Mark] = {(row, 2): "picked" for row, bad in enumerate(rows["flagged"]) if bad}
    title, about = "Differences from Schedule P", context.about_side(locked.side)
    return [Exhibit(title, "Where", labels, columns, about, marks=marks, given=True)] if keys else []


def _agreement(locked: LockedStudy, found: Reconciliation) -> str:
    table, rules, tolerance = found.table, locked.settings.schedule_p, found.tolerance
    explained = int((~table["flagged"] & (table["difference"].abs() > tolerance)).sum())
    agreed, flagged = len(table) - explained - len(found.flagged), len(found.flagged)
    compared = plural(len(table), f"{locked.side} amount")
    text = f"Of {compared} compared with Schedule P, {agreed:,} agree to within {tolerance:g}."
    if explained or flagged:
        text += f" Of the rest, the actuary explains {explained:,} and leaves {flagged:,} unexplained."
    if run := locked.source.provenance.finance_run:
        return f"{text} {_FROM_FINANCE.format(run=run)}"
    own, keys = locked.result.study.data, ("file", "cas", "sql", "sheet", "keep")
    same = rules and rules.data and all(getattr(rules.data, key) == getattr(own, key) for key in keys)
    return f"{text} {_SAME_SOURCE}" if same and locked.source.home == "net" else text


def reconciliation_blocks(context: OpinionContext, locked: LockedStudy) -> list[Block]:
    side, pending = locked.side, context.pending(f"{locked.side}_schedule_p")
    if (found := context.result.reconciliations.get(side)) is None:
        return pending
    structure = locked.result.book.structure
    added = format_list([each.title for each in structure.components.values()])
    alike = f"The study's {side} amounts are the sum of its components, with recoveries taken off: {added}."
    prior, dated = found.table[found.table["year"] == PRIOR], found.table[found.table["year"] != PRIOR]
    compared = "and are compared there" if len(prior) else "so they are not compared"
    earlier = f"Schedule P has {format_list(found.earlier)} only in its Prior row, {compared}."
    lines = [(str(name), rows) for name, rows in dated.groupby("line", sort=False)]
    read = [
        (each.where or "All data", sentence(each.message.statement))
        for each in locked.source.provenance.schedule_p_findings
    ]
    whole = _table("The data against Schedule P, by line", context.about_side(side), "line", dated)
    return [
        Text(
            [
                _agreement(locked, found),
                *([alike] if len(structure.components) > 1 else []),
                *([earlier] if found.earlier else []),
            ]
        ),
        *pending,
        *([whole] if lines[1:] else []),
        *_differences(context, locked, found),
        *(
            _table("The data against Schedule P", context.about(f"{readable(name)}, {side}"), "year", rows)
            for name, rows in lines
        ),
        *([_prior_table(context.about_side(side), prior)] if len(prior) else []),
        *([listing("How Schedule P was read", ("Where", "How it was read"), read)] if read else []),
    ]
