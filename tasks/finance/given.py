"""The booked totals that a study file gives, and the checks that its amounts are in the study's units."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from reserving_core.structure import Basis, Structure
from schemas.finance import Finance
from schemas.findings import FindingLog, bad_input
from schemas.opinion import Opinion
from schemas.study import Study
from tasks.config.study_file import StudyFile
from tasks.document.formats import Amount
from tasks.finance.codes import FinanceCode
from tasks.finance.filing import check_name, finance_settings, within
from tasks.finance.years import PRIOR, StatementYears

OTHER_UNITS = 100
"""An amount this many times too large or too small is taken for a slip of units."""
_MATERIAL = 0.1


def opinion_at(study: Study, day: date, *, close: bool = False) -> Opinion:
    """The opinion's settings, where they are of that date."""
    return (study.opinion if not close and study.valuation in (None, day) else None) or Opinion()


def booked_totals(
    file: StudyFile, day: date, structure: Structure, log: FindingLog, *, close: bool = False
) -> dict[str, dict[Basis, float]]:
    """By segment and basis, what the file says was booked at `day`."""
    totals, settings = dict[str, dict[Basis, float]](), finance_settings(file)
    opinion = opinion_at(file.study, day, close=close)
    sides: dict[Basis, dict[str, float]] = {"net": opinion.carried}
    if opinion.gross and not opinion.gross.study:
        sides["gross"] = opinion.gross.carried
    for basis, carried in ((basis, each) for basis, each in sides.items() if basis in structure.bases):
        for name, amount in carried.items():
            totals.setdefault(name, {})[basis] = amount
    for name, given in settings.booked.items() if settings.as_of == day else ():
        check_name(file, log, "segment", name, structure.segments, "booked", name)
        totals[name] = own = given if isinstance(given, dict) else {structure.headline: given}
        for basis in own:
            check_name(file, log, "basis", basis, structure.bases, "booked", name, basis)
        if len(own) == 3 and abs(own["gross"] - own["ceded"] - own["net"]) > settings.tolerance:
            log.error(FinanceCode.BOOKED_BASES_DISAGREE(), file.where(("finance", "booked", name)))
    return totals


def _other_amounts(settings: Finance) -> Iterator[tuple[tuple[str | int, ...], float]]:
    yield ("booked_ulae",), settings.booked_ulae or 0.0
    yield ("ulae", "estimate"), (settings.ulae and settings.ulae.estimate) or 0.0
    yield ("ifrs17", "risk_adjustment"), settings.ifrs17.risk_adjustment or 0.0
    for place, each in enumerate(settings.prior_years):
        yield ("prior_years", place), each.case + each.ibnr


def check_amounts(file: StudyFile, rows: pd.DataFrame, headline: Basis, log: FindingLog) -> None:
    """Refuse a booked total in other units, or with a credit's sign. `rows` are the run's, with their reserves."""
    settings = finance_settings(file)
    rows = rows.assign(estimate=rows["unpaid"] - rows["margin"])
    whole = float(rows.loc[rows["basis"] == headline, "estimate"].sum(skipna=False))
    for name, given in settings.booked.items():
        for basis in (each for each in (given if isinstance(given, dict) else [headline]) if each != "ceded"):
            own = rows[(rows["basis"] == basis) & (rows["segment"] == name)]
            booked, estimate = float(own["unpaid"].sum()), float(own["estimate"].sum())
            if estimate <= 0 or abs(booked - estimate) <= _MATERIAL * whole:
                continue
            figures = {"booked": Amount(booked), "estimate": Amount(estimate)}
            if booked < -estimate / 2:
                log.error(FinanceCode.BOOKED_AS_CREDIT(**figures), file.where(("finance", "booked", name)))
            elif 1e-6 < booked < estimate / OTHER_UNITS or booked > OTHER_UNITS * estimate:
                log.error(FinanceCode.BOOKED_IN_OTHER_UNITS(**figures), file.where(("finance", "booked", name)))
    for keys, amount in _other_amounts(settings):
        if amount > whole > 0:
            entered, total = Amount.together([amount, whole], file.study.units)
            message = FinanceCode.LARGER_THAN_BOOK(amount=entered, estimate=total)
            log.alert(message, ".".join(["finance", *(each for each in keys if isinstance(each, str))]))
    log.stop_on_errors()


def check_history_units(file: StudyFile, filed: pd.DataFrame, rows: pd.DataFrame, years: StatementYears) -> None:
    """`rows` are today's, on the history's basis, and `filed` may have totals as well as the pages that they add.

    Incurred amounts change little with time, so each page's latest are set beside today's for the same years.
    """
    own = filed[(filed["origin"] != PRIOR) & (filed["year"] < years.last) & (filed["part"] != 4)]
    own = own[(own["part"] == own["part"].min()) & (own["year"] == own["year"].max())]
    then = now = 0.0
    for (entity, line), page in own.groupby(["entity", "line"]):
        today = within(rows, (str(entity), str(line)))
        by_year = today["incurred"].groupby(today["start"].map(years.year_of).astype(str)).sum()
        both = page[page["origin"].isin(by_year.index)]
        then, now = then + both["amount"].abs().sum(), now + by_year[both["origin"]].abs().sum()
    # Payments can be a small share of what is incurred, so a history that has only those must be further off.
    if then and now and (then > OTHER_UNITS * now or now > OTHER_UNITS * then * (1 if own["part"].min() == 2 else 5)):
        message = FinanceCode.HISTORY_IN_OTHER_UNITS(filed=Amount(then), found=Amount(now))
        raise bad_input(message, file.where(("finance", "history")))
