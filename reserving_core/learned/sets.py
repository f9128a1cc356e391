"""What is learned, and the sets of it that ship with the package. A released set never changes."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal

import numpy as np

from reserving_core.arrays import Array

FIRST_SET = "cycle-1997-2007"
"""What a study file means when it names no set. It never moves."""
NEWEST_SET = FIRST_SET
"""What new study files name."""
Records = Literal["both", "paid", "reported"]
"""What a book has: paid and reported losses, or one of them."""


@dataclass(frozen=True)
class LineShares:
    """A line's paid and reported losses at 12 to 120 months, as shares of its ultimate."""

    paid: tuple[float, ...]
    reported: tuple[float, ...]


@dataclass(frozen=True)
class SelectionConstants:
    """The default selection. `decay`, `doubt` and `doubt_by_age` are by measure, and `weights` are at `WEIGHT_AGES`."""

    decay: Mapping[str, float]
    doubt: Mapping[str, float]
    doubt_by_age: Mapping[str, float]
    a_priori_decay: float
    weights: Mapping[str, tuple[float, ...]]
    lines: Mapping[str, LineShares]

    def shares_of(self, lines: Sequence[str], shape: tuple[int, ...]) -> tuple[Array, Array]:
        """Paid and reported, for a batch of that `shape`."""
        names, places = np.unique(lines, return_inverse=True)
        table = np.array([(self.lines[name].paid, self.lines[name].reported) for name in names])
        return table[places, 0].reshape(*shape, -1), table[places, 1].reshape(*shape, -1)


@dataclass(frozen=True)
class ScoreShape:
    """A score is standard normal, but with chance `wide_share` it has `wide_mean` and `wide_deviation`.

    An outcome is in proportion to (1 + `power` x width x score) ^ (1 / `power`), and is never below zero.
    """

    wide_share: float
    wide_mean: float
    wide_deviation: float
    power: float

    @property
    def deviation(self) -> float:
        """The score's standard deviation."""
        share, mean = self.wide_share, self.wide_mean
        return float(np.sqrt(1 - share + share * (self.wide_deviation**2 + (1 - share) * mean**2)))


@dataclass(frozen=True)
class RangeConstants:
    """`multiples` weigh the sources of error in a total, and `by_origin` those in one origin.

    `one_year` is the power in the share of the variance that emerges within a year.
    """

    multiples: Mapping[str, float]
    by_origin: Mapping[str, float]
    shape: ScoreShape
    one_year: float


@dataclass(frozen=True)
class LearnedSet:
    """`correlation` is that between the errors of two lines of one company."""

    source: str
    books: int
    selection: SelectionConstants
    ranges: Mapping[Records, RangeConstants]
    correlation: float

    @classmethod
    def from_record(cls, saved: Mapping[str, Any]) -> "LearnedSet":
        chosen = saved["selection"]
        lines = {line: LineShares(*map(tuple, each.values())) for line, each in chosen["lines"].items()}
        weights = {name: tuple(each) for name, each in chosen["weights"].items()}
        ranges = {
            records: RangeConstants(**each | {"shape": ScoreShape(**each["shape"])})
            for records, each in saved["ranges"].items()
        }
        selection = SelectionConstants(**chosen | {"lines": lines, "weights": weights})
        return cls(**{**saved, "selection": selection, "ranges": ranges})


@cache
def _saved(file: str) -> dict[str, Any]:
    path = files(__package__) / "shipped" / f"{file}.json"
    return dict(json.loads(path.read_text("utf-8"))) if file.replace("-", "").isalnum() and path.is_file() else {}


def file_of(name: str) -> str:
    """The sets that test another are named `SET/TEST`, and share one file."""
    return name.partition("/")[0] + ("-tests" if "/" in name else "")


def set_fault(key: str, name: str | None) -> tuple[bool, str]:
    """A rule for `check_settings`."""
    return name is None or name in _saved(
        file_of(name)
    ), f"{key} must name one of the supplied sets of parameters, such as {NEWEST_SET}"


@cache
def learned_set(name: str) -> LearnedSet:
    return LearnedSet.from_record(_saved(file_of(name))[name])
