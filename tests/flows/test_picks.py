"""`reserve picks`, on a book small enough to work by hand.

Each segment has paid factors of 3 and 5/3, reported factors of 2 and 1.25, and an ultimate of 1,000 for each year.
So it has 1,200 unpaid, by any chain ladder and at an a priori ratio of 62.5%.
"""

import shutil
from difflib import ndiff
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import reserve_study
from flows.picks import read_picks
from flows.prepare import open_study
from flows.study import run_study
from schemas.codes import SettingCode
from tasks.editing.codes import EditCode
from tasks.editing.starter import write_demo
from tasks.runs.codes import RunCode
from tests import opinion_case
from tests.messages import says
from tests.recording import record_study
from tests.spreadsheets import edited, find, table_rows

pytestmark = pytest.mark.usefixtures("without_html")
ROWS = ["2022,2022,200,400", "2022,2023,600,800", "2022,2024,1000,1000", "2023,2023,200,400", "2023,2024,600,800", "2024,2024,200,400"]  # fmt: skip
LOSSES = "segment,year,valuation,paid,reported,premium\n" + "".join(
    f"{name},{row[:9]}-12-31{row[9:]},1600\n" for name in ("auto", "home") for row in ROWS
)
STUDY = """\
# The year-end study.
data: {file: losses.csv}
draws: 100
hindsight_years: 0

defaults:
    methods: [chain_ladder:paid, chain_ladder:reported, bf:reported]   # as last year
    development:
        reported:
            picks:
            - {age: 24, factor: 1.25, reason: As observed.}
    a_priori: {loss_ratio: 0.625, reason: The plan.}
    weights:
    - origins: ..2023
      methods: {chain_ladder:reported: 1}
      reason: Mature.
"""
FACTOR = ("Home", "Reported link ratios", "Selected", "12-24")
PICKED = ("Home", "Reported link ratios", "Selected", "24-36")
TAIL = ("Home", "Paid link ratios", "Selected", "Tail")
RATIO = ("Home", "A priori", 2024, "A priori loss ratio")


def weight(year, method, value):
    title = {"paid": "Chain ladder, paid", "reported": "Chain ladder, reported", "bf": "Bornhuetter-Ferguson, reported"}
    return "Home", "Weights", year, title[method], value


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    (folder / "losses.csv").write_text(LOSSES)
    (folder / "study.yaml").write_text(STUDY)
    run_study(folder, draft=True)
    return folder / "draft" / "exhibits.xlsx"


@pytest.fixture
def study(write):
    write("losses.csv", LOSSES)
    return write("study.yaml", STUDY)


@pytest.fixture
def picks(written, study, reserve, tmp_path):
    """Type some edits, and run the command with any options among them."""

    def picks(*edits):
        book = edited(written, tmp_path / "edited.xlsx", [each for each in edits if isinstance(each, tuple)])
        return reserve("picks", book, study, *(each for each in edits if isinstance(each, str)))

    return picks


def rows(run):
    """Those of the table of changes."""
    return [" ".join(line.split()) for line in run.stdout.partition("─\n")[2].partition("\n\n")[0].splitlines()]


def unpaid(study):
    return [segment.totals["unpaid"] for segment in reserve_study.study(study).segments]


def test_a_factor_goes_to_its_own_segment_with_the_picks_that_it_inherits(picks, study):
    run = picks((*FACTOR, 3.2))
    # 2024 is half paid chain ladder and half Bornhuetter-Ferguson, whose share to emerge goes from 60% to 75%.
    assert rows(run)[0] == "Home Reported factor from 12 months 2 (average) 3.2 75"
    assert "Total unpaid moves from 2,400 to 2,475." in run.stdout
    assert unpaid(study) == approx([1200, 1275])
    assert study.read_text() == STUDY + (
        "segments:\n  auto: {}\n  home:\n    development:\n      reported:\n        picks:\n"
        "          - {age: 24, factor: 1.25, reason: As observed.}\n          - {age: 12, to_age: 24, factor: 3.2}\n"
    )


def test_every_kind_at_once_with_a_reason(picks, study):
    edits = [(*TAIL, 1.1), (*RATIO, 0.75), weight(2023, "paid", 0.5), weight(2023, "reported", 0.5)]
    run = picks(*edits, "--reason", "Peer review: agreed.")
    # The tail adds 100 to each paid ultimate, of which 2023 and 2024 take half. The ratio adds half of 200 x 60%.
    assert unpaid(study) == approx([1200, 1360])
    assert [row.split()[-1] for row in rows(run)] == ["60", "50", "50", "160"]
    plan = open_study(study).study.plan("home")
    assert plan.a_priori.loss_ratio == {"..2023": 0.625, "2024": 0.75}
    assert [(each.origins, each.reason) for each in plan.weights] == [("..2022", "Mature."), ("2023", "Peer review: agreed.")]  # fmt: skip
    assert plan.development["paid"].tail.reason == "Peer review: agreed."
    assert plan.a_priori.reason == "The plan. | 2024: Peer review: agreed."


