"""Key findings about how the parts of a book fit together: its bases of reinsurance, and its premium."""

from collections.abc import Iterator, Sequence

import numpy as np

from reserving_core.arrays import Array
from reserving_core.messages import Message
from tasks.document.formats import Amount
from tasks.study.codes import StudyCode
from tasks.study.result import SegmentTotal, StudyResult

NOTICEABLE = 1e-3
"""A share of a segment's gross reserve."""
LIKELY_GROWTH = 1.25
"""Of premium, from one origin to the next."""


def crossings(
    origins: Sequence[str], gross: Array, ceded: Array, ceded_ibnr: Array, decimals: int, units: str | None = None
) -> Iterator[Message]:
    """Bases that are estimated apart can cross, which no treaty would allow. `gross` and `ceded` are reserves."""
    least = max(NOTICEABLE * np.abs(gross).sum(), 0.5 * 10.0**-decimals)
    above = ceded < -least
    checks = (
        (StudyCode.NET_ABOVE_GROSS, above, ceded),
        (StudyCode.NEGATIVE_CEDED_IBNR, (ceded_ibnr < -least) & ~above, ceded_ibnr),
        (StudyCode.CEDED_ABOVE_GROSS, (ceded > least) & (gross - ceded < -least), ceded - gross),
    )
    for code, where, amounts in (each for each in checks if each[1].any()):
        amount = Amount(abs(amounts[where].sum()), decimals, units=units)
        yield code(origins=np.array(origins)[where].tolist(), amount=amount)


def reinsurance_findings(result: StudyResult) -> Iterator[tuple[SegmentTotal, Message]]:
    if "ceded" not in result.bases:
        return
    for gross, ceded in zip(result.bases["gross"].segments, result.bases["ceded"].segments, strict=True):
        amounts = result.reserve(gross), result.reserve(ceded), ceded.amounts["ibnr"]
        found = crossings(gross.calendar.origins, *amounts, result.decimals, result.study.units)
        yield from ((gross, each) for each in found)


def recovery_findings(result: StudyResult) -> Iterator[tuple[SegmentTotal, Message]]:
    """A negative reserve can be right for physical damage, but more often it comes from a thin salvage triangle."""
    components = result.book.structure.components
    for each in result.headline.segments:
        reserve = float(result.reserve(each).sum())
        recovered = sum(
            -sign * float(result.reserve(part).sum())
            for sign, part in each.terms
            if components[part.part.component].recovery
        )
        if 0.5 * 10.0**-result.decimals < -reserve <= recovered:
            recoveries, amount = Amount.together([recovered, -reserve], result.study.units)
            yield each, StudyCode.RECOVERIES_ABOVE_COST(recoveries=recoveries, amount=amount)


def part_period_findings(result: StudyResult) -> Iterator[tuple[SegmentTotal, Message]]:
    """Premium by year often has the whole of the current year, which would pass for the amount earned so far."""
    if result.study.data.part_period_premium == "full":
        return
    for each in next(iter(result.bases.values())).segments:
        premium, share = each.amounts["premium"], float(each.calendar.earned_share[-1])
        if share < 1 and len(premium) > 1 and premium[-1] / share > max(share**-0.5, LIKELY_GROWTH) * premium[-2] > 0:
            figures = {"origin": each.calendar.origins[-1], "share": share, "ratio": float(premium[-1] / premium[-2])}
            yield each, StudyCode.PREMIUM_LIKE_FULL_PERIOD(**figures)


def shared_premium_findings(result: StudyResult) -> Iterator[Message]:
    """Loss and expense that are entered as two segments each bring the line's premium."""
    holders: dict[bytes, list[SegmentTotal]] = {}
    for each in next(iter(result.bases.values())).segments:
        premium = np.trim_zeros(np.nan_to_num(each.amounts["premium"]), "f")
        if premium.any():
            holders.setdefault(premium.round(2).tobytes(), []).append(each)
    for same in (each for each in holders.values() if len(each) > 1):
        total = Amount(float(np.nansum(same[0].amounts["premium"])), units=result.study.units)
        yield StudyCode.SEGMENTS_SHARE_PREMIUM(segments=[each.title for each in same], premium=total)
