"""The study file: the whole of the actuary's judgment."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from graphlib import CycleError, TopologicalSorter
from typing import Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from reserving_core.development.factors import Development
from reserving_core.learned.sets import set_fault
from reserving_core.refusal import check_settings
from reserving_core.registry.assumptions import GIVEN_RATIOS, Assumptions, Developed
from reserving_core.registry.table import MethodName, are_ratios
from reserving_core.selection.allocation import Allocation
from reserving_core.selection.ultimates import Override
from reserving_core.selection.weights import Weighting
from reserving_core.stochastic.aggregation import Aggregation
from reserving_core.stochastic.centring import Centring
from reserving_core.stochastic.simulation import MOST_DRAWS, Simulation
from reserving_core.stochastic.systematic import Systematic
from reserving_core.structure import Basis, Part, Structure
from reserving_core.triangle import COUNT_MEASURES
from reserving_core.valuation.credit_security import CreditSecurity
from reserving_core.valuation.margins import Value
from reserving_core.valuation.re_reserving import OneYear
from schemas.base import Model, Names
from schemas.close import Close, Schedule
from schemas.data import Data
from schemas.finance import Finance
from schemas.opinion import Opinion

LEARNED = "learned"
NO_METHOD = ("none", "certain", LEARNED)
"""The values of `distribution.method` that are no row of the table of methods."""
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
    """The source of a segment's distribution of outcomes."""

    method: str = "odp"
    """`learned` gives a range around the selected estimate, calibrated on historical outcomes. Any method that gives a
    distribution, such as `mack:paid`, can be named instead. `certain` adds the selected estimate to the total with no
    variability. `none` gives no distribution, for the segment or for the total."""
    centre: Centring = "shift"
    """How a method's distribution is moved to the selected reserve. `shift` keeps its standard deviation, `scale` keeps
    its coefficient of variation, and `none` leaves it at the method's own mean."""
    reason: str = ""
    parameters: str | None = None
    """The name of the set of learned parameters that `learned` uses. By default, `cycle-1997-2007`."""

    def __post_init__(self) -> None:
        check_settings(
            set_fault("parameters", self.parameters),
            (
                self.method != LEARNED or self.centre == "shift",
                "centre does not apply to the method learned. Remove it",
            ),
        )
        if self.method not in NO_METHOD:
            check_settings(*method_faults("method", (self.method,), of_losses=True))
            simulates = MethodName.parse(self.method).method.gives_distribution
            check_settings((simulates, f"method: {self.method} gives no distribution. Use one such as learned or mack"))


@dataclass(frozen=True)
class Ranges:
    """A comparison of Proska's four range methods."""

    measures: tuple[Literal["paid", "reported"], ...] = ("paid", "reported")
    """The triangles to which the four methods are applied."""
    base: Literal["latest", "paid"] = "latest"
    """Whether the reserve is the ultimate less the `latest` amount of that measure, or the ultimate less `paid`
    losses."""
    reason: str = ""


@dataclass(frozen=True)
class CarriedAmount:
    """A carried reserve, with the valuation at which it was carried."""

    amount: float
    """The total carried reserve, including case reserves and IBNR."""
    as_of: date
    """The valuation date at which that reserve was carried."""


@dataclass(frozen=True)
class UnconfirmedJudgment:
    """A block with `confirmed: false`, under `keys`. `owner` is its segment, group or section, in words."""

    keys: tuple[str | int, ...]
    owner: str
    subject: str

    @property
    def is_of_study(self) -> bool:
        return self.keys[0] not in ("close", "opinion", "finance")

    @property
    def holder(self) -> str:
        """The name of its segment or group, or else its key at the top of the file."""
        return str(self.keys[1] if self.keys[0] in ("segments", "groups") else self.keys[0])

    def __str__(self) -> str:
        return f"{self.owner} ({self.subject})" if self.owner else self.subject


