"""Cape Cod, with trend and decay (Gluck, 1997)."""

from dataclasses import dataclass, replace

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.calendar import Calendar
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate, Working
from reserving_core.methods.expected import Expectation, bornhuetter_ferguson, share_to_emerge
from reserving_core.refusal import check_settings, refuse_where
from reserving_core.setting_rules import annual_rate_rule
from reserving_core.triangle import Triangle


@dataclass(frozen=True)
class CapeCod:
    """The settings of the Cape Cod method."""

    trend: float = 0.0
    """The annual trend in the loss ratio, such as 0.03."""
    decay: float = 1.0
    """The weight of an origin that is one year away, from 0 to 1. At 1, all origins share one loss ratio."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            annual_rate_rule("trend", self.trend),
            (0 <= self.decay <= 1, "decay must be from 0 to 1"),
        )


def trend_to_latest(calendar: Calendar, trend: float) -> Array:
    """Factors that bring each origin to the newest one's cost level."""
    return np.asarray((1 + trend) ** ((calendar.starts[-1] - calendar.starts) / 12))


def cape_cod_ratios(
    triangle: Triangle, pattern: Pattern, premium: Array, settings: CapeCod, on_level: Array | float = 1.0
) -> Array:
    """Each origin's expected loss ratio, at its own cost and rate level. Shape (..., origins).

    At the latest levels it is sum(decay^years x trended losses) / sum(decay^years x used-up premium).
    """
    calendar = triangle.calendar
    trend = trend_to_latest(calendar, settings.trend)
    used_up = premium * on_level * (1 - share_to_emerge(triangle, pattern, premium))
    weights = settings.decay ** (np.abs(calendar.starts[:, None] - calendar.starts) / 12)
    losses, volume = ((weights * each[..., None, :]).sum(axis=-1) for each in (triangle.latest * trend, used_up))
    refuse_where((volume <= 0) & (premium != 0), MethodCode.NO_USED_UP_PREMIUM, calendar.origins)
    refuse_where((losses < 0) & (premium != 0), MethodCode.CAPE_COD_LOSSES_NEGATIVE, calendar.origins)
    return np.asarray(divide(losses, volume, 0.0) * on_level / trend)


def cape_cod(
    triangle: Triangle, pattern: Pattern, premium: Array, settings: CapeCod = CapeCod(), on_level: Array | float = 1.0
) -> Estimate:
    """Bornhuetter-Ferguson with loss ratios taken from the triangle itself."""
    ratios = cape_cod_ratios(triangle, pattern, premium, settings, on_level)
    source = (
        "Trended losses to date, divided by used-up premium (premium x on-level factor x share emerged), and restated "
        f"to the origin's own cost and rate level. Another origin's weight is multiplied by {settings.decay:g} for "
        f"each year between the two. The trend is {settings.trend:.1%} a year."
    )
    estimate = bornhuetter_ferguson(triangle, pattern, Expectation(premium, ratios, source))
    levels = {"On-level factor": on_level, "Trend factor": trend_to_latest(triangle.calendar, settings.trend)}
    shown = [
        Working(title, title, np.broadcast_to(values, premium.shape), "factor")
        for title, values in levels.items()
        if np.any(np.not_equal(values, 1))
    ]
    return replace(estimate, workings=(estimate.workings[0], *shown, *estimate.workings[1:]))
