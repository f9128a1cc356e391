"""`reserve finance` on a book of one basis: Schedule P, its history, the note and the cash flows."""

import json
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import reserve_study
from flows.finance import run_finance
from flows.opinion import analyse as analyse_opinion
from flows.opinion import run_opinion
from flows.prepare import open_study
from flows.reproduce import reproduce
from schemas.findings import InputError
from tasks.finance.codes import FinanceCode
from tasks.finance.note import average_payout, roll_forward
from tasks.finance.storing import finance_tables
from tasks.opinion.codes import OpinionCode
from tasks.reports.finance.report import finance_report
from tasks.reports.opinion.report import opinion_report
from tests.exhibit_checks import assert_adds_up
from tests.finance_cases import (
    CHAIN_LADDER,
    PAID,
    Case,
    assert_same,
    cas_rows,
    failing,
    history_case,
    ledger,
    schedule_of,
    simple_case,
    write_schedule,
    written,
)
from tests.messages import codes, figures
from tests.recording import FiguresOnly, record_close, record_figures

pytestmark = pytest.mark.usefixtures("without_html")
ROWS = ledger()
NOW = ROWS[ROWS["calendar_year"] == 2024]
TRUE_UNPAID = 2 * (NOW["reported"] - NOW["paid"]).sum()
AS_OF = "as_of: 2024-12-31"
FILED = "history: {file: filed.csv}"


def adds_up(result):
    return assert_adds_up(finance_report(result, result.inputs.reported.position.manifest))


@pytest.fixture(scope="module")
def booked(tmp_path_factory, without_html):
    """The data have the incurred triangle."""
    return simple_case(tmp_path_factory.mktemp("booked"), ROWS).lock()


@pytest.fixture(scope="module")
def bare(tmp_path_factory, without_html):
    """Nothing says what was ever booked."""
    return simple_case(tmp_path_factory.mktemp("bare"), ROWS.drop(columns="incurred")).lock()


@pytest.fixture(scope="module")
def plain(booked):
    return booked.finance("ifrs17: {discount: 0.04}")


def test_parts_2_to_4_are_the_ledger_with_a_prior_row(plain):
    assert_same(written(plain), schedule_of(ROWS, 2024))
    assert (failing(plain), adds_up(plain) > 5) == ([], True)


def test_the_margin_is_kept_apart_from_the_estimate(plain):
    """The chain ladder is exact here, and 90% of the true unpaid is booked."""
    assert (plain.total("unpaid"), plain.total("margin")) == approx((0.9 * TRUE_UNPAID, -0.1 * TRUE_UNPAID))
    posted = (plain.journal["credit"] - plain.journal["debit"]).groupby(plain.journal["account"]).sum()
    assert posted[["IBNR reserve", "Reserve margin"]].tolist() == approx([0.5 * TRUE_UNPAID, -0.1 * TRUE_UNPAID])
    assert FinanceCode.JOURNAL_MAY_BE_POSTED in codes(plain)


def test_development_the_roll_forward_and_the_payout(plain):
    history = plain.history(plain.filing.whole)
    at = {year: ROWS[ROWS["calendar_year"] == year] for year in (2022, 2023, 2024)}

    def change(key, since):
        return at[2024].loc[at[2024]["accident_year"] <= since, key].sum() - at[since][key].sum()

    assert [history.development(back).sum() for back in (1, 2)] == approx([change("incurred", y) for y in (2023, 2022)])
    newest = NOW[NOW["accident_year"] == 2024]
    assert roll_forward(history) == approx({
        "opening": (at[2023]["incurred"] - at[2023]["paid"]).sum(),
        "incurred_current": newest["incurred"].sum(), "incurred_prior": change("incurred", 2023),
        "paid_current": newest["paid"].sum(), "paid_prior": change("paid", 2023),
        "closing": 0.9 * TRUE_UNPAID,
    })  # fmt: skip
    booked_share = np.array([0.9 + 0.1 * share for share in PAID[:10]])
    steps = np.diff(PAID[:10], prepend=0)
    assert average_payout(history, plain.years) == approx([np.mean(steps[n] / booked_share[n:]) for n in range(10)])


