"""How a method says that it does not apply, or that its result needs care."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reserving_core.arrays import Mask


class NotApplicable(Exception):
    """A method cannot give an estimate. The message says why.

    In a batch, `reasons` maps each refused member to its own reason. It is empty where the reason holds for all.
    """

    def __init__(self, reason: str, reasons: Mapping[int, str] | None = None) -> None:
        super().__init__(reason)
        self.reasons = dict(reasons or {})


def name_some(labels: Sequence[str], most: int = 4) -> str:
    """A short list in prose.

    >>> name_some(["2001", "2002", "2003"])
    '2001, 2002 and 2003'
    >>> name_some(list("abcdef"), most=2)
    'a, b and 4 more'
    """
    shown = list(labels) if len(labels) <= most + 1 else [*labels[:most], f"{len(labels) - most} more"]
    return " and ".join([", ".join(shown[:-1]), shown[-1]]) if len(shown) > 1 else "".join(shown)


def fill(template: str, labels: Sequence[str]) -> str:
    """With a short list in place of `{}`.

    >>> fill("none at {} months", list("123456"))
    'none at 1, 2, 3, 4 months and 2 more'
    """
    return re.sub(r"( and \d+ more) months", r" months\1", template.replace("{}", name_some(labels)))


def _say(template: str, mask: Mask, labels: Sequence[str]) -> str:
    return fill(template, [labels[place] for place in np.flatnonzero(mask).tolist()] if labels else [])


def refuse_together(*checks: Callable[[], object]) -> None:
    """Run every check, so that a batch is refitted once for them all. Each member keeps its first reason."""
    refusals: list[NotApplicable] = []
    for check in checks:
        try:
            check()
        except NotApplicable as refusal:
            if not refusal.reasons and not refusals:
                raise
            refusals.append(refusal)
    if refusals:
        raise NotApplicable(str(refusals[0]), {at: why for each in refusals[::-1] for at, why in each.reasons.items()})


def refuse_where(bad: Mask | np.bool_, template: str, labels: Sequence[str] = ()) -> None:
    """Refuse the members for which `bad` holds.

    With `labels`, `bad` has shape (..., labels) and `{}` in the template becomes the labels at fault.
    """
    if not bad.any():
        return
    rows = np.asarray(bad).reshape(-1, len(labels) or 1)
    members = np.flatnonzero(rows.any(axis=-1)).tolist()
    faults = [row.tobytes() for row in rows[members]]
    words = {fault: _say(template, np.frombuffer(fault, dtype=bool), labels) for fault in set(faults)}
    reasons = {member: words[fault] for member, fault in zip(members, faults, strict=True)}
    raise NotApplicable(next(iter(reasons.values())), reasons)


@dataclass(frozen=True)
class Caution:
    """A warning that holds where `mask` does. The fields are the arguments of `refuse_where`."""

    mask: Mask
    template: str
    labels: tuple[str, ...] = ()


def spoken(cautions: Sequence[Caution]) -> list[str]:
    """The cautions that hold for one segment, in words."""
    return list(dict.fromkeys(_say(c.template, c.mask, c.labels) for c in cautions if c.mask.any()))


def check_settings(*rules: tuple[bool, str]) -> None:
    """Raise one `ValueError` with the message of every rule that does not hold, a line each."""
    if broken := [message for holds, message in rules if not holds]:
        raise ValueError("\n".join(broken))
