"""Venter's (2008) joint regression of payments and case reserves, as a method of the table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reserving_core.arrays import Array, Mask, MemberIndex
from reserving_core.codes import MethodCode
from reserving_core.distribution import Simulated
from reserving_core.estimate import Estimate, Working, take
from reserving_core.experience import Experience
from reserving_core.joint.families import TITLES
from reserving_core.joint.likelihood import LikelihoodFit, maximise
from reserving_core.joint.runoff import CellModel, complete, draw_parameters, simulate
from reserving_core.joint.terms import JointDesign, Venter
from reserving_core.members import each_member
from reserving_core.methods.chain_ladder import latest_working
from reserving_core.refusal import Caution
from reserving_core.stochastic.future_cells import heavy_tail_caution
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import Triangle

LEFT_OVER = 0.05
"""Case reserves at the last age are flagged above this share of the future payments."""
DRIFT = 0.1
"""A simulated mean is flagged this far from the completed square, as a share of the unpaid amount that it shows."""


@dataclass(frozen=True, eq=False)
class VenterFit:
    """The regressions of payments and of case reserves, and the squares that their means complete."""

    settings: Venter
    regressions: tuple[LikelihoodFit, ...]
    paid: Array
    case: Array
    negative_share: Array


def _regress(
    designs: Sequence[JointDesign], paid: Array, case: Array, settings: Venter
) -> tuple[tuple[LikelihoodFit, ...], Mask]:
    """One segment's two fits, and the origins with an amount that neither could use."""
    cells = {design.response: design.rows(paid, case) for design in designs}
    fits = (maximise(settings.family, each.matrix, each.response, name, settings.power) for name, each in cells.items())
    return tuple(fits), np.logical_or(*(each.unexplained for each in cells.values()))


def _cautions(fit: VenterFit, paid: Triangle, measure: str, gap: Array, unexplained: Mask) -> list[Caution]:
    """`gap` is the simulated mean less the completed square."""
    payments, left = (fit.paid[..., -1] - paid.latest).sum(axis=-1), fit.case[..., -1].sum(axis=-1)
    at_limit = np.any([each.standard_deviations[..., -1] == 0 for each in fit.regressions], axis=0)
    return [
        Caution((measure == "paid") & (left > LEFT_OVER * np.abs(payments)), MethodCode.CASE_LEFT_AT_LAST_AGE),
        Caution(
            np.abs(gap) > DRIFT * (np.abs(payments) + np.abs(left)),
            MethodCode.MEAN_FAR_FROM_SQUARE,
            figures={"share": DRIFT},
        ),
        Caution(unexplained, MethodCode.AMOUNTS_WITHOUT_SOURCE, paid.calendar.origins),
        Caution(at_limit & (fit.settings.power is None), MethodCode.VARIANCE_POWER_AT_LIMIT),
    ]


def venter(
    experience: Experience, measure: str = "paid", settings: Venter = Venter(), simulation: Simulation = Simulation()
) -> Estimate:
    """The mean and distribution of `measure` at the last age, with parameter and process risk. There is no tail."""
    paid, reported, names = experience.triangle("paid"), experience.triangle("reported"), experience.names
    calendar, batch, designs = paid.calendar, paid.batch_shape, settings.designs(paid.calendar)
    latest, case = {"paid": paid.latest, "reported": reported.latest}[measure], reported.values - paid.values
    regressions, unexplained = each_member(batch, lambda at: _regress(designs, paid.values[at], case[at], settings))

    def project(at: MemberIndex) -> tuple[Any, ...]:
        fits = list(zip(designs, take(regressions, at), strict=True))
        rng, keep = simulation.generator("venter", names[at[0] if at else 0]), settings.negative_mean == "keep"
        means = [CellModel(design, fit, fit.mean_coefficients[:, None], None, keep) for design, fit in fits]
        drawn = [CellModel(design, fit, draw_parameters(fit, rng, simulation.draws), rng, keep) for design, fit in fits]
        reserves, flows, negative = simulate(paid.values[at], case[at], drawn, measure)
        moments = reserves.mean(axis=1), reserves.std(axis=1, ddof=1)
        return reserves.sum(axis=0), flows, *moments, negative.mean(), *complete(paid.values[at], case[at], means)

    # An overflow, or a missing payment that a term needs, leaves no finite result, which the estimate refuses.
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        draws, flows, mean, deviation, negative, paids, cases = each_member(batch, project)
        detail, distribution = VenterFit(settings, regressions, paids, cases, negative), Simulated(draws, flows)
        projected = paids[..., -1] + (cases[..., -1] if measure == "reported" else 0.0)
        gap, last = (latest + mean - projected).sum(axis=-1), f"{calendar.ages[-1]} months"
        workings = (
            latest_working(measure, latest),
            Working("case", f"Case at {last}", cases[..., -1]),
            Working(
                "projected", "Completed square", projected, note=f"is the projection of {measure} losses to {last}."
            ),
            Working("ultimate", "Mean ultimate", latest + mean),
        )
        note = (
            f"The ultimate is the mean of {simulation.draws:,} simulations of {measure} losses at {last}, with no "
            f"tail. Each cell has the {TITLES[settings.family]} distribution."
        )
        return Estimate(
            calendar, measure, latest, latest + mean, workings,
            standard_error=deviation,
            total_standard_error=distribution.standard_deviation,
            distribution=distribution,
            cautions=(*_cautions(detail, paid, measure, gap, unexplained), heavy_tail_caution(distribution)),
            notes=(note,),
            detail=detail,
            reads=("paid", "reported"),
        )  # fmt: skip
