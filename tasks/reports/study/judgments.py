"""The exhibit of a segment's judgments."""

from reserving_core.registry.assumptions import Assumptions
from schemas.study import Study
from tasks.document.formats import readable
from tasks.document.model import Block, Text, listing
from tasks.study.judgments import list_judgments
from tasks.study.result import SegmentResult


def judgment_rows(plan: Assumptions, measures: list[str], methods: list[str]) -> list[tuple[str, str, str]]:
    return [
        (each.subject, each.choice, each.reason or "None given") for each in list_judgments(plan, measures, methods)
    ]


def unconfirmed_blocks(study: Study) -> list[Block]:
    rows = [
        (readable(each.owner) or "The book", each.subject.capitalize())
        for each in study.unconfirmed
        if each.is_of_study
    ]
    note = (
        "Each was carried forward from the last study. The figures rest on them, and the actuary has yet to confirm "
        "them."
    )
    return (
        [listing("Judgments not yet confirmed", ("Applies to", "Judgment"), rows, [note], given=True)] if rows else []
    )


def judgment_block(segment: SegmentResult) -> Block:
    if rows := judgment_rows(segment.plan, list(segment.experience.triangles), list(segment.fits)):
        return listing("Judgments and their reasons", ("Subject", "Choice", "Reason"), rows)
    return Text(["The actuary has made no selection for this segment, so it uses the standard assumptions throughout."])
