"""A close on a book small enough to work by hand.

The study has reported factors of 2 and 1.25, so shares of 0.4, 0.8 and 1, and an ultimate of 1,000 for each year.
"""

import csv
import shutil
from datetime import date
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import reserve_study
from flows.close import analyse, run_close
from flows.prepare import open_study
from reserve_study import InputError
from reserving_core.closing.codes import ProposalCode
from schemas.codes import SettingCode
from tasks.close.codes import CloseCode
from tasks.ingest.codes import DataCode
from tasks.ingest.period_codes import PeriodCode
from tasks.reports.close.key_findings import close_key_findings
from tasks.reports.close.report import close_report
from tasks.runs.codes import RunCode
from tests.exhibit_checks import assert_adds_up
from tests.messages import codes, figures, says
from tests.recording import record_close, record_figures
from tests.spreadsheets import edited

Q1, Q2 = date(2025, 3, 31), date(2025, 6, 30)
STUDIED = """year,valuation,paid,reported,premium
2022,2022-12-31,200,400,1600
2022,2023-12-31,600,800,1600
2022,2024-12-31,1000,1000,1600
2023,2023-12-31,200,400,1600
2023,2024-12-31,600,800,1600
2024,2024-12-31,200,400,1600
"""
LATER = """2022,2025-03-31,1000,1010,1600
2023,2025-03-31,700,884,1600
2024,2025-03-31,330,450,1600
2025,2025-03-31,40,120,500
2022,2025-06-30,1010,1010,1600
2023,2025-06-30,800,900,1600
2024,2025-06-30,400,660,1600
2025,2025-06-30,110,230,1000
"""
STUDY = """
valuation: 2024-12-31
draws: 200
data: {file: losses.csv}
defaults:
  methods: [chain_ladder:paid, chain_ladder:reported]
  weights: [{methods: {chain_ladder:reported: 1}}]
"""


@pytest.fixture
def closing(write):
    write("losses.csv", STUDIED)
    record_figures(write("study.yaml", STUDY))

    def closing(plan="", data=STUDIED + LATER):
        write("losses.csv", data)
        return write("study.yaml", STUDY + f"close: {{segments: {{All: {{expected_loss_ratio: 0.6, {plan}}}}}}}")

    return closing


def first_quarter(path):
    return analyse(open_study(path), Q1).segments[0]


def stopped(path, valuation=Q1):
    with pytest.raises(InputError) as error:
        analyse(open_study(path), valuation)
    return error.value


def key_findings(path, valuation=Q1):
    return close_key_findings(analyse(open_study(path), valuation))


def test_the_roll_forward(closing):
    close = first_quarter(closing())
    assert close.shares == approx([1, 0.85, 0.5, 0.1])
    assert close.candidates["chain_ladder"] == approx([0, 156, 450, 120 / 0.1 / 4 - 120])
    assert close.candidates["bf"] == approx([0, 144, 480, (120 + 0.9 * 1200) / 4 - 120])
    assert close.period.indicated == approx([-10, 116, 550, 0.6 * 500 - 120])
    assert close.emerged["period", "reported"].difference == approx([10, 84 - 50, 50 - 100, 120 - 120])
    assert close.emerged["period", "paid"].expected == approx([0, 100, 100, 0.05 * 1200])
    assert close.result == approx([0, 0, 0, 200])
    assert close.current.tolist() == [False, False, False, True]
    assert [(each.origin, each.amount) for each in close.open if each.kind == "negative_ibnr"] == [("2022", 10)]


