"""`reserve opinion`."""

from flows.commands.options import Draft, Out, Pdf, Server, StudyPath
from flows.commands.terminal import exit_status, progress, say, show_exhibit, show_findings, show_written
from schemas.findings import Finding, plural


def opinion(path: StudyPath, draft: Draft = False, out: Out = None, pdf: Pdf = None, server: Server = None) -> None:
    """Write the actuarial report behind an opinion, and the opinion summary, from the locked study."""
    with exit_status():
        with progress() as steps:
            from flows.opinion import run_opinion

            result, written = run_opinion(path, out, draft=draft, pdf=pdf, server=server, steps=steps)
        from tasks.exhibits.opinion.context import Context
        from tasks.exhibits.opinion.matters import matters
        from tasks.exhibits.opinion.positions import indication_text, position_table

        context = Context(result, recorded=not draft)
        lacking = [f"Open item. {item.title}: {item.lacks}" for item in context.open_items]
        show_findings([Finding("warning", line) for line in (*matters(context), *lacking)])
        show_exhibit(position_table(context, "net"), context.decimals)
        for side in result.positions:
            say(indication_text(context, side))
        say(f"The report is marked DRAFT, with {plural(len(lacking), 'open item')}." if lacking else "Nothing is open.")
        show_written(written)
