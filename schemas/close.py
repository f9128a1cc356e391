"""The `close` and `schedule` sections of a study file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal, NamedTuple, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator, model_validator

from reserving_core.calendar import ByOrigin, Origins, month_end, month_number, values_of
from reserving_core.closing.proposals import Adjustment, Flag, Thresholds
from reserving_core.closing.roll_forward import Candidate, Choice
from reserving_core.development.emergence import Interpolation
from reserving_core.refusal import check_settings
from reserving_core.structure import Basis, Structure
from schemas.base import Model, Names
from schemas.data import Data

CLOSE_AMOUNTS = ("expected_loss_ratio", "full_premium", "catastrophe_load", "exceptional", "exceptional_from", "accept")
"""The keys of a `ClosePlan` that are not merged into its components and bases. `Close.plan_of` says who takes them."""


def _closing_date(day: date) -> tuple[bool, str]:
    return day == month_end(month_number(day)), "valuation must be the date of a close, which is a month end"


@dataclass(frozen=True)
class Acceptance:
    """A proposal that is accepted at one close."""

    valuation: date
    """The date of the close."""
    proposal: Adjustment | Flag
    """The adjustment or flag that is accepted. Accepting a flag records the reason, and books nothing."""
    origins: Origins = "all"
    """The origins for which it is accepted."""
    loss_ratio: float | None = None
    """A loss ratio to book in place of the amount proposed."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            (0 <= (self.loss_ratio or 0) <= 10, "loss_ratio must be a decimal from 0 to 10. Write 65% as 0.65"),
            _closing_date(self.valuation),
        )


@dataclass(frozen=True)
class Exceptional:
    """Losses that the IBNR did not anticipate. Until the next study, they are added to the ultimate undeveloped."""

    valuation: date
    """The date of the close that ends the period in which the losses were reported."""
    origin: str
    """The origin of the losses."""
    amount: float
    """The amount reported."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(_closing_date(self.valuation))


@dataclass(frozen=True)
class Band:
    """The ends of a range, as shares of the indicated unpaid claims."""

    low: float
    """The low end, such as 0.95."""
    high: float
    """The high end, such as 1.08."""
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            (
                0 < self.low < self.high < 10,
                "low and high must be shares of the estimate, with low below high, such as 0.95 and 1.08",
            )
        )


@dataclass(frozen=True)
class ClosePlan:
    """Everything that is decided for one segment at a close."""

    interpolation: Interpolation = "linear"
    """How the study's pattern is interpolated to the ages at the close. `exposure` allows for losses that have yet to
    occur, `monotone` uses a smooth curve, and `linear` uses straight lines. `reserve init` writes `exposure`."""
    expected_loss_ratio: ByOrigin | None = None
    """The expected loss ratio: one number, or a ratio for each origin. By default, the study's a priori ratio. A new
    origin takes that of the study's latest origin, with a warning."""
    full_premium: dict[str, float] | None = None
    """The premium for the whole of an origin period that has not ended, by origin. By default, earned premium is
    grossed up in proportion to time. It is required for policy periods that were still earning at the study."""
    select: tuple[Choice, ...] = ()
    """The method for particular origins. A later entry takes precedence over an earlier one."""
    percentile: float | None = None
    """Scales the indicated unpaid claims by the study's ratio of this percentile to its selected estimate."""
    range: Band | None = None
    """The range around the indicated unpaid claims. By default, the study's 25th and 75th percentiles, if its selected
    estimate lies between them."""
    short_tailed: bool = False
    """Proposes an adjustment, and not only a flag, when reported losses fall and IBNR rises."""
    negative_ibnr_allowed: bool = False
    """Allows negative IBNR. Otherwise, the close proposes to raise it to zero."""
    catastrophe_load: float | None = None
    """The share of premium that the booked loss ratio of an immature origin includes for catastrophes. The close
    proposes to release it."""
    exceptional: tuple[Exceptional, ...] = ()
    """Losses that the IBNR did not anticipate. Until the next study, they are added to the ultimate and are not
    developed."""
    exceptional_from: float | None = None
    """Treats any claim or other item of `close.detail` as exceptional if its reported amount rises by this much."""
    thresholds: Thresholds = Thresholds()
    """The sizes at which adjustments are proposed and flags are raised."""
    accept: tuple[Acceptance, ...] = ()
    """The proposals that you accept. No proposed adjustment is booked until it is accepted."""
    components: Mapping[str, "ClosePlan"] = field(default_factory=dict)
    """Settings for one component, under its name. It takes the segment's other settings, but not its amounts and
    ratios."""
    bases: Mapping[Basis, "ClosePlan"] = field(default_factory=dict)
    """Settings for one of the two bases that the study estimated. It takes the segment's other settings, but not its
    amounts and ratios."""
    default_method: Candidate = "best_estimate"
    """The method for the origins that `select` does not cover. Where it gives no figure, as for a new origin, the first
    of `best_estimate`, `a_priori` and `chain_ladder` that does is used. `reserve init` writes `run_off`."""

    def __post_init__(self) -> None:
        check_settings(
            (
                all(0 <= each <= 10 for each in values_of(self.expected_loss_ratio)),
                "expected_loss_ratio must be a decimal from 0 to 10. Write 65% as 0.65",
            ),
            (0.01 <= (self.percentile or 0.5) <= 0.99, "percentile must be from 0.01 to 0.99"),
            (
                0 <= (self.catastrophe_load or 0) < 1,
                "catastrophe_load must be a share of premium, below 1. Write 20% as 0.2",
            ),
            (
                not any(each.components for each in (*self.components.values(), *self.bases.values())),
                "components must go directly under a segment. Put bases under components, and not the other way round",
            ),
            (not any(each.bases for each in self.bases.values()), "bases cannot have bases under them"),
            (
                not any(one.full_premium for each in self.components.values() for one in each.walk()),
                "components cannot have their own full_premium. Give it for the segment, or for one of its bases",
            ),
        )

    def walk(self) -> Iterator["ClosePlan"]:
        yield self
        for each in (*self.components.values(), *self.bases.values()):
            yield from each.walk()


