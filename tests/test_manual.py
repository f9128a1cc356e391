"""The manual's examples run, its generated pages and tables of results are current, and its links lead somewhere."""

import json
import re
import runpy
import shlex
import shutil
from datetime import date
from functools import cache, reduce
from pathlib import Path

import pandas as pd
import pytest

import reserve_study
from flows import backtest as retro
from reserving_core.calendar import Calendar
from reserving_core.registry.table import METHODS
from schemas.data import Claims, Data
from schemas.explain import valid_keys
from schemas.study import Plan, Study
from tasks.backtest.settings import RetroRequest
from tasks.backtest.track_record import track_record
from tasks.config.yaml_file import parse_yaml
from tasks.editing.starter import write_group_data
from tests.generated import long_frame, random_experience
from tests.group_book import write_group
from tests.recording import record_figures, record_study

PROJECT = Path(__file__).parents[1]
PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").rglob("*.md"))]
MANUAL = "\n".join(page.read_text("utf-8") for page in PAGES)


TUTORIAL = PROJECT / "docs" / "tutorial.md"  # It promises figures too, so it has a test of its own.
AFTER_A_LOCK = ("next-valuation", "close", "opinion", "finance", "runs")
SLOW_PAGES = ("bayesian",)  # Its models are compiled and sampled.
QUICK = "draws: 200\nhindsight_years: 0\n"
CAS = "data: {cas: {company: 1767, lines: [commercial_auto, other_liability]}}\n"
CLAIMS = f"valuation: 2024-12-31\n{QUICK}data: {{file: claims.csv, also: [{{file: premium.csv}}]}}\n"
GENERATOR = runpy.run_path(str(PROJECT / "docs" / "generate.py"))


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def examples(language, keep=lambda text: True):
    return [
        pytest.param(text, id=page.stem, marks=[pytest.mark.slow] if page.stem in SLOW_PAGES else [])
        for page in PAGES
        for text in blocks(page, language)
        if page != TUTORIAL and keep(text)
    ]


def has(*keys):
    return lambda text: any(re.search(rf"(?m)^{key}:", text) for key in keys)


def tables(text, head):
    """The rows of each table whose heads start so, as lists of cells with no code marks."""
    found = re.findall(rf"(?m)^\| {re.escape(head)}.*\n\|---.*\n((?:\|.*\n)+)", text)
    return [[cell.strip(" `") for cell in row.split("|")[1:-1]] for table in found for row in table.splitlines()]


def write_claims(folder):
    """The worked year's data, under the names of the first extract and of a later one."""
    runpy.run_path(str(PROJECT / "examples" / "worked_year" / "generate.py"))["write"](folder)
    for name in ("claims", "premium"):
        shutil.copy(folder / f"{name}.csv", folder / f"{name}_2025Q2.csv")


@pytest.fixture(scope="module")
def group_data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("group")
    write_group_data(folder)
    return folder


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """The folder of a study file with these settings, recorded once and locked."""

    @cache
    def folder_of(settings):
        folder = tmp_path_factory.mktemp("recorded")
        write_claims(folder)
        (folder / "study.yaml").write_text(settings, "utf-8")
        record_study(folder / "study.yaml")
        return folder

    return folder_of


@pytest.fixture
def locked(recorded, tmp_path, write):
    """A locked study's file, with a job's settings added afterwards."""

    def study_file(settings, added=""):
        shutil.copytree(recorded(settings), tmp_path, dirs_exist_ok=True)
        return write("study.yaml", settings + added)

    return study_file