def test_part_1_has_only_the_latest_payments_in_its_prior_row(plain):
    one, older = plain.part_one["Company", "auto"], ROWS.query("line == 'auto' and accident_year < 2015")
    paid = older[older["calendar_year"] >= 2023].groupby("calendar_year")["paid"].sum()
    assert one.columns["11"][[0, 10]] == approx([paid[2024] - paid[2023], 2200 * 0.2])
    assert (one.columns["28"][10], one.columns["31"][10]) == approx((2200 * 0.92, 0.46))


def test_cash_flows_follow_the_paid_pattern_and_are_discounted_at_mid_quarter(plain):
    shares, flows = np.diff([*PAID, *[1] * 12]), plain.flows.by_quarter("net")
    ultimates, ages = NOW["premium"].to_numpy() / 2, 2024 - NOW["accident_year"].to_numpy()
    assert flows.reshape(-1, 4).sum(axis=1) == approx([ultimates @ shares[ages + year] for year in range(12)])
    present = sum(amount / 1.04 ** ((quarter + 0.5) / 4) for quarter, amount in enumerate(flows))
    assert (plain.ifrs["net"].present_value, flows.min() > 0) == (approx(present), True)


def test_a_first_study_takes_its_selection_as_booked_and_leaves_the_past_blank(bare):
    result = bare.finance()
    found = written(result).reset_index()
    assert set(found.loc[found["part"] != 3, "year"]) == {2024}
    assert_same(written(result).xs(3, level="part"), schedule_of(ROWS, 2024).xs(3, level="part"))
    assert (result.total("unpaid"), result.total("margin")) == (approx(TRUE_UNPAID), 0)
    assert figures(result, FinanceCode.SELECTION_TAKEN_AS_BOOKED)["segments"] == ["auto", "home"]
    assert figures(result.unknown, FinanceCode.PAST_INCURRED_UNKNOWN)["years"] == list(range(2015, 2024))
    assert adds_up(result)


def test_a_booked_total_is_spread_on_ibnr(bare):
    result = bare.finance(f"{AS_OF}, booked: {{auto: 9000}}")
    rows, own = result.booking.query("line == 'auto'").set_index("origin"), NOW[NOW["line"] == "auto"]
    ibnr = (own["reported"] - own["paid"]).to_numpy()
    assert rows["margin"].to_numpy() == approx((9000 - 2 * ibnr.sum()) * ibnr / ibnr.sum(), abs=0.011)
    assert round(rows["unpaid"].sum(), 6) == 9000
    assert figures(result, FinanceCode.SELECTION_TAKEN_AS_BOOKED)["segments"] == ["home"]


def test_last_years_schedule_p_is_rolled_into_this_years_prior_row(bare):
    write_schedule(schedule_of(ROWS, 2023) / 1000, bare.folder / "filed.csv", "Any name")
    result = bare.finance("history: {file: filed.csv, scale: 1000}")
    found, wanted = written(result), schedule_of(ROWS, 2024)
    assert_same(*(each.drop(2024, level="year") for each in (found, wanted)))
    assert (failing(result), FinanceCode.PAST_INCURRED_UNKNOWN in codes(result.unknown)) == ([], False)


@pytest.mark.parametrize(("parts", "times"), [([2, 3, 4], 0.001), ([2], 1000), ([3], 0.001)])
def test_a_history_in_the_wrong_units_is_refused(bare, parts, times):
    write_schedule(schedule_of(ROWS, 2023).loc[:, parts] * times, bare.folder / "filed.csv")
    with pytest.raises(InputError) as error:
        bare.finance(FILED)
    assert codes(error.value) == [FinanceCode.HISTORY_IN_OTHER_UNITS]


def test_a_history_of_other_business_fails_its_tie(bare):
    write_schedule(schedule_of(ROWS, 2023) * 1.1, bare.folder / "filed.csv")
    assert "past_paid" in failing(bare.finance(FILED))


