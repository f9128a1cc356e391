"""Raise a close's proposals, and book those that the actuary has accepted."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from reserving_core.closing.codes import ProposalCode
from reserving_core.closing.proposals import Proposal, adjustments, cherry_picking, flags, least_worth_raising
from reserving_core.refusal import NotApplicable
from reserving_core.structure import Basis, Structure
from schemas.close import Acceptance, Close
from schemas.explain import KeyPath
from schemas.findings import FindingLog
from tasks.close.codes import CloseCode
from tasks.close.result import SegmentClose
from tasks.config.study_file import StudyFile

Listed = tuple[tuple[str, ...], int, Acceptance]
"""An acceptance, after the keys of its list and its place there."""


def decide(parts: Sequence[SegmentClose], file: StudyFile, structure: Structure, log: FindingLog) -> list[SegmentClose]:
    """Of one segment. An acceptance must match a proposal in at least one of the parts that it is for."""
    settings, decided = file.study.close or Close(), []
    due: dict[KeyPath, Acceptance] = {}
    matched: set[KeyPath] = set()
    least = _least(parts, structure)
    for part in parts:
        if part.plan.thresholds.amount is None:
            part = replace(part, plan=replace(part.plan, thresholds=replace(part.plan.thresholds, amount=least)))
        listed = list(_due(part, settings.acceptances(part.name, structure), log))
        try:
            decided.append(_decide(part, listed, matched, file, log))
        except NotApplicable as error:
            log.error(error.refusal.framed(after="."), file.where(("close", "segments", part.part.segment)), part.name)
            return list(parts)
        due |= {(*keys, place): acceptance for keys, place, acceptance in listed}
    for path in (path for path in due if path not in matched):
        log.error(CloseCode.NOT_PROPOSED(proposal=due[path].proposal), file.where(path))
    return decided


def _least(parts: Sequence[SegmentClose], structure: Structure) -> float:
    """What is worth raising is judged on the whole segment, or a small part would fill the list with trifles."""
    signs = structure.signs(parts[0].part.segment, structure.headline)
    return least_worth_raising(np.sum([signs.get(each.name, 0) * each.period.booked.unpaid for each in parts], axis=0))


def _due(part: SegmentClose, listed: Sequence[Listed], log: FindingLog) -> Iterator[Listed]:
    for keys, place, acceptance in listed:
        if part.since["period"] < acceptance.valuation < part.calendar.valuation:
            log.alert(CloseCode.ACCEPTANCE_MISSED(valuation=acceptance.valuation), segment=part.name)
        if acceptance.valuation == part.calendar.valuation and acceptance.proposal != "cherry_picking":
            yield keys, place, acceptance


def _decide(
    part: SegmentClose, listed: Sequence[Listed], matched: set[KeyPath], file: StudyFile, log: FindingLog
) -> SegmentClose:
    """`listed` has the most particular level first, and an origin takes the adjustment of the first level with one."""
    plan, period = part.plan, part.period
    rules = {"short_tailed": plan.short_tailed, "negative_allowed": plan.negative_ibnr_allowed}
    raised = list(adjustments(period, plan.thresholds, load=plan.catastrophe_load or 0.0, **rules))
    raised += flags(period, plan.thresholds)
    accepted: dict[Proposal, tuple[Proposal, str]] = {}
    adjusted_at: dict[str, KeyPath] = {}
    for keys, place, acceptance in listed:
        for proposal in _matching(part, acceptance, raised):
            matched.add((*keys, place))
            if proposal.books and proposal.origin in adjusted_at:
                if adjusted_at[proposal.origin] == keys:
                    log.error(CloseCode.TWO_ADJUSTMENTS(origin=proposal.origin), file.where((*keys, place)))
                continue
            if proposal.books:
                adjusted_at[proposal.origin] = keys
            accepted[proposal] = (_as_accepted(proposal, acceptance, part), acceptance.reason)
    return replace(part, open=[each for each in raised if each not in accepted], accepted=dict(accepted.values()))


def _matching(segment: SegmentClose, acceptance: Acceptance, raised: list[Proposal]) -> list[Proposal]:
    """The indicated IBNR may be booked for any origin, however small the difference."""
    named = segment.calendar.select(acceptance.origins)
    origins = np.array(segment.calendar.origins)[named].tolist()
    found = {each.origin: each for each in raised if each.kind == acceptance.proposal and each.origin in origins}
    if acceptance.proposal != "indicated":
        return list(found.values())
    gaps, reason = (segment.period.indicated - segment.period.booked.ibnr)[named].tolist(), ProposalCode.IBNR_DIFFERS()
    return [found.get(each, Proposal("indicated", each, gap, reason)) for each, gap in zip(origins, gaps, strict=True)]


def _as_accepted(proposal: Proposal, acceptance: Acceptance, segment: SegmentClose) -> Proposal:
    if acceptance.loss_ratio is None:
        return proposal
    place, booked = segment.calendar.origin_index(proposal.origin), segment.period.booked
    if not (proposal.books and booked.premium[place] > 0):
        raise NotApplicable(CloseCode.RATIO_NOT_BOOKABLE(origin=proposal.origin))
    return replace(proposal, amount=float(acceptance.loss_ratio * booked.premium[place] - booked.ultimate[place]))


def with_cherry_picking(parts: Sequence[SegmentClose], structure: Structure) -> tuple[SegmentClose, ...]:
    """A release in one segment beside a deficiency in another is as much cherry-picking as within one.

    Each part is judged by its effect on the headline basis, or if it has none, on its own basis.
    """

    def signed(part: SegmentClose, proposals: Sequence[Proposal], basis: Basis) -> list[Proposal]:
        sign = structure.signs(part.part.segment, basis).get(part.name, 0)
        return [replace(each, amount=sign * each.amount) for each in proposals]

    left = {b: [each for part in parts for each in signed(part, part.open, b)] for b in structure.bases}
    flagged = []
    for part in parts:
        in_headline = part.name in structure.signs(part.part.segment, structure.headline)
        basis = structure.headline if in_headline else part.part.basis or "net"
        picked = cherry_picking(signed(part, list(part.accepted), basis), left[basis])
        flagged.append(replace(part, open=[*part.open, *picked]))
    return tuple(flagged)
