"""`reserve opinion`."""

from reserve_study.cli.options import Draft, Out, Pdf, Server, StudyPath
from reserve_study.cli.progress import progress
from reserve_study.cli.terminal import exit_status, say, show_exhibit, show_findings, show_written
from reserving_core.messages import plural
from schemas.findings import Finding


def opinion(path: StudyPath, draft: Draft = False, out: Out = None, pdf: Pdf = None, server: Server = None) -> None:
    """Write the actuarial report that supports a Statement of Actuarial Opinion, and the opinion summary.

    The figures come from the locked study. A draft goes to draft-opinion/.
    """
    with exit_status():
        with progress() as steps:
            from flows.opinion import run_opinion

            result, written = run_opinion(path, out, draft=draft, pdf=pdf, server=server, steps=steps)
        from tasks.reports.opinion.context import OpinionContext
        from tasks.reports.opinion.key_findings import opinion_key_findings
        from tasks.reports.opinion.positions import indication_text, position_table

        context = OpinionContext(result, recorded=not draft)
        lacking = [item.message for item in context.open_items]
        show_findings([Finding("warning", line) for line in (*opinion_key_findings(context), *lacking)])
        show_exhibit(position_table(context, "net"), context.decimals)
        for side in result.positions:
            say(indication_text(context, side))
        say(
            f"The report is marked DRAFT, with {plural(len(lacking), 'open item')}."
            if lacking
            else "The report has no open items."
        )
        show_written(written)
