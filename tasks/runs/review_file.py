"""A run's review on disk: a line of JSON for each entry, in a file beside the run's folder. It is only added to."""

import hashlib
import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from schemas.findings import bad_input
from tasks.runs.folder import check_destination, patiently
from tasks.runs.history import Run
from tasks.runs.review import Review, ReviewEntry
from tasks.runs.review_codes import PeerReviewCode

LONGEST_WAIT = 20.0
"""Seconds for which a writer waits its turn."""


def review_path(run: Run) -> Path:
    """A file, since any folder here would be taken for a run."""
    return run.beside("review.jsonl")


def _digest(previous: str, record: dict[str, Any]) -> str:
    """Each covers the one before, so an entry that is edited, moved or taken from among the others shows."""
    return hashlib.sha256((previous + json.dumps(record, sort_keys=True)).encode()).hexdigest()


def _stored(run: Run) -> bytes:
    try:
        return review_path(run).read_bytes()
    except FileNotFoundError:
        return b""


def _parse(run: Run, stored: bytes) -> tuple[Review, str]:
    """With the last entry's digest."""
    entries, digest, damaged_at = list[ReviewEntry](), "", None
    for place, line in enumerate(stored.splitlines(), 1):
        if not line.strip():
            continue
        try:
            record = dict(json.loads(line))
            written, entry = record.pop("digest"), ReviewEntry.model_validate(record)
        except (ValueError, KeyError, TypeError):
            written = None
        if written is None or written != _digest(digest, record):
            damaged_at = place
            break
        entries.append(entry)
        digest = written
    signed = any(each.kind == "sign_off" for each in entries)
    review = Review(
        run=run.id,
        run_hash=run.hash,
        preparer=run.manifest.preparer,
        entries=tuple(entries),
        intact=not (signed and any(run.file_faults())),
        damaged_at=damaged_at,
    )
    return review, digest


def read_review(run: Run) -> Review:
    return _parse(run, _stored(run))[0]


@contextmanager
def _turn(path: Path) -> Iterator[None]:
    """Only one writer can create the marker. That holds on a shared drive too, where appends and file locks may not."""
    marker, deadline = path.with_name(f".{path.name}.writing"), time.monotonic() + LONGEST_WAIT
    while True:
        try:
            patiently(partial(marker.touch, exist_ok=False))  # Windows denies access to one that is being deleted.
            break
        except FileExistsError:
            if time.monotonic() > deadline:
                raise bad_input(PeerReviewCode.REVIEW_IN_USE(), str(marker)) from None
            time.sleep(0.02)
    try:
        yield
    finally:
        patiently(marker.unlink)


def append_entry(run: Run, make: Callable[[Review], ReviewEntry]) -> Review:
    """`make` sees the review as it is while no one else can write. Returns the review with the new entry last.

    The longer record is written aside and renamed into place, so a reader never sees half an entry.
    """
    path = review_path(run)
    check_destination(path.parent)
    with _turn(path):
        review, digest = _parse(run, stored := _stored(run))
        if review.damaged_at:
            raise bad_input(review.faults()[0], str(path.parent))
        record = make(review).model_dump(mode="json", exclude_none=True)
        if stored and not stored.endswith(b"\n"):
            stored += b"\n"
        stored += json.dumps(record | {"digest": _digest(digest, record)}).encode() + b"\n"
        aside = path.with_name(f".{path.name}")
        aside.unlink(missing_ok=True)  # A killed command may have left it, under another user's name.
        with aside.open("wb") as file:
            file.write(stored)
            file.flush()
            os.fsync(file.fileno())
        patiently(partial(aside.replace, path))
    return _parse(run, stored)[0]
