"""A user's own method, through a study, its workbook, a hindsight test and a stored run."""

import json
import subprocess
import sys
import threading
import tomllib
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from flows import backtest
from flows.reproduce import reproduce
from flows.runtime.steps import Steps
from flows.study import run_study
from reserving_core.registry import installed
from reserving_core.registry.codes import RegistryCode
from reserving_core.registry.custom_codes import CustomCode
from reserving_core.registry.custom_result import MethodResult
from reserving_core.registry.plugins import unregister_method
from reserving_core.registry.table import METHODS
from schemas.findings import InputError
from tasks.backtest.settings import RetroRequest
from tests.messages import codes, figures, says
from tests.own_methods import register  # noqa: F401
from tests.recording import record_study

# ruff: noqa: F811
STUDY = """
draws: 200
hindsight_years: 1
defaults:
  methods: [own:paid, chain_ladder:paid]
  weights: [{methods: {own:paid: 1}}]
  distribution: {method: own:paid}
  custom: {own: {options: {times: 1.5}, reason: As agreed.}}
"""


def multiple(given, times=1.0):
    latest = given.triangle.latest
    return MethodResult(times * latest, total_standard_error=0.1 * latest.sum(), columns={"Times": latest * 0 + times})


@pytest.mark.usefixtures("without_html")
def test_a_recorded_study_and_its_reproduction(register, study_file):
    register("own", multiple, title="House method", gives_distribution=True)
    run = record_study(study_file(STUDY))
    selection = run.table("selection")
    assert selection["ultimate"].to_numpy() == approx(1.5 * selection["paid"].to_numpy())
    sheets = openpyxl.load_workbook(next(run.home.rglob("*.xlsx")))
    cells = [cell for sheet in sheets for row in sheet.values for cell in row if cell is not None]
    assert any("House method, paid" in str(cell) for cell in cells)
    assert any(cell == approx(selection["ultimate"].iloc[-1]) for cell in cells if isinstance(cell, int | float))
    assert reproduce(run) == []
    register("own", lambda given, times: multiple(given, times + 0.1), gives_distribution=True)
    assert reproduce(run) != []
    unregister_method("own")
    with pytest.raises(InputError) as raised:
        reproduce(run)
    assert "test_own_methods.multiple" in figures(raised.value, CustomCode.RUN_NEEDS_METHOD)["source"]


@pytest.mark.parametrize(
    ("name", "code"), [("onw", RegistryCode.METHOD_MISSPELT), ("mack", CustomCode.OPTIONS_OF_BUILT_IN)]
)
def test_options_under_a_wrong_name_stop_the_study(register, study_file, reserve, name, code):
    register("own", multiple)
    done = reserve("check", study_file(f"defaults: {{custom: {{{name}: {{options: {{times: 2}}}}}}}}"))
    assert done.exit_code != 0
    assert says(" ".join(done.stderr.split()), code)


@pytest.mark.slow
def test_workers_are_sent_a_function_that_they_could_not_import(register):
    register("own", lambda given: 2 * given.triangle.latest)
    request = RetroRequest(1997, "horowitz", methods=["own:paid"], batch_size=25)
    estimates = backtest.analyse(request, Steps(workers=2)).estimates
    assert len(estimates) == 47
    assert estimates["unpaid"].to_numpy() == approx(estimates["paid"].to_numpy())


def test_a_function_that_cannot_be_sent_is_named(register):
    lock = threading.Lock()
    register("own", lambda given: lock and given.triangle.latest)
    with pytest.raises(InputError) as raised:
        list(Steps(workers=2).map("fit", abs, [1, 2]))
    assert CustomCode.METHOD_NOT_PORTABLE in codes(raised.value)


@pytest.fixture
def package(tmp_path, monkeypatch):
    """Its wheel is put together here, so that the test needs no build tools and no network."""
    source, wheel = (
        Path(__file__).parents[1] / "inputs" / "own_methods",
        tmp_path / "house_methods-1.2-py3-none-any.whl",
    )
    ((group, entries),) = tomllib.loads((source / "pyproject.toml").read_text("utf-8"))["project"][
        "entry-points"
    ].items()
    metadata = {
        "METADATA": "Metadata-Version: 2.1\nName: house-methods\nVersion: 1.2\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "entry_points.txt": "\n".join([f"[{group}]", *map(" = ".join, entries.items())]),
        "RECORD": "",
    }
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.write(source / "house_methods.py", "house_methods.py")
        for name, text in metadata.items():
            archive.writestr(f"house_methods-1.2.dist-info/{name}", text)
    options = ["--quiet", "--no-index", "--disable-pip-version-check", "--target", tmp_path / "site"]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, wheel], check=True)
    monkeypatch.syspath_prepend(tmp_path / "site")
    installed._offered.cache_clear()
    yield
    installed._offered.cache_clear()
    METHODS.pop("loaded", None)
    sys.modules.pop("house_methods", None)


@pytest.mark.slow
@pytest.mark.usefixtures("package")
def test_an_installed_package(study_file, reserve):
    losses = study_file().with_name("losses.csv")

    def reserves(*options):
        return [
            each["total"]["reserve"]
            for each in json.loads(reserve("fit", losses, "--json", *options).stdout)["segments"]
        ]

    plain = reserves()
    assert "house_methods" not in sys.modules
    loaded = reserves("--method", "loaded", "--assume", "custom.loaded.options.load=0.25")
    assert loaded == approx([1.25 * each for each in plain])
    assert METHODS["loaded"].source == "house-methods 1.2"
    listed = reserve("methods", "--json")
    assert json.loads(listed.stdout)["methods"][-1]["name"] == "loaded"
    assert says(" ".join(listed.stderr.split()), CustomCode.METHOD_NOT_LOADED, method="unfinished")


@pytest.mark.usefixtures("without_html")
def test_the_change_shows_a_new_option(register, study_file):
    register("own", multiple, gives_distribution=True)
    record_study(study_file(STUDY), valuation=date(2021, 12, 31))
    result, _ = run_study(study_file(STUDY.replace("1.5", "1.75")), draft=True, pdf=False)
    paid = sum(each.selection.paid[:-1].sum() for each in result.segments)
    assert result.change["methods"].sum() == approx(0.25 * paid)
