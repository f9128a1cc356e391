"""Choose a long table's keys. Headers propose them, and the values show which are one key, or no key."""

from collections.abc import Sequence
from functools import partial

from schemas.data import Claims
from tasks.ingest.codes import DataCode, Quoted, suggest
from tasks.ingest.duck import first_row
from tasks.ingest.reading import headers
from tasks.ingest.reading.choices import OpenQuestionError
from tasks.ingest.reading.columns import CLAIM_ROLES, LOSS_ROLES, Roles
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.dimensions import dimension_places
from tasks.ingest.reading.profile import Profile

_PARTS = ("half", "quarter", "month")


def choose_keys(profile: Profile, found: Roles, given: Roles, context: TableContext) -> Roles:
    """`found` has the columns that headers propose, by kind of key or measure, and `given` those that were set."""
    found = dict(found)
    origin = given.get("origin") or _origin(profile, found, context)
    roles = {"origin": origin, "development": given.get("development") or _development(profile, found, origin)}
    for role in (*CLAIM_ROLES, "measure"):
        roles[role] = given[role] if role in given else _one_key(role, found.get(role, []), profile)
    roles["dimension"] = dimension_places(profile.header, context)
    names = [
        place for place in sorted(found.get("line", []) + found.get("group", [])) if place not in roles["dimension"]
    ]
    roles["segment"] = given.get("segment", names)
    return _with_part_of_year(roles, found.get("period", []), given, profile)


def _having(places: Sequence[int], profile: Profile, *terms: str) -> list[int]:
    return [place for place in places if profile.meanings[place].has(*terms)]


def _one_key(role: str, places: Sequence[int], profile: Profile, within: Sequence[int] = ()) -> list[int]:
    """Columns that tell the same rows apart are spellings of one key, and the first of them serves."""
    if len(places) < 2:
        return list(places)
    every = profile.distinct([*within, *places])
    whole = [place for place in places if profile.distinct([*within, place]) == every]
    if len(whole) == len(places) and role in ("origin", "development", "claim") and _alike(role, places, profile):
        return whole[:1]
    question = partial(DataCode.AMBIGUOUS_COLUMNS, columns=[*map(Quoted, profile.names(places))], role=role)
    raise OpenQuestionError(question, [{f"columns.{role}": (name,)} for name in profile.names(places)])


def _alike(role: str, places: Sequence[int], profile: Profile) -> bool:
    """Dates that differ from claim to claim tell the same rows apart without being the same date."""
    if role == "claim":
        return profile.distinct(places) < len(profile.texts)
    bases = {headers.origin_basis_of(name) for name in profile.names(places)} - {None}
    return len(bases) < 2 and not any(map(profile.holds_scattered_days, places))


def _year_and_part(places: Sequence[int], profile: Profile) -> list[int]:
    """Two columns that hold a year and its quarter or month, or else none."""
    years, parts = _having(places, profile, "year"), _having(places, profile, *_PARTS)
    paired = len(places) == 2 and len(years) == len(parts) == 1 and years != parts
    return years + parts if paired and profile.holds_dates(years[0]) else []


def _period(role: str, places: list[int], profile: Profile, within: Sequence[int] = ()) -> list[int]:
    """A date serves before its year, and a year and its part are read together. An origin is named by its start."""
    if len(places) < 2:
        return places
    named = [place for place in places if profile.holds_words(place) and not profile.meanings[place].has(*_PARTS)]
    places = [place for place in places if place not in named] or places
    wrong_edge = _having(places, profile, "end" if role == "origin" else "start")
    places = [place for place in places if place not in wrong_edge] or places
    dated, years, parts = (_having(places, profile, *terms) for terms in (["date"], ["year"], _PARTS))
    if len(dated) == 1:
        return dated
    if pair := _year_and_part(places, profile):
        return pair
    # Dates leave less to work out than ages do, and ages with a unit less than bare lags.
    plainest = sorted(places, key=lambda at: (not profile.holds_dates(at), at not in years, at not in parts))
    return _one_key(role, plainest, profile, within)


