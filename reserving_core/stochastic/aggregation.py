"""Add segments' outcomes under a copula, and allocate the total's risk back to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Indices, divide
from reserving_core.codes import MethodCode
from reserving_core.distribution import Simulated
from reserving_core.messages import format_list
from reserving_core.refusal import NotApplicable, check_settings
from reserving_core.stochastic.estimated_correlation import EstimatedCorrelation
from reserving_core.stochastic.simulation import Simulation


def matrix_faults(rows: Mapping[str, Sequence[float]]) -> list[str]:
    """What keeps these rows, by segment, from being a correlation matrix."""
    names = list(rows)
    if short := [name for name in names if len(rows[name]) != len(names)]:
        return [f"the row of {name} needs {len(names)} entries, one for each segment in order" for name in short]
    matrix = np.array([rows[name] for name in names], dtype=float)
    faults = [
        f"{name} must have a correlation of 1 with itself" for at, name in enumerate(names) if matrix[at, at] != 1
    ]
    for row, column in zip(*np.triu_indices(len(names), 1), strict=True):
        pair, there, back = f"{names[row]} and {names[column]}", matrix[row, column], matrix[column, row]
        if there != back:
            faults.append(f"the matrix is not symmetric: {pair} have {there:g} in one row and {back:g} in the other")
        if abs(there) > 1:
            faults.append(f"{pair} have a correlation of {there:g}, which is outside the range from -1 to 1")
    values, vectors = np.linalg.eigh(matrix)
    if not faults and values[0] < -1e-9:
        involved = format_list([names[at] for at in np.flatnonzero(np.abs(vectors[:, 0]) > 0.25).tolist()], most=6)
        faults.append(
            f"the correlations of {involved} are inconsistent with one another (an eigenvalue is {values[0]:.2g})"
        )
    return faults


@dataclass(frozen=True)
class Aggregation:
    """How the segments' distributions are combined."""

    correlation: float | Mapping[str, tuple[float, ...]] = 0.5
    """One correlation, from 0 to 1, for every pair of segments, or a matrix with a row for each segment. The default is
    an assumption, and is not estimated."""
    copula: Literal["gaussian", "t"] = "gaussian"
    """The copula. With `t`, extreme outcomes are more likely to occur together."""
    degrees_of_freedom: float = 4.0
    """The degrees of freedom of the t copula."""
    reason: str = ""
    multivariate: EstimatedCorrelation | None = None
    """Estimates the correlations from the triangles, by the multivariate chain ladder. A pair that cannot be estimated
    keeps `correlation`."""

    def __post_init__(self) -> None:
        if isinstance(self.correlation, Mapping):
            faults = matrix_faults(self.correlation) if self.correlation else ["the matrix has no rows"]
            rules = [(False, f"correlation: {fault}") for fault in faults]
        else:
            rule = "correlation must be from 0 to 1. For negative correlations, give a matrix"
            rules = [(0 <= self.correlation <= 1, rule)]
        check_settings(*rules, (self.degrees_of_freedom >= 1, "degrees_of_freedom must be at least 1"))

    def matrix(self, names: Sequence[str]) -> Array:
        if not isinstance(self.correlation, Mapping):
            return np.where(np.eye(len(names), dtype=bool), 1.0, self.correlation)
        listed = list(self.correlation)
        if odd := sorted(set(names) ^ set(listed)):
            raise NotApplicable(MethodCode.CORRELATION_SEGMENTS_DIFFER(segments=odd))
        places = [listed.index(name) for name in names]
        return np.array(list(self.correlation.values()), dtype=np.float64)[np.ix_(places, places)]

    def describe(self) -> str:
        student = f"a t copula with {self.degrees_of_freedom:g} degrees of freedom"
        copula = "a Gaussian copula" if self.copula == "gaussian" else student
        if isinstance(self.correlation, Mapping):
            return f"{copula}, and the correlations given"
        return f"{copula}, and an assumed correlation of {self.correlation:g} between each pair"


def copula_ranks(names: Sequence[str], settings: Aggregation, simulation: Simulation) -> dict[str, Indices]:
    """For each segment, the rank that its outcome has in each scenario."""
    ordered = sorted(names)
    normals = np.stack([simulation.generator("copula", name).standard_normal(simulation.draws) for name in ordered])
    scores = _correlated(normals, ordered, settings)
    if settings.copula == "t":
        scores /= np.sqrt(simulation.generator("copula").chisquare(settings.degrees_of_freedom, simulation.draws))
    ranks, places = np.empty(scores.shape, np.int64), np.arange(simulation.draws)
    for own, score in zip(ranks, scores, strict=True):
        own[np.argsort(score)] = places
    return dict(zip(ordered, ranks, strict=True))


def _correlated(normals: Array, names: Sequence[str], settings: Aggregation) -> Array:
    """The symmetric root of the correlation matrix, times `normals`. With one correlation it has a closed form."""
    if isinstance(settings.correlation, Mapping):
        values, vectors = np.linalg.eigh(settings.matrix(names))
        return np.asarray((vectors * np.sqrt(np.where(values > 1e-12, values, 0))) @ vectors.T @ normals)
    apart, together = np.sqrt(1 - settings.correlation), np.sqrt(1 + (len(names) - 1) * settings.correlation)
    return np.asarray(apart * normals + (together - apart) * normals.mean(axis=0))


def align(segments: Mapping[str, Simulated], settings: Aggregation, simulation: Simulation) -> dict[str, Simulated]:
    """Each segment's own draws, reordered so that the same place is the same scenario."""
    ranks = copula_ranks(list(segments), settings, simulation)
    return {name: each.reordered(np.argsort(each.draws, kind="stable")[ranks[name]]) for name, each in segments.items()}


def aggregate(segments: Mapping[str, Simulated], settings: Aggregation, simulation: Simulation) -> Simulated:
    """The total, whose mean is the sum of the means."""
    ranks = copula_ranks(list(segments), settings, simulation)
    return Simulated(np.sum([np.sort(segments[name].draws)[ranks[name]] for name in sorted(segments)], axis=0))


def tail_weights(total: Array, level: float) -> Array:
    """Scenario weights whose mean is the TVaR: equal, over the worst `1 - level` of them."""
    ranks = np.argsort(np.argsort(total))
    shares = np.clip(ranks + 1 - level * len(total), 0, 1)
    return np.asarray(shares / shares.sum())


def deviation_weights(total: Array, multiple: float) -> Array:
    """Scenario weights whose mean is the total's, plus `multiple` standard deviations. Some may be negative."""
    scores = divide(total - total.mean(), total.std(ddof=1), 0.0)
    return np.asarray(1 / len(total) + multiple * scores / (len(total) - 1))


def euler_shares(draws: Array, weights: Array) -> Array:
    """Each segment's part of the total's risk above its mean, by Euler's rule. `draws` is (segments, scenarios)."""
    return np.asarray((draws * weights).sum(axis=-1) - draws.mean(axis=-1))
