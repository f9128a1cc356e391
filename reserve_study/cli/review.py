"""`reserve review`: comments on a recorded run, their answers, and sign-offs."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from reserve_study.cli.options import Json
from reserve_study.cli.runs import RunName, Study, history_of, show_review
from reserve_study.cli.terminal import exit_status, say, show_findings
from schemas.findings import Finding, finding_records

if TYPE_CHECKING:
    from tasks.runs.review import Review

app = typer.Typer(
    no_args_is_help=True,
    help="Record the peer review of a run: comments, answers and sign-offs. Names are not authenticated.",
)
By = Annotated[
    str | None,
    Option(
        metavar="NAME", help="Your name. By default, the environment variable RESERVE_USER, or else your login name."
    ),
]
Words = Annotated[str, Argument(metavar="TEXT", help="Your text, in quotation marks.")]
Number = Annotated[int, Argument(metavar="NUMBER", help="The entry's number, from `reserve review show`.")]


def _confirm(review: "Review") -> None:
    from tasks.reports.provenance import person_text
    from tasks.reports.review import entry_title
    from tasks.runs.review_codes import PeerReviewCode

    entry = review.entries[-1]
    say(f"Recorded entry {entry.number} on {review.run}, by {person_text(entry.by)}: {entry_title(review, entry)}")
    say(PeerReviewCode.NOT_AUTHENTICATION())


@app.command()
def comment(
    name: RunName,
    text: Words,
    segment: Annotated[
        str, Option(metavar="NAME", help="The segment or group that the comment is about. By default, the whole run.")
    ] = "",
    component: Annotated[str, Option(metavar="NAME", help="One component of the segment, such as dcc.")] = "",
    basis: Annotated[str, Option(metavar="NAME", help="One basis of reinsurance, such as gross.")] = "",
    pick: Annotated[
        str,
        Option(
            metavar="NAME",
            help="The selection that the comment is about, such as 'paid 12-24', 'paid tail', 'a priori 2024', "
            "'weights 2024' or 'override 2024'.",
        ),
    ] = "",
    by: By = None,
    study: Study = Path(),
) -> None:
    """Comment on a run, or on one of its segments or selections."""
    from flows import review
    from tasks.runs.review_subjects import find_subject

    with exit_status():
        run = history_of(study).find(name)
        subject = find_subject(run, segment=segment, component=component, basis=basis, pick=pick)
        _confirm(review.comment(run, text, subject, by))


@app.command()
def answer(name: RunName, number: Number, text: Words, by: By = None, study: Study = Path()) -> None:
    """Answer a comment."""
    from flows import review

    with exit_status():
        _confirm(review.answer(history_of(study).find(name), number, text, by))


@app.command()
def sign(
    name: RunName,
    note: Annotated[str, Option(help="A note to keep with the sign-off, such as what the review covered.")] = "",
    reviewed_hash: Annotated[
        str | None,
        Option(
            "--hash",
            metavar="HASH",
            help="Sign off only if the run's hash starts with these characters. `reserve review show` prints the hash.",
        ),
    ] = None,
    by: By = None,
    study: Study = Path(),
) -> None:
    """Sign off a run. The sign-off is tied to the hash of the run's files, so any later change to them is detected."""
    from flows import review

    with exit_status():
        run = history_of(study).find(name)
        elsewhere = review.unanswered_elsewhere(run)
        signed = review.sign_off(run, note, by, reviewed_hash)
        show_findings([Finding("warning", each) for each in (*signed.cautions(), *elsewhere)])
        _confirm(signed)


@app.command()
def withdraw(name: RunName, number: Number, text: Words, by: By = None, study: Study = Path()) -> None:
    """Withdraw your own comment, answer or sign-off, and say why. It stays in the record."""
    from flows import review

    with exit_status():
        _confirm(review.withdraw(history_of(study).find(name), number, text, by))


@app.command()
def show(name: RunName = "latest", study: Study = Path(), as_json: Json = False) -> None:
    """Show who prepared a run, its hash, and its comments and sign-offs."""
    from flows.review import unanswered_elsewhere
    from tasks.runs.files import to_json
    from tasks.runs.review_file import read_review

    with exit_status():
        run = history_of(study).find(name)
        elsewhere = [Finding("warning", each) for each in unanswered_elsewhere(run)]
        show_findings(elsewhere)
        if not as_json:
            show_review(run)
            return
        review = read_review(run)
        findings = [Finding("error", each) for each in review.faults()]
        findings += [Finding("warning", each) for each in review.cautions()]
        record = review.summary() | review.model_dump(mode="json", include={"run", "run_hash", "entries"})
        sys.stdout.write(to_json(record | {"findings": finding_records(findings + elsewhere)}))


@app.command()
def report(
    name: RunName = "latest",
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="The folder for the copy. By default, reviewed/RUN beside the study file."),
    ] = None,
    study: Study = Path(),
) -> None:
    """Write a copy of a run's report that includes its review. The run itself is not changed."""
    from flows.review import write_reviewed_report

    with exit_status():
        run = history_of(study).find(name)
        written, warnings = write_reviewed_report(run, out or run.home / "reviewed" / run.id)
        show_findings([Finding("warning", each) for each in warnings])
        for path in written:
            say(f"Wrote {path}")
