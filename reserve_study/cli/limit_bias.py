"""`reserve limit-bias`."""

import sys
from typing import Annotated

from typer import Option

from reserve_study.cli.options import Json, Out, Pdf
from reserve_study.cli.terminal import exit_status, say, show_exhibit, show_findings
from schemas.findings import Finding, bad_input


def limit_bias(
    limit: Annotated[float | None, Option(metavar="AMOUNT", help="The limit on each occurrence.")] = None,
    factors: Annotated[str | None, Option(metavar="F1,F2,...", help="Unlimited age-to-age factors.")] = None,
    claims: Annotated[
        list[str] | None,
        Option(
            metavar="SIZE:MEAN[:DEVIATION]",
            help="A class of claims: its size at the first age, and its number a year. Repeatable.",
        ),
    ] = None,
    threshold: Annotated[
        float | None, Option(metavar="AMOUNT", help="Where a claim becomes large. By default, 90% of your limit.")
    ] = None,
    draws: Annotated[int, Option(metavar="N", help="The number of simulated books.")] = 10_000,
    seed: Annotated[int, Option(metavar="N", help="The seed of the draws.")] = 0,
    as_json: Json = False,
    out: Out = None,
    pdf: Pdf = None,
) -> None:
    """Simulate the bias of each treatment of large claims under a limit. With no book of your own: Adams' (2013)."""
    from tasks.backtest import limit_bias as task
    from tasks.render.outputs import render_report
    from tasks.reports.limit_bias import assumptions_text, error_table, limit_bias_report, sensitivity_table
    from tasks.runs.files import to_json
    from tasks.runs.folder import OUTPUTS, check_destination, deliver, staging

    with exit_status():
        if pdf and not out:
            raise bad_input("a PDF needs a folder. Add --out DIR.", "--pdf")
        if out:
            check_destination(out)
        result = task.limit_bias(task.portfolio_of(limit, factors, claims or [], threshold), draws, seed)
        show_findings([Finding("note", text) for text in assumptions_text(result)])
        if as_json:
            sys.stdout.write(to_json(result.record()))
        else:
            show_exhibit(error_table(result))
            show_exhibit(sensitivity_table(result))
        if out:
            with staging(out) as staged:
                (staged / "results.json").write_text(to_json(result.record()), "utf-8")
                warnings = render_report(limit_bias_report(result), staged, pdf=bool(pdf))
                show_findings([Finding("warning", text) for text in warnings])
                for path in deliver(staged, out, OUTPUTS):
                    say(f"Wrote {path}", errors=as_json)
