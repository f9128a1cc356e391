"""One part of the study, brought to the closing date: its new data, its pattern and what is expected of it."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from reserving_core.arrays import Array, Mask, divide
from reserving_core.calendar import Calendar, month_number
from reserving_core.closing.ledger import ActualVersusExpected
from reserving_core.closing.proposals import Nature
from reserving_core.development.earning import Earning
from reserving_core.development.emergence import Emergence
from reserving_core.experience import Experience
from reserving_core.messages import Message
from reserving_core.refusal import NotApplicable
from reserving_core.structure import Part, Structure
from schemas.close import ClosePlan
from schemas.findings import FindingLog
from tasks.close.codes import CloseCode
from tasks.close.inputs import CloseInputs
from tasks.close.positions import amounts_at


@dataclass(frozen=True, eq=False)
class RollForward:
    """One part of a segment. Every array is on the origins of the new data.

    `large` has the rows of the detail that are exceptional by their size. Every part but the lead has a `base`: its
    component on the first basis, or else the lead component. It takes from there what it has none of.
    """

    name: str
    plan: ClosePlan
    inputs: CloseInputs
    experience: Experience
    large: pd.DataFrame | None
    log: FindingLog
    base: "RollForward | None" = None

    @property
    def calendar(self) -> Calendar:
        return self.experience.calendar

    @property
    def structure(self) -> Structure:
        return self.inputs.book.structure

    @property
    def part(self) -> Part:
        return self.structure.parts[self.name]

    @property
    def title(self) -> str:
        return self.inputs.titles[self.name]

    @property
    def holds_premium(self) -> bool:
        return self.part.component == self.structure.lead(self.part.segment).component

    @property
    def nature(self) -> Nature:
        if self.structure.components[self.part.component].recovery:
            return "recovery"
        return "cession" if self.part.basis == "ceded" else "loss"

    @property
    def selection(self) -> pd.DataFrame:
        return self.inputs.selection[self.name]

    @cached_property
    def measures(self) -> list[str]:
        """Those with both new data and a pattern in the study. The lead part decides, so that IBNR can be added."""
        known = self.base.measures if self.base else self.own_patterns["measure"].tolist()
        return [each for each in ("reported", "paid") if each in known and each in self.experience.triangles]

    @property
    def own_patterns(self) -> pd.DataFrame:
        return self.inputs.patterns.get(self.name, pd.DataFrame(columns=["measure"]))

    def pattern(self, measure: str) -> pd.DataFrame:
        """The study's ages and factors to ultimate."""
        rows = self.own_patterns[self.own_patterns["measure"] == measure]
        if len(rows) or self.base is None:
            return rows
        self.log.warn(CloseCode.PATTERN_OF_BASE(measure=measure, base=self.base.title), segment=self.name)
        return self.base.pattern(measure)

    @property
    def measure(self) -> str:
        """Reported, or paid where the study or the data have no reported. IBNR then includes case reserves."""
        if not self.measures or "paid" not in self.experience.triangles:
            raise NotApplicable(CloseCode.CLOSE_NEEDS_PATTERN())
        return self.measures[0]

    def stored(self, frame: pd.DataFrame, column: str, new: float = np.nan) -> Array:
        """A column of an earlier run. Origins that it did not have take `new`."""
        values = frame.set_index("origin")[column] if column in frame else pd.Series(np.nan, frame["origin"])
        known = np.isin(self.calendar.origins, values.index)
        return np.where(known, values.reindex(self.calendar.origins).to_numpy(float), new)

    def origins(self, mask: Mask) -> list[str]:
        return list(compress(self.calendar.origins, mask))

    def alert(self, message: Message) -> None:
        self.log.alert(message, segment=self.name)

    def latest(self, measure: str) -> Array:
        """An origin that has passed the study's last age may drop out of the data, and keeps its last amount."""
        day = self.calendar.valuation
        now, last = (amounts_at(self.experience, measure, day, stale=stale) for stale in (False, True))
        run_off = self.calendar.ages_at_valuation > self.inputs.book.segments[self.name].calendar.ages[-1]
        if lacking := self.origins(np.isnan(np.where(run_off, last, now))):
            raise NotApplicable(CloseCode.NO_CLOSING_AMOUNT(measure=measure, valuation=day, origins=lacking))
        if stale := self.origins(np.isnan(now)):
            self.alert(CloseCode.LAST_AMOUNT_STANDS(origins=stale))
        return last

    def share(self, measure: str, day: date) -> Array:
        rows = self.pattern(measure)
        if len(known := rows.loc[rows["to_ultimate"].notna(), "age"]) and known.min() > rows["age"].min():
            curved = self.plan.interpolation == "exposure"
            code = CloseCode.EXTRAPOLATED_EMERGENCE if curved else CloseCode.STRAIGHT_LINE_EMERGENCE
            self.log.warn(code(measure=measure, age=known.min()), segment=self.name)
        ages = np.maximum(month_number(day) + 1 - self.calendar.starts, 0)
        return Emergence.of(rows["age"], rows["to_ultimate"], Earning.of(self.calendar)).at(
            ages, self.plan.interpolation
        )

    @cached_property
    def premium(self) -> Array:
        return self.experience.balance("premium")

    @cached_property
    def full_premium(self) -> Array:
        given = self.calendar.spread(self.plan.full_premium)
        months = month_number(self.inputs.study.manifest.valuation) + 1 - self.calendar.starts
        unknown = np.isnan(given) & np.isfinite(self.premium) & (months < self.calendar.origin_months + 12)
        if self.calendar.by_policy and unknown.any():
            raise NotApplicable(CloseCode.FULL_PREMIUM_NEEDED(origins=self.origins(unknown)))
        return np.where(np.isnan(given), self.experience.diagonal("premium"), given)

    @cached_property
    def earned_share(self) -> Array:
        return np.where(self.full_premium > 0, divide(self.premium, self.full_premium), self.calendar.earned_share)

    @cached_property
    def borrows_ratio(self) -> Mask:
        unset = np.isnan(self.given_ratio) & np.isnan(self.ratio_to_base)
        return unset & ~np.isin(self.calendar.origins, self.selection["origin"])

    @cached_property
    def given_ratio(self) -> Array:
        return self.calendar.spread(self.plan.expected_loss_ratio)

    @cached_property
    def study_ratio(self) -> Array:
        """The study's a priori, and for a new origin that of the study's newest."""
        return self.stored(self.selection, "a_priori", self.selection["a_priori"].iloc[-1])

    @cached_property
    def ratio_to_base(self) -> Array:
        """The study's expected ratio over the base's, for origins with none given. NaN where it is not followed.

        Were the net left behind when the gross is changed, the whole change would fall to the reinsurers.
        """
        if self.base is None:
            return np.full(self.calendar.origin_count, np.nan)
        follows = np.isnan(self.given_ratio) & (self.base.study_ratio > 0)
        return np.where(follows, divide(self.study_ratio, self.base.study_ratio), np.nan)

    @cached_property
    def expected_ratio(self) -> Array:
        """As given; else in the study's proportion to the base's; else the study's."""
        if (origins := self.origins(self.borrows_ratio)) and np.isfinite(newest := self.study_ratio[-1]):
            self.log.warn(CloseCode.RATIO_FROM_STUDY(origins=origins, ratio=newest), segment=self.name)
        ratio = np.where(np.isnan(self.given_ratio), self.study_ratio, self.given_ratio)
        if self.base is None:
            return ratio
        return np.where(np.isnan(self.ratio_to_base), ratio, self.ratio_to_base * self.base.expected_ratio)

    @cached_property
    def best(self) -> Array:
        """The study's ultimate for the full period: its ratio on today's premium, where it had one."""
        then, full = self.inputs.book.segments[self.name].calendar, self.full_premium
        ultimate, premium = (self.stored(self.selection, key) for key in ("ultimate", "premium"))
        if self.calendar.by_policy:
            return ultimate
        passed = self.stored(pd.DataFrame({"origin": then.origins, "share": then.earned_share}), "share")
        return np.where((premium > 0) & (full > 0), divide(ultimate, premium) * full, ultimate / passed)

    def named_exceptional(self, since: date) -> Array:
        amounts = np.zeros(self.calendar.origin_count)
        for each in (one for one in self.plan.exceptional if since < one.valuation <= self.calendar.valuation):
            amounts[self.calendar.origin_index(each.origin)] += each.amount
        return amounts

    def large_items(self) -> tuple[Array, Array]:
        """What `exceptional_from` picks out: in the period, and since the study."""
        now = np.zeros(self.calendar.origin_count)
        if self.large is not None:
            now = self.stored(self.large.groupby("origin", as_index=False)[["reported"]].sum(), "reported", 0.0)
        return now, now + np.nan_to_num(self.stored(self.inputs.opening[self.name], "large_items"))

    @property
    def prior(self) -> Array:
        """The full period's ultimate that emergence is expected of: the study's, or for a new origin the a priori."""
        return np.where(np.isnan(self.best), self.expected_ratio * self.full_premium, self.best)

    def emerged(self, measure: str, since: date, before: Array, reserve: Array) -> ActualVersusExpected:
        # An amount that only stands in for a missing one is no news, good or bad.
        now = amounts_at(self.experience, measure, self.calendar.valuation)
        return ActualVersusExpected(now - before, self.prior * self.step(measure, since), reserve)

    def step(self, measure: str, since: date) -> Array:
        return self.share(measure, self.calendar.valuation) - self.share(measure, since)

    def outcome_share(self, level: float) -> float:
        """The study's outcome at `level`, as a share of its selected reserve."""
        rows = self.inputs.percentiles.get(self.name)
        if rows is None:
            return np.nan
        share = float(np.interp(level, rows["level"], rows["share"]))
        # A lesser part with nothing left to pay or recover must not take away its segment's range.
        return 1.0 if np.isnan(share) and self.part != self.structure.lead(self.part.segment) else share

    def range_ends(self) -> tuple[float, float]:
        """As shares of indicated unpaid. Quartiles that miss the selection would call the estimate itself redundant."""
        if self.plan.range:
            return self.plan.range.low, self.plan.range.high
        low, high = self.outcome_share(0.25), self.outcome_share(0.75)
        if low > 1 + 1e-9 or high < 1 - 1e-9:
            self.log.warn(CloseCode.QUARTILES_MISS_SELECTION(), segment=self.name)
            return np.nan, np.nan
        return low, high
