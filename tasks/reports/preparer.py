"""A report's readers get what a finding states. Its advice to the person who runs the tool goes in a last appendix."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from schemas.findings import Finding
from tasks.document.formats import sentence, statement
from tasks.document.model import Block, Section, Text, listing
from tasks.reports.provenance import is_setting

PREPARER_NOTES = "Notes for the preparer"
_FOR_WHOM = (
    "These notes are for the person who prepares this report. They say how to resolve the points that it raises."
)


def stated(finding: Finding) -> str:
    """For the body of a report: its segment, and the sentence without advice."""
    return ": ".join(filter(None, (finding.segment, statement(finding.message))))


def titled(findings: Iterable[Finding], titles: Mapping[str, str]) -> list[Finding]:
    """With each segment's title in place of its name."""
    return [replace(each, segment=titles.get(each.segment, each.segment)) for each in findings]


def _has_advice(finding: Finding) -> bool:
    """A place in the study file counts, since the body leaves that out too."""
    return finding.message.statement != finding.message or is_setting(finding.where)


def preparer_section(findings: Iterable[Finding], *more: Block) -> Section:
    """The findings that have advice, in full. It is empty, and so left out, if there is nothing to say."""
    places: dict[str, dict[str, None]] = {}
    for each in (finding for finding in findings if _has_advice(finding)):
        places.setdefault(sentence(each.message), {})[", ".join(filter(None, (each.segment, each.where)))] = None
    rows = [("; ".join(filter(None, own)) or "General", text) for text, own in places.items()]
    blocks = [*([listing("Findings, with advice", ("Where", "Note"), rows, given=True)] if rows else []), *more]
    return Section(PREPARER_NOTES, [Text([_FOR_WHOM]), *blocks] if blocks else [])
