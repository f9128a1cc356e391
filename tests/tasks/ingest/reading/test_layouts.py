"""Small tables whose right reading can be seen by eye."""

from datetime import date

import numpy as np
import pytest

import reserve_study
from tasks.ingest.codes import DataCode
from tasks.ingest.file_codes import FileCode
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.review_codes import ReviewCode
from tests.tasks.ingest.findings import found, refusal

_ = np.nan
PAID = [[100, 150, 165], [110, 176, _], [120, _, _]]


def only(path, **settings):
    (experience,) = reserve_study.read(path, **settings).segments.values()
    return experience


@pytest.mark.parametrize(
    "text",
    [
        "Age,2022,2023,2024\n12,100,110,120\n24,150,176,\n36,165,,",
        "Accident Year,Development age\n,12,24,36\n2022,100,150,165\n2023,110,176\n2024,120",
        "AY,2022,2023,2024\n2022,100,150,165\n2023,0,110,176\n2024,0,0,120",
        "AY,12,24,36\n2022,100,150,165\n2023,110,176,-\n2024,120,-,-\n2025,-,-,-",
        "AY,0,12,24\nAY2022,100,150,165\nAY2023,110,176\nAY2024,120\n\nSource: ledger",
        ",,,,\n,AY,12,24,36\n,2022,100,150,165\n,2023,110,176\n,2024,120",
        "AY,12,24,36\n2022,100,150,165\n2023,110,176\n2024,120\n\nAY,12-24,24-36\n2022,1.5,1.1\n2023,1.6\nAverage,1.55,1.1",
        "origin,12,24,36\n2022-01-01,100,150,165\n2023-01-01,110,176\n2024-01-01,120",
        "origin,12,24,36\n12/31/2022,100,150,165\n12/31/2023,110,176\n12/31/2024,120",
        "Non-cumulative paid losses\nAY,12,24,36\n2022,100,50,15\n2023,110,66\n2024,120",
        "Paid on claims occurring in the year\nAY,1st Report,2nd Report,3rd Report\nAY22,100,150,165\nAY23,110,176\nAY24*,120",
        "AY,At end of accident year,One year later,Two years later\n2022,100,150,165\n2023,110,176\n2024,120",
        "Paid\nAY,12,24,36\n2022,100,150,165\n2023,110,176\n2024,120\n\nSalvage\nAY,12,24,36\n2022,1,2,3\n2023,1,2\n2024,1",
        "ay,age,Type,Value\n2022,12,Paid,100\n2022,24,Paid,150\n2022,36,Paid,165\n2023,12,Paid,110\n2023,24,Paid,176\n2024,12,Paid,120\n"
        "2022,36,Incurred,170\n2023,24,Incurred,190\n2024,12,Incurred,200",
        "sep=;\nAY;12;24;36\n2022;100;150;165\n2023;110;176\n2024;120",
        "ay,dev,x\n2022,1,100\n2022,2,150\n2022,3,165\nay,dev,x\n2023,1,110\n2023,2,176\n2024,1,120\nTotal,,821",
        "ay,lag,incremental_paid\n2022,0,100\n2022,1,50\n2022,2,15\n2023,0,110\n2023,1,66\n2024,0,120",
        "origin,development,paid\n2022-01-01,2022-01-01,100\n2022-01-01,2023-01-01,150\n2022-01-01,2024-01-01,165\n"
        "2023-01-01,2023-01-01,110\n2023-01-01,2024-01-01,176\n2024-01-01,2024-01-01,120",
        "ay,as of,paid\n2022,2023-01-01,100\n2022,2024-01-01,150\n2022,2025-01-01,165\n"
        "2023,2024-01-01,110\n2023,2025-01-01,176\n2024,2025-01-01,120",
        "ay,valuation,paid\n2022,44926,100\n2022,45291,150\n2022,45657,165\n2023,45291,110\n2023,45657,176\n2024,45657,120",
    ],
)
def test_one_triangle_in_many_forms(write, text):
    experience = only(write("losses.csv", text))
    np.testing.assert_equal(experience.triangles["paid"].values, PAID)
    assert experience.calendar.valuation == date(2024, 12, 31)


def test_wide_with_segments_measures_and_premium(write):
    text = """
        Line,Measure,AY,Earned Premium,12,24
        Auto,Paid,2023,500,10,20
        ,,2024,600,11,
        ,Case,2023,500,5,3
        ,,2024,600,7,
        Home,Paid,2023,50,1,2
        ,,2024,60,4,
    """
    book = reserve_study.read(write("losses.csv", text))
    assert book.segments["Auto"].diagonal("reported").tolist() == [23, 18]
    assert book.segments["Home"].by_origin["premium"].tolist() == [50, 60]


