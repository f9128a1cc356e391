"""Gather what was booked before, from earlier runs, last year's Schedule P and the data."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import pandas as pd

from reserving_core.calendar import month_number
from reserving_core.messages import Message
from schemas.data import Data
from schemas.findings import FindingLog, bad_input
from tasks.close.inputs import carried_totals
from tasks.config.study_file import StudyFile, load_study
from tasks.document.formats import Amount
from tasks.finance.booking import BookingRules, Totals, booked_rows, has_ledger, with_reserves
from tasks.finance.cells import read_cells
from tasks.finance.codes import FinanceCode
from tasks.finance.development import is_total
from tasks.finance.filed import read_filed
from tasks.finance.filing import Filing, finance_settings
from tasks.finance.given import booked_totals
from tasks.finance.history import HISTORY_AMOUNTS, HISTORY_KEYS, cell_rows
from tasks.finance.inputs import FinanceInputs, filing_of, reported_by, with_cells
from tasks.finance.runs import ReportedRun, booked_at, bookings, check_standing, find_opening, other_units
from tasks.finance.years import PRIOR, StatementYears
from tasks.ingest.book import Book
from tasks.runs.history import History, Run
from tasks.runs.stored_book import load_stored_book


def _reported(run: Run) -> ReportedRun:
    """`run` is a study, or a finance run."""
    return reported_by(run) if run.manifest.kind == "finance" else ReportedRun(run, run)


@dataclass
class _Gathering:
    file: StudyFile
    reported: ReportedRun
    study: Book
    book: Book
    filing: Filing
    log: FindingLog
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    runs: dict[str, str] = field(default_factory=dict)

    @property
    def years(self) -> StatementYears:
        return StatementYears(self.reported.valuation, self.book.calendar.year_end)

    @cached_property
    def study_data(self) -> Data:
        return self.reported.study.study().data

    def cells(self, book: Book, day: date) -> pd.DataFrame | Message:
        studied = day <= self.reported.study.manifest.valuation
        data = self.study_data if studied else self.reported.position.study().close_data
        data = data.model_copy(update={"dimensions": data.dimensions or self.study_data.dimensions})
        return read_cells(data, self.file.folder, book, day)

    def divide_close(self) -> None:
        cells = self.cells(self.book, self.reported.valuation)
        if isinstance(cells, Message):
            message = FinanceCode.CLOSE_NOT_SPLIT(dimensions=list(self.filing.dimensions.values()), cause=cells)
            raise bad_input(message, self.reported.position.id)
        self.tables["split"], self.book = cells, with_cells(self.book, cells)
        self.filing = filing_of(self.file, self.study, self.book, FindingLog())

    def divide_past(self) -> None:
        found, failed = [], dict[Message, list[int]]()
        *older, last = self.years.dates[:-1]
        for day in (each for each in (*self._not_carried(older), last) if each >= self._first_day):
            book = self.study if day <= self.study.calendar.valuation else self.book
            if isinstance(cells := self.cells(book, day), Message):
                failed.setdefault(cells, []).append(day.year)
            else:
                found.append(cell_rows(book, cells, self.filing.dimensions, day))
        if found:
            self.tables["cells"] = pd.concat(found, ignore_index=True)
        for cause, years in failed.items():
            dimensions = list(self.filing.dimensions.values())
            self.log.warn(FinanceCode.PAST_NOT_SPLIT(years=years, dimensions=dimensions, cause=cause))

    def _not_carried(self, days: list[date]) -> list[date]:
        """Each date takes a reading of the data, so those that a Schedule P has for every page are passed over."""
        known, cells = set[int](), self.filing.cells
        if (rows := self.tables.get("carried_forward")) is not None:
            known |= set(rows.loc[(rows["part"] == 3) & ~is_total(rows), "year"])
        # A filed history is net, and a line's gross payments are then those of its segments, if it has them whole.
        if (rows := self.tables.get("filed")) is not None and cells.groupby("segment")["line"].nunique().max() == 1:
            filed = set(rows.loc[rows["part"] == 3, ["entity", "line", "origin", "year"]].itertuples(index=False))
            pages = set(cells[["entity", "line"]].itertuples(index=False))
            for year in (day.year for day in days):
                dated = range(self._first_day.year, year + 1)
                origins = {str(each) if each >= self.years.columns[0] else PRIOR for each in dated}
                if all((*page, origin, year) in filed for page in pages for origin in origins):
                    known.add(year)
        return [day for day in days if day.year not in known]

    @property
    def _first_day(self) -> date:
        return min(each.calendar.start for each in self.book.segments.values())

    def totals_of(self, run: Run) -> Totals:
        """The booked totals in a run's study file. A study's last finance run, or else opinion, has its final ones."""
        if run.manifest.kind == "close":
            return {}
        history, on = History(self.file.folder), (run.id, run.manifest.valuation)
        jobs = (*history.runs("opinion"), *history.runs("finance"))
        later = [each for each in jobs if (each.manifest.study, each.manifest.valuation) == on]
        source = later[-1].verified() if later else run
        position = _reported(run)
        file, log = load_study(source.folder / "study.yaml"), FindingLog()
        totals = booked_totals(file, position.valuation, position.study.structure(), log, close=position.is_close)
        return {} if log.findings else totals  # Settings with an error were never booked.

    def check_totals(self, last: Run) -> None:
        """Today's booked totals, against those of the `last` study or finance run."""
        run, then, day = self.reported, self.totals_of(last), last.manifest.valuation
        now = booked_totals(self.file, run.valuation, self.book.structure, FindingLog(), close=run.is_close)
        if same := [name for name, own in now.items() if own == then.get(name) and any(own.values())]:
            self.log.alert(FinanceCode.BOOKED_AS_BEFORE(segments=same, valuation=day))
        held = list(then)
        if not has_ledger(self.book) and not (position := _reported(last)).is_close:
            held += [segment for segment, _ in carried_totals(position.study.results(), position.study.structure())]
        if run.is_close and (dropped := [name for name in dict.fromkeys(held) if name not in now]):
            self.log.alert(FinanceCode.CLOSE_DROPS_MARGIN(segments=dropped, valuation=day))

    def booked(self, run: Run, log: FindingLog, *, by_origin: bool = False) -> pd.DataFrame | Message:
        """What an earlier study or close booked, or why that cannot be set beside this run."""
        book, now = load_stored_book(run.folder), self.book.structure
        shape = run.structure()
        if set(shape.components) != set(now.components) or shape.bases != now.bases:
            return FinanceCode.RUN_OF_OTHER_SHAPE()
        if fault := other_units(run, self.reported.study.study()):
            return fault
        book = replace(book, structure=shape)
        if self.filing.needs_cells and not set(self.filing.dimensions.values()) <= set(book.dimensions):
            cells = self.cells(book, run.manifest.valuation)
            book = book if isinstance(cells, Message) else with_cells(book, cells)
        totals = {} if by_origin else self.totals_of(run)
        rules = BookingRules(totals, finance_settings(self.file).margin_by, by_origin)
        return booked_rows(run, book, self.filing.dimensions, rules, log)

    def read_earlier(self, runs: list[Run]) -> None:
        found, headline = [], self.book.structure.headline
        for run in filter(None, (booked_at(runs, [day], ("study", "close")) for day in self.years.dates[:-1])):
            day, own = run.manifest.valuation, FindingLog()
            if isinstance(rows := self.booked(run, own), Message):
                self.log.warn(FinanceCode.EARLIER_RUN_NOT_USED(run=run.id, cause=rows))
                continue
            if any(each.code is FinanceCode.SELECTION_TAKEN_AS_BOOKED for each in own.findings):
                self.log.note(FinanceCode.PAST_SELECTION_AS_BOOKED(valuation=day))
            if totals := self.totals_of(run):
                own_rows = with_reserves(rows[(rows["basis"] == headline) & rows["segment"].isin(list(totals))])
                total = Amount(own_rows["unpaid"].sum(), units=self.file.study.units)
                self.log.note(FinanceCode.PAST_TOTALS_FROM_FILE(valuation=day, segments=list(totals), total=total))
            found.append(with_reserves(rows).assign(month=month_number(day))[[*HISTORY_KEYS, *HISTORY_AMOUNTS]])
            self.runs[str(day)] = run.id
        if found:
            self.tables["earlier"] = pd.concat(found, ignore_index=True)

    def carry_forward(self, runs: list[Run]) -> None:
        """A finance run holds every column that it knew, so the last one at a year-end is enough."""
        if (run := booked_at(runs, self.years.dates[:-1], ["finance"])) is None:
            return
        fault, then, now = other_units(run, self.reported.study.study()), run.results(), self.book.structure
        cells = {(each["segment"], each["entity"], each["line"]) for each in then["cells"]}
        segments = {segment for segment, _, _ in cells}
        begun = {name for name in now.segments if self.book.calendar_of(name).start <= run.manifest.valuation}
        today = {tuple(each) for each in self.filing.cells.to_numpy().tolist()}
        if not (cells <= today and begun <= segments and set(then["pool"]) <= set(self.filing.pool)):
            fault = FinanceCode.RUN_OF_OTHER_LINES()
        if set(then["components"]) != set(now.components) or tuple(then["bases"]) != now.bases:
            fault = FinanceCode.RUN_OF_OTHER_SHAPE()
        if fault:
            self.log.warn(FinanceCode.EARLIER_RUN_NOT_USED(run=run.id, cause=fault))
        else:
            self.tables["carried_forward"], self.runs["carried_forward"] = run.table("development"), run.id

    def _keep(self, name: str, run: Run, *, by_origin: bool = False) -> None:
        """A finance run's balances, or another run's booked rows, for the journal."""
        if run.manifest.kind == "finance":
            name, found = "posted", other_units(run, self.reported.study.study()) or run.table("booking")
        else:
            found = self.booked(run, FindingLog(), by_origin=by_origin)
        if isinstance(found, Message):
            raise bad_input(FinanceCode.OPENING_NOT_COMPARABLE(run=run.id, cause=found), self.file.where(("finance",)))
        self.tables[name] = found

    def read_opening(self, runs: list[Run]) -> None:
        if (run := find_opening(self.file, self.reported)) is None:
            self.log.warn(FinanceCode.JOURNAL_SETS_UP())
            return
        self.runs["opening"], day = run.id, run.manifest.valuation
        kind = "finance run" if run.manifest.kind == "finance" else run.manifest.kind
        self.log.note(FinanceCode.JOURNAL_OPENS_AT(kind=kind, run=run.id, valuation=day))
        if kind != "close":
            self._keep("booked", run)
            self.check_totals(run)
            return
        # A close knows nothing of what finance booked beyond the study, which is still in the ledger.
        study = ReportedRun.of(run).study
        dates = [each.manifest.valuation for each in runs if study.manifest.valuation <= each.manifest.valuation < day]
        last = booked_at(runs, dates, ["finance"])
        self._keep("booked", last or study)
        self.check_totals(last or study)
        self._keep("closed", run)
        if not has_ledger(load_stored_book(run.folder)):
            self._keep("opened", reported_by(last).position if last else study, by_origin=True)
            closed = self.tables["closed"]
            if (closed["reported"] - closed["paid"]).any() and not run.table("selection")["case"].any():
                self.log.alert(FinanceCode.CLOSE_POSTED_CASE(run=run.id))


def gather_inputs(file: StudyFile, reported: ReportedRun) -> FinanceInputs:
    study, book = (load_stored_book(each.folder) for each in (reported.study, reported.position))
    work = _Gathering(file, reported, study, book, filing_of(file, study, book, FindingLog()), FindingLog())
    check_standing(file, reported, work.log)
    if reported.is_close and work.filing.needs_cells:
        work.divide_close()
    if history := finance_settings(file).history:
        if book.calendar.by_policy or book.calendar.year_end != 12:
            raise bad_input(FinanceCode.HISTORY_NEEDS_YEARS(), file.where(("finance", "history")))
        work.tables["filed"] = read_filed(file, history, work.years, work.filing, reported.study.structure().headline)
    runs = bookings(History(file.folder))
    work.read_earlier(runs)
    work.carry_forward(runs)
    if work.filing.needs_cells:
        work.divide_past()
    work.read_opening(runs)
    return FinanceInputs(reported, work.tables, work.runs, tuple(work.log.findings))
