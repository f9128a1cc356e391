"""How one part's plan differs from the prior study's, as changes that can be made one at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from reserving_core.adjustments.benchmark import Benchmark, BorrowedBenchmark
from reserving_core.arrays import Array
from reserving_core.calendar import Calendar
from reserving_core.development.factors import AVERAGING_KEYS, Development, Exclusion, Pick
from reserving_core.development.tails import Tail
from reserving_core.experience import Experience
from reserving_core.messages import format_list
from reserving_core.refusal import check_settings
from reserving_core.registry.assumptions import SETTING_TITLES, Assumptions, CustomSettings, Developed
from reserving_core.registry.table import method_title
from reserving_core.selection.ultimates import FORMS, Override
from reserving_core.triangle import in_words
from schemas.study import Plan
from tasks.document.formats import Amount
from tasks.study.planned_methods import candidate_methods
from tasks.study.prior_factors import excluded_cells, pick_span
from tasks.study.prior_plan import BY_ORIGIN, DEVELOPED_RATIOS, OriginWeights, as_entries, as_setting, origin_weights
from tasks.study.setting_words import changed_settings, option_texts

Cause = Literal["factors", "tail", "a_priori", "methods", "weights", "overrides"]
CAUSES: dict[Cause, str] = {
    "factors": "Factors",
    "tail": "Tail",
    "a_priori": "A priori",
    "methods": "Methods and settings",
    "weights": "Weights",
    "overrides": "Overrides",
}
"""In the order in which they are taken."""
_CAUSE_OF: dict[str, Cause] = {
    **dict.fromkeys((*BY_ORIGIN, "on_level", "rate_history", "loss_trend", "cape_cod"), "a_priori"),
    **dict.fromkeys(("ratio_factors", "ratio_differences", "interpolation"), "factors"),
}


@dataclass(frozen=True, eq=False)
class PlanChange:
    """`key` is the setting's place under the part's plan. `subject`, `before` and `after` are for the reader."""

    cause: Cause
    key: str
    subject: str
    before: str
    after: str
    apply: Callable[[Plan], Plan]

    @property
    def is_setting(self) -> bool:
        """Such as a range method's. It is worth listing only if it moves an ultimate."""
        return self.key in {each.name for each in fields(Assumptions)}


def plan_changes(before: Plan, after: Plan, experience: Experience) -> list[PlanChange]:
    """Together they take `before` to a plan that selects what `after` does. Both have their benchmarks filled in."""
    measures = dict.fromkeys([*before.development, *after.development, *before.benchmark, *after.benchmark])
    changes = [
        change
        for measure in measures
        if measure in experience.triangles
        for change in _development(measure, before, after, experience.calendar)
    ]
    changes += [each for key in DEVELOPED_RATIOS for each in _ratio_picks(key, before, after, experience.calendar)]
    changes += _ratios(before, after, experience.calendar)
    changes += _settings(before, after, experience)
    return [*changes, *_weights(before, after, experience), *_overrides(before, after)]


def _factor(value: float) -> str:
    return f"{value:.4f}" if round(value, 3) != round(value, 4) else f"{value:.3f}"


def _unreasoned(settings: Any) -> Any:
    return replace(settings, reason="") if hasattr(settings, "reason") else settings


def _with_rule(measure: Developed, changed: Callable[[Development], Development], plan: Plan) -> Plan:
    return replace(plan, development={**plan.development, measure: changed(plan.development_of(measure))})


