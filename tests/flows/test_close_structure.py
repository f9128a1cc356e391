"""A close of a book with loss, DCC and salvage, gross and ceded, small enough to work by hand.

Each year of the study has these ultimates, and these shares emerged at 12, 24 and 36 months.

                  premium  ultimate  reported       paid
    gross loss       1600      1000  0.4, 0.8, 1    0.2, 0.6, 1
    ceded loss        400       200  0.2, 0.6, 1    0.1, 0.4, 1
    net loss         1200       800  0.45, 0.85, 1
    DCC                         100  0.3, 0.7, 1    0.1, 0.5, 1
    salvage                      50                 0.1, 0.5, 1

In the first quarter 2025 earns 500 gross and 100 ceded. At the study's ratios its ultimates are 312.5 gross, 266.67 net,
31.25 of DCC and 15.625 of salvage.
"""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from flows.close import analyse, run_close
from flows.prepare import open_study
from flows.reproduce import reproduce
from reserve_study import InputError
from reserving_core.closing.proposals import PROPOSAL_TITLES
from schemas.codes import SettingCode
from tasks.close.codes import CloseCode
from tasks.close.journal import journal_table
from tasks.reports.close.key_findings import close_key_findings
from tasks.reports.close.proposals import proposal_tables
from tasks.reports.close.report import close_report
from tasks.study.codes import StudyCode
from tests.exhibit_checks import assert_adds_up
from tests.group_book import SOURCES
from tests.messages import codes, figures
from tests.recording import record_close, record_figures
from tests.spreadsheets import edited

Q1, Q2 = date(2025, 3, 31), date(2025, 6, 30)
YEARS = [2022, 2022, 2022, 2023, 2023, 2024, *[2022, 2023, 2024, 2025] * 2]
DAYS = [*(f"{year}-12-31" for year in (2022, 2023, 2024, 2023, 2024, 2024)), *[Q1] * 4, *[Q2] * 4]


def amounts(by_age, first_quarter, second_quarter):
    return [*by_age, *by_age[:2], by_age[0], *first_quarter, *second_quarter]


AMOUNTS = {
    "loss": {
        "paid": amounts([200, 600, 1000], [1000, 700, 330, 40], [1010, 800, 400, 110]),
        "reported": amounts([400, 800, 1000], [1010, 884, 450, 120], [1010, 900, 660, 230]),
        "premium": amounts([1600] * 3, [1600, 1600, 1600, 500], [1600, 1600, 1600, 1000]),
    },
    "ceded": {
        "paid": amounts([20, 80, 200], [200, 110, 30, 2], [204, 140, 50, 10]),
        "reported": amounts([40, 120, 200], [204, 150, 60, 10], [204, 160, 90, 30]),
        "premium": amounts([400] * 3, [400, 400, 400, 100], [400, 400, 400, 200]),
    },
    "dcc": {
        "paid": amounts([10, 50, 100], [100, 60, 22, 2], [100, 75, 30, 6]),
        "reported": amounts([30, 70, 100], [100, 80, 44, 9], [100, 85, 50, 18]),
    },
    "salvage": {"paid": amounts([5, 25, 50], [50, 30, 12, 1], [50, 38, 15, 2])},
}
GROSS, NET, DCC, SALVAGE = (
    f"All / {each}" for each in ("loss / gross", "loss / net", "dcc / gross", "salvage / gross")
)
METHODS = "methods: [chain_ladder:paid, chain_ladder:reported]"
NEW_NET = 400 * 800 / 1200
NEW_OTHER = 31.25 - 15.625