def test_a_reason_does_not_stay_beside_a_changed_pick(picks, study):
    run = picks((*PICKED, 1.3), (*RATIO, 0.7))
    assert says(run.stderr, EditCode.OLD_REASON_DROPPED, reason="As observed.")
    assert says(run.stderr, EditCode.OLD_REASON_DROPPED, reason="The plan.")
    assert says(run.stderr, EditCode.PICKS_WITHOUT_REASON, count=2)
    auto, home = map(open_study(study).study.plan, ("auto", "home"))
    assert [each.development["reported"].picks[0].reason for each in (auto, home)] == ["As observed.", ""]
    assert (auto.a_priori.reason, home.a_priori.reason) == ("The plan.", "")


def test_a_default_weight_that_was_left_alone_is_kept(picks, study):
    picks(weight(2024, "paid", 0.2), weight(2024, "reported", 0.3))
    added = open_study(study).study.plan("home").weights[1]
    assert added.origins == "2024"
    assert added.methods == {"chain_ladder:paid": 0.2, "chain_ladder:reported": 0.3, "bf:reported": 0.5}


def test_a_dry_run_shows_the_lines_and_writes_nothing(picks, study):
    run = picks((*TAIL, 1.1), "--dry-run")
    assert "+        tail: {factor: 1.1, from_age: 36}" in run.stdout
    assert "from 2,400 to 2,450" in run.stdout
    assert study.read_text() == STUDY


def test_a_second_run_changes_nothing(picks, study):
    thirds = [weight(2024, method, 0.333) for method in ("paid", "reported", "bf")]
    edits = [(*FACTOR, 3.2), (*TAIL, 1.1), (*RATIO, 0.75), *thirds]
    assert picks(*edits).exit_code == 0
    once, run = study.read_text(), picks(*edits)
    assert (run.exit_code, run.stderr, study.read_text()) == (0, "", once)
    assert "already has 4 edits" in run.stdout


def test_a_pick_changed_in_both_places_needs_force(picks, study):
    study.write_text(since := STUDY.replace("factor: 1.25", "factor: 1.5"))
    run = picks((*PICKED, 1.3))
    assert (run.exit_code, study.read_text()) == (2, since)
    assert says(run.stderr, EditCode.PICK_CONFLICT, run=1.25, study=1.5, workbook=1.3)
    assert picks((*PICKED, 1.3), "--force").exit_code == 0
    assert open_study(study).study.plan("home").development["reported"].picks[0].factor == 1.3


def test_other_changes_to_the_study_file_are_kept_and_mentioned(picks, study):
    study.write_text(STUDY.replace("0.625", "0.75"))
    run = picks((*TAIL, 1.1))
    assert f"Home: {EditCode.STUDY_CHANGED_SINCE_RUN(title='unpaid', run='1,200.0', study='1,260.0')}" in run.stderr
    assert unpaid(study) == approx([1260, 1310])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edit", "code", "known"),
    [
        ((*FACTOR, "2.1x"), EditCode.INPUT_NOT_A_NUMBER, {"value": "2.1x"}),
        ((*FACTOR, "#DIV/0!"), EditCode.INPUT_NOT_A_NUMBER, {"value": "#DIV/0!"}),
        ((*FACTOR, True), EditCode.INPUT_NOT_A_NUMBER, {"value": "True"}),
        ((*FACTOR, None), EditCode.INPUT_EMPTY, {}),
        ((*FACTOR, "=1+1.5"), EditCode.INPUT_NOT_CALCULATED, {}),
        ((*FACTOR, -1), EditCode.INPUT_OUT_OF_RANGE, {"value": -1}),
        ((*RATIO, 65), EditCode.INPUT_OUT_OF_RANGE, {"value": 65, "low": 0, "high": 10}),
        (weight(2023, "bf", 0.2), EditCode.EDITED_WEIGHTS_UNBALANCED, {"percent": 120}),
        (weight(2023, "reported", None), EditCode.EDITED_WEIGHTS_UNBALANCED, {"percent": 0}),
    ],
)
def test_one_bad_input_stops_them_all(picks, study, edit, code, known):
    run = picks((*TAIL, 1.1), edit)
    assert (run.exit_code, study.read_text()) == (2, STUDY)
    assert says(run.stderr, code, **known)
    assert "'4 Home'!" in run.stderr


