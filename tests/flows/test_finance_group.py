"""`reserve finance` on a group: entities, components and bases, the pool, a close, and the workbook."""

from datetime import date

import pandas as pd
import pytest
from openpyxl import load_workbook
from pytest import approx

from flows.finance import run_finance
from flows.opinion import run_opinion
from flows.reproduce import reproduce
from schemas.findings import InputError
from tasks.finance.codes import FinanceCode
from tasks.finance.storing import finance_tables
from tasks.reports.finance.report import finance_report
from tasks.runs.history import Run
from tests import spreadsheets
from tests.exhibit_checks import assert_adds_up
from tests.finance_cases import assert_same, failing, group_case, group_claims, written
from tests.messages import codes, figures
from tests.recording import FiguresOnly, WithinAFlow, record_close
from tests.small_group import AUTO, HOME, balances

pytestmark = pytest.mark.usefixtures("without_html")
CLAIMS = balances(group_claims())
CLAIMS = CLAIMS.assign(net=CLAIMS["loss net paid"] + CLAIMS["dcc gross paid"] - CLAIMS["salvage gross paid"])
ONE, OTHER = sorted(set(CLAIMS["legal_entity"]))
POOL = f"pool: {{{ONE}: 0.6, {OTHER}: 0.3, Shell: 0.1}}"
BOOKED = f"as_of: 2025-12-31, booked: {{{AUTO}: {{gross: 3000000, net: 2500000}}, {HOME}: 333333.33}}"
ACCOUNTS = "expense: E, reserve: R, margin: M, ceded: C, recoverable: RR, ceded_margin: RM"


def cents(amounts):
    return (100 * amounts).round().astype(int)


def assert_sound(result):
    assert failing(result) == []
    assert assert_adds_up(finance_report(result, result.inputs.reported.position.manifest)) > 5


@pytest.fixture(scope="module")
def group(tmp_path_factory, without_html):
    return group_case(tmp_path_factory.mktemp("group")).lock()


@pytest.fixture(scope="module")
def plain(group):
    return group.finance()


@pytest.fixture(scope="module")
def pooled(group):
    accounts = f"accounts: {{{ACCOUNTS}, components: {{dcc: {{reserve: D}}}}}}"
    return group.finance(f"{POOL}, {BOOKED}, {accounts}, ulae: {{ratio: 0.05}}, ifrs17: {{discount: 0.03}}")


def test_each_entitys_part_3_is_its_own_net_payments(plain):
    paid = finance_tables(plain)["schedule_p"].query("part == 3").set_index(["entity", "line", "origin", "year"])
    keys = ["legal_entity", "line_of_business", "origin"]
    for year in (2023, 2024, 2025):
        wanted = CLAIMS[CLAIMS["year"] <= year].groupby(keys)["net"].sum().rename_axis(paid.index.names[:3])
        assert paid["amount"].xs(year, level="year").sub(wanted, fill_value=0).abs().max() < 0.005
    assert_sound(plain)


def test_the_booking_is_the_studys_positions(plain, group):
    keys = ["origin", "component", "basis"]
    wanted = pd.read_csv(group.run.folder / "positions.csv", dtype={"origin": str})
    wanted = wanted.groupby(["legal_entity", "segment", *keys])["unpaid"].sum().rename_axis(["entity", "line", *keys])
    assert (plain.booking.set_index(["entity", "line", *keys])["unpaid"] - wanted).abs().max(skipna=False) < 0.04


def test_part_1_has_the_forms_columns(plain):
    one, own = plain.part_one[ONE, AUTO].columns, CLAIMS.query("legal_entity == @ONE and line_of_business == @AUTO")
    sums = own.groupby("origin").sum(numeric_only=True)
    wanted = {
        "4": sums["loss_paid"] - sums["salvage_received"], "5": sums["ceded_paid"], "6": sums["dcc_paid"],
        "10": sums["salvage_received"], "11": sums["net"], "13": sums["loss_case_change"],
        "14": sums["ceded_case_change"], "17": sums["dcc_case_change"],
    }  # fmt: skip
    for key, amounts in wanted.items():
        assert one[key][-3:] == approx(amounts.to_numpy(), abs=0.005), key


def test_counts_are_by_line_for_the_whole_group(plain):
    found = finance_tables(plain)["schedule_p_part_5"].query("measure == 'reported_count' and year == 2025")
    wanted = CLAIMS.groupby(["line_of_business", "origin"])["claim_number"].nunique()
    assert found.set_index(["line", "origin"])["count"].to_dict() == wanted.to_dict()
    assert set(found["entity"]) == {"Combined"}
    assert FinanceCode.COUNTS_NOT_SPLIT in codes(plain.unknown)


