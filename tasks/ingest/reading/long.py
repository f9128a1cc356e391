"""Long tables: a row for each cell, each transaction, or each claim at each valuation."""

import re
from collections.abc import Sequence

import pandas as pd

from reserving_core.calendar import POLICY_BASES
from reserving_core.experience import ORIGIN_MEASURES
from schemas.data import Claims, Layout
from tasks.ingest.codes import DataCode, Quoted, suggest
from tasks.ingest.duck import first_row
from tasks.ingest.reading import dates, headers
from tasks.ingest.reading.claims import claim_cells, needs_only_sums, warn_of_repeats
from tasks.ingest.reading.columns import AMOUNT_ROLES, CLAIM_ROLES, LOSS_ROLES, Roles, match_columns
from tasks.ingest.reading.condense import condense
from tasks.ingest.reading.context import TableContext, as_cells, measure_name
from tasks.ingest.reading.filtering import apply_filters
from tasks.ingest.reading.naming import Naming
from tasks.ingest.reading.numbers import is_amount, is_blank
from tasks.ingest.reading.records import GOOD, Records, parse_records, report_rows
from tasks.ingest.reading.tables import ADDED_DATE, FILE_ROWS, SourceTable

_RESERVES = ("case", "bulk", "open_count")
"""Measures that may be given as balances, even beside increments."""
_TYPE_HEADER = r"type|category|code|kind|item|basis|desc"
_NOT_PAYMENT = r"\b(reserves?|rsv|res|recover(y|ies)|salvage|subro(gation)?|refunds?)\b"
_DESCRIPTIONS = {
    "long": DataCode.LONG_TABLE_READ,
    "transactions": DataCode.TRANSACTIONS_READ,
    "snapshots": DataCode.SNAPSHOTS_READ,
}


def read_long(table: SourceTable, naming: Naming, context: TableContext) -> pd.DataFrame:
    roles = match_columns(table.header, context)
    table = apply_filters(table, context)
    _require_roles(table, roles, context)
    roles = _with_types(table, roles, context)
    declared = _declared_incremental(table, roles, naming, context)
    layout = _layout(table, roles, declared, context)
    context.claim_level = layout != "long"
    roles = _for_claims(table, roles, context) if context.claim_level else _for_cells(table, roles, context)
    _describe(table, roles, layout, context)
    incremental = layout == "transactions" or (layout == "long" and bool(declared))
    context.settle(layout=layout, incremental=declared if layout == "long" else None)
    balances = _case_is_a_balance(table, roles, incremental, layout, context)
    if context.thorough and layout == "transactions":
        warn_of_repeats(table, context)
    sums = condense(table, roles, context) if needs_only_sums(layout, context) else None
    records = parse_records(sums or table, roles, naming.segment, context)
    if context.claim_level:
        return claim_cells(records, layout, naming.measure, context)
    return _cells(records, naming, context, incremental=incremental, balances=balances)


def _unmatched(table: SourceTable, roles: Roles) -> list[int]:
    taken = {place for places in roles.values() for place in places}
    return [place for place, name in enumerate(table.header) if place not in taken and name]


def _holds_numbers(table: SourceTable, place: int) -> bool:
    filled = [text for text in table.sample(place, 200) if not is_blank(text)]
    return sum(map(is_amount, filled)) * 2 > len(filled)


def _require_roles(table: SourceTable, roles: Roles, context: TableContext) -> None:
    """Take a lone spare column of numbers as the amount, and refuse a table that still lacks a role."""
    amounts = [role for role in AMOUNT_ROLES if role in roles]
    losses = [role for role in amounts if role not in ORIGIN_MEASURES]
    if not amounts:
        spare = [place for place in _unmatched(table, roles) if not headers.key_of(table.header[place])]
        numbers = [place for place in spare if _holds_numbers(table, place)]
        if len(numbers) == 1:
            roles["amount"] = numbers
            amounts = losses = ["amount"]
    by_origin = losses == ["amount"] and (context.source.measure in ORIGIN_MEASURES or "measure" in roles)
    lacking = {
        "origin": "origin" not in roles and amounts != ["carried"],
        "development": "development" not in roles and bool(losses) and not by_origin and not context.source.valued,
        "paid": not amounts,
    }
    codes = {
        "origin": DataCode.NO_ORIGIN_COLUMN,
        "development": DataCode.NO_DEVELOPMENT_COLUMN,
        "paid": DataCode.NO_AMOUNT_COLUMN,
    }
    for role in (role for role, lacks in lacking.items() if lacks):
        context.error(codes[role](columns=[*filter(None, table.header)], remedy=suggest(f"columns.{role}")))
    if any(lacking.values()):
        raise context.bad_input(DataCode.COLUMNS_NOT_NAMED())


