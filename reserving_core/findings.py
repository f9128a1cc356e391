"""A finding, and the error that carries findings. They stand here so that the shared types can refuse an argument."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from reserving_core.messages import Code, Message

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Finding:
    """An error stops the run. A warning travels with it into the report. A note says how the data were read.

    A `material` warning bears on the headline figure, and is spelt out on page one.

    Attributes:
        severity: `error`, `warning` or `note`.
        message: The sentence. Test its `code` and `figures` in a script, and not its words.
        where: A row of a file, a key of the settings, or an argument.
        segment: The segment or part, if it is of one.

    >>> import reserve_study
    >>> print(reserve_study.sample("raa").findings[0].code)
    sample_source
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
        code = Code.named(record.get("code"))
        message = Message(record["message"], code, record.get("figures"), record.get("statement"))
        return cls(record["severity"], message, record["where"], record["segment"], record.get("material", False))


class InputError(Exception):
    """Bad input, with every problem that was found.

    Args:
        findings: The problems. Each has a `message`, a `code` with its `figures`, and a place in `where`, which for a
            bad argument is the argument's name.

    >>> import reserve_study
    >>> try:
    ...     reserve_study.sample("raa").select(origins=1970)
    ... except reserve_study.InputError as error:
    ...     print(error.findings[0].where, error.findings[0].code)
    origins no_such_origin
    """

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(dict.fromkeys(findings))
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


def bad_input(message: Message, where: str = "") -> InputError:
    return InputError([Finding("error", message, where)])
