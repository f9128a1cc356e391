"""Lay cells on the grid: accumulate increments, pick balances, and roll origins up."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self, cast

import numpy as np
import pandas as pd

from reserving_core.arrays import Array, Indices, Mask
from schemas.cells import BALANCE_KINDS
from schemas.findings import FindingLog, bad_input
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.triangles.grid import PeriodGrid

MOST_CELLS = 50_000_000
_CELLS_AT_ONCE = 50_000
"""Segments are laid out a group at a time, which bounds the memory."""
_CELL = ("segment", "origin", "valued", "amount")
_MONTHS = 2**17
"""More than any month number, so that a segment's number and months make one key."""


def lay_out(
    losses: pd.DataFrame, spans: pd.DataFrame, grid: PeriodGrid, log: FindingLog | None
) -> dict[str, dict[str, Array]]:
    """Cumulative amounts by segment and measure, each of shape (origins, ages).

    `spans` is indexed by segment, and has its `start`, `origins`, `first_age` and `ages`.
    An absent increment is zero, and `log` is told how many there were. A balance is known only if all of its parts
    are, and a snapshot at any date that the extract covers.
    """
    sizes = (spans["origins"] * spans["ages"]).to_numpy()
    if (size := int(sizes.sum()) * losses["measure"].nunique()) > MOST_CELLS:
        raise bad_input(PeriodCode.TOO_MANY_CELLS(count=size, limit=MOST_CELLS))
    numbers, names = pd.factorize(losses["segment"])
    cells = losses[["origin", "origin_months", "valued"]].astype(np.int64)
    cells = cells.assign(segment=spans.index.get_indexer(names)[numbers], amount=losses["amount"].to_numpy())
    (cells["measure"], measures), (cells["kind"], kinds) = (pd.factorize(losses[key]) for key in ("measure", "kind"))
    snapshots = cells.loc[(losses["kind"] == "snapshot").to_numpy(), ["measure", "valued"]].drop_duplicates()
    arrays: dict[str, dict[str, Array]] = {name: {} for name in spans.index}
    by_number, absent = list(arrays.values()), 0
    for _, some in cells.groupby((sizes.cumsum() // _CELLS_AT_ONCE)[cells["segment"].to_numpy()]):
        for key, own in some.groupby(["measure", "kind", "origin_months"]):
            measure, kind, months = cast(tuple[int, int, int], key)
            targets = _Targets.of(np.unique(own["segment"]), spans, grid)
            is_balance = kinds[kind] in BALANCE_KINDS
            (amounts, counts), known = targets.sums(own, grid, exact=is_balance), targets.known
            if kinds[kind] == "snapshot":
                known = known & np.isin(targets.valued, snapshots.loc[snapshots["measure"] == measure, "valued"])
            elif is_balance:
                known = known & (counts == _parts_written(targets, some, months, grid))
            else:
                absent += int((known & (counts == 0)).sum())
            for segment, values in targets.split(np.where(known, amounts, np.nan)):
                by_number[segment][measures[measure]] = values if is_balance else values.cumsum(-1)
    if log and absent:
        log.warn(PeriodCode.MISSING_INCREMENTS(count=absent))
    return arrays


@dataclass(frozen=True)
class _Targets:
    """Every cell of some segments' triangles, end to end. `origin` and `valued` are month numbers."""

    segments: Indices
    spans: dict[str, Indices]
    offsets: Indices
    segment: Indices
    origin: Indices
    valued: Indices
    known: Mask

    @classmethod
    def of(cls, segments: Indices, spans: pd.DataFrame, grid: PeriodGrid) -> Self:
        own = {str(key): column.to_numpy(np.int64)[segments] for key, column in spans.items()}
        sizes = own["origins"] * own["ages"]
        offsets, at = sizes.cumsum() - sizes, np.repeat(np.arange(len(segments)), sizes)
        row, column = np.divmod(np.arange(len(at)) - offsets[at], own["ages"][at])
        origin = own["start"][at] + row * grid.origin_months
        valued = origin + own["first_age"][at] + column * grid.development_months - 1
        return cls(segments, own, offsets, segments[at], origin, valued, known=valued <= grid.valuation)

    def sums(self, cells: pd.DataFrame, grid: PeriodGrid, *, exact: bool) -> tuple[Array, Indices]:
        """The total and the number of the `cells` in each target. Unless `exact`, one goes to the next valuation."""
        # Sums are ordered, so that they round alike whatever the order of the rows.
        order = np.argsort(cells["amount"].to_numpy())
        segment, origin, valued, amount = (cells[key].to_numpy()[order] for key in _CELL)
        at = np.searchsorted(self.segments, segment)
        start, origins, first_age, ages = (self.spans[key][at] for key in ("start", "origins", "first_age", "ages"))
        row = (origin - start) // grid.origin_months
        months = valued + 1 - start - row * grid.origin_months - first_age
        column = np.maximum(-(-months // grid.development_months), 0)
        inside = (row < origins) & (column < ages)
        if exact:
            inside &= months == column * grid.development_months
        places, size = (self.offsets[at] + row * ages + column)[inside], len(self.known)
        return np.bincount(places, amount[inside], size).astype(np.float64), np.bincount(places, minlength=size)

    def split(self, amounts: Array) -> Iterator[tuple[int, Array]]:
        """Each segment's number and triangle."""
        shapes = zip(self.spans["origins"].tolist(), self.spans["ages"].tolist(), strict=True)
        for segment, values, shape in zip(self.segments, np.split(amounts, self.offsets[1:]), shapes, strict=True):
            yield int(segment), values.reshape(shape)


def _parts_written(targets: _Targets, rows: pd.DataFrame, months: int, grid: PeriodGrid) -> Indices:
    """How many balances each target needs. A part is one origin of the data's own grain of `months`, within an origin
    of the grid. A part with no `rows` in any measure had no claims.
    """
    rows = rows[rows["origin_months"] == months]
    written, needed = np.unique(rows["segment"] * _MONTHS + rows["origin"]), np.zeros(len(targets.known), np.int64)
    for offset in range(0, grid.origin_months, months):
        part = targets.origin + offset
        needed += (part <= targets.valued) & np.isin(targets.segment * _MONTHS + part, written)
    return needed
