"""Subtitles, headings and names that the exhibits for finance share."""

from collections.abc import Sequence

import numpy as np

from reserving_core.structure import Basis
from tasks.document.formats import basis_words, long_date
from tasks.finance.filing import PageKey
from tasks.finance.result import FinanceResult

NOT_THE_FORM = (
    "This exhibit supports a filing, and is not the official form. Its layout was taken from secondary sources."
)
NOT_THE_STANDARD = (
    "This exhibit supports a disclosure. Its layout was taken from secondary sources, and should be checked against "
    "the standard."
)


def subtitle(result: FinanceResult, subject: str = "", bases: Sequence[Basis] = (), *, amounts: bool = True) -> str:
    basis = basis_words(bases or [result.basis]) if result.structure.names_basis else ""
    units = f"In {result.study.study.units}" if result.study.study.units else "In the data's units"
    parts = (subject, basis, f"As at {long_date(result.years.valuation)}", units if amounts else "")
    return " · ".join(filter(None, parts))


def exhibit_name(result: FinanceResult, kind: str, page: PageKey, basis: str = "") -> str:
    return f"{kind}/{result.filing.pages.index(page)}/{basis or result.basis}"


def held_rows(result: FinanceResult, page: PageKey) -> list[int]:
    return np.flatnonzero(result.history(page).held).tolist()


def shown_columns(result: FinanceResult, page: PageKey) -> range:
    """From the first in which the page can have an amount."""
    return range(max(held_rows(result, page)[0], 1), len(result.years.columns))


def column_title(result: FinanceResult, column: int) -> str:
    years = result.years
    day = years.dates[column]
    return str(day.year) if day.month == 12 and years.year_end == 12 else f"{day:%b %Y}"


def year_title(result: FinanceResult) -> str:
    return f"{result.study.book.calendar.basis.capitalize()} year"
