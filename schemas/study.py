"""The study file: the whole of the actuary's judgment."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from reserving_core.refusal import check_settings
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.table import MethodName
from reserving_core.selection.ultimates import Override
from reserving_core.selection.weights import Weighting
from reserving_core.stochastic.aggregation import Aggregation
from reserving_core.stochastic.centring import Centring
from reserving_core.stochastic.simulation import MOST_DRAWS, Simulation
from reserving_core.stochastic.systematic import Systematic
from reserving_core.triangle import COUNT_MEASURES
from reserving_core.valuation.credit_security import CreditSecurity
from reserving_core.valuation.margins import Value
from reserving_core.valuation.re_reserving import OneYear
from schemas.base import Model, Names
from schemas.close import Close, Schedule
from schemas.data import Data
from schemas.opinion import Opinion

NO_METHOD = ("none", "certain")
PLACEHOLDER = "A placeholder: the data give no factor."
NOTHING_UNPAID = "The default methods find nothing unpaid."
"""These two reasons mark what `reserve init` chose. Study files hold them, so they cannot be reworded."""


def method_faults(
    key: str, names: tuple[str, ...] | Mapping[str, float], *, of_losses: bool = False
) -> list[tuple[bool, str]]:
    """Broken rules, for `check_settings`, one for each name that is no method."""
    faults = []
    for name in names:
        try:
            if MethodName.parse(name).measure in COUNT_MEASURES and of_losses:
                faults.append((False, f"{key}: {name} projects claim counts, not losses"))
        except ValueError as error:
            faults.append((False, f"{key}: {error}"))
    return faults


@dataclass(frozen=True)
class Weights(Weighting):
    def __post_init__(self) -> None:
        check_settings(*method_faults("methods", self.methods, of_losses=True))
        super().__post_init__()


@dataclass(frozen=True)
class Outcomes:
    """The `method` that gives the distribution of outcomes, and how it is centred on the selection.

    With `certain`, the segment joins the total at its selection, with no spread. With `none`, there is no total.
    """

    method: str = "odp"
    centre: Centring = "shift"
    reason: str = ""

    def __post_init__(self) -> None:
        if self.method not in NO_METHOD:
            check_settings(*method_faults("method", (self.method,), of_losses=True))
            simulates = MethodName.parse(self.method).method.gives_distribution
            check_settings((simulates, f"method: {self.method} gives no distribution. Use one such as odp or mack"))


@dataclass(frozen=True)
class Ranges:
    """Proska's four ranges on each of `measures`, for the ultimate less its `latest` amount, or less `paid`."""

    measures: tuple[Literal["paid", "reported"], ...] = ("paid", "reported")
    base: Literal["latest", "paid"] = "latest"
    reason: str = ""


@dataclass(frozen=True)
class Plan(Assumptions):
    """Everything that is decided for one segment. `carried` is its total carried unpaid, if the data lack it."""

    title: str = ""
    methods: Names = ()
    weights: tuple[Weights, ...] = ()
    overrides: tuple[Override, ...] = ()
    distribution: Outcomes = Outcomes()
    ranges: Ranges | None = None
    one_year: OneYear | None = None
    carried: float | None = None
    diagnostics: tuple[Literal["claim_counts", "mack_tests"], ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        check_settings(
            *method_faults("methods", self.methods),
            (len({each.origin for each in self.overrides}) == len(self.overrides), "overrides name one origin twice"),
        )


class Study(Model):
    """Each of `segments` already has `defaults` merged into it. A segment that is not listed takes the defaults."""

    title: str = "Reserve study"
    company: str = ""
    valuation: date | None = None
    units: str = ""
    seed: int = Field(default=0, ge=0)
    draws: int = Field(default=10_000, ge=100, le=MOST_DRAWS)
    hindsight_years: int = Field(default=5, ge=0, le=20)
    data: Data
    defaults: Plan = Plan()
    segments: dict[str, Plan] = Field(default_factory=dict)
    aggregation: Aggregation = Aggregation()
    systematic: Systematic | None = None
    value: Value | None = None
    credit_security: CreditSecurity | None = None
    close: Close | None = None
    opinion: Opinion | None = None
    schedule: Schedule | None = None

    @model_validator(mode="after")
    def _no_shared_amounts(self) -> Self:
        shared = [key for key in ("title", "carried", "overrides") if getattr(self.defaults, key)]
        check_settings(*((False, f"defaults cannot hold {key}, which belongs to one segment") for key in shared))
        return self

    @property
    def simulation(self) -> Simulation:
        return Simulation(self.draws, self.seed, cash_flows=bool(self.value or self.systematic))

    @property
    def close_data(self) -> Data:
        """What a close reads: its own data on the study's basis of reinsurance, or else the study's."""
        if not (self.close and (own := self.close.data)):
            return self.data
        return own.model_copy(update={"reinsurance": own.reinsurance or self.data.reinsurance})

    @model_validator(mode="after")
    def _one_basis(self) -> Self:
        agrees = self.data.reinsurance in (None, self.close_data.reinsurance)
        check_settings((agrees, "close.data.reinsurance must be the same as data.reinsurance"))
        return self

    def plan(self, segment: str) -> Plan:
        return self.segments.get(segment, self.defaults)
