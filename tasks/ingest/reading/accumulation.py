"""Whether each measure is a flow (increments) or a balance (amounts to date).

Its own setting decides. Next comes what its header says, or a column beside it proves, and then its values. The
table's `incremental` is the default for a measure of which nothing else speaks.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from reserving_core.experience import ORIGIN_MEASURES
from reserving_core.messages import Message
from tasks.ingest.codes import DataCode
from tasks.ingest.reading import evidence
from tasks.ingest.reading.choices import OpenQuestionError, Settings
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, AMOUNT_OR_COUNT, UNNAMED, TableContext, measure_name

RESERVES = ("case", "bulk", "open_count")
_REPORTED = ("reported", "incurred", AMBIGUOUS_INCURRED)
_RISING = ("paid", "reported", "reported_count", "closed_count", AMBIGUOUS_INCURRED, AMOUNT_OR_COUNT, UNNAMED)
KINDS = {True: "incremental", False: "cumulative"}


@dataclass(frozen=True)
class Histories:
    """One table's measures, each as a history of `evidence`. Rows of the same cell or record share their index.

    `default` is whether the table as a whole holds flows. `names` has the final names of measures that lack one, and
    `paid_elsewhere` the paid to date of the other extracts. `alone` is whether its source has no other losses.
    """

    measures: Mapping[str, pd.DataFrame]
    default: bool
    names: Mapping[str, str]
    context: TableContext
    paid_elsewhere: "pd.Series[float] | None" = None
    alone: bool = True

    def name(self, measure: str) -> str:
        return self.names.get(measure, measure)


def judge_flows(table: Histories) -> dict[str, bool]:
    """For each measure, whether it is a flow. Raises `OpenQuestionError` where it could be either."""
    flows: dict[str, bool] = {}
    for measure in sorted(table.measures, key=lambda each: (each != "paid", each in RESERVES)):
        flows[measure] = _is_flow(measure, table, flows)
    return flows


def _is_flow(measure: str, table: Histories, known: Mapping[str, bool]) -> bool:
    source, history = table.context.source, table.measures[measure]
    if measure == "carried":
        return False
    # Premium's setting may stand with the first source, where a suggestion on the command line puts it.
    inherited = table.context.data.accumulation if measure in ORIGIN_MEASURES else {}
    if own := {str(key): kind for key, kind in (inherited | source.accumulation).items()}.get(table.name(measure)):
        return own == "incremental"
    if measure in RESERVES and source.case_reserves:
        return source.case_reserves == "changes"
    if measure in table.context.proven_flows:
        return table.context.proven_flows[measure]
    if measure in ORIGIN_MEASURES:
        return _volume_is_flow(measure, table)
    if measure in RESERVES:
        return _reserve_is_flow(measure, table, known)
    falls = evidence.falls_away(history, paid=measure in ("paid", UNNAMED))
    if (stated := table.context.stated_flows.get(measure)) is not None and source.incremental not in (None, stated):
        # The header and the setting disagree, and the values choose between them.
        flow = falls or (bool(source.incremental) and not evidence.holds_up(history))
        flow = stated if table.context.claim_level else flow
        if flow != source.incremental:
            table.context.warn(DataCode.SETTING_NOT_APPLIED(**_figures(measure, table), kind=KINDS[flow]))
        return flow
    if stated or (stated is None and table.default):
        return _still_a_flow(measure, table, known, stated=bool(stated))
    unsaid = source.incremental is None and not table.context.claim_level and measure in _RISING
    if falls and unsaid and not (measure in _REPORTED and _covers_paid(measure, table, known) >= 0.9):
        raise _either(measure, table, looks_incremental(history, measure), flow_first=True)
    return False


def looks_incremental(history: pd.DataFrame, measure: str) -> Callable[..., Message]:
    """The question to ask of amounts that fall, which still lacks its `readings`."""
    moved = evidence.steps(history)
    falls, steps = int((moved < 0).sum()), int((moved != 0).sum())
    return partial(DataCode.LOOKS_INCREMENTAL, amounts=_amounts(measure), falls=falls, steps=steps)


def _still_a_flow(measure: str, table: Histories, known: Mapping[str, bool], *, stated: bool) -> bool:
    """A measure that its header or its table calls a flow is one, unless it is plainly a balance."""
    context, history = table.context, table.measures[measure]
    declared = context.source.incremental is not None
    covering = _covers_paid(measure, table, known) if measure in _REPORTED else np.nan
    # A claim's payments often grow as it nears settlement, but only a flow returns to nothing.
    rises = measure in _RISING and evidence.rises(history) and not (context.claim_level and evidence.ends(history))
    covers = covering >= 0.9 and (context.claim_level or not evidence.falls_away(history, paid=False))
    if stated:
        if rises and not declared and not context.claim_level:
            raise _either(measure, table, DataCode.TITLED_INCREMENTS_RISE, flow_first=False)
    elif covers or (rises and evidence.levels_off(history) and _beside_increments(measure, table)):
        say = context.warn if declared else context.note
        say(DataCode.READ_AS_BALANCE(**_figures(measure, table)))
        return False
    elif not declared and (covering > 0.6 or _in_doubt(measure, table, covering=covering, rises=rises)):
        raise _either(measure, table, DataCode.FLOW_OR_BALANCE, flow_first=False)
    if rises or covering > 0.6:
        key = f"accumulation.{table.name(measure)}"
        context.alert(DataCode.DECLARED_INCREMENTS_RISE(amounts=_amounts(measure), key=key, values=["cumulative"]))
    return True


def _beside_increments(measure: str, table: Histories) -> bool:
    """Whether the table's `incremental` can have been meant for another column."""
    others = [history for each, history in table.measures.items() if each != measure and each in _RISING]
    return not table.context.claim_level and any(evidence.falls_away(each, paid=False) for each in others)


