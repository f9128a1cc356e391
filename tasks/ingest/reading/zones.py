"""Timestamps with a time zone. Each falls on its day in the zone that is stored with it, or else in UTC.

The machine's own zone plays no part.
"""

import base64
import json
import re
import struct
from collections.abc import Iterable, Sequence
from datetime import time
from typing import Any

import duckdb
import pandas as pd

from tasks.ingest.duck import Connection
from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading.context import TableContext

ZONE_SAMPLE = 500
"""The rows from which a column's times of day are judged."""
_ZONED = "TIMESTAMP WITH TIME ZONE"
_OFFSET = re.compile(r"(?:UTC)?([+-])(\d\d):?(\d\d)")
_ZONED_TEXT = re.compile(r"(?i)\d[t ](?P<clock>\d{1,2}:\d\d(?::\d\d)?)(?:\.\d+)? ?(?P<zone>z|utc|[+-]\d\d(?::?\d\d)?)$")
_ARROW_TIMESTAMP = 10


def _report(column: str, zone: str, times: Iterable[time], context: TableContext) -> None:
    """Midnight east of Greenwich is the day before in UTC, and that shows as one late hour, or two with summer time."""
    context.note(FileCode.DAYS_IN_ZONE(column=column, zone=zone))
    seen = set(times)
    late = all(each.hour >= 11 and not (each.minute % 15 or each.second) for each in seen)
    if zone == "UTC" and 0 < len(seen) <= 2 and late and seen != {time(12)}:
        context.alert(FileCode.LOCAL_MIDNIGHTS(column=column, time=f"{min(seen):%H:%M}"))


def local_column(column: "pd.Series[Any]", context: TableContext) -> "pd.Series[Any]":
    """A frame's column of zoned timestamps, as the clocks of its zone showed them."""
    local = pd.Series(column.dt.tz_localize(None))
    _report(str(column.name), str(column.dt.tz), local.head(ZONE_SAMPLE).dropna().dt.time, context)
    return local


def note_zoned_text(header: Sequence[str], rows: Sequence[Sequence[object]], context: TableContext) -> None:
    """Text needs no change, since the day that it spells is the day in its own zone."""
    for place, name in enumerate(header):
        texts = [text.strip() for cells in rows for text in cells[place : place + 1] if isinstance(text, str) and text]
        if texts and _ZONED_TEXT.search(texts[0]):
            found = list(filter(None, map(_ZONED_TEXT.search, texts)))
            zones = {re.sub(r"(?i)z|utc|^\+00(:?00)?$", "UTC", each["zone"]) for each in found}
            times = pd.to_datetime([each["clock"] for each in found], format="mixed", errors="coerce").dropna().time
            _report(name, " or ".join(sorted(zones)), times, context)


def local_parquet(
    connection: Connection, relation: duckdb.DuckDBPyRelation, path: str, context: TableContext
) -> duckdb.DuckDBPyRelation:
    """A Parquet file, with its zoned timestamps as the clocks of their zones showed them."""
    zoned = [place for place, kind in enumerate(relation.types) if str(kind) == _ZONED]
    if not zoned:
        return relation
    stored, names = _stored_zones(connection, path, context), relation.columns
    columns = [f"#{place + 1}" for place in range(len(names))]
    for place in zoned:
        zone = stored.get(names[place], "UTC")
        columns[place] = _in_zone(columns[place], zone)
        try:
            times = relation.limit(ZONE_SAMPLE).project(f"({columns[place]})::TIME").fetchall()
        except duckdb.NotImplementedException:
            raise context.bad_input(FileCode.UNKNOWN_TIME_ZONE(zone=zone), column=names[place]) from None
        _report(names[place], zone, (each for (each,) in times if each is not None), context)
    return relation.project(", ".join(f"{column} AS c{place}" for place, column in enumerate(columns)))


def _in_zone(column: str, zone: str) -> str:
    if offset := _OFFSET.fullmatch(zone):
        return f"timezone('UTC', {column}) {offset[1]} to_minutes({int(offset[2]) * 60 + int(offset[3])})"
    return f"timezone({duckdb.ConstantExpression(zone)}, {column})"


def _stored_zones(connection: Connection, path: str, context: TableContext) -> dict[str, str]:
    """Parquet itself holds only UTC. Arrow and pandas each keep the zone in a note of their own."""
    notes = dict(connection.execute("SELECT key, value FROM parquet_kv_metadata(?)", [path]).fetchall())
    try:
        if b"ARROW:schema" in notes:
            return _arrow_zones(base64.b64decode(notes[b"ARROW:schema"]))
        columns = json.loads(notes.get(b"pandas", "{}")).get("columns", [])
        return {each["name"]: zone for each in columns if (zone := (each.get("metadata") or {}).get("timezone"))}
    except (ValueError, LookupError, struct.error):
        raise context.bad_input(FileCode.DAMAGED_PARQUET()) from None


def _arrow_zones(message: bytes) -> dict[str, str]:
    """Read from Arrow's schema, a FlatBuffer. pyarrow could do it, but is 150 MB to install for this one field."""
    data = message[8:] if message.startswith(b"\xff" * 4) else message[4:]

    def number(form: str, place: int) -> int:
        return int(struct.unpack_from(form, data, place)[0])

    def follow(place: int) -> int:
        return place + number("<I", place)

    def slot(table: int, index: int) -> int:
        """Where a table's field is, or 0 if it has none."""
        layout = table - number("<i", table)
        offset = number("<H", layout + 4 + 2 * index) if 4 + 2 * index < number("<H", layout) else 0
        return offset and table + offset

    def text(table: int, index: int) -> str:
        start = slot(table, index) and follow(slot(table, index))
        return data[start + 4 : start + 4 + number("<I", start)].decode() if start else ""

    listed = follow(slot(follow(slot(follow(0), 2)), 1))  # Message.header, and then Schema.fields.
    fields = [follow(listed + 4 + 4 * index) for index in range(number("<I", listed))]
    stamps = [each for each in fields if slot(each, 2) and data[slot(each, 2)] == _ARROW_TIMESTAMP]
    return {text(each, 0): zone for each in stamps if (zone := text(follow(slot(each, 3)), 1))}
