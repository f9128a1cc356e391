"""Queries, which must change nothing, on databases made here."""

import os
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import sqlalchemy

import reserve_study
from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading import database as reader
from tasks.ingest.reading.queries import query_fault
from tests.generated import long_frame, random_experience
from tests.tasks.ingest.findings import found, refusal

BOOK = random_experience(1)
FRAME = long_frame(BOOK)


def query(text):
    return {"sql": {"url_variable": "LOSS_DB", "query": text}}


def assert_whole(table, text="SELECT * FROM {}"):
    read = reserve_study.read(**query(text.format(table))).segments["All"]
    for measure in ("paid", "reported"):
        np.testing.assert_equal(read.triangles[measure].values, BOOK.triangles[measure].values)


def engine():
    return sqlalchemy.create_engine(os.environ["LOSS_DB"], poolclass=sqlalchemy.NullPool)


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path, monkeypatch):
    url = f"sqlite:///{tmp_path / 'secret-name.db'}"
    if request.param == "postgresql" and not (url := os.environ.get("RESERVE_TEST_POSTGRES_URL")):
        pytest.skip("RESERVE_TEST_POSTGRES_URL is unset; .ci/run starts a server and sets it")
    monkeypatch.setenv("LOSS_DB", url)
    table, dated = f"losses_{os.getpid()}", FRAME.assign(valuation_date=pd.to_datetime(FRAME["valuation_date"]).dt.date)
    dated.to_sql(table, engine(), index=False, if_exists="replace", dtype={"paid": sqlalchemy.Numeric(14, 2)})
    return table


@pytest.fixture
def unchecked(monkeypatch):
    """Leave the database's own guard to stand alone."""
    monkeypatch.setattr(reader, "query_fault", lambda *_: None)


@pytest.mark.parametrize(
    "text",
    [
        "SELECT * FROM {} WHERE segment LIKE 'A%'",
        "-- drop nothing\nwith kept as (select * from {}) select * from kept where segment <> 'a; delete' /* ; */ ;\n",
    ],
)
def test_a_query(database, text):
    assert_whole(database, text)


CHANGES = [
    ("DROP TABLE {}", FileCode.NOT_A_QUERY),
    ("DELETE FROM {} RETURNING *", FileCode.NOT_A_QUERY),
    ("CREATE TABLE copied AS SELECT * FROM {}", FileCode.NOT_A_QUERY),
    ("WITH one AS (SELECT 1) DELETE FROM {} RETURNING *", FileCode.QUERY_CHANGES_DATA),
    ("WITH gone AS (UPDATE {} SET paid = 0 RETURNING *) SELECT * FROM gone", FileCode.QUERY_CHANGES_DATA),
    ("SELECT * INTO copied FROM {}", FileCode.QUERY_CHANGES_DATA),
    ("SELECT 1; DROP TABLE {}; COMMIT", FileCode.SEVERAL_STATEMENTS),
]


@pytest.mark.parametrize(("text", "code"), CHANGES)
def test_what_is_no_query_is_not_run(database, text, code):
    assert found(refusal(None, **query(text.format(database))), code)
    assert_whole(database)


@pytest.mark.parametrize("text", [text for text, _ in CHANGES])
def test_the_database_itself_refuses_a_change(database, unchecked, text):
    assert found(refusal(None, **query(text.format(database))), FileCode.DATABASE_QUERY_FAILED)
    assert_whole(database)
    assert not sqlalchemy.inspect(engine()).has_table("copied")


@pytest.mark.parametrize("database", ["postgresql"], indirect=True)
@pytest.mark.parametrize("option", ["", "&autocommit=true"])
def test_a_function_cannot_make_a_change_that_no_rollback_would_undo(database, option, monkeypatch):
    with engine().begin() as connection:
        connection.exec_driver_sql(f"DROP SEQUENCE IF EXISTS {database}_ids; CREATE SEQUENCE {database}_ids")
    monkeypatch.setenv("LOSS_DB", os.environ["LOSS_DB"] + option)
    assert found(refusal(None, **query(f"SELECT nextval('{database}_ids')")), FileCode.DATABASE_QUERY_FAILED)
    with engine().begin() as connection:
        assert connection.exec_driver_sql(f"SELECT nextval('{database}_ids')").scalar() == 1


