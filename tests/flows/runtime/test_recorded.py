"""Runs of record, through the installed command and a real Prefect server."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import duckdb
import httpx
import pytest
from pytest import approx

from flows.runtime.connection import _embedded_server, _private_environment
from tasks.runs.codes import RunCode

COMMAND = shutil.which("reserve", path=Path(sys.executable).parent)
# Loaded by every Python process, the embedded server's too. It stops a connection before it is made.
WATCH = """
    import os, sys

    def watch(event, arguments):
        host = None
        if event == "socket.connect" and isinstance(arguments[1], tuple):
            host = arguments[1][0]
        if event in ("socket.getaddrinfo", "socket.gethostbyname"):
            host = arguments[0]
        if host:
            host = host.decode() if isinstance(host, bytes) else host
            with open(os.environ["HOSTS_SEEN"], "a") as seen:
                seen.write(host + "\\n")
            if host not in ("127.0.0.1", "localhost", "::1"):
                raise OSError("not loopback")

    sys.addaudithook(watch)
"""


def run_command(*arguments, cwd, **environment):
    return subprocess.run(
        [COMMAND, *map(str, arguments)], cwd=cwd, env=os.environ | environment, capture_output=True, text=True
    )


@pytest.mark.slow
def test_a_run_of_record(study_file, tmp_path):
    path = study_file()
    (tmp_path / "tasks.py").write_text("raise SystemExit('the wrong tasks')")
    (tmp_path / "flows").mkdir()
    (tmp_path / "flows" / "__init__.py").write_text("raise SystemExit('the wrong flows')")
    (tmp_path / "prefect.toml").write_text('[logging]\nlevel = "DEBUG"')
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(textwrap.dedent(WATCH))
    (tmp_path / "scratch").mkdir()
    environment = {
        "PYTHONPATH": str(tmp_path / "site"),
        "HOSTS_SEEN": str(tmp_path / "hosts"),
        "TMPDIR": str(tmp_path / "scratch"),
    }
    run = run_command("study", path, "--out", "out", "--no-pdf", cwd=tmp_path, **environment)
    assert run.returncode == 0, run.stderr
    assert all(line.endswith("...") or line.startswith("warning: ") for line in run.stderr.splitlines())
    assert set((tmp_path / "hosts").read_text().split()) == {"127.0.0.1"}
    assert not list((tmp_path / "scratch").iterdir())

    (folder,) = (tmp_path / "runs").iterdir()
    manifest = json.loads((folder / "manifest.json").read_text())
    stored = {
        each.name: hashlib.sha256(each.read_bytes()).hexdigest()
        for each in folder.iterdir()
        if each.name != "manifest.json"
    }
    assert (manifest["format_version"], manifest["id"], manifest["files"]) == (2, folder.name, stored)
    assert manifest["inputs"]["losses.csv"] == hashlib.sha256((tmp_path / "losses.csv").read_bytes()).hexdigest()
    results = (tmp_path / "out" / "results.json").read_text()
    (unpaid,) = duckdb.execute(
        "SELECT sum(unpaid) FROM read_parquet(?)", [str(folder / "selection.parquet")]
    ).fetchall()[0]
    assert unpaid == approx(json.loads(results)["total"]["unpaid"])

    run_command("study", path, "--draft", cwd=tmp_path, PYTHONPATH=".")
    assert (tmp_path / "draft" / "results.json").read_text() == results
    assert (
        RunCode.DESTINATION_IS_RUN.value in run_command("study", path, "--draft", "--out", folder, cwd=tmp_path).stderr
    )


@pytest.fixture
def server(tmp_path_factory):
    home = tmp_path_factory.mktemp("prefect")
    with (
        _private_environment(str(home), named=False),
        _embedded_server(home) as url,
        httpx.Client(base_url=url, timeout=120) as client,
    ):
        client.get("/health").raise_for_status()
        yield url, client


@pytest.mark.slow
def test_a_named_server_sees_the_tasks_but_not_the_data(server, study_file, write, tmp_path):
    url, client = server
    assert run_command("study", study_file(), "--no-pdf", "--server", url, cwd=tmp_path).returncode == 0
    write("losses.csv", "ay,age,paid\n2023,12,confidential\n2024,12,1")
    failed = run_command("study", tmp_path, "--server", url, cwd=tmp_path)
    assert (failed.returncode, "confidential" in failed.stderr, "Traceback" in failed.stderr) == (2, True, False)
    flows, tasks, logs = (client.post(f"/{kind}/filter", json={}).json() for kind in ("flow_runs", "task_runs", "logs"))
    assert sorted(each["state_type"] for each in flows) == ["COMPLETED", "FAILED"]
    done = {each["name"].rpartition("-")[0] for each in tasks if each["state_type"] == "COMPLETED"}
    assert done >= {"read", "validate", "build triangles", "analyse", "add up", "store", "render"}
    assert sum(each["name"].startswith("analyse-") for each in tasks) == 2  # One for each segment.
    assert "confidential" not in json.dumps([flows, tasks, logs])
    assert len(list((tmp_path / "runs").iterdir())) == 1
