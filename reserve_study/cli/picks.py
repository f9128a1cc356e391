"""`reserve picks`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from reserve_study.cli.options import StudyPath, parse_date
from reserve_study.cli.terminal import exit_status, say, show_diff, show_exhibit, show_findings
from reserving_core.messages import plural

if TYPE_CHECKING:
    from tasks.editing.read_back import PicksResult


def picks(
    workbook: Annotated[Path, Argument(metavar="WORKBOOK", help="An edited exhibits.xlsx.", show_default=False)],
    path: StudyPath,
    dry_run: Annotated[bool, Option("--dry-run", help="Show the changes, and write nothing.")] = False,
    reason: Annotated[str, Option(metavar="TEXT", help="The reason to record beside each change.")] = "",
    force: Annotated[
        bool, Option("--force", help="Take the workbook's pick where the study file has changed the same one.")
    ] = False,
    valuation: Annotated[str | None, Option(metavar="DATE", help="The run's --valuation, if it had one.")] = None,
    against: Annotated[str | None, Option(metavar="RUN", help="The close's --against, if it had one.")] = None,
) -> None:
    """Read edited factors, tails, a priori ratios and weights from a workbook back into the study file."""
    from flows.picks import read_picks

    with exit_status():
        day = parse_date(valuation)
        picked = read_picks(workbook, path, valuation=day, against=against, reason=reason, force=force, dry_run=dry_run)
        show_findings(picked.findings)
        target = picked.old.source.path
        if picked.already:
            say(f"The study file already has {plural(picked.already, 'edit')} of this workbook.")
        if not picked.changes:
            say(f"There is nothing to change in {target}.")
            return
        _show_changes(picked)
        if dry_run:
            show_diff(picked.old.source.text, picked.new.source.text, target)
        say("This is a dry run: nothing was written." if dry_run else f"Wrote {target}. Rerun it for new reports.")


def _show_changes(picked: "PicksResult") -> None:
    from tasks.document.formats import decimals_for, figure
    from tasks.document.model import Column, Exhibit

    changes, (before, after) = picked.changes, picked.headline
    decimals, moved = decimals_for(before), after - before
    columns = [
        Column("subject", "Pick", [each.subject for each in changes], "text"),
        Column("old", "Old", [str(each.old) for each in changes], "text"),
        Column("new", "New", [str(each.new) for each in changes], "text"),
        Column("effect", f"Effect on {picked.title}", [each.effect for each in changes], total=moved),
    ]
    rows, subtitle, total = [each.segment for each in changes], "Each effect is on top of those above", "Total"
    if not picked.adds:
        subtitle, total = f"{subtitle}, and is on its own row alone. The totals below have all that follows", ""
    show_exhibit(Exhibit("Changes", "Segment", rows, columns, subtitle, total), decimals)
    for basis, amounts in picked.totals.items():
        old, new = (figure(each, decimals=decimals) for each in amounts)
        subject = f"{basis} {picked.title}" if len(picked.totals) > 1 else picked.title
        say(f"Total {subject} stays at {old}." if old == new else f"Total {subject} moves from {old} to {new}.")
