"""Where a report's figures came from: the data findings, the methods and the run."""

import re
from collections.abc import Iterable, Mapping, Sequence

from reserving_core.registry.table import method_row
from schemas.findings import Finding
from tasks.config.in_code import ARGUMENT
from tasks.document.formats import statement
from tasks.document.model import Block, Exhibit, Text, listing
from tasks.runs.manifest import Manifest
from tasks.runs.people import Person
from tasks.runs.review_codes import PeerReviewCode

_NOT_REVIEWED = "A close reads and validates its data. It does not repeat the study's search for falls and outliers."
_SETTING = re.compile(rf"{ARGUMENT}(,|$)|[^,]*\.ya?ml(,|$)|.*, line \d+, ")


def is_setting(where: str) -> bool:
    """Whether a place is a key of the study file, or of settings that were given in code."""
    return bool(_SETTING.match(where))


def _by_message(found: Iterable[tuple[str, str]], titles: Mapping[str, str]) -> list[tuple[str, str]]:
    """From pairs of place and sentence, a row for each sentence with all its places."""
    places: dict[str, dict[str, None]] = {}
    for place, message in found:
        places.setdefault(message, {})[place] = None
    every = set(titles.values())
    return [
        ("All segments" if len(every) > 1 and own.keys() == every else "; ".join(own), message)
        for message, own in places.items()
    ]


def finding_blocks(findings: Sequence[Finding], titles: Mapping[str, str], *, reviewed: bool = True) -> list[Block]:
    def place(finding: Finding) -> str:
        where = "" if is_setting(finding.where) else finding.where
        return ", ".join(filter(None, (titles.get(finding.segment, finding.segment), where))) or "All data"

    def rows(severity: str) -> list[tuple[str, str]]:
        found = ((place(each), statement(each.message)) for each in findings if each.severity == severity)
        return _by_message(found, titles)

    blocks: list[Block] = [] if reviewed else [Text([_NOT_REVIEWED])]
    if warnings := rows("warning"):
        blocks.append(listing("Warnings from the data review", ("Where", "Finding"), warnings, given=True))
    elif reviewed:
        blocks.append(
            Text(["The review of the data found no gaps, falls, outliers, duplicates or inconsistencies to report."])
        )
    return [*blocks, listing("How the data were read", ("Where", "How it was read"), rows("note"), given=True)]


def method_list(names: Iterable[str]) -> Exhibit:
    methods = dict.fromkeys(method_row(name) for name in names)
    return listing(
        "Methods", ("Method", "What it does"), [(method.title, method.summary) for method in methods], given=True
    )


def person_text(person: Person | None) -> str:
    """The name, and where it came from."""
    if person is None:
        return "Not recorded"
    source = {"option": "name as typed", "environment": "name set on the computer", "login": "login name"}
    return f"{person.name} ({source[person.source]})"


def run_table(manifest: Manifest, credit: str = "") -> Exhibit:
    rows = [
        ("Run", manifest.id or "Draft: not recorded"),
        ("Date and time", f"{manifest.created:%Y-%m-%d %H:%M} UTC"),
        ("Prepared by", person_text(manifest.preparer)),
        *((name, f"SHA-256 {digest}") for name, digest in manifest.inputs.items()),
        *([("Data credit", credit)] if credit else []),
        ("Random seed", str(manifest.seed)),
        ("Software", ", ".join(f"{name} {version}" for name, version in manifest.versions.items())),
    ]
    notes = [PeerReviewCode.NOT_AUTHENTICATION()] if manifest.preparer else []
    return listing("Provenance", ("Item", "Value"), rows, notes, given=True)
