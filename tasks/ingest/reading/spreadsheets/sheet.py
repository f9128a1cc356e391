"""A sheet as every format gives it: only the cells that hold something, and what the format says of them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from reserving_core.messages import Message
from tasks.ingest.reading.numbers import exact_text

Cell = tuple[int, int]
"""Row and column, from 0."""


class Area(NamedTuple):
    rows: range
    columns: range


class SheetTooLargeError(Exception):
    def __init__(self, message: Message) -> None:
        self.message = message


@dataclass
class SourceSheet:
    """`zeros` are the formulas whose saved value is 0, and `calculated` says whether any formula has another value."""

    name: str
    rows: dict[int, dict[int, str]] = field(default_factory=dict)
    merges: list[Area] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    errors: list[Cell] = field(default_factory=list)
    uncalculated: list[Cell] = field(default_factory=list)
    zeros: list[Cell] = field(default_factory=list)
    calculated: bool = False

    def put(self, row: int, column: int, text: str) -> None:
        if text:
            self.rows.setdefault(row, {})[column] = text

    def put_error(self, row: int, column: int, text: str) -> None:
        self.put(row, column, text)
        if text != "#N/A":  # Written on purpose, for no value.
            self.errors.append((row, column))

    def record_formula(self, row: int, column: int, saved: str | None) -> None:
        if saved is None:
            self.uncalculated.append((row, column))
        elif saved == "0":
            self.zeros.append((row, column))
        elif saved:
            self.calculated = True


@dataclass(frozen=True)
class Workbook:
    """`visible` has every worksheet's name. `stale` is a workbook that asks to be calculated when it is next opened."""

    visible: dict[str, bool]
    read: Callable[[str], SourceSheet]
    counts_from_1904: bool = False
    stale: bool = False


@lru_cache(maxsize=2**16)
def day_text(serial: float, counts_from_1904: bool) -> str:
    """The day that a serial number stands for, or the number if it can be none.

    >>> day_text(45291.75, False), day_text(45291, True), day_text(-3.0, False)
    ('2023-12-31', '2028-01-01', '-3')
    """
    if not 1 <= serial < 2_900_000:
        return exact_text(serial)
    start = datetime(1904, 1, 1) if counts_from_1904 else datetime(1899, 12, 30)
    return (start + timedelta(seconds=round(serial * 86_400, 3))).date().isoformat()


def column_name(column: int) -> str:
    """
    >>> column_name(0), column_name(27), column_name(16_383)
    ('A', 'AB', 'XFD')
    """
    more, letter = divmod(column, 26)
    return (column_name(more - 1) if more else "") + chr(ord("A") + letter)


def cell_name(cell: Cell) -> str:
    return f"{column_name(cell[1])}{cell[0] + 1}"
