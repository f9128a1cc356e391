"""The validate step: hold the long table to its schema, and put each failure in plain words."""

from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, Any

import pandas as pd

from reserving_core.calendar import month_end, period_label
from reserving_core.experience import ORIGIN_MEASURES
from schemas.cells import BALANCE_KINDS, KEY, cell_schema
from schemas.findings import MOST_LISTED, FindingLog, at
from tasks.ingest.period_codes import capped
from tasks.ingest.reading.read import Reading
from tasks.ingest.review_codes import ReviewCode

if TYPE_CHECKING:
    from pandera.errors import SchemaErrors

_CHECKS = {
    "finite": ReviewCode.AMOUNT_TOO_LARGE,
    "dated": ReviewCode.AMOUNT_UNDATED,
    "not_before_origin": ReviewCode.VALUED_BEFORE_ORIGIN,
    "counts_not_negative": ReviewCode.NEGATIVE_CLAIM_COUNT,
}
_REPEATS = {"incremental": ReviewCode.REPEATED_INCREMENTS, "transaction": ReviewCode.OVERLAPPING_TRANSACTIONS}


def validate(reading: Reading) -> Reading:
    """The reading with exact repeats taken once. Raises `InputError` with every error, the reader's too."""
    from pandera.config import config_context
    from pandera.errors import SchemaErrors

    log, cells = FindingLog(list(reading.findings)), reading.cells
    # The environment can switch pandera off, and a study must not depend on it.
    with config_context(validation_enabled=True):
        try:
            cell_schema().validate(cells, lazy=True)
        except SchemaErrors as errors:
            _explain(errors, cells, log)
    _check_overlap(cells, log)
    log.stop_on_errors()
    return replace(reading, cells=_without_repeats(cells, log), findings=tuple(log.findings))


def _figures(cell: "pd.Series[Any]") -> dict[str, Any]:
    origin = "(none)" if pd.isna(cell["origin"]) else period_label(int(cell["origin"]), cell["origin_months"])
    valuation = None if pd.isna(cell["valued"]) else month_end(int(cell["valued"]))
    return {"measure": cell["measure"], "origin": origin, "valuation": valuation, "amount": cell["amount"]}


def _where(cell: "pd.Series[Any]") -> str:
    return at(cell["place"], cell["row"], cell["column"])


def _explain(errors: "SchemaErrors", cells: pd.DataFrame, log: FindingLog) -> None:
    for check, failures in errors.failure_cases.groupby("check"):
        if check not in (*_CHECKS, "one_value_a_cell"):
            raise errors  # The reader broke the schema: no fault of the data's.
        failed = cells.loc[sorted(failures["index"].dropna().unique())]
        if check == "one_value_a_cell":
            _explain_conflicts(failed, log)
            continue
        for _, cell in failed.head(MOST_LISTED).iterrows():
            log.error(_CHECKS[str(check)](**_figures(cell)), _where(cell))
        if len(failed) > MOST_LISTED:
            log.error(ReviewCode.MORE_FAULTY_AMOUNTS(count=len(failed) - MOST_LISTED))


def _explain_conflicts(failed: pd.DataFrame, log: FindingLog) -> None:
    groups = failed.groupby(KEY, dropna=False, sort=False)
    for _, group in islice(groups, MOST_LISTED):
        first, second = (cell for _, cell in group.drop_duplicates("amount").head(2).iterrows())
        figures = _figures(second)
        valued = figures["valuation"] and ReviewCode.CELL_VALUED_AT(valuation=figures["valuation"])
        conflict = ReviewCode.CONFLICTING_AMOUNTS(**figures, valued=valued, other=first["amount"], where=_where(first))
        log.error(conflict, _where(second), first["segment"])
    if groups.ngroups > MOST_LISTED:
        log.error(ReviewCode.MORE_CONFLICTING_AMOUNTS(count=groups.ngroups - MOST_LISTED))


def _check_overlap(cells: pd.DataFrame, log: FindingLog) -> None:
    """One measure of one segment must come in one form, or it would be counted twice or mixed."""
    forms = cells.drop_duplicates(["segment", "component", "basis", "measure", "kind", "origin_months"])
    for (segment, _, _, measure), group in forms[forms.duplicated(KEY[:4], keep=False)].groupby(KEY[:4]):
        places = group["place"].unique().tolist()
        log.error(ReviewCode.MEASURE_IN_TWO_FORMS(measure=measure, places=places), segment=str(segment))


def _without_repeats(cells: pd.DataFrame, log: FindingLog) -> pd.DataFrame:
    repeated = cells.duplicated(KEY)
    if not repeated.any():
        return cells
    for (place, kind), group in cells[repeated].groupby(["place", "kind"]):
        rows = [row for row in group["row"].unique().tolist() if row]
        code = _REPEATS.get(str(kind), ReviewCode.REPEATED_BALANCES)
        if not group["measure"].isin(ORIGIN_MEASURES).all():
            listed = capped(ReviewCode.REPEATED_IN_ROWS(rows=rows), "rows") if rows else None
            log.warn(code(count=len(group), rows=listed), str(place))
    return cells[~(repeated & cells["kind"].isin(BALANCE_KINDS))]
