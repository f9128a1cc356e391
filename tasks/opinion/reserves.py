"""From a study's segments to the whole reserve, so that carried and estimate cover the same things."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.opinion.reasonable import combined_ends
from reserving_core.opinion.ulae import Ulae, ulae_reserve
from reserving_core.refusal import NotApplicable
from reserving_core.valuation.payout import Rates, present_value
from schemas.findings import bad_input
from schemas.opinion import Amounts, Deduction, Opinion, Other
from tasks.config.study_file import StudyFile
from tasks.opinion.codes import OpinionCode
from tasks.opinion.components import SignedSum, of_components
from tasks.opinion.position import ReserveLine, ReservePosition, added
from tasks.opinion.ranges import segment_range
from tasks.opinion.sources import LockedStudy, key_path
from tasks.study.discounting import expected_payout
from tasks.study.result import SegmentTotal, StudyResult


@dataclass(frozen=True)
class UlaeBase:
    """The `lines` that bear ULAE: their case reserves, and their IBNR at the low, the point and the high.

    The study's `recoveries` are added back, since they take nothing off the cost of handling claims.
    """

    lines: tuple[ReserveLine, ...]
    recoveries: SignedSum
    case: float
    ibnr: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Discounting:
    """Each discounted segment's discount, as a share of its unpaid."""

    rates: Rates
    shares: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Reserves:
    """`positions` has net, and gross if a study gives it or there is a ceded amount."""

    positions: Mapping[str, ReservePosition]
    ulae: UlaeBase | None
    discounting: Mapping[str, Discounting]


def _segment(file: StudyFile, locked: LockedStudy, segment: SegmentTotal) -> ReserveLine:
    spread, totals = locked.settings.range.of(segment.name), segment.totals
    try:
        low, high = segment_range(spread, segment, locked.result).tolist() if spread else (np.nan, np.nan)
    except NotApplicable as error:
        where = file.where(key_path(locked.side, "range", "segments", segment.name))
        raise bad_input(error.refusal.framed(after=". Check its units, or widen it."), where) from None
    carried = locked.settings.carried.get(segment.name, segment.carried)
    line = ReserveLine.of("segment", segment.title, np.array([low, totals["unpaid"], high]), carried)
    return replace(line, name=segment.name, case=totals["case"])


def _combined(segments: list[ReserveLine], correlation: float) -> Array:
    """Each segment's part of the total's low, point and high, shape (3, segments)."""
    own = np.array([line.estimates for line in segments]).T
    return np.insert(combined_ends(own[1], own[::2], correlation), 1, own[1], axis=0)


def _other(file: StudyFile, place: int, item: Other, locked: LockedStudy) -> Amounts | None:
    amounts: Amounts | None = getattr(item, locked.side)
    if amounts is None or item.from_study is None:
        return amounts
    if (cost := locked.result.security) is None:
        where = file.where(("opinion", "other", place, "from_study"))
        raise bad_input(OpinionCode.NO_SECURITY_COST(side=locked.side), where)
    yearly = cost.cost if item.from_study == "credit_security" else cost.discounted
    return replace(amounts, estimate=float(yearly.sum()))


def _entered(file: StudyFile, settings: Opinion, locked: LockedStudy) -> Iterator[ReserveLine]:
    salvage = settings.salvage if settings.salvage and settings.salvage.data == "gross" else None
    for source, title, entry in (
        ("prior_years", "Prior years", settings.prior_years),
        ("unexpired", "Less unexpired cover", settings.unexpired),
        ("salvage", "Less salvage and subrogation", salvage),
    ):
        if entry:
            yield ReserveLine.entered(source, title, getattr(entry, locked.side), deducted=isinstance(entry, Deduction))
    for place, item in enumerate(settings.other):
        yield ReserveLine.entered("other", item.title, _other(file, place, item, locked))


def _losses(file: StudyFile, settings: Opinion, locked: LockedStudy) -> list[ReserveLine]:
    lines, correlation = [_segment(file, locked, s) for s in locked.segments], locked.settings.range.correlation
    if correlation < 1 and len(lines) > 1:
        offset = (_combined(lines, correlation) - np.array([line.estimates for line in lines]).T).sum(axis=1)
        lines.append(ReserveLine.of("diversification", "Offset between segments", offset, 0.0))
    return [*lines, *_entered(file, settings, locked)]