class Group:
    """A locked study, and then its closes."""

    def __init__(self, folder):
        self.folder, self.path, self.methods = folder, folder / "study.yaml", METHODS

    def write(self, **changed):
        for name, measures in AMOUNTS.items():
            columns = {key: each for key, each in (measures | changed.get(name, {})).items() if each is not None}
            frame = pd.DataFrame({"year": YEARS, "valuation": DAYS} | columns)
            frame.to_csv(self.folder / f"{name}.csv", index=False)

    def lock(self, defaults="", more="", data="", **changed):
        self.write(**changed)
        self.text = f"valuation: 2024-12-31\ndraws: 200\nhindsight_years: 0{SOURCES}  {data}\n{more}\n"
        self.text += f"defaults: {{{self.methods}, distribution: {{method: none}}, {defaults}}}\n"
        self.path.write_text(self.text, "utf-8")
        self.study = record_figures(self.path)
        return self

    def settle(self, plan="", close=""):
        self.path.write_text(f"{self.text}close: {{segments: {{All: {{{plan}}}}}, {close}}}\n", "utf-8")
        return self.path

    def close(self, plan="", close="", day=Q1):
        return analyse(open_study(self.settle(plan, close)), day)

    def stopped(self, plan="", close=""):
        with pytest.raises(InputError) as error:
            self.close(plan, close)
        return error.value


@pytest.fixture
def group(tmp_path):
    return Group(tmp_path)


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    """For tests that record nothing and leave the data alone."""
    return Group(tmp_path_factory.mktemp("group")).lock()


def totals(result, key):
    return [result.table(basis)[key].sum() for basis in ("gross", "ceded", "net")]


def posted(result):
    """The net credit to each balance-sheet account."""
    lines = journal_table(result).query("not account.str.contains('incurred')")
    return (lines["credit"] - lines["debit"]).groupby([lines["component"], lines["basis"]]).sum().to_dict()


def adds_up(result):
    return assert_adds_up(close_report(result, result.inputs.study.manifest))


def accept(proposal, origins, more=""):
    return f"accept: [{{valuation: 2025-03-31, proposal: {proposal}, origins: {origins}, {more}}}]"


def test_premium_counts_once_and_salvage_is_taken_off(locked):
    result = locked.close()
    gross, net = 500 - 312.5 - NEW_OTHER, 400 - NEW_NET - NEW_OTHER
    assert totals(result, "result") == approx([gross, gross - net, net])
    assert totals(result, "premium") == [5300, 1300, 4000]
    gross, ceded = (3312.5 - 2070) + (331.25 - 184) - (165.625 - 93), 600 + 312.5 - NEW_NET - 342
    assert totals(result, "unpaid") == approx([gross, ceded, gross - ceded])
    assert adds_up(result) > 50


def test_gross_less_ceded_is_net_on_every_row(locked):
    result = locked.close(f"select: [{{method: bf}}], {accept('indicated', '2023..')}")
    gross, ceded, net = (result.table(basis).drop(columns=["segment", "origin"]) for basis in result.bases)
    np.testing.assert_allclose(gross - ceded, net, atol=1e-9)
    assert ceded["reported"].tolist() == [204, 150, 60, 10]


def test_the_journal_balances_by_component_and_basis(locked):
    """Each change in IBNR is the new year's ultimate, less the rise in reported."""
    result = locked.close(close="accounts: {reserve: '2100', components: {dcc: {expense: DCC incurred}}}")
    assert posted(result) == approx(
        {
            ("loss", "gross"): 312.5 - 264,
            ("dcc", "gross"): 31.25 - 33,
            ("salvage", "gross"): -(15.625 - 13),
            ("loss", "ceded"): -(312.5 - NEW_NET - 64),
        },
        abs=0.0051,
    )
    lines = journal_table(result)
    sums = lines.groupby(["component", "basis", "origin"])[["debit", "credit"]].sum()
    assert sums["debit"].tolist() == sums["credit"].tolist()
    debits = lines.query("origin == '2025' and debit > 0").set_index(["component", "basis"])["account"].to_dict()
    assert debits == {
        ("loss", "gross"): "Losses incurred",
        ("dcc", "gross"): "DCC incurred",
        ("salvage", "gross"): "2100",
        ("loss", "ceded"): "Reinsurance recoverable on IBNR",
    }
    assert set(lines.query("component == 'dcc'")["account"]) == {"DCC incurred", "2100"}


