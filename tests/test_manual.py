"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

import reserve_study
from flows.preparing import open_study
from reserving_core.methods.table import METHODS
from schemas.data import Claims, Data
from schemas.explain import valid_keys
from schemas.study import Plan, Study

PROJECT = Path(__file__).parents[1]
PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").rglob("*.md"))]
MANUAL = "\n".join(page.read_text("utf-8") for page in PAGES)


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)


@pytest.mark.parametrize("code", examples("python"))
def test_python_examples(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "assert " in code
    exec(code, {})


@pytest.mark.parametrize("text", examples("yaml"))
def test_study_file_examples(text, write):
    path = write(
        "study.yaml",
        text
        if re.search("(?m)^data:", text)
        else f"{text}\ndata: {{cas: {{company: 1767, lines: [commercial_auto, other_liability]}}}}",
    )
    data = open_study(path).study.data
    assert data.file or data.sql or reserve_study.study(path).totals["unpaid"] > 0


def test_every_method_setting_and_public_name_is_documented():
    names = [
        *METHODS,
        *reserve_study.__all__,
        *(key for model in (Study, Plan, Data, Claims) for key in valid_keys(model, ())),
    ]
    assert [name for name in names if not re.search(rf"[`. ]{name}[`.:(]", MANUAL)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(PROJECT).as_posix())
def test_links(page):
    targets = re.findall(r"\]\(([^)#:]+)[^)]*\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
