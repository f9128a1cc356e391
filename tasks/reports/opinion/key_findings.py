"""What a reader of the opinion should question, beyond its open items."""

from collections.abc import Iterator, Mapping

import numpy as np

from reserving_core.arrays import divide
from reserving_core.distribution import Simulated
from reserving_core.messages import Message
from tasks.document.formats import Amount
from tasks.opinion.codes import OpinionCode
from tasks.opinion.components import SignedSum
from tasks.opinion.overlaps import possible_overlaps
from tasks.opinion.ranges import added_cases
from tasks.reports.opinion.context import OpinionContext
from tasks.reports.opinion.salvage import anticipated
from tasks.study.result import Terms
from tasks.study.stability import unstable_segments

FAR = 100
"""Two amounts of one company that differ by more than this factor may be in different units."""
SLIGHT = 0.01
"""Under this share of the estimate, a segment needs no range, and a gap to the outcomes' mean no remark."""


def _judgments(context: OpinionContext) -> Iterator[Message]:
    result = context.result
    conclusion, chosen = result.settings.conclusion, result.deviation.selected
    for side, verdict in result.verdicts.items():
        if conclusion in ("reasonable", "deficient", "redundant") and conclusion != verdict:
            yield OpinionCode.CONCLUSION_NOT_INDICATED(conclusion=conclusion, side=side)
    if chosen and chosen.rule.significant_risk is False and (chosen.within_range or result.deviation.bright_line):
        sign = OpinionCode.STANDARD_WITHIN_RANGE if chosen.within_range else OpinionCode.BRIGHT_LINE_CROSSED
        yield OpinionCode.RISK_DENIED(cause=sign())


def _negative_ceded(context: OpinionContext) -> Iterator[Message]:
    """The total ceded reserve can hide a segment's, and its case reserves can hide its IBNR."""
    studies = context.result.studies
    gross = {each.name: each.totals for each in studies["gross"].segments} if "gross" in studies else {}
    for key, title in (("unpaid", "unpaid"), ("ibnr", "IBNR")):
        gaps = {s.title: s.totals[key] - gross[s.name][key] for s in studies["net"].segments if s.name in gross}
        if over := _amounts_over(context, gaps):
            yield OpinionCode.CEDED_SEGMENT_NEGATIVE(amount=title, gaps=over)


def _unlike_components(context: OpinionContext) -> Iterator[Message]:
    held = {side: each.result.book.structure.components for side, each in context.result.studies.items()}
    covered = {frozenset(one for name, each in own.items() for one in each.of or [name]) for own in held.values()}
    if len(covered) > 1:
        yield OpinionCode.COMPONENTS_DIFFER(
            **{side: [each.title for each in own.values()] for side, own in held.items()}
        )


def _narrowed_by_cessions(context: OpinionContext) -> Iterator[Message]:
    """A thin ceded triangle has methods far apart, and that would pass for certainty about the net."""
    locked, narrowed = context.result.studies["net"], []

    def width(terms: Terms) -> float:
        spread = float(np.diff(added_cases(terms, locked.result))[0])
        return float(divide(spread, abs(SignedSum(terms).total("unpaid"))))

    for each in locked.ranged_on_methods:
        gross = tuple(term for term in each.terms if term[1].part.basis != "ceded")
        if len(gross) < len(each.terms) and width(each.terms) < width(gross) / 2:
            narrowed.append(each.title)
    if narrowed:
        yield OpinionCode.NET_RANGE_NARROWED(segments=narrowed)


def _amounts_over(context: OpinionContext, gaps: Mapping[str, float]) -> list[Message]:
    """Those above zero as the report rounds them, the largest first."""
    shown = [title for title, gap in gaps.items() if round(gap, context.decimals) > 0]
    shown.sort(key=lambda title: -gaps[title])
    return [OpinionCode.SEGMENT_GAP(segment=title, gap=context.amount(gaps[title])) for title in shown]


