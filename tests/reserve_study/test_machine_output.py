"""What programs and Excel read, where the system's code page is not UTF-8."""

import codecs
import io
import json
import os
import sys

import pandas as pd
import pytest

from reserve_study.cli.app import app
from tasks.runs.codes import RunCode
from tasks.runs.files import write_csv
from tests.messages import says
from tests.recording import record_study

NAME = "Café Łódź \U0001f697"
QUERY = "SELECT DISTINCT segment FROM selection"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    rows = [(2022, 12, 100), (2022, 24, 150), (2023, 12, 110)]
    pd.DataFrame(rows, columns=["origin", "age", "paid"]).assign(segment=NAME).to_csv(folder / "a.csv", index=False)
    (folder / "study.yaml").write_text("data: {file: a.csv}\ndraws: 200")
    record_study(folder / "study.yaml")
    return folder


def run(target, encoding, *arguments):
    with io.TextIOWrapper(target, encoding) as stream, pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        assert not app(list(map(str, arguments)), standalone_mode=False)


def piped(*arguments):
    reading, writing = os.pipe()
    run(os.fdopen(writing, "wb"), "cp1252", *arguments)
    with os.fdopen(reading, "rb") as pipe:
        return pipe.read()


def test_csv_on_a_pipe_is_utf8_with_no_mark(folder):
    assert piped("runs", "sql", QUERY, "--study", folder) == f"segment\n{NAME}\n".encode()


@pytest.mark.parametrize(("encoding", "mark"), [("cp1252", codecs.BOM_UTF8), ("utf-8", b"")])
def test_csv_sent_to_a_file_is_marked_where_excel_would_misread_it(encoding, mark, folder, tmp_path):
    for _ in range(2):  # The second is added to the first, and so has no mark.
        run((tmp_path / "out.csv").open("ab"), encoding, "runs", "sql", QUERY, "--study", folder)
    assert (tmp_path / "out.csv").read_bytes() == mark + 2 * f"segment\n{NAME}\n".encode()


def test_json_on_a_pipe_keeps_every_name(folder):
    fitted = json.loads(piped("fit", folder / "a.csv", "--json"))
    compared = json.loads(piped("runs", "diff", "latest", "latest", "--json", "--study", folder))
    assert (fitted["segments"][0]["segment"], compared["origins"][0]["segment"]) == (NAME, NAME)


@pytest.mark.parametrize(("name", "mark"), [(NAME, codecs.BOM_UTF8), ("Auto", b"")])
def test_a_csv_file_is_marked_only_if_it_needs_it(name, mark, tmp_path):
    write_csv(pd.DataFrame({"segment": [name]}), path := tmp_path / "journal.csv")
    assert path.read_bytes() == mark + f"segment\n{name}\n".encode()
    assert pd.read_csv(path).to_dict("list") == {"segment": [name]}


@pytest.mark.usefixtures("without_html")
def test_limit_bias_keeps_an_edited_workbook(reserve, tmp_path):
    (tmp_path / "exhibits.xlsx").write_bytes(b"edited")
    done = reserve("limit-bias", "--draws", 200, "--out", tmp_path)
    assert says(done.stderr, RunCode.EDITED_WORKBOOK_KEPT)
    assert (tmp_path / "exhibits-edited-1.xlsx").read_bytes() == b"edited"
