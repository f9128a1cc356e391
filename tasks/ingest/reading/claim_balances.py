"""Follow each claim through time, for snapshots, claim counts, flags and the per-occurrence limit."""

from dataclasses import replace

from reserving_core.calendar import month_end
from reserving_core.occurrences import FLOOR
from reserving_core.structure import describe
from tasks.ingest.codes import DataCode, suggest
from tasks.ingest.duck import first_row
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, Listing, TableContext, measure_name
from tasks.ingest.reading.ledger import SEPARATED_SUFFIXES, Ledger, over
from tasks.ingest.reading.tables import MONEY

_KEYS = "segment, origin, valued, occurrence, large, catastrophe"
_RESERVES = ("case", "bulk")


def occurrence_balances(ledger: Ledger, context: TableContext, lead: Ledger | None) -> Ledger:
    """Each occurrence's balances. `lead` is that of the table's first slice, whose size says which are large."""
    ledger = _carry_forward(ledger, context) if ledger.snapshots else _running_balances(ledger, context)
    ledger = _by_occurrence(_with_counts(_with_reported(ledger, context), context), context)
    return _limit(_set_apart(ledger, context, lead), context)


def _running_balances(ledger: Ledger, context: TableContext) -> Ledger:
    """Each claim's balances in the months in which it has a transaction."""
    balances = [measure for measure, kind in context.kinds.items() if kind == "cumulative"]
    last = "arg_max({0}, (coalesce(day, 0), line)) AS {0}"
    held = "last_value({0} IGNORE NULLS) " + over("claim")
    quoted = {measure: f'"{measure}"' for measure in ledger.measures}
    monthly = [last.format(q) if measure in balances else f"sum({q}) AS {q}" for measure, q in quoted.items()]
    running = [
        f"coalesce({held.format(q) if measure in balances else f'sum({q}) ' + over('claim')}, 0) AS {q}"
        for measure, q in quoted.items()
    ]
    return ledger.then(f"""
        SELECT segment, origin, valued, claim, cell, large, catastrophe,
            max(occurrence) OVER (PARTITION BY segment, origin, claim) AS occurrence,
            {held.format("closed")} AS closed, {", ".join(running)}
        FROM (
            SELECT segment, origin, valued, claim, max(occurrence) AS occurrence, bool_or(large) AS large,
                bool_or(catastrophe) AS catastrophe, {last.format("closed")}, {last.format("cell")},
                {", ".join(monthly)}
            FROM {ledger.name} GROUP BY segment, origin, valued, claim)""")


def _carry_forward(ledger: Ledger, context: TableContext) -> Ledger:
    """Each claim at each valuation since it appeared. One that has left the listing is closed, or dropped."""
    connection, choice = ledger.connection, context.source.claims.absent
    shared = f"SELECT count(*) > count(DISTINCT (claim, valued)) FROM {ledger.name}"
    # Where numbers are unique across segments, a claim that is recoded to another is still the same claim.
    identity = "segment, claim" if first_row(connection, shared)[0] else "claim"
    ledger = ledger.then(f"""
        SELECT c.* REPLACE (d.valued AS valued), c.valued < d.valued AS absent
        FROM (SELECT *, lead(valued, 1, 99999) OVER (PARTITION BY {identity} ORDER BY valued) AS next
              FROM {ledger.name}) c
        JOIN (SELECT DISTINCT valued FROM {ledger.name}) d ON d.valued >= c.valued AND d.valued < c.next""")
    query = "SELECT count(DISTINCT claim), first(claim ORDER BY valued, claim), min(valued)"
    gone, claim, month = first_row(connection, f"{query} FROM {ledger.name} WHERE absent")
    if gone and not choice and ledger.measures != ("case",):
        remedy = suggest("claims.absent", "carry_forward", "drop")
        problem = DataCode.CLAIMS_ABSENT(count=gone, claim=claim, valuation=month_end(month), remedy=remedy)
        raise context.bad_input(problem)
    if gone:
        code = DataCode.ABSENT_CLAIMS_DROPPED if choice == "drop" else DataCode.ABSENT_CLAIMS_CLOSED
        context.note(code(count=gone))
    paid = ("reported", "incurred", AMBIGUOUS_INCURRED) if "paid" in ledger.measures else ()
    closing = dict.fromkeys(_RESERVES, "0") | dict.fromkeys(paid, "paid")
    quoted = {measure: f'"{measure}"' for measure in ledger.measures}
    amounts = [f"coalesce(CASE WHEN absent THEN {closing.get(m, q)} ELSE {q} END, 0) AS {q}" for m, q in quoted.items()]
    return ledger.then(f"""
        SELECT {_KEYS}, claim, cell, CASE WHEN absent THEN true ELSE closed END AS closed, {", ".join(amounts)}
        FROM {ledger.name} {"WHERE NOT absent" if choice == "drop" else ""}""")


