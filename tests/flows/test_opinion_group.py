"""The opinion from one study of a structured book, on the case of `tests/opinion_group.py`."""

import shutil
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from reserve_study import InputError
from tasks.opinion.codes import OpinionCode
from tasks.opinion.storing import opinion_record
from tasks.reports.opinion.confidential import opinion_summary
from tasks.reports.opinion.report import opinion_report
from tasks.runs.manifest import new_manifest
from tests import opinion_case
from tests.exhibit_checks import assert_adds_up
from tests.opinion_case import assessed, key_findings, opened, record_opinion, with_gross_study, write_study
from tests.opinion_group import CELLS, ON_RATIOS, SETTINGS, STUDY, write_book
from tests.recording import record_figures

MANIFEST = new_manifest("opinion", date(2024, 12, 31), seed=0, inputs={}, flow_run="test")


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    home = tmp_path_factory.mktemp("locked")
    record_figures(write_book(home / "group"))
    record_figures(write_book(home / "ratios", ON_RATIOS))
    record_figures(write_study(home / "simple"))
    record_figures(write_study(home / "gross", opinion_case.STUDY.replace("losses.csv", "losses.csv, basis: gross")))
    return home


@pytest.fixture
def path(locked, tmp_path):
    return shutil.copytree(locked, tmp_path / "home") / "group" / "study.yaml"


def beside(path, name):
    return path.parents[1] / name / "study.yaml"


def group(path, **changes):
    return assessed(path, **SETTINGS | changes)


def locked_book(folder, study=STUDY, **cells):
    record_figures(path := write_book(folder, study, **cells))
    return path


def ends(result, side):
    return result.positions[side].of("segment")[0].estimates.tolist()


def codes(messages):
    return [each.code for each in messages]


def errors(assess, path, **changes):
    with pytest.raises(InputError) as caught:
        assess(path, **changes)
    return codes(caught.value.findings)


def checked_report(result):
    report = opinion_report(result, MANIFEST)
    assert assert_adds_up(report) > 10
    return report


def column(report, title, key):
    return [list(c.values) for e in report.exhibits() if e.title == title for c in e.columns if c.key == key]


@pytest.mark.slow
def test_one_study_gives_a_complete_opinion_that_is_reproduced(path, reserve):
    """ULAE is 10% of the net 915 before salvage, less half of its 200 of case reserves."""
    run, warnings = record_opinion(path, **SETTINGS)
    record = run.results()
    assert [key for key, each in record["checklist"].items() if not each["done"]] == []
    assert warnings == []
    assert record["net"]["total"] == approx({"low": 761, "estimate": 942.5, "high": 1124, "carried": 930})
    assert record["gross"]["total"] == approx({"low": 921, "estimate": 1142.5, "high": 1364, "carried": 1120})
    assert record["ceded"] == approx({"estimate": 200, "carried": 190})
    assert record["components"]["net"] == approx({"loss": 800, "dcc": 115, "salvage": -54})
    assert record["components"]["gross"] == approx({"loss": 1000, "dcc": 115, "salvage": -54})
    assert reserve("runs", "reproduce", "--study", path).exit_code == 0


def test_the_report_shows_each_basis_and_component(path):
    result = group(path)
    report = checked_report(result)
    net, gross = column(report, "Losses and expenses", "estimate")
    assert (net, gross) == (approx([800, 115, -54, 81.5]), approx([1000, 115, -54, 81.5]))
    assert column(report, "Salvage and subrogation", "estimate") == [approx([54, 54])]
    assert column(report, "Point estimate: gross, net and ceded", "ceded") == [approx([200, 0])]
    assert len(column(report, "Unpaid on the weighted methods", "low")) == len(CELLS)
    assert column(opinion_summary(result, MANIFEST), "Estimates and carried reserves", "gross")[0][2] == approx(1142.5)