def test_ceded_can_be_the_basis_that_is_rolled(group):
    result = group.lock(data="bases: [gross, ceded]").close("select: [{origins: 2023, method: chain_ladder}]")
    assert result.table("ceded")["indicated_ibnr"].tolist() == approx([-4, 150 / 0.7 - 150, 140, 50 - 10])
    assert totals(result, "result")[2] == approx(400 - (312.5 - 50) - NEW_OTHER)
    negative = {part.name: each.books for part in result.segments for each in part.open if each.kind == "negative_ibnr"}
    assert negative == {GROSS: True}  # The ceded -4 is an asset, and is too small to flag.
    assert adds_up(result) > 50


def test_a_part_inherits_the_settings_of_its_segment(locked):
    plan = "select: [{origins: 2023, method: chain_ladder}], components: {dcc: {short_tailed: true}}"
    own = "bases: {net: {select: [{origins: 2023, method: bf}]}}"
    parts = locked.close(f"{plan}, {own}", "defaults: {components: {salvage: {select: []}}}").parts
    assert {name: each.period.indicated[1] for name, each in parts.items()} == approx(
        {GROSS: 884 / 0.85 - 884, NET: 800 * (1 - 0.8875), DCC: 80 / 0.775 - 80, SALVAGE: 50 - 30}
    )


def test_a_part_with_no_expected_ratio_moves_in_proportion_to_its_base(locked):
    """0.75 is a fifth above the study's 0.625."""
    result = locked.close("expected_loss_ratio: {2025: 0.75}, components: {dcc: {expected_loss_ratio: {2025: 0.1}}}")
    assert {name: each.closing.ultimate[-1] for name, each in result.parts.items()} == approx(
        {GROSS: 375, NET: 1.2 * NEW_NET, DCC: 50, SALVAGE: 1.2 * 15.625}
    )
    assert CloseCode.NEW_ORIGIN_BORROWS_RATIO not in codes(close_key_findings(result))


def test_an_acceptance_is_for_the_parts_beneath_it(locked):
    def adjusted(plan):
        result = locked.close(f"select: [{{origins: 2023, method: chain_ladder}}], {plan}")
        assert adds_up(result)
        return {name: each.adjustment[1] for name, each in result.parts.items() if each.adjustment.any()}, result

    every = {GROSS: 40, NET: 734 / 0.8875 - 800, DCC: 80 / 0.775 - 100, SALVAGE: 30 / 0.625 - 50}
    found, result = adjusted(accept("indicated", 2023))
    assert (found, CloseCode.ADJUSTED_ON_ONE_BASIS in codes(result.findings)) == (approx(every), False)
    assert result.table()["result"][1] == approx(-every[NET] - every[DCC] + every[SALVAGE])
    assert adjusted(f"components: {{dcc: {{{accept('indicated', 2023)}}}}}")[0] == approx({DCC: every[DCC]})
    found, _ = adjusted(
        f"{accept('indicated', 2023)}, bases: {{net: {{{accept('indicated', 2023, 'loss_ratio: 0.7')}}}}}"
    )
    assert found == approx(every | {NET: 840 - 800})


def test_a_loss_ratio_is_for_the_lead_part_and_the_other_basis_is_pointed_out(locked):
    result = locked.close(accept("indicated", 2023, "loss_ratio: 0.7"))
    assert totals(result, "adjustment") == approx([120, 120, 0])
    shown = figures(close_key_findings(result), CloseCode.ADJUSTED_ON_ONE_BASIS)
    assert shown == {"origins": ["2023"], "other": "net", "derived": "ceded"}


def test_an_exceptional_loss_is_listed_on_each_basis(locked):
    def listed(amount):
        return f"exceptional: [{{valuation: 2025-03-31, origin: 2023, amount: {amount}}}]"

    assert figures(locked.close(listed(34)).findings, CloseCode.EXCEPTIONAL_ON_ONE_BASIS)["other"] == "net"
    result = locked.close(f"{listed(34)}, bases: {{net: {{{listed(10)}}}}}, {accept('rebook', 2023)}")
    assert totals(result, "adjustment") == approx([34, 24, 10])
    assert CloseCode.EXCEPTIONAL_ON_ONE_BASIS not in codes(result.findings)


def test_negative_ceded_ibnr_is_on_page_one(locked):
    shown = figures(close_key_findings(locked.close()), StudyCode.NEGATIVE_CEDED_IBNR)
    assert shown == {"origins": ["2022"], "amount": approx(4)}


