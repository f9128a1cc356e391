"""What Venter (2008) looks at in choosing the terms and the family. Each function takes one segment."""

import numpy as np

from reserving_core.arrays import Array, divide, masked_sum
from reserving_core.calendar import Calendar
from reserving_core.joint.families import FAMILIES, Family
from reserving_core.joint.likelihood import LikelihoodFit, maximise
from reserving_core.joint.terms import RegressionCells, diagonal_labels
from reserving_core.refusal import NotApplicable, Refusal


def payment_correlations(paid: Array, case: Array) -> Array:
    """Pearson's, of each age's payments with prior reported, paid and case. Shape (3, steps); NaN under three cells."""
    payments, priors = np.diff(paid), np.array([paid + case, paid, case])[..., :-1]
    known = ~np.isnan(payments + priors[0])
    x, y = (each - divide(masked_sum(each, known, -2), known.sum(axis=0))[..., None, :] for each in (priors, payments))
    spread = np.sqrt(masked_sum(x**2, known, -2) * masked_sum(y**2, known, -2))
    return np.where(known.sum(axis=0) > 2, divide(masked_sum(x * y, known, -2), spread), np.nan)


def payout_factors(paid: Array, case: Array) -> Array:
    """Each age's payments over the case reserves before them, as a ratio of sums. Shape (steps,)."""
    payments, prior = np.diff(paid), case[:, :-1]
    known = ~np.isnan(payments + prior)
    return divide(masked_sum(payments, known, -2), masked_sum(prior, known, -2))


def by_diagonal(rows: RegressionCells, residuals: Array, calendar: Calendar) -> dict[str, tuple[float, int, int]]:
    """For each calendar period, in order: the sum of the residuals, how many are positive, and how many there are."""
    labels = diagonal_labels(calendar)[rows.origins, rows.ages]
    groups = {label: residuals[labels == label] for label in sorted(set(labels.tolist()))}
    return {label: (float(each.sum()), int((each > 0).sum()), len(each)) for label, each in groups.items()}


def compare_families(
    rows: RegressionCells, name: str, power: float | None = None
) -> dict[Family, LikelihoodFit | Refusal]:
    """Each family's fit to the same cells, or the reason that it has none."""
    fits: dict[Family, LikelihoodFit | Refusal] = {}
    for family in FAMILIES:
        try:
            fits[family] = maximise(family, rows.matrix, rows.response, name, power)
        except NotApplicable as error:
            fits[family] = error.refusal
    return fits
