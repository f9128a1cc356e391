"""The journal entry, as the close and finance show it."""

import pandas as pd

from tasks.document.model import Column


def journal_columns(totals: pd.DataFrame) -> list[Column]:
    """`totals` has a `debit` and a `credit` for each row."""
    debit, credit = totals["debit"].to_numpy(), totals["credit"].to_numpy()
    net = Column("net", "Net debit", debit - credit, formula="{debit} - {credit}")
    return [Column("debit", "Debit", debit), Column("credit", "Credit", credit), net]