def test_a_history_may_be_any_data(bare):
    ROWS[ROWS["calendar_year"] < 2024].to_csv(bare.folder / "old.csv", index=False)
    found = written(bare.finance("history: {data: {file: old.csv}}"))
    assert_same(*(each.drop(2024, level="year") for each in (found, schedule_of(ROWS, 2024))))


def test_years_before_the_data_are_blank_until_they_are_given(tmp_path):
    case = history_case(tmp_path, ROWS[ROWS["accident_year"] >= 2015], 2024).lock()
    write_schedule(schedule_of(ROWS, 2023), tmp_path / "filed.csv")
    result, wanted = case.finance(FILED), schedule_of(ROWS, 2024)
    assert_same(written(result), wanted.drop([key for key in wanted.index if key[2:] == ("Prior", 2024)]))
    assert figures(result.unknown, FinanceCode.YEARS_NOT_IN_STUDY)["rows"] == ["Prior"]
    assert adds_up(result)
    older = ROWS[ROWS["accident_year"] < 2015].groupby(["line", "calendar_year"]).sum()
    given = [
        f"{{line: {line}, paid: {now.paid - then.paid}, case: {now.reported - now.paid}, "
        f"ibnr: {now.incurred - now.reported}}}"
        for line in ("auto", "home")
        for now, then in [(older.loc[line, 2024], older.loc[line, 2023])]
    ]
    result = case.finance(f"{FILED}, {AS_OF}, prior_years: [{', '.join(given)}]")
    assert_same(written(result), wanted)
    assert (result.total("unpaid"), failing(result)) == (approx(0.9 * TRUE_UNPAID), [])
    assert adds_up(result)


@pytest.mark.slow
def test_past_columns_are_what_was_booked_then_and_the_journal_opens_there(tmp_path):
    """2022 has a study alone, with a tail that is later dropped. In 2023, finance booked 500 more than the study."""
    case = simple_case(tmp_path, ROWS.query("line == 'auto'").drop(columns="incurred"))
    usual = case.text
    case.text = usual.replace("defaults: {", "defaults: {development: {paid: {tail: 1.1}}, ")
    first = case.lock(valuation=date(2022, 12, 31)).run.selection().set_index("origin")
    case.text = usual
    second = case.lock(valuation=date(2023, 12, 31)).run.selection()
    total = second["unpaid"].sum() + 500
    _, earlier = case.record(f"as_of: 2023-12-31, booked: {{auto: {total}}}")
    result, run = case.lock().record()
    incurred, history = written(result)["auto", 2], result.history(result.filing.whole)
    assert incurred.xs(2022, level="year").drop("Prior").to_numpy() == approx(first.loc["2015":, "ultimate"].to_numpy())
    assert history.unpaid[:, -2].sum() == approx(total)
    assert sorted(set(incurred.index.get_level_values("year"))) == [2022, 2023, 2024]
    posted = (result.journal["credit"] - result.journal["debit"]).groupby(result.journal["account"]).sum()
    change = case.run.selection()["ibnr"].sum() - second["ibnr"].sum()
    assert posted[["IBNR reserve", "Reserve margin"]].tolist() == approx([change, -500], abs=0.011)
    assert (run.manifest.previous, failing(result), reproduce(run)) == (earlier.id, [], [])
    assert case.finance("opening: none").opening is None


@pytest.mark.slow
def test_a_close_that_rolls_on_paid_still_has_its_case_reserves(tmp_path):
    case = simple_case(tmp_path, ROWS.query("line == 'auto'").drop(columns="incurred")).lock(
        valuation=date(2023, 12, 31)
    )
    closed, run = record_close(case.path, steps=FiguresOnly())
    result, own = case.finance(run=run.id), NOW[NOW["line"] == "auto"]
    assert result.total("case") == approx((own["reported"] - own["paid"]).sum())
    assert (result.total("unpaid"), failing(result)) == (approx(closed.table()["unpaid"].sum()), [])
    assert FinanceCode.LATER_CLOSE_RECORDED in codes(case.finance())
    assert FinanceCode.CLOSE_POSTED_CASE in codes(case.lock().finance())