@dataclass(frozen=True)
class Plan(Assumptions):
    """Everything that is decided for one segment."""

    title: str = ""
    """The segment's name in the report. By default, it comes from the data."""
    methods: Names = ()
    """The methods to show, such as `chain_ladder:paid`. Any method that is given weight is added. By default, the chain
    ladder and, if there is premium, `bf` and `cape_cod`, each on paid and on reported losses."""
    weights: tuple[Weights, ...] = ()
    """The weights given to the methods, for a range of origins or of ages."""
    overrides: tuple[Override, ...] = ()
    """Your own figures for individual origins, which replace the weighted result."""
    distribution: Outcomes = Outcomes()
    """How the distribution of outcomes is estimated."""
    ranges: Ranges | None = None
    """Adds an exhibit that compares the four range methods of Proska (2007): `estimated_range`, `mack`,
    `simulated_factors` and `odp`."""
    one_year: OneYear | None = None
    """Adds the one-year view of reserve risk, by the Merz-Wüthrich formula and by re-reserving. The learned range has
    its own one-year view, and beside it this one is only for comparison."""
    carried: float | CarriedAmount | None = None
    """The total carried reserve of all components, in place of any in the data. Give a number, or an `amount` with its
    `as_of` date. With several bases of reinsurance it is net, and the others go under `bases`."""
    diagnostics: tuple[Literal["claim_counts", "mack_tests"], ...] = ()
    """Further exhibits. `claim_counts` shows closure rates and average amounts per claim. `mack_tests` shows Mack's
    (1994) tests of the chain ladder's assumptions, with residual plots."""
    allocation: Allocation = Allocation()
    """How IBNR is allocated to entities, states or other dimensions. The short form names one base, such as
    `premium`."""
    components: Mapping[str, "Plan"] = field(default_factory=dict)
    """Settings for one component, such as `dcc`, under its name. It takes the segment's other settings, but not its
    amounts, such as loss ratios and overrides."""
    bases: Mapping[Basis, "Plan"] = field(default_factory=dict)
    """Settings for one basis of reinsurance. It takes the segment's other settings, but not its amounts, such as loss
    ratios and overrides."""
    default_weights: str | None = None
    """The name of the learned set of weights, such as `cycle-1997-2007`, for the origins that `weights` does not cover.
    If it is not set, paid and reported count equally, with Bornhuetter-Ferguson where under 60% has emerged, the chain
    ladder from 85%, and half of each in between."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_settings(
            *method_faults("methods", self.methods),
            set_fault("default_weights", self.default_weights),
            (
                len({each.origin for each in self.overrides}) == len(self.overrides),
                "overrides has two entries for the same origin. Remove one",
            ),
            (
                not any(each.components for each in (*self.components.values(), *self.bases.values())),
                "components must go directly under a segment. Put bases under components, and not the other way round",
            ),
            (not any(each.bases for each in self.bases.values()), "bases cannot have bases under them"),
            (
                all(one.carried is None for each in self.components.values() for one in (each, *each.bases.values())),
                "components cannot have their own carried reserve. Give it for the segment, or for one of its bases",
            ),
        )

    def carriers(self) -> dict[tuple[str, ...], "Plan"]:
        """The plans that may hold `carried`, by their keys under this one."""
        plans: dict[tuple[str, ...], Plan] = {(): self}
        return plans | {("bases", basis): each for basis, each in self.bases.items()}

    @property
    def carried_amount(self) -> float | None:
        return self.carried.amount if isinstance(self.carried, CarriedAmount) else self.carried


def _with_own_ratios(plan: Plan, own: list[Plan], levels: list[Plan]) -> Plan:
    """With no ratio but those of the plans that are its `own`.

    A part that lists only ratio methods does not inherit weights that were chosen among other methods.
    """
    for key, amount in GIVEN_RATIOS.items():
        given = (block for each in own if getattr(block := getattr(each, key), amount) is not None)
        plan = replace(plan, **{key: next(given, replace(getattr(plan, key), **{amount: None}))})
    weighted = any(are_ratios([name]) for weighting in plan.weights for name in weighting.methods)
    inherited = any(each.weights == plan.weights and each.methods != plan.methods for each in levels)
    return replace(plan, weights=()) if are_ratios(plan.methods) and inherited and not weighted else plan


@dataclass(frozen=True)
class PoolPlan:
    """The selections on a group's pooled triangles. Each of `components` and `bases` has them merged into it."""

    development: Mapping[Developed, Development] = field(default_factory=dict)
    """How the factors and the tail of the group's combined triangle are selected, for each measure. The tail cannot be
    `carried`. Nothing is taken from `defaults`: by default, the factors are volume-weighted over all origins, with no
    tail."""
    components: Mapping[str, "PoolPlan"] = field(default_factory=dict)
    """The selections for one component of the group. By default, the group's."""
    bases: Mapping[Basis, "PoolPlan"] = field(default_factory=dict)
    """The selections for one basis of reinsurance. By default, the group's."""

    def __post_init__(self) -> None:
        carried = any(rule.tail.method == "carried" for rule in self.development.values())
        check_settings(
            (
                not carried,
                "development: a group has no carried reserve from which to calculate a tail. Give a factor or a curve",
            )
        )

    def development_for(self, part: Part) -> Mapping[Developed, Development]:
        basis, component = part.basis or "net", self.components.get(part.component)
        levels = (component and component.bases.get(basis), component, self.bases.get(basis), self)
        return next(each for each in levels if each).development


