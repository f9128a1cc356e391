"""Carry what is set by origin: weights move with age, and ratios reach the new origins."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from reserving_core.adjustments.levels import on_level_factors
from reserving_core.calendar import Calendar, month_end
from reserving_core.messages import Message
from reserving_core.refusal import NotApplicable
from schemas.study import Plan
from tasks.editing.rolling.codes import RollCode
from tasks.editing.rolling.draft import Carried, RolledPart
from tasks.editing.settings import Values, age_spans, as_setting, named_by, with_ratio

DECIMALS = 4


def _names(calendar: Calendar, origins: Any) -> list[str]:
    try:
        return named_by(calendar, origins)
    except NotApplicable:
        return []


def _has_gone(part: RolledPart, origins: Any) -> bool:
    """A name that was never in the data is a slip, and is left to be reported."""
    return (part.is_new or bool(_names(part.then.calendar, origins))) and not _names(part.now.calendar, origins)


def without_gone(part: RolledPart, setting: Any) -> tuple[Any, list[Message]]:
    """A setting by origin, without the origins that the data no longer have."""
    if not isinstance(setting, Mapping) or not (gone := [key for key in setting if _has_gone(part, key)]):
        return setting, []
    return {key: each for key, each in setting.items() if key not in gone}, [RollCode.ORIGIN_GONE(origins=gone)]


def carry_weights(part: RolledPart, entry: Values) -> Carried | None:
    """Beside weights by age, those by origin are exceptions that were meant for that origin, and stay with it."""
    if part.is_new or not isinstance(part.plan, Plan) or not part.plan.weights:
        return None
    then, now, origins = part.then.calendar, part.now.calendar, entry.get("origins") or "all"
    if (ages := entry.get("ages")) is not None:
        aged = now.aged(tuple(map(str, ages)) if isinstance(ages, list) else str(ages))
        return Carried(entry, [RollCode.WEIGHTS_KEPT(origins=np.array(now.origins)[aged].tolist() or ["no origin"])])
    named = _names(then, origins)
    if origins == "all" or not named or any(each.ages is not None for each in part.plan.weights):
        listed = origins if isinstance(origins, list) else [origins]
        if not (gone := [each for each in listed if _has_gone(part, each)]):
            return Carried(entry)
        rest = [str(each) for each in listed if each not in gone]
        return Carried(entry | {"origins": as_setting(rest)} if rest else None, [RollCode.ORIGIN_GONE(origins=gone)])
    spans = age_spans(then, named)
    moved = {
        "ages" if key == "origins" else key: as_setting(spans) if key == "origins" else each
        for key, each in entry.items()
    }
    return Carried(
        moved, [RollCode.WEIGHTS_BY_AGE(ages=spans, origins=np.array(now.origins)[now.aged(tuple(spans))].tolist())]
    )


def _following(part: RolledPart, setting: Any) -> tuple[float, list[str]]:
    """The value of the locked study's newest origin, and the new origins that have not been given their own."""
    now, last = part.now.calendar, part.then.calendar.origins[-1]
    spans = {key: _names(now, key) for key in setting} if isinstance(setting, Mapping) else {"all": list(now.origins)}
    if (holder := next((key for key, named in spans.items() if last in named), None)) is None:
        return np.nan, []
    given = {origin for key, named in spans.items() if key != holder for origin in named}
    value = float(setting[holder] if isinstance(setting, Mapping) else setting)
    return value, [origin for origin in part.new_origins if origin not in given]


def carry_a_priori(part: RolledPart, block: Values) -> Carried | None:
    """A new origin takes the newest one's ratio, moved by the loss trend and by the change in rate level."""
    if block.get("loss_ratio") is None:
        return None
    now, plan, last = part.now.calendar, part.plan.with_trend(), part.then.calendar.origins[-1]
    ratios, notes = without_gone(part, block["loss_ratio"])
    old, origins = _following(part, ratios)
    # The ratio stays with its origin and leads to the next one's, so it is at the rate level of the full period.
    ended = replace(now, valuation=max(now.valuation, month_end(int(now.starts[-1]) + now.origin_months - 1)))
    levels = now.spread(without_gone(part, plan.on_level)[0], 1.0) * on_level_factors(ended, plan.rate_history)
    for origin in origins:
        own, before = now.origin_index(origin), now.origin_index(last)
        trend = float((1 + plan.a_priori.trend) ** ((now.starts[own] - now.starts[before]) / 12))
        rates = float(levels[own] / levels[before])
        ratio = old if trend * rates == 1 else round(old * trend * rates, DECIMALS)
        ratios = _with_value(ratios, now, origin, ratio)
        figures = {"trend": trend - 1, "rates": rates - 1}
        code = RollCode.A_PRIORI_LEVEL if trend == rates == 1 else RollCode.A_PRIORI_EXTENDED
        notes.append(code(origin=origin, ratio=ratio, last=last, old=old, **figures))
    return Carried(block | {"loss_ratio": ratios}, notes)


def _with_value(setting: Any, calendar: Calendar, origin: str, value: float) -> Any:
    has_it = calendar.spread(setting)[calendar.origin_index(origin)] == value
    return setting if has_it else with_ratio(setting, calendar, origin, value)


def extended(part: RolledPart, setting: Any) -> tuple[Any, list[Message]]:
    """With the newest origin's value for each new one."""
    setting, notes = without_gone(part, setting)
    value, origins = _following(part, setting)
    for origin in origins:
        setting = _with_value(setting, part.now.calendar, origin, value)
    last = part.then.calendar.origins[-1]
    return setting, [*notes, RollCode.RATIO_EXTENDED(origins=origins, last=last, ratio=value)] if origins else notes


def carry_ratio(key: str, part: RolledPart, block: Values) -> Carried | None:
    if block.get(key) is None:
        return None
    ratios, notes = extended(part, block[key])
    return Carried(block | {key: ratios}, notes)
