"""The component and the basis that a header, a label or a title names."""

import re
from dataclasses import dataclass

from reserving_core.structure import LOSS
from tasks.ingest.reading import headers
from tasks.ingest.reading.vocabulary import terms

ADJUSTING = "adjusting"
"""Adjusting and other expenses (ULAE), which are no part of DCC."""


@dataclass(frozen=True)
class AmountKind:
    """None where the words do not say."""

    component: str | None = None
    basis: str | None = None

    def within(self, other: "AmountKind") -> "AmountKind":
        """With what `other` says, where this says nothing. A recovery of an expense is a recovery."""
        recovers = "salvage" in (self.component, other.component)
        return AmountKind("salvage" if recovers else self.component or other.component, self.basis or other.basis)

    @property
    def settled(self) -> "AmountKind":
        return AmountKind(self.component or LOSS, self.basis)

    @property
    def settings(self) -> dict[str, str]:
        return {key: value for key, value in vars(self).items() if value}


def kind_of(text: str) -> AmountKind:
    """
    >>> kind_of("Ceded ALAE paid"), kind_of("Reinsurance recoveries")
    (AmountKind(component='dcc', basis='ceded'), AmountKind(component=None, basis='ceded'))
    """
    said, plain = headers.meaning(text), headers.words(text)
    component: str | None = said.component
    basis = said.basis
    if said.has("reinsurance") and not basis and not re.search(r"\b(before|excluding|after)\b", terms(text)):
        basis = "ceded"
    # From reinsurers, recoveries are the ceded losses.
    if basis == "ceded" and component == "salvage" and not re.search("salv|subro", plain):
        component = None
    if component == "dcc" and re.search(r"\b(ulae|unallocated)\b", plain):
        component = ADJUSTING
    return AmountKind(component, basis)


def has_netted(text: str, component: str) -> bool:
    """Whether an amount already allows for a component, as Paid net of salvage and Paid including ALAE do."""
    patterns = {
        "salvage": r"\b(net of|excluding|after)\b.*\bsalvage\b",
        "dcc": r"\b(including|inc|gross of)\b.*\bexpense\b|\b(loss|indemnity)( and| plus)? expense\b",
    }
    return component in patterns and bool(re.search(patterns[component], terms(text)))
