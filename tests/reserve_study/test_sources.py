"""Losses as Python holds them, and the samples."""

import sys
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from pytest import approx

import reserve_study
from reserve_study import Calendar, Experience, Triangle, fit, read, sample
from reserving_core.argument_codes import ArgumentCode
from tasks.ingest.python_codes import PythonCode
from tests.messages import refused

ROWS = [[100, 150, 165], [110, 176], [120]]
PAID = Triangle.from_rows(ROWS, 2022)
LONG = pd.DataFrame({"origin": [2022] * 3 + [2023] * 2 + [2024], "age": [12, 24, 36, 12, 24, 12]})
LONG["paid"] = [amount for row in ROWS for amount in row]
PIVOT = LONG.pivot(index="origin", columns="age", values="paid")
TWO = pd.concat([LONG.assign(line="a", reported=300), LONG.assign(line="b", paid=2 * LONG["paid"], reported=500)])
SOURCES = {
    "series": lambda: LONG.groupby(["origin", "age"])["paid"].sum(),
    "unnamed series": lambda: PIVOT.rename_axis(index=None, columns=None).stack(),
    "pivot with margins": lambda: LONG.pivot_table("paid", "origin", "age", "sum", margins=True),
    "pivot of a list": lambda: LONG.pivot_table(["paid"], "origin", "age", ["sum"]),
    "array": PIVOT.to_numpy,
    "masked array": lambda: np.ma.masked_equal(PIVOT.fillna(-1).to_numpy(int), -1),
    "rows": lambda: ROWS,
    "columns": lambda: LONG.to_dict("list"),
    "records": lambda: LONG.to_dict("records"),
    "polars": lambda: pl.from_pandas(LONG),
    "lazy polars": lambda: pl.from_pandas(LONG).lazy(),
    "arrow": lambda: pa.table(LONG),
    "arrow stream": lambda: pa.table(LONG).to_reader(),
    "triangle": lambda: PAID,
    "experience": lambda: Experience({"paid": PAID}),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_each_kind_of_source_gives_the_same_triangle(kind):
    triangle = read(SOURCES[kind](), valuation="2024-12-31").triangle("paid")
    assert triangle.calendar == Calendar.annual(2022, 3)
    assert_array_equal(triangle.values, PAID.values)


def test_polars_needs_no_arrow(monkeypatch):
    table = pl.DataFrame(LONG.to_dict("list"))
    monkeypatch.setattr("tasks.ingest.objects.find_spec", lambda _: None)
    monkeypatch.setattr(pl.DataFrame, "to_pandas", None)
    assert_array_equal(read(table).triangle().values, PAID.values)


@pytest.mark.parametrize(
    ("index", "columns"), [(["line", "origin"], "age"), ("origin", ["age", "line"]), (["origin", "age"], "line")]
)
def test_a_pivot_table_of_several_segments_and_measures(index, columns):
    book = read(TWO.pivot_table(["paid", "reported"], index, columns, "sum", margins=True))
    assert list(book.segments) == ["a", "b"]
    assert book.segments["b"].table().to_dict("list") == {"paid": [330, 352, 240], "reported": [500] * 3}


def test_an_array_takes_the_reader_s_settings():
    book = read([[100, 50], [110]], first_origin="2024-01-01", age_unit="quarter", incremental=True, measure="reported")
    assert book.triangle("reported").table()[6].dropna().to_dict() == {"2024Q1": 150}


@pytest.mark.parametrize(
    ("frequency", "start", "valuation"),
    [
        ("Y-JUN", date(2021, 7, 1), date(2024, 6, 30)),
        ("Y-MAR", date(2021, 4, 1), date(2024, 3, 31)),
        ("Q-JUN", date(2021, 7, 1), date(2022, 3, 31)),
        ("Q-JAN", date(2021, 8, 1), date(2022, 4, 30)),
        ("2Q-DEC", date(2021, 7, 1), date(2022, 12, 31)),
        ("Y-DEC", date(2021, 1, 1), date(2023, 12, 31)),
    ],
)
def test_a_fiscal_period_keeps_its_own_dates(frequency, start, valuation):
    periods = pd.period_range("2021-08", periods=3, freq=frequency)
    long = LONG[["paid"]].assign(origin=periods[[0, 0, 0, 1, 1, 2]], valuation=periods[[0, 1, 2, 1, 2, 2]])
    for frame in (long, long.pivot(index="origin", columns="valuation", values="paid")):
        triangle = read(frame).triangle()
        assert (triangle.calendar.start, triangle.calendar.valuation) == (start, valuation)
        assert_array_equal(triangle.values, PAID.values)


@pytest.mark.parametrize(
    ("source", "settings", "fault"),
    [
        (LONG["paid"], {}, ("source", PythonCode.SERIES_NEEDS_TWO_LEVELS)),
        (np.ones((2, 2, 2)), {}, ("source", PythonCode.ARRAY_NOT_A_TRIANGLE)),
        ({"paid": 1}, {}, ("source", PythonCode.NOT_A_TABLE)),
        (pl.Series([1]), {}, ("source", ArgumentCode.WRONG_ARGUMENT)),
        (pd.concat({"a": PIVOT}, axis=1).rename_axis(None), {}, ("source", PythonCode.COLUMN_LEVELS_UNNAMED)),
        (PAID / PAID, {}, ("measure", PythonCode.MEASURE_UNKNOWN_TO_METHODS)),
        (PAID, {"incremental": True}, ("incremental", PythonCode.SETTINGS_FOR_BUILT_LOSSES)),
        (LONG.assign(origin=pd.Period("2024-01", "2M")), {}, ("the data frame", PythonCode.PERIOD_OF_ODD_LENGTH)),
    ],
)
def test_a_source_that_is_no_triangle_is_refused(source, settings, fault):
    assert refused(read, source, **settings) == fault


def test_a_triangle_that_was_worked_out_is_fitted_as_the_measure_named():
    assert fit(2 * PAID - PAID / [1, 1, 1], measure="reported").method == "chain_ladder:reported"


def test_giving_a_chainladder_triangle_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "chainladder", None)
    assert refused(reserve_study.to_chainladder, PAID) == ("losses", PythonCode.CHAINLADDER_NOT_INSTALLED)


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("taylor_ashe", {"reserve": 18_680_856, "standard_error": 2_447_095}),
        ("raa", {"reserve": 52_135, "standard_error": 26_909}),
        ("merz_wuthrich_2008", {"standard_error": 108_401, "one_year_standard_error": 81_081}),
        ("merz_wuthrich_2014", {"standard_error": 3_234, "one_year_standard_error": 1_843}),
    ],
)
def test_a_sample_gives_its_published_result(name, published):
    assert fit(sample(name), "mack").totals().loc["All", list(published)].to_dict() == approx(published, abs=0.5)


def test_every_published_sample_is_credited_and_can_be_studied():
    table = reserve_study.samples().drop(["cas_1997", "cas_2007"])
    assert len(table) == 10
    for name, source in table["source"].items():
        book = sample(name)
        assert book.findings[0].figures == {"source": source}
        assert (fit(book).totals()["reserve"] > 0).all()


@pytest.mark.slow
def test_the_whole_database_has_each_company_as_it_is_read_alone():
    alone = read(cas={"company": 1767, "lines": ["commercial_auto"], "vintage": 1997})
    among = sample("cas_1997").select("commercial_auto / 1767")
    assert among.calendar == Calendar.annual(1988, 10)
    assert among.table().drop(columns="segment").equals(alone.table().drop(columns="segment"))
