"""`reserve serve`, on a real Prefect server."""

import signal
import subprocess
import time
from contextlib import contextmanager
from datetime import date
from functools import partial

import httpx
import pytest

from flows.codes import JobCode
from flows.runtime.connection import SERVER_NOTE
from flows.runtime.waiting import WaitingList
from schemas.data import Data
from tasks.ingest.reading.read import has_arrived
from tasks.runs.history import History
from tests.flows.runtime.test_recorded import COMMAND, run_command
from tests.flows.test_close import LATER, STUDIED, STUDY
from tests.messages import says
from tests.recording import record_study


@pytest.mark.parametrize(
    ("text", "arrived"),
    [
        (STUDIED + LATER, True),
        (STUDIED, False),
        (STUDIED + "2025,2025-03-31,40,120,\n", False),
        (None, False),
    ],
)
def test_whether_a_periods_data_have_arrived(text, arrived, write, tmp_path):
    if text:
        write("losses.csv", text)
    assert has_arrived(Data(file="losses.csv"), tmp_path, date(2025, 3, 31)) == arrived


def test_a_study_with_no_schedule_or_a_wrong_zone(reserve, study_file):
    assert says(reserve("serve", study_file()).stderr, JobCode.NO_SCHEDULE)
    assert "no time zone 'Boston'" in reserve("serve", study_file("schedule: {timezone: Boston}")).stderr


def eventually(look, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline
        time.sleep(1)
    return found


@contextmanager
def serving(path):
    """Gives a function that waits for a line of the schedule's log."""
    log = path.with_name("schedule.log")

    def logged(code):
        assert service.poll() is None
        return log.exists() and says(log.read_text("utf-8"), code)

    # A shell's background job ignores Ctrl-C, and so would its children.
    interruptible = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen([COMMAND, "serve", path, "--port", "0"], preexec_fn=interruptible) as service:
        try:
            yield lambda code: eventually(lambda: logged(code))
        finally:
            service.send_signal(signal.SIGINT)
            try:
                service.wait(120)
            finally:
                service.kill()
    assert not (path.parent / SERVER_NOTE).exists()


@pytest.mark.slow
def test_a_close_waits_without_blocking_and_resumes_after_a_stop(tmp_path):
    (folder := tmp_path / "P&C 5%41 <a?b> #é [x]").mkdir()
    path, data, history = folder / "study.yaml", folder / "losses.csv", History(folder)

    def schedule(jobs):
        common = "timezone: UTC, close_period: month, artifacts: true"
        path.write_text(STUDY + f"close: {{defaults: {{expected_loss_ratio: 0.6}}}}\nschedule: {{{common}, {jobs}}}")

    data.write_text(STUDIED)
    schedule("close: '* * * * *', study: '* * * * *'")
    record_study(path)
    with serving(path):
        # Each must wait an hour, and the one that goes first does not hold up the other.
        eventually(lambda: {run.job for run in WaitingList(path).runs() if run.tries} == {"close", "study"})
    assert says((folder / "schedule.log").read_text("utf-8"), JobCode.RUN_SUSPENDED)
    owed = [run.valuation for run in WaitingList(path).runs() if run.job == "close"]
    rows = "".join(f"{year},{day},900,950,1600\n" for day in owed for year in range(2022, day.year + 1))
    data.write_text(STUDIED + rows)
    schedule("close: '0 0 29 2 *'")  # It will not fire, so any close is a resumed one.
    with serving(path) as wait_for:
        wait_for(JobCode.RUN_FINISHED)
        eventually(lambda: not WaitingList(path).runs())
        assert run_command("study", path, "--no-pdf", cwd=folder).returncode == 0
        with httpx.Client(base_url=(folder / SERVER_NOTE).read_text(), timeout=60, trust_env=False) as client:
            summaries = {"artifacts": {"key": {"any_": ["reserve-summary"]}}}
            assert "Booked against indicated" in client.post("/artifacts/filter", json=summaries).json()[0]["data"]
            assert client.get(f"/flow_runs/{history.runs('study')[-1].manifest.flow_run}").is_success
    assert [run.manifest.valuation for run in history.runs("close")] == owed
    assert list(tmp_path.iterdir()) == [folder]
