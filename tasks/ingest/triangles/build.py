"""The build step: validated cells to one `Experience` for each part of each segment."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from reserving_core.calendar import GRAIN_NAMES, Calendar, month_end, month_number, month_start, period_label
from reserving_core.experience import ORIGIN_MEASURES, Experience
from reserving_core.messages import Message
from reserving_core.structure import Part, describe
from schemas.findings import FindingLog, bad_input
from tasks.ingest.book import Book
from tasks.ingest.codes import DataCode
from tasks.ingest.period_codes import PERIOD_NOUNS, MeasureName, PeriodCode, capped
from tasks.ingest.reading.read import Reading
from tasks.ingest.structure_codes import StructureCode
from tasks.ingest.triangles import parts, reporting
from tasks.ingest.triangles.arrange import arrange, reporting_table
from tasks.ingest.triangles.by_origin import latest_amounts, origin_arrays, summed_over_cells
from tasks.ingest.triangles.grid import PeriodGrid, settle_grid
from tasks.ingest.triangles.layout import lay_out
from tasks.ingest.triangles.sparse import fill_sparse
from tasks.ingest.validation import validate


def build_triangles(reading: Reading, *, every_month: bool = False) -> Book:
    """Each segment gets the calendar that it would have alone, at the book's valuation."""
    log = FindingLog(list(reading.findings))
    cells = _on_their_bases(reading, log)
    by_origin = cells["measure"].isin(ORIGIN_MEASURES)
    if by_origin.all():
        raise bad_input(PeriodCode.NO_LOSSES_IN_DATA(), cells["place"].iloc[0])
    grid = settle_grid(cells[~by_origin], reading, log, every_month=every_month)
    losses = cells[~by_origin & (cells["valued"] <= grid.valuation)]
    divided, losses = losses[losses["cell"] != ""], reporting.whole_segments(losses, log)
    log.stop_on_errors()
    if later := sorted(set(cells.loc[~by_origin, "segment"].unique()) - set(losses["segment"].unique())):
        log.note(PeriodCode.LATER_SEGMENTS_LEFT_OUT(segments=later))
    if reading.data.dash != "missing":
        losses = pd.concat([fill_sparse(rows, grid, log) for _, rows in _by_kind(losses)], ignore_index=True)
    earned = reading.data.part_period_premium == "earned"
    latest = [latest_amounts(rows, grid, log, earned=earned) for _, rows in _by_kind(cells[by_origin])]
    amounts = _of_known_segments(pd.concat(latest or [cells[by_origin]]), losses, log)
    spans = _spans(losses, amounts, grid, claim_level=reading.claim_level, in_full=every_month)
    calendars = _calendars(spans, grid)
    given: dict[Part, parts.Amounts] = {}
    for kind, rows in _by_kind(losses):
        own = spans[spans.index.isin(rows["segment"].unique())]
        arrays = lay_out(rows, own, grid, None if reading.claim_level or every_month else log)
        by_claim = set(rows.loc[rows["measure"] == "case", "kind"].unique()) & {"snapshot", "transaction"}
        for segment, each in arrays.items():
            if by_claim and "case" not in each and "reported" not in each:
                log.warn(PeriodCode.SEGMENT_WITHOUT_CASE(), segment=segment)
            given[Part(segment, *kind)] = _completed(each, calendars[segment], segment, log)
    _report_late_parts(losses, grid, log)
    volumes = {
        Part(segment, *kind): each
        for kind, rows in _by_kind(amounts)
        for segment, each in origin_arrays(rows, calendars, grid, earned=earned, log=log).items()
        if each
    }
    _report_absent_origins(losses, calendars, grid, log, claim_level=reading.claim_level)
    if not every_month:
        _report_newest_origins(calendars, log)
    log.stop_on_errors()
    given = dict(sorted(given.items(), key=lambda pair: pair[0].segment))
    arranged = arrange(given, volumes, calendars, reading, log)
    structure, segments = arranged.structure, arranged.segments
    dimensions, table = tuple(reading.data.dimensions or ()), None
    if dimensions and not every_month:
        unnamed = next(iter(cells.loc[reading.cells["basis"] == "", "basis"]), "")
        held = pd.concat([divided, amounts[(amounts["measure"] == "premium") & (amounts["origin"] <= grid.valuation)]])
        in_cells = [*reporting.of_claims(reading.by_cell, calendars, unnamed), *reporting.of_cells(held, calendars)]
        table = reporting_table(arranged, in_cells, dimensions, log)
    whole = summed_over_cells(amounts[amounts["origin"].isna()])
    totals = whole[["segment", "component", "basis", "amount"]].to_numpy().tolist()
    booked = {Part(segment, component, basis or None): amount for segment, component, basis, amount in totals}
    carried = {name: booked[part] for name, part in structure.parts.items() if part in booked}
    log.note(_describe(segments, grid, count=len(structure.segments), with_ages=not every_month))
    findings = tuple(dict.fromkeys(log.findings))
    return Book(segments, carried, findings, reading.settled, structure, () if table is None else dimensions, table)


