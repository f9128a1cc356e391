"""The new data of a close: amounts at every month end on the study's origins, and what has been restated."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from reserving_core.calendar import GRAIN_NAMES, month_number
from reserving_core.experience import ORIGIN_MEASURES, Experience
from reserving_core.structure import Structure, describe
from schemas.close import Close
from schemas.findings import FindingLog, bad_input
from tasks.close.codes import CloseCode
from tasks.ingest.book import Book
from tasks.ingest.reading.read import Reading
from tasks.ingest.review import check_control_totals
from tasks.ingest.structure_codes import StructureCode
from tasks.ingest.triangles.build import build_triangles


def monthly_book(reading: Reading, study: Book, settings: Close) -> Book:
    """Triangles with a column for every month, most of them holes unless the data are that fine."""
    calendar = study.calendar
    grain = {
        "origin_grain": GRAIN_NAMES[calendar.origin_months],
        "year_end": calendar.year_end if calendar.origin_months == 12 else reading.data.year_end,
    }
    book = build_triangles(replace(reading, data=reading.data.model_copy(update=grain), listings=()), every_month=True)
    log = FindingLog(list(book.findings))
    _check_structure(study.structure, book.structure, log)
    _check_case_reserves(study, book, log)
    _check_commission(reading.cells, book, log)
    if book.calendar.valuation <= calendar.valuation:
        log.error(CloseCode.CLOSE_NEEDS_LATER_DATA(valuation=book.calendar.valuation, study=calendar.valuation))
    _check_ledger(reading.cells, book.calendar.valuation, log)
    log.stop_on_errors()
    # The study's own control totals are of its own date.
    totals = settings.data.control_totals if settings.data else ()
    book = check_control_totals(replace(book, findings=tuple(log.findings)), totals)
    FindingLog(list(book.findings)).stop_on_errors()
    # The study decides which part leads. Only a simple one can lack a basis that the new data name.
    return replace(book, structure=study.structure) if study.structure.names_basis else book


def _check_structure(study: Structure, now: Structure, log: FindingLog) -> None:
    if lacking := [name for name in study.segments if name not in now.segments]:
        log.error(CloseCode.SEGMENTS_DROPPED(segments=lacking))
    if extra := [name for name in now.segments if name not in study.segments]:
        log.error(CloseCode.SEGMENTS_NOT_STUDIED(segments=extra))
    if study.is_simple and now.is_simple:
        if study.names_basis and now.names_basis and study.headline != now.headline:
            log.error(CloseCode.BASIS_NOT_STUDIED(data=now.headline, study=study.headline))
        return
    for one, other, code in ((study, now, CloseCode.PARTS_DROPPED), (now, study, CloseCode.PARTS_NOT_STUDIED)):
        shared = [part for part in one.parts.values() if part.segment in other.segments]
        if parts := [part.full_name for part in shared if part not in other.parts.values()]:
            log.error(code(parts=parts))
    for name, then in study.components.items():
        if (each := now.components.get(name, then)).recovery != then.recovery or set(each.of) != set(then.of):
            log.error(CloseCode.COMPONENT_REDEFINED(component=name))


def _has_case(experience: Experience) -> bool:
    triangles = experience.triangles
    if not {"paid", "reported"} <= set(triangles):
        return False
    return bool(np.nan_to_num(triangles["reported"].values - triangles["paid"].values).any())


def _check_case_reserves(study: Book, book: Book, log: FindingLog) -> None:
    """A part with paid amounts alone is read as having no case reserves, where another of its segment has them."""
    if not any(each.code is StructureCode.NO_CASE_RESERVES for each in book.findings):
        return
    held = [
        name for name, each in study.segments.items() if np.nansum(each.diagonal("reported") - each.diagonal("paid"))
    ]
    if parts := [name for name in held if name in book.segments and not _has_case(book.segments[name])]:
        log.error(CloseCode.CASE_RESERVES_DROPPED(parts=parts))


def _check_commission(cells: pd.DataFrame, book: Book, log: FindingLog) -> None:
    """On one basis alone, it would drop out of the others' results or fall wholly to one of them."""
    given = set(cells.loc[cells["measure"] == "commission", "segment"])
    for segment, parts in book.structure.segments.items() if len(book.structure.bases) > 1 else ():
        if segment in given and not all("commission" in book.segments[name].by_origin for name in parts):
            log.error(CloseCode.AMOUNT_ON_ONE_BASIS(measure="commission"), segment=segment)


def _check_ledger(cells: pd.DataFrame, valuation: date, log: FindingLog) -> None:
    """With no ledger a close holds its ratios and journals the whole change, so a ledger must not drop out unseen."""
    ledger = cells[cells["measure"].isin(["carried", "incurred", "bulk"])]
    by_origin = ledger[ledger["origin"].notna()]
    valued = by_origin["valued"]
    current = valued.isna() | (valued == month_number(valuation)) | (by_origin["kind"] == "transaction")
    for segment in sorted(set(by_origin["segment"]) - set(by_origin.loc[current, "segment"])):
        log.error(CloseCode.STALE_LEDGER(valuation=valuation), segment=segment)
    for segment in sorted(set(ledger["segment"]) - set(by_origin["segment"])):
        log.alert(CloseCode.CARRIED_NOT_BY_ORIGIN(), segment=segment)


def check_new(reading: Reading, book: Book, opened: date) -> Book:
    """A stale extract of transactions would otherwise close as a period in which nothing happened."""
    losses = reading.cells[~reading.cells["measure"].isin(ORIGIN_MEASURES)]
    latest, log = losses.groupby(["component", "basis"])["valued"].max(), FindingLog(list(book.findings))
    if not (latest > month_number(opened)).any():
        raise bad_input(CloseCode.STALE_LOSSES(opened=opened))
    for component, basis in latest.index[latest <= month_number(opened)]:
        log.alert(CloseCode.NOTHING_NEW_IN_PART(amounts=describe(component, basis), opened=opened))
    return replace(book, findings=tuple(log.findings))


def amounts_at(experience: Experience, measure: str, day: date, *, stale: bool = False) -> Array:
    """By origin: zero before it began, and NaN if unknown. With `stale`, the last amount known by then."""
    calendar, month = experience.calendar, month_number(day)
    if measure not in experience.triangles:
        return np.full(calendar.origin_count, np.nan)
    values = experience.triangles[measure].values
    cells = (calendar.valued <= month if stale else calendar.valued == month) & ~np.isnan(values)
    last = values[np.arange(len(values)), values.shape[1] - 1 - np.argmax(cells[:, ::-1], axis=1)]
    return np.where(calendar.starts > month, 0.0, np.where(cells.any(axis=1), last, np.nan))


def restatements(study: Book, book: Book) -> pd.DataFrame:
    """The cells of the study's triangles that the new data give differently."""
    keys = ["segment", "measure", "origin", "valuation"]
    then, now = (each.table().query("measure in ('paid', 'reported')")[[*keys, "amount"]] for each in (study, book))
    both = then.merge(now, on=keys, suffixes=("_then", "_now"))
    return both[~np.isclose(both["amount_then"], both["amount_now"], rtol=1e-9, atol=1e-6)].reset_index(drop=True)