def test_schedule_p_parts_2_to_4(write):
    def part(title, first, second, third, more=""):
        return f"{title}\n,1,2\nYears in Which Losses Were Incurred,2023,2024{more}\n1. Prior,9,9\n2. 2023,{first},{second}\n3. 2024,XXX,{third}\n\n"

    text = (
        part("SCHEDULE P - PART 2 - SUMMARY", 90, 95, 99, ",One Year")
        + part("SCHEDULE P - PART 3 - SUMMARY", 20, 60, 25, ",Number of Claims Closed With Loss Payment")
        + part("SCHEDULE P - PART 4 - SUMMARY", 40, 15, 44)
    )
    book = reserve_study.read(write("statement.csv", text))
    experience = book.segments["All"]
    assert [experience.balance(each).tolist() for each in ("paid", "case", "carried")] == [[60, 25], [20, 30], [35, 74]]
    assert len(found(book, PeriodCode.PRIOR_ROW_NOT_RESERVED, label="1. Prior", cell="9")) == 3


def test_two_lines_of_schedule_p_in_one_file(write):
    text = "".join(
        f"SCHEDULE P - PART {part}{code} - {line}\n{words} NET LOSSES REPORTED AT YEAR END\nYears,2023,2024\n2. 2023,1,{amount}\n3. 2024,XXX,{amount}\n\n"
        for code, line, size in (("B", "AUTO", 1), ("D", "COMPENSATION", 10))
        for part, words, amount in ((2, "INCURRED", 9 * size), (3, "CUMULATIVE PAID", 2 * size))
    )
    segments = reserve_study.read(write("a.csv", text)).segments
    assert {name: each.carried.sum() for name, each in segments.items()} == {"AUTO": 14, "COMPENSATION": 140}


@pytest.mark.parametrize(
    "title", ["Paid + case reserves", "Incurred (ex IBNR)", "Incurred losses excluding bulk and IBNR"]
)
def test_other_names_for_reported(write, title):
    assert list(only(write("a.csv", f"{title}\nAY,12,24\n2023,1,2\n2024,1")).triangles) == ["reported"]


def test_a_titles_date_and_basis_are_heeded(write):
    book = reserve_study.read(write("a.csv", "Paid by policy year, as of 9/30/2024\nYear,12,24\n2023,1,2\n2024,1"))
    assert book.calendar.basis == "policy"
    assert found(book, PeriodCode.TITLE_DATE_DIFFERS, title="as of 9/30/2024", valuation=date(2024, 12, 31))[0].material


@pytest.mark.parametrize("label", ["{}-{}", "{}0{}", "{}{}", "{}.{}", "{} Qtr {}"])
def test_quarters_by_number(write, label):
    text = f"Accident Quarter,3,6\n{label.format(2023, 4)},1,2\n{label.format(2024, 1)},1"
    assert only(write("a.csv", text)).calendar.origins == ("2023Q4", "2024Q1")


def test_incurred_is_reported_unless_bulk_stands_beside_it(write):
    plain = reserve_study.read(write("a.csv", "ay,age,paid,incurred\n2023,12,1,5\n2023,24,2,6\n2024,12,1,7"))
    full = only(write("b.csv", "ay,age,paid,incurred,bulk\n2023,12,1,5,2\n2023,24,2,6,1\n2024,12,1,7,3"))
    assert plain.segments["All"].diagonal("reported").tolist() == [6, 7]
    assert found(plain, DataCode.INCURRED_READ_AS_REPORTED)
    assert (full.diagonal("reported").tolist(), full.carried.tolist()) == ([5, 4], [4, 6])


def test_extracts_are_aligned_by_calendar_before_they_are_added(write):
    paid = write("paid.csv", "AY,12,24,36\n2022,100,150,165\n2023,110,176\n2024,120")
    case = write("case.csv", "ay,valuation_year,case\n2024,2024,70\n2023,2024,30\n2023,2023,60\n2022,2024,5")
    premium = write("premium.csv", "year,premium,exposure\n2024,300,3\n2022,100,1\n2023,200,2")
    book = reserve_study.read(
        paid, also=[{"file": str(each)} for each in (case, premium, write("booked.csv", "segment,carried\nAll,444"))]
    )
    np.testing.assert_equal(
        book.segments["All"].triangles["reported"].values, [[_, _, 170], [170, 206, _], [190, _, _]]
    )
    assert book.segments["All"].by_origin["exposure"].tolist() == [1, 2, 3]
    assert book.carried_totals == {"All": 444}