def _on_their_bases(reading: Reading, log: FindingLog) -> pd.DataFrame:
    """Losses that named no basis may now repeat those that named one, and must not be added to them."""
    cells = parts.with_bases(reading.cells, log)
    losses = ~cells["measure"].isin(ORIGIN_MEASURES)
    if cells.loc[losses, "basis"].nunique() == reading.cells.loc[losses, "basis"].nunique():
        return cells
    checked = validate(replace(reading, cells=cells[losses], findings=tuple(log.findings)))
    log.findings[:] = checked.findings
    return cells[~losses | cells.index.isin(checked.cells.index)]


def _by_kind(cells: pd.DataFrame) -> Iterator[tuple[tuple[str, Any], pd.DataFrame]]:
    """By component and basis."""
    for (component, basis), rows in cells.groupby(["component", "basis"]):
        yield (str(component), basis or None), rows


def _of_known_segments(amounts: pd.DataFrame, losses: pd.DataFrame, log: FindingLog) -> pd.DataFrame:
    names = losses["segment"].unique().tolist()
    unknown = amounts[~amounts["segment"].isin(names)]
    for (place, measure), group in unknown.groupby(["place", "measure"]):
        segments = group["segment"].unique().tolist()
        log.warn(DataCode.ORIGIN_AMOUNTS_WITHOUT_LOSSES(measure=measure, segments=segments, known=names), str(place))
    return amounts.drop(unknown.index)


def _spans(
    losses: pd.DataFrame, amounts: pd.DataFrame, grid: PeriodGrid, *, claim_level: bool, in_full: bool
) -> pd.DataFrame:
    """Each segment's first origin and age, and its numbers of origins and ages."""
    size, step = grid.origin_months, grid.development_months
    start = grid.origin_of(losses["origin"])
    column = np.ceil((losses["valued"] + 1 - start - grid.first_age) / step).clip(0)
    frame = pd.DataFrame({"start": start, "column": column, "changes": losses["kind"] != "cumulative"})
    groups = frame.groupby(losses["segment"], sort=True)
    least, most = groups.min(), groups.max()
    low = least["column"].where(~most["changes"] & (not in_full), 0)
    spans = pd.DataFrame({"start": least["start"], "end": most["start"], "low": low, "high": most["column"]})
    spans["first_age"] = grid.first_age + spans["low"] * step
    newest = grid.origin_of(grid.valuation + 1 - spans["first_age"])
    # An origin with premium and no claims yet still needs its row.
    volume = amounts[(amounts["amount"] != 0) & (amounts["origin"] <= grid.valuation)].groupby("segment")["origin"]
    spans["end"] = np.minimum(np.fmax(spans["end"], volume.max().reindex(spans.index)), newest)
    if claim_level:
        spans["end"] = newest
    # Where rows with no change are left out, the last ages may have no row at all.
    sparse = least["changes"]
    if sparse.any():
        rows = frame.assign(valued=losses["valued"]).groupby([losses["segment"], start])
        sparse = sparse & (rows["column"].max() + 1 > rows["valued"].nunique()).groupby(level=0).any()
    oldest = (grid.valuation + 1 - spans["start"] - grid.first_age) // step
    spans["high"] = np.minimum(spans["high"].where(~(sparse | claim_level | in_full), oldest), oldest)
    spans["origins"] = (spans["end"] - spans["start"]) // size + 1
    spans["ages"] = spans["high"] - spans["low"] + 1
    if (unaged := (spans["origins"] < 1) | (spans["ages"] < 1)).any():
        raise bad_input(PeriodCode.SEGMENT_OFF_GRID(segment=spans.index[unaged][0]))
    return spans[["start", "origins", "first_age", "ages"]].astype(int)


def _calendars(spans: pd.DataFrame, grid: PeriodGrid) -> dict[str, Calendar]:
    step, valuation = grid.development_months, month_end(grid.valuation)

    @cache
    def calendar(start: int, origins: int, first_age: int, age_count: int) -> Calendar:
        ages = tuple(range(first_age, first_age + age_count * step, step))
        grains = {"origin_months": grid.origin_months, "development_months": step}
        return Calendar(month_start(start), origins, ages, valuation, **grains, basis=grid.origin_basis)

    return {str(name): calendar(*span) for name, span in zip(spans.index, spans.to_numpy().tolist(), strict=True)}


