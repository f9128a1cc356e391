"""The reserves on one basis, net or gross: each as carried, beside its estimate and range."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, asdict, dataclass, replace

import numpy as np

from reserving_core.arrays import Array
from reserving_core.opinion.reasonable import Indication, indicate
from schemas.opinion import Amounts

FIGURES = ("low", "estimate", "high", "carried")


@dataclass(frozen=True)
class ReserveLine:
    """`source` is `segment`, or the key of the opinion that the line comes from. NaN is an amount not yet given.

    `case` is known for the lines that bear ULAE.
    """

    source: str
    name: str
    title: str
    _: KW_ONLY
    low: float = np.nan
    estimate: float = np.nan
    high: float = np.nan
    carried: float = np.nan
    case: float = np.nan

    @classmethod
    def of(cls, source: str, title: str, estimates: Array, carried: float) -> "ReserveLine":
        """`estimates` is the low, the point and the high."""
        low, point, high = estimates.tolist()
        return cls(source, source, title, low=low, estimate=point, high=high, carried=carried)

    @classmethod
    def entered(cls, source: str, title: str, amounts: Amounts | None, *, deducted: bool = False) -> "ReserveLine":
        """The larger a deduction, the lower the total, so its ends change places."""
        name = title if source == "other" else source
        if amounts is None:
            return cls(source, name, title)
        given = {key: np.nan if value is None else value for key, value in asdict(amounts).items()}
        low, high = (given["estimate" if amounts.low is None else end] for end in ("low", "high"))
        point, carried = given["estimate"], given["carried"]
        if deducted:
            return cls(source, name, title, low=0 - high, estimate=0 - point, high=0 - low, carried=0 - carried)
        return cls(source, name, title, low=low, estimate=point, high=high, carried=carried, case=given["case"])

    @property
    def estimates(self) -> Array:
        return np.array([self.low, self.estimate, self.high])

    @property
    def is_nil(self) -> bool:
        return all(getattr(self, key) == 0 for key in FIGURES)

    @property
    def indication(self) -> Indication | None:
        return indicate(self.carried, self.low, self.high)


def added(lines: Iterable[ReserveLine], source: str, title: str) -> ReserveLine:
    """One unknown amount leaves the sum unknown."""
    each = list(lines)
    return ReserveLine(
        source, source, title, **{key: float(sum(getattr(line, key) for line in each)) for key in FIGURES}
    )


@dataclass(frozen=True)
class ReservePosition:
    """`stated` is the annual statement's total, which the lines must add to within `tolerance`."""

    side: str
    lines: tuple[ReserveLine, ...]
    stated: float
    tolerance: float

    @property
    def total(self) -> ReserveLine:
        return added(self.lines, "total", "Total")

    def of(self, source: str) -> list[ReserveLine]:
        return [line for line in self.lines if line.source == source]

    @property
    def uncovered(self) -> float:
        """What the statement carries beyond the lines."""
        return self.stated - self.total.carried

    @property
    def disagrees(self) -> bool:
        """No difference is tolerated that would change the indication."""
        total = self.total
        found = (indicate(each, total.low, total.high) for each in (self.stated, total.carried))
        return abs(self.uncovered) > self.tolerance or len({each.verdict for each in found if each}) > 1

    @property
    def carried(self) -> float:
        """The statement's, once it is given."""
        return self.total.carried if np.isnan(self.stated) else self.stated

    @property
    def comparable(self) -> ReserveLine:
        """The total, with no carried amount if the statement covers other reserves than the estimate does."""
        return replace(self.total, carried=np.nan) if self.disagrees else self.total
