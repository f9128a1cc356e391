"""A large CSV file, which DuckDB scans in place once that is known to give what reading it line by line would.

Python's reader, in `grids.records`, defines what a file holds. DuckDB agrees with it on plain CSV: UTF-8, one kind of
line end, and quotation marks only around whole cells. `_survey` checks the bytes for that, and any other file is first
rewritten so. A new table can begin only after a blank row, so the tables are sought in an outline of the file: its
first rows, and those after each blank one.
"""

import codecs
import csv
import glob
import io
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
from duckdb import CSVLineTerminator
from numpy.typing import NDArray

from reserving_core.arrays import Mask
from schemas.findings import InputError
from tasks.ingest.duck import Connection, scratch_folder
from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading.blocks import Block
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.grids import Row, records, settled_separator
from tasks.ingest.reading.numbers import is_amount
from tasks.ingest.reading.tables import SourceTable, fresh_name, relation_table

CHUNK = 2**18
"""Bytes surveyed at a time: few enough to stay in the processor's cache."""
FIRST_ROWS, LATER_ROWS = 1000, 20
"""Rows with numbers that the outline takes from the top, and from after each blank row."""
_LONGEST_RECORD = 2**21
_QUOTE, _LF, _CR, _SPACE = b'"\n\r '
Places = NDArray[np.intp]


@dataclass
class PlainFile:
    """`blanks` has the offset and line of each row that may be blank.

    No row begins on the lines that are `empty`, or `wrapped` from the one before.
    `line_ends` has whether they have a carriage return. `indented` is whether any cell begins with a space.
    """

    path: Path
    separator: str
    blanks: list[tuple[int, int]] = field(default_factory=list)
    empty: list[Places] = field(default_factory=list)
    wrapped: list[Places] = field(default_factory=list)
    line_ends: set[bool] = field(default_factory=set)
    indented: bool = False
    lines: int = 0
    masks: Mask = field(default_factory=lambda: np.empty((3, 0), bool), repr=False)


def plain_as_it_stands(path: Path, context: TableContext) -> PlainFile | None:
    """The usual file, whose encoding and form are both checked in one pass. `plain_file` is for any other."""
    if codecs.lookup(context.source.encoding or "utf-8").name != "utf-8":
        return None
    # A fault found here is found again once the encoding is known, and is reported then.
    with suppress(UnicodeError, InputError):
        separator = settled_separator(path, "utf-8", context)
        if _can_scan(separator) and (file := _survey(PlainFile(path, separator), context.place)):
            context.settle(encoding="utf-8", separator=separator)
            return file
    return None


def _can_scan(separator: str) -> bool:
    return separator.isascii() and separator not in ' "\r\n'


def plain_file(connection: Connection, path: Path, context: TableContext) -> PlainFile | None:
    """The file, or a copy that is plain CSV with the same records on the same lines."""
    encoding, separator = context.settled["encoding"], context.settled["separator"]
    if not _can_scan(separator):
        return None
    recoded, rewritten = (scratch_folder(connection) / fresh_name("csv") for _ in range(2))
    if encoding != "utf-8":
        with path.open(encoding=encoding, newline="") as text, recoded.open("w", encoding="utf-8", newline="") as out:
            shutil.copyfileobj(text, out)
        path = recoded
    if plain := _survey(PlainFile(path, separator), context.place):
        return plain
    context.note(FileCode.UNEVEN_ROWS())
    with path.open(encoding="utf-8-sig") as text, rewritten.open("w", encoding="utf-8", newline="") as out:
        rows = (cells for _, cells in records(text, separator, context.place))
        csv.writer(out, delimiter=separator, lineterminator="\n").writerows(rows)
    return _survey(PlainFile(rewritten, separator), context.place)


def _survey(file: PlainFile, place: str) -> PlainFile | None:
    """None unless the file is plain. Raises `UnicodeError` unless it is UTF-8."""
    with file.path.open("rb") as stream:
        offset = stream.seek(3 if stream.read(3) == codecs.BOM_UTF8 else 0)
        rest = b""
        while (read := stream.read(CHUNK)) or rest:
            # The last line may lack its end.
            chunk = rest + (read or (b"\r\n" if True in file.line_ends else b"\n"))
            if np.frombuffer(chunk, np.int8).min() < 0:
                codecs.utf_8_decode(chunk)  # A character that is cut short is seen whole in the next chunk.
            size, lines = _simple_lines(file, chunk) or _survey_records(file, chunk, offset, file.lines + 1, place)
            offset, file.lines, rest = offset + size, file.lines + lines, chunk[size:]
            if size < 0 or len(rest) > _LONGEST_RECORD or (rest and not read) or len(file.line_ends) > 1:
                return None
    return file


