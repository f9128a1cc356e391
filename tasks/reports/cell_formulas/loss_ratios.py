"""Expected loss ratios: the a priori, and Cape Cod's. An estimated one follows the selected factors."""

from dataclasses import replace

import numpy as np

from reserving_core.arrays import Array
from reserving_core.methods.a_priori import expectation
from reserving_core.methods.cape_cod import CapeCod, cape_cod_ratios, trend_to_latest
from reserving_core.methods.expected import share_to_emerge
from reserving_core.registry.table import LossRatioSource, method_row
from tasks.document.formulas import GIVEN, Formula, Source, call, here
from tasks.document.model import Column, Exhibit, Sources
from tasks.reports.cell_formulas.study import SegmentReferences


def uses_a_priori(refs: SegmentReferences) -> bool:
    return any(method_row(name).loss_ratio is LossRatioSource.A_PRIORI for name in refs.segment.estimates)


def _given(refs: SegmentReferences) -> Array:
    return refs.calendar.spread(refs.segment.plan.a_priori.loss_ratio)


def a_priori_measure(refs: SegmentReferences) -> str | None:
    """The measure from which some a priori ratio is estimated, if any is."""
    if not (uses_a_priori(refs) and np.isnan(_given(refs)).any()):
        return None
    return refs.segment.plan.a_priori.measure_in(refs.segment.experience)


def is_active(refs: SegmentReferences, measure: str, row: int) -> bool:
    """An origin with neither premium nor losses needs no factor, and may have none."""
    experience = refs.segment.experience
    return bool(experience.diagonal("premium")[row] != 0 or experience.diagonal(measure)[row] != 0)


def _levels(refs: SegmentReferences, measure: str, trend: float) -> list[Column]:
    calendar, given = refs.calendar, refs.inputs
    return [
        Column("years", "Years before the newest", (calendar.starts[-1] - calendar.starts) / 12, "factor"),
        Column("premium", "Premium", given.premium),
        Column("on_level", "On-level factor", given.on_level, "factor"),
        Column("latest", f"{measure.capitalize()} to date", given.experience.diagonal(measure)),
        Column("trend", "Trend factor", trend_to_latest(calendar, trend), "factor", f"{1 + trend!r} ^ {{years}}"),
    ]


def _linked(table: Exhibit, refs: SegmentReferences, name: str, measure: str, sources: Sources) -> Exhibit:
    levels = {"premium": lambda row: refs.to_date("premium", row), "latest": lambda row: refs.to_date(measure, row)}
    return replace(table, given=True).linked(refs.name(name), {**levels, **sources})


def cape_cod_workings(refs: SegmentReferences, name: str, measure: str, settings: CapeCod) -> Exhibit:
    given, trend, decay = refs.inputs, settings.trend, settings.decay
    triangle, pattern = given.experience.triangle(measure), given.pattern_of(measure)
    ratios = cape_cod_ratios(triangle, pattern, given.premium, settings, given.on_level)
    emerged = 1 - share_to_emerge(triangle, pattern, given.premium)
    losses, used = triangle.latest * trend_to_latest(refs.calendar, trend), given.premium * given.on_level * emerged
    note = f"Trended losses over used-up premium, each weighted by {decay:g} a year of distance, at the origin's level."
    columns = [
        *_levels(refs, measure, trend),
        Column("losses", "Trended losses", losses, formula="{latest} * {trend}"),
        Column("emerged", "Share emerged", emerged, "percent"),
        Column("used", "Used-up premium", used, formula="{premium} * {on_level} * {emerged}"),
        Column("ratio", "Cape Cod loss ratio", ratios, "percent", note=note),
    ]

    def near(key: str, row: int) -> Formula:
        column = here(0, key).to(refs.last)
        if decay in (0, 1):  # A spreadsheet has no 0 to the power 0.
            return call("SUM", column) if decay else here(row, key)
        return call("SUMPRODUCT", decay ** call("ABS", here(0, "years").to(refs.last) - here(row, "years")), column)

    def ratio(row: int) -> Formula:
        formula = near("losses", row) / near("used", row) * here(row, "on_level") / here(row, "trend")
        return formula if given.premium[row] else call("IFERROR", formula, 0)

    def share(row: int) -> Source:
        return refs.pattern(measure, "Share emerged", row) if is_active(refs, measure, row) else GIVEN

    table = refs.by_origin(f"Cape Cod loss ratios, {measure}", columns)
    return _linked(table, refs, name, measure, {"emerged": share, "ratio": ratio})


def _oldest(refs: SegmentReferences, measure: str, trend: float, count: int, ratios: Array) -> Exhibit:
    latest = refs.inputs.experience.diagonal(measure)
    ultimate = latest * np.where(latest == 0, 0.0, refs.inputs.pattern_of(measure).origin_to_ultimate)
    note = f"Trended ultimates over on-level premium in the {count} oldest origins, at the origin's level."
    columns = [
        *_levels(refs, measure, trend),
        Column("ultimate", "Chain ladder ultimate", ultimate),
        Column("ratio", "Estimated loss ratio", ratios, "percent", note=note),
    ]
    top, bottom = (
        call("SUMPRODUCT", *(here(0, key).to(min(count - 1, refs.last)) for key in pair))
        for pair in (("ultimate", "trend"), ("premium", "on_level"))
    )

    def developed(row: int) -> Source:
        return here(row, "latest") * refs.pattern(measure, "To ultimate", row) if latest[row] else GIVEN

    sources = {"ultimate": developed, "ratio": lambda row: top / bottom * here(row, "on_level") / here(row, "trend")}
    return _linked(refs.by_origin("", columns), refs, "a priori", measure, sources)


def a_priori_workings(refs: SegmentReferences) -> list[Exhibit]:
    """One input for each origin, which every method that takes an a priori ratio reads."""
    if not uses_a_priori(refs):
        return []
    given, table = _given(refs), refs.by_origin("", [])
    chosen = given
    if measure := a_priori_measure(refs):
        rule = replace(refs.inputs.assumptions.a_priori, loss_ratio=None)
        ratios = expectation(refs.inputs.experience, rule, refs.inputs.pattern_of, refs.inputs.on_level).loss_ratio
        chosen = np.where(np.isnan(given), ratios, given)
        if rule.oldest:
            table = _oldest(refs, measure, rule.trend, rule.oldest, ratios)
        else:
            table = cape_cod_workings(refs, "a priori", measure, CapeCod(rule.trend, rule.decay))

    def typed(row: int) -> Source:
        default = here(row, "ratio") if np.isnan(given[row]) else None
        return refs.input("a_priori", refs.calendar.origins[row], default=default)

    columns = [*table.columns, Column("a_priori", "A priori loss ratio", chosen, "percent")]
    if (prior := refs.segment.prior) and np.isfinite(before := prior.by_origin(prior.a_priori, refs.calendar)).any():
        columns.append(Column("prior", "Prior a priori", before, "percent"))
    table = replace(table, title="A priori loss ratios", columns=columns)
    return [table.linked(refs.name("a priori"), {"a_priori": typed, "prior": GIVEN})]
