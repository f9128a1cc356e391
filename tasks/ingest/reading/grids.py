"""Delimited text, as a grid of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from schemas.findings import at, bad_input
from tasks.ingest.codes import suggest
from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.numbers import exact_text

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SEPARATOR_SAMPLE = 200_000
"""The characters that settle the separator."""
Row = tuple[int, list[str]]
"""A row's number as its owner sees it, and its cells."""


@dataclass(frozen=True)
class TextGrid:
    rows: list[Row]
    sheet: str = ""


def detect_encoding(path: Path, context: TableContext) -> str:
    """The encoding that was set or marked; else UTF-8 if the whole file is that; else Windows-1252."""
    with path.open("rb") as file:
        head = file.read(4096)
    marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    if head.count(0) * 4 > len(head) and not marked:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if stated := context.source.encoding or marked:
        if not _decodes(path, stated):
            remedy = suggest("encoding", "cp1252", "utf-8")
            raise context.bad_input(FileCode.WRONG_ENCODING(encoding=stated, remedy=remedy))
        return codecs.lookup(stated).name
    if 0 not in head and (_is_ascii(path) or _decodes(path, "utf-8")):
        return "utf-8"
    if 0 in head or not _decodes(path, "cp1252"):
        raise context.bad_input(FileCode.UNKNOWN_FILE_FORMAT(remedy=suggest("encoding", "cp850", "shift_jis")))
    if line := _mixed_from(path):
        context.warn(FileCode.MIXED_ENCODINGS(row=line))
    else:
        context.note(FileCode.READ_AS_WINDOWS_1252(key="encoding"))
    return "cp1252"


def _mixed_from(path: Path) -> int | None:
    """The first line that is not UTF-8, if accents before it are."""
    accents = False
    with path.open(encoding="utf-8", errors="surrogateescape") as file:
        for number, line in enumerate(file, 1):
            if not line.isascii() and re.search("[\udc80-\udcff]", line):
                return number if accents else None
            accents = accents or not line.isascii()
    return None


def _is_ascii(path: Path) -> bool:
    with path.open("rb", buffering=0) as file:
        return all(chunk.isascii() for chunk in iter(lambda: file.read(2**17), b""))


def _decodes(path: Path, encoding: str) -> bool:
    try:
        with path.open(encoding=encoding, newline="") as file:
            while file.read(2**22):
                pass
    except UnicodeError:
        return False
    return True


def settled_separator(path: Path, encoding: str, context: TableContext) -> str:
    """The one that was set, or else the one that the start of the file shows."""
    with path.open(encoding=encoding, newline="") as file:
        return context.source.separator or detect_separator(file.read(SEPARATOR_SAMPLE))


def detect_separator(text: str) -> str:
    """A comma comes last, because it also stands inside amounts."""
    if declared := re.match(r'\ufeff?"?sep=(.)', text):
        return declared[1]
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:SEPARATOR_SAMPLE].splitlines()[:200] if line.strip()]
    holding = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    least = 0.6 * max(holding.values())
    return next(mark for mark, count in holding.items() if count >= least and (count or mark == ","))


def text_grid(text: str, separator: str, place: str) -> TextGrid:
    return TextGrid(list(records(io.StringIO(text.removeprefix("\ufeff"), newline=""), separator, place)))


def records(lines: Iterable[str], separator: str, place: str, first: int = 1) -> Iterator[Row]:
    """Each record, with the number of the line on which it begins."""
    held: list[str] = []

    def remembered() -> Iterator[str]:
        for line in lines:
            held.append(line.rstrip("\x1a"))
            yield held[-1]

    try:
        for cells in csv.reader(remembered(), delimiter=separator, skipinitialspace=separator != " "):
            if len(held) > 1:
                _check_wrapped(held, cells, separator)
            yield first, cells
            first += len(held)
            held.clear()
    except csv.Error as error:
        raise bad_input(FileCode.MALFORMED_CSV(cause=error.args[0]), at(place, first)) from None


def _check_wrapped(lines: list[str], cells: list[str], separator: str) -> None:
    """A cell may hold line breaks. But a stray quotation mark swallows the rows up to the next one, or to the end."""
    reader = csv.reader([*lines, "\n"], delimiter=separator, skipinitialspace=separator != " ")
    if next(reader) and reader.line_num > len(lines):
        raise csv.Error(FileCode.UNCLOSED_QUOTE())
    for cell in cells:
        parts = [line.split(separator) for line in re.split(r"\r\n?|\n", cell)]
        numbers = sum(bool(re.fullmatch(r"-?\d[\d.,/-]*", part)) for line in parts for part in line)
        whole_rows = len(cells) > 2 and cell.count(separator) == (len(parts) - 1) * (len(cells) - 1)
        if len(parts) > 1 and numbers > 1 and (whole_rows or not _is_strict_csv(lines, separator)):
            raise csv.Error(FileCode.QUOTE_SWALLOWS_ROWS(count=len(lines)))


def _is_strict_csv(lines: list[str], separator: str) -> bool:
    try:
        return bool(list(csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=True)))
    except csv.Error:
        return False


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return exact_text(value)
    return value.isoformat()[:10] if isinstance(value, date) else str(value)
