"""The new data of a close: amounts at every month end on the study's origins, and what has been restated."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from reserving_core.calendar import GRAIN_NAMES, month_number, period_label
from reserving_core.experience import ORIGIN_MEASURES, Experience
from schemas.close import Close
from schemas.data import Data
from schemas.findings import FindingLog, bad_input
from tasks.close.codes import CloseCode
from tasks.ingest.book import Book
from tasks.ingest.reading.claim_balances import SEPARATED_SUFFIXES
from tasks.ingest.reading.read import Reading, read_data
from tasks.ingest.review import check_control_totals
from tasks.ingest.triangles.build import build_triangles
from tasks.ingest.validation import validate

DETAIL = ["segment", "origin", "item", "premium", "reported", "commission"]


def monthly_book(reading: Reading, study: Book, settings: Close) -> Book:
    """Triangles with a column for every month, most of them holes unless the data are that fine."""
    calendar = study.calendar
    grain = {
        "origin_grain": GRAIN_NAMES[calendar.origin_months],
        "year_end": calendar.year_end if calendar.origin_months == 12 else reading.data.year_end,
    }
    book = build_triangles(replace(reading, data=reading.data.model_copy(update=grain), listings=()), every_month=True)
    log = FindingLog(list(book.findings))
    if lacking := [name for name in study.segments if name not in book.segments]:
        log.error(CloseCode.SEGMENTS_DROPPED(segments=lacking))
    if extra := [name for name in book.segments if name not in study.segments]:
        log.error(CloseCode.SEGMENTS_NOT_STUDIED(segments=extra))
    if book.calendar.valuation <= calendar.valuation:
        log.error(CloseCode.CLOSE_NEEDS_LATER_DATA(valuation=book.calendar.valuation, study=calendar.valuation))
    _check_ledger(reading.cells, book.calendar.valuation, log)
    log.stop_on_errors()
    # The study's own control totals are of its own date.
    totals = settings.data.control_totals if settings.data else ()
    book = check_control_totals(replace(book, findings=tuple(log.findings)), totals)
    FindingLog(list(book.findings)).stop_on_errors()
    return book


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


def check_new(reading: Reading, opened: date) -> None:
    """A stale extract of transactions would otherwise close as a period in which nothing happened."""
    losses = reading.cells[~reading.cells["measure"].isin(ORIGIN_MEASURES)]
    if not (losses["valued"] > month_number(opened)).any():
        raise bad_input(CloseCode.STALE_LOSSES(opened=opened))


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


def read_detail(data: Data, folder: Path, columns: Sequence[str], book: Book, opened: date) -> pd.DataFrame:
    """The period's movement of each treaty or claim, with the columns of `DETAIL`."""
    named = book.settled.get("columns", {})
    if "origin" not in named:
        raise bad_input(CloseCode.NO_DETAIL(), "close.detail")
    lines = _columns(named.get("segment", ()))
    roles = ({"claim": _columns(named["claim"])} if "claim" in named else {}) | {"segment": (*lines, *columns)}
    split = data.model_copy(update={"columns": data.columns | roles, "also": (), "control_totals": ()})
    cells = validate(read_data(split, folder, book.calendar.valuation, thorough=False)).cells
    dated = cells.dropna(subset=["origin", "valued"])
    moved = pd.concat(_movements(dated, month_number(opened), month_number(book.calendar.valuation)))
    table = moved.pivot_table("amount", ["segment", "origin"], "measure", "sum", fill_value=0.0).reset_index()
    if "reported" not in table:
        signs = {"incurred": 1, "bulk": -1} if "incurred" in table else {"paid": 1, "case": 1}
        table["reported"] = sum(sign * table.get(key, 0.0) for key, sign in signs.items())
    return _named(table.reindex(columns=["segment", "origin", *DETAIL[3:]], fill_value=0.0), book, len(lines))


def _columns(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _movements(cells: pd.DataFrame, opened: int, closed: int) -> Iterator[pd.DataFrame]:
    changes = cells["kind"].isin(["incremental", "transaction"])
    yield cells[changes & (cells["valued"] > opened) & (cells["valued"] <= closed)]
    yield cells[~changes & (cells["valued"] == closed)]
    opening = cells[~changes & (cells["valued"] == opened)]
    yield opening.assign(amount=-opening["amount"])


def _named(table: pd.DataFrame, book: Book, depth: int) -> pd.DataFrame:
    """Split each name into the study's segment and the item. Claims set apart keep their segment's ending."""
    calendar = book.calendar
    apart = table["segment"].str.extract(f"({'|'.join(SEPARATED_SUFFIXES)})$")[0].fillna("")
    parts = [name.removesuffix(end).split(" / ") for name, end in zip(table["segment"], apart, strict=True)]
    whole = min(book.segments, key=len)
    starts = table["origin"] - (table["origin"] - calendar.starts[0]) % calendar.origin_months
    named = table.assign(
        segment=[(" / ".join(each[:depth]) or whole) + end for each, end in zip(parts, apart, strict=True)],
        item=[" / ".join(each[depth:]) for each in parts],
        origin=[period_label(int(start), calendar.origin_months) for start in starts],
    )
    summed = named.groupby(DETAIL[:3], as_index=False)[DETAIL[3:]].sum()
    return summed[summed[DETAIL[3:]].abs().sum(axis=1) > 0].reset_index(drop=True)