@pytest.mark.parametrize("in_ledger", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_journals_of_a_year_add_up_to_what_is_booked(tmp_path, in_ledger):
    """Finance books a margin and adjusting expenses. A close, which knows of neither, is posted before the next."""
    rows = ROWS.query("line == 'auto'")
    plan = CHAIN_LADDER.replace("paid]", "paid, chain_ladder:reported]")
    case = simple_case(tmp_path, rows if in_ledger else rows.drop(columns="incurred"), plan)
    case.lock(valuation=date(2023, 12, 31))
    first, _ = case.record(f"as_of: 2023-12-31, booked_ulae: 300{'' if in_ledger else ', booked: {auto: 7000}'}")
    _, run = record_close(case.write(), steps=FiguresOnly())
    last = case.lock().finance(f"{AS_OF}, booked_ulae: 350, booked: {{auto: 7700}}")

    def held(journal):
        return (journal["debit"] - journal["credit"])[journal["account"] == "Losses incurred"].sum()

    bulk = (rows["incurred"] - rows["reported"]).groupby(rows["calendar_year"]).sum()
    own = rows[rows["calendar_year"] == 2024]
    case_reserves = (own["reported"] - own["paid"]).sum()
    # The ledger has the change in its own bulk reserves already.
    between = bulk[2024] - bulk[2023] if in_ledger else held(pd.read_csv(run.folder / "journal.csv"))
    assert held(first.journal) + between + held(last.journal) == approx(7700 - case_reserves + 350, abs=0.1)
    assert (last.inputs.runs["opening"], failing(last), between != 0) == (run.id, [], True)


@pytest.mark.slow
def test_the_manuals_example(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "finance-rules.md").read_text("utf-8")
    case = Case(tmp_path, "data: {cas: {company: 1767, lines: [commercial_auto, other_liability]}}\n").lock()
    assert ("emerged" in case.run.results(), reproduce(case.run)) == (True, [])
    result = case.finance(more=page.split("```yaml\n")[1].split("```")[0])
    assert (result.total("unpaid", page=("Mutual", "C"), ulae=False), failing(result)) == (approx(0.7 * 340000), [])
    assert adds_up(result)


def test_adjusting_expenses_are_allocated_to_years(tmp_path):
    """Payments are 200 in 2022; 200 and 220 in 2023; and 150, 220 and 240 in 2024."""
    rows = ledger(2012, 2014).query("line == 'auto'")
    rows = rows.assign(accident_year=rows["accident_year"] + 10, calendar_year=rows["calendar_year"] + 10)
    case = simple_case(tmp_path, rows).lock()
    history = "{year: 2023, expense: 42, paid: 420}, {year: 2024, expense: 61, paid: 610}"
    result = case.finance(f"ulae: {{history: [{{year: 2022, expense: 20, paid: 200}}, {history}]}}")
    one, now = result.part_one["Company", "auto"], result.rows.query("component == 'loss'")
    assert one.columns["8-9"][-3:] == approx([20 + 10 + 7.5, 21 + 11 + 11, 30.5 + 12])
    base = now["case"] / 2 + now["ultimate"] - now["reported"]
    assert one.columns["21-22"].sum() == approx(0.1 * base.sum())
    assert one.columns["11"].sum() == approx(1230 + 123)
    assert (written(result)["auto", 3, "2022", 2024], failing(result), adds_up(result) > 0) == (550, [], True)
    short = case.finance(f"ulae: {{history: [{history}]}}")
    assert short.part_one["Company", "auto"].columns["11"].sum() == approx(1230)
    assert FinanceCode.PAID_ULAE_INCOMPLETE in codes(short.unknown)


def material(result):
    return [each.code for each in result.findings if each.material]


def test_last_years_booked_total_counts_without_a_recorded_finance_run(tmp_path):
    rows = ROWS.query("line == 'auto'").drop(columns="incurred")
    case = simple_case(tmp_path, rows)
    record_figures(case.write("as_of: 2023-12-31, booked: {auto: 7000}"), valuation=date(2023, 12, 31))
    result = case.lock().finance(f"{AS_OF}, booked: {{auto: 7000}}")
    paid = rows.groupby("calendar_year")["paid"].sum()
    roll = roll_forward(result.history(result.filing.whole))
    assert roll["opening"] == approx(7000)
    assert roll["incurred_current"] + roll["incurred_prior"] == approx(paid[2024] - paid[2023])
    assert result.opening["unpaid"].sum() == approx(7000)
    assert {FinanceCode.BOOKED_AS_BEFORE, FinanceCode.PAST_TOTALS_FROM_FILE} <= set(material(result))
    assert figures(result, FinanceCode.PAST_TOTALS_FROM_FILE)["total"] == approx(7000)
    assert FinanceCode.PAST_SELECTION_AS_BOOKED not in codes(result)


@pytest.mark.slow
def test_last_years_column_is_what_its_opinion_carried(tmp_path):
    case = simple_case(tmp_path, ROWS.query("line == 'auto'").drop(columns="incurred"))
    then = "valuation: 2023-12-31\n"
    record_figures(case.write(more=then))
    case.lock()
    settings = f"{AS_OF}, booked: {{auto: 7700}}"
    assert FinanceCode.PAST_SELECTION_AS_BOOKED in material(case.finance(settings))
    write_schedule(schedule_of(ROWS.query("line == 'auto'"), 2023), tmp_path / "filed.csv")
    assert FinanceCode.PAST_SELECTION_AS_BOOKED not in codes(case.finance(f"{settings}, {FILED}"))
    run_opinion(case.write(more=then + "opinion: {carried: {auto: 6900}}\n"), pdf=False, steps=FiguresOnly())
    result = case.finance(settings)
    assert roll_forward(result.history(result.filing.whole))["opening"] == approx(6900)
    # A finance run on other lines gives no column, but still says what was booked.
    case.record("as_of: 2023-12-31, booked: {auto: 6800}, lines: {B: auto}", more=then)
    result = case.finance(settings)
    assert roll_forward(result.history(result.filing.whole))["opening"] == approx(6800)


@pytest.mark.slow
def test_a_close_ties_with_a_booked_total_and_says_when_it_drops_one(tmp_path):
    case = simple_case(tmp_path, ROWS.query("line == 'auto'").drop(columns="incurred"))
    case.lock(valuation=date(2023, 12, 31)).record("as_of: 2023-12-31, booked: {auto: 7000}")
    _, run = record_close(case.write(), steps=FiguresOnly())
    kept = case.finance(f"{AS_OF}, booked: {{auto: 7700}}", run.id)
    assert (kept.total("unpaid"), failing(kept)) == (approx(7700), [])
    assert FinanceCode.CLOSE_DROPS_MARGIN not in codes(kept)
    assert FinanceCode.CLOSE_DROPS_MARGIN in material(case.finance(run=run.id))


@pytest.mark.parametrize(
    "settings",
    [
        "booked_ulae: 300000",
        "ifrs17: {risk_adjustment: 300000}",
        "prior_years: [{line: auto, paid: 0, case: 300000, ibnr: 0}]",
    ],
)
def test_an_amount_larger_than_the_book_is_on_page_one(bare, settings):
    assert FinanceCode.LARGER_THAN_BOOK in material(bare.finance(f"{AS_OF}, {settings}"))


@pytest.mark.parametrize(("grain", "quarters", "within"), [("quarter", 1, 0.01), ("year", 4, 5)])
def test_cash_flows_at_mid_year_are_of_the_claims_that_have_occurred(tmp_path, grain, quarters, within):
    """Each month's claims cost 96, and are paid evenly over 24 months. A yearly pattern knows only whole years."""
    months = pd.period_range("2019-01", "2024-06", freq="M")
    paid = [(str(each), each.start_time, (each + lag).start_time, 4) for each in months for lag in range(24)]
    paid = pd.DataFrame(paid, columns=["claim", "loss_date", "transaction_date", "paid"])
    later = paid["transaction_date"] > "2024-06-30"
    paid[~later].to_csv(tmp_path / "paid.csv", index=False)
    data = f"file: paid.csv, layout: transactions, incremental: true, origin_grain: {grain}, development_grain: {grain}"
    result = Case(tmp_path, f"valuation: 2024-06-30\ndata: {{{data}}}\n{CHAIN_LADDER}").lock().finance()
    flows = result.flows.by_quarter("net")
    wanted = paid[later].groupby(paid["transaction_date"].dt.to_period("Q"))["paid"].sum().to_numpy()
    assert flows[:quarters].sum() == approx(wanted[:quarters].sum(), abs=within)
    assert (flows.sum(), failing(result)) == (approx(wanted.sum()), [])


def test_the_ledgers_totals_are_tied(booked):
    case = (NOW["reported"] - NOW["paid"]).sum()
    totals = f"[{{measure: case, amount: {case}}}, {{measure: unpaid, line: home, amount: 1}}]"
    result = booked.finance(f"{AS_OF}, ledger: {totals}")
    assert failing(result) == ["ledger_2"]
    assert [each.code for each in result.findings if each.material].count(FinanceCode.TIE_FAILS) == 1


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ("lines: {B: auto}", FinanceCode.LINE_UNMAPPED),
        ("lines: {B: [auto, homes], A: home}", FinanceCode.FINANCE_UNKNOWN_NAME),
        ("lines: {Summary: [auto, home]}", FinanceCode.LINE_NAME_RESERVED),
        ("accounts: {expense: 5000, reserve: 2100}", FinanceCode.ACCOUNT_MISSING),
        ("entity: company", FinanceCode.FINANCE_NO_DIMENSIONS),
        ("as_of: 2023-12-31, booked: {auto: 1}", FinanceCode.AMOUNTS_OF_OTHER_DATE),
        (f"{AS_OF}, booked: {{auto: {{gross: 1}}}}", FinanceCode.FINANCE_UNKNOWN_NAME),
        (f"{AS_OF}, booked: {{auto: 7000000}}", FinanceCode.BOOKED_IN_OTHER_UNITS),
        (f"{AS_OF}, booked: {{auto: 7}}", FinanceCode.BOOKED_IN_OTHER_UNITS),
        (f"{AS_OF}, booked: {{auto: -7000}}", FinanceCode.BOOKED_AS_CREDIT),
        ("accounts: {expense: 5000, reserve: 5000, margin: 2150}", FinanceCode.ACCOUNT_ON_BOTH_SIDES),
        ("history: {file: absent.csv}", FinanceCode.HISTORY_UNREADABLE),
        ("history: {file: losses.csv}", FinanceCode.HISTORY_COLUMNS),
        ("opening: latest", FinanceCode.OPENING_NOT_EARLIER),
    ],
)
def test_a_slip_is_an_error_and_nothing_is_written(booked, tmp_path, settings, code):
    with pytest.raises(InputError) as error:
        run_finance(booked.write(settings), tmp_path / "out", draft=True)
    assert code in codes(error.value)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("settings", ["pool: {A: 0.7, B: 0.2}", "pool: {A: 70, B: 30}", "booked: {auto: 1}"])
