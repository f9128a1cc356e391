"""From the components and bases that the data give to those that are analysed.

Both steps are sums with signs: components that are reserved together are added, and a basis is made from the others.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from reserving_core.calendar import Calendar
from reserving_core.experience import ORIGIN_MEASURES
from reserving_core.structure import BASES, LOSS, STANDARD_COMPONENTS, Basis, Component, Part, basis_signs, describe
from reserving_core.triangle import COUNT_MEASURES, LOSS_MEASURES, in_words
from schemas.data import Data
from schemas.findings import FindingLog
from tasks.ingest.structure_codes import StructureCode

Amounts = dict[str, Array]
"""By measure."""
Recipe = dict[Part, int]
"""The parts of the data that make an analysed one, each with its sign."""
SHARED_MEASURES = ("premium", "exposure", "commission")
"""These belong to a segment and a basis, and never to a component."""
STRAY_SHARE = 0.02
"""Amounts of the wrong sign up to this share of the rest are taken for corrections."""

SUMS = (
    ("reported", "paid", "case"),
    ("incurred", "reported", "bulk"),
    ("reported_count", "closed_count", "open_count"),
)
"""Each is a total and its two parts. Any two give the third."""


def completed(arrays: Amounts) -> Amounts:
    """The measures that a study keeps, from those that are given and those that follow from them."""
    known = dict(arrays)
    for total, first, second in (*SUMS, *SUMS):
        if total not in known and {first, second} <= set(known):
            known[total] = known[first] + known[second]
        for part, other in ((first, second), (second, first)):
            if part not in known and {total, other} <= set(known):
                known[part] = known[total] - known[other]
    return {each: known[each] for each in (*LOSS_MEASURES, *COUNT_MEASURES) if each in known}


def with_bases(cells: pd.DataFrame, log: FindingLog) -> pd.DataFrame:
    """Amounts that name no basis are on the book's only one, or else are gross."""
    of_losses = set(cells.loc[~cells["measure"].isin(ORIGIN_MEASURES), "basis"].unique())
    named, unnamed = of_losses - {""}, cells["basis"] == ""
    if "" in of_losses and "ceded" in named:
        named.add("gross")
    if len(named) > 1:
        if measures := sorted(set(cells.loc[unnamed, "measure"].unique()) - {"exposure", *COUNT_MEASURES}):
            log.warn(StructureCode.BASIS_TAKEN_AS_GROSS(measures=list(map(in_words, measures))))
        named = {"gross"}
    return cells.assign(basis=cells["basis"].mask(unnamed, named.pop())) if named else cells


def components_of(data: Data, given: Collection[str], log: FindingLog) -> dict[str, Component]:
    """Every component that the data or the settings name. Those made of others come first."""
    known = dict(STANDARD_COMPONENTS)
    for name, own in data.components.items():
        standard = known.get(name, Component(in_words(name).capitalize()))
        known[name] = replace(own, title=own.title or standard.title, recovery=own.recovery or standard.recovery)
    for name in sorted(set(given) - set(known)):
        log.error(StructureCode.UNKNOWN_COMPONENT(component=name, known=list(known)))
    for name, member in ((name, member) for name, each in known.items() for member in each.of if member not in given):
        log.error(StructureCode.COMPONENT_NOT_IN_DATA(component=name, member=member, known=sorted(given)))
    log.stop_on_errors()
    return dict(sorted(known.items(), key=lambda pair: (pair[1].recovery, LOSS not in (pair[0], *pair[1].of))))


