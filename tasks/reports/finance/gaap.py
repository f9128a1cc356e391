"""The claims development note in the layout of US GAAP."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tasks.document.formats import long_date
from tasks.document.formulas import TOTAL, Formula, Ref, added, call, here
from tasks.document.model import Block, Column, Exhibit, Section
from tasks.finance.filing import SUMMARY, PageKey
from tasks.finance.note import average_payout, payout_cells, roll_forward
from tasks.finance.result import FinanceResult
from tasks.finance.years import SPAN
from tasks.reports import provenance
from tasks.reports.finance import labels
from tasks.reports.finance.note import Line, dated_rows, line_title, note_pages, schedule_cell
from tasks.reports.finance.schedule_p import Cells, triangle

_LIABILITY = "Unpaid claims and DCC"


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


def _table(result: FinanceResult, page: PageKey, part: int) -> Exhibit:
    history, rows, measure = result.history(page), dated_rows(result, page), "incurred" if part == 2 else "paid"
    title = "Incurred claims and DCC" if part == 2 else "Cumulative paid claims and DCC"
    grid, skip = getattr(history, measure), int(history.held[0])
    table = triangle(result, page, title, grid)
    *past, latest = (replace(each, values=each.values[skip:]) for each in table.columns)
    columns, cells = [*(replace(each, total=np.nan) for each in past), latest], Cells()
    for place, row in enumerate(rows):
        for column in (each for each in range(row, SPAN + 1) if np.isfinite(grid[row, each])):
            if source := schedule_cell(result, page, part, (row, column), result.basis):
                cells[place, str(column)] = source
    notes = ["The columns before the latest are supplementary information, and are unaudited.", labels.NOT_THE_STANDARD]
    if part == 2:
        columns.append(Column("ibnr", "IBNR", history.ibnr[rows, -1]))
        notes.insert(0, "IBNR includes the expected development on reported claims, and any margin.")
        if "reported_count" in result.counts.get(page, {}):
            columns.append(Column("count", "Claims reported", result.counts[page]["reported_count"][rows, -1], "count"))
            notes.insert(1, "Claims are counted as the study's data count them, before reinsurance.")
    name, about = labels.exhibit_name(result, f"note {measure}", page), labels.subtitle(result, line_title(page))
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


def _foot(result: FinanceResult, page: PageKey) -> Exhibit:
    history = result.history(page)
    incurred, paid = (
        Ref(labels.exhibit_name(result, f"note {each}", page), TOTAL, str(SPAN)) for each in ("incurred", "paid")
    )
    lines: list[Line] = [
        ("Incurred", history.incurred[1:, -1].sum(), incurred if dated_rows(result, page) else None),
        ("Less paid", history.paid[1:, -1].sum(), paid if dated_rows(result, page) else None),
        (f"Unpaid before {result.years.labels[1]}", history.unpaid[0, -1] if history.held[0] else np.nan, None),
        (_LIABILITY, history.unpaid[:, -1].sum(), here(0, "amount") - here(1, "amount") + call("N", here(2, "amount"))),
    ]
    return _statement(
        "Liability", labels.subtitle(result, line_title(page)), labels.exhibit_name(result, "foot", page), lines, [3]
    )


def _payout(result: FinanceResult) -> Exhibit:
    pages, cells = note_pages(result), Cells()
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
        list(map(line_title, pages)),
        columns,
        labels.subtitle(result, amounts=False),
        notes=notes,
        numbered=False,
        cells=cells,
    ).known()


def _reconciliation(result: FinanceResult) -> Exhibit:
    pages = [page for page in note_pages(result) if page[1] != SUMMARY]
    lines: list[Line] = [
        (
            line_title(page),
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
    for page in note_pages(result):
        tables = [_table(result, page, part) for part in (2, 3) if dated_rows(result, page)]
        groups.append(Section(line_title(page), [*tables, _foot(result, page)]))
    blocks: list[Block] = [_reconciliation(result), _roll_forward(result), _payout(result), _methods(result)]
    return Section("US GAAP note (ASC 944-40)", blocks, groups)