def test_edits_that_cannot_be_read_back_are_named(written, study, reserve, tmp_path):
    book = openpyxl.load_workbook(written)
    find(book, "Home", "Paid by age", 2023, "12").value = 210
    find(book, "Home", "Chain ladder, paid", 2024, "Ultimate").value = 1234
    average = find(book, "Home", "Paid link ratios", "Average used", "12-24")
    average.value = average.value.replace("SUM(C", "SUM(D", 1)
    book["4 Home"]["P7"] = "Check this"
    find(book, *TAIL).value = 1.1
    book.save(tmp_path / "edited.xlsx")
    run = reserve("picks", tmp_path / "edited.xlsx", study)
    kinds = (EditCode.EDIT_NOT_AN_INPUT, EditCode.EDIT_OUTSIDE_EXHIBITS)
    lines = [line for code in kinds for line in run.stderr.splitlines() if says(line, code)]
    places = ["Average used, 12-24", "Chain ladder, paid, 2024, Ultimate", "Paid by age in months, 2023, 12", "!P7"]
    assert [place in line for place, line in zip(places, lines, strict=True)] == [True] * 4
    assert unpaid(study) == approx([1200, 1250])


def test_inserted_rows_and_columns_and_a_renamed_sheet(written, study, tmp_path):
    book = openpyxl.load_workbook(written)
    sheet, cell = book["4 Home"], find(book, *FACTOR)
    cell.value = 3.2
    for area in list(sheet.merged_cells.ranges):
        sheet.unmerge_cells(str(area))
    for row in (cell.row, 5):
        sheet.insert_rows(row, 2)
    sheet.insert_cols(2)
    sheet.title = "Mine"
    book.save(tmp_path / "edited.xlsx")
    picked = read_picks(tmp_path / "edited.xlsx", study, reason="Judged.")
    assert ([each.subject for each in picked.changes], picked.findings) == (["Reported factor from 12 months"], [])


def test_a_renamed_row_is_reported(written, study, reserve, tmp_path):
    book = openpyxl.load_workbook(written)
    find(book, *FACTOR).value = 3.2
    next(row for row in table_rows(book, *FACTOR[:2]) if row[0].value == "Selected")[0].value = "Mine"
    book.save(tmp_path / "edited.xlsx")
    run = reserve("picks", tmp_path / "edited.xlsx", study)
    assert f"Reported link ratios and selected factors: {EditCode.EXHIBIT_DELETED_OR_RENAMED()}" in run.stderr
    assert study.read_text() == STUDY


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (",1600", ",1700", EditCode.WORKBOOK_OF_OTHER_DATA),
        ("home,2024,2024-12-31,200", "home,2024,2024-12-31,201", EditCode.INPUT_OF_OTHER_DATA),
    ],
)
def test_other_data(picks, study, write, old, new, code):
    write("losses.csv", LOSSES.replace(old, new))
    run = picks((*TAIL, 1.1))
    assert (run.exit_code, study.read_text() == STUDY) == (2, True)
    assert says(run.stderr, code)


def test_another_valuation(picks, study):
    study.write_text(STUDY.replace("{age: 24, factor: 1.25", "{age: 12, factor: 2") + "valuation: 2023-12-31\n")
    assert says(
        picks((*TAIL, 1.1)).stderr, EditCode.WORKBOOK_OF_OTHER_VALUATION, workbook="2024-12-31", study="2023-12-31"
    )
    assert picks((*TAIL, 1.1), "--valuation", "2024").exit_code == 0


def test_files_that_are_no_workbook_of_a_run(study, reserve, tmp_path):
    openpyxl.Workbook().save(tmp_path / "other.xlsx")
    messages = {
        "other.xlsx": EditCode.WORKBOOK_RECORD_DAMAGED,
        "losses.csv": EditCode.EDITED_FILE_NOT_EXCEL,
        "no.xlsx": SettingCode.CANNOT_OPEN_FILE,
    }
    for name, code in messages.items():
        run = reserve("picks", tmp_path / name, study)
        assert (run.exit_code, says(run.stderr, code)) == (2, True)


def test_null_goes_on_turning_the_defaults_off(study, tmp_path):
    study.write_text(STUDY + "segments:\n    home:\n        development:\n        a_priori: null\n")
    run_study(study, draft=True)
    read_picks(edited(tmp_path / "draft" / "exhibits.xlsx", tmp_path / "e.xlsx", [(*TAIL, 1.1), (*RATIO, 0.7)]), study)
    plan = open_study(study).study.plan("home")
    assert (plan.development_of("reported").picks, plan.a_priori.loss_ratio) == ((), {"2024": 0.7})


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_encoding_and_line_ends_are_kept(picks, study, encoding):
    study.write_bytes(before := STUDY.replace("\n", "\r\n").encode(encoding))
    picks((*TAIL, 1.1))
    assert study.read_bytes().startswith(before)
    assert "\n" not in study.read_bytes().decode(encoding).replace("\r\n", "")
    assert unpaid(study) == approx([1200, 1250])


