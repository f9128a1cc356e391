"""How far the outcome may lie from the calibrated estimate."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from reserving_core.arrays import Array
from reserving_core.calibration.blend import USUAL_NOISE, Blend
from reserving_core.calibration.parameters import Constants, ErrorShape
from reserving_core.calibration.square import Square

TRAINED_YEARS = 7
"""The fewest years of data in any case that was trained on."""
LEAST_UNPAID = 0.03
"""As a share of an average year's reported losses. Under it, an error in logs means little."""


def width_signals(square: Square, blended: Blend, tail: Array) -> dict[str, Array]:
    """What the width rests on, by segment. `tail` is the total beyond 120 months."""
    floor = LEAST_UNPAID * square.size
    total = np.maximum(blended.unpaid.sum(axis=-1) + tail, floor)
    each = np.maximum(blended.indications.sum(axis=1) + tail[:, None], floor[:, None])
    return {
        "mack": square.mack_error / total,
        "spread": np.log(each).std(axis=-1),
        "noise": square.noise,
        "growth": square.growth,
        "years": square.present.sum(axis=-1).astype(np.float64),
    }


def width_multiples(signals: dict[str, Array], constants: Constants) -> dict[str, Array]:
    """What each signal multiplies the width by. It is near 1 for an ordinary segment."""
    return {
        "mack": ((signals["mack"] + 0.03) / 0.2) ** constants.width_by_mack,
        "spread": ((signals["spread"] + 0.05) / 0.15) ** constants.width_by_spread,
        "noise": (signals["noise"] / USUAL_NOISE) ** constants.width_by_noise,
        "growth": np.exp(constants.width_by_growth * (signals["growth"] - 0.25)),
        "years": 1.2 ** np.maximum(TRAINED_YEARS - signals["years"], 0),
    }


def own_width(signals: dict[str, Array], constants: Constants) -> Array:
    """About the standard deviation of ln(outcome / estimate), before the cycle's shock."""
    return np.asarray(constants.width * np.prod(list(width_multiples(signals, constants).values()), axis=0))


def shape_cdf(shape: ErrorShape, scores: Array) -> Array:
    from scipy.special import ndtr

    return np.asarray(sum(share * ndtr((scores - shape.mean) / deviation) for share, deviation in shape.parts))


@cache
def _inverse(shape: ErrorShape) -> tuple[Array, Array]:
    """Scores against the normal scores of their levels: a curve so nearly straight that a table inverts it."""
    from scipy.special import ndtri

    scores = shape.mean + shape.wide_deviation * np.linspace(-6.5, 6.5, 20_001)
    return ndtri(shape_cdf(shape, scores)), scores


@dataclass(frozen=True, eq=False)
class LogErrors:
    """The distribution of `estimate` x exp(`width` x a score of the `shape`)."""

    estimate: Array
    width: Array
    shape: ErrorShape

    def _moment(self, power: int) -> Array:
        reach = power * self.width
        spread = sum(share * np.exp((reach * deviation) ** 2 / 2) for share, deviation in self.shape.parts)
        return np.asarray(np.exp(reach * self.shape.mean) * spread)

    @property
    def mean(self) -> Array:
        return np.asarray(self.estimate * self._moment(1))

    @property
    def standard_deviation(self) -> Array:
        return np.asarray(self.estimate * np.sqrt(self._moment(2) - self._moment(1) ** 2))

    def quantile(self, levels: ArrayLike) -> Array:
        from scipy.special import ndtri

        scores = np.interp(ndtri(np.asarray(levels, dtype=np.float64)), *_inverse(self.shape))
        return np.asarray(self.estimate[..., None] * np.exp(self.width[..., None] * scores))

    def cdf(self, reserve: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            errors = np.log(np.maximum(np.asarray(reserve, dtype=np.float64), 0) / self.estimate)
        return shape_cdf(self.shape, errors / self.width)
