"""Workbooks, Parquet and frames."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt

import reserve_study
from tasks.ingest.duck import write_parquet
from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading import workbooks
from tests.generated import long_frame, random_experience
from tests.tasks.ingest.findings import found, refusal

BOOK = random_experience(1)
FRAME = long_frame(BOOK)


def assert_same(book, measures=("paid", "reported")):
    for measure in measures:
        np.testing.assert_equal(book.segments["All"].triangles[measure].values, BOOK.triangles[measure].values)


def wide(measure, book=BOOK):
    years = pd.Index(map(int, book.calendar.origins), name="Accident year")
    return pd.DataFrame(book.triangles[measure].values, years, book.calendar.ages)


@pytest.mark.parametrize("ending", ["xlsx", "ods"])
def test_a_workbook_with_a_sheet_for_each_measure(tmp_path, ending):
    with pd.ExcelWriter(tmp_path / f"book.{ending}") as writer:
        pd.DataFrame({"Notes": ["From the ledger"]}).to_excel(writer, sheet_name="Read me")
        wide("paid").to_excel(writer, sheet_name="Paid", startrow=2, startcol=1)
        wide("reported").to_excel(writer, sheet_name="Case incurred")
        (wide("paid") / wide("reported")).to_excel(writer, sheet_name="Paid ratio")
        FRAME.groupby("origin")["premium"].max().to_excel(writer, sheet_name="Premium")
    book = reserve_study.read(tmp_path / f"book.{ending}")
    assert_same(book)
    assert book.segments["All"].by_origin["premium"].tolist() == BOOK.by_origin["premium"].tolist()


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for row, cells in enumerate([FRAME.columns, *FRAME.to_numpy()]):
        for column, value in enumerate(cells):
            sheet.write(row, column, value)
    book.save(tmp_path / "book.xls")
    assert_same(reserve_study.read(tmp_path / "book.xls"))


@pytest.mark.parametrize("place", [{"startrow": 14}, {"startrow": 1, "startcol": 11}])
def test_titled_triangles_on_a_sheet_for_each_segment(tmp_path, place):
    books = {"Auto": BOOK, "Home": random_experience(2)}
    with pd.ExcelWriter(tmp_path / "book.xlsx", engine="openpyxl") as writer:
        for name, book in books.items():
            wide("paid", book).to_excel(writer, sheet_name=name, startrow=1)
            wide("reported", book).to_excel(writer, sheet_name=name, **place)
            writer.sheets[name].cell(1, 1, "Cumulative paid losses")
            writer.sheets[name].cell(place["startrow"], place.get("startcol", 0) + 1, "Reported losses")
    read = reserve_study.read(tmp_path / "book.xlsx").segments
    for name, book in books.items():
        assert read[name].balance("case").tolist() == book.balance("case").tolist()


def test_stored_numbers_are_not_subject_to_a_decimal_mark(tmp_path):
    pd.DataFrame({12: [1.234, 1.5], 24: [2.345, None]}, pd.Index([2023, 2024], name="AY")).to_excel(tmp_path / "a.xlsx")
    assert reserve_study.read(tmp_path / "a.xlsx").segments["All"].diagonal("paid").tolist() == [2.345, 1.5]


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "LARGEST_WORKBOOK", 2**20)
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2**21)
    assert found(refusal(tmp_path / "large.xlsx"), FileCode.WORKBOOK_TOO_LARGE, megabytes=2, limit=1)


@pytest.mark.parametrize(
    ("start", "code"),
    [
        (b"PK\x03\x04", FileCode.DAMAGED_WORKBOOK),
        (b"PAR1", FileCode.DAMAGED_PARQUET),
        (b"\x89PNG\x00\x81", FileCode.UNKNOWN_FILE_FORMAT),
    ],
)
def test_damaged_files(tmp_path, start, code):
    (tmp_path / "file").write_bytes(start + b"damaged" * 20)
    assert found(refusal(tmp_path / "file"), code)


def test_parquet_and_frames(tmp_path):
    typed = FRAME.assign(origin=FRAME["origin"].astype(float), valuation_date=pd.to_datetime(FRAME["valuation_date"]))
    write_parquet(typed, tmp_path / "losses.parquet")
    zoned = typed.assign(
        valuation_date=typed["valuation_date"].dt.tz_localize("Asia/Tokyo"), segment=typed["segment"].astype("category")
    )
    for source in (tmp_path / "losses.parquet", FRAME, zoned, FRAME.set_index(["origin", "valuation_date"])):
        assert_same(reserve_study.read(source))
    for frame in (wide("paid"), wide("paid").rename_axis(None)):
        assert_same(reserve_study.read(frame), ["paid"])
