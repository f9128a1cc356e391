"""What the calibration learns from: squares as they stood at a valuation, with what then emerged."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.calibration.square import YEARS, Square, square_of
from reserving_core.experience import Experience

EARLIER_VALUATIONS = 3


@dataclass(frozen=True, eq=False)
class Cases:
    """A row for each segment and valuation. Rows of one `cohort` (line and valuation) met the same market.

    `bulk` is the oldest year's, where the `outcome` runs to carried losses. It is NaN where it stops at reported.
    """

    square: Square
    lines: tuple[str, ...]
    cohorts: tuple[str, ...]
    outcome: Array
    bulk: Array
    weight: Array

    @classmethod
    def join(cls, parts: Sequence["Cases"]) -> "Cases":
        return cls(
            Square.join([each.square for each in parts]),
            tuple(line for each in parts for line in each.lines),
            tuple(cohort for each in parts for cohort in each.cohorts),
            *(np.concatenate([getattr(each, key) for each in parts]) for key in ("outcome", "bulk", "weight")),
        )

    def take(self, kept: Mask) -> "Cases":
        lines, cohorts = (tuple(np.array(each)[kept].tolist()) for each in (self.lines, self.cohorts))
        return Cases(self.square.take(kept), lines, cohorts, self.outcome[kept], self.bulk[kept], self.weight[kept])


def cases_at(known: Experience, lines: Sequence[str], outcome: Array, weight: float, *, carried: bool = False) -> Cases:
    square = square_of(known)
    bulk = (known.carried - known.balance("case"))[..., 0].reshape(-1) if carried else np.full(len(lines), np.nan)
    cohorts = tuple(f"{line} {known.calendar.valuation}" for line in lines)
    return Cases(square, tuple(lines), cohorts, outcome.reshape(-1), bulk, np.full(len(lines), weight))


def years_before(experience: Experience, years: int) -> Experience:
    return experience.as_of(experience.calendar.anniversary(years))


def vintage_cases(whole: Experience, lines: Sequence[str]) -> Cases:
    """From full squares: the valuation at the end of the last accident year, and the three before it.

    The earlier three stop at reported losses, since no year had reached 120 months, and weigh as one together.
    """
    parts = []
    for back in range(EARLIER_VALUATIONS + 1):
        known = years_before(whole, YEARS - 1 + back)
        final = whole.triangle("reported" if back else "incurred").values[:, : YEARS - back, YEARS - 1]
        outcome = (final - known.diagonal("paid")).sum(axis=-1)
        parts.append(cases_at(known, lines, outcome, 1 / EARLIER_VALUATIONS if back else 1.0, carried=not back))
    return Cases.join(parts)
