"""A stored selection, which is by part, added up by segment."""

import pandas as pd

from reserving_core.structure import Basis, Structure

_SHARED = ("premium", "commission")
_RATIOS = ("a_priori",)


def on_basis(table: pd.DataFrame, structure: Structure, basis: Basis | None = None) -> pd.DataFrame:
    """The amounts by segment and origin, on a basis that the run has, or else on its headline."""
    if structure.is_simple:
        return table
    basis = basis if basis in structure.bases else structure.headline
    names, added = table["segment"], {}
    for key in table.select_dtypes("float").columns.drop(list(_RATIOS), errors="ignore"):
        signs_of = structure.premium_signs if key in _SHARED else structure.signs
        signs = {name: sign for each in structure.segments for name, sign in signs_of(each, basis).items()}
        added[key] = (table[key] * names.map(signs)).where(names.isin(signs), 0.0)
    segments = names.map(lambda name: structure.parts[name].segment)
    return pd.DataFrame(added).groupby([segments, table["origin"]], sort=False).sum(skipna=False).reset_index()
