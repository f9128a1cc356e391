"""Carry amounts. Each is restated for what has emerged since, or retired, and never used again as it stood."""

from datetime import date
from typing import Any

import numpy as np

from reserving_core.selection.ultimates import FORMS, Override
from tasks.editing.rolling.codes import RollCode
from tasks.editing.rolling.draft import Carried, RolledPart, with_key
from tasks.editing.rolling.origins import extended, without_gone
from tasks.editing.settings import Values

_NET_OF = {"unpaid": "paid", "ibnr": "reported"}


def _amount(value: float) -> float:
    rounded = round(value, 2)
    return int(rounded) if rounded.is_integer() else rounded


def _date(given: Any) -> date | None:
    return date.fromisoformat(str(given)[:10]) if given else None


def carry_override(part: RolledPart, entry: Values) -> Carried:
    """It keeps its ultimate until losses pass that. An amount of nothing says that no more will come, and stays."""
    then, now, origin = part.then.calendar, part.now.calendar, str(entry["origin"])
    if (as_of := _date(entry.get("as_of"))) == now.valuation or origin not in then.origins or part.is_new:
        return Carried(entry)
    if origin not in now.origins:
        return Carried(None, [RollCode.ORIGIN_GONE(origins=[origin])])
    if as_of not in (None, then.valuation):
        return Carried(None, [RollCode.OVERRIDE_OF_OTHER_DATE(as_of=str(as_of))])
    form = next(key for key in FORMS if entry.get(key) is not None)
    old, before, own = float(entry[form]), then.origin_index(origin), now.origin_index(origin)
    if form != "loss_ratio" and then.earned_share[before] != now.earned_share[own]:
        return Carried(None, [RollCode.OVERRIDE_OF_PART_PERIOD(origin=origin)])
    override, is_nil = Override(origin, **{form: old}), form in _NET_OF and old == 0  # type: ignore[arg-type]
    was = override.as_ultimate(part.then)
    ultimate = override.as_ultimate(part.now) if is_nil or form == "loss_ratio" else was
    for measure in (each for each in ("paid", "reported") if each in part.now.triangles):
        to_date = float(part.now.diagonal(measure)[own])
        # One that was set below the losses to date is meant to be there.
        if ultimate < to_date - 0.005 and was >= part.then.diagonal(measure)[before]:
            return Carried(None, [RollCode.OVERRIDE_PASSED(measure=measure, amount=to_date, ultimate=ultimate)])
    note = RollCode.OVERRIDE_REDATED(form=FORMS[form], amount=old)
    if form in _NET_OF and not is_nil:
        entry[form] = _amount(ultimate - float(part.now.diagonal(_NET_OF[form])[own]))
        note = RollCode.OVERRIDE_RESTATED(form=FORMS[form], old=old, new=entry[form], ultimate=ultimate)
    return Carried(with_key(entry, form, as_of=now.valuation), [note])


def carry_relative_unpaid(part: RolledPart, block: Values) -> Carried | None:
    then, now = part.then.calendar, part.now.calendar
    if not block.get("unpaid") or part.is_new or _date(block.get("as_of")) == now.valuation:
        return None
    given, notes = without_gone(part, block["unpaid"])
    amounts, unpaid = then.spread(given), {}
    for origin in (each for each in then.origins if each in now.origins):
        before = then.origin_index(origin)
        paid = part.now.diagonal("paid")[now.origin_index(origin)] - part.then.diagonal("paid")[before]
        if np.isfinite(left := float(amounts[before] - paid)):
            unpaid[origin] = _amount(max(left, 0.0))
    return Carried(
        with_key(block | {"unpaid": unpaid}, "unpaid", as_of=now.valuation), [*notes, RollCode.UNPAID_RESTATED()]
    )


def carry_relative_ratios(part: RolledPart, block: Values) -> Carried | None:
    """Those of its keys that are not amounts."""
    notes, before = [], dict(block)
    if block.get("ratios") and _date(block.get("as_of")) != part.now.calendar.valuation:
        del block["ratios"]
        notes.append(RollCode.RELATIVE_RATIOS_RETIRED(then=str(part.then.calendar.valuation)))
    if isinstance(block.get("basis"), dict):
        block["basis"] = {name: extended(part, each)[0] for name, each in block["basis"].items()}
    if (start := block.get("start")) and (gone := without_gone(part, {str(start): 0})[1]):
        del block["start"]
        notes += gone
    return Carried(block, notes) if block != before else None
