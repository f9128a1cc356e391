"""Complete the square from the two regressions, at their means or by simulation (Venter, 2008)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array, Mask, divide
from reserving_core.joint.families import draw_cells
from reserving_core.joint.likelihood import POWERS, LikelihoodFit
from reserving_core.joint.terms import JointDesign, sources


def draw_parameters(fit: LikelihoodFit, rng: np.random.Generator, draws: int) -> Array:
    """Shape (parameters, draws). Each is lognormal with its own sign, mean and variance, under a normal copula.

    ln k and p have no sign to keep, so they are normal, with p held within its limits.
    """
    scores = np.linalg.cholesky(fit.correlations) @ rng.standard_normal((len(fit.parameters), draws))
    centre, deviation = fit.parameters[:, None], fit.standard_deviations[:, None]
    spread = np.sqrt(np.log1p(divide(deviation, centre, 0.0) ** 2))
    drawn = centre * np.exp(np.sign(centre) * spread * scores - spread**2 / 2)
    if fit.family != "weibull":
        drawn[-2:] = centre[-2:] + deviation[-2:] * scores[-2:]
        drawn[-1] = np.clip(drawn[-1], *POWERS)
    return np.asarray(drawn)


@dataclass(frozen=True, eq=False)
class CellModel:
    """One regression's future cells. With no `rng` each is its mean, and `parameters` are the mean coefficients."""

    design: JointDesign
    fit: LikelihoodFit
    parameters: Array
    rng: np.random.Generator | None = None
    keep_sign: bool = True

    def cells(self, centre: Array) -> Array:
        """A negative `centre` gives the mirror image of a positive one, or zero."""
        size, sign = np.abs(centre), np.sign(centre) if self.keep_sign else centre > 0
        if self.rng is None:
            return np.asarray(sign * size)
        spread, typical = self.parameters[-1], self.fit.typical
        if self.fit.family != "weibull":
            spread = np.exp(self.parameters[-2]) * typical**2 * (size / typical) ** spread
        return np.asarray(sign * draw_cells(self.fit.family, size, spread, self.rng))


def run_off(paid: Array, case: Array, origin: int, processes: Sequence[CellModel]) -> tuple[Array, Array, Mask]:
    """One origin's paid and case from its latest age on, each (ages, draws), and the draws with a negative centre."""
    calendar, draws = processes[0].design.calendar, processes[0].parameters.shape[-1]
    start, covers = int(calendar.latest_index[origin]), [each.design.cover() for each in processes]
    paids, cases = [np.full(draws, paid[origin, start])], [np.full(draws, case[origin, start])]
    payment, negative = np.full(draws, np.diff(paid[origin], prepend=0.0)[start]), np.zeros(draws, dtype=bool)
    for age in range(start + 1, len(calendar.ages)):
        values, cells = sources(paids[-1], cases[-1], payment, payment), []
        for process, cover in zip(processes, covers, strict=True):
            centre = process.design.combine(process.parameters, cover[:, age], values)
            negative |= centre < 0
            cells.append(process.cells(centre))
            values["current_payment"] = payment = cells[0]
        paids.append(paids[-1] + payment)
        cases.append(cells[1])
    return np.array(paids), np.array(cases), negative


def complete(paid: Array, case: Array, processes: Sequence[CellModel]) -> tuple[Array, Array]:
    """Both squares, shape (origins, ages), from processes at their means."""
    squares = paid.copy(), case.copy()
    for origin in range(len(paid)):
        for square, path in zip(squares, run_off(paid, case, origin, processes)[:2], strict=True):
            square[origin, -len(path) :] = path[:, 0]
    return squares


def simulate(paid: Array, case: Array, processes: Sequence[CellModel], measure: str) -> tuple[Array, Array, Mask]:
    """The change in `measure` by origin and by period, each (..., draws), and the draws with a negative centre."""
    calendar, draws = processes[0].design.calendar, processes[0].parameters.shape[-1]
    reserves, negative = np.zeros((len(paid), draws)), np.zeros(draws, dtype=bool)
    flows = np.zeros((len(calendar.steps) - int(calendar.latest_index.min()), draws))
    for origin in range(len(paid)):
        paids, cases, below = run_off(paid, case, origin, processes)
        changes = np.diff(paids + cases if measure == "reported" else paids, axis=0)
        reserves[origin], negative = changes.sum(axis=0), negative | below
        flows[: len(changes)] += changes
    return reserves, flows, negative
