"""Office Open XML workbooks.

No library will do: calamine lays out every cell between A1 and the furthest one, and gives errors as blanks, and
openpyxl gives either a formula or its saved value, and no merged cells unless it loads everything.
"""

import posixpath
import re
from collections import defaultdict
from functools import lru_cache
from zipfile import ZipFile

from tasks.ingest.reading.numbers import exact_text
from tasks.ingest.reading.spreadsheets.markup import Attributes, Handler, chunks_of, without_prefixes
from tasks.ingest.reading.spreadsheets.sheet import Area, Cell, SourceSheet, Workbook, day_text

_TRUE = ("1", "true")
_DATE_FORMATS = frozenset(map(str, [*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)]))
"""The built-in number formats that show a date or a time."""
_EMPTY_CELLS = re.compile(rb'(?:<c r="\w+" s="\d+"/>)+(?=<c r=|</row>)')
"""A formatted range can have millions, and it is far quicker to cut them out than to parse them."""
_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


class _Elements(Handler):
    """The attributes of a small part's elements, by the parent's tag and their own."""

    def __init__(self, archive: ZipFile, part: str | None) -> None:
        self.found: dict[str, list[Attributes]] = defaultdict(list)
        self._open = [""]
        if part:
            self.parse(chunks_of(archive, part))

    def start(self, tag: str, attributes: Attributes) -> None:
        self.found[f"{self._open[-1]}/{tag}"].append(without_prefixes(attributes))
        self._open.append(tag)

    def end(self, tag: str) -> None:
        self._open.pop()

    def is_set(self, path: str, flag: str) -> bool:
        return any(each.get(flag) in _TRUE for each in self.found[path])


class _Strings(Handler):
    """Text that may be in several runs, and may have a guide to its pronunciation, which is no part of it."""

    def __init__(self) -> None:
        self.strings: list[str] = []
        self.runs: list[str] = []
        self._phonetic = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "t" and not self._phonetic:
            self.text = self.runs
        elif tag == "rPh":
            self._phonetic = True

    def end(self, tag: str) -> None:
        self.text = None
        if tag == "rPh":
            self._phonetic = False
        elif tag == "si":
            self.strings.append(self.take())

    def take(self) -> str:
        text, self.runs = "".join(self.runs), []
        return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


class _SheetCells(_Strings):
    def __init__(self, name: str, strings: list[str], dated: set[str], counts_from_1904: bool) -> None:
        super().__init__()
        self.sheet, self.strings, self._dated, self._from_1904 = SourceSheet(name), strings, dated, counts_from_1904
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._formula = self._saved = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self._cell, self._formula, self._saved, self.runs = attributes, False, False, []
            self._row, self._column = _cell(attributes["r"]) if "r" in attributes else (self._row, self._column + 1)
        elif tag == "v":
            self.text = self.runs = []
            self._saved = True
        elif tag == "f":
            self._formula = True
        elif tag == "is":
            self.runs, self._saved = [], True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in _TRUE:
                self.sheet.hidden_rows.append(range(self._row, self._row + 1))
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            self.sheet.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag == "mergeCell":
            corners = attributes["ref"].split(":")
            (top, left), (bottom, right) = _cell(corners[0]), _cell(corners[-1])
            self.sheet.merges.append(Area(range(top, bottom + 1), range(left, right + 1)))
        else:
            super().start(tag, attributes)

    def end(self, tag: str) -> None:
        if tag != "c":
            super().end(tag)
            return
        kind, stored = self._cell.get("t", "n"), self.take()
        if kind == "e":
            self.sheet.put_error(self._row, self._column, stored or "#ERROR")
            return
        text = self._text(kind, stored) if stored else ""
        self.sheet.put(self._row, self._column, text)
        if self._formula:
            has_value = stored or (self._saved and kind != "n")
            self.sheet.record_formula(self._row, self._column, text if has_value else None)

    def _text(self, kind: str, stored: str) -> str:
        if kind == "s":
            return self.strings[int(stored)]
        if kind == "b":
            return str(stored in _TRUE)
        if kind == "d":
            return stored[:10]
        if kind != "n":
            return stored
        try:
            number = float(stored)
        except ValueError:
            return stored
        return day_text(number, self._from_1904) if self._cell.get("s", "0") in self._dated else exact_text(number)


@lru_cache(maxsize=2**14)
def _column(letters: str) -> int:
    if not re.fullmatch(r"[A-Za-z]{1,3}", letters):
        raise ValueError(f"there is no column '{letters}'")
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


def _cell(name: str) -> Cell:
    letters = name.rstrip("0123456789")
    return int(name[len(letters) :]) - 1, _column(letters)


def _dated_styles(styles: _Elements) -> set[str]:
    from openpyxl.styles.numbers import is_date_format

    own = {each["numFmtId"]: is_date_format(each.get("formatCode")) for each in styles.found["numFmts/numFmt"]}
    formats = [each.get("numFmtId", "0") for each in styles.found["cellXfs/xf"]]
    return {str(style) for style, each in enumerate(formats) if own.get(each, each in _DATE_FORMATS)}


def open_xlsx(archive: ZipFile) -> Workbook:
    stored = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def part(target: str) -> str | None:
        return stored.get(posixpath.normpath(posixpath.join("/xl", target)).lower().lstrip("/"))

    book = _Elements(archive, stored["xl/workbook.xml"])
    links = _Elements(archive, part("_rels/workbook.xml.rels")).found["Relationships/Relationship"]
    targets = {each["Id"]: each["Target"] for each in links if each["Type"].endswith("/worksheet")}
    by_type = {each["Type"].rpartition("/")[2]: each["Target"] for each in links}
    sheets = {each["name"]: each for each in book.found["sheets/sheet"] if each.get("id") in targets}
    dated, shared = _dated_styles(_Elements(archive, part(by_type.get("styles", "styles.xml")))), _Strings()
    if strings := part(by_type.get("sharedStrings", "sharedStrings.xml")):
        shared.parse(chunks_of(archive, strings))
    counts_from_1904 = book.is_set("workbook/workbookPr", "date1904")

    def read(name: str) -> SourceSheet:
        cells, target = _SheetCells(name, shared.strings, dated, counts_from_1904), targets[sheets[name]["id"]]
        cells.parse(_EMPTY_CELLS.sub(b"", chunk) for chunk in chunks_of(archive, part(target) or target))
        return cells.sheet

    visible = {name: each.get("state", "visible") == "visible" for name, each in sheets.items()}
    return Workbook(visible, read, counts_from_1904, stale=book.is_set("workbook/calcPr", "fullCalcOnLoad"))
