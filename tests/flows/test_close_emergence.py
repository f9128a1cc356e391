"""What a close makes of emergence, on the book of `test_close`: shares of 0.4, 0.8 and 1, and ultimates of 1,000."""

from pytest import approx

from flows.close import analyse
from flows.prepare import open_study
from reserving_core.closing.proposals import PROPOSAL_TITLES
from tasks.close.codes import CloseCode
from tasks.close.storing import close_record
from tasks.reports.close.key_findings import close_key_findings
from tasks.reports.close.report import close_report
from tests.exhibit_checks import assert_adds_up
from tests.flows.test_close import LATER, Q1, STUDIED, STUDY
from tests.messages import codes
from tests.recording import record_figures


def closed(write, data, more=""):
    write("losses.csv", data)
    run = record_figures(write("study.yaml", STUDY.replace("200", "200\nhindsight_years: 0") + more))
    result = analyse(open_study(run.folder.parents[1] / "study.yaml"), Q1)
    return result, close_report(result, run.manifest)


def lines(**segments):
    header = STUDIED.partition("\n")[0]
    rows = (f"{row},{name}" for name, data in segments.items() for row in data.splitlines()[1:])
    return "\n".join([f"{header},line", *rows])


def found(result, code):
    (one,) = [each for each in close_key_findings(result) if each.code is code]
    return one


def test_under_run_off_adverse_emergence_is_a_deficiency_of_the_same_amount(write):
    """Actual less expected is 10, 34, 250 and 180. The new year is booked as indicated, so has its 180 already."""
    data = STUDIED + LATER.replace("330,450", "330,750").replace("40,120", "40,300")
    result, report = closed(write, data, "close: {defaults: {default_method: run_off, expected_loss_ratio: 0.6}}")
    (close,) = result.segments
    assert close.period.indicated == approx([0, 200 - 50, 600 - 100, 300 - 120])
    assert close.closing.ibnr - close.period.indicated == approx([-10, -34, -250, 0])
    assert close.closing.ultimate[-1] == approx(300 + 180)
    assert found(result, CloseCode.ADVERSE_EMERGENCE).figures["excess"] == approx(474)
    assert CloseCode.EMERGENCE_ABSORBED not in codes(close_key_findings(result))
    assert assert_adds_up(report) > 10


def test_run_off_stops_at_zero_and_the_workbook_follows_the_curve(write):
    """2023 was held at its reported amount, though its pattern expects more."""
    more = "segments: {All: {overrides: [{origin: 2023, ibnr: 0}]}}\n"
    more += "close: {defaults: {default_method: run_off, interpolation: exposure}}"
    result, report = closed(write, STUDIED + LATER, more)
    assert result.segments[0].period.indicated[1] == 0
    assert 0 < result.segments[0].shares[-1] < 0.4 / 4 / 2
    assert assert_adds_up(report) > 10


def test_losses_with_no_expectation_are_a_row_and_the_headline_has_them(write):
    """Each segment's older years report 144 against 150. Auto's new year is as expected, and the storm's is 900."""
    storm = "\n".join(row.rpartition(",")[0] + "," for row in (STUDIED + LATER).splitlines())
    data = lines(auto=STUDIED + LATER, storm=storm.replace("40,120", "40,900"))
    more = "groups: {property: [storm]}\nclose: {defaults: {expected_loss_ratio: 0.6, default_method: run_off}}"
    result, report = closed(write, data, more)
    figures = {"actual": 408, "expected": 420, "no_expectation": 900, "movement": 1308}
    assert close_record(result)["emergence"] == approx({"measure": "reported", **figures})
    finding = found(result, CloseCode.LOSSES_WITHOUT_EXPECTATION)
    assert (finding.segment, finding.figures["amount"]) == ("Storm", 900)
    tables = {each.name: each for each in report.exhibits()}
    for name, actual, movement in (
        ("emerged/period/reported", [264, 144, 144, 408, 900], 1308),
        ("storm/emerged/period/reported", [10, 84, 50, 144, 900], 1044),
    ):
        table = tables[name]
        assert (table.columns[0].values, table.total_of(table.columns[0])) == (approx(actual), approx(movement))
    assert assert_adds_up(report) > 10


def test_small_proposals_are_gathered_unless_they_are_the_largest(write):
    """Six segments each have reported losses 10 above the ultimate of 2022, and the two older years far off."""
    data = STUDIED + LATER.replace("700,884", "700,984").replace("330,450", "330,750")
    more = "close: {material: 50, defaults: {default_method: run_off, expected_loss_ratio: 0.6}}"
    result, report = closed(write, lines(**dict.fromkeys("abcdef", data)), more)
    frame = result.proposals()
    assert (frame["gathered"] == (frame["amount"].abs() < 50)).all()
    tables = {each.title: each for each in report.exhibits()}
    listed, small = tables["Proposals and flags"], tables["Smaller proposals and flags, by kind"]
    assert listed.columns[2].values[:12] == approx([250] * 6 + [134] * 6)
    assert len(listed.rows) + small.columns[1].values.sum() == len(frame)
    assert small.columns[-1].values[small.rows.index(PROPOSAL_TITLES["negative_ibnr"])] == approx(60)
    sums = [each.figures for each in close_key_findings(result) if each.code is CloseCode.SMALL_PROPOSALS_ADD_UP]
    assert (6, "negative_ibnr", approx(60)) in [(each["count"], each["kind"], each["amount"]) for each in sums]
    assert assert_adds_up(report) > 10


def test_a_close_on_paid_losses_says_that_its_ibnr_has_the_case_reserves(write):
    """At the close, case reserves are 10, 184, 120 and 80."""
    result, _ = closed(
        write,
        STUDIED + LATER,
        "segments: {All: {methods: [chain_ladder:paid], weights: [{methods: {chain_ladder:paid: 1}}]}}",
    )
    assert found(result, CloseCode.CASE_WITHIN_IBNR).figures["case"] == approx(394)
