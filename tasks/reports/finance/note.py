"""The claims development note: one table, in the layouts of US GAAP and of IFRS 17."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reserving_core.structure import Basis
from tasks.document.formats import figure, long_date, readable
from tasks.document.formulas import TOTAL, Formula, Input, Ref, Source, added, call, here
from tasks.document.model import Block, Column, Exhibit, Section, Text
from tasks.finance.filing import SUMMARY, PageKey
from tasks.finance.note import average_payout, discount_rates, payout_cells, roll_forward
from tasks.finance.result import FinanceResult
from tasks.finance.years import SPAN
from tasks.reports import provenance
from tasks.reports.finance import labels
from tasks.reports.finance.cash_flows import CASH_FLOWS
from tasks.reports.finance.schedule_p import Cells, history_cell, triangle

Line = tuple[str, float, Source | None]
"""A row's label, its amount and where the workbook takes that from."""
_LIABILITY = "Unpaid claims and DCC"


def _groups(result: FinanceResult) -> list[PageKey]:
    """The whole book's lines, and then their total."""
    pages = [page for page in result.filing.pages if page[0] == result.filing.whole[0]]
    return sorted(pages, key=lambda page: page[1] == SUMMARY)


def _title(page: PageKey) -> str:
    return "All lines" if page[1] == SUMMARY else readable(page[1])


def _years(result: FinanceResult, page: PageKey) -> list[int]:
    return [row for row in labels.held_rows(result, page) if row]


def _linked(result: FinanceResult, page: PageKey, part: int, at: tuple[int, int], basis: Basis) -> Formula | None:
    return history_cell(result, page, part, *at) if result.has_schedule_p and basis == result.basis else None


def _statement(
    title: str, about: str, name: str, lines: Sequence[Line], strong: Sequence[int], notes: Sequence[str] = ()
) -> Exhibit:
    cells = {(row, "amount"): source for row, (_, amount, source) in enumerate(lines) if source and np.isfinite(amount)}
    column = Column("amount", "Amount", [amount for _, amount, _ in lines])
    rows = [label for label, _, _ in lines]
    return Exhibit(
        title,
        "",
        rows,
        [column],
        about,
        notes=notes,
        numbered=False,
        ruled=strong,
        strong=strong,
        name=name,
        cells=cells,
        given=True,
    )


def _gaap_table(result: FinanceResult, page: PageKey, part: int) -> Exhibit:
    history, rows, measure = result.history(page), _years(result, page), "incurred" if part == 2 else "paid"
    title = "Incurred claims and DCC" if part == 2 else "Cumulative paid claims and DCC"
    grid, skip = getattr(history, measure), int(history.held[0])
    table = triangle(result, page, title, grid)
    *past, latest = (replace(each, values=each.values[skip:]) for each in table.columns)
    columns, cells = [*(replace(each, total=np.nan) for each in past), latest], Cells()
    for place, row in enumerate(rows):
        for column in (each for each in range(row, SPAN + 1) if np.isfinite(grid[row, each])):
            if source := _linked(result, page, part, (row, column), result.basis):
                cells[place, str(column)] = source
    notes = ["The columns before the latest are supplementary information, and are unaudited.", labels.NOT_THE_STANDARD]
    if part == 2:
        columns.append(Column("ibnr", "IBNR", history.ibnr[rows, -1]))
        notes.insert(0, "IBNR includes the expected development on reported claims, and any margin.")
        if "reported_count" in result.counts.get(page, {}):
            columns.append(Column("count", "Claims reported", result.counts[page]["reported_count"][rows, -1], "count"))
            notes.insert(1, "Claims are counted as the study's data count them, before reinsurance.")
    name, about = labels.exhibit_name(result, f"note {measure}", page), labels.subtitle(result, _title(page))
    return replace(
        table,
        rows=table.rows[skip:],
        columns=columns,
        subtitle=about,
        total="Total",
        notes=notes,
        name=name,
        cells=cells,
    )