def _development(measure: Developed, before: Plan, after: Plan, calendar: Calendar) -> Iterator[PlanChange]:
    old, new, name = before.development_of(measure), after.development_of(measure), in_words(measure).capitalize()

    def change(cause: Cause, key: str, subject: str, texts: Sequence[str], changed: Any) -> PlanChange:
        apply = partial(_with_rule, measure, changed)
        return PlanChange(cause, f"development.{measure}.{key}", f"{name} {subject}", texts[0], texts[1], apply)

    if old.describe() != new.describe():
        rule = {key: getattr(new, key) for key in AVERAGING_KEYS}
        yield change("factors", "average", "average", (old.describe(), new.describe()), partial(replace, **rule))
    for origin in calendar.origins:
        was, now = ([each for each in rule.exclude if str(each.origin) == origin] for rule in (old, new))
        if (texts := [_excluded(each, calendar) for each in (was, now)])[0] != texts[1]:
            yield change(
                "factors", f"exclude.{origin}", f"exclusions, {origin}", texts, partial(_excluding, origin, now)
            )
    if _unreasoned(old.smooth) != _unreasoned(new.smooth):
        texts = [each.describe() if each else "None" for each in (old.smooth, new.smooth)]
        yield change("factors", "smooth", "smoothing", texts, partial(replace, smooth=new.smooth))
    yield from _benchmark(measure, before.benchmark.get(measure), after.benchmark.get(measure))
    picked, picks = ({pick_span(each, calendar): each for each in rule.picks} for rule in (old, new))
    for span in sorted({*picked, *picks}):
        factors = [each[span].factor if span in each else None for each in (picked, picks)]
        if factors[0] != factors[1]:
            texts = ["Not picked" if each is None else _factor(each) for each in factors]
            ages = f"{span[0]}-{span[1]}"
            yield change(
                "factors", f"picks.{ages}", f"pick, {ages}", texts, partial(_picking, span[0], picks.get(span))
            )
    if _tail_meaning(old.tail, calendar) != _tail_meaning(new.tail, calendar):
        texts = [_tail(each.tail, calendar) for each in (old, new)]
        yield change("tail", "tail", "tail", texts, partial(replace, tail=new.tail))


def _excluded(exclusions: Sequence[Exclusion], calendar: Calendar) -> str:
    steps = {int(step) for each in exclusions for step in np.nonzero(excluded_cells(each, calendar))[1]}
    return ", ".join(calendar.steps[step] for step in sorted(steps)) or "None"


def _excluding(origin: str, exclusions: Sequence[Exclusion], rule: Development) -> Development:
    return replace(rule, exclude=(*(each for each in rule.exclude if str(each.origin) != origin), *exclusions))


def _picking(age: int, pick: Pick | None, rule: Development) -> Development:
    return replace(rule, picks=(*(each for each in rule.picks if each.age != age), *([pick] if pick else [])))


def _tail_meaning(tail: Tail, calendar: Calendar) -> Tail:
    """Its standard error moves no ultimate."""
    from_age = None if tail.factor is None else tail.from_age or calendar.ages[-1]
    return replace(tail, reason="", standard_error=None, from_age=from_age)


def _tail(tail: Tail, calendar: Calendar) -> str:
    if tail.factor is not None:
        return f"{_factor(tail.factor)} from {tail.from_age or calendar.ages[-1]} months"
    return "; ".join(filter(None, (tail.describe(), changed_settings(tail, "method", "years", "decay"))))


def _benchmark(measure: Developed, old: Benchmark | None, new: Benchmark | None) -> Iterator[PlanChange]:
    """A pattern that is still borrowed from one lender moves under the same causes as the lender's own."""

    def change(cause: Cause, subject: str, texts: Sequence[str], benchmark: Benchmark | None) -> PlanChange:
        def apply(plan: Plan) -> Plan:
            others = {key: each for key, each in plan.benchmark.items() if key != measure}
            return replace(plan, benchmark=others | ({measure: benchmark} if benchmark else {}))

        title = f"{in_words(measure).capitalize()} {subject}"
        return PlanChange(cause, f"benchmark.{measure}", title, texts[0], texts[1], apply)

    borrowed = isinstance(old, BorrowedBenchmark) and isinstance(new, BorrowedBenchmark) and old.lender == new.lender
    if not (borrowed and isinstance(new, BorrowedBenchmark) and old and old.factors and new.factors):
        if _blending(old) != _blending(new):
            yield change("factors", "benchmark", [_blend(old), _blend(new)], new)
        return
    last = max(new.factors)
    with_old_tail = replace(new, factors={**new.factors, last: old.factors[last]})
    if _blending(old) != _blending(with_old_tail):
        yield change("factors", f"factors from {new.lender}", [_blend(old), _blend(with_old_tail)], with_old_tail)
    if old.factors[last] != new.factors[last]:
        texts = [_factor(old.factors[last]), _factor(new.factors[last])]
        yield change("tail", f"tail from {new.lender}", texts, new)


def _blending(benchmark: Benchmark | None) -> list[Any] | None:
    keys = ("factors", "to_ultimate", "credibility", "half_credible_at", "learned")
    return [getattr(benchmark, key) for key in keys] if benchmark else None


