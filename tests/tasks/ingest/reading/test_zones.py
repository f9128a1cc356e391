"""Timestamps with a zone. Each is minutes from a year's end, so any other zone would move it to another year."""

import json
import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import reserve_study
from tasks.ingest.duck import write_parquet
from tasks.ingest.file_codes import FileCode
from tests.tasks.ingest.findings import found, refusal

WRITTEN_BY_ARROW = Path(__file__).parents[3] / "inputs" / "zones"
"""`payments` in Asia/Tokyo and at -05:30, written by pyarrow 26 with Arrow's schema and without pandas' note."""
EXPECTED = [["2023", "2024"], [5, 7], 5]
"""The origins, their latest amounts, and the first one's at 12 months."""


def payments(zone):
    times = {
        "loss_date": ["2023-01-01 00:10", "2024-01-01 00:20"],
        "payment_date": ["2023-12-31 23:50", "2024-12-31 23:40"],
    }
    zoned = {name: pd.to_datetime(each).tz_localize(zone) for name, each in times.items()}
    return pd.DataFrame({"claim": [1, 2], **zoned, "paid": [5.0, 7.0]})


def summary(book):
    read = book.segments["All"]
    return [list(read.calendar.origins), read.diagonal("paid").tolist(), read.triangles["paid"].values[0, 0]]


def with_pandas_note(path, zone):
    note = json.dumps(
        {"columns": [{"name": name, "metadata": {"timezone": zone}} for name in ("loss_date", "payment_date")]}
    )
    with duckdb.connect() as connection:
        connection.register("payments", payments("America/Denver"))
        connection.execute(f"COPY payments TO '{path}' (KV_METADATA {{pandas: '{note}'}})")
    return path


@pytest.mark.parametrize("zone", ["UTC", "Asia/Tokyo", "America/Denver"])
def test_a_frame_and_its_text_are_dated_in_their_own_zone(zone, tmp_path):
    payments(zone).to_csv(tmp_path / "a.csv", index=False)
    for book in map(reserve_study.read, (payments(zone), payments(zone).astype(object), tmp_path / "a.csv")):
        assert summary(book) == EXPECTED
        assert found(book, FileCode.DAYS_IN_ZONE, column="loss_date")
        assert not found(book, FileCode.LOCAL_MIDNIGHTS, column="loss_date")


@pytest.mark.parametrize(("name", "zone"), [("tokyo", "Asia/Tokyo"), ("offset", "-05:30")])
def test_parquet_is_dated_in_the_zone_that_arrow_stored(name, zone):
    book = reserve_study.read(WRITTEN_BY_ARROW / f"{name}.parquet")
    assert summary(book) == EXPECTED
    assert found(book, FileCode.DAYS_IN_ZONE, zone=zone)


def test_parquet_is_dated_in_the_zone_that_pandas_stored(tmp_path):
    assert summary(reserve_study.read(with_pandas_note(tmp_path / "a.parquet", "America/Denver"))) == EXPECTED
    assert found(
        refusal(with_pandas_note(tmp_path / "b.parquet", "Nowhere")), FileCode.UNKNOWN_TIME_ZONE, zone="Nowhere"
    )


def test_local_midnights_that_were_turned_to_utc_are_pointed_out(tmp_path):
    paris = payments("Europe/Paris")
    frame = paris.assign(loss_date=paris["loss_date"].dt.normalize().dt.tz_convert("UTC"))
    write_parquet(frame, tmp_path / "a.parquet")
    frame.to_csv(tmp_path / "a.csv", index=False)
    for source in (frame, tmp_path / "a.parquet", tmp_path / "a.csv"):
        assert found(reserve_study.read(source), FileCode.LOCAL_MIDNIGHTS, column="loss_date", time="23:00")


@pytest.mark.slow
@pytest.mark.parametrize("machine", [{"TZ": "America/New_York"}, {"TZ": "Asia/Bangkok", "LC_ALL": "th_TH.UTF-8"}])
def test_the_zone_of_the_machine_plays_no_part(machine, tmp_path):
    write_parquet(payments("UTC"), tmp_path / "utc.parquet")
    payments("UTC").to_csv(tmp_path / "utc.csv", index=False)
    paths = [tmp_path / "utc.parquet", tmp_path / "utc.csv", WRITTEN_BY_ARROW / "tokyo.parquet"]
    script = """import json, sys, reserve_study
read = [reserve_study.read(path).segments["All"] for path in sys.argv[1:]]
print(json.dumps([[e.calendar.origins, e.diagonal("paid").tolist(), e.triangles["paid"].values[0, 0]] for e in read]))"""
    printed = subprocess.check_output([sys.executable, "-c", script, *paths], env=os.environ | machine)
    assert json.loads(printed) == [EXPECTED] * 3
