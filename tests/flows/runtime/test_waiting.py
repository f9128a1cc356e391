"""Scheduled runs that wait for their data, with no server."""

from datetime import UTC, date, datetime, timedelta

import pytest

from flows.codes import JobCode
from flows.runtime.waiting import OwedRun, Reminders, WaitingList
from schemas.close import Schedule
from schemas.findings import bad_input
from tests.flows.test_close import STUDIED, STUDY
from tests.messages import says
from tests.recording import record_study

SCHEDULE = Schedule(timezone="UTC", close="0 6 5 * *", retries=2, retry_minutes=60)
FIRED, MARCH = datetime(2025, 4, 5, 6, tzinfo=UTC), date(2025, 3, 31)


def after(minutes):
    return FIRED + timedelta(minutes=minutes)


@pytest.fixture
def waiting(tmp_path):
    waiting = WaitingList(tmp_path / "study.yaml")
    waiting.save(OwedRun(job="close", valuation=MARCH, since=FIRED, due=FIRED))
    return waiting


def look(waiting, minutes, arrived=lambda _: False, work=pytest.fail):
    """As a new process would, with nothing but the files."""
    again = WaitingList(waiting.study)
    return [again.attempt(run, SCHEDULE, after(minutes), arrived=arrived, work=work).code for run in again.runs()]


def logged(waiting, code, **figures):
    return says(waiting.log_file.read_text("utf-8"), code, **figures)


def test_a_run_resumes_months_later_for_its_own_period_and_only_once(waiting):
    assert look(waiting, 0) == [JobCode.WAITING_FOR_DATA]
    waiting.suspend()
    waiting.resume(SCHEDULE)
    done = []
    assert [look(waiting, 200_000, bool, done.append) for _ in range(2)] == [[JobCode.RUN_FINISHED], []]
    assert done == [MARCH]
    for code in (JobCode.WAITING_FOR_DATA, JobCode.RUN_SUSPENDED, JobCode.RUN_RESUMED, JobCode.RUN_FINISHED):
        assert logged(waiting, code, valuation=MARCH)


def test_it_gives_up_after_its_retries_and_an_early_look_is_none_of_them(waiting):
    assert [look(waiting, minutes) for minutes in (0, 1, 2, 60, 61)] == [[JobCode.WAITING_FOR_DATA]] * 5
    assert (look(waiting, 120), waiting.runs()) == ([JobCode.DATA_NEVER_ARRIVED], [])
    assert logged(waiting, JobCode.DATA_NEVER_ARRIVED, tries=3)


def raising(error):
    def fail(_):
        raise error

    return fail


def test_data_that_cannot_be_read_yet_are_waited_for(waiting):
    assert look(waiting, 0, raising(bad_input(JobCode.NO_SCHEDULE()))) == [JobCode.WAITING_FOR_DATA]
    assert logged(waiting, JobCode.DATA_NOT_YET_READABLE)


@pytest.mark.parametrize(("error", "owed"), [(KeyboardInterrupt, 1), (ValueError, 0)])
def test_an_interrupted_run_is_still_owed_and_a_failed_one_is_not(error, owed, waiting):
    with pytest.raises(error):
        look(waiting, 0, bool, raising(error))
    assert len(waiting.runs()) == owed


def test_a_run_that_was_recorded_meanwhile_is_not_repeated(write):
    write("losses.csv", STUDIED)
    waiting = WaitingList(write("study.yaml", STUDY))
    made = record_study(waiting.study).manifest
    for seconds, outcome in ((-1, JobCode.RUN_ALREADY_RECORDED), (1, JobCode.RUN_FINISHED)):
        since = made.created + timedelta(seconds=seconds)
        waiting.save(OwedRun(job="study", valuation=made.valuation, since=since, due=since))
        assert look(waiting, 0, bool, str) == [outcome]


def test_a_job_that_has_left_the_schedule_is_dropped_with_a_line(waiting):
    waiting.resume(Schedule(timezone="UTC", study="0 6 20 1 *"))
    assert (waiting.runs(), logged(waiting, JobCode.RUN_NO_LONGER_SCHEDULED)) == ([], True)


def test_a_look_is_asked_for_at_the_start_when_due_and_again_if_nothing_came_of_it(waiting):
    look(waiting, 0)
    reminders, asked = Reminders(waiting), []
    for minutes in (10, 11, 59, 60, 61, 74, 75):
        reminders.send(after(minutes), lambda job, minutes=minutes: asked.append((job, minutes)))
    assert asked == [("close", 10), ("close", 60), ("close", 75)]
