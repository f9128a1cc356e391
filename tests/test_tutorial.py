"""The tutorial is followed as it is written, and prints the lines and the bold figures that it promises."""

import re
import shlex
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest

from tests.spreadsheets import edited, results

PROJECT = Path(__file__).parents[1]
STEPS = re.split(r"(?m)^## ", (PROJECT / "docs" / "tutorial.md").read_text("utf-8"))[1:]
PROGRAMS = {"python": [sys.executable], "reserve": [sys.executable, "-m", "reserve_study"]}
PICK = re.compile(r"The sheet `(.+?)` has .*? Find `(.+?)`\. In the row `(.+?)`, under `(.+?)`, type `(.+?)`")
NET_PAID = "loss_paid + dcc_paid - salvage_received - ceded_paid"
NET_CASE = "loss_case_change + dcc_case_change - ceded_case_change"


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
    if pick := PICK.search(" ".join(step.split())):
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
    assert "Defence costs have not eased." in (tmp_path / "study.yaml").read_text("utf-8")
    claims = pd.read_csv(tmp_path / "claims.csv")
    studies = [each.with_suffix("") for each in sorted(tmp_path.glob("runs/*-study-*.lock"))]
    dates = ["2024-12-31", "2025-06-30", "2025-12-31"]
    for folder, day in zip(studies, dates, strict=True):
        positions = pd.read_csv(folder / "positions.csv").query("basis == 'net'")
        for measure, column in (("paid", NET_PAID), ("case", NET_CASE)):
            wanted = claims[claims["transaction_date"] <= day].eval(f"amount = {column}")
            keys = ["legal_entity", "state"]
            found = positions.groupby(keys)[measure].sum()
            assert found.to_dict() == pytest.approx(wanted.groupby(keys)["amount"].sum().to_dict(), abs=0.01)
    for (earlier, later), (opened, closed) in zip(pairwise(map(results, studies)), pairwise(dates), strict=True):
        change, moved = later["change"], claims[claims["transaction_date"].between(opened, closed, "right")]
        paid = sum(row["actual"] for row in change["actual_against_expected"] if row["measure"] == "paid")
        assert paid == pytest.approx(moved.eval(NET_PAID).sum(), abs=0.01)
        explained = change["total"]["exposure"] + change["total"]["data"] + sum(change["causes"].values())
        assert explained == pytest.approx(later["total"]["ultimate"] - earlier["total"]["ultimate"])
    assert results(studies[1])["change"]["judgments"] == []
    (pick,) = results(studies[2])["change"]["judgments"]
    assert (pick["part"], pick["before"], pick["after"]) == ("General liability / dcc / gross", "1.150", "1.200")
    journals = [pd.read_csv(each / "journal.csv") for each in sorted(tmp_path.glob("runs/*-close-*"))]
    assert [set(each["date"]) for each in journals] == [{"2025-03-31"}, {"2025-09-30"}]
    opinion = results(tmp_path / "draft-opinion")
    assert opinion["total"]["unpaid"] == pytest.approx(results(studies[2])["total"]["unpaid"])
    assert opinion["net"]["indication"]["verdict"] == "reasonable"
    assert not opinion["checklist"]["net_schedule_p"]["done"]
    booking = pd.read_csv(tmp_path / "draft-finance" / "booking.csv").query("basis == 'net'")
    assert (booking["entity"].nunique(), booking["unpaid"].sum()) == (2, pytest.approx(63_000_000, abs=1))