class CloseLevel(NamedTuple):
    """A block of the study file that bears on a part, under `keys`. The part that `leads` it takes its amounts."""

    keys: tuple[str, ...]
    plan: ClosePlan
    leads: bool


class AccountNames(Model):
    """The names of the ledger accounts in the journal."""

    expense: str = "Losses incurred"
    """The account that is debited when gross IBNR, or the margin, rises."""
    reserve: str = "IBNR reserve"
    """The account that is credited when gross IBNR rises."""
    ceded: str = "Ceded losses incurred"
    """The account that is credited when ceded IBNR, or the ceded margin, rises."""
    recoverable: str = "Reinsurance recoverable on IBNR"
    """The account that is debited when ceded IBNR rises."""
    margin: str = "Reserve margin"
    """The account that is credited when the gross margin rises. Only `reserve finance` uses it."""
    ceded_margin: str = "Reinsurance recoverable on margin"
    """The account that is debited when the ceded margin rises. Only `reserve finance` uses it."""


class Accounts(AccountNames):
    """The ledger accounts of the book, and of any component that has its own."""

    components: dict[str, AccountNames] = Field(default_factory=dict)
    """The accounts of individual components, by name. A component uses the book's accounts for any that it does not
    name."""

    def for_rise(self, component: str, basis: Basis, *, margin: bool = False) -> tuple[str, str]:
        """The accounts that a rise in IBNR, or in the margin, debits and credits."""
        own = self.components.get(component, AccountNames())
        names = self.model_copy(update=own.model_dump(exclude_unset=True))
        debit, credit = _account_keys(basis, margin=margin)
        return getattr(names, debit), getattr(names, credit)

    def unnamed(self, component: str, basis: Basis, *, margin: bool = False) -> list[str]:
        """The keys of those two accounts that the file leaves to their defaults, or leaves blank."""
        given = self.model_fields_set | self.components.get(component, AccountNames()).model_fields_set
        names = zip(_account_keys(basis, margin=margin), self.for_rise(component, basis, margin=margin), strict=True)
        return [key for key, name in names if key not in given or not name.strip()]


def _account_keys(basis: Basis, *, margin: bool) -> tuple[str, str]:
    if basis == "ceded":
        return "ceded_margin" if margin else "recoverable", "ceded"
    return "expense", "margin" if margin else "reserve"


