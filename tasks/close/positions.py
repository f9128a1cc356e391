"""The new data of a close: amounts at every month end on the study's origins, and what has been restated."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from reserving_core.calendar import GRAIN_NAMES, Calendar, month_number, period_label
from reserving_core.experience import ORIGIN_MEASURES, Experience
from reserving_core.messages import format_list
from schemas.data import Data
from schemas.findings import FindingLog, bad_input
from tasks.ingest.book import Book
from tasks.ingest.reading.read import Reading, read_data
from tasks.ingest.triangles.build import build_triangles
from tasks.ingest.validation import validate

DETAIL = ["segment", "origin", "item", "premium", "reported", "commission"]


def monthly_book(reading: Reading, study: Book) -> Book:
    """Triangles with a column for every month, most of them holes unless the data are that fine."""
    calendar = study.calendar
    grain = {
        "origin_grain": GRAIN_NAMES[calendar.origin_months],
        "year_end": calendar.year_end if calendar.origin_months == 12 else reading.data.year_end,
    }
    book = build_triangles(replace(reading, data=reading.data.model_copy(update=grain), listings=()), every_month=True)
    log = FindingLog(list(book.findings))
    if lacking := [name for name in study.segments if name not in book.segments]:
        log.error(f"the new data have no {format_list(lacking)}, which the study has.")
    if extra := [name for name in book.segments if name not in study.segments]:
        log.error(f"the study has no pattern for {format_list(extra)}. Omit it from this close, or run a new study.")
    if book.calendar.valuation <= calendar.valuation:
        log.error(
            f"the data end at {book.calendar.valuation}, and the study is at {calendar.valuation}. A close needs later "
            "data."
        )
    _check_ledger(reading.cells, book.calendar.valuation, log)
    log.stop_on_errors()
    return replace(book, findings=tuple(log.findings))


def _check_ledger(cells: pd.DataFrame, valuation: date, log: FindingLog) -> None:
    """With no ledger a close holds its ratios and journals the whole change, so a ledger must not drop out unseen."""
    ledger = cells[cells["measure"].isin(["carried", "incurred", "bulk"])]
    by_origin = ledger[ledger["origin"].notna()]
    current = (
        by_origin["valued"].isna()
        | (by_origin["valued"] == month_number(valuation))
        | (by_origin["kind"] == "transaction")
    )
    for segment in sorted(set(by_origin["segment"]) - set(by_origin.loc[current, "segment"])):
        remedy = "Bring them up to date, or give close.data without them to hold the opening loss ratios."
        log.error(f"no booked reserves are dated {valuation}. {remedy}", segment=segment)
    for segment in sorted(set(ledger["segment"]) - set(by_origin["segment"])):
        log.alert("A carried total cannot be booked by origin, so the opening loss ratios are held.", segment=segment)


def check_new(reading: Reading, opened: date) -> None:
    """A stale extract of transactions would otherwise close as a period in which nothing happened."""
    losses = reading.cells[~reading.cells["measure"].isin(ORIGIN_MEASURES)]
    if not (losses["valued"] > month_number(opened)).any():
        raise bad_input(f"no losses are dated after {opened}, where this close opens. Bring the data up to date.")


def amounts_at(experience: Experience, measure: str, day: date, *, stale: bool = False) -> Array:
    """By origin: zero before it began, and NaN if unknown. With `stale`, the last amount known by then."""
    calendar = experience.calendar
    if measure not in experience.triangles:
        return np.full(calendar.origin_count, np.nan)
    values = experience.triangles[measure].values
    cells = (calendar.valued <= month_number(day) if stale else calendar.valued == month_number(day)) & ~np.isnan(
        values
    )
    last = values[np.arange(len(values)), values.shape[1] - 1 - np.argmax(cells[:, ::-1], axis=1)]
    return np.where(calendar.starts > month_number(day), 0.0, np.where(cells.any(axis=1), last, np.nan))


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
        raise bad_input("drilling down needs a long table, or claim data, as the main source.", "close.detail")
    lines = named.get("segment", [])
    lines = [lines] if isinstance(lines, str) else lines
    given = {role: (name,) if isinstance(name, str) else tuple(name) for role, name in named.items() if role == "claim"}
    split = data.model_copy(
        update={"columns": data.columns | given | {"segment": (*lines, *columns)}, "also": (), "control_totals": ()}
    )
    cells = validate(read_data(split, folder, book.calendar.valuation, thorough=False)).cells.dropna(
        subset=["origin", "valued"]
    )
    moved = pd.concat(list(_movements(cells, month_number(opened), month_number(book.calendar.valuation))))
    table = moved.pivot_table("amount", ["segment", "origin"], "measure", "sum", fill_value=0.0).reset_index()
    if "reported" not in table:
        table["reported"] = sum(
            sign * table.get(key, 0.0)
            for key, sign in ((("incurred", 1), ("bulk", -1)) if "incurred" in table else (("paid", 1), ("case", 1)))
        )
    return _named(table.reindex(columns=["segment", "origin", *DETAIL[3:]], fill_value=0.0), book, len(lines))


def _movements(cells: pd.DataFrame, opened: int, closed: int) -> Iterator[pd.DataFrame]:
    changes = cells["kind"].isin(["incremental", "transaction"])
    yield cells[changes & (cells["valued"] > opened) & (cells["valued"] <= closed)]
    yield cells[~changes & (cells["valued"] == closed)]
    opening = cells[~changes & (cells["valued"] == opened)]
    yield opening.assign(amount=-opening["amount"])


def _named(table: pd.DataFrame, book: Book, depth: int) -> pd.DataFrame:
    """Split each name into the study's segment and the item. Claims set apart keep their segment's ending."""
    calendar: Calendar = book.calendar
    apart = table["segment"].str.extract(r"( / (?:catastrophes|large losses))$")[0].fillna("")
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
