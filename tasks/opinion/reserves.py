"""From a study's segments to the whole reserve, so that carried and estimate cover the same things."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.opinion.reasonable import combined_ends, segment_ends
from reserving_core.opinion.ulae import Ulae, ulae_reserve
from reserving_core.refusal import NotApplicable
from reserving_core.valuation.payout import Rates, present_value
from schemas.findings import bad_input
from schemas.opinion import Amounts, Opinion, Other, Side
from tasks.config.study_file import StudyFile
from tasks.opinion.position import ReserveLine, ReservePosition, added
from tasks.opinion.sources import StudySource, key_path
from tasks.study.discounting import expected_payout
from tasks.study.result import SegmentResult, StudyResult

ULAE_TITLE = "ULAE"


@dataclass(frozen=True, eq=False)
class LockedStudy:
    """A locked study, run again from its stored inputs, with the opinion's settings for it."""

    basis: StudySource
    result: StudyResult
    settings: Side

    @property
    def side(self) -> str:
        return self.basis.side


@dataclass(frozen=True)
class UlaeBase:
    """The `lines` that bear ULAE: their case reserves, and their IBNR at the low, the point and the high."""

    lines: tuple[ReserveLine, ...]
    case: float
    ibnr: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Discounting:
    """Each discounted segment's discount, as a share of its unpaid."""

    rates: Rates
    shares: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Reserves:
    """`positions` has net, and gross if there is a gross study or a ceded amount."""

    positions: Mapping[str, ReservePosition]
    ulae: UlaeBase | None
    discounting: Mapping[str, Discounting]


def _segment(file: StudyFile, studied: LockedStudy, segment: SegmentResult) -> ReserveLine:
    spread, totals = studied.settings.range.of(segment.name), segment.totals
    try:
        low, high = segment_ends(spread, segment.selection, segment.estimates).tolist() if spread else (np.nan, np.nan)
    except NotApplicable as fault:
        where = file.where(key_path(studied.side, "range", "segments", segment.name))
        raise bad_input(f"{fault}. Check its units, or widen it.", where) from None
    carried = studied.settings.carried.get(segment.name, segment.carried)
    return ReserveLine("segment", segment.name, segment.title, low, totals["unpaid"], high, carried, totals["case"])


def _combined(segments: list[ReserveLine], correlation: float) -> Array:
    """Each segment's part of the total's low, point and high, shape (3, segments)."""
    own = np.array([line.estimates for line in segments]).T
    return np.insert(combined_ends(own[1], own[::2], correlation), 1, own[1], axis=0)


def _other(file: StudyFile, place: int, item: Other, studied: LockedStudy) -> Amounts | None:
    amounts: Amounts | None = getattr(item, studied.side)
    if amounts is None or item.from_study is None:
        return amounts
    if (cost := studied.result.security) is None:
        problem = f"the locked {studied.side} study has no credit_security. Add it there, or enter an estimate here."
        raise bad_input(problem, file.where(("opinion", "other", place, "from_study")))
    yearly = cost.cost if item.from_study == "credit_security" else cost.discounted
    return replace(amounts, estimate=float(yearly.sum()))


def _entered(file: StudyFile, settings: Opinion, studied: LockedStudy) -> Iterator[ReserveLine]:
    side = studied.side
    if settings.prior_years:
        yield ReserveLine.entered("prior_years", "Prior years", getattr(settings.prior_years, side))
    if settings.unexpired:
        yield ReserveLine.entered("unexpired", "Less unexpired cover", getattr(settings.unexpired, side), deducted=True)
    if settings.salvage and settings.salvage.data == "gross":
        yield ReserveLine.entered(
            "salvage", "Less salvage and subrogation", getattr(settings.salvage, side), deducted=True
        )
    for place, item in enumerate(settings.other):
        yield ReserveLine.entered("other", item.title, _other(file, place, item, studied))


def _losses(file: StudyFile, settings: Opinion, studied: LockedStudy) -> list[ReserveLine]:
    segments, correlation = (
        [_segment(file, studied, each) for each in studied.result.segments],
        studied.settings.range.correlation,
    )
    if correlation == 1 or len(segments) == 1:
        return [*segments, *_entered(file, settings, studied)]
    offset = (_combined(segments, correlation) - np.array([line.estimates for line in segments]).T).sum(axis=1)
    between = ReserveLine.of("diversification", "Offset between segments", offset, 0.0)
    return [*segments, between, *_entered(file, settings, studied)]


