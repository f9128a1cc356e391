"""Runs of record without Prefect, whose start would take most of each test's time."""

from flows.close import run_close
from flows.runtime.steps import Steps
from flows.study import run_study
from tasks.runs.history import Run


class WithinAFlow(Steps):
    flow_run = "test"


class FiguresOnly(WithinAFlow):
    """For a run whose report and workbook no test reads. Making them takes most of a small run's time."""

    def __call__(self, name, work):
        return (lambda *_, **__: []) if name in ("build exhibits", "render", "render summary") else work


def record_figures(path, **options):
    """A study for a later job to stand on."""
    return record_study(path, steps=FiguresOnly(), **options)


def record_study(path, lock=True, steps=WithinAFlow(), **options):
    run = Run.open(run_study(path, pdf=False, steps=steps, **options)[1].run)
    if lock:
        run.lock("")
    return run


def record_close(path, steps=WithinAFlow(), **options):
    result, written = run_close(path, pdf=False, steps=steps, **options)
    return result, Run.open(written.run)
