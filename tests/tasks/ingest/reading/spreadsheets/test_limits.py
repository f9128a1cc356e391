"""Small files that describe vast sheets. They are read in a process with a cap on its memory and its time."""

import json
import subprocess
import sys

import pytest

import reserve_study
from tasks.ingest.file_codes import FileCode
from tests.tasks.ingest.findings import found
from tests.tasks.ingest.reading.spreadsheets.books import TRIANGLE, filled, ods_cell, ods_rows, rewrite, save, save_ods

CELLS = filled(TRIANGLE)
CAPPED = """
import json, re, resource, sys, time
from pathlib import Path
import reserve_study

def megabytes(key):
    return int(re.search(key + r":\\s+(\\d+)", Path("/proc/self/status").read_text())[1]) >> 10

reserve_study.read(sys.argv[1])
start = megabytes("VmHWM")
resource.setrlimit(resource.RLIMIT_AS, ((megabytes("VmPeak") + 1000) << 20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sys.argv[1:]:
    began, latest = time.process_time(), None
    try:
        result = reserve_study.read(path)
        latest = result.segments["All"].diagonal("paid").tolist()
    except reserve_study.InputError as error:
        result = error
    said = {str(each.code): each.record()["figures"] for each in result.findings}
    print(json.dumps([latest, said, time.process_time() - began, megabytes("VmHWM") - start], default=str))
"""


def repeated_rows(path, count, cell):
    return save_ods(
        path, f'{ods_rows(CELLS)}<table:table-row table:number-rows-repeated="{count}">{cell}</table:table-row>'
    )


def formatted_range(path):
    rows = (
        f'<row r="{row}">' + "".join(f'<c r="{column}{row}" s="0"/>' for column in "ABCDEFGHIJKLMNOPQRST") + "</row>"
        for row in range(5, 100_000)
    )
    ending = "".join(rows).encode() + b"</sheetData>"
    return rewrite(save(path, CELLS), "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"</sheetData>", ending))


def stray(row, column, name):
    return lambda path: save(path, CELLS | {(row, column): 7}), FileCode.STRAY_CELLS, {"places": [name]}


READ = {
    **{f"AB1048576.{ending}": stray(2**20 - 1, 27, "AB1048576") for ending in ("xlsx", "ods")},
    **{f"XFD1.{ending}": stray(0, 2**14 - 1, "XFD1") for ending in ("xlsx", "ods")},
    **{f"XFD1048576.{ending}": stray(2**20 - 1, 2**14 - 1, "XFD1048576") for ending in ("xlsx", "ods")},
    "IV65536.xls": stray(2**16 - 1, 255, "IV65536"),
    "formatted.xlsx": (formatted_range, None, {}),
    "formatted.ods": (
        lambda path: repeated_rows(path, 10**6, '<table:table-cell table:number-columns-repeated="16384"/>'),
        None,
        {},
    ),
    "merged.ods": (lambda path: save(path, CELLS | {(5, 0): "Notes"}, [(5, 0, 2**20 - 1, 2**14 - 1)]), None, {}),
}
REFUSED = {
    "copies.ods": (lambda path: repeated_rows(path, 10**6, ods_cell(1, ' table:number-columns-repeated="16384"')), FileCode.CELL_REPEATED, {"cell": "A5"}),
    "diagonal.xlsx": (lambda path: save(path, {(n, n): 1 for n in range(5000)}), FileCode.SHEET_TOO_LARGE, {"cell": "GJH5000"}),
}  # fmt: skip


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("The caps and the measure of memory are those of Linux")
    folder, cases = tmp_path_factory.mktemp("limits"), READ | REFUSED
    paths = [save(folder / "plain.xlsx", CELLS), *(make(folder / name) for name, (make, _, _) in cases.items())]
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True, timeout=600, check=False
    )
    assert run.returncode == 0, run.stderr
    return dict(zip(cases, map(json.loads, run.stdout.splitlines()[1:]), strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("name", READ | REFUSED)
def test_a_vast_sheet_is_quickly_read_or_refused(outcomes, name):
    (latest, said, seconds, megabytes), (_, code, figures) = outcomes[name], (READ | REFUSED)[name]
    assert latest == ([30, 22, 12] if name in READ else None)
    assert code is None or figures.items() <= said[str(code)].items()
    assert seconds < 10
    assert megabytes < 150


def test_a_record_far_below_the_rest_is_no_stray(tmp_path):
    book = reserve_study.read(save(tmp_path / "a.xlsx", filled(TRIANGLE[:3]) | {(900_000, 0): 2024, (900_000, 1): 12}))
    assert book.segments["All"].diagonal("paid").tolist() == [30, 22, 12]
    assert not found(book, FileCode.STRAY_CELLS)