def test_a_failed_write_leaves_the_study_file_whole(picks, study, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    assert (picks((*TAIL, 1.1)).exit_code, study.read_text()) == (1, STUDY)
    assert sorted(each.name for each in study.parent.iterdir()) == ["edited.xlsx", "losses.csv", "study.yaml"]


def test_a_recorded_run_is_never_changed(study, reserve, tmp_path):
    folder = record_study(study).folder
    shutil.copy(tmp_path / "losses.csv", folder)
    run = reserve("picks", edited(folder / "exhibits.xlsx", tmp_path / "e.xlsx", [(*TAIL, 1.1)]), folder)
    assert (run.exit_code, (folder / "study.yaml").read_text()) == (2, STUDY)
    assert says(run.stderr, RunCode.DESTINATION_IS_RUN)


@pytest.mark.slow
def test_the_demos_file_changes_only_where_it_must(tmp_path):
    path = write_demo(tmp_path, "study")
    path.write_text(
        before := path.read_text("utf-8").replace("draws: 10000", "draws: 100\nhindsight_years: 0"), "utf-8"
    )
    run_study(path, draft=True)
    edits = [
        ("Workers compensation", "Paid link ratios", "Selected", "Tail", 1.08),
        ("Other liability", "A priori", 2006, "A priori loss ratio", 0.72),
        ("Products liability", "Paid link ratios", "Selected", "96-108", 1.01),
    ]
    read_picks(edited(tmp_path / "draft" / "exhibits.xlsx", tmp_path / "e.xlsx", edits), Path(path))
    lines = ndiff(before.splitlines(), path.read_text("utf-8").splitlines())
    changed = [" ".join(line.split())[:56] for line in lines if line[0] in "+-"]
    assert sorted(changed) == sorted([
        "- loss_ratio: {2005..: 0.70}", "+ loss_ratio: {2005: 0.7, 2006: 0.72, 2007..: 0.7}",
        (
"- reason: This is close to the developed loss ratio of 2"
), "+ # The reason given before this was changed: This is cl",
        "- method: inverse_power", "- fit_from: 36", "- years: 30", "+ factor: 1.08", "+ from_age: 120",
        (
"- reason: Benefits are paid for decades, and an exponent"
), "+ # The reason given before this was changed: Benefits a",
        "- - {age: 96, to_age: 108, factor: 1.0, reason: One smal", "+ - {age: 96, to_age: 108, factor: 1.01}",
        "+ # The reason given before this was changed: One small ",
        "- reported: *run_off", "+ reported:", "+ picks:", '+ - {age: 96, to_age: 108, factor: 1.0, reason: "One sma',
        (
"+ - {age: 108, to_age: 120, factor: 1.0, reason: No furt"
), "+ tail: {factor: 1.0, from_age: 120, reason: No case res",
    ])  # fmt: skip


@pytest.mark.slow
def test_an_opinions_workbook_gives_each_study_its_own_edits(tmp_path, reserve):
    net, gross = opinion_case.write_study(tmp_path / "net"), tmp_path / "gross"
    record_study(gross := opinion_case.write_study(gross, losses=opinion_case.DOUBLED))
    record_study(net)
    run, _ = opinion_case.record_opinion(net, **opinion_case.with_gross_study())
    tail = ("Reported link ratios", "Selected", "Tail")
    book = openpyxl.load_workbook(run.folder / "exhibits.xlsx")
    for sheet in (each.title.partition(" ")[2] for each in book if each.title.endswith(("All, net", "All, gross"))):
        find(book, sheet, *tail).value = 1.2 if "gross" in sheet else 1.1
    book.save(tmp_path / "e.xlsx")
    for path in (net, gross):
        assert says(reserve("picks", tmp_path / "e.xlsx", path).stderr, EditCode.EDIT_OF_OTHER_STUDY)
    assert [*unpaid(net), *unpaid(gross)] == approx([1200 + 300, 2400 + 1200])


def test_formulas_that_a_spreadsheet_has_moved_are_no_edit(written, study, tmp_path, monkeypatch):
    """The same workbook drawn two rows lower is what inserting those rows would leave."""
    monkeypatch.setattr("tasks.render.workbook.layout.FIRST_ROW", 5)
    run_study(study, draft=True)
    lower, first = map(openpyxl.load_workbook, (tmp_path / "draft" / "exhibits.xlsx", written))
    for cell in first["Record"]["A"]:
        lower["Record"].cell(cell.row, 1).value = cell.value
    made = ("Methods and provenance", "Provenance", "Date and time", "Value")
    find(lower, *made).value = find(first, *made).value
    assert find(lower, *FACTOR).value != find(first, *FACTOR).value
    find(lower, *TAIL).value = 1.1
    lower.save(tmp_path / "e.xlsx")
    picked = read_picks(tmp_path / "e.xlsx", study, reason="Judged.")
    assert ([each.subject for each in picked.changes], picked.findings) == (["Paid tail"], [])
