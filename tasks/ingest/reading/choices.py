"""Where several readings of a table survive: refuse, and show each with its settings and the total that it gives."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import pandas as pd

from reserving_core.calendar import month_number
from reserving_core.experience import ORIGIN_MEASURES
from reserving_core.messages import Message
from schemas.cells import BALANCE_KINDS
from schemas.data import Source
from schemas.findings import InputError
from tasks.ingest.codes import DataCode, Quoted, suggest
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, UNNAMED, TableContext, measure_name

Settings = Mapping[str, str | bool | tuple[str, ...]]
"""Values by their dotted keys, as `--set` takes them. A tuple has headers."""
MOST_SHOWN = 8


@dataclass
class OpenQuestionError(Exception):
    """The values leave several readings. `measures` are those whose totals tell them apart; none means all."""

    question: Callable[..., Message]
    readings: Sequence[Settings]
    measures: Sequence[str] = ()


def with_settings(source: Source, settings: Settings) -> Source:
    for key, value in settings.items():
        name, _, part = key.partition(".")
        source = source.model_copy(update={name: {**getattr(source, name), part: value} if part else value})
    return source


def _latest_total(cells: pd.DataFrame, context: TableContext) -> float:
    """The sum over origins and segments of one measure's amounts to date, at the valuation."""
    if context.valuation and not context.numbered:
        cells = cells[~(cells["valued"] > month_number(context.valuation))]
    if not cells["kind"].isin(BALANCE_KINDS).all():
        return float(cells["amount"].sum())
    if (cells["kind"] == "snapshot").any():
        cells = cells[cells["valued"] == cells["valued"].max()]
    elif cells["measure"].isin(set(ORIGIN_MEASURES) - {"carried"}).all():
        cells = cells[cells["amount"] != 0]
    else:
        cells = cells[~(cells["valued"] > cells.loc[cells["amount"] != 0, "valued"].max())]
    latest = cells.sort_values("valued", kind="stable").drop_duplicates(["segment", "cell", "origin"], keep="last")
    return float(latest["amount"].sum())


def _suggestion(key: str, value: str | bool | tuple[str, ...]) -> Message:
    if not isinstance(value, tuple):
        return suggest(key, str(value).lower())
    if len(value) == 1:
        return suggest(key, Quoted(value[0]))
    listed = ", ".join("'" + name.replace("'", "''") + "'" for name in value)
    return DataCode.SUGGESTED_LIST(key=key, values=[f"[{listed}]"])


def _described(settings: Settings, cells: pd.DataFrame | None, context: TableContext) -> Message:
    """`cells` are what the settings give, or None if another fault stands in the way."""
    remedies = [_suggestion(key, value) for key, value in settings.items()]
    if cells is None or cells.empty:
        return DataCode.READING_WITH_FAULTS(settings=remedies)
    totals = [
        DataCode.LATEST_TOTAL(measure=measure_name(str(measure)), total=_latest_total(part, context))
        for measure, part in cells.groupby(cells["measure"].replace(UNNAMED, context.unnamed), sort=False)
    ]
    return DataCode.POSSIBLE_READING(totals=totals, settings=remedies)


def refuse_open_question(
    error: OpenQuestionError, read: Callable[[TableContext], pd.DataFrame], context: TableContext
) -> InputError:
    """Each reading is really read, so that the total shown is the one that its settings give."""
    readings = list(islice(_tried(error, {}, (), read, context), MOST_SHOWN + 1))
    more = DataCode.FURTHER_READINGS() if readings[MOST_SHOWN:] else None
    return context.bad_input(error.question(readings=DataCode.READINGS(readings=readings[:MOST_SHOWN], more=more)))


def _tried(
    error: OpenQuestionError,
    chosen: Settings,
    measures: Sequence[str],
    read: Callable[[TableContext], pd.DataFrame],
    context: TableContext,
) -> Iterator[Message]:
    """A reading that raises a further question is shown with each answer to that."""
    measures = [*measures, *error.measures]
    for reading in error.readings:
        settings = {**chosen, **reading}
        trial = context.trial(with_settings(context.source, settings))
        try:
            cells = read(trial)
            trial.log.stop_on_errors()
        except OpenQuestionError as further:
            if settings == chosen:
                yield _described(settings, None, context)
            else:
                yield from _tried(further, settings, measures, read, context)
        except InputError:
            yield _described(settings, None, context)
        else:
            if "reported" in measures and "bulk" not in set(cells["measure"].unique()):
                cells = cells.replace({"measure": {AMBIGUOUS_INCURRED: "reported"}})
            asked = cells[cells["measure"].isin(measures)]
            yield _described(settings, asked if len(asked) else cells, trial)
