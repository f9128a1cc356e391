"""Claim-level data, against sums by hand and against pandas."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import reserve_study
from tasks.ingest.codes import DataCode
from tasks.ingest.file_codes import FileCode
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.reading import sources
from tests.tasks.ingest.findings import found, refusal

_ = np.nan
PAYMENTS = """
    claim,occurrence,cat,loss date,report date,transaction date,payment,reserve change
    A,1,,2023-03-15,2023-04-01,2023-04-01,0,100
    A,1,,2023-03-15,2023-04-01,2023-08-01,60,-50
    A,1,,2023-03-15,2023-04-01,2024-02-01,70,-50
    B,1,,2023-03-15,2024-01-05,2024-01-05,10,30
    C,2,Hail,2023-12-30,2024-01-02,2024-01-02,20,0
    D,3,,2024-06-01,2024-06-02,2024-07-01,5,15
"""
RUNS = """
    claim no,date of loss,valuation date,status,total paid,outstanding
    A,2023-03-15,2023-12-31,Open,60,50
    E,2023-05-20,2023-12-31,Closed,8,0
    A,2023-03-15,2024-12-31,Closed,130,0
    B,2023-03-15,2024-12-31,Open,10,30
    D,2024-06-01,2024-12-31,Open,5,15
"""


def values(path, measure, segment="All", **settings):
    return reserve_study.read(path, valuation="2024-12-31", **settings).segments[segment].triangles[measure].values


@pytest.mark.parametrize(
    ("settings", "measure", "expected"),
    [
        ({}, "paid", [[60, 160], [5, _]]),
        ({}, "reported", [[110, 190], [20, _]]),
        ({"origin_basis": "report"}, "paid", [[60, 130], [35, _]]),
        ({"claims": {"limit": 100}}, "paid", [[60, 120], [5, _]]),
        ({"claims": {"limit": 100}}, "reported", [[100, 120], [20, _]]),
        ({"claims": {"limit": 100}, "columns": {"occurrence": []}}, "reported", [[100, 160], [20, _]]),
        ({"claims": {"catastrophes": "exclude"}}, "paid", [[60, 140], [5, _]]),
        ({"claims": {"large": "exclude", "large_from": 150}}, "paid", [[0, 20], [5, _]]),
        ({"claims": {"counts": True}}, "reported_count", [[1, 3], [1, _]]),
        ({"claims": {"counts": True}}, "open_count", [[1, 1], [1, _]]),
        ({"omit": {"claim": ["A", "B"]}}, "paid", [[0, 20], [5, _]]),
        ({"year_end": 6}, "paid", [[0, 60], [0, 25], [0, _]]),
    ],
)
def test_transactions(write, settings, measure, expected):
    np.testing.assert_equal(values(write("t.csv", PAYMENTS), measure, **settings)[:, :2], expected)


def test_typed_transactions_are_read_a_type_at_a_time(write):
    path = write(
        "t.csv",
        "Claim,Loss Date,Transaction Date,Transaction Type,Amount\nA,2023-03-15,2023-04-15,Reserve,9\nA,2023-03-15,2024-06-15,Payment,2",
    )
    reserves = {
        "file": str(path),
        "keep": {"Transaction Type": "Reserve"},
        "measure": "case",
        "case_reserves": "changes",
    }
    np.testing.assert_equal(
        values(path, "reported", keep={"Transaction Type": "Payment"}, also=[reserves]), [[9, 11], [0, _]]
    )


def test_what_is_set_apart_adds_back_to_the_whole(write):
    path, claims = write("t.csv", PAYMENTS), {"catastrophes": "separate", "large": "separate", "large_from": 150}
    book = reserve_study.read(path, valuation="2024-12-31", claims=claims)
    assert {name: each.diagonal("paid").sum() for name, each in book.segments.items()} == {
        "All": 5,
        "All / catastrophes": 20,
        "All / large losses": 140,
    }


def test_later_records_do_not_make_a_claim_large(write):
    book = reserve_study.read(
        write("t.csv", PAYMENTS), valuation="2023-12-31", claims={"large": "exclude", "large_from": 150}
    )
    assert book.segments["All"].diagonal("paid").tolist() == [60]


def test_the_excess_over_a_limit_is_reported(write):
    book = reserve_study.read(write("t.csv", PAYMENTS), claims={"limit": 100})
    (finding,) = found(book, DataCode.OCCURRENCES_LIMITED, limit=100, excess=70, measure="reported", count=1)
    assert finding.severity == "warning"


def test_case_reserves_as_balances_after_each_transaction(write):
    text = "claim,loss date,payment date,payment,case\nA,2023-01-15,2023-05-20,0,40\nA,2023-01-15,2023-05-02,10,90\nA,2023-01-15,2024-01-01,5,"
    np.testing.assert_equal(values(write("t.csv", text), "reported", case_reserves="balances"), [[50, 55], [0, _]])


def test_a_claim_that_leaves_the_snapshots_needs_a_rule(write):
    path = write("runs.csv", RUNS)
    assert found(refusal(path), DataCode.CLAIMS_ABSENT, claim="E", valuation=date(2024, 12, 31))
    np.testing.assert_equal(values(path, "reported", claims={"absent": "carry_forward"}), [[118, 178], [20, _]])
    np.testing.assert_equal(values(path, "paid", claims={"absent": "drop", "limit": 100}), [[68, 110], [5, _]])
    np.testing.assert_equal(
        values(path, "closed_count", claims={"absent": "carry_forward", "counts": True}), [[1, 2], [0, _]]
    )


def test_a_series_of_files_dated_by_name(write, tmp_path):
    write("run_2023-12-31.csv", "claim,loss date,paid\nA,2023-03-15,60")
    write("run_2024Q4.csv", "paid,claim,loss date\n130,A,2023-03-15\n5,D,2024-06-01")
    np.testing.assert_equal(values(tmp_path / "run_*.csv", "paid"), [[60, 130], [5, _]])
    write("run_2022.csv", "claim,loss date,paid\nA,2022-03-15,6\nZ,2022-03-15,oops")
    assert found(
        refusal(tmp_path / "run_*.csv"), FileCode.NOT_AN_AMOUNT, 'run_2022.csv, row 3, column "paid"', cell="oops"
    )


def test_a_missing_snapshot_is_a_hole_and_not_a_zero(write):
    rows = "".join(f"A,2021-03-15,{year}-12-31,{year - 2020}\n" for year in (2021, 2023, 2024))
    np.testing.assert_equal(values(write("r.csv", "claim,loss date,as of,paid\n" + rows), "paid")[0], [1, _, 3, 4])


def test_payments_with_case_reserves_from_a_listing_of_open_claims(write):
    paid = write(
        "paid.csv", "claim,loss date,payment date,payment\nA,2023-03-15,2023-08-01,60\nD,2024-06-01,2024-07-01,5"
    )
    case = write("open.csv", "claim,loss date,as of,case\nA,2023-03-15,2023-12-31,50\nD,2024-06-01,2024-12-31,15")
    np.testing.assert_equal(values(paid, "reported", also=[{"file": str(case)}]), [[110, 60], [20, _]])


@pytest.mark.parametrize(
    ("row", "code", "figures"),
    [
        ("Z,9,,2024-05-01,2024-05-01,2023-01-01,1,0", DataCode.DATE_BEFORE_ORIGIN, {"date": "2023-01-01"}),
        ("Z,9,,2024-02-30,2024-05-01,2024-06-01,1,0", FileCode.UNREADABLE_DATE, {"cell": "2024-02-30"}),
        ("Z,9,,2024-05-01,2024-05-01,2042-06-01,1,0", PeriodCode.OUTLYING_TRANSACTION, {"month": "2042-06"}),
        ("Z,9,total loss,,2024-05-01,2024-06-01,1,0", DataCode.BLANK_KEY, {"role": "origin"}),
    ],
)
def test_bad_transactions(write, row, code, figures):
    assert found(refusal(write("t.csv", f"{PAYMENTS}    {row}")), code, **figures)


@pytest.fixture(scope="module")
def generated():
    rng, size = np.random.default_rng(3), 4000
    loss = pd.Timestamp("2021-01-01") + pd.to_timedelta(rng.integers(0, 1095, 800), "D")
    claim = rng.integers(0, 800, size)
    frame = pd.DataFrame({"claim": claim, "loss_date": loss[claim], "payment": rng.gamma(1, 500, size).round(2)})
    frame["payment_date"] = frame["loss_date"] + pd.to_timedelta(rng.integers(0, 700, size), "D")
    return frame[frame["payment_date"] <= "2023-12-31"]


@pytest.mark.parametrize("form", ["frame", "loaded", "streamed", "streamed european", "uneven"])
def test_quarterly_triangles_against_pandas(generated, form, tmp_path, monkeypatch):
    origin, paid = (generated[key].dt.year * 4 + generated[key].dt.quarter for key in ("loss_date", "payment_date"))
    expected = generated.pivot_table("payment", origin, (paid - origin).rename("lag"), "sum").reindex(columns=range(12))
    path = tmp_path / "t.csv"
    style = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y", "encoding": "utf-16"} if "european" in form else {}
    generated.to_csv(path, index=False, **style)
    if form == "uneven":
        path.write_text("Payments\n" + path.read_text() + 'End of "report"\n')
    monkeypatch.setattr(sources, "STREAM_FROM", 10**9 if form == "loaded" else 0)
    book = reserve_study.read(generated if form == "frame" else path, origin_grain="quarter")
    triangle = book.segments["All"].triangles["paid"]
    known = triangle.calendar.known
    np.testing.assert_allclose(triangle.values[known], expected.fillna(0).cumsum(axis=1).to_numpy()[known])
    assert bool(found(book, FileCode.UNEVEN_ROWS)) == (form == "uneven")


@pytest.mark.parametrize(
    "last", ["1,2023-02-30,5,2023-03-01", "1,2023-02-01,x,2023-03-01", "1,2023-04-01,5,2023-03-01"]
)
def test_a_fault_deep_in_a_clean_file_is_not_summed_away(generated, last, tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "STREAM_FROM", 0)
    (tmp_path / "t.csv").write_text(generated.to_csv(index=False, lineterminator="\n") + last)
    assert f"row {len(generated) + 2}, column" in str(refusal(tmp_path / "t.csv"))


def test_a_streamed_file_names_the_faulty_row(write, monkeypatch):
    monkeypatch.setattr(sources, "STREAM_FROM", 0)
    path = write("t.csv", "Title\n" + PAYMENTS.replace("    ", "").strip().replace(",70,", ",7O,"))
    assert found(refusal(path), FileCode.NOT_AN_AMOUNT, 'row 5, column "payment"', cell="7O")