def test_the_next_close_opens_from_each_part_and_both_are_reproduced(group):
    path = group.lock(more="groups: {everything: [All]}").settle(accept("negative_ibnr", 2022))
    _, first = record_close(path, valuation=Q1)
    result, second = record_close(path, valuation=Q2)
    assert totals(result, "ultimate") == approx(
        [3010 + 625 + 181.25, 604 + 625 - 2 * NEW_NET, 2406 + 2 * NEW_NET + 181.25]
    )
    earned = 400 - NEW_NET - NEW_OTHER
    results = [run.results() for run in (first, second)]
    assert [each["total"]["result"] for each in results] == approx([earned - 6, earned])
    assert results[1]["bases"]["ceded"]["groups"]["everything"]["paid"] == 404
    assert (reproduce(first), reproduce(second), assert_adds_up(close_report(result, second.manifest)) > 50) == (
        [],
        [],
        True,
    )


def test_parts_selected_by_ratio_roll_on_the_measure_of_the_loss(group):
    """The study selects DCC at 12% of the loss, and the net at 75% of the gross."""
    dcc = "dcc: {methods: [ratio_factors:paid], ratio_factors: {ultimate_ratio: 0.12}}"
    parts = f"components: {{{dcc}, salvage: {{methods: [ratio_differences:paid]}}}}"
    result = group.lock(f"{parts}, bases: {{net: {{methods: [selected_ratio], selected_ratio: 0.75}}}}").close()
    assert {each.measure for each in result.segments} == {"reported"}
    assert {name: each.closing.ultimate[-2:].tolist() for name, each in result.parts.items()} == {
        GROSS: approx([1000, 312.5]),
        NET: approx([750, 400 * 750 / 1200]),
        DCC: approx([120, 37.5]),
        SALVAGE: approx([50, 15.625]),
    }
    assert (result.parts[DCC].shares, result.parts[SALVAGE].shares) == (
        approx([1, 0.775, 0.4, 0.075]),
        approx([1, 0.625, 0.2, 0.025]),
    )
    assert adds_up(result) > 50


def test_a_part_too_thin_for_a_pattern_takes_that_of_its_base(group):
    nothing = amounts([0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0])
    ceded = "bases: {ceded: {methods: [selected_ratio], selected_ratio: 0.1}}"
    result = group.lock(ceded, data="bases: [gross, ceded]", ceded={"paid": nothing, "reported": nothing}).close()
    part = result.parts["All / loss / ceded"]
    assert (part.shares, part.closing.ultimate) == (approx([1, 0.85, 0.5, 0.1]), approx([100, 100, 100, 25]))
    assert {each.figures["measure"] for each in result.findings if each.code is CloseCode.PATTERN_OF_BASE} == {
        "paid",
        "reported",
    }
    assert adds_up(result) > 50


def test_a_borrowed_pattern_is_the_one_that_is_rolled(tmp_path):
    """Home has auto's amounts, and would have its own shares of 0.4 and 0.8 but for auto's pick of 4."""
    group = Group(tmp_path)
    group.write()
    for name in AMOUNTS:
        frame = pd.read_csv(tmp_path / f"{name}.csv")
        pd.concat([frame.assign(line="auto"), frame.assign(line="home")]).to_csv(tmp_path / f"{name}.csv", index=False)
    group.path.write_text(
        f"""valuation: 2024-12-31\nhindsight_years: 0{SOURCES}
defaults: {{methods: [chain_ladder:reported], distribution: {{method: none}}}}
segments:
  auto: {{development: {{reported: {{picks: {{12: 4}}}}}}}}
  home: {{benchmark: {{reported: {{segment: auto}}}}, components: {{dcc: {{methods: [ratio_factors:paid]}}}}}}
groups: {{personal: [auto, home]}}
""",
        "utf-8",
    )
    record_figures(group.path)
    result = analyse(open_study(group.path), Q1)
    assert result.parts["home / loss / gross"].shares == approx([1, 0.85, 0.35, 0.05])
    assert result.parts["home / dcc / gross"].shares == approx([1, 0.775, 0.175 + 0.525 / 4, 0.175 / 4])
    assert adds_up(result) > 50


