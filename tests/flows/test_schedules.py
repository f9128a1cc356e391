"""`reserve serve`, on a real Prefect server."""

import signal
import subprocess
import time
from datetime import UTC, date, datetime, timedelta

import httpx
import pytest

from flows.codes import JobCode
from flows.runtime.connection import SERVER_NOTE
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


def ends(today):
    """The last month end, and the next one in case the month turns during the test."""
    first = today.replace(day=1)
    return first - timedelta(1), (first + timedelta(32)).replace(day=1) - timedelta(1)


@pytest.mark.slow
def test_a_schedule_fires_waits_for_its_data_and_closes(write, tmp_path):
    schedule = "schedule: {timezone: UTC, close: '* * * * *', close_period: month, retries: 1, retry_minutes: 0.01, artifacts: true}"
    write("losses.csv", STUDIED)
    record_study(path := write("study.yaml", STUDY + "close: {defaults: {expected_loss_ratio: 0.6}}\n" + schedule))
    days = ends(datetime.now(UTC).date())
    rows = "".join(f"{year},{day},900,950,1600\n" for day in days for year in range(2022, day.year + 1))
    note, log = tmp_path / SERVER_NOTE, tmp_path / "schedule.log"
    with subprocess.Popen([COMMAND, "serve", path, "--port", "0"]) as serving:
        try:
            eventually(lambda: serving.poll() is not None or log.exists())
            assert "have not arrived" in log.read_text()
            assert History(tmp_path).runs("close") == []
            write("arriving.csv", STUDIED + rows).replace(tmp_path / "losses.csv")
            close = eventually(lambda: History(tmp_path).runs("close"))[0]
            assert close.manifest.valuation in days
            assert run_command("study", path, "--no-pdf", cwd=tmp_path).returncode == 0
            with httpx.Client(base_url=note.read_text(), timeout=60, trust_env=False) as client:
                summaries = {"artifacts": {"key": {"any_": ["reserve-summary"]}}}
                published = eventually(lambda: client.post("/artifacts/filter", json=summaries).json())
                assert "Booked against indicated" in published[0]["data"]
                assert client.get(f"/flow_runs/{History(tmp_path).runs('study')[-1].manifest.flow_run}").is_success
                tasks = client.post("/task_runs/filter", json={}).json()
                assert 2 in [each["run_count"] for each in tasks if each["name"].startswith("await data")]
        finally:
            serving.send_signal(signal.SIGINT)
            try:
                serving.wait(120)
            finally:
                serving.kill()
    assert not note.exists()
