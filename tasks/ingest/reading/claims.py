"""Sum claim-level records to cells, in DuckDB."""

from datetime import date

import duckdb
import pandas as pd

from reserving_core.calendar import month_number
from schemas.data import Claims, Layout
from schemas.findings import MOST_LISTED, at
from tasks.ingest.codes import DataCode, suggest
from tasks.ingest.duck import first_row
from tasks.ingest.reading.claim_balances import Ledger, balance_sums
from tasks.ingest.reading.context import TableContext, as_cells
from tasks.ingest.reading.keys import key_sql
from tasks.ingest.reading.records import GOOD, Records, report_rows
from tasks.ingest.reading.tables import MONEY, SourceTable, fresh_name
from tasks.ingest.reading.vocabulary import spellings

_NOT_FLAGGED = str(("", *spellings("cell:no")))
_CLOSED = "|".join(spellings("cell:closed"))


def needs_only_sums(layout: Layout, context: TableContext) -> bool:
    """Whether no claim has to be followed through time."""
    by_claim = context.source.claims != Claims() or "cumulative" in context.kinds.values()
    return layout == "transactions" and not by_claim


def claim_cells(records: Records, layout: Layout, unnamed: str, context: TableContext) -> pd.DataFrame:
    """One cell for each segment, origin month and month of valuation."""
    if "measure" in records.roles:
        raise context.bad_input(DataCode.CLAIM_RECORDS_NAME_MEASURE())
    measures = [unnamed if role == "amount" else role for role in records.amounts]
    try:
        if needs_only_sums(layout, context):
            sums = _plain_sums(records, measures, context)
        else:
            sums = balance_sums(_load(records, layout, measures, context), context)
    except duckdb.ConversionException:
        raise context.bad_input(DataCode.CLAIM_AMOUNT_TOO_LARGE()) from None
    cells = sums.melt(["segment", "origin", "valued"], var_name="measure", value_name="amount").dropna(subset="amount")
    changes = "transaction" if records.keys.days else "incremental"
    kind = "snapshot" if layout == "snapshots" else changes
    return as_cells(cells, kind=kind, origin_months=records.keys.origins.months, place=context.place, row=0, column="")


def _plain_sums(records: Records, measures: list[str], context: TableContext) -> pd.DataFrame:
    """Transactions that need nothing claim by claim: one scan, and no row kept."""
    sums = ", ".join(
        f'coalesce(sum(CASE WHEN status = {GOOD} THEN a{number} END::{MONEY}), 0)::DOUBLE AS "{measure}"'
        for number, measure in enumerate(measures)
    )
    frame = records.table.connection.execute(f"""
        SELECT status, segment, origin, valued, sum({records.table.size})::BIGINT AS records,
            count(*) FILTER ({_no_amount(records)}) AS bare, {sums}
        FROM {records.table.rows} GROUP BY status, segment, origin, valued ORDER BY ALL""").df()
    report_rows(records, frame.groupby("status")["records"].sum().to_dict(), context)  # type: ignore[arg-type]
    good = frame[frame["status"] == GOOD]
    _report_counts(int(good["records"].sum()), int(good["bare"].sum()), context)
    return good.drop(columns=["status", "records", "bare"])


def _no_amount(records: Records) -> str:
    return " AND ".join(f"a{number} IS NULL" for number in range(len(records.amounts)))


def _report_counts(size: int, bare: int, context: TableContext) -> None:
    if size and bare == size:
        raise context.bad_input(DataCode.CLAIM_RECORDS_ALL_BLANK())
    context.note(DataCode.CLAIM_RECORDS_READ(count=size))
    if bare:
        context.warn(DataCode.CLAIM_RECORDS_BLANK(count=bare))


def warn_of_repeats(table: SourceTable, context: TableContext) -> None:
    columns = ", ".join(f"c{place}" for place in range(len(table.header)))
    query = f"SELECT count(*) - count(DISTINCT hash({columns})) FROM {table.rows} WHERE trim(concat({columns})) <> ''"
    if repeats := first_row(table.connection, query)[0]:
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
    connection.execute(f"""
        CREATE TABLE {name} AS SELECT
            line, segment, origin, valued, days.value AS day, {text("claim")} AS claim,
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