def recipes(
    given: Collection[Part], components: Mapping[str, Component], bases: tuple[Basis, Basis], log: FindingLog
) -> dict[Part, Recipe]:
    """The parts to analyse. With two or more bases in the data, `bases` are the two that are estimated."""
    several, made = len({part.basis for part in given}) > 1, dict[Part, Recipe]()
    merged = {member for each in components.values() for member in each.of}
    held: dict[str, dict[str, list[Basis | None]]] = {}
    for part in given:
        held.setdefault(part.segment, {}).setdefault(part.component, []).append(part.basis)
    for segment, own in held.items():
        analysed = {
            name: present
            for name, each in components.items()
            if (each.of or name not in merged) and (present := [one for one in each.of or (name,) if one in own])
        }
        if components[next(iter(analysed))].recovery:
            log.error(StructureCode.ONLY_RECOVERIES(), segment=segment)
        for place, (name, members) in enumerate(analysed.items()):
            # The lead component is on both bases even if none of it is ceded, since it holds the premium of each.
            both = several and (place == 0 or any(own[member] != ["gross"] for member in members))
            for basis in bases if both else own[members[0]][:1]:
                part = Part(segment, name, basis)
                made[part] = part_recipe(part, {member: own[member] for member in members}, components, log)
    if several:
        _report_unceded(held, log)
    log.stop_on_errors()
    return made


def part_recipe(
    part: Part, members: Mapping[str, list[Basis | None]], components: Mapping[str, Component], log: FindingLog
) -> Recipe:
    """`members` has the bases on which the data give each component that makes the part."""
    recipe: Recipe = {}
    for member, bases in members.items():
        sign = components[member].sign * components[part.component].sign
        found = _on_basis(replace(part, component=member), bases, log)
        recipe |= {Part(part.segment, member, each): sign * one for each, one in found.items()}
    return recipe


def _on_basis(wanted: Part, given: list[Basis | None], log: FindingLog) -> Mapping[Basis | None, int]:
    if wanted.basis is None:
        return {None: 1}
    signs = None if given == ["ceded"] else basis_signs(wanted.basis, [each for each in given if each])
    if signs is None:
        code = StructureCode.CEDED_ALONE if given == ["ceded"] else StructureCode.NET_ALONE
        log.error(code(component=wanted.component), segment=wanted.segment)
    # Where nothing is ceded, the ceded part is zeros in the shape of the gross.
    return dict((signs or {"gross": 0}).items())


def _report_unceded(held: Mapping[str, Mapping[str, list[Basis | None]]], log: FindingLog) -> None:
    """Beside ceded amounts that is the plain reading. Beside net ones, the net may only be missing."""
    has_ceded = any("ceded" in bases for own in held.values() for bases in own.values())
    for component in dict.fromkeys(name for own in held.values() for name in own):
        if segments := [segment for segment, own in held.items() if own.get(component) == ["gross"]]:
            say = log.note if has_ceded else log.alert
            say(StructureCode.NOT_CEDED(component=component, segments=segments))


def as_positive(given: Mapping[Part, Amounts], components: Mapping[str, Component], log: FindingLog) -> dict[Part, int]:
    """The sign of each part in the data. Ledgers often hold recoveries and cessions as negative amounts."""
    totals: dict[tuple[str, Basis | None], float] = {}
    for part, amounts in given.items():
        if components[part.component].recovery or part.basis == "ceded":
            size = sum(float(np.nansum(amounts[key])) for key in (*LOSS_MEASURES, "premium") if key in amounts)
            totals[part.component, part.basis] = totals.get((part.component, part.basis), 0.0) + size
    for kind in (kind for kind, total in totals.items() if total < 0):
        log.note(StructureCode.RECOVERIES_NEGATIVE(amounts=describe(*kind)))
    return {part: -1 if totals.get((part.component, part.basis), 0) < 0 else 1 for part in given}


def check_signs(given: Mapping[Part, Amounts], components: Mapping[str, Component], log: FindingLog) -> None:
    """`given` have been turned round. One sign is chosen for the whole book, and some systems differ within it."""
    kinds: dict[str, dict[str, dict[str, float]]] = {}
    for part, amounts in given.items():
        if components[part.component].recovery or part.basis == "ceded":
            sums = {key: float(np.nansum(amounts[key])) for key in (*LOSS_MEASURES, "premium") if key in amounts}
            if {"paid", "reported"} <= set(amounts):
                sums["case"] = float(np.nansum(amounts["reported"] - amounts["paid"]))
            kinds.setdefault(describe(part.component, part.basis), {})[part.segment] = sums
    for kind, segments in kinds.items():
        paid, case = (sum(own.get(key, 0.0) for own in segments.values()) for key in ("paid", "case"))
        if turned := [name for name, own in segments.items() if own and max(own.values()) <= 0 > min(own.values())]:
            log.alert(StructureCode.SIGNS_DIFFER_BY_SEGMENT(amounts=kind, segments=turned))
        elif min(paid, case) < -STRAY_SHARE * max(paid, case):
            log.alert(StructureCode.SIGNS_DIFFER_BY_MEASURE(amounts=kind))


