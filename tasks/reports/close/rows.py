"""The rows of a close's exhibits: one part's origins, or totals on one basis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import compress

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.structure import Basis
from tasks.close.result import CloseResult, CloseTotal, PartAmount, SegmentClose
from tasks.document.formats import basis_words, long_date
from tasks.document.formulas import TOTAL, call, here
from tasks.document.model import Column, Exhibit
from tasks.reports.cell_formulas.close import link_segment
from tasks.reports.cell_formulas.close_totals import link_totals
from tasks.reports.study.selection import ratio_column


def close_subtitle(result: CloseResult, subject: str, since: date | None = None, *, bases: Sequence[Basis]) -> str:
    """It names the `bases` only if the data do."""
    period = f"{long_date(since or result.inputs.opened)} to {long_date(result.valuation)}"
    basis = basis_words(bases) if bases and result.structure.names_basis else ""
    return " · ".join(filter(None, (subject, basis, period, f"In {result.study.units}" if result.study.units else "")))


@dataclass(frozen=True)
class CloseRows:
    """`subtotals` stand below the `totals`, and are not added again. `prefix` leads the names of the exhibits."""

    totals: Sequence[CloseTotal]
    subtitle: str
    basis: Basis | None = None
    by_origin: bool = False
    subtotals: Sequence[CloseTotal] = ()
    prefix: str = ""
    row_title: str = "Segment"

    @classmethod
    def of_part(cls, part: SegmentClose, subtitle: str) -> "CloseRows":
        return cls([CloseTotal(part.name, part.title, ((1, part),))], subtitle, part.part.basis, by_origin=True)

    @classmethod
    def of_basis(cls, result: CloseResult, basis: Basis, subject: str = "All segments") -> "CloseRows":
        groups = [replace(each, title=f"{each.title}, subtotal") for each in result.groups(basis)]
        prefix = "" if basis == result.structure.headline else f"{basis}/"
        subtitle = close_subtitle(result, subject, bases=[basis])
        return cls(result.bases[basis], subtitle, basis, subtotals=groups, prefix=prefix)

    @property
    def lines(self) -> list[CloseTotal]:
        return [*self.totals, *self.subtotals]

    @property
    def parts(self) -> list[SegmentClose]:
        return [each for total in self.totals for each in total.parts]

    @property
    def of_asset(self) -> bool:
        return self.parts[0].is_asset if self.by_origin else self.basis == "ceded"

    def of(self, amount: PartAmount, key: str = "") -> Array:
        """`key` is as for `CloseTotal.terms_of`."""
        return amount(self.parts[0]) if self.by_origin else np.array([each.added(amount, key) for each in self.lines])

    def without_subtotals(self, values: Array) -> Array:
        return values[: len(values) - len(self.subtotals)]

    def column(self, key: str, title: str, amount: PartAmount, formula: str = "") -> Column:
        return Column(key, title, self.of(amount), formula=formula)

    def ratio(self, key: str, title: str, top: Array, bottom: Array, formula: str) -> Column:
        total = ratio_column(key, title, self.without_subtotals(top), self.without_subtotals(bottom), formula).total
        return replace(ratio_column(key, title, top, bottom, formula), total=total)

    def table(self, title: str, columns: Sequence[Column], notes: Sequence[str] = ()) -> Exhibit:
        """With a row for each of the `lines`, and no sources yet but those of its total."""
        titles, count = [each.title for each in self.lines], len(self.totals)
        table = Exhibit(title, self.row_title, titles, columns, self.subtitle, total="Total", notes=notes).known()
        if not self.subtotals:
            return table
        sums = {each.key: float(np.sum(each.values[:count])) for each in table.columns if each.kind == "amount"}
        return replace(
            table,
            columns=[replace(each, total=sums.get(each.key, each.total)) for each in table.columns],
            cells={(TOTAL, key): call("SUM", here(0, key).to(count - 1)) for key in sums},
            ruled=[count],
        )

    def exhibit(
        self, part: str, title: str, columns: Sequence[Column], notes: Sequence[str] = (), shown: Mask | None = None
    ) -> Exhibit:
        """`part` names it in the workbook. A table by origin has those in `shown`, or all."""
        first, table = self.parts[0], self.table(title, columns, notes)
        if not self.by_origin:
            return link_totals(table, self.lines, part, self.prefix)
        origins = first.calendar.origins if shown is None else list(compress(first.calendar.origins, shown))
        return link_segment(replace(table, row_title=first.calendar.origin_title, rows=origins), first, part)
