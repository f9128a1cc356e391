"""The pages of the whole book: its overview, its range, and its change since the prior study."""

from dataclasses import replace
from typing import Any

import numpy as np

from reserve_study.workbench.pages.judgments import judgment_sheet
from reserve_study.workbench.places import part_place, segment_place
from reserve_study.workbench.sheets import InputSheet, ShownCell, exhibit_sheet, signed
from reserve_study.workbench.view import PageView
from reserving_core.arrays import Array
from reserving_core.structure import Basis
from schemas.findings import Finding
from tasks.config.places import value_at
from tasks.document.model import Block, Chart, Column, Text
from tasks.editing.changes.judgments import written_judgments
from tasks.reports.study import outcomes
from tasks.reports.study.change import change_blocks
from tasks.reports.study.development import development_sentences, ranking_tables
from tasks.reports.study.one_year import total_one_year
from tasks.reports.study.rows import BookRows
from tasks.reports.study.structure import component_summary
from tasks.reports.study.subtitles import book_subtitle
from tasks.reports.study.summary import page_one, summary_table
from tasks.study.codes import StudyCode
from tasks.study.result import StudyResult

_RANGE_COLUMNS = ("low", "high")


def _later_columns(view: PageView, rows: BookRows, basis: Basis) -> list[Column]:
    """Those that come from the last whole study: the range, and the change."""
    whole = view.whole
    if whole is None or basis not in whole.bases:
        return []
    table = summary_table(whole, "", whole.bases[basis])
    if list(table.rows) != rows.labels:
        return []
    columns = [each for each in table.columns if each.key in _RANGE_COLUMNS]
    if whole.change is not None and basis == (whole.change_bases or [whole.headline.basis])[-1]:
        totals = whole.change.groupby("segment")[["before", "after", "prior_years"]].sum()
        moves = {
            "Change in ultimate": totals["after"] - totals["before"],
            "Of which prior years": totals["prior_years"],
        }
        for title, by_segment in moves.items():
            values: Array = rows.of(lambda each, own=by_segment: float(own.get(each.name, np.nan)))  # type: ignore[misc]
            columns.append(Column(title, title, values, total=float(by_segment.sum())))
    return columns


def _summary(view: PageView, result: StudyResult, basis: Basis) -> InputSheet:
    live, saved, on = view.live, view.state.saved.live, result.bases[basis]
    table, rows = summary_table(result, book_subtitle(result, basis), on), BookRows.of_segments(result, on)
    own, later = [each for each in table.columns if each.key not in _RANGE_COLUMNS], _later_columns(view, rows, basis)
    moved = []
    if saved and saved.setting is live.setting and view.state.pending:
        moves = rows.of(lambda each: live.reserve(each.name, basis) - saved.reserve(each.name, basis))
        moved = [Column("moved", "Unsaved changes", moves)]
    sheet = exhibit_sheet(replace(table, columns=[*own, *moved, *later], marks={}), view.decimals)
    for number, row in enumerate((*sheet.rows, *sheet.foot)):
        line = rows.lines.get(number)
        if line:
            row.head.href = segment_place(live, line.name, view.place).address
        for cell in (
            row.cells[len(own) + len(moved) :] if (view.is_stale(line.name) if line else view.state.busy) else ()
        ):
            cell.styled("stale")
        for cell in (
            row.cells[: len(own) + len(moved)] if (live.segments[line.name].stale if line else live.is_stale) else ()
        ):
            cell.styled("stale")
        if moved and (cell := row.cells[len(own)]).value:
            text = signed(float(cell.value), view.decimals)
            row.cells[len(own)] = ShownCell(text, "moved" if text[0] in "+-" else "by-rule", cell.value)
    return replace(sheet, name=f"summary-{basis}", style="full")


def _linked(view: PageView, finding: Finding) -> tuple[Finding, str]:
    """A finding names its part or its segment, by name or by title."""
    live = view.live
    if finding.code is StudyCode.DATA_WARNINGS:
        return finding, "/data#findings"
    for name, segment in live.segments.items():
        for given in segment.selected:
            if finding.segment in (name, given.name, given.title):
                return finding, part_place(live, given.name, "selection").address
    return finding, ""


def overview(view: PageView) -> dict[str, Any]:
    live, blocks = view.live, list[Any]()
    if not live.refusals:
        result = view.whole if view.whole and not view.state.busy else live.selection_result()
        blocks += [_summary(view, result, basis) for basis in reversed(list(result.bases))]
        blocks += [component_summary(result)] if len(live.book.structure.components) > 1 else []
    values = live.file.source.values
    marked = [
        next(written_judgments(value_at(values, each.keys), each.keys), None) for each in live.file.study.unconfirmed
    ]
    return {
        "blocks": blocks,
        "refusals": [
            (live.part(name)[0].title, why, part_place(live, name).address) for name, why in live.refusals.items()
        ],
        "problems": () if live.refusals else view.state.stoppers,
        "charts": [each for each in page_one(view.whole) if isinstance(each, Chart)] if view.whole else [],
        "moved": development_sentences(view.whole) if view.whole else [],
        "findings": [_linked(view, each) for each in (view.whole.key_findings if view.whole else ())],
        "to_confirm": judgment_sheet("Still to confirm", "unconfirmed", filter(None, marked)),
    }


def _later(view: PageView, blocks: list[Block]) -> dict[str, Any]:
    return {"blocks": [], "later": blocks, "stale": view.state.busy}


def ranges(view: PageView) -> dict[str, Any]:
    if (whole := view.whole) is None:
        return _later(view, [])
    blocks = outcomes.outcome_blocks(whole, about := book_subtitle(whole, whole.headline.basis))
    blocks += total_one_year(whole, about, whole.headline)
    for on in (each for each in whole.bases.values() if each is not whole.headline):
        blocks += outcomes.further_outcome_blocks(whole, book_subtitle(whole, on.basis), on)
    return _later(view, blocks)


def change(view: PageView) -> dict[str, Any]:
    if (whole := view.whole) is None:
        return _later(view, [])
    if whole.change is None:
        words = (
            "There is no earlier study in this folder to compare with. Once this one is recorded and locked on the "
            "Finish page, the command reserve roll carries it to the next valuation. The change is then shown here."
        )
        return _later(view, [Text([words])])
    lead = Text([" ".join(development_sentences(whole))], style="lead")
    return _later(view, [lead, *change_blocks(whole), *ranking_tables(whole)])