QUARTERS = "origin,3,6,9,12,15,18\n2023Q1,1,2,3,4,5,6\n2023Q2,10,20,30,40,50\n2023Q3,100,200,300,400\n2023Q4,1,1,1\n2024Q1,2,2\n2024Q2,3"


def test_quarters_roll_up_to_years(write):
    experience = only(write("q.csv", QUARTERS), origin_grain="year", development_grain="year")
    assert experience.calendar.ages == (6, 18)
    np.testing.assert_equal(experience.triangles["paid"].values, [[12, 457], [5, _]])


def test_quarters_roll_up_to_a_june_year(write):
    experience = only(write("q.csv", QUARTERS), origin_grain="year", development_grain="year", year_end=6)
    assert experience.calendar.origins == ("2022-23", "2023-24")
    np.testing.assert_equal(experience.triangles["paid"].values, [[12, 56], [406, _]])


def test_a_hole_in_one_quarter_is_a_hole_in_its_year(write):
    experience = only(write("q.csv", QUARTERS.replace("10,20,30", "10,,30")), origin_grain="year")
    np.testing.assert_equal(experience.triangles["paid"].values[0, :4], [1, 12, _, 235])


def test_year_and_quarter_in_two_columns(write):
    text = "accident_year,accident_quarter,lag,paid\n2024,3,1,5\n2024,3,2,8\n2024,4,1,6"
    assert only(write("q.csv", text)).calendar.origins == ("2024Q3", "2024Q4")


def test_quarterly_origins_at_their_own_anniversaries(write):
    text = "origin,12,24\n2022Q3,10,20\n2022Q4,10,30\n2023Q1,8\n2023Q2,4\n2023Q3,2\n2023Q4,2"
    assert reserve_study.fit(write("q.csv", text)).totals()["reserve"].tolist() == [24]


@pytest.mark.parametrize(
    ("header", "basis"), [("Policy Year", "policy"), ("UWY", "underwriting"), ("report_year", "report")]
)
def test_the_basis_comes_from_the_header(write, header, basis):
    assert only(write("a.csv", f"{header},12,24\n2023,1,2\n2024,1")).calendar.basis == basis


def test_part_year_premium_is_earned_to_date_unless_said(write):
    path = write("a.csv", "AY,premium,6,18\n2023,100,10,50\n2024,60,12")
    assert only(path).by_origin["premium"].tolist() == [100, 120]
    assert only(path, part_period_premium="full").balance("premium").tolist() == [100, 30]


def test_periods_with_no_claims_keep_their_row_and_column(write):
    text = "ay,calendar_year,paid,premium\n2020,2020,5,9\n2020,2022,1,9\n2022,2022,4,9\n2022,2023,2,9\n2023,2023,,9"
    experience = only(write("a.csv", text), incremental=True)
    np.testing.assert_equal(
        experience.triangles["paid"].values, [[5, 5, 6, 6], [0, 0, 0, _], [4, 6, _, _], [0, _, _, _]]
    )


def test_a_blank_increment_is_zero_and_is_pointed_out(write):
    book = reserve_study.read(write("a.csv", "AY,12,24,36\n2022,9,,1\n2023,8,2\n2024,7"), incremental=True)
    assert book.segments["All"].triangles["paid"].values[0].tolist() == [9, 9, 10]
    assert found(book, PeriodCode.MISSING_INCREMENTS, count=1)


def test_an_earlier_valuation_cuts_the_data(write):
    experience = only(write("a.csv", "AY,12,24,36\n2022,100,150,165\n2023,110,176\n2024,120"), valuation="2023-12-31")
    np.testing.assert_equal(experience.triangles["paid"].values, [[100, 150], [110, _]])


def test_filters_totals_and_named_columns(write):
    rows = [
        f"{line},{basis},{cell},1"
        for line in ("A", "B", "Total")
        for basis in ("gross", "net")
        for cell in ("2023,12,4", "2023,24,6", "2024,12,5")
    ]
    path = write("a.csv", "\n".join(["lob,basis,ay,age,paid loss,paid alae", *rows]))
    book = reserve_study.read(path, keep={"basis": "NET"}, columns={"paid": ["paid loss", "paid alae"]})
    assert {name: each.diagonal("paid").tolist() for name, each in book.segments.items()} == {"A": [7, 6], "B": [7, 6]}
    assert found(book, DataCode.ROWS_FILTERED, count=9, total=18)


