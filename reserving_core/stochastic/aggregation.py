"""Centre each segment's distribution on its selected reserve, and add the segments."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from reserving_core.refusal import NotApplicable
from reserving_core.stochastic.distribution import Distribution, Simulated
from reserving_core.stochastic.simulation import Simulation

Centring = Literal["shift", "scale", "none"]


def centre(distribution: Distribution, known: float, target: float, how: Centring, draws: int) -> Simulated:
    """One segment's outcomes, in rising order: the distribution plus a `known` amount, with `target` as the mean.

    `shift` keeps the standard deviation, and `scale` keeps the coefficient of variation.
    """
    if isinstance(distribution, Simulated) and len(distribution.draws) == draws:
        outcomes = known + np.sort(distribution.draws)
    else:
        outcomes = known + distribution.quantile((np.arange(draws) + 0.5) / draws)
    mean = outcomes.mean()
    if how == "scale" and min(mean, target) <= 0:
        raise NotApplicable("a distribution can be scaled only where its mean and the selection are both positive")
    if how == "scale":
        return Simulated(outcomes * target / mean)
    return Simulated(outcomes + (target - mean if how == "shift" else 0.0))


def aggregate(segments: Mapping[str, Simulated], correlation: float, simulation: Simulation) -> Simulated:
    """The total under a Gaussian copula with one correlation, 0 to 1, between every pair of segments.

    Each segment's draws are only reordered, so the total's mean is the sum of the means.
    """
    common = simulation.generator("copula").standard_normal(simulation.draws)
    total = np.zeros(simulation.draws)
    for name in sorted(segments):
        own = simulation.generator("copula", name).standard_normal(simulation.draws)
        scores = np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own
        total[np.argsort(scores)] += np.sort(segments[name].draws)
    return Simulated(total)
