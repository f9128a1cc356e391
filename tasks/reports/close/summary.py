"""Page one of the close pack, and the matters that do not fit on it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reserving_core.messages import plural
from schemas.findings import Finding
from tasks.close.codes import CloseCode
from tasks.close.result import CloseResult
from tasks.document.formats import basis_words, figure, long_date, money, money_together
from tasks.document.model import Block, Text
from tasks.reports.close import tables
from tasks.reports.close.key_findings import LISTED_AS_PROPOSALS, amount_at_stake
from tasks.reports.close.rows import CloseRows
from tasks.reports.close.structure import basis_tables
from tasks.reports.preparer import stated

MOST_AMOUNTS, MOST_CAUTIONS = 5, 3
MOST_ABOVE = 10
"""With more segments, their tables would push the key findings off page one."""
FURTHER = "Further matters"
_POINTERS = (CloseCode.ONE_MORE_PROPOSAL, CloseCode.MORE_PROPOSALS, CloseCode.SMALL_PROPOSALS)


def _position(result: CloseResult) -> str:
    total, units = result.table().sum(numeric_only=True), result.study.units
    gap = total["ibnr"] - total["indicated_ibnr"]
    basis = f", {basis_words([result.structure.headline]).lower()}" if result.structure.names_basis else ""
    text = f"Unpaid claims at {long_date(result.valuation)} are {money(total['unpaid'], units)}{basis}."
    if figure(gap, decimals=result.decimals) == figure(0, decimals=result.decimals):
        return f"{text} They include IBNR of {money(total['ibnr'], units)}, which equals the indicated IBNR."
    ibnr, size, indicated = money_together([total["ibnr"], abs(gap), total["indicated_ibnr"]], units)
    side = "above" if gap > 0 else "below"
    return f"{text} They include IBNR of {ibnr}, which is {size} {side} the indicated {indicated}."


def _result(result: CloseResult) -> str:
    whole = sum(each.added(lambda s: s.result, "result") for each in result.headline)
    current = sum(each.added(lambda s: s.result * s.current, "result") for each in result.headline)
    amounts = [whole, current, whole - current]
    sizes = money_together(np.abs(amounts).tolist(), result.study.units)
    said = [
        f"a {'loss' if amount < 0 else 'profit'} of {size}" if round(amount, result.decimals) else "nil"
        for amount, size in zip(amounts, sizes, strict=True)
    ]
    return (
        "The period's technical result (premium less losses and commission) is {}: {} on the current year, and {} on "
        "prior years.".format(*said)
    )


def _emergence(result: CloseResult, measure: str) -> str:
    """The whole movement comes first, so that a comparison of a part of it cannot pass for that."""
    one, units = result.emerged(measure), result.study.units
    moved = f"{measure.capitalize()} losses {'fell' if one.movement < 0 else 'rose'} by"
    if not one.unexpected:
        movement, expected = money_together([abs(one.movement), abs(one.expected)], units)
        return f"{moved} {movement}, against an expected {'fall' if one.expected < 0 else 'rise'} of {expected}."
    movement, actual, expected, new = money_together(
        [abs(one.movement), one.actual, one.expected, one.unexpected], units
    )
    return (
        f"{moved} {movement}: {actual} where {expected} was expected, and {new} on new origins for which nothing was "
        "expected."
    )


def _lead(result: CloseResult) -> list[Block]:
    period = [_result(result), *([_emergence(result, result.measure)] if result.measure else [])]
    if not any(each.in_ledger for each in result.segments):
        period.append(
            "The data give no booked reserves, so each year is booked at its opening loss ratio, plus any accepted "
            "adjustments."
        )
    if not all(np.isfinite(each.closing.premium).all() for each in result.segments):
        period.append("Some premium is not known, and is left out of the result.")
    return [Text([_position(result)], style="lead"), Text([" ".join(period)])]


def _is_matter(finding: Finding) -> bool:
    """Most flags measure a movement, such as a new year's case reserves, and not what a decision would change."""
    if finding.code is CloseCode.OPEN_FLAG:
        return bool(finding.figures["kind"] == "hidden_loss")
    return finding.code not in _POINTERS


def _ranked(findings: Sequence[Finding]) -> tuple[list[Finding], list[Finding], list[Finding]]:
    """The largest amounts, the first cautions that have no amount, and what is left for a later page."""
    matters = [each for each in findings if _is_matter(each)]
    cautions = [each for each in matters if amount_at_stake(each) is None]
    amounts = sorted((each for each in matters if each not in cautions), key=lambda each: -(amount_at_stake(each) or 0))
    rest = [
        each for each in (*amounts[MOST_AMOUNTS:], *cautions[MOST_CAUTIONS:]) if each.code not in LISTED_AS_PROPOSALS
    ]
    return amounts[:MOST_AMOUNTS], cautions[:MOST_CAUTIONS], rest


def _matters(result: CloseResult, findings: Sequence[Finding]) -> list[Block]:
    amounts, cautions, rest = _ranked(findings)
    lists = {"Matters for decision, largest first": amounts, "Cautions on these figures": cautions}
    blocks: list[Block] = [Text(list(map(stated, own)), title, "list") for title, own in lists.items() if own]
    later = [f"See {FURTHER} for {plural(len(rest), 'other point')}."] if rest else []
    if still := sum(len(part.open) for part in result.segments):
        later.append(f"See Proposals for every open adjustment and flag: {still:,} in all.")
    return [*blocks, Text([" ".join(later)], style="small")] if later else blocks


def further_matters(findings: Sequence[Finding]) -> list[Block]:
    rest = _ranked(findings)[2]
    return [Text(list(map(stated, rest)), style="list")] if rest else []


def page_one(result: CloseResult, findings: Sequence[Finding]) -> list[Block]:
    rows = CloseRows.of_basis(result, result.structure.headline)
    worst_first = sorted(rows.totals, key=lambda total: total.added(lambda each: each.result, "result"))
    results = tables.result_table(replace(rows, totals=worst_first))
    notes = ["The worst result is first."] if rows.totals[1:] else []
    bases: list[Block] = [*basis_tables(result, "All segments")]
    figures: list[Block] = [*bases, tables.booked_table(rows), *([] if bases else [replace(results, notes=notes)])]
    if len(rows.lines) > MOST_ABOVE:
        return [*_lead(result), *_matters(result, findings), *figures]
    return [*_lead(result), *figures, *_matters(result, findings)]
