"""Cumulative amounts with rows left out, rolled up to years."""

import numpy as np
import pandas as pd
import pytest

import reserve_study
from tasks.ingest.period_codes import PeriodCode
from tests.tasks.ingest.findings import found

YEARS = {"origin_grain": "year", "development_grain": "year"}


def book(seed, months):
    """Three years of payments, and the yearly triangle that they add up to."""
    random, size = np.random.default_rng(seed), 36 // months
    paid = np.triu(random.integers(1, 900, (size, size)) * (random.random((size, size)) < 0.5))
    paid[0, 0] = paid[-1, -1] = 5
    names = [f"{2022 + place * months // 12}-{(place * months + months - 1) % 12 + 1:02d}" for place in range(size)]
    rows = [(names[o], names[v], paid[o, : v + 1].sum(), paid[o, v]) for o in range(size) for v in range(o, size)]
    yearly = paid.reshape(3, size // 3, 3, size // 3).sum(axis=(1, 3)).cumsum(axis=1)
    expected = [[*yearly[row, row:], *[np.nan] * row] for row in range(3)]
    return pd.DataFrame(rows, columns=["origin", "valuation", "paid", "change"]), expected


def rolled_up(frame):
    return reserve_study.read(frame.drop(columns="change"), **YEARS)


@pytest.mark.parametrize("months", [1, 3])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("needed", ["paid", "change"])
def test_rows_only_from_the_first_payment_or_only_for_a_change(seed, months, needed):
    frame, expected = book(seed, months)
    np.testing.assert_equal(rolled_up(frame[frame[needed] != 0]).segments["All"].triangles["paid"].values, expected)


def test_what_is_filled_in_is_pointed_out():
    frame, _ = book(0, 1)
    read = rolled_up(frame[frame["change"] != 0])
    assert found(read, PeriodCode.LATE_STARTS_TAKEN_AS_ZERO)
    assert found(read, PeriodCode.SKIPPED_VALUATIONS_CARRIED)[0].material


def test_history_that_was_not_kept_is_no_zero():
    frame, expected = book(0, 1)
    expected[0][0] = np.nan
    values = rolled_up(frame[frame["valuation"] > "2023-03"]).segments["All"].triangles["paid"].values
    np.testing.assert_equal(values, expected)


def test_missing_rows_are_holes_where_unchanged_amounts_have_rows():
    frame, expected = book(0, 3)
    expected[0][1] = np.nan
    lost = (frame["valuation"] == "2023-12") & (frame["origin"] < "2022-10")
    np.testing.assert_equal(rolled_up(frame[~lost]).segments["All"].triangles["paid"].values, expected)
