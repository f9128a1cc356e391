"""The change in ultimates since an earlier run."""

import pandas as pd

from tasks.document.formats import readable
from tasks.document.model import Column, Exhibit
from tasks.study.change import PARTS

_HOW = (
    "New data is the earlier study's selections run on the later data. Assumptions are the changes to factors, tails, "
    "loss ratios and methods. Judgment is the changes to weights and overrides. They are taken in that order."
)


def change_table(change: pd.DataFrame, by: str, subtitle: str) -> Exhibit:
    """`by` is segment or origin."""
    totals = change.groupby(by, sort=by == "origin")[["before", *PARTS, "after"]].sum()
    parts = [key for key in PARTS if key != "unseparated" or change[key].any()]
    formula = " + ".join(f"{{{key}}}" for key in ("before", *parts))
    columns = [
        Column("before", "Ultimate before", totals["before"].to_numpy()),
        *(Column(key, PARTS[key], totals[key].to_numpy()) for key in parts),
        Column("after", "Ultimate after", totals["after"].to_numpy(), formula=formula),
    ]
    rows = [readable(str(name)) for name in totals.index]
    return Exhibit(f"Change in ultimates, by {by}", by.capitalize(), rows, columns, subtitle, "Total", notes=[_HOW])
