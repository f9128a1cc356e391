"""A priori loss ratios: given by the actuary, or estimated from the data by a stated rule."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array
from reserving_core.calendar import ByOrigin, values_of
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.experience import Experience
from reserving_core.messages import format_list
from reserving_core.methods.cape_cod import CapeCod, cape_cod_ratios, trend_to_latest
from reserving_core.methods.chain_ladder import chain_ladder
from reserving_core.methods.expected import Expectation
from reserving_core.refusal import check_settings, refuse_where
from reserving_core.triangle import LOSS_MEASURES, Triangle


@dataclass(frozen=True)
class APriori:
    """The expected loss ratios, which are given or estimated."""

    loss_ratio: ByOrigin | None = None
    """The expected loss ratio: one number, or a ratio for each origin or range of origins. A ratio of 65% is 0.65. The
    ratios of other origins are estimated by the Cape Cod method."""
    oldest: int | None = None
    """Estimates the ratio from the chain ladder ultimates of this many of the oldest origins, instead of by Cape
    Cod."""
    measure: Literal["paid", "reported", "incurred"] | None = None
    """The losses from which the ratio is estimated. By default, reported, or paid if the data have no reported
    losses."""
    trend: float = 0.0
    """The annual trend in the loss ratio, for the estimate."""
    decay: float = 0.75
    """The weight of an origin that is one year away, in the Cape Cod estimate."""
    reason: str = ""

    def __post_init__(self) -> None:
        CapeCod(self.trend, self.decay)
        check_settings(
            (
                all(0 <= ratio <= 10 for ratio in values_of(self.loss_ratio)),
                "loss_ratio must be a decimal from 0 to 10. Write 65% as 0.65",
            ),
            (self.oldest is None or self.oldest > 0, "oldest must be at least 1"),
        )

    def measure_in(self, experience: Experience) -> str:
        """The measure from which ratios that are not given are estimated."""
        present = (measure for measure in ("reported", *LOSS_MEASURES) if measure in experience.triangles)
        return self.measure or next(present, "paid")


def expectation(
    experience: Experience, settings: APriori, pattern_of: Callable[[str], Pattern], on_level: Array | float = 1.0
) -> Expectation:
    """Premium and a priori loss ratios by origin."""
    calendar, premium = experience.calendar, experience.volume("premium")
    named = calendar.spread(settings.loss_ratio)
    given, unnamed = np.broadcast_to(named, premium.shape), np.isnan(named)
    if not unnamed.any():
        return Expectation(premium, given)
    measure = settings.measure_in(experience)
    triangle, pattern = experience.triangle(measure), pattern_of(measure)
    if settings.oldest:
        ratios = _oldest_ratio(triangle, pattern, premium, settings, on_level)
        rule = f"the {measure} chain ladder ratio of the {settings.oldest} oldest origins"
    else:
        ratios = cape_cod_ratios(triangle, pattern, premium, CapeCod(settings.trend, settings.decay), on_level)
        rule = f"the {measure} Cape Cod ratio with decay {settings.decay:g}"
    which = format_list([origin for origin, lacks in zip(calendar.origins, unnamed, strict=True) if lacks])
    lead = "Estimated from the data" if unnamed.all() else f"Given, but for {which} estimated from the data"
    source = f"{lead}: {rule}, trend {settings.trend:.1%}."
    return Expectation(premium, np.where(unnamed, ratios, given), source, from_data=True)


def _oldest_ratio(
    triangle: Triangle, pattern: Pattern, premium: Array, settings: APriori, on_level: Array | float
) -> Array:
    trend = trend_to_latest(triangle.calendar, settings.trend)
    losses = (chain_ladder(triangle, pattern).ultimate * trend)[..., : settings.oldest].sum(axis=-1)
    volume = (premium * on_level)[..., : settings.oldest].sum(axis=-1)
    refuse_where(volume <= 0, MethodCode.OLDEST_WITHOUT_PREMIUM, count=settings.oldest)
    refuse_where(losses < 0, MethodCode.OLDEST_LOSSES_NEGATIVE, count=settings.oldest)
    return np.asarray((losses / volume)[..., None] * on_level / trend)