def with_case_reserves(given: Mapping[Part, Amounts], log: FindingLog) -> dict[Part, Amounts]:
    """Recoveries and expenses often have no case reserves, which must not hide those of the loss beside them."""
    reserved = {part.segment for part, amounts in given.items() if {"paid", "reported"} <= set(amounts)}
    bare = [part for part, own in given.items() if part.segment in reserved and "paid" in own and "reported" not in own]
    # Where the component has case reserves on another basis, its gross or net ones are unknown, and not zero.
    elsewhere = {(part.segment, part.component) for part, own in given.items() if "reported" in own}
    bare = [part for part in bare if part.basis == "ceded" or (part.segment, part.component) not in elsewhere]
    for part in bare:
        if (part.segment, part.component) in elsewhere:
            log.warn(StructureCode.NO_CEDED_CASE(component=part.component))
        else:
            log.note(StructureCode.NO_CASE_RESERVES(amounts=describe(part.component, part.basis)))
    return dict(given) | {part: given[part] | {"reported": given[part]["paid"]} for part in bare}


def combined(recipe: Recipe, given: Mapping[Part, Amounts]) -> Amounts:
    """The measures that every term has. Claims are not added across components, so counts are the first term's."""
    terms = [(sign, given.get(part, {})) for part, sign in recipe.items()]
    shared = [key for key in terms[0][1] if key not in COUNT_MEASURES and all(key in own for _, own in terms)]
    sums = {key: np.sum([sign * own[key] for sign, own in terms], axis=0) for key in shared}
    return {key: sums.get(key, values) for key, values in terms[0][1].items() if key in (*sums, *COUNT_MEASURES)}


def shared_amounts(part: Part, given: Mapping[Basis | None, Amounts], *, several: bool) -> Amounts:
    """A segment's premium, exposure and commission on a part's basis. With `several` bases, it may be derived."""
    amounts: Amounts = {}
    for measure in SHARED_MEASURES:
        held = {basis: own[measure] for basis, own in given.items() if measure in own}
        named = [each for each in BASES if each in held]
        if part.basis in held:
            amounts[measure] = held[part.basis]
        elif held and (measure == "exposure" or (len(held) == 1 and not several)):
            amounts[measure] = next(iter(held.values()))
        elif len(named) > 1:
            signs = basis_signs(part.basis or "gross", named) or {}
            amounts[measure] = np.sum([sign * held[basis] for basis, sign in signs.items()], axis=0)
    return amounts


def check_three_bases(
    given: Mapping[Part, Amounts], calendars: Mapping[str, Calendar], used: tuple[Basis, Basis], log: FindingLog
) -> None:
    for part in (each for each in given if each.basis == "net"):
        others = {replace(part, basis="gross"): 1, replace(part, basis="ceded"): -1}
        if not all(other in given for other in others):
            continue
        for measure, values in combined({**others, part: -1}, given).items():
            scale = np.maximum(1.5, 1e-6 * np.abs(given[part][measure]))
            wrong = (np.abs(values) > scale).reshape(len(values), -1).any(axis=-1)
            if measure not in (*COUNT_MEASURES, "exposure") and wrong.any():
                origins = [calendars[part.segment].origins[place] for place in np.flatnonzero(wrong)]
                amounts = measure if measure in SHARED_MEASURES else f"{measure} {in_words(part.component)}"
                message = StructureCode.BASES_DO_NOT_ADD(amounts=amounts, origins=origins, used=list(used))
                log.alert(message, segment=part.segment)
