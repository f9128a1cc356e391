"""What a method returns."""

from dataclasses import dataclass, fields, is_dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar, cast

import numpy as np

from reserving_core.arrays import Array, Member, MemberIndex
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.distribution import Distribution
from reserving_core.refusal import Caution, active_messages, refuse_where
from reserving_core.tabular import Tabular, by_origin_index

if TYPE_CHECKING:
    import pandas as pd

Kind = Literal["amount", "factor", "percent", "number", "count"]
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Working:
    """One column of a method's exhibit, by origin.

    `formula` is arithmetic on the keys of other columns, such as `{latest} * {to_ultimate}`, and holds in every
    row. `note` explains a column that has no such formula. `from_data` marks a priori loss ratios that were
    estimated from the triangles.
    """

    key: str
    title: str
    values: Array
    kind: Kind = "amount"
    formula: str = ""
    note: str = ""
    from_data: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Tabular):
    """Ultimates by origin, shape (..., origins), with the workings that lead to them.

    `latest` is the latest diagonal of `measure`. `distribution` is that of the total reserve. `detail` is a
    frozen dataclass of whatever else a method has to show, such as its parameters. `reads` names the measures that
    it rests on beside `measure`. One that `runs_on` develops beyond the last age, though its pattern has no tail.
    """

    calendar: Calendar
    measure: str
    latest: Array
    ultimate: Array
    workings: tuple[Working, ...] = ()
    pattern: Pattern | None = None
    standard_error: Array | None = None
    total_standard_error: Array | None = None
    distribution: Distribution | None = None
    cautions: tuple[Caution, ...] = ()
    notes: tuple[str, ...] = ()
    detail: object = None
    one_year_standard_error: Array | None = None
    total_one_year_standard_error: Array | None = None
    reads: tuple[str, ...] = ()
    runs_on: bool = False

    def __post_init__(self) -> None:
        for values in (self.ultimate, self.standard_error):
            if values is not None:
                refuse_where(~np.isfinite(values), MethodCode.RESULT_NOT_FINITE, self.calendar.origins)
                values.flags.writeable = False

    @property
    def reserve(self) -> Array:
        """Ultimate less latest: unpaid on paid data, and IBNR on reported data."""
        return self.ultimate - self.latest

    @property
    def total_reserve(self) -> Array:
        return np.asarray(self.reserve.sum(axis=-1))

    def table(self) -> "pd.DataFrame":
        """A row for each origin."""
        import pandas as pd

        columns = {key: getattr(self, key) for key in ("latest", "ultimate", "reserve", "standard_error")}
        known = {key: values.ravel() for key, values in columns.items() if values is not None}
        return pd.DataFrame(known, by_origin_index(self.calendar, self.latest.shape[:-1]))

    def _shown(self) -> "pd.DataFrame":
        frame = self.table()
        if self.latest.ndim == 1:
            frame.loc["Total"] = frame.sum()
            if self.total_standard_error is not None:
                frame.loc["Total", "standard_error"] = float(self.total_standard_error)
        return frame

    def _remarks(self) -> list[str]:
        return [f"Warning: {each}." for each in active_messages(self.cautions)] if self.latest.ndim == 1 else []


def take(result: Result, members: Member | MemberIndex) -> Result:
    """One member of a batch's result. Every array inside a result leads with the batch axis."""
    if isinstance(result, np.ndarray):
        return cast(Result, np.asarray(result[members]))
    if isinstance(result, tuple):
        return cast(Result, tuple(take(part, members) for part in result))
    if is_dataclass(result) and not isinstance(result, type | Calendar):
        parts: dict[str, Any] = {each.name: take(getattr(result, each.name), members) for each in fields(result)}
        return replace(result, **parts)
    return result
