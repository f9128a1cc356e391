"""The tutorial is followed as it is written, and prints the lines and the bold figures that it promises."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.spreadsheets import edited, results

PROJECT = Path(__file__).parents[1]
STEPS = re.split(r"(?m)^## ", (PROJECT / "docs" / "tutorial.md").read_text("utf-8"))[1:]
PROGRAMS = {"python": [sys.executable], "reserve": [sys.executable, "-m", "reserve_study"]}
PICK = re.compile(r"The sheet `(.+?)` has .*? Find\s`(.+?)`\.\sIn the row `(.+?)`,\sunder `(.+?)`, type `(.+?)`")


def put_in(path, block):
    """Each top-level key of `block` replaces its namesake in the study file, or is added."""
    text = path.read_text("utf-8")
    for key in re.findall(r"(?m)^(\w+):", block):
        text = re.sub(rf"(?m)^{key}:.*\n(?: .*\n)*", "", text)
    path.write_text(f"{text}\n{block}", "utf-8")


def run(command, folder):
    program, *arguments = shlex.split(command)
    done = subprocess.run([*PROGRAMS[program], *arguments], cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout + done.stderr


def follow(step, folder):
    if pick := PICK.search(step):
        workbook = folder / "draft" / "exhibits.xlsx"
        edited(workbook, workbook, [(*pick.groups()[:-1], float(pick[5]))])
    printed = ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", step, re.DOTALL):
        if language == "yaml":
            put_in(folder / "study.yaml", block)
        elif language == "sh":
            printed += "".join(run(command, folder) for command in block.splitlines())
        else:
            assert [line for line in block.splitlines() if line not in printed] == []
    for figure in re.findall(r"\*\*([\d,]+)\*\*", step):
        assert re.search(rf"(?m)^Total +{figure} ", printed), printed


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    for step in STEPS:
        follow(step, tmp_path)
    assert "Agreed at the reserve committee." in (tmp_path / "study.yaml").read_text("utf-8")
    (lock,), (close,) = (list(tmp_path.glob(f"runs/{name}")) for name in ("*-study-*.lock", "*-close-*"))
    assert (lock.with_suffix("") / "positions.csv").exists()
    journal = pd.read_csv(close / "journal.csv")
    assert set(journal["date"]) == {"2025-03-31"}
    opinion = results(tmp_path / "draft-opinion")
    assert opinion["total"]["unpaid"] == pytest.approx(results(lock.with_suffix(""))["total"]["unpaid"])
    assert opinion["net"]["indication"]["verdict"] == "reasonable"
    assert not opinion["checklist"]["net_schedule_p"]["done"]