def test_an_accepted_proposal_is_booked_and_the_next_close_opens_from_it(closing):
    path = closing("accept: [{valuation: 2025-03-31, proposal: negative_ibnr, loss_ratio: 0.65, reason: Reopened.}]")
    result, run = record_close(path, valuation=Q1)
    assert result.segments[0].closing.ibnr == approx([30, 116, 550, 180])
    with (run.folder / "journal.csv").open(encoding="utf-8-sig") as file:
        entries = [
            (r["origin"], float(r["credit"]) - float(r["debit"]))
            for r in csv.DictReader(file)
            if r["account"] == "IBNR reserve"
        ]
    assert entries == [("2022", 30), ("2023", -84), ("2024", -50), ("2025", 180)]
    proposal = run.results()["proposals"][0]
    assert proposal["findings"] == [{"message": proposal["reason"], "code": "reported_above_indicated", "figures": {}}]
    assert "Reopened." in (run.folder / "report.html").read_text("utf-8")

    result, later = record_close(path, valuation=Q2)
    close = result.segments[0]
    assert (later.manifest.previous, close.closing.ultimate) == (run.id, approx([1040, 1000, 1000, 600]))
    assert close.emerged["period", "reported"].actual == approx([0, 16, 210, 110])
    assert assert_adds_up(close_report(result, later.manifest)) > 10
    assert close.emerged["year", "reported"].difference == approx([10, 0, 60, 230 - 240])

    tables = {each.title: each for each in reversed(close_report(result, later.manifest).exhibits())}
    row = {c.key: c.values[0] for c in tables["Actual against expected, reported, year to date"].columns}
    assert [row[key] for key in ("difference", "prior_difference", "impact")] == approx([60, 70, 70 / 800])
    assert tables["Closes since the study"].columns[0].values == approx([500 - 300 - 40, 500 - 300])
    assert [c.values[0] for c in tables["Adjustments accepted at earlier closes"].columns[-2:]] == [40, "Reopened."]


@pytest.mark.slow
def test_a_later_close_still_says_that_the_gap_to_carried_is_not_posted(write):
    write("losses.csv", STUDIED + LATER)
    plan = "segments: {All: {carried: 1000}}\nclose: {defaults: {range: {low: 1.1, high: 1.2}}}"
    path = write("study.yaml", STUDY + plan)
    record_figures(path)
    record_close(path, valuation=Q1)
    found = key_findings(path, Q2)
    assert figures(found, CloseCode.GAP_NOT_POSTED) == approx({"gap": 200, "size": 200, "side": "above"})
    assert figures(found, CloseCode.CLOSES_OUTSIDE_RANGE)["side"] == "below"


def test_a_new_origin_with_no_expected_ratio_takes_the_studys_last(write):
    write("losses.csv", STUDIED + LATER)
    record_figures(path := write("study.yaml", STUDY + "  a_priori: 0.7\n"))
    result = analyse(open_study(path), Q1)
    assert figures(result.findings, CloseCode.RATIO_FROM_STUDY) == {"origins": ["2025"], "ratio": approx(0.7)}
    assert CloseCode.NEW_ORIGIN_BORROWS_RATIO in codes(close_key_findings(result))


def test_booked_amounts_come_from_the_ledger(closing):
    carried = iter(["carried", "", "", 0, "", 420, 800, 15, 330, 700, 250])
    data = "\n".join(f"{line},{amount}" for line, amount in zip((STUDIED + LATER).splitlines(), carried, strict=False))
    close = first_quarter(closing(data=data))
    assert close.closing.ibnr == approx([5, 146, 580, 170])
    assert close.to_post.tolist() == [0, 0, 0, 0]


def test_a_close_says_when_it_cannot_open_at_the_carried_total_or_use_the_studys_quartiles(write):
    """The override lifts the selection from 1,200 to 1,700, and leaves the outcomes about 1,200."""
    plan = "segments: {All: {carried: 1500, overrides: [{origin: 2024, ultimate: 1500}], distribution: {centre: none}}}"
    write("losses.csv", STUDIED + LATER)
    record_figures(path := write("study.yaml", STUDY + plan))
    result = analyse(open_study(path), Q1)
    assert figures(close_key_findings(result)[0], CloseCode.OPENS_OFF_CARRIED) == approx(
        {"unpaid": 1700, "carried": 1500}
    )
    assert CloseCode.QUARTILES_MISS_SELECTION in codes(result.findings)
    assert np.isnan(result.segments[0].range).all()


