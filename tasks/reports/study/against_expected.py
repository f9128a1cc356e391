"""Actual against expected since the prior study."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from tasks.document.formats import readable
from tasks.document.formulas import call, here
from tasks.document.model import Column, Exhibit
from tasks.study.against_expected import MEASURES, UNEXPECTED

_HOW = "Expected is the part of the prior study's reserve that its own development pattern expected to emerge by now."
_WITH_OTHERS = (
    "The prior study gave no expected amount for the rows after the subtotal. They are shown so that the total is the "
    "whole movement in the data."
)
_ONLY_OTHERS = "The prior study gave no expected amount for these rows. The total is the whole movement in the data."


def _table(rows: pd.DataFrame, by: str, subtitle: str, titles: Mapping[str, str]) -> Exhibit:
    known = rows[rows["status"] == "expected"]
    names = sorted(set(known[by])) if by == "origin" else list(dict.fromkeys(known[by]))
    others = [status for status in UNEXPECTED if (rows["status"] == status).any()]
    subtotals = {len(names): list(range(len(names)))} if names and others else {}
    labels = [titles.get(name) or readable(name) for name in names]
    labels += ["Subtotal"] if subtotals else []
    for status in others:
        origins = sorted(set(rows.loc[rows["status"] == status, "origin"]))
        labels.append(
            f"{origins[0]}, a new origin" if status == "new_origin" and not origins[1:] else UNEXPECTED[status]
        )

    def amounts(measure: str, key: str) -> Array:
        own = rows[rows["measure"] == measure]
        compared = own[own["status"] == "expected"].groupby(by)[key].sum().reindex(names, fill_value=0.0).to_numpy()
        rest = own.groupby("status")[key].sum().reindex(others, fill_value=0.0).to_numpy()
        return np.concatenate([compared, [compared.sum()] * len(subtotals), rest if key == "actual" else rest * np.nan])

    columns = list[Column]()
    for measure in (each for each in MEASURES if (rows["measure"] == each).any()):
        actual, expected, name = amounts(measure, "actual"), amounts(measure, "expected"), measure.capitalize()
        formula = f"{{{measure}}} - {{expected_{measure}}}"
        columns += [
            Column(measure, f"{name}, actual", actual),
            # These are blank in the total row, where the actual holds more than was expected of.
            Column(f"expected_{measure}", f"{name}, expected", expected, "number" if others else "amount"),
            Column(
                f"gap_{measure}", "Actual less expected", actual - expected, "number" if others else "amount", formula
            ),
        ]
    notes = [_HOW, *([_WITH_OTHERS] if subtotals else [])] if names else [_ONLY_OTHERS]
    table = Exhibit(f"Actual against expected, by {by}", by.capitalize(), labels, columns, subtitle, "Total", notes)
    cells = {
        (row, column.key): call("SUM", here(0, column.key).to(row - 1))
        for row in subtotals
        for column in columns
        if column.key.startswith("expected")
    }
    return replace(table, subtotals=subtotals, strong=list(subtotals), cells=cells, given=True).known()


def against_expected_tables(
    rows: pd.DataFrame, subtitle: str, titles: Mapping[str, str] | None = None
) -> list[Exhibit]:
    """By origin, and with the `titles` of the segments, by segment too."""
    if rows.empty:
        return []
    return [_table(rows, "origin", subtitle, {}), *([_table(rows, "segment", subtitle, titles)] if titles else [])]
