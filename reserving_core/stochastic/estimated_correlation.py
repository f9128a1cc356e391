"""Correlations between segments' reserves, from the multivariate chain ladder."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving_core.arrays import Array
from reserving_core.refusal import NotApplicable, Refusal, check_settings
from reserving_core.stochastic.multivariate import fit_jointly, usable_lines
from reserving_core.stochastic.multivariate_codes import MultivariateCode
from reserving_core.stochastic.multivariate_model import correlations
from reserving_core.stochastic.partners import Multivariate, Partner


@dataclass(frozen=True)
class EstimatedCorrelation:
    """How the correlations between segments are estimated."""

    measure: Literal["paid", "reported", "incurred"] = "paid"
    """The triangles from which the correlations are estimated."""
    credibility: float = 1.0
    """The weight of the estimated correlations. `aggregation.correlation` has the rest of the weight."""
    shrinkage: float = 0.0
    """The share by which the correlations at each age are reduced towards zero. With ten years of data, more than seven
    segments need some shrinkage."""

    def __post_init__(self) -> None:
        check_settings((0 < self.credibility <= 1, "credibility must be above 0, and at most 1"))
        Multivariate(shrinkage=self.shrinkage)


def estimated_matrix(
    segments: Mapping[str, Partner], given: Array, settings: EstimatedCorrelation
) -> tuple[Array, list[str]]:
    """With the segments that were fitted, on the commonest calendar. A pair with no estimate keeps the `given`."""
    names, partners = list(segments), list(segments.values())
    found = (each.selected.get(settings.measure) for each in partners)
    triangles = [each[0] for each in found if each and not isinstance(each, Refusal)]
    if len(triangles) < 2:
        raise NotApplicable(MultivariateCode.TOO_FEW_TO_CORRELATE(measure=settings.measure))
    like = max(triangles, key=lambda one: sum(each.calendar == one.calendar for each in triangles))
    lines, left_out = usable_lines(partners, like)
    fit = fit_jointly(list(lines.values()), left_out, Multivariate(shrinkage=settings.shrinkage))
    estimated, block, matrix = np.asarray(fit.steps.paired.any(axis=0)), np.ix_(list(lines), list(lines)), given.copy()
    blend = settings.credibility * correlations(fit.reserves.covariance) + (1 - settings.credibility) * given[block]
    matrix[block] = np.where(estimated, blend, given[block])
    matrix = (matrix + matrix.T) / 2
    fitted = [names[place] for place, row in zip(lines, estimated, strict=True) if row.any()]
    if np.linalg.eigvalsh(matrix)[0] < -1e-9:
        raise NotApplicable(MultivariateCode.CORRELATIONS_CLASH(estimated=fitted))
    return matrix, fitted
