"""A run's review: its comments, answers and sign-offs, and what they come to."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from reserving_core.messages import Message
from tasks.runs.people import Person
from tasks.runs.review_codes import PeerReviewCode

EntryKind = Literal["comment", "answer", "sign_off", "withdrawal"]
ReviewState = Literal["not_reviewed", "in_review", "signed_off", "signed_by_preparer", "sign_off_void", "damaged"]
SHORT_HASH = 12


class ReviewSubject(BaseModel):
    """What a comment is on: with nothing set, the whole run. `value` is the pick's, as the run has it."""

    model_config = ConfigDict(frozen=True)

    segment: str = ""
    component: str = ""
    basis: str = ""
    pick: str = ""
    value: str = ""

    def __str__(self) -> str:
        place = " / ".join(filter(None, (self.segment, self.component, self.basis))) or "The run"
        return f"{place}, {self.pick}: {self.value}" if self.pick else place


class ReviewEntry(BaseModel):
    """An answer or a withdrawal `refers` to an earlier entry. `run_hash` is the run's when the entry was made."""

    model_config = ConfigDict(frozen=True)

    number: int
    kind: EntryKind
    made: datetime
    by: Person
    run_hash: str
    text: str = ""
    subject: ReviewSubject | None = None
    refers: int | None = None


class Review(BaseModel):
    """The review of a run as it stands now. `intact` says that the run's files are as its manifest has them.

    If the record is damaged, `damaged_at` is its first bad line, and `entries` are those before it.
    """

    model_config = ConfigDict(frozen=True)

    run: str
    run_hash: str
    preparer: Person | None = None
    entries: tuple[ReviewEntry, ...] = ()
    intact: bool = True
    damaged_at: int | None = None

    def is_withdrawn(self, entry: ReviewEntry) -> bool:
        return any(each.kind == "withdrawal" and each.refers == entry.number for each in self.entries)

    def standing(self, kind: EntryKind) -> list[ReviewEntry]:
        return [each for each in self.entries if each.kind == kind and not self.is_withdrawn(each)]

    def matches(self, sign_off: ReviewEntry) -> bool:
        return self.intact and sign_off.run_hash == self.run_hash

    @property
    def unanswered(self) -> list[int]:
        answered = {each.refers for each in self.standing("answer")}
        return [each.number for each in self.standing("comment") if each.number not in answered]

    @property
    def sign_offs(self) -> list[ReviewEntry]:
        """Those that hold. A damaged record may have lost a withdrawal, so none of its own do."""
        return [] if self.damaged_at else [each for each in self.standing("sign_off") if self.matches(each)]

    @property
    def state(self) -> ReviewState:
        if self.damaged_at:
            return "damaged"
        if any(not each.by.is_named_as(self.preparer) for each in self.sign_offs):
            return "signed_off"
        if self.sign_offs:
            return "signed_by_preparer"
        if self.standing("sign_off"):
            return "sign_off_void"
        return "in_review" if self.entries else "not_reviewed"

    def faults(self) -> list[Message]:
        """What `runs verify` fails on."""
        damage = [PeerReviewCode.REVIEW_DAMAGED(run=self.run, line=self.damaged_at)] if self.damaged_at else []
        return damage + [self._mismatch(each) for each in self.standing("sign_off") if not self.matches(each)]

    def _mismatch(self, entry: ReviewEntry) -> Message:
        if entry.run_hash == self.run_hash:
            return PeerReviewCode.SIGNED_FILES_CHANGED(number=entry.number, name=entry.by.name)
        signed, now = entry.run_hash[:SHORT_HASH], self.run_hash[:SHORT_HASH]
        return PeerReviewCode.SIGNED_HASH_DIFFERS(number=entry.number, name=entry.by.name, signed=signed, now=now)

    def cautions(self) -> list[Message]:
        """What a reader should know before relying on a sign-off."""
        found = []
        for each in self.sign_offs:
            if each.by.is_named_as(self.preparer):
                found.append(PeerReviewCode.SIGNED_OWN_RUN(name=each.by.name))
            elif each.by.shares_login(self.preparer):
                found.append(PeerReviewCode.SIGNED_FROM_PREPARERS_LOGIN(name=each.by.name, login=each.by.login))
        if self.sign_offs and self.preparer is None:
            found.append(PeerReviewCode.PREPARER_UNKNOWN())
        if self.unanswered:
            found.append(PeerReviewCode.COMMENTS_UNANSWERED(numbers=self.unanswered))
        return list(dict.fromkeys(found))

    def summary(self) -> dict[str, Any]:
        """For JSON. It holds no time."""
        return {
            "preparer": self.preparer and self.preparer.name,
            "state": self.state,
            "signed_by": list(dict.fromkeys(each.by.name for each in self.sign_offs)),
            "unanswered": self.unanswered,
            "notice": PeerReviewCode.NOT_AUTHENTICATION(),
        }