def _report_absent_origins(
    losses: pd.DataFrame, calendars: Mapping[str, Calendar], grid: PeriodGrid, log: FindingLog, *, claim_level: bool
) -> None:
    native = grid.origin_months if claim_level else int(losses["origin_months"].max())
    origins = losses[["segment", "origin"]].drop_duplicates()
    written = (origins["origin"] - (origins["origin"] - grid.phase) % native).astype(int)
    for segment, present in written.groupby(origins["segment"]).agg(set).items():
        end = min(int(calendars[str(segment)].starts[-1]) + grid.origin_months, grid.valuation + 1)
        starts = range(min(present), end, native)
        if absent := [period_label(start, native) for start in starts if start not in present]:
            say = log.note if claim_level else log.warn
            say(capped(PeriodCode.ORIGINS_WITHOUT_ROWS(origins=absent), "origins"), segment=str(segment))


def _report_late_parts(losses: pd.DataFrame, grid: PeriodGrid, log: FindingLog) -> None:
    """A table of cells that lacks its oldest origins more often does not know them than had nothing in them."""
    cells = losses[losses["kind"] == "cumulative"]
    starts = grid.origin_of(cells["origin"]).groupby([cells["segment"], cells["component"], cells["basis"]]).min()
    oldest = grid.origin_of(losses["origin"]).groupby(losses["segment"]).min()
    for (segment, component, basis), start in zip(starts.index, starts, strict=True):
        if lacking := range(int(oldest[segment]), int(start), grid.origin_months):
            origins = [period_label(each, grid.origin_months) for each in lacking]
            message = StructureCode.PART_STARTS_LATE(amounts=describe(component, basis), origins=origins)
            log.alert(capped(message, "origins"), segment=segment)


def _report_newest_origins(calendars: Mapping[str, Calendar], log: FindingLog) -> None:
    """Origins that would have reached the first age by the valuation, and that come after a segment's last."""
    lacking = {}
    for name, calendar in calendars.items():
        size, last = calendar.origin_months, month_number(calendar.valuation) + 1 - calendar.ages[0]
        if starts := range(int(calendar.starts[-1]) + size, last + 1, size):
            origins = [period_label(start, size) for start in starts]
            lacking[name] = PeriodCode.NEWEST_ORIGINS_MISSING(origins=origins, valuation=calendar.valuation)
    # One line of many is often in run-off. A whole book that stops short more often lacks its last rows.
    say = log.alert if len(lacking) == len(calendars) else log.warn
    for name, message in lacking.items():
        say(capped(message, "origins"), segment=name)


def _completed(arrays: parts.Amounts, calendar: Calendar, segment: str, log: FindingLog) -> parts.Amounts:
    """The triangles given, and those that follow from them, now that all are on one calendar."""
    for total, first, second in parts.SUMS:
        if {total, first, second} <= set(arrays):
            gap = np.abs(arrays[total] - arrays[first] - arrays[second])
            if (wrong := (gap > np.maximum(1.5, 1e-6 * np.abs(arrays[total]))).any(axis=-1)).any():
                origins = [calendar.origins[place] for place in np.flatnonzero(wrong)]
                message = PeriodCode.MEASURES_DO_NOT_ADD(
                    total=total, parts=[MeasureName(first), MeasureName(second)], origins=origins
                )
                log.warn(message, segment=segment)
    triangles = parts.completed(arrays)
    if not triangles:
        log.error(PeriodCode.SEGMENT_WITHOUT_LOSSES(measures=[*map(MeasureName, arrays)]), segment=segment)
    return triangles


def _describe(segments: Mapping[str, Experience], grid: PeriodGrid, *, count: int, with_ages: bool) -> Message:
    calendars = [each.calendar for each in segments.values()]
    youngest, oldest = min(each.ages[0] for each in calendars), max(each.ages[-1] for each in calendars)
    ages = PeriodCode.BOOK_AGES(first=youngest, last=oldest, grain=GRAIN_NAMES[grid.development_months])
    measures = dict.fromkeys(key for each in segments.values() for key in (*each.triangles, *each.by_origin))
    return PeriodCode.BOOK_BUILT(
        segments=count,
        origin_basis=grid.origin_basis,
        period=PERIOD_NOUNS[grid.origin_months],
        first=min(each.origins[0] for each in calendars),
        last=max(each.origins[-1] for each in calendars),
        ages=ages if with_ages else None,
        valuation=month_end(grid.valuation),
        measures=[*map(MeasureName, measures)],
    )
