"""The data that a study used, against Schedule P, by line and year."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd

from reserving_core.messages import format_list
from schemas.findings import FindingLog
from schemas.opinion import Reconciled, ScheduleP
from tasks.ingest.book import Book
from tasks.study.result import StudyResult

MEASURES = get_args(Reconciled)
ALL_YEARS = "all"
_YEARS_FILED = (2, 10)
"""Schedule P shows ten years before its Prior row, or two for a short line."""
_KEYS = ["line", "year", "measure"]


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """`table` has `_KEYS`, `study`, `filed`, `difference`, `explained`, `unexplained` and `flagged`.

    `earlier` names the study's years that Schedule P holds only in its Prior row.
    """

    table: pd.DataFrame
    earlier: tuple[str, ...]
    tolerance: float

    @property
    def flagged(self) -> pd.DataFrame:
        return self.table[self.table["flagged"]]


def balances(book: Book) -> pd.DataFrame:
    """A row for each segment, year and measure. Origins that are not within calendar years of loss are one row."""
    calendar = book.calendar
    by_year = not calendar.by_policy and calendar.year_end == 12
    rows = [
        (name, str(start // 12) if by_year else ALL_YEARS, measure, amount)
        for name, each in book.segments.items()
        for measure in MEASURES
        for start, amount in zip(each.calendar.starts, each.balance(measure), strict=True)
    ]
    return pd.DataFrame(rows, columns=[*_KEYS, "amount"])


def _lines(settings: ScheduleP, segments: list[str], filed: list[str], error: Callable[..., None]) -> Mapping[str, str]:
    """Each segment's line. One that `lines` does not name is the line of its own name."""
    lines: dict[str, str] = {}
    for line, members in settings.lines.items():
        if line not in filed:
            error(f"Schedule P has no line '{line}'. It has {format_list(filed, most=8)}.", "lines", line)
        for name in (each for each in members if each not in segments or each in lines):
            error(f"'{name}' is no segment of the study, or is in two lines.", "lines", line)
        lines |= dict.fromkeys(members, line)
    alone = len(segments) == len(filed) == 1
    return {name: lines.get(name, filed[0] if alone else name) for name in segments}


def _side_by_side(used: pd.DataFrame, filed: pd.DataFrame) -> pd.DataFrame:
    """A line or year that one side lacks is nothing there. A measure that a line lacks is not compared."""
    given = used.groupby(["line", "measure"])["amount"].transform("count") > 0
    used = used.assign(amount=used["amount"].fillna(0.0).where(given))
    sums = [each.groupby(_KEYS, sort=False)["amount"].sum(skipna=False) for each in (used, filed)]
    index = sums[0].index.union(sums[1].index, sort=False)
    table = pd.concat([each.reindex(index, fill_value=0.0) for each in sums], axis=1, keys=["study", "filed"])
    held = used.dropna(subset="amount")["measure"].unique()
    return table[table["study"].notna() & table.index.get_level_values("measure").isin(held)].copy()


def _in_prior_row(years: pd.Series, filed: pd.Series, last: int) -> pd.Series:
    """A table that stops short of Schedule P's own span has lost years, which are differences."""
    short, full = (str(last - span + 1) for span in _YEARS_FILED)
    first = filed.min()
    return years < (first if first == short else min(first, full))


def reconcile(
    study: StudyResult, filed: pd.DataFrame, settings: ScheduleP, tolerance: float, where: Callable[..., str]
) -> Reconciliation:
    """`filed` has Schedule P's `balances`, and `where` places a key of the settings."""
    book = replace(study.book, segments={each.name: each.experience for each in study.segments})  # The report's order.
    log, used = FindingLog(), balances(book)
    tolerance = tolerance if settings.tolerance is None else settings.tolerance

    def error(message: str, *keys: str | int) -> None:
        log.error(message, where(*keys))

    used["line"] = used["line"].map(_lines(settings, list(book.segments), filed["line"].unique().tolist(), error))
    filed = filed.assign(amount=filed["amount"] * settings.scale)
    if ALL_YEARS in (*used["year"], *filed["year"]):
        used, filed = used.assign(year=ALL_YEARS), filed.assign(year=ALL_YEARS)
    earlier = _in_prior_row(used["year"], filed["year"], book.calendar.valuation.year)
    table = _side_by_side(used[~earlier], filed).assign(explained=0.0)
    for place, each in enumerate(settings.explained):
        if (key := (each.line, each.year, each.measure)) in table.index:
            table["explained"] += np.where(table.index.isin([key]), each.amount, 0.0)
        else:
            error(f"there is no {each.measure} of {each.line} for {each.year} to explain.", "explained", place)
    log.stop_on_errors()
    table["difference"] = table["study"] - table["filed"]
    table["unexplained"] = table["difference"] - table["explained"]
    table["flagged"] = ~(table["unexplained"].abs() <= tolerance)
    return Reconciliation(table.reset_index(), tuple(sorted(set(used["year"][earlier]))), tolerance)