def test_segments_share_a_warning_and_a_pattern_may_rise_from_nothing(write):
    """Nothing is reported by 12 months, and the oldest year has dropped out of the new data."""
    rows = (STUDIED + LATER).replace(",200,400,", ",0,0,").replace("2022,2025-03-31,1000,1010,1600\n", "").splitlines()
    write("losses.csv", "\n".join([f"line,{rows[0]}", *(f"{line},{row}" for line in "AB" for row in rows[1:])]))
    study = STUDY.replace("chain_ladder", "bf") + "  a_priori: 0.6\n"
    record_figures(path := write("study.yaml", study))
    result, written = run_close(path, valuation=Q1, draft=True)
    first = close_key_findings(result)[0]
    assert (first.segment, figures(first, CloseCode.LAST_AMOUNT_STANDS)) == ("All segments", {"origins": ["2022"]})
    assert not result.segments[0].period.emerged.comparable[0]
    assert not written.warnings


def test_bad_news_under_held_ultimates_is_not_left_to_pass_as_a_surplus(closing):
    """The years' differences are 10, 34, 250 and 0, against an opening unpaid of 1,200."""
    data = STUDIED + LATER.replace("330,450", "330,750")
    assert figures(key_findings(closing(data=data))[0], CloseCode.EMERGENCE_ABSORBED) == {"excess": approx(294)}
    assert CloseCode.EMERGENCE_ABSORBED not in codes(key_findings(closing("select: [{method: bf}]", data)))


def test_an_exceptional_loss_is_not_developed(closing):
    close = first_quarter(
        closing("select: [{method: chain_ladder}], exceptional: [{valuation: 2025-03-31, origin: 2023, amount: 34}]")
    )
    assert close.period.indicated[1] == approx(850 / 0.85 - 850)
    assert [each.amount for each in close.open if each.kind == "rebook"] == [approx(34)]


@pytest.mark.slow
@pytest.mark.parametrize(("method", "ibnr"), [("chain_ladder", 866 / 0.9 - 866), ("best_estimate", 1000 - 866)])
def test_an_exceptional_loss_stays_on_top_at_the_next_close(closing, method, ibnr):
    path = closing(
        f"select: [{{origins: 2023, method: {method}}}], exceptional: "
        f"[{{valuation: 2025-03-31, origin: 2023, amount: 34}}]"
    )
    record_close(path, valuation=Q1)
    close = analyse(open_study(path), Q2).segments[0]
    assert (close.period.indicated[1], [each for each in close.open if each.kind == "rebook"]) == (approx(ibnr), [])


def with_column(name, amounts):
    return "\n".join(
        f"{line},{each}" for line, each in zip((STUDIED + LATER).splitlines(), [name, *amounts], strict=True)
    )


@pytest.mark.slow
def test_an_adjustment_that_the_ledger_posts_later_is_charged_once(closing):
    data = with_column("incurred", [*[1000] * 9, 300, 1010, 1000, 1000, 600])
    path = closing("accept: [{valuation: 2025-03-31, proposal: negative_ibnr}]", data)
    assert record_close(path, valuation=Q1)[0].segments[0].result[0] == -10
    assert analyse(open_study(path), Q2).segments[0].result[0] == 0
    stale = closing(data=with_column("incurred", [*[1000] * 9, 300, *[""] * 4]))
    assert figures(stopped(stale, Q2), CloseCode.STALE_LEDGER) == {"valuation": Q2}


def test_commission_that_the_study_lacked_is_not_charged_to_one_quarter(closing):
    result = analyse(open_study(closing(data=with_column("commission", [*[240] * 9, 75, 240, 240, 240, 150]))), Q1)
    assert result.segments[0].change.commission.tolist() == [0, 0, 0, 75]
    material = [each for each in result.findings if each.material]
    assert figures(material, CloseCode.COMMISSION_LEFT_OUT) == {"origins": ["2022", "2023", "2024"]}


def test_commission_that_the_last_close_lacked_is_left_out(closing):
    record_close(closing(), valuation=Q1)
    result = analyse(open_study(closing(data=with_column("commission", [240] * 14))), Q2)
    assert not result.segments[0].change.commission.any()


