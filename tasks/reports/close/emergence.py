"""Actual against expected in a close."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from reserving_core.arrays import Array
from reserving_core.closing.ledger import ActualVersusExpected
from tasks.close.codes import CloseCode
from tasks.close.result import SegmentClose
from tasks.document.model import Block, Chart, Column, Series
from tasks.reports.cell_formulas.close_workings import SPANS
from tasks.reports.close.rows import CloseRows
from tasks.reports.close.unexpected import with_unexpected

Key = tuple[str, str]


def _emerged(rows: CloseRows, key: Key, *, prior_only: bool = False) -> ActualVersusExpected:
    def part(name: str) -> Array:
        return rows.of(lambda s: getattr(s.emerged[key], name)[s.emerged[key].comparable & ~(s.current & prior_only)])

    return ActualVersusExpected(part("actual"), part("expected"), part("reserve"))


def _columns(rows: CloseRows, key: Key) -> list[Column]:
    """Where origins are added up, the impact is of prior years: the current year's losses are not from its reserve."""
    one, prior = _emerged(rows, key), _emerged(rows, key, prior_only=True)
    opening = "Opening unpaid" if key[1] == "paid" else "Opening IBNR"
    columns = [
        Column("actual", "Actual", one.actual),
        Column("expected", "Expected", one.expected),
        Column("difference", "Difference", one.difference, formula="{actual} - {expected}"),
        rows.ratio("ratio", "Actual to expected", one.actual, one.expected, "{actual} / {expected}"),
    ]
    if rows.by_origin:
        impact = rows.ratio(
            "impact", "Difference, % of reserve", one.difference, one.reserve, "{difference} / {reserve}"
        )
        mixed = len(prior.actual) < len(one.actual)
        return [*columns, Column("reserve", opening, one.reserve), replace(impact, total=np.nan) if mixed else impact]
    return [
        *columns,
        Column("prior_difference", "Difference, prior years", prior.difference),
        Column("prior_reserve", f"{opening}, prior years", prior.reserve),
        rows.ratio(
            "impact",
            "Prior years, % of reserve",
            prior.difference,
            prior.reserve,
            "{prior_difference} / {prior_reserve}",
        ),
    ]


def starts_on_straight_line(part: SegmentClose) -> bool:
    return bool(part.plan.interpolation != "exposure" and part.period.ages.min() < part.patterns["age"].min())


def emergence_blocks(rows: CloseRows, subtitle_since: Callable[[date], str]) -> Iterator[Block]:
    first = rows.parts[0]
    for key in (key for key in first.emerged if all(key in each.emerged for each in rows.parts)):
        one, (span, measure) = _emerged(rows, key), key
        title = f"Actual against expected, {measure}, {SPANS[span]}"
        sense = "favourable, since more is recoverable" if rows.of_asset else "adverse"
        notes = [
            "Expected is the study's ultimate times the share that its pattern has emerging in this time. A positive "
            f"difference is {sense}."
        ]
        if any(np.isnan(each.emerged[key].actual).any() for each in rows.parts):
            notes.append("An origin for which the data have no new amount is left out.")
        if any(map(starts_on_straight_line, rows.parts)):
            notes.append(CloseCode.LINEAR_EARLY_PATTERN().statement)
        own = replace(rows, subtitle=subtitle_since(first.since[span]))
        table = own.exhibit(
            f"emerged/{span}/{measure}", title, _columns(rows, key), notes, first.emerged[key].comparable
        )
        yield with_unexpected(table, rows, key)
        if key == ("period", first.measure) and (rows.by_origin or len(rows.totals) <= 12):
            actual, expected = rows.without_subtotals(one.actual), rows.without_subtotals(one.expected)
            labels = table.rows[: len(actual)]
            if unexpected := sum(each.emerged(key).unexpected for each in rows.totals):
                actual, expected, labels = (
                    np.append(actual, unexpected),
                    np.append(expected, 0),
                    [*labels, "No expectation"],
                )
            x = np.arange(len(actual), dtype=float)
            series = [Series("Actual", x, actual, "bars"), Series("Expected", x, expected, "hollow")]
            yield Chart(title, series, categories=labels, sideways=not rows.by_origin, subtitle=own.subtitle)