def _unlike_bases(context: OpinionContext) -> Iterator[Message]:
    result, amount, units = context.result, context.amount, context.result.study.study.units
    net, gross, history = result.positions["net"], result.positions.get("gross"), result.history
    if gross and gross.total.estimate < net.total.estimate:
        yield OpinionCode.CEDED_ESTIMATE_NEGATIVE()
    yield from _unlike_components(context)
    yield from _negative_ceded(context)
    if gross and gross.carried < net.carried:
        yield OpinionCode.CEDED_CARRIED_NEGATIVE()
    for side, position in result.positions.items():
        if not position.disagrees and abs(position.uncovered) > SLIGHT * abs(position.stated):
            yield OpinionCode.WIDE_TOLERANCE(side=side, gap=amount(abs(position.uncovered)))
    if result.valuation.month != 12:
        yield OpinionCode.STUDY_NOT_AT_YEAR_END(valuation=result.valuation)
    salvage, (carried, estimate) = result.settings.salvage, anticipated(result, "net") or (np.nan, np.nan)
    if not (salvage and salvage.data == "gross") and carried == 0 and abs(estimate) > 0:
        yield OpinionCode.SALVAGE_NOT_CARRIED(salvage=amount(estimate))
    yield from possible_overlaps(result.settings, result.studies["net"])
    for side, locked in result.studies.items():
        for each in locked.segments:
            now, then = Amount.together([locked.settings.carried.get(each.name, each.carried), each.carried], units)
            if abs(now - then) > result.settings.tolerance:
                yield OpinionCode.CARRIED_REBOOKED(segment=each.title, side=side, carried=now, locked=then)
    sizes = np.abs([*history.surplus, *history.reserves, *history.premium, result.deviation.capital.capital])
    reserve = abs(net.total.estimate)
    if reserve and ((sizes > FAR * reserve) | ((sizes > 0) & (sizes * FAR < reserve))).any():
        yield OpinionCode.STATEMENT_UNITS(times=FAR)


def _off_centre(context: OpinionContext) -> Iterator[Message]:
    study, unpaid = context.result.study, context.result.study.totals["unpaid"]
    if study.outcomes and abs((mean := float(study.outcomes["selected"].mean)) - unpaid) > SLIGHT * abs(mean):
        centre, estimate = Amount.together([mean, unpaid], study.study.units)
        yield OpinionCode.CHANCES_OFF_CENTRE(mean=centre, estimate=estimate)


def range_against_outcomes(context: OpinionContext) -> Iterator[Message]:
    """Outcomes should be wider than estimates. If they are not, a modelled chance cannot be taken at its word."""
    study, net = context.result.study, context.result.positions["net"]
    high = sum(line.high for line in (*net.of("segment"), *net.of("diversification")))
    if unstable := [segment.title for segment in unstable_segments(study)]:
        yield OpinionCode.CHANCES_UNRELIABLE(segments=unstable)
    elif study.outcomes and high > study.outcomes["selected"].quantile(0.95):
        yield OpinionCode.HIGH_ABOVE_OUTCOMES()


def segments_against_outcomes(context: OpinionContext) -> list[Message]:
    """A large segment can hide that a smaller one's model is narrower than its range."""
    study, lines = context.result.study, context.result.positions["net"].of("segment")
    narrow = [
        line.title
        for line, each in zip(lines, study.headline.segments, strict=True)
        if isinstance(each.outcomes, Simulated) and line.high > each.outcomes.quantile(0.95)
    ]
    return [OpinionCode.SEGMENT_HIGH_ABOVE_OUTCOMES(segments=narrow)] if narrow and lines[1:] else []


def _segments(context: OpinionContext) -> Iterator[Message]:
    """A total within its range can hide a segment that is not."""
    lines = context.result.positions["net"].of("segment")
    least = SLIGHT * abs(sum(line.estimate for line in lines))
    if flat := [line.title for line in lines if line.low == line.high and abs(line.estimate) > least]:
        yield OpinionCode.RANGE_HAS_NO_WIDTH(segments=flat)
    short = _amounts_over(context, {line.title: line.low - line.carried for line in lines})
    if short and context.result.verdicts.get("net") not in (None, "deficient"):
        yield OpinionCode.DEFICIENCY_OFFSET(gaps=short)


def _amount_at_stake(message: Message) -> float:
    """Zero for a finding that has no amount."""
    figures = message.figures
    for one, other in (("mean", "estimate"), ("carried", "locked")):
        if one in figures:
            return float(abs(figures[one] - figures[other]))
    return float(
        figures.get("gap", 0) + figures.get("salvage", 0) + sum(map(_amount_at_stake, figures.get("gaps", ())))
    )


def opinion_key_findings(context: OpinionContext) -> list[Message]:
    """Any conflict between the actuary's conclusions and the figures, and then the others by their amounts."""
    checks = (range_against_outcomes, _off_centre, _segments, _narrowed_by_cessions, _unlike_bases)
    others = [message for check in checks for message in check(context)]
    return [*_judgments(context), *sorted(others, key=lambda each: -_amount_at_stake(each))]
