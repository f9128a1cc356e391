"""The claims development note in the layout of IFRS 17."""

from collections.abc import Iterator, Mapping

import numpy as np

from reserving_core.structure import Basis
from tasks.document.formats import figure
from tasks.document.formulas import TOTAL, Input, Ref, call, here
from tasks.document.model import Block, Column, Exhibit, Section, Text
from tasks.finance.filing import PageKey
from tasks.finance.note import discount_rates
from tasks.finance.result import FinanceResult
from tasks.finance.years import SPAN
from tasks.reports.finance import labels
from tasks.reports.finance.cash_flows import CASH_FLOWS
from tasks.reports.finance.note import Line, dated_rows, line_title, note_pages, schedule_cell
from tasks.reports.finance.schedule_p import Cells


def _table(result: FinanceResult, page: PageKey, basis: Basis) -> Exhibit:
    """Years across, and the estimates down."""
    history, rows, interim = result.history(page, basis), dated_rows(result, page), result.years.is_interim
    ages, columns, cells = range(SPAN + 1 - rows[0] - interim), [], Cells()
    latest, paid, unpaid = (len(ages) + each for each in range(3))
    for row in rows:
        key = str(row)
        places = {age: (2, row + age) for age in ages if row + age <= SPAN - interim} | {
            latest: (2, SPAN),
            paid: (3, SPAN),
        }
        values = np.full(unpaid + 1, np.nan)
        for place, (part, column) in places.items():
            values[place] = (history.incurred if part == 2 else history.paid)[row, column]
            if np.isfinite(values[place]) and (source := schedule_cell(result, page, part, (row, column), basis)):
                cells[place, key] = source
        values[unpaid] = values[latest] - values[paid]
        if np.isfinite(values[unpaid]):
            cells[unpaid, key] = here(latest, key) - here(paid, key)
        columns.append(Column(key, result.years.labels[row], values))
    total = np.where(np.arange(unpaid + 1) >= latest, np.array([each.values for each in columns]).sum(axis=0), np.nan)
    for place in np.flatnonzero(np.isfinite(total)).tolist():
        cells[place, "total"] = call("SUM", here(place, str(rows[0])).to(place, str(rows[-1])))
    later = [f"{age} year{'s' if age > 1 else ''} later" if age else "At year-end" for age in ages]
    return Exhibit(
        "Estimates of undiscounted ultimate claims",
        labels.year_title(result),
        [*later, "Latest estimate", "Less paid", "Unpaid"],
        [*columns, Column("total", "Total", total)],
        labels.subtitle(result, line_title(page), [basis]),
        notes=["The estimates are as they were booked, with DCC and any margin.", labels.NOT_THE_STANDARD],
        numbered=False,
        ruled=[latest, unpaid],
        strong=[unpaid],
        name=labels.exhibit_name(result, "ifrs", page, basis),
        cells=cells,
        given=True,
    )


def _lines(result: FinanceResult, basis: Basis) -> Iterator[Line]:
    whole, liability = result.filing.whole, result.ifrs[basis]
    unpaid = result.history(whole, basis).unpaid[:, -1]
    table = Ref(labels.exhibit_name(result, "ifrs", whole, basis), "Unpaid", "total")
    yield (
        "Unpaid in the table",
        unpaid[1:].sum(),
        table if dated_rows(result, whole) else None,
    )
    yield "Earlier years", unpaid[0] if result.history(whole).held[0] else np.nan, None
    yield (
        "Adjusting and other",
        result.total("ultimate", basis, ulae=True) - result.total("paid", basis, ulae=True)
        if result.has_ulae
        else np.nan,
        None,
    )
    yield "Less booked margin", result.total("margin", basis, ulae=False), None
    known = np.isfinite(unpaid).all()
    yield (
        "Undiscounted estimate",
        liability.estimate,
        call("SUM", here(0, basis).to(2)) - here(3, basis) if known else None,
    )
    flows = Ref(CASH_FLOWS, TOTAL, basis) - Ref(CASH_FLOWS, TOTAL, f"present {basis}")
    yield "Less discount", liability.discount, flows if result.flows and len(result.flows.table) else None
    yield "Present value", liability.present_value, here(4, basis) - call("N", here(5, basis))
    yield "Risk adjustment", liability.risk_adjustment, here(6, basis) * here(9, basis)
    yield "Liability for incurred claims", liability.liability, call("SUM", here(6, basis).to(7))
    yield "Risk adjustment, % of present value", liability.load, Input(low=-1, high=10)
    yield "Confidence level", liability.confidence, None


def _reconciliation(result: FinanceResult) -> Exhibit:
    on: Mapping[str, list[Line]] = {basis: list(_lines(result, basis)) for basis in result.ifrs}
    amounts = {basis: np.array([amount for _, amount, _ in lines]) for basis, lines in on.items()}
    cells: Cells = {
        (row, basis): source
        for basis, lines in on.items()
        for row, (_, amount, source) in enumerate(lines)
        if source and np.isfinite(amount)
    }
    columns = [
        Column(basis, basis.capitalize() if result.structure.names_basis else "Amount", each)
        for basis, each in amounts.items()
    ]
    if len(on) > 1:
        held = np.where(np.arange(len(amounts["net"])) < 9, amounts["gross"] - amounts["net"], np.nan)
        if np.isnan(amounts["gross"][7]) != np.isnan(amounts["net"][7]):  # Only one has a risk adjustment.
            held[8] = np.nan
        columns.insert(1, Column("ceded", "Reinsurance held", held))
        cells |= {
            (row, "ceded"): here(row, "gross") - here(row, "net") for row in np.flatnonzero(np.isfinite(held)).tolist()
        }
    return Exhibit(
        "Reconciliation to the liability for incurred claims",
        "",
        [label for label, _, _ in on[result.basis]],
        columns,
        labels.subtitle(result, "All lines", result.structure.bases),
        notes=[*_notes(result), labels.NOT_THE_STANDARD],
        numbered=False,
        row_kinds={9: "percent", 10: "percent"},
        ruled=[4, 6, 8, 9],
        strong=[4, 6, 8],
        name="ifrs",
        cells=cells,
        given=True,
    )


def _notes(result: FinanceResult) -> list[str]:
    rates = discount_rates(result.settings.ifrs17, result.study)
    if rates is None:
        discount = "No discount rate is given."
    elif isinstance(rates, Mapping):
        discount = (
            f"The spot rates, by term in years, are {', '.join(f'{term}: {rate:.2%}' for term, rate in rates.items())}."
        )
    else:
        discount = (
            f"The discount rate is {figure(rates, 'percent') if round(rates, 3) == rates else f'{rates:.3%}'} a year."
        )
    return [
        f"{discount} A blank is an amount that is not known, and is left out of the liability. The risk adjustment "
        "replaces the booked margin.",
        "The confidence level is the chance that the claims, run to ultimate, cost no more than the estimate with "
        "its risk adjustment. It is read from the study's undiscounted outcomes on each basis, as a share of the "
        "estimate, and that share is applied to the present value.",
    ]


def ifrs_section(result: FinanceResult) -> Section:
    groups = [
        Section(line_title(page), [_table(result, page, basis) for basis in result.ifrs if dated_rows(result, page)])
        for page in note_pages(result)
    ]
    blocks: list[Block] = [
        Text(["These are the figures of the US GAAP note, in the layout that is usual under IFRS 17."])
    ]
    return Section("IFRS 17 note", [*blocks, _reconciliation(result)], groups)