@pytest.mark.slow
def test_a_large_treaty_is_exceptional_by_its_size_until_the_next_study(write):
    head, *rows = (STUDIED + LATER).splitlines()
    large = [
        f"2023,{day},0,{amount},,B" for day, amount in (("2023-12-31", 0), ("2024-12-31", 0), (Q1, 900), (Q2, 900))
    ]
    write("losses.csv", "\n".join([f"{head},treaty", *(f"{row},A" for row in rows), *large]))
    study = STUDY.replace("losses.csv", "losses.csv, columns: {origin: year, claim: [treaty, year]}")
    record_figures(path := write("study.yaml", study + "close: {detail: treaty, defaults: {exceptional_from: 500}}"))
    for day, ordinary in ((Q1, 884), (Q2, 900)):
        close = record_close(path, valuation=day)[0].segments[0]
        assert (close.large_items.tolist(), close.period.indicated[1]) == ([0, 900, 0, 0], approx(1000 - ordinary))


def test_policy_years_are_booked_on_the_earned_part_of_their_premium(write):
    """The study's 1,000 is for all of 2024's policies, of which half were earned then, and three quarters now."""
    data = (STUDIED + LATER).replace("2024,2024-12-31,200,400,1600", "2024,2024-12-31,200,400,800")
    write("losses.csv", data.replace("330,450,1600", "330,450,1200"))
    study = STUDY.replace("losses.csv", "losses.csv, origin_basis: policy")
    record_figures(path := write("study.yaml", study))
    assert figures(stopped(path), CloseCode.FULL_PREMIUM_NEEDED) == {"origins": ["2024", "2025"]}
    plan = "close: {defaults: {expected_loss_ratio: 0.6, full_premium: {2024: 1600, 2025: 2000}}}"
    close = first_quarter(write("study.yaml", study + plan))
    assert (close.period.opening.ultimate[2], close.closing.ultimate[2]) == approx((500, 750))
    assert close.period.indicated[2:] == approx([750 - 450, 0.6 * 500 - 120])


@pytest.mark.slow
def test_every_close_of_policy_years_has_the_first_ones_gap_to_carried(write):
    """Half of 2024's 1,000 was earned at the study, so the unpaid was 400 + 300, whatever the full premium becomes."""
    write("losses.csv", (STUDIED + LATER).replace("2024,2024-12-31,200,400,1600", "2024,2024-12-31,200,400,800"))
    study = STUDY.replace("losses.csv", "losses.csv, origin_basis: policy") + "segments: {All: {carried: 650}}\n"
    study += "close: {defaults: {expected_loss_ratio: 0.6, full_premium: {2024: 1600, 2025: 2000}}}"
    record_figures(path := write("study.yaml", study))
    first, _ = record_close(path, valuation=Q1)
    assert figures(first.findings, CloseCode.OPENS_OFF_CARRIED) == approx({"unpaid": 700, "carried": 650})
    revised = write("study.yaml", study.replace("2024: 1600", "2024: 2000"))
    assert figures(key_findings(revised, Q2), CloseCode.GAP_NOT_POSTED)["gap"] == approx(50)


def test_a_close_follows_a_study_and_a_close_of_format_1(write, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "stored_runs" / "format_1" / "runs", tmp_path / "runs")
    write("losses.csv", STUDIED + LATER)
    result, run = record_close(
        write("study.yaml", STUDY + "close: {defaults: {expected_loss_ratio: 0.6}}"), valuation=Q2
    )
    assert (result.inputs.opened, result.table()["result"].tolist()) == (Q1, approx([0, 0, 0, 500 - 300]))
    assert (run.folder / "journal.csv").read_text("utf-8-sig").splitlines()[:3] == [
        "date,segment,origin,account,debit,credit",
        "2025-06-30,All,2023,IBNR reserve,16.0,0.0",
        "2025-06-30,All,2023,Losses incurred,0.0,16.0",
    ]


def test_booking_at_a_percentile(write):
    write("losses.csv", STUDIED.replace("2023,2024-12-31,600", "2023,2024-12-31,650") + LATER)
    study = record_figures(
        path := write("study.yaml", STUDY + "close: {defaults: {expected_loss_ratio: 0.6, percentile: 0.9}}")
    )
    share = study.table("percentiles").query("abs(level - 0.9) < 1e-9")["share"].item()
    assert (share > 1, first_quarter(path).closing.unpaid[-1]) == (True, approx(share * (300 - 40)))


