"""Read a workbook's edited inputs back into the study file. Either all of them are written, or none."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from flows import close
from flows.prepare import open_study, prepare
from reserving_core.messages import plural
from schemas.findings import Finding, FindingLog, bad_input
from tasks.config.study_file import StudyFile
from tasks.document.formats import decimals_for, figure
from tasks.editing.edits import WorkbookEdits, WorkbookInput, is_number
from tasks.editing.jobs import CloseJob, Job, SegmentOutcome, StudyJob
from tasks.editing.picks import PickChange, PickEditor
from tasks.editing.saving import save_study
from tasks.editing.sheets import open_workbook
from tasks.study.references import check_references


@dataclass(frozen=True)
class Picked:
    """`before` and `after` are the total of what `title` names. `already` counts edits that the file had."""

    changes: Sequence[PickChange]
    already: int
    title: str
    before: float
    after: float
    old: StudyFile
    new: StudyFile
    findings: Sequence[Finding]


def _valued(entry: WorkbookInput) -> date:
    return date.fromisoformat(entry.written.data.partition("/")[0])


def _job(
    file: StudyFile, entries: Sequence[WorkbookInput], valuation: date | None, against: str | None
) -> tuple[Job, list[str]]:
    """The job, and its segments."""
    if entries[0].written.setting[0] == "expected":
        result = close.analyse(file, valuation or _valued(entries[0]), against)
        return CloseJob(result), [segment.name for segment in result.segments]
    if against:
        raise bad_input("this is for the workbook of a close, and that is a study's.", "--against")
    book = prepare(file.at(valuation))
    return StudyJob(book), list(dict.fromkeys([*file.study.segments, *book.segments]))


def _own(
    entries: Sequence[WorkbookInput], outcomes: Mapping[str, SegmentOutcome], job: Job, name: str, log: FindingLog
) -> list[WorkbookInput]:
    """The inputs that were chosen for this study's data. A workbook may hold another study's too, in another scope."""
    marks = {key[1]: state.data for outcome in outcomes.values() for key, state in outcome.inputs.items()}
    matching = [each for each in entries if marks.get(each.written.setting[1]) == each.written.data]
    if not matching:
        then, now = _valued(entries[0]), job.book.calendar.valuation
        why = "its figures are of another study, or of data that have changed since. Edit a new run's workbook."
        dated = f"it is valued at {then}, and the study at {now}. If the run was made with --valuation, give that here."
        raise bad_input(why if then == now else dated, name)
    scopes = [each.scope for each in matching]
    scope = max(scopes, key=lambda each: (scopes.count(each), each == ""))
    own = [each for each in matching if each.scope == scope]
    taken = set(map(id, own))
    for entry in (each for each in entries if each.edited and id(each) not in taken):
        if entry.scope == scope:
            log.error("this segment's data are not those of the study. Edit a new run's workbook.", entry.where)
        else:
            log.warn("this belongs to the workbook's other study. To read it, name that study file.", entry.where)
    return own


def _compare(edits: WorkbookEdits, scope: str, first: SegmentOutcome, picking: PickEditor, log: FindingLog) -> None:
    """Say where the workbook's figure is not the study's."""
    as_run, shown = edits.total(scope, f"{picking.segment}/{first.part}", first.column)

    def differ(value: float, other: float) -> bool:
        return is_number(value) and not math.isclose(value, other, rel_tol=1e-8, abs_tol=1e-6)

    def amount(value: float) -> str:
        return figure(value, decimals=decimals_for(first.figure))

    if differ(as_run, first.figure) and not picking.already:
        since = f"The run's {first.title} was {amount(as_run)}, and the study file gave {amount(first.figure)}"
        log.warn(f"{since} before these picks: it has changed since, and those changes are kept.", segment=first.name)
    elif differ(shown, picking.now.figure):
        both = f"The workbook shows {first.title} of {amount(shown)}, and the study gives {amount(picking.now.figure)}"
        why = "a method in it is a fixed value, an edit was not read back, or it was not recalculated"
        log.warn(f"{both}. The study file has other changes, or else {why}.", segment=first.name)


def read_picks(
    workbook: Path,
    path: Path,
    *,
    valuation: date | None = None,
    against: str | None = None,
    reason: str = "",
    force: bool = False,
    dry_run: bool = False,
) -> Picked:
    edits, log = WorkbookEdits(open_workbook(workbook)), FindingLog()
    old = file = open_study(path)
    if not edits.inputs:
        raise bad_input("it has no input that a study file keeps. Name a study's or a close's workbook.", workbook.name)
    job, names = _job(file, edits.inputs, valuation, against)
    outcomes = {name: job.run(file, name) for name in names}
    entries, pickings = _own(edits.inputs, outcomes, job, workbook.name, log), []
    edits.report_unreadable(log)
    for name, first in outcomes.items():
        pickings.append(picking := PickEditor(job, file, name, first, reason.strip(), force, log))
        with log.collecting():
            picking.take([each for each in entries if each.written.setting[1] == name])
        _compare(edits, entries[0].scope, first, picking, log)
        file = picking.file
    if isinstance(job, StudyJob):
        check_references(file, job.book, log)
    log.stop_on_errors()
    changes = [change for each in pickings for change in each.changes]
    if (bare := sum(each.new.kind != "expected" for each in changes)) and not reason.strip():
        log.warn(f"No reason is given for {plural(bare, 'change')}. Add each to the study file, or use --reason.")
    if changes and not dry_run:
        save_study(old.source, file.source.text)
    before, after = sum(each.figure for each in outcomes.values()), sum(each.now.figure for each in pickings)
    already, title = sum(each.already for each in pickings), pickings[0].now.title
    return Picked(changes, already, title, before, after, old, file, log.findings)