def test_settings_that_cannot_be_right_are_refused_with_their_line(booked, settings):
    with pytest.raises(InputError) as error:
        open_study(booked.write(settings))
    assert "line" in error.value.findings[0].where


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("Company,auto,5,2020,2021,1", FinanceCode.HISTORY_BAD_ROW),
        ("Company,auto,2,2020,2021,n/a", FinanceCode.HISTORY_BAD_ROW),
        ("Company,auto,2,2020,2020,2", FinanceCode.HISTORY_ROW_TWICE),
        ("Company,boats,2,2020,2021,1", FinanceCode.FINANCE_UNKNOWN_NAME),
    ],
)
def test_a_bad_row_of_the_history_is_named(bare, row, code):
    (bare.folder / "filed.csv").write_text(f"entity,line,part,origin,year,amount\nCompany,auto,2,2020,2020,1\n{row}\n")
    with pytest.raises(InputError) as error:
        bare.finance(FILED)
    assert codes(error.value) == [code]


def test_a_pools_history_is_shared_out_again_and_needs_every_member(bare):
    filed, pool = schedule_of(ROWS, 2023), "pool: {One: 0.25, Two: 0.75}"
    for name in ("One", "Two"):
        write_schedule(filed / 2, bare.folder / f"{name}.csv", name)
    found = written(bare.finance(f"{pool}, history: {{file: [One.csv, Two.csv]}}"), "One")
    assert_same(*(each.drop(2024, level="year") for each in (found, schedule_of(ROWS, 2024) / 4)))
    with pytest.raises(InputError) as error:
        bare.finance(f"{pool}, history: {{file: One.csv}}")
    assert figures(error.value, FinanceCode.HISTORY_LACKS_MEMBER)["names"] == ["Two"]


