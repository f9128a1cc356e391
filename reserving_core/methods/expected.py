"""Methods that lean on an expected loss ratio: alone, Bornhuetter-Ferguson and Benktander."""

from dataclasses import dataclass, replace

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.estimate import Estimate, Working
from reserving_core.methods.chain_ladder import latest_working, require_development
from reserving_core.refusal import Caution, check_settings, refuse_where
from reserving_core.triangle import Triangle


@dataclass(frozen=True)
class BornhuetterFerguson:
    """The origins that take the chain ladder ultimate instead, as in Horowitz (2019)."""

    chain_ladder_when_developed: bool = False
    """Uses the chain ladder ultimate for origins whose factor to ultimate is 1 or less."""
    chain_ladder_for_oldest: bool = False
    """Uses the chain ladder ultimate for the oldest origin."""
    reason: str = ""


@dataclass(frozen=True)
class Benktander:
    """The settings of the Benktander method."""

    iterations: int = 2
    """The number of iterations. One gives Bornhuetter-Ferguson, and many approach the chain ladder."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings((1 <= self.iterations <= 1000, "iterations must be from 1 to 1000"))


@dataclass(frozen=True, eq=False)
class Expectation:
    """Premium and expected loss ratio, shape (..., origins). `source` says where the ratio came from."""

    premium: Array
    loss_ratio: Array
    source: str = "Given."
    from_data: bool = False

    @property
    def losses(self) -> Array:
        return self.premium * self.loss_ratio

    @property
    def workings(self) -> tuple[Working, ...]:
        ratio = Working("loss_ratio", "Expected loss ratio", self.loss_ratio, "percent")
        return (
            Working("premium", "Premium", self.premium),
            replace(ratio, note=self.source, from_data=self.from_data),
            Working("expected", "Expected losses", self.losses, formula="{premium} * {loss_ratio}"),
        )


def _no_premium(triangle: Triangle, expectation: Expectation) -> Mask:
    return np.asarray((expectation.premium == 0) & (triangle.latest != 0))


def expected_loss_ratio(triangle: Triangle, expectation: Expectation) -> Estimate:
    """Ultimate = premium x expected loss ratio, whatever has emerged."""
    latest, ultimate, origins = triangle.latest, expectation.losses, triangle.calendar.origins
    refuse_where(_no_premium(triangle, expectation), MethodCode.LOSSES_WITHOUT_VOLUME, origins, measure="premium")
    workings = (
        *expectation.workings[:2],
        Working("ultimate", "Ultimate", ultimate, formula="{premium} * {loss_ratio}"),
        latest_working(triangle.measure, latest),
    )
    below = Caution(ultimate < latest, MethodCode.EXPECTED_BELOW_LATEST, origins, {"measure": triangle.measure})
    return Estimate(triangle.calendar, triangle.measure, latest, ultimate, workings, cautions=(below,))


def share_to_emerge(triangle: Triangle, pattern: Pattern, premium: Array) -> Array:
    """1 - 1 / factor to ultimate, by origin. An origin with neither premium nor losses needs no factor."""
    active = (premium != 0) | (triangle.latest != 0)
    require_development(pattern)
    pattern.require(active, finite=False)
    return np.where(active, 1 - pattern.developed, 0.0)


def _credible(triangle: Triangle, pattern: Pattern, expectation: Expectation, iterations: int) -> Estimate:
    latest, origins = triangle.latest, triangle.calendar.origins
    remaining = share_to_emerge(triangle, pattern, expectation.premium)
    prior, empty = expectation.losses, (expectation.premium == 0) & (latest == 0)
    for _ in range(iterations - 1):
        prior = latest + remaining * prior
    ultimate, key = latest + remaining * prior, "expected" if iterations == 1 else "prior"
    exception = ", or 0 with neither premium nor losses" if empty.any() else ""
    earlier = Working("prior", "Prior estimate", prior, note=f"The ultimate after iteration {iterations - 1}.")
    workings = (
        *expectation.workings,
        latest_working(triangle.measure, latest),
        Working("remaining", "Share to emerge", remaining, "percent", note=f"1 - 1 / factor to ultimate{exception}."),
        *([earlier] if iterations > 1 else []),
        Working("ultimate", "Ultimate", ultimate, formula=f"{{latest}} + {{remaining}} * {{{key}}}"),
    )
    cautions = (
        *pattern.cautions,
        Caution(_no_premium(triangle, expectation), MethodCode.LOSSES_WITHOUT_VOLUME, origins, {"measure": "premium"}),
        Caution((pattern.developed == 0) & (latest > 0), MethodCode.NOTHING_EMERGED, origins),
    )
    return Estimate(triangle.calendar, triangle.measure, latest, ultimate, workings, pattern, cautions=cautions)


def bornhuetter_ferguson(
    triangle: Triangle,
    pattern: Pattern,
    expectation: Expectation,
    settings: BornhuetterFerguson = BornhuetterFerguson(),
) -> Estimate:
    """Ultimate = latest + expected losses x (1 - 1 / factor to ultimate) (Bornhuetter and Ferguson, 1972)."""
    to_ultimate = pattern.origin_to_ultimate
    held = (to_ultimate <= 1) & settings.chain_ladder_when_developed
    held[..., 0] |= settings.chain_ladder_for_oldest
    if settings.chain_ladder_when_developed or settings.chain_ladder_for_oldest:
        # With its own chain ladder ratio as the a priori, an origin gets the chain ladder ultimate.
        with np.errstate(divide="ignore", invalid="ignore"):
            own = triangle.latest * to_ultimate / expectation.premium
        held &= (expectation.premium != 0) | (triangle.latest != 0)
        refuse_where(held & ~np.isfinite(own), MethodCode.NO_CHAIN_LADDER_RATIO, triangle.calendar.origins)
        source = f"{expectation.source} An origin that uses the chain ladder shows its chain ladder loss ratio."
        expectation = replace(expectation, loss_ratio=np.where(held, own, expectation.loss_ratio), source=source)
    return _credible(triangle, pattern, expectation, iterations=1)


def benktander(
    triangle: Triangle, pattern: Pattern, expectation: Expectation, settings: Benktander = Benktander()
) -> Estimate:
    """Bornhuetter-Ferguson again, with its own ultimate as the expected losses (Benktander, 1976)."""
    return _credible(triangle, pattern, expectation, settings.iterations)
