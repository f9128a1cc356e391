"""From the reported run and its history to every figure for finance."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from reserving_core.arrays import Array
from reserving_core.calendar import month_number
from reserving_core.opinion.ulae import Ulae
from reserving_core.refusal import NotApplicable
from reserving_core.structure import Basis
from reserving_core.triangle import COUNT_MEASURES
from schemas.finance import CostKind
from schemas.findings import FindingLog, bad_input
from schemas.opinion import Opinion
from tasks.config.study_file import StudyFile
from tasks.document.formats import Amount
from tasks.finance import additions
from tasks.finance.booking import BOOKED_AMOUNTS, BookingRules, booked_rows, check_margins, has_ledger, with_reserves
from tasks.finance.cash_flows import CashFlows, cash_flows
from tasks.finance.codes import FinanceCode
from tasks.finance.development import PAID, ClaimsHistory, HistoryBuilder
from tasks.finance.filing import ADJUSTING, UNSPLIT, Filing, PageKey, check_name, cost_kinds, finance_settings, within
from tasks.finance.gaps import page_title, unknown_amounts
from tasks.finance.given import booked_totals, check_amounts, check_history_units, opinion_at
from tasks.finance.history import HISTORY_AMOUNTS, PastAmounts, count_rows, data_rows, first_known
from tasks.finance.inputs import FinanceInputs, filing_of
from tasks.finance.journal import balances, changes_to_post, finance_journal, journal_accounts, opening_balances
from tasks.finance.note import ifrs_liabilities
from tasks.finance.part_one import PartOne, PartOneInputs, part_one
from tasks.finance.result import FinanceResult
from tasks.finance.ties import find_ties
from tasks.finance.years import PRIOR, SPAN, StatementYears
from tasks.runs.differences import differences
from tasks.study.records import study_record
from tasks.study.result import StudyResult


def checked_study(inputs: FinanceInputs, study: StudyResult) -> StudyResult:
    """The study was run again for its patterns and outcomes, and every figure must have come back."""
    run = inputs.reported.study
    if faults := differences(run.results(), study_record(study)):
        raise bad_input(FinanceCode.FINANCE_STUDY_DIFFERS(cause=faults[0]), run.id)
    return study


def _ulae(file: StudyFile, opinion: Opinion, years: StatementYears) -> tuple[Ulae | None, float | None]:
    """Its method, and what is booked for it."""
    settings, stated = finance_settings(file), opinion.statement.net
    ulae, booked = settings.ulae or opinion.ulae, settings.booked_ulae
    if ulae and any(each.year > years.last for each in ulae.history):
        raise bad_input(FinanceCode.ULAE_AFTER_VALUATION(valuation=years.valuation), file.where(("finance", "ulae")))
    return ulae, stated.adjusting if booked is None and ulae and stated else booked


class _Assembly:
    def __init__(self, file: StudyFile, inputs: FinanceInputs, study: StudyResult) -> None:
        self.file, self.inputs, self.study, self.log = file, inputs, study, FindingLog(list(inputs.findings))
        self.settings, self.structure, run = finance_settings(file), study.book.structure, inputs.reported
        self.opinion = opinion_at(file.study, run.valuation, close=run.is_close)
        self.totals = booked_totals(file, run.valuation, self.structure, self.log, close=run.is_close)
        self.book = replace(inputs.book(), structure=self.structure)
        self.years = StatementYears(inputs.reported.valuation, self.book.calendar.year_end)
        self.filing: Filing = filing_of(file, study.book, self.book, self.log)
        self.kinds: dict[str, CostKind] = cost_kinds(file, self.structure, self.log)
        self.ulae, self.booked_ulae = _ulae(file, self.opinion, self.years)
        self.bases = tuple(each for each in self.structure.bases if each != "ceded") or self.structure.bases
        self.rows = self._booked()
        self.recorded = self._recorded()

    def _booked(self) -> pd.DataFrame:
        file, log, accounts = self.file, self.log, self.settings.accounts
        rules = BookingRules(self.totals, self.settings.margin_by)
        for name in accounts.components if accounts else ():
            check_name(file, log, "component", name, [*self.kinds, ADJUSTING], "accounts", "components", name)
        log.stop_on_errors()
        rows = booked_rows(self.inputs.reported.position, self.book, self.filing.dimensions, rules, log)
        check_amounts(file, with_reserves(rows), self.structure.headline, log)
        check_margins(with_reserves(rows), self.structure.headline, file.study.units, log)
        rows = self.filing.placed(rows, BOOKED_AMOUNTS)
        if self.settings.prior_years:
            rows = pd.concat([rows, additions.older_rows(file, self.structure, self.filing, self.years)])
        if self.ulae or self.booked_ulae is not None:
            more = additions.ulae_rows(file, rows, self.kinds, self.ulae, self.booked_ulae, self.structure.bases)
            rows = pd.concat([rows, more])
        rows = with_reserves(rows.reset_index(drop=True))
        kind = rows["component"].map(self.kinds).fillna(ADJUSTING)
        kind = kind.mask((kind == "loss") & rows["segment"].isin(self.opinion.defence_segments), "dcc")
        return rows.assign(kind=kind, row=rows["start"].map(lambda each: self.years.row_of(self.years.year_of(each))))

    def _past(self, rows: pd.DataFrame, amounts: list[str], today: pd.DataFrame) -> PastAmounts:
        return PastAmounts(self.filing.placed(rows, amounts), amounts, today, self.years, self.filing)

    def _recorded(self) -> dict[str, PastAmounts]:
        tables, dates, study = self.inputs.tables, self.years.dates[:-1], self.study.book
        found = {"data": data_rows(self.book, dates)} | {
            key: tables[key] for key in ("earlier", "cells") if key in tables
        }
        if self.inputs.reported.is_close:
            found["study"] = data_rows(study, dates)
        today = self.rows[self.rows["origin"] != PRIOR]
        recorded = {name: self._past(rows, HISTORY_AMOUNTS, today) for name, rows in found.items()}
        current = self.rows.assign(month=month_number(self.years.valuation))
        return recorded | {"current": PastAmounts(current, HISTORY_AMOUNTS, self.rows, self.years, self.filing)}

    def histories(self) -> dict[tuple[PageKey, Basis], ClaimsHistory]:
        schedules = {key: self.inputs.tables[key] for key in ("filed", "carried_forward") if key in self.inputs.tables}
        claims = [name for name, kind in self.kinds.items() if kind != ADJUSTING]
        if "filed" in schedules:
            own = self.rows[(self.rows["basis"] == self.structure.headline) & (self.rows["origin"] != PRIOR)]
            check_history_units(self.file, schedules["filed"], own, self.years)
        builder = HistoryBuilder(self.recorded, schedules, self.rows, self.years, self.filing, claims)
        return {(page, basis): builder.page(page, basis) for page in self.filing.pages for basis in self.bases}

    def counts(self) -> dict[PageKey, dict[str, Array]]:
        """The Prior row has only the claims that are open."""
        books = [self.book, *([self.study.book] if self.inputs.reported.is_close else [])]
        if not any(set(COUNT_MEASURES) & set(each.measures) for each in books):
            return {}
        today = self.rows[self.rows["origin"] != PRIOR].assign(basis="")
        sources = [self._past(count_rows(each, self.years.dates), list(COUNT_MEASURES), today) for each in books]
        found = {}
        for page in self.filing.pages:
            grids = dict(zip(COUNT_MEASURES, first_known(each.grid(page, "") for each in sources), strict=True))
            has_older = (within(self.rows, page)["origin"] == PRIOR).any()
            for measure, grid in grids.items():
                grid[0] = grid[0] if measure == "open_count" and not has_older else np.nan
            if known := {key: grid for key, grid in grids.items() if np.nan_to_num(grid).any()}:
                found[page] = known
        return found

    def _prior_paid(self, page: PageKey, basis: Basis, kinds: tuple[str, ...]) -> float:
        rows = within(self.rows, page)
        own = rows[rows["kind"].isin(kinds) & (rows["origin"] != PRIOR)][["segment", "component"]].drop_duplicates()
        sources = [self.recorded[name] for name in ("data", "study", "cells", "earlier") if name in self.recorded]
        return sum(
            float(
                first_known(each.grid(page, basis, list(part["component"]), [str(name)]) for each in sources)[
                    PAID, 0, -2
                ]
            )
            for name, part in own.groupby("segment")
        )

    def part_one(
        self, histories: Mapping[tuple[PageKey, Basis], ClaimsHistory], counts: Mapping[PageKey, Mapping[str, Array]]
    ) -> dict[PageKey, PartOne]:
        filing, headline, paid = self.filing, self.structure.headline, dict[PageKey, Array]()
        if ADJUSTING not in self.kinds.values():
            finest = {page: histories[page, headline] for page in filing.pages if not filing.parts_of(page)}
            paid = additions.paid_ulae(self.ulae, finest, self.years)
            for page in (each for each in reversed(filing.pages) if each not in finest):
                paid[page] = np.sum([paid[each] for each in filing.parts_of(page)], axis=0)
        complete = all(np.isfinite(each).all() for each in paid.values())
        pages = {}
        for page in filing.pages:
            given = PartOneInputs(
                rows=within(self.rows, page),
                kinds=frozenset(self.rows["kind"]),
                bases=self.structure.bases,
                prior_paid=partial(self._prior_paid, page),
                paid_ulae=paid.get(page),
                ulae_in_totals=complete,
                counts={key: grid[:, -1] for key, grid in counts.get(page, {}).items()},
                share=filing.pool.get(page[0], np.nan),
            )
            pages[page] = part_one(given).blanked(histories[page, headline].lost)
        return pages

    def opening(self) -> pd.DataFrame | None:
        tables, decimals = self.inputs.tables, self.settings.decimals
        held = {
            name: balances(self.filing.placed(tables[name], BOOKED_AMOUNTS), self.structure.bases, decimals)
            for name in ("booked", "closed", "opened")
            if name in tables
        }
        if (opening := opening_balances({**tables, **held}, decimals)) is None:
            return None
        if (opening[["entity", "line"]] == UNSPLIT).any(axis=None):
            self.log.alert(FinanceCode.OPENING_NOT_SPLIT(label=UNSPLIT))
        if ADJUSTING in set(self.rows["component"]) - set(opening["component"]):
            self.log.alert(FinanceCode.OPENING_LACKS_ULAE())
        if ADJUSTING in set(opening["component"]) - set(self.rows["component"]):
            self.log.alert(FinanceCode.JOURNAL_RELEASES_ULAE())
        return opening

    def check_past(self, whole: ClaimsHistory) -> None:
        """What stands in for a past booking matters only if its column was used, and most if that is last year's."""
        columns = {str(day): column for column, day in enumerate(self.years.dates)}
        matters = {
            FinanceCode.PAST_SELECTION_AS_BOOKED: self.rows["margin"].any(),
            FinanceCode.PAST_TOTALS_FROM_FILE: True,
        }
        for code, is_material in matters.items():
            for finding in [each for each in self.log.findings if each.code is code]:
                column = columns[str(finding.figures["valuation"])]
                self.log.findings.remove(finding)
                if "rest" in whole.sources.get(column, ()):
                    (self.log.alert if is_material and column == SPAN - 1 else self.log.note)(finding.message)

    def flows(self) -> CashFlows | None:
        try:
            return cash_flows(self.rows, self.study, self.years)
        except NotApplicable as error:
            self.log.warn(FinanceCode.NO_CASH_FLOWS(cause=error.refusal))
            return None

    def check_scope(self) -> bool:
        """Whether the book can have a Schedule P."""
        calendar, log, run = self.book.calendar, self.log, self.inputs.reported
        if has_ledger(self.book) or self.book.carried_totals:
            log.alert(FinanceCode.JOURNAL_MAY_BE_POSTED())
        for segment in self.structure.segments:
            own = self.book.calendar_of(segment)
            if stale := np.array(own.origins)[~own.is_current].tolist():
                log.alert(FinanceCode.ORIGINS_NOT_CURRENT(origins=stale), segment=segment)
        if calendar.by_policy and not run.is_close:
            log.alert(FinanceCode.POLICY_YEARS_IN_NOTE(basis=calendar.basis))
        if calendar.by_policy or calendar.year_end != 12:
            origins = f"{calendar.basis} periods" if calendar.by_policy else "financial years"
            log.alert(FinanceCode.NO_SCHEDULE_P(origins=origins))
            return False
        if self.years.is_interim:
            log.warn(FinanceCode.INTERIM_SCHEDULE_P())
        if self.structure.headline != "net":
            log.alert(FinanceCode.SCHEDULE_P_NOT_NET(basis=self.structure.headline))
        elif not self.structure.names_basis:
            log.note(FinanceCode.BASIS_TAKEN_AS_NET())
        return True


