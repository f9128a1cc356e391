"""A working workbook gives its triangle, whatever was worked out beside it."""

import numpy as np
import pandas as pd
import pytest

import reserve_study
from tasks.ingest.file_codes import FileCode
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.review_codes import ReviewCode
from tests.messages import codes, figures
from tests.tasks.ingest.findings import found, refusal

_ = np.nan
STEPS = np.array(
    [
        [21556, 18881, 12115, 7606, 4265],
        [19005, 18223, 12448, 9027, _],
        [20161, 18769, 12124, _, _],
        [28066, 20590, _, _, _],
        [27134, _, _, _, _],
    ]
)
PAID, UPPER = STEPS.cumsum(axis=1), ~np.isnan(STEPS)
COUNTS = np.array([[41, 60, 66, 68, 69], [37, 55, 63, 64, _], [44, 61, 70, _, _], [52, 77, _, _, _], [49, _, _, _, _]])
FACTORS = np.nansum(PAID[:, 1:], axis=0) / np.nansum(PAID[:, :-1] * UPPER[:, 1:], axis=0)
PATTERN = np.r_[1, FACTORS.cumprod()]
FITTED = (np.nanmax(PAID, axis=1) / PATTERN[::-1])[:, None] * PATTERN
SQUARE = np.where(UPPER, PAID, FITTED)
DERIVED = {
    "increments": (STEPS, PeriodCode.AS_INCREMENTS),
    "link ratios": ((PAID[:, 1:] / PAID[:, :-1]).round(3), PeriodCode.AS_LINK_RATIOS),
    "growth": (np.c_[np.full(5, _), STEPS[:, 1:] / PAID[:, :-1]], PeriodCode.AS_LINK_RATIOS),
    "loss ratios": ((100 * PAID / np.array([[7e4], [8e4], [9e4], [95e3], [1e5]])).round(1), PeriodCode.AS_RATIOS),
    "square": (SQUARE.round(), PeriodCode.AS_COMPLETED_SQUARE),
    "square of increments": (np.diff(SQUARE, prepend=0), PeriodCode.AS_COMPLETED_SQUARE),
    "lower half": (np.where(UPPER, _, SQUARE), PeriodCode.AS_LOWER_HALF),
    "lower half in zeros": (np.where(UPPER, 0, np.diff(SQUARE, prepend=0)), PeriodCode.AS_LOWER_HALF),
    "fitted": (np.where(UPPER, FITTED, _).round(), PeriodCode.AS_FITTED),
    "thousands": ((PAID / 1000).round(), PeriodCode.AS_OTHER_UNITS),
    "all link ratios": (SQUARE[:, 1:] / SQUARE[:, :-1], PeriodCode.AS_LINK_RATIOS),
    "copy": (PAID, PeriodCode.AS_COPY),
}


def table(values, title=None, first=2020):
    rows = [[first + row, *(None if np.isnan(x) else x for x in amounts)] for row, amounts in enumerate(values)]
    return [[title], ["Year", *range(1, values.shape[1] + 1)], *rows, []]


def beside(left, right):
    return [[*a, *[None] * (8 - len(a)), *b] for a, b in zip(left, right, strict=True)]


def triangles(path, **settings):
    (experience,) = reserve_study.read(path, **settings).segments.values()
    return {measure: each.values for measure, each in experience.triangles.items()}


@pytest.mark.parametrize("name", DERIVED)
@pytest.mark.parametrize("layout", ["below", "above", "beside", "sheets", "titled", "numbered"])
def test_a_derived_table_is_left_out(workbook, name, layout):
    values, relation = DERIVED[name]
    sheets = {
        "below": {"Calc": table(PAID) + table(values)},
        "above": {"Calc": table(values) + table(PAID)},
        "beside": {"Calc": beside(table(PAID), table(values))},
        "sheets": {"Step 2": table(values), "Step 1": table(PAID)},
        "titled": {"Calc": table(PAID, "Motor paid") + table(values, "Motor paid, worked")},
        "numbered": {"Calc": table(PAID, first=1) + table(values, first=1)},
    }
    book = reserve_study.read(workbook(sheets[layout]))
    assert list(book.segments) == ["All"]
    np.testing.assert_equal(book.segments["All"].triangles["paid"].values, PAID)
    assert relation in codes(book)


def test_small_fractions_that_follow_from_no_table_are_left_out_with_a_warning(workbook):
    book = reserve_study.read(workbook({"Calc": table(PAID) + table(COUNTS[:, 1:] / COUNTS[:, :-1])}))
    np.testing.assert_equal(book.segments["All"].triangles["paid"].values, PAID)
    assert [each.severity for each in found(book, PeriodCode.LIKELY_RATIOS_LEFT_OUT)] == ["warning"]


