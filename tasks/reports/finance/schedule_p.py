"""Schedule P: Parts 1 to 5 of each page."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array, divide
from reserving_core.structure import Basis
from tasks.document.formulas import TOTAL, Formula, Ref, Source, added, call, here
from tasks.document.model import Block, Column, Exhibit, Kind, Section
from tasks.finance.filed import PARTS
from tasks.finance.filing import SUMMARY, PageKey
from tasks.finance.gaps import page_title
from tasks.finance.part_one import PAID_PAIRS, UNPAID_PAIRS, PartOne, pair_terms
from tasks.finance.result import FinanceResult
from tasks.finance.years import SPAN
from tasks.reports.finance import labels

Cells = dict[tuple[int, str], Source]
_GROUPS = {"premium and payments": range(1, 13), "unpaid": range(13, 26), "incurred": range(26, 37)}
_KINDS: Mapping[str, Kind] = {
    "12": "count", "25": "count", "29": "percent", "30": "percent", "31": "percent", "34": "percent",
}  # fmt: skip
_YEARS_ONLY = ("1", "2", "3", "12")
"""The Prior row has none of these, and their totals are of the years shown."""
_TITLES = {2: "incurred losses and DCC", 3: "cumulative paid losses and DCC", 4: "bulk and IBNR reserves"}
_COUNTS = {"closed_count": "claims closed", "open_count": "claims outstanding", "reported_count": "claims reported"}


def _group(key: str) -> str:
    return next(name for name, numbers in _GROUPS.items() if int(key.split("-")[0]) in numbers)


def part_one_cell(result: FinanceResult, page: PageKey, row: int | str, key: str) -> Ref:
    return Ref(labels.exhibit_name(result, _group(key), page), row, key)


def _signed(terms: Mapping[str, int], cell: Callable[[str], Formula]) -> Formula:
    (first, _), *others = terms.items()
    formula = cell(first)
    for key, sign in others:
        formula = formula + cell(key) if sign > 0 else formula - cell(key)
    return formula


def _in_words(terms: Mapping[str, int]) -> str:
    return " ".join(f"{'+' if sign > 0 else '-'} ({key})" for key, sign in terms.items()).removeprefix("+ ")


def sum_of_parts(
    result: FinanceResult,
    page: PageKey,
    row: int,
    value: float,
    cell: Callable[[PageKey], tuple[Formula, float] | None],
) -> Formula | None:
    """The formula that adds a cell of each page beneath this one, if they are known and make its value."""
    found = [each for part in result.filing.parts_of(page) if result.history(part).held[row] and (each := cell(part))]
    agrees = found and np.isclose(sum(amount for _, amount in found), value, rtol=1e-10, atol=1e-12)
    return added(formula for formula, _ in found) if agrees else None


def _part_one_source(result: FinanceResult, page: PageKey, row: int, key: str) -> Formula | None:
    one, label = result.part_one[page], result.years.labels[row]
    if np.isnan(one.columns[key][row]) or key == "34":
        return None
    if key in one.terms:
        return _signed(one.terms[key], lambda each: part_one_cell(result, page, label, each))
    if _KINDS.get(key) == "percent":
        return here(label, str(int(key) - 3)) / part_one_cell(result, page, label, str(int(key) - 28))

    def cell(part: PageKey) -> tuple[Formula, float] | None:
        own = result.part_one[part].columns
        return (part_one_cell(result, part, label, key), own[key][row]) if key in own else None

    return sum_of_parts(result, page, row, one.columns[key][row], cell)


def _part_one_notes(one: PartOne, keys: list[str], *, prior: bool) -> list[str]:
    notes = [f"({key}) = {_in_words(one.terms[key])}" for key in keys if key in one.terms]
    if "31" in keys:
        notes.append("The ratios are to the earned premium on the same basis.")
    if {"11", "28"} & set(keys) and set(pair_terms(one.columns, PAID_PAIRS[2])) - set(one.terms["11"]):
        notes.append("Paid A&O is not known for every year, and is left out of the paid and incurred totals.")
    if "11" in keys and prior:
        notes.append("The Prior row shows only this year's payments.")
    if "10" in keys or "23" in keys:
        notes.append("Salvage and subrogation is shown for information: the losses are already net of it.")
    return [*notes, labels.NOT_THE_FORM]


def _part_one(result: FinanceResult, page: PageKey) -> Iterator[Exhibit]:
    one, rows = result.part_one[page], labels.held_rows(result, page)
    dated = [place for place, row in enumerate(rows) if row]
    for group in _GROUPS:
        keys, columns, cells = [key for key in one.columns if _group(key) == group], [], Cells()
        for key in keys:
            values, total = one.columns[key][rows], None
            if key in _YEARS_ONLY and dated and np.isfinite(total := float(values[dated].sum())):
                cells[TOTAL, key] = call("SUM", here(dated[0], key).to(dated[-1]))
            columns.append(Column(key, f"{one.titles[key]} ({key})", values, _KINDS.get(key, "amount"), total=total))
            sources = {(place, key): _part_one_source(result, page, row, key) for place, row in enumerate(rows)}
            cells |= {place: each for place, each in sources.items() if each is not None}
        yield Exhibit(
            f"Schedule P, Part 1: {group}",
            labels.year_title(result),
            [result.years.labels[row] for row in rows],
            columns,
            labels.subtitle(result, page_title(result, page), result.structure.bases),
            total="Total",
            notes=_part_one_notes(one, keys, prior=rows[0] == 0),
            numbered=False,
            name=labels.exhibit_name(result, group, page),
            cells=cells,
            given=True,
        )


def triangle(result: FinanceResult, page: PageKey, title: str, grid: Array, kind: Kind = "amount") -> Exhibit:
    """A page's rows, with a column for each year-end under the key of its place."""
    rows, shown = labels.held_rows(result, page), np.where(result.years.begun, grid, np.nan)
    columns = [
        Column(str(column), labels.column_title(result, column), shown[rows, column], kind)
        for column in labels.shown_columns(result, page)
    ]
    names, about = [result.years.labels[row] for row in rows], labels.subtitle(result, page_title(result, page))
    return Exhibit(title, labels.year_title(result), names, columns, about, numbered=False, given=True)