def test_a_book_in_run_off_has_only_a_prior_row(tmp_path):
    rows = ROWS[ROWS["accident_year"] < 2014]
    result = simple_case(tmp_path, rows).lock().finance()
    assert_same(written(result), schedule_of(rows, 2024))
    assert adds_up(result)


def test_it_needs_a_locked_study(tmp_path):
    with pytest.raises(InputError) as error:
        simple_case(tmp_path, ROWS).finance()
    assert FinanceCode.NO_STUDY_FOR_FINANCE in codes(error.value)


@pytest.mark.parametrize("measure", ["paid", "reported"])
def test_a_book_with_one_measure_has_what_it_can(tmp_path, measure):
    rows = ROWS[["line", "accident_year", "calendar_year", measure]]
    result = simple_case(tmp_path, rows, CHAIN_LADDER.replace("paid", measure)).lock().finance()
    assert set(written(result).index.get_level_values("part")) == {2, 3 if measure == "paid" else 4}
    assert result.journal["debit"].sum() == approx(TRUE_UNPAID * (1 if measure == "paid" else 0.5))
    assert (result.flows is None, failing(result), adds_up(result) > 0) == (measure == "reported", [], True)


def test_policy_years_have_no_schedule_p(tmp_path):
    result = simple_case(tmp_path, ROWS.rename(columns={"accident_year": "policy_year"})).lock().finance()
    assert finance_tables(result)["schedule_p"].empty
    assert {FinanceCode.NO_SCHEDULE_P, FinanceCode.POLICY_YEARS_IN_NOTE} <= set(codes(result))
    assert adds_up(result)


