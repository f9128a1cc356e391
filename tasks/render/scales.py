"""A chart's axis: its range, its ticks, and where a value falls on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tasks.document.model import Kind

MARGIN = 0.05
"""The share of the range that is left clear at each end."""


def tick_label(value: float, kind: Kind) -> str:
    return f"{round(value * 100, 6) + 0:,.10g}%" if kind == "percent" else f"{round(value, 9) + 0:,.14g}"


def round_ticks(low: float, high: float, most: int) -> list[float]:
    """Round numbers that divide the range into at most `most` steps.

    >>> round_ticks(-3, 104, 6), round_ticks(0.99, 1.101, 5)
    ([0, 20, 40, 60, 80, 100], [1.0, 1.025, 1.05, 1.075, 1.1])
    """
    least = (high - low) / most
    power = 10 ** math.floor(math.log10(least))
    step = next(each * power for each in (1, 2, 2.5, 5, 10) if each * power >= least * (1 - 1e-9))
    return [round(n * step, 12) for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


@dataclass(frozen=True)
class Scale:
    """From `low` to `high`, which on a `log` scale are logarithms. `ticks` are values with their labels."""

    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    log: bool = False

    @classmethod
    def of(
        cls, values: Sequence[float], kind: Kind, most: int, *, log: bool = False, from_zero: bool = False
    ) -> "Scale":
        """One that holds all the values. With `from_zero` it holds zero, and has no margin beyond that."""
        found = [math.log10(each) if log else each for each in values if math.isfinite(each) and (each > 0 or not log)]
        from_zero = from_zero and not log
        least, greatest = min(found + [0.0] * from_zero, default=0.0), max(found + [0.0] * from_zero, default=1.0)
        is_flat = greatest - least <= max(1e-9 * abs(greatest), 1e-9)
        margin = MARGIN * ((abs(greatest) or 1) if is_flat else greatest - least)
        low = 0.0 if from_zero and least == 0 else least - margin
        high = 0.0 if from_zero and greatest == 0 > least else greatest + margin
        ticks = _log_ticks(low, high, most) if log else round_ticks(low, high, most)
        return cls(low, high, [(each, tick_label(each, kind)) for each in ticks], log)

    def share(self, value: float) -> float:
        """From 0 at the low end to 1 at the high. NaN for a value that has no place."""
        if not math.isfinite(value) or (self.log and value <= 0):
            return math.nan
        return ((math.log10(value) if self.log else value) - self.low) / (self.high - self.low)


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    powers = range(math.ceil(low), math.floor(high) + 1)
    if len(powers) > 1:
        return [10.0**each for each in powers[:: math.ceil(len(powers) / (most + 1))]]
    return [each for each in round_ticks(10**low, 10**high, 4) if each > 0]