def history_cell(
    result: FinanceResult, page: PageKey, part: int, row: int, column: int, basis: Basis | None = None
) -> Ref:
    return Ref(labels.exhibit_name(result, f"part {part}", page, basis or ""), result.years.labels[row], str(column))


def _from_part_one(result: FinanceResult, page: PageKey, part: int, row: int) -> Formula | None:
    """A year's latest amount, where Part 1 gives the same."""
    one, label = result.part_one[page], result.years.labels[row]
    pairs = {2: (*PAID_PAIRS[:2], *UNPAID_PAIRS[:4]), 3: PAID_PAIRS[:2], 4: UNPAID_PAIRS[1:4:2]}[part]
    wanted = getattr(result.history(page), PARTS[part])[row, -1]
    if (row or part == 4) and np.isclose(one.net(*pairs)[row], wanted, rtol=1e-10, atol=1e-12):
        return _signed(pair_terms(one.columns, *pairs), lambda key: part_one_cell(result, page, label, key))
    return None


def _history_sources(result: FinanceResult, page: PageKey, part: int) -> Cells:
    cells, grid = Cells(), getattr(result.history(page), PARTS[part])
    for place, row in enumerate(labels.held_rows(result, page)):
        for column in range(max(row, 1), SPAN + 1):

            def cell(each: PageKey, at: tuple[int, int] = (row, column)) -> tuple[Formula, float]:
                return history_cell(result, each, part, *at), getattr(result.history(each), PARTS[part])[at]

            found = sum_of_parts(result, page, row, grid[row, column], cell)
            if found := found or (_from_part_one(result, page, part, row) if column == SPAN else None):
                cells[place, str(column)] = found
    return cells


