"""Workbooks, Parquet, frames and databases."""

import os
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import sqlalchemy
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


@pytest.mark.parametrize(("cell", "text"), [("#REF!", "#REF!"), ("=B2*2", "=(a formula with no saved value)")])
def test_a_spoilt_cell_is_not_taken_for_an_empty_one(tmp_path, cell, text):
    book = openpyxl.Workbook()
    book.active.title = "Paid & more"
    for row in (["AY", 12, 24, 36], [2022, 1, cell, 3], [2023, 1, 2], [2024, 1]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert found(refusal(tmp_path / "a.xlsx"), FileCode.NOT_AN_AMOUNT, 'row 2, column "24"', cell=text)


def test_workbooks_past_the_limits_are_refused(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "AY", 1
    book.save(tmp_path / "stray.xlsx")
    assert found(refusal(tmp_path / "stray.xlsx"), FileCode.SHEET_TOO_LARGE, cell="XFD1048576")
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


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path, monkeypatch):
    url = (
        f"sqlite:///{tmp_path / 'secret-name.db'}"
        if request.param == "sqlite"
        else os.environ.get("RESERVE_TEST_POSTGRES_URL")
    )
    if not url:
        pytest.skip("RESERVE_TEST_POSTGRES_URL is unset; .ci/run starts a server and sets it")
    engine, table = sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool), f"losses_{os.getpid()}"
    dated = FRAME.assign(valuation_date=pd.to_datetime(FRAME["valuation_date"]).dt.date)
    dated.to_sql(table, engine, index=False, if_exists="replace", dtype={"paid": sqlalchemy.Numeric(14, 2)})
    monkeypatch.setenv("LOSS_DB", url)
    return table


def test_a_query(database):
    assert_same(
        reserve_study.read(
            sql={"url_variable": "LOSS_DB", "query": f"SELECT * FROM {database} WHERE segment LIKE 'A%'"}
        )
    )


def test_a_query_changes_nothing(database):
    error = refusal(None, sql={"url_variable": "LOSS_DB", "query": f"DELETE FROM {database}"})
    assert found(error, FileCode.DATABASE_QUERY_FAILED)
    assert_same(reserve_study.read(sql={"url_variable": "LOSS_DB", "query": f"SELECT * FROM {database}"}))


def test_the_url_is_in_no_output(database, write, reserve, tmp_path):
    run = reserve(
        "study",
        write("study.yaml", f"data: {{sql: {{url_variable: LOSS_DB, query: SELECT * FROM {database}}}}}"),
        "--draft",
    )
    written = "".join((tmp_path / "draft" / name).read_text("utf-8") for name in ("report.html", "results.json"))
    assert "LOSS_DB" in written
    assert os.environ["LOSS_DB"].rpartition("/")[2] not in written + run.output


def everything_in(error):
    return str(error) + str([each.record() for each in error.findings])


def test_a_bad_url_is_in_no_sentence_and_no_figure(monkeypatch, tmp_path):
    for url, code in [
        ("user:hunter2 at somewhere", FileCode.DATABASE_URL_MALFORMED),
        (f"postgresql+psycopg://user:hunter2@/db?host={tmp_path}", FileCode.DATABASE_UNREACHABLE),
        (f"sqlite:///{tmp_path}/hunter2.db", FileCode.SQLITE_FILE_MISSING),
        ("nosuchdriver://user:hunter2@/db", FileCode.DATABASE_DRIVER_MISSING),
    ]:
        monkeypatch.setenv("LOSS_DB", url)
        error = refusal(None, sql={"url_variable": "LOSS_DB", "query": "SELECT 1"})
        assert found(error, code)
        assert "hunter2" not in everything_in(error)
    error = refusal(None, sql={"url_variable": "postgresql://u:hunter2@localhost/db", "query": "SELECT 1"})
    assert "hunter2" not in everything_in(error)
