"""The Development page, of a part or of a group's pool."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from flows.workbench.analysis import developed_triangle
from reserve_study.workbench.forms import FormField, as_typed, hint_for, in_title
from reserve_study.workbench.frame import PageLink
from reserve_study.workbench.pages.link_ratios import LinkRatioSheet
from reserve_study.workbench.pages.tails import fitted_tails, tail_chart, tail_fields, tail_sheet
from reserve_study.workbench.places import part_place
from reserve_study.workbench.sheets import InputSheet, exhibit_sheet
from reserve_study.workbench.view import PageView
from reserving_core.adjustments.benchmark import BlendedPattern, BorrowedBenchmark
from reserving_core.development.factors import Average, Development
from reserving_core.development.pattern import Pattern, develop
from reserving_core.development.tails import Tail
from reserving_core.messages import format_list
from reserving_core.refusal import NotApplicable, active_messages
from reserving_core.triangle import Triangle, in_words
from tasks.config.places import value_at
from tasks.config.study_file import settings_of
from tasks.document.formats import readable, sentence
from tasks.document.model import Column, Exhibit
from tasks.editing.changes.patterns import credibility_words
from tasks.ingest.reading.movements import claim_sources
from tasks.reports.study.triangles import data_triangle
from tasks.study.lenders import Lender
from tasks.study.result import SegmentResult

_RULE_FIELDS = {
    "latest": ("Latest", "all"),
    "drop_high": ("Drop highest", "0"),
    "drop_low": ("Drop lowest", "0"),
    "decay": ("Decay", "1"),
    "weight_power": ("Weight power", ""),
    "drop_above": ("Drop above", ""),
    "drop_below": ("Drop below", ""),
    "drop_valuations": ("Drop periods", ""),
}
_EXAMPLES = {
    "drop_above": " For example, 2.5 or {12: 4, 24..: 1.5}.",
    "drop_below": " For example, 1 or {12..36: 1}.",
    "drop_valuations": " Write several as [2020, 2022..2023].",
}
_BLEND = "Unless picked, selected = credibility × average + (1 − credibility) × benchmark"


def _rule_fields(view: PageView, rule: Development) -> list[FormField]:
    assert view.place.part
    settings = settings_of(view.live.file.source.values, view.place.part)
    written, benchmark = (value_at(settings, (key, view.place.measure)) for key in ("development", "benchmark"))
    averages = [(name, in_title(name)) for name in get_args(Average)]
    hint = hint_for(Development, "average")
    found = [FormField("Average", {"kind": "rule", "key": "average"}, rule.average, averages, hint=hint)]
    for key, (title, placeholder) in _RULE_FIELDS.items():
        value, wide = as_typed((written or {}).get(key)), key == "drop_valuations"
        hint = hint_for(Development, key) + _EXAMPLES.get(key, "")
        found.append(
            FormField(title, {"kind": "rule", "key": key}, value, (), placeholder, hint, wide or len(value) > 8)
        )
    if benchmark:
        entry = {"kind": "credibility", "key": "credibility"}
        hint = "The weight given to the segment's own average. The benchmark gets the rest."
        found.append(
            FormField("Own credibility", entry, credibility_words(benchmark.get("credibility")), (), "by rule", hint)
        )
    return found


def _summary(rule: Development, pattern: Pattern, *, blended: bool) -> str:
    if not isinstance(pattern, BlendedPattern):
        return f"{rule.describe()}. {rule.tail.describe()}."
    tail = rule.tail.describe() if pattern.settings.tail == rule.tail else "The tail comes from the benchmark"
    return f"{rule.describe()}{', blended with a benchmark' if blended else ''}. {tail}."


def _pattern(owner: Lender, triangle: Triangle, rule: Development) -> tuple[Pattern, list[str]]:
    """One that is refused is shown as far as its averages and picks, so that it can be mended here."""
    try:
        pattern = owner.pattern
    except NotApplicable as error:
        plain = develop(triangle, replace(rule, tail=Tail(), smooth=None))
        unknown = replace(plain.tail, factor=np.asarray(np.nan))
        return replace(plain, tail=unknown), [sentence(f"There is no development pattern: {error.refusal}")]
    return pattern, [sentence(each) for each in active_messages(pattern.cautions)]


def _sharing(view: PageView, owner: Lender, pattern: Pattern) -> Iterator[PageLink]:
    """Where this pattern comes from, and where else it goes."""
    live, measure = view.live, view.place.measure
    lent = next((each for key, each in owner.assumptions.benchmark.items() if key == measure), None)
    if isinstance(lent, BorrowedBenchmark):
        title, how = live.pattern_owner(lent.lender, measure).title, "is blended with"
        if lent.credibility == 0:
            how = "gives its own link ratios no weight, and uses"
        words = f"This segment {how} the pattern of {title}. Open that pattern."
        yield PageLink(words, part_place(live, lent.lender, measure=measure).address)
    elif isinstance(pattern, BlendedPattern) and pattern.source:
        yield PageLink(pattern.source, "")
    if borrowers := sorted(live.setting.borrowers.get(view.segment, ())):
        titles = [live.file.study.plan(each).title or readable(each) for each in borrowers]
        yield PageLink(f"This pattern is also used by {format_list(titles)}, so a change here can affect them.", "")
    analysis = None if view.place.is_pool else live.part(owner.name)[1]
    if isinstance(analysis, SegmentResult) and measure not in analysis.patterns:
        words = f"None of this segment's methods uses these {in_words(measure)} factors. See the methods."
        yield PageLink(words, view.place.on("selection").address)


def _results(view: PageView, pattern: Pattern) -> InputSheet | None:
    """What the pattern gives, beside the selection."""
    analysis = None if view.place.is_pool else view.live.part(view.place.name)[1]
    if not isinstance(analysis, SegmentResult):
        return None
    calendar, measure = pattern.calendar, pattern.measure
    latest, ultimate = analysis.experience.triangle(measure).latest, analysis.selection.ultimate
    base = analysis.experience.diagonal(view.live.setting.base)
    with np.errstate(invalid="ignore"):
        developed = latest * pattern.origin_to_ultimate
    columns = [
        Column("latest", f"Latest {in_words(measure)}", latest),
        Column("factor", "To ultimate", pattern.origin_to_ultimate, "factor"),
        Column("developed", "Developed", developed),
        Column("ultimate", "Selected ultimate", ultimate),
        Column("reserve", view.reserve_title, ultimate - base),
    ]
    table = Exhibit(
        "Ultimates from these factors", calendar.origin_title, calendar.origins, columns, view.about, "Total"
    )
    return replace(exhibit_sheet(table, view.decimals), name="results", style="short")


def _triangle(view: PageView, triangle: Triangle, *, can_drill: bool, restated: bool) -> InputSheet:
    sheet, calendar = exhibit_sheet(data_triangle(triangle, view.about), view.decimals), triangle.calendar
    for origin, row in zip(calendar.origins, sheet.rows, strict=True) if can_drill else ():
        for age, cell in zip(calendar.ages, row.cells, strict=True):
            cell.data = {"drill": f"origin={origin}&age={age}"} if cell.text else {}
    title = f"{sheet.title}, restated by Berquist-Sherman" if restated else sheet.title
    return replace(sheet, title=title, name="triangle")


def development_page(view: PageView) -> dict[str, Any]:
    live, place = view.live, view.place
    owner = live.pattern_owner(place.name, place.measure)
    triangle, rule = developed_triangle(owner), owner.plan.development_of(place.measure)
    pattern, warnings = _pattern(owner, triangle, rule)
    restated = not np.array_equal(triangle.values, owner.experience.triangle(place.measure).values, equal_nan=True)
    can_drill = bool(claim_sources(live.book.settled)) and not (place.is_pool or restated)
    ratios = LinkRatioSheet(triangle, pattern, rule, live.setting.priors.get(place.name), can_drill)
    fits, refusal = fitted_tails(triangle, pattern, rule.tail), live.refusals.get(place.name)
    summary = _summary(rule, pattern, blended=ratios.is_blended)
    explained = [PageLink(f"{summary} Click an average's name to select that average alone.", "")]
    return {
        "measures": [
            PageLink(in_title(each), replace(place, measure=each).address, each == place.measure)
            for each in live.measures(place.name)
        ],
        "rule_fields": _rule_fields(view, rule),
        "ratios": ratios.sheet(_BLEND if ratios.is_blended else summary),
        "warnings": [*([sentence(refusal)] if refusal else []), *warnings],
        "sharing": [*(explained if ratios.is_blended else ()), *_sharing(view, owner, pattern)],
        "tail_fields": tail_fields(rule.tail, blended=isinstance(pattern, BlendedPattern)),
        "tails": tail_sheet(fits, rule.tail),
        "tail_chart": tail_chart(fits, pattern, rule.tail),
        "results": _results(view, pattern),
        "triangle": _triangle(view, triangle, can_drill=can_drill, restated=restated),
        "claims_address": place.on("claims").address if can_drill else "",
    }
