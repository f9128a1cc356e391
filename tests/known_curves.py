"""Emergence with a known curve: a delay from each loss, averaged over the dates of loss by brute force."""

import numpy as np
from scipy import stats


def _mixed(*parts):
    return lambda delay: sum(weight * stats.expon(scale=mean).cdf(delay) for weight, mean in parts)


DELAYS = {
    "lognormal": stats.lognorm(1, scale=18).cdf,
    "loglogistic": stats.fisk(1.4, scale=30).cdf,
    "gamma": stats.gamma(2, scale=12).cdf,
    "quick and slow": _mixed((0.7, 1.5), (0.3, 20)),
    "overshooting": _mixed((1.25, 1.5), (-0.25, 9)),
}
"""None is a Weibull, which the interpolation assumes."""


def true_shares(delay, ages, origin_months=12, policy_months=0):
    even = (np.arange(200) + 0.5) / 200
    dates = (origin_months * even[:, None] + policy_months * even).ravel() if policy_months else origin_months * even
    return np.array([delay(np.maximum(age - dates, 0)).mean() for age in ages])