def _with_reported(ledger: Ledger, context: TableContext) -> Ledger:
    """Reported in place of case, since that is the amount that a limit caps and that makes a claim large."""
    measures = ledger.measures
    if context.source.claims.limit and ({"bulk", "incurred"} & set(measures) or measures == ("case",)):
        raise context.bad_input(DataCode.LIMIT_NEEDS_PAID_AND_CASE())
    if not {"paid", "case"} <= set(measures):
        return ledger
    rest = [measure for measure in measures if measure != "case"]
    if {"reported", AMBIGUOUS_INCURRED} & set(measures):
        return replace(ledger, measures=tuple(rest)) if context.source.claims.limit else ledger
    return ledger.then(f'SELECT *, paid + "case" AS reported FROM {ledger.name}', [*rest, "reported"])


def _with_counts(ledger: Ledger, context: TableContext) -> Ledger:
    """A claim is closed by its status, or else when it has no case reserve."""
    if not context.source.claims.counts:
        return ledger
    with_case = "paid" in ledger.measures and ledger.size != "paid"
    has_status = first_row(ledger.connection, f"SELECT count(closed) FROM {ledger.name}")[0]
    closed = f'coalesce(closed, "{ledger.size}" = paid)' if with_case else "coalesce(closed, false)"
    counts = {"reported_count": "1"}
    if with_case or ("status" in context.settled.get("columns", {}) and has_status):
        counts |= {"closed_count": f"{closed}::INTEGER", "open_count": f"(NOT {closed})::INTEGER"}
    context.note(DataCode.CLAIMS_COUNTED())
    added = ", ".join(f"{sql} AS {name}" for name, sql in counts.items())
    rest = [measure for measure in ledger.measures if measure not in counts]
    kept = ", ".join(f'"{measure}"' for measure in rest)
    return ledger.then(f"SELECT {_KEYS}, claim, cell, {kept}, {added} FROM {ledger.name}", [*rest, *counts])


def _by_occurrence(ledger: Ledger, context: TableContext) -> Ledger:
    """Balances by occurrence. Under a limit or a treaty, one belongs to the origin of its earliest claim."""
    amounts = ledger.amounts("claim")
    within = "segment, occurrence, valued" if ledger.snapshots else "segment, occurrence"
    origin = (
        f"min(origin) OVER (PARTITION BY {within})"
        if context.source.claims.limit or context.data.treaties
        else "origin"
    )
    if context.data.dimensions:
        claims = ledger.latest("segment, origin, occurrence, cell", "claim")
        cells = f"SELECT * REPLACE ({origin} AS origin) FROM ({claims})"
        ledger = replace(ledger, cells=ledger.stored(cells))
    summed = ledger.then(f"""
        SELECT segment, start AS origin, valued, occurrence, bool_or(large) AS large,
            bool_or(catastrophe) AS catastrophe, {ledger.each("sum({})")}
        FROM (SELECT segment, {origin} AS start, valued, occurrence, large, catastrophe, {amounts} FROM {ledger.name})
        GROUP BY segment, start, valued, occurrence""")
    if ledger.snapshots:
        return summed
    running = summed.each(f"sum({{}}) {over('occurrence')}")
    return summed.then(f"SELECT {_KEYS}, {running} FROM {summed.name}")


