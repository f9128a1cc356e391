"""What the two layouts of the claims development note share."""

from reserving_core.structure import Basis
from tasks.document.formats import readable
from tasks.document.formulas import Formula, Source
from tasks.finance.filing import SUMMARY, PageKey
from tasks.finance.result import FinanceResult
from tasks.reports.finance import labels
from tasks.reports.finance.schedule_p import history_cell

Line = tuple[str, float, Source | None]
"""A row's label, its amount and where the workbook takes that from."""


def note_pages(result: FinanceResult) -> list[PageKey]:
    """The whole book's lines, and then their total."""
    pages = [page for page in result.filing.pages if page[0] == result.filing.whole[0]]
    return sorted(pages, key=lambda page: page[1] == SUMMARY)


def line_title(page: PageKey) -> str:
    return "All lines" if page[1] == SUMMARY else readable(page[1])


def dated_rows(result: FinanceResult, page: PageKey) -> list[int]:
    return [row for row in labels.held_rows(result, page) if row]


def schedule_cell(result: FinanceResult, page: PageKey, part: int, at: tuple[int, int], basis: Basis) -> Formula | None:
    return history_cell(result, page, part, *at) if result.has_schedule_p and basis == result.basis else None
