"""What a reader of the close should look at first."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import fsum

import numpy as np

from reserving_core.arrays import Array
from reserving_core.calendar import month_number
from reserving_core.closing.proposals import PROPOSAL_TITLES, Adjustment, Flag, Proposal
from reserving_core.closing.roll_forward import ON_EXPECTED_RATIO, RESPONSIVE
from reserving_core.messages import Message, format_list
from reserving_core.structure import Basis
from schemas.findings import Finding
from tasks.close.closing import basis_suffix
from tasks.close.codes import CloseCode
from tasks.close.positions import amounts_at
from tasks.close.result import CloseResult, CloseTotal, SegmentClose
from tasks.document.formats import Amount, in_sentence
from tasks.study.book_findings import crossings

ADVERSE = 0.02
"""Emergence above expected by this share of opening unpaid is pointed out."""
MOST_PROPOSALS = 6
MOST_OF_A_KIND = 3
LISTED_AS_PROPOSALS = (CloseCode.OPEN_PROPOSAL, CloseCode.OPEN_FLAG, CloseCode.OPEN_RELEASE)
_AMOUNTS = ("amount", "excess", "gap", "case")


def close_key_findings(result: CloseResult) -> list[Finding]:
    """The data first, and then the largest proposals that are still open."""
    checks = (
        _material,
        _new_origins,
        _unposted,
        _case_within_ibnr,
        _unexpected,
        _adverse,
        _absorbed,
        _crossed,
        _outside_range,
        _restated,
        _proposals,
        _gathered,
    )
    return [finding for check in checks for finding in check(result)]


def amount_at_stake(finding: Finding) -> float | None:
    """The size by which a key finding is ranked. None if it has no amount."""
    if finding.code is CloseCode.OPENS_OFF_CARRIED:
        return float(abs(finding.figures["unpaid"] - finding.figures["carried"]))
    return next((abs(finding.figures[key]) for key in _AMOUNTS if key in finding.figures), None)


def _amount(result: CloseResult, value: float) -> Amount:
    return Amount(value, units=result.study.units)


def _change(result: CloseResult, value: float) -> dict[str, object]:
    """The figures of a message on a change to IBNR."""
    direction = "raise" if value > 0 else "lower"
    return {"amount": _amount(result, value), "size": _amount(result, abs(value)), "direction": direction}


def _titles(result: CloseResult, names: Sequence[str]) -> list[str]:
    """Of parts, by name. A segment's own title stands for all of its parts."""
    whole = {name: each for each, own in result.structure.segments.items() if set(own) <= set(names) for name in own}
    whole |= {name: name for name in names if name in result.structure.segments}
    inputs = result.inputs
    titles = {
        whole.get(name, name): inputs.segment_title(whole[name]) if name in whole else inputs.titles.get(name, name)
        for name in names
    }
    return list(titles.values())


def _in(result: CloseResult, parts: Iterable[SegmentClose], message: Message) -> Finding:
    return Finding("warning", message, segment=format_list(_titles(result, [each.name for each in parts])))


def _on(result: CloseResult, basis: Basis, totals: Iterable[CloseTotal], message: Message) -> Finding:
    titles = format_list([each.title for each in totals])
    return Finding("warning", message, segment=titles + basis_suffix(result.structure, basis))


def _material(result: CloseResult) -> Iterator[Finding]:
    alike: dict[Finding, list[str]] = {}
    for each in (finding for finding in result.findings if finding.material):
        alike.setdefault(replace(each, segment=""), []).append(each.segment)
    for each, names in alike.items():
        titles = _titles(result, names)
        every = len(titles) > 1 and set(titles) == {total.title for total in result.headline}
        yield replace(each, segment="All segments" if every else format_list(titles))


def _new_origins(result: CloseResult) -> Iterator[Finding]:
    absent, borrowed, unrated = [], [], []
    for each in result.segments:
        now, then = each.calendar, result.inputs.book.segments[each.name].calendar
        was_writing, is_writing = (c.starts[-1] + c.origin_months > month_number(c.valuation) for c in (then, now))
        if was_writing and not is_writing and result.inputs.selection[each.name]["ultimate"].iloc[-1] > 0:
            absent.append(each)
        unset = each.borrows_ratio & np.isin(each.chosen, ON_EXPECTED_RATIO) & (each.full_premium > 0)
        if (unset & np.isfinite(each.period.expected_ratio)).any():
            borrowed.append(each)
        elif unset.any():
            unrated.append(each)
    if absent:
        yield _in(result, absent, CloseCode.NO_CURRENT_ORIGIN())
    if borrowed:
        yield _in(result, borrowed, CloseCode.NEW_ORIGIN_BORROWS_RATIO())
    if unrated:
        yield _in(result, unrated, CloseCode.NO_RATIO_TO_REBOOK())


