"""A warning for a simulated distribution whose mean rests on a few extreme draws."""

import numpy as np

from reserving_core.codes import MethodCode
from reserving_core.distribution import Simulated
from reserving_core.refusal import Caution

MOST_SPREAD = 2.0
"""The standard deviation, in units of the one that a normal with the same 5th and 95th percentiles would have."""


def lopsided(distribution: Simulated) -> Caution:
    """A lognormal passes the limit at a sigma of about 1.35, where its mean is 2.5 times its median."""
    low, high = np.moveaxis(distribution.quantile([0.05, 0.95]), -1, 0)
    heavy = distribution.standard_deviation > MOST_SPREAD * (high - low) / 3.29
    return Caution(np.asarray(heavy), MethodCode.EXTREME_DRAWS)
