import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import reserve_study
from flows.codes import JobCode
from flows.prepare import open_study
from reserving_core.codes import MethodCode
from reserving_core.registry.codes import RegistryCode
from reserving_core.registry.table import METHODS
from schemas.codes import SettingCode
from schemas.study import NOTHING_UNPAID
from tasks.ingest.codes import DataCode
from tasks.ingest.file_codes import FileCode
from tasks.ingest.period_codes import PeriodCode
from tasks.render.codes import RenderCode
from tasks.runs.codes import RunCode
from tasks.study.codes import StudyCode
from tests.generated import long_frame, random_experience
from tests.messages import says

LONG = Path(__file__).parents[1] / "inputs" / "long.csv"


def test_fit_prints_the_json_contract(reserve):
    (segment,) = json.loads(reserve("fit", LONG, "--method", "mack", "--json").stdout)["segments"]
    assert segment["method"] == "mack:paid"
    assert segment["origins"][0] == {
        "origin": "2015",
        "latest": 3901463,
        "ultimate": 3901463,
        "reserve": 0,
        "standard_error": 0,
        "one_year_standard_error": 0,
    }
    expected = {
        "latest": 34_358_090,
        "ultimate": 53_038_946,
        "reserve": 18_680_856,
        "standard_error": 2_447_095,
        "one_year_standard_error": 1_778_968,
    }
    assert segment["total"] == approx(expected, abs=0.5)


def test_fit_prints_a_table_and_says_how_it_read_the_file(reserve):
    run = reserve("fit", LONG)
    assert "18,680,856" in run.stdout
    assert says(run.stderr, DataCode.ROLE_READ_FROM, role="origin", columns=['"accident_year"'])


def test_fit_takes_assumptions(reserve):
    run = reserve("fit", LONG, "--assume", "development.paid.tail=1.05", "--json")
    assert json.loads(run.stdout)["segments"][0]["total"]["ultimate"] == approx(1.05 * 53_038_945.61)


def test_fit_lists_a_refused_segment_beside_the_others(reserve, write):
    path = write(
        "a.csv", "line,ay,age,paid\na,2023,12,0\na,2023,24,0\na,2024,12,5\nb,2023,12,1\nb,2023,24,2\nb,2024,12,5"
    )
    first, second = json.loads(reserve("fit", path, "--json").stdout)["segments"]
    assert (first["refusal"]["code"], first["refusal"]["message"]) == ("no_factor_history", first["status"])
    assert (second["status"], second["total"]["reserve"]) == ("ok", 5)


@pytest.mark.parametrize(
    ("arguments", "code", "figures"),
    [
        (["fit", "nowhere.csv"], FileCode.NO_SUCH_FILE, {}),
        (["fit", LONG, "--method", "mak"], RegistryCode.METHOD_MISSPELT, {"nearest": "mack"}),
        (["fit", LONG, "--method", "bf"], MethodCode.NO_VOLUME, {"measure": "premium"}),
        (["fit", LONG, "--valuation", "31/12/2024"], SettingCode.WRONG_TYPE, {"value": "31/12/2024"}),
        (["fit", LONG, "--set", "decimel=comma"], SettingCode.DID_YOU_MEAN, {"nearest": "decimal"}),
        (["fit", LONG, "--set", "decimal"], SettingCode.NOT_AN_ASSIGNMENT, {"pair": "decimal"}),
        (["fit", LONG, "--assume", "development.paid.picks={5: 2}"], MethodCode.NO_SUCH_STEP, {"age": 5}),
        (["study", "nowhere.yaml"], SettingCode.CANNOT_OPEN_FILE, {}),
        (["check", LONG], SettingCode.YAML_WITHOUT_KEYS, {}),
    ],
)
def test_bad_input_exits_2(reserve, arguments, code, figures):
    run = reserve(*arguments)
    assert (run.exit_code, run.stdout) == (2, "")
    assert says(run.stderr, code, **figures)


@pytest.mark.parametrize(
    ("option", "value", "named"), [("--draws", "0", "draws"), ("--valuation", "2023-06-15", "2023-06-15")]
)
def test_a_bad_option_is_named(reserve, option, value, named):
    run = reserve("fit", LONG, option, value)
    assert (run.exit_code, run.stdout, named in run.stderr) == (2, "", True)


def test_methods_lists_the_table(reserve):
    assert [each["name"] for each in json.loads(reserve("methods", "--json").stdout)["methods"]] == list(METHODS)
    assert "Bornhuetter-Ferguson" in reserve("methods").stdout


@pytest.mark.parametrize("arguments", [["--help"], ["fit", str(LONG)]])
def test_quick_commands_import_neither_prefect_nor_weasyprint(arguments):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "reserve_study", *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip().split(".")[0] for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"prefect", "weasyprint", "matplotlib"}


