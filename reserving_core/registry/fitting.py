"""Run a method of the table on one segment, or on a batch in which some segments may be refused."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from reserving_core.adjustments.berquist_sherman import restate
from reserving_core.adjustments.inflation import inflate
from reserving_core.arrays import Indices
from reserving_core.estimate import Estimate, take
from reserving_core.experience import Experience
from reserving_core.messages import format_list
from reserving_core.methods.ratios import RatioBases
from reserving_core.prior import PriorSelection
from reserving_core.refusal import Caution, NotApplicable, Refusal
from reserving_core.registry.assumptions import Assumptions, MethodInputs
from reserving_core.registry.codes import RegistryCode
from reserving_core.registry.row import ignored_picks
from reserving_core.registry.table import MethodName
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import LOSS_MEASURES, in_words


def estimate(
    method: MethodName | str,
    experience: Experience,
    assumptions: Assumptions | None = None,
    simulation: Simulation = Simulation(),
    ratio_bases: RatioBases | None = None,
    prior: PriorSelection | None = None,
) -> Estimate:
    """The method's estimate for every segment, or `NotApplicable`.

    The history is restated before the fit, and the inflation in what is unpaid is changed after it. A method that
    rests on another selection takes neither adjustment, since that selection has both already.
    """
    name = MethodName.parse(str(method)).on(experience.triangles)
    settings = (assumptions or Assumptions()).with_trend()
    if not name.method.stands_alone:
        given = MethodInputs(experience, name.measure or "paid", settings, simulation)
        return _fitted(name, replace(given, ratio_bases=ratio_bases or {}, prior=prior))
    restated = restate(experience, settings.berquist_sherman, settings.development_of("reported_count"))
    given = MethodInputs(restated.experience, name.measure or "paid", settings, simulation, actual=experience)
    fit = _fitted(name, given)
    if restated.measures:
        note = (
            "The Berquist-Sherman adjustment has restated the "
            f"{format_list([in_words(m) for m in restated.measures])} history."
        )
        smoothed = fit.total_standard_error is not None and not {fit.measure, *fit.reads}.isdisjoint(restated.measures)
        caution = Caution(np.full(experience.batch_shape, smoothed), RegistryCode.ERROR_ON_RESTATED_HISTORY)
        fit = replace(fit, cautions=(*fit.cautions, *restated.cautions, caution), notes=(*fit.notes, note))
    if settings.inflation.future is None or fit.measure not in LOSS_MEASURES:
        return fit
    if "paid" not in given.experience.triangles:
        raise NotApplicable(RegistryCode.INFLATION_NEEDS_PAID())
    return inflate(fit, given.experience.triangle("paid").latest, given.pattern_of("paid"), settings.inflation)


def _fitted(name: MethodName, given: MethodInputs) -> Estimate:
    fit = name.method.fit(given)
    everyone = np.full(given.experience.batch_shape, True)
    ignored = [ignored_picks(str(name), measure, given, everyone) for measure in name.method.ignores_picks(given)]
    return replace(fit, cautions=(*fit.cautions, *chain(*ignored)))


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
