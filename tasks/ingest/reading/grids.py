"""Delimited text, as a grid of cells."""

import codecs
import csv
import io
import re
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
    context.note(FileCode.READ_AS_WINDOWS_1252(key="encoding"))
    return "cp1252"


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


def detect_separator(text: str) -> str:
    """A comma comes last, because it also stands inside amounts."""
    if declared := re.match(r'\ufeff?"?sep=(.)', text):
        return declared[1]
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:200_000].splitlines()[:200] if line.strip()]
    holding = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    least = 0.6 * max(holding.values())
    return next(mark for mark, count in holding.items() if count >= least and (count or mark == ","))


def text_grid(text: str, separator: str, place: str) -> TextGrid:
    text = text.removeprefix("\ufeff").rstrip("\x1a")
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=separator != " ")
    rows: list[Row] = []
    line = 1
    try:
        for cells in reader:
            # A quote that is never closed swallows the rows after it.
            runs_to_end = reader.line_num > line and stream.tell() == len(text)
            if runs_to_end and not text.rstrip().endswith('"') and "\n" in cells[-1].replace("\r", "\n"):
                raise csv.Error(FileCode.UNCLOSED_QUOTE())
            rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise bad_input(FileCode.MALFORMED_CSV(cause=error.args[0]), at(place, line)) from None
    return TextGrid(rows)


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return exact_text(value)
    return value.isoformat()[:10] if isinstance(value, date) else str(value)
