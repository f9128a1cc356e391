"""The proposed journal entry of a close."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from reserving_core.structure import Basis
from tasks.close.result import CloseResult

_COLUMNS = ["date", "segment", "component", "basis", "origin", "account", "debit", "credit"]


def posted_bases(result: CloseResult) -> tuple[Basis, ...]:
    """Gross and ceded, which together make the net; or else the book's only basis."""
    return result.structure.bases[:2]


def _changes(result: CloseResult) -> Iterator[tuple[str, str, Basis, Array]]:
    """The IBNR to post for each segment, component and basis. A recovery is negative."""
    structure = result.structure
    for segment in (each.name for each in result.headline):
        for basis in posted_bases(result):
            for component in dict.fromkeys(part.component for part in structure.segments[segment].values()):
                # Each part is rounded first, so that gross less ceded is the net to the cent.
                signs = structure.component_signs(segment, component, basis).items()
                if terms := [sign * result.parts[name].to_post.round(2) for name, sign in signs]:
                    yield segment, component, basis, structure.components[component].sign * np.sum(terms, 0).round(2)


def journal_table(result: CloseResult) -> pd.DataFrame:
    """A debit and a credit for each origin whose IBNR is to change. A simple book has no component or basis."""
    accounts, structure, rows = result.settings.accounts, result.structure, []
    for segment, component, basis, amounts in _changes(result):
        rise = accounts.for_rise(component, basis)
        keys = (str(result.valuation), segment, component, basis if structure.names_basis else "")
        origins = result.parts[next(iter(structure.segments[segment]))].calendar.origins
        for origin, amount in zip(origins, amounts.tolist(), strict=True):
            debit, credit = rise if amount > 0 else rise[::-1]
            sides = ((debit, abs(amount), 0.0), (credit, 0.0, abs(amount))) if amount else ()
            rows += [(*keys, origin, *side) for side in sides]
    table = pd.DataFrame(rows, columns=_COLUMNS).astype({"debit": float, "credit": float})
    return table.drop(columns=["component", "basis"]) if structure.is_simple else table