def _gaap_foot(result: FinanceResult, page: PageKey) -> Exhibit:
    history = result.history(page)
    incurred, paid = (
        Ref(labels.exhibit_name(result, f"note {each}", page), TOTAL, str(SPAN)) for each in ("incurred", "paid")
    )
    lines: list[Line] = [
        ("Incurred", history.incurred[1:, -1].sum(), incurred if _years(result, page) else None),
        ("Less paid", history.paid[1:, -1].sum(), paid if _years(result, page) else None),
        (f"Unpaid before {result.years.labels[1]}", history.unpaid[0, -1] if history.held[0] else np.nan, None),
        (_LIABILITY, history.unpaid[:, -1].sum(), here(0, "amount") - here(1, "amount") + call("N", here(2, "amount"))),
    ]
    return _statement(
        "Liability", labels.subtitle(result, _title(page)), labels.exhibit_name(result, "foot", page), lines, [3]
    )


def _payout(result: FinanceResult) -> Exhibit:
    pages, cells = _groups(result), Cells()
    shares = np.array([average_payout(result.history(page), result.years) for page in pages])
    for place, page in enumerate(pages):
        paid, incurred = (labels.exhibit_name(result, f"note {each}", page) for each in ("paid", "incurred"))
        for age, rows in enumerate(payout_cells(result.history(page), result.years)):
            terms = []
            for row in rows:
                label = result.years.labels[row]
                step: Formula = Ref(paid, label, str(row + age))
                step = step - Ref(paid, label, str(row + age - 1)) if age else step
                terms.append(step / Ref(incurred, label, str(SPAN)))
            if terms:
                cells[place, str(age)] = call("AVERAGE", *terms)
    columns = [Column(str(age), f"Year {age + 1}", shares[:, age], "percent") for age in range(SPAN)]
    notes = ["Each is the simple mean, over the years, of the payments at that age as a share of the latest incurred."]
    title = "Average annual payout of incurred claims, by age"
    return Exhibit(
        title,
        "Line",
        list(map(_title, pages)),
        columns,
        labels.subtitle(result, amounts=False),
        notes=notes,
        numbered=False,
        cells=cells,
    ).known()


def _gaap_reconciliation(result: FinanceResult) -> Exhibit:
    pages = [page for page in _groups(result) if page[1] != SUMMARY]
    lines: list[Line] = [
        (
            _title(page),
            result.history(page).unpaid[:, -1].sum(),
            Ref(labels.exhibit_name(result, "foot", page), _LIABILITY, "amount"),
        )
        for page in pages
    ]
    first = sum(amount for _, amount, _ in lines)
    lines.append((f"{_LIABILITY}, {result.basis}", first, call("SUM", here(0, "amount").to(len(pages) - 1))))
    ceded = result.total("unpaid", "ceded", ulae=False) if result.structure.bases[1:] else np.nan
    ulae = result.total("unpaid", result.structure.bases[0], ulae=True) if result.has_ulae else np.nan
    lines += [("Reinsurance recoverable", ceded, None), ("Adjusting and other", ulae, None)]
    total = f"{result.structure.bases[0].capitalize()} liability"
    lines.append((total, first + np.nansum([ceded, ulae]), call("SUM", here(len(pages), "amount").to(len(pages) + 2))))
    notes = [
        "The amounts are undiscounted. A blank is an amount that is not known, and is left out of the total.",
        labels.NOT_THE_STANDARD,
    ]
    about = labels.subtitle(result, "", result.structure.bases)
    return _statement(
        "Reconciliation to the balance sheet", about, "reconciliation", lines, [len(pages), len(pages) + 3], notes
    )


