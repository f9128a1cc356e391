"""Expected cash flows, by quarter and by year."""

from collections.abc import Mapping

import numpy as np

from reserving_core.arrays import Array
from reserving_core.calendar import month_end, month_number
from reserving_core.valuation.payout import discount_factors
from tasks.document.formats import long_date
from tasks.document.formulas import Input, Ref, Source, call
from tasks.document.model import Block, Chart, Column, Exhibit, Series, Style, Text
from tasks.finance.note import discount_rates, mid_quarters
from tasks.finance.result import FinanceResult
from tasks.reports.finance.labels import subtitle

CASH_FLOWS = "cash flows"
FIRST_QUARTERS, YEARS_SHOWN = 12, 10


def _title(result: FinanceResult, basis: str) -> str:
    return basis.capitalize() if result.structure.names_basis else "Payments"


def _amount_columns(result: FinanceResult, amounts: Mapping[str, Array]) -> list[Column]:
    return [
        Column(
            basis,
            _title(result, basis),
            each,
            formula="{gross} - {ceded}" if basis == "net" and len(amounts) > 1 else "",
        )
        for basis, each in amounts.items()
    ]


def _every_quarter(result: FinanceResult, amounts: Mapping[str, Array], ends: list[str]) -> list[Exhibit]:
    """With the discount, for the workbook."""
    columns, rates = _amount_columns(result, amounts), discount_rates(result.settings.ifrs17, result.study)
    times, cells, before = mid_quarters(len(ends)), dict[tuple[int, str], Source](), []
    if rates is not None:
        factors = discount_factors(rates, times)
        columns += [
            Column("time", "Years", times, "factor"),
            Column("rate", "Spot rate", factors ** (-1 / times) - 1, "percent"),
            Column("factor", "Discount factor", factors, "factor"),
        ]
        columns += [
            Column(
                f"present {basis}",
                f"{_title(result, basis)}, present value",
                amounts[basis] * factors,
                formula=f"{{{basis}}} * {{factor}}",
            )
            for basis in result.ifrs
        ]
        for row in range(len(ends)):
            cells[row, "factor"] = 1 / (1 + Ref("", row, "rate")) ** Ref("", row, "time")
            cells[row, "rate"] = Input(low=-0.1, high=0.5) if isinstance(rates, Mapping) else Ref("rate", 0, "rate")
        if not isinstance(rates, Mapping):
            rate = Exhibit(
                "Discount rate", "", ["A year"], [Column("rate", "Rate", [rates], "percent")], numbered=False
            )
            before.append(rate.linked("rate", {"rate": Input(low=-0.1, high=0.5)}))
    about = subtitle(result, "All lines", result.structure.bases)
    return [
        *before,
        Exhibit(
            "Every quarter",
            "Quarter ending",
            ends,
            columns,
            about,
            total="Total",
            name=CASH_FLOWS,
            cells=cells,
            given=True,
        ),
    ]


def _gathered(
    result: FinanceResult, title: str, amounts: Mapping[str, Array], ends: list[str], step: int, most: int
) -> Exhibit:
    """`most` periods of `step` quarters, and then the rest."""
    starts = list(range(0, min(len(ends), step * most + 1), step))
    spans = list(zip(starts, [*starts[1:], len(ends)], strict=True))
    now = month_number(result.years.valuation)
    rows = [
        long_date(month_end(now + 3 * (start + step))) if place < most else "Later"
        for place, start in enumerate(starts)
    ]
    sums = {basis: np.add.reduceat(each, starts) for basis, each in amounts.items()}
    cells: dict[tuple[int, str], Source] = {
        (row, basis): call("SUM", Ref(CASH_FLOWS, start, basis).to(end - 1))
        for row, (start, end) in enumerate(spans)
        for basis in amounts
    }
    about, period = subtitle(result, "All lines", result.structure.bases), "Quarter" if step == 1 else "Year"
    return Exhibit(title, f"{period} ending", rows, _amount_columns(result, sums), about, total="Total", cells=cells)


def payment_chart(result: FinanceResult) -> list[Block]:
    if result.flows is None or result.flows.table.empty:
        return []
    styles: tuple[Style, ...] = ("bars", "points")
    amounts = {basis: result.flows.by_quarter(basis)[:FIRST_QUARTERS] for basis in result.ifrs}
    places, now = range(len(amounts[result.basis])), month_number(result.years.valuation)
    series = [
        Series(_title(result, basis), places, amounts[basis], style)
        for basis, style in zip(amounts, styles, strict=False)
    ]
    quarters = [f"{month_end(now + 3 * (place + 1)):%b %y}" for place in places]
    about = subtitle(result, "All lines", list(result.ifrs))
    return [Chart("Expected payments by quarter", series, "Quarter ending", categories=quarters, subtitle=about)]


def cash_flow_blocks(result: FinanceResult) -> list[Block]:
    if result.flows is None or result.flows.table.empty:
        return []
    amounts = {str(basis): result.flows.by_quarter(basis) for basis in result.structure.bases}
    now, count = month_number(result.years.valuation), len(amounts[result.basis])
    ends = [long_date(month_end(now + 3 * each)) for each in range(1, count + 1)]
    text = (
        "These are the payments expected on claims incurred by the valuation date, on the study's paid patterns. "
        "They add to the actuary's estimate, and so exclude the margin. Reinsurers are assumed to pay as each claim "
        "is paid. The file cash_flows.csv has every quarter, by entity, line and component."
    )
    quarters = _gathered(result, "Expected payments by quarter", amounts, ends, 1, FIRST_QUARTERS)
    years = _gathered(result, "Expected payments by year", amounts, ends, 4, YEARS_SHOWN)
    return [Text([text]), quarters, years.with_workings(*_every_quarter(result, amounts, ends))]
