"""Scores of estimates and of distributions against outcomes. An estimate that is NaN counts as a miss."""

import warnings
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array, Indices, Mask, divide

RESAMPLES = 1000
INTERVAL = (0.05, 0.95)


def within(estimate: Array, actual: Array, tolerance: float) -> Mask:
    """1 / (1 + x) <= estimate / actual <= 1 + x (Horowitz, 2019). Zero is correct if the outcome is zero.

    >>> within(np.array([120.0, 83.0, np.nan, 0.0]), np.array([100.0, 100.0, 100.0, 0.0]), 0.2).tolist()
    [True, False, False, True]
    """
    ratio = divide(estimate, actual)
    return np.asarray(
        ((ratio >= 1 / (1 + tolerance)) & (ratio <= 1 + tolerance)) | (np.abs(estimate) + np.abs(actual) < 1e-6)
    )


def log_errors(estimate: Array, actual: Array) -> Array:
    """ln(estimate / actual). It is NaN where there is no estimate, or where the two differ in sign."""
    ratio = np.where(np.abs(estimate) + np.abs(actual) < 1e-6, 1.0, divide(estimate, actual))
    return np.log(np.where(ratio > 0, ratio, np.nan))


def resample_weights(clusters: Indices, rng: np.random.Generator) -> Array:
    """How often each row stands in each resample, shape (1 + RESAMPLES, rows). The first is the sample itself.

    Whole clusters are drawn, because one company's lines tend to err together.
    """
    _, places = np.unique(clusters, return_inverse=True)
    count = int(places.max()) + 1
    drawn = rng.multinomial(count, np.full(count, 1 / count), RESAMPLES)
    return np.vstack([np.ones(count), drawn])[:, places]


def weighted_mean(values: Array | Mask, weights: Array) -> Array:
    """By resample, over the values that are not NaN."""
    known = ~np.isnan(values)
    return divide((weights[:, known] * values[known]).sum(axis=-1), weights[:, known].sum(axis=-1))


def weighted_median(values: Array, weights: Array) -> Array:
    """By resample, over the values that are not NaN."""
    order = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
    if not len(order):
        return np.full(len(weights), np.nan)
    running = weights[:, order].cumsum(axis=-1)
    half = running[:, -1:] / 2
    lower, upper = (values[order][np.argmax(past, axis=-1)] for past in (running >= half, running > half))
    return np.where(half[:, 0] > 0, (lower + upper) / 2, np.nan)


@dataclass(frozen=True)
class Score:
    """A figure with its 90% bootstrap interval."""

    value: float
    low: float
    high: float

    @classmethod
    def of(cls, resampled: Array) -> "Score":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # A group in which nothing was fitted has no interval.
            low, high = np.nanquantile(resampled[1:], INTERVAL, method="inverted_cdf")
        return cls(float(resampled[0]), float(low), float(high))


def point_scores(estimate: Array, actual: Array, weights: Array) -> dict[str, Score]:
    """`error` is the median absolute log error, in which a miss is infinite. `bias` is the others' median."""
    errors = log_errors(estimate, actual)
    return {
        "within_10": Score.of(weighted_mean(within(estimate, actual, 0.1), weights)),
        "within_20": Score.of(weighted_mean(within(estimate, actual, 0.2), weights)),
        "error": Score.of(weighted_median(np.where(np.isnan(errors), np.inf, np.abs(errors)), weights)),
        "bias": Score.of(np.expm1(weighted_median(errors, weights))),
    }


def ks_distance(percentiles: Array) -> float:
    """The two-sided Kolmogorov-Smirnov distance from the uniform, over the percentiles that are not NaN."""
    from scipy.stats import kstest

    known = percentiles[~np.isnan(percentiles)]
    return float(kstest(known, "uniform", method="asymp").statistic) if len(known) else np.nan


def ks_limit(count: int) -> float:
    """The distance that a calibrated method exceeds one time in twenty."""
    return float(1.36 / np.sqrt(count)) if count else np.nan


def distribution_scores(percentiles: Array, scaled_crps: Array, weights: Array) -> dict[str, Score]:
    """A segment with no distribution is outside every range, and breaches none."""
    return {
        "cover_50": Score.of(weighted_mean((percentiles >= 0.25) & (percentiles <= 0.75), weights)),
        "cover_90": Score.of(weighted_mean((percentiles >= 0.05) & (percentiles <= 0.95), weights)),
        "breach": Score.of(weighted_mean(percentiles > 0.995, weights)),
        "crps": Score.of(weighted_mean(scaled_crps, weights)),
        "median_crps": Score.of(weighted_median(scaled_crps, weights)),
    }