def _origin(profile: Profile, found: Roles, context: TableContext) -> list[int]:
    places, wanted = found.get("origin", []), context.data.origin_basis
    # Premium by calendar year is premium by accident year.
    if not places and "period" not in found and not set(found) & set(LOSS_ROLES):
        calendar = found.pop("valuation", [])
        return _year_and_part(calendar, profile) or calendar[:1]
    bases = {place: headers.origin_basis_of(profile.header[place]) for place in places}
    fitting = [place for place in places if bases[place] in (wanted or "accident", None)]
    if wanted and places and not fitting:
        column, remedy = profile.header[places[0]], suggest("columns.origin")
        raise context.bad_input(DataCode.ORIGIN_COLUMN_OFF_BASIS(origin_basis=wanted, column=column, remedy=remedy))
    # The date of a claim may be the day that it was made.
    fitting = [place for place in fitting if not profile.meanings[place].has("claim")] or fitting
    return _period("origin", fitting or places or found.pop("period", []), profile)


def _development(profile: Profile, found: Roles, origin: list[int]) -> list[int]:
    ages = found.get("age", [])
    calendar = [place for place in _having(ages, profile, "year", "date") if profile.holds_dates(place)]
    if len(calendar) == 1 and not any(map(profile.holds_dates, _having(ages, profile, *_PARTS))):
        ages = calendar
    valuations, events = found.get("valuation", []), found.get("event", [])
    # One date on every row is that of the extract, where an origin has rows at several ages.
    if valuations and ages and profile.distinct(valuations) == 1:
        valuations = [] if profile.distinct([*origin, *ages]) > profile.distinct(origin) else valuations
    # The date of an extract of transactions is no valuation.
    if events and valuations:
        to_date = any(meaning.has("cumulative") for meaning in profile.meanings)
        claims = found.get("claim", [])
        repeated = claims and profile.distinct([*claims, *valuations]) < 0.9 * len(profile.texts)
        valuations = valuations if to_date and not repeated else []
    return _period("development", valuations or events or ages or found.pop("period", []), profile, origin)


def _with_part_of_year(roles: Roles, spare: Sequence[int], given: Roles, profile: Profile) -> Roles:
    """A bare quarter or month that tells repeated cells apart is part of a year: the nearest before it, if two."""
    keys = [place for role in ("origin", "development", "segment", "dimension", "measure") for place in roles[role]]
    for part in (place for place in _having(spare, profile, *_PARTS) if place not in keys):
        years = [
            (place, role)
            for role in ("origin", "development")
            for place in _having(roles[role], profile, "year")
            if role not in given and len(roles[role]) == 1 and profile.holds_dates(place)
        ]
        apart = profile.distinct([*keys, part])
        if years and not roles["claim"] and profile.distinct(keys) < apart >= 0.98 * len(profile.texts):
            year, role = max([each for each in years if each[0] < part] or [min(years)])
            roles, keys = roles | {role: [year, part]}, [*keys, part]
    return roles


def without_row_numbers(roles: Roles, profile: Profile, context: TableContext) -> Roles:
    """An id that never repeats, in a table with one row for each cell of a triangle, only numbers the rows."""
    source = context.source
    asked = "claim" in source.columns or source.layout or source.claims != Claims()
    if asked or not {"claim", "origin", "development"} <= set(roles):
        return roles
    size, table = len(profile.texts), profile.table
    periods = [*roles["origin"], *roles["development"]]
    if profile.distinct(roles["claim"]) < size or any(map(profile.holds_scattered_days, periods)):
        return roles
    names = [place for place in range(len(profile.header)) if place not in roles["claim"]]
    names = [place for place in names if profile.holds_words(place) and profile.distinct([place]) <= size / 3]
    cells = profile.distinct([*periods, *names, *roles.get("segment", []), *roles.get("measure", [])])
    developed = profile.distinct(periods) > profile.distinct(roles["origin"])
    if cells < size or not developed or profile.meanings[periods[-1]].key == "event":
        return roles
    (place,) = roles["claim"]
    query = f"SELECT count(DISTINCT c{place}) = count(c{place}) FROM {table.rows}"
    if not profile.is_whole and not first_row(table.connection, query)[0]:
        return roles
    context.note(DataCode.ROW_NUMBERS_LEFT_OUT(column=profile.header[place]))
    return {role: places for role, places in roles.items() if role != "claim"}
