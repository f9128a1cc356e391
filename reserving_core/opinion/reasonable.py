"""The range of reasonable estimates, and where a carried reserve stands in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.estimate import Estimate
from reserving_core.methods.ratios import RatioFit
from reserving_core.refusal import NotApplicable, check_settings
from reserving_core.registry.codes import RegistryCode
from reserving_core.selection.ultimates import Selection

Verdict = Literal["reasonable", "deficient", "redundant"]
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Spread:
    """One segment's range of reasonable estimates."""

    basis: Literal["methods", "shares", "amounts"]
    """With `methods`, each origin takes the lowest and the highest of its weighted methods. With `shares` or `amounts`,
    give `low` and `high`."""
    low: float | None = None
    """The low end, as a share of the unpaid estimate, such as 0.95, or as an amount."""
    high: float | None = None
    """The high end, as a share of the unpaid estimate, such as 1.08, or as an amount."""
    reason: str = ""

    def __post_init__(self) -> None:
        given = [end for end in (self.low, self.high) if end is not None]
        check_settings(
            (self.basis != "methods" or not given, "basis is methods, so low and high do not apply. Remove them"),
            (self.basis == "methods" or len(given) == 2, f"basis is {self.basis}, so both low and high are required"),
        )
        check_settings(
            (given == sorted(given), "low cannot be above high"),
            (
                self.basis != "shares" or 0 <= given[0] <= 1 <= given[1] < 10,
                "low and high must be shares of the estimate on either side of 1, such as 0.95 and 1.08",
            ),
        )


@dataclass(frozen=True)
class ReasonableRange:
    """The range of reasonable estimates."""

    defaults: Spread | None = None
    """The range of each segment that is not listed under `segments`."""
    segments: Mapping[str, Spread] = field(default_factory=dict)
    """The range of each segment, by name."""
    correlation: float = 1.0
    """The correlation with which the segments' ranges are combined. At 1, the low ends are added, and so are the high
    ends."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            (0 <= self.correlation <= 1, "correlation must be from 0 to 1"),
            (
                not self.defaults or self.defaults.basis != "amounts",
                "defaults cannot use the basis amounts. Give each segment's amounts under segments",
            ),
        )

    def of(self, segment: str) -> Spread | None:
        return self.segments.get(segment, self.defaults)


@dataclass(frozen=True)
class Indication:
    """`gap` is the distance from carried to the nearer end of a range that it lies outside."""

    verdict: Verdict
    gap: float = 0.0


def method_ends(
    selection: Selection,
    estimates: Mapping[str, Estimate],
    *,
    base_moves: Mapping[str, Array] | None = None,
    recovery: bool = False,
) -> Array:
    """Unpaid on the lowest and the highest method that has weight in each origin, shape (2, origins).

    An overridden origin has its override at both ends. A `recovery` has its highest first, as that makes the low total.
    A ratio method keeps its ratio and follows its base: `base_moves` has, by name, each base's ends less its selection.
    """

    def ultimates(estimate: Estimate) -> Array:
        moved = np.zeros((2, len(selection.ultimate)))
        if base_moves and isinstance(estimate.detail, RatioFit):
            moved = ultimate_ratio(estimate) * base_moves[estimate.detail.base]
        return estimate.ultimate * selection.share + moved

    own = np.where(selection.overridden, np.array([selection.ultimate] * 2), np.nan)
    weighted = [
        np.where((weight > 0) & ~selection.overridden, ultimates(estimates[name]), np.nan)
        for name, weight in selection.weights.items()
    ]
    picks = (np.nanmax, np.nanmin) if recovery else (np.nanmin, np.nanmax)
    found = np.array([own, *weighted])
    return np.array([pick(found[:, end], axis=0) - selection.paid for end, pick in enumerate(picks)])


def ultimate_ratio(estimate: Estimate) -> Array:
    """What a ratio method multiplies its base by, in each origin."""
    return next(each.values for each in estimate.workings if each.key == "ratio")


def stated_ends(spread: Spread, unpaid: float) -> Array:
    """The low and the high of a range that is given as shares of `unpaid`, or as amounts."""
    given = np.array([spread.low, spread.high], dtype=np.float64)
    if spread.basis == "shares":
        return np.sort(unpaid * given)
    if indicate(unpaid, *given) != Indication("reasonable"):
        raise NotApplicable(RegistryCode.RANGE_EXCLUDES_ESTIMATE(low=given[0], high=given[1], unpaid=unpaid))
    return given


def combined_ends(estimates: Array, ends: Array, correlation: float) -> Array:
    """Each segment's part of the total's low and high. `ends` and the result have shape (2, segments).

    Distances d from the estimates combine as sqrt((1 - r) x sum(d^2) + r x sum(d)^2), and are scaled to that.

    >>> combined_ends(np.array([10.0, 20.0]), np.array([[7.0, 16.0], [16.0, 28.0]]), 0).sum(axis=1).round(9).tolist()
    [25.0, 40.0]
    """
    distances = ends - estimates
    added = np.abs(distances).sum(axis=-1, keepdims=True)
    joint = np.sqrt((1 - correlation) * (distances**2).sum(axis=-1, keepdims=True) + correlation * added**2)
    return np.asarray(estimates + distances * divide(joint, added, 1.0))


def indicate(carried: float, low: float, high: float) -> Indication | None:
    """Both ends are within the range. With any amount unknown, nothing is indicated."""
    if np.isnan(carried + low + high):
        return None
    slack = _ROUNDING * abs(carried)
    if carried < low - slack:
        return Indication("deficient", low - carried)
    return Indication("redundant", carried - high) if carried > high + slack else Indication("reasonable")
