import os
import textwrap
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from flows.runtime.memory import collect_rarely
from reserve_study.cli.app import app
from tests.generated import long_frame, random_experience
from tests.messages import every_code, reworded

collect_rarely()
# The tests already fill the cores, and their patches do not reach another process. Those of workers ask for them.
os.environ.setdefault("RESERVE_WORKERS", "1")


def pytest_addoption(parser):
    parser.addoption("--reword", action="store_true", help="Change every message's words, to show what reads them.")
    parser.addoption(
        "--python-strings",
        action="store_true",
        help="Hold text as pandas does where pyarrow is not installed, which is quicker for small tables.",
    )


def pytest_configure(config):
    if config.getoption("--python-strings"):
        pd.options.mode.string_storage = "python"
    if config.getoption("--reword"):
        for code in every_code():
            code.template = code.statement = reworded(code)


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("RESERVE_REFERENCE_DATA")
    if not folder:
        pytest.skip("RESERVE_REFERENCE_DATA is unset, and these published files are not part of the project")
    return Path(folder)


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        path = tmp_path / name
        path.write_text(textwrap.dedent(text).lstrip("\n"), "utf-8")
        return path

    return write


@pytest.fixture(scope="session")
def reserve():
    """Run the command in this process. A bug raises, and is not turned into an exit status."""
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def study_file(tmp_path, write):
    """A study of two generated segments, `auto` and `home`, with more YAML after its first line."""
    long_frame(random_experience(1, name="auto"), random_experience(2, name="home")).to_csv(
        tmp_path / "losses.csv", index=False
    )
    return lambda more="": write("study.yaml", "data: {file: losses.csv}\n" + textwrap.dedent(more).lstrip("\n"))


@pytest.fixture(scope="module")
def without_html():
    """For tests of the workbook, which have no use for the report's pages."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tasks.render.html.HtmlRenderer.render", lambda *_, **__: "")
        patch.setattr("tasks.render.sections.drawn_section", lambda section, *_, **__: section)
        yield
