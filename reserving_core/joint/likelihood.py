"""One regression by least squares, and by maximum likelihood with its information matrix."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array
from reserving_core.codes import MethodCode
from reserving_core.joint.families import TITLES, Family, cell_losses
from reserving_core.refusal import NotApplicable

POWERS = (0.0, 3.0)
"""The limits of p. Outside them a small triangle's likelihood can rise without end."""
Objective = Callable[[Array], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class LeastSquares:
    coefficients: Array
    standard_errors: Array
    standard_error: float
    residuals: Array


def least_squares(matrix: Array, response: Array) -> LeastSquares:
    """Unweighted, with s^2 = RSS / (rows - columns) and covariance s^2 (X'X)^-1."""
    sizes = np.abs(matrix).max(axis=0)
    inverse = np.linalg.pinv(matrix / sizes) / sizes[:, None]
    residuals = response - matrix @ inverse @ response
    error = math.sqrt(residuals @ residuals / (len(response) - len(sizes)))
    return LeastSquares(inverse @ response, error * np.sqrt((inverse**2).sum(axis=1)), error, residuals)


@dataclass(frozen=True, eq=False)
class LikelihoodFit:
    """`parameters` are the coefficients, then the Weibull's shape c, or else ln k and p.

    The variance is k x typical^2 x (mean / typical)^p, so that k has no units and is little correlated with p. A p
    that is given, or that stops at a limit, has no variance in `covariance`. `loss` is the negative log-likelihood.
    """

    family: Family
    parameters: Array
    covariance: Array
    typical: Array
    loss: Array

    @property
    def coefficients(self) -> Array:
        """Of the mean, or of the Weibull's scale."""
        return self.parameters[..., : -1 if self.family == "weibull" else -2]

    @property
    def mean_coefficients(self) -> Array:
        """A Weibull's mean is its scale times Gamma(1 + 1 / c)."""
        from scipy.special import gamma

        return self.coefficients * (gamma(1 + 1 / self.parameters[..., -1:]) if self.family == "weibull" else 1.0)

    @property
    def standard_deviations(self) -> Array:
        return np.sqrt(np.diagonal(self.covariance, axis1=-2, axis2=-1))

    @property
    def correlations(self) -> Array:
        """A parameter that is held fixed is correlated with nothing."""
        deviations = np.where(self.standard_deviations > 0, self.standard_deviations, 1.0)
        scaled = self.covariance / deviations[..., None] / deviations[..., None, :]
        return np.where(np.eye(deviations.shape[-1], dtype=bool), 1.0, scaled)

    @property
    def k(self) -> Array:
        """In the data's units, where the variance is k x mean^p."""
        return np.asarray(np.exp(self.parameters[..., -2]) * self.typical ** (2 - self.parameters[..., -1]))


def _objective(family: Family, matrix: Array, y: Array) -> Objective:
    """The loss and its gradient at each row of parameters. The Weibull's are the coefficients and ln c."""
    count = matrix.shape[1]

    def objective(parameters: Array) -> tuple[Array, Array]:
        centre, power = parameters[:, :count] @ matrix.T, parameters[:, count + 1 :].sum(axis=1, keepdims=True)
        logs = np.log(centre)
        loss, by_centre, by_spread = cell_losses(family, y, centre, np.exp(parameters[:, count, None] + power * logs))
        slopes = [(by_centre + power * by_spread) / centre @ matrix, by_spread.sum(1), (by_spread * logs).sum(1)]
        total = loss.sum(axis=1)
        return np.where(np.isfinite(total), total, np.inf), np.column_stack(slopes)[:, : parameters.shape[1]]

    return objective


def _curvature(objective: Objective, at: Array) -> tuple[Array, Array]:
    """The gradient, and the Hessian by central differences of it."""
    shifts = 1e-6 * np.eye(len(at))
    _, slopes = objective(np.vstack([at, at + shifts, at - shifts]))
    hessian = (slopes[1 : len(at) + 1] - slopes[len(at) + 1 :]) / 2e-6
    return slopes[0], (hessian + hessian.T) / 2


def _minimise(objective: Objective, at: Array, powers: tuple[float, float]) -> tuple[Array, Array] | None:
    """Newton's method, with the last parameter within `powers`. The minimum and its covariance, if there is one."""
    lengths = 0.5 ** np.arange(24)[:, None]
    for _ in range(100):
        gradient, hessian = _curvature(objective, at)
        if not np.isfinite(hessian).all():
            return None
        held = (at[-1] <= powers[0] and gradient[-1] >= 0) or (at[-1] >= powers[1] and gradient[-1] <= 0)
        free = slice(len(at) - int(held))
        values, vectors = np.linalg.eigh(hessian[free, free])
        # Far from the minimum the curvature may be negative. Its size still gives a step that leads downhill.
        inverse = np.zeros_like(hessian)
        inverse[free, free] = vectors / np.maximum(np.abs(values), 1e-9) @ vectors.T
        step = inverse @ gradient
        if step @ gradient < 1e-10:
            return (at, inverse) if values[0] > 1e-9 else None
        trials = at - lengths * step
        trials[:, -1] = np.clip(trials[:, -1], *powers)
        at = trials[np.argmin(objective(trials)[0])]
    return None


def _starts(family: Family, matrix: Array, y: Array, power: float) -> list[Array]:
    """Weighted least squares, twice, and equal shares of the columns that are never negative."""
    sizes = np.abs(matrix).sum(axis=1)
    weightings = [1 / sizes, *([1 / y] if (y > 0).all() else [])]
    options = [np.linalg.lstsq(matrix * each[:, None], y * each)[0] for each in weightings]
    plain = (matrix >= 0).all(axis=0).astype(np.float64)
    starts = []
    for coefficients in (*options, plain * np.abs(y).sum() / (matrix @ plain).sum()):
        mean = matrix @ coefficients
        if family == "weibull":
            starts.append(np.append(coefficients, np.log(1.28 / np.log(y / mean).std())))
        else:
            starts.append(np.append(coefficients, [np.log(np.mean((y - mean) ** 2 / mean**power)), power]))
    return starts


def maximise(family: Family, matrix: Array, response: Array, name: str, power: float | None = None) -> LikelihoodFit:
    """Fit the coefficients and the spread together. `name` is the regression's, for a refusal."""
    title, weibull = TITLES[family], family == "weibull"
    if family != "normal" and (response < 0 if family == "zmcsp" else response <= 0).any():
        code = MethodCode.FAMILY_NEEDS_NON_NEGATIVE if family == "zmcsp" else MethodCode.FAMILY_NEEDS_POSITIVE
        raise NotApplicable(code(family=title, response=name))
    if len(response) <= matrix.shape[1] + (1 if weibull or power is not None else 2):
        raise NotApplicable(MethodCode.TOO_FEW_CELLS_FOR_TERMS(response=name))
    if not response.any():
        raise NotApplicable(MethodCode.RESPONSE_ALL_ZERO(response=name))
    typical, sizes = np.abs(response).mean(), np.abs(matrix).max(axis=0)
    x, y = matrix / sizes, response / typical
    objective = _objective(family, x, y)
    powers = POWERS if power is None else (power, power)
    if weibull:
        powers = (-np.inf, np.inf)
    # A trial point may give a negative mean. Its loss is infinite, and it is not taken.
    with np.errstate(all="ignore"):
        starts = np.array(_starts(family, x, y, 1.5 if power is None else power))
        losses = objective(starts)[0]
        attempts = (_minimise(objective, starts[at], powers) for at in np.argsort(losses) if np.isfinite(losses[at]))
        found = next(filter(None, attempts), None)
        if found is None:
            raise NotApplicable(MethodCode.NO_LIKELIHOOD_MAXIMUM(family=title, response=name))
        best, covariance = found
        loss = objective(best[None])[0][0] + np.log(typical) * (np.count_nonzero(y) if family == "zmcsp" else len(y))
    units = np.append(typical / sizes, np.exp(best[-1]) if weibull else [1.0, 1.0])
    parameters = np.append(best[:-1] * units[:-1], units[-1] if weibull else best[-1])
    return LikelihoodFit(family, parameters, covariance * np.outer(units, units), np.asarray(typical), np.asarray(loss))
