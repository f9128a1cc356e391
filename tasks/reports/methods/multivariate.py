"""Exhibits of the multivariate chain ladder: its factors, the correlations by step, and the segments together."""

import numpy as np

from reserving_core.estimate import Estimate
from reserving_core.stochastic.multivariate import JointFit, MultivariateFits
from reserving_core.stochastic.multivariate_model import correlations
from tasks.document.formats import reserve_title
from tasks.document.model import Block, Column, Exhibit


def multivariate_blocks(detail: MultivariateFits, estimate: Estimate, subtitle: str) -> list[Block]:
    fit, name = detail.fits.item(), f"Multivariate chain ladder, {estimate.measure}"
    return [_by_step(fit, name, subtitle), _together(fit, name, subtitle, reserve_title(estimate.measure))]


def _by_step(fit: JointFit, name: str, subtitle: str) -> Exhibit:
    own, steps = fit.lines[0], fit.steps
    by_step, needed = np.where(steps.paired, correlations(steps.sigma), np.nan)[:-1, 0], own.pattern.factors
    joint = np.where(steps.paired[:-1, 0].any(axis=-1), steps.factors[:-1, 0], needed)
    columns = [Column("own", "Selected factor", needed, "factor"), Column("joint", "Joint factor", joint, "factor")]
    columns += [
        Column(f"with_{place}", f"Correlation with {line.title}", by_step[:, place], "factor")
        for place, line in enumerate(fit.lines)
        if place
    ]
    note = (
        "Where no correlation is shown, each segment's factor is fitted separately. A factor that was picked, "
        "smoothed or blended with a benchmark is not changed."
    )
    return Exhibit(f"{name}: factors", "Months", own.triangle.calendar.steps, columns, subtitle, notes=[note])


def _together(fit: JointFit, name: str, subtitle: str, reserve: str) -> Exhibit:
    covariance, latest = fit.reserves.covariance, np.array([line.triangle.latest.sum() for line in fit.lines])
    errors = np.sqrt(np.diag(covariance))
    columns = [
        Column("reserve", reserve, fit.reserves.projected.sum(axis=0) - latest),
        Column("error", "Standard error", errors, "number", total=float(np.sqrt(covariance.sum()))),
        Column("correlation", "Correlation with this segment", correlations(covariance)[0], "factor"),
    ]
    notes = [
        "The total's standard error allows for the correlations. They are only those that the link ratios show, within "
        "an origin and a step, and leave out shocks that have yet to happen. No future inflation is applied here."
    ]
    titles = [line.title for line in fit.lines]
    return Exhibit(f"{name}: the segments together", "Segment", titles, columns, subtitle, "Total", notes=notes)
