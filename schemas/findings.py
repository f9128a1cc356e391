"""What the product has to say about its input."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from reserving_core.messages import Code, Message

Severity = Literal["error", "warning", "note"]
DEFAULT_SEGMENT = "All"
"""The name of the one segment in data that name none."""
MOST_LISTED = 50
"""Rows named for one kind of fault in one table. The rest are counted."""


@dataclass(frozen=True)
class Finding:
    """An error stops the run. A warning travels with it into the report. A note says how the data were read.

    A `material` warning bears on the headline figure, and is spelt out on page one.
    """

    severity: Severity
    message: Message
    where: str = ""
    segment: str = ""
    material: bool = False

    @property
    def code(self) -> Code | None:
        return self.message.code

    @property
    def figures(self) -> Mapping[str, Any]:
        return self.message.figures

    def __str__(self) -> str:
        return ": ".join(part for part in (self.where, self.segment, self.message) if part)

    def record(self) -> dict[str, Any]:
        """For JSON."""
        return vars(self) | self.message.record()

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Finding":
        """With the sentence as it was stored."""
        message = Message(record["message"], Code.named(record.get("code")), record.get("figures"))
        return cls(record["severity"], message, record["where"], record["segment"], record.get("material", False))


def finding_records(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    return [finding.record() for finding in findings]


class InputError(Exception):
    """Bad input, with every problem that was found."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(dict.fromkeys(findings))
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


def bad_input(message: Message, where: str = "") -> InputError:
    return InputError([Finding("error", message, where)])


def at(place: str, row: int | None = None, column: str | None = None) -> str:
    """A location in the data, such as `losses.csv, row 5, column "paid"`."""
    return ", ".join([place, *([f"row {row}"] if row else []), *([f'column "{column}"'] if column else [])])


@dataclass
class FindingLog:
    """Collects findings, so that one run lists them all."""

    findings: list[Finding] = field(default_factory=list)

    def add(self, severity: Severity, message: Message, where: str = "", segment: str = "") -> None:
        self.findings.append(Finding(severity, message, where, "" if segment == DEFAULT_SEGMENT else segment))

    def error(self, message: Message, where: str = "", segment: str = "") -> None:
        self.add("error", message, where, segment)

    def warn(self, message: Message, where: str = "", segment: str = "") -> None:
        self.add("warning", message, where, segment)

    def alert(self, message: Message, where: str = "", segment: str = "") -> None:
        """A material warning."""
        self.warn(message, where, segment)
        self.findings[-1] = replace(self.findings[-1], material=True)

    def note(self, message: Message, where: str = "", segment: str = "") -> None:
        self.add("note", message, where, segment)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the errors of a step that cannot go on, and carry on with the next."""
        try:
            yield
        except InputError as error:
            self.findings.extend(error.findings)

    def stop_on_errors(self) -> None:
        stop_on_errors(self.findings)


def stop_on_errors(findings: Iterable[Finding]) -> None:
    if errors := [finding for finding in findings if finding.severity == "error"]:
        raise InputError(errors)
