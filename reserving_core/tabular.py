"""Results that show as tables, in a notebook and at the prompt."""

from collections.abc import Sequence
from html import escape
from math import prod
from typing import TYPE_CHECKING, Any

from reserving_core.calendar import Calendar

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS, MOST_REMARKS = 130, 10


def by_origin_index(calendar: Calendar, batch_shape: tuple[int, ...]) -> "pd.Index[Any]":
    import pandas as pd

    if not batch_shape:
        return pd.Index(calendar.origins, name="origin")
    return pd.MultiIndex.from_product([range(prod(batch_shape)), calendar.origins], names=["member", "origin"])


class Tabular:
    """A dataclass that takes this up needs `repr=False`. Its warnings stand under its table."""

    def _shown(self) -> "pd.DataFrame":
        raise NotImplementedError

    def _remarks(self) -> Sequence[str]:
        return ()

    def _parts(self) -> tuple["pd.DataFrame", dict[str, Any], list[str]]:
        frame, remarks = self._shown().dropna(axis="columns", how="all"), list(self._remarks())
        largest = frame.select_dtypes("float").abs().max(axis=None)
        places = 0 if largest >= 1000 else 3  # type: ignore[operator]
        if len(remarks) > MOST_REMARKS:
            remarks[MOST_REMARKS:] = [f"... and {len(remarks) - MOST_REMARKS:,} more."]
        style = {"float_format": f"{{:,.{places}f}}".format, "na_rep": "", "max_rows": MOST_ROWS}
        return frame, style, remarks

    def _repr_html_(self) -> str:
        frame, style, remarks = self._parts()
        return str(frame.to_html(**style)) + "".join(f"<p>{escape(each)}</p>" for each in remarks)

    def __repr__(self) -> str:
        frame, style, remarks = self._parts()
        return "\n".join([frame.to_string(**style), *remarks])
