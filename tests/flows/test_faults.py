"""A fault leaves no half-written run, and harms no earlier one."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tasks.runs.folder import RunNotMoved
from tasks.runs.history import History
from tests.flows.test_close import STUDIED, STUDY
from tests.recording import record_study

# Ends at once, as a kill does, halfway through a step: after it has written, and before it returns.
KILLED = """
import os, sys
from pathlib import Path
from tests.recording import WithinAFlow, record_study

class Dying(WithinAFlow):
    def __call__(self, name, work):
        if name == sys.argv[2] == "record":
            Path.rename = lambda *_: os._exit(9)
        return (lambda *a, **k: (work(*a, **k), os._exit(9))) if name == sys.argv[2] else work

record_study(Path(sys.argv[1]), steps=Dying())
"""


@pytest.fixture
def path(write):
    write("losses.csv", STUDIED)
    record_study(path := write("study.yaml", STUDY))
    return path


def start(path, stage):
    return subprocess.Popen([sys.executable, "-c", KILLED, path, stage], cwd=Path(__file__).parents[2])


def intact(path):
    return len([run.verified() for run in History(path.parent).runs()])


@pytest.mark.slow
def test_a_run_killed_at_any_stage(path):
    assert [start(path, stage).wait() for stage in ("add up", "store", "render", "record")] == [9] * 4
    assert intact(path) == 1
    left = list((path.parent / "runs").glob(".incoming-*"))
    for folder in left:
        os.utime(folder, (0, 0))
    record_study(path)
    # The run that was killed at the rename was finished, and is kept.
    assert (len(left), intact(path), any(folder.exists() for folder in left)) == (3, 3, False)


@pytest.mark.parametrize("failing", ["pathlib.Path.write_bytes", "pathlib.Path.write_text", "os.fsync"])
def test_a_full_disk(path, failing, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = set(path.parent.rglob("*"))
    with monkeypatch.context() as patch:
        patch.setattr(failing, full)
        with pytest.raises(OSError, match="No space"):
            record_study(path)
    assert (set(path.parent.rglob("*")), intact(path)) == (before, 1)


@pytest.fixture
def locked(monkeypatch):
    """Fails a rename for each item in this list, as Windows does while another program has a file open."""
    rename, refusals = Path.rename, []

    def held(source, target):
        if refusals:
            raise PermissionError(errno.EACCES, refusals.pop())
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", held)
    monkeypatch.setattr("tasks.runs.folder.LOCK_WAITS", (0, 0, 0))
    return refusals


def test_a_folder_that_is_locked_for_a_moment(path, locked):
    locked += ["Access is denied"] * 3
    record_study(path)
    assert (intact(path), locked) == (2, [])


def test_a_finished_run_outlasts_a_lock_however_long(path, locked):
    locked += ["Access is denied"] * 5
    with pytest.raises(RunNotMoved) as caught:
        record_study(path)
    kept = caught.value.args[0].figures
    os.utime(kept["folder"], (0, 0))
    record_study(path)  # It is still locked when this run looks.
    assert (intact(path), Path(kept["folder"], "report.html").exists()) == (2, True)
    record_study(path)
    assert (intact(path), History(path.parent).find(kept["run"]).folder.name) == (4, kept["run"])


@pytest.mark.slow
def test_two_runs_at_once(path):
    assert [each.wait() for each in [start(path, "never"), start(path, "never")]] == [0, 0]
    assert intact(path) == 3
