"""Fit one model to one segment, for as long as convergence takes."""

from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Array
from reserving_core.bayesian.design import lay_out, log_ratios
from reserving_core.bayesian.models import Meyers, MeyersModel
from reserving_core.bayesian.posterior import Posterior
from reserving_core.bayesian.sampler import CHAINS, Chains, Convergence, convergence
from reserving_core.experience import Experience
from reserving_core.stochastic.simulation import Simulation

FEWEST_KEPT = 500
"""Draws a chain, however few are asked for: convergence cannot be judged on less."""
EFFORTS = (1, 3, 9)


@dataclass(frozen=True, eq=False)
class SamplerRun:
    """`reserves` has shape (origins, draws) and `flows` (periods, draws). The chains lie end to end."""

    posterior: Posterior
    reserves: Array
    flows: Array

    @property
    def total_by_chain(self) -> Array:
        return np.asarray(self.reserves.sum(axis=0).reshape(CHAINS, -1))


class Fitter:
    """A joint model's chains do not depend on `measure`, so its paid and reported figures share a posterior."""

    def __init__(
        self, model: MeyersModel, segment: Experience, measure: str, settings: Meyers, simulation: Simulation
    ) -> None:
        measures, identity = model.measures(measure), (model.name, segment.names[0])
        self.premium, self.latest = segment.volume("premium"), segment.triangle(measure).latest
        self.layer, self._model, self._calendar = measures.index(measure), model, segment.calendar
        logs = [log_ratios(segment.triangle(each), self.premium, settings) for each in measures]
        self._design = lay_out(model, logs, segment.calendar, settings)
        self._chains = Chains(self._design, simulation.generator(*identity, *measures, "chains"))
        self._rng = simulation.generator(*identity, measure, "outcomes")
        self._kept = max(-(-simulation.draws // CHAINS), FEWEST_KEPT)

    def run(self, effort: int = 1) -> SamplerRun:
        """Warm up, sample and simulate once."""
        draws = self._chains.sample(self._kept, effort)
        position, linear = (np.moveaxis(each, -1, 0).reshape(each.shape[-1], -1) for each in draws)
        posterior = Posterior(self._model, self._calendar, self._design, position, linear)
        # An overflow leaves no finite result, which the estimate refuses.
        with np.errstate(over="ignore", invalid="ignore"):
            return SamplerRun(posterior, *posterior.outcomes(self.layer, self.premium, self.latest, self._rng))

    def converge(self) -> tuple[SamplerRun, Convergence]:
        """The first run that converges, or else the longest."""
        for effort in EFFORTS:
            run = self.run(effort)
            positions = run.posterior.position.T.reshape(CHAINS, self._kept, -1)
            verdict = convergence(positions, run.total_by_chain, CHAINS * self._kept * effort)
            if verdict.reached:
                break
        return run, verdict
