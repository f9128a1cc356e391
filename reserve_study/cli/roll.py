"""`reserve roll` and `reserve confirm`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from reserve_study.cli.options import StudyPath, parse_date
from reserve_study.cli.terminal import exit_status, say, show_diff, show_exhibit, show_findings
from reserving_core.messages import plural


def roll(
    path: StudyPath,
    to: Annotated[
        str,
        Option(
            metavar="DATE",
            help="The new valuation date, such as 2025-06-30. It must be a month end after the last locked study.",
            show_default=False,
        ),
    ],
    data: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="A newer extract. It replaces the study's file of the same name, ignoring dates, or else the study's "
            "files in order. You can repeat this option.",
        ),
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show the changes without saving them.")] = False,
) -> None:
    """Roll the study file forward from the last locked study to the next valuation date.

    It edits the file in place, keeps your comments, and lists each change. Judgments that it carries forward are marked
    until you confirm them with `reserve confirm`.
    """
    from flows.roll import roll_study

    with exit_status():
        day = parse_date(to or " ", "--to")
        assert day is not None
        result = roll_study(path, day, data or [], dry_run=dry_run)
        old, new = result.old.source, result.new.source
        if old.text == new.text:
            say(f"There is nothing to change in {old.path}.")
            return
        say(f"Rolled forward from the study valued at {result.run.manifest.valuation} (run {result.run.id}).")
        for owner in dict.fromkeys(each.owner for each in result.changes):
            say(f"\n{owner or 'The study'}")
            for each in (each for each in result.changes if each.owner == owner):
                say(f"  {each.subject}: {each.message}")
        if dry_run:
            show_diff(old.text, new.text, old.path)
        say("\nThis is a dry run: nothing was written." if dry_run else f"\nWrote {old.path}.")
        if count := len(result.new.study.unconfirmed):
            say(f"Marked as not yet confirmed: {plural(count, 'judgment')}. `reserve confirm {old.path}` lists them.")
        if result.stale:
            show_findings(result.stale)
            say("Check that the files under data hold the new period. To replace one, give it with --data.")
        if not dry_run:
            say(f"Next: reserve study {old.path} --draft")


def confirm(
    path: StudyPath,
    segment: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="Confirm the judgments of one segment or group, or those under defaults, close or opinion. You can "
            "repeat this option.",
        ),
    ] = None,
    line: Annotated[
        list[int] | None,
        Option(metavar="N", help="Confirm the judgment at this line of the study file. You can repeat this option."),
    ] = None,
    everything: Annotated[bool, Option("--all", help="Confirm all of the judgments.")] = False,
) -> None:
    """Confirm that the judgments carried forward by `reserve roll` still hold.

    With no options, it lists the judgments that have not been confirmed.
    """
    from flows.roll import confirm_judgments
    from tasks.document.model import listing

    with exit_status():
        file, done = confirm_judgments(path, segments=segment or (), lines=line or (), everything=everything)
        if done:
            say(f"Confirmed {plural(len(done), 'judgment')} in {file.source.path}.")
        if rows := [(str(file.source.line(each.keys)), each.owner, each.subject) for each in file.study.unconfirmed]:
            show_exhibit(listing("Not yet confirmed", ("Line", "Applies to", "Judgment"), rows))
            say("Confirm them with --line, --segment or --all, or delete each `confirmed: false`.")
        else:
            say("No judgment is waiting to be confirmed.")
