"""Match a long table's headers to their roles."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import get_args

from reserving_core.experience import ORIGIN_MEASURES
from reserving_core.triangle import COUNT_MEASURES
from schemas.codes import SettingCode
from schemas.data import Measure
from tasks.ingest.codes import DataCode, Quoted, suggest
from tasks.ingest.reading import headers
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, TableContext

Roles = dict[str, list[int]]
"""For each role, the places of its columns. Several amounts are added, and several segment names are joined."""
AMOUNT_ROLES = (*get_args(Measure), AMBIGUOUS_INCURRED, "amount")
LOSS_ROLES = tuple(role for role in AMOUNT_ROLES if role not in ORIGIN_MEASURES)
CLAIM_ROLES = ("claim", "occurrence", "status", "large", "catastrophe")
_VARIANTS = re.compile(r"\b(cumulative|cum|to date|incremental|incr|in period|earned|written|[ng]?[ew]p)\b")
_PARTS = r"\b(loss(es)?|indemnity|medical|expenses?|alae|dcc|legal)\b"


def find_header(name: str, header: Sequence[str], context: TableContext) -> int:
    """The place of a column that a setting names, whatever its case and spacing."""
    alike = [place for place, cell in enumerate(header) if headers.words(cell) == headers.words(name)]
    places = [place for place in alike if header[place] == name] or alike
    if len(places) > 1:
        raise context.bad_input(DataCode.REPEATED_HEADER(column=name))
    if not places:
        nearest = get_close_matches(name, header, n=1)
        listed = DataCode.COLUMNS_IN_TABLE(columns=[*filter(None, header)])
        hint = SettingCode.DID_YOU_MEAN(nearest=nearest[0]) if nearest else listed
        raise context.bad_input(DataCode.UNKNOWN_COLUMN(column=name, hint=hint))
    return places[0]


def match_columns(header: Sequence[str], context: TableContext) -> Roles:
    """The roles that were set, and the others by their headers. Two equal candidates are never chosen between."""
    given: Roles = {
        role: [find_header(name, header, context) for name in names]
        for role, names in context.source.columns.items()
        if not _of_another_table(role, names, header, context)
    }
    taken = {place for places in given.values() for place in places}
    found: Roles = {}
    for place, cell in enumerate(header):
        if place not in taken and (kind := headers.key_of(cell) or headers.measure_of(cell)):
            found.setdefault(kind, []).append(place)
    for role in (role for role in AMOUNT_ROLES if role in found and role not in given):
        found[role] = _on_basis(found[role], header, context)
    roles = {
        "origin": given.get("origin") or _origin(header, found, context),
        "development": given.get("development") or _development(header, found, context),
    }
    if "reported" in given and "bulk" not in found:
        given[AMBIGUOUS_INCURRED] = []  # With no bulk, it would be a second column of reported.
    for role in (*CLAIM_ROLES, "measure", *AMOUNT_ROLES):
        roles[role] = given[role] if role in given else _only_candidate(role, found, header, context)
    if any(roles[role] for role in LOSS_ROLES if role != "amount") and "amount" not in given:
        roles["amount"] = []
    if not roles["amount"]:
        roles["measure"] = []
    roles["segment"] = given.get("segment", sorted(found.get("line", []) + found.get("group", [])))
    return {role: places for role, places in roles.items() if places}


def _of_another_table(role: str, names: Sequence[str], header: Sequence[str], context: TableContext) -> bool:
    """A setting for the sheet of losses is no fault in the sheet of premium, unless that has such amounts too."""
    named, own = set(map(headers.words, names)), set(map(headers.words, header))
    alike = {role, AMBIGUOUS_INCURRED} if role in ("reported", "incurred") else {role}
    rival = role in AMOUNT_ROLES and any((headers.key_of(cell) or headers.measure_of(cell)) in alike for cell in header)
    return bool(named) and named <= context.file_headers - own and not rival


def _on_basis(places: list[int], header: Sequence[str], context: TableContext) -> list[int]:
    """Those that the setting `reinsurance` asks for; or, if no header says so, those that say neither."""
    if not (wanted := context.reinsurance):
        return places
    bases = {place: headers.reinsurance_of(header[place]) for place in places}
    if fitting := [place for place in places if bases[place] == wanted]:
        return fitting
    # Beside a ceded column, one that says nothing is gross.
    texts = [text for text in map(headers.words, header) if "ceded" in text]
    ceded = {headers.measure_in(re.sub(r"\bceded\b", "", text)) for text in texts}
    is_gross = headers.measure_in(header[places[0]]) in ceded
    if (unstated := [p for p in places if not bases[p]]) and not (wanted == "net" and is_gross):
        others_say = any(headers.measure_of(cell) and headers.reinsurance_of(cell) for cell in header)
        if others_say and headers.measure_of(header[unstated[0]]) not in ("exposure", *COUNT_MEASURES):
            context.alert(DataCode.COLUMN_BASIS_ASSUMED(column=header[unstated[0]], basis=wanted))
        return unstated
    raise context.bad_input(DataCode.NO_COLUMN_ON_BASIS(basis=wanted, column=header[places[0]]))


def _preferred(places: list[int], header: Sequence[str]) -> list[int]:
    """Of columns that differ only in such words, the cumulative or the earned one. Total paid beats its own parts."""
    plain = {place: headers.words(header[place]) for place in places}
    rests = {frozenset(_VARIANTS.sub("", text).split()) for text in plain.values()}
    if len(rests) == 1:
        better = r"\b(cumulative|cum|to date|earned|n?ep)\b"
        return [place for place in places if re.search(better, plain[place])] or places
    totals = [place for place in places if re.fullmatch(r"total \w+|\w+ total", plain[place])]
    parts = [place for place in places if re.search(_PARTS, plain[place])]
    return totals if len(totals) == 1 and len(parts) == len(places) - 1 > 1 else places


def _only_candidate(role: str, found: Roles, header: Sequence[str], context: TableContext) -> list[int]:
    places = found.get(role, [])
    places = _preferred(places, header) if len(places) > 1 else places
    if len(places) > 1:
        key = "reported" if role == AMBIGUOUS_INCURRED else role
        choices = [Quoted(header[place]) for place in places]
        remedy = suggest(f"columns.{key}", choices[0])
        hint = DataCode.COLUMNS_CAN_BE_ADDED() if role in AMOUNT_ROLES else None
        if role in AMOUNT_ROLES and {"net", "gross"} <= set(map(headers.reinsurance_of, choices)):
            remedy, hint = suggest("reinsurance", "net", "gross"), None
        raise context.bad_input(DataCode.AMBIGUOUS_COLUMNS(columns=choices, role=key, remedy=remedy, hint=hint))
    return places


def _finest(role: str, places: list[int], header: Sequence[str], context: TableContext) -> list[int]:
    """A date serves before its year. A year and its quarter or month are read together."""

    def having(pattern: str) -> list[int]:
        return [place for place in places if re.search(pattern, headers.words(header[place]))]

    dated, years, parts = having(r"\b(date|dt|dol)\b"), having(r"(year|yr|\bay)\b"), having(r"(quarter|qtr|month)\b")
    if len(places) > 1 and len(dated) == 1:
        return dated
    if len(places) == 2 and len(years) == len(parts) == 1 and years != parts:
        return years + parts
    return _only_candidate(role, {role: places}, header, context)


def _origin(header: Sequence[str], found: Roles, context: TableContext) -> list[int]:
    places, wanted = found.get("origin", []), context.data.origin_basis
    # Premium by calendar year is premium by accident year.
    if (
        not places
        and "period" not in found
        and not set(found) & {"amount", "paid", "reported", "case", AMBIGUOUS_INCURRED}
    ):
        return found.pop("valuation", [])[:1]
    fitting = [place for place in places if headers.origin_basis_of(header[place]) in (wanted or "accident", None)]
    if wanted and places and not fitting:
        column, remedy = header[places[0]], suggest("columns.origin")
        raise context.bad_input(DataCode.ORIGIN_COLUMN_OFF_BASIS(origin_basis=wanted, column=column, remedy=remedy))
    return _finest("origin", fitting or places or found.pop("period", []), header, context)


def _development(header: Sequence[str], found: Roles, context: TableContext) -> list[int]:
    ages = found.get("age", [])
    calendar = [place for place in ages if re.search(r"\b(year|date)$", headers.words(header[place]))]
    if len(ages) > 1 and len(calendar) == 1:
        ages = calendar
    has_event_and_run = found.get("event") and found.get("valuation")
    if has_event_and_run and not any(headers.says_incremental(cell) is False for cell in header):
        found = {"event": found["event"]}
    places = found.get("valuation") or found.get("event") or ages or found.get("period", [])
    return _finest("development", places, header, context)
