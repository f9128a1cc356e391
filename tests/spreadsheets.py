"""Work on a workbook as a user would: find a cell by its labels, type over it, and have LibreOffice recalculate."""

import json
import shutil
import subprocess

import openpyxl
import pytest

needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


def table_rows(book, sheet, title):
    """The rows of the first exhibit on `sheet` whose title starts so, from its column heads on."""
    rows = list(next(each for each in book if sheet in each.title.split(" ", 1)).iter_rows())
    headings = [str(row[0].value).partition("  ") for row in rows]
    top = next(n for n, (lead, _, rest) in enumerate(headings) if lead.startswith("Exhibit") and rest.startswith(title))
    return rows[top + 2 :]


def find(book, sheet, title, label, head):
    heads, *rows = table_rows(book, sheet, title)
    column = [str(cell.value).split("\n")[0] for cell in heads].index(head)
    return next(row for row in rows if row[0].value == str(label))[column]


def edited(source, target, edits=()):
    """A copy with `edits` typed in, each ending in its value. openpyxl saves no result of any formula."""
    book = openpyxl.load_workbook(source)
    for *place, value in edits:
        find(book, *place).value = value
    book.save(target)
    return target


def recalculated(folder, *paths):
    """Saved again by LibreOffice. They must hold no results, so that each figure is one that it worked out."""
    for path in paths:
        assert openpyxl.load_workbook(path, data_only=True, read_only=True)["Record"]["C1"].value is None
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "saved", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [folder / "saved" / path.name for path in paths]


def figures(path):
    return openpyxl.load_workbook(path, data_only=True)


def results(folder):
    return json.loads((folder / "results.json").read_text("utf-8"))


def texts(book, sheet):
    return " ".join(str(cell.value) for row in book[sheet].iter_rows() for cell in row if cell.value)
