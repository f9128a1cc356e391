"""What one part has booked: at the opening of a close, and at its end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.calendar import month_number
from reserving_core.closing.ledger import Position
from reserving_core.refusal import NotApplicable
from tasks.close.codes import CloseCode
from tasks.close.positions import amounts_at
from tasks.close.roll_forward import RollForward


@dataclass(frozen=True, eq=False)
class PartLedger:
    """Every array is on the origins of the new data."""

    roll: RollForward

    @cached_property
    def study_ultimate(self) -> Array:
        """The study's ultimate of a policy period is for all of it, so that is cut to the share then earned."""
        ultimate, premium = (self.roll.stored(self.roll.selection, key, 0.0) for key in ("ultimate", "premium"))
        if not self.roll.calendar.by_policy:
            return ultimate
        return ultimate * np.where(premium < self.roll.full_premium, divide(premium, self.roll.full_premium), 1.0)

    @cached_property
    def study_ledger(self) -> Array:
        """The ultimate that was booked at the study, and NaN where that is not known."""
        ledger = self.roll.stored(self.roll.selection, "paid", 0.0) + self.roll.stored(
            self.roll.selection, "carried", 0.0
        )
        names = self.roll.structure.segments[self.roll.part.segment]
        if len({self.roll.inputs.selection[name]["carried"].isna().all() for name in names}) > 1:
            # What is carried for the loss may well be for its expenses too, which would then be counted twice.
            ledger = np.where(np.isin(self.roll.calendar.origins, self.roll.selection["origin"]), np.nan, ledger)
            if self.roll.inputs.previous is None and self.roll.name == next(iter(names)):
                self.roll.log.alert(CloseCode.STUDY_CARRIED_IN_PART(), segment=self.roll.part.segment)
        incurred = amounts_at(self.roll.experience, "incurred", self.roll.inputs.study.manifest.valuation)
        return np.where(np.isnan(ledger), incurred, ledger)

    @cached_property
    def first_ultimate(self) -> Array:
        """Where the first close opens. A study books nothing, so that is at the ledger if the data give it."""
        return np.where(np.isnan(self.study_ledger), self.study_ultimate, self.study_ledger)

    def unpaid_off_ledger(self) -> float:
        """The unpaid from which the journals start, or NaN where the study has a ledger to start from."""
        if np.isfinite(self.study_ledger).all():
            return np.nan
        return float((self.first_ultimate - self.roll.stored(self.roll.selection, "paid", 0.0)).sum())

    @cached_property
    def opening(self) -> Position:
        """As the earlier run had it."""
        frame = self.roll.inputs.opening[self.roll.name]
        if gone := sorted(set(frame["origin"]) - set(self.roll.calendar.origins)):
            raise NotApplicable(CloseCode.ORIGINS_DROPPED(origins=gone))
        paid, reported, ultimate = (
            self.roll.stored(frame, key, 0.0) for key in ("paid", self.roll.measure, "ultimate")
        )
        premium = self.roll.stored(frame, "premium", 0.0 if "premium" in self.roll.experience.by_origin else np.nan)
        if self.roll.inputs.previous is None:
            ultimate = self.first_ultimate
            if np.isnan(self.study_ledger).any() and self.has_ledger:
                self.roll.alert(CloseCode.OPENS_OFF_LEDGER())
        return Position(premium, paid, reported, ultimate - reported, self.commission[0])

    @cached_property
    def commission(self) -> tuple[Array, Array]:
        """To date, at the opening and the close. Where either is unknown, so is the period's, which is left out."""
        if not self.roll.holds_premium:
            return np.zeros(self.roll.calendar.origin_count), np.zeros(self.roll.calendar.origin_count)
        then = self.roll.stored(self.roll.inputs.opening[self.roll.name], "commission", 0.0)
        now = self.roll.experience.diagonal("commission")
        if unknown := self.roll.origins(np.isnan(now - then) & (np.nan_to_num(np.fmax(then, now)) != 0)):
            self.roll.alert(CloseCode.COMMISSION_LEFT_OUT(origins=unknown))
        return np.nan_to_num(np.where(np.isnan(then), now, then)), np.nan_to_num(np.where(np.isnan(now), then, now))

    @property
    def has_ledger(self) -> bool:
        """Whether the data give booked amounts at the close."""
        incurred = amounts_at(self.roll.experience, "incurred", self.roll.calendar.valuation)
        return bool(np.isfinite(self.roll.experience.by_origin.get("carried", incurred)).any())

    def ledger_ultimate(self) -> Array:
        if "carried" in self.roll.experience.by_origin:
            return self.roll.latest("paid") + self.roll.experience.by_origin["carried"]
        return self.roll.latest("incurred") if self.has_ledger else np.full(self.roll.calendar.origin_count, np.nan)

    def held_ultimate(self, indicated: Array) -> Array:
        """The opening ratio on today's premium. An origin with no opening ratio is booked as indicated."""
        opening, calendar = self.opening, self.roll.calendar
        then = np.clip((month_number(self.roll.inputs.opened) + 1 - calendar.starts) / calendar.origin_months, 0, 1)
        growth = divide(calendar.earned_share, 1.0 if calendar.by_policy else then)
        unpriced = np.where(then > 0, opening.ultimate * growth, indicated)
        return np.where(
            (opening.premium > 0) & (self.roll.premium > 0), opening.loss_ratio * self.roll.premium, unpriced
        )
