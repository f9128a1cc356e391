"""The rows of an exhibit across the book: its segments or their components, with subtotals."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from reserving_core.arrays import Array
from tasks.document.formats import readable
from tasks.document.model import Column, Exhibit
from tasks.reports.study.selection import ratio_column, result_table
from tasks.study.result import AMOUNTS, BasisResult, SegmentTotal, StudyResult

RECOVERY = "Recoveries are shown as negative amounts."
OVERLAP = (
    "A row that starts with 'Of which' adds up segments that are shown above it, and is not counted again in the total."
)


@dataclass(frozen=True, eq=False)
class Subtotal:
    title: str
    members: Sequence[SegmentTotal]
    overlaps: bool = False


Row = tuple[SegmentTotal | Subtotal, int]
"""With its indent."""


def _grouped(result: StudyResult, on: BasisResult) -> Iterator[Row]:
    """Each group follows its members. One that shares a segment with an earlier group comes after all the others."""
    study, segments = result.study, {each.name: each for each in on.segments}

    def subtotal(group: str) -> Subtotal:
        return Subtotal(study.groups[group].title or readable(group), [segments[n] for n in study.members(group)])

    def nested(name: str, depth: int) -> Iterator[Row]:
        if name in segments:
            yield segments[name], depth
            return
        for member in study.groups[name].members:
            yield from nested(member, depth + 1)
        shown.add(name)
        yield subtotal(name), depth

    inner = {member for group in study.groups.values() for member in group.members}
    outermost, shown = dict[str, str](), set[str]()
    for group in (each for each in study.groups if each not in inner):
        if outermost.keys().isdisjoint(members := study.members(group)):
            outermost |= dict.fromkeys(members, group)
    for name in dict.fromkeys(outermost.get(each, each) for each in segments):
        yield from nested(name, 0)
    for each in (subtotal(group) for group in study.groups if group not in shown):
        yield replace(each, title=f"Of which {each.title}", overlaps=True), 0


@dataclass(frozen=True, eq=False)
class BookRows:
    """On one basis. Those of the segments are in the same order on every basis."""

    rows: Sequence[Row]
    title: str = "Segment"

    @classmethod
    def of_segments(cls, result: StudyResult, on: BasisResult) -> Self:
        return cls(list(_grouped(result, on)))

    @classmethod
    def of_components(cls, result: StudyResult, on: BasisResult) -> Self:
        """Each component's segments, and then their subtotal. A recovery is negative."""
        rows = list[Row]()
        for name, component in result.book.structure.components.items():
            if len(on.segments) == 1:
                rows += [(own, 0) for own in [on.segments[0].component(name, component.title)] if own]
                continue
            members = [own for each in on.segments if (own := each.component(name, f"{each.title}: {component.title}"))]
            rows += [(each, 1) for each in members]
            rows += [(Subtotal(component.title, members), 0)] if members else []
        return cls(rows, "Component")

    @property
    def labels(self) -> list[str]:
        return [each.title for each, _ in self.rows]

    @cached_property
    def lines(self) -> dict[int, SegmentTotal]:
        """By row, those that are no subtotal."""
        return {row: each for row, (each, _) in enumerate(self.rows) if isinstance(each, SegmentTotal)}

    @cached_property
    def subtotals(self) -> dict[int, list[int]]:
        places = {each: row for row, each in self.lines.items()}
        return {
            row: sorted(places[member] for member in each.members)
            for row, (each, _) in enumerate(self.rows)
            if isinstance(each, Subtotal)
        }

    def of(self, amount: Callable[[SegmentTotal], float]) -> Array:
        """An amount that adds, for every row."""
        values = np.zeros(len(self.rows))
        values[list(self.lines)] = [amount(each) for each in self.lines.values()]
        for row, members in self.subtotals.items():
            values[row] = values[members].sum()
        return values

    @cached_property
    def amounts(self) -> Mapping[str, Array]:
        totals = {each: each.totals for each in self.lines.values()}
        return {key: self.of(lambda each, key=key: totals[each][key]) for key in AMOUNTS}  # type: ignore[misc]

    def ratio(self, key: str, title: str, top: Array, bottom: Array, formula: str) -> Column:
        return ratio_column(key, title, top, bottom, formula, subtotals=list(self.subtotals))

    def table(self, title: str, columns: Sequence[Column], subtitle: str, notes: Sequence[str] = ()) -> Exhibit:
        overlap = any(isinstance(each, Subtotal) and each.overlaps for each, _ in self.rows)
        return Exhibit(
            title,
            self.title,
            self.labels,
            columns,
            subtitle,
            "Total",
            notes=[*notes, OVERLAP] if overlap else notes,
            strong=[row for row, (each, _) in enumerate(self.rows) if isinstance(each, Subtotal) and not each.overlaps],
            subtotals=self.subtotals,
            indents={row: depth for row, (_, depth) in enumerate(self.rows) if depth},
        )

    def results(self, title: str, subtitle: str, notes: Sequence[str] = ()) -> Exhibit:
        """From losses to date to unpaid."""
        plain = result_table(title, subtitle, self.title, self.labels, self.amounts, subtotals=list(self.subtotals))
        return self.table(title, plain.columns, subtitle, notes)
