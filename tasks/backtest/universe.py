"""The segments of a hindsight test, each cut at its valuation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from reserving_core.arrays import Array, Mask
from reserving_core.calendar import month_end
from reserving_core.experience import ORIGIN_MEASURES, Experience
from reserving_core.hindsight.panels import broad_panel, horowitz_panel, size_band
from reserving_core.hindsight.run_off import run_off
from reserving_core.hindsight.trial import final_totals
from schemas.data import Data
from schemas.findings import Finding, FindingLog, bad_input, stop_on_errors
from tasks.backtest.codes import BacktestCode
from tasks.backtest.lists import listed_segments, with_groups
from tasks.backtest.settings import RetroRequest
from tasks.ingest.book import Book
from tasks.ingest.duck import connect
from tasks.ingest.reading.cas import PLACE, database_cells
from tasks.ingest.reading.read import Reading, read_data
from tasks.ingest.triangles.build import build_triangles
from tasks.ingest.validation import validate

VINTAGES = (1997, 2007)
"""The two valuations whose accident years do not overlap."""
VALUATIONS = range(1997, 2008)


@dataclass(frozen=True, eq=False)
class Cohort:
    """Segments with one calendar: what was `known` at the valuation, and their `final` totals."""

    known: Experience
    final: Mapping[str, Array]


@dataclass(frozen=True, eq=False)
class Universe:
    """`segments` has valuation, line, company, size, carried and the user's `groupings`; `run_off` has a row a year."""

    cohorts: Sequence[Cohort]
    segments: pd.DataFrame
    groupings: Sequence[str]
    run_off: pd.DataFrame
    findings: Sequence[Finding]

    @property
    def dimensions(self) -> tuple[str, ...]:
        """The columns of `segments` by which results are broken down."""
        return ("line", "size", *self.groupings)


def read_vintages(request: RetroRequest) -> dict[int, Reading]:
    """By valuation year: every cell, the future included."""
    if request.data:
        reading = read_data(Data(file=(str(request.data),), layout="cas"), Path())
        stop_on_errors(reading.findings)
        first, last = (int(end(reading.cells["origin"])) // 12 for end in (min, max))
        years = request.years([last], range(first + 1, last + 1))
        if not years or not first < years[0] <= last:
            raise bad_input(BacktestCode.VALUATION_OUTSIDE_ACCIDENT_YEARS(first=first + 1, last=last), "--valuation")
        return dict.fromkeys(years, replace(reading, valuation=month_end(int(reading.cells["valued"].max()))))
    if request.valuation not in (None, "all", *VALUATIONS):
        raise bad_input(BacktestCode.UNKNOWN_VINTAGE(first=VALUATIONS[0], last=VALUATIONS[-1]), "--valuation")
    cells = _vintage_cells(request.years(VINTAGES, VALUATIONS))
    read = partial(Reading, data=Data(file=(PLACE,)), valuation=None, origin_basis="accident", claim_level=False)
    return {year: read(each, settled={}, findings=()) for year, each in cells.items()}


def _vintage_cells(years: Sequence[int]) -> dict[int, pd.DataFrame]:
    """The two `VINTAGES` hold every accident year between them, so many valuations are cut from two readings."""
    with connect() as connection:
        if len(years) <= len(VINTAGES):
            return {year: database_cells(connection, year) for year in years}
        every = pd.concat([database_cells(connection, year) for year in VINTAGES])
    every = every.sort_values(["segment", "measure"], kind="stable")
    return {year: every[every["origin"].between(12 * (year - 9), 12 * year)].reset_index(drop=True) for year in years}


def validate_vintages(readings: Mapping[int, Reading]) -> dict[int, Reading]:
    return {year: validate(reading) for year, reading in readings.items()}


def cut_segments(request: RetroRequest, readings: Mapping[int, Reading]) -> Universe:
    """Build the triangles, choose the panel, and cut off the future."""
    log, books = FindingLog(), {year: vintage_book(reading, year) for year, reading in readings.items()}
    present = {name for book in books.values() for name in book.segments}
    listed = listed_segments(request.segments, present, log) if request.segments else present
    log.stop_on_errors()
    cohorts, segments, run_offs = [], [], []
    for year, book in books.items():
        day = date(year, 12, 31)
        for batch in (each for each in book.batches() if each.calendar.start < day):
            chosen = np.flatnonzero(in_panel(request, batch, day) & np.isin(batch.names, list(listed)))
            if len(chosen):
                whole = batch.take(chosen)
                known = whole.as_of(day)
                cohorts.append(Cohort(known, final_totals(whole, known.calendar.origin_count, request.outcome)))
                segments.append(_described(known, year))
                run_offs.append(_run_off(whole, known, segments[-1]))
    if not any(np.isfinite(cohort.final["incurred"]).any() for cohort in cohorts):
        cause = BacktestCode.NO_OUTCOME_YET() if cohorts else BacktestCode.PANEL_EMPTY()
        raise bad_input(BacktestCode.NOTHING_TO_SCORE(cause=cause))
    table, groupings = pd.concat(segments, ignore_index=True), list[str]()
    if request.groups:
        table, groupings = with_groups(table, request.groups, log)
    return Universe(cohorts, table, groupings, pd.concat(run_offs, ignore_index=True), log.findings)


def vintage_book(reading: Reading, year: int) -> Book:
    """With premium as it was known in `year`. A later statement may restate it, and that is the future too."""
    cells = reading.cells
    restated = cells["measure"].isin(ORIGIN_MEASURES) & (cells["valued"] >= 12 * (year + 1))
    return build_triangles(replace(reading, cells=cells[~restated]))


def in_panel(request: RetroRequest, whole: Experience, day: date) -> Mask:
    if request.chosen_panel == "all":
        return np.ones(len(whole.names), dtype=bool)
    known = whole.as_of(day)
    final = final_totals(whole, known.calendar.origin_count, "emergence")["incurred"]
    emerged = final - known.diagonal("paid").sum(axis=-1)
    return (broad_panel if request.chosen_panel == "broad" else horowitz_panel)(known, emerged)


def _described(known: Experience, year: int) -> pd.DataFrame:
    lines, _, companies = zip(*(name.rpartition(" / ") for name in known.names), strict=True)
    sizes = size_band(known.diagonal("premium"))
    return pd.DataFrame(
        {"valuation": year, "line": lines, "company": companies, "size": sizes, "carried": known.carried.sum(axis=-1)}
    )


def _run_off(whole: Experience, known: Experience, described: pd.DataFrame) -> pd.DataFrame:
    count = known.calendar.origin_count
    keys = described.loc[described.index.repeat(count), ["valuation", "line", "company"]]
    years = np.tile(known.calendar.start.year + np.arange(count), len(described))
    return keys.assign(year=years, **{key: values.ravel() for key, values in run_off(whole, count).items()})