def test_all_the_workings_at_once(workbook):
    averages = [[None, 1, 2, 3, 4], ["Simple", *FACTORS], ["Chosen", *FACTORS.round(2)]]
    sheets = {f"S{place}": table(values) for place, (values, _) in enumerate(DERIVED.values())}
    sheets["Data"] = [*table(PAID)[:-1], ["f", *FACTORS], [], *averages]
    np.testing.assert_equal(triangles(workbook(sheets)), {"paid": PAID})


@pytest.mark.parametrize("digits", [0, 2])
def test_averages_give_way_to_amounts_and_counts(workbook, digits):
    sheets = {
        "A": table((PAID / COUNTS).round(digits)),
        "B": table(PAID, "Paid"),
        "C": table(COUNTS, "Closed claim counts"),
    }
    np.testing.assert_equal(triangles(workbook(sheets)), {"paid": PAID, "closed_count": COUNTS})


def test_a_table_on_the_right_may_share_the_origins(workbook):
    rows = beside(table(PAID), [row[1:] for row in table(SQUARE)])
    np.testing.assert_equal(triangles(workbook({"A": rows})), {"paid": PAID})


def test_future_payments_by_calendar_year_are_a_projection(workbook):
    future = [[2020 + row, *np.diff(SQUARE[row])[4 - row :]] for row in range(5)]
    sheets = {"A": table(PAID), "B": [["Year", 2025, 2026, 2027, 2028], *future]}
    np.testing.assert_equal(triangles(workbook(sheets)), {"paid": PAID})


def test_a_table_under_the_same_ages_needs_no_header(workbook):
    np.testing.assert_equal(triangles(workbook({"A": table(PAID) + table(SQUARE)[2:]})), {"paid": PAID})


@pytest.mark.parametrize("incremental", [None, True, False])
def test_a_running_total_holds_what_its_increments_do(workbook, incremental):
    path = workbook({"A": table(STEPS, "Reported losses") + table(PAID)})
    np.testing.assert_equal(triangles(path, incremental=incremental), {"reported": PAID})


def test_last_years_triangle_gives_way_to_this_years(workbook):
    earlier = np.where(UPPER[1:, :-1], PAID[:-1, :-1], _)
    np.testing.assert_equal(triangles(workbook({"Old": table(earlier), "New": table(PAID)})), {"paid": PAID})


def test_a_triangle_made_from_a_long_table_is_counted_once(workbook):
    rows = [[2020 + row, lag + 1, PAID[row, lag]] for row, lag in np.argwhere(UPPER).tolist()]
    for values in (PAID, STEPS, SQUARE):
        sheets = {"Data": [["AY", "Lag", "Paid"], *rows], "Pivot": table(values)}
        np.testing.assert_equal(triangles(workbook(sheets)), {"paid": PAID})


def test_tables_that_only_resemble_each_other_are_all_data(workbook):
    sheets = {"Auto": table(PAID), "Half": table(PAID / 2), "Small": table(COUNTS / 10), "Full": table(SQUARE + 1)}
    book = reserve_study.read(workbook(sheets), valuation="2024-12-31")
    assert set(book.segments) == set(sheets)
    same = workbook({"Paid": table(PAID), "Reported": table(PAID)})
    np.testing.assert_equal(triangles(same), {"paid": PAID, "reported": PAID})


def test_equal_sheets_are_both_read_when_named(workbook):
    book = reserve_study.read(workbook({"A": table(PAID), "B": table(PAID)}), sheet=["A", "B"])
    assert found(book, ReviewCode.SEGMENTS_IDENTICAL, segments=["A", "B"])[0].material
    book = reserve_study.read(workbook({"Auto paid": table(PAID), "Home paid": table(PAID)}))
    assert found(book, ReviewCode.SEGMENTS_IDENTICAL, segments=["Auto", "Home"])


def test_a_completed_square_alone_is_cut_at_the_valuation_suggested(workbook):
    path = workbook({"A": table(SQUARE.round())})
    (valuation,) = figures(refusal(path), ReviewCode.LOWER_HALF_PROJECTED)["values"]
    np.testing.assert_equal(triangles(path, valuation=valuation), {"paid": PAID})


def test_the_reason_for_no_table_is_the_files_own(write):
    first = write("a.csv", "AY,12,24\n2023,1,2\n2024,1\n\nAY,12-24,24-36\n2023,2,1.1")
    error = refusal(first, also=[{"file": str(write("b.csv", "just some words"))}])
    assert found(error, FileCode.NO_TABLE_FOUND, "b.csv")


def test_two_triangles_are_named_in_plain_words(workbook):
    rows = table(STEPS, "Incremental incurred") + table(STEPS + 7, "Incremental incurred")
    assert "?" not in str(refusal(workbook({"A": rows})))
    frame = pd.DataFrame(
        {"ay": [2024], "age": 12, "reported count": 9, "closed count": 2, "open count": 1, "paid": 999}
    )
    assert not [
        each
        for each in reserve_study.read(frame).findings
        if isinstance(each.code, PeriodCode) and "d_count" in each.message
    ]