def test_with_no_premium_the_new_origin_is_left_out_of_actual_against_expected(write):
    write("losses.csv", "\n".join(line.rpartition(",")[0] for line in (STUDIED + LATER).splitlines()))
    record_figures(path := write("study.yaml", STUDY))
    result, run = record_close(path, valuation=Q1)
    assert run.results()["segments"][0]["actual_less_expected"]["period:reported"] == approx(10 + 34 - 50)
    assert assert_adds_up(close_report(result, run.manifest)) > 10


def test_quarters_added_to_a_yearly_history_are_pointed_out(write):
    book = reserve_study.read(write("losses.csv", STUDIED + LATER))
    assert PeriodCode.COARSER_HISTORY in codes([each for each in book.findings if each.material])
    earlier = reserve_study.read(write("losses.csv", STUDIED + LATER), valuation="2024-12-31")
    assert list(earlier.calendar.ages) == [12, 24, 36]


def test_restated_history_is_shown(closing):
    path = closing(data=STUDIED.replace("2023,2024-12-31,600,800", "2023,2024-12-31,600,830") + LATER)
    result, run = record_close(path, valuation=Q1)
    assert result.restated[["origin", "measure", "amount_then", "amount_now"]].values.tolist() == [
        ["2023", "reported", 800, 830]
    ]
    assert says(unescape((run.folder / "report.html").read_text("utf-8")), CloseCode.HISTORY_RESTATED, count=1)


@pytest.mark.parametrize(
    ("plan", "data", "code", "shown"),
    [
        ("", STUDIED, PeriodCode.VALUATION_NOT_IN_DATA, {"valuation": Q1}),
        (
            "",
            STUDIED + LATER.replace("2024,2025-03-31,330,450,1600\n", ""),
            CloseCode.NO_CLOSING_AMOUNT,
            {"origins": ["2024"]},
        ),
        (
            "accept: [{valuation: 2025-03-31, proposal: catastrophe_year}]",
            None,
            CloseCode.NOT_PROPOSED,
            {"proposal": "catastrophe_year"},
        ),
        (
            "accept: [{valuation: 2025-03-30, proposal: indicated}]",
            None,
            SettingCode.INVALID_SETTING,
            {"key": "close.segments.All.accept.valuation"},
        ),
        ("select: [{origins: 2025, method: best_estimate}]", None, ProposalCode.ORIGIN_AND_METHOD, {"origin": "2025"}),
    ],
)
def test_what_stops_a_close(closing, plan, data, code, shown):
    assert shown.items() <= figures(stopped(closing(plan, data or STUDIED + LATER)), code).items()


def test_premium_that_has_not_been_brought_up_to_date_stops_a_close(closing):
    stale = figures(
        stopped(closing(data=STUDIED + LATER.replace("230,1000", "230,")), Q2), DataCode.STALE_EARNED_AMOUNT
    )
    assert (stale["measure"], stale["origin"], stale["valuation"]) == ("premium", "2025", Q1)


def test_each_quarters_own_premium_does_not_pass_for_premium_to_date(write):
    """Read so, a quarter's 400 is the whole of 2024's premium, and 2025's 500 is a quarter of 2,000."""
    write("losses.csv", (STUDIED + LATER).replace(",1600", ",400").replace("230,1000", "230,500"))
    record_figures(path := write("study.yaml", STUDY))
    first, _ = record_close(path, valuation=Q1)
    assert figures(close_key_findings(first), CloseCode.PREMIUM_LEAPS) == {"origin": "2025", "times": approx(5)}
    later = key_findings(path, Q2)
    assert figures(later, CloseCode.PREMIUM_STANDS_STILL) == {"origins": ["2025"]}


def test_a_close_needs_a_locked_study_that_is_intact(closing, reserve, tmp_path):
    path = closing()
    (lock,) = (tmp_path / "runs").glob("*.lock")
    lock.unlink()
    assert says(reserve("close", path, "--draft").stderr, CloseCode.NO_STUDY_TO_ROLL)
    assert reserve("close", path, "--draft", "--against", "latest").exit_code == 0
    (lock.with_suffix("") / "patterns.parquet").write_bytes(b"")
    done = reserve("close", path, "--draft", "--against", "latest")
    assert says(done.stderr, RunCode.RUN_FILE_CHANGED, file="patterns.parquet")


