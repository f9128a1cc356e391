"""The reports of the close, the opinion and finance keep advice to the preparer out of what their readers see."""

import pytest
from pytest import approx

from flows.close import analyse
from flows.prepare import open_study
from reserving_core.closing.codes import ProposalCode
from tasks.backtest.codes import BacktestCode
from tasks.close.codes import CloseCode
from tasks.finance.codes import FinanceCode
from tasks.opinion.codes import OpinionCode
from tasks.reports.close.key_findings import amount_at_stake, close_key_findings
from tasks.reports.close.report import close_report
from tasks.reports.finance.report import finance_report
from tasks.reports.opinion.confidential import opinion_summary
from tasks.reports.opinion.report import opinion_report
from tasks.reports.preparer import PREPARER_NOTES, stated
from tasks.runs.manifest import new_manifest
from tests.finance_cases import ledger, simple_case
from tests.locked_study import NEXT_YEAR
from tests.messages import codes
from tests.opinion_case import LOSSES, OPINION, STUDY, assessed, write_study
from tests.recording import record_figures
from tests.report_readers import FOR_THE_PREPARER, advice_in_body, section_text

_PARTS_OF_ERRORS = (OpinionCode.WRITE_NARRATIVE,)


@pytest.mark.parametrize("kind", [CloseCode, ProposalCode, OpinionCode, FinanceCode, BacktestCode])
def test_no_statement_names_a_key_a_flag_or_a_command(kind):
    """An error starts in lower case, and never reaches a report."""
    shown = [code for code in kind if not code.statement[0].islower() and code not in _PARTS_OF_ERRORS]
    shown = [code for code in shown if code.statement.endswith(".") and not code.statement.startswith(("{", "'", " "))]
    assert len(shown) > 5
    assert [code for code in shown if FOR_THE_PREPARER.search(code.statement)] == []


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    path = write_study(tmp_path_factory.mktemp("locked"), f"valuation: 2024-12-31\n{STUDY}", LOSSES + NEXT_YEAR)
    return path, record_figures(path)


def test_a_draft_opinion_says_what_it_lacks_and_only_its_appendix_says_how_to_give_it(locked):
    path, _ = locked
    result = assessed(
        path, **dict.fromkeys(set(OPINION) - {"actuary", "range", "statement", "words"}), words={}, actuary={}
    )
    manifest = new_manifest("opinion", result.valuation, seed=0, inputs={}, flow_run=None)
    report = opinion_report(result, manifest)
    assert advice_in_body(report) == advice_in_body(opinion_summary(result, manifest)) == []
    assert (report.stamp, report.sections[-1].title) == ("DRAFT", PREPARER_NOTES)
    lacking = OpinionCode.NARRATIVE_MISSING(topic="risks")
    assert lacking.statement in section_text(next(each for each in report.sections if each.title == "Risk"))
    assert lacking in section_text(report.sections[-1])


def test_a_final_opinion_has_no_appendix_of_advice_and_states_its_amounts_exactly(locked):
    path, run = locked
    report = opinion_report(assessed(path), run.manifest)
    assert (report.stamp, advice_in_body(report)) == ("", [])
    assert PREPARER_NOTES not in [each.title for each in report.sections]
    assert all(
        amount in section_text(report.sections[1]) for amount in ("$1,407.0", "$1,253.0", "$1,792.0", "$1,500.0")
    )


def test_the_close_ranks_its_matters_by_amount(tmp_path):
    """The ledger holds 2022 and 2023 at 1,000, so their rises of 300 and 350 are masked, and are one matter."""
    later = NEXT_YEAR.replace("2022,2025-12-31,1000,1000", "2022,2025-12-31,1000,1300")
    later = later.replace("2023,2025-12-31,1000,1000", "2023,2025-12-31,1000,1150")
    path = write_study(tmp_path, f"valuation: 2024-12-31\n{STUDY}", LOSSES + later)
    run = record_figures(path)
    result = analyse(open_study(path))
    report, findings = close_report(result, run.manifest), close_key_findings(result)
    assert advice_in_body(report) == []
    assert "expected_loss_ratio" in section_text(report.sections[-1])
    amounts = {stated(each): amount_at_stake(each) for each in findings}
    matters = next(each for each in report.sections[0].blocks if each.title.startswith("Matters"))
    listed = [amounts[line] for line in matters.lines]
    assert (listed[0], listed) == (approx(650), sorted(listed, reverse=True))
    assert CloseCode.EMERGENCE_ABSORBED in codes(findings)
    assert not any(line in section_text(report.sections[1]) for line in matters.lines)


def test_finance_keeps_its_settings_for_the_appendix(tmp_path):
    case = simple_case(tmp_path, ledger(2021).drop(columns="incurred")).lock()
    report = finance_report(case.finance("as_of: 2024-12-31, booked_ulae: 1000000"), case.run.manifest)
    assert advice_in_body(report) == []
    assert "finance.ifrs17.discount" in section_text(report.sections[-1])