def _unposted(result: CloseResult) -> Iterator[Finding]:
    """The first close has warned of the gap already, as it opened."""
    for basis, totals in result.bases.items() if result.inputs.previous else ():
        if gaps := {each: gap for each in totals if (gap := result.unposted.get((each.name, basis)))}:
            total = sum(gaps.values())
            said = {"size": _amount(result, abs(total)), "side": "above" if total > 0 else "below"}
            yield _on(result, basis, gaps, CloseCode.GAP_NOT_POSTED(gap=_amount(result, total), **said))


def _case_within_ibnr(result: CloseResult) -> Iterator[Finding]:
    """On a paid pattern the journal posts the whole change in unpaid, of which the ledger may have a part already."""

    def case(part: SegmentClose) -> Array:
        reported = amounts_at(result.book.segments[part.name], "reported", result.valuation, stale=True)
        return np.nan_to_num(reported - part.closing.reported)

    held = {each: each.added(case) for each in result.headline if not each.parts[0].in_ledger}
    if totals := [each for each, amount in held.items() if amount]:
        message = CloseCode.CASE_WITHIN_IBNR(case=_amount(result, sum(held.values())))
        yield _on(result, result.structure.headline, totals, message)


def _opening_unpaid(total: CloseTotal) -> float:
    return abs(total.added(lambda each: each.period.opening.unpaid))


def _unexpected(result: CloseResult) -> Iterator[Finding]:
    """Losses with no expectation, where they are material or would turn good news into bad."""
    if (measure := result.measure) is None:
        return
    key, book = ("period", measure), result.emerged(measure)
    if abs(book.unexpected) > result.material or book.actual <= book.expected < book.movement:
        totals = sorted(
            (s for s in result.headline if s.emerged(key).unexpected), key=lambda s: -s.emerged(key).unexpected
        )
        origins = sorted({origin for each in totals for origin in each.unexpected_origins(key)})
        amount = _amount(result, book.unexpected)
        message = CloseCode.LOSSES_WITHOUT_EXPECTATION(measure=measure, amount=amount, origins=origins)
        yield _on(result, result.structure.headline, totals, message)


def _adverse(result: CloseResult) -> Iterator[Finding]:
    """The period's worst news, which a method that responds to it shows nowhere else on page one.

    It is of each segment's total, in which a shortfall of recoveries or cessions is bad news.
    """

    def followed(each: SegmentClose) -> Array:
        return np.nan_to_num(each.period.emerged.difference[np.isin(each.chosen, RESPONSIVE)])

    least = ADVERSE * sum(map(_opening_unpaid, result.headline))
    excess = {total: total.added(followed) for total in result.headline}
    for each in sorted((s for s in excess if excess[s] > least > 0), key=lambda s: -excess[s])[:MOST_OF_A_KIND]:
        message = CloseCode.ADVERSE_EMERGENCE(measure=each.parts[0].measure, excess=_amount(result, excess[each]))
        yield _on(result, result.structure.headline, [each], message)


def _held_difference(each: SegmentClose, *, prior_only: bool) -> Array:
    difference = each.emerged.get(("year", each.measure), each.period.emerged).difference
    return np.nan_to_num(difference[~np.isin(each.chosen, RESPONSIVE) & ~(each.current & prior_only)])


def _absorbed(result: CloseResult) -> Iterator[Finding]:
    """Under a held ultimate, bad news uses up indicated IBNR, and so shows as a surplus."""
    excess = {}
    for each in result.headline:
        # The indication has absorbed every period's news, and a light current year must not hide that of prior years.
        over = max(each.added(partial(_held_difference, prior_only=side)) for side in (False, True))
        if over > ADVERSE * _opening_unpaid(each) > 0:
            excess[each] = over
    if excess:
        message = CloseCode.EMERGENCE_ABSORBED(excess=_amount(result, sum(excess.values())))
        yield _on(result, result.structure.headline, sorted(excess, key=lambda s: -excess[s]), message)