def _simple_lines(file: PlainFile, chunk: bytes) -> tuple[int, int] | None:
    """What `_survey_records` gives, several times as fast, for short lines that all begin with a printing character
    and have no quotation marks. None for any other chunk.
    """
    size, span = chunk.rfind(b"\n") + 1, csv.field_size_limit() // 2
    if not size or _QUOTE in chunk or b"\0" in chunk or b"\x1a" in chunk:
        return None
    if any(chunk.find(b"\n", start, start + span) < 0 for start in range(0, size, span)):
        return None
    # As signed bytes, those that are not ASCII come before the space too.
    data, separator = np.frombuffer(chunk, np.int8, size), ord(file.separator)
    # The masks are kept from chunk to chunk: fresh memory would cost more than the comparisons.
    if file.masks.shape[1] < size:
        file.masks = np.empty((3, 2 * size), bool)
    breaks, separators, found = file.masks[:, :size]
    lines = np.count_nonzero(np.equal(data, _LF, out=breaks))
    np.equal(data, separator, out=separators)
    np.logical_or(np.less_equal(data, _SPACE, out=found), separators, out=found)
    if found[0] or _follows(found, breaks):
        return None
    if (has_returns := _CR in chunk) and (
        np.count_nonzero(np.equal(data, _CR, out=found)) != lines
        or np.count_nonzero(np.logical_and(found[:-1], breaks[1:], out=found[:-1])) != lines
    ):
        return None
    file.line_ends.add(has_returns)
    if not file.indented and _SPACE in chunk:
        file.indented = _follows(np.equal(data, _SPACE, out=found), separators)
    return size, int(lines)


def _follows(later: Mask, earlier: Mask) -> bool:
    """Whether a byte of `later` comes straight after one of `earlier`. It writes over `later`."""
    return bool(np.logical_and(later[1:], earlier[:-1], out=later[1:]).any())


def _survey_records(file: PlainFile, chunk: bytes, offset: int, line: int, place: str) -> tuple[int, int]:
    """Survey a chunk's whole records. Returns their bytes and lines, or -1 bytes if they are not plain."""
    data, separator = np.frombuffer(chunk, np.uint8), ord(file.separator)
    breaks = np.flatnonzero(data == _LF)
    quotes = np.flatnonzero(data == _QUOTE) if _QUOTE in chunk else breaks[:0]
    # A line break after an odd number of quotation marks is inside a cell.
    last_lines = np.flatnonzero(np.searchsorted(quotes, breaks) % 2 == 0) if len(quotes) else np.arange(len(breaks))
    if not len(last_lines):
        return 0, 0
    ends = breaks[last_lines]
    data, quotes = data[: ends[-1] + 1], quotes[quotes < ends[-1]]
    outside = np.concatenate([data[quotes[::2] - 1], data[quotes[1::2] + 1]])
    if b"\0" in chunk or b"\x1a" in chunk or not np.isin(outside, [separator, _QUOTE, _LF, _CR]).all():
        return -1, 0
    returns = np.zeros(1, bool)
    if _CR in chunk:
        returns = data[ends - 1] == _CR
        if np.count_nonzero(data == _CR) > np.count_nonzero(data[breaks[: last_lines[-1] + 1] - 1] == _CR):
            return -1, 0
    file.line_ends |= {bool(returns.any()), bool(returns.all())}
    starts, first_lines = np.append(0, ends[:-1] + 1), np.append(0, last_lines[:-1] + 1)
    blank = _blank_rows(data, starts, ends, separator)
    file.blanks += zip((offset + starts[blank]).tolist(), (line + first_lines[blank]).tolist(), strict=True)
    empty = blank[ends[blank] - starts[blank] <= int(returns.any())]
    file.empty.append(line + first_lines[empty])
    if len(last_lines) <= last_lines[-1]:
        file.wrapped.append(line + 1 + np.setdiff1d(np.arange(last_lines[-1]), last_lines))
    # What Python's reader would refuse is refused: only a long or a wrapped record can be.
    for row in np.flatnonzero((first_lines < last_lines) | (ends - starts > csv.field_size_limit())):
        text = io.StringIO(chunk[starts[row] : ends[row] + 1].decode(), newline="")
        list(records(text, file.separator, place, line + int(first_lines[row])))
    if not file.indented and _SPACE in chunk:
        file.indented = bool(((data[1:] == _SPACE) & (data[:-1] == separator)).any() or _SPACE in data[starts])
    return len(data), int(last_lines[-1]) + 1


