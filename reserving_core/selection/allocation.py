"""Allocate an origin's IBNR to the cells that it is reported by, such as each entity and state."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.refusal import check_settings
from reserving_core.selection.weights import SLACK

AllocationBase = Literal["premium", "reported", "case", "expected_unreported"]
FALLBACKS = ("premium", "reported", "paid")
"""Where a base is nowhere positive in an origin, the first of these that is takes its weight."""


@dataclass(frozen=True)
class Allocation:
    """How IBNR is allocated to the dimensions."""

    weights: Mapping[AllocationBase, float] = field(default_factory=lambda: {"premium": 0.5, "reported": 0.5})
    """The weight of each allocation base. The weights add to 1. `expected_unreported` is a share of the ultimate by
    premium, less reported losses. By default, half is allocated on premium and half on reported losses."""
    reason: str = ""

    def __post_init__(self) -> None:
        total = sum(self.weights.values())
        check_settings(
            (all(weight >= 0 for weight in self.weights.values()), "weights cannot be negative"),
            (abs(total - 1) < SLACK, f"weights must add to 1, but they add to {total:g}"),
        )


def _shares(base: Array) -> Array:
    """Along the cells. A negative or unknown amount counts as nothing, and a row with nothing has no shares."""
    positive = np.clip(np.nan_to_num(base), 0, None)
    total = positive.sum(axis=-1, keepdims=True)
    return np.asarray(positive / np.where(total > 0, total, np.nan))


def allocate(ultimate: Array, cells: Mapping[str, Array], to_date: str, settings: Allocation) -> tuple[Array, Mask]:
    """Each cell's ultimate, and by origin whether a base had to be replaced.

    `ultimate` is by origin. `cells` has premium, paid and reported, each of shape (origins, cells). What is allocated
    is the ultimate less the measure `to_date`, so each origin's cells add to its ultimate.

    >>> to_date = np.array([[20.0, 20]])
    >>> cells = {"premium": np.array([[300.0, 100]]), "paid": to_date, "reported": to_date}
    >>> allocate(np.array([120.0]), cells, "reported", Allocation())[0].tolist()
    [[70.0, 50.0]]
    """
    known = cells[to_date]
    expected = _shares(cells["premium"]) * ultimate[:, None]
    bases = {**cells, "case": cells["reported"] - cells["paid"], "expected_unreported": expected - known}
    in_origin = [_shares(cells[key]) for key in FALLBACKS]
    in_all_origins = [_shares(np.nansum(cells[key], axis=0, keepdims=True)) for key in FALLBACKS]
    shares, replaced = np.zeros_like(known), np.zeros(len(known), dtype=bool)
    for key, weight in ((key, weight) for key, weight in settings.weights.items() if weight):
        own = _shares(bases[key])
        replaced |= np.isnan(own).any(axis=-1)
        for other in (*in_origin, *in_all_origins, _shares(np.ones_like(known))):
            own = np.where(np.isnan(own), other, own)
        shares += weight * own
    ibnr = ultimate - known.sum(axis=-1)
    return known + ibnr[:, None] * _shares(shares), replaced & ~np.isclose(ibnr, 0)