def test_a_pool_shares_every_amount_in_every_year(pooled):
    whole = finance_tables(pooled)["schedule_p_totals"].query("entity == 'Combined' and line != 'Summary'")
    whole = whole.set_index(["line", "part", "origin", "year"])["amount"].sort_index()
    assert whole[AUTO, 3, "2023", 2024] == approx(
        CLAIMS.query("line_of_business == @AUTO and origin == '2023' and year <= 2024")["net"].sum()
    )
    for entity, share in ((ONE, 0.6), ("Shell", 0.1)):
        assert written(pooled, entity).to_numpy() == approx(share * whole.to_numpy(), abs=1e-5)
    assert figures(pooled, FinanceCode.POOL_MEMBER_NOT_IN_DATA)["names"] == ["Shell"]
    assert_sound(pooled)


def test_booked_totals_are_met_on_each_basis(pooled, group):
    rows = pooled.rows[pooled.rows["component"] != "adjusting"].groupby(["line", "basis"])["unpaid"].sum()
    ceded = group.run.results()["bases"]["ceded"]["segments"][HOME]["unpaid"]
    assert rows[AUTO].to_dict() == approx({"gross": 3e6, "ceded": 5e5, "net": 2.5e6})
    assert rows[HOME].to_dict() == approx({"gross": 333333.33 + ceded, "ceded": ceded, "net": 333333.33})
    assert not pooled.rows.query("component == 'salvage'")["margin"].any()


def test_the_journal_balances_and_its_rounded_amounts_add_exactly(pooled):
    journal, booking = pooled.journal, pooled.booking.set_index(["basis", "entity", "line", "origin", "component"])
    assert (journal[["debit", "credit"]].round(2) == journal[["debit", "credit"]]).all(axis=None)
    net = cents(journal["credit"]) - cents(journal["debit"])
    assert not net.groupby([journal[key] for key in ("entity", "line", "origin", "component", "basis")]).sum().any()
    on = {basis: cents(booking.loc[basis]).sort_index() for basis in ("gross", "ceded", "net")}
    assert (on["gross"] - on["ceded"]).equals(on["net"])
    posted = net.groupby(journal["account"]).sum()
    assert posted[["R", "D", "M"]].sum() == round(100 * pooled.total("ibnr", "gross"))
    assert posted[["R", "D", "M", "RR", "RM"]].sum() == round(100 * pooled.total("ibnr"))
    assert posted["D"] == on["gross"].xs("dcc", level="component")["ibnr"].sum()


def test_cash_flows_add_to_the_estimate_on_each_basis_and_entity(pooled):
    found = pooled.flows.table.groupby(["entity", "basis"])["amount"].sum()
    wanted = (pooled.booking["unpaid"] - pooled.booking["margin"]).groupby(
        [pooled.booking[key] for key in ("entity", "basis")]
    )
    assert found.to_dict() == approx(wanted.sum().to_dict(), abs=1)


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        (f"pool: {{{ONE}: 0.5, Misspelt: 0.5}}", FinanceCode.ENTITY_NOT_IN_POOL),
        ("entity: company", FinanceCode.FINANCE_UNKNOWN_NAME),
        (f"{POOL}, accounts: {{expense: E, reserve: R}}", FinanceCode.ACCOUNT_MISSING),
        (
            f"{POOL}, as_of: 2025-12-31, booked: {{{AUTO}: {{gross: 9, ceded: 1, net: 5}}}}",
            FinanceCode.BOOKED_BASES_DISAGREE,
        ),
    ],
)
def test_slips(group, settings, code):
    with pytest.raises(InputError) as error:
        group.finance(settings)
    assert code in codes(error.value)


@pytest.mark.slow
def test_data_that_have_changed_leave_the_entities_past_blank(group):
    path = group.folder / "claims.csv"
    saved = path.read_bytes()
    group_claims().assign(dcc_paid=0.0).to_csv(path, index=False)
    try:
        result = group.finance()
    finally:
        path.write_bytes(saved)
    assert figures(result, FinanceCode.PAST_NOT_SPLIT)["years"] == [2023, 2024]
    assert set(written(result, ONE).index.get_level_values("year")) == {2025}
    assert result.history(result.filing.whole).paid[8, 9] == approx(
        CLAIMS.query("origin == '2023' and year < 2025")["net"].sum()
    )


