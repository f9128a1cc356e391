"""Keep a hindsight test's outcomes out of what the calibrated method has learned."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import cast

import numpy as np

from reserving_core.arrays import Indices
from reserving_core.calibration.parameters import Calibrated, SetName, shipped
from reserving_core.experience import Experience
from reserving_core.registry.assumptions import Assumptions

FOLDS = 5
_METHOD = "calibrated"


def fold_of(segment: str) -> SetName:
    """The set that was learned without the company of a segment named `line / company`."""
    digest = hashlib.sha256(segment.rpartition(" / ")[2].encode()).digest()
    return cast(SetName, f"cas-1997-fold-{int.from_bytes(digest[:8]) % FOLDS + 1}")


def _cross_validated(year: int) -> bool:
    return year < shipped("cas-1997").known_from


def held_out(
    known: Experience, methods: Mapping[str, Assumptions]
) -> Iterator[tuple[Indices, Mapping[str, Assumptions]]]:
    """Members, with the methods to run on them. Before any set could be known, each company gets its own fold's."""
    everyone = np.arange(len(known.names))
    if _METHOD not in methods or not _cross_validated(known.calendar.valuation.year):
        yield everyone, methods
        return
    if others := {name: each for name, each in methods.items() if name != _METHOD}:
        yield everyone, others
    folds, own = np.array([fold_of(name) for name in known.names]), methods[_METHOD]
    for fold in np.unique(folds).tolist():
        yield everyone[folds == fold], {_METHOD: replace(own, calibrated=replace(own.calibrated, parameters=fold))}


def training_notes(years: Sequence[int], methods: Mapping[str, Assumptions]) -> list[str]:
    def note(year: int) -> str:
        if _cross_validated(year):
            return (
                f"Calibrated is cross-validated at {year}: each company was left out of the training, but the others' "
                "later outcomes were not, and the design was chosen on the 1997 vintage."
            )
        name = Calibrated().set_at(date(year, 12, 31))
        return (
            f"Calibrated at {year} uses the parameters {name}, learned from outcomes up to {shipped(name).known_from}."
        )

    if _METHOD not in methods:
        return []
    own = ["Its constants are from the settings file, which may have seen these outcomes."]
    return [*map(note, years), *own * bool(methods[_METHOD].calibrated.constants)]
