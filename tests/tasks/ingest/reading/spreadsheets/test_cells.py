"""What a workbook holds beyond plain values: formulas, errors, merged and hidden cells, and its calendar."""

import random
import re
import shutil
import struct
import subprocess
import zipfile
from datetime import date, datetime
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

import reserve_study
from schemas.data import Data
from schemas.findings import FindingLog
from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading.context import TableContext
from tasks.ingest.reading.grids import cell_text
from tasks.ingest.reading.workbooks import workbook_grids
from tests.tasks.ingest.findings import found, refusal
from tests.tasks.ingest.reading.spreadsheets.books import FORMATS, TRIANGLE, filled, rewrite, save

INPUTS = Path(__file__).parents[4] / "inputs"
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture(params=FORMATS)
def path(request, tmp_path):
    return tmp_path / f"book.{request.param}"


def latest(book, segment="All", measure="paid"):
    return book.segments[segment].diagonal(measure).tolist()


def grid_cells(path):
    data = Data(file=(str(path),))
    grids = workbook_grids(path, TableContext(data, data, None, path.name, FindingLog()))
    return {
        (g.sheet, row, place): text for g in grids for row, cells in g.rows for place, text in enumerate(cells) if text
    }


def test_an_error_is_not_taken_for_an_empty_cell(path):
    assert found(
        refusal(save(path, filled(TRIANGLE) | {(1, 2): "#REF!"})),
        FileCode.NOT_AN_AMOUNT,
        'row 2, column "24"',
        cell="#REF!",
    )


def test_a_row_of_errors_is_pointed_out(path):
    book = reserve_study.read(save(path, filled([*TRIANGLE, ["#REF!", "#REF!"]])))
    assert found(book, FileCode.ERROR_CELLS, places=["A5", "B5"])


def test_errors_under_prefixed_tags():
    assert found(refusal(INPUTS / "error_cells_prefixed_tags.xlsx"), FileCode.NOT_AN_AMOUNT, cell="#DIV/0!")


def test_cells_with_no_address_and_attributes_in_single_quotes(tmp_path):
    path = save(tmp_path / "a.xlsx", filled(TRIANGLE) | {(1, 2): "#REF!"})
    rewrite(path, SHEET, lambda xml: re.sub(rb' r="\w+"', b"", xml).replace(b'"', b"'"))
    assert found(refusal(path), FileCode.NOT_AN_AMOUNT, 'row 2, column "24"', cell="#REF!")


def test_a_formula_that_was_never_calculated(path):
    error = refusal(save(path, filled(TRIANGLE) | {(1, 2): "=B2*2"}))
    assert found(error, FileCode.FORMULA_WITHOUT_VALUE, 'row 2, column "24"')


