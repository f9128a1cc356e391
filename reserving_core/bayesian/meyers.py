"""Meyers' (2019) models as methods of the table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reserving_core.arrays import Array
from reserving_core.bayesian.design import log_ratios, non_positive_cells
from reserving_core.bayesian.fitting import Fitter
from reserving_core.bayesian.models import MODELS, Meyers, MeyersModel
from reserving_core.bayesian.sampler import Convergence, across_cores
from reserving_core.codes import MethodCode
from reserving_core.distribution import Simulated
from reserving_core.estimate import Estimate, Working
from reserving_core.experience import Experience
from reserving_core.members import stack
from reserving_core.methods.chain_ladder import latest_working
from reserving_core.refusal import Caution
from reserving_core.stochastic.future_cells import heavy_tail_caution
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import LOSS_MEASURES, Triangle

SKEW, NOTICEABLE = 0.25, 0.01
"""A mean is flagged if it passes the median by these shares of the median and of the amount to date."""


@dataclass(frozen=True, eq=False)
class MeyersFit:
    """`expected_error` is the posterior standard deviation of the total expected ultimate.

    A batch could not hold every posterior, so this keeps the inputs, from which a report draws the same one again.
    """

    model: MeyersModel
    measure: str
    settings: Meyers
    simulation: Simulation
    triangles: tuple[Triangle, ...]
    premium: Array
    name: NDArray[np.str_]
    expected: Array
    expected_error: Array
    convergence: Convergence

    @property
    def segment(self) -> Experience:
        """The data, for the fit of a single segment."""
        return Experience({each.measure: each for each in self.triangles}, {"premium": self.premium}, (str(self.name),))


def _summary(fitter: Fitter, draws: int) -> tuple[Any, ...]:
    run, verdict = fitter.converge()
    chosen = np.arange(draws) * run.reserves.shape[-1] // draws
    reserves = run.reserves[:, chosen]
    with np.errstate(over="ignore", invalid="ignore"):
        expected = run.posterior.expected_ultimate(fitter.layer, fitter.premium, fitter.latest)
        outcomes = Simulated(reserves.sum(axis=0), run.flows[:, chosen])
        moments = reserves.mean(axis=1), reserves.std(axis=1, ddof=1)
        return outcomes, *moments, expected.mean(axis=1), expected.sum(0).std(ddof=1), verdict


def _non_positive_caution(triangle: Triangle, settings: Meyers) -> Caution:
    floored = settings.non_positive == "floor"
    code = MethodCode.NON_POSITIVE_CELLS_FLOORED if floored else MethodCode.NON_POSITIVE_CELLS_OMITTED
    origins = np.asarray(non_positive_cells(triangle, settings).any(axis=-1))
    return Caution(origins, code, triangle.calendar.origins, {"measure": triangle.measure, "floor": settings.floor})


def _skew_caution(distribution: Simulated, latest: Array) -> Caution:
    """With few or noisy cells the prior on the variances still counts, and exp(sigma^2 / 2) lifts the mean."""
    median = distribution.quantile([0.5])[..., 0]
    lifted = distribution.mean - median > np.maximum(SKEW * np.abs(median), NOTICEABLE * latest.sum(axis=-1))
    return Caution(lifted, MethodCode.MEAN_FAR_ABOVE_MEDIAN, figures={"share": SKEW})


def meyers(
    name: str, experience: Experience, measure: str, settings: Meyers = Meyers(), simulation: Simulation = Simulation()
) -> Estimate:
    """The predicted outcome of `measure` at the triangle's last age, under the model `name`. There is no tail."""
    model, calendar, batch = MODELS[name], experience.calendar, experience.batch_shape
    triangles = [experience.triangle(each) for each in model.measures(measure)]
    premium, latest = experience.volume("premium"), experience.triangle(measure).latest
    # Refuse the whole batch's faults before any of it is sampled.
    for triangle in triangles:
        log_ratios(triangle, premium, settings)
    segments = [experience.take(member) for member in range(batch[0])] if batch else [experience]

    def fit(segment: Experience) -> tuple[Any, ...]:
        return _summary(Fitter(model, segment, measure, settings, simulation), simulation.draws)

    distribution, mean, deviation, expected, expected_error, verdict = stack(across_cores(fit, segments), batch)
    losses = tuple(each for key, each in experience.triangles.items() if key in LOSS_MEASURES)
    workings = (
        Working("premium", "Premium", premium),
        latest_working(measure, latest),
        Working(
            "expected",
            "Expected ultimate",
            expected,
            note="is the model's mean, even for an origin whose amount at the last age is known.",
        ),
        Working("ultimate", "Predicted outcome", latest + mean, note="is the mean simulated amount at the last age."),
    )
    cautions = (
        Caution(~verdict.reached, MethodCode.CHAINS_NOT_CONVERGED),
        *(_non_positive_caution(each, settings) for each in triangles),
    )
    years = f"the latest {settings.latest_years} calendar years" if settings.latest_years else "all calendar years"
    note = (
        f"The model is fitted to {years}, and simulated {simulation.draws:,} times. It has no development after "
        f"{calendar.ages[-1]} months."
    )
    detail = MeyersFit(
        model,
        measure,
        settings,
        simulation,
        triangles=losses,
        premium=premium,
        name=np.reshape(experience.names, batch),
        expected=expected,
        expected_error=expected_error,
        convergence=verdict,
    )
    with np.errstate(over="ignore", invalid="ignore"):
        return Estimate(
            calendar, measure, latest, latest + mean, workings,
            standard_error=deviation,
            total_standard_error=distribution.standard_deviation,
            distribution=distribution,
            cautions=(*cautions, _skew_caution(distribution, latest), heavy_tail_caution(distribution)),
            notes=(note,),
            detail=detail,
            reads=tuple(model.measures(measure)),
        )  # fmt: skip