@pytest.mark.slow
def test_a_draft_never_imports_prefect(study_file):
    script = (
        "import sys; from pathlib import Path; from flows.study import run_study; run_study(Path(sys.argv[1]), "
        "draft=True); sys.exit('prefect' in sys.modules)"
    )
    path = study_file("draws: 100\nhindsight_years: 0")
    subprocess.run([sys.executable, "-c", script, path], check=True)
    assert path.with_name("draft").is_dir()


def test_a_draft_records_nothing_and_leaves_no_stale_pdf(reserve, study_file, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "report.pdf").write_text("older figures")
    run = reserve("study", study_file(), "--draft", "--out", tmp_path / "out")
    assert "Unpaid by segment" in run.stdout
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "exhibits.xlsx",
        "positions.csv",
        "report.html",
        "results.json",
        "summary.html",
    ]
    assert not (tmp_path / "runs").exists()


def test_bad_data_write_nothing(reserve, study_file, write, tmp_path):
    path = study_file()
    write("losses.csv", "ay,age,paid\n2023,12,x\n2024,12,1")
    assert reserve("study", path, "--draft").exit_code == 2
    assert sorted(each.name for each in tmp_path.iterdir()) == ["losses.csv", "study.yaml"]


def test_a_failure_in_rendering_leaves_the_earlier_outputs(reserve, study_file, tmp_path, monkeypatch):
    reserve("study", study_file(), "--draft")
    before = {path: path.read_bytes() for path in (tmp_path / "draft").iterdir()}

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("tasks.render.outputs.join_sheets", full)
    run = reserve("study", study_file("seed: 5"), "--draft")
    assert (run.exit_code, "No space left" in run.stderr) == (1, True)
    assert {path: path.read_bytes() for path in (tmp_path / "draft").iterdir()} == before


def test_check_lists_every_finding(reserve, study_file):
    run = reserve("check", study_file())
    assert says(run.stdout, PeriodCode.BOOK_BUILT, first="2015", last="2022")
    assert "No errors" in run.stdout


def test_init_and_check_show_a_corner_of_each_triangle_and_its_latest_total(reserve, write, tmp_path):
    rows = ["2022,12,1000,3000", "2022,24,2000,3100", "2023,12,1100,3200"]
    path = write("losses.csv", "\n".join(["ay,age,paid,reported", *rows]))
    for run in (reserve("init", tmp_path, "--data", path), reserve("check", tmp_path)):
        lines = [line.split() for line in run.stdout.splitlines()]
        for row in ("2022 1,000 2,000 2,000", "2023 1,100 1,100", "2022 3,000 3,100 3,100", "All 3,100 6,300"):
            assert row.split() in lines


def test_init_runs_as_written_and_never_overwrites(reserve, tmp_path):
    assert reserve("init", tmp_path).exit_code == 0
    assert reserve("check", tmp_path).exit_code == 0
    assert says(reserve("init", tmp_path, "--data", LONG).stderr, JobCode.STUDY_FILE_EXISTS)


def test_init_sets_no_tail_for_the_actuary(reserve, tmp_path):
    """A tail of 1 would be printed as a judgment, and would stop the calibrated method short of 120 months."""
    reserve("init", tmp_path, "--data", LONG)
    assert open_study(tmp_path).study.defaults.development_of("paid").tail.factor is None


def test_init_picks_what_a_thin_segment_lacks_and_says_so(reserve, write, tmp_path):
    """The benchmark has no factor from under 12 months."""
    path = write("paid.csv", "Year,6,18,30\n2022,0,0,10\n2023,0,0\n2024,20")
    assert says(reserve("init", tmp_path, "--data", path).stderr, JobCode.PLACEHOLDERS_PICKED)
    assert says(reserve("check", tmp_path).stdout, MethodCode.PICK_ASSUMES_NO_DEVELOPMENT, measure="paid", at=["6-18"])
    assert reserve_study.study(tmp_path).segments[0].patterns["paid"].factors[0] == 1


def test_the_benchmark_gives_a_new_study_the_later_factors_that_it_lacks(reserve, write, tmp_path):
    path = write("paid.csv", "Year,12,24,36\n2022,0,0,0\n2023,10,15\n2024,20")
    assert not says(reserve("init", tmp_path, "--data", path).stderr, JobCode.PLACEHOLDERS_PICKED)
    pattern = reserve_study.study(tmp_path).segments[0].patterns["paid"]
    assert (pattern.credibility[1], pattern.factors[1]) == (0, pattern.outside[1])


