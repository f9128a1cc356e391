"""Page one of the report for finance."""

from dataclasses import replace

import numpy as np

from reserving_core.messages import plural
from schemas.findings import Finding
from tasks.document.formats import long_date, money, money_together
from tasks.document.model import Block, Text
from tasks.finance.codes import FinanceCode
from tasks.finance.result import FinanceResult
from tasks.finance.years import SPAN
from tasks.reports.finance import booking
from tasks.reports.finance.cash_flows import payment_chart
from tasks.reports.preparer import stated, titled

MOST_ON_PAGE_ONE = 6
ROOM_FOR_CHART = 18
_CAUTION = (
    "Schedule P and the notes in this report support a filing. They are not the official forms, and their layouts "
    "were taken from secondary sources."
)


def tie_sentence(result: FinanceResult) -> str:
    held = [each.holds for each in result.ties]
    tested, failed = len(held) - held.count(None), held.count(False)
    text = f"All {tested} reconciliations agree."
    if failed:
        text = f"{failed} of the {tested} reconciliations {'does' if failed == 1 else 'do'} not agree."
    return text + (
        f" {held.count(None)} more cannot be tested, because an amount is not known." if None in held else ""
    )


def _booked(result: FinanceResult) -> str:
    known, units = np.isfinite(result.total("unpaid")), result.study.study.units
    booked, margin = result.total("unpaid" if known else "ibnr"), result.total("margin")
    what = " ".join(
        filter(None, (result.basis if result.structure.names_basis else "", "reserve" if known else "IBNR"))
    )
    scope = ", with adjusting expenses," if result.has_ulae else ""
    subject = f"The booked {what} at {long_date(result.years.valuation)}{scope}"
    if not round(margin, result.decimals):
        return f"{subject} is {money(booked, units)}, which is the actuary's estimate."
    total, size, estimate = money_together([booked, abs(margin), booked - margin], units)
    return (
        f"{subject} is {total}, which is {size} {'above' if margin > 0 else 'below'} the actuary's estimate of "
        f"{estimate}."
    )


def _lead(result: FinanceResult) -> Text:
    sentences, units, history = [_booked(result)], result.study.study.units, result.history(result.filing.whole)
    if np.isfinite(change := history.development(1).sum()) and history.held[:SPAN].any():
        way = "adversely" if change > 0 else "favourably"
        moved = f"developed {way} by {money(abs(change), units)}" if round(change, result.decimals) else "not developed"
        sentences.append(f"As booked, prior years have {moved} since the last year-end.")
    if result.flows:
        soon = money(result.flows.by_quarter(result.basis)[:4].sum(), units)
        sentences.append(f"Payments of {soon} are expected in the next twelve months.")
    return Text([" ".join([*sentences, tie_sentence(result)])], style="lead")


def report_findings(result: FinanceResult, findings: tuple[Finding, ...]) -> list[Finding]:
    """Each under its segment's title, or a failed reconciliation under its page's."""
    placed = (
        replace(each, segment=each.where, where="") if each.code is FinanceCode.TIE_FAILS else each for each in findings
    )
    return titled(placed, {each.name: each.title for each in result.study.headline.segments})


def _rank(finding: Finding) -> tuple[bool, float]:
    """Failed reconciliations come first, since they put the other figures in doubt."""
    figures = finding.figures
    if finding.code is FinanceCode.TIE_FAILS:
        return False, -abs(figures["first"] - figures["second"])
    return True, -next((abs(figures[key]) for key in ("gap", "amount", "unpaid") if key in figures), 0.0)


def page_one(result: FinanceResult) -> list[Block]:
    material = (each for each in report_findings(result, (*result.findings, *result.unknown)) if each.material)
    lines = [stated(each) for each in sorted(material, key=_rank)]
    if more := lines[MOST_ON_PAGE_ONE:]:
        lines = [*lines[:MOST_ON_PAGE_ONE], f"See Basis of preparation for {plural(len(more), 'other point')}."]
    split = [booking.allocation_table(result, key, result.basis) for key in booking.summary_splits(result)]
    matters = [Text(lines, "Matters to consider before booking or filing", "list")] if lines else []
    # The chart takes the room that few matters and short tables leave.
    has_room = sum(len(each.rows) + 5 for each in split) + 3 * len(lines) <= ROOM_FOR_CHART
    chart = payment_chart(result) if has_room else []
    return [_lead(result), booking.position_table(result), *split, *matters, *chart, Text([_CAUTION], style="small")]