def _with_development(result: FinanceResult, page: PageKey, table: Exhibit) -> Exhibit:
    history, rows, columns, cells = result.history(page), labels.held_rows(result, page), [], dict(table.cells)
    for back, title in ((1, "One year"), (2, "Two years")):
        older, key = [place for place, row in enumerate(rows) if row <= SPAN - back], f"back {back}"
        if not older:
            continue
        values = np.where(np.array(rows) <= SPAN - back, history.development(back)[rows], np.nan)
        columns.append(Column(key, title, values, total=float(values[older].sum())))
        for place in older:
            if np.isfinite(history.incurred[rows[place], [SPAN, SPAN - back]]).all():
                cells[place, key] = here(place, str(SPAN)) - here(place, str(SPAN - back))
        if np.isfinite(values[older]).all():
            cells[TOTAL, key] = call("SUM", here(0, key).to(older[-1]))
    years = [replace(each, total=np.nan) for each in table.columns]
    note = "Development is the latest amount less that of one and of two year-ends before. A rise is adverse."
    return replace(
        table, columns=[*years, *columns], cells=cells, total="Total" if columns else "", notes=[note, *table.notes]
    )


def _history(result: FinanceResult, page: PageKey, part: int) -> Exhibit:
    history = result.history(page)
    prior = {
        2: "The Prior row is the reserves at each date, plus the payments of Part 3.",
        3: "The Prior row is what has been paid since the end of the first year shown.",
    }
    notes = [*([prior[part]] if history.held[0] and part in prior else []), labels.NOT_THE_FORM]
    table = triangle(result, page, f"Schedule P, Part {part}: {_TITLES[part]}", getattr(history, PARTS[part]))
    name = labels.exhibit_name(result, f"part {part}", page)
    table = replace(table, notes=notes, name=name, cells=_history_sources(result, page, part))
    return _with_development(result, page, table) if part == 2 else table


def _counts(result: FinanceResult, page: PageKey) -> Iterator[Exhibit]:
    known = result.counts.get(page, {}) if page[1] != SUMMARY else {}
    for measure, title in (each for each in _COUNTS.items() if each[0] in known):
        notes = (
            ["The form counts only the claims closed with payment. These counts include claims closed without payment."]
            if measure == "closed_count"
            else []
        )
        table = triangle(result, page, f"Schedule P, Part 5: {title}", known[measure], "count")
        yield replace(
            table,
            notes=[*notes, labels.NOT_THE_FORM],
            subtitle=labels.subtitle(result, page_title(result, page), result.structure.bases[:1], amounts=False),
        )


def schedule_section(result: FinanceResult) -> Section:
    pages = []
    for page in result.filing.pages if result.has_schedule_p else ():
        blocks: list[Block] = [
            *_part_one(result, page),
            *(_history(result, page, part) for part in PARTS),
            *_counts(result, page),
        ]
        pages.append(Section(page_title(result, page), blocks, sheet=page_title(result, page)))
    return Section("Schedule P", [_development_table(result)] if pages else [], pages)


def _development_table(result: FinanceResult) -> Exhibit:
    """Each page's reserves and development, which opens the section."""
    pages, cells = result.filing.pages, Cells()
    histories = [result.history(page) for page in pages]
    back = {each: np.array([history.development(each).sum() for history in histories]) for each in (1, 2)}
    unpaid = np.array([result.part_one[page].columns["24"].sum() for page in pages])
    opening = np.array([history.unpaid[:, -2].sum() for history in histories])
    for place, page in enumerate(pages):
        if np.isfinite(unpaid[place]):
            cells[place, "unpaid"] = part_one_cell(result, page, TOTAL, "24")
        for each, values in back.items():
            if np.isfinite(values[place]) and labels.held_rows(result, page)[0] <= SPAN - each:
                cells[place, f"back {each}"] = Ref(labels.exhibit_name(result, "part 2", page), TOTAL, f"back {each}")
    columns = [
        Column("unpaid", "Unpaid, Part 1", unpaid),
        Column("opening", "Unpaid losses and DCC at the last year-end", opening),
        Column("back 1", "One-year development", back[1]),
        Column(
            "share", "Development, % of those reserves", divide(back[1], opening), "percent", "{back 1} / {opening}"
        ),
        Column("back 2", "Two-year development", back[2]),
    ]
    totals = [place for place, page in enumerate(pages) if page[1] == SUMMARY]
    notes = ["A positive development is adverse. A blank is an amount that is not known.", labels.NOT_THE_FORM]
    titles = [page_title(result, page) for page in pages]
    return Exhibit(
        "Reserves and their development",
        "Line",
        titles,
        columns,
        labels.subtitle(result),
        notes=notes,
        strong=totals,
        cells=cells,
        given=True,
    )
