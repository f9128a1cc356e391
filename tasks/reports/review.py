"""A run's review as exhibits: where it stands, and every entry."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from reserving_core.messages import format_list, plural
from tasks.document.formats import long_date
from tasks.document.model import Exhibit, Report, Section, listing
from tasks.reports.provenance import person_text
from tasks.runs.manifest import Manifest
from tasks.runs.review import SHORT_HASH, Review, ReviewEntry
from tasks.runs.review_codes import PeerReviewCode

_STATES = {
    "not_reviewed": "Not reviewed",
    "in_review": "Not signed off",
    "signed_off": "Signed off by {names}",
    "signed_by_preparer": "Signed off only by its preparer",
    "sign_off_void": "CHANGED since it was signed off",
    "damaged": "The review record is DAMAGED",
}


def _verdict(review: Review) -> str:
    names = dict.fromkeys(
        f"{each.by.name} (its preparer)" if each.by.is_named_as(review.preparer) else each.by.name
        for each in review.sign_offs
    )
    return _STATES[review.state].format(names=format_list(list(names), len(names)))


def review_state(review: Review) -> str:
    """In a few words."""
    waiting = f"; {plural(len(review.unanswered), 'comment')} unanswered" if review.unanswered else ""
    return _verdict(review) + waiting


def review_text(review: Review, after: Sequence[str] = ()) -> str:
    """In a few sentences, which follow those that it comes `after` and do not repeat them."""
    prepared = [f"Prepared by {person_text(review.preparer)}."] if review.preparer else []
    remarks = [each.statement for each in (*review.faults(), *review.cautions())]
    return " ".join(dict.fromkeys([*after, *prepared, f"{_verdict(review)}.", *remarks]))


def entry_title(review: Review, entry: ReviewEntry) -> str:
    if entry.kind == "sign_off":
        return f"Sign-off against {entry.run_hash[:SHORT_HASH]}" + ("" if review.matches(entry) else " (VOID)")
    if entry.kind == "comment":
        return f"Comment. {entry.subject}"
    return f"Answer to no. {entry.refers}" if entry.kind == "answer" else f"Withdrawal of no. {entry.refers}"


def _in_threads(review: Review) -> list[ReviewEntry]:
    """Each answer or withdrawal follows the entry that it refers to."""
    places: dict[int | None, tuple[int, ...]] = {None: ()}
    for each in review.entries:
        places[each.number] = (*places[each.refers], each.number)
    return sorted(review.entries, key=lambda each: places[each.number])


def _entry_row(review: Review, entry: ReviewEntry) -> tuple[str, ...]:
    what = entry_title(review, entry)
    if review.is_withdrawn(entry):
        what += " (withdrawn)"
    elif entry.number in review.unanswered:
        what += " (no answer)"
    return str(entry.number), f"{person_text(entry.by)}, {entry.made:%Y-%m-%d %H:%M} UTC", what, entry.text


def review_tables(review: Review, title: str = "Review") -> list[Exhibit]:
    rows = [
        ("Run", review.run),
        ("Fingerprint of the run", f"SHA-256 {review.run_hash}"),
        ("Prepared by", person_text(review.preparer)),
        ("Status", _verdict(review)),
        *(("Fault", each.statement) for each in review.faults()),
        *(("Note", each.statement) for each in review.cautions()),
    ]
    tables = [listing(title, ("Item", "Value"), rows, [PeerReviewCode.NOT_AUTHENTICATION()], given=True)]
    if entries := [_entry_row(review, each) for each in _in_threads(review)]:
        tables.append(listing(f"{title}: comments and sign-offs", ("No.", "By", "Entry", "Text"), entries, given=True))
    return tables


def review_report(review: Review, manifest: Manifest) -> Report:
    """The pages that join a recorded report. Their exhibits are numbered apart from its own."""
    tables = [replace(each, number=f"R.{place}") for place, each in enumerate(review_tables(review), 1)]
    byline = (
        f"The {manifest.kind} as at {long_date(manifest.valuation)} · Review as it stood on {long_date(date.today())}"
    )
    return Report("Review", byline, [Section("Review", tables, number="review")])
