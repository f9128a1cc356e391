"""`reserve limit-bias`."""

import sys
from typing import Annotated

from typer import Option

from reserve_study.cli.options import Json, Out, Pdf
from reserve_study.cli.terminal import exit_status, say, show_exhibit, show_findings
from schemas.findings import Finding


def limit_bias(
    limit: Annotated[float | None, Option(metavar="AMOUNT", help="The limit per occurrence.")] = None,
    factors: Annotated[
        str | None, Option(metavar="F1,F2,...", help="The age-to-age factors of unlimited losses.")
    ] = None,
    claims: Annotated[
        list[str] | None,
        Option(
            metavar="SIZE:MEAN[:DEVIATION]",
            help="A class of claims: the size of each at the first age, and their mean number in a year. That "
            "number is Poisson or, with a standard deviation, a rounded normal. You can repeat this option.",
        ),
    ] = None,
    threshold: Annotated[
        float | None,
        Option(metavar="AMOUNT", help="The size at which a claim counts as large. By default, 90% of the limit."),
    ] = None,
    draws: Annotated[int, Option(metavar="N", help="The number of simulated portfolios.")] = 10_000,
    seed: Annotated[int, Option(metavar="N", help="The seed of the random numbers.")] = 0,
    as_json: Json = False,
    out: Out = None,
    pdf: Pdf = None,
) -> None:
    """Simulate the bias of each way to treat large claims under a per-occurrence limit.

    Unless you describe a portfolio of your own, it uses the example in Adams (2013).
    """
    from flows.limit_bias import run_limit_bias
    from tasks.backtest.limit_bias import portfolio_of
    from tasks.reports.limit_bias import assumptions_text, error_table, sensitivity_table
    from tasks.runs.files import to_json

    with exit_status():
        portfolio = portfolio_of(limit, factors, claims or [], threshold)
        result, written = run_limit_bias(portfolio, out, draws=draws, seed=seed, pdf=bool(pdf))
        for text in assumptions_text(result):
            say(f"note: {text}", errors=True)
        if as_json:
            sys.stdout.write(to_json(result.record()))
        else:
            show_exhibit(error_table(result))
            show_exhibit(sensitivity_table(result))
        show_findings([Finding("warning", text) for text in written.warnings])
        for path in written.outputs:
            say(f"Wrote {path}", errors=as_json)
