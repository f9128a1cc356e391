"""Where a figure of the opinion could mislead, on the case of `tests/opinion_case.py`."""

import shutil
from datetime import date

import numpy as np
import pytest
from pytest import approx

from reserve_study import InputError
from schemas.study import PLACEHOLDER
from tasks.ingest.codes import DataCode
from tasks.ingest.review_codes import ReviewCode
from tasks.opinion.codes import OpinionCode
from tasks.reports.opinion.context import OpinionContext
from tasks.reports.opinion.deviation import risk_text
from tasks.reports.opinion.key_findings import segments_against_outcomes
from tasks.reports.opinion.run_off import run_off_blocks
from tasks.study.codes import StudyCode
from tests.messages import codes, figures
from tests.opinion_case import (
    DOUBLED,
    LOSSES,
    SCHEDULE_P,
    STUDY,
    assessed,
    key_findings,
    open_items,
    opened,
    with_gross_study,
    write_study,
)
from tests.recording import record_figures


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    return record_figures(write_study(tmp_path_factory.mktemp("locked"))).folder.parents[1]


@pytest.fixture
def path(locked, tmp_path):
    return shutil.copytree(locked, tmp_path / "home") / "study.yaml"


def test_a_later_booking_leaves_the_triangles_no_say_in_the_latest_development(path):
    """The triangles give 110 + 10 for 2024, and know nothing of the 200 that was booked after the study."""
    changes = {
        "carried": {"All": 1500},
        "statement__net__loss": 1400,
        "statement__gross__loss": 1580,
        "statement__all_lines": True,
        "prior_years__development": {2024: 10},
    }
    derived = assessed(path, **changes, statement__years__2024__one_year=None)
    assert np.isnan(derived.history.iris[11].value)
    assert figures(open_items(derived)[0], OpinionCode.GIVE_LATEST_DEVELOPMENT) == {"segments": ("All",)}
    filed = assessed(path, **changes, statement__years__2024__one_year=200)
    assert (filed.history.iris[11].value, opened(filed)) == (approx(200 / 1250), [])
    assert "leaves out that difference" in run_off_blocks(OpinionContext(filed, True))[1].notes[-1]


def test_years_lost_from_schedule_p_are_not_taken_for_its_prior_row(path):
    header, *rows = SCHEDULE_P.splitlines()
    (path.parent / "schedule_p.csv").write_text(f"{header}\n{rows[-1]}\n")
    result = assessed(path)
    assert (opened(result), set(result.reconciliations["net"].flagged["year"])) == (
        ["net_schedule_p"],
        {"2022", "2023"},
    )
    (path.parent / "schedule_p.csv").write_text("\n".join([header, *rows[1:]]))
    result = assessed(path)
    assert (opened(result), result.reconciliations["net"].earlier) == ([], ("2022",))


def test_an_amount_that_the_study_lacks_for_one_year_is_a_difference(tmp_path):
    path = write_study(tmp_path, losses=LOSSES.replace("1060,1600", "1060,"))
    record_figures(path)
    flagged = assessed(path).reconciliations["net"].flagged
    assert flagged[["year", "measure", "difference"]].to_numpy().tolist() == [["2024", "premium", -1600]]


def test_what_was_left_out_of_schedule_p_or_is_wrong_with_it_is_said(path):
    (path.parent / "schedule_p.csv").write_text(SCHEDULE_P + "Prior,2024-12-31,50,60,XXX\n")
    read = assessed(path).studies["net"].source.provenance.schedule_p_findings
    assert figures(read, DataCode.PRIOR_ROWS_LEFT_OUT)["count"] == 1
    (path.parent / "schedule_p.csv").write_text(SCHEDULE_P.replace("600,200", "XXX,200"))
    with pytest.raises(InputError) as error:
        assessed(path)
    finding = next(each for each in error.value.findings if each.code is ReviewCode.LATEST_AMOUNT_MISSING)
    assert "schedule_p" in finding.where
    missing = figures(finding, ReviewCode.LATEST_AMOUNT_MISSING)
    assert (missing["measure"], "2023" in missing["cells"][0]) == ("paid", True)


def test_no_tolerance_hides_a_different_indication(path):
    """The reserves listed add to 1,500, and the statement's 1,900 is above the high estimate of 1,792."""
    result = assessed(path, tolerance=500, statement__net__loss=1600)
    assert ("net" in result.verdicts, opened(result)) == (False, ["net_statement"])


def test_ulae_is_never_negative(path):
    with pytest.raises(InputError) as error:
        assessed(path, prior_years__net__case=6000)
    assert figures(error.value, OpinionCode.NEGATIVE_ULAE) == {"case": 6400}


def test_a_surplus_below_zero_needs_words_on_iris(path):
    assert opened(assessed(path, statement__years__2023__surplus=-100)) == ["words_iris"]


def test_a_chance_claims_no_more_than_its_model_and_draws_show(path):
    result = assessed(path)
    text = risk_text(OpinionContext(result, True), result.deviation.selected)
    assert "is under 0.5%" in text  # None of 200 draws.
    assert "takes All as certain" in text