def test_a_range_adds_the_parts_with_their_signs(locked):
    result = locked.close("range: {low: 0.9, high: 1.2}, components: {dcc: {range: {high: 1.5}}}")
    loss, dcc, salvage = 3312.5 - 2070, 331.25 - 184, 165.625 - 93
    assert result.bases["gross"][0].range == approx((0.9 * (loss + dcc - salvage), 1.2 * (loss - salvage) + 1.5 * dcc))
    assert (result.has_range("ceded"), adds_up(result) > 50) == (False, True)


def carried(reserves):
    return {"carried": amounts([np.nan] * 3, reserves, reserves)}


def test_a_ledger_is_given_for_every_part_and_then_only_adjustments_are_posted(group):
    ledger = {
        "loss": [10, 320, 700, 270],
        "ceded": [4, 90, 170, 50],
        "dcc": [0, 40, 80, 30],
        "salvage": [0, 20, 40, 15],
    }
    group.lock().write(loss=carried(ledger["loss"]))
    assert figures(group.stopped(), CloseCode.LEDGER_IN_PART)["held"] == [NET, DCC, SALVAGE]
    group.write(**{name: carried(each) for name, each in ledger.items()})
    result = group.close(f"components: {{dcc: {{{accept('indicated', 2024)}}}}}")
    assert totals(result, "unpaid") == approx([1300 + 148 - 75, 314, 1373 - 314])
    assert posted(result) == approx({("dcc", "gross"): -2})


def test_the_gap_to_carried_is_on_each_basis_that_has_one(group):
    """The study's unpaid is 1,200 + 140 - 70 gross, and 300 less net."""
    path = group.lock(more="segments: {All: {carried: 900, bases: {gross: {carried: 1300}}}}").settle()
    first, _ = record_close(path, valuation=Q1)
    assert codes(close_key_findings(first)).count(CloseCode.OPENS_OFF_CARRIED) == 2
    later = close_key_findings(analyse(open_study(path), Q2))
    assert [each.figures["gap"] for each in later if each.code is CloseCode.GAP_NOT_POSTED] == approx([-30, 70])


def test_commission_counts_once_and_is_needed_on_two_bases(group):
    def commission(share, part):
        return {"commission": [share * each for each in AMOUNTS[part]["premium"]]}

    group.lock(loss=commission(0.1, "loss"), ceded=commission(0.25, "ceded"))
    assert totals(group.close(), "result")[2] == approx(400 - NEW_NET - NEW_OTHER - (50 - 25))
    group.write(loss=commission(0.1, "loss"))
    assert figures(group.stopped(), CloseCode.AMOUNT_ON_ONE_BASIS) == {"measure": "commission"}


def test_new_data_must_have_the_parts_and_the_case_reserves_of_the_study(group):
    error = group.lock().stopped(close="data: {file: loss.csv, basis: gross, also: [{file: ceded.csv, basis: ceded}]}")
    assert figures(error, CloseCode.PARTS_DROPPED) == {"parts": [DCC, SALVAGE]}
    group.write(dcc={"reported": None})
    assert figures(group.stopped(), CloseCode.CASE_RESERVES_DROPPED) == {"parts": [DCC]}


@pytest.mark.parametrize(
    ("plan", "close", "code"),
    [
        ("components: {alae: {short_tailed: true}}", "", StudyCode.COMPONENT_NOT_ANALYSED),
        ("", "accounts: {components: {alae: {reserve: X}}}", StudyCode.COMPONENT_NOT_ANALYSED),
        ("bases: {ceded: {expected_loss_ratio: 0.5}}", "", StudyCode.BASIS_NOT_ESTIMATED),
        ("components: {salvage: {catastrophe_load: 0.1}}", "", CloseCode.LOSS_RULE_ON_RECOVERY),
        ("components: {dcc: {full_premium: {2025: 2000}}}", "", SettingCode.INVALID_SETTING),
        (f"components: {{dcc: {{{accept('negative_ibnr', 2022)}}}}}", "", CloseCode.NOT_PROPOSED),
    ],
)
def test_settings_that_would_be_passed_over_stop_the_close(locked, plan, close, code):
    assert code in codes(locked.stopped(plan, close))


