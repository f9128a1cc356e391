"""The settings of every method for one segment, and the inputs that methods share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from reserving_core.arrays import Array
from reserving_core.calendar import ByOrigin, values_of
from reserving_core.development.factors import Development
from reserving_core.development.pattern import Pattern, develop
from reserving_core.experience import Experience
from reserving_core.methods.a_priori import APriori, expectation
from reserving_core.methods.cape_cod import CapeCod
from reserving_core.methods.expected import Benktander, BornhuetterFerguson, Expectation
from reserving_core.methods.relative import Relative
from reserving_core.refusal import check_settings
from reserving_core.stochastic.factor_ranges import EstimatedRange
from reserving_core.stochastic.mack import Mack
from reserving_core.stochastic.odp import Odp
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import LOSS_MEASURES, Triangle

Developed = Literal["paid", "reported", "incurred", "reported_count", "closed_count"]


@dataclass(frozen=True)
class Assumptions:
    """The fields are the study file's keys. `on_level` brings premium to the latest rate level."""

    development: Mapping[Developed, Development] = field(default_factory=dict)
    a_priori: APriori = APriori()
    on_level: ByOrigin = 1.0
    bf: BornhuetterFerguson = BornhuetterFerguson()
    benktander: Benktander = Benktander()
    cape_cod: CapeCod = CapeCod()
    relative: Relative = field(default_factory=Relative)
    mack: Mack = Mack()
    odp: Odp = Odp()
    estimated_range: EstimatedRange = EstimatedRange()

    def __post_init__(self) -> None:
        check_settings((all(factor > 0 for factor in values_of(self.on_level)), "on_level factors must be above 0"))

    def development_of(self, measure: str) -> Development:
        return next((rule for key, rule in self.development.items() if key == measure), Development())


@dataclass(frozen=True, eq=False)
class Inputs:
    """What a row of the method table may hand to its method. Nothing is computed until it is asked for."""

    experience: Experience
    measure: str
    assumptions: Assumptions
    simulation: Simulation

    @property
    def triangle(self) -> Triangle:
        return self.experience.triangle(self.measure)

    @property
    def pattern(self) -> Pattern:
        return self.pattern_of(self.measure)

    @property
    def premium(self) -> Array:
        return self.experience.volume("premium")

    @property
    def on_level(self) -> Array:
        return self.experience.calendar.spread(self.assumptions.on_level, 1.0)

    @property
    def expectation(self) -> Expectation:
        return expectation(self.experience, self.assumptions.a_priori, self.pattern_of, self.on_level)

    def pattern_of(self, measure: str) -> Pattern:
        experience, settings = self.experience, self.assumptions.development_of(measure)
        reads_carried = settings.tail.method == "carried" and measure in LOSS_MEASURES
        booked = experience.diagonal("paid") + experience.carried if reads_carried else None
        return develop(experience.triangle(measure), settings, booked)
