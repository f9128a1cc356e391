"""The Selection page: each method's ultimates, and the ratios, weights and overrides that choose among them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reserve_study.workbench.sheets import (
    InputSheet,
    SheetRow,
    ShownCell,
    as_json,
    exhibit_sheet,
    number_cell,
    text_cell,
)
from reserve_study.workbench.view import PageView
from reserving_core.arrays import Array, divide
from reserving_core.refusal import NotApplicable, active_messages
from reserving_core.registry.installed import installed_names
from reserving_core.registry.table import METHODS, method_row, method_title
from reserving_core.selection.ultimates import FORMS
from reserving_core.triangle import LOSS_MEASURES
from tasks.document.formats import sentence
from tasks.document.model import Chart, Kind, Series
from tasks.reports.blocks import positive
from tasks.reports.cell_formulas.loss_ratios import uses_a_priori
from tasks.reports.cell_formulas.study import SegmentReferences
from tasks.reports.study.hindsight import track_record_blocks
from tasks.reports.study.prior import prior_ultimate_columns, prior_weight_tables
from tasks.reports.study.selection import segment_result
from tasks.study.planned_methods import candidate_methods
from tasks.study.result import SegmentResult
from tasks.study.segment import SegmentInputs
from tasks.study.waves import possible_bases


@dataclass(frozen=True)
class SheetColumn:
    """It stands under the heading `group`, with its neighbours that have the same."""

    group: str
    head: ShownCell
    cells: list[ShownCell]
    total: ShownCell


def _by_origin(title: str, name: str, given: SegmentInputs, columns: list[SheetColumn], subtitle: str) -> InputSheet:
    calendar, spans = given.experience.calendar, list[tuple[str, int]]()
    for each in columns:
        if spans and spans[-1][0] == each.group:
            spans[-1] = each.group, spans[-1][1] + 1
            continue
        spans.append((each.group, 1))
        for cell in (each.head, *each.cells, each.total):
            cell.styled("first")
    rows = [SheetRow(ShownCell(o), [each.cells[row] for each in columns]) for row, o in enumerate(calendar.origins)]
    foot = [SheetRow(ShownCell("Total"), [each.total for each in columns], "ruled strong")]
    heads = [each.head for each in columns]
    return InputSheet(title, calendar.origin_title, heads, rows, subtitle, foot, spans=spans, name=name)


@dataclass(frozen=True, eq=False)
class SelectionSheets:
    """A part with no selection has no `result`, and can still be given overrides."""

    view: PageView
    given: SegmentInputs
    result: SegmentResult | None

    @property
    def origins(self) -> tuple[str, ...]:
        return self.given.experience.calendar.origins

    def _column(self, group: str, title: str, values: Array, kind: Kind = "amount", style: str = "") -> SheetColumn:
        decimals, total = self.view.decimals, float(values.sum()) if kind == "amount" else np.nan
        cells = [number_cell(each, kind, decimals, style) for each in values.tolist()]
        return SheetColumn(group, ShownCell(title, style), cells, number_cell(total, kind, decimals, style))

    def _stale(self, method: str | None = None) -> str:
        stale = self.view.live.segments[self.view.segment].stale
        return "stale" if (self.given.name, method) in stale or (stale and not method) else ""

    def _a_priori(self) -> Iterator[SheetColumn]:
        if self.result is None or not uses_a_priori(refs := SegmentReferences(self.result)):
            return
        typed = self.given.experience.calendar.spread(self.given.plan.a_priori.loss_ratio)
        try:
            ratios = np.where(np.isnan(typed), refs.inputs.expectation.loss_ratio, typed)
        except NotApplicable:  # The methods that need them say why.
            ratios = typed
        column = self._column("", "A priori loss ratio", ratios, "percent")
        for origin, cell, value in zip(self.origins, column.cells, typed.tolist(), strict=True):
            cell.entry, cell.label = {"kind": "a_priori", "origin": origin}, f"A priori {origin}"
            cell.style, cell.hint = ("by-rule", "Estimated from the data") if np.isnan(value) else ("typed", "")
        yield column

    def ultimates(self, result: SegmentResult) -> InputSheet:
        selection, amounts = result.selection, result.amounts
        known = [key for key in ("paid", "reported") if np.isfinite(amounts[key]).any()]
        columns = [self._column("To date", key.capitalize(), amounts[key]) for key in known]
        columns += (a_priori := list(self._a_priori()))
        for name, estimate in result.indications.items():
            column = self._column("Ultimate by method", method_title(name), estimate.ultimate, style=self._stale(name))
            for cell, weight in zip(column.cells, selection.weights.get(name, ()), strict=False):
                cell.styled("weighted" if weight else "")
            for origin, cell in zip(self.origins, column.cells, strict=True):
                cell.data["choose"] = as_json({"kind": "weight", "origin": origin, "key": name, "text": "1"})
            columns.append(column)
        if (selection.share < 1).any():
            columns.append(self._column("Selected", "Share of period elapsed", selection.share, "percent"))
        columns.append(
            chosen := self._column("Selected", "Ultimate", selection.ultimate, style=f"bold {self._stale()}")
        )
        for row in np.flatnonzero(selection.overridden):
            chosen.cells[row].styled("picked")
        reserve = selection.ultimate - result.experience.diagonal(self.given.base)
        columns.append(self._column("Selected", self.view.reserve_title, reserve, style=self._stale()))
        if (premium := amounts["premium"]).sum() > 0:
            ratios = self._column(
                "Selected", "Ratio to premium", divide(selection.ultimate, positive(premium)), "percent"
            )
            columns.append(replace(ratios, total=number_cell(selection.ultimate.sum() / premium.sum(), "percent")))
        for each in prior_ultimate_columns(result):
            column = self._column("Prior study", each.title, np.asarray(each.values, dtype=float), each.kind)
            columns.append(
                column
                if each.total is None
                else replace(column, total=number_cell(each.total, each.kind, self.view.decimals))
            )
        sheet = _by_origin("Ultimates by method", "ultimates", self.given, columns, self.view.about)
        note = (
            "Shaded ultimates have weight in the selection. Double-click one to give it all of the weight, or select "
            "several and press Space."
        )
        return replace(
            sheet, notes=[note + (" An a priori ratio in grey is estimated from the data." if a_priori else "")]
        )

    def _weights(self, result: SegmentResult) -> Iterator[SheetColumn]:
        selection = result.selection
        for name in result.indications:
            weights = selection.weights.get(name, np.zeros(len(self.origins)))
            column = self._column("Weights", method_title(name), positive(weights), "percent")
            for origin, cell, by_default in zip(self.origins, column.cells, selection.by_default, strict=True):
                cell.entry = {"kind": "weight", "origin": origin, "key": name}
                cell.label, cell.style = f"Weight {origin} {name}", "by-rule" if by_default else "typed"
            yield column
        cells = [text_cell("Default", "by-rule") for _ in self.origins]
        for row in np.flatnonzero(~selection.by_default):
            entries, label = (
                [{"kind": "weight", "origin": self.origins[row]}],
                f"Default weights for {self.origins[row]}",
            )
            cells[row] = ShownCell(
                "Reset", "text action", entries=entries, label=label, hint="Go back to the default weights"
            )
        yield SheetColumn("Weights", ShownCell("", "text"), cells, ShownCell())

    def _overrides(self) -> Iterator[SheetColumn]:
        experience, given = self.given.experience, {str(each.origin): each for each in self.given.plan.overrides}
        needs = {"unpaid": "paid", "ibnr": "reported", "loss_ratio": "premium"}
        for form, title in FORMS.items():
            if form in needs and needs[form] not in (*experience.triangles, *experience.by_origin):
                continue
            values = [getattr(given[origin], form) if origin in given else None for origin in self.origins]
            kind: Kind = "percent" if form == "loss_ratio" else "amount"
            column = self._column("Override (enter one)", title, np.array(values, dtype=float), kind, "typed")
            for origin, cell in zip(self.origins, column.cells, strict=True):
                cell.entry = {"kind": "override", "origin": origin, "key": form}
                cell.label = f"Override {origin} {form}"
            yield replace(column, head=ShownCell(title), total=ShownCell())

    def choices(self) -> InputSheet:
        columns = [*(self._weights(self.result) if self.result else ()), *self._overrides()]
        if self.result:
            columns.append(
                self._column("Selected", "Ultimate", self.result.selection.ultimate, style=f"bold {self._stale()}")
            )
        note = "When you type a weight, the origin's other weights adjust in proportion. Press Delete to clear a cell."
        return replace(_by_origin("Weights and overrides", "choices", self.given, columns, ""), notes=[note])


def _method_chart(result: SegmentResult) -> Chart:
    calendar, premium = result.experience.calendar, result.amounts["premium"]
    as_ratio, x = bool((premium > 0).all()), np.arange(calendar.origin_count, dtype=float)
    scale, share = premium if as_ratio else 1.0, result.selection.share
    series = [Series(method_title(name), x, each.ultimate * share / scale) for name, each in result.indications.items()]
    series.append(Series("Selected", x, result.selection.ultimate / scale, strong=True))
    title = "Ultimates by method" + (", as a ratio to premium" if as_ratio else "")
    return Chart(title, series, categories=calendar.origins, y_kind="percent" if as_ratio else "amount")


def _addable(view: PageView, given: SegmentInputs, running: list[str]) -> list[tuple[str, str]]:
    experience, has_base = given.experience, bool(possible_bases(given.name, view.live.book.structure))
    measures, names = [each for each in LOSS_MEASURES if each in experience.triangles], list[str]()
    for name, row in METHODS.items():
        if (has_base or not row.ratio_to) and ("premium" in experience.by_origin or not row.uses_premium):
            names += [f"{name}:{each}" for each in measures if each in row.measures] if row.measures else [name]
    installed = [(name, name) for name in installed_names() if name not in METHODS]
    return [*((name, method_title(name)) for name in names if name not in running), *installed]


def _warnings(result: SegmentResult) -> Iterator[str]:
    for name in result.shown_refusals:
        yield sentence(f"{method_title(name)} gives no estimate: {result.refusals[name]}")
    cautions: dict[str, list[str]] = {}
    for name in result.selection.weights:
        for each in active_messages(result.estimates[name].cautions):
            cautions.setdefault(each, []).append(method_title(name))
    yield from (sentence(f"{'; '.join(titles)}: {each}") for each, titles in cautions.items())


def selection_page(view: PageView) -> dict[str, Any]:
    given, analysis = view.live.part(view.place.name)
    result = analysis if isinstance(analysis, SegmentResult) else None
    sheets, running = SelectionSheets(view, given, result), candidate_methods(given.plan, given.experience)
    page = {
        "methods": [(name, method_title(name), method_row(name).summary) for name in running],
        "addable": _addable(view, given, running),
        "choices": sheets.choices(),
    }
    if result is None:
        return page | {"warnings": [sentence(str(analysis))], "ultimates": None, "chart": None, "blocks": []}
    blocks: list[Any] = [
        exhibit_sheet(segment_result(SegmentReferences(result, view.about), "Ratio to premium", []), view.decimals)
    ]
    blocks += prior_weight_tables(result, "")
    if not view.live.segments[view.segment].refusals:
        blocks[:0] = track_record_blocks(view.live.selection_result(view.segment), result, "")
    return page | {
        "warnings": list(_warnings(result)),
        "ultimates": sheets.ultimates(result),
        "chart": _method_chart(result),
        "blocks": blocks,
    }