def test_schedule_p_is_compared_on_each_basis_with_premium_once(path):
    """Salvage is only ever paid, and must not stop the case reserves from being compared."""
    tables = {side: each.table.set_index(["measure", "year"]) for side, each in group(path).reconciliations.items()}
    for side, expected in (("net", [344, 200, 2000]), ("gross", [424, 240, 2500])):
        assert [tables[side].loc[(key, "2024"), "study"] for key in ("paid", "case", "premium")] == approx(expected)
        assert not tables[side]["flagged"].any()
    assert opened(group(path, schedule_p={"data": {"file": "filed_gross.csv"}})) == ["net_schedule_p"]
    named = {"data": {"file": "filed_gross.csv", "basis": "gross"}}
    assert errors(group, path, schedule_p=named) == [OpinionCode.SCHEDULE_P_BASIS]


def test_a_ratio_follows_its_base_through_the_range(path):
    """With a gross loss U of 1,200, 1,400 or 1,600, gross is 1.05 U less 424 paid, and net 0.85 U less 344."""
    result = group(beside(path, "ratios"))
    assert ends(result, "gross") == approx([836, 1046, 1256])
    assert ends(result, "net") == approx([676, 846, 1016])
    checked_report(result)


def test_a_net_ratio_follows_a_gross_that_is_not_on_its_side(tmp_path):
    study = ON_RATIOS.replace("[gross, ceded]", "[gross, net]").replace("ceded: {m", "net: {m").replace("0.2}", "0.8}")
    path = locked_book(tmp_path, study)
    result = group(path, gross__range=opinion_case.RANGE)
    assert ends(result, "gross") == approx([0.9 * 1046, 1046, 1.25 * 1046])
    # DCC and salvage are not ceded, and stay ratios to the gross loss.
    assert ends(result, "net") == approx([676, 846, 1016])
    assert result.stresses["factors"].total == approx([-76.5, 76.5])
    checked_report(result)


def test_a_high_recovery_makes_the_low_estimate(tmp_path):
    """Salvage is 60 on paid and 40 on reported. It has 14 of case reserves, which are not taken off those of ULAE."""
    path = locked_book(tmp_path, STUDY.partition("  components:")[0], salvage=("5,25", "50,50", "6,20"))
    result = group(path)
    assert ends(result, "net") == approx([640 + 110 - 54, 800 + 115 - 44, 960 + 120 - 34])
    assert (result.reserves.ulae.case, result.reserves.ulae.ibnr[1]) == approx((200, 715))
    checked_report(result)


@pytest.mark.slow
def test_a_wide_cession_cannot_pass_for_a_certain_net(tmp_path, path):
    """Ceded is 800 on paid and 240 on reported, so the net's cases are 1,200 - 240 and 1,600 - 800, out of order."""
    result = group(locked_book(tmp_path / "wide", ceded=("20,100,400", "200,200,400", "80,120,500")))
    assert ends(result, "net") == approx([480 + 120 - 54, 560 + 115 - 54, 640 + 110 - 54])
    assert OpinionCode.NET_RANGE_NARROWED in codes(key_findings(result))
    assert OpinionCode.NET_RANGE_NARROWED not in codes(key_findings(group(path)))
    checked_report(result)


def test_sensitivity_is_net_and_follows_ratios(path):
    """Factors of 4 and 2 move by 0.3 and 0.1: gross loss by 90, ceded by 18, DCC by 9.5 and salvage by 5.4."""
    assert group(path).stresses["factors"].total == approx([-76.1, 76.1])
    on_ratios = group(beside(path, "ratios")).stresses
    assert on_ratios["factors"].total == approx([-0.85 * 90, 0.85 * 90])
    assert [each.refusals for each in on_ratios.values()] == [{}] * 4
    # All that is unpaid is paid in the next year.
    assert on_ratios["inflation"].total[1] == approx(846 * (1.01**0.5 - 1))


