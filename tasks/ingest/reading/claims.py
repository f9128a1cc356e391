"""Sum claim-level records to cells, in DuckDB."""

from collections.abc import Sequence
from datetime import date

import duckdb
import pandas as pd

from reserving_core.calendar import month_number
from schemas.data import Claims, Layout
from schemas.findings import MOST_LISTED, at
from tasks.ingest.codes import DataCode, suggest
from tasks.ingest.duck import first_row
from tasks.ingest.reading.claim_balances import occurrence_balances
from tasks.ingest.reading.condense import Condensed, row_hash
from tasks.ingest.reading.context import TableContext, as_cells
from tasks.ingest.reading.dimensions import cell_labels
from tasks.ingest.reading.extract import Extract
from tasks.ingest.reading.keys import key_sql
from tasks.ingest.reading.ledger import Ledger
from tasks.ingest.reading.records import GOOD, Records, report_rows
from tasks.ingest.reading.tables import MONEY, SourceTable, fresh_name
from tasks.ingest.reading.vocabulary import spellings

_NOT_FLAGGED = str(("", *spellings("cell:no")))
_CLOSED = "|".join(spellings("cell:closed"))


def needs_only_sums(layout: Layout, context: TableContext) -> bool:
    """Whether no claim has to be followed through time."""
    by_claim = context.source.claims != Claims() or "cumulative" in context.kinds.values() or context.data.treaties
    return layout == "transactions" and not by_claim


def claim_extract(
    records: Records,
    layout: Layout,
    unnamed: str,
    context: TableContext,
    *,
    sums: Condensed | None,
    lead: Ledger | None,
) -> Extract:
    """One cell for each segment, origin month and month of valuation. `sums` are what `records` were read from."""
    if "measure" in records.roles:
        raise context.bad_input(DataCode.CLAIM_RECORDS_NAME_MEASURE())
    measures, ledger = [unnamed if role == "amount" else role for role in records.amounts], None
    try:
        if needs_only_sums(layout, context):
            totals = _plain_sums(records, measures, context)
            by_cell = _plain_sums_by_cell(records, measures, sums, context) if context.data.dimensions else None
        else:
            ledger = occurrence_balances(_load(records, layout, measures, context), context, lead)
            totals, by_cell = ledger.sums(), ledger.sums_by_cell()
    except duckdb.ConversionException:
        raise context.bad_input(DataCode.CLAIM_AMOUNT_TOO_LARGE()) from None
    changes = "transaction" if records.keys.days else "incremental"
    kind = "snapshot" if layout == "snapshots" else changes
    cells = _as_cells(totals, kind, records.keys.origins.months, context)
    return Extract(cells, context, by_cell=_labelled(by_cell, context), ledger=ledger)


def ledger_extract(ledger: Ledger, like: Extract, context: TableContext) -> Extract:
    """Further amounts of the occurrences of an extract."""
    cells = _as_cells(ledger.sums(), like.cells["kind"].iloc[0], like.cells["origin_months"].iloc[0], context)
    return Extract(cells, context, by_cell=_labelled(ledger.sums_by_cell(), context), ledger=ledger)


def _as_cells(sums: pd.DataFrame, kind: str, origin_months: int, context: TableContext) -> pd.DataFrame:
    cells = sums.melt(["segment", "origin", "valued"], var_name="measure", value_name="amount").dropna(subset="amount")
    return as_cells(cells, kind=kind, origin_months=origin_months, place=context.place, row=0, column="")


def _labelled(by_cell: pd.DataFrame | None, context: TableContext) -> pd.DataFrame | None:
    """As categories, since a large book has millions of these rows."""
    if by_cell is None:
        return None
    cells = cell_labels(by_cell["cell"].astype("category"), context)
    return by_cell.assign(cell=cells).astype({"segment": "category", "cell": "category"})


def _summed(measures: Sequence[str]) -> str:
    return ", ".join(
        f'coalesce(sum(CASE WHEN status = {GOOD} THEN a{number} END::{MONEY}), 0)::DOUBLE AS "{measure}"'
        for number, measure in enumerate(measures)
    )


def _plain_sums_by_cell(
    records: Records, measures: Sequence[str], sums: Condensed | None, context: TableContext
) -> pd.DataFrame:
    table = records.table
    rows = f"({records.parsed(sums.by_cell)})" if sums else table.rows
    return table.connection.execute(f"""
        SELECT segment, {key_sql(table, records.roles, "dimension")} AS cell, origin, max(valued) AS valued,
            {_summed(measures)}
        FROM {rows} WHERE status = {GOOD} AND valued <= {month_number(context.valuation or date.max)}
        GROUP BY ALL ORDER BY ALL""").df()


