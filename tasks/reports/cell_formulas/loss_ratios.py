"""Expected loss ratios: the a priori, and Cape Cod's. An estimated one follows the selected factors."""

from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array
from reserving_core.methods.a_priori import expectation
from reserving_core.methods.cape_cod import cape_cod_ratios, trend_to_latest
from reserving_core.methods.expected import share_to_emerge
from reserving_core.registry.table import MethodName
from reserving_core.triangle import LOSS_MEASURES
from tasks.document.formulas import GIVEN, Formula, Source, call, here
from tasks.document.model import Column, Exhibit
from tasks.reports.cell_formulas.study import SegmentReferences

_READERS = ("expected_loss_ratio", "bf", "benktander")


def _is_used(links: SegmentReferences) -> bool:
    return any(MethodName.parse(name).name in _READERS for name in links.segment.estimates)


def _given(links: SegmentReferences) -> Array:
    return links.calendar.spread(links.segment.plan.a_priori.loss_ratio)


def a_priori_measure(links: SegmentReferences) -> str | None:
    """The measure from which some a priori ratio is estimated, if any is."""
    if not (_is_used(links) and np.isnan(_given(links)).any()):
        return None
    present = (each for each in ("reported", *LOSS_MEASURES) if each in links.segment.experience.triangles)
    return links.segment.plan.a_priori.measure or next(present)


def is_active(links: SegmentReferences, measure: str, row: int) -> bool:
    """An origin with neither premium nor losses needs no factor, and may have none."""
    experience = links.segment.experience
    return bool(experience.diagonal("premium")[row] != 0 or experience.diagonal(measure)[row] != 0)


def _levels(links: SegmentReferences, measure: str, trend: float) -> list[Column]:
    calendar, given = links.calendar, links.inputs
    return [
        Column("years", "Years before the newest", (calendar.starts[-1] - calendar.starts) / 12, "factor"),
        Column("premium", "Premium", given.premium),
        Column("on_level", "On-level factor", given.on_level, "factor"),
        Column("latest", f"{measure.capitalize()} to date", given.experience.diagonal(measure)),
        Column("trend", "Trend factor", trend_to_latest(calendar, trend), "factor", f"{1 + trend!r} ^ {{years}}"),
    ]


def _with_levels(table: Exhibit, links: SegmentReferences, name: str, measure: str) -> Exhibit:
    sources = {"premium": lambda row: links.to_date("premium", row), "latest": lambda row: links.to_date(measure, row)}
    return replace(table, given=True).linked(links.name(name), sources)


def _cape_cod(links: SegmentReferences, name: str, measure: str, rule: tuple[float, float], ratios: Array) -> Exhibit:
    """`rule` is the trend and the decay."""
    given, (trend, decay) = links.inputs, rule
    triangle = given.experience.triangle(measure)
    emerged = 1 - share_to_emerge(triangle, given.pattern_of(measure), given.premium)
    note = f"Trended losses over used-up premium, each weighted by {decay:g} a year of distance, at the origin's level."
    columns = [
        *_levels(links, measure, trend),
        Column(
            "losses",
            "Trended losses",
            triangle.latest * trend_to_latest(links.calendar, trend),
            formula="{latest} * {trend}",
        ),
        Column("emerged", "Share emerged", emerged, "percent"),
        Column(
            "used",
            "Used-up premium",
            given.premium * given.on_level * emerged,
            formula="{premium} * {on_level} * {emerged}",
        ),
        Column("ratio", "Cape Cod loss ratio", ratios, "percent", note=note),
    ]

    def near(key: str, row: int) -> Formula:
        column = here(0, key).to(links.last)
        if decay in (0, 1):  # A spreadsheet has no 0 to the power 0.
            return call("SUM", column) if decay else here(row, key)
        return call("SUMPRODUCT", decay ** call("ABS", here(0, "years").to(links.last) - here(row, "years")), column)

    def ratio(row: int) -> Formula:
        formula = near("losses", row) / near("used", row) * here(row, "on_level") / here(row, "trend")
        return formula if given.premium[row] else call("IFERROR", formula, 0)

    def share(row: int) -> Source:
        return links.pattern(measure, "Share emerged", row) if is_active(links, measure, row) else GIVEN

    table = _with_levels(links.by_origin(f"Cape Cod loss ratios, {measure}", columns), links, name, measure)
    return table.linked(table.name, {"emerged": share, "ratio": ratio})


def cape_cod_workings(links: SegmentReferences, measure: str) -> Exhibit:
    given, plan = links.inputs, links.segment.plan
    settings = replace(plan.cape_cod, trend=plan.loss_trend.rate or plan.cape_cod.trend)
    triangle, pattern = given.experience.triangle(measure), given.pattern_of(measure)
    ratios = cape_cod_ratios(triangle, pattern, given.premium, settings, given.on_level)
    return _cape_cod(links, f"cape cod/{measure}", measure, (settings.trend, settings.decay), ratios)


def _oldest(links: SegmentReferences, measure: str, trend: float, count: int, ratios: Array) -> Exhibit:
    latest = links.inputs.experience.diagonal(measure)
    ultimate = latest * np.where(latest == 0, 0.0, links.inputs.pattern_of(measure).origin_to_ultimate)
    note = f"Trended ultimates over on-level premium in the {count} oldest origins, at the origin's level."
    columns = [
        *_levels(links, measure, trend),
        Column("ultimate", "Chain ladder ultimate", ultimate),
        Column("ratio", "Estimated loss ratio", ratios, "percent", note=note),
    ]
    top, bottom = (
        call("SUMPRODUCT", *(here(0, key).to(min(count - 1, links.last)) for key in pair))
        for pair in (("ultimate", "trend"), ("premium", "on_level"))
    )

    def developed(row: int) -> Source:
        return here(row, "latest") * links.pattern(measure, "To ultimate", row) if latest[row] else GIVEN

    table = _with_levels(links.by_origin("", columns), links, "a priori", measure)
    return table.linked(
        table.name,
        {"ultimate": developed, "ratio": lambda row: top / bottom * here(row, "on_level") / here(row, "trend")},
    )


def a_priori_workings(links: SegmentReferences) -> list[Exhibit]:
    """One input for each origin, which every method that takes an a priori ratio reads."""
    if not _is_used(links):
        return []
    plan, given, table = links.segment.plan, _given(links), links.by_origin("", [])
    chosen = given
    if measure := a_priori_measure(links):
        rule = replace(plan.a_priori, loss_ratio=None, trend=plan.loss_trend.rate or plan.a_priori.trend)
        ratios = expectation(links.inputs.experience, rule, links.inputs.pattern_of, links.inputs.on_level).loss_ratio
        chosen = np.where(np.isnan(given), ratios, given)
        if rule.oldest:
            table = _oldest(links, measure, rule.trend, rule.oldest, ratios)
        else:
            table = _cape_cod(links, "a priori", measure, (rule.trend, rule.decay), ratios)

    def typed(row: int) -> Source:
        default = here(row, "ratio") if np.isnan(given[row]) else None
        return links.input("a_priori", links.calendar.origins[row], default=default)

    columns = [*table.columns, Column("a_priori", "A priori loss ratio", chosen, "percent")]
    table = replace(table, title="A priori loss ratios", columns=columns)
    return [table.linked(links.name("a priori"), {"a_priori": typed})]