@pytest.mark.parametrize("lender", ["segment: big", "group: both"])
def test_a_borrowed_pattern_moves_once_and_is_in_the_workbook(tmp_path, lender):
    """The small segment takes a factor of 2, or the pool's 2.2, in place of its own 3."""
    rows = [("big", 400, 800, 500), ("small", 100, 300, 50)]
    keys = ("2023,2023-12-31", "2023,2024-12-31", "2024,2024-12-31")
    losses = "".join(f"{name},{key},{paid}\n" for name, *each in rows for key, paid in zip(keys, each, strict=True))
    study = f"""hindsight_years: 0
data: {{file: losses.csv}}
defaults: {{methods: [chain_ladder:paid], distribution: {{method: certain}}}}
groups: {{both: {{members: [big, small]}}}}
segments: {{big: {{}}, small: {{benchmark: {{paid: {{{lender}}}}}}}}}
"""
    record_figures(path := write_study(tmp_path, study, "segment,year,valuation,paid\n" + losses))
    result = assessed(path, schedule_p=None, ulae=None)
    assert result.stresses["factors"].changes[:, 1] == approx([50, 5 if "big" in lender else 6])
    assert any(each.name == "both/factors/paid" for each in checked_report(result).exhibits()) == ("both" in lender)


def test_each_basis_is_discounted_with_its_signs(path):
    """All is paid in half a year, on average, so at 21% the discount is an eleventh."""
    result = group(path, discount={"net": 70, "gross": 90, "rate": 0.21})
    discounts = [result.positions[side].of("discount")[0].estimate for side in ("net", "gross")]
    assert discounts == approx([-861 / 11, -1061 / 11])
    checked_report(result)


def test_run_off_and_carried_reserves_add_the_parts_with_their_signs(tmp_path):
    incurred = {"loss": (900, 1050, 1400), "ceded": (150, 210, 270), "dcc": (80, 104, 140), "salvage": (40, 52, 56)}
    path = write_book(tmp_path, salvage=("5,5", "50,50", "6,6"))
    for name, amounts in incurred.items():
        lines = (file := tmp_path / f"{name}.csv").read_text("utf-8").split()
        file.write_text("".join(f"{a},{b}\n" for a, b in zip(lines, ("incurred", *amounts), strict=True)), "utf-8")
    record_figures(path)
    result = group(path, carried=None, gross__carried=None, salvage=None)
    assert [result.positions[side].of("segment")[0].carried for side in ("net", "gross")] == approx([912, 1112])
    then = opinion_record(result)["run_off"]["All"][2023]
    assert then | {"two_year": 0} == approx(
        {"carried": 575, "paid_since": 635, "carried_now": 42, "estimate_now": 0, "one_year": 102, "two_year": 0}
    )
    assert "salvage" not in opened(result)
    report = checked_report(result)
    assert column(report, "Salvage and subrogation", "carried") == [approx([52, 52])]
    assert column(report, "Losses and expenses", "carried")[0] == approx([850, 114, -52, 80])


def test_what_a_study_cannot_give_stays_open(path):
    assert opened(group(path, salvage=None)) == ["salvage"]
    result = group(path, gross=None)
    assert opened(result) == ["gross_range", "gross_schedule_p", "gross_amounts"]
    assert np.isnan(result.positions["gross"].total.carried)
    checked_report(result)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"salvage__data": "gross"}, OpinionCode.SALVAGE_TWICE),
        ({"salvage__net__estimate": 60}, OpinionCode.SALVAGE_DIFFERS),
        ({"other": [{"title": "Unpaid ALAE", "net": {"carried": 5}}]}, OpinionCode.OTHER_IN_STUDY),
        ({"other": [{"title": "Less salvage and subrogation", "net": {"carried": -5}}]}, OpinionCode.OTHER_IN_STUDY),
        ({"defence_segments": ["All"]}, OpinionCode.DEFENCE_HAS_COMPONENTS),
        ({"gross": None, "ceded": {"carried": 190}}, OpinionCode.GROSS_TWICE),
        ({"gross__study": "../gross"}, OpinionCode.GROSS_TWICE),
    ],
)
def test_nothing_is_counted_twice(path, changes, code):
    assert errors(group, path, **changes) == [code]


