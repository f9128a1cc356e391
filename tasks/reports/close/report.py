"""The close pack."""

from functools import partial

import pandas as pd

from reserving_core.closing.proposals import PROPOSAL_TITLES
from reserving_core.structure import Basis
from schemas.findings import Finding
from tasks.close.codes import CloseCode
from tasks.close.inputs import CloseInputs
from tasks.close.journal import journal_table, posted_bases
from tasks.close.result import CloseResult, SegmentClose
from tasks.document.formats import long_date
from tasks.document.formulas import TOTAL, Ref, Source
from tasks.document.model import Block, Column, Exhibit, Report, Section, Text, listing, numbered_sections
from tasks.reports import provenance
from tasks.reports.close import tables
from tasks.reports.close.emergence import emergence_blocks, starts_on_straight_line
from tasks.reports.close.key_findings import LISTED_AS_PROPOSALS, close_key_findings
from tasks.reports.close.proposals import proposal_names, proposal_tables
from tasks.reports.close.rows import CloseRows, close_subtitle
from tasks.reports.close.structure import component_tables
from tasks.reports.close.summary import FURTHER, further_matters, page_one
from tasks.reports.journal import journal_columns
from tasks.reports.preparer import preparer_section, titled
from tasks.runs.history import Run
from tasks.runs.manifest import Manifest

MOST_RESTATED = 40
_THIS_CLOSE = {"result": ("result", "result"), "adjustment": ("booked", "accepted"), "unpaid": ("reserves", "closing")}
"""Where the workbook has this close's own figures."""


def _restated(result: CloseResult, subtitle: str) -> list[Block]:
    if not len(result.restated):
        return [Text(["The new data restate none of the paid or reported amounts that the study used."])]
    change = result.restated["amount_now"] - result.restated["amount_then"]
    rows = result.restated.loc[change.abs().nlargest(MOST_RESTATED).index]
    keys = ("measure", "origin", "valuation")
    columns = [
        *(Column(key, key.capitalize(), rows[key].astype(str).tolist(), "number") for key in keys),
        Column("then", "In the study", rows["amount_then"].to_numpy(), "number"),
        Column("now", "Now", rows["amount_now"].to_numpy(), "number"),
        Column("change", "Change", change[rows.index].to_numpy(), "number", "{now} - {then}"),
    ]
    notes = [
        f"These are the largest {len(rows)} of {len(change):,} changes. The opening position stays as it was "
        "recorded, so a restatement is included in this period's movement."
    ]
    titles = [result.inputs.titles[name] for name in rows["segment"]]
    return [Exhibit("Restated history", "Segment", titles, columns, subtitle, notes=notes, given=True)]


def _journal(result: CloseResult) -> list[Block]:
    subtitle = close_subtitle(result, "All segments", bases=posted_bases(result))
    if (lines := journal_table(result)).empty:
        return [Text(["There is nothing to post."])]
    totals = lines.groupby("account")[["debit", "credit"]].sum()
    labels, row_title = totals.index.tolist(), "Account"
    if not result.structure.is_simple:
        components, row_title = result.structure.components, "Component and account"
        totals = lines.groupby(["basis", "component", "account"])[["debit", "credit"]].sum()
        totals = totals.loc[sorted(totals.index, key=lambda key: (key[0] == "ceded", list(components).index(key[1])))]
        labels = [
            f"{', '.join(filter(None, (components[name].title, basis)))}: {account}"
            for basis, name, account in totals.index
        ]
    columns = journal_columns(totals)
    notes = [
        "The entry posts the accepted adjustments. Where the data give no booked reserve, it posts the whole change "
        "in IBNR. The file journal.csv has every line."
    ]
    if len(result.bases) > 1:
        notes.append(
            "Gross amounts are posted in full, and ceded amounts as reinsurance recoverable. Together they give the "
            "net."
        )
    return [Exhibit("Proposed journal entry", row_title, labels, columns, subtitle, total="Total", notes=notes)]


def _all_segments(result: CloseResult, basis: Basis) -> Section:
    """The summary has the headline's booked table, and with one basis its result too."""
    rows = CloseRows.of_basis(result, basis)
    first = [] if basis == result.structure.headline else [tables.booked_table(rows)]
    if len(result.bases) > 1:
        first.append(tables.result_table(rows))
    ranges = tables.range_table(rows) if result.has_range(basis) else []
    emergence = emergence_blocks(rows, partial(close_subtitle, result, "All segments", bases=[basis]))
    title = f"All segments, {basis}" if len(result.bases) > 1 else "All segments"
    return Section(title, [*first, *tables.movement_tables(rows), *ranges, *emergence])


def _segment(result: CloseResult, segment: SegmentClose) -> Section:
    # The title of one part among several has its basis in it already.
    bases = result.structure.bases if result.structure.is_simple else ()
    subtitle = partial(close_subtitle, result, segment.title, bases=bases)
    rows = CloseRows.of_part(segment, subtitle())
    detail = tables.detail_table(result, segment, rows.subtitle)
    children = [
        Section("Roll-forward", tables.roll_forward_tables(segment, rows)),
        Section("Actual against expected", list(emergence_blocks(rows, subtitle))),
        Section("Result", [tables.result_table(rows), *detail, *tables.movement_tables(rows)]),
    ]
    section = Section(segment.title, [tables.booked_table(rows)], children)
    idle = Text(["This segment has no losses, reserves or new premium. Its workings are in the workbook."])
    return Section(segment.title, [idle, section.folded()]) if segment.is_idle else section