def test_the_workbook_follows_each_kind_of_adjustment(closing):
    accepted = (
        "accept: [{valuation: 2025-03-31, proposal: negative_ibnr}, "
        "{valuation: 2025-03-31, proposal: falling_reported}]"
    )
    path = closing(f"short_tailed: true, {accepted}", STUDIED + LATER.replace("700,884", "700,750"))
    result = analyse(open_study(path), Q1)
    assert result.segments[0].adjustment == approx([10, -50, 0, 0])
    assert assert_adds_up(close_report(result, result.inputs.study.manifest)) > 10


@pytest.mark.slow
def test_an_expected_ratio_is_read_back_from_the_workbook(closing, reserve, tmp_path):
    path = closing()
    reserve("close", path, "--draft", "--valuation", Q1)
    pick = ("All", "Basis of the roll-forward", 2025, "Expected loss ratio", 0.7)
    run = reserve("picks", edited(tmp_path / "draft-close" / "exhibits.xlsx", tmp_path / "e.xlsx", [pick]), path)
    assert "Total indicated IBNR moves from 836.0 to 886.0." in run.stdout
    assert "expected_loss_ratio: {..2024: 0.6, 2025: 0.7}" in path.read_text("utf-8")


def test_page_one_has_the_worst_emergence_and_what_stands_for_the_new_origin(closing, write):
    """2023 emerges 34 + 100 above expected, 2022 by 10, and 2024 is 50 below."""
    responsive = "select: [{method: bf}]"
    path = closing(responsive, STUDIED + LATER.replace("700,884", "700,984"))
    (worst,) = [each for each in key_findings(path) if each.code is CloseCode.ADVERSE_EMERGENCE]
    assert (worst.segment, worst.figures) == ("All", {"measure": "reported", "excess": approx(94)})
    without_2025 = "".join(line for line in LATER.splitlines(keepends=True) if not line.startswith("2025"))
    found = key_findings(closing(data=STUDIED + without_2025))
    assert [each.segment for each in found if each.code is CloseCode.NO_CURRENT_ORIGIN] == ["All"]


def test_the_range_of_a_negative_reserve_runs_from_low_to_high(closing):
    data = STUDIED + "2022,2025-03-31,1100,1100,1600\n2023,2025-03-31,1000,1000,1600\n2024,2025-03-31,1000,1000,1600\n"
    assert first_quarter(closing("range: {low: 0.9, high: 1.2}", data)).range == approx((-120, -90))


def test_an_idle_segment_is_short_and_the_close_claims_no_review_of_its_data(write):
    header, *rows = (STUDIED + LATER).splitlines()
    idle = [",".join([*row.split(",")[:2], "0,0,0,idle"]) for row in rows]
    write("losses.csv", "\n".join([f"{header},line", *(f"{row},auto" for row in rows), *idle]))
    path = write(
        "study.yaml", STUDY + "  development: {paid: {picks: {12: 3, 24: 1.5}}, reported: {picks: {12: 2, 24: 1.25}}}"
    )
    record_figures(path)
    result, written = run_close(path, valuation=Q1, draft=True)
    assert ([each.is_idle for each in result.segments], written.warnings) == ([False, True], [])
    html = written.outputs[0].read_text("utf-8")
    assert (html.count("Basis of the roll-forward"), "found no gaps" in html) == (1, False)
    assert "does not repeat the study" in html


def test_a_net_study_does_not_close_on_gross_data(write):
    write("losses.csv", STUDIED)
    write("new.csv", (STUDIED + LATER).replace("paid,reported", "gross paid,gross reported"))
    study = STUDY.replace("losses.csv", "losses.csv, reinsurance: net")
    record_figures(write("study.yaml", study))
    unsaid = stopped(write("study.yaml", study + "close: {data: {file: new.csv}}"))
    assert figures(unsaid, DataCode.NO_COLUMN_ON_BASIS)["basis"] == "net"
    gross = stopped(write("study.yaml", study + "close: {data: {file: new.csv, reinsurance: gross}}"))
    assert "close.data.reinsurance" in figures(gross, SettingCode.INVALID_SETTING)["rule"]