def test_a_formula_with_no_value_at_all(tmp_path):
    book = openpyxl.Workbook()
    for row in (TRIANGLE[0], [2022, 10, "=B2*2", 30], *TRIANGLE[2:]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert found(refusal(tmp_path / "a.xlsx"), FileCode.FORMULA_WITHOUT_VALUE, 'row 2, column "24"')


def test_uncalculated_totals_do_not_stop_the_reading(path):
    book = reserve_study.read(save(path, filled([*TRIANGLE, ["Total", "=B2+B3+B4"]])))
    assert latest(book) == [30, 22, 12]
    assert found(book, FileCode.FORMULAS_NOT_CALCULATED, places=["B5"])


@pytest.mark.parametrize(
    ("asks_for_calculation", "other_formula", "doubted"),
    [(False, True, False), (True, True, True), (False, False, True)],
)
def test_a_calculated_zero_is_a_zero(tmp_path, asks_for_calculation, other_formula, doubted):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for place, value in filled(TRIANGLE).items():
            sheet.write(*place, value)
        sheet.write_formula("B4", "=B2-10", None, 0)
        if other_formula:
            sheet.write_formula("C3", "=B3*2", None, 22)
    if not asks_for_calculation:
        rewrite(path, "xl/workbook.xml", lambda xml: xml.replace(b' fullCalcOnLoad="1"', b""))
    book = reserve_study.read(path)
    assert latest(book) == [30, 22, 0]
    assert bool(found(book, FileCode.FORMULA_ZEROS_DOUBTED, places=["B4"])) == doubted


def test_segments_and_origins_merged_down(path):
    rows = [["line", "accident year", "age", "paid"]]
    for name, size in (("Auto", 1), ("Home", 2000)):
        rows += [[name, 2023, 12, size], [None, None, 24, size + 15], [None, 2024, 12, size + 20]]
    book = reserve_study.read(save(path, filled(rows), [(1, 0, 3, 0), (4, 0, 6, 0), (1, 1, 2, 1), (4, 1, 5, 1)]))
    assert (latest(book, "Auto"), latest(book, "Home")) == ([16, 21], [2015, 2020])


def test_a_filter_sees_every_row_of_a_merged_label(path):
    rows = [["Bereich", "accident year", "age", "paid"]]
    for code, size in ((7, 1), (8, 50)):
        rows += [[code, 2023, 12, size], [None, 2023, 24, size + 1], [None, 2024, 12, size + 2]]
    assert latest(
        reserve_study.read(save(path, filled(rows), [(1, 0, 3, 0), (4, 0, 6, 0)]), keep={"Bereich": "8"})
    ) == [51, 52]


@pytest.mark.parametrize("covered", [None, 2015])
def test_a_merged_amount_counts_once_though_it_looks_like_a_year(path, covered):
    rows = [
        ["claim", "loss date", "payment date", "payment"],
        ["A", "2023-03-01", "2023-04-01", 2015],
        [None, None, "2023-05-01", covered],
        ["B", "2024-03-01", "2024-12-01", 7],
    ]
    book = reserve_study.read(save(path, filled(rows), [(1, column, 2, column) for column in (0, 1, 3)]))
    assert latest(book) == [2015, 7]
    assert found(book, FileCode.MERGED_AMOUNTS, places=["D2"])


def test_an_amount_merged_across_is_not_a_second_increment(path):
    book = reserve_study.read(save(path, filled(TRIANGLE), [(1, 1, 1, 2)]), incremental=True)
    assert latest(book) == [40, 33, 12]
    assert found(book, FileCode.MERGED_AMOUNTS, places=["B2"])


def test_a_date_merged_across_is_both_dates(path):
    rows = [
        ["claim", "loss date", "payment date", "payment"],
        ["A", "2023-03-01", None, 5],
        ["B", "2024-03-01", "2024-12-01", 7],
    ]
    assert latest(reserve_study.read(save(path, filled(rows), [(1, 1, 1, 2)]))) == [5, 7]


def test_merged_titles_and_axis_names_are_no_data(path):
    rows = [["Paid losses"], [None, None, "Age in months"], [None, None, 12, 24, 36], ["Accident year", *TRIANGLE[1]]]
    rows += [[None, *row] for row in TRIANGLE[2:]]
    assert latest(reserve_study.read(save(path, filled(rows), [(0, 0, 0, 4), (1, 2, 1, 4), (3, 0, 5, 0)]))) == [
        30,
        22,
        12,
    ]


@pytest.mark.parametrize("keys_merged", [[], [(0, 0, 1, 0), (0, 1, 1, 1)]])
def test_a_measure_merged_over_its_parts_heads_each(tmp_path, keys_merged):
    rows = [
        ["accident year", "age", "Paid"],
        [None, None, "Loss", "ALAE"],
        [2023, 12, 10, 1],
        [2023, 24, 20, 2],
        [2024, 12, 30, 3],
    ]
    path = save(tmp_path / "a.xlsx", filled(rows), [(0, 2, 0, 3), *keys_merged])
    assert latest(reserve_study.read(path, columns={"paid": ["Paid Loss", "Paid ALAE"]})) == [22, 33]


@pytest.mark.parametrize("from_1904", [False, True])
def test_serial_numbers_count_from_the_workbooks_own_first_day(path, from_1904):
    def serial(*day):
        return (date(*day) - (date(1904, 1, 1) if from_1904 else date(1899, 12, 30))).days

    rows = [
        ["claim", "loss date", "payment date", "payment"],
        [44001, serial(2023, 12, 31), serial(2023, 12, 31), 45000],
    ]
    rows += [[44002, serial(2024, 1, 1), serial(2024, 12, 31), 46000]]
    book = reserve_study.read(save(path, filled(rows), from_1904=from_1904))
    assert book.segments["All"].calendar.origins == ("2023", "2024")
    assert latest(book) == [45000, 46000]
    assert bool(found(book, FileCode.SERIALS_FROM_1904, count=4)) == from_1904


def test_hidden_rows_and_columns_are_read_and_named(path):
    book = reserve_study.read(save(path, filled(TRIANGLE), hidden_rows=[2, 7], hidden_columns=[3, 6]))
    assert latest(book) == [30, 22, 12]
    assert found(book, FileCode.HIDDEN_ROWS, places=[3])
    assert found(book, FileCode.HIDDEN_COLUMNS, places=["D"])


@pytest.mark.parametrize("unit", ["$000", "(£'000)", "in thousands", "EUR m", "T€"])
def test_a_row_of_units_is_noted_and_scales_nothing(tmp_path, write, unit):
    wide = save(tmp_path / "a.xlsx", filled([TRIANGLE[0], [None, unit, unit, unit], *TRIANGLE[1:]]))
    long = write(
        "a.csv",
        f"accident year,age,paid\nYear,Months,{unit}\n2022,12,10\n2022,24,20\n2022,36,30\n2023,12,11\n2023,24,22\n2024,12,12",
    )
    for book in map(reserve_study.read, (wide, long)):
        assert latest(book) == [30, 22, 12]
        assert found(book, FileCode.UNITS_ROW, "row 2", units=[unit])


def test_columns_in_different_units_bear_on_the_headline(write):
    book = reserve_study.read(write("a.csv", "AY,age,paid,premium\n,,$000,$m\n2023,12,1,9\n2023,24,2,9\n2024,12,3,9"))
    assert found(book, FileCode.UNITS_DIFFER, units=["$000", "$m"])[0].material


def save_xlsb(path, rows, last=(3, 3)):
    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = record(0x94, struct.pack("<4I", 0, last[0], 0, last[1])) + record(0x91)
    for (row, column), value in filled(rows).items():
        place = struct.pack("<II", column, 0)
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        sheet += (
            record(6, place + text(value)) if isinstance(value, str) else record(5, place + struct.pack("<d", value))
        )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "_rels/.rels",
            '<Relationships><Relationship Id="rId1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.bin"/></Relationships>',
        )
        archive.writestr(
            "xl/workbook.bin", record(0x9C, bytes(8) + text("rId1") + text("Data")) + record(0x90) + record(0x84)
        )
        archive.writestr(
            "xl/_rels/workbook.bin.rels",
            '<Relationships><Relationship Id="rId1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.bin"/></Relationships>',
        )
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(0x92))
    return path


