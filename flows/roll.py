"""Roll a study file to a later valuation, and confirm what was carried. Either all is written, or nothing."""

from collections.abc import Collection, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from flows.prepare import checked, load_book, open_study
from flows.study import analyse_book
from reserving_core.calendar import month_end, month_number
from reserving_core.refusal import NotApplicable
from schemas.findings import Finding, InputError, bad_input, stop_on_errors
from schemas.study import UnconfirmedJudgment
from tasks.config.confirmation import CONFIRMED
from tasks.config.places import value_at
from tasks.config.study_file import StudyFile, load_study, parse_study
from tasks.editing.rolling.codes import RollCode
from tasks.editing.rolling.comments import with_current_comments
from tasks.editing.rolling.draft import RollChange, RollDraft
from tasks.editing.rolling.sections import carry_data
from tasks.editing.rolling.study import carry_judgments
from tasks.editing.yaml_text import left_open, rewritten, save_study
from tasks.ingest.book import Book
from tasks.ingest.period_codes import PeriodCode
from tasks.ingest.review_codes import ReviewCode
from tasks.runs.history import History, Run
from tasks.study.codes import StudyCode
from tasks.study.prior import find_priors

FEWEST_DRAWS = 100
_STALE = (PeriodCode.NO_RECENT_TRANSACTIONS, ReviewCode.NO_LATEST_MOVEMENT)


@dataclass(frozen=True)
class RolledStudy:
    """The file before and after, the locked study that it was rolled from, and what was done.

    `stale` are the warnings that the data may stop short of the new date.
    """

    old: StudyFile
    new: StudyFile
    run: Run
    changes: tuple[RollChange, ...]
    stale: tuple[Finding, ...] = ()


def _locked_study(file: StudyFile, to: date) -> tuple[Run, StudyFile]:
    if to != month_end(month_number(to)):
        raise bad_input(RollCode.ROLL_NEEDS_MONTH_END(valuation=str(to)), "--to")
    if not (run := History(file.folder).last("study", locked=True)):
        raise bad_input(RollCode.ROLL_NEEDS_LOCKED_STUDY(), str(file.source.path))
    since, own, copy = run.verified().manifest.valuation, file.study.valuation, run.folder / "study.yaml"
    if to <= since:
        raise bad_input(RollCode.ROLL_NOT_LATER(locked=str(since)), "--to")
    locked = load_study(copy)
    # A study that was run with --valuation has an earlier date in its own file.
    if own and own not in (since, to, locked.study.valuation):
        code = RollCode.FILE_AHEAD_OF_LOCK if own > since else RollCode.FILE_BEHIND_LOCK
        raise bad_input(code(file=str(own), locked=str(since), copy=str(copy)), file.where(("valuation",)))
    return run, locked


def _try(file: StudyFile, book: Book) -> Book:
    """The whole study, on few draws and with no hindsight, since neither can stop it. It gives the checked book."""
    quick = replace(file, study=file.study.model_copy(update={"draws": FEWEST_DRAWS, "hindsight_years": 0}))
    book = checked(quick, book)
    analyse_book(quick, book, find_priors(quick, book))
    return book


def rolled(file: StudyFile, to: date, data: Sequence[Path] = ()) -> RolledStudy:
    """From the last locked study. Nothing is written."""
    run, locked = _locked_study(file, to)
    draft = RollDraft(file, locked, run.manifest.valuation, to)
    carry_data(draft, data)
    book = load_book(draft.parsed().study.data, file.folder, to)
    stop_on_errors(book.findings)
    try:
        try:
            carry_judgments(draft, run, book)
        except NotApplicable as error:
            raise bad_input(StudyCode.REFERENCE_NOT_IN_DATA(cause=error.refusal), file.source.path.name) from None
        book = _try(draft.parsed(), book)
    except InputError as error:
        raise InputError(
            [Finding("error", RollCode.ROLLED_FILE_FAILS(), file.source.path.name), *error.findings]
        ) from None
    retired = f"Retired in the roll from {draft.since}"
    new = left_open(rewritten(file.source, draft.values, retired), ("segments", "components", "bases"), retired)
    stale = tuple(each for each in book.findings if each.code in _STALE)
    return RolledStudy(file, parse_study(with_current_comments(new, draft.changes)), run, tuple(draft.changes), stale)


def roll_study(path: Path, to: date, data: Sequence[Path] = (), *, dry_run: bool = False) -> RolledStudy:
    result = rolled(open_study(path), to, data)
    if not dry_run and result.new.source.text != result.old.source.text:
        save_study(result.old.source, result.new.source.text)
    return result


def _copy_at(path: Path, valuation: date) -> Path:
    return path.with_name(f"{path.stem}-{valuation}{path.suffix}")


def rolled_copy(path: Path, to: date) -> StudyFile:
    """The file for an unattended study, which never changes the actuary's own.

    That is a copy beside it, named for its valuation. One that is there already may have been edited, so it is kept.
    """
    file, copy = open_study(path), _copy_at(path, to)
    run = History(file.folder).last("study", locked=True)
    if file.study.valuation == to or not run or run.manifest.valuation >= to:
        return file
    if not copy.exists():
        earlier = _copy_at(path, run.manifest.valuation)
        is_behind = file.study.valuation != run.manifest.valuation and earlier.exists()
        aside = copy.with_name(f".{copy.name}")
        aside.write_bytes(rolled(open_study(earlier) if is_behind else file, to).new.source.text.encode())
        aside.replace(copy)
    return open_study(copy)


def confirm_judgments(
    path: Path, *, segments: Collection[str] = (), lines: Collection[int] = (), everything: bool = False
) -> tuple[StudyFile, list[UnconfirmedJudgment]]:
    """Remove the marks of whole `segments`, groups or sections, and those at `lines`. It gives the new file."""
    file, chosen = open_study(path), list[UnconfirmedJudgment]()
    waiting = file.study.unconfirmed
    named = {f"--segment {name}": [each for each in waiting if each.holder == name] for name in segments}
    named |= {f"--line {line}": [each for each in waiting if file.source.line(each.keys) == line] for line in lines}
    for option, found in named.items():
        if not found:
            raise bad_input(RollCode.NOTHING_MARKED_THERE(), option)
        chosen += found
    if not (chosen := list(waiting if everything else dict.fromkeys(chosen))):
        return file, []
    values = deepcopy(file.source.values)
    for each in chosen:
        del value_at(values, each.keys)[CONFIRMED]
    new = parse_study(rewritten(file.source, values))
    save_study(file.source, new.source.text)
    return new, chosen
