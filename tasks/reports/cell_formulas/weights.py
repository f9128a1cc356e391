"""Weights as inputs. A default weight is a formula, since it turns on the share emerged."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from reserving_core.arrays import Array
from reserving_core.registry.table import MethodName
from reserving_core.selection.weights import MATURE, SLACK, YOUNG, default_weights
from tasks.document.formulas import GIVEN, Formula, Ref, Source, added, call, here, when
from tasks.document.model import Column, Exhibit
from tasks.reports.cell_formulas.study import SegmentReferences

Working = tuple[Column, Source | Callable[[int], Source]]
_SIDES = ("paid", "reported")
_HOW = "Each origin's weights must add to 100%, or its ultimate is #N/A. To replace a default, type over it."


def across(links: SegmentReferences, part: str, row: int) -> Ref:
    """One origin's cells for every method, in the exhibit of weights or of ultimates."""
    names = list(links.segment.indications)
    return links.cell(part, row, names[0]).to(row, names[-1])


def are_sound(links: SegmentReferences, row: int) -> Formula:
    near_one = call("ABS", links.cell("weights", row, "sum") - 1) < SLACK
    return call("AND", near_one, call("MIN", across(links, "weights", row)) >= 0)


def link_weights(table: Exhibit, links: SegmentReferences) -> Exhibit:
    """In the workbook every method has a column, so that one with no weight can be given some."""
    selection, nothing = links.segment.selection, np.zeros(links.calendar.origin_count)
    weights = {name: selection.weights.get(name, nothing) for name in links.segment.indications}
    columns = [Column(name, MethodName.parse(name).title, each, "percent") for name, each in weights.items()]
    columns.append(Column("sum", "Sum", sum(weights.values(), nothing), "percent"))

    def weight(name: str, row: int) -> Source:
        default = _default(links, name, row) if selection.by_default[row] else None
        return links.input("weight", links.calendar.origins[row], name, default=default)

    sources = {name: partial(weight, name) for name in weights}
    shown = replace(table, columns=columns, notes=[*table.notes, _HOW]).linked(
        links.name("weights"), {**sources, "sum": lambda row: call("SUM", across(links, "weights", row))}
    )
    return replace(table, in_workbook=[shown, *([_rule(links)] if selection.by_default.any() else [])])


def _methods(links: SegmentReferences, measure: str) -> list[str]:
    return [name for name in (f"chain_ladder:{measure}", f"bf:{measure}") if name in links.segment.indications]


def _equal(links: SegmentReferences) -> dict[str, Array]:
    """The default weights, if they do not go by maturity."""
    if any(_methods(links, measure) for measure in _SIDES):
        return {}
    return default_weights(links.segment.indications, links.calendar.origin_count)


def _within(links: SegmentReferences, name: str, row: int) -> Formula | None:
    """A method's share of its measure's weight, or None if it has the whole."""
    method = MethodName.parse(name)
    if len(_methods(links, str(method.measure))) < 2:
        return None
    share = links.cell("default weights", row, f"developed {method.measure}")
    return share if method.name == "chain_ladder" else 1 - share


def _default(links: SegmentReferences, name: str, row: int) -> Formula | None:
    measure = str(MethodName.parse(name).measure)
    if measure not in _SIDES or name not in _methods(links, measure):
        return links.cell("default weights", row, "each") if name in _equal(links) else None
    paid = links.cell("default weights", row, "paid")
    side, within = paid if measure == "paid" else 1 - paid, _within(links, name, row)
    return side if within is None else within * side


def _side(links: SegmentReferences, measure: str) -> list[Working]:
    """The chain ladder's share of one measure, where it has a rival, and last the measure's indication."""
    names, estimates = _methods(links, measure), links.segment.indications
    found: list[Working] = []
    ultimate, pattern = estimates[names[0]].ultimate, estimates[names[0]].pattern
    if len(names) == 2 and pattern is not None:

        def stepped(row: int) -> Formula:
            emerged = call("N", links.pattern(measure, "Share emerged", row))
            return when(emerged >= MATURE, 1, when(emerged >= YOUNG, 0.5, 0))

        share = 0.5 * (pattern.developed >= MATURE) + 0.5 * (pattern.developed >= YOUNG)
        ultimate = share * ultimate + (1 - share) * estimates[names[1]].ultimate
        found.append((Column(f"developed {measure}", f"Chain ladder's share of {measure}", share, "percent"), stepped))

    def indication(row: int) -> Formula:
        parts = ((_within(links, name, row), links.cell("ultimates", row, name)) for name in names)
        return added(each if share is None else share * each for share, each in parts)

    return [*found, (Column(f"ultimate {measure}", f"{measure.capitalize()} indication", ultimate), indication)]


def _rule(links: SegmentReferences) -> Exhibit:
    count, workings = links.calendar.origin_count, list[Working]()
    sides = {measure: _side(links, measure) for measure in _SIDES if _methods(links, measure)}
    if equal := _equal(links):
        workings.append((Column("each", "Each method's weight", next(iter(equal.values())), "percent"), GIVEN))
    else:
        weights = default_weights(links.segment.indications, count)
        paid = sum((weights[name] for name in _methods(links, "paid")), np.zeros(count))

        def paid_share(row: int) -> Source:
            floor = call("MIN", links.to_date("reported", row), here(row, "ultimate reported"))
            return when(here(row, "ultimate paid") < floor, 0, 0.5) if len(sides) == 2 else GIVEN

        workings += [each for side in sides.values() for each in side]
        workings.append((Column("paid", "Weight on paid", paid, "percent"), paid_share))
    table = links.by_origin("Default weights: workings", [column for column, _ in workings])
    return table.linked(links.name("default weights"), {column.key: source for column, source in workings})