def _with_types(table: SourceTable, roles: Roles, context: TableContext) -> Roles:
    """Beside a lone amount, a column whose values say payment, reserve or recovery tells what each row holds."""
    losses, given = [role for role in LOSS_ROLES if role in roles], context.source.columns
    if losses not in (["amount"], ["paid"]) or "measure" in given or given.get("paid", ())[1:]:
        return roles
    typed = [place for place in _unmatched(table, roles) if re.search(_TYPE_HEADER, headers.words(table.header[place]))]
    for place in roles.get("measure", typed):
        labels = [label for label in table.labels(place) if label.strip()]
        named = {headers.measure_in(label) for label in labels}
        other = [label for label in labels if re.search(_NOT_PAYMENT, headers.words(label))]
        if len(labels) > 1 and len(named - {None}) > 1 and losses == ["amount"] and "claim" not in roles and not other:
            return roles | {"measure": [place]}
        if len(labels) > 1 and (other or "measure" in roles) and ("claim" in roles or other):
            column = table.header[place]
            raise context.bad_input(DataCode.MIXED_TRANSACTION_TYPES(types=labels, column=column), column=column)
    if "claim" in roles and "measure" in roles:
        return {role: places for role, places in roles.items() if role != "measure"}
    return roles


def _declared_incremental(table: SourceTable, roles: Roles, naming: Naming, context: TableContext) -> bool | None:
    """Whether the amounts are increments, by the setting, the headers or the titles."""
    if context.source.incremental is not None:
        return context.source.incremental
    flows = [role for role in LOSS_ROLES if role in roles and role not in _RESERVES]
    said = {headers.says_incremental(table.header[place]) for role in flows for place in roles[role]} - {None}
    if len(said) > 1:
        raise context.bad_input(DataCode.MIXED_ACCUMULATION())
    return said.pop() if said else naming.incremental


def _layout(table: SourceTable, roles: Roles, declared: bool | None, context: TableContext) -> Layout:
    if context.source.layout:
        return context.source.layout
    if not any(role in roles for role in LOSS_ROLES):
        return "long"
    event = "development" in roles and headers.key_of(table.header[roles["development"][-1]]) == "event"
    if "claim" in roles:
        return "transactions" if declared or (event and declared is None) else "snapshots"
    origins = dates.parse_column(table.sample(roles["origin"][0], 500)).values()
    scattered = len({day for when in origins if (day := getattr(when, "day", 28)) < 28}) > 1
    by_date = event and "date" in headers.words(table.header[roles["development"][-1]])
    return "transactions" if (scattered and (declared or event)) or (by_date and declared is not False) else "long"


def _for_claims(table: SourceTable, roles: Roles, context: TableContext) -> Roles:
    """A loss run has many descriptive columns, and only a line of business divides it unasked."""
    kept = {role: places for role, places in roles.items() if role not in ORIGIN_MEASURES}
    if "segment" not in context.source.columns:
        lines = [place for place in kept.pop("segment", []) if headers.key_of(table.header[place]) == "line"]
        for place, name in enumerate(table.header):
            labels = table.labels(place) if headers.words(name).startswith("currency") else []
            if len(currencies := [text for text in labels if text.strip()]) > 1:
                raise context.bad_input(DataCode.MIXED_CURRENCIES(currencies=currencies[:2]), column=name)
        kept |= {"segment": lines} if lines else {}
    return kept


def _for_cells(table: SourceTable, roles: Roles, context: TableContext) -> Roles:
    """Where cells repeat, a spare column of names that tells them apart is a segment."""
    if context.source.claims != Claims():
        raise context.bad_input(DataCode.CLAIM_SETTINGS_NEED_CLAIMS())
    kept = {role: places for role, places in roles.items() if role not in CLAIM_ROLES}
    if "segment" in context.source.columns or "origin" not in kept:
        return kept
    keys = [place for role in ("origin", "development", "segment", "measure") for place in kept.get(role, [])]

    def repeats(places: Sequence[int]) -> float:
        cells = ", ".join(f"c{place}" for place in places)
        query = f"SELECT 1 - count(DISTINCT ({cells}, 0)) / count(*) FROM {table.rows}"
        return float(first_row(table.connection, query)[0])

    spare = [place for place in _unmatched(table, kept) if not _holds_numbers(table, place)]
    if spare and repeats(keys) > 0.2:
        for place in spare:
            if repeats([*keys, place]) < 0.02 and repeats([place]) > 0.6:
                context.alert(DataCode.SEGMENT_COLUMN_INFERRED(column=table.header[place]))
                return kept | {"segment": [*kept.get("segment", []), place]}
    return kept


