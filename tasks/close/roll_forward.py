"""The roll-forward step: one segment's opening and booked positions, its indications, and its emergence."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from reserving_core.arrays import Array, Mask, divide
from reserving_core.calendar import Calendar, month_number
from reserving_core.closing.ledger import ActualVersusExpected, Position, rebooked_ibnr
from reserving_core.closing.proposals import ProposalInputs
from reserving_core.closing.roll_forward import choose, roll_forward
from reserving_core.development.emergence import Emergence
from reserving_core.experience import Experience
from reserving_core.messages import format_list
from reserving_core.refusal import NotApplicable
from schemas.close import ClosePlan
from schemas.findings import FindingLog
from tasks.close.inputs import CloseInputs
from tasks.close.positions import amounts_at
from tasks.close.result import CloseWorkings, SegmentClose


@dataclass(frozen=True, eq=False)
class RollForward:
    """One segment. Every array is on the origins of the new data."""

    name: str
    plan: ClosePlan
    basis: CloseInputs
    experience: Experience
    detail: pd.DataFrame | None
    log: FindingLog

    @property
    def calendar(self) -> Calendar:
        return self.experience.calendar

    @cached_property
    def measures(self) -> list[str]:
        """Those with both new data and a pattern in the study."""
        patterns = set(self.basis.patterns[self.name]["measure"]) if self.name in self.basis.patterns else set()
        return [each for each in ("reported", "paid") if each in patterns and each in self.experience.triangles]

    @property
    def measure(self) -> str:
        """Reported, or paid where the study or the data have no reported. IBNR then includes case reserves."""
        if not self.measures or "paid" not in self.experience.triangles:
            raise NotApplicable("a close needs paid data, and a paid or reported pattern in the study")
        return self.measures[0]

    def stored(self, frame: pd.DataFrame, column: str, new: float = np.nan) -> Array:
        """A column of an earlier run. Origins that it did not have take `new`."""
        values = frame.set_index("origin")[column] if column in frame else pd.Series(np.nan, frame["origin"])
        return np.where(
            np.isin(self.calendar.origins, values.index), values.reindex(self.calendar.origins).to_numpy(float), new
        )

    def names(self, mask: Mask) -> str:
        return format_list(np.array(self.calendar.origins)[mask].tolist())

    def latest(self, measure: str) -> Array:
        """An origin that has passed the study's last age may drop out of the data, and keeps its last amount."""
        now, last = (
            amounts_at(self.experience, measure, self.calendar.valuation, stale=stale) for stale in (False, True)
        )
        run_off = self.calendar.ages_at_valuation > self.basis.book.segments[self.name].calendar.ages[-1]
        if (lacking := np.isnan(np.where(run_off, last, now))).any():
            raise NotApplicable(
                f"the data have no {measure} amount at {self.calendar.valuation} for {self.names(lacking)}"
            )
        if np.isnan(now).any():
            self.log.alert(
                f"There is no new amount for {self.names(np.isnan(now))}, so the last one stands.", segment=self.name
            )
        return last

    def share(self, measure: str, day: date) -> Array:
        rows = self.basis.patterns[self.name].query("measure == @measure")
        if len(known := rows.loc[rows["to_ultimate"].notna(), "age"]) and known.min() > rows["age"].min():
            self.log.warn(
                f"The study has no {measure} factor to ultimate before {known.min()} months, so up to that age the "
                "share emerged is a straight line from nothing.",
                segment=self.name,
            )
        ages = np.maximum(month_number(day) + 1 - self.calendar.starts, 0)
        return Emergence.of(rows["age"], rows["to_ultimate"]).at(ages, self.plan.interpolation)

    @cached_property
    def opening(self) -> Position:
        """As the earlier run had it. A study books nothing, so there the IBNR is the ledger's if the data give that."""
        frame, day = self.basis.opening[self.name], self.basis.opened
        if gone := sorted(set(frame["origin"]) - set(self.calendar.origins)):
            raise NotApplicable(f"the new data have no {format_list(gone)}, which the last run had")
        paid, reported, ultimate = (self.stored(frame, key, 0.0) for key in ("paid", self.measure, "ultimate"))
        premium = self.stored(frame, "premium", 0.0 if "premium" in self.experience.by_origin else np.nan)
        if self.basis.previous is None:
            if self.calendar.by_policy:  # The study's ultimate is for the whole period, earned or not.
                ultimate = ultimate * np.where(premium < self.full_premium, divide(premium, self.full_premium), 1.0)
            ledger = paid + self.stored(frame, "carried", 0.0)
            ledger = np.where(np.isnan(ledger), amounts_at(self.experience, "incurred", day), ledger)
            ultimate = np.where(np.isnan(ledger), ultimate, ledger)
            if np.isnan(ledger).any() and np.isfinite(self.ledger_ultimate()).any():
                self.log.alert(
                    "The study has no booked reserves, so the period opens at its selected ultimates, and their "
                    "difference from the ledger falls in the result. To avoid that, give the study its carried "
                    "reserves.",
                    segment=self.name,
                )
            elif np.isnan(ledger).any():
                self._check_carried(float((ultimate - paid).sum()))
        return Position(premium, paid, reported, ultimate - reported, self.commission[0])

    def _check_carried(self, opened: float) -> None:
        """A carried total has no origins, so the journal starts from a balance that the ledger does not have."""
        carried = self.basis.carried[self.name]
        if carried is not None and abs(opened - carried) > 0.5:
            self.log.alert(
                f"The period opens at the study's selected unpaid of {opened:,.0f}, not at the {carried:,.0f} carried, "
                "and the journal does not post the difference. To open at the ledger, give carried reserves by origin.",
                segment=self.name,
            )

    @cached_property
    def commission(self) -> tuple[Array, Array]:
        """To date, at the opening and the close. Where either is unknown, so is the period's, which is left out."""
        then = self.stored(self.basis.opening[self.name], "commission", 0.0)
        now = self.experience.diagonal("commission")
        if (unknown := np.isnan(now - then) & (np.nan_to_num(np.fmax(then, now)) != 0)).any():
            self.log.alert(
                f"The result leaves out commission for {self.names(unknown)}, which is not known at both ends of the "
                "period.",
                segment=self.name,
            )
        return np.nan_to_num(np.where(np.isnan(then), now, then)), np.nan_to_num(np.where(np.isnan(now), then, now))

    @cached_property
    def premium(self) -> Array:
        return self.experience.balance("premium")

    @cached_property
    def full_premium(self) -> Array:
        given = self.calendar.spread(self.plan.full_premium)
        months = month_number(self.basis.study.manifest.valuation) + 1 - self.calendar.starts
        unknown = np.isnan(given) & np.isfinite(self.premium) & (months < self.calendar.origin_months + 12)
        if self.calendar.by_policy and unknown.any():
            raise NotApplicable(
                f"policy periods go on earning after they end, so set full_premium for {self.names(unknown)}"
            )
        return np.where(np.isnan(given), self.experience.diagonal("premium"), given)

    @cached_property
    def earned_share(self) -> Array:
        return np.where(self.full_premium > 0, divide(self.premium, self.full_premium), self.calendar.earned_share)

    @cached_property
    def expected_ratio(self) -> Array:
        """As given; else the study's a priori; and for a new origin, that of the study's newest."""
        selection = self.basis.selection[self.name]
        given = self.calendar.spread(self.plan.expected_loss_ratio)
        studied = self.stored(selection, "a_priori", selection["a_priori"].iloc[-1])
        if (
            borrowed := np.isnan(given) & np.isfinite(studied) & ~np.isin(self.calendar.origins, selection["origin"])
        ).any():
            ratio = f"{studied[borrowed][0]:.1%}"
            self.log.warn(
                f"No expected_loss_ratio is set for {self.names(borrowed)}, so it is the study's last, {ratio}.",
                segment=self.name,
            )
        return np.where(np.isnan(given), studied, given)

    @cached_property
    def best(self) -> Array:
        """The study's ultimate for the full period: its ratio on today's premium, where it had one."""
        selection, then = self.basis.selection[self.name], self.basis.book.segments[self.name].calendar
        ultimate, premium = (self.stored(selection, key) for key in ("ultimate", "premium"))
        if self.calendar.by_policy:
            return ultimate
        passed = self.stored(pd.DataFrame({"origin": then.origins, "share": then.earned_share}), "share")
        return np.where(
            (premium > 0) & (self.full_premium > 0), divide(ultimate, premium) * self.full_premium, ultimate / passed
        )

    def booked(self, ultimate: Array) -> Position:
        paid, reported = self.latest("paid"), self.latest(self.measure)
        return Position(self.premium, paid, reported, ultimate - reported, self.commission[1])

    def ledger_ultimate(self) -> Array:
        if "carried" in self.experience.by_origin:
            return self.latest("paid") + self.experience.by_origin["carried"]
        known = np.isfinite(amounts_at(self.experience, "incurred", self.calendar.valuation)).any()
        return self.latest("incurred") if known else np.full(self.calendar.origin_count, np.nan)

    def held_ultimate(self, indicated: Array) -> Array:
        """The opening ratio on today's premium. An origin with no opening ratio is booked as indicated."""
        opening, then = (
            self.opening,
            np.clip((month_number(self.basis.opened) + 1 - self.calendar.starts) / self.calendar.origin_months, 0, 1),
        )
        unpriced = np.where(
            then > 0,
            opening.ultimate * divide(self.calendar.earned_share, 1.0 if self.calendar.by_policy else then),
            indicated,
        )
        return np.where((opening.premium > 0) & (self.premium > 0), opening.loss_ratio * self.premium, unpriced)

    def named_exceptional(self, since: date) -> Array:
        amounts = np.zeros(self.calendar.origin_count)
        for each in (one for one in self.plan.exceptional if since < one.valuation <= self.calendar.valuation):
            amounts[self.calendar.origin_index(each.origin)] += each.amount
        return amounts

    def large_items(self) -> tuple[Array, Array]:
        """What `exceptional_from` picks out: in the period, and since the study."""
        now = np.zeros(self.calendar.origin_count)
        if self.plan.exceptional_from and self.detail is not None:
            own = self.detail[self.detail["segment"] == self.name]
            large = own[own["reported"] >= self.plan.exceptional_from]
            now = self.stored(large.groupby("origin", as_index=False)[["reported"]].sum(), "reported", 0.0)
        return now, now + np.nan_to_num(self.stored(self.basis.opening[self.name], "large_items"))

    def emerged(self, measure: str, since: date, before: Array, reserve: Array) -> ActualVersusExpected:
        prior = np.where(np.isnan(self.best), self.expected_ratio * self.full_premium, self.best)
        # An amount that only stands in for a missing one is no news, good or bad.
        now = amounts_at(self.experience, measure, self.calendar.valuation)
        return ActualVersusExpected(now - before, prior * self.step(measure, since), reserve)

    def step(self, measure: str, since: date) -> Array:
        return self.share(measure, self.calendar.valuation) - self.share(measure, since)

    def outcome_share(self, level: float) -> float:
        """The study's outcome at `level`, as a share of its selected reserve."""
        rows = self.basis.percentiles.get(self.name)
        return np.nan if rows is None else float(np.interp(level, rows["level"], rows["share"]))

    def range_ends(self) -> tuple[float, float]:
        """As shares of indicated unpaid. Quartiles that miss the selection would call the estimate itself redundant."""
        if self.plan.range:
            return self.plan.range.low, self.plan.range.high
        low, high = self.outcome_share(0.25), self.outcome_share(0.75)
        if low > 1 + 1e-9 or high < 1 - 1e-9:
            self.log.warn(
                "The study's selection lies outside the middle half of its outcomes, so that is no range for the "
                "close. Set range.",
                segment=self.name,
            )
            return np.nan, np.nan
        return low, high