def test_xlsb_is_read_with_a_warning_unless_it_is_vast(tmp_path):
    book = reserve_study.read(save_xlsb(tmp_path / "a.xlsb", TRIANGLE))
    assert latest(book) == [30, 22, 12]
    assert found(book, FileCode.XLSB_PARTLY_READ)
    assert found(
        refusal(save_xlsb(tmp_path / "b.xlsb", TRIANGLE, (2**20 - 1, 27))), FileCode.SHEET_TOO_LARGE, cell="AB1048576"
    )


def test_a_damaged_workbook_is_read_or_refused_and_never_crashes(path):
    rng, whole, refused = random.Random(1), save(path, filled(TRIANGLE)).read_bytes(), 0
    for _ in range(100):
        damaged = bytearray(whole)
        for place in rng.sample(range(8, len(whole)), 6):
            damaged[place] = rng.randrange(256)
        path.write_bytes(damaged)
        try:
            grid_cells(path)
        except reserve_study.InputError as error:
            refused += bool(found(error, FileCode.DAMAGED_WORKBOOK))
    assert refused > 5


def varied_workbook(path, from_1904=False):
    with xlsxwriter.Workbook(path, {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet("Paid & <more>")
        sheet.write_row("B3", ["Société", "two\nlines", "a_x0041_b", 0.1 + 0.2, -1e-7, 12345678901, True])
        sheet.write_rich_string("A1", "Paid ", book.add_format({"bold": True}), "losses")
        for column, form in enumerate([14, 22, "d mmm yy", "[$-409]mmmm d, yyyy"]):
            sheet.write_datetime(4, column, datetime(2023, 12, 31, 23, 30), book.add_format({"num_format": form}))
        for column, form in enumerate(['#,##0 "days"', "[Red]0.0;(0.0)", "0.00%", r"0\m", "0.00E+00"]):
            sheet.write(5, column, 45000.5, book.add_format({"num_format": form}))
        sheet.write_comment("B3", "A comment is no part of the cell")
    return path


def assert_as_calamine(path):
    book = CalamineWorkbook.from_path(path)
    sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    theirs = {
        (name, row + 1, column): cell_text(value)
        for name, rows in sheets.items()
        for (row, column), value in filled(rows).items()
    }
    ours = {place: text.split() for place, text in grid_cells(path).items()}
    assert ours == {place: text.split() for place, text in theirs.items() if text}
    assert len(ours) == 17


@pytest.mark.parametrize("from_1904", [False, True])
def test_values_are_those_that_calamine_reads(tmp_path, from_1904):
    assert_as_calamine(varied_workbook(tmp_path / "a.xlsx", from_1904))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("ending", FORMATS)
def test_files_that_libreoffice_saved(tmp_path, ending):
    made = [varied_workbook(tmp_path / "varied.xlsx", from_1904=True), INPUTS / "merged_segment_cells.xlsx"]
    for name, formula in (("zero", "=B2-10"), ("error", "=B2/0")):
        book = openpyxl.Workbook()
        for row in (*TRIANGLE[:2], [2023, 11, "=B3*2", '=""'], [2024, formula]):
            book.active.append(row)
        book.active.row_dimensions[3].hidden = True
        book.create_sheet("Old").sheet_state = "hidden"
        made.append(tmp_path / f"{name}.xlsx")
        book.save(made[-1])
    profile, out = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", tmp_path / "out"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", ending, "--outdir", out, *made], check=True, timeout=300
    )
    assert_as_calamine(out / f"varied.{ending}")
    assert found(refusal(out / f"error.{ending}"), FileCode.NOT_AN_AMOUNT, 'row 4, column "12"', cell="#DIV/0!")
    zero = reserve_study.read(out / f"zero.{ending}")
    assert latest(zero) == [30, 22, 0]
    assert found(zero, FileCode.HIDDEN_ROWS, places=[3])
    assert found(zero, FileCode.HIDDEN_SHEETS, sheets=["Old"])
    assert not found(zero, FileCode.FORMULA_ZEROS_DOUBTED)
    merged = reserve_study.read(out / f"merged_segment_cells.{ending}").segments.values()
    assert [np.isfinite(each.triangles["paid"].values).sum() for each in merged] == [55, 55]
