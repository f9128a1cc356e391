"""Findings, warnings and refusals as data: a code and its figures, from which the sentence is made."""

import re
from collections.abc import Mapping, Sequence
from enum import Enum
from string import Formatter
from typing import Any, Self

import numpy as np

_ADVICE = re.compile(r"\[\[(.*?)\]\]", re.DOTALL)


def format_list(labels: Sequence[object], most: int = 4, unit: str = "") -> str:
    """A short list in prose.

    >>> format_list([2001, 2002, 2003]), format_list("abcdef", most=2), format_list("123456", unit=" months")
    ('2001, 2002 and 2003', 'a, b and 4 more', '1, 2, 3, 4 months and 2 more')
    """
    shown = [str(each) for each in labels]
    if len(shown) > most + 1:
        return f"{', '.join(shown[:most])}{unit} and {len(shown) - most} more"
    return (" and ".join([", ".join(shown[:-1]), shown[-1]]) if len(shown) > 1 else "".join(shown)) + unit


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class _Wording(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if value is None:
            return ""
        if format_spec.startswith("#"):
            return plural(value, format_spec[1:])
        if format_spec in ("words", "Words"):
            words = str(value).replace("_", " ")
            return words.capitalize() if format_spec == "Words" else words
        if not isinstance(value, list | tuple):
            return format(value, format_spec)
        if format_spec.startswith("join"):
            return format_spec.removeprefix("join").join(map(str, value))
        if format_spec == "months":
            return format_list(value, unit=" months")
        return format_list(value, len(value) if format_spec == "all" else int(format_spec or 4))


class Code(Enum):
    """A kind of message. Each package lists its own in `codes.py`, with the template of the sentence as the value.

    Programs read the name, in lower case, so it stays when the sentence is reworded. Calling a code with its figures
    gives the message. A figure may be another message, or None for a part that is left out. Beyond `str.format`:

    | Field | Gives |
    |---|---|
    | `{origins}`, `{origins:8}`, `{origins:all}` | A list in prose, naming four, eight or all of its items |
    | `{ages:months}` | A list in prose, with "months" after the last item named |
    | `{keys:join, }` | A list with the text after `join` between its items |
    | `{count:#claim}` | "1 claim" or "1,200 claims" |
    | `{measure:words}`, `{measure:Words}` | "closed count" or "Closed count", for `closed_count` |

    Advice to the person who runs the study, and any key of the study file, stands in double square brackets, as in
    `"The range is unstable.[[ Try another distribution.method.]]"`. A report's readers get the `statement`, without it.
    """

    def __init__(self, template: str) -> None:
        self.template = _ADVICE.sub(r"\1", template)
        self.statement = _ADVICE.sub("", template)

    def __str__(self) -> str:
        return self.name.lower()

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        """By name, so that a pickled message outlives a rewording."""
        return getattr, (type(self), self.name)

    def __call__(self, **figures: Any) -> "Message":
        stated = _Wording().format(self.statement, **{key: _stated(each) for key, each in figures.items()})
        return Message(_Wording().format(self.template, **figures), self, figures, stated)

    @staticmethod
    def named(name: str | None) -> "Code | None":
        """None for a code that this release does not have."""
        found = (kind.__members__.get(str(name).upper()) for kind in Code.__subclasses__())
        return next(filter(None, found), None)


class Message(str):
    """A sentence that knows its `code` and `figures`. Logic reads those, and never the words.

    It is a string because the Python API gives messages as strings. Runs stored before there were codes have none.
    `statement` is the sentence without its advice to the person who runs the study.
    """

    code: Code | None
    figures: Mapping[str, Any]
    statement: str

    def __new__(
        cls, text: str, code: Code | None = None, figures: Mapping[str, Any] | None = None, statement: str | None = None
    ) -> Self:
        message = super().__new__(cls, text)
        message.code, message.figures = code, figures or {}
        message.statement = str(text) if statement is None else statement
        return message

    @classmethod
    def of(cls, text: str) -> Self:
        return cls(text, text.code, text.figures, text.statement) if isinstance(text, Message) else cls(text)

    def framed(self, before: str = "", after: str = "") -> "Message":
        """The same code and figures, with a label before the sentence or punctuation after it."""
        return Message(f"{before}{self}{after}", self.code, self.figures, f"{before}{self.statement}{after}")

    def record(self) -> dict[str, Any]:
        """For JSON."""
        record = {"message": str(self), "code": self.code and str(self.code), "figures": _plain(self.figures)}
        return record if self.statement == self else record | {"statement": self.statement}


def _stated(figure: Any) -> Any:
    if isinstance(figure, Message):
        return figure.statement
    # A named tuple may have words of its own.
    return [_stated(each) for each in figure] if type(figure) in (list, tuple) else figure


def _plain(figure: Any) -> Any:
    if isinstance(figure, Message):
        return figure.record()
    if isinstance(figure, Mapping):
        return {key: _plain(value) for key, value in figure.items()}
    if isinstance(figure, list | tuple):
        return [_plain(value) for value in figure]
    return figure.item() if isinstance(figure, np.generic) else figure