def _ulae_base(file: StudyFile, ulae: Ulae | None, losses: Mapping[str, list[ReserveLine]]) -> UlaeBase | None:
    if ulae is None or ulae.estimate is not None:
        return None
    studied = ("segment", "diversification", "unexpired")
    lines = tuple(line for line in losses[ulae.losses] if line.source in studied or np.isfinite(line.case))
    if lacking := [line.name for line in lines if line.source == "segment" and np.isnan(line.case)]:
        problem = f"the data have no case reserves for {lacking[0]}, so a ratio cannot be applied. Give an estimate."
        raise bad_input(problem, file.where(("opinion", "ulae")))
    case = float(np.nansum([line.case for line in lines]))
    ibnr = added(lines, "", "").estimates - case
    if ulae_reserve(ulae.selected, case, ibnr[1]) < 0:
        problem = f"case reserves of {case:,.2f} are over twice the unpaid, so ULAE would be negative."
        raise bad_input(f"{problem} Check each case amount, or give an estimate.", file.where(("opinion", "ulae")))
    return UlaeBase(lines, case, tuple(ibnr.tolist()))


def _ulae(settings: Opinion, base: UlaeBase | None, side: str) -> list[ReserveLine]:
    """It is estimated on one basis. The other differs by the ceded amount that the statement carries."""
    booked = {"net": settings.statement.net, "gross": settings.statement.gross}
    carried, ulae = {name: each.adjusting if each else np.nan for name, each in booked.items()}, settings.ulae
    if ulae is None:
        return [ReserveLine("ulae", "ulae", ULAE_TITLE, carried=carried[side])] if abs(carried[side]) > 0 else []
    own = ulae_reserve(ulae.selected, base.case, np.array(base.ibnr)) if base else np.full(3, ulae.estimate, float)
    ceded = 0.0 if side == ulae.losses else carried[side] - carried[ulae.losses]
    return [ReserveLine.of("ulae", ULAE_TITLE, own + ceded, carried[side])]


def _discounting(file: StudyFile, settings: Opinion, studied: LockedStudy) -> Discounting | None:
    """Only where the carried reserves are discounted."""
    discount, result = settings.discount, studied.result
    if discount is None or not getattr(discount, studied.side):
        return None
    where, value = file.where(("opinion", "discount")), result.study.value
    rates = (value.discount if value else 0.0) if discount.rate is None else discount.rate
    if not rates:
        raise bad_input("the carried reserves are discounted, so the estimate must be too. Give a rate.", where)
    if unknown := [name for name in discount.segments if name not in result.book.segments]:
        raise bad_input(f"the {studied.side} study has no segment '{unknown[0]}'.", where)
    chosen = [each for each in result.segments if each.name in (discount.segments or result.book.segments)]
    try:
        payouts = {each.name: expected_payout(each, result) for each in chosen}
    except NotApplicable as fault:
        raise bad_input(f"{fault}.", where) from None
    shares = {name: 1 - float(divide(present_value(each, rates), each.sum(), 1.0)) for name, each in payouts.items()}
    return Discounting(rates, shares)


def _discount(
    settings: Opinion, studied: LockedStudy, lines: list[ReserveLine], how: Discounting | None
) -> list[ReserveLine]:
    if settings.discount is None or (carried := getattr(settings.discount, studied.side)) == 0:
        return []
    if how is None:
        return [ReserveLine("discount", "discount", "Less discount")]
    segments = [line for line in lines if line.source == "segment"]
    shares = np.array([how.shares.get(line.name, 0.0) for line in segments])
    return [
        ReserveLine.of(
            "discount", "Less discount", -_combined(segments, studied.settings.range.correlation) @ shares, -carried
        )
    ]


def build_reserves(file: StudyFile, settings: Opinion, studies: Mapping[str, LockedStudy]) -> Reserves:
    losses = {side: _losses(file, settings, each) for side, each in studies.items()}
    base = _ulae_base(file, settings.ulae, losses)
    discounting = {side: how for side, each in studies.items() if (how := _discounting(file, settings, each))}
    lines = {
        side: [*own, *_discount(settings, studies[side], own, discounting.get(side)), *_ulae(settings, base, side)]
        for side, own in losses.items()
    }
    if settings.ceded:
        lines["gross"] = [added(lines["net"], "net", "Net"), ReserveLine.entered("ceded", "Ceded", settings.ceded)]

    def position(side: str) -> ReservePosition:
        booked, shown = (
            getattr(settings.statement, side),
            [line for line in lines[side] if line.source == "segment" or not line.is_nil],
        )
        return ReservePosition(side, tuple(shown), booked.total if booked else np.nan, settings.tolerance)

    return Reserves({side: position(side) for side in lines}, base, discounting)