def _plain_sums(records: Records, measures: list[str], context: TableContext) -> pd.DataFrame:
    """Transactions that need nothing claim by claim: one scan, and no row kept."""
    frame = records.table.connection.execute(f"""
        SELECT status, segment, origin, valued, sum({records.table.size})::BIGINT AS records,
            count(*) FILTER ({_no_amount(records)}) AS bare, {_summed(measures)}
        FROM {records.table.rows} GROUP BY status, segment, origin, valued ORDER BY ALL""").df()
    report_rows(records, frame.groupby("status")["records"].sum().to_dict(), context)  # type: ignore[arg-type]
    good = frame[frame["status"] == GOOD]
    _report_counts(int(good["records"].sum()), int(good["bare"].sum()), context)
    return good.drop(columns=["status", "records", "bare"])


def _no_amount(records: Records) -> str:
    return " AND ".join(f"a{number} IS NULL" for number in range(len(records.amounts)))


def _report_counts(size: int, bare: int, context: TableContext) -> None:
    """In a table of several components, most rows have no amount for some of them."""
    if not context.lead:
        return
    if size and bare == size:
        raise context.bad_input(DataCode.CLAIM_RECORDS_ALL_BLANK())
    context.note(DataCode.CLAIM_RECORDS_READ(count=size))
    if bare and not context.source.amounts:
        context.warn(DataCode.CLAIM_RECORDS_BLANK(count=bare))


def warn_of_repeats(table: SourceTable, sums: Condensed | None, context: TableContext) -> None:
    query = f"SELECT count(*) - count(DISTINCT {row_hash(table)}) FROM {table.rows} WHERE {table.filled}"
    if repeats := sums.repeats if sums else first_row(table.connection, query)[0]:
        context.warn(DataCode.CLAIM_RECORDS_REPEATED(count=repeats))


def _require_columns(records: Records, context: TableContext) -> None:
    roles, settings = records.roles, context.source.claims
    needs = {
        "claim": "claim" not in roles,
        "catastrophe": settings.catastrophes != "keep" and "catastrophe" not in roles,
        "large": settings.large != "keep" and "large" not in roles and not settings.large_from,
    }
    for role in (role for role, lacks in needs.items() if lacks):
        hint = DataCode.SET_LARGE_FROM(key="claims.large_from") if role == "large" else None
        raise context.bad_input(DataCode.CLAIM_COLUMN_NEEDED(role=role, remedy=suggest(f"columns.{role}"), hint=hint))


def _load(records: Records, layout: Layout, measures: list[str], context: TableContext) -> Ledger:
    """The good records, with their keys and flags, as a table."""
    _require_columns(records, context)
    table, roles, connection = records.table, records.roles, records.table.connection

    def text(role: str) -> str:
        return f"trim(concat_ws('/', {', '.join(map(table.text, roles[role]))}))" if role in roles else "''"

    counts = connection.execute(f"SELECT status, count(*) FROM {table.rows} GROUP BY 1").fetchall()
    report_rows(records, dict(counts), context)
    amounts = ", ".join(f'a{number}::{MONEY} AS "{measure}"' for number, measure in enumerate(measures))
    # A later record must not decide whether a claim is large, or absent, at the valuation.
    last = month_number(context.valuation or date.max)
    name, label = fresh_name("claims"), key_sql(table, roles, "development")
    claim, cell = text("claim"), key_sql(table, roles, "dimension")
    # Changes stay in the cells that they were booked to. A balance or a count goes with the claim to its last cell.
    if layout == "transactions" and "cumulative" not in context.kinds.values() and not context.source.claims.counts:
        claim = f"CASE WHEN {claim} <> '' THEN {claim} || {cell} ELSE '' END"
    connection.execute(f"""
        CREATE TABLE {name} AS SELECT
            line, segment, origin, valued, days.value AS day, {claim} AS claim, {cell} AS cell,
            coalesce('o' || nullif({text("occurrence")}, ''), 'c' || {text("claim")}) AS occurrence,
            lower({text("large")}) NOT IN {_NOT_FLAGGED} AS large,
            lower({text("catastrophe")}) NOT IN {_NOT_FLAGGED} AS catastrophe,
            regexp_matches(lower(nullif({text("status")}, '')), '^({_CLOSED})') AS closed,
            {_no_amount(records)} AS bare, {amounts}
        FROM {table.numbered}
        LEFT JOIN {table.lookup(records.keys.days, "INTEGER")} days ON days.text = {label}
        WHERE status = {GOOD} AND valued <= {last}""")
    size, bare = first_row(connection, f"SELECT count(*), count(*) FILTER (bare) FROM {name}")
    _report_counts(size, bare, context)
    checks = {f"SELECT line FROM {name} WHERE claim = ''": DataCode.CLAIM_WITHOUT_NUMBER()}
    if layout == "snapshots":
        twice = f"SELECT max(line) FROM {name} GROUP BY segment, claim, valued HAVING count(*) > 1"
        checks[twice] = DataCode.CLAIM_TWICE_IN_SNAPSHOT(key="incremental", values=["true"])
    for query, message in checks.items():
        for line in table.values(f"{query} ORDER BY 1 LIMIT {MOST_LISTED}"):
            context.log.error(message, at(*table.locate(line, context.place), table.header[roles["claim"][0]]))
    return Ledger(connection, name, tuple(measures), snapshots=layout == "snapshots")