def test_expected_ratios_are_read_back_under_their_own_parts(group, reserve, tmp_path):
    path = group.lock().settle()
    _, written = run_close(path, valuation=Q1, draft=True)
    assert not written.warnings
    assert json.loads((tmp_path / "draft-close" / "results.json").read_text("utf-8"))["total"]["premium"] == 4000
    where = ("Basis of the roll-forward", 2025, "Expected loss ratio")
    edits = [("All (Loss, gross)", *where, 0.75), ("All (DCC, gross)", *where, 0.1)]
    run = reserve("picks", edited(tmp_path / "draft-close" / "exhibits.xlsx", tmp_path / "e.xlsx", edits), path)
    assert run.exit_code == 0, run.stderr
    parts = analyse(open_study(path), Q1).parts
    assert [each.closing.ultimate[-1] for each in parts.values()] == approx([375, 1.2 * NEW_NET, 50, 1.2 * 15.625])


def without(*measures):
    return {name: dict.fromkeys(measures) for name in AMOUNTS}


NOTHING = {key: [0] * len(YEARS) for key in AMOUNTS["ceded"]}


@pytest.mark.parametrize(
    ("settings", "results"),
    [
        # Loss and DCC are 1,100 gross and 900 net.
        ({"data": "components: {loss_and_dcc: {of: [loss, dcc]}}"}, [500 - 343.75 + 15.625, 400 - 300 + 15.625]),
        ({"ceded": NOTHING}, [500 - 312.5 - NEW_OTHER] * 2),
        (
            {
                "ceded": NOTHING,
                "data": "bases: [gross, ceded]",
                "defaults": "bases: {ceded: {methods: [selected_ratio], selected_ratio: 0}}",
            },
            [500 - 312.5 - NEW_OTHER] * 2,
        ),
        (without("reported"), [500 - 312.5 - NEW_OTHER, 400 - NEW_NET - NEW_OTHER]),
        # The chain ladder on the quarter's reported, cut to a quarter of the year.
        (without("premium"), [-(120 / 0.4 + 9 / 0.3 - 1 / 0.1), -(110 / 0.45 + 9 / 0.3 - 1 / 0.1)]),
    ],
    ids=["together", "nothing ceded", "nothing ceded and developed", "paid alone", "no premium"],
)
def test_other_shapes_of_book(group, settings, results):
    if settings == without("reported"):
        group.methods = "methods: [chain_ladder:paid]"
    result = group.lock(**settings).close()
    assert totals(result, "result")[::2] == approx(results)
    assert adds_up(result) > 20


def test_claims_are_drilled_down_and_a_large_one_is_exceptional_on_both_bases(write):
    """Claim D is reported at 900, of which a treaty takes what is over 700."""
    write(
        "claims.csv",
        """claim,loss_date,transaction_date,loss_paid,loss_case_change,alae_paid,salvage_received
A,2023-02-01,2023-03-01,100,100,10,0
A,2023-02-01,2024-03-01,300,-100,10,20
B,2024-02-01,2024-03-01,100,100,10,0
B,2024-02-01,2025-02-01,50,10,5,8
D,2024-11-01,2025-03-01,0,900,0,0
""",
    )
    data = "{file: claims.csv, basis: gross, treaties: [{retention: 700}], columns: {claim: claim}, amounts: [AMOUNTS]}"
    columns = {"loss": "paid: loss_paid, case: loss_case_change", "dcc": "paid: alae_paid"}
    columns["salvage"] = "paid: salvage_received"
    data = data.replace("AMOUNTS", ", ".join(f"{{component: {k}, columns: {{{v}}}}}" for k, v in columns.items()))
    path = write(
        "study.yaml",
        f"""valuation: 2024-12-31\nhindsight_years: 0\ndata: {data}
defaults: {{{METHODS}, distribution: {{method: none}}, components: {{salvage: {{methods: [ratio_differences:paid]}}}}}}
close: {{detail: [claim], defaults: {{exceptional_from: 800, select: [{{origins: 2025, method: rebook}}]}}}}
""",
    )
    record_figures(path)
    result, run = record_close(path, valuation=Q1)
    assert result.detail.set_index(["segment", "item"])["reported"].to_dict() == {
        (GROSS, "B"): 60, (GROSS, "D"): 900, (NET, "B"): 60, (NET, "D"): 700, (DCC, "B"): 5, (SALVAGE, "B"): 8,
    }  # fmt: skip
    assert totals(result, "large_items") == [900, 200, 700]
    assert (reproduce(run), assert_adds_up(close_report(result, run.manifest)) > 20) == ([], True)