@pytest.mark.parametrize(
    ("changes", "code", "shown"),
    [
        ({"salvage__net": {"carried": 0, "estimate": 30}}, OpinionCode.SALVAGE_NOT_CARRIED, {"salvage": 30}),
        ({"tolerance": 500, "statement__net__loss": 1250}, OpinionCode.WIDE_TOLERANCE, {"side": "net", "gap": 50}),
        ({"ceded__carried": -50, "statement__gross__loss": 1130}, OpinionCode.CEDED_CARRIED_NEGATIVE, {}),
    ],
)
def test_unlike_bases_are_pointed_out(path, changes, code, shown):
    assert code not in codes(key_findings(assessed(path)))
    assert figures(key_findings(assessed(path, **changes)), code) == shown


def test_a_study_that_is_not_at_the_year_end_is_pointed_out(tmp_path):
    path = write_study(tmp_path)
    record_figures(path)
    later = ["2022,2025-06-30,1000,1000,1000,1600", "2023,2025-06-30,800,900,1040,1600"]
    later += ["2024,2025-06-30,400,600,1060,1600", "2025,2025-06-30,50,100,500,1600"]
    half = [
        f"{origin},{year}-06-30,{100 + 400 * (year - origin)},{200 + 400 * (year - origin)},1000,1600"
        for origin in (2022, 2023, 2024)
        for year in range(origin, 2025)
    ]
    write_study(tmp_path, losses=LOSSES + "\n".join(later + half))
    record_figures(path)
    result = assessed(path, schedule_p=None, review_date=date(2025, 8, 1))
    assert figures(key_findings(result), OpinionCode.STUDY_NOT_AT_YEAR_END) == {"valuation": date(2025, 6, 30)}


def test_a_segment_s_range_wider_than_its_outcomes_is_pointed_out(tmp_path):
    header, *rows = LOSSES.splitlines()
    both = [f"line,{header}", *(f"A,{row}" for row in rows), *(f"B,{row}" for row in DOUBLED.splitlines()[1:])]
    path = write_study(tmp_path, losses="\n".join(both))
    record_figures(path)
    result = assessed(path, schedule_p=None, range__segments={"A": {"basis": "shares", "low": 0.9, "high": 1}})
    found = segments_against_outcomes(OpinionContext(result, True))
    assert figures(found, OpinionCode.SEGMENT_HIGH_ABOVE_OUTCOMES) == {"segments": ["B"]}


def test_schedule_p_has_its_own_tolerance_for_rounding(path):
    """In hundreds, with one amount rounded the other way."""
    header, *rows = SCHEDULE_P.replace("00", "").replace(",6,", ",7,").splitlines()
    (path.parent / "schedule_p.csv").write_text("\n".join([header, *rows]))
    (item,) = open_items(assessed(path, schedule_p__scale=100))
    assert (figures(item, OpinionCode.SCHEDULE_P_DIFFERS), codes(item)[-1]) == (
        {"count": 1},
        OpinionCode.SCHEDULE_P_ROUNDED,
    )
    rounded = {"schedule_p__scale": 100, "schedule_p__tolerance": 100}
    assert opened(assessed(path, **rounded)) == []
    assert "net_statement" in opened(assessed(path, **rounded, statement__net__loss=1210))


def test_an_edit_after_the_lock_is_named(path):
    path.write_text(path.read_text().replace("draws: 200", "draws: 300"))
    assert figures(open_items(assessed(path))[0], OpinionCode.EDITED_KEYS) == {"keys": ("draws",)}


def test_a_placeholder_or_a_missing_reason_is_raised_by_check_and_keeps_the_opinion_a_draft(tmp_path, reserve):
    picks = f"{{paid: {{picks: [{{age: 24, factor: 1.0, reason: '{PLACEHOLDER}'}}]}}, reported: {{tail: 1.01}}}}"
    path = write_study(tmp_path, STUDY + f"  development: {picks}\n")
    checked = reserve("check", path).output
    record_figures(path)
    item = open_items(assessed(path))[0]
    assert figures(item, StudyCode.JUDGMENT_IS_PLACEHOLDER) == {"segment": "All", "subject": "Paid pick"}
    assert figures(item, StudyCode.JUDGMENT_WITHOUT_REASON) == {"segment": "All", "subject": "Reported tail"}
    assert StudyCode.TAIL_REASON_GOES_INSIDE in codes(item)
    assert item.findings[0] in checked


def test_ceded_ibnr_that_is_negative_is_pointed_out(path):
    """The gross study has 40 more of case reserves, and 40 less of IBNR, in 2023."""
    overrides = "[{origin: 2023, ultimate: 1000, reason: Known.}, {origin: 2024, ultimate: 1000, reason: Known.}]"
    study = STUDY + f"segments: {{All: {{overrides: {overrides}}}}}\n"
    record_figures(write_study(path.parent.parent / "gross", study, LOSSES.replace("600,800,1040", "600,840,1040")))
    found = key_findings(assessed(path, **with_gross_study()))
    (ceded,) = [each.figures for each in found if each.code is OpinionCode.CEDED_SEGMENT_NEGATIVE]
    assert (ceded["amount"], [each.figures for each in ceded["gaps"]]) == (
        "IBNR",
        [{"segment": "All", "gap": approx(40)}],
    )
