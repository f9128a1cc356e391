"""The additive method: incremental loss ratios by age."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, divide, masked_sum, newest
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate, Working
from reserving_core.methods.increments import SelectionsByAge, from_increments, usable_increments
from reserving_core.refusal import Caution, check_settings, refuse_where
from reserving_core.setting_rules import latest_rule
from reserving_core.triangle import Triangle

THIN = 0.1
"""A ratio that rests on less than this share of the largest volume that it is applied to is flagged."""


@dataclass(frozen=True)
class Additive:
    """The settings of the additive method."""

    per: Literal["premium", "exposure"] = "premium"
    """Whether incremental losses are divided by on-level premium or by exposure."""
    average: Literal["volume", "simple"] = "volume"
    """Whether the ratios at each age are weighted by volume or equally."""
    latest: int | None = None
    """Averages only this many of the latest origins at each age. By default, all are used."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(latest_rule(self.latest))


def additive(
    triangle: Triangle, pattern: Pattern, volume: Array, settings: Additive = Additive(), trend: Array | float = 1.0
) -> Estimate:
    """Future increments = volume x the average ratio at each age to come.

    `trend` brings each origin's losses to the newest one's cost level, at which the ratios are averaged.
    """
    calendar, per, labels = triangle.calendar, settings.per, triangle.calendar.age_labels
    increments = usable_increments(triangle, pattern.settings) * np.asarray(trend)[..., None]
    losses = (np.nan_to_num(triangle.values) != 0).any(axis=-1)
    refuse_where(losses & (volume == 0), MethodCode.LOSSES_WITHOUT_VOLUME, calendar.origins, measure=per)
    base = volume[..., None]
    used = newest(calendar.known, settings.latest) & ~np.isnan(increments) & (base > 0)
    if settings.average == "volume":
        ratios = divide(masked_sum(increments, used, -2), masked_sum(base, used, -2))
    else:
        ratios = divide(masked_sum(divide(increments, base), used, -2), used.sum(axis=-2))
    ahead = ~calendar.known & (base > 0)
    refuse_where(ahead.any(axis=-2) & np.isnan(ratios), MethodCode.NO_INCREMENT_TO_AVERAGE, labels)
    to_come = masked_sum(ratios[..., None, :], ahead, -1) / trend
    kind: Literal["percent", "factor"] = "percent" if per == "premium" else "factor"
    note = "The sum of the ratios for later ages, at the origin's cost level."
    lead = (
        Working("volume", "On-level premium" if per == "premium" else "Exposure", volume),
        Working("to_come", "Ratios to come", to_come, kind, note=note),
    )
    estimate = from_increments(triangle, volume * to_come, pattern, "= {volume} x {to_come}", lead)
    row = Working("ratio", f"Increment over {per}", ratios, kind, note="At the newest origin's cost level.")
    thin = (masked_sum(base, used, -2) < THIN * np.where(ahead, base, 0.0).max(axis=-2)) & (ratios != 0)
    caution = Caution(thin, MethodCode.RATIOS_ON_LITTLE_VOLUME, labels, {"measure": per})
    detail = SelectionsByAge(f"Additive {triangle.measure} ratios by age", labels, (row,))
    return replace(estimate, cautions=(*estimate.cautions, caution), detail=detail)
