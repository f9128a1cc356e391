"""The validate step: hold the long table to its schema, and put each failure in plain words."""

from dataclasses import replace
from typing import Any

import pandas as pd
from pandera.config import config_context
from pandera.errors import SchemaErrors

from reserving_core.calendar import month_end, period_label
from reserving_core.experience import ORIGIN_MEASURES
from reserving_core.messages import format_list, plural
from schemas.cells import CELLS, KEY
from schemas.findings import MOST_LISTED, FindingLog, at
from tasks.ingest.reading.read import Reading

_MESSAGES = {
    "finite": "the amount {amount:g} is too large to be real. Correct it.",
    "placed": "this {measure} amount has no origin or no valuation. Fill it in.",
    "not_before_origin": "origin {origin} is valued at {valued}, before it began. Correct the origin or the valuation.",
    "counts_are_counts": "a claim count cannot be negative. Correct it.",
}


def validate(reading: Reading) -> Reading:
    """The reading with exact repeats taken once. Raises `InputError` with every error, the reader's too."""
    log, cells = FindingLog(list(reading.findings)), reading.cells
    # The environment can switch pandera off, and a study must not depend on it.
    with config_context(validation_enabled=True):
        try:
            CELLS.validate(cells, lazy=True)
        except SchemaErrors as errors:
            _explain(errors, cells, log)
    _check_overlap(cells, log)
    log.stop_on_errors()
    return replace(reading, cells=_without_repeats(cells, log), findings=tuple(log.findings))


def _words(cell: "pd.Series[Any]") -> dict[str, Any]:
    values = cell.to_dict()
    origin, valued = values["origin"], values["valued"]
    return {str(key): value for key, value in values.items()} | {
        "origin": "(none)" if pd.isna(origin) else period_label(int(origin), values["origin_months"]),
        "valued": "" if pd.isna(valued) else month_end(int(valued)),
        "where": at(values["place"], values["row"], values["column"]),
    }


def _explain(errors: SchemaErrors, cells: pd.DataFrame, log: FindingLog) -> None:
    for check, failures in errors.failure_cases.groupby("check"):
        if check not in (*_MESSAGES, "one_value_a_cell"):
            raise errors  # The reader broke the schema: no fault of the data's.
        failed = cells.loc[sorted(failures["index"].dropna().unique())]
        if check == "one_value_a_cell":
            _explain_conflicts(failed, log)
            continue
        for _, cell in failed.head(MOST_LISTED).iterrows():
            log.error(_MESSAGES[str(check)].format(**_words(cell)), str(_words(cell)["where"]))
        if len(failed) > MOST_LISTED:
            log.error(f"{len(failed) - MOST_LISTED:,} more amounts have this fault.")


def _explain_conflicts(failed: pd.DataFrame, log: FindingLog) -> None:
    groups = failed.groupby(KEY, dropna=False, sort=False)
    remedy = "Remove one. If they belong to different segments or measures, name those in columns, segment or measure."
    for _, (_, group) in zip(range(MOST_LISTED), groups, strict=False):
        first, other = (_words(cell) for _, cell in group.drop_duplicates("amount").head(2).iterrows())
        when = f" at {first['valued']}" if first["valued"] else ""
        log.error(
            f"{first['measure']} of origin {first['origin']}{when} is {other['amount']:,.10g} here, but "
            f"{first['amount']:,.10g} in {first['where']}. {remedy}",
            str(other["where"]),
            str(first["segment"]),
        )
    if groups.ngroups > MOST_LISTED:
        log.error(f"{groups.ngroups - MOST_LISTED:,} more cells have two values.")


def _check_overlap(cells: pd.DataFrame, log: FindingLog) -> None:
    """One measure of one segment must come in one form, or it would be counted twice or mixed."""
    forms = cells.drop_duplicates(["segment", "measure", "kind", "origin_months"])
    for (segment, measure), group in forms[forms.duplicated(["segment", "measure"], keep=False)].groupby(KEY[:2]):
        places = format_list(group["place"].unique().tolist())
        log.error(f"{measure} comes in two forms or grains, from {places}. Keep one.", segment=str(segment))


def _without_repeats(cells: pd.DataFrame, log: FindingLog) -> pd.DataFrame:
    repeated = cells.duplicated(KEY)
    fates = {
        "cumulative": "repeat an earlier cell with the same amount, and count once",
        "snapshot": "repeat an earlier cell with the same amount, and count once",
        "incremental": "are further increments of an earlier cell, and are added to it",
        "transaction": "fall in months that another extract also covers, and are added",
    }
    for (place, kind), group in cells[repeated].groupby(["place", "kind"]):
        rows = [str(row) for row in group["row"].unique() if row]
        listed = f" (rows {format_list(rows)})" if rows else ""
        if not group["measure"].isin(ORIGIN_MEASURES).all():
            log.warn(f"Duplicates: {plural(len(group), 'amount')}{listed} {fates[str(kind)]}.", str(place))
    return cells[~(repeated & cells["kind"].isin(["cumulative", "snapshot"]))]