def _roll_forward(result: FinanceResult) -> Exhibit:
    titles = {
        "opening": f"Unpaid at {long_date(result.years.dates[-2])}",
        "incurred_current": "Incurred, current year",
        "incurred_prior": "Incurred, prior years",
        "paid_current": "Less paid, current year",
        "paid_prior": "Less paid, prior years",
        "closing": f"Unpaid at {long_date(result.years.valuation)}",
    }
    on = {
        basis: np.array(list(roll_forward(result.history(result.filing.whole, basis)).values()))
        for basis in result.ifrs
    }
    columns = [
        Column(basis, basis.capitalize() if result.structure.names_basis else "Amount", values)
        for basis, values in on.items()
    ]
    if len(on) > 1:
        columns.insert(
            1, Column("ceded", "Reinsurance recoverable", on["gross"] - on["net"], formula="{gross} - {net}")
        )
    cells: Cells = {
        (5, basis): added(here(row, basis) for row in range(3)) - here(3, basis) - here(4, basis)
        for basis, values in on.items()
        if np.isfinite(values).all()
    }
    notes = [
        "This covers claims and DCC, and excludes adjusting and other expenses. A blank is an amount that is not known."
    ]
    about = labels.subtitle(result, "All lines", result.structure.bases)
    return Exhibit(
        "Roll-forward of unpaid claims",
        "",
        list(titles.values()),
        columns,
        about,
        notes=notes,
        ruled=[5],
        strong=[0, 5],
        cells=cells,
        given=True,
    )


def _methods(result: FinanceResult) -> Exhibit:
    weighted = (name for part in result.study.segments for name, each in part.selection.weights.items() if each.any())
    note = "IBNR is the booked ultimate less paid claims and case reserves. The study's report has each selection."
    return replace(provenance.method_list(weighted), title="Methods used in the estimate", notes=[note])


def gaap_section(result: FinanceResult) -> Section:
    groups = []
    for page in _groups(result):
        tables = [_gaap_table(result, page, part) for part in (2, 3) if _years(result, page)]
        groups.append(Section(_title(page), [*tables, _gaap_foot(result, page)]))
    blocks: list[Block] = [_gaap_reconciliation(result), _roll_forward(result), _payout(result), _methods(result)]
    return Section("US GAAP note (ASC 944-40)", blocks, groups)


def _ifrs_table(result: FinanceResult, page: PageKey, basis: Basis) -> Exhibit:
    """Years across, and the estimates down."""
    history, rows, interim = result.history(page, basis), _years(result, page), result.years.is_interim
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
            if np.isfinite(values[place]) and (source := _linked(result, page, part, (row, column), basis)):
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
        labels.subtitle(result, _title(page), [basis]),
        notes=["The estimates are as they were booked, with DCC and any margin.", labels.NOT_THE_STANDARD],
        numbered=False,
        ruled=[latest, unpaid],
        strong=[unpaid],
        name=labels.exhibit_name(result, "ifrs", page, basis),
        cells=cells,
        given=True,
    )


def _ifrs_lines(result: FinanceResult, basis: Basis) -> Iterator[Line]:
    whole, liability = result.filing.whole, result.ifrs[basis]
    unpaid = result.history(whole, basis).unpaid[:, -1]
    table = Ref(labels.exhibit_name(result, "ifrs", whole, basis), "Unpaid", "total")
    yield (
        "Unpaid in the table",
        unpaid[1:].sum(),
        table if _years(result, whole) else None,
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


def _ifrs_reconciliation(result: FinanceResult) -> Exhibit:
    on: Mapping[str, list[Line]] = {basis: list(_ifrs_lines(result, basis)) for basis in result.ifrs}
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
        notes=[*_ifrs_notes(result), labels.NOT_THE_STANDARD],
        numbered=False,
        row_kinds={9: "percent", 10: "percent"},
        ruled=[4, 6, 8, 9],
        strong=[4, 6, 8],
        name="ifrs",
        cells=cells,
        given=True,
    )


def _ifrs_notes(result: FinanceResult) -> list[str]:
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
        Section(_title(page), [_ifrs_table(result, page, basis) for basis in result.ifrs if _years(result, page)])
        for page in _groups(result)
    ]
    blocks: list[Block] = [
        Text(["These are the figures of the US GAAP note, in the layout that is usual under IFRS 17."])
    ]
    return Section("IFRS 17 note", [*blocks, _ifrs_reconciliation(result)], groups)
