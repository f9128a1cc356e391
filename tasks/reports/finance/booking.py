"""The estimate against what is booked, and the journal."""

from itertools import product

import numpy as np
import pandas as pd

from reserving_core.structure import Basis
from tasks.document.formats import figure, readable
from tasks.document.model import Block, Column, Exhibit, Text
from tasks.finance.filing import ADJUSTING
from tasks.finance.journal import RESERVES
from tasks.finance.result import FinanceResult
from tasks.reports.finance.labels import subtitle, year_title
from tasks.reports.journal import journal_columns

MOST_SUMMARY_ROWS = 12
_AMOUNTS = ["case", "estimated_ibnr", "margin", "unpaid"]


def _sums(rows: pd.DataFrame, key: "str | pd.Series[str]") -> pd.DataFrame:
    to_date = rows["reported"].fillna(rows["paid"])
    return rows.assign(estimated_ibnr=rows["ultimate"] - to_date).groupby(key, sort=False)[_AMOUNTS].sum(skipna=False)


def _columns(sums: pd.DataFrame) -> list[Column]:
    case, ibnr, margin, booked = (sums[key].to_numpy(float) for key in _AMOUNTS)
    if np.isnan(booked).any():  # With no paid amounts, IBNR is all that is known.
        return [
            Column("ibnr", "Estimated IBNR", ibnr),
            Column("margin", "Margin", margin),
            Column("booked", "Booked IBNR", ibnr + margin, formula="{ibnr} + {margin}"),
        ]
    estimate = booked - margin if np.isnan(case).any() else case + ibnr
    split = [] if np.isnan(case).any() else [Column("case", "Case", case), Column("ibnr", "Estimated IBNR", ibnr)]
    return [
        *split,
        Column("estimate", "Estimated unpaid", estimate, formula="{case} + {ibnr}" if split else ""),
        Column("margin", "Margin", margin),
        Column("booked", "Booked unpaid", estimate + margin, formula="{estimate} + {margin}"),
    ]


def position_table(result: FinanceResult) -> Exhibit:
    sums = _sums(result.rows, "basis").loc[list(result.structure.bases)]
    labels = [each.capitalize() if result.structure.names_basis else "All lines" for each in sums.index]
    about = subtitle(result, "With adjusting expenses" if result.has_ulae else "", result.structure.bases)
    return Exhibit(
        "Estimated and booked reserves", "Basis", labels, _columns(sums), about, given=True, strong=[len(labels) - 1]
    )


def _component_title(result: FinanceResult, name: str) -> str:
    known = result.structure.components
    return known[name].title if name in known else "Adjusting and other" if name == ADJUSTING else readable(name)


def allocation_table(result: FinanceResult, key: str, basis: Basis) -> Exhibit:
    """By entity, line, component or year."""
    rows = result.rows[result.rows["basis"] == basis]
    sums, row_title = _sums(rows, "row" if key == "year" else key), key.capitalize()
    if key == "year":
        sums, row_title = sums.sort_index(), year_title(result)
        labels = [result.years.labels[row] for row in sums.index]
    elif key == "component":
        labels = [_component_title(result, name) for name in sums.index]
    elif key == "line":
        sums = sums.loc[[name for name in result.filing.line_names if name in sums.index]]
        labels = list(map(readable, sums.index))
    else:
        labels = sums.index.tolist()
    about = subtitle(result, "After pooling" if key == "entity" and result.filing.pool else "", [basis])
    return Exhibit(f"Reserves by {key}", row_title, labels, _columns(sums), about, total="Total", given=True)


def summary_splits(result: FinanceResult) -> list[str]:
    """The tables by entity and by line that fit on page one."""
    keys, rows = [], 0
    for key in ("entity", "line"):
        if (count := result.rows[key].nunique()) > 1 and rows + count <= MOST_SUMMARY_ROWS:
            keys.append(key)
            rows += count
    return keys


def booking_blocks(result: FinanceResult) -> list[Block]:
    by = "IBNR" if result.settings.margin_by == "ibnr" else "unpaid claims"
    text = (
        "The margin is the booked reserve less the actuary's estimate. Where booked amounts are given by origin, "
        "each origin has its own margin. Where only a total is given, the margin is spread over components and "
        f"origins in proportion to their {by}. It is then allocated to entities and lines in the same way as IBNR. "
        "The file booking.csv has the full detail."
    )
    keys = [key for key in ("entity", "line", "component") if result.rows[key].nunique() > 1]
    shown = {(result.basis, key) for key in summary_splits(result)}
    wanted = product(reversed(list(result.ifrs)), (*keys, "year"))
    tables = [allocation_table(result, key, basis) for basis, key in wanted if (basis, key) not in shown]
    return [Text([text]), *_pool(result), *tables]


def _pool(result: FinanceResult) -> list[Block]:
    if not (pool := result.filing.pool):
        return []
    notes = ["Each member has its share of every amount of the pool, in every year, after outside reinsurance."]
    column = Column("share", "Share", list(pool.values()), "percent", total=sum(pool.values()))
    return [Exhibit("The pool", "Entity", list(pool), [column], total="Total", notes=notes, numbered=False, given=True)]


def _movement(result: FinanceResult) -> Exhibit:
    bases, none = list(result.structure.bases), result.booking.iloc[:0]
    opening, closing = (
        each.groupby("basis")[RESERVES].sum().reindex(bases, fill_value=0.0).to_numpy().ravel()
        for each in (none if result.opening is None else result.opening, result.booking)
    )
    named = result.structure.names_basis
    labels = [f"{each}, {basis}" if named else each for basis in bases for each in ("IBNR", "Margin")]
    columns = [
        Column("opening", "Opening", opening),
        Column("change", "Journal", closing - opening, formula="{closing} - {opening}"),
        Column("closing", "Closing", closing),
    ]
    return Exhibit("Balances before and after", "Reserve", labels, columns, subtitle(result, "", bases), given=True)


def journal_blocks(result: FinanceResult) -> list[Block]:
    if (lines := result.journal).empty:
        return [Text(["There is nothing to post."]), _movement(result)]
    several, places = len(result.filing.entities) > 1, result.settings.decimals
    totals = lines.groupby(["entity", "account"])[["debit", "credit"]].sum()
    labels = [f"{entity}: {account}" if several else account for entity, account in totals.index]
    columns = journal_columns(totals)
    notes = [
        f"The file journal.csv has the entry's {len(lines):,} lines, by entity, line, origin, component and basis. "
        f"Debits and credits are each {figure(lines['debit'].sum(), decimals=places)}. Paid losses and case reserves "
        "are not posted."
    ]
    about = subtitle(result, "", result.structure.bases[:2])
    entry = Exhibit("Proposed journal entry", "Account", labels, columns, about, total="Total", notes=notes, given=True)
    return [entry, _movement(result)]
