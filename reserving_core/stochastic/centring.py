"""Centre a method's distribution on the selected reserve, which gives any blend of methods a range."""

from typing import Literal

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.codes import MethodCode
from reserving_core.distribution import Distribution, Simulated
from reserving_core.refusal import NotApplicable

Centring = Literal["shift", "scale", "none"]


def centre(distribution: Distribution, known: float, target: float, how: Centring, draws: int) -> Simulated:
    """One segment's outcomes: the distribution plus a `known` amount, with `target` as the mean.

    `shift` keeps the standard deviation, and `scale` keeps the coefficient of variation. Draws keep their order.
    """
    if isinstance(distribution, Simulated) and len(distribution.draws) == draws:
        outcomes = known + distribution.draws
    else:
        outcomes = known + distribution.quantile((np.arange(draws) + 0.5) / draws)
    mean = outcomes.mean()
    if how == "scale" and min(mean, target) <= 0:
        raise NotApplicable(MethodCode.SCALING_NEEDS_POSITIVE())
    if how == "scale":
        return Simulated(outcomes * target / mean)
    return Simulated(outcomes + (target - mean) if how == "shift" else outcomes)


def with_cash_flows(outcomes: Simulated, payout: Array, source: Simulated | None, periods_a_year: int) -> Simulated:
    """Split centred outcomes by future year. Their mean follows the expected `payout`.

    Each draw's departure from the mean is timed as in the paid simulation that is its `source`; with none, as the
    payout is.
    """
    shares = divide(payout, payout.sum(), 0.0) if payout.sum() else np.eye(len(payout))[0]
    if source is None or source.cash_flows is None or len(source.draws) != len(outcomes.draws):
        return Simulated(outcomes.draws, shares[:, None] * outcomes.draws)
    yearly = np.add.reduceat(source.cash_flows, np.arange(0, len(source.cash_flows), periods_a_year), axis=0)
    flows = np.zeros((max(len(yearly), len(shares)), len(outcomes.draws)))
    flows[: len(shares)] = shares[:, None] * outcomes.mean
    stretch = divide(outcomes.standard_deviation, source.standard_deviation, 0.0)
    flows[: len(yearly)] += (yearly - yearly.mean(axis=1, keepdims=True)) * stretch
    return Simulated(outcomes.draws, flows)
