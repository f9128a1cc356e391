"""The sheet of link ratios, with the averages and the selection under it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reserve_study.workbench.sheets import Entry, InputSheet, SheetRow, ShownCell, number_cell
from reserving_core.adjustments.benchmark import BlendedPattern
from reserving_core.arrays import Array, Mask, divide
from reserving_core.calendar import Calendar, month_end
from reserving_core.development.factors import Development, average_factors, classify_ratios
from reserving_core.development.factors import LinkRatioStatus as Status
from reserving_core.development.pattern import Pattern
from reserving_core.diagnostics.ratios import ratio_ranks
from reserving_core.prior import PriorSelection
from reserving_core.triangle import Triangle, in_words
from tasks.editing.changes.model import ON
from tasks.editing.changes.patterns import excludable, named_exclusions
from tasks.render.tables import shade_step
from tasks.reports.blocks import compared_averages, origins_with_ratios

_BY_RULE = {
    Status.OLDER: ("older", "Older than the latest ratios that are averaged"),
    Status.HIGH: ("dropped", "Dropped as one of the highest"),
    Status.LOW: ("dropped", "Dropped as one of the lowest"),
    Status.VALUATION: ("dropped", "Dropped with its calendar period"),
    Status.ABOVE: ("dropped", "Dropped as above the limit"),
    Status.BELOW: ("dropped", "Dropped as below the limit"),
}
_OF_A_ROW = ("average", "weight_power", "decay", "latest", "drop_high", "drop_low")
"""The settings in which the rows of averages differ. They share the exclusions, and the periods and sizes dropped."""


def _switch(pressed: bool, **place: object) -> list[Entry]:
    return [{"kind": "exclude", **place, "text": "" if pressed else ON}]


def offered_averages(calendar: Calendar) -> dict[str, Development]:
    """The report's, and two more. Shorter origins are averaged over whole years, so that no season counts twice."""
    rules, count = compared_averages(calendar), origins_with_ratios(calendar)
    if (in_year := 12 // calendar.origin_months) > 2:
        rules = {title: each for title, each in rules.items() if not each.latest}
        rules |= {f"Volume, latest {n}": Development(latest=n) for n in (2 * in_year, in_year) if n < count}
    rules["Geometric, all"] = Development("geometric")
    return rules | ({"Volume, excl. high and low": Development(drop_high=1, drop_low=1)} if count > 3 else {})


@dataclass(frozen=True, eq=False)
class LinkRatioSheet:
    """`rule` is as the file has it. With `can_drill`, the data list the claims."""

    triangle: Triangle
    pattern: Pattern
    rule: Development
    prior: PriorSelection | None
    can_drill: bool

    @property
    def calendar(self) -> Calendar:
        return self.triangle.calendar

    @cached_property
    def _named(self) -> Mask:
        return named_exclusions(self.rule, self.triangle)

    @property
    def is_blended(self) -> bool:
        """Whether a benchmark takes any weight from an average that there is."""
        pattern = self.pattern
        return isinstance(pattern, BlendedPattern) and bool(
            ((pattern.credibility < 1) & np.isfinite(pattern.averages)).any()
        )

    def sheet(self, subtitle: str) -> InputSheet:
        heads = [ShownCell("", "handle"), *map(ShownCell, self.calendar.steps), ShownCell("Tail")]
        title = f"{in_words(self.triangle.measure).capitalize()} link ratios and selected factors"
        foot = [*self._averages(), *self._outside(), *self._selection()]
        foot[0].style += " ruled"
        rows = list(self._origins())
        return InputSheet(title, self.calendar.origin_title, heads, rows, subtitle, foot, name="ratios", style="ratios")

    def _is_out(self, cells: Mask) -> bool:
        """Whether all of them that can go have gone."""
        if not (cells & self._named).any():
            return False
        return not (excludable(self.rule, self.triangle, cells) & ~self._named).any()

    def _origins(self) -> Iterator[SheetRow]:
        calendar, measure, known = self.calendar, self.triangle.measure, self.calendar.known[:, 1:]
        ratios, ranks = self.triangle.link_ratios.tolist(), ratio_ranks(self.triangle).tolist()
        status, named, months = self.pattern.status.tolist(), self._named.tolist(), calendar.valued[:, 1:].tolist()
        for row, origin in enumerate(calendar.origins[: origins_with_ratios(calendar)]):
            cells = [self._diagonal(months[row][0])]
            for step, name in enumerate(calendar.steps):
                if status[row][step] == Status.ABSENT:
                    cells.append(ShownCell())
                    continue
                ratio, rank, out = ratios[row][step], ranks[row][step], named[row][step]
                cell = number_cell(np.inf if ratio != ratio else ratio, "factor")
                heat = f"shade{shade_step((rank + 1) / 2)}" if rank == rank else ""
                cell.style, cell.hint = ("excluded", "") if out else _BY_RULE.get(status[row][step], (heat, ""))
                cell.entries = _switch(out, origin=origin, age=calendar.ages[step])
                cell.label, cell.pressed = f"{measure} {origin} {name}", out
                cell.data = {"diagonal": str(months[row][step])}
                if self.can_drill:
                    cell.data["drill"] = f"origin={origin}&age={calendar.ages[step + 1]}"
                cells.append(cell)
            out = self._is_out(known & (np.arange(len(known)) == row)[:, None])
            head = ShownCell(origin, entries=_switch(out, origin=origin), label=f"Origin {origin}", pressed=out)
            head.hint = f"{'Include' if out else 'Exclude'} the ratios of {origin}"
            yield SheetRow(head, [*cells, ShownCell()])

    def _diagonal(self, month: int) -> ShownCell:
        out, day = self._is_out(self.calendar.valued[:, 1:] == month), month_end(month)
        return ShownCell(
            "↗",
            "handle",
            entries=_switch(out, key=str(month)),
            label=f"Diagonal at {day}",
            pressed=out,
            hint=f"{'Include' if out else 'Exclude'} the diagonal at {day}",
            data={"marks": str(month)},
        )

    def _offered(self, title: str, factors: Array, whole: list[Entry] | None = None) -> SheetRow:
        """`factors` may end with a tail. A click on the title sends the `whole`, or by default picks every factor."""
        calendar, cells, selected = self.calendar, [], self.pattern.factors_with_tail
        for step, value in enumerate(factors.tolist()):
            cell, is_tail = number_cell(value, "factor"), step == len(calendar.steps)
            if 0 < value < np.inf:
                place: Entry = {"kind": "tail"} if is_tail else {"kind": "factor", "age": calendar.ages[step]}
                cell.entries = [place | {"text": f"{value:.10g}"}]
                cell.label = f"{title} at {'the tail' if is_tail else calendar.steps[step]}"
                cell.style = "chosen" if abs(value - selected[step]) < 1e-8 else ""
            cells.append(cell)
        entries = [each for cell in cells for each in cell.entries] if whole is None else whole
        head = ShownCell(title, entries=entries, label=f"Use {title}", hint="Use this row at every age")
        blanks = [ShownCell() for _ in range(len(calendar.ages) - len(cells))]
        return SheetRow(head, [ShownCell("", "handle"), *cells, *blanks], "offered")

    def _averages(self) -> Iterator[SheetRow]:
        calendar, rule = self.calendar, self.rule
        picked, shown = rule.selected_steps(calendar), False
        for title, compared in offered_averages(calendar).items():
            settings = {key: getattr(compared, key) for key in _OF_A_ROW}
            own = replace(rule, **settings)
            averages = average_factors(self.triangle, classify_ratios(self.triangle, own) == Status.USED, own)
            whole: list[Entry] = [{"kind": "rule", "key": k, "text": str(v or "")} for k, v in settings.items()]
            # Whoever clicks a row means its figures, and a blend would select others.
            whole += [{"kind": "credibility", "key": "credibility", "text": "100%"}] if self.is_blended else []
            # A pick stays where this average has no factor to give.
            replaced = np.flatnonzero(picked & np.isfinite(averages) & (averages > 0))
            whole += [{"kind": "factor", "age": calendar.ages[step]} for step in replaced]
            row = self._offered(title, averages, whole)
            row.head.pressed = own == rule and not self.is_blended
            shown |= row.head.pressed
            yield row
        if not shown:
            row = self._offered("Average used", self.pattern.averages, [])
            row.head.styled("in-use").hint = rule.describe()
            yield row

    def _outside(self) -> Iterator[SheetRow]:
        pattern = self.pattern
        if pattern.smoothed:
            yield self._offered("Smoothed", pattern.smoothed.factors)
        if self.prior and np.isfinite(factors := self.prior.factors(pattern.measure, self.calendar)[0]).any():
            yield self._offered("Prior study", factors)
        if isinstance(pattern, BlendedPattern):
            yield self._offered("Benchmark", pattern.outside)
            weights = [number_cell(each, "percent") for each in pattern.credibility.tolist()]
            yield SheetRow(ShownCell("Own credibility"), [ShownCell("", "handle"), *weights, ShownCell()], "quiet")

    def _selection(self) -> Iterator[SheetRow]:
        calendar, pattern = self.calendar, self.pattern
        picked = [*self.rule.selected_steps(calendar).tolist(), self.rule.tail.factor is not None]
        cells = []
        for step, value in enumerate(pattern.factors_with_tail.tolist()):
            cell, is_tail = (
                number_cell(value, "factor", style="picked" if picked[step] else ""),
                step == len(picked) - 1,
            )
            cell.entry = {"kind": "tail"} if is_tail else {"kind": "factor", "age": calendar.ages[step]}
            cell.label = f"Selected {'tail' if is_tail else calendar.steps[step]}"
            cells.append(cell if 0 < value < np.inf else cell.styled("lacking"))
        yield SheetRow(ShownCell("Selected"), [ShownCell("", "handle"), *cells], "ruled strong")
        to_ultimate = [number_cell(each, "factor") for each in pattern.to_ultimate.tolist()]
        yield SheetRow(ShownCell("To ultimate"), [ShownCell("", "handle"), *to_ultimate])
        emerged = [number_cell(each, "percent") for each in divide(1.0, pattern.to_ultimate).tolist()]
        yield SheetRow(ShownCell("Share emerged"), [ShownCell("", "handle"), *emerged], "quiet")
