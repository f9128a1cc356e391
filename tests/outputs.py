"""A draft's files, in a form in which two drafts can be compared."""

import re
import zipfile

_MADE = re.compile(rb"\d{4}-\d\d-\d\d \d\d:\d\d UTC")


def comparable(folder):
    """Everything but the time at which it was made. A workbook is its sheets, less the record, which has that time."""
    found = {}
    for path in (each for each in folder.iterdir() if each.suffix in (".html", ".json", ".csv", ".xlsx")):
        if path.suffix != ".xlsx":
            found[path.name] = _MADE.sub(b"", path.read_bytes())
            continue
        with zipfile.ZipFile(path) as book:
            *sheets, _ = (each for each in book.namelist() if each.startswith("xl/worksheets/"))
            found |= {f"{path.name}/{each}": _MADE.sub(b"", book.read(each)) for each in [*sheets, "xl/styles.xml"]}
    return found


def assert_same_outputs(one, other):
    first, second = comparable(one), comparable(other)
    assert "results.json" in first
    assert [name for name in first | second if first.get(name) != second.get(name)] == []