class Close(Model):
    """The settings of a quarterly or monthly close."""

    valuation: date | None = None
    """The closing date. By default, the latest date in the data."""
    data: Data | None = None
    """The data for the close, in place of the study's. They must have every origin, with cumulative amounts at the
    closing date."""
    detail: Names = ()
    """The columns, such as a treaty or a claim number, by which the period's movement is broken down."""
    accounts: Accounts = Accounts()
    """The names of the ledger accounts in the journal."""
    material: float | None = Field(default=None, ge=0, allow_inf_nan=False)
    """Proposals smaller than this amount are grouped together in the report. By default, 0.5% of the book's booked
    unpaid claims."""
    defaults: ClosePlan = ClosePlan()
    """The close's settings for every segment. They cannot include `accept` or `exceptional`."""
    segments: dict[str, ClosePlan] = Field(default_factory=dict)
    """Each segment's own settings for the close, which are merged into `close.defaults`."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        sized = any(plan.exceptional_from for each in (self.defaults, *self.segments.values()) for plan in each.walk())
        check_settings(
            (
                not any(each.accept or each.exceptional for each in self.defaults.walk()),
                "defaults cannot include accept or exceptional. Put them under the segment to which they apply",
            ),
            (
                bool(self.detail) or not sized,
                "exceptional_from needs close.detail, which names the column that identifies each claim",
            ),
        )
        return self

    def plan(self, segment: str) -> ClosePlan:
        return self.segments.get(segment, self.defaults)

    def levels(self, name: str, structure: Structure) -> list[CloseLevel]:
        """The blocks that the file has for one part, the most particular first."""
        part = structure.parts[name]
        whole, lead, basis = self.plan(part.segment), structure.lead(part.segment), part.basis or "net"
        component = whole.components.get(part.component)
        first = next(each for each in structure.segments[part.segment].values() if each.component == part.component)
        levels = [
            (("components", part.component, "bases", basis), component and component.bases.get(basis), True),
            (("components", part.component), component, part == first),
            (("bases", basis), whole.bases.get(basis), part.component == lead.component),
            ((), whole, part == lead),
        ]
        return [CloseLevel(("close", "segments", part.segment, *keys), plan, own) for keys, plan, own in levels if plan]

    def acceptances(self, name: str, structure: Structure) -> list[tuple[tuple[str, ...], int, Acceptance]]:
        """With the keys of its list, and its place there. One with no loss ratio is for every part beneath it."""
        return [
            ((*level.keys, "accept"), place, each)
            for level in self.levels(name, structure)
            for place, each in enumerate(level.plan.accept)
            if level.leads or each.loss_ratio is None
        ]

    def plan_of(self, name: str, structure: Structure) -> ClosePlan:
        """The plan of one part, by its name. An amount or a ratio is only for the lead part of the level that sets it.

        Premium belongs to a segment and a basis, so the components on a basis share its `full_premium`.
        """
        part, levels = structure.parts[name], self.levels(name, structure)
        own = [level.plan for level in levels if level.leads]
        holder = next(iter(structure.premium_signs(part.segment, part.basis or "net")))
        priced = [level.plan for level in self.levels(holder, structure) if level.leads]

        def first(plans: list[ClosePlan], key: str) -> Any:
            return next((getattr(each, key) for each in plans if getattr(each, key) is not None), None)

        return replace(
            levels[0].plan,
            expected_loss_ratio=first(own, "expected_loss_ratio"),
            full_premium=first(priced, "full_premium"),
            catastrophe_load=first(own, "catastrophe_load"),
            exceptional=tuple(one for each in own for one in each.exceptional),
            exceptional_from=first(own, "exceptional_from"),
            accept=tuple(each for _, _, each in self.acceptances(name, structure)),
            components={},
            bases={},
        )


class Schedule(Model):
    """Cron schedules for `reserve serve`. A run is valued at the last period end before its scheduled time."""

    timezone: str
    """The time zone of the schedules, such as `America/New_York`."""
    close: str | None = None
    """The cron schedule of the close, such as `0 6 5 1,4,7,10 *`."""
    study: str | None = None
    """The cron schedule of the study."""
    retro: str | None = None
    """The cron schedule of the hindsight test, which runs with its default settings and writes to `retro/`."""
    close_period: Literal["month", "quarter"] = "quarter"
    """Whether a scheduled close is monthly or quarterly."""
    retries: int = Field(default=24, ge=0, le=1000)
    """The number of times that a run checks again for the period's data before it fails."""
    retry_minutes: float = Field(default=60, ge=0)
    """The number of minutes between those checks."""
    artifacts: bool = False
    """Publishes the summary and the flags to Prefect, where anyone with access to the server can read them."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f"there is no time zone '{name}'. Name one such as America/New_York or UTC") from None
        return name

    @property
    def jobs(self) -> dict[str, str]:
        return {job: cron for job in ("close", "study", "retro") if (cron := getattr(self, job))}
