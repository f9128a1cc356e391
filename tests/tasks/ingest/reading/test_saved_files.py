"""Files as actuaries save them, each with its right answer, and three published files."""

import json
from pathlib import Path

import pytest
from pytest import approx

import reserve_study
from reserving_core.registry.codes import RegistryCode
from tasks.ingest.codes import DataCode
from tasks.ingest.file_codes import FileCode
from tasks.ingest.review_codes import ReviewCode
from tests.messages import says
from tests.new_study import on_plain_averages

INPUTS = Path(__file__).parents[3] / "inputs"
CASES = json.loads((INPUTS / "cases.json").read_text("utf-8"))
REFUSALS = {
    "incremental.csv": (DataCode.LOOKS_INCREMENTAL, {}),
    "payments_ambiguous_dates.csv": (FileCode.AMBIGUOUS_DATE_ORDER, {}),
    "conflicting_rows.csv": (ReviewCode.CONFLICTING_AMOUNTS, {"origin": "2017"}),
    "text_in_a_cell.csv": (FileCode.NOT_AN_AMOUNT, {"cell": "see note"}),
    "valued_before_origin.csv": (ReviewCode.VALUED_BEFORE_ORIGIN, {"origin": "2020"}),
    "header_only.csv": (FileCode.NO_ROWS_UNDER_HEADER, {}),
    "formulas_never_calculated.xlsx": (FileCode.FORMULA_WITHOUT_VALUE, {}),
    "error_cells_prefixed_tags.xlsx": (FileCode.NOT_AN_AMOUNT, {"cell": "#DIV/0!"}),
}
WARNINGS = {"rate_change_as_factor.csv": RegistryCode.RATE_LIKE_FACTOR}
BY_CHAIN_LADDER = [case for case in CASES if "reserve" in case and "--assume" not in case.get("args", [])]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["what"])
def test_case(reserve, case):
    run = reserve("fit", INPUTS / case["file"], "--json", *case.get("args", []))
    if "refusal" in case:
        assert (run.exit_code, run.stdout) == (2, "")
        code, figures = REFUSALS[case["file"]]
        assert says(run.stderr, code, **figures)
    elif "warning" in case:
        assert (run.exit_code, says(run.stderr, WARNINGS[case["file"]])) == (0, True)
    else:
        assert json.loads(run.stdout)["segments"][0]["total"]["reserve"] == approx(case["reserve"], abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("case", BY_CHAIN_LADDER, ids=lambda case: case["what"])
def test_init_writes_a_study_that_reads_the_same(reserve, case, tmp_path):
    arguments = case.get("args", [])
    measure = "reported" if "chain_ladder:reported" in arguments else "paid"
    reading = arguments[2:] if arguments[:1] == ["--method"] else arguments
    assert reserve("init", tmp_path, "--data", INPUTS / case["file"], *reading).exit_code == 0
    segment = on_plain_averages(tmp_path).segments[0]
    assert segment.estimates[f"chain_ladder:{measure}"].total_reserve == approx(case["reserve"], abs=0.1)


def test_the_case_study_triangles_of_meyers_2019(reference_data):
    also = [{"file": str(reference_data / "LL_Incurred_Triangle.csv")}]
    (book,) = reserve_study.read(reference_data / "LL_Paid_Triangle.csv", also=also).segments.values()
    assert book.diagonal("paid").round().sum() == 959_928
    assert book.triangles["reported"].values[0, :2].tolist() == [6854, 6965]
    assert book.by_origin["premium"][0] == 13_750.01


def test_the_cas_file_is_the_packaged_database(reference_data):
    book = reserve_study.read(reference_data / "medmal_pos.csv")
    packaged = reserve_study.read(cas={"company": 669, "vintage": 1997}).segments["medical_malpractice"]
    from_file = book.segments["medical_malpractice / 669"]
    assert len(book.segments) == 34
    assert from_file.calendar == packaged.calendar
    for measure in ("paid", "case", "bulk", "carried", "premium"):
        assert from_file.balance(measure).tolist() == packaged.balance(measure).tolist()
