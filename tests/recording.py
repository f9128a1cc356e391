"""Runs of record without Prefect, whose start would take most of each test's time."""

from flows.close import run_close
from flows.runtime.steps import Steps
from flows.study import run_study
from tasks.runs.history import Run


class WithinAFlow(Steps):
    flow_run = "test"


def record_study(path, lock=True, steps=WithinAFlow(), **options):
    run = Run.open(run_study(path, pdf=False, steps=steps, **options)[1].run)
    if lock:
        run.lock("")
    return run


def record_close(path, **options):
    result, written = run_close(path, pdf=False, steps=WithinAFlow(), **options)
    return result, Run.open(written.run)