def _crossed(result: CloseResult) -> Iterator[Finding]:
    """The largest. Each basis holds its own ratio, so a large loss can take the ceded IBNR below zero."""
    if len(result.bases) == 1:
        return
    found = []
    for gross, ceded in zip(result.bases["gross"], result.bases["ceded"], strict=True):
        origins, on_ceded = gross.parts[0].calendar.origins, ceded.by_origin()
        messages = crossings(
            origins,
            gross.by_origin()["unpaid"],
            on_ceded["unpaid"],
            on_ceded["ibnr"],
            result.decimals,
            result.study.units,
        )
        found += [Finding("warning", each, segment=gross.title) for each in messages]
    yield from sorted(found, key=lambda each: -each.figures["amount"])[:MOST_OF_A_KIND]


def _outside_range(result: CloseResult) -> Iterator[Finding]:
    slack, outside = 0.5 * 10.0**-result.decimals, dict[tuple[Basis, CloseCode, str], dict[CloseTotal, float]]()
    for basis in filter(result.has_range, result.bases):
        for each in result.bases[basis]:
            unpaid, (low, high) = each.added(lambda part: part.closing.unpaid), each.range
            if low < high and not low - slack <= unpaid <= high + slack:
                chosen = all(part.plan.range for part in each.parts)
                code = CloseCode.CLOSES_OUTSIDE_RANGE if chosen else CloseCode.CLOSES_OUTSIDE_QUARTILES
                side = "below" if unpaid < low else "above"
                outside.setdefault((basis, code, side), {})[each] = max(low - unpaid, unpaid - high)
    for (basis, code, side), gaps in outside.items():
        yield _on(result, basis, gaps, code(side=side, gap=_amount(result, sum(gaps.values()))))


def _restated(result: CloseResult) -> Iterator[Finding]:
    if count := len(result.restated):
        yield Finding("warning", CloseCode.HISTORY_RESTATED(count=count))


def _proposals(result: CloseResult) -> Iterator[Finding]:
    """Those of the parts that make the headline. The same news on the gross would only repeat them.

    A part's origins with the same proposal, in the same direction, are one matter.
    """
    alike: dict[tuple[str, str, Message, bool], list[Proposal]] = {}
    for part in result.segments:
        for each in (one for one in part.open if (part.name, one) not in result.gathered):
            if part.name in result.headline_signs or each.kind == "cherry_picking":
                alike.setdefault((part.title, each.kind, each.reason, each.amount > 0), []).append(each)
    matters = [(title, own) for (title, *_), own in alike.items()]
    matters.sort(key=lambda pair: (pair[1][0].kind != "cherry_picking", not pair[1][0].books, -abs(_together(pair[1]))))
    for title, own in matters[:MOST_PROPOSALS]:
        flag = CloseCode.OPEN_RELEASE if own[0].kind == "cherry_picking" else CloseCode.OPEN_FLAG
        code = CloseCode.OPEN_PROPOSAL if own[0].books else flag
        message = code(cause=own[0].reason, kind=own[0].kind, **_change(result, _together(own)))
        yield Finding("warning", message, segment=f"{title}, {format_list([each.origin for each in own], 6)}")
    shown = sum(len(own) for _, own in matters[:MOST_PROPOSALS])
    if more := sum(len(part.open) for part in result.segments) - len(result.gathered) - shown:
        yield Finding("warning", CloseCode.MORE_PROPOSALS(count=more) if more > 1 else CloseCode.ONE_MORE_PROPOSAL())


def _together(proposals: Sequence[Proposal]) -> float:
    """Each one-sided release has the same deficiencies as its amount, so those do not add."""
    return proposals[0].amount if proposals[0].kind == "cherry_picking" else fsum(each.amount for each in proposals)


def _gathered(result: CloseResult) -> Iterator[Finding]:
    """Small adjustments that lean one way may be material together."""
    if not result.gathered:
        return
    material = _amount(result, result.material)
    yield Finding("warning", CloseCode.SMALL_PROPOSALS(count=len(result.gathered), material=material))
    signs, effects = result.headline_signs, dict[Adjustment | Flag, list[float]]()
    for name, each in result.gathered:
        if each.books and name in signs:
            effects.setdefault(each.kind, []).append(signs[name] * each.amount)
    for kind, amounts in sorted(effects.items()):
        if abs(total := fsum(amounts)) > result.material:
            message = CloseCode.SMALL_PROPOSALS_ADD_UP(
                count=len(amounts), kind=kind, title=in_sentence(PROPOSAL_TITLES[kind]), **_change(result, total)
            )
            yield Finding("warning", message)