def test_users_text_stays_text_in_sql(write):
    name = "x'); DROP TABLE cells; --"
    path = write(
        "it's [1].csv",
        f'segment,ay,age,"paid ""net"";"\n"{name}",2023,12,1\n"{name}",2023,24,2\n"{name}",2024,12,3\nb,2024,12,1',
    )
    assert reserve_study.read(path, keep={"segment": name}).segments[name].diagonal("paid").tolist() == [2, 3]


@pytest.mark.parametrize(
    ("text", "code", "known"),
    [
        ("", FileCode.DATA_FILE_EMPTY, {}),
        ("just some words\nand more", FileCode.NO_TABLE_FOUND, {}),
        ("AY,12-24,24-36\n2022,1.5,1.1\n2023,1.6", PeriodCode.RATIO_TABLE_LEFT_OUT, {}),
        ("Salvage\nAY,12,24\n2023,1,2\n2024,1", PeriodCode.OTHER_TABLE_LEFT_OUT, {"title": "Salvage"}),
        (
            "AY;12;24\n2023;1.234;2.345\n2024;1.500",
            DataCode.SUGGESTED_SETTING,
            {"key": "decimal", "values": ["point", "comma"]},
        ),
        (
            'AY,12,24\n2023,"1,5",2.25\n2024,1.75',
            FileCode.OTHER_DECIMAL_MARK,
            {"place": 'row 2, column "12"', "cell": "1,5"},
        ),
        ("AY,12,24\n2023,1,234,2,345\n2024,1,500", PeriodCode.AMOUNT_UNDER_NO_AGE, {"place": "row 2"}),
        ("ay,age,paid\n2023,12,1,234\n2023,24,5", FileCode.ROW_WIDER_THAN_HEADER, {"place": "row 2"}),
        (
            "AY,12,24\n20015,1,2\n2023,1,2\n2024,3",
            FileCode.UNREADABLE_DATE,
            {"place": 'row 2, column "AY"', "cell": "20015"},
        ),
        (
            "ay,age,paid\n20015,12,1\n2023,12,1\n2023,24,2\n2024,12,1",
            FileCode.UNREADABLE_DATE,
            {"place": 'row 2, column "ay"', "cell": "20015"},
        ),
        (
            "AY,12,24\n1923,1,2\n2023,1,2\n2024,3",
            PeriodCode.OUTLYING_YEAR,
            {"place": "row 2", "axis": "origin", "year": 1923},
        ),
        ("AY,12,24,36\n2022,1,2,3\n2023,1\n2024,3", ReviewCode.LATEST_AMOUNT_MISSING, {"cells": [("2023", 24)]}),
        ("AY,12,24,24\n2022,1,2,3\n2023,1,2\n2024,3", PeriodCode.REPEATED_AGE_HEADER, {"column": "24"}),
        (
            "AY,12,2A,36,48\n2021,1,2,3,4\n2022,1,2,3\n2023,1,2\n2024,3",
            PeriodCode.AGE_COLUMNS_INTERRUPTED,
            {"column": "12"},
        ),
        ("AY,#REF!,24,36\n2022,1,2,3\n2023,1,2\n2024,3", PeriodCode.UNREADABLE_FIRST_AGE, {"column": "#REF!"}),
        ("AY,n/a,2,3\n1,10,20,30\n2,10,20\n3,30", PeriodCode.UNREADABLE_FIRST_AGE, {"column": "n/a"}),
        ("Lag,1,2,3\n1,10,11,12\n2,20,22\n3,30", PeriodCode.NUMBERED_ROWS_HEADED_AS_AGES, {"column": "Lag"}),
        ("claim,loss date,payment date,payment\nA,2023-01-15,2023-02-15,", DataCode.CLAIM_RECORDS_ALL_BLANK, {}),
        (
            "AY,12,24,36\n2022,-,18,22\n2023,11,20,-\n2024,12,-,-",
            DataCode.SUGGESTED_SETTING,
            {"key": "dash", "values": ["missing", "zero"]},
        ),
        (
            "AY,12,24,36,48\n2021,50,400,380,250\n2022,60,420,430\n2023,55,450\n2024,70",
            DataCode.LOOKS_INCREMENTAL,
            {"falls": 2, "steps": 6},
        ),
        (
            "Incremental paid\nAY,12,24,36,48\n2021,1,2,3,4\n2022,1,2,3\n2023,1,2\n2024,1",
            DataCode.TITLED_INCREMENTS_RISE,
            {},
        ),
        (
            "ay,age,Paid Loss,Paid Medical\n2023,12,2,1",
            DataCode.SUGGESTED_SETTING,
            {"key": "columns.paid", "values": ["Paid Loss"]},
        ),
        (
            "ay,age,paid,Loss Reserve,Medical Reserve\n2023,12,2,1,1",
            DataCode.SUGGESTED_SETTING,
            {"key": "columns.case", "values": ["Loss Reserve"]},
        ),
        (
            "Claim,Loss Date,Transaction Date,Trans Type,Amount\nA,2023-03-15,2023-04-15,Reserve,9\nA,2023-03-15,2023-06-15,Payment,1",
            DataCode.MIXED_TRANSACTION_TYPES,
            {"types": ["Payment", "Reserve"]},
        ),
        (
            "Paid\nAY,12,24\n2023,1,2\n2024,1\n\nPaid\nAY,12,24\n2023,3,4\n2024,3",
            PeriodCode.TRIANGLES_OF_ONE_MEASURE,
            {"first": "row 2", "second": "row 7", "measure": "paid"},
        ),
        ("ay,age,gross paid,net paid\n2023,12,2,1", DataCode.SUGGESTED_SETTING, {"key": "reinsurance"}),
        ("ay,paid,reported\n2023,2,3", DataCode.SUGGESTED_COLUMN, {"key": "columns.development"}),
        ("ay,age,paid\n2023,12,inf\n2024,12,1", FileCode.NOT_AN_AMOUNT, {"cell": "inf"}),
        ('ay,age,paid\n2023,12,"5\n2023,24,6\n2024,12,1\n', FileCode.UNCLOSED_QUOTE, {"place": "row 2"}),
        ("ay,age,incremental paid,case\n2023,12,2,1", DataCode.SUGGESTED_SETTING, {"key": "case_reserves"}),
        (
            "ay,valuation,paid\n2021,2021-12-31,1\n2021,2022-12-31,2\n2021,2023-12-31,3\n2021,2024-09-30,4\n"
            "2022,2022-12-31,1\n2022,2023-12-31,2\n2022,2024-09-30,3",
            PeriodCode.VALUATION_OFF_GRID,
            {"grain": "year", "latest": date(2024, 9, 30)},
        ),
        (
            "origin,valuation,paid\n2023Q1,2023,1\n2023Q1,2024,2\n2023Q2,2023,1\n2023Q2,2024,2",
            DataCode.SUGGESTED_SETTING,
            {"key": "origin_grain", "values": ["year"]},
        ),
        (
            "origin,age,paid\n"
            + "".join(f"{year}-01,{age},1\n{year}-02,{age},1\n" for year in range(1960, 2021, 10) for age in (1, 2)),
            PeriodCode.TOO_MANY_PERIODS,
            {"limit": 600},
        ),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(write, text, code, known):
    assert found(refusal(write("losses.csv", text)), code, **known)


def test_a_segment_that_adds_up_the_others_is_refused(write):
    text = "lob,AY,12,24\nA,2023,100,200\nA,2024,100\nB,2023,50,70\nB,2024,60\nBoth,2023,150,270\nBoth,2024,160"
    assert [each.segment for each in found(refusal(write("a.csv", text)), ReviewCode.SEGMENT_SUMS_OTHERS)] == ["Both"]


def test_all_problems_are_listed_at_once(write):
    text = str(refusal(write("losses.csv", "ay,age,paid\n2O22,12,1\n2022,24,n.b.\n2023,12,5\n2023,12,6\n2024,soon,1")))
    assert [f"row {row}, column" in text for row in (2, 3, 5, 6)] == [True] * 4


def test_a_valuation_that_the_data_lack(write):
    error = refusal(write("a.csv", "AY,12,24\n2023,1,2\n2024,3"), valuation="2025-12-31")
    assert found(error, PeriodCode.NEAREST_VALUATION, key="valuation", values=[date(2024, 12, 31)])


def test_the_environment_cannot_switch_validation_off(write):
    from pandera.config import config_context

    with config_context(validation_enabled=False):
        error = refusal(write("a.csv", "ay,age,paid\n2023,12,5\n2023,12,6"))
    assert found(error, ReviewCode.CONFLICTING_AMOUNTS, amount=6, other=5)