@dataclass(frozen=True, kw_only=True)
class Group(PoolPlan):
    """Segments that are subtotalled, and whose combined development pattern any segment can use."""

    members: Names
    """The segments, or other groups, that belong to the group."""
    title: str = ""
    """The group's name in the report. By default, it comes from its key."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_settings((bool(self.members), "members must name at least one segment or group"))


class Study(Model):
    """A study file. Each of `segments` has `defaults` merged into it, and an unlisted segment takes the defaults."""

    title: str = "Reserve study"
    """The title of the report."""
    company: str = ""
    """The company's name, which the report prints."""
    valuation: date | None = None
    """The valuation date, which must be a month end. Later data are left out. By default, the latest date in the
    data."""
    units: str = ""
    """The units of the amounts, such as `thousands of US dollars`. The report prints them, and no amount is rescaled.
    If they are US dollars, they also give each segment's size for the methods' track record."""
    seed: int = Field(default=0, ge=0)
    """The seed of the random numbers. The same study file, data and seed give the same figures."""
    draws: int = Field(default=10_000, ge=100, le=MOST_DRAWS)
    """The number of simulations."""
    hindsight_years: int = Field(default=5, ge=0, le=20)
    """The number of earlier valuations at which each segment's hindsight exhibit tests the methods. Use 0 to leave that
    exhibit out."""
    data: Data
    """Where the data are, and how to read them."""
    defaults: Plan = Plan()
    """The settings that apply to every segment, unless a segment has its own. They cannot include `title`, `carried` or
    `overrides`."""
    segments: dict[str, Plan] = Field(default_factory=dict)
    """Each segment's own settings, under its name in the data. They are merged into `defaults` key by key. The report
    shows these segments in this order, followed by any that are not listed."""
    groups: dict[str, Group] = Field(default_factory=dict)
    """Groups of segments, by name. A group has a subtotal in the report, and any segment can use the development
    pattern of its combined triangles. A list of members is the short form."""
    aggregation: Aggregation = Aggregation()
    """How the segments' distributions are combined into that of the total."""
    systematic: Systematic | None = None
    """Risks that affect the future payments of all segments at once, following Gluck's model. The result is shown
    beside the plain distribution, and risk margins are then based on it."""
    value: Value | None = None
    """Discounting, risk margins and the cost of capital."""
    credit_security: CreditSecurity | None = None
    """A reserve for future fees on collateral, such as letters of credit. It is shown separately, and is not included
    in unpaid claims."""
    close: Close | None = None
    """The settings of `reserve close`."""
    opinion: Opinion | None = None
    """The settings of `reserve opinion`. Anything required that is left out is an open item in its report."""
    finance: Finance | None = None
    """The settings of `reserve finance`, which can also run without any."""
    schedule: Schedule | None = None
    """The times at which `reserve serve` runs each job."""
    _unconfirmed: tuple[UnconfirmedJudgment, ...] = PrivateAttr(default=())

    @property
    def unconfirmed(self) -> tuple[UnconfirmedJudgment, ...]:
        return self._unconfirmed

    def with_unconfirmed(self, judgments: tuple[UnconfirmedJudgment, ...]) -> Self:
        study = self.model_copy()
        study._unconfirmed = judgments
        return study

    @model_validator(mode="after")
    def _no_shared_amounts(self) -> Self:
        plans = (self.defaults, *self.defaults.bases.values(), *self.defaults.components.values())
        shared = [key for key in ("title", "carried", "overrides") if any(getattr(each, key) for each in plans)]
        check_settings(
            *((False, f"defaults cannot include {key}. Put it under the segment to which it applies") for key in shared)
        )
        return self

    @property
    def simulation(self) -> Simulation:
        return Simulation(self.draws, self.seed, cash_flows=bool(self.value or self.systematic))

    @property
    def close_data(self) -> Data:
        """What a close reads: its own data with the study's components and bases, or else the study's."""
        if not (self.close and (own := self.close.data)):
            return self.data
        treaties = own.treaties or self.data.treaties
        structure = {"components": self.data.components, "bases": self.data.bases, "treaties": treaties}
        return own.model_copy(update={"reinsurance": own.reinsurance or self.data.reinsurance, **structure})

    @model_validator(mode="after")
    def _one_basis(self) -> Self:
        agrees = self.data.reinsurance in (None, self.close_data.reinsurance)
        check_settings((agrees, "close.data.reinsurance must be the same as data.reinsurance"))
        return self

    def plan(self, segment: str) -> Plan:
        return self.segments.get(segment, self.defaults)

    def plan_of(self, name: str, structure: Structure) -> Plan:
        """The plan of one part, by its name: the most particular settings that the file has for it.

        An amount, such as a loss ratio or an override, cannot be right for several parts. One that is set for a
        segment, a basis or a component is only for the lead part there.
        """
        part = structure.parts[name]
        whole, lead = self.plan(part.segment), structure.lead(part.segment)
        if structure.is_simple and not (whole.components or whole.bases):
            return whole
        basis, component = part.basis or "net", whole.components.get(part.component)
        first = next(each for each in structure.segments[part.segment].values() if each.component == part.component)
        levels = [
            (whole, part == lead),
            (whole.bases.get(basis), part.component == lead.component),
            (component, part == first),
            (component and component.bases.get(basis), True),
        ]
        plan = [each for each, _ in levels if each][-1]
        own = [each for each, applies in reversed(levels) if each and applies]
        ratio = next((each.a_priori for each in own if each.a_priori.loss_ratio is not None), None)
        relative = next((each.relative for each in own if each.relative.unpaid is not None), None)
        # A bootstrap of recoveries, taken off that of the losses, could only narrow the range.
        held = structure.components[part.component].recovery and plan.distribution == whole.distribution
        return replace(
            _with_own_ratios(plan, own, [each for each, _ in levels if each]),
            title=whole.title,
            a_priori=ratio or replace(plan.a_priori, loss_ratio=None),
            relative=relative or replace(plan.relative, unpaid=None),
            overrides=next((each.overrides for each in own if each.overrides), ()),
            carried=self.carried(part.segment, basis, structure) if structure.is_simple else None,
            distribution=Outcomes("certain") if held and whole.distribution.method != "none" else plan.distribution,
            components={},
            bases={},
        )

    def carried(self, segment: str, basis: Basis, structure: Structure) -> float | None:
        """What the file gives for a segment's components together. Its own `carried` is on the headline basis."""
        whole = self.plan(segment)
        if basis in whole.bases and whole.bases[basis].carried is not None:
            return whole.bases[basis].carried_amount
        return whole.carried_amount if basis == structure.headline else None

    def members(self, group: str) -> list[str]:
        """A group's segments, with those of the groups in it."""
        return [
            one
            for each in self.groups[group].members
            for one in (self.members(each) if each in self.groups else [each])
        ]

    @model_validator(mode="after")
    def _groups_nest(self) -> Self:
        try:
            TopologicalSorter({name: each.members for name, each in self.groups.items()}).prepare()
        except CycleError as error:
            check_settings((False, f"groups: a group cannot contain itself, but {' is in '.join(error.args[1])}"))
        twice = [name for name in self.groups if len(set(self.members(name))) < len(self.members(name))]
        check_settings(
            *(
                (False, f"groups: {name} includes the same segment twice, directly or through another group")
                for name in twice
            )
        )
        return self
