"""The change in ultimates since an earlier run."""

from collections.abc import Mapping

import pandas as pd

from tasks.document.formats import long_date, readable
from tasks.document.model import Block, Column, Exhibit, Text
from tasks.reports.study.subtitles import book_subtitle
from tasks.study.change import PARTS
from tasks.study.result import StudyResult

_HOW = (
    "New data is the earlier study's selections run on the later data. Assumptions are the changes to factors, tails, "
    "loss ratios and methods. Judgment is the changes to weights and overrides. They are taken in that order."
)


def change_table(change: pd.DataFrame, by: str, subtitle: str, titles: Mapping[str, str] | None = None) -> Exhibit:
    """`by` is segment or origin."""
    totals = change.groupby(by, sort=by == "origin")[["before", *PARTS, "after"]].sum()
    parts = [key for key in PARTS if key != "unseparated" or change[key].any()]
    formula = " + ".join(f"{{{key}}}" for key in ("before", *parts))
    columns = [
        Column("before", "Ultimate before", totals["before"].to_numpy()),
        *(Column(key, PARTS[key], totals[key].to_numpy()) for key in parts),
        Column("after", "Ultimate after", totals["after"].to_numpy(), formula=formula),
    ]
    rows = [(titles or {}).get(name) or readable(str(name)) for name in totals.index]
    return Exhibit(f"Change in ultimates, by {by}", by.capitalize(), rows, columns, subtitle, "Total", notes=[_HOW])


def change_blocks(result: StudyResult) -> list[Block]:
    if result.change is None or result.earlier is None:
        return []
    bases = dict.fromkeys(result.change_bases or [result.headline.basis])
    about = book_subtitle(result, *bases, subject=f"Since {long_date(result.earlier)}")
    titles = {each.name: each.title for each in result.headline.segments}
    tables = [change_table(result.change, "segment", about, titles), change_table(result.change, "origin", about)]
    return [Text(result.change_warnings), *tables] if result.change_warnings else [*tables]
