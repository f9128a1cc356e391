"""Small workbooks in each format."""

import zipfile
from xml.sax.saxutils import escape

import xlsxwriter
import xlwt

FORMATS = ("xlsx", "xls", "ods")
TRIANGLE = [["AY", 12, 24, 36], [2022, 10, 20, 30], [2023, 11, 22], [2024, 12]]


def filled(rows):
    return {
        (row, column): value
        for row, cells in enumerate(rows)
        for column, value in enumerate(cells)
        if value is not None
    }


def save(path, cells, merges=(), hidden_rows=(), hidden_columns=(), from_1904=False):
    """`cells` is by row and column from 0, and a merge is (top, left, bottom, right). Covered cells keep their values."""
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](
        path, cells, merges, hidden_rows, hidden_columns, from_1904
    )
    return path


def _xlsx(path, cells, merges, hidden_rows, hidden_columns, from_1904):
    with xlsxwriter.Workbook(path, {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet("Data")
        for merge in merges:
            sheet.merge_range(*merge, "")
        for (row, column), value in cells.items():
            if str(value).startswith("#"):
                sheet.write_formula(row, column, "=1/0", None, value)
            else:
                sheet.write(row, column, value)
        for row in hidden_rows:
            sheet.set_row(row, options={"hidden": True})
        for column in hidden_columns:
            sheet.set_column(column, column, options={"hidden": True})


def _xls(path, cells, merges, hidden_rows, hidden_columns, from_1904):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for top, left, bottom, right in merges:
        sheet.merge(top, bottom, left, right)
    for (row, column), value in cells.items():
        if str(value).startswith("#"):
            sheet.row(row).set_cell_error(column, value)
        else:
            sheet.write(row, column, xlwt.Formula(value[1:]) if str(value).startswith("=") else value)
    for each in [*map(sheet.row, hidden_rows), *map(sheet.col, hidden_columns)]:
        each.hidden = True
    book.save(path)


def ods_cell(value, more=""):
    if str(value).startswith("="):
        return f'<table:table-cell table:formula="of:{value}"{more}/>'
    kind = (
        'office:value-type="string"' if isinstance(value, str) else f'office:value-type="float" office:value="{value}"'
    )
    if str(value).startswith("#"):
        kind = 'table:formula="of:=1/0" office:value-type="float" office:value="0"'
    return f"<table:table-cell {kind}{more}><text:p>{escape(str(value))}</text:p></table:table-cell>"


def _gap(tag, count, unit):
    return f'<table:{tag} table:number-{unit}-repeated="{count}"/>' if count else ""


def ods_rows(cells, merges=(), hidden_rows=()):
    spans = {
        (t, a): f' table:number-rows-spanned="{b - t + 1}" table:number-columns-spanned="{z - a + 1}"'
        for t, a, b, z in merges
    }
    text, next_row = "", 0
    for row in sorted({row for row, _ in cells}):
        hidden = ' table:visibility="collapse"' if row in hidden_rows else ""
        text, next_column = text + _gap("table-row", row - next_row, "rows") + f"<table:table-row{hidden}>", 0
        for column in sorted(column for number, column in cells if number == row):
            text += _gap("table-cell", column - next_column, "columns") + ods_cell(
                cells[row, column], spans.get((row, column), "")
            )
            next_column = column + 1
        text, next_row = text + "</table:table-row>", row + 1
    return text


def save_ods(path, table, settings=""):
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "text")
    )
    body = f'<office:spreadsheet>{settings}<table:table table:name="Data">{table}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body>{body}</office:body></office:document-content>",
        )
    return path


def _ods(path, cells, merges, hidden_rows, hidden_columns, from_1904):
    states = ["collapse" if column in hidden_columns else "visible" for column in range(9)]
    columns = "".join(f'<table:table-column table:visibility="{state}"/>' for state in states)
    start = '<table:calculation-settings><table:null-date table:date-value="1904-01-01"/></table:calculation-settings>'
    save_ods(path, columns + ods_rows(cells, merges, hidden_rows), start if from_1904 else "")


def rewrite(path, part, change):
    """Change one part of a zipped workbook."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, change(content) if name == part else content)
    return path