def roll_segment(work: RollForward, year_start: date) -> SegmentClose:
    calendar, plan, opening, measure = work.calendar, work.plan, work.opening, work.measure
    reported, shares = work.latest(measure), work.share(measure, calendar.valuation)
    studied_at, (large_now, large_items) = work.basis.study.manifest.valuation, work.large_items()
    exceptional = work.named_exceptional(studied_at) + large_items
    # An exceptional loss is taken out before it can be developed, and then stands on top of the estimate.
    candidates = roll_forward(
        reported - exceptional, shares, work.earned_share, work.full_premium, work.expected_ratio, work.best
    )
    since = max(year_start, studied_at)
    emerged, studied = {}, work.stored(work.basis.selection[work.name], "ultimate", 0.0)
    for each in work.measures:
        before, start = (
            opening.paid if each == "paid" else opening.reported,
            amounts_at(work.experience, each, since, stale=True),
        )
        emerged["period", each] = work.emerged(each, work.basis.opened, before, opening.ultimate - before)
        if since < work.basis.opened:
            emerged["year", each] = work.emerged(each, since, start, studied - start)
    one_off = work.named_exceptional(work.basis.opened) + large_now
    ordinary = reported - opening.reported - one_off
    candidates["rebook"] = rebooked_ibnr(opening.ibnr, work.expected_ratio, work.premium - opening.premium, ordinary)
    chosen, ibnr = choose(candidates, plan.select, calendar)
    unpaid = ibnr + reported - work.latest("paid")
    if plan.percentile and np.isnan(work.outcome_share(plan.percentile)):
        raise NotApplicable("the study has no distribution of a positive reserve, from which to take a percentile")
    load = work.outcome_share(plan.percentile) - 1 if plan.percentile else 0.0
    margin, ledger = unpaid * load, work.ledger_ultimate()
    if np.isnan(ledger).any() and not np.isnan(ledger).all():
        raise NotApplicable(f"the booked reserve is missing for {work.names(np.isnan(ledger))}")
    booked = work.booked(work.held_ultimate(reported + ibnr + margin) if np.isnan(ledger).all() else ledger)
    facts = ProposalInputs(
        origins=calendar.origins,
        ages=calendar.ages_at_valuation.astype(float),
        opening=opening,
        booked=booked,
        indicated=ibnr + margin,
        expected_ratio=work.expected_ratio,
        exceptional=one_off,
        earning=(work.earned_share < 1) | (calendar.ages_at_valuation <= calendar.origin_months),
        emerged=emerged["period", measure],
    )
    low, high = work.range_ends()
    ends = (high, low) if unpaid.sum() < 0 else (low, high)
    starts = {"period": work.basis.opened, "year": since}
    steps = {(span, each): work.step(each, starts[span]) for span, each in emerged}
    as_indicated = np.isnan(ledger) & np.isnan(work.held_ultimate(np.full_like(ibnr, np.nan)))
    patterns = work.basis.patterns[work.name]
    return SegmentClose(
        name=work.name,
        title=work.basis.titles[work.name],
        plan=plan,
        calendar=calendar,
        measure=measure,
        facts=facts,
        shares=shares,
        full_premium=work.full_premium,
        candidates=candidates,
        chosen=chosen,
        margin=margin,
        large_items=large_items,
        since=starts,
        emerged=emerged,
        current=calendar.starts + calendar.origin_months > month_number(year_start) + 1,
        in_ledger=bool(np.isfinite(ledger).all()),
        range=(ends[0] * float(unpaid.sum()), ends[1] * float(unpaid.sum())),
        workings=CloseWorkings(work.earned_share, work.best, exceptional, steps, ends, load, as_indicated, patterns),
    )