def assemble_finance(file: StudyFile, inputs: FinanceInputs, study: StudyResult) -> FinanceResult:
    work = _Assembly(file, inputs, checked_study(inputs, study))
    settings, log, rows, bases = work.settings, work.log, work.rows, work.structure.bases
    booking, opening = balances(rows, bases, settings.decimals), work.opening()
    accounts = journal_accounts(file, log)
    changes = changes_to_post(booking, opening, bases, settings.decimals)
    journal = finance_journal(file, changes, accounts, work.years.valuation)
    histories, counts, flows = work.histories(), work.counts(), work.flows()
    estimate = (rows["ultimate"] - rows["paid"]).groupby(rows["basis"]).sum(skipna=False)
    result = FinanceResult(
        settings=settings,
        inputs=inputs,
        study=study,
        years=work.years,
        filing=work.filing,
        rows=rows,
        booking=booking,
        opening=opening,
        journal=journal,
        accounts=accounts,
        histories=histories,
        part_one=work.part_one(histories, counts) if work.check_scope() else {},
        counts=counts,
        flows=flows,
        ifrs=ifrs_liabilities(settings.ifrs17, study, {each: float(estimate[each]) for each in work.bases}, flows, log),
    )
    work.check_past(histories[work.filing.whole, work.structure.headline])
    ties = find_ties(file, result)
    for tie in (each for each in ties if each.holds is False):
        first, second = (
            Amount(each, max(result.decimals, settings.decimals * (abs(tie.first - tie.second) < 2)))
            for each in (tie.first, tie.second)
        )
        place = page_title(result, tie.page) if tie.page else ""
        log.alert(FinanceCode.TIE_FAILS(tie=tie.title, first=first, second=second), place)
    return replace(result, ties=ties, findings=tuple(dict.fromkeys(log.findings)), unknown=unknown_amounts(result))