def _describe(table: SourceTable, roles: Roles, layout: Layout, context: TableContext) -> None:
    named = {role: [table.header[place] for place in places] for role, places in roles.items()}
    own = {role: names for role, names in named.items() if names != [ADDED_DATE]}
    context.settle(columns={role: names[0] if len(names) == 1 else names for role, names in own.items()})
    read = [DataCode.ROLE_READ_FROM(role=measure_name(role), columns=[*map(Quoted, named[role])]) for role in named]
    bases = {context.data.origin_basis, *map(headers.origin_basis_of, named.get("origin", []))}
    for name in named.get("premium", []):
        if re.search(r"\b(written|[ng]wp)\b", headers.words(name)) and bases.isdisjoint(POLICY_BASES):
            context.warn(DataCode.WRITTEN_PREMIUM_USED(column=name))
    spare = [table.header[place] for place in _unmatched(table, roles)]
    unread = DataCode.UNREAD_COLUMNS(columns=spare).framed(" ") if spare else None
    context.note(_DESCRIPTIONS[layout](roles=read, unread=unread))


def _case_is_a_balance(
    table: SourceTable, roles: Roles, incremental: bool, layout: Layout, context: TableContext
) -> bool:
    """Beside increments, a column of reserves may hold balances or changes."""
    reserves = [table.header[place] for role in _RESERVES for place in roles.get(role, [])]
    reserves += [table.header[place] for place in roles.get("amount", []) if context.source.measure in ("case", "bulk")]
    if not incremental or not reserves:
        return not incremental
    choice = context.source.case_reserves or ("changes" if all(map(headers.says_incremental, reserves)) else None)
    if choice is None:
        remedy = suggest("case_reserves", "balances", "changes")
        raise context.bad_input(DataCode.CASE_BALANCES_OR_CHANGES(column=reserves[0], remedy=remedy))
    if choice == "balances" and layout == "transactions" and "claim" not in roles:
        raise context.bad_input(DataCode.BALANCES_NEED_CLAIM_COLUMN(remedy=suggest("columns.claim")))
    context.settle(case_reserves=choice)
    return choice == "balances"


def _cells(
    records: Records, naming: Naming, context: TableContext, *, incremental: bool, balances: bool
) -> pd.DataFrame:
    table, roles = records.table, records.roles
    amounts = ", ".join(f"a{number}" for number in range(len(records.amounts)))
    label = table.text(roles["measure"][0]) if "measure" in roles else "''"
    query = f"SELECT status, segment, origin, valued, line AS row, {label} AS label, {amounts} FROM {table.numbered}"
    rows = table.connection.execute(f"{query} ORDER BY line").df()
    report_rows(records, rows["status"].value_counts().to_dict(), context)  # type: ignore[arg-type]
    rows = rows[rows["status"] == GOOD]
    parts = []
    for number, role in enumerate(records.amounts):
        part = rows.assign(amount=rows[f"a{number}"], column=table.header[roles[role][0]]).dropna(subset="amount")
        measures = pd.Series(naming.measure if role == "amount" else role, part.index)
        if role == "amount" and "measure" in roles:
            measures = part["label"].map(_named_measures(part["label"], table.header[roles["measure"][0]], context))
        parts.append(part.assign(measure=measures).dropna(subset="measure"))
    cells = pd.concat(parts, ignore_index=True)
    reserves = [*ORIGIN_MEASURES, *(_RESERVES if balances else ())]
    kinds = (incremental & ~cells["measure"].isin(reserves)).map({True: "incremental", False: "cumulative"})
    places = (cells["row"] // FILE_ROWS).map(dict(enumerate([context.place, *table.files])))
    months = records.keys.origins.months
    return as_cells(cells, kind=kinds, origin_months=months, place=places, row=cells["row"] % FILE_ROWS)


def _named_measures(labels: "pd.Series[str]", column: str, context: TableContext) -> dict[str, str | None]:
    """The measure that each label of a measure column names."""
    named = {label: headers.measure_in(label) for label in labels.unique()}
    for label in (label for label, measure in named.items() if measure is None):
        context.error(DataCode.UNKNOWN_MEASURE_LABEL(label=label), column=column)
    return named
