"""Horowitz (2019), Table 6, with its recomputed columns; and Meyers (2019)."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from flows.backtest import analyse
from reserving_core.scores import within
from tasks.backtest.settings import HOROWITZ, RetroRequest

pytestmark = pytest.mark.slow  # Each fits a whole panel of the database.
SCORED = (*HOROWITZ, "carried")


@pytest.fixture(scope="module")
def screened():
    return analyse(RetroRequest(panel="horowitz", methods=SCORED)).estimates


def counts(rows):
    return [
        tuple(int(within(each["unpaid"].to_numpy(), each["actual"].to_numpy(), x).sum()) for x in (0.2, 0.1))
        for _, each in rows.groupby("method", sort=False)
    ]


def test_table_6(screened):
    rows = screened.query("valuation == 1997 and not (line == 'workers_compensation' and company == '38733')")
    assert len(rows) == 46 * 8
    assert counts(rows)[:7] == [(19, 13), (26, 17), (32, 21), (30, 16), (27, 18), (38, 21), (33, 23)]


@pytest.mark.parametrize(
    ("year", "size", "recomputed"),
    [
        (1997, 47, [(19, 13), (27, 17), (33, 21), (31, 17), (28, 18), (39, 22), (34, 23), (28, 17)]),
        (2007, 43, [(30, 15), (32, 25), (28, 23), (23, 12), (28, 14), (23, 14), (25, 19), (25, 13)]),
    ],
)
def test_the_screen_as_stated(screened, year, size, recomputed):
    rows = screened[screened["valuation"] == year]
    assert (len(rows), counts(rows)) == (size * 8, recomputed)


def test_the_worked_example(screened):
    rows = screened.query("valuation == 1997 and line == 'other_liability' and company == '1767'").set_index("method")
    assert (rows["actual"] == 815_254).all()
    assert rows.loc[["relative_1", "carried"], "unpaid"].tolist() == approx([853_442, 869_426], abs=0.5)


def test_the_broad_panel():
    methods = ["chain_ladder:paid", "chain_ladder:reported", "bf:reported", "relative_3", "carried"]
    result = analyse(RetroRequest(methods=methods))
    for year, size, shares in (
        ("1997", 261, [39.8, 51.0, 55.9, 33.7, 39.8]),
        ("2007", 269, [46.8, 52.4, 52.0, 21.6, 43.5]),
    ):
        league = result.league("valuation", year).loc[methods]
        assert (league["segments"] == size).all()
        assert (100 * league["within_20"]).tolist() == approx(shares, abs=0.05)


def test_macks_calibration_on_the_broad_panel():
    result = analyse(RetroRequest(methods=["mack:paid", "mack:reported"], outcome="lag10"))
    scores = result.scores.query("by == 'valuation'").sort_values(["method", "group"])
    assert scores["cover_90"].tolist() == approx([0.67, 0.70, 0.71, 0.68], abs=0.005)
    assert scores["breach"].tolist() == approx([0.042, 0.108, 0.084, 0.089], abs=0.0005)
    assert scores["ks"].tolist() == approx([0.23, 0.17, 0.14, 0.13], abs=0.005)


@pytest.fixture(scope="module")
def meyers_test(reference_data):
    path, methods = reference_data / "meyers_results.csv", ["mack:paid", "mack:reported", "odp:paid"]
    return analyse(RetroRequest(1997, segments=path, methods=methods, outcome="lag10", draws=10_000))


@pytest.fixture(scope="module")
def against_meyers(meyers_test, reference_data):
    published = pd.read_csv(reference_data / "meyers_results.csv", dtype={"company": str})
    return meyers_test.estimates.merge(published, on=["line", "company", "method"], suffixes=("", "_published"))


def test_mack_to_the_unit(against_meyers):
    rows = against_meyers[against_meyers["method"] != "odp:paid"]
    assert len(rows) == 200
    assert (rows["paid"] + rows["unpaid"]).tolist() == approx(rows["ultimate"].tolist(), abs=0.501)
    assert rows["standard_error"].tolist() == approx(rows["standard_error_published"].tolist(), abs=0.501)
    assert (rows["paid"] + rows["actual"]).tolist() == rows["outcome"].tolist()


def test_the_bootstrap_within_simulation_error(meyers_test, against_meyers):
    """Where every increment is positive. With negative ones, a few wild draws decide either run's standard error."""
    (cohort,) = meyers_test.universe.cohorts
    rising = ~(cohort.known.triangle("paid").increments <= 0).any(axis=(1, 2))
    rows = against_meyers.query("method == 'odp:paid'")
    rows = rows[(rows["line"] + " / " + rows["company"]).isin(np.array(cohort.known.names)[rising])]
    gaps = (rows["paid"] + rows["unpaid"] - rows["ultimate"]) / rows["standard_error_published"]
    assert len(rows) > 30
    # Two runs of 10,000 draws differ by 0.014 standard errors in the mean, and by about 1% in the error.
    assert np.abs(gaps).max() < 4 * 0.014
    assert (rows["standard_error"] / rows["standard_error_published"]).tolist() == approx([1] * len(rows), abs=0.05)