def test_the_command_and_the_recorded_run(tmp_path, reserve):
    case = simple_case(tmp_path, ROWS).lock()
    assert reserve("finance", case.path, "--draft").exit_code == 0
    path = tmp_path / "draft-finance" / "schedule_p.csv"
    assert path.read_text().startswith("entity,line,part,origin,year,amount\n")
    again = reserve_study.read(path).segments["Company / auto"].triangles
    own = ROWS.query("line == 'auto' and accident_year >= 2015")
    for measure in ("paid", "reported", "incurred"):
        assert again[measure].values[np.isfinite(again[measure].values)] == approx(own[measure].to_numpy())
    _, run = case.record()
    (tmp_path / "losses.csv").unlink()
    for command in (["verify"], ["reproduce"], ["show"], ["sql", "SELECT sum(debit) FROM journal"]):
        assert reserve("runs", *command, "--study", tmp_path).exit_code == 0
    listed = json.loads(reserve("runs", "list", "--json", "--study", tmp_path).stdout)["runs"]
    assert (listed[-1]["kind"], run.results()["total"]["unpaid"]) == ("finance", approx(0.9 * TRUE_UNPAID))


def reconciled(case, opinion):
    result = analyse_opinion(open_study(case.write("lines: {B: [auto, home]}", f"opinion: {{{opinion}}}\n")))
    assert not result.studies["net"].source.provenance.edited
    assert_adds_up(opinion_report(result, case.run.manifest))
    return result.reconciliations["net"].table.set_index(["year", "measure"])


