"""Analyse parts in the order that their borrowing needs: a ratio's base comes before the ratio."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from reserving_core.methods.ratio_codes import RatioCode
from reserving_core.methods.ratios import BaseKind, RatioBase
from reserving_core.refusal import Refusal
from reserving_core.registry.table import method_row
from reserving_core.structure import Structure
from schemas.study import Plan
from tasks.study.planned_methods import named_methods
from tasks.study.result import SegmentResult
from tasks.study.segment import SegmentInputs, analyse_segment

Item = TypeVar("Item")
Result = TypeVar("Result")
Analysis = SegmentResult | Refusal
Analyse = Callable[[SegmentInputs], Analysis]
PairedMap = Callable[[Analyse, Sequence[SegmentInputs]], Iterable[tuple[SegmentInputs, Analysis]]]
"""Gives each item with its result, in order, as `Steps.map` does."""


def possible_bases(name: str, structure: Structure) -> dict[BaseKind, str]:
    """The parts, by name, to which this one could be a ratio."""
    part = structure.parts[name]
    lead, found = structure.lead(part.segment), dict[BaseKind, str]()
    # Where gross is derived, a component that is not ceded is its own net, and so follows the net loss.
    loss = structure.part_on(part.segment, lead.component, part.basis)
    loss = loss or structure.part_on(part.segment, lead.component, "net")
    if part.component != lead.component and loss:
        found["loss"] = loss
    first = next(key for key, each in structure.segments[part.segment].items() if each.component == part.component)
    if first != name:
        found["first_basis"] = first
    return found


def base_names(name: str, plan: Plan, structure: Structure) -> dict[BaseKind, str]:
    """Those that its methods do need."""
    possible = possible_bases(name, structure)
    kinds = {method_row(method).base_kind(plan, possible) for method in named_methods(plan)}
    return {kind: base for kind, base in possible.items() if kind in kinds}


def in_turn(work: Callable[[Item], Result], inputs: Sequence[Item]) -> Iterable[tuple[Item, Result]]:
    return ((given, work(given)) for given in inputs)


def _as_base(given: SegmentInputs, analysis: Analysis) -> RatioBase | Refusal:
    if isinstance(analysis, Refusal):
        return Refusal.of(RatioCode.BASE_NOT_SELECTED(base=given.title))
    rules = {str(measure): rule for measure, rule in given.plan.development.items()}
    return RatioBase(given.name, given.title, given.experience, analysis.selection.ultimate, rules)


def analyse_in_waves(inputs: Sequence[SegmentInputs], each: PairedMap = in_turn) -> dict[SegmentInputs, Analysis]:
    """In the order of `inputs`, each with its bases filled in. Where nothing is a ratio, there is one wave."""
    done: dict[str, tuple[SegmentInputs, Analysis]] = {}
    while waiting := [given for given in inputs if given.name not in done]:
        ready = [
            replace(given, ratio_bases={kind: _as_base(*done[base]) for kind, base in given.base_names.items()})
            for given in waiting
            if all(base in done for base in given.base_names.values())
        ]
        assert ready, "a base is an earlier part of the same segment, and a segment's parts are analysed together"
        done |= {given.name: (given, analysis) for given, analysis in each(analyse_segment, ready)}
    return dict(done[given.name] for given in inputs)
