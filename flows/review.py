"""The review of a recorded run: comment, answer, sign off, withdraw, and write the report with its review."""

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from reserving_core.messages import Message
from schemas.findings import bad_input
from tasks.runs.folder import check_destination, deliver, staging
from tasks.runs.history import History, Run
from tasks.runs.people import Person, current_person, printable
from tasks.runs.review import SHORT_HASH, EntryKind, Review, ReviewEntry, ReviewSubject
from tasks.runs.review_codes import PeerReviewCode
from tasks.runs.review_file import append_entry, read_review

REVIEWED = ("reviewed-report.html", "reviewed-report.pdf")
LEAST_HASH = 8


def _add(
    run: Run,
    kind: EntryKind,
    text: str,
    by: str | None,
    *,
    objection: Callable[[Review, Person], Message | None] = lambda *_: None,
    subject: ReviewSubject | None = None,
    refers: int | None = None,
) -> Review:
    """The `objection` is sought while no one else can write, so two writers cannot both pass it."""
    # An empty --by is a slip, as from an unset shell variable, and should not be recorded as the login.
    if (person := current_person(by)) is None or (by is not None and person.source != "option"):
        raise bad_input(PeerReviewCode.REVIEWER_UNNAMED(), "--by")
    if not printable(text) and kind != "sign_off":
        raise bad_input(PeerReviewCode.ENTRY_EMPTY(), run.id)

    def make(review: Review) -> ReviewEntry:
        if message := objection(review, person):
            raise bad_input(message, run.id)
        return ReviewEntry(
            number=len(review.entries) + 1,
            kind=kind,
            made=datetime.now(UTC),
            by=person,
            run_hash=review.run_hash,
            text=printable(text),
            subject=subject,
            refers=refers,
        )

    return append_entry(run, make)


def comment(run: Run, text: str, subject: ReviewSubject = ReviewSubject(), by: str | None = None) -> Review:
    return _add(run, "comment", text, by, subject=subject)


def answer(run: Run, number: int, text: str, by: str | None = None) -> Review:
    def objection(review: Review, _: Person) -> Message | None:
        known = any(each.number == number for each in review.standing("comment"))
        return None if known else PeerReviewCode.NO_SUCH_COMMENT(number=number, run=run.id)

    return _add(run, "answer", text, by, objection=objection, refers=number)


def withdraw(run: Run, number: int, reason: str, by: str | None = None) -> Review:
    def objection(review: Review, person: Person) -> Message | None:
        entry = next((each for each in review.entries if each.number == number), None)
        if entry is None or entry.kind == "withdrawal" or review.is_withdrawn(entry):
            return PeerReviewCode.NO_SUCH_ENTRY(number=number, run=run.id)
        return (
            None if person.is_named_as(entry.by) else PeerReviewCode.ENTRY_OF_ANOTHER(number=number, name=entry.by.name)
        )

    return _add(run, "withdrawal", reason, by, objection=objection, refers=number)


def sign_off(run: Run, note: str = "", by: str | None = None, reviewed_hash: str | None = None) -> Review:
    """`reviewed_hash` is the start of the hash of the run that the reviewer read."""
    if reviewed_hash is not None and len(reviewed_hash) < LEAST_HASH:
        raise bad_input(PeerReviewCode.HASH_TOO_SHORT(least=LEAST_HASH), "--hash")

    def objection(review: Review, person: Person) -> Message | None:
        if reviewed_hash and not review.run_hash.startswith(reviewed_hash.lower()):
            now = review.run_hash[: max(SHORT_HASH, len(reviewed_hash))]
            return PeerReviewCode.NOT_THE_REVIEWED_RUN(now=now, given=reviewed_hash)
        earlier = next((each for each in review.sign_offs if person.is_named_as(each.by)), None)
        return PeerReviewCode.SIGNED_ALREADY(name=person.name, number=earlier.number) if earlier else None

    return _add(run.verified(), "sign_off", note, by, objection=objection)


def unanswered_elsewhere(run: Run) -> list[Message]:
    """A study that is run again starts a new review, and the comments on the run before could be forgotten."""
    runs = History(run.home).runs(run.manifest.kind)
    others = (
        read_review(each) for each in runs if each.id != run.id and each.manifest.valuation == run.manifest.valuation
    )
    return [
        PeerReviewCode.UNANSWERED_ON_OTHER_RUN(run=each.run, numbers=each.unanswered)
        for each in others
        if each.unanswered
    ]


def write_reviewed_report(run: Run, out: Path) -> tuple[list[Path], list[Message]]:
    """A copy of the recorded report, with the review as it stands. Returns the files, and warnings."""
    from tasks.render.additions import add_to_html, add_to_pdf
    from tasks.reports.review import review_report, review_text

    check_destination(out)
    review = read_review(run.verified())
    pages, (html, pdf) = review_report(review, run.manifest), REVIEWED
    notice = f"{review_text(review)} {PeerReviewCode.NOT_AUTHENTICATION()}"
    with staging(out) as folder:
        add_to_html(run.folder / "report.html", pages, notice, folder / html)
        warnings = [PeerReviewCode.NO_RECORDED_PDF()]
        if "report.pdf" in run.manifest.files:
            warnings = add_to_pdf(run.folder / "report.pdf", pages, folder / pdf)
        return deliver(folder, out, REVIEWED), [*review.faults(), *warnings]
