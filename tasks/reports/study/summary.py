"""The summary for the CFO and the board. It is two or three pages for any book, and can be read on its own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reserving_core.structure import LOSS
from tasks.document.formats import basis_words, long_date, money, money_apart, money_together
from tasks.document.model import Block, Chart, Exhibit, Text
from tasks.reports.blocks import histogram
from tasks.reports.study.development import cause_tables, last_year_sentences, prior_year_sentences, ranking_tables
from tasks.reports.study.learned_range import has_been_too_narrow
from tasks.reports.study.matters import matter_blocks
from tasks.reports.study.outcomes import comparable_carried
from tasks.reports.study.position import MOST_CHARTED as MOST_CHARTED
from tasks.reports.study.position import (
    bases_table,
    largest_segments_table,
    position_chart,
    shows,
    total_range,
    total_reserve,
)
from tasks.reports.study.position import summary_table as summary_table
from tasks.reports.study.scope import scope_text, terms_text, uncertainty_text
from tasks.reports.study.structure import basis_table, component_summary
from tasks.reports.study.subtitles import book_subtitle
from tasks.study.bases import components_in_words
from tasks.study.key_findings import LARGEST_SHARE
from tasks.study.result import BasisResult, StudyResult
from tasks.study.stability import unstable_segments

MOST_ROWS_ABOVE = 6
MOST_CHARACTERS_BELOW = 1000
"""With a longer table, or longer matters, the table follows the matters. It could otherwise push them off page one."""
CLOSE_TO_CARRIED = 0.001
"""A gap under this share of the estimate is not allowed to add digits to the other amounts."""
_SUBJECTS = {"paid": "Unpaid claims", "reported": "Claims incurred but not reported (IBNR)"}


def _gap(on: BasisResult) -> float:
    return on.totals["carried"] - on.totals["unpaid"]


def _side(result: StudyResult, on: BasisResult, gap: str) -> str:
    """Such as `$1.4 billion (9.4%) above`. `gap` is its amount in words."""
    size, unpaid = abs(_gap(on)), on.totals["unpaid"]
    if not shows(size, result):
        return "equal to"
    share = f" ({size / unpaid:.1%})" if CLOSE_TO_CARRIED * unpaid <= size <= LARGEST_SHARE * unpaid else ""
    return f"{gap}{share} {'above' if _gap(on) > 0 else 'below'}"


def _position(result: StudyResult) -> Iterator[str]:
    """The estimate on each basis, and the carried reserve against it."""
    structure, on, units = result.book.structure, result.headline, result.study.units
    amounts = {str(basis): total_reserve(result, each) for basis, each in {on.basis: on, **result.bases}.items()}
    gap = _gap(on)
    if shows(gap, result) and abs(gap) >= CLOSE_TO_CARRIED * abs(on.totals["unpaid"]):
        amounts |= {
            "carried": on.totals["carried"],
            "gap": abs(gap if shows(on.totals["unpaid"], result) else on.totals["carried"]),
        }
    visible = [each if shows(each, result) else 0.0 for each in amounts.values()]
    said = dict(zip(amounts, money_together(visible, units, headline=True), strict=True))
    subject = _SUBJECTS.get(result.base, "Future changes in incurred claims")
    text = f"{subject} at {long_date(result.book.calendar.valuation)} are estimated at {said[on.basis]}"
    text += f", {basis_words([on.basis]).lower()}" if structure.names_basis else ""
    if len(result.bases) == 1:
        yield f"{text}."
    elif said["ceded"].startswith("-"):
        yield f"{text}: {said['gross']} gross, plus {said['ceded'][1:]} because the ceded estimate is negative."
    else:
        yield f"{text}: {said['gross']} gross, less {said['ceded']} ceded to reinsurers."
    if list(structure.components) != [LOSS]:
        yield f"The estimate is for {components_in_words(structure)}."
    basis = f"{on.basis} " if len(result.bases) > 1 else ""
    if np.isfinite(gap):
        carried = f" of {said['carried']}" if "carried" in said else ""
        side = _side(result, on, said.get("gap") or money(abs(gap), units))
        yield f"The {basis}carried reserve{carried} is {side} the {basis}estimate."
    elif any(np.isfinite(each.carried) for each in on.segments):
        yield f"The {basis}carried reserve can be compared with the estimate for only some segments."
    else:
        yield f"The study does not compare the estimate with a {basis}carried reserve."
    if basis and np.isfinite(gap := _gap(gross := result.bases["gross"])):
        yield f"The gross carried reserve is {_side(result, gross, money(abs(gap), units))} the gross estimate."


def _range(result: StudyResult) -> str:
    """On the headline basis, or else the gross."""
    for on in (result.headline, next(iter(result.bases.values()))):
        basis, (low, high) = f"{on.basis} " if len(result.bases) > 1 else "", total_range(result, on)
        if unstable_segments(result, on):
            return f"The range of {basis}outcomes is withheld as unreliable, because a simulation is unstable."
        if low < high:
            ends = money_apart([low, high, total_reserve(result, on)], result.study.units)
            text = f"nine in ten modelled {basis}outcomes lie between {ends[0]} and {ends[1]}"
            record = " Ranges of this kind have been too narrow in tests." if has_been_too_narrow(result) else ""
            return f"The final amount is uncertain: {text}.{record}"
    return "The final amount is uncertain, but the study gives no range of outcomes for the total."


def _lead(result: StudyResult) -> Text:
    return Text([" ".join(_position(result)), _range(result), " ".join(prior_year_sentences(result))], style="lead")


def summary_tables(result: StudyResult, subject: str = "All segments") -> list[Exhibit]:
    """In full: the segments on each basis, then on the headline basis, and then the components."""
    tables = [basis_table(result, subject)] if len(result.bases) > 1 else []
    tables.append(summary_table(result, book_subtitle(result, result.headline.basis, subject=subject)))
    if len(result.book.structure.components) > 1:
        tables.append(component_summary(result, subject=subject))
    return tables


def _chart(result: StudyResult) -> list[Block]:
    """The segments side by side, or else the total's outcomes."""
    if chart := position_chart(result):
        return [chart]
    on = result.headline
    if np.isnan(total_range(result, on)).any():
        return []
    carried = comparable_carried(result, on.totals["carried"])
    charts = histogram("How likely each outcome is", result.reserve_title, on.outcomes["selected"], carried)
    return [replace(each, subtitle=book_subtitle(result, on.basis)) for each in charts if isinstance(each, Chart)]


def _moved(result: StudyResult) -> list[Block]:
    lines, tables = last_year_sentences(result), [*cause_tables(result), *ranking_tables(result)]
    return [Text(lines, "What moved"), *tables] if lines or tables else []


def page_one(result: StudyResult) -> list[Block]:
    """The whole summary. Its first page has the lead, one table and the matters."""
    tables = [*([bases_table(result)] if len(result.bases) > 1 else []), largest_segments_table(result)]
    if len(result.book.structure.components) > 1:
        tables.append(component_summary(result))
    matters = matter_blocks(result)
    length = sum(len(line) for each in matters for line in each.lines)
    above = int(len(tables[0].rows) <= MOST_ROWS_ABOVE and length <= MOST_CHARACTERS_BELOW)
    blocks = [
        _lead(result),
        *tables[:above],
        *matters,
        *tables[above:],
        *_moved(result),
        uncertainty_text(result),
        *_chart(result),
        scope_text(result),
    ]
    return [*blocks, terms_text(blocks)]
