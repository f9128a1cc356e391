"""The `close` and `schedule` sections of a study file."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator, model_validator

from reserving_core.calendar import ByOrigin, Origins, month_end, month_number, values_of
from reserving_core.closing.proposals import Adjustment, Flag, Thresholds
from reserving_core.closing.roll_forward import Choice
from reserving_core.development.emergence import Interpolation
from reserving_core.refusal import check_settings
from schemas.base import Model, Names
from schemas.data import Data


def _closing_date(day: date) -> tuple[bool, str]:
    return day == month_end(month_number(day)), "valuation is the date of the close, and so a month end"


@dataclass(frozen=True)
class Acceptance:
    """A proposal that is accepted at one close. `loss_ratio` books that ratio in place of the amount proposed."""

    valuation: date
    proposal: Adjustment | Flag
    origins: Origins = "all"
    loss_ratio: float | None = None
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            (0 <= (self.loss_ratio or 0) <= 10, "loss_ratio is a fraction: 65% is 0.65"), _closing_date(self.valuation)
        )


@dataclass(frozen=True)
class Exceptional:
    """Losses reported in the period ending at `valuation` that the IBNR did not anticipate."""

    valuation: date
    origin: str
    amount: float
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(_closing_date(self.valuation))


@dataclass(frozen=True)
class Band:
    """The ends of a range, as shares of the indicated unpaid."""

    low: float
    high: float
    reason: str = ""

    def __post_init__(self) -> None:
        check_settings(
            (0 < self.low < self.high < 10, "low and high are shares of the estimate, such as 0.95 and 1.08")
        )


@dataclass(frozen=True)
class ClosePlan:
    """Everything that is decided for one segment at a close."""

    interpolation: Interpolation = "linear"
    expected_loss_ratio: ByOrigin | None = None
    full_premium: dict[str, float] | None = None
    select: tuple[Choice, ...] = ()
    percentile: float | None = None
    range: Band | None = None
    short_tailed: bool = False
    negative_ibnr_allowed: bool = False
    catastrophe_load: float = 0.0
    exceptional: tuple[Exceptional, ...] = ()
    exceptional_from: float | None = None
    thresholds: Thresholds = Thresholds()
    accept: tuple[Acceptance, ...] = ()

    def __post_init__(self) -> None:
        check_settings(
            (
                all(0 <= each <= 10 for each in values_of(self.expected_loss_ratio)),
                "expected_loss_ratio is a fraction: 65% is 0.65",
            ),
            (0.01 <= (self.percentile or 0.5) <= 0.99, "percentile is a level from 0.01 to 0.99"),
            (0 <= self.catastrophe_load < 1, "catastrophe_load is a share of premium: 20% is 0.2"),
        )


class Accounts(Model):
    expense: str = "Losses incurred"
    reserve: str = "IBNR reserve"


class Close(Model):
    """`data` replaces the study's. `detail` names the columns, such as a treaty or a claim, to drill down to."""

    valuation: date | None = None
    data: Data | None = None
    detail: Names = ()
    accounts: Accounts = Accounts()
    defaults: ClosePlan = ClosePlan()
    segments: dict[str, ClosePlan] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        sized = any(plan.exceptional_from for plan in (self.defaults, *self.segments.values()))
        check_settings(
            (
                not (self.defaults.accept or self.defaults.exceptional),
                "defaults cannot hold accept or exceptional, which belong to one segment",
            ),
            (bool(self.detail) or not sized, "exceptional_from needs detail, to name the column of claims"),
        )
        return self

    def plan(self, segment: str) -> ClosePlan:
        return self.segments.get(segment, self.defaults)


class Schedule(Model):
    """Cron schedules for `reserve serve`. A run is valued at the last period end before its scheduled time."""

    timezone: str
    close: str | None = None
    study: str | None = None
    retro: str | None = None
    close_period: Literal["month", "quarter"] = "quarter"
    retries: int = Field(default=24, ge=0, le=1000)
    retry_minutes: float = Field(default=60, ge=0)
    artifacts: bool = False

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