def _blank_rows(data: NDArray[np.uint8], starts: Places, ends: Places, separator: int) -> Places:
    """The rows with no printing ASCII character but separators and quotation marks. Most are ruled out at once."""
    printing = np.zeros(256, bool)
    printing[_SPACE + 1 : 128] = True
    printing[[separator, _QUOTE]] = False
    rows, blank, step = np.flatnonzero(~printing[data[starts]]), [starts[:0]], 0
    while len(rows):
        ended = starts[rows] + step == ends[rows]
        blank.append(rows[ended])
        rows, step = rows[~ended & ~printing[data[starts[rows] + step]]], step + 1
    return np.sort(np.concatenate(blank))


def _rows_from(file: PlainFile, offset: int, line: int, place: str) -> Iterator[Row]:
    with file.path.open("rb") as stream:
        stream.seek(offset)
        lines = (each.decode("utf-8" if offset or number else "utf-8-sig") for number, each in enumerate(stream))
        yield from records(lines, file.separator, place, line)


def outline(file: PlainFile, place: str) -> list[Row]:
    """The rows among which a header could stand."""
    rows: list[Row] = []
    blanks = {line for _, line in file.blanks}
    for offset, line in [(0, 1), *file.blanks]:
        if rows and line <= rows[-1][0]:
            continue
        wanted = LATER_ROWS if rows else FIRST_ROWS
        for number, cells in _rows_from(file, offset, line, place):
            rows.append((number, cells))
            wanted = max(wanted, LATER_ROWS) if number in blanks else wanted - any(map(is_amount, cells))
            if not wanted:
                break
    return rows


def is_all_one_table(block: Block, rows: list[Row]) -> bool:
    """Whether a long table has, just as they stand, all of an outline's rows from its own first."""
    own = [row for row in block.rows if any(map(str.strip, row[1]))]
    if block.shape != "long" or not own:
        return False
    return own == [row for row in rows if row[0] >= own[0][0] and any(map(str.strip, row[1]))]


def streamed_table(connection: Connection, file: PlainFile, block: Block) -> SourceTable:
    """The table that `block` begins. A row with too many cells raises `duckdb.InvalidInputException` when it is met."""
    first = next(number for number, cells in block.rows if any(map(str.strip, cells)))
    empty, wrapped = (np.concatenate([np.zeros(0, np.intp), *each]) for each in (file.empty, file.wrapped))
    path, in_place = file.path, first == 2
    if not in_place:
        # What DuckDB skips is neither quite lines nor quite records, so it is never asked to skip more than a header.
        path = scratch_folder(connection) / fresh_name("csv")
        with file.path.open("rb") as original, path.open("wb") as out:
            for _ in range(first - 1):
                original.readline()
            shutil.copyfileobj(original, out)
    empty, wrapped = empty[empty > first], wrapped[wrapped > first]
    relation = connection.read_csv(
        glob.escape(str(path)),
        header=False,
        skiprows=int(in_place),
        sep=file.separator,
        quotechar='"',
        escapechar='"',
        lineterminator=CSVLineTerminator.CARRIAGE_RETURN_LINE_FEED
        if True in file.line_ends
        else CSVLineTerminator.LINE_FEED,
        auto_detect=False,
        compression="none",
        columns={f"c{place}": "VARCHAR" for place in range(len(block.header))},
        buffer_size=2**22,
        null_padding=True,
        parallel=not len(wrapped),  # DuckDB cannot both pad short rows and find wrapped ones in parallel.
    )
    width = max(place for place, cell in enumerate(block.header) if cell) + 1
    cells = [f"ltrim(c{place}, ' ') AS c{place}" if file.indented else f"c{place}" for place in range(width)]
    table = relation_table(connection, relation.project(", ".join(cells)), block.header[:width], first - 1)
    table = replace(table, default_decimal=block.default_decimal)
    passed = np.concatenate([empty, wrapped])
    return _numbered(table, np.delete(np.arange(first, file.lines + 1), passed - first)) if len(passed) else table


def _numbered(table: SourceTable, lines: Places) -> SourceTable:
    """With each row numbered by the line on which it begins, as an editor would show it."""
    numbers, numbered = fresh_name("lines"), fresh_name("numbered")
    table.connection.from_df(pd.DataFrame({"line": lines})).create_view(numbers)
    table.connection.execute(f"CREATE VIEW {numbered} AS FROM {table.rows} POSITIONAL JOIN {numbers}")
    return replace(table, numbered=numbered)
