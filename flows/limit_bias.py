"""The simulation of the bias in each treatment of large claims."""

from pathlib import Path

from flows.publish import RunOutputs
from reserving_core.limits.simulation import Portfolio
from schemas.findings import bad_input
from tasks.backtest.codes import BacktestCode
from tasks.backtest.limit_bias import LimitBias, limit_bias
from tasks.render.outputs import render_report
from tasks.reports.limit_bias import limit_bias_report
from tasks.runs.files import write_results
from tasks.runs.folder import OUTPUTS, check_destination, deliver, keep_edited_workbooks, staging


def run_limit_bias(
    portfolio: Portfolio, out: Path | None, *, draws: int, seed: int, pdf: bool
) -> tuple[LimitBias, RunOutputs]:
    """No run is recorded, and without `out` nothing is written."""
    if not out:
        if pdf:
            raise bad_input(BacktestCode.PDF_NEEDS_FOLDER(), "--pdf")
        return limit_bias(portfolio, draws, seed), RunOutputs([], None, [])
    check_destination(out)
    result = limit_bias(portfolio, draws, seed)
    with staging(out) as folder:
        write_results(result.record(), folder)
        warnings = render_report(limit_bias_report(result), folder, pdf=pdf)
        kept = keep_edited_workbooks(out, OUTPUTS)
        return result, RunOutputs(deliver(folder, out), None, [*warnings, *kept])