def _set_apart(ledger: Ledger, context: TableContext, lead: Ledger | None) -> Ledger:
    """Leave out, or set apart, catastrophes and then large losses. An occurrence's whole history goes with it."""
    settings = context.source.claims
    whole = "OVER (PARTITION BY segment, occurrence)"
    latest = f'arg_max("{ledger.size}", valued) {whole}'
    threshold = f" OR {latest} >= {settings.large_from!r}" if settings.large_from else ""
    if lead and lead.large:
        threshold = f" OR (segment, occurrence) IN (FROM {lead.large})"
    catastrophes, large = SEPARATED_SUFFIXES
    for suffix, treatment, test in (
        (catastrophes, settings.catastrophes, f"bool_or(catastrophe) {whole}"),
        (large, settings.large, f"(bool_or(large) {whole}{threshold}) AND NOT ends_with(segment, '{catastrophes}')"),
    ):
        if treatment == "keep":
            continue
        marked = f"(SELECT *, {test} AS marked, {latest} AS latest FROM {ledger.name})"
        chosen = f"SELECT DISTINCT segment, occurrence, latest FROM {marked} WHERE marked"
        if suffix == large:
            ledger = replace(ledger, large=ledger.stored(f"SELECT segment, occurrence FROM ({chosen})"))
        query = f"SELECT count(*), coalesce(sum(latest), 0) FROM ({chosen})"
        number, amount = first_row(ledger.connection, query)
        kind, measure = suffix.removeprefix(" / "), measure_name(ledger.size)
        if context.source.amounts:
            measure += f" {describe(*context.kind)}"
        if treatment == "exclude":
            context.alert(DataCode.OCCURRENCES_EXCLUDED(kind=kind, count=number, amount=float(amount), measure=measure))
            # Zeros, not absent rows, so that a valuation with nothing else in it is still known.
            kept = ledger.each("CASE WHEN marked THEN 0 ELSE {} END")
            ledger = ledger.then(f"SELECT {_KEYS}, {kept} FROM {marked}")
        else:
            context.note(DataCode.OCCURRENCES_SEPARATED(kind=kind, count=number, amount=float(amount), measure=measure))
            name = f"CASE WHEN marked THEN segment || '{suffix}' ELSE segment END"
            ledger = ledger.then(f"SELECT * EXCLUDE (marked, latest) REPLACE ({name} AS segment) FROM {marked}")
    return ledger


def _list_occurrences(ledger: Ledger, limit: float) -> Listing:
    """The many small occurrences stay in the database."""
    quoted = [f'"{each}"' for each in ledger.losses]
    query = f"""
        SELECT segment, origin, valued, occurrence, {", ".join(f"{each}::DOUBLE AS {each}" for each in quoted)}
        FROM {ledger.name} QUALIFY max(greatest({", ".join(quoted)})) OVER (PARTITION BY segment, occurrence) >= ?
        ORDER BY segment, occurrence, valued"""
    rows = ledger.connection.execute(query, [FLOOR * limit]).df()
    segments = ledger.connection.execute(f"SELECT DISTINCT segment FROM {ledger.name}").df()["segment"]
    return Listing(limit, ledger.snapshots, ledger.losses, frozenset(segments), rows)


def _limit(ledger: Ledger, context: TableContext) -> Ledger:
    if not (limit := context.source.claims.limit):
        return ledger
    context.listing = _list_occurrences(ledger, limit)
    latest = f'SELECT arg_max("{ledger.size}", valued) AS amount FROM {ledger.name} GROUP BY segment, occurrence'
    query = f"SELECT count(*), coalesce(sum(amount - {limit!r}), 0) FROM ({latest}) WHERE amount > {limit!r}"
    number, excess = first_row(ledger.connection, query)
    measure = measure_name(ledger.size)
    context.alert(DataCode.OCCURRENCES_LIMITED(limit=limit, excess=float(excess), measure=measure, count=number))
    capped = [f'least("{m}", {limit!r}::{MONEY}) AS "{m}"' for m in ledger.losses]
    return ledger.then(f"SELECT * REPLACE ({', '.join(capped)}) FROM {ledger.name}")
