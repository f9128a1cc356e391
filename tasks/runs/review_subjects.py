"""Find in a run the segment or the pick that a comment is on."""

import re
from collections.abc import Iterable
from itertools import groupby

from reserving_core.structure import Part, describe
from schemas.findings import bad_input
from tasks.runs.history import Run
from tasks.runs.picks import PartPicks, PickKey, stored_picks
from tasks.runs.review import ReviewSubject
from tasks.runs.review_codes import PeerReviewCode


def _words(text: str) -> str:
    """Capitals, and the marks between words, are as the reviewer pleases."""
    return " ".join(re.split(r"[\s_:–-]+", text.casefold())).strip()


def _one_of(what: str, given: str, names: Iterable[str]) -> str:
    names = list(dict.fromkeys(names))
    found = [each for each in names if each == given] or [each for each in names if _words(each) == _words(given)]
    if len(found) != 1:
        raise bad_input(PeerReviewCode.SUBJECT_NOT_IN_RUN(what=what, given=given, names=names or ["none"]), f"--{what}")
    return found[0]


def _parts(run: Run, picks: dict[str, PartPicks]) -> list[Part]:
    if picks:
        return [each.part for each in picks.values()]
    if "selection.parquet" in run.manifest.files:
        return list(run.structure().parts.values())
    if "reserves.parquet" in run.manifest.files:
        lines = run.table("reserves").query("source == 'segment'")
        return [Part(name, "", side) for name, side in zip(lines["name"], lines["side"], strict=True)]
    raise bad_input(PeerReviewCode.RUN_HAS_NO_SEGMENTS(kind=run.manifest.kind), run.id)


def _choices(keys: Iterable[PickKey]) -> list[str]:
    """A line for each kind and measure."""
    lines = []
    for _, group in groupby(sorted(keys, key=lambda key: (key.kind, key.of)), lambda key: (key.kind, key.of)):
        first, *others = group
        ats = [each.at for each in others]
        lines.append(
            ", ".join([str(first), *(ats if len(ats) < 4 or first.kind == "override" else [ats[0], "...", ats[-1]])])
        )
    return lines


def _with_pick(subject: ReviewSubject, name: str, picks: PartPicks, given: str) -> ReviewSubject:
    """A factor may be named by the age that it starts from."""
    known, words = picks.everything(), _words(given)
    found = [key for key in known if _words(str(key)) == words]
    found = found or [key for key in known if key.kind == "factor" and _words(str(key)).rpartition(" ")[0] == words]
    if len(found) != 1:
        choices = _choices(known) or ["none"]
        raise bad_input(PeerReviewCode.PICK_NOT_IN_RUN(part=name, given=given, picks=choices), "--pick")
    return subject.model_copy(update={"pick": str(found[0]), "value": known[found[0]].text})


def find_subject(run: Run, *, segment: str = "", component: str = "", basis: str = "", pick: str = "") -> ReviewSubject:
    """With the run's own names. Raises `InputError` for whatever the run does not have."""
    if not (segment or component or basis or pick):
        return ReviewSubject()
    picks = stored_picks(run) if run.verified().manifest.kind == "study" else {}
    if pick and not picks:
        raise bad_input(PeerReviewCode.RUN_HAS_NO_PICKS(kind=run.manifest.kind), run.id)
    parts = _parts(run, picks)
    names = list(dict.fromkeys(each.segment for each in parts))
    if not segment and names[1:]:
        raise bad_input(PeerReviewCode.SUBJECT_NEEDS_SEGMENT(segments=names), run.id)
    titled = [each.part.segment for each in picks.values() if segment and each.plan.title == segment]
    segment = _one_of("segment", titled[0] if titled and segment not in names else segment or names[0], names)
    parts = [each for each in parts if each.segment == segment]
    several = len(parts) > 1
    if component:
        component = _one_of("component", component, filter(None, (each.component for each in parts)))
        parts = [each for each in parts if each.component == component]
    if basis:
        basis = _one_of("basis", basis, (each.basis or "net" for each in parts))
        parts = [each for each in parts if (each.basis or "net") == basis]
    if not pick:
        return ReviewSubject(segment=segment, component=component, basis=basis)
    if parts[1:]:
        listed = [describe(each.component, each.basis) for each in parts]
        raise bad_input(PeerReviewCode.PICK_NEEDS_PART(segment=segment, parts=listed), "--pick")
    name, own = next((name, each) for name, each in picks.items() if each.part == parts[0])
    place = {"component": own.part.component, "basis": own.part.basis or ""} if several else {}
    return _with_pick(ReviewSubject(segment=segment, **place), name, own, pick)