@pytest.mark.slow
def test_a_booked_recoverable_below_zero_is_on_page_one(group, plain):
    result = group.finance(f"{POOL}, as_of: 2025-12-31, booked: {{{AUTO}: {{gross: 2400000, net: 2500000}}}}")
    assert figures(result, FinanceCode.NEGATIVE_BOOKED_CEDED)["unpaid"] == approx(-100000)
    assert FinanceCode.NEGATIVE_BOOKED_CEDED not in codes(plain)


def test_the_data_are_not_read_again_for_the_years_that_the_history_has(group, plain):
    filed = finance_tables(plain)["schedule_p"].query("year < 2025")
    filed.to_csv(group.folder / "filed.csv", index=False)
    result = group.finance("history: {file: filed.csv}")
    assert set(result.inputs.tables["cells"]["month"] // 12) == {2024}
    assert_same(written(result, ONE), written(plain, ONE))


@pytest.mark.slow
def test_a_close_is_divided_by_entity_and_posts_what_the_close_posts(tmp_path):
    case = group_case(tmp_path, "valuation: 2024-12-31\n").lock()
    _, close = record_close(case.path, valuation=date(2025, 6, 30), steps=FiguresOnly())
    result, run = case.record(run=close.id)
    theirs, ours = (
        (each["credit"] - each["debit"]).groupby(each["account"]).sum().to_dict()
        for each in (pd.read_csv(close.folder / "journal.csv"), result.journal)
    )
    for own, accounts in (("IBNR reserve", ["Reserve margin"]), ("Losses incurred", []), ("Ceded losses incurred", [])):
        assert sum(ours.get(each, 0) for each in (own, *accounts)) == approx(theirs[own], abs=0.2)
    paid = CLAIMS[CLAIMS["transaction_date"] <= "2025-06-30"].groupby("legal_entity")["net"].sum()
    assert result.total("paid", page=(ONE, "Summary")) == approx(paid[ONE])
    assert written(result).index.get_level_values("year").max() == 2024
    assert {FinanceCode.INTERIM_SCHEDULE_P, FinanceCode.JOURNAL_REPLACES} <= set(codes(result))
    assert_sound(result)
    assert reproduce(run) == []


@pytest.mark.slow
@spreadsheets.needs_libreoffice
def test_libreoffice_recalculates_the_workbook_to_the_same_figures(group, tmp_path):
    settings = f"{POOL}, {BOOKED}, ulae: {{ratio: 0.05}}, ifrs17: {{discount: RATE}}"
    for rate in ("0.03", "0.05"):
        _, outputs = run_finance(group.write(settings.replace("RATE", rate)), tmp_path / rate, draft=True)
        assert outputs.warnings == []
    typed = [("Cash flows", "Discount rate", "A year", "Rate", 0.05)]
    copy = spreadsheets.edited(tmp_path / "0.03" / "exhibits.xlsx", tmp_path / "edited.xlsx", typed)
    found = spreadsheets.figures(*spreadsheets.recalculated(tmp_path, copy))
    wanted, formulas, compared = spreadsheets.figures(tmp_path / "0.05" / "exhibits.xlsx"), load_workbook(copy), 0
    for sheet in (each for each in formulas if each.title != "Record"):
        for cell in (each for row in sheet.iter_rows() for each in row if each.data_type == "f"):
            if isinstance(value := wanted[sheet.title][cell.coordinate].value, int | float):
                assert found[sheet.title][cell.coordinate].value == approx(value, rel=1e-9, abs=1e-6), cell
                compared += 1
    assert compared > 1000


@pytest.mark.slow
def test_a_recorded_opinion_takes_both_bases_from_finance_and_reproduces(tmp_path):
    case, asked = group_case(tmp_path).lock(), "schedule_p: {finance: true}"
    case.record(POOL)
    path = case.write(POOL, f"opinion: {{{asked}, gross: {{{asked}}}}}")
    result, outputs = run_opinion(path, pdf=False, steps=WithinAFlow())
    paid = {side: each.table.query("measure == 'paid'")["filed"].sum() for side, each in result.reconciliations.items()}
    assert paid == approx({"net": CLAIMS["net"].sum(), "gross": CLAIMS["net"].sum() + CLAIMS["ceded_paid"].sum()})
    assert [len(each.flagged) for each in result.reconciliations.values()] == [0, 0]
    assert reproduce(Run.open(outputs.run)) == []