def _in_doubt(measure: str, table: Histories, *, covering: float, rises: bool) -> bool:
    """For a measure that is taken for a flow only because of its table."""
    history = table.measures[measure]
    if table.context.claim_level:
        runs_on = not table.context.source.layout and rises and evidence.levels_off(history)
        return bool(runs_on or (rises and False in table.context.stated_flows.values()))
    untested = measure in _REPORTED and np.isnan(covering) and evidence.steps(history).any()
    return bool(rises or (untested and evidence.holds_up(history)))


def _to_date(measure: str, table: Histories, *, flow: bool) -> "pd.Series[float]":
    history = table.measures[measure]
    return evidence.running(history) if flow else history["amount"]


def _covers_paid(measure: str, table: Histories, known: Mapping[str, bool]) -> float:
    paid = _to_date("paid", table, flow=known["paid"]) if "paid" in known else table.paid_elsewhere
    return np.nan if paid is None else evidence.share_covering(table.measures[measure], paid)


def _reserve_is_flow(measure: str, table: Histories, known: Mapping[str, bool]) -> bool:
    context = table.context
    wide = context.settled.get("layout") == "wide"
    if wide and context.source.incremental is False:
        return False
    if (stated := context.stated_flows.get(measure)) is not None:
        return stated
    if not (table.default or any(known.values())):
        return False
    reported = next((each for each in _REPORTED if each in known), None)
    if measure == "case" and reported and "paid" in known:
        unpaid = _to_date(reported, table, flow=known[reported]) - _to_date("paid", table, flow=known["paid"])
        fitting = [flow for flow in KINDS if evidence.agree(_to_date(measure, table, flow=flow), unpaid)]
        if len(fitting) == 1:
            return fitting[0]
    if (moves := evidence.reserve_moves(table.measures[measure])) is not None:
        return moves
    if wide:
        return table.default
    readings: list[Settings] = [{"case_reserves": "balances"}, {"case_reserves": "changes"}]
    raise OpenQuestionError(partial(DataCode.CASE_BALANCES_OR_CHANGES, amounts=_amounts(measure)), readings, [measure])


def _volume_is_flow(measure: str, table: Histories) -> bool:
    """Premium is most often repeated on each of an origin's rows, even beside increments."""
    history = table.measures[measure]
    moved, context = evidence.steps(history), table.context
    unsaid = measure not in context.stated_flows and context.source.incremental is not False
    if unsaid and context.data.part_period_premium == "earned" and evidence.is_level_while_earning(history):
        if context.source.incremental:
            return True
        raise _either(measure, table, DataCode.FLOW_OR_BALANCE, flow_first=True)
    if not moved.any() and (len(moved) == 0 or (history["month"] - history["origin"]).max() >= 12):
        return False
    if (stated := table.context.stated_flows.get(measure)) is not None:
        return stated
    if not evidence.is_booked_in_parts(history):
        return False
    if not table.default:
        raise _either(measure, table, DataCode.FLOW_OR_BALANCE, flow_first=True)
    return True


def _amounts(measure: str) -> str:
    return "amounts" if measure == UNNAMED else DataCode.MEASURE_AMOUNTS(measure=measure_name(measure))


def _figures(measure: str, table: Histories) -> dict[str, str]:
    return {"amounts": _amounts(measure), "key": f"accumulation.{table.name(measure)}"}


def _either(measure: str, table: Histories, question: Callable[..., Message], *, flow_first: bool) -> OpenQuestionError:
    """The table's own setting answers for a lone measure of losses, and otherwise each measure has its own."""
    order = (flow_first, not flow_first)
    lone = set(table.measures) - set(ORIGIN_MEASURES) == {measure} and table.alone
    readings: list[Settings] = [{f"accumulation.{table.name(measure)}": KINDS[flow]} for flow in order]
    if lone and not table.context.claim_level and measure not in table.context.stated_flows:
        readings = [{"incremental": flow} for flow in order]
    return OpenQuestionError(partial(question, amounts=_amounts(measure)), readings, [measure])
