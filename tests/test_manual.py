"""The manual's examples run, its tables of results are current, and its links lead somewhere."""

import json
import re
import runpy
import shlex
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import reserve_study
from flows import backtest as retro
from flows.opinion import run_opinion
from reserving_core.calendar import Calendar
from reserving_core.registry.table import METHODS
from schemas.data import Claims, Data
from schemas.explain import valid_keys
from schemas.study import Plan, Study
from tasks.backtest.settings import RetroRequest
from tasks.backtest.track_record import track_record
from tasks.editing.starter import write_group_data
from tests import small_group
from tests.generated import long_frame, random_experience
from tests.group_book import write_group
from tests.recording import record_close, record_study

PROJECT = Path(__file__).parents[1]
PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").rglob("*.md"))]
MANUAL = "\n".join(page.read_text("utf-8") for page in PAGES)


TUTORIAL = PROJECT / "docs" / "tutorial.md"  # Its steps build on one another, so it has a test of its own.
CAS = "data: {cas: {company: 1767, lines: [commercial_auto, other_liability]}}\n"
CLAIMS = "valuation: 2024-12-31\ndraws: 200\ndata: {file: claims.csv, also: [{file: premium.csv}]}\n"


def examples(language, keep=lambda text: True):
    return [
        pytest.param(text, id=page.stem)
        for page in PAGES
        for text in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        if page != TUTORIAL and keep(text)
    ]


def has(*keys):
    return lambda text: any(re.search(rf"(?m)^{key}:", text) for key in keys)


def tables(text, head):
    """The rows of each table whose heads start so, as lists of cells with no code marks."""
    found = re.findall(rf"(?m)^\| {re.escape(head)}.*\n\|---.*\n((?:\|.*\n)+)", text)
    return [[cell.strip(" `") for cell in row.split("|")[1:-1]] for table in found for row in table.splitlines()]


@pytest.fixture
def claims(tmp_path):
    """The worked year's data, which the examples with a file read."""
    runpy.run_path(str(PROJECT / "examples" / "worked_year" / "generate.py"))["write"](tmp_path)


@pytest.mark.parametrize("code", examples("python"))
def test_python_examples(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "assert " in code
    exec(code, {})


@pytest.mark.usefixtures("claims")
@pytest.mark.parametrize("text", examples("yaml", lambda text: not has("close", "opinion", "methods")(text)))
def test_study_file_examples(text, write, tmp_path):
    if "amounts:" in text:
        write_group_data(tmp_path / "group")
        text = f"draws: 200\nhindsight_years: 0\n{text}".replace("file: ", "file: group/")
    if "prior_ultimate" in text:
        record_study(write("study.yaml", f"{CAS}draws: 200\nhindsight_years: 0"), valuation=date(2006, 12, 31))
    result = reserve_study.study(write("study.yaml", text if has("data")(text) else CAS + text))
    assert result.totals["unpaid"] > 0
    assert [(each.name, each.refusals) for each in result.segments if each.refusals] == []


@pytest.mark.usefixtures("claims")
@pytest.mark.parametrize("text", examples("yaml", has("close")))
def test_close_examples(text, write, tmp_path):
    path = write("study.yaml", CLAIMS + text)
    if "components:" in text:
        calendar = Calendar(date(2020, 1, 1), 6, tuple(range(3, 67, 3)), date(2025, 6, 30), 12, 3)
        write_group(tmp_path, f"valuation: 2024-12-31\n{text}", data="development_grain: year", calendar=calendar)
    record_study(path)
    _, run = record_close(path, valuation=date(2025, 6, 30))
    assert run.table("selection")["adjustment"].any()


@pytest.mark.parametrize("text", examples("yaml", has("opinion")))
def test_opinion_examples(text, write, tmp_path):
    (tmp_path / "words").mkdir()
    for name in re.findall(r"words/\w+\.md", text):
        write(name, "The actuary's words.")
    path = write("study.yaml", f"draws: 200\nhindsight_years: 0\n{CAS}{text}")
    if "\n  gross:" in text:  # The CAS data are net alone.
        path = write_group(tmp_path, text)
    record_study(path)
    result, _ = run_opinion(path, draft=True)
    assert not result.positions["net"].disagrees


@pytest.mark.parametrize("text", examples("yaml", has("methods")))
def test_hindsight_settings_examples(text, write):
    plain, own = (
        retro.analyse(RetroRequest(1997, "horowitz", methods=["bf:reported"], settings=settings)).estimates["unpaid"]
        for settings in (None, write("settings.yaml", text))
    )
    assert own.notna().all()
    assert (own != plain).any()


def command_examples():
    for example in examples("sh", lambda text: re.search("(?m)^reserve ", text)):
        recorded = re.search(r"(?m)^reserve (demo|study|close|opinion|retro)(?![^#\n]*--draft)", *example.values)
        yield pytest.param(*example.values, id=example.id, marks=[pytest.mark.slow] if recorded else [])


@pytest.mark.parametrize("text", list(command_examples()))
def test_command_examples(text, reserve, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    losses = long_frame(random_experience(1))
    losses.to_csv("losses.csv", index=False)
    losses.to_excel("losses.xlsx", index=False)
    if "--data claims.csv" in text:
        small_group.claims().to_csv("claims.csv", index=False)
        small_group.premium().to_csv("premium.csv", index=False)
    write("study.yaml", "data: {file: losses.csv}\n")
    for command in ["reserve study study.yaml --draft"] * ("draft/" in text) + text.splitlines():
        program, *arguments = shlex.split(command, comments=True)
        done = reserve(*arguments)
        assert (program, done.exit_code) == ("reserve", 0), f"{command}\n{done.stderr}"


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
        return heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]

    links = re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8"))
    assert [link for link in links if not leads_somewhere(*link)] == []


def test_every_page_is_in_the_index_of_its_folder():
    def index(page):
        return PAGES[0] if page.parent.name == "docs" or page.name == "README.md" else page.with_name("README.md")

    unlisted = [
        page.name
        for page in PAGES[1:]
        if f"]({page.relative_to(index(page).parent).as_posix()})" not in index(page).read_text("utf-8")
    ]
    assert unlisted == []