def test_a_reserve_that_may_overlap_is_questioned(path):
    result = group(path, other=[{"title": "DCC on asbestos claims", "net": {"carried": 5, "estimate": 5}}])
    assert OpinionCode.OTHER_MAY_OVERLAP in codes(key_findings(result))
    assert result.positions["net"].total.estimate == approx(947.5)


def test_a_study_must_be_on_the_basis_claimed(path):
    simple = beside(path, "simple")
    assert errors(assessed, beside(path, "gross")) == [OpinionCode.NET_STUDY_OF_OTHER_BASIS]
    assert errors(assessed, simple, **with_gross_study(gross__study="../group")) == [
        OpinionCode.GROSS_STUDY_OF_OTHER_BASIS
    ]
    assert errors(assessed, simple, **with_gross_study(gross__study=None)) == [OpinionCode.GROSS_NOT_IN_STUDY]
    assert errors(assessed, simple, salvage__data=None) == [OpinionCode.SALVAGE_NEEDS_DATA]
    assert assessed(simple, **with_gross_study()).positions["gross"].of("segment")[0].estimate == approx(1200)


def test_reinsurance_gross_is_not_taken_for_net(tmp_path):
    study = opinion_case.STUDY.replace("losses.csv", "losses.csv, reinsurance: gross")
    record_figures(path := write_study(tmp_path, study, opinion_case.LOSSES.replace("paid,", "gross paid,")))
    assert errors(assessed, path) == [OpinionCode.NET_STUDY_OF_OTHER_BASIS]


def test_two_studies_of_unlike_components_are_questioned(tmp_path, path):
    locked_book(path.parents[1] / "parts", "\n".join(line for line in STUDY.splitlines() if "ceded" not in line))
    result = assessed(beside(path, "simple"), **with_gross_study(gross__study="../parts", gross__schedule_p=None))
    assert result.positions["gross"].of("segment")[0].estimate == approx(1061)
    assert OpinionCode.COMPONENTS_DIFFER in codes(key_findings(result))
    checked_report(result)


@pytest.mark.slow
def test_the_change_from_the_prior_study_is_on_each_basis(tmp_path):
    """A year ago 2023 was put at 900 gross and 150 ceded, with 80 of DCC and 40 of salvage."""
    before = (
        STUDY
        + """segments:
  All:
    overrides: [{origin: 2023, ultimate: 900}]
    bases: {ceded: {overrides: [{origin: 2023, ultimate: 150}]}}
    components:
      dcc: {overrides: [{origin: 2023, ultimate: 80}]}
      salvage: {overrides: [{origin: 2023, ultimate: 40}]}
"""
    )
    locked_book(tmp_path, "valuation: 2023-12-31\n" + before)
    result = group(locked_book(tmp_path))
    changes = {side: each.result.change.set_index("origin").loc["2023"] for side, each in result.studies.items()}
    assert [changes[side][key] for side in ("gross", "net") for key in ("before", "after")] == approx(
        [940, 1050, 790, 850]
    )
    checked_report(result)


def test_a_net_study_with_components_takes_an_entered_ceded_amount(tmp_path):
    study = "".join(line for line in STUDY.replace("gross", "net").splitlines(True) if "ceded" not in line)
    changes = {"gross": None, "prior_years__gross": None, "discount__gross": None}
    result = group(locked_book(tmp_path, study), **changes, ceded={"carried": 190, "estimate": 200})
    assert [result.positions[side].total.estimate for side in ("net", "gross")] == approx([1160.5, 1360.5])
    checked_report(result)


def test_two_locked_studies_of_format_1_give_an_opinion(tmp_path):
    """Each is the case of `tests/opinion_case.py`, as the first format stored it."""
    stored = Path(__file__).parents[1] / "stored_runs" / "opinion_1"
    for side in ("gross", "net"):
        path = write_study(shutil.copytree(stored, tmp_path / side))
    result = assessed(path, **with_gross_study())
    assert [result.positions[side].total.estimate for side in ("net", "gross")] == approx([1407, 1512])
    checked_report(result)