def test_the_opinion_takes_schedule_p_from_finance_and_compares_the_prior_row(tmp_path):
    case, asked = simple_case(tmp_path, ROWS).lock(), "schedule_p: {finance: true}"
    with pytest.raises(InputError) as error:
        reconciled(case, asked)
    assert codes(error.value) == [OpinionCode.NO_FINANCE_RUN]
    case.record("lines: {B: [auto, home]}")
    table, older = reconciled(case, asked), ROWS[ROWS["accident_year"] < 2015].groupby("calendar_year").sum()
    now = older.loc[2024]
    wanted = {
        "paid": now.paid - older.loc[2023].paid,
        "case": now.reported - now.paid,
        "unpaid": now.incurred - now.paid,
    }
    assert table.loc["Prior", "filed"].to_dict() == approx(wanted)
    assert (len(table), table["flagged"].sum()) == (33, 0)
    table = reconciled(case, f"{asked}, prior_years: {{net: {{carried: 90, estimate: 90, case: 60}}}}")
    assert table.loc[table["flagged"], "difference"].to_dict() == approx(
        {("Prior", "case"): 60, ("Prior", "unpaid"): 90}
    )


def test_the_opinion_compares_a_prior_row_that_is_given(booked):
    NOW[NOW["accident_year"] >= 2015].to_csv(booked.folder / "part_1.csv", index=False)
    settings = "opinion: {schedule_p: {data: {file: part_1.csv}, prior_row: {auto: {paid: 45, case: 20}}}}\n"
    table = analyse_opinion(open_study(booked.write(more=settings))).reconciliations["net"].table
    # Auto's 2012 to 2014 paid 10, 11 and 24 in the year, and hold 0, 5.5 and 12 in case reserves.
    assert table.query("year == 'Prior'")["difference"].tolist() == approx([0, -2.5])


def assert_is_the_database(case, rows, settings=""):
    result = case.lock().finance(settings)
    assert_same(written(result), schedule_of(rows, 2007), 1e-6)
    now = rows[rows["calendar_year"] == 2007]
    assert (result.total("unpaid"), failing(result)) == (approx((now["incurred"] - now["paid"]).sum()), [])
    return result


def test_a_real_companys_history_and_booked_position_give_the_databases_parts(tmp_path):
    rows = cas_rows().query("company_code == '1767' and line != 'products_liability'").drop(columns="company_code")
    result = assert_is_the_database(history_case(tmp_path, rows, 2007), rows, FILED)
    outcomes, liability = result.study.outcomes["selected"].draws, result.ifrs["net"]
    assert np.mean(outcomes <= liability.liability) == approx(0.75, abs=0.005)
    amount = np.quantile(outcomes, 0.9) - liability.estimate
    given = Case(tmp_path, "data: {file: losses.csv}").finance(
        f"as_of: 2007-12-31, ifrs17: {{risk_adjustment: {amount}}}"
    )
    assert (given.ifrs["net"].confidence, given.ifrs["net"].risk_adjustment) == approx((0.9, amount), abs=0.005)


@pytest.mark.slow
def test_many_real_companies(tmp_path):
    """Every fourteenth company of those whose triangles are all whole. Factors of 1 let any of them be studied."""
    sizes = cas_rows().dropna().groupby(["company_code", "line"]).size()
    companies = sizes.index.get_level_values(0).unique()[(sizes == 55).groupby("company_code").all()][::14]
    picks = {12 * age: 1 for age in range(1, 10)}
    plan = CHAIN_LADDER.replace(
        "{", f"{{development: {{paid: {{picks: {picks}}}}}, distribution: {{method: none}}, ", 1
    )
    for company in companies:
        rows = cas_rows()[cas_rows()["company_code"] == company].drop(columns="company_code")
        (folder := tmp_path / company).mkdir()
        assert_is_the_database(history_case(folder, rows, 2007, plan), rows, FILED)
    assert len(companies) > 15