def test_the_demo_keeps_an_edited_study_file(reserve, study_file, tmp_path):
    path = study_file("title: Mine")
    reserve("demo", "--out", tmp_path, "--draft")
    assert "Mine" in path.read_text()
    assert json.loads((tmp_path / "results.json").read_text())["title"] == "Mine"


def test_a_rerun_keeps_a_workbook_that_was_edited(reserve, study_file, tmp_path):
    path, draft = study_file("draws: 100"), tmp_path / "draft"
    reserve("study", path, "--draft")
    assert not says(reserve("study", path, "--draft").stderr, RunCode.EDITED_WORKBOOK_KEPT)
    book = openpyxl.load_workbook(draft / "exhibits.xlsx")
    book.worksheets[0]["Z1"] = "my afternoon's work"
    book.save(draft / "exhibits.xlsx")
    assert says(reserve("study", path, "--draft").stderr, RunCode.EDITED_WORKBOOK_KEPT, kept="exhibits-edited-1.xlsx")
    cells = [openpyxl.load_workbook(each).worksheets[0]["Z1"].value for each in sorted(draft.glob("*.xlsx"))]
    assert cells == ["my afternoon's work", None]


@pytest.mark.slow
def test_a_segment_with_no_losses_is_short_and_leaves_the_total_its_range(reserve, tmp_path):
    frame = long_frame(random_experience(1, name="auto"), random_experience(2, name="idle"))
    losses = [key for key in ("paid", "reported", "incurred") if key in frame]
    frame.loc[frame["segment"] == "idle", losses] = 0
    frame.to_csv(tmp_path / "losses.csv", index=False)
    reserve("init", tmp_path, "--data", tmp_path / "losses.csv")
    run = reserve("study", tmp_path, "--draft")
    assert not says(run.output, RenderCode.FORMULAS_HELD_AS_VALUES)
    result = reserve_study.study(tmp_path)
    assert result.outcomes["selected"].mean == approx(result.segments[0].totals["unpaid"])
    html = (tmp_path / "draft" / "report.html").read_text("utf-8")
    assert ("Exhibit 3.5<" in html, "Exhibit 4.2<" in html, "Exhibit 4.3<" in html) == (True, True, False)

    # A file of the first release holds such a segment as certain.
    path, grown = tmp_path / "study.yaml", "  idle:\n    overrides: [{origin: 2022, unpaid: 50}]\n"
    certain = f"  idle:\n    distribution: {{method: certain, reason: {NOTHING_UNPAID}}}\n"
    path.write_text(path.read_text("utf-8").replace("  idle:\n", certain), "utf-8")
    assert not says(reserve("check", path).output, StudyCode.NO_LONGER_CERTAIN)
    path.write_text(path.read_text("utf-8").replace("  idle:\n", grown), "utf-8")
    assert f"Idle: {StudyCode.NO_LONGER_CERTAIN()}" in reserve("check", path).output


def test_a_selection_outside_all_of_its_methods_is_pointed_out(reserve, write):
    """Paid gives 200, 200 and 100, and reported 200, 100 and 200. The weights take the higher of each year."""
    rows = ["2022,12,50,50", "2022,24,100,100", "2022,36,200,200", "2023,12,50,25", "2023,24,100,50", "2024,12,25,50"]
    write("losses.csv", "\n".join(["ay,age,paid,reported", *rows]))
    study = "data: {file: losses.csv}\ndefaults:\n  methods: [chain_ladder:paid, chain_ladder:reported]\n  weights: "
    paid, reported = "methods: {chain_ladder:paid: 1}", "methods: {chain_ladder:reported: 1}"
    assert not says(
        reserve("check", write("study.yaml", f"{study}[{{{paid}}}]")).output, StudyCode.SELECTION_ABOVE_METHODS
    )
    mixed = write("study.yaml", f"{study}[{{origins: ..2023, {paid}}}, {{origins: 2024, {reported}}}]")
    assert says(reserve("check", mixed).output, StudyCode.SELECTION_ABOVE_METHODS, gap="100")


def test_losses_with_no_premium_are_said_to_inflate_an_estimated_loss_ratio(reserve, write):
    rows = ["2022,12,50,0", "2022,24,100,0", "2022,36,110,0", "2023,12,50,200", "2023,24,100,200", "2024,12,25,200"]
    write("losses.csv", "\n".join(["ay,age,paid,premium", *rows]))
    study, words = "data: {file: losses.csv}\n", StudyCode.LOSSES_WITHOUT_PREMIUM(origins=["2022"])
    assert words in reserve("check", write("study.yaml", study)).output
    assert words not in reserve("check", write("study.yaml", study + "defaults: {a_priori: 0.6}")).output