def _ulae_base(
    file: StudyFile, ulae: Ulae | None, studies: Mapping[str, LockedStudy], losses: Mapping[str, list[ReserveLine]]
) -> UlaeBase | None:
    if ulae is None or ulae.estimate is not None:
        return None
    from_study = ("segment", "diversification", "unexpired")
    lines = tuple(line for line in losses[ulae.losses] if line.source in from_study or np.isfinite(line.case))
    if lacking := [line.name for line in lines if line.source == "segment" and np.isnan(line.case)]:
        raise bad_input(OpinionCode.ULAE_NEEDS_CASE(segment=lacking[0]), file.where(("opinion", "ulae")))
    components = (locked := studies[ulae.losses]).result.book.structure.components
    recoveries = of_components(locked.segments, (name for name, each in components.items() if each.recovery))
    case = float(np.nansum([line.case for line in lines])) - recoveries.total("case")
    ibnr = added(lines, "", "").estimates - recoveries.total("unpaid") - case
    if ulae_reserve(ulae.selected, case, ibnr[1]) < 0:
        raise bad_input(OpinionCode.NEGATIVE_ULAE(case=case), file.where(("opinion", "ulae")))
    return UlaeBase(lines, recoveries, case, tuple(ibnr.tolist()))


def _ulae(settings: Opinion, base: UlaeBase | None, side: str) -> list[ReserveLine]:
    """It is estimated on one basis. The other differs by the ceded amount that the statement carries."""
    booked = {"net": settings.statement.net, "gross": settings.statement.gross}
    carried, ulae = {name: each.adjusting if each else np.nan for name, each in booked.items()}, settings.ulae
    if ulae is None:
        return [ReserveLine("ulae", "ulae", "ULAE", carried=carried[side])] if abs(carried[side]) > 0 else []
    own = ulae_reserve(ulae.selected, base.case, np.array(base.ibnr)) if base else np.full(3, ulae.estimate, float)
    ceded = 0.0 if side == ulae.losses else carried[side] - carried[ulae.losses]
    return [ReserveLine.of("ulae", "ULAE", own + ceded, carried[side])]


def _discount_share(segment: SegmentTotal, result: StudyResult, rates: Rates) -> float:
    """Each part is paid on its own pattern."""
    payouts = [sign * expected_payout(each, result) for sign, each in segment.terms]
    present, nominal = np.sum([(present_value(each, rates), each.sum()) for each in payouts], axis=0)
    return 1 - float(divide(present, nominal, 1.0))


def _discounting(file: StudyFile, settings: Opinion, locked: LockedStudy) -> Discounting | None:
    """Only where the carried reserves are discounted."""
    discount, result = settings.discount, locked.result
    if discount is None or not getattr(discount, locked.side):
        return None
    where, value = file.where(("opinion", "discount")), result.study.value
    rates = value.discount if value and discount.rate is None else discount.rate
    if not rates:
        raise bad_input(OpinionCode.NO_DISCOUNT_RATE(), where)
    if unknown := [name for name in discount.segments if name not in locked.names]:
        raise bad_input(OpinionCode.NOT_IN_LOCKED_STUDY(side=locked.side, segment=unknown[0], hint=None), where)
    chosen = [each for each in locked.segments if each.name in (discount.segments or locked.names)]
    try:
        return Discounting(rates, {each.name: _discount_share(each, result, rates) for each in chosen})
    except NotApplicable as error:
        raise bad_input(error.refusal.framed(after="."), where) from None


def _discount(
    settings: Opinion, locked: LockedStudy, lines: list[ReserveLine], how: Discounting | None
) -> list[ReserveLine]:
    if settings.discount is None or (carried := getattr(settings.discount, locked.side)) == 0:
        return []
    if how is None:
        return [ReserveLine("discount", "discount", "Less discount")]
    segments = [line for line in lines if line.source == "segment"]
    shares = np.array([how.shares.get(line.name, 0.0) for line in segments])
    estimates = -_combined(segments, locked.settings.range.correlation) @ shares
    return [ReserveLine.of("discount", "Less discount", estimates, -carried)]


def build_reserves(file: StudyFile, settings: Opinion, studies: Mapping[str, LockedStudy]) -> Reserves:
    losses = {side: _losses(file, settings, each) for side, each in studies.items()}
    base = _ulae_base(file, settings.ulae, studies, losses)
    discounting = {side: how for side, each in studies.items() if (how := _discounting(file, settings, each))}
    lines = {
        side: [*own, *_discount(settings, studies[side], own, discounting.get(side)), *_ulae(settings, base, side)]
        for side, own in losses.items()
    }
    if settings.ceded:
        lines["gross"] = [added(lines["net"], "net", "Net"), ReserveLine.entered("ceded", "Ceded", settings.ceded)]

    def position(side: str) -> ReservePosition:
        booked = getattr(settings.statement, side)
        shown = [line for line in lines[side] if line.source == "segment" or not line.is_nil]
        return ReservePosition(side, tuple(shown), booked.total if booked else np.nan, settings.tolerance)

    return Reserves({side: position(side) for side in lines}, base, discounting)
