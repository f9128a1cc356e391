"""What a reader of the opinion should question, beyond its open items."""

from collections.abc import Iterator, Mapping

import numpy as np

from reserving_core.distribution import Simulated
from reserving_core.messages import format_list
from tasks.document.formats import long_date
from tasks.reports.opinion.context import OpinionContext
from tasks.study.stability import unstable_segments

FAR = 100
"""Two amounts of one company that differ by more than this factor may be in different units."""
SLIGHT = 0.01
"""Under this share of the estimate, a segment needs no range, and a gap to the outcomes' mean no remark."""


def _findings(context: OpinionContext) -> Iterator[str]:
    result = context.result
    conclusion, chosen = result.settings.conclusion, result.deviation.selected
    for side, verdict in result.verdicts.items():
        if conclusion in ("reasonable", "deficient", "redundant") and conclusion != verdict:
            yield f"The actuary's conclusion, {conclusion}, is not what the {side} figures indicate."
    if chosen and chosen.rule.significant_risk is False and (chosen.within_range or result.deviation.bright_line):
        sign = "carried plus the standard is within the range" if chosen.within_range else "the bright line is crossed"
        yield f"The actuary finds no significant risk of material adverse deviation, although {sign}."


def _negative_ceded(context: OpinionContext) -> Iterator[str]:
    """The total ceded reserve can hide a segment's, and its case reserves can hide its IBNR."""
    studies = context.result.studies
    gross = {each.name: each.totals for each in studies["gross"].result.segments} if "gross" in studies else {}
    for key, title in (("unpaid", "unpaid"), ("ibnr", "IBNR")):
        gaps = {s.title: s.totals[key] - gross[s.name][key] for s in context.result.study.segments if s.name in gross}
        if over := _amounts_over(context, gaps):
            yield f"Net {title} is above gross, so ceded {title} is negative: {over}."


def _amounts_over(context: OpinionContext, gaps: Mapping[str, float]) -> str:
    """Those above zero as the report rounds them, the largest first."""
    shown = [title for title, gap in gaps.items() if gap > 0 and context.amount(gap) != context.amount(0)]
    return "; ".join(f"{title}, by {context.amount(gaps[title])}" for title in sorted(shown, key=lambda t: -gaps[t]))


def _bases(context: OpinionContext) -> Iterator[str]:
    result = context.result
    net, gross, filed = result.positions["net"], result.positions.get("gross"), result.filed
    if gross and gross.total.estimate < net.total.estimate:
        yield "The gross estimate is below the net, so the ceded estimate is negative."
    yield from _negative_ceded(context)
    if gross and gross.carried < net.carried:
        yield "The gross carried reserve is below the net, so the ceded reserve is negative."
    for side, position in result.positions.items():
        if not position.disagrees and abs(position.uncovered) > SLIGHT * abs(position.stated):
            yield (
                f"The {side} reserves listed differ from the statement by {context.amount(abs(position.uncovered))}, "
                "and are taken to agree only because the tolerance is so wide."
            )
    if result.valuation.month != 12:
        yield (
            f"The study is at {long_date(result.valuation)}, and an annual statement is at 31 December. Check that "
            "the statement's figures are of the study's date, or set valuation to take the year-end's study."
        )
    salvage = result.settings.salvage
    if salvage and salvage.data == "net" and salvage.net.carried == 0 and salvage.net.estimate:
        yield (
            f"The net estimate is after {context.amount(salvage.net.estimate)} of salvage and subrogation, and the "
            "carried reserve anticipates none. The two are on unlike bases by that amount."
        )
    for side, studied in result.studies.items():
        for each in (s for s in studied.result.segments if s.name in studied.settings.carried):
            if abs((given := studied.settings.carried[each.name]) - each.carried) > result.settings.tolerance:
                yield (
                    f"{each.title}: the {side} carried reserve is {context.amount(given)}. Its own section shows the "
                    f"{context.amount(each.carried)} that the locked study had."
                )
    sizes = np.abs([*filed.surplus, *filed.reserves, *filed.premium, result.deviation.standing.capital])
    if (reserve := abs(net.total.estimate)) and (
        (sizes > FAR * reserve) | ((sizes > 0) & (sizes * FAR < reserve))
    ).any():
        yield f"A figure of the statement is over {FAR} times larger or smaller than the estimate. Check its units."


def _off_centre(context: OpinionContext) -> Iterator[str]:
    study = context.result.study
    if study.outcomes and abs((mean := float(study.outcomes["selected"].mean)) - study.totals["unpaid"]) > SLIGHT * abs(
        mean
    ):
        yield (
            f"The modelled chances are about a mean of {context.amount(mean)} for the segments, and not about their "
            f"estimate of {context.amount(study.totals['unpaid'])}. That is set by distribution.centre."
        )


def range_against_outcomes(context: OpinionContext) -> list[str]:
    """Outcomes should be wider than estimates. If they are not, a modelled chance cannot be taken at its word."""
    result, net = context.result, context.result.positions["net"]
    if wild := [segment.title for segment in unstable_segments(result.study)]:
        return [f"The modelled chances are unreliable: they lean on the unstable simulation of {format_list(wild)}."]
    high = sum(line.high for line in (*net.of("segment"), *net.of("diversification")))
    if not result.study.outcomes or not high > result.study.outcomes["selected"].quantile(0.95):
        return []
    return [
        "The segments' high estimate is above the 95th percentile of their modelled outcomes. Either the model is too "
        "narrow, or the range is too wide."
    ]


def segments_against_outcomes(context: OpinionContext) -> list[str]:
    """A large segment can hide that a smaller one's model is narrower than its range."""
    study, lines = context.result.study, context.result.positions["net"].of("segment")
    narrow = [
        line.title
        for line, each in zip(lines, study.segments, strict=True)
        if isinstance(each.outcomes, Simulated) and line.high > each.outcomes.quantile(0.95)
    ]
    text = (
        f"For {format_list(narrow, len(narrow))}, the high estimate is above the 95th percentile of modelled outcomes."
    )
    return [f"{text} The model may be too narrow there."] if narrow and lines[1:] else []


def _segments(context: OpinionContext) -> Iterator[str]:
    """A total within its range can hide a segment that is not."""
    lines = context.result.positions["net"].of("segment")
    least = SLIGHT * abs(sum(line.estimate for line in lines))
    if flat := [line.title for line in lines if line.low == line.high and abs(line.estimate) > least]:
        names = format_list(flat)
        yield f"The range has no width in {names}, so the total's is too narrow if that estimate is in doubt."
    short = _amounts_over(context, {line.title: line.low - line.carried for line in lines})
    if short and context.result.verdicts.get("net") not in (None, "deficient"):
        yield f"Carried below the low estimate, and made up for by other reserves: {short}."


def opinion_key_findings(context: OpinionContext) -> list[str]:
    return [
        *_findings(context),
        *range_against_outcomes(context),
        *_off_centre(context),
        *_segments(context),
        *_bases(context),
    ]