@pytest.mark.parametrize(("covered", "net"), [("auto", {"B": 60, "D": 700}), ("home", {"B": 60, "D": 900})])
def test_claims_are_drilled_down_under_a_treaty_that_names_its_segments(write, covered, net):
    """Auto's claim D is reported at 900, and home's claim H at 800. The treaty takes what is over 700 in one line."""
    write(
        "claims.csv",
        """claim,line,loss_date,transaction_date,paid,case_change
A,auto,2023-02-01,2023-03-01,100,100
A,auto,2023-02-01,2024-03-01,300,-100
B,auto,2024-02-01,2024-03-01,100,100
B,auto,2024-02-01,2025-02-01,50,10
D,auto,2024-11-01,2025-03-01,0,900
F,home,2023-02-01,2023-03-01,100,50
F,home,2023-02-01,2024-03-01,60,-50
G,home,2024-02-01,2024-03-01,100,50
H,home,2024-12-01,2025-03-01,0,800
""",
    )
    treaties = f"[{{retention: 700, segments: [{covered}]}}]"
    path = write(
        "study.yaml",
        f"""valuation: 2024-12-31\nhindsight_years: 0
data: {{file: claims.csv, basis: gross, treaties: {treaties}, columns: {{claim: claim}}}}
defaults: {{{METHODS}, distribution: {{method: none}}}}
close: {{detail: [claim], defaults: {{select: [{{origins: 2025, method: rebook}}]}}}}
""",
    )
    record_figures(path)
    detail = record_close(path, valuation=Q1)[0].detail.set_index(["segment", "item"])["reported"]
    assert detail["auto / loss / gross"].to_dict() == {"B": 60, "D": 900}
    assert detail["auto / loss / net"].to_dict() == net
    assert detail["home / loss / net"].to_dict() == {"H": 700 if covered == "home" else 800}


def test_taking_credit_for_more_salvage_beside_a_deficiency_is_cherry_picking(locked):
    """The chain ladder has 2023's net loss 27 above the booked, and 2024's salvage 10 above."""
    salvage = f"select: [{{origins: 2024, method: chain_ladder}}], {accept('indicated', 2024)}"
    result = locked.close(
        f"bases: {{net: {{select: [{{origins: 2023, method: chain_ladder}}]}}}}, components: {{salvage: {{{salvage}}}}}"
    )
    flagged = [
        (part.name, each.amount) for part in result.segments for each in part.open if each.kind == "cherry_picking"
    ]
    assert (result.parts[SALVAGE].adjustment[2], flagged) == (approx(10), [(SALVAGE, approx(734 / 0.8875 - 800))])


def test_one_sided_releases_share_a_row_and_their_amount_is_said_to_be_the_deficiency(locked):
    """The chain ladder has 2023's net loss 27 above the booked. Two years of DCC are released beside it."""
    released = "{valuation: 2025-03-31, proposal: indicated, origins: 2023.., loss_ratio: 0.001}"
    result = locked.close(
        f"bases: {{net: {{select: [{{origins: 2023, method: chain_ladder}}]}}}}, "
        f"components: {{dcc: {{accept: [{released}]}}}}"
    )
    deficiency = approx(734 / 0.8875 - 800)
    assert figures(close_key_findings(result), CloseCode.OPEN_RELEASE)["amount"] == deficiency
    columns = {each.key: each.values for each in proposal_tables(result, "")[0].columns}
    rows = zip(columns["proposal"], columns["origin"], columns["amount"], strict=True)
    assert [row[1:] for row in rows if row[0] == PROPOSAL_TITLES["cherry_picking"]] == [
        ("2023, 2024, 2025", deficiency)
    ]
