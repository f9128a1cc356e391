"""The outputs are the same for any number of workers, here or on a cluster, and a lost worker costs only time."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from flows.codes import JobCode
from flows.runtime.steps import Steps
from flows.study import run_study
from reserve_study.cli.progress import StepProgress
from tests.dask_cluster import dask_cluster
from tests.group_book import write_group
from tests.messages import says
from tests.outputs import assert_same_outputs
from tests.workbook_cases import STUDIES, book, counted

RESERVE = [sys.executable, "-m", "reserve_study"]


def every_method(folder):
    (folder).mkdir()
    data = counted()
    data.assign(segment="one").to_csv(folder / "one.csv", index=False)
    data.assign(segment="two").to_csv(folder / "two.csv", index=False)
    text = f"data: {{file: [one.csv, two.csv]}}\ndraws: 100\nhindsight_years: 0\n{STUDIES['every_method'][1]}"
    (folder / "study.yaml").write_text(text)


def group(folder):
    write_group(folder, "defaults: {methods: [chain_ladder:paid], bases: {net: {methods: [selected_ratio]}}}")


@pytest.mark.slow
@pytest.mark.parametrize("write_study", [every_method, group])
def test_the_outputs_do_not_depend_on_the_workers(tmp_path, write_study):
    write_study(one := tmp_path / "one")
    three = shutil.copytree(one, tmp_path / "three")
    run_study(one, draft=True)
    run_study(three, draft=True, steps=Steps(workers=3))
    assert_same_outputs(one / "draft", three / "draft")


def dying(mark):
    """Its process is killed for as long as the file at `mark` is there, and one named `once` goes with it."""
    if mark.exists():
        if mark.name == "once":
            mark.unlink()
        os.kill(os.getpid(), signal.SIGTERM)
    return mark.name


def test_a_lost_worker_is_replaced(tmp_path):
    (tmp_path / "once").touch()
    names = ["a", "b", "once", "c", "d"]
    assert [name for _, name in Steps(workers=2).map("work", dying, [tmp_path / each for each in names])] == names
    assert not (tmp_path / "once").exists()


def test_work_that_kills_every_worker_stops_with_a_message(tmp_path):
    (tmp_path / "always").touch()
    with pytest.raises(ChildProcessError) as raised:
        list(Steps(workers=2).map("work", dying, [tmp_path / "a", tmp_path / "always"]))
    assert raised.value.args[0].code is JobCode.WORKERS_KEEP_DYING


def test_progress_gives_the_time_left_at_the_pace_so_far():
    lines, times = [], iter([90, 100, 112, 114, 130])
    shown = StepProgress(lines.append, 10, lambda: next(times))
    steps = Steps(shown.announce, advance=shown.advance)
    assert [each for _, each in steps.map("Adding", abs, range(-6, 0))] == [6, 5, 4, 3, 2, 1]
    assert lines == [
        "Adding",
        "Adding: 3 of 6 done, about 12 seconds left in this step",
        "Adding: 5 of 6 done, about 6 seconds left in this step",
    ]


def test_a_draft_takes_no_cluster(reserve, study_file):
    run = reserve("study", study_file(), "--draft", "--cluster", "tcp://127.0.0.1:1")
    assert (run.exit_code, says(run.stderr, JobCode.CLUSTER_IN_DRAFT)) == (2, True)


def many_segments(folder, count):
    book(names=[f"s{each}" for each in range(count)]).to_csv(folder / "losses.csv", index=False)
    (folder / "study.yaml").write_text("data: {file: losses.csv}\ndraws: 50000\nhindsight_years: 1\n")


@pytest.mark.slow
def test_a_study_on_a_dask_cluster_that_loses_a_worker(tmp_path):
    many_segments(tmp_path, 24)
    with dask_cluster(tmp_path) as (client, workers):
        options = ["--cluster", client.scheduler.address, "--no-pdf", "--out", tmp_path / "dask"]
        with subprocess.Popen([*RESERVE, "study", tmp_path, *options]) as run:
            while not all(client.processing().values()):
                assert run.poll() is None, "the study ended before both workers were seen at work"
                time.sleep(0.02)
            workers[0].kill()
            assert run.wait(300) == 0
        assert len(client.nthreads()) == 1
    run_study(tmp_path, draft=True)
    for name in ("results.json", "positions.csv"):
        assert (tmp_path / "dask" / name).read_bytes() == (tmp_path / "draft" / name).read_bytes()
    segments = [
        (tmp_path / each / "report.html").read_text().partition('id="section-W3"')[2] for each in ("dask", "draft")
    ]
    assert segments[0] == segments[1] != ""


@pytest.mark.slow
def test_workers_start_beside_a_users_own_tasks_py_and_where_no_socket_can_be_made(tmp_path):
    """The second is how they start on Windows and macOS."""
    many_segments(tmp_path, 3)
    (tmp_path / "tasks.py").write_text("raise SystemExit('This is not ours.')")
    (deep := tmp_path / ("x" * 120)).mkdir()
    for name, more in (("forked", {}), ("spawned", {"TMPDIR": str(deep)})):
        shutil.rmtree(tmp_path / ".reserve-cache", ignore_errors=True)
        command = [*RESERVE, "study", ".", "--draft", "--workers", "2", "--out", name]
        run = subprocess.run(command, cwd=tmp_path, env=os.environ | more, capture_output=True, text=True, check=False)
        assert (run.returncode, "Traceback" in run.stderr or "not ours" in run.stderr) == (0, False)
    assert_same_outputs(tmp_path / "forked", tmp_path / "spawned")


def descendants(pid):
    children = [int(each) for task in Path(f"/proc/{pid}/task").glob("*/children") for each in task.read_text().split()]
    return [each for child in children for each in (child, *descendants(child))]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_no_worker_outlives_a_killed_command(tmp_path):
    many_segments(tmp_path, 24)
    with subprocess.Popen([*RESERVE, "study", tmp_path, "--draft", "--workers", "2"]) as run:
        # Two workers, the process that forks them, and the one that tracks their locks.
        while len(started := descendants(run.pid)) < 4:
            assert run.poll() is None
            time.sleep(0.02)
        run.kill()
    deadline = time.monotonic() + 30
    while any(map(is_running, started)):
        assert time.monotonic() < deadline
        time.sleep(0.05)