def _blend(benchmark: Benchmark | None) -> str:
    if benchmark is None:
        return "None"
    own = f"{weight:.0%}" if isinstance(weight := benchmark.credibility, float | int) else "by age"
    if benchmark.learned:
        return f"The line's pattern, from the set {benchmark.learned}; own credibility {own}"
    given = benchmark.factors or benchmark.to_ultimate or {}
    whole = float(np.prod(list(given.values()))) if benchmark.factors else given[min(given)]
    return f"{_factor(whole)} to ultimate from {min(given)} months; own credibility {own}"


def _runs(values: Sequence[Any], calendar: Calendar) -> Iterator[tuple[Any, list[int], str]]:
    """Each pair of before and after that differ, with the places and the names of its origins."""
    for pair in dict.fromkeys(each for each in values if each[0] != each[1]):
        places = [place for place, each in enumerate(values) if each == pair]
        names = [calendar.origins[place] for place in places]
        unbroken = len(places) > 2 and places[-1] - places[0] == len(places) - 1
        yield pair, places, f"{names[0]} to {names[-1]}" if unbroken else format_list(names, len(names))


def _with_ratios(block: str, places: list[int], ratios: Array, calendar: Calendar, plan: Plan) -> Plan:
    values = calendar.spread(getattr(getattr(plan, block), BY_ORIGIN[block]))
    values[places] = ratios[places]
    changed: dict[str, Any] = {block: replace(getattr(plan, block), **{BY_ORIGIN[block]: as_setting(values, calendar)})}
    return replace(plan, **changed)


def _ratios(before: Plan, after: Plan, calendar: Calendar) -> Iterator[PlanChange]:
    for block, key in BY_ORIGIN.items():
        old, new = (calendar.spread(getattr(getattr(each, block), key)) for each in (before, after))
        pairs = [tuple(None if np.isnan(each) else float(each) for each in pair) for pair in zip(old, new, strict=True)]
        title = "A priori loss ratio" if block == "a_priori" else "Ultimate ratio"
        for pair, places, names in _runs(pairs, calendar):
            texts = ["From the data" if each is None else f"{100 * each:.4g}%" for each in pair]
            apply = partial(_with_ratios, block, places, new, calendar)
            yield PlanChange("a_priori", f"{block}.{key}", f"{title}, {names}", texts[0], texts[1], apply)


def _within(key: str, changed: Callable[[Any], dict[str, Any]], plan: Plan) -> Plan:
    blocks: dict[str, Any] = {key: replace(getattr(plan, key), **changed(getattr(plan, key)))}
    return replace(plan, **blocks)


def _ratio_pick(age: int, value: float | None, months: int, block: Any) -> dict[str, Any]:
    others = {start: each for start, each in (block.picks or {}).items() if start != age}
    if value is None:
        return {"picks": others}
    check_settings((not others or block.step_months == months, "the picks are for steps of one length"))
    return {"picks": others | {age: value}, "step_months": months}


def _ratio_picks(key: str, before: Plan, after: Plan, calendar: Calendar) -> Iterator[PlanChange]:
    old, new = blocks = getattr(before, key), getattr(after, key)
    picked, picks = (
        {
            (age, age + (each.step_months or calendar.development_months)): value
            for age, value in (each.picks or {}).items()
        }
        for each in blocks
    )
    for span in sorted({*picked, *picks}, key=lambda each: (each in picks, each)):
        if picked.get(span) != picks.get(span):
            texts = [_factor(each[span]) if span in each else "Not picked" for each in (picked, picks)]
            ages, changed = f"{span[0]}-{span[1]}", partial(_ratio_pick, span[0], picks.get(span), span[1] - span[0])
            yield PlanChange(
                "factors",
                f"{key}.picks.{ages}",
                f"Ratio pick, {ages}",
                texts[0],
                texts[1],
                partial(_within, key, changed),
            )
    starts = [each.tail_from_age or calendar.ages[-1] for each in blocks]
    if old.tail != new.tail or (old.tail is not None and starts[0] != starts[1]):
        texts = [
            "No tail" if each.tail is None else f"{_factor(each.tail)} from {age} months"
            for each, age in zip(blocks, starts, strict=True)
        ]
        apply = partial(_within, key, lambda _: {"tail": new.tail, "tail_from_age": new.tail_from_age})
        yield PlanChange("tail", f"{key}.tail", "Ratio tail", texts[0], texts[1], apply)


def _listed_apart(key: str) -> list[str]:
    """The settings of a block that have changes of their own."""
    picks = ["picks", "step_months", "tail", "tail_from_age"] if key in DEVELOPED_RATIOS else []
    return [BY_ORIGIN[key], *picks] if key in BY_ORIGIN else []