@pytest.mark.parametrize("code", examples("python"))
def test_python_examples(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "assert " in code
    exec(code, {})


@pytest.mark.slow
@pytest.mark.parametrize("text", examples("yaml", lambda text: not has("close", "opinion", "finance", "methods")(text)))
def test_study_file_examples(text, write, tmp_path, request):
    if "General liability:" in text:
        text += blocks(PROJECT / "docs" / "book.md", "yaml")[0]
    if "amounts:" in text:
        shutil.copytree(request.getfixturevalue("group_data"), tmp_path, dirs_exist_ok=True)
    elif "claims.csv" in text:
        write_claims(tmp_path)
    if "prior_ultimate" in text:
        record_figures(write("study.yaml", QUICK + CAS), valuation=date(2006, 12, 31))
    path = write("study.yaml", text if has("data")(text) else CAS + text)
    result = reserve_study.study(path, settings={"draws": 200, "hindsight_years": 0})
    assert result.totals["unpaid"] > 0
    assert [(each.name, each.refusals) for each in result.segments if each.refusals] == []


@pytest.mark.slow
@pytest.mark.parametrize("text", examples("yaml", has("close")))
def test_close_examples(text, locked, tmp_path):
    if "components:" in text:
        calendar = Calendar(date(2020, 1, 1), 6, tuple(range(3, 67, 3)), date(2025, 6, 30), 12, 3)
        path = write_group(
            tmp_path, f"valuation: 2024-12-31\n{text}", data="development_grain: year", calendar=calendar
        )
        record_figures(path)
    else:
        as_init_writes = "close:\n  defaults: {interpolation: exposure, default_method: run_off}\n"
        path = locked(CLAIMS, text if "defaults:" in text else text.replace("close:\n", as_init_writes))
    result = reserve_study.close(path, "2025-06-30")
    assert result.table("selection")["adjustment"].any() == ("accept:" in text)


def merged(earlier, later):
    both = isinstance(earlier, dict) and isinstance(later, dict)
    return earlier | {key: merged(earlier.get(key), value) for key, value in later.items()} if both else later


def of_a_gross_study(text):
    return text.startswith("opinion:\n  gross:")


def test_the_opinion_s_steps_close_every_item(locked, write, tmp_path):
    """The study's own data stand in for the file of Schedule P, which the page cannot supply."""
    steps = [each for each in blocks(PROJECT / "docs" / "opinion.md", "yaml") if not of_a_gross_study(each)]
    steps.append(f"opinion: {{schedule_p: {{{CAS.strip()}}}}}")
    (tmp_path / "words").mkdir()
    for name in re.findall(r"words/\w+\.md", "".join(steps)):
        write(name, "The actuary's words.")
    settings = reduce(merged, (parse_yaml(Path("study.yaml"), each).values for each in steps))
    study = QUICK + CAS + blocks(PROJECT / "docs" / "first-study.md", "yaml")[0]
    path = locked(study, f"opinion: {json.dumps(settings['opinion'], default=str)}")
    assert [str(each) for each in reserve_study.opinion(path).findings] == []


@pytest.mark.slow
@pytest.mark.parametrize("text", examples("yaml", of_a_gross_study))
def test_the_opinion_s_gross_example(text, tmp_path):
    path = write_group(tmp_path, text)
    record_figures(path)
    reserves = reserve_study.opinion(path).table("reserves").query("side == 'gross'")
    assert reserves["carried"].sum() == 1040 + 480


@pytest.mark.slow
@pytest.mark.parametrize("text", examples("yaml", has("finance")))
def test_finance_examples(text, locked):
    ties = reserve_study.finance(locked(QUICK + CAS, text)).table("ties")
    assert set(ties["holds"]) == {True}


@pytest.mark.slow
@pytest.mark.parametrize("text", examples("yaml", has("methods")))
def test_hindsight_settings_examples(text, write):
    plain, own = (
        retro.analyse(RetroRequest(1997, "horowitz", methods=["bf:reported"], settings=settings)).estimates["unpaid"]
        for settings in (None, write("settings.yaml", text))
    )
    assert own.notna().all()
    assert (own != plain).any()


def pages_with_commands():
    for page in PAGES:
        text = "".join(each for each in blocks(page, "sh") if re.search("(?m)^reserve ", each))
        costly = re.search(r"(?m)^reserve (demo|(study|close|opinion|finance|retro)(?![^#\n]*--draft))", text)
        slow = costly or page.stem in SLOW_PAGES
        if text and page != TUTORIAL:
            yield pytest.param(page, text, id=page.stem, marks=[pytest.mark.slow] if slow else [])


@pytest.mark.parametrize(("page", "text"), list(pages_with_commands()))
def test_a_page_s_commands_run_in_order(page, text, reserve, locked, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    losses = long_frame(random_experience(1))
    losses.to_csv("losses.csv", index=False)
    losses.to_excel("losses.xlsx", index=False)
    if page.stem in AFTER_A_LOCK:
        locked(CLAIMS)
    elif "reserve init ." not in text:
        write("study.yaml", QUICK + "data: {file: losses.csv}\n")
    if "my-study" in text and "reserve init my-study" not in text:
        Path("my-study").mkdir()
        write("my-study/study.yaml", QUICK + "data: {file: ../losses.csv}\n")
    if "--data claims.csv" in text and "--data-only" not in text:
        write_claims(tmp_path)
    for command in ["reserve study study.yaml --draft"] * ("draft/" in text) + text.splitlines():
        program, *arguments = shlex.split(command, comments=True)
        done = reserve(*arguments)
        assert (program, done.exit_code) == ("reserve", 0), f"{command}\n{done.stderr}"


def test_every_command_and_option_that_is_named_exists():
    commands = dict(GENERATOR["commands"]())
    named = re.findall(r"(?m)(?:^ {4}|`)(reserve [^`#\n]*)", MANUAL)
    named += [line for page in PAGES for block in blocks(page, "(?:sh|console)") for line in block.splitlines()]
    unknown = []
    for words in (line.partition("#")[0].split() for line in named if line.startswith("reserve ")):
        command = commands.get(" ".join(words[:3])) or commands.get(" ".join(words[:2])) or commands["reserve"]
        options = {"--help", *(name for each in command.params for name in (*each.opts, *each.secondary_opts))}
        must_be_options = [each for each in words[1:] if each.startswith("--")]
        must_be_options += [each for each in words[1:2] if command is commands["reserve"] and each.islower()]
        unknown += [(" ".join(words), each) for each in must_be_options if each not in options]
    assert (unknown, len(named) > 100) == ([], True)


def test_the_generated_pages_are_current():
    stale = [page.name for page, text in GENERATOR["pages"]().items() if page.read_text("utf-8") != text]
    assert stale == [], "Run `make docs`, and commit the result."


@pytest.mark.parametrize("text", examples("json"))
def test_the_form_of_a_fit(text, reserve, tmp_path):
    def keys(value):
        if isinstance(value, dict):
            return {key: keys(each) for key, each in value.items()}
        return keys(value[0]) if isinstance(value, list) and value else None

    long_frame(random_experience(1)).to_csv(tmp_path / "losses.csv", index=False)
    printed = json.loads(reserve("fit", tmp_path / "losses.csv", "--json").stdout)
    assert keys(printed | {"findings": []}) == keys(json.loads(text))


def test_the_track_records_are_the_shipped_counts():
    counts = track_record("other", None).counts.drop("relative")  # With no settings, it is relative_1.
    counts["none"] = counts["segments"] - counts[["within_20", "too_low", "too_high"]].sum(axis=1)
    expected = {}
    for method, row in counts.iterrows():
        shares = row / 530
        expected[method] = [f"{shares[key]:.0%}" for key in ("within_20", "too_low", "too_high", "none")]
        expected[method] += [f"{shares['inside_90']:.0%}", f"{shares['above_995']:.1%}"] if row["ranges"] else []
    printed = [
        (method, list(filter(None, cells))) for method, *cells in tables(MANUAL, "Method | Within 20% | Further")
    ]
    assert set(counts["segments"]) == {530}
    assert sorted(printed) == sorted(expected.items())


@pytest.mark.slow
def test_the_hindsight_results():
    rows = tables(MANUAL, "Method | Within 20% | Inside")
    plain = retro.analyse(RetroRequest(methods=[row[0] for row in rows]))
    lag10 = retro.analyse(RetroRequest(methods=[row[0] for row in rows if row[-1]], outcome="lag10"))

    def cell(result, method, score, form):
        shares = [result.league("valuation", year)[score].get(method) for year in ("1997", "2007")]
        return " / ".join(format(share, form) for share in shares if pd.notna(share))

    columns = [
        (plain, "within_20", ".1%"),
        (plain, "cover_90", ".0%"),
        (lag10, "cover_90", ".0%"),
        (lag10, "breach", ".1%"),
    ]
    assert rows == [[row[0], *(cell(result, row[0], *how) for result, *how in columns)] for row in rows]


def test_every_method_setting_and_public_name_is_documented():
    names = [
        *METHODS,
        *reserve_study.__all__,
        *(key for model in (Study, Plan, Data, Claims) for key in valid_keys(model, ())),
    ]
    assert [name for name in names if not re.search(rf"[`. ]{name}[`.:(]", MANUAL)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(PROJECT).as_posix())
def test_links(page):
    def leads_somewhere(path, heading):
        target = page.parent / path if path else page
        if not (heading and target.exists()):
            return target.exists()
        titles = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
        return heading in map(GENERATOR["anchor"], titles)

    links = re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8"))
    assert [link for link in links if not leads_somewhere(*link)] == []


def test_every_page_is_in_the_index_of_its_folder():
    def index(page):
        return page.parents[page.name == "README.md"] / "README.md"

    unlisted = [
        page.name
        for page in PAGES[1:]
        if f"]({page.relative_to(index(page).parent).as_posix()})" not in index(page).read_text("utf-8")
    ]
    assert unlisted == []