def _since_study(result: CloseResult) -> list[Block]:
    """The closes since the study, this one last, and what was accepted at the earlier ones."""
    runs = result.inputs.earlier_closes()
    subtitle = partial(close_subtitle, result, "All segments", result.inputs.study.manifest.valuation)
    headline, estimated = subtitle(bases=[result.structure.headline]), subtitle(bases=result.structure.estimated_bases)
    return [_closes(result, runs, headline), *_accepted(result, runs, estimated)] if runs else []


def _closes(result: CloseResult, runs: list[Run], subtitle: str) -> Exhibit:
    totals = [*(run.results()["total"] for run in runs), result.table().sum(numeric_only=True)]
    sums = {key: [float(each[key]) for each in totals] for key in _THIS_CLOSE}
    columns = [
        Column("result", "Technical result", sums["result"]),
        Column("adjustment", "Accepted adjustments", sums["adjustment"]),
        Column("unpaid", "Closing unpaid", sums["unpaid"], "number"),
    ]
    days = [long_date(day) for day in (*(run.manifest.valuation for run in runs), result.valuation)]
    gone = runs[0].manifest.previous
    notes = (
        [f"The record of the close {gone} is missing, so that close and any before it are left out."] if gone else []
    )
    cells: dict[tuple[int, str], Source] = {
        (len(runs), key): Ref(name, TOTAL, column) for key, (name, column) in _THIS_CLOSE.items()
    }
    title = "Closes since the study"
    return Exhibit(title, "Close", days, columns, subtitle, total="Total", notes=notes, cells=cells, given=True)


def _accepted(result: CloseResult, runs: list[Run], subtitle: str) -> list[Block]:
    tables = [run.table("proposals").assign(day=long_date(run.manifest.valuation)) for run in runs]
    if not (booked := [rows for each in tables if len(rows := each[each["accepted"] & each["books"]])]):
        return []
    rows = pd.concat(booked)
    columns = [
        Column("segment", "Segment", [result.inputs.titles.get(name, name) for name in rows["segment"]], "text"),
        Column("origin", "Origin", rows["origin"].tolist(), "number"),
        Column("proposal", "Proposal", rows["proposal"].map(PROPOSAL_TITLES).tolist(), "text"),
        Column("amount", "Amount", rows["amount"].to_numpy()),
        Column("reason", "Reason", rows["actuarys_reason"].tolist(), "text"),
    ]
    title = "Adjustments accepted at earlier closes"
    total = "Total" if result.structure.is_simple else ""  # Parts do not add without their signs.
    return [Exhibit(title, "Close", rows["day"].tolist(), columns, subtitle, total, numbered=False, given=True)]


def _runs(inputs: CloseInputs) -> Exhibit:
    study = inputs.study
    runs = [("Study", f"{study.id}, valued {study.manifest.valuation}{'' if study.locked else ', not locked'}")]
    if last := inputs.previous:
        other = "" if last.manifest.study == study.id else f". It rolled forward another study, {last.manifest.study}"
        runs.append(("Last close", f"{last.id}, valued {inputs.opened}{other}"))
    return listing("Runs rolled forward", ("Item", "Run"), runs, given=True)


def _for_preparer(result: CloseResult, key_findings: list[Finding]) -> Section:
    """The table of names says how to accept any proposal, so no proposal is listed again."""
    findings = [each for each in key_findings if each.code not in LISTED_AS_PROPOSALS]
    findings += titled((each for each in result.findings if not each.material), result.inputs.titles)
    if any(map(starts_on_straight_line, result.segments)):
        findings.append(Finding("note", CloseCode.LINEAR_EARLY_PATTERN()))
    return preparer_section(findings, *proposal_names(result))


def close_report(result: CloseResult, manifest: Manifest) -> Report:
    inputs, whole = result.inputs, close_subtitle(result, "All segments", bases=result.structure.estimated_bases)
    findings = provenance.finding_blocks(result.findings, inputs.titles, reviewed=False)
    key_findings = close_key_findings(result)
    sections = [
        Section("Summary", page_one(result, key_findings)),
        Section(FURTHER, further_matters(key_findings)),
        Section("Proposals", [*proposal_tables(result, whole), *_journal(result)]),
        Section("Components", list(component_tables(result))),
        *(_all_segments(result, basis) for basis in result.bases),
        Section("Since the study", _since_study(result)),
        *(_segment(result, each) for each in result.segments),
        Section("Data", [*_restated(result, whole), *findings]),
        Section("Provenance", [_runs(inputs), provenance.run_table(manifest, result.study.data.credit)]),
        _for_preparer(result, key_findings),
    ]
    byline = " · ".join(filter(None, (result.study.company, f"As at {long_date(result.valuation)}")))
    return Report("Reserve close", byline, numbered_sections(sections), result.decimals, "" if manifest.id else "Draft")
