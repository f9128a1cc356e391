"""The report for finance."""

import numpy as np

from tasks.document.formats import long_date
from tasks.document.model import Block, Chart, Column, Exhibit, Mark, Report, Section, Text, listing, numbered_sections
from tasks.finance.codes import FinanceCode
from tasks.finance.gaps import page_title
from tasks.finance.result import FinanceResult
from tasks.finance.years import SPAN
from tasks.reports import provenance
from tasks.reports.finance import booking, labels
from tasks.reports.finance.cash_flows import cash_flow_blocks, payment_chart
from tasks.reports.finance.gaap import gaap_section
from tasks.reports.finance.ifrs import ifrs_section
from tasks.reports.finance.schedule_p import schedule_section
from tasks.reports.finance.summary import page_one, report_findings
from tasks.reports.preparer import preparer_section, stated
from tasks.runs.manifest import Manifest

_ULAE = (
    "Unpaid adjusting expenses are allocated on half of the case reserves and all of the IBNR, unless the study "
    "estimates them. Half of each year's paid expense goes to that year's own claims, and half follows its payments."
)
_OF_THE_JOURNAL = (
    FinanceCode.JOURNAL_SETS_UP, FinanceCode.JOURNAL_OPENS_AT, FinanceCode.JOURNAL_MAY_BE_POSTED,
    FinanceCode.JOURNAL_REPLACES, FinanceCode.OPENING_NOT_SPLIT, FinanceCode.OPENING_LACKS_ULAE,
    FinanceCode.JOURNAL_RELEASES_ULAE, FinanceCode.CLOSE_POSTED_CASE, FinanceCode.CLOSE_DROPS_MARGIN,
)  # fmt: skip


def _ties(result: FinanceResult) -> list[Block]:
    ties = result.ties
    first, second = np.array([(each.first, each.second) for each in ties]).T
    verdicts = {True: "Agrees", False: "Differs", None: "Not known"}
    columns = [
        Column(
            "title",
            "What is compared",
            [each.title + (f" ({page_title(result, each.page)})" if each.page else "") for each in ties],
            "text",
        ),
        Column("first", "First amount", first, "number"),
        Column("second", "Second amount", second, "number"),
        Column("gap", "Difference", first - second, "number", "{first} - {second}"),
        Column("holds", "Result", [verdicts[each.holds] for each in ties], "number"),
    ]
    marks: dict[tuple[int, int], Mark] = {(row, 3): "picked" for row, each in enumerate(ties) if each.holds is False}
    notes = [
        f"The tolerance is {result.settings.tolerance:g}. Schedule P is reconciled in every known cell of every page. "
        "The exhibit shows the cell that differs most, or the totals if all agree."
    ]
    if not any(each.key.startswith(("ledger", "control")) for each in ties):
        notes.append("No control totals were given, so these figures have not been reconciled to the ledger.")
    rows = [str(each) for each in range(1, len(ties) + 1)]
    return [
        Exhibit(
            "Reconciliations",
            "No.",
            rows,
            columns,
            labels.subtitle(result, "", result.structure.bases),
            notes=notes,
            marks=marks,
            given=True,
        )
    ]


def _sources(result: FinanceResult) -> Exhibit:
    years, runs, history, rows = result.years, result.inputs.runs, result.history(result.filing.whole), []
    for column in labels.shown_columns(result, result.filing.whole)[:-1]:
        names = {
            "filed": "Last year's Schedule P",
            "data": "The incurred triangle of the data",
            "carried_forward": f"The finance run {runs.get('carried_forward')}",
            "rest": f"The run {runs[day]}" if (day := str(years.dates[column])) in runs else "",
        }
        found = "; ".join(filter(None, (names[each] for each in history.sources.get(column, ()))))
        rows.append((labels.column_title(result, column), found or "Not known"))
    rows.append(
        (
            labels.column_title(result, SPAN),
            f"The {result.inputs.reported.position.manifest.kind} {result.inputs.reported.position.id}",
        )
    )
    notes = ["Each past column shows what was booked at the time. It is never re-estimated with today's methods."]
    return listing("Source of each column of incurred claims", ("Column", "Source"), rows, notes, given=True)


def _preparation(result: FinanceResult) -> list[Block]:
    lists = {
        "Warnings": [each for each in result.findings if each.severity == "warning"],
        "Amounts that are not known, and are left blank": list(result.unknown),
        "Conventions": [each for each in result.findings if each.severity == "note"],
    }
    blocks: list[Block] = [
        Text(list(map(stated, report_findings(result, tuple(own)))), title, "list")
        for title, own in lists.items()
        if own
    ]
    if result.has_ulae:
        blocks.append(Text([_ULAE], "Adjusting and other expenses"))
    return [*blocks, _sources(result)]


def finance_report(result: FinanceResult, manifest: Manifest) -> Report:
    study, findings = result.study.study, report_findings(result, (*result.findings, *result.unknown))
    said = [stated(each) for each in findings if each.code in _OF_THE_JOURNAL]
    first = page_one(result)
    chart = [] if any(isinstance(each, Chart) for each in first) else payment_chart(result)
    sections = [
        Section("Summary", first),
        Section("Booked reserves", booking.booking_blocks(result)),
        Section("Journal entry", [Text([" ".join(said)]), *booking.journal_blocks(result)]),
        Section("Reconciliations", _ties(result)),
        Section("Cash flows", [*cash_flow_blocks(result), *chart]),
        gaap_section(result),
        ifrs_section(result),
        schedule_section(result),
        Section("Basis of preparation", [*_preparation(result), provenance.run_table(manifest, study.data.credit)]),
        preparer_section(findings),
    ]
    byline = " · ".join(filter(None, (study.company, f"As at {long_date(result.years.valuation)}")))
    return Report(
        "Reserves for finance", byline, numbered_sections(sections), result.decimals, "" if manifest.id else "Draft"
    )
