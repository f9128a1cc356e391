"""Run a method of the table on one segment, or on a batch in which some segments may be refused."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Indices
from reserving_core.estimate import Estimate, take
from reserving_core.experience import Experience
from reserving_core.refusal import NotApplicable, Refusal
from reserving_core.registry.adjusting import fit_adjusted
from reserving_core.registry.assumptions import Assumptions, MethodInputs
from reserving_core.registry.table import MethodName
from reserving_core.stochastic.simulation import Simulation


def estimate(
    method: MethodName | str,
    experience: Experience,
    assumptions: Assumptions | None = None,
    simulation: Simulation = Simulation(),
) -> Estimate:
    """The method's estimate for every segment, or `NotApplicable`."""
    name = MethodName.parse(str(method)).on(experience.triangles)
    given = MethodInputs(experience, name.measure or "paid", assumptions or Assumptions(), simulation)
    return fit_adjusted(name.method.fit, given)


@dataclass(frozen=True, eq=False)
class BatchFit:
    """The estimate for the `members` of a batch that the method could fit, and the reason for each of the others."""

    estimate: Estimate | None
    members: Indices
    refusals: Mapping[int, Refusal]

    def of(self, member: int) -> Estimate | Refusal:
        """One segment's estimate, or the reason that it has none."""
        if self.estimate is None or member in self.refusals:
            return self.refusals[member]
        return take(self.estimate, int(np.searchsorted(self.members, member)))


def estimate_each(
    method: MethodName | str,
    batch: Experience,
    assumptions: Assumptions | None = None,
    simulation: Simulation = Simulation(),
) -> BatchFit:
    """Fit a batch, setting refused segments aside until the rest pass."""
    members, refusals = np.arange(len(batch.names)), dict[int, Refusal]()
    while len(members):
        try:
            rest = batch.take(members) if refusals else batch
            return BatchFit(estimate(method, rest, assumptions, simulation), members, refusals)
        except NotApplicable as error:
            reasons = error.reasons or dict.fromkeys(range(len(members)), error.refusal)
            refusals |= {int(members[place]): reason for place, reason in reasons.items()}
            members = np.delete(members, list(reasons))
    return BatchFit(None, members, refusals)
