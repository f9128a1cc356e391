"""What one table gives for one component on one basis."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.ledger import Ledger


@dataclass(frozen=True)
class Extract:
    """The cells, and the context in which they were read. A CAS table has its own usual `valuation`.

    Claim data are summed across their dimensions. `by_cell` then has their amounts to date, with the columns segment,
    cell, origin, valued and each measure. `ledger` has each occurrence's history, if that was followed.
    """

    cells: pd.DataFrame
    context: TableContext
    valuation: date | None = None
    by_cell: pd.DataFrame | None = None
    ledger: Ledger | None = None
