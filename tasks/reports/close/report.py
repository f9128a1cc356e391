"""The close pack."""

from dataclasses import replace
from datetime import date

import numpy as np

from tasks.close.result import CloseResult
from tasks.document.formats import figure, long_date
from tasks.document.model import Block, Column, Exhibit, Report, Section, Text, listing, numbered_sections
from tasks.reports import provenance
from tasks.reports.close import tables
from tasks.reports.close.earlier import earlier_blocks
from tasks.reports.close.emergence import emergence_blocks
from tasks.reports.close.key_findings import close_decimals, close_key_findings
from tasks.runs.manifest import Manifest

MOST_RESTATED = 40
MOST_ABOVE = 10
"""With more segments, their tables would push what needs attention off page one."""


def close_subtitle(result: CloseResult, subject: str, since: date | None = None) -> str:
    period = f"{long_date(since or result.basis.opened)} to {long_date(result.valuation)}"
    return " · ".join(filter(None, (subject, period, f"In {result.study.units}" if result.study.units else "")))


def _lead(result: CloseResult) -> Text:
    total = result.table().sum(numeric_only=True)
    gap, current = (
        total["ibnr"] - total["indicated_ibnr"],
        sum(float((s.result * s.current).sum()) for s in result.segments),
    )

    def amount(value: float) -> str:
        return figure(value, decimals=close_decimals(result))

    units = f" ({result.study.units})" if result.study.units else ""
    side = "equal to" if amount(abs(gap)) == amount(0) else f"{amount(abs(gap))} {'above' if gap > 0 else 'below'}"
    text = (
        f"Unpaid claims close at {amount(total['unpaid'])}{units}. Closing IBNR of {amount(total['ibnr'])} is {side} "
        f"the indicated. The period's technical result is {amount(total['result'])}: {amount(current)} on the current "
        f"year, and {amount(total['result'] - current)} on prior years."
    )
    if not any(each.in_ledger for each in result.segments):
        text += " The data give no booked reserves, so the opening loss ratios are held, but for accepted adjustments."
    priced = all(np.isfinite(each.closing.premium).all() for each in result.segments)
    return Text([text + " Some premium is not known, and counts as nothing." * (not priced)], style="lead")


def _restated(result: CloseResult, subtitle: str) -> list[Block]:
    if not len(result.restated):
        return [Text(["No paid or reported amount of the study that the new data also give has changed."])]
    change = result.restated["amount_now"] - result.restated["amount_then"]
    rows = result.restated.loc[change.abs().nlargest(MOST_RESTATED).index]
    columns = [
        *(
            Column(key, key.capitalize(), rows[key].astype(str).tolist(), "number")
            for key in ("measure", "origin", "valuation")
        ),
        Column("then", "In the study", rows["amount_then"].to_numpy(), "number"),
        Column("now", "Now", rows["amount_now"].to_numpy(), "number"),
        Column("change", "Change", change[rows.index].to_numpy(), "number", "{now} - {then}"),
    ]
    notes = [
        f"The largest {len(rows)} of {len(change):,}. The opening position is as it was recorded, so a restatement "
        "passes through the period."
    ]
    return [
        Exhibit(
            "Restated history",
            "Segment",
            [result.basis.titles[name] for name in rows["segment"]],
            columns,
            subtitle,
            notes=notes,
            given=True,
        )
    ]


def _journal(result: CloseResult, subtitle: str) -> list[Block]:
    totals = result.journal().groupby("account")[["debit", "credit"]].sum()
    if totals.empty:
        return [Text(["There is nothing to post."])]
    columns = [Column(side, side.capitalize(), totals[side].to_numpy()) for side in ("debit", "credit")]
    net = (totals["debit"] - totals["credit"]).to_numpy()
    columns.append(Column("net", "Net debit", net, formula="{debit} - {credit}"))
    notes = [
        "The accepted adjustments; or, where the data give no booked reserve, the whole change in IBNR. The lines "
        "are in journal.csv."
    ]
    return [Exhibit("Proposed journal entry", "Account", totals.index.tolist(), columns, subtitle, "Total", notes)]


def close_report(result: CloseResult, manifest: Manifest) -> Report:
    whole, basis = close_subtitle(result, "All segments"), result.basis
    worst_first = tables.CloseRows(sorted(result.segments, key=lambda s: s.result.sum()), whole, by_origin=False)
    segments = tables.CloseRows(result.segments, whole, by_origin=False)
    matters: list[Block] = (
        [Text(lines, "What needs attention", "list")] if (lines := close_key_findings(result)) else []
    )
    summary: list[Block] = [
        tables.booked_table(segments),
        replace(tables.result_table(worst_first), notes=["The worst result is first."] * (len(result.segments) > 1)),
    ]
    parts = []
    for each in result.segments:
        rows = tables.CloseRows([each], close_subtitle(result, each.title), by_origin=True)
        explained = [
            tables.result_table(rows),
            *tables.detail_table(result, each, rows.subtitle),
            *tables.movement_tables(rows),
        ]
        children = [
            Section("Roll-forward", tables.roll_forward_tables(each, rows)),
            Section("Actual against expected", list(emergence_blocks(rows))),
            Section("Result", explained),
        ]
        section = Section(each.title, [tables.booked_table(rows)], children)
        idle = Text(["This segment has no losses, reserves or new premium. Its workings are in the workbook."])
        parts.append(Section(each.title, [idle, section.folded()]) if each.is_idle else section)
    runs = [
        (
            "Study",
            f"{basis.study.id}, valued {basis.study.manifest.valuation}{'' if basis.study.locked else ', not locked'}",
        )
    ]
    if last := basis.previous:
        other = f". It rolled forward another study, {last.manifest.study}" * (last.manifest.study != basis.study.id)
        runs.append(("Last close", f"{last.id}, valued {basis.opened}{other}"))
    sections = [
        Section("Summary", [_lead(result), *(matters + summary if len(parts) > MOST_ABOVE else summary + matters)]),
        Section("Proposals", [*tables.proposal_table(result, whole), *_journal(result, whole)]),
        Section(
            "All segments",
            [*tables.movement_tables(segments), *tables.range_table(result, whole), *emergence_blocks(segments)],
        ),
        Section(
            "Since the study",
            earlier_blocks(result, close_subtitle(result, "All segments", basis.study.manifest.valuation)),
        ),
        *parts,
        Section(
            "Data",
            [*_restated(result, whole), *provenance.finding_blocks(result.findings, basis.titles, reviewed=False)],
        ),
        Section(
            "Provenance",
            [
                listing("Runs rolled forward", ("Item", "Run"), runs, given=True),
                provenance.run_table(manifest, result.study.data.credit),
            ],
        ),
    ]
    byline = " · ".join(filter(None, (result.study.company, f"As at {long_date(result.valuation)}")))
    return Report(
        "Reserve close", byline, numbered_sections(sections), close_decimals(result), "" if manifest.id else "Draft"
    )
