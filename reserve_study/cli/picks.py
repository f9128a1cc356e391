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
    workbook: Annotated[
        Path, Argument(metavar="WORKBOOK", help="An exhibits.xlsx that you have edited.", show_default=False)
    ],
    path: StudyPath,
    dry_run: Annotated[bool, Option("--dry-run", help="Show the changes without saving them.")] = False,
    reason: Annotated[str, Option(metavar="TEXT", help="The reason to record beside each change.")] = "",
    force: Annotated[
        bool,
        Option(
            "--force",
            help="Use the workbook's selection even where the same one has since been changed in the study file.",
        ),
    ] = False,
    valuation: Annotated[
        str | None, Option(metavar="DATE", help="The --valuation of the run that wrote the workbook, if it had one.")
    ] = None,
    against: Annotated[
        str | None, Option(metavar="RUN", help="The --against of the close that wrote the workbook, if it had one.")
    ] = None,
) -> None:
    """Save the selections that you edited in a workbook to the study file.

    It reads factors, tails, a priori loss ratios, weights and overrides, and shows the effect of each change.
    """
    from flows.picks import read_picks

    with exit_status():
        day = parse_date(valuation)
        picked = read_picks(workbook, path, valuation=day, against=against, reason=reason, force=force, dry_run=dry_run)
        show_findings(picked.findings)
        target = picked.old.source.path
        if picked.already:
            say(f"The study file already has {plural(picked.already, 'edit')} from this workbook.")
        if not picked.changes:
            say(f"There is nothing to change in {target}.")
            return
        _show_changes(picked)
        if dry_run:
            show_diff(picked.old.source.text, picked.new.source.text, target)
        say(
            "This is a dry run: nothing was written."
            if dry_run
            else f"Wrote {target}. Run it again to update the reports."
        )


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
    rows, subtitle, total = (
        [each.segment for each in changes],
        "Each effect is measured after the changes above it",
        "Total",
    )
    if not picked.adds:
        subtitle, total = (
            (
                f"{subtitle}, and covers only its own row. The totals below include the effects on other components "
                "and bases"
            ),
            "",
        )
    show_exhibit(Exhibit("Changes", "Segment", rows, columns, subtitle, total), decimals)
    for basis, amounts in picked.totals.items():
        old, new = (figure(each, decimals=decimals) for each in amounts)
        subject = f"{basis} {picked.title}" if len(picked.totals) > 1 else picked.title
        say(f"Total {subject} stays at {old}." if old == new else f"Total {subject} moves from {old} to {new}.")
