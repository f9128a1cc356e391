"""The diagnostics that a plan asks for by name: claim counts, and Mack's tests."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from reserving_core.arrays import divide
from reserving_core.calendar import month_end
from reserving_core.diagnostics.assumption_tests import (
    Statistic,
    calendar_effect,
    diagonals,
    factor_correlation,
    mack_residuals,
)
from reserving_core.experience import Experience
from reserving_core.messages import format_list
from reserving_core.refusal import NotApplicable
from reserving_core.triangle import LOSS_MEASURES, Triangle
from tasks.document.model import Block, Column, Exhibit, Kind, Text
from tasks.reports.blocks import grid, without_units
from tasks.reports.methods.fitted import residual_charts

CLEAR = 0.05
STRICT = 0.5
"""Mack tests correlation at this level, to catch even a weak one."""
ONE_SIDED = 0.75
"""A diagonal with at least this share of its ratios on one side is named."""


def asked_diagnostics(names: Sequence[str], experience: Experience, subtitle: str) -> list[Block]:
    losses = [experience.triangles[each] for each in LOSS_MEASURES if each in experience.triangles]
    tested = [each for each in losses if each.measure != "incurred"] or losses
    return [
        *(count_blocks(experience, subtitle) if "claim_counts" in names else ()),
        *(block for triangle in tested if "mack_tests" in names for block in mack_test_blocks(triangle, subtitle)),
    ]


def count_blocks(experience: Experience, subtitle: str) -> Iterator[Block]:
    calendar, have = experience.calendar, {key: each.values for key, each in experience.triangles.items()}
    if {"paid", "reported"} <= set(have):
        have["case"] = have["reported"] - have["paid"]
    ratios: tuple[tuple[str, str, str, Kind, str], ...] = (
        ("Closure rates", "closed_count", "reported_count", "percent", "Closed claims divided by reported claims. A "
         "rise down a column is faster settlement, which makes the paid chain ladder overstate."),
        ("Average paid", "paid", "closed_count", "number", "Paid losses divided by closed claims."),
        ("Average case reserve", "case", "open_count", "number", "Case reserves per open claim. A rise down a column "
         "beyond the trend in average paid is stronger reserving, which makes the reported chain ladder overstate."),
        ("Average reported", "reported", "reported_count", "number", "Reported losses per reported claim."),
    )  # fmt: skip
    lacking = []
    for title, top, bottom, kind, note in ratios:
        if top in have and bottom in have:
            values = divide(have[top], have[bottom])
            # Averages of amounts in thousands need decimals that totals do not.
            small = kind == "number" and not (np.abs(values) >= 1000).any()
            table = grid(title, subtitle, calendar, calendar.ages, values, "factor" if small else kind)
            yield replace(table, notes=[note], subtitle=subtitle if kind == "number" else table.subtitle)
        else:
            lacking.append(title.lower())
    if lacking:
        yield Text([f"The data lack the counts or the amounts for {format_list(lacking)}."], style="small")


def _calendar_words(test: Statistic, triangle: Triangle) -> str:
    if test.chance >= CLEAR:
        return "No calendar-period effect shows: high and low link ratios are mixed along the diagonals."
    if test.score > 0:
        return "The diagonals are more evenly mixed than chance would make them. That is no calendar-period effect."
    counted = [each for each in diagonals(triangle) if each.low + each.high > 3]
    sides = {
        side: [str(month_end(d.month)) for d in counted if getattr(d, side) >= ONE_SIDED * (d.low + d.high)]
        for side in ("high", "low")
    }
    named = "".join(f" Ratios are mostly {side} at {format_list(days)}." for side, days in sides.items() if days)
    return (
        f"There is a calendar-period effect: whole diagonals are high or low together.{named} Inflation, or a change "
        "in settlement or reserving, can do this. The chain ladder may be biased, and Mack's standard error too small."
    )


def _correlation_words(test: Statistic, _: Triangle) -> str:
    if test.chance >= STRICT:
        return "Neighbouring factors show no correlation, as the chain ladder assumes."
    follows = f"a high link ratio tends to be followed by a {'high' if test.value > 0 else 'low'} one"
    if test.chance >= CLEAR:
        return (
            f"There is a weak sign that {follows}. It is outside Mack's strict 50% interval, as half of all "
            "uncorrelated triangles would be, and inside the 95% one."
        )
    return f"Neighbouring factors are correlated: {follows}. The chain ladder and Mack's standard error ignore this."


def mack_test_blocks(triangle: Triangle, subtitle: str) -> list[Block]:
    tests: dict[str, tuple[Callable[[Triangle], Statistic], Callable[[Statistic, Triangle], str]]] = {
        "Calendar-period effect": (calendar_effect, _calendar_words),
        "Correlation of factors": (factor_correlation, _correlation_words),
    }
    name, found, lines = triangle.measure.capitalize(), {}, []
    for title, (test, words) in tests.items():
        try:
            found[title] = test(triangle)
            lines.append(words(found[title], triangle))
        except NotApplicable as refusal:
            lines.append(f"{title} cannot be tested, because {refusal.refusal.statement}.")
    columns = [
        Column("value", "Statistic", [each.value for each in found.values()], "factor"),
        Column("mean", "Expected", [each.mean for each in found.values()], "factor"),
        Column("sd", "Standard deviation", [each.variance**0.5 for each in found.values()], "factor"),
        Column("score", "Z-score", [each.score for each in found.values()], "factor", "({value} - {mean}) / {sd}"),
        Column("chance", "Two-sided p-value", [each.chance for each in found.values()], "percent"),
    ]
    notes = ["The tests and residuals use every link ratio in the data, before exclusions and adjustments."]
    table = Exhibit(f"{name}: Mack's tests", "Test", list(found), columns, without_units(subtitle), notes=notes)
    opening = np.roll(triangle.values, 1, axis=-1)
    return [
        Text(lines, f"Do the chain ladder's assumptions hold for {triangle.measure}?", "list"),
        *([table] if found else []),
        *residual_charts(f"{name} link ratios", mack_residuals(triangle), triangle.calendar, opening),
    ]
