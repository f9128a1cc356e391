"""Re-reserving: reveal each simulated year in turn, and reserve again by an automatic rule (England, 2009)."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.calendar import month_end, month_number
from reserving_core.codes import MethodCode
from reserving_core.experience import Experience
from reserving_core.refusal import NotApplicable, check_settings
from reserving_core.registry.assumptions import Assumptions, MethodInputs
from reserving_core.registry.fitting import estimate, estimate_each
from reserving_core.stochastic.future_cells import FutureCells
from reserving_core.stochastic.mack import mack_model
from reserving_core.stochastic.mack_bootstrap import future_chunks
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import Triangle

MOST_LOST = 0.01
"""The share of draws in which the rule may fail, as a fitted tail can. They are left out, and counted."""


@dataclass(frozen=True)
class OneYear:
    """How the reserve is estimated again after each simulated year."""

    rule: Literal["chain_ladder", "bf", "benktander", "cape_cod"] = "chain_ladder"
    """The method that sets the reserve, today and after each simulated year, with the segment's own settings."""
    measure: Literal["paid", "reported"] = "paid"
    """The triangle that is simulated."""
    years: int = 1
    """The number of future years that are simulated, one at a time."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings((1 <= self.years <= 30, "years must be from 1 to 30"))


@dataclass(frozen=True, eq=False)
class DevelopmentResults:
    """Each year's claims development result, shape (years, draws). A positive one is a profit."""

    results: Array
    lost: int


def _completed(triangle: Triangle, futures: FutureCells, cells: Array) -> Array:
    """The triangle with each draw's future, and its ultimate as a last column. Shape (draws, origins, ages + 1)."""
    known = np.concatenate([triangle.values, np.full((len(triangle.values), 1), np.nan)], axis=1)
    squares = np.repeat(known[None], cells.shape[1], axis=0)
    for step, (reached, block) in enumerate(zip(futures.reached, futures.blocks, strict=True)):
        squares[:, reached:, step + 1] = squares[:, reached:, step] + cells[block].T
    return squares


def _reserve_again(
    alone: Experience, squares: Array, year: int, method: str, assumptions: Assumptions, seen: Mask
) -> Array:
    """The total ultimate in each draw after `year` years, and NaN where the rule fails."""
    ((measure, triangle),) = alone.triangles.items()
    calendar = replace(triangle.calendar, valuation=month_end(month_number(triangle.calendar.valuation) + 12 * year))
    later = Triangle(np.where(calendar.known, squares[..., :-1], np.nan), calendar, measure)
    volumes = {key: np.broadcast_to(values, squares.shape[:2]) for key, values in alone.by_origin.items()}
    fitted = estimate_each(method, Experience({measure: later}, volumes, ("",) * len(squares)), assumptions)
    totals = np.full(len(squares), np.nan)
    if fitted.estimate is not None:
        totals[fitted.members] = np.where(seen, squares[fitted.members, :, -1], fitted.estimate.ultimate).sum(axis=-1)
    return totals


def re_reserve(
    experience: Experience, assumptions: Assumptions, settings: OneYear, simulation: Simulation
) -> DevelopmentResults:
    """One segment, whose futures come from the bootstrap of Mack's model.

    An origin's tail emerges in the period after its last age, and its ultimate is known from then on.
    """
    triangle, method = experience.triangle(settings.measure), f"{settings.rule}:{settings.measure}"
    if assumptions.development_of(settings.measure).tail.method == "carried":
        raise NotApplicable(MethodCode.RE_RESERVING_CARRIED_TAIL())
    if assumptions.inflation.future is not None or assumptions.berquist_sherman.adjust != "none":
        raise NotApplicable(MethodCode.RE_RESERVING_ADJUSTED())
    volumes = {key: values for key, values in experience.by_origin.items() if key != "carried"}
    alone = Experience({settings.measure: triangle}, volumes, experience.names)
    assumptions = replace(assumptions, a_priori=replace(assumptions.a_priori, measure=settings.measure))
    pattern = MethodInputs(alone, settings.measure, assumptions, simulation).pattern
    model, futures = mack_model(triangle, pattern, assumptions.mack), FutureCells(triangle.calendar, tail=True)
    opening, parts = estimate(method, alone, assumptions).ultimate.sum(), []
    tail_year = futures.periods[-1] * triangle.calendar.development_months // 12 + 1
    for cells, _ in future_chunks(triangle, pattern, model, futures, simulation, experience.names[0]):
        squares = _completed(triangle, futures, cells)
        years = range(1, settings.years + 1)
        parts.append([_reserve_again(alone, squares, year, method, assumptions, tail_year <= year) for year in years])
    results = -np.diff(np.concatenate(parts, axis=1), axis=0, prepend=opening)
    kept = ~np.isnan(results).any(axis=0)
    if (~kept).mean() > MOST_LOST:
        raise NotApplicable(MethodCode.RE_RESERVING_FAILS(share=(~kept).mean()))
    return DevelopmentResults(results[:, kept], int((~kept).sum()))
