"""How one segment's selection moves when one kind of assumption does. Weights and overrides stay as they are."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from reserving_core.arrays import Array
from reserving_core.development.factors import Pick
from reserving_core.development.pattern import Pattern
from reserving_core.development.tails import Tail
from reserving_core.estimate import Estimate
from reserving_core.experience import Experience
from reserving_core.methods.ratios import RatioFit
from reserving_core.opinion.reasonable import ultimate_ratio
from reserving_core.prior import PriorSelection
from reserving_core.refusal import NotApplicable, check_settings
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.codes import RegistryCode
from reserving_core.registry.fitting import estimate
from reserving_core.registry.table import LossRatioSource, method_row
from reserving_core.selection.ultimates import Selection
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import LOSS_MEASURES
from reserving_core.valuation.payout import mid_years


@dataclass(frozen=True)
class Shocks:
    """The size of each change in the sensitivity tests."""

    tail: float = 0.5
    """The change in the tail factor, as a share of its distance from 1."""
    a_priori: float = 0.1
    """The change in the expected loss ratio, as a share of that ratio."""
    factors: float = 0.1
    """The change in each development factor, as a share of its distance from 1."""
    inflation: float = 0.01
    """The change in the annual rate of future inflation."""

    def __post_init__(self) -> None:
        check_settings(
            *((0 < size < 1, f"{key} must be a decimal between 0 and 1") for key, size in vars(self).items())
        )


def _moved(factor: float, shock: float) -> float:
    """A positive shock raises a factor, whichever side of 1 it is on."""
    return factor + shock * abs(factor - 1)


def inflation_change(payout: Array, rate: float) -> float:
    """The cost of `rate` more inflation a year, on yearly payments made at mid-year.

    >>> round(inflation_change(np.array([100.0, 100.0]), 0.21), 1)
    43.1
    """
    return float(payout @ ((1 + rate) ** mid_years(len(payout)) - 1))


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """Each method gives the change in the selected ultimate, or raises `NotApplicable`.

    A ratio method keeps its ratios, and moves with the selection of its base. `bases` has theirs, by name.
    """

    experience: Experience
    assumptions: Assumptions
    estimates: Mapping[str, Estimate]
    selection: Selection
    simulation: Simulation
    bases: Mapping[str, "Sensitivity"] = field(default_factory=dict)
    prior: PriorSelection | None = None
    _unshocked: dict[str, Array] = field(default_factory=dict, init=False, repr=False)

    @property
    def _counted(self) -> dict[str, Array]:
        """What each method's ultimate counts for."""
        counted = self.selection.share * ~self.selection.overridden
        return {name: weight * counted for name, weight in self.selection.weights.items() if (weight * counted).any()}

    @property
    def _weights(self) -> dict[str, Array]:
        """Of the methods that are fitted again: not a ratio, nor a model that takes no pattern."""
        rows = {name: method_row(name) for name in self._counted}
        return {name: self._counted[name] for name, row in rows.items() if not (row.stops_at_last_age or row.ratio_to)}

    def _with_bases(self, own: Callable[["Sensitivity"], Array]) -> Array:
        """By origin: the change in its own methods, and each ratio times the change in its base."""
        change = own(self)
        for name, weight in self._counted.items():
            if isinstance(fit := self.estimates[name].detail, RatioFit):
                if fit.base not in self.bases:
                    raise NotApplicable(RegistryCode.BASE_NOT_SHOCKED(base=fit.title))
                ratio = ultimate_ratio(self.estimates[name])
                change = change + weight * ratio * self.bases[fit.base]._with_bases(own) / self.selection.share
        return change

    @property
    def _patterns(self) -> dict[str, Pattern]:
        found = [each.pattern for each in self.estimates.values() if each.pattern]
        return {each.measure: each for each in found if each.measure in LOSS_MEASURES}

    def _change(self, kind: str, changed: Callable[[float], Assumptions], shock: float) -> Array:
        """Against the same assumptions with no shock, so that writing them out moves nothing by itself."""

        def total(size: float) -> Array:
            try:
                assumptions = changed(size)
            except ValueError as fault:
                raise NotApplicable(RegistryCode.SHOCK_OUT_OF_BOUNDS(rule=str(fault))) from None
            fits = {
                name: estimate(name, self.experience, assumptions, self.simulation, prior=self.prior)
                for name in self._weights
            }
            return np.asarray(np.sum([weight * fits[name].ultimate for name, weight in self._weights.items()], axis=0))

        if not self._weights:
            return np.zeros_like(self.selection.ultimate)
        shocked = total(shock)
        if kind not in self._unshocked:
            self._unshocked[kind] = total(0.0)
        return shocked - self._unshocked[kind]

    def _developed(self, factors: float, tail: float) -> Assumptions:
        rules: dict[Any, Any] = dict(self.assumptions.development)
        for measure, pattern in self._patterns.items():
            steps = zip(pattern.calendar.ages, pattern.factors.tolist(), strict=False)
            picks = tuple(Pick(age, _moved(factor, factors)) for age, factor in steps if 0 < factor < np.inf)
            last = Tail(factor=_moved(float(pattern.tail.factor), tail))
            rules[measure] = replace(pattern.settings, picks=picks, tail=last)
        return replace(self.assumptions, development=rules)

    def _to_tail(self, shock: float) -> Array:
        return self._change("development", lambda size: self._developed(0.0, size), shock)

    def _to_factors(self, shock: float) -> Array:
        return self._change("development", lambda size: self._developed(size, 0.0), shock)

    def to_tail(self, shock: float) -> float:
        return float(self._with_bases(lambda each: each._to_tail(shock)).sum())

    def to_factors(self, shock: float) -> float:
        """The tail is held, even where it is a curve through those factors."""
        return float(self._with_bases(lambda each: each._to_factors(shock)).sum())

    def to_a_priori(self, shock: float) -> float:
        """Of the methods that are given a ratio. Cape Cod makes its own, and does not move."""
        return float(self._with_bases(lambda each: each._to_a_priori(shock)).sum())

    def _to_a_priori(self, shock: float) -> Array:
        on_a_priori = [name for name in self._weights if method_row(name).loss_ratio is LossRatioSource.A_PRIORI]
        on_a_priori += [name for name in self._weights if method_row(name).reads_prior]
        workings = [each for name in on_a_priori for each in self.estimates[name].workings if each.key == "loss_ratio"]
        if not workings:
            return np.zeros_like(self.selection.ultimate)
        given = dict(zip(self.experience.calendar.origins, workings[0].values.tolist(), strict=True))

        def changed(size: float) -> Assumptions:
            moved = {origin: ratio * (1 + size) for origin, ratio in given.items()}
            return replace(self.assumptions, a_priori=replace(self.assumptions.a_priori, loss_ratio=moved))

        return self._change("a_priori", changed, shock)
