"""Where a report's figures came from: the data findings, the methods and the run."""

from collections.abc import Iterable, Mapping, Sequence

from reserving_core.registry.table import method_row
from schemas.findings import Finding
from tasks.document.formats import sentence
from tasks.document.model import Block, Exhibit, Text, listing
from tasks.runs.manifest import Manifest
from tasks.runs.people import USER_VARIABLE, Person
from tasks.runs.review_codes import PeerReviewCode

_NOT_REVIEWED = "A close reads and validates its data. It does not repeat the study's search for falls and outliers."


def finding_blocks(findings: Sequence[Finding], titles: Mapping[str, str], *, reviewed: bool = True) -> list[Block]:
    def rows(severity: str) -> list[tuple[str, str]]:
        places: dict[str, list[str]] = {}
        for each in (finding for finding in findings if finding.severity == severity):
            place = ", ".join(filter(None, (titles.get(each.segment, each.segment), each.where))) or "All data"
            places.setdefault(sentence(each.message), []).append(place)
        return [
            ("All segments" if len(titles) > 1 and set(own) == set(titles.values()) else "; ".join(own), message)
            for message, own in places.items()
        ]

    blocks: list[Block] = [] if reviewed else [Text([_NOT_REVIEWED])]
    if warnings := rows("warning"):
        blocks.append(listing("Warnings from the data review", ("Where", "Finding"), warnings, given=True))
    elif reviewed:
        blocks.append(Text(["The review found no gaps, falls, outliers, duplicates or inconsistencies to report."]))
    return [*blocks, listing("How the data were read", ("Where", "Reading"), rows("note"), given=True)]


def method_list(names: Iterable[str]) -> Exhibit:
    methods = dict.fromkeys(method_row(name) for name in names)
    return listing(
        "Methods", ("Method", "What it does"), [(method.title, method.summary) for method in methods], given=True
    )


def person_text(person: Person | None) -> str:
    """The name, and where it came from."""
    if person is None:
        return "Not recorded"
    source = {"option": "name as typed", "environment": f"name from {USER_VARIABLE}", "login": "login name"}
    return f"{person.name} ({source[person.source]})"


def run_table(manifest: Manifest, credit: str = "") -> Exhibit:
    rows = [
        ("Run", manifest.id or "Draft: not recorded"),
        ("Made", f"{manifest.created:%Y-%m-%d %H:%M} UTC"),
        ("Prepared by", person_text(manifest.preparer)),
        *((name, f"SHA-256 {digest}") for name, digest in manifest.inputs.items()),
        *([("Data credit", credit)] if credit else []),
        ("Seed", str(manifest.seed)),
        ("Software", ", ".join(f"{name} {version}" for name, version in manifest.versions.items())),
    ]
    notes = [PeerReviewCode.NOT_AUTHENTICATION()] if manifest.preparer else []
    return listing("Provenance", ("Item", "Value"), rows, notes, given=True)
