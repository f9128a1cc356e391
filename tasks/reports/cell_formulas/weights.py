"""Weights as inputs. A default weight is a formula, since it turns on the share emerged."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from reserving_core.arrays import Array
from reserving_core.registry.table import JOINT_MEASURES, method_title
from reserving_core.selection.weights import MATURE, SLACK, YOUNG, default_weights, maturity_shares
from tasks.document.formulas import GIVEN, Formula, Ref, Source, added, call, here, when
from tasks.document.model import Column, Exhibit
from tasks.reports.cell_formulas.study import SegmentReferences

SourcedColumn = tuple[Column, Source | Callable[[int], Source]]
_HOW = "Each origin's weights must add to 100%, or its ultimate is #N/A. To replace a default, type over it."


def across(refs: SegmentReferences, part: str, row: int) -> Ref:
    """One origin's cells for every method, in the exhibit of weights or of ultimates."""
    names = list(refs.segment.indications)
    return refs.cell(part, row, names[0]).to(row, names[-1])


def are_sound(refs: SegmentReferences, row: int) -> Formula:
    near_one = call("ABS", refs.cell("weights", row, "sum") - 1) < SLACK
    return call("AND", near_one, call("MIN", across(refs, "weights", row)) >= 0)


def link_weights(table: Exhibit, refs: SegmentReferences) -> Exhibit:
    """In the workbook every method has a column, so that one with no weight can be given some."""
    selection, nothing = refs.segment.selection, np.zeros(refs.calendar.origin_count)
    weights = {name: selection.weights.get(name, nothing) for name in refs.segment.indications}
    columns = [Column(name, method_title(name), each, "percent") for name, each in weights.items()]
    columns.append(Column("sum", "Sum", sum(weights.values(), nothing), "percent"))
    by_rule = selection.by_default & (selection.learned is None)  # Learned weights go by age, which no input moves.

    def weight(name: str, row: int) -> Source:
        default = _default(refs, name, row) if by_rule[row] else None
        return refs.input("weight", refs.calendar.origins[row], name, default=default)

    sources = {name: partial(weight, name) for name in weights}
    shown = replace(table, columns=columns, notes=[*table.notes, _HOW]).linked(
        refs.name("weights"), {**sources, "sum": lambda row: call("SUM", across(refs, "weights", row))}
    )
    return replace(table, in_workbook=[shown, *([_rule(refs)] if by_rule.any() else [])])


def _methods(refs: SegmentReferences, measure: str) -> list[str]:
    return refs.maturity_methods[measure]


def _equal(refs: SegmentReferences) -> dict[str, Array]:
    """The default weights, if they do not go by maturity."""
    if any(_methods(refs, measure) for measure in JOINT_MEASURES):
        return {}
    return default_weights(refs.segment.indications, refs.calendar.origin_count)


def _within(refs: SegmentReferences, measure: str, name: str, row: int, whole: Formula) -> Formula:
    """A method's part of its measure's `whole`."""
    mature, *young = _methods(refs, measure)
    share = refs.cell("default weights", row, f"developed {measure}")
    if not young:
        return whole
    return (share if name == mature else 1 - share) * whole


def _default(refs: SegmentReferences, name: str, row: int) -> Formula | None:
    paid = refs.cell("default weights", row, "paid")
    for measure, weight in (("paid", paid), ("reported", 1 - paid)):
        if name in _methods(refs, measure):
            return _within(refs, measure, name, row, weight)
    return refs.cell("default weights", row, "each") if name in _equal(refs) else None


def _side(refs: SegmentReferences, measure: str) -> Iterator[SourcedColumn]:
    """The chain ladder's share of one measure, where it has a rival, and then the measure's indication."""
    estimates = refs.segment.indications
    shares = maturity_shares(estimates, measure)

    def stepped(row: int) -> Formula:
        emerged = call("N", refs.pattern(measure, "Share emerged", row))
        return when(emerged >= MATURE, 1, when(emerged >= YOUNG, 0.5, 0))

    def indication(row: int) -> Formula:
        return added(_within(refs, measure, name, row, refs.cell("ultimates", row, name)) for name in shares)

    mature, *young = shares.values()
    if young:
        yield Column(f"developed {measure}", f"Chain ladder's share of {measure}", mature, "percent"), stepped
    ultimate = np.sum([share * estimates[name].ultimate for name, share in shares.items()], axis=0)
    yield Column(f"ultimate {measure}", f"{measure.capitalize()} indication", ultimate), indication


def _rule(refs: SegmentReferences) -> Exhibit:
    count, workings = refs.calendar.origin_count, list[SourcedColumn]()
    sides = [measure for measure in JOINT_MEASURES if _methods(refs, measure)]
    if equal := _equal(refs):
        workings.append((Column("each", "Each method's weight", next(iter(equal.values())), "percent"), GIVEN))
    else:
        weights = default_weights(refs.segment.indications, count)
        paid = sum((weights[name] for name in _methods(refs, "paid")), np.zeros(count))

        def paid_share(row: int) -> Source:
            floor = call("MIN", refs.to_date("reported", row), here(row, "ultimate reported"))
            return when(here(row, "ultimate paid") < floor, 0, 0.5) if len(sides) == 2 else GIVEN

        workings += [each for measure in sides for each in _side(refs, measure)]
        workings.append((Column("paid", "Weight on paid", paid, "percent"), paid_share))
    table = refs.by_origin("Default weights: workings", [column for column, _ in workings])
    return table.linked(refs.name("default weights"), {column.key: source for column, source in workings})
