"""OpenDocument workbooks, in which a few bytes can repeat a row or a cell a million times."""

import re
from zipfile import ZipFile

from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading.numbers import exact_text
from tasks.ingest.reading.spreadsheets.markup import Attributes, Handler, chunks_of, without_prefixes
from tasks.ingest.reading.spreadsheets.sheet import Area, SheetTooLargeError, SourceSheet, Workbook, cell_name

MOST_COPIES = 100_000
"""Cells that repeats may add to a sheet, beyond `_COPIES_PER_CELL` for each that is written out."""
_COPIES_PER_CELL = 50
_CELLS = ("table-cell", "covered-table-cell")
_ERROR = re.compile(r"#[A-Z].*|Err:\d+")


class _Content(Handler):
    def __init__(self) -> None:
        self.sheets: dict[str, SourceSheet] = {}
        self.visible: dict[str, bool] = {}
        self.too_large: dict[str, SheetTooLargeError] = {}
        self.counts_from_1904 = False
        self._sheet, self._style, self._hidden_styles = SourceSheet(""), "", set[str]()
        self._rows, self._column, self._allowance = range(0), 0, MOST_COPIES
        self._cell: Attributes | None = None
        self._shown: list[str] = []
        self._inside: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._cell is not None:
            self._start_in_cell(tag)
            return
        given = without_prefixes(attributes)
        if tag in _CELLS:
            self._cell, self._shown = given, []
        elif tag == "table-row":
            self._rows, self._column = _span(self._rows.stop, given, "number-rows-repeated"), 0
            if given.get("visibility", "visible") != "visible":
                self._sheet.hidden_rows.append(self._rows)
        elif tag == "table-column":
            columns = _span(self._column, given, "number-columns-repeated")
            self._column = columns.stop
            if given.get("visibility", "visible") != "visible":
                self._sheet.hidden_columns.append(columns)
        elif tag == "table":
            self._sheet, self._rows, self._column = SourceSheet(given.get("name", "")), range(0), 0
            self._allowance = MOST_COPIES
            if "name" in given:
                self.sheets[given["name"]] = self._sheet
                self.visible[given["name"]] = given.get("style-name") not in self._hidden_styles
        elif tag == "style":
            self._style = given.get("name", "")
        elif tag == "table-properties" and given.get("display") == "false":
            self._hidden_styles.add(self._style)
        elif tag == "null-date":
            self.counts_from_1904 = given.get("date-value", "").startswith("1904")

    def _start_in_cell(self, tag: str) -> None:
        """Only a cell's own paragraphs are its text, and not those of a comment or a drawing."""
        self._inside.append(tag)
        if self._inside[0] == "p":
            self.text = self._shown
            if tag in ("p", "s", "tab", "line-break"):
                self._shown.append(" ")

    def end(self, tag: str) -> None:
        if self._inside:
            self._inside.pop()
            self.text = self.text if self._inside else None
        elif self._cell is not None:
            self._end_cell(self._cell)
            self._cell = None

    def _end_cell(self, cell: Attributes) -> None:
        sheet, columns = self._sheet, _span(self._column, cell, "number-columns-repeated")
        self._column = columns.stop
        shown = "".join(self._shown).strip()
        error = ("formula" in cell and _ERROR.fullmatch(shown)) or cell.get("value-type") == "error"
        text = shown if error else _value(cell, shown)
        if not (text or "formula" in cell) or sheet.name in self.too_large:
            return
        self._allowance += _COPIES_PER_CELL - len(self._rows) * len(columns)
        if self._allowance < 0:
            first, count = cell_name((self._rows[0], columns[0])), len(self._rows) * len(columns)
            self.too_large[sheet.name] = SheetTooLargeError(FileCode.CELL_REPEATED(cell=first, count=count))
            return
        saved = text if text or self._shown or "value-type" in cell else None
        for row in self._rows:
            for column in columns:
                (sheet.put_error if error else sheet.put)(row, column, text)
                if "formula" in cell and not error:
                    sheet.record_formula(row, column, saved)
                area = Area(_span(row, cell, "number-rows-spanned"), _span(column, cell, "number-columns-spanned"))
                if len(area.rows) * len(area.columns) > 1:
                    sheet.merges.append(area)


def _span(start: int, attributes: Attributes, count: str) -> range:
    return range(start, start + max(int(attributes.get(count, 1)), 1))


def _value(cell: Attributes, shown: str) -> str:
    if cell.get("value-type") != "string" and cell.get("value"):
        return exact_text(float(cell["value"]))
    if "date-value" in cell:
        return cell["date-value"][:10]
    if "boolean-value" in cell:
        return str(cell["boolean-value"].lower() == "true")
    return cell.get("string-value") or shown


def open_ods(archive: ZipFile) -> Workbook:
    content = _Content()
    content.parse(chunks_of(archive, "content.xml"))

    def read(name: str) -> SourceSheet:
        if name in content.too_large:
            raise content.too_large[name]
        return content.sheets[name]

    return Workbook(content.visible, read, content.counts_from_1904)