@pytest.mark.parametrize("database", ["postgresql"], indirect=True)
@pytest.mark.parametrize("zone", ["America/New_York", "Asia/Tokyo"])
def test_an_instant_is_dated_in_utc_whatever_the_zone_of_the_session(database, zone, monkeypatch):
    monkeypatch.setenv("PGTZ", zone)
    rows = "('2023-01-01 00:10+00', '2023-12-31 23:50+00', 5), ('2024-01-01 00:20+00', '2024-12-31 23:40+00', 7)"
    text = (
        f"SELECT a::timestamptz AS loss_date, b::timestamptz AS payment_date, paid FROM (VALUES {rows}) t(a, b, paid)"
    )
    paid = reserve_study.read(**query(text)).segments["All"].triangles["paid"]
    assert paid.calendar.origins == ("2023", "2024")
    np.testing.assert_equal(paid.values, [[5, 5], [7, np.nan]])


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    "text",
    [
        "ATTACH '{}/new.db' AS new",
        "VACUUM INTO '{}/new.db'",
        "PRAGMA user_version = 7",
        "PRAGMA journal_mode = wal",
        "VACUUM",
    ],
)
def test_sqlite_touches_no_file(database, unchecked, text, tmp_path):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert found(refusal(None, **query(text.format(tmp_path))), FileCode.DATABASE_QUERY_FAILED)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_sqlite_in_a_folder_with_an_awkward_name_and_a_write_ahead_log(tmp_path, monkeypatch):
    (tmp_path / "P&C #1 100%").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOSS_DB", "sqlite:///P&C #1 100%/a.db")
    with closing(sqlite3.connect("P&C #1 100%/a.db")) as writer:
        writer.execute("PRAGMA journal_mode = wal")
        FRAME.to_sql("losses", writer, index=False)
        assert_whole("losses", "SELECT * FROM {} WHERE segment IN (SELECT value FROM json_each('[\"All\"]'))")


@pytest.mark.parametrize(
    ("backend", "text", "code"),
    [
        ("mysql", r"SELECT truncate(paid, 2), 'it\'s; drop', `delete` FROM t # update", None),
        ("mysql", "SELECT 1 /*! INTO OUTFILE 'a' */", FileCode.QUERY_CHANGES_DATA),
        ("postgresql", r"(SELECT $a$;drop$a$, E'\';', t.update, 1 AS delete FROM t) UNION (TABLE u)", None),
        ("postgresql", r"SELECT 'a\'; DROP TABLE t; --'", FileCode.SEVERAL_STATEMENTS),
        ("mssql", ";WITH a AS (SELECT [drop], last_update FROM t) SELECT * FROM a", None),
        ("mssql", "SELECT 1 DROP TABLE t", FileCode.QUERY_CHANGES_DATA),
        ("mssql", "SELECT 1 EXEC('anything')", FileCode.QUERY_CHANGES_DATA),
        ("duckdb", "FROM losses", None),
        ("duckdb", "COPY losses TO 'a.csv'", FileCode.NOT_A_QUERY),
        ("oracle", "BEGIN NULL; END;", FileCode.NOT_A_QUERY),
        ("oracle", "-- nothing", FileCode.NOT_A_QUERY),
    ],
)
def test_a_query_is_told_from_other_sql_in_each_dialect(backend, text, code):
    assert getattr(query_fault(text, backend), "code", None) is code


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
    assert not list(tmp_path.iterdir())
    error = refusal(None, sql={"url_variable": "postgresql://u:hunter2@localhost/db", "query": "SELECT 1"})
    assert "hunter2" not in everything_in(error)
