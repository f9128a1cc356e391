"""The long table that every reader produces: one row for each amount.

`origin` (the period's first month) and `valued` are month numbers. An amount by origin, such as premium, may have
no `valued`, and a carried total no `origin`. `basis` is empty where the data name none. `cell` joins the labels
of the dimensions, such as an entity and a state, and is empty where the amount is the whole segment's.
`kind` says what an absent row means:

- cumulative: a balance; an absent one is unknown.
- incremental: a change; an absent one is zero.
- snapshot: a balance summed from claims; an absent one is zero on any date that the extract covers.
- transaction: a change summed from dated claim records; an absent one is zero.
"""

from functools import cache
from typing import TYPE_CHECKING, get_args

import numpy as np
import pandas as pd

from reserving_core.experience import ORIGIN_MEASURES
from reserving_core.structure import BASES
from schemas.data import Measure

if TYPE_CHECKING:
    from pandera.pandas import DataFrameSchema

BALANCE_KINDS = ("cumulative", "snapshot")
KINDS = ("cumulative", "incremental", "snapshot", "transaction")
KEY = ["segment", "component", "basis", "measure", "origin", "valued", "cell"]
NOT_GIVEN = "Not given"
"""The label of a dimension that a row leaves blank, or that a source says it lacks."""
ABSENT = "\x1e"
"""Stands for the label of a dimension for which a table has no column."""
LARGEST_AMOUNT = 1e18


def _one_value_a_cell(cells: pd.DataFrame) -> "pd.Series[bool]":
    repeated = cells[cells["kind"].isin(BALANCE_KINDS) & cells.duplicated(KEY, keep=False)]
    if repeated.empty:
        return pd.Series(True, cells.index)
    amounts = repeated.groupby(KEY, dropna=False)["amount"]
    spread = amounts.transform("max") - amounts.transform("min")
    # Two files often give the same premium, one of them rounded.
    rounding = (1e-4 * repeated["amount"].abs()).clip(upper=0.5).where(repeated["measure"].isin(ORIGIN_MEASURES), 0)
    return ~(spread > rounding).reindex(cells.index, fill_value=False)


def _dated(cells: pd.DataFrame) -> "pd.Series[bool]":
    dated = cells["valued"].notna() | cells["measure"].isin(ORIGIN_MEASURES)
    return dated & (cells["origin"].notna() | (cells["measure"] == "carried"))


def _not_before_origin(cells: pd.DataFrame) -> "pd.Series[bool]":
    return ~(cells["valued"] < cells["origin"])


def _counts_not_negative(cells: pd.DataFrame) -> "pd.Series[bool]":
    return ~(cells["measure"].str.endswith("_count") & (cells["kind"] == "cumulative") & (cells["amount"] < 0))


@cache
def cell_schema() -> "DataFrameSchema":
    """Made on first use, since pandera takes as long to import as a small book takes to read."""
    import pandera.pandas as pa

    return pa.DataFrameSchema(
        {
            "segment": pa.Column(str),
            "cell": pa.Column(str),
            "component": pa.Column(str),
            "basis": pa.Column(str, pa.Check.isin(["", *BASES])),
            "measure": pa.Column(str, pa.Check.isin(get_args(Measure))),
            "kind": pa.Column(str, pa.Check.isin(KINDS)),
            "origin": pa.Column(float, nullable=True),
            "origin_months": pa.Column("int64", pa.Check.isin([1, 3, 6, 12])),
            "valued": pa.Column(float, nullable=True),
            "amount": pa.Column(float, pa.Check(lambda amounts: np.abs(amounts) < LARGEST_AMOUNT, name="finite")),
            "place": pa.Column(str),
            "row": pa.Column("int64"),
            "column": pa.Column(str),
        },
        checks=[
            pa.Check(_one_value_a_cell, name="one_value_a_cell", ignore_na=False),
            pa.Check(_dated, name="dated", ignore_na=False),
            pa.Check(_not_before_origin, name="not_before_origin", ignore_na=False),
            pa.Check(_counts_not_negative, name="counts_not_negative", ignore_na=False),
        ],
        strict=True,
    )
