import json

import pytest
from pytest import approx

import reserve_study
from reserving_core.codes import MethodCode
from schemas.study import PLACEHOLDER
from tasks.ingest.period_codes import PeriodCode
from tasks.reports.study.summary import page_one
from tasks.runs.files import to_json
from tasks.study.codes import StudyCode
from tasks.study.judgments import missing_reasons
from tasks.study.key_findings import key_findings
from tasks.study.records import study_record
from tests.generated import long_frame, random_experience
from tests.messages import codes, figures


def about(result, segment):
    return [each for each in key_findings(result) if each.segment == segment]


def test_results_add_up(study_file):
    record = json.loads(to_json(study_record(reserve_study.study(study_file()))))
    for segment in record["segments"]:
        for row in (*segment["origins"], segment["total"]):
            assert row["paid"] + row["case"] + row["ibnr"] == approx(row["ultimate"])
            assert row["case"] + row["ibnr"] == approx(row["unpaid"])
        assert sum(row["unpaid"] for row in segment["origins"]) == approx(segment["total"]["unpaid"])
        assert segment["distribution"]["mean"] == approx(segment["total"]["unpaid"])
    assert sum(each["total"]["unpaid"] for each in record["segments"]) == approx(record["total"]["unpaid"])
    assert record["distribution"]["mean"] == approx(record["total"]["unpaid"])


def test_the_same_file_data_and_seed_give_the_same_bytes(study_file):
    first, again, other = (
        to_json(study_record(reserve_study.study(study_file(f"seed: {seed}")))) for seed in (1, 1, 2)
    )
    assert first == again
    assert json.loads(first)["distribution"] != json.loads(other)["distribution"]


def test_a_segment_that_one_method_cannot_fit_gets_the_others(study_file, tmp_path):
    frame = long_frame(random_experience(1, name="auto"), random_experience(2, name="home"))
    frame.assign(premium=frame["premium"].where(frame["segment"] == "auto")).to_csv(
        tmp_path / "losses.csv", index=False
    )
    result = reserve_study.study(study_file("defaults: {weights: [{methods: {bf:paid: 0.5, chain_ladder:paid: 0.5}}]}"))
    home = result.segments[1]
    assert home.selection.ultimate == approx(home.estimates["chain_ladder:paid"].ultimate)
    refused = [each.figures for each in about(result, "Home") if each.code is StudyCode.METHOD_REFUSED]
    (cause,) = [each["cause"] for each in refused if each["method"] == "Bornhuetter-Ferguson, paid"]
    assert figures(cause, MethodCode.NO_VOLUME) == {"measure": "premium"}
    assert key_findings(result)[0].code is StudyCode.WEIGHT_SPREAD


def test_a_line_with_nothing_paid_yet_has_no_range_unless_taken_as_certain(study_file, tmp_path):
    path, frame = study_file(), long_frame(random_experience(1, name="auto"), random_experience(2, name="home"))
    frame.assign(paid=frame["paid"].where(frame["segment"] == "auto", 0)).to_csv(tmp_path / "losses.csv", index=False)
    found = key_findings(reserve_study.study(path))
    assert figures(found, MethodCode.NOTHING_TO_VARY) == {"measure": "paid"}
    assert figures(found, StudyCode.TOTAL_WITHOUT_DISTRIBUTION)["segments"] == ["Home"]
    result = reserve_study.study(study_file("segments: {home: {distribution: {method: certain}}}"))
    assert result.outcomes["selected"].standard_deviation == approx(result.segments[1].outcomes.standard_deviation)


def test_a_small_segment_with_a_wild_simulation_is_not_allowed_to_pass_as_the_totals_range(write):
    """The small segment's first column nearly cancels, so resampled factors divide by next to nothing."""
    steady = [[1000, 1500, 1650, 1700], [1000, 1501, 1650], [1000, 1499], [1000]]
    wild = [[9, 30, 31, 31], [-8, 1, 3], [1, 2], [1]]
    rows = [
        f"{name},{2021 + year},{12 * (age + 1)},{paid}"
        for name, triangle in (("steady", steady), ("wild", wild))
        for year, row in enumerate(triangle)
        for age, paid in enumerate(row)
    ]
    write("losses.csv", "\n".join(["line,year,age,paid", *rows]))
    result = reserve_study.study(write("study.yaml", "data: {file: losses.csv, incremental: false}"))
    assert figures(key_findings(result)[0], StudyCode.TOTAL_UNRELIABLE) == {"segments": ["Wild"]}
    lead, table, *_ = page_one(result)
    assert "withheld" in lead.lines[1]
    assert "The percentiles of Wild are unreliable" in table.notes[-1]


def test_a_warning_that_bears_on_the_headline_is_spelt_out(write):
    write("losses.csv", "AY,12,24\nPrior,7,8\n2023,1,2\n2024,1")
    first = key_findings(reserve_study.study(write("study.yaml", "data: {file: losses.csv}")))[0]
    assert figures(first, PeriodCode.PRIOR_ROW_NOT_RESERVED) == {"label": "Prior", "cell": "8"}


def test_an_uncentred_range_on_reported_data_includes_the_case_reserves(study_file):
    auto = reserve_study.study(study_file("defaults: {distribution: {method: mack:reported, centre: none}}")).segments[
        0
    ]
    assert auto.outcomes.mean == approx(auto.estimates["mack:reported"].total_reserve + auto.totals["case"], rel=1e-4)


def test_a_missing_tail_and_a_short_reserve_need_attention(study_file):
    result = reserve_study.study(study_file("segments: {auto: {carried: 1000}}"))
    assert figures(key_findings(result), StudyCode.NO_TAIL_SELECTED) == {"measure": "paid"}
    gap = figures(about(result, "Auto"), StudyCode.CARRIED_BELOW_ESTIMATE)["gap"]
    assert gap == approx(result.segments[0].totals["unpaid"] - 1000)


def test_only_a_selection_needs_a_reason(study_file):
    plan = f"""
    draws: 100
    segments:
      auto:
        cape_cod: {{decay: 0.5}}
        development: {{paid: {{tail: 1.01, picks: [{{age: 12, factor: 2, reason: "{PLACEHOLDER}"}}]}}}}
        overrides: [{{origin: 2022, unpaid: 5, reason: Settled.}}]
    """
    auto, home = reserve_study.study(study_file(plan)).segments
    lacking = missing_reasons([auto, home])
    assert figures(lacking, StudyCode.JUDGMENT_IS_PLACEHOLDER) == {"segment": "Auto", "subject": "Paid pick"}
    assert figures(lacking, StudyCode.JUDGMENT_WITHOUT_REASON) == {"segment": "Auto", "subject": "Paid tail"}
    assert (len(lacking.figures["judgments"]), codes(lacking)[-1]) == (2, StudyCode.TAIL_REASON_GOES_INSIDE)
    assert missing_reasons([home]) is None


@pytest.mark.parametrize(("measure", "known", "unknown"), [("paid", "unpaid", "ibnr"), ("reported", "ibnr", "unpaid")])
def test_what_one_measure_cannot_give_is_null_and_not_zero(write, measure, known, unknown):
    write("losses.csv", f"ay,age,{measure}\n2023,12,10\n2023,24,30\n2024,12,20")
    total = json.loads(to_json(study_record(reserve_study.study(write("study.yaml", "data: {file: losses.csv}")))))[
        "total"
    ]
    assert (total[known], total[unknown], total["case"]) == (40, None, None)
