"""What a reader of the close should look at first."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from reserving_core.calendar import month_number
from reserving_core.closing.roll_forward import ON_EXPECTED_RATIO, RESPONSIVE
from reserving_core.messages import Message, format_list
from schemas.findings import Finding
from tasks.close.codes import CloseCode
from tasks.close.result import CloseResult, SegmentClose
from tasks.document.formats import Amount

ADVERSE = 0.02
"""Emergence above expected by this share of opening unpaid is pointed out."""
MOST_PROPOSALS = 6


def close_key_findings(result: CloseResult) -> list[Finding]:
    """The data first, and then the largest proposals that are still open."""
    checks = (_material, _new_origins, _unposted, _adverse, _absorbed, _outside_range, _restated, _proposals)
    return [finding for check in checks for finding in check(result)]


def _in(segments: Iterable[SegmentClose], message: Message) -> Finding:
    return Finding("warning", message, segment=format_list([each.title for each in segments]))


def _material(result: CloseResult) -> Iterator[Finding]:
    alike: dict[Finding, list[str]] = {}
    for each in (finding for finding in result.findings if finding.material):
        alike.setdefault(replace(each, segment=""), []).append(result.inputs.titles.get(each.segment, each.segment))
    for each, titles in alike.items():
        yield replace(each, segment="All segments" if len(titles) == len(result.segments) > 1 else format_list(titles))


def _new_origins(result: CloseResult) -> Iterator[Finding]:
    absent, borrowed = [], []
    for each in result.segments:
        now, then = each.calendar, result.inputs.book.segments[each.name].calendar
        was_writing, is_writing = (c.starts[-1] + c.origin_months > month_number(c.valuation) for c in (then, now))
        if was_writing and not is_writing and result.inputs.selection[each.name]["ultimate"].iloc[-1] > 0:
            absent.append(each)
        if (each.borrows_ratio & np.isin(each.chosen, ON_EXPECTED_RATIO) & (each.full_premium > 0)).any():
            borrowed.append(each)
    if absent:
        yield _in(absent, CloseCode.NO_CURRENT_ORIGIN())
    if borrowed:
        yield _in(borrowed, CloseCode.NEW_ORIGIN_BORROWS_RATIO())


def _unposted(result: CloseResult) -> Iterator[Finding]:
    if segments := [each for each in result.segments if each.unposted]:
        yield _in(segments, CloseCode.GAP_NOT_POSTED(gap=Amount(sum(s.unposted for s in segments), result.decimals)))


def _adverse(result: CloseResult) -> Iterator[Finding]:
    """The period's worst news, which a method that responds to it shows nowhere else on page one."""
    least = ADVERSE * sum(abs(each.period.opening.unpaid.sum()) for each in result.segments)
    excess = {s: np.nansum(s.period.emerged.difference[np.isin(s.chosen, RESPONSIVE)]) for s in result.segments}
    for each in sorted((s for s in excess if excess[s] > least > 0), key=lambda s: -excess[s])[:3]:
        amount = Amount(excess[each], result.decimals)
        yield _in([each], CloseCode.ADVERSE_EMERGENCE(measure=each.measure, excess=amount))


def _absorbed(result: CloseResult) -> Iterator[Finding]:
    """Under a held ultimate, bad news uses up indicated IBNR, and so shows as a surplus."""
    excess = {}
    for each in result.segments:
        held = ~np.isin(each.chosen, RESPONSIVE)
        # The indication has absorbed every period's news, and a light current year must not hide that of prior years.
        difference = each.emerged.get(("year", each.measure), each.period.emerged).difference
        over = max(np.nansum(difference[origins]) for origins in (held, held & ~each.current))
        if over > ADVERSE * abs(each.period.opening.unpaid.sum()) > 0:
            excess[each] = over
    if excess:
        amount = Amount(sum(excess.values()), result.decimals)
        yield _in(sorted(excess, key=lambda s: -excess[s]), CloseCode.EMERGENCE_ABSORBED(excess=amount))


def _outside_range(result: CloseResult) -> Iterator[Finding]:
    slack, outside = 0.5 * 10.0**-result.decimals, dict[Message, list[SegmentClose]]()
    for each in result.segments:
        unpaid, (low, high) = each.closing.unpaid.sum(), each.range
        if low < high and not low - slack <= unpaid <= high + slack:
            code = CloseCode.CLOSES_OUTSIDE_RANGE if each.plan.range else CloseCode.CLOSES_OUTSIDE_QUARTILES
            outside.setdefault(code(side="below" if unpaid < low else "above"), []).append(each)
    return (_in(segments, message) for message, segments in outside.items())


def _restated(result: CloseResult) -> Iterator[Finding]:
    if count := len(result.restated):
        yield Finding("warning", CloseCode.HISTORY_RESTATED(count=count))


def _proposals(result: CloseResult) -> Iterator[Finding]:
    still = [(each, segment.title) for segment in result.segments for each in segment.open]
    still.sort(key=lambda pair: (pair[0].kind != "cherry_picking", not pair[0].books, -abs(pair[0].amount)))
    for each, title in still[:MOST_PROPOSALS]:
        code = CloseCode.OPEN_PROPOSAL if each.books else CloseCode.OPEN_FLAG
        message = code(cause=each.reason, kind=each.kind, amount=Amount(each.amount, result.decimals))
        yield Finding("warning", message, segment=f"{title}, {each.origin}")
    if more := len(still[MOST_PROPOSALS:]):
        yield Finding("warning", CloseCode.MORE_PROPOSALS(count=more) if more > 1 else CloseCode.ONE_MORE_PROPOSAL())