def _with_block(key: str, settings: Any, plan: Plan) -> Plan:
    if apart := _listed_apart(key):
        settings = replace(settings, **{each: getattr(getattr(plan, key), each) for each in apart})
    changed: dict[str, Any] = {key: settings}
    return replace(plan, **changed)


def _with_options(name: str, settings: CustomSettings, plan: Plan) -> Plan:
    return replace(plan, custom={**plan.custom, name: settings})


def _settings(before: Plan, after: Plan, experience: Experience) -> Iterator[PlanChange]:
    """The methods that are listed, and every other block of the assumptions."""
    calendar = experience.calendar
    listed = [candidate_methods(replace(each, weights=()), experience) for each in (before, after)]
    if listed[0] != listed[1]:
        texts = ["; ".join(map(method_title, each)) for each in listed]
        yield PlanChange("methods", "methods", "Methods", texts[0], texts[1], partial(replace, methods=after.methods))
    for name in dict.fromkeys([*before.custom, *after.custom]):
        was, now = (each.custom.get(name, CustomSettings()) for each in (before, after))
        if was.options != now.options:
            texts = ["; ".join(option_texts(each)) or "The defaults" for each in (was, now)]
            apply = partial(_with_options, name, now)
            yield PlanChange("methods", f"custom.{name}", f"Options of {name}", texts[0], texts[1], apply)
    for key in (each.name for each in fields(Assumptions) if each.name not in ("development", "benchmark", "custom")):
        old, new = (_unreasoned(getattr(each, key)) for each in (before, after))
        if apart := _listed_apart(key):
            old, new = (replace(each, **dict.fromkeys(apart)) for each in (old, new))
        if key == "on_level":
            old, new = (", ".join(map(_factor, calendar.spread(each, 1.0))) for each in (old, new))
        if old != new:
            texts = [
                changed_settings(each) or "The defaults" if is_dataclass(each) else str(each) for each in (old, new)
            ]
            if texts[0] == texts[1] and key == "multivariate":
                texts = ["With the other segments' earlier selections", "With their selections now"]
            subject = SETTING_TITLES.get(key, in_words(key).capitalize())
            apply = partial(_with_block, key, getattr(after, key))
            yield PlanChange(_CAUSE_OF.get(key, "methods"), key, subject, texts[0], texts[1], apply)


def _with_weights(places: list[int], weights: OriginWeights, experience: Experience, plan: Plan) -> Plan:
    each = [weights if place in places else own for place, own in enumerate(origin_weights(plan, experience))]
    return replace(plan, weights=as_entries(each, experience.calendar))


def _weights(before: Plan, after: Plan, experience: Experience) -> Iterator[PlanChange]:
    if before.default_weights != after.default_weights:
        old, new = (each.default_weights or "By the share emerged" for each in (before, after))
        rule = partial(replace, default_weights=after.default_weights)
        yield PlanChange("weights", "default_weights", "Default weights", old, new, rule)
    pairs = list(zip(origin_weights(before, experience), origin_weights(after, experience), strict=True))
    for pair, places, names in _runs(pairs, experience.calendar):
        texts = ["; ".join(f"{share:.0%} {method_title(name)}" for name, share in each) or "Default" for each in pair]
        apply = partial(_with_weights, places, pair[1], experience)
        yield PlanChange("weights", "weights", f"Weights, {names}", texts[0], texts[1], apply)


def _override(override: Override | None) -> str:
    if override is None:
        return "None"
    amount = getattr(override, override.form)
    return f"{FORMS[override.form]} {format(amount, '.1%') if override.form == 'loss_ratio' else Amount(amount)}"


def _overriding(origin: str, override: Override | None, plan: Plan) -> Plan:
    others = (each for each in plan.overrides if str(each.origin) != origin)
    return replace(plan, overrides=(*others, *([override] if override else [])))


def _overrides(before: Plan, after: Plan) -> Iterator[PlanChange]:
    old, new = ({str(each.origin): each for each in plan.overrides} for plan in (before, after))
    for origin in sorted({*old, *new}):
        was, now = old.get(origin), new.get(origin)
        if len({each and (each.form, getattr(each, each.form)) for each in (was, now)}) > 1:
            apply = partial(_overriding, origin, now)
            yield PlanChange(
                "overrides", f"overrides.{origin}", f"Override, {origin}", _override(was), _override(now), apply
            )
