"""The component and the basis that a header, a label or a title names, and an entry of `amounts` for them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from reserving_core.structure import LOSS
from tasks.ingest.reading import headers
from tasks.ingest.reading.columns import Roles
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, AMOUNT_OR_COUNT
from tasks.ingest.reading.vocabulary import terms

ADJUSTING = "adjusting"
"""Adjusting and other expenses (ULAE), which are no part of DCC."""
OF_A_BASIS = ("premium", "commission")
"""Measures that have a basis and no component."""
_BESIDE_REINSURANCE = {"before": "gross", "after": "net"}


@dataclass(frozen=True)
class AmountKind:
    """None where the words do not say."""

    component: str | None = None
    basis: str | None = None

    def within(self, other: "AmountKind") -> "AmountKind":
        """With what `other` says, where this says nothing. A recovery of an expense is a recovery."""
        recovers = "salvage" in (self.component, other.component)
        return AmountKind("salvage" if recovers else self.component or other.component, self.basis or other.basis)

    def of_measure(self, measure: str | None) -> "AmountKind":
        """Losses that name no component are the loss itself."""
        return AmountKind(None if measure in OF_A_BASIS else self.component or LOSS, self.basis)

    @property
    def settings(self) -> dict[str, str]:
        return {key: value for key, value in vars(self).items() if value}


@dataclass(frozen=True)
class AmountEntry:
    """An entry of `amounts`, with its columns by their places. Its kind has no component if it is of premium."""

    kind: AmountKind
    columns: Roles
    keep: Mapping[str, list[str]] = field(default_factory=dict)

    def settings(self, header: Sequence[str]) -> dict[str, object]:
        with_bulk = bool({"bulk", "reported"} & set(self.columns))
        names = {AMBIGUOUS_INCURRED: "incurred" if with_bulk else "reported", AMOUNT_OR_COUNT: "reported"}
        columns = {names.get(role, role): [header[at] for at in places] for role, places in self.columns.items()}
        blocks = {"columns": columns, "keep": self.keep}
        named = {key: {name: as_names(each) for name, each in block.items()} for key, block in blocks.items() if block}
        return {**self.kind.settings, **named}

    @property
    def rank(self) -> tuple[bool, int, bool, bool]:
        """The loss on its first basis leads, and premium comes last."""
        component, basis = self.kind.component, ("gross", "ceded", "net").index(self.kind.basis or "gross")
        return not component, basis, component != LOSS, component == "salvage"


def as_names(names: Sequence[str]) -> str | list[str]:
    """As a study file gives them."""
    return names[0] if len(names) == 1 else list(names)


def kind_of(text: str) -> AmountKind:
    """What a text says, which may be nothing.

    >>> kind_of("Ceded ALAE paid"), kind_of("Reinsurance recoveries")
    (AmountKind(component='dcc', basis='ceded'), AmountKind(component=None, basis='ceded'))
    """
    said, plain = headers.meaning(text), headers.words(text)
    component: str | None = said.component
    basis = said.basis
    if said.has("reinsurance") and not basis:
        basis = next((each for word, each in _BESIDE_REINSURANCE.items() if said.has(word)), "ceded")
    # From reinsurers, recoveries are the ceded losses.
    if basis == "ceded" and component == "salvage" and not re.search("salv|subro", plain):
        component = None
    if component == "dcc" and re.search(r"\b(ulae|unallocated)\b", plain):
        component = ADJUSTING
    return AmountKind(component, basis)


def allows_for(text: str, component: str | None) -> bool:
    """Whether an amount already holds a component, as Paid net of salvage and Paid including ALAE do."""
    patterns = {
        "salvage": r"\b(net of|excluding|after)\b.*\bsalvage\b",
        "dcc": r"\b(including|inc|gross of)\b.*\bexpense\b|\b(loss|indemnity)( and| plus)? expense\b",
    }
    return component in patterns and bool(re.search(patterns[str(component)], terms(text)))
